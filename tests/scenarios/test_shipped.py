from collections import Counter
from functools import wraps
from importlib.resources import files
from pathlib import Path

import pytest

from matchproof import Engine, InputError, Spec
from matchproof_conformance.formats.mirror import mirrored
from matchproof_conformance.formats.scenario import first_failure, parse_scenarios
from matchproof_conformance.scenarios import runs, scenarios_by_clause, shipped
from matchproof_conformance.scenarios.catalogue import TOPICS
from matchproof_messages import Side
from matchproof_messages.parameters import version_named
from matchproof_messages.state import State
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.form import amended, is_in_force
from matchproof_spec.rulebook.versions import RULEBOOKS, rulebook_for
from matchproof_spec.step import step
from matchproof_spec.terms.decisions import Stage


@pytest.mark.parametrize("program", [Spec, Engine])
@pytest.mark.parametrize("version", RULEBOOKS)
def test_every_scenario_and_mirror_image_holds(version, program):
    scenarios = runs(version)
    failures = [
        (scenario.file, scenario.comment, failure)
        for scenario in scenarios
        if (failure := first_failure(scenario, program(version).apply))
    ]
    assert len(scenarios) > 80
    assert not failures


def test_only_a_scenario_whose_mirror_image_fails_is_marked_so():
    for each in shipped():
        if not each.mirrors:
            try:
                assert first_failure(mirrored(each.scenario), Spec().apply), each.title
            except InputError as error:
                assert "$1.00" in str(error)


def test_a_mirror_image_exchanges_sides_and_reflects_prices():
    original, image = parse_scenarios("""
        start edga
        quote 10.00 10.05
        buy A 100 10.01 peg=mdo offset=-0.01
        > posted id=A ranked=9.99 displayed=-
        sell B 100 10.04 discretion=0.01
        > trade buy=A sell=B
        book
        > resting id=A side=buy
        > resting id=B
        start edga
        quote 10.00 10.05
        sell A 100 10.04 peg=mdo offset=0.01
        > posted id=A ranked=10.06 displayed=-
        buy B 100 10.01 discretion=0.01
        > trade sell=A buy=B
        book
        > resting id=B
        > resting id=A side=sell
    """)
    assert [each[:2] for each in mirrored(original).steps] == [each[:2] for each in image.steps]


def test_every_clause_has_a_scenario():
    assert [name for name in CLAUSES if not scenarios_by_clause()[name]] == []


def fails_without(clause, scenario):
    rules, state = rulebook_for(scenario.start), State()
    if not is_in_force(clause.function, rules):
        return False
    rules = amended(rules, {clause.function: SAYS_NOTHING.get(clause.name, ())})

    def apply(command):
        nonlocal state
        state, events = step(rules, state, command)
        return events

    try:
        return first_failure(scenario, apply) is not None
    except AssertionError:  # no clause was left to answer
        return True


# A question that exactly one clause answers cannot be left open, so it gets a fixed answer.
SAYS_NOTHING = {
    name: wraps(CLAUSES[name].function)(lambda *facts, answer=answer: answer)
    for name, answer in {
        "known_order": None,
        "price_class_time": False,
        "round_lot_is_protected": False,
        "mover_acts_first": False,
        "cancel_takes_open_shares": 0,
        "replace_sets_total": 0,
        "reloads_below_round_lot": 1,
        "reloads_only_when_empty": 100,
        "mass_cancel_takes_what_it_names": False,
        "replace_sets_open_shares": 0,
    }.items()
} | {
    # Or else it gets the opposite rule.
    name: wraps(CLAUSES[name].function)(reverse)
    for name, reverse in {
        "fill_takes_shown_shares": lambda shown, filled: shown,
        "smaller_size_takes_reserve": lambda shown, old, new: max(0, shown - max(0, old - new)),
        "oldest_reloads_first": lambda order, other: order.time > other.time,
        "earliest_stop_goes_first": lambda order, other: order.time > other.time,
        "earlier_order_reprices_first": lambda order, contra: order.side is Side.BUY,
        "acting_order_finishes_first": lambda same_order_acts_next: False,
        "limit_orders_move_before_pegs": lambda stage: [
            Stage.RELOADS,
            Stage.PEGS,
            Stage.LIMIT_ORDERS,
        ].index(stage),
    }.items()
}


@pytest.mark.slow
def test_leaving_out_any_clause_breaks_a_scenario():
    unnoticed = [
        name
        for name, clause in CLAUSES.items()
        if not clause.because
        and not any(
            fails_without(clause, each.on(version))
            for each in scenarios_by_clause()[name]
            for version in each.versions
        )
    ]
    assert unnoticed == []


def test_a_clause_is_credited_only_where_it_answers():
    exercising = scenarios_by_clause()["half_tick_price"]
    assert "The half tick covers slid orders too" in [each.title for each in exercising]
    assert all("5\n" in each.text or " 1.00 " in each.text for each in exercising)
    assert all("beneficial_owner" in e.text for e in scenarios_by_clause()["six_identifiers"])


def test_every_worked_example_names_its_filing():
    examples = [each.example for each in shipped() if each.example]
    assert len(set(examples)) == len(examples)
    assert Counter(example.filing for example in examples) == {
        "SR-CboeEDGA-2026-010": 1,
        "SR-CboeEDGA-2026-002": 1,
        "SR-CboeEDGA-2024-042": 4,
        "SR-CboeBZX-2026-010": 1,
        "SR-CboeBZX-2023-054": 4,
        "SR-NYSE-2024-41": 2,
    }


def test_each_has_its_own_title_and_commands_and_expects_something():
    assert len({each.anchor for each in shipped()}) == len(shipped())
    assert len({each.text for each in shipped()}) == len(shipped())
    for each in shipped():
        assert each.title and "\n> " in each.text, each.text
        assert version_named(each.scenario.start.rulebook).name in each.versions, each.title


def test_the_topics_are_the_files_and_the_modules_of_clauses():
    folder = Path(str(files("matchproof_conformance.scenarios")))
    on_disk = {path.relative_to(folder).with_suffix("") for path in folder.rglob("*.scenario")}
    modules = {Path(*clause.function.__module__.split(".")[2:]) for clause in CLAUSES.values()}
    assert set(map(Path, TOPICS)) == on_disk == modules | {Path("corrections"), Path("exceptions")}
