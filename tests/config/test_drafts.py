"""A user's own rulebook."""

import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from operator import attrgetter
from pathlib import Path

import pytest

from config import clauses_page
from formats.invoke import matchproof
from formats.manual import DOCS
from matchproof import rules
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants.guarantees.prices import NO_TRADE_THROUGH
from matchproof_invariants.prover import prove_some
from matchproof_invariants.proving.results import Status

NO_ODD_LOTS = '''\
from matchproof import RejectReason
from matchproof.rules import Draft, clause


@clause("11.6(s)")
def {name}(order, application):
    """An odd lot is rejected."""
    return RejectReason.BAD_QTY if {test} else None


RULEBOOK = Draft("price-time replace_qty=open"){change}
'''
ODD_LOT = "start price-time\nbuy 1 50 10\n"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def draft(
    file="draft.py", name="lots", test="order.qty < 100", change='.add(lots, to="order_checks")'
):
    Path(file).write_text(NO_ODD_LOTS.format(name=name, test=test, change=change))
    return file


def test_the_reference_is_current_and_names_all_that_is_public():
    text = clauses_page.PAGE.read_text("utf-8")
    assert text == clauses_page.page(), "run tests/config/clauses_page.py"
    text += (DOCS / "guides/write-your-own.md").read_text("utf-8")
    assert [n for n in rules.__all__ if not (hasattr(rules, n) and n in text)] == []


def test_a_draft_stands_in_for_the_version_that_it_amends_and_no_other():
    text = f"{ODD_LOT}start edga\nbuy 1 50 10\n"
    out = matchproof("run", "-", "--rulebook", draft("my draft.py"), "--explain", stdin=text).out
    assert out.count("> rejected") == out.count("> posted") == 1
    assert "An odd lot is rejected." in out and "lots [assumed]" in out
    assert "not used under `start edga`" in out
    assert "> posted" in matchproof("run", "-", stdin=ODD_LOT).out


def test_a_draft_takes_further_choices_but_keeps_its_own():
    parameters = select(f"{draft()} tick=0.05").rules.parameters
    assert (parameters.tick, parameters.replace_qty) == (50_000, "open")
    err = matchproof("run", "-", "--rulebook", "draft.py replace_qty=total", stdin=ODD_LOT).err
    assert "draft.py is drafted for replace_qty=open, not total" in err


def test_a_worker_runs_the_same_draft_though_the_file_is_gone():
    selection = select(draft(test="order.qty < 7"))
    Path("draft.py").unlink()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        parameters = pool.submit(attrgetter("rules.parameters"), selection).result()
    assert parameters == selection.rules.parameters


def test_two_drafts_may_use_a_built_in_clauses_name():
    name = "quantity_in_range"
    files = [
        draft(f"{size}.py", name, f"order.qty < {size}", f".replace({name!r}, {name})")
        for size in (10, 100)
    ]
    outs = [
        matchproof("run", "-", "--rulebook", each, "--explain", stdin=ODD_LOT).out for each in files
    ]
    assert "> posted" in outs[0]
    assert "> rejected" in outs[1] and "100.quantity_in_range" in outs[1]
    built_in = matchproof("run", "-", "--explain", stdin="buy 1 0 10").out
    assert " quantity_in_range" in built_in and "An odd lot" not in built_in


@pytest.mark.parametrize(
    ("parts", "error"),
    [
        ({"test": "order.qty <"}, "draft.py:8: "),
        ({"test": "order.size"}, "draft.py:8: AttributeError"),
        (
            {"change": '.remove("whole_tick")'},
            "draft.py:11: no clause 'whole_tick' is in force: did",
        ),
        ({"change": '.add(lots, to="pricin")'}, "draft.py:11: unknown question 'pricin': did you"),
        (
            {"change": '.add(lots, to="hiding")'},
            "draft.py:11: |answers hiding, so it takes (Order)",
        ),
        ({"change": '.add(len, to="hiding")'}, "draft.py:11: len is not a clause"),
        ({"change": ".add(lots)"}, "draft.py:11: add takes one of"),
        ({"change": '.remove("known_order")'}, "draft.py:11: exactly one clause must answer"),
        ({"change": " and None"}, "draft.py: a draft must set RULEBOOK"),
        ({"change": "; raise SystemExit"}, "draft.py:11: SystemExit"),
        ({"change": '.remove("replace_priority")'}, "draft.py|a question has no answer"),
    ],
)
def test_a_bad_draft_is_bad_input_with_its_line(parts, error):
    text = "buy 1 100 10\nreplace 1 qty=200"
    status, _, err = matchproof("run", "-", "--rulebook", draft(**parts), stdin=text)
    assert status == 2
    assert all(piece in err for piece in error.split("|"))


def test_a_start_never_runs_a_file():
    Path("trap.py").write_text("open('sprung', 'w')")
    start = {"type": "start", "rulebook": "trap.py"}
    row = json.dumps({"command": start, "events": []})
    assert matchproof("run", "-", stdin="start trap.py").status == 2
    assert matchproof("run", "-", "--spec", stdin=row).status == 2
    assert matchproof("audit", "-", stdin=row).status == 2
    assert "error" in matchproof("serve", "--spec", stdin=json.dumps(start) + "\n").out
    assert not Path("sprung").exists()


EXAMPLE = Path(__file__).parents[2] / "examples" / "draft.py"


def test_the_worked_example_is_refuted_with_a_trade_through_then_mended_and_proved():
    refuted = select(str(EXAMPLE))
    (result,) = prove_some(refuted.rules, [NO_TRADE_THROUGH])
    assert result.status is Status.REFUTED

    locked = "start bzx\nquote 10.00 10.00\nsell 1 100 10.02\nbuy 2 100 10.02\n"
    assert "price=10.02 remover" in matchproof("run", "-", "--rulebook", EXAMPLE, stdin=locked).out

    Path("mended.py").write_text(EXAMPLE.read_text().replace("bid >= nbbo.ask", "bid > nbbo.ask"))
    assert "> trade" not in matchproof("run", "-", "--rulebook", "mended.py", stdin=locked).out
    (result,) = prove_some(select("mended.py").rules, [NO_TRADE_THROUGH])
    assert result.status is Status.PROVED


@pytest.mark.slow
def test_a_clause_outside_the_provable_subset_is_named_by_its_line():
    status, _, err = matchproof("prove", "--rulebook", draft(test="order.qty < 99.5"))
    assert status == 2 and "draft.py:8: " in err
