"""The spec run beside the engine, on every command of a record."""

from collections.abc import Iterator

from matchproof_conformance.audit.findings import Finding, Kind
from matchproof_impl.engine import Engine
from matchproof_impl.snapshot import restore
from matchproof_messages import Book, Command, Event, InputError
from matchproof_messages.state import State
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.step import step

_COMMANDS_BETWEEN_BOOKS = 100


def disagreement(
    row: int, line: int, command: Command, required: list[Event], engine: list[Event]
) -> Finding:
    summary = "matchproof's own engine disagrees with its spec; please report this"
    return Finding(Kind.DISAGREEMENT, row, line, summary, "", (), command, required, engine)


class CrossCheck:
    def __init__(self, selection: Selection) -> None:
        self.commands = 0
        self.begin(selection)

    def begin(self, selection: Selection) -> None:
        if selection.draft is not None:
            raise InputError("--cross-check needs a built-in rulebook: the engine knows no draft")
        self._rules, self._state = selection.rules, State()
        self._engine = Engine()
        self._engine.apply(selection.start)

    def check(self, row: int, line: int, command: Command) -> Iterator[Finding]:
        """Compare the events, and from time to time the whole book."""
        self.commands += 1
        yield from self._compare(row, line, command)
        if self.commands % _COMMANDS_BETWEEN_BOOKS == 0:
            yield from self._compare(row, line, Book(symbol=command.symbol))

    def _compare(self, row: int, line: int, command: Command) -> Iterator[Finding]:
        self._state, required = step(self._rules, self._state, command)
        if (events := self._engine.apply(command)) != required:
            yield disagreement(row, line, command, required, events)
            self._engine = restore(self._rules.parameters, self._state)
