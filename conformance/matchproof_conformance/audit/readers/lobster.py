"""LOBSTER message files: time, type, order id, size, price times 10,000, and side."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import chain, groupby, islice, repeat

from matchproof_conformance.audit.feeds.feed_audit import commands_of
from matchproof_conformance.audit.feeds.records import Action, Batches, Record, Traits, Unknown
from matchproof_conformance.audit.findings import RowError
from matchproof_conformance.audit.readers import cells, table
from matchproof_conformance.audit.readers.cells import Remembered
from matchproof_conformance.audit.readers.lobster_columns import (
    is_numbered_header,
    layout_of,
    not_known,
)
from matchproof_conformance.audit.readers.table import Column, Layout
from matchproof_conformance.formats.fields import wrong
from matchproof_conformance.formats.text import FilePath, Line, located, open_text
from matchproof_messages import Command, InputError, Side, checks

TRAITS = Traits(
    may_lose_orders=True,
    may_add_late=lambda symbol: True,
    ticker=lambda book: re.sub(r"( [-/0-9]{8,10})+$", "", book),
    keeps_time_order=True,
    known_types="type must be from 1 to 7",
)
_SAMPLE = 20  # rows from which the layout is told
_EPOCH = date(1970, 1, 1).toordinal()
_DATED = 10**18  # nanoseconds: past any count of seconds, and before any LOBSTER file
_ACTIONS = {
    1: Action.ADD,
    2: Action.REDUCE,
    3: Action.DELETE,
    4: Action.EXECUTE,
    5: Action.HIDDEN,
    6: Action.AUCTION,
    7: Action.HALT,
}
_NOT_OF_AN_ORDER = (Action.AUCTION, Action.HALT, Action.UNKNOWN)
_SIDES = {"1": Side.BUY, "-1": Side.SELL, "buy": Side.BUY, "sell": Side.SELL}


def looks_like_a_row(line: str) -> bool:
    """Three numbers make it data, so that a damaged first row is not passed over as a title."""
    return sum(map(table.is_numeric, table.first_cells(line))) >= 3


def _action(text: str) -> Action:
    if not text.strip().isalpha():
        return _ACTIONS.get(cells.whole("type", text), Action.UNKNOWN)
    if len(text.strip()) > 1:
        raise wrong("type", "from 1 to 7", text)
    return Action.UNKNOWN


def _side(text: str) -> Side:
    side = _SIDES.get(text.strip().lower()) or _SIDES.get(str(cells.whole("direction", text)))
    if side is None:
        raise wrong("direction", "1 (buy) or -1 (sell)", text)
    return side


def _size(text: str) -> int:
    return checks.positive("size", cells.shares(text))


def _price(text: str) -> int:
    if "$" in text or re.search(r"\.(?!0\s*$|0{6}\s*$|[0-9]+[eE])", text):
        raise wrong("price", "dollars times 10,000, such as 5853300", text)
    return checks.positive("price", checks.money("price", cells.whole("price", text) * 100))


class _Converter:
    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._actions, self._sides = Remembered(_action), Remembered(_side)
        self._sizes, self._prices = Remembered(_size), Remembered(_price)
        self._symbols = Remembered(cells.symbol)
        self._first_day: object = None

    def __call__(
        self, rows: range, lines: Sequence[int], columns: list[Column]
    ) -> Iterable[Record]:
        actions = self._actions.column(columns[1])
        if not any(each in actions for each in _NOT_OF_AN_ORDER):
            return self._of_orders(rows, lines, actions, columns)
        records: list[Record] = []
        for is_other, run in groupby(actions, _NOT_OF_AN_ORDER.__contains__):
            part = slice(len(records), len(records) + len([*run]))
            read = self._of_others if is_other else self._of_orders
            records += read(rows[part], lines[part], actions[part], [c[part] for c in columns])
        return records

    def _of_orders(
        self, rows: range, lines: Sequence[int], actions: list[Action], columns: list[Column]
    ) -> Iterable[Record]:
        times = cells.times_ns(columns[0], self._delimiter)
        sides, sizes = self._sides.column(columns[5]), self._sizes.column(columns[3])
        prices, ids = self._prices.column(columns[4]), cells.ids(columns[2])
        books = self._books(times, columns[6:])
        return zip(rows, lines, times, actions, ids, sizes, sides, prices, books, strict=False)

    def _of_others(
        self, rows: range, lines: Sequence[int], actions: list[Action], columns: list[Column]
    ) -> Iterable[Record]:
        times = cells.times_ns(columns[0], self._delimiter)
        for at, book in zip(range(len(rows)), self._books(times, columns[6:]), strict=False):
            action, id = actions[at], ""
            if action is Action.UNKNOWN:
                with suppress(InputError):
                    id = cells.ids([columns[2][at]])[0]
                id = Unknown.of(columns[1][at].strip(), id)
            elif action is Action.HALT and cells.whole("price", columns[4][at]) > 0:
                action = Action.RESUME  # -1 is a halt, and 0 lets only quoting resume
            yield rows[at], lines[at], times[at], action, id, 0, None, 0, book

    def _books(self, times: list[int], keys: list[Column]) -> Iterable[str]:
        """One for each ticker and day, since files are often joined. Ids begin anew each day."""
        names: Iterable[str] = repeat("")
        if keys:
            names = self._symbols.column([*map(" ".join, zip(*keys, strict=True))])
        if self._first_day is None:
            self._first_day = times[0] // cells.DAY
        if (
            times[0] < _DATED
            or self._first_day == min(times) // cells.DAY == max(times) // cells.DAY
        ):
            return names
        return [
            name if day == self._first_day else f"{name} {date.fromordinal(_EPOCH + day)}".strip()
            for name, day in zip(names, (time // cells.DAY for time in times), strict=False)
        ]


def _fitting(layout: Layout, sample: Sequence[Line]) -> int:
    """How many of the rows this layout can read."""
    count = 0
    for _, line in sample:
        with suppress(InputError):
            columns = table.columns_of([line], layout)
            (record,) = _Converter(layout.delimiter)(range(1), [0], columns)
            count += record[3] is not Action.UNKNOWN
    return count


def _bad_cells(line: str, layout: Layout) -> list[str]:
    readers: dict[str, Callable[[str], object]] = {
        "time": lambda text: cells.time_ns(text, layout.delimiter),
        "type": lambda text: cells.whole("type", text),
        "order id": lambda text: cells.whole("order id", text),
        "size": _size,
        "price": _price,
        "direction": _side,
    }
    bad = [*readers]
    for name, at in zip(readers, layout.columns, strict=False):
        with suppress(InputError, IndexError):
            readers[name](table.cells_of(line, layout.delimiter)[at])
            bad.remove(name)
    return bad


def _check_likeness(layout: Layout, sample: Sequence[Line]) -> None:
    """A row with one bad cell is LOBSTER's, damaged. If every row has more, the file is not."""
    fewest = min((_bad_cells(line, layout) for _, line in sample), key=len)
    if len(fewest) > 1:
        raise not_known(f"these columns are not as in a LOBSTER message: {', '.join(fewest)}")


def lobster_batches(lines: Iterator[Line]) -> Batches:
    headings: list[str] = []
    filled = (each for each in lines if not table.is_blank(each[1]))
    for number, line in filled:
        try:
            if looks_like_a_row(line) and not is_numbered_header(line):
                break
            if len(headings) == table.MOST_HEADING_ROWS:
                raise InputError("no LOBSTER message so far, only titles")
        except InputError as error:
            raise RowError(number, error) from None
        headings.append(line)
    else:
        return
    sample = [(number, line), *islice(filled, _SAMPLE - 1)]
    try:
        layout = layout_of(headings, [text for _, text in sample], lambda it: _fitting(it, sample))
        if not _fitting(layout, sample):
            _check_likeness(layout, sample)
    except InputError as error:
        raise RowError(number, error) from None
    yield from table.batches_of(chain(sample, lines), layout, _Converter(layout.delimiter))


def lobster_commands(path: FilePath) -> Iterator[Command]:
    """A message file as the plain orders, cancels, replaces and IOCs that would cause it."""
    with open_text(path) as file:
        try:
            yield from commands_of(TRAITS, lobster_batches(file.lines()))
        except RowError as error:
            raise located(file.name, error.line, error) from None
