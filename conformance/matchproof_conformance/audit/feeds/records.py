"""An order feed's messages, whatever format they came in."""

from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from matchproof_messages import Side
from matchproof_messages.compiled import mypyc_attr


class Action(Enum):
    ADD = auto()
    ADD_UNDISPLAYED = auto()  # in the feed, but not in the venue's quote
    REDUCE = auto()  # by `qty` shares
    DELETE = auto()  # `qty` is what the feed says was left, or 0
    MODIFY = auto()  # to `qty` open shares at `price`
    EXECUTE = auto()
    EXECUTE_IN_AUCTION = auto()
    HIDDEN = auto()  # an execution of an order that the feed never shows
    AUCTION = auto()  # the fills at this time are an auction's
    HALT = auto()
    RESUME = auto()
    CLEAR = auto()  # every order of the symbol is gone
    GAP = auto()  # messages were lost before this one. It is not a row of its own.
    FORGET = auto()  # the order, which has a price that we do not model
    OTHER = auto()  # nothing to do with the queue
    UNKNOWN = auto()  # a type of message that we do not know; its id is an `Unknown`


Id: TypeAlias = str | int  # an order's, as the feed gives it


@mypyc_attr(native_class=False)
class Unknown(str):
    """The order id that a message of unknown type may name, and that type."""

    type: str
    id: Id

    @classmethod
    def of(cls, type: str, id: Id) -> "Unknown":
        unknown = cls(id)
        unknown.type, unknown.id = type, id
        return unknown


# Row, line, time in nanoseconds, action, order id, shares, side, price and symbol. The last three
# are None or 0 where a feed gives them only on the add. A plain tuple is the fastest to make.
Record: TypeAlias = tuple[int, int, int, Action, Id, int, Side | None, int, str | None]
Batches: TypeAlias = Iterator[Iterable[Record]]  # a record for each row, or two


class Allocation(Enum):
    """How a venue shares out the trades at one price."""

    TIME = auto()
    PARITY = auto()  # in some other way, in a stock
    UNKNOWN = auto()  # as for futures, where an order may also trade more than it shows


class Traits(NamedTuple):
    """What a format lets us conclude."""

    may_lose_orders: bool = False  # it shows only the best levels, and not what happens behind
    # Of a book: its ids rise with arrival, and an order may be shown some time after it arrived.
    may_add_late: Callable[[str], bool] = lambda symbol: False
    allocation: Callable[[str], Allocation] = lambda symbol: Allocation.TIME  # of a book
    hides_halts: bool = False
    cancels_after_fills: bool = False  # an event's cancels may be listed after its fills
    has_global_ids: bool = False  # an id alone names an order, whatever its symbol
    keeps_time_order: bool = True  # within a symbol
    gives_fill_prices: bool = False  # the trade's own, which need not be the displayed price
    hides_ranks: bool = False  # it says that an order may trade at any price but the displayed one
    is_replayed: bool = True  # through the engine, which costs as much again as the audit
    ticker: Callable[[str], str] = lambda symbol: symbol  # of a book, as `--symbol` names it
    known_types: str = ""  # the error, where most rows are of another type
