"""Nasdaq's TotalView-ITCH 5.0: binary messages, each behind its length in two bytes.

A message's number stands for its line. Its stock locate says which book it is of. Books do not
affect each other, so a stretch of the file is followed one stock at a time. That keeps each book in
the processor's cache, and a stock that was not asked for costs almost nothing.
"""

from array import array
from collections.abc import Callable, Iterator
from typing import Final, final

from matchproof_conformance.audit.feeds.follower import Follower
from matchproof_conformance.audit.feeds.records import Action, Id, Record, Traits, Unknown
from matchproof_conformance.audit.findings import RowError
from matchproof_conformance.formats.signatures import ITCH_LENGTHS
from matchproof_conformance.formats.text import DAMAGED, Damaged
from matchproof_messages import InputError, Side

TRAITS = Traits(may_add_late=lambda symbol: True, hides_ranks=True, is_replayed=False)

STRETCH = 2**22  # bytes
_BODY: Final = 21  # after the length, type, locate, tracking number, time and an order's id
_BYTE: Final = 0xFFFFFF  # of a place
_SHORTEST: Final = 11  # a type, a locate, a tracking number and a time
_MILLIONTHS: Final = 100  # in a unit of price
_LENGTHS: Final[list[int]] = [ITCH_LENGTHS.get(chr(letter), -1) for letter in range(256)]
_STOCK_AT: Final = {"R": 13, "H": 13, "h": 13, "Q": 21, "A": 26, "F": 26, "P": 26}
_SIDES: Final[dict[int, Side]] = {ord("B"): Side.BUY, ord("S"): Side.SELL}


@final
class _Stock:
    def __init__(self, field: bytes, symbol: str, is_wanted: bool) -> None:
        self.field = field
        self.halves = _four(field, 0), _four(field, 4)
        self.symbol = symbol
        self.is_wanted = is_wanted
        self.halts: set[str] = set()  # the types of message that have halted it
        self.places = array("q")  # of its messages in this stretch: row << 24 | byte
        self.note = self.places.append
        self.count = 0


