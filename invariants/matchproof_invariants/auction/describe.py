"""An auction in a trader's words, with prices in dollars."""

from collections.abc import Iterator

from matchproof_invariants.auction.answers import Filled, Priced
from matchproof_invariants.auction.words import DISPLAYED, HIDDEN, RESERVE, is_in_range, willing
from matchproof_messages import dollars
from matchproof_messages.state import Price
from matchproof_spec.terms.auction import Bounds, Call, Part

_CLASSES = {DISPLAYED: "displayed", HIDDEN: "hidden", RESERVE: "in reserve"}
_MOST_LINES = 12  # of each side, and of other prices


def auction_lines(auction: Priced | Filled) -> Iterator[str]:
    call = auction.call
    yield bounds_text(call.bounds)
    fills = (auction.bought, auction.sold) if isinstance(auction, Filled) else ((), ())
    for parts, filled in zip((call.buys, call.sells), fills, strict=True):
        for place, part in enumerate(parts[:_MOST_LINES]):
            yield part_text(part) + (f": fills {filled[place]}" if filled else "")
        if len(parts) > _MOST_LINES:
            yield f"and {len(parts) - _MOST_LINES:,} more"
    if auction.price is None:
        yield "the clauses give no price"
    else:
        yield f"the clauses give {_depth(call, auction.price)}"
    others = [each for each in auction.others if each != auction.price and is_in_range(call, each)]
    yield from (f"compare {_depth(call, other)}" for other in others[:_MOST_LINES])


def bounds_text(bounds: Bounds) -> str:
    low, high, reference = ("none" if each is None else f"${dollars(each)}" for each in bounds)
    return f"lowest price {low}, highest price {high}, reference {reference}"


def part_text(part: Part) -> str:
    limit = "at market" if part.price is None else f"limit ${dollars(part.price)}"
    time = ".".join(map(str, part.time)).removesuffix(".0.0")
    return f"{part.side} {part.shares} {limit}, {_CLASSES.get(part.tier, part.tier)}, time {time}"


def _depth(call: Call, price: Price) -> str:
    buying, selling = willing(call.buys, price), willing(call.sells, price)
    return f"${dollars(price)}, where {buying} would buy and {selling} would sell"
