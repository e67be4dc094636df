"""Mirror images: sides swapped, and each price p turned into `pivot - p`.

These functions take real values and symbolic ones alike.
"""

import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from matchproof_invariants.terms.answers import Extent, Mirroring
from matchproof_messages import Order, Side
from matchproof_messages.declared import Kind, names_of
from matchproof_messages.state import Price
from matchproof_spec.terms.facts import Market

# In the spec's records. An order's own fields are declared with their kinds.
_PRICES = frozenset(
    [
        "price",
        "limit",
        "ranked",
        "displayed",
        "reach",
        "bid",
        "ask",
        "away",
        "displayed_unpegged",
        "ranked_displayed",
        "ranked_hidden",
        "ranked_post_only",
        "ranked_without_swap",
        "displayed_ahead",
        "shown_ahead",
        "lower_band",
        "upper_band",
        "range_end",
        "incoming_worst",
        "resting_worst",
        "once_posted_at",
        "adjusts_to",
        "last_sale",
    ]
)
_RECORDS = (tuple, Order)
_RANGE = ("min_price", "max_price")  # prices too, but so wide that they straddle $1.00
_PAIRS = (("bid", "ask"), ("bids", "offers"), ("lower_band", "upper_band"), _RANGE)
_SWAPPED = {one: other for pair in _PAIRS for one, other in (pair, pair[::-1])}


def price_names() -> frozenset[str]:
    return _PRICES.union(names_of(Order, Kind.PRICE))


def distance_names() -> frozenset[str]:
    return frozenset(names_of(Order, Kind.MONEY))


def _fields(value: Any) -> Iterable[tuple[str, Any]]:
    """Nothing, unless it is a record."""
    if isinstance(value, Order):
        return value.fields().items()
    return zip(value._fields, value, strict=True) if hasattr(value, "_fields") else ()


def mirrored(value: Any, pivot: Price, name: str = "", subtract: Any = operator.sub) -> Any:
    if value is None or type(value) is bool:
        return value
    if hasattr(value, "present"):  # a symbolic value that may be None
        return type(value)(value.present, mirrored(value.value, pivot, name, subtract))
    declared = Order.DECLARED.get(name)
    is_price = name in _PRICES or name in _RANGE or (declared and declared.kind is Kind.PRICE)
    if is_price and not isinstance(value, tuple):
        return subtract(pivot, value)
    if declared and declared.signed:
        return subtract(0, value)
    if isinstance(value, Side):
        return Side.SELL if value is Side.BUY else Side.BUY
    if Side.BUY in getattr(value, "when", ()):  # a symbolic side
        return type(value)({mirrored(side, pivot): when for side, when in value.when.items()})
    if not (fields := _fields(value)):
        return value
    images = {_SWAPPED.get(n, n): mirrored(v, pivot, n, subtract) for n, v in fields}
    return Order.of(images) if isinstance(value, Order) else type(value)(**images)


def amounts(value: Any, names: frozenset[str] | None = None) -> Iterator[Any]:
    """Every price in a record, or every field with one of these names. Some may be None."""
    names = price_names() if names is None else names
    for name, field in _fields(value):
        if name in names:
            yield field
        elif isinstance(field, _RECORDS):
            yield from amounts(field, names)


def _market_in(facts: Any) -> Market | None:
    if isinstance(facts, Market):
        return facts
    records = (field for _, field in _fields(facts) if isinstance(field, _RECORDS))
    return next(filter(None, map(_market_in, records)), None)


def extent_of(facts: Any, elsewhere: Market) -> Extent:
    """`elsewhere` gives the tick, if the facts hold no market."""
    spans = amounts(facts, distance_names())
    marks = amounts(facts, frozenset(("short", "short_exempt")))
    return Extent(tuple(amounts(facts)), tuple(spans), tuple(marks), _market_in(facts) or elsewhere)


def mirroring_of(
    facts: Any,
    pivot: Price,
    extent: Extent,
    answer: Callable[[Any], Any],
    answer_name: str = "",
    subtract: Any = operator.sub,
) -> Mirroring:
    reflection = mirrored(
        answer(mirrored(facts, pivot, "", subtract)), pivot, answer_name, subtract
    )
    return Mirroring(facts, pivot, answer(facts), reflection, extent, answer_name)
