"""One run of an engine's program: lines go in and lines come out, and no wait is endless."""

import os
import selectors
import signal
import subprocess
import time
from collections import deque
from contextlib import suppress
from typing import IO

from matchproof_conformance.engines.connection import EngineFault, Fault
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.text import MAX_LINE_LENGTH, TOO_LONG

GRACE_SECONDS = 0.5  # for a process to end by itself
_CHUNK = 2**16
# Its input closes when this process ends, however that comes about.
_WATCH = 'exec >/dev/null 2>&1; read _; kill -s KILL -- "-$0"'
_STDERR_KEPT = 2**13  # bytes, at each end
# A stack trace has its message last in Python, and first in Java, Go, Rust and Node.
_FIRST_LINES, _LAST_LINES, _LINE_WIDTH = 15, 25, 300


class Process:
    """Writes whenever there is room and reads whenever it waits, so a full pipe stops neither.

    The program runs in a process group of its own, which is killed whole at the end. A shell sees
    to that if this process is killed first.
    """

    def __init__(self, arguments: list[str]) -> None:
        pipe = subprocess.PIPE
        self._child = child = subprocess.Popen(
            arguments, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, start_new_session=True
        )
        self._watcher = subprocess.Popen(
            ["/bin/sh", "-c", _WATCH, str(child.pid)], stdin=pipe, start_new_session=True
        )
        assert child.stdin and child.stdout and child.stderr
        self._pipes: tuple[IO[bytes], ...] = (child.stdin, child.stdout, child.stderr)
        self._input, self._output, self._errors = (each.fileno() for each in self._pipes)
        os.set_blocking(self._input, False)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._output, selectors.EVENT_READ)
        self._selector.register(self._errors, selectors.EVENT_READ)
        self.lines: deque[bytes] = deque()  # that have been read, blank ones left out
        self._unwritten, self._unended = bytearray(), bytearray()
        self._waits_for_room, self._last_read = False, 0.0
        self._errors_since = self._errors_before = b""  # the latest request

    def write(self, requests: bytes) -> None:
        self._errors_before = (self._errors_before + self._errors_since)[-_STDERR_KEPT:]
        self._errors_since = b""
        self._unwritten += requests
        self._write_some()

    def _write_some(self) -> None:
        try:
            del self._unwritten[: os.write(self._input, self._unwritten[:_CHUNK])]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self._unwritten.clear()  # what it said before it ended is still to be read
        if self._unwritten and not self._waits_for_room:
            self._selector.register(self._input, selectors.EVENT_WRITE)
        elif self._waits_for_room and not self._unwritten:
            self._selector.unregister(self._input)
        self._waits_for_room = bool(self._unwritten)

    def let_gather(self, seconds: float) -> None:
        """Wait until so long has passed since the last read."""
        if (left := self._last_read + seconds - time.monotonic()) > 0:
            time.sleep(left)

    def wait_for_line(self, timeout: float) -> None:
        deadline = time.monotonic() + timeout
        while not self.lines:
            left = deadline - time.monotonic()
            # A child of the engine may hold the pipe open, so look for the engine's end as well.
            ready = [key.fd for key, _ in self._selector.select(min(left, GRACE_SECONDS))]
            if self._errors in ready:
                self._read_errors()
            if self._input in ready:
                self._write_some()
            if self._output in ready:
                self._read_output()
            elif not ready and self._child.poll():
                raise self._crash()
            if left <= 0 and not self.lines:
                what = "the reply had no line end" if self._unended.strip() else "no reply came"
                raise EngineFault(Fault.HANG, f"{what} within {timeout:g} s{self._stderr()}")

    def _read_output(self) -> None:
        chunk, self._last_read = os.read(self._output, _CHUNK), time.monotonic()
        if not chunk:
            raise self._crash()
        *ended, rest = chunk.split(b"\n")
        if ended:
            ended[0] = bytes(self._unended) + ended[0]
            self.lines += filter(bytes.strip, ended)
            self._unended.clear()
        self._unended += rest
        if len(self._unended) > MAX_LINE_LENGTH:
            raise EngineFault(Fault.GARBLED, f"the reply cannot be read: {TOO_LONG}")

    def _read_errors(self) -> None:
        if chunk := os.read(self._errors, _CHUNK):
            errors = self._errors_since + chunk
            self._errors_since = errors[:_STDERR_KEPT] + errors[_STDERR_KEPT:][-_STDERR_KEPT:]
        else:
            self._selector.unregister(self._errors)

    def _crash(self) -> EngineFault:
        # Go on reading, or a long stack trace would fill the pipe and keep the program alive.
        deadline = time.monotonic() + GRACE_SECONDS
        self._selector.unregister(self._output)
        while self._errors in self._selector.get_map() and time.monotonic() < deadline:
            if any(key.fd == self._errors for key, _ in self._selector.select(0.05)):
                self._read_errors()
        try:
            status = self._child.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            how = "closed its output"
        else:
            how = _ending(status)
        return EngineFault(Fault.CRASH, f"the engine {how}{self._stderr()}")

    def _stderr(self) -> str:
        """Both ends of what came since the latest request, or else the end of what came before."""
        recent = self._errors_since.strip()
        text = (recent or self._errors_before).decode(errors="replace")
        lines = [line.rstrip() for line in text.splitlines() if line.strip()]
        if not recent:
            lines = lines[-_LAST_LINES:]
        if len(lines) > _FIRST_LINES + _LAST_LINES:
            lines[_FIRST_LINES:-_LAST_LINES] = ["..."]
        shown = "".join(f"\n    {printable(line.expandtabs(4)[:_LINE_WIDTH])}" for line in lines)
        return f"; its standard error ends:{shown}" if shown else ""

    def finish(self, timeout: float) -> None:
        """Close its input, and raise if it then ends with an error. It need not end at all."""
        self._pipes[0].close()
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline:
            has_ended = self._child.poll() is not None
            ready = [key.fd for key, _ in self._selector.select(0 if has_ended else 0.01)]
            if self._errors in ready:
                self._read_errors()
            if self._output in ready and not os.read(self._output, _CHUNK):
                self._selector.unregister(self._output)
            if has_ended and self._errors not in ready:
                break
        if status := self._child.returncode:
            said = f"at the end of its input, the engine {_ending(status)}{self._stderr()}"
            raise EngineFault(Fault.BAD_EXIT, said)

    def end(self, grace: float) -> None:
        try:
            self._pipes[0].close()
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(grace)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._child.pid, signal.SIGKILL)
            self._watcher.kill()
            self._watcher.communicate()
            self._child.wait()
            self._selector.close()
            for pipe in self._pipes:
                pipe.close()


def _ending(status: int) -> str:
    return f"exited with status {status}" if status >= 0 else f"died of signal {-status}"
