"""Nasdaq's TotalView-ITCH 5.0: binary messages, each behind its length in two bytes.

A message's number stands for its line. Its stock locate says which book it is of, so that a reader
can pass over the books that it was not asked for.
"""

from collections.abc import Callable, Iterator
from struct import Struct

from matchproof_conformance.audit.feeds.records import Action, Batches, Id, Record, Traits, Unknown
from matchproof_conformance.audit.findings import RowError
from matchproof_conformance.formats.signatures import ITCH_LENGTHS
from matchproof_conformance.formats.text import DAMAGED, Damaged
from matchproof_messages import InputError, Side

TRAITS = Traits(may_add_late=lambda symbol: True, hides_ranks=True, is_replayed=False)

# Length, type, locate, tracking number with time, and what in most messages is an order's id.
_HEAD = Struct(">HBHQQ")
_BODY = 21  # where the rest begins
_PIECE = 4096  # bytes
_SHORTEST = 11  # a type, a locate, a tracking number and a time
_TIME = 2**48 - 1
_ORDER = Struct(">cI8sI")  # side, shares, stock and price
_SHARES = Struct(">I")
_REPLACE = Struct(">QII")  # the new id, shares and price
_PRICED_FILL = Struct(">I8xcI")  # shares, whether it is printed, and price
_MILLIONTHS = 100  # in a unit of price
_LENGTHS = [ITCH_LENGTHS.get(chr(letter)) for letter in range(256)]
_STOCK_AT = {"R": 13, "H": 13, "h": 13, "Q": 21, "A": 26, "F": 26, "P": 26}
_ADDS, _DELETE, _REPLACED = frozenset(b"AF"), ord("D"), ord("U")
_NOT_POSITIVE = "shares and price must be above zero"
_SIDES = {b"B": Side.BUY, b"S": Side.SELL}


class _Stock:
    def __init__(self, field: bytes, symbol: str, is_wanted: bool) -> None:
        self.field, self.symbol, self.is_wanted = field, symbol, is_wanted
        self.halts: set[str] = set()  # the types of message that have halted it


class _Reader:
    def __init__(self, wants: Callable[[int, str], bool], last_row: int) -> None:
        self._wants, self._last_row = wants, last_row
        self._stocks: list[_Stock | None] = [None] * 2**16  # by locate
        self._locates: dict[str, int] = {}
        self._unknown = 0
        self.row = self.offset = 0  # of the last whole message, and of the byte after it

    def read(self, data: bytes, records: list[Record]) -> bytes:
        """Add the records of the whole messages, and return what is left."""
        add, add_instead, delete = Action.ADD, Action.ADD_INSTEAD, Action.DELETE
        head, order, replace = _HEAD.unpack_from, _ORDER.unpack_from, _REPLACE.unpack_from
        stocks, put = self._stocks, records.append
        at, end, row, last_row = 0, len(data), self.row, self._last_row
        data += bytes(_BODY)  # so that the last head can be unpacked, however short
        try:
            while at + 2 < end and row != last_row:
                length, kind, locate, time_ns, id = head(data, at)
                stock, n = stocks[locate], row + 1
                if length != _LENGTHS[kind] or stock is None:
                    if at + 2 + (length := _length(kind, length)) > end:
                        break
                    stock = self._first_met(data[at : at + 2 + length], n, locate)
                if (following := at + 2 + length) > end:
                    break
                time_ns &= _TIME
                if stock is None:
                    if self._wants(locate, ""):
                        put(_unplaced(kind, n, time_ns, id))
                elif not stock.is_wanted:
                    pass
                elif kind in _ADDS:
                    letter, qty, field, price = order(data, at + _BODY)
                    if field != stock.field or (side := _SIDES.get(letter)) is None:
                        raise _misplaced(stock, field) or InputError("the side is not B or S")
                    if not (qty and price):
                        raise InputError(_NOT_POSITIVE)
                    put((n, n, time_ns, add, id, qty, side, price * _MILLIONTHS, stock.symbol))
                elif kind == _DELETE:
                    put((n, n, time_ns, delete, id, 0, None, None, stock.symbol))
                elif kind == _REPLACED:
                    new, qty, price = replace(data, at + _BODY)
                    if not (qty and price):
                        raise InputError(_NOT_POSITIVE)
                    price *= _MILLIONTHS
                    put((n, n, time_ns, delete, id, 0, None, None, stock.symbol))
                    put((n, n, time_ns, add_instead, new, qty, None, price, stock.symbol))
                else:
                    action, id, qty, price = _meaning(data[at:following], stock, id)
                    if action is not None:
                        put((n, n, time_ns, action, id, qty, None, price, stock.symbol))
                at, row = following, n
        finally:
            self.row, self.offset = row, self.offset + at
            put((row, row, 0, Action.OTHER, "", 0, None, None, None))  # so all count
        return data[at:end]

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


def _unplaced(kind: int, row: int, time_ns: int, id: int) -> Record:
    """No stock has its locate yet, so it names no order that the file has shown."""
    letter, action = chr(kind), Action.OTHER
    if letter in "EC":
        action = Action.EXECUTE
    elif letter not in ITCH_LENGTHS:
        return row, row, time_ns, Action.UNKNOWN, Unknown.of(letter, id), 0, None, None, None
    return row, row, time_ns, action, id, 0, None, None, None


def _meaning(message: bytes, stock: _Stock, id: int) -> tuple[Action | None, Id, int, int | None]:
    """The action, order, shares and price of any message but an add, a delete or a replace."""
    letter = chr(message[2])
    if letter in "EXC":
        qty = _SHARES.unpack_from(message, _BODY)[0]
        if qty == 0:
            raise InputError(_NOT_POSITIVE)
        if letter != "C":
            return Action.EXECUTE if letter == "E" else Action.REDUCE, id, qty, None
        _, printable, price = _PRICED_FILL.unpack_from(message, _BODY)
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


def _pieces(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """So small that a batch's records are still in the processor's cache when they are used."""
    for chunk in chunks:
        for at in range(0, len(chunk), _PIECE):
            yield chunk[at : at + _PIECE]


def itch_batches(
    chunks: Iterator[bytes], wants: Callable[[int, str], bool], last_row: int = -1
) -> Batches:
    """`wants` is asked of each locate and its symbol, which is empty until the file gives it."""
    reader, rest = _Reader(wants, last_row), b""
    records: list[Record] = []
    try:
        for data in _pieces(chunks):
            rest = reader.read(rest + data, records)
            yield records
            records = []
            if reader.row == last_row:
                return
        if rest:
            raise InputError("the file ends within it")
    except (InputError, Damaged) as error:
        problem = f"{DAMAGED} at message {reader.row + 1:,}, byte {reader.offset:,}: {error}"
    else:
        return
    yield records
    raise RowError(reader.row + 1, problem)
