"""The public state machine, as a user's test suite would run it."""

import subprocess
import sys
import traceback
from pathlib import Path

import hypothesis
import pytest
from hypothesis.database import InMemoryExampleDatabase
from hypothesis.stateful import initialize, invariant, rule, run_state_machine_as_test

from conformance.running import flawed
from formats.invoke import matchproof
from matchproof import (
    Cancel,
    ConformanceMachine,
    Engine,
    InputError,
    Order,
    Side,
    assert_conforms,
    price,
)
from matchproof_conformance.formats.scenario import first_failure, read_scenarios
from matchproof_messages import changed


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(machine, examples, seed=0, **others):
    limits = {"max_examples": examples, "database": None, "stateful_step_count": 20} | others
    machine = machine if seed is None else hypothesis.seed(seed)(machine)
    run_state_machine_as_test(
        machine, settings=hypothesis.settings(machine.TestCase.settings, **limits)
    )


def machine_with(**attributes):
    return type("Machine", (ConformanceMachine,), attributes)


def saved():
    (path,) = Path("matchproof-findings").glob("*.scenario")
    (scenario,) = read_scenarios(path)
    return scenario


def types_in(scenario):
    return [command.TYPE for command in scenario.commands]


def watched(sent):
    class Watched(Engine):
        def apply(self, command):
            sent.append(command)
            return super().apply(command)

    return Watched


class IgnoresHidden(Engine):
    def apply(self, command):
        return super().apply(changed(command, hidden=None) if command.TYPE == "order" else command)


def test_a_sound_engine_passes_and_is_sent_every_command():
    sent, features = [], "cancel,replace,ROUT,post_away,route_report,user,clock,security"
    run(machine_with(engine=watched(sent), rulebook="edga", features=features), 80)
    assert {command.TYPE for command in sent} == {
        *("start", "order", "cancel", "replace", "quote", "route_report"),
        *("user", "security", "clock", "book"),
    }


def test_a_failure_is_the_finding_that_conform_gives_and_hypothesis_remembers_it():
    sent, database = [], InMemoryExampleDatabase()

    class Faulty(IgnoresHidden, watched(sent)):
        pass

    machine = machine_with(engine=Faulty, features="hidden")
    with pytest.raises(AssertionError) as first:
        run(machine, 200, None, database=database, derandomize=False)
    assert len(sent) < 5_000  # Hypothesis did not shrink it over again
    assert types_in(saved()) == ["start", "order"]
    assert first_failure(saved(), IgnoresHidden().apply)
    assert not first_failure(saved(), Engine().apply)
    with pytest.raises(AssertionError) as again:
        run(machine, 1, None, database=database, derandomize=False, phases=[hypothesis.Phase.reuse])
    assert str(again.value) == str(first.value)
    with pytest.raises(AssertionError) as by_seed:
        assert_conforms(IgnoresHidden, features="hidden", commands=500)
    assert str(first.value).splitlines()[0] in str(by_seed.value)


@pytest.mark.parametrize(("judge", "words"), [("events", "divergence"), ("guarantees", "broken")])
def test_the_book_is_an_invariant_and_so_are_the_guarantees(judge, words):
    class Wrong(Engine):
        def apply(self, command):
            if judge == "events":
                return super().apply(command)[:: -1 if command.TYPE == "book" else 1]
            events = super().apply(command)
            return [changed(e, qty=e.qty * 9) if e.TYPE == "trade" else e for e in events]

    with pytest.raises(AssertionError, match=words):
        run(machine_with(engine=Wrong, features="", compare=judge), 50)
    assert (types_in(saved())[-1] == "book") == (judge == "events")


def test_a_program_is_tested_by_its_trades():
    run(machine_with(engine=flawed("none"), features="cancel", compare="trades"), 10)
    with pytest.raises(AssertionError, match="cancel"):
        run(machine_with(engine=flawed("ignores_cancel"), features="cancel", compare="trades"), 50)


def test_an_exception_in_the_engine_is_chained():
    class Crashes(Engine):
        def apply(self, command):
            if command.TYPE == "cancel":
                raise KeyError(command.id)
            return super().apply(command)

    with pytest.raises(AssertionError) as failure:
        run(machine_with(engine=Crashes, features="cancel"), 50)
    assert isinstance(cause := failure.value.__cause__, KeyError)
    assert traceback.extract_tb(cause.__traceback__)[-1].line == "raise KeyError(command.id)"


def test_an_engine_that_answers_nothing_gets_no_verdict():
    class Silent(Engine):
        def apply(self, command):
            return []

    with pytest.raises(AssertionError, match="No verdict: the engine made no trade"):
        run(machine_with(engine=Silent, features="cancel", compare="guarantees"), 1)


def test_a_feature_that_cannot_be_tested_gets_no_verdict():
    with pytest.raises(AssertionError, match="No verdict: peg could not be tested"):
        run(machine_with(engine=Engine, features="cancel,peg,slide"), 1)


