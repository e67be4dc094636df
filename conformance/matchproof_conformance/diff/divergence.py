"""Two rulebooks given the same commands, and the commands on which they part."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from matchproof_conformance.core.mismatch import Difference, first_difference, trades_in
from matchproof_conformance.core.shrink import Case
from matchproof_messages import Book, Command, Event, InputError, Rejected, Start
from matchproof_messages.state import State
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.step import step

Both: TypeAlias = tuple[Rulebook, Rulebook]


class Divergence(NamedTuple):
    """The two agree on all but the last of these commands. A is the side that is `expected`."""

    case: Case  # from a `start`
    difference: Difference  # in its trades, or else its other events, or else the book it leaves
    is_in_book: bool


Attempt: TypeAlias = Divergence | None  # what came of one command


class BothBooks:
    """A command on which the two part is taken back, so that the case can go on."""

    def __init__(self, both: Both) -> None:
        self._both = both
        self.agreed: list[Command] = [Start(both[0].parameters.name)]
        self.states: tuple[State, ...] = (State(), State())
        self.events: list[Event] | None = None  # of the last command, if it was carried out

    def offer(self, command: Command) -> Attempt:
        self.events = None
        try:
            states, events = self._after(self.states, command)
        except InputError:  # such as a quote between ticks
            return None
        is_in_book = events[0] == events[1] and states[0].books != states[1].books
        shown = self._after(states, Book(symbol=command.symbol))[1] if is_in_book else events
        if difference := first_difference(*shown):
            if Rejected not in map(type, difference):
                difference = first_difference(*map(trades_in, shown)) or difference
            return Divergence((*self.agreed, command), difference, is_in_book)
        self.agreed.append(command)
        self.states, self.events = states, events[0]
        return None

    def _after(
        self, states: tuple[State, ...], command: Command
    ) -> tuple[tuple[State, ...], tuple[list[Event], ...]]:
        a, b = map(step, self._both, states, (command, command))
        return (a[0], b[0]), (a[1], b[1])


def attempts(both: Both, commands: Iterable[Command]) -> Iterator[Attempt]:
    return map(BothBooks(both).offer, commands)


def divergence_at_end(both: Both, case: Case) -> Attempt:
    """If the two take every command after the `start`, and agree on all but the last."""
    books = BothBooks(both)
    for command in case[1:-1]:
        books.offer(command)
        if books.events is None:
            return None
    return books.offer(case[-1]) if case[1:] else None
