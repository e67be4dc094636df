"""Two rulebooks given the same commands, as far as the first command on which they part."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from matchproof_conformance.core.shrink import Case
from matchproof_messages import Command, Event, InputError, Rejected
from matchproof_messages.state import State
from matchproof_spec.driver.events import resting_orders
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.step import EMPTY, step

Both: TypeAlias = tuple[Rulebook, Rulebook]


class Outcome(NamedTuple):
    """What a user can see of one command."""

    events: list[Event]
    book: list[Event]
    is_error: bool = False

    @property
    def refusal(self) -> Rejected | None:
        return next((event for event in self.events if isinstance(event, Rejected)), None)


class Fork(NamedTuple):
    """A command with two outcomes. Each pair is in the order of the two rulebooks."""

    command: Command
    before: tuple[State, ...]
    outcomes: tuple[Outcome, ...]

    @property
    def refusal(self) -> Rejected | None:
        return self.outcomes[0].refusal or self.outcomes[1].refusal

    @property
    def kind(self) -> tuple[frozenset[str], ...]:
        """The clauses that each side cites. Forks of one kind mostly have one cause."""
        return tuple(frozenset(r for e in each.events for r in e.rules) for each in self.outcomes)


Attempt: TypeAlias = tuple[Case, Fork] | None  # a fork, with its command and those before it


def outcome_of(rules: Rulebook, state: State, command: Command) -> tuple[State, Outcome]:
    """A command that is an error, as a quote between ticks is, has no events."""
    try:
        after, events = step(rules, state, command)
    except InputError:
        return state, Outcome([], [], is_error=True)
    return after, Outcome(events, resting_orders(rules, after.books.get(command.symbol, EMPTY)))


class Abreast:
    """A command on which the two part is not carried out, so that they stay abreast."""

    def __init__(self, both: Both) -> None:
        self._both = both
        self._states: tuple[State, ...] = (State(), State())
        self.events: tuple[list[Event], ...] = ()  # of the last command; none after an error

    def state_of(self, side: int) -> Callable[[], State]:
        return lambda: self._states[side]

    def offer(self, command: Command) -> Fork | None:
        after_a, a = outcome_of(self._both[0], self._states[0], command)
        after_b, b = outcome_of(self._both[1], self._states[1], command)
        if a.is_error or b.is_error:
            self.events = ()
            return None
        # An order that both reject fares the same, whatever reasons they give.
        if a != b and not (a.refusal and b.refusal):
            return Fork(command, self._states, (a, b))
        self._states, self.events = (after_a, after_b), (a.events, b.events)
        return None


def fork_at_end(both: Both, commands: Sequence[Command]) -> Fork | None:
    """The fork, if the two agree on every command but the last."""
    abreast = Abreast(both)
    if any(abreast.offer(command) or not abreast.events for command in commands[:-1]):
        return None
    return abreast.offer(commands[-1])