@final
class _Reader:
    def __init__(self, follower: Follower, wants: Callable[[int, str], bool]) -> None:
        self._follower, self._wants = follower, wants
        self._stocks: list[_Stock | None] = [None] * 2**16  # by locate
        self._locates: dict[str, int] = {}
        self._named: list[_Stock] = []  # in this stretch
        self._unknown = 0
        self.row = self._offset = 0  # of the last whole message, and of the byte after it
        self._errors: list[RowError] = []

    def read(self, data: bytes) -> bytes:
        """Follow the whole messages, and return what is left. An error stops only its own stock."""
        start = self._offset
        try:
            self._sort(data)
        except RowError as placed:
            self._errors.append(placed)
        except InputError as error:
            self.damaged(error)
        for stock in self._named:
            self._follow(stock, data, start)
            del stock.places[:]
            stock.count = 0
            self._follower.tidy()
        self._named.clear()
        self._follower.rows = self.row
        return data[self._offset - start :]

    def damaged(self, cause: object) -> None:
        self._errors.append(_damage(self.row + 1, self._offset, cause))

    def check(self) -> None:
        if self._errors:
            raise min(self._errors, key=lambda error: error.line)

    def _sort(self, data: bytes) -> None:
        """Give each stock the places of its messages."""
        at, end, stocks = 0, len(data), self._stocks
        while at + 2 < end:
            kind, length = data[at + 2], _two(data, at)
            if is_odd := length != _LENGTHS[kind]:
                length = _length(kind, length)
            if (following := at + 2 + length) > end:
                break
            row, locate = self.row + 1, _two(data, at + 3)
            stock = stocks[locate]
            if stock is None or is_odd:
                stock = self._first_met(data[at:following], row, locate)
            if stock is None:
                if self._wants(locate, ""):
                    self._follower.take(_unplaced(data[at:following], row))
            elif stock.is_wanted:
                if stock.count == 0:
                    self._named.append(stock)
                stock.note(row << 24 | at)
                stock.count += 1
            self.row, self._offset, at = row, self._offset + 2 + length, following

    def _follow(self, stock: _Stock, data: bytes, start: int) -> None:
        places: list[int] = stock.places.tolist()
        kinds = [data[(place & _BYTE) + 2] for place in places]  # memory serves these together
        row = at = 0
        try:
            for index, place in enumerate(places):
                row, at = place >> 24, place & _BYTE
                self._take(stock, kinds[index], data, at, row)
        except RowError as placed:
            self._errors.append(placed)
        except InputError as error:
            self._errors.append(_damage(row, start + at, error))

    def _take(self, stock: _Stock, kind: int, data: bytes, at: int, n: int) -> None:
        symbol, follower = stock.symbol, self._follower
        time_ns, id = _time_and_id(data, at)
        if kind == ord("A") or kind == ord("F"):
            side = _SIDES.get(data[at + _BODY])
            if side is None or (_four(data, at + 26), _four(data, at + 30)) != stock.halves:
                field = data[at + 26 : at + 34]
                raise _misplaced(stock, field) or InputError("the side is not B or S")
            qty, price = _positive(data, at + 22), _positive(data, at + 34) * _MILLIONTHS
            follower.take((n, n, time_ns, Action.ADD, id, qty, side, price, symbol))
        elif kind == ord("D"):
            follower.take((n, n, time_ns, Action.DELETE, id, 0, None, None, symbol))
        elif kind == ord("U"):
            qty, price = _positive(data, at + 29), _positive(data, at + 33) * _MILLIONTHS
            old = follower.take((n, n, time_ns, Action.DELETE, id, 0, None, None, symbol))
            if old is not None:  # or else its side is not known
                new, side = _eight(data, at + _BODY), old.queue.side
                follower.take((n, n, time_ns, Action.ADD, new, qty, side, price, symbol))
        else:
            message = data[at : at + 2 + (data[at + 1] or _LENGTHS[kind])]
            action, named, qty, traded_at = _meaning(message, stock, id)
            if action is not None:
                follower.take((n, n, time_ns, action, named, qty, None, traded_at, symbol))

    def _first_met(self, message: bytes, row: int, locate: int) -> _Stock | None:
        """Count an unknown type, or learn a locate's stock. Every reader does so alike."""
        letter = chr(message[2])
        if letter not in ITCH_LENGTHS:
            self._unknown += 1
            if 2 * self._unknown > row:
                raise InputError(f"{self._unknown:,} of {row:,} messages are of no known type")
        elif letter in _STOCK_AT and self._stocks[locate] is None:
            field = _stock_in(message)
            symbol = field.decode("latin-1").strip(" \0")
            if not (symbol and symbol.isascii() and symbol.isprintable()):
                raise InputError(f"the stock {field!r} is not a symbol")
            if self._locates.setdefault(symbol, locate) != locate:
                raise InputError(f"{symbol} has the locate {self._locates[symbol]}, not {locate}")
            self._stocks[locate] = _Stock(field, symbol, self._wants(locate, symbol))
        return self._stocks[locate]


def _damage(row: int, offset: int, cause: object) -> RowError:
    return RowError(row, f"{DAMAGED} at message {row:,}, byte {offset:,}: {cause}")


def _two(data: bytes, at: int) -> int:
    """Compiled, this makes no object, as `struct` would."""
    return data[at] << 8 | data[at + 1]


def _four(data: bytes, at: int) -> int:
    return data[at] << 24 | data[at + 1] << 16 | data[at + 2] << 8 | data[at + 3]


def _eight(data: bytes, at: int) -> int:
    return _four(data, at) << 32 | _four(data, at + 4)


def _positive(data: bytes, at: int) -> int:
    if number := _four(data, at):
        return number
    raise InputError("shares and price must be above zero")


def _time_and_id(data: bytes, at: int) -> tuple[int, int]:
    """A message that names no order may be too short for an id."""
    id = _eight(data, at + 13) if at + _BODY <= len(data) else 0
    return _two(data, at + 7) << 32 | _four(data, at + 9), id


