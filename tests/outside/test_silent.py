"""The outside monitor raises no false alarm."""

import random

import pytest

from matchproof import Engine
from matchproof_conformance.generate.cases import deep_case
from matchproof_conformance.generate.scope import Scope
from matchproof_conformance.scenarios.catalogue import runs
from matchproof_invariants.outside import Monitor, coverage, coverage_lines
from matchproof_invariants.outside.guarantees import AFTER_EXPIRY, AUCTION_UNSEEN, NOT_JUDGED
from matchproof_messages import Book, Order, Security, Start, Trade, changed
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import VENUES, parameters_for
from matchproof_spec.runner import Spec
from outside.runs import (
    QDP_ELSEWHERE,
    TELLINGS,
    breaches,
    by_rulebook,
    generated,
    of_any_venue,
    only,
    run_of,
    undeclared,
    without_books,
)


@pytest.fixture(scope="module")
def spec_runs():
    return list(generated(Scope(), 1, 130, Spec()))


def test_the_spec_keeps_every_guarantee_and_each_is_put_to_the_test(spec_runs):
    monitor = Monitor(parameters_for)
    for rows in spec_runs:
        assert breaches(rows, monitor) == []
        assert (
            by_rulebook([row for row in rows if not isinstance(row[0], Book) or row[0].time]) == []
        )
    assert [row.guarantee for row in coverage(monitor.counts) if not row.checked] == []


def test_it_keeps_them_under_each_choice():
    for name, values in CHOICES.items():
        venue = {"locked_hidden": "nyse", "auction_price": "bzx"}.get(name, "edga")
        for seed, value in enumerate(values):
            scope = Scope(on_start=((name, value),))
            for rows in generated(scope, seed, 4, Engine(), [venue]):
                assert by_rulebook(rows) == of_any_venue(undeclared(rows)) == []


@pytest.mark.parametrize("venue", VENUES)
def test_the_shipped_scenarios_with_every_stated_exception_pass(venue):
    for scenario in runs(venue):
        spec = Spec()
        rows = [(step.command, spec.apply(step.command)) for step in scenario.steps]
        assert by_rulebook(rows) == of_any_venue(rows) == of_any_venue(only(rows, Trade)) == []


@pytest.mark.parametrize("telling", TELLINGS)
def test_no_choice_is_an_alarm_however_little_the_engine_tells(spec_runs, telling):
    for rows in spec_runs:
        assert of_any_venue(TELLINGS[telling](undeclared(rows))) == []


@pytest.mark.parametrize("telling", ["every event", "no book replies", "trades alone"])
def test_a_log_may_start_midway(spec_runs, telling):
    for seed, rows in enumerate(spec_runs):
        ids = [command.id for command, _ in rows if isinstance(command, Order)]
        # With trades alone, an order that is refused for an unseen order's id cannot be told.
        is_ambiguous = telling == "trades alone" and len(ids) != len(set(ids))
        has_own_lot = any(isinstance(c, Start | Security) and c.round_lot for c, _ in rows)
        # A declared tick is believed, though the command that changed it may be cut off.
        reticked = rows[0][0].tick and any(isinstance(c, Security) and c.tick for c, _ in rows)
        cut = random.Random(seed).randrange(1, len(rows))
        # Such a log is taken to start in continuous trading.
        has_called = any(isinstance(c, Security) and c.call_phase for c, _ in rows[:cut])
        if not (is_ambiguous or has_own_lot or reticked or has_called):
            rest = TELLINGS[telling](rows[cut:])
            assert breaches([rows[0], *rest], Monitor(midway=True)) == []


