"""What a clause may answer, and the words in which it does."""

from enum import Enum, auto
from typing import NamedTuple

from matchproof_messages import CancelReason, Route, Side
from matchproof_messages.state import Price
from matchproof_spec.terms.facts import Pair
from matchproof_spec.terms.prices import capped, within


class Placement(NamedTuple):
    """Where an order stands on the book."""

    ranked: Price | None = None  # None for a peg with no price
    displayed: Price | None = None
    range_end: Price | None = None  # the far end of its discretion, if it has any
    follows: bool = False  # whether it moves back toward its limit when it can
    cancelled: bool = False  # it has nowhere to stand
    adjusts_to: Price | None = None  # where Price Adjust has yet to move it


NO_PRICE = Placement()


def ranked_at(price: Price | None, placement: Placement) -> Placement:
    return placement._replace(ranked=price)


def displayed_at(price: Price | None, placement: Placement) -> Placement:
    return placement._replace(displayed=price)


def slid_to(rank: Price, display: Price, placement: Placement) -> Placement:
    return placement._replace(ranked=rank, displayed=display)


def not_displayed(placement: Placement) -> Placement:
    return placement._replace(displayed=None)


def no_further_than(bound: Price, side: Side, placement: Placement) -> Placement:
    """Its rank and its display, each brought back to the bound if it is past it."""
    ranked, displayed = placement.ranked, placement.displayed
    return placement._replace(
        ranked=None if ranked is None else capped(side, ranked, bound),
        displayed=None if displayed is None else capped(side, displayed, bound),
    )


def with_range_to(price: Price, placement: Placement) -> Placement:
    return placement._replace(range_end=price)


def adjusting_to(price: Price, placement: Placement) -> Placement:
    return placement._replace(adjusts_to=price)


def following(placement: Placement) -> Placement:
    return placement._replace(follows=True)


def staying(placement: Placement) -> Placement:
    return placement._replace(follows=False)


def cancelled(placement: Placement) -> Placement:
    return placement._replace(cancelled=True)


class Standing(NamedTuple):
    """What an order's place in the queue depends on."""

    side: Side
    ranked: Price | None
    tier: int  # its class at that price; the lowest goes first
    time: tuple[int, int]


DISPLAYED, HIDDEN, HIDDEN_PEG, HIDDEN_MDO, MIDPOINT_PEG, RESERVE = range(6)


def in_class(tier: int, standing: Standing) -> Standing:
    return standing._replace(tier=tier)


def timed_from(time: int, standing: Standing) -> Standing:
    return standing._replace(time=(time, 0))


class Deal(NamedTuple):
    """The price at which two orders would trade."""

    price: Price
    incoming_worst: Price | None  # the worst price the incoming order may take
    resting_worst: Price  # the far end of the resting order's usable discretion
    barred: bool = False


def trade_at(price: Price, deal: Deal) -> Deal:
    return deal._replace(price=price)


def barred(deal: Deal) -> Deal:
    return deal._replace(barred=True)


def incoming_accepts(price: Price, pair: Pair, deal: Deal) -> bool:
    return within(pair.incoming.side, price, deal.incoming_worst)


def incoming_held_to(bound: Price | None, pair: Pair, deal: Deal) -> Deal | None:
    """The deal with the incoming order held to a bound, if that is tighter than its own."""
    worst = deal.incoming_worst
    if bound is None or (worst is not None and within(pair.incoming.side, worst, bound)):
        return None
    return deal._replace(incoming_worst=bound)


class Remover(Enum):
    """Which order of a pair takes liquidity."""

    INCOMING = auto()
    RESTING_BY_SWAP = auto()
    RESTING_BY_DISCRETION = auto()
    RESTING_ONCE_POSTED = auto()  # by discretion, after the incoming order posts if it can
    NEITHER = auto()  # so they do not trade


class Stage(Enum):
    """A part of one round of re-pricing."""

    RELOADS = auto()
    LIMIT_ORDERS = auto()
    PEGS = auto()


class Parking(Enum):
    """What becomes of an order that does not simply go to meet the book."""

    PARKED = auto()
    AWAITS_A_SALE = auto()  # parked, and only a later sale can trigger it
    TRIGGERED = auto()  # a stop that goes to meet the book at once


class Moment(Enum):
    """When the last sale might be read."""

    SALE = auto()
    ORDER_DONE = auto()  # the book has settled, and released orders are waiting
    QUEUE_EMPTY = auto()  # the book has settled, and none is


class Cuts(NamedTuple):
    """The shares that self-trade prevention cancels from each order."""

    incoming: int
    resting: int


class Routing(NamedTuple):
    strategy: Route
    hidden: bool


class Replacement(Enum):
    CANCELS = auto()
    KEEPS_PRIORITY = auto()
    ENTERS_AFRESH = auto()


class Return(NamedTuple):
    """What becomes of routed shares. Those neither filled nor cancelled enter afresh."""

    filled: int
    cancelled: int
    may_route: bool
    reason: CancelReason = CancelReason.USER
