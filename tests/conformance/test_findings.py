"""Each fault gives one finding, under a title that says what went wrong."""

import time

import pytest

from conformance import books
from conformance.causes import LABELLED, findings_of
from matchproof import Cancel, Engine, Order, ReplaceQty, Start, Trade, assert_conforms
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.core import confirm, judge
from matchproof_conformance.core.cause.identity import Cause
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.search import Settings
from matchproof_messages import changed


def search(*faults, features=books.FEATURES, commands=2500, **settings):
    scope = scope_for(features, outside=True)
    engine = books.with_faults(*faults)
    settings = Settings(engine, ("price-time",), scope, compare=Compare.TRADES, **settings)
    return campaign(settings, commands=commands)


@pytest.mark.parametrize(
    ("fault", "title", "clause"),
    [
        (books.IncomingPrice, "Traded at the incoming order's price", "equal_or_better"),
        (books.NewestFirst, "Filled orders at one price out of turn", "price_class_time"),
        (books.FokNeedsOneOrder, "Missed a trade, with FOK", "fill_in_full"),
        (books.CancelSparesTraded, "Traded a cancelled order", "cancel_takes_open_shares"),
    ],
)
def test_one_fault_is_one_finding(fault, title, clause):
    tally = search(fault)
    (finding,) = tally.findings
    assert finding.title.startswith(title)
    assert finding.subject == clause
    assert "the rulebook that you declared" in finding.text()
    assert tally.commands.total() == 2500


def test_a_crash_on_either_side_is_one_cause():
    def crash(side, line):
        detail = f'exited\nFile "book.py", line {line}\nKeyError: no 10.{line} in book.{side}s.keys'
        commands = (Start("edga"), Cancel("1"))
        return Cause.of_shrunk(Mismatch(Fault.CRASH, commands, [], [], detail, answers=[[], []]))

    assert crash("bid", 20).covers(crash("ask", 24))
    assert not crash("level", 20).covers(crash("level", 24))


def test_two_faults_are_two_findings_and_each_says_what_would_explain_it():
    rests, overfills = sorted(
        search(books.Overfills, books.IocRests).findings, key=lambda each: each.title
    )
    assert overfills.title == "Overfilled an order after a replace"
    assert '    replace_qty = "open"' in overfills.text().splitlines()
    assert "as if it ignores `tif`" in rests.text()


def test_the_search_goes_on_past_a_crash():
    tally = search(books.CrashesOnCancel, books.IocRests)
    assert sorted(each.mismatch.fault for each in tally.findings) == ["crash", "divergence"]
    assert tally.commands.total() == 2500


def test_a_large_case_is_saved_at_once_and_confirmed_by_the_spec(tmp_path, capsys, monkeypatch):
    class LosesTheThousandthFill(Engine):
        def apply(self, command):
            events = super().apply(command)
            return events[:1000] if len(events) > 1000 else events

    monkeypatch.setattr("matchproof_conformance.core.reduction._MOST_EFFORT", 5000)
    confirmed, real = [], confirm._confirms_sweep
    monkeypatch.setattr(
        confirm, "_confirms_sweep", lambda *given: confirmed.append(real(*given)) or confirmed[-1]
    )
    scope = scope_for("", outside=True)
    settings = Settings(
        LosesTheThousandthFill, ("price-time",), scope, 0, Compare.TRADES, out=tmp_path
    )
    (finding,) = campaign(settings, commands=7000, most_failures=1).findings
    assert finding.title == "Stopped matching too soon, with many orders"
    assert f"Saved as {tmp_path}" in capsys.readouterr().err
    assert confirmed == [True, True]
    assert len(finding.text().splitlines()) < 60


def test_a_difference_that_the_spec_does_not_confirm_is_no_finding(monkeypatch):
    class SilentOnSells(Engine):
        def apply(self, command):
            events = super().apply(command)
            return [each for each in events if type(each) is not Trade or each.qty != 100]

    monkeypatch.setattr(judge, "Engine", SilentOnSells)
    settings = Settings(Engine, ("price-time",), scope_for("", outside=True))
    tally = campaign(settings, commands=200)
    assert not tally.findings
    assert "no fault of yours" in "".join(tally.notes)


@pytest.mark.parametrize(
    ("rulebook", "dropped", "words"),
    [
        ("edga", {"post_only": False}, "It breaks a filed rule"),
        ("edga", {"hidden": None}, "as if it ignores `hidden`"),
    ],
)
def test_a_finding_says_what_its_clause_rests_on(rulebook, dropped, words):
    class Ignores(Engine):
        def apply(self, command):
            is_order = isinstance(command, Order)
            return super().apply(changed(command, **dropped) if is_order else command)

    with pytest.raises(AssertionError, match=words):
        assert_conforms(Ignores, rulebook, features=list(dropped))


def test_a_rejection_that_trades_alone_would_hide_is_told():
    with pytest.raises(AssertionError, match=r"The spec rejected .* as bad_"):
        assert_conforms(books.PlainBook, "price-time", features="invalid", compare="trades")


def test_an_assumption_is_not_called_a_rule():
    with pytest.raises(AssertionError, match="only differs from an assumption"):
        assert_conforms(books.NewestFirst, "edga", features="", compare="trades")


def test_the_guarantees_pass_other_rules_but_not_a_fault():
    options = {"features": "cancel,replace,ioc", "compare": "guarantees", "commands": 1000}
    assert_conforms(lambda _: OtherRules("price-time"), "price-time", **options)
    with pytest.raises(AssertionError, match="Broke the guarantee"):
        assert_conforms(books.with_faults(books.IocRests, NoBook), "price-time", **options)


class OtherRules(Engine):
    def apply(self, command):
        is_start = command.TYPE == "start"
        return super().apply(changed(command, replace_qty=ReplaceQty.OPEN) if is_start else command)


class NoBook(books.PlainBook):
    def apply(self, command):
        return [] if command.TYPE == "book" else super().apply(command)


def test_an_engine_that_blocks_is_timed_out():
    class Blocks(books.PlainBook):
        def cancel(self, order):
            time.sleep(600)

    with pytest.raises(AssertionError, match="Gave no answer on a cancel"):
        assert_conforms(Blocks, "price-time", features="cancel", compare="trades", timeout=0.2)


@pytest.mark.parametrize("part", ["keeps its rank", "passes over discretion"])
def test_a_planted_fault_is_put_down_to_its_clause(part, tmp_path):
    fault, clauses = next(each for each in LABELLED if part in each[0].name)
    assert findings_of(fault, tmp_path, 0, most_failures=1)[0].subject in clauses