@pytest.mark.parametrize(
    "text",
    [
        # A partial route, with the rest traded here as the venue sweeps.
        "start edga; quote 10.00 10.05; sell A 100 10.06; buy B 300 10.06 route=ROUT"
        " > routed B 200 10.05 ROUT false > trade B A 100 10.06 B",
        # Parity, or pro rata.
        "start nyse; sell A 100 10; sell B 100 10; buy C 100 10 > trade C B 100 10 C",
        # A replace told as a cancel and a new order.
        "start price-time; buy A 100 10; replace A qty=50 price=10.01"
        " > cancelled A 100 user > accepted A > posted A 50 10.01 10.01"
        "; sell B 50 10.01 > trade A B 50 10.01 B",
        # A replace told by `replaced` alone.
        "start price-time; buy A 100 10; replace A price=9 > replaced A 100 9; sell B 100 10",
        # A market order that rests, and a FOK that is rejected.
        "start price-time; buy A 100 market > posted A 100 - -"
        "; buy F 1 9 tif=fok > rejected F bad_qty",
        # An order that passes over its own firm's.
        "start price-time; user u mpid=X; sell A 100 10 user=u; sell B 100 10.01"
        "; buy C 100 10.01 user=u > trade C B 100 10.01 C",
        # A trade at the incoming order's price, and a finer tick than ours.
        "start price-time; sell A 100 10.001 > posted A 100 10.001 10.001"
        "; buy B 100 10.01 > trade B A 100 10.01 B",
        # Two live orders with one id.
        "start price-time; buy A 100 10; buy A 100 10 > posted A 100 10 10"
        "; sell B 200 10 > trade A B 100 10 B > trade A B 100 10 B",
        # Orders gathered in a halt, and a book that leaves out hidden orders.
        "start edga; buy H 1 9 hidden; buy A 100 10; security halted"
        "; sell B 100 9.99 > posted B 100 9.99 9.99"
        "; book > resting A buy 100 10 10 > resting B sell 100 9.99 9.99",
    ],
)
def test_what_other_venues_lawfully_do_is_no_alarm(text):
    assert of_any_venue(run_of(text)) == []
    assert by_rulebook(run_of(text)) != []


@pytest.mark.parametrize(
    "text",
    [
        "start edga; buy A 100 10; sell B 100 10.05; buy C 100 10.05; replace A price=-10.05"
        "; sell D 100 10",
        "start edga round_lot=10; sell A 10 10 super_aggressive=odd_lot; quote 10.01 10.05"
        "; replace A qty=1",
        "start bzx; sell A 50 9.99; sell B 30 9.98; sell C 30 9.99 super_aggressive=odd_lot"
        "; quote 10.00 10.03; buy D 30 10.00",
    ],
)
def test_a_replace_that_is_refused_or_leads_to_a_route_is_no_alarm(text):
    rows = run_of(text)
    assert by_rulebook(rows) == of_any_venue(rows) == of_any_venue(only(rows, Trade)) == []


def test_it_follows_a_book_of_thousands_of_orders():
    for number in range(3):
        case = deep_case(Scope(), ["edga"], 0, number, Engine())
        rows = list(zip(case.commands, case.answers, strict=True))
        assert by_rulebook(rows) == of_any_venue(only(rows, Trade)) == []


def test_it_says_what_it_could_not_check():
    monitor = Monitor()
    rows = run_of("start edga; sell A 100 10.02; buy B 100 10.01; buy C 100 10.02")
    breaches(without_books(only(rows, Trade)), monitor)
    checked, *unchecked = coverage_lines(monitor.counts)
    assert "within-limits (2)" in checked
    assert "no-locked-display" not in checked
    assert unchecked[0].startswith("Not checked (needs `posted` events or `book` replies): no-lock")
    assert unchecked[1].startswith("Not checked (did not arise): no-trade-through, short-sale")
    assert any("depends on the rulebook" in line and "priority-order" in line for line in unchecked)


def test_a_trade_through_that_an_unseen_order_might_excuse_is_not_judged():
    text = "start edga; quote 10 10.05; sell A 100 10.08; buy B 100 10.08 > trade B A 100 10.08 B"
    monitor = Monitor()
    assert breaches(run_of(text)[1:], monitor) == []
    assert list(coverage_lines(monitor.counts))[-1].startswith("Not judged (1)")
    with_a_book = run_of(text.replace("; buy", "; book; buy"))[1:]
    assert [breach.guarantee for breach in of_any_venue(with_a_book)] == ["no-trade-through"]


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (
            "start edga; buy A 1 10 tif=gtd expire=5ns; buy B 1 10.05; quote 10 10.05"
            "; quote 10 10.02 time=5ns > cancelled A 1 expired > repriced B 10.05 10.05",
            AFTER_EXPIRY,
        ),
        ("start bzx; security call_phase; buy A 1 10; sell B 1 10; auction > trade A B 1 10 -", ""),
        (
            "start bzx; buy A 1 10; sell B 1 10.02; buy C 2 12 tif=auction; sell D 1 12 tif=auction"
            "; auction",
            AUCTION_UNSEEN,
        ),
    ],
)
def test_what_the_events_leave_in_doubt_is_not_judged(text, why):
    monitor = Monitor()
    assert breaches(run_of(text), monitor) == []
    assert [each for each in NOT_JUDGED if monitor.counts[each]] == [why] * bool(why)


def test_events_that_name_no_symbol_are_still_given_to_their_books():
    rows = run_of(QDP_ELSEWHERE)
    assert rows[-1][1][0].symbol == "Z"
    bare = [(command, [changed(e, symbol=None) for e in events]) for command, events in rows]
    assert by_rulebook(bare) == of_any_venue(bare) == []
