"""An outside engine outlives a shard, since it may take longer to start than a shard takes."""

import atexit
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from uuid import uuid4

from matchproof_conformance.engines.connection import UNPLACED, Connection, EngineFault
from matchproof_conformance.settings.search import Settings
from matchproof_messages import Command, Start

_COMMANDS_REMEMBERED = 20_000
_BURST, _SECONDS_FOR_BURST = 3, 2.0


class Kept:
    """An engine, and the latest cases that it was sent."""

    def __init__(self, engine: Connection) -> None:
        self.engine, self.name = engine, uuid4().hex
        self.history: deque[Sequence[Command]] = deque()
        self.takes_no_burst = self.is_finished = False
        self.longest_passed = 0  # of the cases, each of which is sent all at once
        self._remembered = 0

    def remember(self, case: Sequence[Command]) -> None:
        self.history.append(case)
        self._remembered += len(case)
        while self._remembered > _COMMANDS_REMEMBERED and len(self.history) > 1:
            self._remembered -= len(self.history.popleft())

    def forget(self) -> None:
        """The engine has been started afresh."""
        self.history.clear()
        self._remembered = 0

    def rewind(self) -> None:
        """Start it afresh, and bring it to where it was after those cases."""
        commands = [command for case in self.history for command in case]
        self.engine.restart()
        self.engine.send(commands)
        for _ in commands:
            try:
                self.engine.receive()
            except EngineFault as error:
                if error.fault in UNPLACED:
                    self.forget()
                    return

    def greet(self, start: Start, *, may_send_ahead: bool) -> None:
        """Wait for its first reply, and see whether it can take several commands at once."""
        engine, usual = self.engine, self.engine.timeout
        engine.sends_ahead &= may_send_ahead
        with suppress(EngineFault):  # the search will meet this again, and report it
            engine.apply(start)
            if engine.sends_ahead:
                engine.timeout = min(usual, _SECONDS_FOR_BURST)
                try:
                    engine.send([start] * _BURST)
                    for _ in range(_BURST):
                        engine.receive()
                except EngineFault:
                    engine.restart()
                    engine.timeout, engine.sends_ahead, self.takes_no_burst = usual, False, True
                    engine.apply(start)
                engine.timeout = usual
        for _ in range(1 + _BURST * engine.sends_ahead):
            self.remember([start])


_lock = threading.Lock()
_idle: list[tuple[str, Kept]] = []  # each with its campaign
_ended: set[str] = set()


@contextmanager
def borrowed(settings: Settings, campaign: str) -> Iterator[Kept]:
    """An engine that this process has kept for the campaign, or else a new one."""
    if (subject := settings.subject()).is_in_process:
        with subject as engine:
            yield Kept(engine)
        return
    with _lock:
        place = next((n for n, (owner, _) in enumerate(_idle) if owner == campaign), None)
        kept = Kept(subject) if place is None else _idle.pop(place)[1]
    stays = False
    try:
        if place is None:
            selection = settings.selections[0]
            start = Start(selection.start.rulebook, **settings.declared(selection))
            kept.greet(start, may_send_ahead=not settings.spec_judges)
        yield kept
        with _lock:
            if stays := bool(campaign) and campaign not in _ended and not kept.is_finished:
                _idle.append((campaign, kept))
    finally:
        if not stays:
            kept.engine.close()


def is_kept(campaign: str) -> bool:
    """Whether this process has an idle engine for the campaign."""
    with _lock:
        return any(owner == campaign for owner, _ in _idle)


@atexit.register
def release(campaign: str | None = None) -> None:
    """End the engines that this process has kept for a campaign, or for any."""
    with _lock:
        _ended.update([campaign] if campaign else [])
        ending = [each for each in _idle if campaign in (None, each[0])]
        _idle[:] = [each for each in _idle if each not in ending]
    for _, kept in ending:
        kept.engine.close()
