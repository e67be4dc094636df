"""The FIX session layer of an initiator: sequence numbers, heartbeats, resends and logout."""

import threading
import time
from collections import deque
from contextlib import suppress
from datetime import UTC, datetime

from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import Fields, Garbled, whole
from matchproof_conformance.fix.tester.wire import LinkLost, Wire
from matchproof_conformance.formats.display import printable

_REQUESTS_KEPT = 1000  # to send again if asked
_MOST_WAITING = 200_000  # messages
_LOGOUT_SECONDS = 1.0
_IDLE_LOOK_SECONDS = 0.25
_LONGEST_TEXT = 200


def timestamp() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


class Pace:
    """Spaces all messages evenly, over one logon or many."""

    def __init__(self, rate: float | None) -> None:
        self._interval, self._next = 1 / rate if rate else 0, 0.0

    def wait(self) -> None:
        if self._interval:
            time.sleep(max(self._next - time.monotonic(), 0))
            self._next = time.monotonic() + self._interval


class Session:
    """`receive` gives the engine's messages in sequence, and deals with the session's own."""

    def __init__(
        self, wire: Wire, header: Fields, pace: Pace, next_out: int, password: str | None
    ) -> None:
        self._wire, self._header, self._pace, self._password = wire, header, pace, password
        self.next_out = next_out
        self._next_in = self._asked_up_to = 0
        self._heartbeat, self._closes_range = 0, False
        self._last_sent = time.monotonic()
        self._requests: deque[Fields] = deque(maxlen=_REQUESTS_KEPT)
        self._early: dict[int, Fields] = {}  # come ahead of a gap
        self._inbox: deque[Fields] = deque()
        self._lost: LinkLost | None = None
        self._turn, self._closed = threading.RLock(), threading.Event()

    def first_reply(self, deadline: float) -> Fields | None:
        return self._read(deadline)

    def begin(self, logon: Fields, heartbeat: int, closes_range: bool) -> None:
        """Go on from the engine's logon. What it sent to earlier sessions is of no use here."""
        self._next_in = _number(logon, tags.MSG_SEQ_NUM) + 1
        self.next_out = max(self.next_out, _number(logon, tags.NEXT_EXPECTED_MSG_SEQ_NUM, 0))
        self._heartbeat = _number(logon, tags.HEART_BT_INT, 0) or heartbeat
        self._closes_range = closes_range
        threading.Thread(target=self._keep_alive, daemon=True).start()

    def send(self, kind: str, body: Fields) -> int:
        """Returns the message's sequence number."""
        with self._turn:
            if self._lost:
                raise self._lost
            number, self.next_out = self.next_out, self.next_out + 1
            message = self._write(kind, number, body)
            if kind in tags.REQUESTS:
                self._requests.append(message)
            return number

    def _write(self, kind: str, number: int, body: Fields, again: str | None = None) -> Fields:
        """`again` is the time at which it was first sent."""
        self._pace.wait()
        message = {**self._header, tags.MSG_TYPE: kind, tags.MSG_SEQ_NUM: str(number)}
        message[tags.SENDING_TIME] = timestamp()
        if again:
            message |= {tags.POSS_DUP_FLAG: "Y", tags.ORIG_SENDING_TIME: again}
        message |= {tag: value for tag, value in body.items() if tag in tags.ON_BEHALF}
        message |= {tag: value for tag, value in body.items() if tag not in message}
        self._wire.write(message)
        self._last_sent = time.monotonic()
        return message

    def receive(self, deadline: float) -> Fields | None:
        """The next report, reject or answer to a test request. None if none has come by then."""
        with self._turn:
            while not self._inbox:
                if self._lost:
                    raise self._lost
                if not self._attend(deadline) and time.monotonic() >= deadline:
                    break
                if time.monotonic() >= deadline + _LOGOUT_SECONDS:
                    break  # an engine that never stops talking
            return self._inbox.popleft() if self._inbox else None

    def _attend(self, deadline: float) -> bool:
        """Take in one message, if one comes before the deadline or our next heartbeat."""
        try:
            if time.monotonic() >= self._last_sent + self._heartbeat:
                self.send(tags.HEARTBEAT, {})
            message = self._read(min(deadline, self._last_sent + self._heartbeat))
            if message is not None:
                self._sequence(message)
        except LinkLost as error:
            self._lost = error
            return True
        return message is not None

    def _keep_alive(self) -> None:
        """While matchproof is busy, or waits for its own input."""
        while not self._closed.wait(_IDLE_LOOK_SECONDS):
            with self._turn:
                while not (self._closed.is_set() or self._lost) and self._attend(0):
                    pass

    def _read(self, deadline: float) -> Fields | None:
        message = self._wire.read(deadline)
        if message and self._password and self._password in message.get(tags.TEXT, ""):
            return {**message, tags.TEXT: message[tags.TEXT].replace(self._password, "***")}
        return message

    def _sequence(self, message: Fields) -> None:
        kind, number = message[tags.MSG_TYPE], _number(message, tags.MSG_SEQ_NUM)
        if kind == tags.LOGOUT:
            self.send(tags.LOGOUT, {})
            raise LinkLost(Fault.CRASH, f"the engine logged out{text_of(message)}")
        if kind == tags.RESEND_REQUEST and number >= self._next_in and number not in self._early:
            self._resend(message)  # at once, or each side would wait for the other
        if kind == tags.SEQUENCE_RESET and message.get(tags.GAP_FILL_FLAG) != "Y":
            self._skip_to(_number(message, tags.NEW_SEQ_NO))
        elif number >= self._next_in:
            self._early[number] = message
        elif message.get(tags.POSS_DUP_FLAG) != "Y":
            cause = f"MsgSeqNum (34) is {number} where {self._next_in} was due"
            self.send(tags.LOGOUT, {tags.TEXT: cause})
            raise LinkLost(Fault.GARBLED, f"the engine's {cause}")
        elif kind == tags.SEQUENCE_RESET:
            self._skip_to(_number(message, tags.NEW_SEQ_NO))
        while self._next_in in self._early:
            self._next_in += 1
            self._take(self._early.pop(self._next_in - 1))
        if len(self._early) + len(self._inbox) > _MOST_WAITING:
            raise LinkLost(
                Fault.GARBLED, f"the engine sent over {_MOST_WAITING:,} messages at once"
            )
        if self._early and self._next_in > self._asked_up_to:
            self._asked_up_to = min(self._early) - 1
            last = self._asked_up_to if self._closes_range else 0
            wanted = {tags.BEGIN_SEQ_NO: str(self._next_in), tags.END_SEQ_NO: str(last)}
            self.send(tags.RESEND_REQUEST, wanted)

    def _take(self, message: Fields) -> None:
        kind = message[tags.MSG_TYPE]
        if kind == tags.TEST_REQUEST:
            self.send(tags.HEARTBEAT, {tags.TEST_REQ_ID: message.get(tags.TEST_REQ_ID) or "?"})
        elif kind == tags.SEQUENCE_RESET:
            self._skip_to(_number(message, tags.NEW_SEQ_NO))
        elif kind in tags.REPORTS or (kind == tags.HEARTBEAT and tags.TEST_REQ_ID in message):
            self._inbox.append(message)

    def _skip_to(self, number: int) -> None:
        """A gap fill may cover messages that came after the gap. Those still count."""
        for passed in sorted(each for each in self._early if each < number):
            if (message := self._early.pop(passed))[tags.MSG_TYPE] != tags.SEQUENCE_RESET:
                self._take(message)
        self._next_in = max(self._next_in, number)
        self._note_gap()

    def _resend(self, request: Fields) -> None:
        """Orders go again, marked as possible duplicates. A gap fill stands for all else."""
        first, last = _number(request, tags.BEGIN_SEQ_NO), _number(request, tags.END_SEQ_NO)
        end = last + 1 if 0 < last < self.next_out else self.next_out
        kept = {int(each[tags.MSG_SEQ_NUM]): each for each in self._requests}
        for number in (*(each for each in kept if first <= each < end), end):
            if first < number:
                filling = {tags.GAP_FILL_FLAG: "Y", tags.NEW_SEQ_NO: str(number)}
                self._write(tags.SEQUENCE_RESET, first, filling, again=timestamp())
            if number < end:
                sent = kept[number]
                self._write(sent[tags.MSG_TYPE], number, sent, again=sent[tags.SENDING_TIME])
            first = number + 1
        self._note_gap()

    def _note_gap(self) -> None:
        """A test request or its answer may have been lost in it, so whoever waits is told."""
        self._inbox.append({tags.MSG_TYPE: tags.SEQUENCE_RESET})

    def close(self, *, politely: bool) -> None:
        self._closed.set()
        with self._turn:
            try:
                if politely and not self._lost:
                    self._log_out()
            finally:
                self._wire.close()

    def _log_out(self) -> None:
        deadline = time.monotonic() + _LOGOUT_SECONDS
        with suppress(LinkLost):
            self.send(tags.LOGOUT, {})
            while time.monotonic() < deadline and (message := self._read(deadline)):
                if message[tags.MSG_TYPE] == tags.LOGOUT:
                    return


def text_of(message: Fields) -> str:
    """The engine's own words, to end a sentence with."""
    text = printable(message.get(tags.TEXT, "")[:_LONGEST_TEXT])
    tag = printable(message.get(tags.REF_TAG_ID, "")[:10])
    return (f": {text}" if text else "") + (f" (tag {tag})" if tag else "")


def _number(message: Fields, tag: int, default: int | None = None) -> int:
    try:
        number = whole(message, tag)
    except Garbled as error:
        raise LinkLost(Fault.GARBLED, f"in the engine's message, {error}") from None
    if number is None and default is None:
        raise LinkLost(Fault.GARBLED, f"the engine sent a message without tag {tag}")
    return number or default or 0
