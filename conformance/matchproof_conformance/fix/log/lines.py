"""The messages in a FIX log, in the forms that people save. No error quotes a line of it."""

import re
from collections.abc import Iterable, Iterator
from typing import Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import MAX_MESSAGE_LENGTH
from matchproof_conformance.fix.message import SOH, Message
from matchproof_conformance.formats.text import Line
from matchproof_messages import InputError

_SEPARATORS: Final = r"\x01|\^A|\\(?:x01|u0001|001)|<SOH>|\u2401|\u263a| ?[|;] ?|\t"
# With no BeginString, a message is known by its MsgType and the field after it.
_BEGINNING: Final = re.compile(
    rf"8=FIXT?\.\d\.\d(?P<first>{_SEPARATORS}|[ ,^])\d{{1,9}}="
    rf"|(?<![\w.])35=\w{{1,2}}(?P<later>{_SEPARATORS})\d{{1,9}}=",
    re.ASCII,
)
_NAMES_A_SESSION: Final = re.compile(r"FIXT?\.[145]\.\d")
_OUR_OWN_LOG: Final = re.compile(
    r'\s*\{\s*"(command|events|type)"\s*:\s*([\[{]|"(start|order)")', re.I
)
_LAST_FIELD: Final = re.compile(r"(?<![0-9])[0-9]{1,9}=[^=]*$")
_PADDING: Final = re.compile(r"\s*\x01\s*")
_CLOSERS: Final = {"(": ")", "[": "]", "<": ">", '"': '"', "'": "'"}


class LogError(InputError):
    """A log that cannot be read on from this line."""

    def __init__(self, line: int, cause: object) -> None:
        super().__init__(str(cause))
        self.line = line


class Unfit(LogError):
    """A log that cannot be judged even above this line."""


class Entry:
    direction: str = ""  # "SENDER>TARGET", once it has been put in order
    reverse: str = ""

    def __init__(self, row: int, line: int, message: Message) -> None:
        self.row = row  # counts messages from 1
        self.line, self.message = line, message
        self.type = message.text(tags.MSG_TYPE)
        self.sender = message.text(tags.SENDER_COMP_ID)
        self.target = message.text(tags.TARGET_COMP_ID)


def looks_like_fix(line: str) -> bool:
    is_fix = _BEGINNING.search(line) or _NAMES_A_SESSION.search(line)
    return bool(is_fix) and not _OUR_OWN_LOG.match(line)


def entries(lines: Iterable[Line]) -> Iterator[Entry]:
    """A line with no message, such as a logger's own, is passed over. A capture has many on one."""
    row, was_closed, finder = 0, False, _Finder()
    for number, line in lines:
        start = finder.first_in(line)
        closer = _CLOSERS.get(line[start - 1]) if start > 0 else None
        while start >= 0:
            if (end := finder.end_of(line, start)) - start > MAX_MESSAGE_LENGTH:
                limit = f"{MAX_MESSAGE_LENGTH:,} characters"
                raise LogError(number, f"a FIX message is longer than {limit}")
            row += 1
            entry = Entry(row, number, finder.message(line[start:end], closer))
            is_closed = entry.message.has(tags.CHECK_SUM)
            if was_closed and not is_closed and entry.message.has(tags.BODY_LENGTH):
                raise LogError(number, "the message is cut short: it has no CheckSum (10)")
            if not entry.type:
                raise LogError(number, "the message has no MsgType (35)")
            yield entry
            start, was_closed = finder.next_in(line, end), is_closed


class _Finder:
    """Finds messages in lines, and keeps the form of the last, which the next is likely to have."""

    def __init__(self) -> None:
        self._take_form("8=FIX.4.2\x019=", SOH)

    def _take_form(self, beginning: str, separator: str) -> None:
        self._beginning: str = beginning
        self._separator: str = separator
        self._mark: str = separator.strip(" ") or separator
        self._checksum: str = f"{separator}10="
        self._next_one: str = f"{separator}8=FIX"

    def first_in(self, line: str) -> int:
        """Where its first message begins, or -1."""
        start = line.find("8=FIX")
        if start >= 0 and line.find(self._beginning, start) == start:
            return start
        if (found := _BEGINNING.search(line)) is None:
            return -1
        self._take_form(found[0], found["first"] or found["later"])
        return (
            found.start() if found["first"] else _first_field(line, found.start(), found["later"])
        )

    def next_in(self, line: str, end: int) -> int:
        """Only one with a BeginString can follow another on its line."""
        found = _BEGINNING.search(line, end) if end + 1 < len(line) else None
        if found is None or not found["first"]:
            return -1
        self._take_form(found[0], found["first"])
        return found.start()

    def end_of(self, line: str, start: int) -> int:
        """After the checksum, or else before the next message, or else at the end of the line."""
        next_one = line.find(self._next_one, start)
        end = len(line) if next_one < 0 else next_one + len(self._separator)
        checksum = line.rfind(self._checksum, start, end)
        return end if checksum < 0 else checksum + len(self._checksum) + len("000")

    def message(self, text: str, closer: str | None) -> Message:
        """A piece with no tag is the rest of some free text."""
        if self._mark != SOH:
            text = text.replace(self._mark, SOH)
        if closer and (end := text.find(closer, text.rfind(SOH))) > 0:
            text = text[:end]
        if " " in text or "\t" in text:
            text = _PADDING.sub(SOH, text)
        return Message(text.strip())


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
