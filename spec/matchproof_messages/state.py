"""A venue's state, as immutable records. No rule lives here.

The spec steps from one `State` to the next. The engine can save itself as one and resume from it,
which lets an audit ask the spec about a single row of a long log.
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from matchproof_messages import Order, Side, User

Price: TypeAlias = int  # millionths of a dollar


class Quotes(NamedTuple):
    bid: Price | None = None
    ask: Price | None = None


class Listing(NamedTuple):
    """What `security` commands have said of one symbol."""

    round_lot: int = 100
    tick: Price = 10_000  # from $1.00 up
    short_sale_test: bool = False
    lower_band: Price | None = None
    upper_band: Price | None = None
    halted: bool = False
    call_phase: bool = False


class Owner(NamedTuple):
    """The self-trade identifiers that an order's user held when it was entered."""

    mpid: str | None = None
    member: str | None = None
    group: str | None = None
    sponsored: str | None = None
    affiliate: str | None = None
    multiple_access: str | None = None
    beneficial_owner: str | None = None


class Entry(NamedTuple):
    """A live order: parked, being entered, resting, or routed away."""

    terms: Order  # the `Order` as first sent, with its instructions
    side: Side  # buy or sell
    limit: Price | None  # its present limit; None for a market order
    open: int  # the shares left
    filled: int = 0  # the shares traded
    hidden: bool = False  # it is never displayed, with the defaults for pegs and QDP applied
    owner: Owner = Owner()  # its user's self-trade identifiers
    iso: bool = False  # it sweeps; true only while it is being entered
    may_route: bool = False  # routable, and not already back from routing

    # Where it stands. While it is being entered, `ranked` is its limit or its pegged price.
    ranked: Price | None = None  # the price at which it queues and trades
    displayed: Price | None = None  # the price that it shows, if any
    reach: Price | None = None  # `ranked`, or the far end of its discretion
    follows: bool = False  # whether it moves back toward its limit when it can
    shown: int | None = None  # the shares that a resting reserve order displays
    adjusts_to: Price | None = None  # where a `slide=adjust` order has yet to move

    # While it is parked, it has no ranked price.
    parked: bool = False  # it waits off the book
    awaits_sale: bool = False  # a stop that was due on arrival, and counts only later sales

    # Sequence numbers. Only their order matters.
    arrival: int = 0  # when it last entered afresh
    time: int = 0  # its time priority
    place: int = 0  # breaks a tie between pegs that took a new `time` together
    number: int = 0  # when it was accepted, across symbols; it matters only with a user or `expire`

    # These mean something only within one command.
    entering: bool = False  # it is meeting the book, and does not yet rest
    moved: bool = False  # this command changed its ranked or displayed price
    regained_price: bool = False  # a peg that had none until this command
    time_before_moving: int = 0  # its `time` before that


class Away(NamedTuple):
    """An order whose open shares are at another venue."""

    entry: Entry
    cancel_pending: bool = False


class OrderBook(NamedTuple):
    """One symbol. Each side is in priority order, unranked pegs last."""

    bids: tuple[Entry, ...] = ()
    offers: tuple[Entry, ...] = ()
    routed: tuple[Away, ...] = ()
    away: Quotes = Quotes()  # the best protected quotes of other venues
    pegged_to: Quotes = Quotes()  # the NBBO at the last re-pricing
    bid_qdp_ends_ns: int | None = None  # None when no QDP period is running
    offer_qdp_ends_ns: int | None = None
    sequence: int = 0  # no order holds a later sequence number
    listing: Listing | None = None  # None until a `security` command names the symbol
    parked: tuple[Entry, ...] = ()  # by time
    last_sale: Price | None = None
    released: tuple[Entry, ...] = ()  # off the book, each to enter in turn within this command


class State(NamedTuple):
    books: Mapping[str, OrderBook] = MappingProxyType({})
    users: Mapping[str, User] = MappingProxyType({})
    time_ns: int = 0
    accepted: int = 0  # no order holds a later `number`


def live_in(book: OrderBook) -> tuple[Entry, ...]:
    """The orders that rest, those that are routed away, and those that are parked."""
    return (*book.bids, *book.offers, *[away.entry for away in book.routed], *book.parked)


def owner_of(user: User | None) -> Owner:
    return Owner() if user is None else Owner(*[getattr(user, name) for name in Owner._fields])
