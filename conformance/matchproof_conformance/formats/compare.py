"""How much of an engine's answers is compared."""

from enum import StrEnum

from matchproof_messages import Event, Trade


class Compare(StrEnum):
    EVENTS = "events"  # every event, and the book
    TRADES = "trades"
    GUARANTEES = "guarantees"  # no answer is expected, and the outside monitor judges

    def visible(self, events: list[Event]) -> list[Event]:
        """The part of one command's events that counts."""
        if self is Compare.TRADES:
            return [each for each in events if type(each) is Trade]
        return events
