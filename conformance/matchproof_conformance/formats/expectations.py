"""Whether a command's events are what a scenario expects."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from itertools import chain, groupby, takewhile
from typing import Any, NamedTuple

from matchproof_conformance.formats.compare import (
    Compare,
    is_auction_trade,
    is_withdrawal,
    paired_by_id,
)
from matchproof_messages import Event, Trade

MUST_BE_LISTED = frozenset({"trade", "rejected", "resting"})


class Check(Enum):
    NONE = auto()  # the file has no `>` line
    LISTED = auto()  # trades, rejections and resting orders must be listed; others may be
    EXACT = auto()  # every event must be listed


class Expected(NamedTuple):
    """A `>` line: an event's type, and the fields that the line names."""

    type: str
    fields: Mapping[str, Any]

    @classmethod
    def of(cls, event: Event) -> "Expected":
        return cls(event.TYPE, event.stated())

    def matches(self, event: Event) -> bool:
        if self.type != event.TYPE:
            return False
        for name, value in self.fields.items():
            if getattr(event, name) != value:
                return False
        return True


def satisfied(
    expected: Sequence[Expected],
    events: Sequence[Event],
    check: Check = Check.LISTED,
    *,
    compare: Compare = Compare.EVENTS,
) -> bool:
    if check is Check.NONE:
        return True
    if compare is Compare.TRADES:
        expected = [each for each in expected if each.type == "trade"]
        events = [event for event in events if event.TYPE == "trade"]
        expected, events = _past_the_auction(expected, events)
    met = 0
    for is_unordered, run in groupby(events, is_withdrawal):
        given = [*run]
        for event in _as_listed(given, expected[met:]) if is_unordered else given:
            if met < len(expected) and expected[met].matches(event):
                met += 1
            elif check is Check.EXACT or event.TYPE in MUST_BE_LISTED:
                return False
    return met == len(expected)


def _as_listed(cancels: list[Event], expected: Sequence[Expected]) -> list[Event]:
    """A mass cancel's events, in the order of the lines that they meet, and then the others."""
    lines = [*takewhile(lambda each: each.type == "cancelled", expected[: len(cancels)])]
    left: dict[str, list[Event]] = {}
    for event in cancels:
        left.setdefault(event.fields()["id"], []).append(event)
    met: dict[int, Event] = {}
    claims = [("id" not in each.fields, -len(each.fields), n) for n, each in enumerate(lines)]
    for *_, place in sorted(claims):  # the line that says most has the first claim
        line = lines[place]
        among = [left.get(line.fields["id"], [])] if "id" in line.fields else left.values()
        for events in among:
            if (fit := next(filter(line.matches, events), None)) is not None:
                met[place] = events.pop(events.index(fit))
                break
    return [*map(met.__getitem__, sorted(met)), *chain(*left.values())]


def _past_the_auction(
    expected: Sequence[Expected], trades: Sequence[Event]
) -> tuple[Sequence[Expected], Sequence[Event]]:
    """Less an auction's trades, if the lines give each order the same shares in other pairs."""
    auction = [each for each in takewhile(is_auction_trade, trades) if type(each) is Trade]
    due, listed = sum(each.qty for each in auction), list[Event]()
    for line in expected if auction else ():
        if due <= 0 or any(line.fields.get(name) is None for name in ("buy", "sell", "qty")):
            break
        stated = {name: value for name, value in line.fields.items() if value is not None}
        listed.append(Trade.of(auction[0].stated() | stated))
        due -= line.fields["qty"]
    if listed and Compare.TRADES.visible(listed) == paired_by_id(auction):
        return expected[len(listed) :], trades[len(auction) :]
    return expected, trades
