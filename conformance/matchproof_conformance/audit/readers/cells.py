"""Numbers, ids and times in a table's cells, as feeds, spreadsheets and dataframes write them."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from itertools import repeat
from operator import mul
from typing import TypeVar
from unicodedata import normalize

import msgspec

from matchproof_conformance.audit.readers.table import Column
from matchproof_conformance.formats.display import excerpt
from matchproof_conformance.formats.fields import whole_number, wrong
from matchproof_messages import InputError, checks

K = TypeVar("K")
T = TypeVar("T")

SECOND = 10**9
DAY = 86_400 * SECOND
_MOST_REMEMBERED = 20_000
_EXACT_IN_A_FLOAT = 2**53
_SCIENTIFIC = re.compile(r"[0-9](?:\.([0-9]+))?[eE]([-+]?[0-9]{1,2})")
_FORMATTED = re.compile(r"[0-9]{1,3},[0-9]{3}\.[0-9]+|" + _SCIENTIFIC.pattern)
_THOUSANDS = re.compile(r"[0-9]{1,2},[0-9]{3}")
_TIME = re.compile(r"(?:([0-9]{1,2}):([0-5][0-9]):)?([0-9]{1,9})(?:[.,]([0-9]{0,30}))?")
_DATED = re.compile(
    r"(?:([0-9]{4})-([0-9]{2})-([0-9]{2})[T ]|0 days )"
    r"([0-9]{1,2}:[0-9:.,]+) ?(?:Z|UTC|[-+][0-9:]{4,5})?"
)
_PLAIN_IDS = re.compile(r"(?:(?:[1-9][0-9]{0,19}+|0),)*+")
_PLAIN_SECONDS = re.compile(r"(?:(?:[1-9][0-9]{0,4}+|0)(?:\.[0-9]{1,9}+)?+,)*+")
_PLAIN_STAMPS = re.compile(r"(?:[-0-9]{10}[T ][0-9:]{8}\.[0-9]{9}(?:Z|[-+][0-9:]{5})?+,)*+")


class Remembered(dict[K, T]):
    """A reader of cells that reads each spelling once. Most columns hold few."""

    def __init__(self, read: Callable[[K], T]) -> None:
        self._read = read

    def __missing__(self, cell: K) -> T:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        value = self[cell] = self._read(cell)
        return value

    def column(self, cells: Iterable[K]) -> list[T]:
        return [*map(self.__getitem__, cells)]


def all_match(pattern: re.Pattern[str], cells: Column) -> bool:
    """The pattern is of cells that are each followed by a comma."""
    text = ",".join(cells) + ","
    return pattern.fullmatch(text) is not None and text.count(",") == len(cells)


def whole(name: str, text: str) -> int:
    return whole_number(name, text.replace("\u2212", "-"))


def shares(text: str) -> int:
    return checks.shares("size", whole("size", text))


def symbol(text: str) -> str:
    return checks.text("symbol", normalize("NFKC", text).strip().upper())


def in_full(name: str, text: str) -> int:
    """A whole number that must not have lost a digit."""
    number = whole(name, text)
    parts = _SCIENTIFIC.fullmatch(text.strip())
    is_cut = parts is not None and len(parts[1] or "") < int(parts[2])
    if is_cut or (parts is not None and number > _EXACT_IN_A_FLOAT):
        raise wrong(name, "written in full (a spreadsheet may have rounded it)", text)
    return number


def ids(cells: Column) -> Column:
    return cells if all_match(_PLAIN_IDS, cells) else [str(in_full("order id", c)) for c in cells]


def _plain(number: str) -> str:
    """`34,200.5` or `3.42005E+04`, as a spreadsheet writes them, in plain digits."""
    return format(Decimal(number.replace(",", "")), "f") if _FORMATTED.fullmatch(number) else number


def time_ns(text: str, delimiter: str = ",") -> int:
    """Seconds after midnight, a time of day, or a date and time. A time zone is passed over."""
    written, days = text.strip(), 0
    if dated := _DATED.fullmatch(written):
        *day, written = dated.groups()
        try:
            days = (date(*map(int, day)) - date(1970, 1, 1)).days if day[0] else 0
        except ValueError:
            raise wrong("time", "a real date", text) from None
    elif _THOUSANDS.fullmatch(written):
        if delimiter != ",":
            raise InputError(f"time {excerpt(text)} is ambiguous: is the comma a decimal point?")
        written = written.replace(",", "")
    if (parts := _TIME.fullmatch(written) or _TIME.fullmatch(_plain(written))) is None:
        raise wrong("time", "seconds after midnight, or as 2021-04-12 09:30:00.1", text)
    hours, minutes, seconds, fraction = parts.groups("")
    # LOBSTER's own files carry a float's noise past the ninth decimal.
    nanoseconds = (int(fraction[:10].ljust(10, "0")) + 5) // 10
    clock = (int(hours or 0) * 60 + int(minutes or 0)) * 60 + int(seconds)
    return days * DAY + clock * SECOND + nanoseconds


_WHOLE_SECONDS = Remembered(time_ns)


def times_ns(cells: Column, delimiter: str) -> list[int]:
    if all_match(_PLAIN_STAMPS, cells):
        return [_WHOLE_SECONDS[cell[:19]] + int(cell[20:29]) for cell in cells]
    if all_match(_PLAIN_SECONDS, cells):  # of 14 digits at most, which a float holds exactly
        seconds = msgspec.convert(cells, list[float], strict=False)
        return [*map(float.__round__, map(mul, seconds, repeat(1e9)))]
    if len(cells) > 8:  # one odd cell should not slow its neighbours
        half = len(cells) // 2
        return times_ns(cells[:half], delimiter) + times_ns(cells[half:], delimiter)
    return [time_ns(cell, delimiter) for cell in cells]