def program_that_fails_at_the_end(launch):
    """It exits with an error when its input ends, from that launch on."""
    Path("engine.py").write_text(
        "import pathlib, shlex, subprocess, sys\n"
        "with open('launches', 'a') as file: file.write('.')\n"
        f"subprocess.run(shlex.split({flawed('none')!r}))\n"
        f"sys.exit(3 * (len(pathlib.Path('launches').read_text()) >= {launch}))\n"
    )
    return machine_with(engine=f"{sys.executable} -S engine.py", features="", compare="trades")


def test_a_program_that_exits_with_an_error_fails():
    with pytest.raises(AssertionError, match="status 3"):
        run(program_that_fails_at_the_end(launch=1), 1)


def test_a_test_case_sees_the_program_exit_after_its_last_example():
    case = hypothesis.seed(0)(program_that_fails_at_the_end(launch=3)).TestCase
    case.settings = hypothesis.settings(case.settings, max_examples=3, database=None)
    with pytest.raises(AssertionError, match="status 3"):
        case("runTest").runTest()


def test_every_live_order_can_be_cancelled():
    cancelled = []

    class Machine(ConformanceMachine):
        engine, features = Engine, "cancel,symbols,reused_ids,ioc"

        @rule(order=ConformanceMachine.live_orders)
        def cancel_twice(self, order):
            sent = [self.send(Cancel(order.id, symbol=order.symbol)) for _ in range(2)]
            cancelled.append((order.symbol, *sent))

        @invariant()
        def nothing_rests_at_zero(self):
            assert all(order.ranked for order in self.view.bids)

    run(Machine, 60)
    assert {each[1:] for each in cancelled} == {(True, False)}
    assert len({each[0] for each in cancelled}) > 1


def test_what_a_rule_of_the_users_sends_is_shrunk_and_saved_too():
    class Machine(ConformanceMachine):
        engine, features = IgnoresHidden, "cancel"

        @initialize()
        def open_another_book(self):
            assert self.send(Order("first", Side.BUY, 300, price(7), symbol="XYZ"))

        @rule()
        def hide(self):
            self.send(Order("mine", Side.BUY, 700, price(9), hidden=True, symbol="XYZ"))

    with pytest.raises(AssertionError, match="Replay: matchproof run"):
        run(Machine, 50)
    assert types_in(saved()) == ["start", "order"]
    assert first_failure(saved(), IgnoresHidden().apply)
    assert not first_failure(saved(), Engine().apply)


def test_hypothesis_shrinks_a_failure_of_the_users_own_and_shows_the_commands():
    class Machine(ConformanceMachine):
        engine, features = Engine, ""

        @invariant()
        def no_offers(self):
            assert not self.view.offers

    with pytest.raises(AssertionError) as failure:
        run(Machine, 50, stateful_step_count=4)
    steps = "\n".join(failure.value.__notes__)
    assert steps.count("state.order()") == steps.count("  sell 1 ") == 1


def test_the_settings_file_is_read_and_the_class_outranks_it():
    Path("pyproject.toml").write_text(
        '[tool.matchproof]\nrulebook = "nyse"\nfeatures = ["hidden", "ioc"]\n'
        'never_together = [["hidden", "ioc"]]\n'
    )
    sent = []
    run(machine_with(engine=watched(sent)), 30)
    orders = {(each.hidden, each.tif) for each in sent if each.TYPE == "order"}
    assert orders == {(None, "day"), (None, "ioc"), (True, "day")}
    assert sent[0].rulebook == "nyse"
    run(machine_with(engine=IgnoresHidden, features="ioc"), 10)


@pytest.mark.slow
def test_known_findings_are_kept_clear_of():
    Path("matchproof.toml").write_text(
        f'engine = "py:{__name__}:IgnoresHidden"\nfeatures = ["hidden"]\nknown = "known"\n'
    )
    assert matchproof("conform", "--accept", "--commands", 1_000).status == 0
    run(machine_with(), 10)


def test_a_machine_with_no_engine_says_so():
    with pytest.raises(InputError, match="name an engine"):
        run(machine_with(), 1)


def test_pytest_shows_the_finding_and_short_statistics_and_none_of_our_source():
    Path("test_mine.py").write_text(
        "from hypothesis import settings\n"
        "from matchproof import ConformanceMachine, Engine\n"
        "class Sound(ConformanceMachine):\n"
        "    engine = Engine\n"
        "class Forgets(Engine):\n"
        "    def apply(self, command):\n"
        "        return [e for e in super().apply(command) if e.TYPE != 'trade']\n"
        "class Unsound(Sound):\n"
        "    engine = Forgets\n"
        "TestSound, TestUnsound = Sound.TestCase, Unsound.TestCase\n"
        "TestSound.settings = settings(TestSound.settings, max_examples=10)\n"
    )
    command = [sys.executable, "-m", "pytest", "-q", "--hypothesis-show-statistics"]
    out = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    assert "1 failed, 1 passed" in out and "Replay: matchproof run" in out
    assert ".py:" not in out.replace("test_mine.py:", "")
    statistics = out.split("Hypothesis Statistics")[1].split("short test summary")[0].splitlines()
    assert len(statistics) < 30 and max(map(len, statistics)) <= 100
