"""Nasdaq's TotalView-ITCH 5.0: binary messages, each behind its length in two bytes.

A message's number stands for its line. Its stock locate says which book it is of. Books do not
affect each other, so a stretch of the file is followed one stock at a time. That keeps each book in
the processor's cache, and a stock that was not asked for costs almost nothing.
"""

import sys
from collections.abc import Iterator
from typing import Final, final

from librt.strings import BytesWriter, read_u16_be, read_u32_be, read_u64_be, write_u64_be

from matchproof_conformance.audit.feeds.book import Book
from matchproof_conformance.audit.feeds.follower import Follower
from matchproof_conformance.audit.feeds.records import Action, Id, Record, Traits, Unknown
from matchproof_conformance.audit.findings import RowError
from matchproof_conformance.formats.signatures import ITCH_LENGTHS
from matchproof_conformance.formats.text import DAMAGED, Damaged
from matchproof_messages import InputError, Side

TRAITS = Traits(may_add_late=lambda symbol: True, hides_ranks=True, is_replayed=False)

STRETCH = 2**22  # bytes
_PLACE: Final = 8  # bytes before a sorted message: its number and its offset, within the stretch
_ID: Final = 13  # after the length, type, locate, tracking number and time
_BODY: Final = 21
_SHORTEST: Final = 11
_MILLIONTHS: Final = 100  # in a unit of price
_LENGTHS: Final = bytes([ITCH_LENGTHS.get(chr(letter), 0) for letter in range(256)])
_STOCK_AT: Final = {"R": 13, "H": 13, "h": 13, "Q": 21, "A": 26, "F": 26, "P": 26}
_A: Final = 65
_B: Final = 66
_D: Final = 68
_E: Final = 69
_F: Final = 70
_S: Final = 83
_U: Final = 85
_X: Final = 88


@final
class _Stock:
    __slots__ = ("book", "field", "halts", "is_audited", "messages")

    def __init__(self, field: bytes, book: Book) -> None:
        self.messages: BytesWriter | None = None  # of this stretch
        self.is_audited = book.is_audited
        self.book = book
        self.field: int = read_u64_be(field, 0)
        self.halts = ""  # the types of message that have halted it


