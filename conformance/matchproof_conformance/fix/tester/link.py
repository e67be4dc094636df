"""The tester's end of one logon: a session on a wire, kept alive while matchproof is busy."""

import threading
import time
from collections import Counter
from contextlib import suppress

from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import BadChecksum
from matchproof_conformance.fix.header import nanoseconds, objection_to
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.numbers import Garbled
from matchproof_conformance.fix.session import LinkLost, Role, Session
from matchproof_conformance.fix.tester.wire import Wire

# A wrong header is a finding, which can be shrunk only if the session goes on.
_TESTER = Role("the engine", kept=1000, most_waiting=200_000, is_strict=False)
_LOGOUT_SECONDS = 1.0
_IDLE_LOOK_SECONDS = 0.25
_MOST_ASKS = 10  # for one message, whose checksum is wrong each time


class Pace:
    """Spaces all messages evenly, over one logon or many."""

    def __init__(self, rate: float | None) -> None:
        self._interval, self._next = 1 / rate if rate else 0, 0.0

    def wait(self) -> bool:
        """Whether there is any rate to keep."""
        if self._interval:
            time.sleep(max(self._next - time.monotonic(), 0))
            self._next = time.monotonic() + self._interval
        return bool(self._interval)


class Link:
    """`receive` gives the engine's messages in sequence, and deals with the session's own."""

    def __init__(
        self, wire: Wire, header: Fields, pace: Pace, next_out: int, password: str | None
    ) -> None:
        self.wire, self._pace, self._password = wire, pace, password
        self.session = Session(_TESTER, header, next_out)
        self.session.connect(self._write)
        self.bad_checksums: Counter[int] = Counter()  # by the sequence number that was due
        self._heartbeat = self._lead_ns = 0  # of the engine's clock over ours
        self._lost: LinkLost | None = None
        self._turn, self._closed = threading.RLock(), threading.Event()

    def _write(self, data: bytes) -> None:
        self.wire.write(data)
        if self._pace.wait():
            self.wire.flush()

    def first_reply(self, deadline: float) -> Fields | None:
        try:
            return self._read(deadline)
        except BadChecksum as error:
            raise LinkLost(Fault.GARBLED, str(error)) from None

    def begin(self, logon: Fields, heartbeat: int, closes_range: bool) -> None:
        """Go on from the engine's logon. What it sent to earlier sessions is of no use here."""
        session = self.session
        session.next_in = session.number_in(logon, tags.MSG_SEQ_NUM) + 1
        expected = session.number_in(logon, tags.NEXT_EXPECTED_MSG_SEQ_NUM, 0)
        session.next_out, session.closes_range = max(session.next_out, expected), closes_range
        self._heartbeat = session.number_in(logon, tags.HEART_BT_INT, 0) or heartbeat
        self._logon_objection = objection_to(logon, session.header)
        with suppress(Garbled):
            self._lead_ns = (
                nanoseconds(logon, tags.SENDING_TIME) or time.time_ns()
            ) - time.time_ns()
        threading.Thread(target=self._keep_alive, daemon=True).start()

    def engines_time(self) -> int:
        return time.time_ns() + self._lead_ns

    def wrong_header(self) -> str | None:
        """What has been wrong with one since this was last asked, or else with the logon's."""
        latest, self.session.objection = self.session.objection, None
        if latest is not None:
            return f"in a message's header, {latest.text}"
        return self._logon_objection and f"in the logon's header, {self._logon_objection.text}"

    def send(self, kind: str, body: Fields) -> int:
        """Returns the message's sequence number."""
        with self._turn:
            if self._lost:
                raise self._lost
            return self.session.send(kind, body)

    def flush(self) -> None:
        with self._turn:
            self.wire.flush()

    def receive(self, deadline: float) -> Fields | None:
        """The next report, reject or answer to a test request. None if none has come by then."""
        inbox = self.session.inbox
        with self._turn:
            while not inbox:
                if self._lost:
                    raise self._lost
                if not self._attend(deadline) and time.monotonic() >= deadline:
                    break
                if time.monotonic() >= deadline + _LOGOUT_SECONDS:
                    break  # an engine that never stops talking
            return inbox.popleft() if inbox else None

    def _attend(self, deadline: float) -> bool:
        """Take in one message, if one comes before the deadline or our next heartbeat."""
        session = self.session
        try:
            if time.monotonic() >= session.last_sent + self._heartbeat:
                session.send(tags.HEARTBEAT, {})
            try:
                message = self._read(min(deadline, session.last_sent + self._heartbeat))
            except BadChecksum as error:
                self._ask_again(error)
                return True
            if message is not None:
                session.take(message)
        except LinkLost as error:
            self._lost = error
            return True
        return message is not None

    def _ask_again(self, error: BadChecksum) -> None:
        """At once, since no later message may come to show the gap."""
        self.bad_checksums[self.session.next_in] += 1
        if self.bad_checksums[self.session.next_in] > _MOST_ASKS:
            raise LinkLost(Fault.GARBLED, f"{error}, however often it is asked for")
        self.session.ask_again()

    def _keep_alive(self) -> None:
        while not self._closed.wait(_IDLE_LOOK_SECONDS):
            with self._turn:
                while not (self._closed.is_set() or self._lost) and self._attend(0):
                    pass

    def _read(self, deadline: float) -> Fields | None:
        message = self.wire.read(deadline)
        if message and self._password and self._password in message.get(tags.TEXT, ""):
            return {**message, tags.TEXT: message[tags.TEXT].replace(self._password, "***")}
        return message

    def close(self, *, politely: bool) -> None:
        self._closed.set()
        with self._turn:
            try:
                if politely and not self._lost:
                    self._log_out()
            finally:
                self.wire.close()

    def _log_out(self) -> None:
        deadline = time.monotonic() + _LOGOUT_SECONDS
        with suppress(LinkLost, BadChecksum):
            self.send(tags.LOGOUT, {})
            while time.monotonic() < deadline and (message := self._read(deadline)):
                if message[tags.MSG_TYPE] == tags.LOGOUT:
                    return
