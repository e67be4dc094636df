"""Commands put to the engine and to the spec, and whether the two agree."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from matchproof_conformance.engines.connection import CannotCarry, Connection, EngineFault, Fault
from matchproof_conformance.engines.showing import shown_text
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.fields import stated_fields
from matchproof_messages import Command, Event, InputError, Rejected, Start, Trade
from matchproof_messages.state import State
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.step import step

Commands: TypeAlias = tuple[Command, ...]


class Answers(NamedTuple):
    """The events of each command, as far as the first that got none."""

    events: tuple[list[Event], ...]
    fault: EngineFault | None = None

    def rejects(self, place: int) -> bool:
        return place < len(self.events) and any(type(e) is Rejected for e in self.events[place])

    @property
    def is_costly(self) -> bool:
        """The engine had to be started again."""
        return self.fault is not None and self.fault.fault in (Fault.CRASH, Fault.HANG)


@lru_cache(maxsize=4096)
def spec_answers(selection: Selection, commands: Commands) -> Answers:
    rules, state = selection.rules, State()
    events: list[list[Event]] = []
    for command in commands:
        try:
            state, caused = step(rules, state, command)
        except InputError as error:
            return Answers(tuple(events), EngineFault(Fault.REFUSAL, str(error)))
        events.append(caused)
    return Answers(tuple(events))


class Asker:
    """Asks each thing once. Every question begins with the same `start`."""

    def __init__(self, engine: Connection, start: Start, first_wait: float | None = None) -> None:
        """An adapter may meet what it does not know with silence. So a kind of command that it
        has never answered gets only `first_wait` seconds.
        """
        self.engine, self.start = engine, start
        self._waits = first_wait or engine.timeout, engine.timeout
        self._answered: set[tuple[str, ...]] = set()
        self.trades_only = False  # a rejection is still heard, if the engine's events can be read
        self._heard: dict[Commands, Answers] = {}

    def ask(self, commands: Commands) -> Answers:
        if commands not in self._heard:
            self._heard[commands] = self._asked(commands)
        return self._heard[commands]

    def compare_trades_only(self) -> None:
        self.trades_only = True
        self._heard = {asked: heard for asked, heard in self._heard.items() if heard.fault is None}

    def refusal_of(self, start: Start) -> EngineFault | None:
        try:
            self.engine.apply(start)
        except EngineFault as fault:
            return fault
        return None

    def _asked(self, commands: Commands) -> Answers:
        events: list[list[Event]] = []
        try:
            self.engine.apply(self.start)
            for command in commands:
                events.append(self._apply(command))
        except CannotCarry as error:
            return Answers(tuple(events), EngineFault(Fault.REFUSAL, str(error)))
        except EngineFault as fault:
            if (
                fault.fault is Fault.GARBLED
                and self.trades_only
                and self.engine.compare is not Compare.TRADES
            ):
                self.engine.compare = Compare.TRADES  # its other events are its own affair
                return self._asked(commands)
            return Answers(tuple(events), fault)
        return Answers(tuple(events))

    def _apply(self, command: Command) -> list[Event]:
        kind = command.TYPE, *stated_fields(command)
        is_known = kind in self._answered or not self._answered
        self.engine.timeout = self._waits[is_known]
        try:
            events = self.engine.apply(command)
        finally:
            self.engine.timeout = self._waits[True]
        self._answered.add(kind)
        return events

    def compared(self, events: Sequence[Event]) -> list[Event]:
        """What `conform` will look at."""
        kept = [each for each in events if type(each) is Trade or not self.trades_only]
        return self.engine.visible(kept)

    def written(self, events: Sequence[Event]) -> list[str]:
        """Without the fields that the engine has no way to show."""
        return [shown_text(each, self.engine) for each in self.compared(events)]

    def first_difference(self, selection: Selection, commands: Commands) -> int | None:
        """The place of the first command that the engine answers otherwise than the spec."""
        expected, actual = spec_answers(selection, commands), self.ask(commands)
        for place, events in enumerate(expected.events):
            if place == len(actual.events):
                return place
            if self.compared(events) != self.compared(actual.events[place]):
                return place
        return None

    def agrees(self, selection: Selection, commands: Commands) -> bool:
        return self.first_difference(selection, commands) is None
