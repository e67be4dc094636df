"""Ways in which a log may tell of the required events, and still be right."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import zip_longest

from matchproof_conformance.formats.compare import Compare
from matchproof_messages import Cancelled, CancelReason, Command, Event, changed


def as_required(logged: list[Event], required: list[Event]) -> list[Event]:
    """The logged events, spelt as the required ones are wherever that changes no meaning."""
    if all(event.symbol is None for event in logged) and not any(map(_needs_symbol, required)):
        logged = [
            due if due and changed(due, symbol=None) == event else event
            for event, due in zip_longest(logged, required)
            if event is not None
        ]
    visible = Compare.EVENTS.visible  # in which a mass cancel's are in one order
    return required if visible(logged) == visible(required) else logged


def _needs_symbol(event: Event) -> bool:
    """Stored logs give none where a QDP period ends in another symbol, and nothing else did."""
    reasons = CancelReason.USER, CancelReason.EXPIRED
    return event.symbol is not None and isinstance(event, Cancelled) and event.reason in reasons


def by_symbol(command: Command, events: Iterable[Event]) -> dict[str, list[Event]]:
    """The command's own symbol is the first."""
    found: dict[str, list[Event]] = defaultdict(list, {command.symbol: []})
    for event in events:
        found[command.symbol if event.symbol is None else event.symbol].append(event)
    return found
