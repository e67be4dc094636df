"""An engine in another process, spoken to over the line protocol."""

import shlex
import time
from collections.abc import Sequence

from matchproof_conformance.engines.connection import (
    DEFAULT_TIMEOUT,
    LAUNCH_SECONDS,
    Connection,
    EngineFault,
    Fault,
)
from matchproof_conformance.engines.process import GRACE_SECONDS, Process
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt, printable
from matchproof_conformance.formats.jsonl import ErrorReply, decode_reply, encode_command
from matchproof_messages import Command, Event, InputError

_SHORT_REPLY, _REPLIES_KEPT = 500, 20_000
_SECONDS_TO_CATCH_UP = 1.0  # on abandoned commands; past this, a new process is quicker
# To be woken for each reply would cost an engine more than its answer. So while many are owed, we
# read no more often than a very fast engine could give them all.
_FEW, _MANY, _SECONDS_A_REPLY = 20, 1_000, 2e-6
_FLUSH_HINT = "\nDoes it flush its output after each reply, and read its input a line at a time?"


class OutsideEngine(Connection):
    """Starts the program when it is first needed, and again after each fault.

    A program that has never answered at all is an `InputError`.
    """

    def __init__(
        self, command: str, timeout: float = DEFAULT_TIMEOUT, *, compare: Compare = Compare.EVENTS
    ) -> None:
        try:
            self._arguments = shlex.split(command)
        except ValueError as error:
            raise InputError(
                f"cannot read the engine command {excerpt(command)}: {error}"
            ) from None
        if not self._arguments:
            raise InputError("the engine command is empty")
        super().__init__(timeout, compare=compare)
        self.sends_ahead = True
        self._command = command
        self._process: Process | None = None
        self._owed = 0  # replies to commands that were sent ahead
        self._has_answered = self._is_warm = False  # any process; this one
        self._decoded: dict[bytes, list[Event]] = {}  # most replies have been seen before

    def restart(self) -> None:
        self._end(0 if self._owed else GRACE_SECONDS)

    def finish(self) -> None:
        try:
            if self._process is not None and not self._owed:
                self._process.finish(self.timeout)
        finally:
            self._end(grace=0)

    def _end(self, grace: float) -> None:
        process, self._process, self._owed = self._process, None, 0
        super().abandon()
        if process is not None:
            process.end(grace)

    def apply(self, command: Command) -> list[Event]:
        process = self._write([command])
        if not process.lines:
            self._wait(process)
        self._owed -= 1
        line = process.lines.popleft()
        if process.lines:
            extra = excerpt(process.lines[0].decode(errors="replace"))
            self._events_in(line)
            self._end(grace=0)
            raise EngineFault(Fault.GARBLED, f"one command got a second line of reply: {extra}")
        return self._events_in(line)

    def send(self, commands: Sequence[Command]) -> None:
        if self.sends_ahead:
            self._write(commands)
        else:
            super().send(commands)

    def receive(self) -> list[Event]:
        process = self._process
        if not self._owed or process is None:
            return super().receive()
        if not process.lines:
            self._wait(process)
        self._owed -= 1
        line = process.lines.popleft()
        events = self._decoded.get(line)
        if events is None:
            events = self._events_in(line)
            if len(line) <= _SHORT_REPLY:
                if len(self._decoded) >= _REPLIES_KEPT:
                    self._decoded.clear()
                self._decoded[line] = events
        return events

    def abandon(self) -> None:
        super().abandon()
        deadline = time.monotonic() + _SECONDS_TO_CATCH_UP
        try:
            while self._owed and self._process is not None:
                self._process.wait_for_line(deadline - time.monotonic())
                self._process.lines.popleft()
                self._owed -= 1
        except EngineFault:
            self._end(grace=0)

    def _write(self, commands: Sequence[Command]) -> Process:
        if self._process is None:
            try:
                self._process = Process(self._arguments)
            except (OSError, ValueError) as error:
                raise self._cannot_start(getattr(error, "strerror", None) or str(error)) from None
            self.launches += 1
            self._is_warm = False
        self._process.write("\n".join([*map(encode_command, commands), ""]).encode())
        self._owed += len(commands)
        return self._process

    def _wait(self, process: Process) -> None:
        if self._owed > _FEW:
            process.let_gather(min(self._owed, _MANY) * _SECONDS_A_REPLY)
        try:
            process.wait_for_line(
                self.timeout if self._is_warm else max(self.timeout, LAUNCH_SECONDS)
            )
        except EngineFault as error:
            self._end(grace=0)
            if self._has_answered or error.fault is Fault.GARBLED:
                raise
            hint = _FLUSH_HINT if error.fault is Fault.HANG else ""
            raise self._cannot_start(f"{error}{hint}") from None
        self._has_answered = self._is_warm = True

    def _events_in(self, line: bytes) -> list[Event]:
        try:
            return decode_reply(line, compare=self.compare)
        except ErrorReply as error:
            raise EngineFault(
                Fault.REFUSAL, f"the engine answered with an error: {error}"
            ) from None
        except InputError as error:
            self._end(grace=0)
            raise EngineFault(Fault.GARBLED, f"the reply cannot be read: {error}") from None

    def _cannot_start(self, cause: str) -> InputError:
        return InputError(f"the engine {printable(self._command)!r} did not start: {cause}")
