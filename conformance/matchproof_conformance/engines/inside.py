"""A Python engine in this process, whose exceptions and endless waits become faults."""

import importlib
import inspect
import os
import pkgutil
import signal
import threading
import traceback
from collections.abc import Callable
from functools import lru_cache
from typing import Self

from matchproof_conformance.engines.connection import (
    LAUNCH_SECONDS,
    Applies,
    Connection,
    EngineFault,
    Fault,
    MakeEngine,
)
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_messages import Command, Event, Start

_TICK_SECONDS = 0.05
_FRAMES_SHOWN = 8


class _TimedOut(BaseException):
    """Not an `Exception`, which the engine might catch."""


class InsideEngine(Connection):
    """Makes a new engine at the first `start`, and again after each fault.

    The timeout needs a signal, so it works only on a POSIX main thread. A thread counts the ticks
    and sends it, which leaves the alarm clock to the user's test runner.
    """

    is_in_process = True

    def __init__(
        self, make_engine: MakeEngine, timeout: float, *, compare: Compare = Compare.EVENTS
    ) -> None:
        super().__init__(timeout, compare=compare)
        self._make_engine = make_engine
        self._engine: Applies | None = None
        self._left: float | None = None  # seconds, for the command in hand
        self._watch: threading.Thread | None = None
        self._closed = threading.Event()

    def __enter__(self) -> Self:
        on_main_thread = threading.current_thread() is threading.main_thread()
        if on_main_thread and hasattr(signal, "pthread_kill"):
            self._handler = signal.signal(signal.SIGVTALRM, self._tick)
            self._closed.clear()
            self._watch = threading.Thread(target=self._send_ticks, daemon=True)
            self._watch.start()
        return self

    def close(self) -> None:
        self._engine = self._left = None
        if self._watch is not None:
            self._closed.set()
            self._watch.join()
            self._watch = None
            signal.signal(signal.SIGVTALRM, self._handler)

    def _send_ticks(self) -> None:
        while not self._closed.wait(_TICK_SECONDS):
            if self._left is not None:
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGVTALRM)

    def _tick(self, *_: object) -> None:
        if self._left is not None:
            self._left -= _TICK_SECONDS
            if self._left < -_TICK_SECONDS:
                self._left = None
                raise _TimedOut

    def restart(self) -> None:
        self._engine = None
        self.abandon()

    def apply(self, command: Command) -> list[Event]:
        try:
            events = self._timed(command)
        except _TimedOut:
            self._engine = None
            raise EngineFault(Fault.HANG, f"no answer came within {self.timeout:g} s") from None
        finally:
            self._left = None
        for event in events:
            if not isinstance(event, Event):
                cause = f"the engine returned a {type(event).__name__} among its events"
                raise EngineFault(Fault.GARBLED, cause)
        return events

    def _timed(self, command: Command) -> list[Event]:
        __tracebackhide__ = True  # pytest then shows only the engine's own code
        if self._engine is None:
            assert isinstance(command, Start)
            self._left = max(self.timeout, LAUNCH_SECONDS)
            self._engine = made_by(self._make_engine, command.rulebook)
        try:
            self._left = self.timeout
            events = list(self._engine.apply(command))
            self._left = None
        except NotImplementedError as error:  # its error reply, after which it goes on
            self._left = None
            said = printable(str(error)[:500] or type(error).__name__)
            raise EngineFault(
                Fault.REFUSAL, f"the engine answered with an error: {said}"
            ) from error
        except (Exception, SystemExit) as error:
            self._left = self._engine = None
            raise EngineFault(Fault.CRASH, f"the engine {raised(error)}") from error
        return events


def raised(error: BaseException) -> str:
    """The exception, and below it the end of its traceback, less the frames that called it."""
    own = [
        each for each in traceback.extract_tb(error.__traceback__) if not _is_ours(each.filename)
    ]
    frames = traceback.format_list(own[-_FRAMES_SHOWN:])
    said = f"{type(error).__name__}: {error}"[:500]
    lines = [f"raised {said}", *"".join(frames).splitlines(), *[f"  {said}"] * bool(frames)]
    return "\n  ".join(map(printable, lines))


def _is_ours(file: str) -> bool:
    return file.startswith(
        (os.path.dirname(__file__), "<frozen ", pkgutil.__file__, importlib.__file__)
    )


def made_by(make_engine: Callable[..., Applies], rulebook: str) -> Applies:
    """An engine that knows one rulebook need not take its name."""
    return make_engine(rulebook) if _takes_a_name(make_engine) else make_engine()


@lru_cache(maxsize=16)
def _takes_a_name(make_engine: Callable[..., Applies]) -> bool:
    try:
        return bool(inspect.signature(make_engine).parameters)
    except ValueError:  # a compiled class has no signature
        return True
