"""Ends a call of a draft's code that does not return, whether it loops or waits."""

import os
import signal
import sys
import threading
import time
import traceback
from dataclasses import dataclass
from types import FrameType

_TICK_SECONDS = 0.05  # ticks are counted, so a process that was suspended is not late
_GRACE_SECONDS = 3
_SIGNAL = getattr(signal, "SIGURG", None)  # it is ignored by default, and Windows has none
_exit = os._exit


class NeverReturns(BaseException):
    """It is no `Exception`, so that the draft's own `except` lets it by."""


@dataclass
class Call:
    path: str
    seconds: float
    thread: int
    waited: float = 0

    @property
    def is_late(self) -> bool:
        return self.waited > self.seconds

    def __str__(self) -> str:
        return f"this has not returned after {self.seconds:g} seconds"


class Watchdog:
    """A signal interrupts the main thread. Where that cannot be, or fails, the process ends."""

    def __init__(self) -> None:
        self.call: Call | None = None
        self._process = 0

    def watch(self, path: str, seconds: float) -> Call:
        if self._process != os.getpid():
            self._process = os.getpid()
            threading.Thread(target=self._tick, daemon=True).start()
            if _SIGNAL and threading.current_thread() is threading.main_thread():
                signal.signal(_SIGNAL, self._interrupt)
        self.call = Call(path, seconds, threading.get_ident())
        return self.call

    def _interrupt(self, _number: int, frame: FrameType | None) -> None:
        if self.call and self.call.is_late and line_in(self.call.path, frame):
            raise NeverReturns(str(self.call))

    def _tick(self) -> None:
        while True:
            time.sleep(_TICK_SECONDS)
            if (call := self.call) is None:
                continue
            call.waited += _TICK_SECONDS
            if call.waited > call.seconds + _GRACE_SECONDS:
                line = line_in(call.path, sys._current_frames().get(call.thread))
                os.write(2, f"matchproof: {call.path}{line}: {call}\n".encode(errors="replace"))
                _exit(2)
            if call.is_late and _SIGNAL and call.thread == threading.main_thread().ident:
                signal.pthread_kill(call.thread, _SIGNAL)


def line_in(path: str, frame: FrameType | None) -> str:
    """`:31`, the innermost line of that file in the stack, if any is."""
    frames = traceback.walk_stack(frame) if frame else ()
    return next((f":{line}" for each, line in frames if each.f_code.co_filename == path), "")


WATCHDOG = Watchdog()
