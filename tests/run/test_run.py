"""`run` with an engine: what a scenario is held to, what is skipped, and `--update`."""

import shutil
from pathlib import Path

import pytest

from conformance.moody import in_process, program
from formats.invoke import matchproof

pytestmark = pytest.mark.usefixtures("elsewhere")
UNCHECKED = "start price-time\nbuy A 100 10.00\nsell B 100 10.00\n"
PARTIAL = "start price-time\nbuy A 100 10.00 tif=ioc\n> accepted id=A\n"
AS_JSON = '{"type": "order", "id": "A", "side": "buy", "qty": 1, "price": "10"}'


def run(text, *options):
    return matchproof("run", "-", *options, stdin=text)


def settings(text):
    Path("matchproof.toml").write_text(f'engine = "{in_process("sound")}"\n{text}')


@pytest.mark.parametrize(
    ("text", "habit", "words"),
    [
        (UNCHECKED, "nothing", "the spec differs"),
        (AS_JSON, "nothing", "the spec differs"),
        (PARTIAL, "ioc_rests", "ioc-never-rests"),
        (f"{PARTIAL}start bzx\nbuy A 1 10 hidden", "hidden_shown", "the spec differs"),
    ],
)
def test_what_a_scenario_leaves_unsaid_is_still_checked(text, habit, words):
    result = run(text, "--engine", in_process(habit))
    assert (result.status, words in result.out) == (1, True)
    assert run(text, "--engine", in_process("sound")).status == 0


def test_silence_does_not_pass_a_scenario_in_which_no_trade_is_due():
    text = "start price-time\nbuy A 100 10.00\ncancel A\nsell B 100 10.00\n"
    result = run(text, "--compare", "trades", "--engine", in_process("nothing"))
    assert (result.status, "two orders that cross" in result.err) == (2, True)
    assert run(text, "--compare", "trades", "--engine", in_process("sound")).status == 0


def test_an_error_at_the_end_of_input_fails():
    result = run(UNCHECKED, "--engine", program("exit_bad"))
    assert (result.status, "heap-use-after-free" in result.out) == (1, True)
    assert "passed" not in result.out


def test_the_guarantees_alone_do_not_pass_silence():
    assert run(UNCHECKED, "--engine", in_process("nothing"), "--compare", "guarantees").status == 2
    assert run(UNCHECKED, "--engine", in_process("sound"), "--compare", "guarantees").status == 0


def test_a_draft_that_applied_to_nothing_is_no_verdict():
    draft = shutil.copy(Path(__file__).parents[2] / "examples" / "draft.py", "unused.py")
    text = "start bzx@2025-01-01\nbuy A 100 10.00\n> accepted\n"
    result = run(text, "--rulebook", draft)
    assert (result.status, "was not used" in result.err) == (2, True)
    assert run(text.replace("2025-01-01", "2026-01-28"), "--rulebook", draft).status == 0


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("start price-time\nbuy A 1 10 hidden", "it needs hidden"),
        ("start nyse\nbuy A 1 10", "it is for nyse@"),
        ("start price-time\nbuy A 1 market tif=fok", "never sent together"),
    ],
)
def test_a_scenario_that_needs_what_the_engine_lacks_is_skipped(text, reason):
    settings(
        'rulebook = "price-time"\nfeatures = ["market", "fok"]\n'
        'never_together = [["market", "fok"]]'
    )
    alone, beside = run(text), run(f"{UNCHECKED}{text}")
    assert (alone.status, reason in alone.out) == (2, True)
    assert (beside.status, beside.out.endswith("# 1 passed, 1 skipped\n")) == (0, True)


BEFORE = """\
# A smaller size keeps its place.
start price-time replace_qty=open  #! exact
buy A 200 10.00  # first
> accepted id=A
> posted id=A
buy B 100 10.00
> accepted id=B
> posted id=B
replace A qty=100
> replaced id=A qty=100  # the point
# Who is first?
sell C 100 10.00
> accepted id=C
> trade buy=A
"""


def test_update_restates_the_start_and_only_the_events_that_changed():
    file = Path("own.scenario")
    file.write_text(BEFORE)
    settings('rulebook = "price-time"\n[choices]\nreplace_priority = "always_lost"')
    assert "Updated: own.scenario" in matchproof("run", "--update", file).out
    assert file.read_text() == BEFORE.replace(
        "replace_qty=open", "replace_priority=always_lost"
    ).replace(
        "> replaced id=A qty=100  # the point\n",
        "> replaced id=A qty=100 price=10.00\n"
        "> posted id=A qty=100 ranked=10.00 displayed=10.00\n# the point\n",
    ).replace("> trade buy=A\n", "> trade buy=B sell=C qty=100 price=10.00 remover=C\n")
    assert matchproof("run", file).status == 0
    assert "Unchanged" in matchproof("run", "--update", file).out


def test_a_failure_under_an_old_choice_names_update():
    settings('rulebook = "price-time"\n[choices]\nreplace_priority = "always_lost"')
    result = run(BEFORE, "--engine", in_process("nothing"))
    assert (result.status, "run --update" in result.out) == (1, True)


def test_update_leaves_a_bad_file_as_it_was():
    for text in (AS_JSON, "start edga\nbuy A 1 10\nbuy B 1 10 hiden"):
        Path("own").write_text(text)
        assert (matchproof("run", "--update", "own").status, Path("own").read_text()) == (2, text)


def test_run_and_audit_both_give_a_log_the_choices_of_the_settings():
    text = "start price-time hidden_priority=time\nbuy A 1 10 hidden\nbuy B 1 10\nsell C 1 10"
    Path("own.jsonl").write_text(
        run(text, "--json").out.replace("hidden_priority", "symbol").replace('"time"', '""')
    )
    assert [matchproof(each, "own.jsonl").status for each in ("run", "audit")] == [1, 1]
    Path("matchproof.toml").write_text(
        'rulebook = "price-time"\n[choices]\nhidden_priority = "time"'
    )
    assert [matchproof(each, "own.jsonl").status for each in ("run", "audit")] == [0, 0]
