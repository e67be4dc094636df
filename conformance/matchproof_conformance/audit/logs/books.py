"""The books that a log is held to. They give each command's events, and can be put right.

Putting them right costs what the row involves, however deep the book is.
"""

from collections import deque
from collections.abc import Collection, Sequence

from matchproof_impl.snapshot import amend, restore, snapshot_of_part
from matchproof_messages import Command, Event
from matchproof_messages.state import State
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.step import step

_MOST_UNRUN = 100


class SpecBooks:
    """For a draft, which the engine does not know, and whose clauses may act on any order."""

    def __init__(self, rules: Rulebook) -> None:
        self._rules = rules
        self._before = self._state = State()

    def apply(self, command: Command) -> list[Event]:
        self._before = self._state
        self._state, events = step(self._rules, self._state, command)
        return events

    def skip(self) -> None:
        self._before = self._state

    def before_last(self, symbols: Sequence[str], ids: Collection[str] | None) -> State:
        return self._before

    def after_last(self, symbols: Sequence[str]) -> State:
        return self._state

    def amend(self, before: State, after: State, ids: Collection[str]) -> None:
        self._state = after


class EngineBooks:
    """Two engines. The second catches up from time to time, to a command short of the first."""

    def __init__(self, rules: Rulebook) -> None:
        self._ahead, self._behind = (restore(rules.parameters, State()) for _ in range(2))
        self._unrun: list[Command] = []  # by the second

    def apply(self, command: Command) -> list[Event]:
        if len(self._unrun) == _MOST_UNRUN:
            self.skip()
        events = self._ahead.apply(command)
        self._unrun.append(command)
        return events

    def skip(self) -> None:
        """Pass a command that is not to be run."""
        self._catch_up(len(self._unrun))

    def _catch_up(self, end: int) -> None:
        deque(map(self._behind.apply, self._unrun[:end]), maxlen=0)
        del self._unrun[:end]

    def before_last(self, symbols: Sequence[str], ids: Collection[str] | None) -> State:
        """The books that the last command could change, as they stood before it."""
        self._catch_up(-1)
        return snapshot_of_part(self._behind, symbols[0], ids, symbols)

    def after_last(self, symbols: Sequence[str]) -> State:
        return snapshot_of_part(self._ahead, symbols[0], None, symbols)

    def amend(self, before: State, after: State, ids: Collection[str]) -> None:
        """Have `after` stand in place of `before`, and of what the last command did to `ids`."""
        self.skip()
        for engine in (self._ahead, self._behind):
            amend(engine, before, after, ids)
