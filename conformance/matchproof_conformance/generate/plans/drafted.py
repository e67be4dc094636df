"""What a draft's checks let an order be. Nothing declares it, so examples are put to them."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, product
from typing import Any

from matchproof_messages import Order, Side, changed
from matchproof_messages.commands import DRAFTED
from matchproof_messages.declared import Field, Kind
from matchproof_spec.terms.prices import CENT, HUNDREDTH_OF_A_CENT

_MOST_COMPANIONS = 2
FINER_STEPS = (HUNDREDTH_OF_A_CENT, CENT // 10, CENT // 4, CENT // 2)  # finest first


def orders_like(order: Order) -> Iterator[Order]:
    """The order, and if it has a draft's instructions, others of each side, size and value."""
    yield order
    own = [Order.DECLARED[name] for name, _ in order.instructions if name in DRAFTED]
    if own:
        names = ["side", "qty", *(field.name for field in own)]
        values = [_values(field, order) for field in own]
        for each in product(Side, (order.qty, 1, 100_000), *values):
            yield changed(order, **dict(zip(names, each, strict=True)))


def _values(field: Field, order: Order) -> Iterable[Any]:
    if field.kind is Kind.PRICE and order.price is not None:
        return order.price, order.price - 5 * CENT, order.price + 5 * CENT
    if field.kind is Kind.SHARES:
        return 100, order.qty, 10_000
    return field.words or (getattr(order, field.name),)


def least_styles(
    name: str, others: Iterable[str], is_valid: Callable[[frozenset[str]], bool]
) -> list[frozenset[str]]:
    """The valid styles that have this instruction, and as few others as any."""
    for count in range(_MOST_COMPANIONS + 1):
        styles = (frozenset((name, *some)) for some in combinations(sorted(others), count))
        if valid := [*filter(is_valid, styles)]:
            return valid
    return []
