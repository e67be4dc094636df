"""Regulation NMS Rule 612: the prices at which an order may be entered.

From $1.00 a symbol's tick is a cent or half a cent, and below it a hundredth of a cent.
"""

from matchproof_messages import Order, RejectReason
from matchproof_messages.state import Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import REG_NMS
from matchproof_spec.terms.facts import Application, Market
from matchproof_spec.terms.prices import advance, is_quotable


def is_off_tick(order: Order, limit: Price | None, market: Market) -> bool:
    if limit is None:
        return False
    range_end = advance(order.side, limit, order.discretion)
    return not is_quotable(limit, market.tick) or not is_quotable(range_end, market.tick)


@clause(
    "Reg NMS 612",
    documented=REG_NMS,
    assumes="Discretion is not negative, and the far end of its range is a whole tick too.",
)
def whole_ticks(order: Order, application: Application) -> RejectReason | None:
    """A limit price is a whole number of the symbol's ticks, above zero."""
    if order.discretion < 0 or is_off_tick(order, order.price, application.market):
        return RejectReason.BAD_PRICE
    return None
