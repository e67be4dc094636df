"""The events that tell of each move."""

from collections.abc import Iterator

from matchproof_messages import (
    Accepted,
    Cancelled,
    Event,
    Parked,
    Posted,
    Reduced,
    Replaced,
    Repriced,
    Resting,
    Routed,
    RoutedFill,
    Trade,
    Triggered,
)
from matchproof_messages.state import OrderBook
from matchproof_spec.driver.moves import Change, Kind, Move
from matchproof_spec.rulebook.form import Names, Rulebook
from matchproof_spec.terms.facts import Pair
from matchproof_spec.terms.prices import BUY

SILENT = (Kind.RELEASE, Kind.ENTER, Kind.LIMIT, Kind.RELOAD, Kind.REPEG, Kind.CALL, Kind.REQUEUE)


def cited(rules: Rulebook, clauses: Names) -> Names:
    labels = rules.labels
    return tuple(labels[name] for name in dict.fromkeys(clauses))


def consequences_shown(rules: Rulebook, move: Move) -> Names:
    """The filed sentences that speak of a trade in which the incoming order removes."""
    pair, price = move.case, move.price
    if not isinstance(pair, Pair) or price is None or move.resting_removes:
        return ()
    return tuple(each.__name__ for each in rules.consequences if each(pair, price))


def events_of(rules: Rulebook, move: Move) -> Iterator[Event]:
    kind, order = move.kind, move.change.after
    if kind in SILENT:
        return
    id, why = order.terms.id, cited(rules, (*move.clauses, *consequences_shown(rules, move)))
    if kind is Kind.ADMIT:
        yield Accepted(id, rules=why)
    elif kind is Kind.PARK:
        if not move.change.before.parked:  # as it is, after a replace
            yield Parked(id, rules=why)
    elif kind is Kind.TRIGGER:
        yield Triggered(id, rules=why)
    elif kind is Kind.POST:
        yield Posted(id, order.open, order.ranked, order.displayed, rules=why)
    elif kind is Kind.REPRICE:
        yield Repriced(id, order.ranked, order.displayed, rules=why)
    elif kind in (Kind.RESIZE, Kind.LIFT):
        yield Replaced(id, order.open, order.limit, rules=why)
    elif move.routing is not None:
        yield Routed(
            id, order.open, order.limit, move.routing.strategy, move.routing.hidden, rules=why
        )
    else:
        yield from fills(move, why)
        for change in (move.contra, move.change):
            yield from cancellations(move, change, why)


def fills(move: Move, why: Names) -> Iterator[Event]:
    order, shares = move.change.after, move.change.traded
    if shares == 0 or move.price is None:
        return
    if move.contra is None:
        yield RoutedFill(order.terms.id, shares, move.price, rules=why)
        return
    incoming, resting = order.terms.id, move.contra.after.terms.id
    buy, sell = (incoming, resting) if order.side is BUY else (resting, incoming)
    remover = None if move.kind is Kind.CROSS else resting if move.resting_removes else incoming
    yield Trade(buy, sell, shares, move.price, remover, rules=why)


def cancellations(move: Move, change: Change | None, why: Names) -> Iterator[Event]:
    if change is None or change.cancelled == 0 or move.reason is None:
        return
    if change.after.open > 0:
        yield Reduced(change.after.terms.id, change.after.open, rules=why)
    else:
        yield Cancelled(change.after.terms.id, change.cancelled, move.reason, rules=why)


def in_symbol(symbol: str, event: Event) -> Event:
    return event.of(event.fields() | {"symbol": symbol, "rules": event.rules})


def resting_orders(rules: Rulebook, book: OrderBook) -> list[Event]:
    why = cited(rules, (rules.has_priority.__name__,))
    return [
        Resting(
            each.terms.id, each.side, each.open, each.ranked, each.displayed, each.shown, rules=why
        )
        for each in book.bids + book.offers
    ]
