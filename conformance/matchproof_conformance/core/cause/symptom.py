"""What went wrong, in a trader's words. No id, price or size is named, so repeats read alike."""

from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

import matchproof_messages as m
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Fault
from matchproof_messages import Command, Event, Order, Trade
from matchproof_spec.terms.prices import BUY, within

_FAULTS = {
    Fault.CRASH: "crashed",
    Fault.HANG: "gave no answer",
    Fault.GARBLED: "gave a reply that cannot be read",
    Fault.REFUSAL: "answered with an error",
    Fault.MISREPORT: "reported figures that do not add up",
    Fault.VIOLATION: "the spec broke its own invariant",
}
_COMMANDS = {"order": "an order", "cancel": "a cancel", "replace": "a replace"}
_MISSING = {
    "accepted": "did not acknowledge an order",
    "posted": "did not post an order",
    "repriced": "did not re-price an order",
    "replaced": "did not replace an order",
    "reduced": "did not reduce an order",
    "cancelled": "did not cancel an order",
    "routed": "did not route an order",
    "routed_fill": "did not report a fill at another venue",
    "resting": "lost an order from the book",
}
_EXTRA = {
    "accepted": "acknowledged an order out of turn",
    "posted": "posted an order that should not rest",
    "repriced": "re-priced an order that should stay",
    "replaced": "replaced an order that should not be",
    "reduced": "reduced an order that should keep its size",
    "cancelled": "cancelled an order that should live",
    "routed": "routed an order that should stay here",
    "routed_fill": "reported a fill at another venue that never was",
    "resting": "kept an order that should have left the book",
}
_FIELDS = {
    "ranked": "ranked an order at the wrong price",
    "displayed": "displayed an order at the wrong price",
    "shown": "showed the wrong part of a reserve order",
    "qty": "reported the wrong number of shares",
    "price": "reported the wrong price",
    "reason": "gave the wrong reason",
}


@dataclass
class _Live:
    order: Order
    open: int
    limit: int | None
    ending: str = "overfilled an order"  # what a trade is, once no share is open


def symptom_of(mismatch: Mismatch) -> str:
    if mismatch.fault is Fault.BREACH:
        return f"broke the guarantee {mismatch.guarantee}"
    if mismatch.fault is not Fault.DIVERGENCE:
        return _FAULTS[mismatch.fault]
    expected, actual = mismatch.expected, mismatch.actual
    return (
        _in_rejections(mismatch.commands[-1], expected, actual)
        or _in_trades(mismatch)
        or _in_reports(expected, actual)
    )


def _in_rejections(command: Command, expected: list[Event], actual: list[Event]) -> str | None:
    due, given = (
        [each for each in both if type(each) is m.Rejected] for both in (expected, actual)
    )
    what = _COMMANDS.get(command.TYPE, f"a {command.TYPE} command")
    if due and not given:
        return f"took {what} that must be rejected as {due[0].reason}"
    if given and not due:
        return f"rejected {what} that is valid"
    return f"rejected {what} for the wrong reason" if due != given else None


def _in_trades(mismatch: Mismatch) -> str | None:
    due = [each for each in mismatch.expected if type(each) is Trade]
    made = [each for each in mismatch.actual if type(each) is Trade]
    if due == made:
        return None
    right, wrong = next(pair for pair in zip_longest(due, made) if pair[0] != pair[1])
    orders, last = _orders_before_last(mismatch), mismatch.commands[-1]
    if forbidden := _forbidden(orders, last, made, wrong, right):
        return forbidden
    if wrong is None:
        return "stopped matching too soon" if made else "missed a trade"
    if right is None:
        posts = any(orders[id].order.post_only for id in (wrong.remover,) if id in orders)
        return "let a Post Only order remove" if posts else "traded where no trade is due"
    if (right.buy, right.sell) != (wrong.buy, wrong.sell):
        if right.price == wrong.price:
            return "filled orders at one price out of turn"
        return "passed over a better price"
    if right.price != wrong.price:
        incoming = orders.get(getattr(last, "id", right.remover))
        if incoming is not None and wrong.price == incoming.limit:
            return "traded at the incoming order's price"
        return "traded at the wrong price"
    if right.qty != wrong.qty:
        return f"traded too {'few' if wrong.qty < right.qty else 'many'} shares"
    return "named the wrong order as the remover"


