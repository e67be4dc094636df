"""The words of an auction. Its price and its fills are the only questions that see a whole book.

A ladder has a rung for each limit price. Here 200 shares can trade at 10.01, and 100 at 10.02:

    buying  price  selling
       100  10.02  400
       300  10.01  200
"""

from collections.abc import Sequence
from typing import NamedTuple

from matchproof_messages import Side
from matchproof_messages.state import Entry, Price
from matchproof_spec.terms.facts import Market, Top
from matchproof_spec.terms.prices import BUY, SELL, capped, within


def with_no_order_here(market: Market) -> Market:
    """The market as if nothing rested here. The away quote and the NBBO stay."""
    return market._replace(bids=Top(market.bids.away), offers=Top(market.offers.away))


class Part(NamedTuple):
    """An order in an auction. A reserve order is two parts: what it shows, and the rest."""

    id: str
    side: Side
    price: Price | None  # None for a market order
    shares: int
    tier: int  # DISPLAYED, HIDDEN or RESERVE
    time: tuple[int, int, int]


def priced_at(price: Price | None, part: Part) -> Part:
    """The part with this as its limit."""
    return part._replace(price=price)


def left_out(part: Part) -> Part:
    """The part with no shares, so that it takes no part."""
    return part._replace(shares=0)


class Bounds(NamedTuple):
    """The range of prices that an auction may take, and the reference that breaks its ties."""

    low: Price | None = None
    high: Price | None = None
    reference: Price | None = None


def referring_to(price: Price, bounds: Bounds) -> Bounds:
    """The bounds with this as the reference."""
    return bounds._replace(reference=price)


def narrowed_to(low: Price | None, high: Price | None, bounds: Bounds) -> Bounds:
    """The bounds with their range cut to these prices too. None is no bound."""
    return Bounds(
        bounds.low if low is None else capped(SELL, low, bounds.low),
        bounds.high if high is None else capped(BUY, high, bounds.high),
        bounds.reference,
    )


def held_within(bounds: Bounds, price: Price) -> Price:
    """The nearest price in the range."""
    return capped(BUY, capped(SELL, price, bounds.low), bounds.high)


class Call(NamedTuple):
    """All that takes part in one auction. Each side is in the order in which it fills."""

    buys: tuple[Part, ...]
    sells: tuple[Part, ...]
    bounds: Bounds


class Rung(NamedTuple):
    """The shares that would buy at one price, and those that would sell."""

    price: Price
    buying: int
    selling: int

    @property
    def volume(self) -> int:
        """The shares that can trade."""
        return min(self.buying, self.selling)

    @property
    def surplus(self) -> int:
        """Above zero if buyers would be left over, and below zero if sellers would."""
        return self.buying - self.selling


def shares_at(price: Price, parts: Sequence[Part]) -> int:
    """The shares of those parts that accept this price."""
    return sum(part.shares for part in parts if within(part.side, price, part.price))


def rung_at(price: Price, call: Call) -> Rung:
    """What would buy and sell at this price."""
    return Rung(price, shares_at(price, call.buys), shares_at(price, call.sells))


def ladder(call: Call) -> list[Rung]:
    """A rung for each part's limit. A limit outside the range counts as the end of the range."""
    limits = [part.price for part in call.buys + call.sells if part.price is not None]
    return [rung_at(held_within(call.bounds, limit), call) for limit in limits]


def with_most_volume(rungs: Sequence[Rung]) -> list[Rung]:
    """The rungs at which the most shares trade. There are none if nothing can."""
    most = max([rung.volume for rung in rungs], default=0)
    return [rung for rung in rungs if rung.volume == most and most > 0]


def with_least_surplus(rungs: Sequence[Rung]) -> list[Rung]:
    """The rungs that leave the fewest shares over, on either side."""
    least = min([abs(rung.surplus) for rung in rungs], default=0)
    return [rung for rung in rungs if abs(rung.surplus) == least]


# What the moves of an auction are decided on.


class Uncrossing(NamedTuple):
    """A whole auction, as the clauses decided it. Its trades follow from this."""

    call: Call
    price: Price | None  # None if nothing trades
    bought: Sequence[int]  # by each of the call's buys
    sold: Sequence[int]


class Crossing(NamedTuple):
    """Two orders that an auction pairs off."""

    buy: Entry
    sell: Entry
    price: Price
    shares: int


class Unfilled(NamedTuple):
    """A parked order, once the auction's trades are done."""

    order: Entry


class LeftCrossed(NamedTuple):
    """A resting order, once the auction's trades are done."""

    order: Entry
    market: Market