def _length(kind: int, written: int) -> int:
    """Some writers leave it zero. A type that is new to us can be passed over if it is given."""
    letter = chr(kind)
    if letter in ITCH_LENGTHS:
        if written in (0, ITCH_LENGTHS[letter]):
            return ITCH_LENGTHS[letter]
        raise InputError(f"type {letter} has {ITCH_LENGTHS[letter]} bytes, and not {written:,}")
    if not (letter.isascii() and letter.isalpha() and _SHORTEST <= written < 256):
        raise InputError(f"no ITCH 5.0 message has the type {letter!a} and {written:,} bytes")
    return written


def _stock_in(message: bytes) -> bytes:
    at = _STOCK_AT[chr(message[2])]
    return message[at : at + 8]


def _misplaced(stock: _Stock, field: bytes) -> InputError | None:
    if field == stock.field:
        return None
    named = field.decode("latin-1").rstrip()
    return InputError(f"the stock is {named!a}, but the locate is that of {stock.symbol}")


def _unplaced(message: bytes, row: int) -> Record:
    """No stock has its locate yet, so it names no order that the file has shown."""
    letter, action, (time_ns, id) = chr(message[2]), Action.OTHER, _time_and_id(message, 0)
    if letter in "EC":
        action = Action.EXECUTE
    elif letter not in ITCH_LENGTHS:
        return row, row, time_ns, Action.UNKNOWN, Unknown.of(letter, id), 0, None, None, None
    return row, row, time_ns, action, id, 0, None, None, None


def _meaning(message: bytes, stock: _Stock, id: int) -> tuple[Action | None, Id, int, int | None]:
    """The action, order, shares and price of any message but an add, a delete or a replace."""
    letter = chr(message[2])
    if letter in "EXC":
        qty = _positive(message, _BODY)
        if letter != "C":
            return Action.EXECUTE if letter == "E" else Action.REDUCE, id, qty, None
        printable, price = message[33:34], _four(message, 34)
        if price == 0 or printable not in (b"Y", b"N"):
            raise InputError("the price must be above zero, and Printable must be Y or N")
        # Shares that are not printed now are in the one print of a cross.
        action = Action.EXECUTE if printable == b"Y" else Action.EXECUTE_IN_AUCTION
        return action, id, qty, price * _MILLIONTHS
    if letter not in ITCH_LENGTHS:
        return Action.UNKNOWN, Unknown.of(letter, id), 0, None
    if letter in _STOCK_AT and (error := _misplaced(stock, _stock_in(message))):
        raise error
    if letter == "P":
        return Action.HIDDEN, "", 0, None
    if letter == "Q" and any(message[13:21]):  # a cross of no shares excuses nothing
        return Action.AUCTION, "", 0, None
    if letter == "H" or (letter == "h" and message[21:22] == b"Q"):  # not BX's or PSX's own halt
        state = chr(message[21 if letter == "H" else 22])
        if state not in "THPQ":
            raise InputError(f"the trading state {state!a} is not T, H, P or Q")
        stock.halts = stock.halts - {letter} if state == "T" else stock.halts | {letter}
        return Action.HALT if stock.halts else Action.RESUME, "", 0, None
    return None, "", 0, None


def follow_itch(
    chunks: Iterator[bytes],
    follower: Follower,
    wants: Callable[[int, str], bool],
    last_row: int | None = None,
) -> Iterator[None]:
    """A step for each stretch, as far as the one that holds `last_row`.

    `wants` is asked of each locate and its symbol, which is empty until the file gives it.
    """
    reader, rest, unread = _Reader(follower, wants), b"", bytearray()
    cause: object = "the file ends within it"
    is_whole = True
    try:
        for chunk in chunks:
            unread += chunk
            while len(unread) >= STRETCH:
                rest = reader.read(rest + unread[:STRETCH])
                del unread[:STRETCH]
                reader.check()
                if last_row is not None and reader.row >= last_row:
                    return
                yield None
    except Damaged as error:
        cause, is_whole = error, False
    if reader.read(rest + unread) or not is_whole:
        reader.damaged(cause)
    reader.check()
