"""The public state machine, as a user's test suite would run it."""

import textwrap

import hypothesis
import pytest
from hypothesis.database import InMemoryExampleDatabase
from hypothesis.stateful import invariant, rule, run_state_machine_as_test

from conformance.running import flawed
from matchproof import Cancel, Engine, InputError
from matchproof_conformance.conform.machine.rules import ConformanceMachine
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_messages import changed


def run(machine, examples, seed=0, **others):
    limits = {"max_examples": examples, "database": None, "stateful_step_count": 20} | others
    machine = machine if seed is None else hypothesis.seed(seed)(machine)
    run_state_machine_as_test(
        machine, settings=hypothesis.settings(machine.TestCase.settings, **limits)
    )


def scenario_in(error):
    (scenario,) = parse_scenarios(textwrap.dedent(str(error).split("\n\n")[1]))
    return scenario


class IgnoresHidden(Engine):
    def apply(self, command):
        return super().apply(changed(command, hidden=None) if command.TYPE == "order" else command)


def test_a_sound_engine_passes_and_is_sent_every_command():
    sent = set()

    class Watched(Engine):
        def apply(self, command):
            sent.add(command.TYPE)
            return super().apply(command)

    class Machine(ConformanceMachine):
        engine, rulebook = Watched, "edga"
        features = "cancel,replace,quote,ROUT,post_away,route_report,user,clock,security"

    run(Machine, 80)
    assert sent == {
        *("start", "order", "cancel", "replace", "quote", "route_report"),
        *("user", "security", "clock", "book"),
    }


def test_hypothesis_shrinks_a_failure_and_remembers_it():
    class Machine(ConformanceMachine):
        engine = IgnoresHidden
        rulebook = "price-time"
        features = "hidden"

    database = InMemoryExampleDatabase()
    with pytest.raises(AssertionError) as first:
        run(Machine, 200, None, database=database, derandomize=False, stateful_step_count=5)
    scenario = scenario_in(first.value)
    assert [command.TYPE for command in scenario.commands] == ["start", "order"]
    with pytest.raises(AssertionError) as again:
        run(Machine, 1, None, database=database, derandomize=False, phases=["reuse"])
    assert str(again.value) == str(first.value)


@pytest.mark.parametrize(("judge", "words"), [("events", "divergence"), ("guarantees", "broken")])
def test_the_book_is_an_invariant_and_so_are_the_guarantees(judge, words):
    class Wrong(Engine):
        def apply(self, command):
            if judge == "events":
                return super().apply(command)[:: -1 if command.TYPE == "book" else 1]
            events = super().apply(command)
            return [changed(e, qty=e.qty * 9) if e.TYPE == "trade" else e for e in events]

    class Machine(ConformanceMachine):
        engine, features, compare = Wrong, "", judge

    with pytest.raises(AssertionError, match=words) as failure:
        run(Machine, 50, phases=["generate"])
    assert (scenario_in(failure.value).commands[-1].TYPE == "book") == (judge == "events")


def test_a_program_is_tested_by_its_trades():
    class Sound(ConformanceMachine):
        engine, features, compare = flawed("none"), "cancel", "trades"

    class Unsound(Sound):
        engine = flawed("ignores_cancel")

    run(Sound, 10)
    with pytest.raises(AssertionError, match="cancel"):
        run(Unsound, 50, phases=["generate"])


def test_a_user_may_add_rules_and_invariants():
    cancelled = []

    class Machine(ConformanceMachine):
        engine, features = Engine, "cancel"

        @rule(order=ConformanceMachine.live_orders)
        def cancel_twice(self, order):
            cancelled.append([self.send(Cancel(order.id)) for _ in range(2)])

        @invariant()
        def nothing_rests_at_zero(self):
            assert all(order.ranked for order in self.view.bids)

    run(Machine, 15)
    assert cancelled and all(each == [True, False] for each in cancelled)


def test_a_machine_with_no_engine_says_so():
    with pytest.raises(InputError, match="needs `engine`"):
        run(type("Mine", (ConformanceMachine,), {}), 1)
