"""The events say what the moves did, whatever the moves were called."""

from collections import Counter
from collections.abc import Iterator

from matchproof_invariants.terms.words import BUY, is_peg, rests
from matchproof_messages import (
    Cancelled,
    Event,
    Parked,
    Posted,
    Reduced,
    Repriced,
    RoutedFill,
    Trade,
    Triggered,
)
from matchproof_spec.driver.moves import Move
from matchproof_spec.step import Trace
from matchproof_spec.terms.auction import Crossing
from matchproof_spec.terms.facts import Arrival, Released

Fact = tuple[object, ...]


def tell_the_moves(done: Trace) -> bool:
    happened = Counter(fact for move, _ in done.made for fact in what_happened(move))
    return happened == Counter(fact for event in done.events for fact in what_is_told(event))


def what_happened(move: Move) -> Iterator[Fact]:
    before, after = move.change.before, move.change.after
    for change in (move.change, move.contra):
        if change is None:
            continue
        order = change.after
        if change.traded:
            is_remover = (change is move.contra) == move.resting_removes
            is_remover = is_remover and not isinstance(move.case, Crossing)
            role = None if move.contra is None else (order.side is BUY, is_remover)
            yield "filled", order.terms.id, change.traded, move.price, role
        if change.cancelled and order.open:
            yield "reduced", order.terms.id, order.open
        elif change.cancelled:
            yield "cancelled", order.terms.id, change.cancelled, move.reason
    if after.parked and not before.parked:
        yield "parked", after.terms.id
    if isinstance(move.case, Arrival | Released) and after.entering:
        yield "triggered", after.terms.id
    prices = after.ranked, after.displayed
    if rests(after) and before.entering:
        yield "posted", after.terms.id, after.open, *prices
    elif rests(after) and not is_peg(after) and prices != (before.ranked, before.displayed):
        yield "repriced", after.terms.id, *prices


def what_is_told(event: Event) -> Iterator[Fact]:
    if isinstance(event, Trade):
        for id, buys in ((event.buy, True), (event.sell, False)):
            yield "filled", id, event.qty, event.price, (buys, id == event.remover)
    elif isinstance(event, RoutedFill):
        yield "filled", event.id, event.qty, event.price, None
    elif isinstance(event, Reduced):
        yield "reduced", event.id, event.qty
    elif isinstance(event, Cancelled):
        yield "cancelled", event.id, event.qty, event.reason
    elif isinstance(event, Parked | Triggered):
        yield event.TYPE, event.id
    elif isinstance(event, Posted):
        yield "posted", event.id, event.qty, event.ranked, event.displayed
    elif isinstance(event, Repriced):
        yield "repriced", event.id, event.ranked, event.displayed
