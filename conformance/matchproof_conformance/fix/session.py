"""The FIX session layer, for either end: sequence numbers, resends, rejects and logout.

It touches no socket. Its owner gives it each message that comes, and a way to write.
"""

import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple, NoReturn

from msgspec import Struct

from matchproof_conformance.engines.connection import EngineFault, Fault
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import framed, written
from matchproof_conformance.fix.header import WRONG_VALUE, Objection, objection_to, timestamp
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.numbers import Garbled, whole
from matchproof_conformance.formats.display import printable

_LONGEST_TEXT = 200
_OPTIONAL_HEADER = tags.ROUTING | tags.ON_BEHALF


class LinkLost(EngineFault):
    """The connection is over: it was dropped, ended or garbled."""


class LoggedOut(LinkLost):
    """And the other end has been sent a logout."""


class Role(NamedTuple):
    peer: str  # what an error calls the other end
    kept: int  # messages, to send again if asked
    most_waiting: int  # messages that have come, and are not yet dealt with
    is_strict: bool  # or else a message with a wrong header is rejected, and still read


class _Sent(Struct, gc=False):
    number: int
    kind: str
    time: str
    body: str


class Session:
    """`take` puts the other end's messages into `inbox` in sequence, less the session's own.

    It outlasts a connection. What is sent while `write` is None waits to be asked for.
    """

    def __init__(self, role: Role, header: Fields, next_out: int = 1) -> None:
        self._role, self.header = role, header
        self._version = header[tags.BEGIN_STRING]
        self._names = written({t: value for t, value in header.items() if t != tags.BEGIN_STRING})
        self.next_out, self.next_in = next_out, 1
        self.closes_range = False  # of the messages that it asks for again
        self.inbox: deque[Fields] = deque()
        self.objection: Objection | None = None  # the latest
        self.last_sent = time.monotonic()
        self._sent: deque[_Sent] = deque(maxlen=role.kept)
        self._written_up_to = 0
        self.connect(None)

    def connect(self, write: Callable[[bytes], None] | None) -> None:
        self._write = write
        self._early: dict[int, Fields] = {}  # come ahead of a gap
        self._asked_up_to = 0
        self.inbox.clear()

    def reset(self) -> list[tuple[str, str]]:
        """Both ends count from 1 again. Gives what was never written, for `send_text`."""
        missed = [
            (each.kind, each.body) for each in self._sent if each.number > self._written_up_to
        ]
        self.next_out, self.next_in, self._written_up_to = 1, 1, 0
        self._sent.clear()
        return missed

    def send(self, kind: str, body: Fields) -> int:
        """Returns the message's sequence number."""
        if not _OPTIONAL_HEADER.isdisjoint(body):
            first = {tag: value for tag, value in body.items() if tag in tags.ON_BEHALF}
            body = first | {tag: value for tag, value in body.items() if tag not in self.header}
        return self.send_text(kind, written(body))

    def send_text(self, kind: str, body: str) -> int:
        number, now = self.next_out, timestamp()
        self.next_out += 1
        if kind not in tags.NEVER_RESENT:
            self._sent.append(_Sent(number, kind, now, body))
        if self._write is not None:
            self._written_up_to = number
        self._put(kind, number, now, body)
        return number

    def _put(self, kind: str, number: int, now: str, body: str) -> None:
        if self._write is not None:
            text = f"35={kind}\x01{self._names}34={number}\x0152={now}\x01{body}"
            self._write(framed(self._version, text))
            self.last_sent = time.monotonic()

    def take(self, message: Fields) -> None:
        """Raises `LinkLost` if the message ends the connection."""
        kind, number = message[tags.MSG_TYPE], self.next_in
        if message.get(tags.MSG_SEQ_NUM) != str(number):
            number = self.number_in(message, tags.MSG_SEQ_NUM)
        if (objection := objection_to(message, self.header)) and kind != tags.LOGOUT:
            self.reject(message, objection)
            if self._role.is_strict and objection.ends_session:
                self.next_in += number == self.next_in
                self.log_out(objection.text)
            if self._role.is_strict:  # it has only used up its number
                kind = tags.HEARTBEAT
                message = {
                    tags.MSG_TYPE: kind,
                    tags.POSS_DUP_FLAG: message.get(tags.POSS_DUP_FLAG, ""),
                }
        if kind == tags.LOGOUT:
            self.next_in += number == self.next_in
            self.send(tags.LOGOUT, {})
            raise LoggedOut(Fault.CRASH, f"{self._role.peer} logged out{text_of(message)}")
        if kind == tags.RESEND_REQUEST and number >= self.next_in and number not in self._early:
            self._resend(message)  # at once, or each side would wait for the other
        if kind == tags.SEQUENCE_RESET and message.get(tags.GAP_FILL_FLAG) != "Y":
            self._move_on(message)
        elif number == self.next_in:
            self.next_in += 1
            self._deal_with(message)
        elif number > self.next_in:
            self._early[number] = message
        elif message.get(tags.POSS_DUP_FLAG) != "Y":
            self.log_out(f"MsgSeqNum (34) is {number} where {self.next_in} was expected")
        elif kind == tags.SEQUENCE_RESET:
            self._skip_to(self.number_in(message, tags.NEW_SEQ_NO))
        while self.next_in in self._early:
            self.next_in += 1
            self._deal_with(self._early.pop(self.next_in - 1))
        if len(self._early) + len(self.inbox) > self._role.most_waiting:
            self.log_out(f"backlog is over {self._role.most_waiting:,} messages")
        if self._early and self.next_in > self._asked_up_to:
            self.ask_again()

    def ask_again(self) -> None:
        """For the message that is due, and any others up to the first that came early."""
        self._asked_up_to = min(self._early, default=self.next_in + 1) - 1
        last = self._asked_up_to if self.closes_range else 0
        wanted = {tags.BEGIN_SEQ_NO: str(self.next_in), tags.END_SEQ_NO: str(last)}
        self.send(tags.RESEND_REQUEST, wanted)

    def reject(self, message: Fields, objection: Objection) -> None:
        self.objection = objection
        if objection.tag != tags.BEGIN_STRING:  # which the other end could not read
            body = {
                tags.REF_SEQ_NUM: str(self.number_in(message, tags.MSG_SEQ_NUM)),
                tags.REF_TAG_ID: str(objection.tag),
                tags.REF_MSG_TYPE: message[tags.MSG_TYPE],
                tags.SESSION_REJECT_REASON: objection.reason,
                tags.TEXT: objection.text,
            }
            self.send(tags.REJECT, body)

    def log_out(self, cause: str) -> NoReturn:
        self.send(tags.LOGOUT, {tags.TEXT: cause})
        raise LoggedOut(Fault.GARBLED, f"{self._role.peer}'s {cause}")

    def _deal_with(self, message: Fields) -> None:
        kind = message[tags.MSG_TYPE]
        if kind == tags.TEST_REQUEST:
            self.send(tags.HEARTBEAT, {tags.TEST_REQ_ID: message.get(tags.TEST_REQ_ID) or "?"})
        elif kind == tags.SEQUENCE_RESET:
            self._move_on(message)
        elif kind not in tags.NEVER_RESENT or tags.TEST_REQ_ID in message:
            self.inbox.append(message)

    def _move_on(self, reset: Fields) -> None:
        if (number := self.number_in(reset, tags.NEW_SEQ_NO)) >= self.next_in:
            self._skip_to(number)
        else:
            text = f"NewSeqNo (36) is {number}, which is below {self.next_in}"
            self.reject(reset, Objection(tags.NEW_SEQ_NO, WRONG_VALUE, text))

    def _skip_to(self, number: int) -> None:
        """A gap fill may cover messages that came after the gap. Those still count."""
        for passed in sorted(each for each in self._early if each < number):
            if (message := self._early.pop(passed))[tags.MSG_TYPE] != tags.SEQUENCE_RESET:
                self._deal_with(message)
        self.next_in = max(self.next_in, number)
        self._note_gap()

    def _resend(self, request: Fields) -> None:
        """What was kept goes again, as a possible duplicate. Gap fills stand for the rest."""
        first = max(self.number_in(request, tags.BEGIN_SEQ_NO), 1)
        last = self.number_in(request, tags.END_SEQ_NO)
        end = last + 1 if 0 < last < self.next_out else self.next_out
        for sent in [each for each in self._sent if first <= each.number < end]:
            self._fill_gap(first, sent.number)
            again = f"43=Y\x01122={sent.time}\x01{sent.body}"
            self._put(sent.kind, sent.number, timestamp(), again)
            first = sent.number + 1
        self._fill_gap(first, end)
        self._note_gap()

    def _fill_gap(self, first: int, following: int) -> None:
        if first < following:
            now = timestamp()
            body = f"43=Y\x01122={now}\x01123=Y\x0136={following}\x01"
            self._put(tags.SEQUENCE_RESET, first, now, body)

    def _note_gap(self) -> None:
        """A test request or its answer may have been lost in it, so whoever waits is told."""
        self.inbox.append({tags.MSG_TYPE: tags.SEQUENCE_RESET})

    def number_in(self, message: Fields, tag: int, default: int | None = None) -> int:
        peer = self._role.peer
        try:
            number = whole(message, tag)
        except Garbled as error:
            raise LinkLost(Fault.GARBLED, f"in {peer}'s message, {error}") from None
        if number is None and default is None:
            raise LinkLost(Fault.GARBLED, f"{peer} sent a message without tag {tag}")
        return number or default or 0


def text_of(message: Fields) -> str:
    """The other end's own words, to end a sentence with."""
    text = printable(message.get(tags.TEXT, "")[:_LONGEST_TEXT])
    tag = printable(message.get(tags.REF_TAG_ID, "")[:10])
    return (f": {text}" if text else "") + (f" (tag {tag})" if tag else "")
