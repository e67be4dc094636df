"""What the guarantees of an auction speak of, and what they assume of it."""

from collections.abc import Sequence
from typing import NamedTuple

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.words import BUY, SELL, SMALLEST_TICK, is_past
from matchproof_messages import Side
from matchproof_messages.state import Entry, Price
from matchproof_spec.terms.auction import Bounds, Call, Part
from matchproof_spec.terms.facts import Market


class Joined(NamedTuple):
    """How one order takes part, and what would become of it if it were left over."""

    promises: Promises
    order: Entry
    market: Market
    first: Part
    reserve: Part
    is_cancelled: bool
    is_requeued: bool


class Ranged(NamedTuple):
    promises: Promises
    market: Market
    bounds: Bounds


class Priced(NamedTuple):
    call: Call
    price: Price | None
    others: Sequence[Price]  # to compare it with; a proof takes any one price


class Filled(NamedTuple):
    """An auction that has a price."""

    call: Call
    price: Price
    others: Sequence[Price]
    bought: Sequence[int]
    sold: Sequence[int]


def is_price(price: Price | None) -> bool:
    return price is None or price > 0


def is_proper_market(answer: Joined | Ranged) -> bool:
    market = answer.market
    quotes = (*market.nbbo, market.bids.displayed, market.offers.displayed)
    return all(each is None or each >= SMALLEST_TICK for each in quotes) and all(
        is_price(each) for each in (market.lower_band, market.upper_band, market.last_sale)
    )


def is_proper_order(joined: Joined) -> bool:
    order = joined.order
    return (
        is_proper_market(joined)
        and (order.terms.peg is None or order.terms.peg in joined.promises.pegs)
        and order.open > 0
        and (order.shown is None or 0 <= order.shown <= order.open)
        and is_price(order.limit)
        and is_price(order.ranked)
        and (order.terms.peg is None or not is_past(order.side, order.ranked, order.limit))
        and (order.side is SELL or not order.terms.short)
    )


def is_proper_side(parts: tuple[Part, ...], side: Side) -> bool:
    return all(part.side is side and part.shares > 0 and is_price(part.price) for part in parts)


def is_proper_call(call: Call) -> bool:
    """The claims on each order and on the range give this. The driver also sorts each side."""
    has_prices = all(is_price(each) for each in call.bounds)
    return has_prices and is_proper_side(call.buys, BUY) and is_proper_side(call.sells, SELL)
