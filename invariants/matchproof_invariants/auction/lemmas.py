"""Stepping stones about one side of an auction, each proved by induction on its first `n` parts.

Nothing here is trusted. A lemma is used only once z3 has proved it, and may use those before it.
Each holds for any values of its arguments after `n`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from matchproof_invariants.auction.words import accepts, willing
from matchproof_invariants.terms.words import BUY
from matchproof_messages import Side
from matchproof_messages.state import Price
from matchproof_spec.terms.auction import Part, shares_at


class Queue(NamedTuple):
    side: Side
    parts: Sequence[Part]
    prices: tuple[Price, Price]  # any other, and the auction's
    fills: Sequence[int] = ()
    volume: int = 0


def size(parts: Sequence[Part]) -> int:
    return sum(part.shares for part in parts)


def at_market(parts: Sequence[Part]) -> int:
    return size([part for part in parts if part.price is None])


def spec_counts_alike(queue: Queue, n: int, price: Price) -> bool:
    parts = queue.parts[:n]
    return shares_at(price, parts) == willing(parts, price) >= max(at_market(parts), 0)


def worse_price_finds_fewer(queue: Queue, n: int, price: Price, other: Price) -> bool:
    is_worse = price >= other if queue.side is BUY else price <= other
    return not is_worse or willing(queue.parts[:n], price) <= willing(queue.parts[:n], other)


def some_limit_finds_as_many(queue: Queue, n: int) -> bool:
    """It is the last limit that accepts the price, unless only market orders do."""
    parts, price = queue.parts[:n], queue.prices[0]
    limits = [part for part in parts if part.price is not None and accepts(part, price)]
    if not limits:
        return willing(parts, price) == at_market(parts)
    return any(willing(parts, part.price or 0) >= willing(parts, price) for part in limits)


def shares_need_a_part(queue: Queue, n: int) -> bool:
    parts = queue.parts[:n]
    return all(
        (willing(parts, price) > 0) == any(accepts(part, price) for part in parts)
        for price in queue.prices
    )


def covers_each(parts: Sequence[Part]) -> bool:
    return size(parts) >= 0 and all(
        size(parts[:place]) + part.shares <= size(parts) for place, part in enumerate(parts)
    )


def sizes_add_up(queue: Queue, n: int) -> bool:
    parts = queue.parts[:n]
    return covers_each(parts) and all(covers_each(parts[:place]) for place, _ in enumerate(parts))


def willing_parts_lead(queue: Queue, n: int) -> bool:
    """Those that accept a price come before those that do not."""
    parts = queue.parts
    return all(
        willing(parts[:n], price) <= size(parts[:n])
        and (
            any(not accepts(part, price) for part in parts[:n])
            or willing(parts[:n], price) == size(parts[:n])
        )
        and all(
            willing(parts[:n], price) >= size(parts[:place]) + part.shares
            if accepts(part, price)
            else willing(parts[:n], price) <= size(parts[:place])
            for place, part in enumerate(parts[:n])
        )
        for price in queue.prices
    )


def fills_add_up(queue: Queue, n: int) -> bool:
    return sum(queue.fills[:n]) == min(max(queue.volume, 0), size(queue.parts[:n]))


OF_PRICES = (
    spec_counts_alike,
    worse_price_finds_fewer,
    some_limit_finds_as_many,
    shares_need_a_part,
)
OF_FILLS = (spec_counts_alike, sizes_add_up, willing_parts_lead, fills_add_up)
