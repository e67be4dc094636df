"""FIX messages to and from bytes, and the numbers in them."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import TypeAlias

from matchproof_conformance.fix import tags
from matchproof_conformance.formats.display import excerpt, printable
from matchproof_messages import InputError
from matchproof_messages.checks import MAX_PRICE, MAX_SHARES

Fields: TypeAlias = Mapping[int, str]  # in order; of a repeated tag, the first value

MAX_MESSAGE_LENGTH = 2**16
SOH = "\x01"
_BEGINNING = re.compile(rb"8=FIXT?\.\d\.\d\x019=(\d{1,20})\x01")
_FIELD = re.compile(r"\x01([0-9]{1,9})=([^\x01]*)")
# Each gives the length of the next field, which is raw data.
_LENGTHS = frozenset({90, 93, 95, 212, 348, 350, 352, 354, 356, 358, 360, 362, 364, 445, 618, 621})
_DATA = re.compile(rf"\x01(?:{'|'.join(map(str, _LENGTHS))})=(\d{{1,9}})\x01\d+=".encode())
_REMEMBERED = 10_000  # tags, sizes or prices: messages use the same ones again and again
_LONGEST_BEGINNING = 40
_TRAILER_LENGTH = len(b"10=000\x01")
_NUMBER = re.compile(r"[-+]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})([eE][-+]?\d{1,2})?", re.ASCII)
_FLOAT_NOISE = Decimal("0.001")  # of a millionth: 10.05 may be written 10.050000000000001


class Garbled(InputError):
    """A message or a value that FIX does not allow."""


class BadChecksum(Garbled):
    """One whole message, which has been passed over. The next can still be read."""


class _Tags(dict[str, int]):
    """From an SOH and digits to the number."""

    def __missing__(self, text: str) -> int:
        if not _FIELD.fullmatch(f"{text}="):
            raise ValueError
        if len(self) < _REMEMBERED:
            self[text] = int(text[1:])
        return int(text[1:])


_tag = _Tags().__getitem__


def fields_in(text: str) -> tuple[dict[int, str], bool]:
    """An SOH stands before each. Also says if any piece is no field, and so was passed over."""
    parts = text.replace(SOH, "=\x01").split("=")  # tag and value in turn, unless one is amiss
    try:
        fields = dict(zip(map(_tag, parts[1::2]), parts[2::2], strict=True))
        if len(fields) == text.count(SOH):
            return fields, False
    except ValueError:
        pass
    fields, pairs = {}, _FIELD.findall(text)
    for tag, value in pairs:
        fields.setdefault(int(tag), value)
    return fields, len(pairs) < text.count(SOH)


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
        fields, has_junk = fields_in(SOH + frame[:-1].decode(errors="replace"))
        if not _LENGTHS.isdisjoint(fields):
            for data in _DATA.finditer(bytes(frame)):  # which may hold the separator
                span = slice(data.end(), min(data.end() + int(data[1]), len(frame) - 1))
                frame[span] = frame[span].replace(b"\x01", b" ")
            fields, has_junk = fields_in(SOH + frame[:-1].decode(errors="replace"))
        if has_junk:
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


def number(fields: Fields, tag: int) -> Decimal | None:
    return _number(tag, text) if (text := fields.get(tag)) else None


def whole(fields: Fields, tag: int) -> int | None:
    """Shares, or a sequence number. `100.00` is 100."""
    return _whole(tag, text) if (text := fields.get(tag)) else None


def money(fields: Fields, tag: int) -> int | None:
    """In millionths of a dollar."""
    return _money(tag, text) if (text := fields.get(tag)) else None


def _number(tag: int, text: str) -> Decimal:
    if not _NUMBER.fullmatch(text):
        raise Garbled(f"tag {tag} is {excerpt(text)}, which is not a number")
    return Decimal(text)


@lru_cache(maxsize=_REMEMBERED)
def _whole(tag: int, text: str) -> int:
    if text.isascii() and text.isdigit() and len(text) < 12:
        return int(text)
    if abs(value := _number(tag, text)) > MAX_SHARES:
        raise Garbled(f"tag {tag} is {excerpt(text)}, which is past {MAX_SHARES:,}")
    if value != int(value):
        raise Garbled(f"tag {tag} is {excerpt(text)}, which is not a whole number")
    return int(value)


@lru_cache(maxsize=_REMEMBERED)
def _money(tag: int, text: str) -> int:
    exact = _number(tag, text).scaleb(6)
    if abs(millionths := round(exact)) > MAX_PRICE:
        raise Garbled(f"the price {tag}={text} is past ${MAX_PRICE // 10**6:,}")
    if abs(exact - millionths) > _FLOAT_NOISE:
        raise Garbled(f"the price {tag}={text} is finer than a millionth of a dollar")
    return millionths
