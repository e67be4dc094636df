"""What went wrong, in a trader's words. No id, price or size is named, so repeats read alike."""

from collections import Counter
from collections.abc import Callable

import matchproof_messages as m
from matchproof_conformance.core.mismatch import Mismatch, first_difference, ids_in, trades_in
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.compare import paired_by_id
from matchproof_messages import Command, Event, Trade

_FAULTS = {
    Fault.CRASH: "crashed",
    Fault.HANG: "gave no answer",
    Fault.GARBLED: "gave a reply that cannot be read",
    Fault.REFUSAL: "answered with an error",
    Fault.BAD_EXIT: "exited with an error at the end of its input",
    Fault.UNREPEATABLE: "does not repeat itself",
    Fault.MISREPORT: "reported figures that do not add up",
    Fault.VIOLATION: "the spec broke its own invariant",
}
_COMMANDS = {"order": "an order", "cancel": "a cancel", "replace": "a replace"}
_MISSING = {
    "accepted": "did not acknowledge an order",
    "parked": "did not park an order",
    "triggered": "did not trigger a stop order",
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
    "parked": "parked an order that should not wait",
    "triggered": "triggered a stop order that is not due",
    "posted": "posted an order that should not rest",
    "repriced": "re-priced an order that should stay",
    "replaced": "replaced an order that should not be",
    "reduced": "reduced an order that should keep its size",
    "cancelled": "cancelled an order that should live",
    "routed": "routed an order that should stay here",
    "routed_fill": "reported a fill at another venue that never was",
    "resting": "kept an order that should have left the book",
}
# How to know each, and the words for one that is missing, one too many, and two out of turn.
_CAUSES: tuple[tuple[Callable[[Event], bool], str, str, str], ...] = (
    (
        lambda event: type(event) is m.Cancelled and event.reason is m.CancelReason.EXPIRED,
        "did not expire an order",
        "expired an order too soon",
        "expired orders out of turn",
    ),
    (
        lambda event: type(event) is m.Triggered,
        "did not trigger a stop order",
        "triggered a stop order that is not due",
        "triggered stop orders out of turn",
    ),
)
_FIELDS = {
    "ranked": "ranked an order at the wrong price",
    "displayed": "displayed an order at the wrong price",
    "shown": "showed the wrong part of a reserve order",
    "qty": "reported the wrong number of shares",
    "price": "reported the wrong price",
    "reason": "gave the wrong reason",
    "symbol": "named the wrong symbol",
}


def symptom_of(mismatch: Mismatch) -> str:
    if mismatch.fault is Fault.BREACH:
        return f"broke the guarantee {mismatch.guarantee}"
    if mismatch.fault is not Fault.DIVERGENCE:
        return _FAULTS[mismatch.fault]
    expected, actual = mismatch.expected, mismatch.actual
    return (
        _in_causes(mismatch)
        or _in_rejections(mismatch.commands[-1], expected, actual)
        or _in_an_auction(expected, actual)
        or _in_trades(mismatch)
        or _in_reports(expected, actual)
    )


def _in_causes(mismatch: Mismatch) -> str | None:
    """An expiry or a trigger that is the first thing wrong. Wrong trades then follow from it."""
    expected, actual = mismatch.expected, mismatch.actual
    difference = first_difference(expected, actual)
    if difference is None:
        return None
    for is_cause, missing, extra, out_of_turn in _CAUSES:
        right, wrong = difference.expected, difference.actual
        due, given = ([_order(e) for e in each if is_cause(e)] for each in (expected, actual))
        if right is not None and is_cause(right) and _order(right) not in given:
            return None if right.fields()["id"] in _cancelled(actual) else missing
        if wrong is not None and is_cause(wrong) and _order(wrong) not in due:
            if wrong.fields()["id"] in _cancelled(expected):
                return None
            fate = _fate_of(mismatch, wrong)
            return f"{extra.split()[0]} an order that {fate}" if fate else extra
        if right and wrong and is_cause(right) and is_cause(wrong) and due != given:
            return out_of_turn
    return None


def _fate_of(mismatch: Mismatch, wrong: Event) -> str | None:
    """What earlier commands did to the order, if that is why it cannot expire or be triggered."""
    key = wrong.symbol or mismatch.commands[-1].symbol, wrong.fields()["id"]
    fate, shares = None, 0
    for command, events in zip(mismatch.commands[:-1], mismatch.answers, strict=False):
        for event in events:
            if key not in [(event.symbol or command.symbol, id) for id in ids_in(event)]:
                continue
            if isinstance(event, m.Accepted):
                fate, shares = None, 0
            elif isinstance(event, m.Posted | m.Replaced):
                shares = event.qty
            elif isinstance(event, m.Cancelled):
                fate = "had been cancelled"
            elif isinstance(event, m.Triggered) and isinstance(wrong, m.Triggered):
                fate = "had been triggered before"
            elif isinstance(event, Trade) and (shares := shares - event.qty) == 0:
                fate = "had been filled"
    return fate


def _order(event: Event) -> tuple[str | None, str]:
    return event.symbol, event.fields()["id"]


def _cancelled(events: list[Event]) -> set[str]:
    return {each.id for each in events if type(each) is m.Cancelled}


def _in_an_auction(expected: list[Event], actual: list[Event]) -> str | None:
    due, given = (
        [each for each in both if type(each) is Trade and each.remover is None]
        for both in (expected, actual)
    )
    if not (due and given) or due == given:
        return None
    if {each.price for each in due} != {each.price for each in given}:
        return "held an auction at the wrong price"
    if (lack := sum(each.qty for each in due) - sum(each.qty for each in given)) != 0:
        return f"traded too {'few' if lack > 0 else 'many'} shares in an auction"
    if paired_by_id(due) != paired_by_id(given):
        return "gave an auction's shares to the wrong orders"
    return "paired off an auction's orders out of turn"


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
    difference = first_difference(trades_in(mismatch.expected), trades_in(mismatch.actual))
    if difference is None:
        return None
    right, wrong = difference.expected, difference.actual
    if not isinstance(wrong, Trade):
        return "stopped matching too soon" if difference.position else "missed a trade"
    if not isinstance(right, Trade):
        return "traded where no trade is due"
    if (right.buy, right.sell) == (wrong.sell, wrong.buy):
        return "mixed up the buyer and the seller"
    if (right.buy, right.sell) != (wrong.buy, wrong.sell):
        if right.price == wrong.price:
            return "filled orders at one price out of turn"
        return "passed over a better price"
    if right.price != wrong.price:
        if wrong.price == getattr(mismatch.commands[-1], "price", None):
            return "traded at the incoming order's price"
        return "traded at the wrong price"
    if right.qty != wrong.qty:
        return f"traded too {'few' if wrong.qty < right.qty else 'many'} shares"
    return "named the wrong order as the remover"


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