def _forbidden(
    orders: dict[str, _Live],
    last: Command,
    made: list[Trade],
    wrong: Trade | None,
    right: Trade | None,
) -> str | None:
    """Trades that are wrong whatever else was due."""
    filled: Counter[str] = Counter()
    for trade in made:
        if trade.qty <= 0:
            return "reported a trade of no shares"
        for id in (trade.buy, trade.sell):
            if id not in orders:
                return "traded an order that was never entered"
            filled[id] += trade.qty
            if filled[id] > orders[id].open:
                return orders[id].ending
    if wrong is not None:
        buy, sell = orders[wrong.buy], orders[wrong.sell]
        if buy.order.side is not BUY or sell.order.side is BUY:
            return "mixed up the buyer and the seller"
        is_due = right is not None and (right.buy, right.sell) == (wrong.buy, wrong.sell)
        marked = buy.order.stp or sell.order.stp
        if marked and buy.order.user == sell.order.user and not is_due:
            return "let a firm trade with itself"
        for each in (buy, sell):
            if not each.order.discretion and not within(each.order.side, wrong.price, each.limit):
                return "traded beyond an order's limit"
    if isinstance(last, Order) and filled[last.id]:
        if last.tif is m.Tif.FOK and filled[last.id] < last.qty:
            return "filled only part of a FOK order"
        if right is None and filled[last.id] < min(last.min_qty or 0, last.qty):
            return "filled less than an order's minimum"
    return None


def _orders_before_last(mismatch: Mismatch) -> dict[str, _Live]:
    """Each order on the last command's symbol, as that command comes to match."""
    orders: dict[str, _Live] = {}
    symbol, last = mismatch.commands[-1].symbol, len(mismatch.commands) - 1
    for place, (command, events) in enumerate(
        zip(mismatch.commands, mismatch.answers, strict=True)
    ):
        if type(command) is m.Start:
            orders = {}
        elif command.symbol == symbol:
            is_rejected = bool(events) and type(events[0]) is m.Rejected
            if type(command) is Order and not is_rejected:
                orders[command.id] = _Live(command, command.qty, command.price)
            elif type(command) is Order and command.id not in orders:
                ending = "traded an order that must be rejected"
                orders[command.id] = _Live(command, 0, command.price, ending)
            is_replace = type(command) is m.Replace
            for event in events if place < last else events[:is_replace]:
                _note(orders, command, event)
    return orders


def _note(orders: dict[str, _Live], command: Command, event: Event) -> None:
    if type(event) is Trade:
        for id in {event.buy, event.sell} & orders.keys():
            orders[id].open -= event.qty
    elif (live := orders.get(getattr(event, "id", ""))) is None:
        return
    elif type(event) is m.Replaced:
        live.open, live.limit = event.qty, event.price
    elif type(event) is m.Reduced:
        live.open = event.qty
    elif type(event) is m.Cancelled:
        live.open = 0
        if event.reason is m.CancelReason.UNFILLED:
            live.ending = "let an order rest that must fill at once or be cancelled"
        elif type(command) is not m.Replace:
            live.ending = "traded a cancelled order"


def _in_reports(expected: list[Event], actual: list[Event]) -> str:
    if Counter(expected) == Counter(actual):
        is_book = all(type(each) is m.Resting for each in expected)
        return "queued orders out of turn" if is_book else "reported events in the wrong order"
    due, given = ({(e.TYPE, getattr(e, "id", "")): e for e in each} for each in (expected, actual))
    for keys, others, words in ((due, given, _MISSING), (given, due, _EXTRA)):
        for key in keys:
            if key not in others and key[0] in words:
                return words[key[0]]
    for key, event in due.items():
        for name, wording in _FIELDS.items():
            if getattr(event, name, None) != getattr(given.get(key), name, None):
                return wording
    return "reported the wrong events"
