"""An auction: who takes part, within what range, at what price, and who trades."""

from collections.abc import Sequence

from matchproof_messages.state import Entry, Price
from matchproof_spec.driver.decide.requests import cancel, lessened, off_the_book
from matchproof_spec.driver.moves import Change, Kind, Move, no_change
from matchproof_spec.rulebook.form import Names, Rulebook, first, in_turn
from matchproof_spec.terms.auction import (
    Bounds,
    Call,
    Crossing,
    LeftCrossed,
    Part,
    Unfilled,
    rung_at,
)
from matchproof_spec.terms.decisions import DISPLAYED, HIDDEN, RESERVE
from matchproof_spec.terms.facts import Market
from matchproof_spec.terms.prices import BUY, crosses


def parts_of(rules: Rulebook, order: Entry, market: Market) -> tuple[tuple[Part, Part], Names]:
    """An order's first part, and its reserve. A part with no shares takes no part."""
    shares = order.open if order.shown is None else order.shown
    tier = HIDDEN if order.hidden and not order.parked else DISPLAYED
    time = (order.time, order.place, order.arrival)
    part = Part(order.terms.id, order.side, None, shares, tier, time)
    rest = part._replace(shares=order.open - shares, tier=RESERVE)
    part, clauses = in_turn(rules.auction_parts, part, order, market)
    rest, _ = in_turn(rules.auction_parts, rest, order, market)
    return (part, rest), clauses


def turn_of(rules: Rulebook, part: Part) -> tuple[int, ...]:
    """The lowest goes first."""
    turn, _ = first(rules.auction_turn, part)
    assert turn is not None, "no clause gives an order its turn in the auction"
    return turn


def bounds_of(rules: Rulebook, market: Market) -> tuple[Bounds, Names]:
    return in_turn(rules.auction_bounds, Bounds(), market)


def price_of(rules: Rulebook, call: Call) -> tuple[Price | None, Names]:
    if crosses(BUY, call.bounds.low, call.bounds.high):  # no price is in the range
        return None, ()
    return first(rules.auction_pricing, call)


def fills_at(
    rules: Rulebook, call: Call, price: Price
) -> tuple[Sequence[int], Sequence[int], Names]:
    """The shares that each buy trades, and each sell."""
    volume = rung_at(price, call).volume
    bought, clauses = first(rules.auction_fills, call.buys, price, volume)
    sold, also = first(rules.auction_fills, call.sells, price, volume)
    assert bought is not None and sold is not None, "no clause gives the auction's fills"
    return bought, sold, (*clauses, *also)


def cross(rules: Rulebook, case: Crossing, clauses: Names) -> Move:
    buy, sell = lessened(rules, case.buy, case.shares), lessened(rules, case.sell, case.shares)
    return Move(Kind.CROSS, case, clauses, buy, sell, case.price)


def cancel_unfilled(rules: Rulebook, case: Unfilled) -> Move:
    reason, clauses = first(rules.auction_leftovers, case.order)
    if reason is None:
        return no_change(case, case.order)
    return cancel(case, case.order, reason, clauses)


def requeue(rules: Rulebook, case: LeftCrossed) -> Move:
    leaves, clauses = first(rules.auction_reentry, case.order, case.market)
    if leaves is not True:
        return no_change(case, case.order, clauses)
    return Move(Kind.REQUEUE, case, clauses, Change(case.order, off_the_book(case.order)))
