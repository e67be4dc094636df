"""The cases that have been drawn and not yet judged. The engine works on them while we draw."""

from collections import deque
from typing import NamedTuple

from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.scripts import Script
from matchproof_conformance.generate.cases import Case

# What is sent ahead is lost at a mismatch. So it is a small part of what has passed since the last.
_PASSED_FOR_ONE_AHEAD, _MOST_AHEAD = 4, 600  # commands


class Ready(NamedTuple):
    """A case, and the script that is to be sent for it."""

    judge: Judge
    case: Case
    script: Script
    turn: int | None  # None where a case is sent again


class Ahead:
    """Those that are `sent`, and after them the `unsent`, of which there is always one."""

    def __init__(self, first: Ready) -> None:
        self.sent, self.unsent = deque[Ready](), deque([first])
        self._owed = self._passed = 0  # commands

    def has_room(self, most: int) -> bool:
        """Whether to send the next, with no more than `most` commands under way."""
        allowed = min(most, _MOST_AHEAD, self._passed // _PASSED_FOR_ONE_AHEAD)
        return not self.sent or self._owed + len(self.unsent[0].script.commands) < allowed

    def send(self, ready: Ready) -> None:
        ready.judge.engine.send(ready.script.commands)
        self.sent.append(ready)
        self._owed += len(ready.script.commands)

    def oldest(self) -> Ready:
        ready = self.sent.popleft()
        self._owed -= len(ready.script.commands)
        self._passed += len(ready.script.commands)
        return ready

    def new_cases(self) -> list[Ready]:
        return [each for each in (*self.sent, *self.unsent) if each.turn is not None]
