from copy import copy

from matchproof import Engine, Order, Repriced, Side, Spec, Start, Trade, price
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.core.shrink import shrink
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.scenario import first_failure, parse_scenarios
from matchproof_conformance.formats.words import command_text
from matchproof_conformance.generate.features import features_named
from matchproof_conformance.generate.scope import Scope
from matchproof_conformance.settings.search import Settings


def finding_for(engine, **settings):
    tally = campaign(Settings(engine, ("edga",), **settings), commands=5000, most_failures=1)
    return tally.findings[0]


def test_commands_are_dropped_simplified_and_renamed():
    (scenario,) = parse_scenarios("""
        start edga round_lot=40
        user U mpid=P
        quote 30.00 30.09 symbol=A
        buy x 137 30.01 symbol=A
        sell y 512 30.03 hidden user=U slide=multiple symbol=A time=1ms
        clock 2ms
        cancel x symbol=A
        buy z 75 30.03 tif=ioc symbol=A
        book
    """)

    def trades(case):
        spec = Spec()
        return any(isinstance(event, Trade) for command in case for event in spec.apply(command))

    shrunk = shrink(scenario.commands, trades)
    assert [*map(command_text, shrunk)] == ["start edga", "sell 1 100 10.00", "buy 2 100 10.00"]


def test_prices_are_merged_and_leave_the_sub_dollar_range_where_that_changes_nothing():
    (scenario,) = parse_scenarios("start edga\nbuy 1 100 0.5003\nbuy 2 100 0.5003\nsell 3 200 0.5")

    def trades_twice(case):
        spec = Spec()
        return sum(isinstance(event, Trade) for each in case for event in spec.apply(each)) == 2

    assert {order.price for order in shrink(scenario.commands, trades_twice)[1:]} == {price(10)}


def test_a_price_finer_than_any_quote_does_not_stop_the_shrinker():
    (scenario,) = parse_scenarios("start edga tick=0.001\nquote 1.005 1.025\nbuy 1 5 1.001")
    assert (
        len(shrink(scenario.commands, lambda case: case[1:] == tuple(scenario.commands[1:]))) == 3
    )


def test_an_id_is_used_again_only_if_that_matters():
    (scenario,) = parse_scenarios("start edga\nbuy 1 100 10 tif=ioc\nsell 1 100 10\ncancel 1")
    shrunk = shrink(scenario.commands, lambda case: len(case) == 4 and case[2].id == case[3].id)
    assert [each.id for each in shrunk[1:]] == ["1", "2", "2"]


def test_no_candidate_makes_time_run_backwards():
    early, late = (Order(str(time), Side.BUY, 1, price(1), time=time) for time in (1, 2))

    def runs(case):
        spec = Spec()
        events = [event for command in case for event in spec.apply(command)]
        return len(events) == 4 and {each.time for each in case} >= {1, 2}

    assert len(shrink([Start("edga"), late, Start("edga"), early], runs)) == 4


def test_one_event_too_many_fails_its_scenario():
    class Chatty(Spec):
        def apply(self, command):
            events = super().apply(command)
            return [*events, Repriced("1", None, None)] if command.TYPE == "cancel" else events

    (scenario,) = parse_scenarios(finding_for(Chatty).scenario())
    assert first_failure(scenario, Chatty().apply)
    assert not first_failure(scenario, Engine().apply)


def test_a_fault_that_asking_for_the_book_hides_is_found_and_shrunk():
    class Lazy(Spec):
        """It takes in a quote when it next lists the book, and no sooner."""

        waiting = None

        def apply(self, command):
            if command.TYPE == "quote":
                self.waiting = command
                return copy(self).apply_now(command)
            if command.TYPE == "book" and self.waiting:
                self.apply_now(self.waiting)
            if command.TYPE in ("book", "start"):
                self.waiting = None
            return self.apply_now(command)

        def apply_now(self, command):
            return super().apply(command)

    finding = finding_for(Lazy, scope=Scope(features_named("quote")))
    assert [command.TYPE for command in finding.mismatch.commands] == ["start", "quote", "order"]
    assert not finding.caveat


def test_an_exception_and_an_endless_loop_are_findings():
    class Raises(Spec):
        def apply(self, command):
            return super().apply(command) if command.TYPE != "quote" else [1 // 0]

    class Spins(Spec):
        def apply(self, command):
            while command.TYPE == "quote":
                pass
            return super().apply(command)

    crash, hang = finding_for(Raises), finding_for(Spins, timeout=0.1)
    assert (crash.mismatch.fault, crash.length) == (Fault.CRASH, 1)
    assert "ZeroDivisionError" in crash.text()
    assert (hang.mismatch.fault, hang.length) == (Fault.HANG, 1)


def test_a_fault_that_does_not_recur_is_still_reported():
    failures = [RuntimeError("once")]

    class Flaky(Spec):
        def apply(self, command):
            if command.TYPE == "order" and failures:
                raise failures.pop()
            return super().apply(command)

    assert "The engine does not repeat itself" in finding_for(Flaky).text()
