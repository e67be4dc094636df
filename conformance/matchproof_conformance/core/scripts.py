"""The side that is taken to be right: a case's commands, each with its expected answer."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Applies, Fault
from matchproof_invariants.drafted import invariant_of
from matchproof_invariants.monitor import Violation, broken, violations
from matchproof_messages import Book, Command, Event, Start
from matchproof_messages.state import State
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.versions import rulebook_for
from matchproof_spec.step import Trace, trace

LARGE = 1_000  # commands: in a longer case a `book` after each would be too slow


class Violated(Exception):
    """The spec broke one of its own invariants."""

    def __init__(self, events: list[Event], detail: str, clauses: tuple[str, ...]) -> None:
        super().__init__(detail)
        self.events, self.clauses = events, clauses

    def mismatch(self, commands: Sequence[Command], earlier: Sequence[list[Event]]) -> Mismatch:
        answers = [*earlier, self.events]
        sent = tuple(commands[: len(answers)])
        return Mismatch(Fault.VIOLATION, sent, self.events, [], str(self), self.clauses, answers)


class WatchedSpec:
    """The spec under rulebooks of the caller's making. If `monitored`, it may raise `Violated`."""

    def __init__(
        self, rulebook_for: Callable[[Start], Rulebook] = rulebook_for, *, monitored: bool = False
    ) -> None:
        self._rulebook_for, self.monitored = rulebook_for, monitored
        self.state = State()

    def apply(self, command: Command) -> list[Event]:
        if isinstance(command, Start):
            self._rules, self._start = self._rulebook_for(command), command
        before = self.state
        done = trace(self._rules, before, command)
        self.state = done.state
        if done.state is not before and not isinstance(command, Start):
            for found in self._violations(before, done):
                detail = f"{found.name}: {found.detail}"
                raise Violated(done.events, detail, tuple(found.clauses))
        return done.events

    def _violations(self, before: State, done: Trace) -> Iterable[Violation]:
        """A draft is always held to its own guarantees. `prove` says whether it keeps ours."""
        if own := self._rules.additions.guarantees:
            return broken(tuple(map(invariant_of, own)), self._rules, before, done)
        # Under the plain rulebook, so that what the monitor asks does not count as coverage.
        return violations(rulebook_for(self._start), before, done) if self.monitored else ()


def only_looks(command: Command) -> bool:
    return type(command) is Book and command.time is None


class Script(NamedTuple):
    """What is to be sent, with the right answer to each command."""

    commands: list[Command]
    answers: list[list[Event]]
    violation: Mismatch | None = None  # of the spec's own invariants, where the answers stop

    def without_looks(self) -> "Script":
        """The books are asked for only at the end.

        An engine may bring its orders up to date as it lists them, and go wrong when left alone.
        """
        last = max(place for place, each in enumerate(self.commands) if not only_looks(each))
        kept = [n for n, each in enumerate(self.commands) if n > last or not only_looks(each)]
        return Script([self.commands[n] for n in kept], [self.answers[n] for n in kept])


def script_of(
    model: Applies, commands: Sequence[Command], *, looking: bool = False, only_at_end: bool = False
) -> Script:
    """If `looking`, each command is followed by a `book` for every symbol in use."""
    sent = (
        _with_looks(commands, only_at_end or len(commands) > LARGE) if looking else list(commands)
    )
    answers: list[list[Event]] = []
    try:
        for command in sent:
            answers.append(model.apply(command))
    except Violated as violated:
        return Script(sent[: len(answers)], answers, violated.mismatch(sent, answers))
    return Script(sent, answers)


def _with_looks(commands: Sequence[Command], only_at_end: bool) -> list[Command]:
    sent: list[Command] = []
    books: dict[str, Book] = {}
    for command in commands:
        sent.append(command)
        if type(command) is Start:
            books = {}
            continue
        if command.symbol not in books:
            books[command.symbol] = Book(symbol=command.symbol)
        if not only_at_end:
            sent += books.values()
    return [*sent, *books.values()] if only_at_end else sent
