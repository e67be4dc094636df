"""What went wrong between two sides, and where their events part."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from matchproof_conformance.engines.connection import Fault
from matchproof_messages import Command, Event, Start, Trade


class Mismatch(NamedTuple):
    """What went wrong at the last of the commands."""

    fault: Fault
    commands: tuple[Command, ...]
    expected: list[Event]  # as far as the engine can show them
    actual: list[Event]
    detail: str = ""
    clauses: tuple[str, ...] = ()  # behind a broken invariant
    answers: Sequence[list[Event]] = ()  # all the right events of each command
    guarantee: str = ""  # that the engine broke
    messages: tuple[str, ...] = ()  # as they went over the wire

    @property
    def start(self) -> Start:
        return next(each for each in reversed(self.commands) if isinstance(each, Start))

    @property
    def rows(self) -> list[tuple[Command, list[Event]]]:
        """The case as the engine answered it. It was right, as far as it shows, until the last."""
        return [*zip(self.commands, [*self.answers[:-1], self.actual], strict=True)]


class Difference(NamedTuple):
    """The first place at which two answers part. One of the two events may be absent."""

    position: int
    expected: Event | None
    actual: Event | None

    def wrong_fields(self) -> list[str]:
        expected, actual = self.expected, self.actual
        if expected is None or actual is None or type(expected) is not type(actual):
            return []
        return [n for n in expected.FIELDS if getattr(expected, n) != getattr(actual, n)]


def first_difference(expected: Sequence[Event], actual: Sequence[Event]) -> Difference | None:
    pairs = enumerate(zip_longest(expected, actual))
    return next((Difference(place, a, b) for place, (a, b) in pairs if a != b), None)


def trades_in(events: Sequence[Event]) -> list[Event]:
    return [event for event in events if isinstance(event, Trade)]


def ids_in(event: Event | None) -> tuple[str, ...]:
    """The orders that an event is about."""
    if isinstance(event, Trade):
        return (event.buy, event.sell)
    return () if event is None else (getattr(event, "id"),)  # noqa: B009 (every other has one)
