"""The messages in a FIX log, in the forms that people save. No error quotes a line of it."""

import re
from collections.abc import Iterable, Iterator

from msgspec import Struct

from matchproof_conformance.fix.codec import MAX_MESSAGE_LENGTH, SOH, fields_in
from matchproof_conformance.formats.text import Line
from matchproof_messages import InputError

_SEPARATORS = r"\x01|\^A|\\(?:x01|u0001|001)|<SOH>|\u2401|\u263a| ?[|;] ?|\t"
# With no BeginString, a message is known by its MsgType and the field after it.
_BEGINNING = re.compile(
    rf"8=FIXT?\.\d\.\d(?P<first>{_SEPARATORS}|[ ,^])\d{{1,9}}="
    rf"|(?<![\w.])35=\w{{1,2}}(?P<later>{_SEPARATORS})\d{{1,9}}=",
    re.ASCII,
)
_NAMES_A_SESSION = re.compile(r"FIXT?\.[145]\.\d")
_OUR_OWN_LOG = re.compile(r'\s*\{\s*"(command|events|type)"\s*:\s*([\[{]|"(start|order)")', re.I)
_LAST_FIELD = re.compile(r"(?<![0-9])[0-9]{1,9}=[^=]*$")
_PADDING = re.compile(r"\s*\x01\s*")
_CLOSERS = {"(": ")", "[": "]", "<": ">", '"': '"', "'": "'"}


class LogError(InputError):
    """A log that cannot be read on from this line."""

    def __init__(self, line: int, cause: object) -> None:
        super().__init__(str(cause))
        self.line = line


class Entry(Struct, gc=False):
    row: int  # counts messages from 1
    line: int
    fields: dict[int, str]  # of a repeated tag, the first value


def looks_like_fix(line: str) -> bool:
    is_fix = _BEGINNING.search(line) or _NAMES_A_SESSION.search(line)
    return bool(is_fix) and not _OUR_OWN_LOG.match(line)


def entries(lines: Iterable[Line]) -> Iterator[Entry]:
    """A line with no message, such as a logger's own, is passed over. A capture has many on one."""
    row, was_closed = 0, False
    for number, line in lines:
        if (found := _BEGINNING.search(line)) is None:
            continue
        first, later = found.groups()
        start = found.start() if first else _first_field(line, found.start(), later)
        separator, closer = first or later, _CLOSERS.get(line[start - 1 : start])
        while True:
            if (end := _end_of(line, start, separator)) - start > MAX_MESSAGE_LENGTH:
                limit = f"{MAX_MESSAGE_LENGTH:,} characters"
                raise LogError(number, f"a FIX message is longer than {limit}")
            fields = _fields(line[start:end], separator, closer)
            if was_closed and 10 not in fields and 9 in fields:
                raise LogError(number, "the message is cut short: it has no CheckSum (10)")
            if not fields.get(35):
                raise LogError(number, "the message has no MsgType (35)")
            row, was_closed = row + 1, 10 in fields
            yield Entry(row, number, fields)
            found = _BEGINNING.search(line, end) if end + 1 < len(line) else None
            if found is None or not found["first"]:
                break
            start, separator = found.start(), found["first"]


def _first_field(line: str, message_type: int, separator: str) -> int:
    """Where the message begins, if other fields stand before its MsgType."""
    start = message_type
    while line.endswith(separator, 0, start) and message_type - start < MAX_MESSAGE_LENGTH:
        end = start - len(separator)
        piece = line.rfind(separator, 0, end)
        piece = 0 if piece < 0 else piece + len(separator)
        if (field := _LAST_FIELD.search(line, max(piece, end - 300), end)) is None:
            break
        start = field.start()
    return start


def _end_of(line: str, start: int, separator: str) -> int:
    """After the checksum, or else before the next message, or else at the end of the line."""
    limit = start + MAX_MESSAGE_LENGTH + 1
    checksum = line.find(separator + "10=", start, limit)
    next_one = line.find(separator + "8=FIX", start, limit if checksum < 0 else checksum)
    if next_one >= 0:
        return next_one + len(separator)
    return len(line) if checksum < 0 else checksum + len(separator) + 6


def _fields(text: str, separator: str, closer: str | None) -> dict[int, str]:
    """A piece with no tag is the rest of some free text."""
    text = text.replace(separator.strip(" ") or separator, SOH)
    if closer and (end := text.find(closer, text.rfind(SOH))) > 0:
        text = text[:end]
    if " " in text or "\t" in text:
        text = _PADDING.sub(SOH, text)
    return fields_in(SOH + text.strip().rstrip(SOH))[0]
