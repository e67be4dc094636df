"""Databento's market-by-order messages, in any encoding, as records.

A visible fill comes as a trade (T), the fill (F), and then a cancel (C) of the same shares.
"""

import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from matchproof_conformance.audit.feeds.records import (
    Action,
    Allocation,
    Batches,
    Record,
    Traits,
    Unknown,
)
from matchproof_conformance.audit.findings import RowError
from matchproof_messages import Side, checks

_NASDAQ = ("publisher 2]", "publisher 3]", "publisher 4]")  # the ends of its three books' names
# Publishers of stock exchanges, by the ids in the `dbn` library's `Publisher`. Nasdaq PSX (4) may
# share a price pro rata, and NYSE (9, 53) on parity.
_BY_TIME = {2, 3, 5, 6, 7, 8, 10, 11, 12, 15, 16, 39, 40, 42, 43, 48, 49, 51, 52}
_ALLOCATIONS = dict.fromkeys(_BY_TIME, Allocation.TIME) | dict.fromkeys(
    (4, 9, 53), Allocation.PARITY
)


def _allocation(book: str) -> Allocation:
    publisher = re.search(r"publisher (\d{1,9})\]$", book)
    return _ALLOCATIONS.get(int(publisher[1]), Allocation.UNKNOWN) if publisher else Allocation.TIME


TRAITS = Traits(
    allocation=_allocation,
    ticker=lambda book: book.rpartition(" [")[0] or book,
    hides_halts=True,
    cancels_after_fills=True,
    may_add_late=lambda book: book.endswith(_NASDAQ),
    keeps_time_order=False,  # a snapshot gives each order with the time at which it was entered
    gives_fill_prices=True,
    known_types="action must be one of A, C, M, R, T, F and N",
)
MBO = 160  # the `rtype` of the schema
WRONG_SCHEMA = "audit needs Databento's mbo schema, which names each order"
UNDEFINED_PRICE = 2**63 - 1
ODD_PRICE = 0
SIDES = {"B": Side.BUY, "A": Side.SELL, "N": None}
HALT, RESUME, NOTHING = "halt", "resume", "N"  # beside Databento's own actions
_SUMMED = 64 | 16  # the flags of a venue's best quote, and of a whole price level
_AMISS = _SUMMED | 4  # and of a gap in the channel
_NEWS = {"R": Action.CLEAR, NOTHING: Action.OTHER, HALT: Action.HALT, RESUME: Action.RESUME}

# Row, line, time, action, order id, size, side, price in millionths, book and flags.
Message: TypeAlias = tuple[int, int, int, str, str, int, Side | None, int | None, str, int]


def millionths(billionths: int) -> int | None:
    """A future's price may be finer than ours, and a spread's may be zero or less."""
    if billionths == UNDEFINED_PRICE:
        return None
    is_modelled = 0 < billionths <= 1000 * checks.MAX_PRICE and billionths % 1000 == 0
    return billionths // 1000 if is_modelled else ODD_PRICE


def book_name(publisher: object, instrument: object, symbol: str) -> str:
    ids = [
        f"{name} {id}" for name, id in (("instrument", instrument), ("publisher", publisher)) if id
    ]
    return f"{symbol[:100]} [{', '.join(ids)}]".lstrip() if ids else symbol


class _Translator:
    def __init__(self) -> None:
        self._trades: dict[str, Record] = {}  # by book: a T that is hidden unless an F follows
        self._owed: dict[tuple[str, str], int] = {}  # filled shares whose C is still to come
        self._sided_ns: dict[str, int] = {}  # when a book last had a T with an aggressor
        self._unsided_fill_ns: dict[str, int] = {}  # and an F with no such T

    def translate(self, messages: Iterable[Message], records: list[Record]) -> None:
        trades, owed, add, reduce = self._trades, self._owed, Action.ADD, Action.REDUCE
        for message in messages:
            row, line, time_ns, action, id, size, side, price, book, flags = message
            if trades and book in trades:
                records.append(self._released(trades.pop(book), action == "F"))
            if flags & _AMISS:
                if flags & _SUMMED:
                    cause = "this row sums a price level, and names no order"
                    raise RowError(line, f"{cause}: the dataset has no order-level data")
                records.append((row, line, time_ns, Action.GAP, "", 0, None, 0, book))
            if action == "A" and side and size > 0 and price:
                records.append((row, line, time_ns, add, id, size, side, price, book))
            elif action == "C" and size > 0 and not (owed and (book, id) in owed):
                records.append((row, line, time_ns, reduce, id, size, side, 0, book))
            elif action == "T":
                trades[book] = (row, line, time_ns, Action.HIDDEN, "", size, side, 0, book)
                if side is not None:
                    self._sided_ns[book] = time_ns
            else:
                if price == ODD_PRICE and action in ("A", "M", "F"):
                    records.append((row, line, time_ns, Action.FORGET, id, 0, None, 0, book))
                does, id, size = self._meaning(message)
                records.append((row, line, time_ns, does, id, size, side, price or 0, book))

    def _released(self, trade: Record, is_filled: bool) -> Record:
        """A trade with no aggressor is hidden, or an auction's if displayed orders fill with it."""
        row, line, time_ns, action, id, size, side, price, book = trade
        if side is None and (is_filled or self._unsided_fill_ns.get(book or "") == time_ns):
            action = Action.AUCTION
        elif is_filled:
            action = Action.OTHER
        return row, line, time_ns, action, id, size, side, price, book

    def _meaning(self, message: Message) -> tuple[Action, str, int]:
        _, line, time_ns, action, id, size, side, price, book, _ = message
        if action in _NEWS:
            return _NEWS[action], "", 0
        if action not in ("A", "C", "M", "F"):
            return Action.UNKNOWN, Unknown.of(action, id), 0
        if size < 0:
            raise RowError(line, "size must not be below zero")
        if action == "F" and size:
            self._owed[book, id] = self._owed.get((book, id), 0) + size
            if self._sided_ns.get(book) != time_ns:
                self._unsided_fill_ns[book] = time_ns
            return Action.EXECUTE, id, size
        owed = self._owed.pop((book, id), 0)
        if action == "C":
            if owed > size:
                self._owed[book, id] = owed - size
            return (Action.REDUCE, id, size - owed) if size > owed else (Action.OTHER, "", 0)
        if action == "M" and price:
            return Action.MODIFY, id, size
        if action == "A" and side is None and price:
            raise RowError(line, "an add needs a side: B or A")
        return Action.OTHER, "", 0  # no shares, or no price: it waits for an auction

    def finish(self) -> list[Record]:
        return [self._released(trade, is_filled=False) for trade in self._trades.values()]


def translated(batches: Iterator[Iterable[Message]]) -> Batches:
    translator = _Translator()
    for messages in batches:
        records: list[Record] = []
        try:
            translator.translate(messages, records)
        except RowError:
            yield records
            raise
        yield records
    yield translator.finish()
