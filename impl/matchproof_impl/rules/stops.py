"""When a stop order is due, and what becomes of one that is due on arrival."""

from matchproof_impl.rules.market import Market


def is_due(sign: int, stop: int, last_sale: int) -> bool:
    """`stop` is on its order's side. `last_sale` has no sign, and is 0 before the first."""
    return last_sale != 0 and stop <= (last_sale if sign > 0 else -last_sale)


def enters_at_once(market: Market, due: bool) -> bool:
    return due and market.rules.due_stop_is_released and not market.call_phase


def awaits_sale(market: Market, due: bool) -> bool:
    """Whether it is parked until a later sale, though the last one would release it."""
    return due and market.rules.due_stop_is_parked
