"""What one report does to its order."""

from msgspec import Struct

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.codec import Fields
from matchproof_conformance.fix.fills import Fill, fill_in
from matchproof_conformance.fix.report import (
    CORRECTIONS,
    ENDINGS,
    FILLS,
    PROGRESS,
    REJECTED,
    REPLACED,
    RESTATED,
    Report,
)
from matchproof_conformance.fix.sums import wrong_sum
from matchproof_messages import (
    Accepted,
    Cancel,
    Cancelled,
    CancelReason,
    Event,
    MassCancel,
    Order,
    Reduced,
    Rejected,
    RejectReason,
    Replace,
    Replaced,
)


class Reading(Struct):
    """What one report says. The reasons in its events are guesses: FIX has no common code."""

    order: Chain
    seen: int  # by the same count as `Chain.since`
    filled_before: int
    ended_before: str | None
    answers: Request | None = None  # the request to which this is the first answer
    answer: Event | None = None
    fill: Fill | None = None
    cuts: list[Event] = []  # shares taken away unasked
    wrong_sum: str | None = None


def read(order: Chain, report: Report, seen: int, sent: Request | None) -> Reading:
    """Brings the order up to date. `sent` is the request that a reject names by its number."""
    reading, kind = Reading(order, seen, order.filled, order.ended), report.kind
    if kind in PROGRESS:
        was_live = order.is_live
        order.venue_id = report.fields.get(tags.ORDER_ID) or order.venue_id
        _progress(reading, report)
        if order.is_checked and (was_live or reading.answers):
            reading.wrong_sum = wrong_sum(order, report)
            order.is_checked = reading.wrong_sum is None
    elif kind == REJECTED:
        _refusal(reading, report.fields, sent)
    elif kind in CORRECTIONS:
        order.is_checked, order.was_corrected = False, True
    return reading


def _answered(reading: Reading, request: Request, answer: Event) -> None:
    request.is_answered = True
    reading.answers, reading.answer = request, answer


def _refusal(reading: Reading, report: Fields, sent: Request | None) -> None:
    order = reading.order
    waiting = order.waiting
    if report[tags.MSG_TYPE] == tags.CANCEL_REJECT:
        waiting = [each for each in waiting if not isinstance(each.command, Order)]
    named = [each for each in waiting if each.client_id == report.get(tags.CL_ORD_ID)]
    request = sent if sent in waiting else next(iter(named or waiting), None)
    if request is not None:
        is_unknown = report.get(tags.CXL_REJ_REASON) in ("0", "1") or not order.is_live
        is_order = isinstance(request.command, Order)
        unknown = RejectReason.UNKNOWN_ORDER if is_unknown and not is_order else None
        _answered(reading, request, Rejected(order.name, unknown or RejectReason.UNSUPPORTED))
        order.ended = "rejected" if is_order else order.ended
    elif report[tags.MSG_TYPE] == tags.EXECUTION_REPORT and order.is_live:
        reading.cuts.append(_cancel(order, CancelReason.UNFILLED))  # acknowledged too soon


def _progress(reading: Reading, report: Report) -> None:
    order, kind = reading.order, report.kind
    if order.waiting:
        _answer(reading, report)
    if reading.answers is None and kind == REPLACED:  # with no request, as in a drop copy
        order.limit = report.limit or order.limit
        order.leaves = max(order.leaves, report.leaves or 0)
        kind, order.size = RESTATED, None

    if kind in FILLS:
        reading.fill = fill = fill_in(order, report)
        fill.seen = reading.seen
        order.leaves -= fill.qty
        order.filled += fill.qty
        order.paid += fill.qty * fill.price
    if kind == order.dialect.self_trade_type:
        _reduce(reading, order.leaves - (report.last_qty or 0))
    elif kind == RESTATED:
        _reduce(reading, report.leaves)
    elif (kind in ENDINGS or report.fields.get(tags.ORD_STATUS) in ENDINGS) and order.is_live:
        reading.cuts.append(_cancel(order, CancelReason.UNFILLED))


def _answer(reading: Reading, report: Report) -> None:
    """Of an order's requests of one type, a report is to the one that it names, or the oldest."""
    order, kind, named = reading.order, report.kind, report.fields.get(tags.CL_ORD_ID)
    meant: dict[type, Request] = {}
    for each in order.waiting:
        if meant.setdefault(type(each.command), each).client_id != named == each.client_id:
            meant[type(each.command)] = each
    if new := meant.get(Order) or meant.get(MassCancel):
        _answered(reading, new, Accepted(order.name))  # some engines acknowledge only by a fill
        return
    replace = meant.get(Replace)
    is_renamed = replace and order.client_id != replace.client_id == named
    if replace and (kind == REPLACED or (is_renamed and kind not in ENDINGS)):
        _answered(reading, replace, _replace(replace, report))
    elif kind in ENDINGS and (request := meant.get(Cancel) or (replace if is_renamed else None)):
        _answered(reading, request, _cancel(order, CancelReason.USER))


def _cancel(order: Chain, reason: CancelReason) -> Cancelled:
    shares = order.leaves if order.is_live else 0
    order.ended = "cancelled"
    return Cancelled(order.name, shares, reason)


def _reduce(reading: Reading, leaves: int | None) -> None:
    order = reading.order
    if leaves is None or leaves >= order.leaves or not order.is_live:
        return
    if leaves <= 0:
        reading.cuts.append(_cancel(order, CancelReason.SELF_TRADE))
    else:
        order.leaves = leaves
        reading.cuts.append(Reduced(order.name, leaves))


def _replace(request: Request, report: Report) -> Event:
    """The open shares are the venue's word. Whether they are the right number is for the rules."""
    order, command = request.order, request.command
    assert isinstance(command, Replace)
    order.client_id, order.size = request.client_id, command.qty
    if (leaves := report.leaves) is None:
        leaves = order.leaves if command.qty is None else command.qty - order.filled
    elif report.kind != REPLACED:
        leaves += report.last_qty or 0
    if leaves <= 0 and order.is_live and (command.qty is None or command.qty > 0):
        return _cancel(order, CancelReason.USER)
    if report.filled == 0 and leaves == command.qty:
        order.filled = order.paid = 0  # an engine to which a replace is a new order
    order.limit = report.limit or (order.limit if command.price is None else command.price)
    order.leaves, order.ended = leaves, None
    return Replaced(order.name, leaves, order.limit)
