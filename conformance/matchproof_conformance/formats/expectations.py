"""Whether a command's events are what a scenario expects."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from matchproof_conformance.formats.compare import Compare
from matchproof_messages import Event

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
        named = self.fields.items()
        return self.type == event.TYPE and all(getattr(event, k) == v for k, v in named)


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
    met = 0
    for event in events:
        if met < len(expected) and expected[met].matches(event):
            met += 1
        elif check is Check.EXACT or event.TYPE in MUST_BE_LISTED:
            return False
    return met == len(expected)