@final
class _Reader:
    def __init__(self, follower: Follower) -> None:
        self._follower = follower
        self._stocks: list[_Stock | None] = [None] * 2**16  # by locate
        self._locates: dict[str, int] = {}
        self._named: list[_Stock] = []  # in this stretch
        self._unknown = 0
        self.row = self._offset = 0  # the messages and the bytes before this stretch
        self.count = self.size = 0  # and in it
        self.errors: list[RowError] = []

    def sort(self, data: bytes) -> bytes:
        """Give each stock its whole messages, and return what is left."""
        at, end, stocks = 0, len(data), self._stocks
        while at + 2 < end:
            kind = data[at + 2]
            length: int = read_u16_be(data, at)
            length = length or _LENGTHS[kind]  # some writers leave it zero
            if is_odd := (length != _LENGTHS[kind] or length == 0):
                _check_odd(chr(kind), length)
            if (following := at + 2 + length) > end:
                break
            message = data[at:following]
            locate: int = read_u16_be(message, 3)
            stock = stocks[locate]
            if stock is None or is_odd:
                stock = self._first_met(message, locate)
            if stock is None:
                self._follower.take(_unplaced(message, self.row + self.count + 1), None)
            elif stock.is_audited:
                if (messages := stock.messages) is None:
                    messages = stock.messages = BytesWriter()
                    self._named.append(stock)
                write_u64_be(messages, self.count << 32 | self.size)
                messages.write(message)
            self.count, self.size, at = self.count + 1, self.size + 2 + length, following
        return data[at:]

    def follow(self) -> None:
        """End the stretch. An error stops only its own stock: others may have earlier rows."""
        for stock in self._named:
            assert stock.messages is not None
            data, stock.messages = stock.messages.getvalue(), None
            self._follow(stock, data)
        self._named.clear()
        self.row, self._offset = self.row + self.count, self._offset + self.size
        self._follower.rows, self.count, self.size = self.row, 0, 0
        if self.errors:
            raise min(self.errors, key=lambda error: error.line)

    def damaged(self, cause: object, count: int, size: int) -> None:
        """After so many messages and bytes of this stretch."""
        row, offset = self.row + count + 1, self._offset + size
        self.errors.append(RowError(row, f"{DAMAGED} at message {row:,}, byte {offset:,}: {cause}"))

    def _follow(self, stock: _Stock, data: bytes) -> None:
        at, count = _PLACE, 0
        try:
            while at < len(data):
                count, kind = read_u32_be(data, at - _PLACE), data[at + 2]
                self._take(stock, kind, data, at, self.row + count + 1)
                at += 2 + (data[at + 1] or _LENGTHS[kind]) + _PLACE
        except RowError as placed:
            self.errors.append(placed)
        except InputError as error:
            self.damaged(error, count, read_u32_be(data, at - 4))

    def _take(self, stock: _Stock, kind: int, data: bytes, at: int, n: int) -> None:
        book, follower, ns = stock.book, self._follower, _time(data, at)
        id: int
        if kind in (_A, _F):
            id, letter = read_u64_be(data, at + _ID), data[at + _BODY]
            _check_stock(stock, data, at + 26)
            if letter != _B and letter != _S:
                raise InputError("the side is not B or S")
            side = Side.BUY if letter == _B else Side.SELL
            qty, price = _positive(data, at + 22), _positive(data, at + 34) * _MILLIONTHS
            follower.take((n, n, ns, Action.ADD, id, qty, side, price, None), book)
        elif kind == _D:
            id = read_u64_be(data, at + _ID)
            follower.take((n, n, ns, Action.DELETE, id, 0, None, 0, None), book)
        elif kind == _U:
            id = read_u64_be(data, at + _ID)
            qty, price = _positive(data, at + 29), _positive(data, at + 33) * _MILLIONTHS
            old = follower.take((n, n, ns, Action.DELETE, id, 0, None, 0, None), book)
            if old is not None:  # or else its side is not known
                id = read_u64_be(data, at + _BODY)
                follower.take((n, n, ns, Action.ADD, id, qty, old.queue.side, price, None), book)
        elif kind in (_E, _X):
            id, qty = read_u64_be(data, at + _ID), _positive(data, at + _BODY)
            action = Action.EXECUTE if kind == _E else Action.REDUCE
            follower.take((n, n, ns, action, id, qty, None, 0, None), book)
        else:
            message = data[at : at + 2 + (data[at + 1] or _LENGTHS[kind])]
            meant, named, qty, price = _meaning(message, stock)
            if meant is not None:
                follower.take((n, n, ns, meant, named, qty, None, price, None), book)

    def _first_met(self, message: bytes, locate: int) -> _Stock | None:
        """Count an unknown type, or learn a locate's stock. Every reader does so alike."""
        letter = chr(message[2])
        if letter not in ITCH_LENGTHS:
            self._unknown += 1
            if 2 * self._unknown > (row := self.row + self.count + 1):
                raise InputError(f"{self._unknown:,} of {row:,} messages are of no known type")
        elif letter in _STOCK_AT and self._stocks[locate] is None:
            field = message[_STOCK_AT[letter] :][:8]
            symbol = field.decode("latin-1").strip(" \0")
            if not (symbol and symbol.isascii() and symbol.isprintable()):
                raise InputError(f"the stock {field!r} is not a symbol")
            if self._locates.setdefault(symbol, locate) != locate:
                raise InputError(f"{symbol} has the locate {self._locates[symbol]}, not {locate}")
            self._stocks[locate] = _Stock(field, self._follower.book(symbol))
        return self._stocks[locate]


