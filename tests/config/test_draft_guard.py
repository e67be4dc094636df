"""No draft can give a false pass, hang a command, or write on its output."""

import json
import shlex
import subprocess
from pathlib import Path

import pytest

from formats.invoke import MATCHPROOF, matchproof
from matchproof import rules  # noqa: F401  (so that no draft waits for it to be imported)
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.prover import Status, prove_some
from matchproof_spec.rulebook import guard

DRAFT = '''\
import itertools, sys, time
from matchproof.rules import *
{at_load}
@clause("1")
def mine({facts}):
    """Words."""
    {body}
RULEBOOK = Draft("price-time").{change}
'''
MARKED = """\
start price-time
user U mpid=UUUU
buy A 100 10.00 user=U stp=newest
sell B 100 10.00 user=U stp=newest
"""
COMMANDS = {
    "run": ("run", "-", "--rulebook"),
    "diff": ("diff", "price-time"),
    "prove": ("prove", "--rulebook"),
    "conform": ("conform", "--engine", shlex.join([*MATCHPROOF, "serve"]), "--rulebook"),
}
COMMANDS["workers"] = ("conform", "--jobs", 2, *COMMANDS["conform"][1:])
CUT_NOTHING = {
    "body": "return Cuts(0, 0)",
    "change": 'replace("incoming_modifier_governs", mine)',
}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(guard, "MOST_SECONDS", 0.2)


def draft(body="pass", at_load="", facts="a, b", change='add(mine, to="order_checks")'):
    Path("d.py").write_text(DRAFT.format(body=body, at_load=at_load, facts=facts, change=change))
    return "d.py"


def error_of(command, **parts):
    status, _, err = matchproof(*COMMANDS[command], draft(**parts), stdin=MARKED)
    assert status == 2 and err.count("\n") == 1, err
    return err


@pytest.mark.parametrize(
    ("command", "body"),
    [
        *((command, "sys.exit(0)") for command in COMMANDS),
        *((command, "while True: pass") for command in ("run", "diff", "conform")),
        ("run", "return mine(a, b)"),
        pytest.param("prove", "return mine(a, b)", marks=pytest.mark.slow),
    ],
)
def test_a_clause_that_exits_or_never_returns_is_named_with_its_line(command, body):
    err = error_of(command, body=body)
    assert "d.py:7: " in err and "mine" in err


@pytest.mark.parametrize(("where", "line"), [("body", 7), ("at_load", 3)])
@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("sys.exit()", "SystemExit"),
        ("raise GeneratorExit", "GeneratorExit"),
        ("raise BaseException('x')", "BaseException"),
        ("from matchproof import price; price('ten')", "ten"),
        ("while True: time.sleep(0.01)", "has not returned"),
        ("any(n < 0 for n in itertools.count())", "has not returned"),
        ("time.sleep(3600)", "has not returned"),
        ("import os; os._exit(0)", "SystemExit"),
        ("input()", "EOFError"),
    ],
)
def test_whatever_a_draft_raises_is_bad_input(where, line, code, cause, monkeypatch):
    if cause == "has not returned":
        monkeypatch.setattr(guard, "MOST_SECONDS_TO_LOAD", 0.3)
    err = error_of("run", **{where: code})
    assert f"d.py:{line}: " in err and cause in err


def test_a_loop_cannot_swallow_its_own_ending():
    body = "while True:\n        try: a.size\n        except: pass"
    assert "has not returned" in error_of("run", body=body)


def test_an_interrupt_in_a_clause_is_an_interrupt():
    assert (
        matchproof(*COMMANDS["run"], draft("raise KeyboardInterrupt"), stdin=MARKED).status == 130
    )


def test_a_draft_that_swallows_every_interruption_ends_the_process():
    at_load = (
        "from matchproof_spec.rulebook import guard, watchdog; "
        "guard.MOST_SECONDS = watchdog._GRACE_SECONDS = 0.1"
    )
    body = "while True:\n        try: time.sleep(60)\n        except BaseException: pass"
    command = [*MATCHPROOF, *COMMANDS["run"], draft(body, at_load)]
    ended = subprocess.run(command, input=MARKED, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 2 and "has not returned" in ended.stderr


@pytest.mark.parametrize(
    ("parts", "hint"),
    [
        ({"body": "b.market.nbo"}, "did you mean 'nbbo'?"),
        ({"body": "a.aon"}, 'declare it with `.instruction("aon", bool)`'),
        ({"body": "a.terms"}, "leave out `.terms`"),
        ({"body": "a.qty < a.min_qty"}, "test it with `is None` first"),
        ({"body": "bared(a)"}, "did you mean 'barred'?"),
        ({"body": "return True"}, "mine returned True, but a clause of order_checks returns"),
        ({"body": "a.post_only", "facts": "a", "change": 'add(mine, to="expiring")'}, ".terms.p"),
        ({"at_load": "from matchproof.rules import Pairs"}, "did you mean 'Pair'?"),
        ({"at_load": "import helper"}, "helper.py, beside this one"),
    ],
)
def test_an_error_says_what_could_be_written_instead(parts, hint):
    assert hint in error_of("run", **parts)


@pytest.mark.parametrize("command", ["run", "conform"])
def test_meetings_that_lead_nowhere_name_their_clause(command):
    err = error_of(command, **CUT_NOTHING)
    assert "d.py:4: a command has not ended" in err and "mine" in err


def test_an_order_that_moves_for_ever_names_its_clause():
    body = "return ranked_at(9_000_000 if order.ranked != 9_000_000 else 8_000_000, placement)"
    change = 'add(mine, to="repricing")'
    err = error_of("run", body=body, facts="order, market, placement", change=change)
    assert "a command has not ended" in err and "mine" in err


@pytest.mark.parametrize(
    "parts", [CUT_NOTHING, {"body": "return 0", "change": 'add(mine, to="sizing")'}]
)
def test_a_draft_that_makes_no_progress_is_refuted_by_its_clause(parts):
    ending = [each for each in INVARIANTS if each.name == "matching-ends"]
    (result,) = prove_some(select(draft(**parts)).rules, ending)
    assert result.status is Status.REFUTED and "mine" in result.detail


@pytest.mark.slow
def test_a_clause_that_raises_leaves_no_proof_but_the_json():
    status, out, err = matchproof("prove", "--json", "--rulebook", draft("assert a.qty != 777"))
    assert status == 2 and "d.py:7: AssertionError" in err
    assert {row["status"] for row in json.loads(out)} == {"unknown"}


def test_what_a_draft_prints_goes_to_standard_error():
    file = draft("sys.stdout.write('asked\\n')", "print('loaded')")
    result = matchproof("run", "-", "--json", "--rulebook", file, stdin=MARKED)
    assert result.status == 0 and len(result.json_lines()) == 4
    assert {"loaded", "asked"} == set(result.err.split())


def test_serve_keeps_its_protocol_clean_of_a_program_that_a_draft_starts():
    file = draft("print('asked')", "import os; os.system('echo loaded')")
    order = '{"type":"order","id":"1","side":"buy","qty":100,"price":"10.00"}\n'
    command = [*MATCHPROOF, "serve", "--rulebook", file]
    ended = subprocess.run(command, input=order, capture_output=True, text=True, timeout=60)
    assert [*map(json.loads, ended.stdout.splitlines())] and "posted" in ended.stdout
    assert {"loaded", "asked"} == set(ended.stderr.split())
