"""What a guarantee is stated about: some facts, with what the spec made of them.

`questions.py` fills these in. They hold no rulebook, so a guarantee cannot ask a clause.
"""

from typing import Any, Generic, NamedTuple, TypeVar

from matchproof_invariants.promises import Promises
from matchproof_messages import RejectReason
from matchproof_messages.state import Entry, Price, Quotes
from matchproof_spec.driver.moves import Case, Move
from matchproof_spec.terms.facts import Depletion, Market, Purge, RangeAhead

C = TypeVar("C", bound=Case, covariant=True)


class Step(NamedTuple, Generic[C]):
    """A case, and the move that is decided from it."""

    promises: Promises
    case: C
    market: Market  # before the move
    move: Move
    refusal: RejectReason | None = None  # the driver makes the move only if there is none


class Request(NamedTuple, Generic[C]):
    """An order, a replace or a route report, and why it is rejected if it is."""

    promises: Promises
    case: C
    market: Market
    refusal: RejectReason | None


class Lookup(NamedTuple):
    """A command names an order."""

    found: bool
    refusal: RejectReason | None


class Approach(NamedTuple):
    """How an incoming order is to meet the book."""

    promises: Promises
    order: Entry
    market: Market
    needed: int | None  # the shares that must fill, or else none does
    skips_book: bool


class Twice(NamedTuple, Generic[C]):
    """An order is re-priced, and then again once other orders may have been."""

    first: Step[C]
    second: Step[C]


class TwoPegs(NamedTuple):
    """A bid and an offer, which move at once."""

    bid: Step[Any]
    offer: Step[Any]


class Ranking(NamedTuple):
    """Three orders on one side, and which goes before which."""

    promises: Promises
    a: Entry
    b: Entry
    c: Entry
    a_before_a: bool
    a_before_b: bool
    b_before_a: bool
    b_before_c: bool
    a_before_c: bool


class Turns(NamedTuple):
    """The order in which the book settles. `a` and `b` are on one side, and face `resting`."""

    a: Entry
    b: Entry
    resting: Entry
    stages: tuple[int, int, int]  # the turns of reloads, of limit orders and of pegs
    a_reloads_before_b: bool
    a_reloads_before_resting: bool
    a_reprices_before_resting: bool
    waits_for_same_order: bool
    waits_for_another: bool


class SecondChance(NamedTuple):
    """Whether an incoming order posts for a range, and whether a quote lets one route again."""

    promises: Promises
    ahead: RangeAhead
    posts_first: bool
    order: Entry
    routes_again: bool


class ActsFirst(NamedTuple):
    """A resting bid and a resting offer, and whether each would act before the other."""

    bid: Entry
    offer: Entry
    bid_acts: bool
    offer_acts: bool


class Quoting(NamedTuple):
    """What a displayed order adds to the protected quote, and whether some total is enough."""

    promises: Promises
    order: Entry
    market: Market
    shares: int
    total: int
    is_protected: bool


class AwayQuote(NamedTuple):
    promises: Promises
    sent: Quotes
    taken: Quotes


class Reloads(NamedTuple):
    """When a resting reserve order is due to reload, and whether it does so within a sweep."""

    promises: Promises
    order: Entry
    round_lot: int
    below: int
    at_once: bool


class SaleRead(NamedTuple):
    """The moments at which the last sale is read."""

    promises: Promises
    at_each_sale: bool
    between_orders: bool
    when_queue_is_empty: bool


class TwoWaiting(NamedTuple):
    """Two orders on any sides, that fall due or expire together."""

    promises: Promises
    a: Entry
    b: Entry
    a_is_released_first: bool
    a_expires_first: bool


class TakingPart(NamedTuple):
    """An order, as an auction begins."""

    order: Entry
    takes_part: bool


class Purging(NamedTuple):
    """An order, and a mass cancel."""

    order: Entry
    purge: Purge
    is_taken: bool


class Suspension(NamedTuple):
    """Whether the book is left unsettled."""

    promises: Promises
    market: Market
    is_suspended: bool


class Period(NamedTuple):
    """The QDP period that a trade or a cancel starts."""

    depletion: Depletion
    length_ns: int | None


class Mirroring(NamedTuple):
    """A clause's answer, beside its answer on the other side."""

    facts: Any
    pivot: Price
    answer: Any
    reflection: Any  # the answer to the mirror image of the facts, mirrored back
    extent: "Extent"
    answer_name: str = ""  # "price" where the answer is a bare price


class Extent(NamedTuple):
    """What decides whether some facts can be expected to have a true mirror image."""

    prices: tuple[Price | None, ...]
    spans: tuple[Price | None, ...]  # offsets and ranges: how far a clause may go from the prices
    short_marks: tuple[bool, ...]
    market: Market
