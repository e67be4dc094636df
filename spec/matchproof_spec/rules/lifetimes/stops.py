"""Stop orders wait off the book until the last sale reaches their stop price.

Three stops to buy, and a sale at 10.02:

    10.03  still parked
    10.02  due, and released second
    10.01  due, and released first

The last sale is the symbol's latest trade here, or what `security last_sale` says.
"""

from matchproof_messages import Order, RejectReason, Tif
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BOE
from matchproof_spec.rules.common.validation import is_out_of_range
from matchproof_spec.terms.decisions import Moment, Parking
from matchproof_spec.terms.facts import Application, Arrival, Market
from matchproof_spec.terms.prices import BUY, is_quotable, locks_or_crosses, more_aggressive


def is_due(order: Order, last_sale: Price | None) -> bool:
    """A stop to buy is due when the last sale is at or above it. Before any sale, none is."""
    return locks_or_crosses(order.side, last_sale, order.stop)


def is_trading(market: Market) -> bool:
    return not market.halted and not market.call_phase


@clause("Stop orders", assumed=True)
def stop_price_in_range(order: Order, application: Application) -> RejectReason | None:
    """A stop price is one that a limit could be."""
    stop, market = order.stop, application.market
    if stop is not None and (not is_quotable(stop, market.tick) or is_out_of_range(stop, market)):
        return RejectReason.BAD_PRICE
    return None


@clause(
    "Stop orders",
    documented=BOE,
    at="page 83",
    assumes="Nor is it an ISO, a Post Only order, or one for an auction.",
)
def stop_combinations(order: Order, application: Application) -> RejectReason | None:
    """A stop order is not pegged."""
    if order.stop is None:
        return None
    if order.peg is not None or order.iso or order.post_only or order.tif is Tif.AUCTION:
        return RejectReason.BAD_COMBINATION
    return None


@clause("Stop orders", assumed=True)
def stop_is_parked(arrival: Arrival) -> Parking | None:
    """A stop order waits off the book. It does not trade, and is in no quote.

    It can be cancelled, replaced and expire. Once it has been triggered it is an ordinary order.
    """
    order = arrival.order
    if order.terms.stop is not None and (arrival.is_new or order.parked):
        return Parking.PARKED
    return None


@clause(
    "Stop orders",
    documented=BOE,
    at="page 86",
    assumes="A buy is due at or above its stop. Nothing triggers in a halt or a call phase.",
)
def stop_falls_due(order: Entry, market: Market) -> bool | None:
    """A stop order is triggered by the last sale."""
    if is_trading(market) and not order.awaits_sale and is_due(order.terms, market.last_sale):
        return True
    return None


# `stop_on_entry`: what becomes of a stop that is already due?


@clause("Stop orders", assumed=True)
def due_stop_is_released(arrival: Arrival) -> Parking | None:
    """A stop that is already due is triggered at once, as on the London Stock Exchange."""
    market = arrival.market
    if arrival.is_new and is_trading(market) and is_due(arrival.order.terms, market.last_sale):
        return Parking.TRIGGERED
    return None


@clause("Stop orders", assumed=True)
def due_stop_is_rejected(order: Order, application: Application) -> RejectReason | None:
    """A stop that is already due is rejected."""
    if is_due(order, application.market.last_sale):
        return RejectReason.BAD_PRICE
    return None


@clause("Stop orders", assumed=True)
def due_stop_awaits_a_sale(arrival: Arrival) -> Parking | None:
    """A stop that is already due is parked, and only a later sale can trigger it."""
    if arrival.is_new and is_due(arrival.order.terms, arrival.market.last_sale):
        return Parking.AWAITS_A_SALE
    return None


# `stop_trigger`: when is the last sale read?


@clause("Stop orders", assumed=True)
def last_sale_is_read_after_each_order(moment: Moment) -> bool | None:
    """The last sale is read once an incoming or triggered order has finished."""
    return moment is not Moment.SALE


@clause("Stop orders", assumed=True)
def last_sale_is_read_after_the_batch(moment: Moment) -> bool | None:
    """The last sale is read only when no released order is waiting for its turn."""
    return moment is Moment.QUEUE_EMPTY


@clause("Stop orders", assumed=True)
def every_sale_counts(moment: Moment) -> bool | None:
    """The last sale is read at each print, so one in the middle of a sweep triggers stops too."""
    return True


# `stop_release`: which of two stops that fall due together goes first? Each finishes before the
# next begins, and one that falls due later goes after both.


@clause("Stop orders", assumed=True)
def nearest_stop_goes_first(order: Entry, other: Entry) -> bool | None:
    """Buys go before sells; the lowest buy stop first, and the highest sell stop; then by time."""
    stop, other_stop = order.terms.stop, other.terms.stop
    if order.side is not other.side:
        return order.side is BUY
    if stop is None or other_stop is None or stop == other_stop:
        return order.time < other.time
    return more_aggressive(order.side, other_stop, stop)


@clause("Stop orders", assumed=True)
def earliest_stop_goes_first(order: Entry, other: Entry) -> bool | None:
    """Stops are released by time, across both sides."""
    return order.time < other.time
