"""What a clause may know: an order or two, and a summary of the market. Never the whole book."""

from typing import NamedTuple

from matchproof_messages import Order, Side
from matchproof_messages.checks import MAX_PRICE, MAX_SHARES
from matchproof_messages.state import Entry, Owner, Price, Quotes
from matchproof_spec.terms.prices import BUY, CENT


class Top(NamedTuple):
    """The best prices on one side. `None` means there is no such order."""

    away: Price | None = None  # the protected quote of other venues
    displayed: Price | None = None  # the best price that is shown
    displayed_unpegged: Price | None = None  # the same, leaving out pegs
    ranked: Price | None = None  # the best rank of any order
    ranked_displayed: Price | None = None  # the best rank of a displayed order, which may have slid
    ranked_hidden: Price | None = None  # that of a hidden order
    ranked_post_only: Price | None = None  # that of a Post Only order
    ranked_without_swap: Price | None = None  # that of an order with no `swap`
    qdp_active: bool = False  # a QDP period is running


class Market(NamedTuple):
    """One symbol at one moment."""

    bids: Top = Top()  # the best bids
    offers: Top = Top()  # the best offers
    nbbo: Quotes = Quotes()  # the away quotes with this venue's protected ones; NYSE's PBBO
    pegged_to: Quotes = Quotes()  # the NBBO at the last re-pricing
    # The symbol's listing.
    round_lot: int = 1  # in shares
    tick: Price = CENT  # the price increment from $1.00 up
    short_sale_test: bool = False  # the price test is on
    lower_band: Price | None = None  # the limit-down price
    upper_band: Price | None = None  # the limit-up price
    halted: bool = False  # trading is halted
    call_phase: bool = False  # orders wait for an auction
    # The venue's amounts.
    remove_fee: Price = 0  # for each share
    add_rebate: Price = 0  # for each share
    min_price: Price = 0  # the lowest limit taken
    max_price: Price = MAX_PRICE  # the highest
    max_qty: int = MAX_SHARES  # the largest order
    last_sale: Price | None = None  # the latest trade here, or what `security` said since
    reload_below: int = 1  # a reserve order that shows fewer shares is due to reload


def own_side(market: Market, side: Side) -> Top:
    return market.bids if side is BUY else market.offers


def contra_side(market: Market, side: Side) -> Top:
    return market.offers if side is BUY else market.bids


class Application(NamedTuple):
    """A new order, and what the venue knows as it arrives."""

    order: Order
    hidden: bool  # with the defaults for pegs and QDP applied
    id_in_use: bool
    owner: Owner
    market: Market
    now_ns: int = 0
    number: int = 0  # its place among all the orders that the venue has accepted


class Arrival(NamedTuple):
    """An order that is off the book: new, replaced, or back from another venue."""

    order: Entry
    market: Market
    sequence: int  # later than the time of every order
    is_new: bool


class Waiting(NamedTuple):
    """A parked order, as the last sale is read."""

    order: Entry
    market: Market


class Released(NamedTuple):
    """A stop that fell due, and whose turn has come."""

    order: Entry


class Dated(NamedTuple):
    """A resting or parked order, as the clock moves."""

    order: Entry
    now_ns: int


class Purge(NamedTuple):
    """A mass cancel, as one order sees it."""

    user: str
    side: Side | None
    all_symbols: bool
    in_its_symbol: bool  # the order is in the symbol that the command names


class Entering(NamedTuple):
    """An order about to meet the book: new, replaced, or back from another venue."""

    order: Entry
    market: Market
    sequence: int  # later than the time of every order


class Pair(NamedTuple):
    """Two orders that might trade. When the book settles, `incoming` is a resting order too."""

    incoming: Entry  # the order that acts
    resting: Entry  # the order that it meets
    market: Market  # before they trade
    beside: Top  # the incoming order's side, leaving out the incoming order
    displayed_ahead: Price | None  # the best rank of a displayed order ahead of the resting one
    shown_ahead: Price | None  # the best price at which those orders show shares
    only_super_aggressive_ahead: bool  # every order ahead of it is Super Aggressive


class RangeAhead(NamedTuple):
    """An incoming order's next trade is with a range, which would rather remove once it posts."""

    would_post: bool  # if it stopped matching now
    stays_in_range: bool  # once posted, it would still reach the price of that trade
    only_ranges_left: bool  # every order that it would meet is such a range


class Unpriced(NamedTuple):
    """What is left of an incoming market order, not pegged, that has met the book."""

    order: Entry
    market: Market


class Remainder(NamedTuple):
    """What is left of an incoming order that has met the book."""

    order: Entry
    market: Market


class Repricing(NamedTuple):
    """A resting order that is not pegged, after the market has changed."""

    order: Entry
    market: Market
    sequence: int


class Reloading(NamedTuple):
    """A resting reserve order, that may be due to reload."""

    order: Entry
    market: Market
    sequence: int


class Repegging(NamedTuple):
    """A resting peg. All pegs move at once, and share one `sequence`."""

    order: Entry
    market: Market
    sequence: int
    place: int  # its position on its side before any of them moves


class Withdrawal(NamedTuple):
    """A user's cancel of a resting or parked order."""

    order: Entry


class Amendment(NamedTuple):
    """A user's replace. What it leaves out is `None`."""

    order: Entry
    is_away: bool
    qty: int | None
    limit: Price | None
    market: Market


class Prevented(NamedTuple):
    """A resting order that self-trade prevention cut, in a trial match that then fell short."""

    order: Entry
    shares: int
    incoming: Entry


class Report(NamedTuple):
    """Another venue's answer about routed shares."""

    order: Entry
    cancel_pending: bool
    filled: int
    price: Price | None
    now_ns: int = 0


class Depletion(NamedTuple):
    """A displayed order has just traded or been cancelled."""

    traded: bool
    was_best: bool  # it was displayed at the best price on its side
    shares_left: int  # displayed at that price
    round_lot: int
    qdp_active: bool
