"""Supply and demand, in words that are not the spec's."""

from collections.abc import Sequence
from typing import NamedTuple

from matchproof_invariants.terms.words import BUY, SELL, is_past
from matchproof_messages.state import Price
from matchproof_spec.terms.auction import Call, Part

DISPLAYED, HIDDEN, RESERVE = 0, 1, 5  # the spec's numbers for these classes


def accepts(part: Part, price: Price) -> bool:
    return part.price is None or (price <= part.price if part.side is BUY else price >= part.price)


def willing(parts: Sequence[Part], price: Price) -> int:
    return sum(part.shares for part in parts if accepts(part, price))


def could_trade(call: Call, price: Price) -> int:
    return min(willing(call.buys, price), willing(call.sells, price))


def is_in_range(call: Call, price: Price) -> bool:
    low, high, _ = call.bounds
    return price > 0 and not is_past(BUY, price, high) and not is_past(SELL, price, low)


def brought_in_range(call: Call, price: Price) -> Price:
    low, high, _ = call.bounds
    if high is not None and price > high:
        return high
    return low if low is not None and price < low else price


def has_limit(call: Call) -> bool:
    return any(part.price is not None for part in call.buys + call.sells)


def can_be_priced(call: Call) -> bool:
    """Market orders alone say nothing of a price."""
    return call.bounds.reference is not None or has_limit(call)


class Level(NamedTuple):
    price: Price
    merit: tuple[int, int]  # more volume is better, and then fewer shares left over
    buyers_left: int  # below zero for sellers


def level_at(call: Call, price: Price) -> Level:
    demand, supply = willing(call.buys, price), willing(call.sells, price)
    return Level(price, (min(demand, supply), -abs(demand - supply)), demand - supply)


def levels(call: Call) -> list[Level]:
    """One at each limit price."""
    limits = [part.price for part in call.buys + call.sells if part.price is not None]
    return [level_at(call, brought_in_range(call, limit)) for limit in limits]


def best_levels(call: Call) -> list[Level]:
    every = levels(call)
    top = max([level.merit for level in every], default=(0, 0))
    return [level for level in every if level.merit == top]


def is_better(part: Part, than: Part) -> bool:
    if part.price != than.price:
        return part.price is None or is_past(part.side, part.price, than.price)
    return part.tier < than.tier or (part.tier == than.tier and part.time < than.time)
