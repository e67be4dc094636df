"""FIX messages to and from bytes."""

import re
from functools import lru_cache
from typing import Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.message import SOH, Fields, Message
from matchproof_conformance.fix.numbers import Garbled
from matchproof_conformance.formats.display import printable
from matchproof_messages import InputError

MAX_MESSAGE_LENGTH: Final = 2**16
_BEGINNING: Final = re.compile(rb"8=FIXT?\.\d\.\d\x019=(\d{1,20})\x01")
# Each gives the length of the next field, which is raw data.
_LENGTHS: Final = frozenset(
    {90, 93, 95, 212, 348, 350, 352, 354, 356, 358, 360, 362, 364, 445, 618, 621}
)
_DATA: Final = re.compile(rf"\x01(?:{'|'.join(map(str, _LENGTHS))})=(\d{{1,9}})\x01\d+=".encode())
_LONGEST_BEGINNING: Final = 40
_TRAILER_LENGTH: Final = len(b"10=000\x01")


class BadChecksum(Garbled):
    """One whole message, which has been passed over. The next can still be read."""


@lru_cache(maxsize=256)
def _layout(*numbers: int) -> str:
    return "".join(f"{tag}=%s{SOH}" for tag in numbers)


def written(fields: Fields) -> str:
    text = _layout(*fields) % (values := (*fields.values(),))
    if text.count(SOH) != len(values) or "" in values:
        tag = next(tag for tag, value in fields.items() if not value or SOH in value)
        raise InputError(f"FIX tag {tag} cannot be empty, or hold a field separator")
    return text


def framed(version: str, text: str) -> bytes:
    """Adds BeginString, the length and the checksum to fields that have been `written`."""
    body = text.encode()
    message = b"8=%b\x019=%d\x01%b" % (version.encode(), len(body), body)
    return b"%b10=%03d\x01" % (message, sum(message) % 256)


def encode(fields: Fields) -> bytes:
    rest = {tag: value for tag, value in fields.items() if tag != tags.BEGIN_STRING}
    return framed(fields[tags.BEGIN_STRING], written(rest))


class Decoder:
    """Cuts a stream into messages, and checks the length and the checksum of each."""

    def __init__(self, longest: int = MAX_MESSAGE_LENGTH) -> None:
        self._buffer, self._longest = bytearray(), longest

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def next(self) -> Fields | None:
        """None until a whole message has come."""
        frame = self._frame() if self._buffer else None
        if frame is None:
            return None
        message = Message(frame.decode(errors="replace"), keeps_order=True)
        fields = message.fields()
        if not _LENGTHS.isdisjoint(fields):
            for data in _DATA.finditer(bytes(frame)):  # which may hold the separator
                span = slice(data.end(), min(data.end() + int(data[1]), len(frame) - 1))
                frame[span] = frame[span].replace(b"\x01", b" ")
            message = Message(frame.decode(errors="replace"), keeps_order=True)
            fields = message.fields()
        if message.has_junk:
            raise Garbled("a message is not made of tag=value fields")
        if not fields.get(tags.MSG_TYPE):
            raise Garbled("a message has no MsgType (35)")
        return fields

    def _frame(self) -> bytearray | None:
        buffer = self._buffer
        beginning = _BEGINNING.match(buffer)
        if beginning is None:
            could_begin = b"8=FIX".startswith(buffer[:5]) and buffer.count(1) < 2
            if could_begin and len(buffer) < _LONGEST_BEGINNING:
                return None
            raise Garbled("a message does not begin with BeginString (8) and BodyLength (9)")
        if (length := int(beginning[1])) > self._longest:
            raise Garbled(f"a message is longer than {self._longest:,} bytes")
        end = beginning.end() + length
        if len(buffer) < end + _TRAILER_LENGTH:
            return None
        frame, trailer = buffer[:end], buffer[end - 1 : end + _TRAILER_LENGTH]
        if not trailer.startswith(b"\x0110="):
            raise Garbled("a message has the wrong BodyLength (9)")
        del buffer[: end + _TRAILER_LENGTH]
        if trailer != b"\x0110=%03d\x01" % (sum(frame) % 256):
            raise BadChecksum("a message has the wrong CheckSum (10)")
        return frame


def message_text(fields: Fields, without: frozenset[int] = frozenset()) -> str:
    """On one line, with `|` between fields and no password."""
    shown = {tag: "***" if tag in tags.SECRET else value for tag, value in fields.items()}
    return printable("|".join(f"{t}={value}" for t, value in shown.items() if t not in without))
