"""When an order is parked off the book, and when a stop is due."""

from matchproof_impl.rules.facts import OrderFacts, can_rest
from matchproof_impl.rules.market import Market
from matchproof_impl.rules.style import AUCTION, is_for_the_day


def is_due(sign: int, stop: int, last_sale: int) -> bool:
    """`stop` is on its order's side. Either price is 0 if there is none."""
    return stop != 0 and last_sale != 0 and stop <= (last_sale if sign > 0 else -last_sale)


def triggers_on_arrival(order: OrderFacts, market: Market, last_sale: int) -> bool:
    is_released = market.rules.due_stop_is_released and not market.paused
    return is_released and is_due(order.sign, order.stop, last_sale)


def awaits_sale(order: OrderFacts, market: Market, last_sale: int) -> bool:
    """Whether a new stop is parked until a later sale, though the last one would release it."""
    return market.rules.due_stop_is_parked and is_due(order.sign, order.stop, last_sale)


def must_park(order: OrderFacts, market: Market, has_triggered: bool) -> bool:
    if order.stop != 0:
        return not has_triggered
    is_held_by_call = market.call_phase and is_for_the_day(order.tif) and not can_rest(order)
    return is_held_by_call or order.tif is AUCTION
