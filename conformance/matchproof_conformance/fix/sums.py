"""Whether a report agrees with its order, and with the reports before it."""

from decimal import Decimal
from functools import lru_cache
from typing import Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.message import Message
from matchproof_conformance.fix.numbers import Garbled, number
from matchproof_conformance.fix.report import FILLS, REPLACED, Report
from matchproof_conformance.formats.display import printable
from matchproof_messages import Replace, Side, dollars

# A pending state outranks all others, and some venues show Replaced for as long as an order lives.
_PENDING: Final = "6AEM"
_STATUSES: Final = {
    "new": {*"05", *_PENDING},
    "partly filled": {*"15", *_PENDING},
    "filled": {*"26E"},
    "cancelled": {*"34C"},
}
_AFTER_A_REPLACE: Final = {*"0125"}
_CENT: Final = Decimal("0.01")
_written: Final = lru_cache(10_000)(dollars)


def wrong_sum(order: Chain, report: Report) -> str | None:
    """`order` has taken the report in. A figure that the report leaves out is not wrong."""
    message, kind, filled, leaves = report.message, report.kind, report.filled, report.leaves
    if wrong := _wrong_terms(order, report) or (kind in FILLS and _wrong_average(order, message)):
        return wrong
    if filled is not None and filled != order.filled:
        return f"CumQty (14) is {filled}, but the order's fills come to {order.filled}"
    # FIX lets the last report of a cancelled order show the shares that it had open.
    if leaves not in (order.leaves, None) and leaves != (due := order.leaves * order.is_live):
        return f"LeavesQty (151) is {leaves}, but the order has {due} shares open"
    status, state = report.status, _state(order)
    if not status or status in _STATUSES[state] or status == kind == order.dialect.self_trade_type:
        return None
    if kind == REPLACED and status in _AFTER_A_REPLACE:
        return None
    return f"OrdStatus (39) is {printable(status[:20])}, but the order is {state}"


def _wrong_terms(order: Chain, report: Report) -> str | None:
    side, ticker, size = report.message.get(tags.SIDE), report.message.get(tags.SYMBOL), report.size
    if side in (tags.SELLS if order.side is Side.BUY else tags.BUYS):
        return f"Side (54) is {side}, but the order is to {order.side}"
    if (
        ticker != order.ticker
        and ticker
        and order.ticker
        and ticker.upper() != order.ticker.upper()
    ):
        return (
            f"Symbol (55) is {printable(ticker[:20])}, but the order's is {printable(order.ticker)}"
        )
    if size in (order.size, None, order.filled + order.leaves) or order.size is None:
        return None
    # Venues differ on the size of a cancelled order, and on that of one with a replace on its way.
    if order.ended or any(isinstance(each.command, Replace) for each in order.waiting):
        return None
    return f"OrderQty (38) is {size}, but the order is for {order.size}"


def _wrong_average(order: Chain, report: Message) -> str | None:
    """A venue that does not work it out sends 0. Any other may round it, to cents at worst."""
    if order.filled > 0 and report.get(tags.AVG_PX) == _written(order.paid // order.filled):
        return None
    try:
        average = number(report, tags.AVG_PX)
    except Garbled:
        return f"AvgPx (6) is {printable(report.text(tags.AVG_PX)[:20])}, which is not a number"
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
