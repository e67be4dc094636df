"""The gate's parts on one version each. `make check` runs the whole."""

import pytest

from conformance.engine_copies import load_engine
from conformance.faults import HISTORICAL
from conformance.running import written
from formats.invoke import matchproof
from matchproof import Engine, Order, PostOnlyAction, Side, Start, price
from matchproof_conformance.conform.coverage import Meter, outcomes_of, outcomes_within, unreached
from matchproof_conformance.conform.gate import gate, searches
from matchproof_conformance.conform.gate.choice_pairs import covering, pairs_on, pairs_under
from matchproof_conformance.conform.gate.searches import search_by_machine, search_by_seed
from matchproof_conformance.core import scripts
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.settings.search import Settings
from matchproof_invariants.monitor import Violation
from matchproof_invariants.prover import Result, Status
from matchproof_messages.parameters import parameters_for
from matchproof_spec.rulebook.versions import RULEBOOKS

VERSION = "bzx@2023-07-26"


def proofs(status):
    return lambda names, *_, **__: [Result("no-trade-through", name, status) for name in names]


def test_a_planted_fault_fails_check_with_a_short_scenario(monkeypatch, tmp_path):
    faulty = load_engine(tmp_path, HISTORICAL[0].sources())
    monkeypatch.setattr(gate, "Engine", faulty)
    monkeypatch.setattr(gate, "RULEBOOKS", [VERSION])
    monkeypatch.setattr(gate, "prove", proofs(Status.PROVED))
    result = matchproof("check", "--jobs", 1, "--out", tmp_path)
    assert result.status == 1
    assert "locked_display_sets_rank" in result.out
    assert "FAILED" in result.out
    assert [len(case) <= 4 for case in written(tmp_path)] == [True]


def test_an_unreached_outcome_an_untried_pair_or_a_failed_proof_fails_check(monkeypatch):
    monkeypatch.setattr(gate, "RULEBOOKS", [VERSION])
    monkeypatch.setattr(gate, "COMMANDS_A_VERSION", 100)
    monkeypatch.setattr(gate, "_FURTHER_SEARCH", 2)
    monkeypatch.setattr(gate, "covering", lambda versions: [])
    monkeypatch.setattr(gate, "prove", proofs(Status.REFUTED))
    result = matchproof("check", "--jobs", 1)
    assert result.status == 1
    assert f"Not proved on {VERSION}: no-trade-through is refuted" in result.out
    assert "Never reached: " in result.out
    assert "Never tried: " in result.out
    assert gate.VersionResult(VERSION, 0, scenarios=1).passed
    assert gate.verdict_of([gate.VersionResult(VERSION, 0)]).why.startswith("nothing was judged")
    assert not gate.VersionResult(VERSION, 0, 1, untried_pairs=[pairs_on(VERSION)[0]]).passed
    assert not gate.VersionResult(VERSION, 0, 1, unreached=[outcomes_of(VERSION)[0]]).passed
    assert not gate.VersionResult(VERSION, 0, proofs=proofs(Status.VACUOUS)([VERSION])).passed


@pytest.mark.slow
def test_the_search_goes_on_until_every_outcome_is_reached(monkeypatch):
    rare = next(each for each in outcomes_of(VERSION) if each.clause == "decrement_exception")
    monkeypatch.setattr(gate, "unreached", lambda counts: {rare} & set(unreached(counts)))
    monkeypatch.setattr(gate, "_FURTHER_SEARCH", 10_000)
    (verdict,) = gate.conformance(versions=[VERSION], commands=100)
    assert verdict.passed and verdict.scenarios and verdict.machine_commands
    assert verdict.coverage[rare] > 0
    assert verdict.pairs >= set(pairs_on(VERSION))


def test_outcomes_are_counted_one_by_one():
    meter = Meter()
    orders = [Order(id, Side.BUY, qty, price(10)) for id, qty in (("1", 0), ("2", 5), ("3", 5))]
    meter.run([Start(VERSION), *orders])
    counts = meter.counts()[VERSION]
    checks = [(each.returns, n) for each, n in counts.items() if each.clause == "quantity_in_range"]
    assert checks == [("RejectReason.BAD_QTY", 1), ("RejectReason.BAD_QTY", 0), ("None", 2)]
    assert "half_tick_price" in {outcome.clause for outcome in unreached(meter.counts())}
    arms = [each for each in outcomes_of("nyse@2024-07-25") if "full_tick_behind" in each.clause]
    assert len(arms) == 3  # a plain return, and the two arms of a conditional one


def test_the_outcomes_include_those_that_only_a_choice_puts_in_force():
    by_choice = set(outcomes_within("price-time")) - set(outcomes_of("price-time"))
    assert {"post_only_steps_back", "post_only_fee_test"} <= {each.clause for each in by_choice}
    meter = Meter()
    start = Start("price-time", post_only_action=PostOnlyAction.STEP_BACK)
    meter.run([start, Order("1", Side.BUY, 5, price(10))])
    assert set() < by_choice - set(unreached(meter.counts())) < by_choice


def test_a_few_starts_hold_every_pair_of_choice_values():
    starts = covering(list(RULEBOOKS))
    wanted = {pair for version in RULEBOOKS for pair in pairs_on(version)}
    assert len(starts) < 50 and len(wanted) > 250
    assert wanted <= set().union(*map(pairs_under, starts))


def test_the_state_machine_passes_the_engine_and_is_seeded():
    first, again = (search_by_machine(Settings(Engine, ("edga",), seed=5), 0, 4) for _ in range(2))
    assert not first.findings
    assert first.commands > 100 and first.guarantees.total() > 100
    assert first.coverage == again.coverage


SEARCHES = pytest.mark.parametrize(
    "search",
    [lambda each: search_by_machine(each, 0, 30), lambda each: search_by_seed(each, 0, 5000)],
    ids=["machine", "seed"],
)


@SEARCHES
def test_the_book_is_compared(search):
    class ListsBackwards(Engine):
        def apply(self, command):
            return super().apply(command)[:: -1 if command.TYPE == "book" else 1]

    (finding,) = search(Settings(ListsBackwards, ("edga",))).findings
    assert [command.TYPE for command in finding.mismatch.commands[1:]] == ["order", "order", "book"]


def test_an_engine_that_needs_its_book_listed_is_found_out():
    class Lazy(Engine):
        is_listed = True

        def apply(self, command):
            events, was_listed = super().apply(command), self.is_listed
            self.is_listed = command.TYPE != "order"
            return events if was_listed or command.TYPE != "order" else []

    assert search_by_seed(Settings(Lazy, ("edga",)), 0, 200).findings


@SEARCHES
def test_a_broken_invariant_is_a_finding(search, monkeypatch):
    def no_orders(rules, before, done):
        return [Violation("made-up", "An order moved.", ("unique_id",))] * bool(done.made)

    monkeypatch.setattr(scripts, "violations", no_orders)
    (finding,) = search(Settings(Engine, ("edga",), monitored=True)).findings
    assert (finding.mismatch.fault, finding.length) == (Fault.VIOLATION, 1)
    assert "made-up: An order moved." in finding.text()


@SEARCHES
def test_a_breach_that_the_outside_monitor_sees_is_a_finding(search, monkeypatch):
    def with_a_dollar_tick(start):
        return parameters_for(start)._replace(tick=price("1"))

    monkeypatch.setattr(searches, "parameters_for", with_a_dollar_tick)
    (finding,) = search(Settings(Engine, ("edga",), monitored=True)).findings
    assert finding.mismatch.fault is Fault.BREACH
    assert "not a whole tick" in finding.text()
