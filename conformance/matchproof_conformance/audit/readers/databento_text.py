"""Databento's CSV and JSON: prices fixed-point or in dollars, times in nanoseconds or as dates."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice, repeat
from typing import Any, TypeAlias, TypeVar

import msgspec

from matchproof_conformance.audit.feeds.records import Batches
from matchproof_conformance.audit.findings import RowError
from matchproof_conformance.audit.readers import cells, table
from matchproof_conformance.audit.readers.cells import Remembered
from matchproof_conformance.audit.readers.databento import (
    MBO,
    ODD_PRICE,
    SIDES,
    WRONG_SCHEMA,
    Message,
    book_name,
    millionths,
    translated,
)
from matchproof_conformance.audit.readers.table import Column, Layout
from matchproof_conformance.formats.fields import wrong
from matchproof_conformance.formats.jsonl import parse_object
from matchproof_conformance.formats.text import Line
from matchproof_messages import InputError, Side, price

# In Databento's own order, for a file that has lost its header.
_HEADER = (
    *("ts_recv", "ts_event", "rtype", "publisher_id", "instrument_id", "action", "side"),
    *("price", "size", "channel_id", "order_id", "flags", "ts_in_delta", "sequence"),
)
_NEEDED = ("ts_event", "action", "order_id", "size", "side", "price")
_OPTIONAL = ("flags", "publisher_id", "instrument_id", "symbol")
_NANOSECONDS = re.compile(r"(?:[0-9]{1,20}+,)*+")
_DOLLARS = re.compile(r"-?[0-9]{1,10}(?:\.[0-9]{1,9})?")  # as Databento writes them
_SMALLEST_FIXED = 100_000  # $0.0001

T = TypeVar("T")
# A cell of a column that has few spellings, and no digit to lose. JSON's need not be made text.
_Plain: TypeAlias = str | int | float | None


def _is_header(line: str) -> bool:
    names = table.names_in(table.first_cells(line))
    return len(names) >= len(_NEEDED) and ("tsevent" in names or "tsrecv" in names)


def _is_bare_row(line: str) -> bool:
    row = table.first_cells(line)
    return len(row) >= len(_HEADER) and row[2] == str(MBO) and row[5].isalpha()


def _is_json(line: str) -> bool:
    return line.lstrip().startswith("{") and '"ts_event"' in line and '"command"' not in line


def looks_like_a_row(line: str) -> bool:
    return _is_json(line) or _is_header(line) or _is_bare_row(line)


def _side(text: str) -> Side | None:
    if (letter := text.strip().upper() or "N") not in SIDES:
        raise wrong("side", "B, A or N", text)
    return SIDES[letter]


def _action(text: str) -> str:
    if len(letter := text.strip().upper()) != 1:
        raise wrong("action", "one letter", text)
    return letter


def _text(value: object) -> str:
    return "" if value is None else str(value)


def _remembered(read: Callable[[str], T]) -> Remembered[_Plain, T]:
    return Remembered(lambda value: read(_text(value)))


class _Converter:
    def __init__(self, delimiter: str, optional: Sequence[str]) -> None:
        self._delimiter, self._optional = delimiter, optional
        self._is_fixed: bool | None = None  # until a price shows
        self._actions, self._sides = _remembered(_action), _remembered(_side)
        self._sizes, self._prices = _remembered(cells.shares), _remembered(self._price)
        self._flags = _remembered(lambda text: cells.whole("flags", text))
        self._books = Remembered[Any, str](self._book)
        self._names: dict[tuple[int, int], str] = {}

    def __call__(
        self, rows: range, lines: Sequence[int], columns: list[Column]
    ) -> Iterable[Message]:
        given = dict(zip(self._optional, columns[len(_NEEDED) :], strict=True))
        times, actions, ids, sizes, sides, prices = columns[: len(_NEEDED)]
        read = (
            self._times(times),
            self._actions.column(actions),
            cells.ids(ids),
            self._sizes.column(sizes),
            self._sides.column(sides),
        )
        if self._is_fixed is None:
            self._tell_the_scale(prices)
        keys = zip(*[given.get(name, [""] * len(rows)) for name in _OPTIONAL[1:]], strict=True)
        books = self._books.column([*keys])
        flags = self._flags.column(given["flags"]) if "flags" in given else repeat(0)
        return zip(rows, lines, *read, self._prices.column(prices), books, flags, strict=False)

    def _times(self, column: Column) -> list[int]:
        if cells.all_match(_NANOSECONDS, column):
            return [*map(int, column)]
        if ":" in column[0]:
            return cells.times_ns(column, self._delimiter)
        return [cells.in_full("ts_event", cell) for cell in column]

    def _book(self, key: tuple[_Plain, ...]) -> str:
        """The ids decide the book. The symbol only names it, and a row may lack one."""
        *ids, symbol = map(_text, key)
        publisher, instrument = (cells.whole("an id", each or "0") for each in ids)
        name = book_name(publisher, instrument, cells.symbol(symbol))
        return self._names.setdefault((publisher, instrument), name) if instrument else name

    def _with_point(self, text: str) -> str:
        has_comma = self._delimiter != "," and "." not in text and text.count(",") == 1
        return text.strip().replace(",", ".") if has_comma else text.strip()

    def _tell_the_scale(self, column: Column) -> None:
        """Any cents, nine decimals or a small number mean dollars, for the whole file."""
        written = [self._with_point(cell) for cell in column if any(map(str.isdigit, cell))]
        if written := [each for each in written if each.strip("0.")]:
            self._is_fixed = all(map(_may_be_fixed, written))

    def _price(self, text: str) -> int | None:
        if (written := self._with_point(text)).lower() in ("", "nan", "null", "na"):
            return None
        if not self._is_fixed:
            if _DOLLARS.fullmatch(written):
                return millionths(int(Decimal(written).scaleb(9)))
            try:
                return max(price(written), ODD_PRICE)
            except InputError as error:
                raise InputError(f"price: {error}") from None
        if not _may_be_fixed(written) and written.strip("0."):
            raise wrong("price", "in billionths of a dollar, as the rows above are", text)
        billionths = cells.whole("price", written)
        return None if billionths > 9 * 10**18 else millionths(billionths)  # however it was rounded


def _may_be_fixed(written: str) -> bool:
    try:
        return abs(cells.whole("price", written)) >= _SMALLEST_FIXED and ".000000000" not in written
    except InputError:
        return False


def _layout(headings: list[str], line: str) -> tuple[Layout, list[str]]:
    delimiter = table.delimiter_of(line)
    header = table.cells_of(line, delimiter)
    if not _is_header(line):
        header = [*_HEADER, *[""] * (len(header) - len(_HEADER))]
    names = table.names_in(header)
    if "tsevent" not in names:
        names[names.index("tsrecv")] = "tsevent"
    wanted = dict(zip(_NEEDED + _OPTIONAL, table.names_in(_NEEDED + _OPTIONAL), strict=True))
    if missing := [name for name in _NEEDED if wanted[name] not in names]:
        raise InputError(f"the header has no {' or '.join(missing)}: {WRONG_SCHEMA}")
    columns = tuple(names.index(name) for name in wanted.values() if name in names)
    optional = [name for name in _OPTIONAL if wanted[name] in names]
    return Layout(delimiter, columns, len(header), tuple(headings)), optional


class _Head(msgspec.Struct, kw_only=True, gc=False):
    ts_event: Any = None
    publisher_id: _Plain = None
    instrument_id: _Plain = None


class _JsonRow(_Head, kw_only=True, gc=False):
    hd: _Head | None = None  # unless a dataframe has flattened it
    action: _Plain
    side: _Plain
    price: Any
    size: _Plain
    order_id: Any
    flags: _Plain = 0
    symbol: _Plain = None


def _texts(values: list[Any]) -> Column:
    return values if {*map(type, values)} == {str} else [*map(_text, values)]


_DECODE = msgspec.json.Decoder(_JsonRow, float_hook=str).decode


def _json_row(line: str) -> _JsonRow:
    """For a line that msgspec refuses: its keys may be in capitals, or it needs a clear error."""
    found = parse_object(line)
    found |= head if isinstance(head := found.pop("hd", None), dict) else {}
    if missing := [name for name in _NEEDED if name not in found]:
        raise InputError(f"the row has no {' or '.join(missing)}: {WRONG_SCHEMA}")
    given: dict[str, Any] = {it: _text(found[it]) for it in _NEEDED + _OPTIONAL if it in found}
    return _JsonRow(**given)


def _json_columns(lines: Sequence[str]) -> list[Sequence[Any]]:
    """Those of `_NEEDED` and `_OPTIONAL`."""
    try:
        rows = [*map(_DECODE, lines)]
    except (msgspec.MsgspecError, ValueError, RecursionError):
        rows = [*map(_json_row, lines)]
    heads = [row.hd or row for row in rows]
    return [
        _texts([head.ts_event for head in heads]),
        [row.action for row in rows],
        _texts([row.order_id for row in rows]),
        [row.size for row in rows],
        [row.side for row in rows],
        _texts([row.price for row in rows]),
        [row.flags for row in rows],
        [head.publisher_id for head in heads],
        [head.instrument_id for head in heads],
        [row.symbol for row in rows],
    ]


def databento_batches(lines: Iterator[Line]) -> Batches:
    headings: list[str] = []
    filled = (each for each in lines if not table.is_blank(each[1]))
    for number, line in islice(filled, table.MOST_HEADING_ROWS + 1):
        if _is_json(line):
            rows, convert = chain([(number, line)], lines), _Converter(",", _OPTIONAL)
            return translated(table.in_batches(rows, _json_columns, convert))
        try:
            if is_header := _is_header(line):
                headings.append(line)
            if is_header or _is_bare_row(line):
                layout, optional = _layout(headings, line)
                body = lines if is_header else chain([(number, line)], lines)
                convert = _Converter(layout.delimiter, optional)
                return translated(table.batches_of(body, layout, convert))
        except InputError as error:
            raise RowError(number, error) from None
        headings.append(line)
    raise RowError(1, f"no Databento header, such as {','.join(_NEEDED)}")
