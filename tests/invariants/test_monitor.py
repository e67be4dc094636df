"""The monitor is silent on the spec, and notices a driver that is not as the proofs assume."""

import pytest

from invariants.spec_edits import with_edit
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_conformance.generate.cases import generated_case
from matchproof_conformance.generate.draws import Seeded
from matchproof_invariants.monitor import violations
from matchproof_messages.state import State
from matchproof_spec import step
from matchproof_spec.driver import (
    commands,
    entry,
    events,
    progress,
    repricing,
    resting,
    settling,
    summary,
    trading,
    venue,
)
from matchproof_spec.rulebook.versions import rulebook_for

(DAY,) = parse_scenarios(
    """
    start edga
    quote 10.00 10.10
    sell A 100 10.05
    sell B 100 10.05
    sell C 100 10.06
    buy D 500 10.06 tif=fok
    buy E 150 10.06
    buy F 100 10.04 peg=midpoint
    sell G 100 10.04 hidden
    quote 10.04 10.10
    sell H 100 10.01 slide=multiple
    quote 10.00 10.10
    cancel C
    """
)
(LIFETIMES,) = parse_scenarios(
    """
    start bzx reserve_reload=at_zero
    user U
    security last_sale=10.05
    buy S1 100 10.00 stop=10.05
    buy S2 100 10.00 stop=10.04
    sell R 300 10.05 show=100
    buy T 150 10.05
    buy G1 100 9.00 tif=gtd expire=2ms
    buy G2 100 9.00 tif=gtd expire=1ms
    clock 2ms
    buy M1 100 9.00 user=U
    buy M2 100 market stop=11.00 user=U
    mass_cancel user=U
    """
)


def violated(case):
    """The names of what is broken by the first command that breaks anything."""
    start, *rest = case
    rules, state = rulebook_for(start), State()
    for command in rest:
        done = step.trace(rules, state, command)
        if found := violations(rules, state, done):
            return [each.name for each in found]
        state = done.state
    return []


@pytest.mark.parametrize("version", ["edga@2024-10-31", "edga", "bzx", "nyse", "price-time"])
def test_the_spec_breaks_nothing(version):
    choose = Seeded(7)
    assert not any(violated(generated_case(choose, version)) for _ in range(4))


def test_the_written_days_break_nothing():
    assert not violated(DAY.commands) and not violated(LIFETIMES.commands)


FAULTS = [
    ("summary-is-fresh", summary.summarize, "book.offers, ask, book", "book.offers, None, book"),
    ("summary-is-fresh", summary.top_of, "max if side is BUY else min", "max"),
    ("summary-is-fresh", entry.take_in, "sequence + 1", "sequence"),
    ("events-tell-the-moves", events.fills, "sell, shares, move.price", "sell, shares, 10**7"),
    ("events-tell-the-moves", events.cancellations, "change is None or", "True or"),
    ("trial-is-whole", entry.take_in, "needed is None or", "True or"),
    (
        "first-in-priority-trades",
        entry.meetings,
        "if resting.reach is",
        "if position and resting.reach is",
    ),
    ("book-is-settled", settling.next_meeting, "if by_bid is None", "if True"),
    ("book-is-settled", repricing.movers, "if order.terms.peg is None", "if False"),
    ("only-moves-change-orders", commands.new_quote, "routable_again(rules, book.offers)", "()"),
    (
        "moves-are-decided",
        commands.take_off,
        "Withdrawal(order))",
        "Withdrawal(order))._replace(price=1)",
    ),
]


@pytest.mark.parametrize(("expected", "function", "old", "new"), FAULTS)
def test_a_faulty_driver_is_noticed(expected, function, old, new):
    with with_edit(function, old, new):
        assert expected in violated(DAY.commands)


LIFETIME_FAULTS = [
    ("last-sale-is-latest", progress.after_sale, "if o.awaits_sale else", "if False else"),
    ("last-sale-is-latest", progress.after_sale, "last_sale=price", "last_sale=price + 1"),
    ("stops-go-in-turn", trading.read_last_sale, "before)):", "before))[::-1]:"),
    ("stops-go-in-turn", trading.make_meeting, "Moment.SALE)", "Moment.SALE) if 0 else progress"),
    ("stops-go-in-turn", resting.enter_next, "order, *others", "*others, order"),
    ("book-is-settled", resting.come_to_rest, "if not progress.book.released", "if True"),
    ("reloads-at-once", trading.reload_at_once, "at_once is True", "False"),
    ("orders-expire-in-time", venue.expire_all, "held.order)):", "held.order))[::-1]:"),
    ("orders-expire-in-time", venue.expire_all, "(*book.bids, ", "("),
    ("mass-cancel-is-whole", venue.mass_cancel, "live_in(book)", "book.bids"),
    ("mass-cancel-is-whole", venue.mass_cancel, "if takes(", "if True or takes("),
    ("events-tell-the-moves", events.events_of, "if not move.change.before.parked", "if False"),
]


@pytest.mark.parametrize(("expected", "function", "old", "new"), LIFETIME_FAULTS)
def test_a_driver_that_mishandles_waiting_orders_is_noticed(expected, function, old, new):
    with with_edit(function, old, new):
        assert expected in violated(LIFETIMES.commands)
