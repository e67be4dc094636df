"""Each fault gives one finding, under a title that says what went wrong."""

import time

import pytest

from conformance import books
from matchproof import Cancel, Engine, Order, ReplaceQty, Start, Trade, assert_conforms
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.core import judge
from matchproof_conformance.core.findings import confirm
from matchproof_conformance.core.findings.signature import Signature
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.search import Settings
from matchproof_messages import changed

pytestmark = pytest.mark.usefixtures("elsewhere")


def search(*faults, features=books.FEATURES, commands=2500, **settings):
    scope = scope_for(features, outside=True)
    engine = books.with_faults(*faults)
    settings = Settings(engine, ("price-time",), scope, compare=Compare.TRADES, **settings)
    return campaign(settings, commands=commands)


@pytest.mark.parametrize(
    ("fault", "title", "cause"),
    [
        (books.IncomingPrice, "Traded at the incoming order's price", None),
        (books.NewestFirst, "Filled orders at one price out of turn", None),
        (books.FokNeedsOneOrder, "Missed a trade, with FOK", None),
        (
            books.CancelSparesTraded,
            "Traded where no trade is due after a cancel",
            "it breaks the guarantee shares-conserved",
        ),
    ],
)
def test_one_fault_is_one_finding_with_a_cause_only_if_there_is_evidence(fault, title, cause):
    tally = search(fault)
    (finding,) = tally.findings
    assert finding.title.startswith(title)
    assert (finding.cause and str(finding.cause)) == cause
    assert ("No cause was found. The rules behind" in finding.text()) == (cause is None)
    assert tally.commands.total() == 2500


def test_a_crash_on_either_side_is_one_cause():
    def crash(side, line):
        detail = f'exited\nFile "book.py", line {line}\nKeyError: no 10.{line} in book.{side}s.keys'
        commands = (Start("edga"), Cancel("1"))
        return Signature.of_shrunk(
            Mismatch(Fault.CRASH, commands, [], [], detail, answers=[[], []])
        )

    assert crash("bid", 20).repeats([crash("ask", 24)])
    assert not crash("level", 20).repeats([crash("level", 24)])


def test_two_faults_are_two_findings_and_each_says_what_would_explain_it():
    found = search(books.Overfills, books.IocRests).findings
    overfills, rests = sorted(found, key=lambda each: each.cause.choice is None)
    assert '    replace_qty = "open"' in overfills.text().splitlines()
    assert "It breaks the guarantee ioc-never-rests" in rests.text()
    assert "as if it ignores `tif=ioc`" in rests.text()


def test_a_choice_that_spoils_a_case_that_passed_is_not_offered():
    class OverfillsSells(books.PlainBook):
        def __init__(self, rulebook):
            self.right, self.wrong = Engine(rulebook), OtherRules(rulebook)

        def apply(self, command):
            if command.TYPE == "start":
                self.sells = set()
            if command.TYPE == "order" and command.side == "sell":
                self.sells.add(command.id)
            if command.TYPE == "replace" and command.id in self.sells and command.qty:
                self.right.apply(command)
                return self.wrong.apply(command)
            self.wrong.apply(command)
            return self.right.apply(command)

    scope = scope_for("replace_size", outside=True)
    findings = campaign(Settings(OverfillsSells, ("price-time",), scope), commands=1000).findings
    assert findings
    for finding in findings:
        assert "A choice explains it" not in finding.text()
        assert "only differs" not in finding.text()


def test_the_search_goes_on_past_a_crash():
    tally = search(books.CrashesOnCancel, books.IocRests)
    assert sorted(each.mismatch.fault for each in tally.findings) == ["crash", "divergence"]
    assert tally.commands.total() == 2500


def test_a_large_case_is_saved_at_once_and_confirmed_by_the_spec(tmp_path, capsys, monkeypatch):
    class LosesTheThousandthFill(Engine):
        def apply(self, command):
            events = super().apply(command)
            return events[:1000] if len(events) > 1000 else events

    monkeypatch.setattr("matchproof_conformance.core.findings.reduction._MOST_EFFORT", 5000)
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
    (announced,) = tmp_path.iterdir()
    assert [finding.save_in(tmp_path)] == [*tmp_path.iterdir()] != [announced]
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


@pytest.mark.parametrize("dropped", [{"post_only": False}, {"hidden": None}])
def test_an_instruction_that_is_ignored_is_named(dropped):
    class Ignores(Engine):
        def apply(self, command):
            is_order = isinstance(command, Order)
            return super().apply(changed(command, **dropped) if is_order else command)

    with pytest.raises(AssertionError, match=f"as if it ignores `{next(iter(dropped))}`"):
        assert_conforms(Ignores, "edga", features=list(dropped))


def test_a_rejection_that_trades_alone_would_hide_is_told():
    with pytest.raises(AssertionError, match=r"The spec rejected .* as (bad_|duplicate_id)"):
        assert_conforms(books.PlainBook, "price-time", features="invalid", compare="trades")


def test_with_no_cause_the_rules_are_listed_with_their_basis():
    with pytest.raises(AssertionError, match=r"(?s)No cause was found.* \[(assumed|documented)"):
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


@pytest.mark.slow
def test_an_engine_that_blocks_is_timed_out():
    class Blocks(books.PlainBook):
        def cancel(self, order):
            time.sleep(600)

    with pytest.raises(AssertionError, match="Gave no answer on a cancel"):
        assert_conforms(Blocks, "price-time", features="cancel", compare="trades", timeout=0.2)