def _time(data: bytes, at: int) -> int:
    return read_u64_be(data, at + 5) & 0xFFFF_FFFF_FFFF


def _positive(data: bytes, at: int) -> int:
    if number := read_u32_be(data, at):
        return number
    raise InputError("shares and price must be above zero")


def _id(message: bytes) -> int:
    """A message that names no order may be too short for one."""
    if len(message) < _BODY:
        return 0
    return read_u64_be(message, _ID)


def _check_odd(letter: str, length: int) -> None:
    """A type that is new to us can be passed over if its length is given."""
    if letter in ITCH_LENGTHS:
        raise InputError(f"type {letter} has {ITCH_LENGTHS[letter]} bytes, and not {length:,}")
    if not (letter.isascii() and letter.isalpha() and _SHORTEST <= length < 256):
        raise InputError(f"no ITCH 5.0 message has the type {letter!a} and {length:,} bytes")


def _check_stock(stock: _Stock, data: bytes, at: int) -> None:
    if read_u64_be(data, at) != stock.field:
        named = data[at : at + 8].decode("latin-1").rstrip()
        raise InputError(f"the stock is {named!a}, but the locate is that of {stock.book.symbol}")


def _unplaced(message: bytes, row: int) -> Record:
    """No stock has its locate yet, so it names no order that the file has shown."""
    letter, time_ns, id = chr(message[2]), _time(message, 0), _id(message)
    if letter not in ITCH_LENGTHS:
        return row, row, time_ns, Action.UNKNOWN, Unknown.of(letter, id), 0, None, 0, None
    action = Action.EXECUTE if letter in "EC" else Action.OTHER
    return row, row, time_ns, action, id, 0, None, 0, None


def _meaning(message: bytes, stock: _Stock) -> tuple[Action | None, Id, int, int]:
    """The action, order, shares and price of a rarer message."""
    letter = chr(message[2])
    if letter == "C":
        qty, printable = _positive(message, _BODY), message[33:34]
        price: int = read_u32_be(message, 34)
        if price == 0 or printable not in (b"Y", b"N"):
            raise InputError("the price must be above zero, and Printable must be Y or N")
        # Shares that are not printed now are in the one print of a cross.
        action = Action.EXECUTE if printable == b"Y" else Action.EXECUTE_IN_AUCTION
        return action, _id(message), qty, price * _MILLIONTHS
    if letter not in ITCH_LENGTHS:
        return Action.UNKNOWN, Unknown.of(letter, _id(message)), 0, 0
    if letter in _STOCK_AT:
        _check_stock(stock, message, _STOCK_AT[letter])
    if letter == "P":
        return Action.HIDDEN, "", 0, 0
    if letter == "Q" and any(message[13:21]):  # a cross of no shares excuses nothing
        return Action.AUCTION, "", 0, 0
    if letter == "H" or (letter == "h" and message[21:22] == b"Q"):  # not BX's or PSX's own halt
        state = chr(message[21 if letter == "H" else 22])
        if state not in "THPQ":
            raise InputError(f"the trading state {state!a} is not T, H, P or Q")
        stock.halts = stock.halts.replace(letter, "") + ("" if state == "T" else letter)
        return Action.HALT if stock.halts else Action.RESUME, "", 0, 0
    return None, "", 0, 0


def follow_itch(
    chunks: Iterator[bytes], follower: Follower, last_row: int = sys.maxsize
) -> Iterator[None]:
    """A step for each stretch, as far as the one that holds `last_row`."""
    reader, rest = _Reader(follower), b""
    while not reader.errors:
        try:
            if (chunk := next(chunks, None)) is None:
                if rest:
                    raise InputError("the file ends within it")
                break
            rest = reader.sort(rest + chunk)
        except (InputError, Damaged) as error:
            reader.damaged(error, reader.count, reader.size)
        if reader.size >= STRETCH:
            reader.follow()
            if reader.row >= last_row:
                return
            yield None
    reader.follow()
