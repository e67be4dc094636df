"""Asks the spec's own functions about an auction, for the prover and for Python alike."""

from collections.abc import Sequence

from matchproof_invariants.auction.answers import Filled, Joined, Priced, Ranged
from matchproof_invariants.promises import Promises
from matchproof_messages.state import Entry, Price
from matchproof_spec.driver.decide.auction import (
    bounds_of,
    cancel_unfilled,
    fills_at,
    parts_of,
    price_of,
    requeue,
    turn_of,
)
from matchproof_spec.driver.moves import Kind
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.auction import Call, LeftCrossed, Part, Unfilled
from matchproof_spec.terms.facts import Market


def joined(rules: Rulebook, promises: Promises, order: Entry, market: Market) -> Joined:
    (first, reserve), _ = parts_of(rules, order, market)
    is_cancelled = cancel_unfilled(rules, Unfilled(order)).kind is Kind.CANCEL
    is_requeued = requeue(rules, LeftCrossed(order, market)).kind is Kind.REQUEUE
    return Joined(promises, order, market, first, reserve, is_cancelled, is_requeued)


def ranged(rules: Rulebook, promises: Promises, market: Market) -> Ranged:
    return Ranged(promises, market, bounds_of(rules, market)[0])


def priced(rules: Rulebook, call: Call, others: Sequence[Price]) -> Priced:
    return Priced(call, price_of(rules, call)[0], others)


def filled(rules: Rulebook, call: Call, price: Price, others: Sequence[Price]) -> Filled:
    bought, sold, _ = fills_at(rules, call, price)
    return Filled(call, price, others, bought, sold)


def is_in_turn(rules: Rulebook, parts: tuple[Part, ...]) -> bool:
    """As the driver's `sorted` leaves one side."""
    turns = [turn_of(rules, part) for part in parts]
    return all(all(ahead <= turn for ahead in turns[:place]) for place, turn in enumerate(turns))
