"""A move: the smallest change that the driver makes. Orders change in no other way."""

from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from matchproof_messages import CancelReason
from matchproof_messages.state import Entry, Price, Quotes
from matchproof_spec.rulebook.form import Names
from matchproof_spec.terms.auction import Crossing, LeftCrossed, Uncrossing, Unfilled
from matchproof_spec.terms.decisions import Routing
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Arrival,
    Dated,
    Entering,
    Pair,
    Prevented,
    Released,
    Reloading,
    Remainder,
    Repegging,
    Report,
    Repricing,
    Unpriced,
    Waiting,
    Withdrawal,
)

Case: TypeAlias = (
    Application
    | Arrival
    | Waiting
    | Released
    | Dated
    | Entering
    | Pair
    | Unpriced
    | Remainder
    | Reloading
    | Repricing
    | Repegging
    | Withdrawal
    | Amendment
    | Prevented
    | Report
    | Uncrossing
    | Crossing
    | Unfilled
    | LeftCrossed
)


class Kind(Enum):
    NOTHING = auto()  # the clauses were asked, and nothing is to change
    ADMIT = auto()
    PARK = auto()
    RELEASE = auto()  # a stop falls due, and joins the queue
    TRIGGER = auto()  # its turn has come
    ENTER = auto()
    TRADE = auto()
    PREVENT = auto()  # a self-trade
    KEEP_CUT = auto()  # what prevention cut from a resting order, in a trial that fell short
    LIMIT = auto()  # a market order is given a limit, so that it can post
    POST = auto()
    RELOAD = auto()
    REPRICE = auto()
    REPEG = auto()
    CANCEL = auto()
    RESIZE = auto()
    LIFT = auto()  # off the book, to enter afresh after a replace
    ROUTE = auto()
    RETURN = auto()
    CALL = auto()  # an auction is decided; its change is an empty one, to the book's first order
    CROSS = auto()  # a trade in an auction; its change is to the buy
    REQUEUE = auto()  # off a book that an auction left crossed, to enter afresh


class Change(NamedTuple):
    """What a move does to one order."""

    before: Entry
    after: Entry
    traded: int = 0
    cancelled: int = 0


class Move(NamedTuple):
    kind: Kind
    case: Case  # all that the clauses were told
    clauses: Names  # those that spoke
    change: Change  # to the order acted on; in a pair, the incoming one
    contra: Change | None = None  # to the resting order of a pair
    price: Price | None = None
    resting_removes: bool = False
    reason: CancelReason | None = None
    routing: Routing | None = None
    once_posted_at: Price | None = None  # where a range would take the order, once it has posted
    away: Quotes | None = None  # the away quote, once a Day ISO has swept it


def no_change(case: Case, order: Entry, clauses: Names = ()) -> Move:
    return Move(Kind.NOTHING, case, clauses, Change(order, order))
