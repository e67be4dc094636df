"""Whether a report agrees with its order, and with the reports before it."""

from decimal import Decimal

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.codec import Fields, Garbled, number, whole
from matchproof_conformance.formats.display import printable
from matchproof_messages import Replace, Side, dollars

# A pending state outranks all others, and some venues show Replaced for as long as an order lives.
_PENDING = "6AEM"
_STATUSES = {
    "new": "05" + _PENDING,
    "partly filled": "15" + _PENDING,
    "filled": "26E",
    "cancelled": "34C",
}
_CENT = Decimal("0.01")


def wrong_sum(order: Chain, report: Fields, *, is_replace: bool, is_fill: bool) -> str | None:
    """`order` has taken the report in. A figure that the report leaves out is not wrong."""
    if wrong := _wrong_terms(order, report) or (is_fill and _wrong_average(order, report)):
        return wrong
    filled, leaves = whole(report, tags.CUM_QTY), whole(report, tags.LEAVES_QTY)
    if filled is not None and filled != order.filled:
        return f"CumQty (14) is {filled}, but the order's fills come to {order.filled}"
    # FIX lets the last report of a cancelled order show the shares that it had open.
    open_shares = order.leaves if order.is_live else 0
    if leaves is not None and leaves not in (open_shares, order.leaves):
        return f"LeavesQty (151) is {leaves}, but the order has {open_shares} shares open"
    status, state = report.get(tags.ORD_STATUS), _state(order)
    allowed = _STATUSES[state] + ("0125" if is_replace else "")
    if report.get(tags.EXEC_TYPE) == order.dialect.self_trade_type:
        allowed += order.dialect.self_trade_type or ""
    if status and status not in set(allowed):
        return f"OrdStatus (39) is {printable(status[:20])}, but the order is {state}"
    return None


def _wrong_terms(order: Chain, report: Fields) -> str | None:
    side, ticker = report.get(tags.SIDE), report.get(tags.SYMBOL)
    if side in (tags.SELLS if order.side is Side.BUY else tags.BUYS):
        return f"Side (54) is {side}, but the order is to {order.side}"
    if ticker and order.ticker and ticker.upper() != order.ticker.upper():
        return (
            f"Symbol (55) is {printable(ticker[:20])}, but the order's is {printable(order.ticker)}"
        )
    size = whole(report, tags.ORDER_QTY)
    if None in (size, order.size) or size in (order.size, order.filled + order.leaves):
        return None
    # Venues differ on the size of a cancelled order, and on that of one with a replace on its way.
    if order.ended or any(isinstance(each.command, Replace) for each in order.waiting):
        return None
    return f"OrderQty (38) is {size}, but the order is for {order.size}"


def _wrong_average(order: Chain, report: Fields) -> str | None:
    """A venue that does not work it out sends 0. Any other may round it, to cents at worst."""
    try:
        average = number(report, tags.AVG_PX)
    except Garbled:
        return f"AvgPx (6) is {printable(report[tags.AVG_PX][:20])}, which is not a number"
    if not (average and order.knows_paid and order.filled > 0):
        return None
    true = Decimal(order.paid).scaleb(-6) / order.filled
    last_place = Decimal(1).scaleb(int(average.normalize().as_tuple().exponent))
    if abs(average - true) < max(min(last_place, _CENT), true.scaleb(-6)):  # or a float's noise
        return None
    return f"AvgPx (6) is {average}, but the order's fills average {dollars(round(true.scaleb(6)))}"


def _state(order: Chain) -> str:
    if order.ended:
        return "cancelled"
    if not order.filled:
        return "new"
    return "partly filled" if order.leaves > 0 else "filled"
