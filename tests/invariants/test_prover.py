"""The induction covers every move, and `prove` reports what it found."""

import json
from typing import NamedTuple

import pytest
import z3

from formats.invoke import matchproof
from matchproof_invariants import solver
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.prover import Result, Status, prove, prove_some, smt2_files
from matchproof_invariants.proving import checker, obligations
from matchproof_invariants.proving.needs import needs
from matchproof_invariants.symbolic.terms import minus, plus, remainder
from matchproof_invariants.symbolic.unknowns import TICK, in_model, unknown
from matchproof_invariants.symbolic.values import Unsupported, all_of, equal, less, merge
from matchproof_invariants.symbolic.widening import further_facts, remainders_of_inputs, with_facts
from matchproof_messages.state import State
from matchproof_spec.driver.moves import Case
from matchproof_spec.rulebook.versions import rulebook_named

PLAIN = rulebook_named("price-time")


def run(*arguments):
    return matchproof("prove", *arguments)


@pytest.fixture(autouse=True)
def in_one_process(tmp_path, monkeypatch):
    (tmp_path / "matchproof.toml").write_text("jobs = 1\n")
    monkeypatch.chdir(tmp_path)


def test_the_induction_starts_from_no_orders():
    assert not State().books


def test_a_new_kind_of_case_without_an_obligation_fails(monkeypatch):
    class Auction(NamedTuple):
        price: int

    monkeypatch.setattr(obligations, "Case", Case | Auction)
    with pytest.raises(Unsupported, match="Auction"):
        prove(["nyse"])


def test_a_solver_that_gives_up_is_unknown(monkeypatch):
    monkeypatch.setattr(solver, "STEP_LIMITS", (1,))
    monkeypatch.setattr(solver, "QUICK_LIMITS", (1,))
    monkeypatch.setattr("matchproof_invariants.prover.CHECKER", checker.Checker())
    (result,) = prove_some(PLAIN, [each for each in INVARIANTS if each.name == "ioc-never-rests"])
    assert result.status is Status.UNKNOWN and not result.passed


@pytest.mark.slow
def test_what_a_choice_gives_up_is_not_applying_and_never_proved():
    name = "price-time hidden_priority=time"
    result = run("--rulebook", name, "--json")
    assert result.status == 0
    rows = {row["invariant"]: row for row in json.loads(result.out)}
    assert [each for each in rows if "engine" not in each] == [each.name for each in INVARIANTS]
    assert {row["rulebook"] for row in rows.values()} == {name}
    assert rows["priority-order"]["status"] == "proved"
    assert rows["displayed-before-hidden"]["status"] == "not applying"
    text = run("--rulebook", name).out
    assert f"not applying, since hidden_priority=time gives it up, on {name}" in text


@pytest.mark.slow
def test_each_rulebook_that_is_named_is_proved():
    names = ["price-time hidden_priority=time", "price-time"]
    rows = json.loads(run("--rulebook", names[0], "--rulebook", names[1], "--json").out)
    assert list(dict.fromkeys(row["rulebook"] for row in rows)) == names


@pytest.mark.parametrize("options", [(), ("--json",)])
def test_what_the_settings_give_is_named_before_a_draft_runs(tmp_path, options):
    (tmp_path / "matchproof.toml").write_text('rulebook = "draft.py"\njobs = 1\n')
    (tmp_path / "draft.py").write_text("raise ValueError('it ran')\n")
    status, out, err = run(*options)
    assert status == 2 and "it ran" in err
    assert 'matchproof.toml: rulebook = "draft.py", jobs = 1' in (err if options else out)
    assert not (options and out)


@pytest.mark.slow
def test_a_draft_outside_the_subset_has_no_verdict_and_its_line(tmp_path):
    (tmp_path / "draft.py").write_text(
        "from matchproof.rules import Draft, clause\n\n"
        '@clause("1")\n'
        "def halves(order):\n"
        '    """A FOK order needs half."""\n'
        "    return order.open / 2\n\n"
        'RULEBOOK = Draft("price-time").replace("fill_in_full", halves)\n'
    )
    status, out, err = run("--rulebook", "draft.py", "--json")
    assert status == 2 and "no verdict: draft.py:6: halves is outside the subset" in err
    assert {row["status"] for row in json.loads(out)} == {"unknown"}


@pytest.mark.parametrize(
    ("statuses", "expected"),
    [
        (("proved", "not applying"), 0),
        (("proved", "unknown", "refuted"), 1),
        (("proved", "unknown"), 2),
        (("proved", "vacuous"), 2),
        (("not applying",), 2),
    ],
)
def test_only_a_refutation_fails_and_only_proofs_pass(monkeypatch, statuses, expected):
    results = [Result("a", "price-time", Status(each)) for each in statuses]
    monkeypatch.setattr("matchproof_invariants.prover.prove", lambda *_, **__: results)
    status, out, _ = run("--rulebook", "price-time", "--json")
    assert status == expected and len(json.loads(out)) == len(results)


def test_exported_obligations_can_be_checked_again():
    texts = (text for path, text in smt2_files(PLAIN) if path.startswith("sound-terms/"))
    again = z3.SimpleSolver()
    again.from_string(next(texts))
    assert again.assertions() and again.check() == z3.unsat


def test_a_guarantee_needs_a_clause_only_if_it_fails_without_it():
    needed = needs(["price-time"], clauses=["no_trade_outside_bands", "reserve_goes_last"])
    assert needed == {
        ("price-time", "no_trade_outside_bands"): ("only-marketable-orders-meet", "within-bands"),
        ("price-time", "reserve_goes_last"): ("priority-order",),
    }


@pytest.mark.parametrize("tick", [100, 5_000, 10_000, 50_000, 1_000_000])
def test_the_facts_told_to_z3_are_true_of_real_remainders(tick):
    a, b = unknown(int, "a"), unknown(int, "b")
    numbers = [a, b, plus(a, b), minus(a, b), plus(a, TICK), merge(less(a, b), a, 7)]
    numbers += [minus(a, remainder(b, by)) for by in (TICK, 100)]
    rests = [remainder(number, by) for number in numbers for by in (TICK, 100, 3, 1_000)]
    asks = all_of(*(less(-1, rest) for rest in rests))
    facts = all_of(with_facts(asks), *further_facts(remainders_of_inputs(asks), (100, 5_000, tick)))
    near = [mark + by for mark in (0, tick, 1_000_000) for by in (-tick, -100, -1, 0, 1, 100, tick)]
    for values in ((x, y, tick) for x in near for y in near):
        model = z3.Model()
        for variable, value in zip((a, b, TICK), values, strict=True):
            model.update_value(variable, z3.IntVal(value))
        assert in_model(model, facts), values


def test_rare_facts_clear_what_cannot_hold_and_nothing_else():
    a, b = unknown(int, "a"), unknown(int, "b")
    whole = all_of(*(equal(remainder(each, TICK), 0) for each in (a, b)))
    conditions = [
        all_of(less(0, a), less(a, 5_000)),
        equal(minus(a, b), 5_000),
        all_of(less(a, b), less(b, plus(a, 5_000))),
        equal(a, 1_000_000),
    ]
    assert sorted(solver.suspects(whole, conditions, solver.LAWFUL_TICKS)) == [1, 3]


def test_a_fault_at_one_tick_alone_is_found():
    a = unknown(int, "a")
    is_half_cent = all_of(equal(remainder(a, TICK), 0), equal(remainder(a, 10_000), 5_000))
    assert solver.model_of(is_half_cent, (10_000,)) is None
    assert in_model(solver.model_of(is_half_cent), TICK) == 5_000
