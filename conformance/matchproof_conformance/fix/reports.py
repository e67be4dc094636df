"""What one report says of its order."""

from dataclasses import dataclass, field

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.codec import Fields, Garbled, money, whole
from matchproof_conformance.fix.fills import Fill, fill_in
from matchproof_conformance.fix.sums import wrong_sum
from matchproof_messages import (
    Accepted,
    Cancel,
    Cancelled,
    CancelReason,
    Event,
    Order,
    Reduced,
    Rejected,
    RejectReason,
    Replace,
    Replaced,
)

# Values of ExecType (150).
_NEW, _REPLACED, _REJECTED, _RESTATED = "0", "5", "8", "D"
_FILLS = frozenset("12F")
_ENDINGS = frozenset("34C")  # done for the day, cancelled, expired
_CORRECTIONS = frozenset("GH")
_KNOWN = _FILLS | _ENDINGS | {_NEW, _REPLACED, _REJECTED, _RESTATED}


@dataclass(slots=True)
class Reading:
    """What one report says. The reasons in its events are guesses: FIX has no common code."""

    order: Chain
    seen: int  # by the same count as `Chain.since`
    filled_before: int
    ended_before: str | None
    answers: Request | None = None  # the request to which this is the first answer
    answer: Event | None = None
    fill: Fill | None = None
    cuts: list[Event] = field(default_factory=list)  # shares taken away unasked
    wrong_sum: str | None = None


def read(order: Chain, report: Fields, seen: int, sent: Request | None) -> Reading:
    """Brings the order up to date. `sent` is the request that a reject names by its number."""
    reading, was_live = Reading(order, seen, order.filled, order.ended), order.is_live
    kind = _kind(report, order)
    if report[tags.MSG_TYPE] != tags.EXECUTION_REPORT or kind == _REJECTED:
        _refusal(reading, report, sent)
    elif kind in _KNOWN:
        order.venue_id = report.get(tags.ORDER_ID) or order.venue_id
        _progress(reading, kind, report)
        if order.is_checked and (was_live or reading.answers):
            reading.wrong_sum = wrong_sum(
                order, report, is_replace=kind == _REPLACED, is_fill=kind in _FILLS
            )
            order.is_checked = reading.wrong_sum is None
    return reading


def _answered(reading: Reading, request: Request, answer: Event) -> None:
    request.is_answered = True
    reading.answers, reading.answer = request, answer


def _refusal(reading: Reading, report: Fields, sent: Request | None) -> None:
    order = reading.order
    waiting = order.waiting
    if report[tags.MSG_TYPE] == tags.CANCEL_REJECT:
        waiting = [each for each in waiting if not isinstance(each.command, Order)]
    request = sent if sent in waiting else _meant(waiting, report)
    if request is not None:
        is_unknown = report.get(tags.CXL_REJ_REASON) in ("0", "1") or not order.is_live
        is_order = isinstance(request.command, Order)
        unknown = RejectReason.UNKNOWN_ORDER if is_unknown and not is_order else None
        _answered(reading, request, Rejected(order.name, unknown or RejectReason.UNSUPPORTED))
        order.ended = "rejected" if is_order else order.ended
    elif report[tags.MSG_TYPE] == tags.EXECUTION_REPORT and order.is_live:
        reading.cuts.append(_cancel(order, CancelReason.UNFILLED))  # acknowledged too soon


def _progress(reading: Reading, kind: str, report: Fields) -> None:
    order = reading.order
    new = _waiting(order, Order, report)
    replace = _waiting(order, Replace, report)
    is_renamed = replace and order.client_id != replace.client_id == report.get(tags.CL_ORD_ID)
    cancel = _waiting(order, Cancel, report)
    if new:  # some engines acknowledge no order that trades at once
        _answered(reading, new, Accepted(order.name))
    elif replace and (kind == _REPLACED or (is_renamed and kind not in _ENDINGS)):
        _answered(reading, replace, _replace(replace, report, kind == _REPLACED))
    elif kind in _ENDINGS and (request := cancel or (replace if is_renamed else None)):
        _answered(reading, request, _cancel(order, CancelReason.USER))
        return
    elif kind == _REPLACED:  # the request is not in the record, as in a drop copy
        order.limit = money(report, tags.PRICE) or order.limit
        order.leaves = max(order.leaves, whole(report, tags.LEAVES_QTY) or 0)
        kind, order.size = _RESTATED, None

    if kind in _FILLS:
        reading.fill = fill = fill_in(order, report)
        fill.seen = reading.seen
        order.leaves -= fill.qty
        order.filled += fill.qty
        order.paid += fill.qty * fill.price
    if kind == order.dialect.self_trade_type:
        _reduce(reading, order.leaves - (whole(report, tags.LAST_QTY) or 0))
    elif kind == _RESTATED:
        _reduce(reading, whole(report, tags.LEAVES_QTY))
    elif order.is_live and (kind in _ENDINGS or report.get(tags.ORD_STATUS) in _ENDINGS):
        reading.cuts.append(_cancel(order, CancelReason.UNFILLED))


def is_fill(report: Fields) -> bool:
    """A cancel that is refused as too late has the status of a fill, and is none."""
    kind = report.get(tags.EXEC_TYPE) or report.get(tags.ORD_STATUS)
    return kind in _FILLS and report[tags.MSG_TYPE] == tags.EXECUTION_REPORT


def _is_correction(report: Fields) -> bool:
    """Whether it breaks or corrects an earlier fill."""
    is_old_form = report.get(tags.EXEC_TRANS_TYPE) in ("1", "2")
    return is_old_form or report.get(tags.EXEC_TYPE) in _CORRECTIONS


def _kind(report: Fields, order: Chain) -> str:
    """Its ExecType. An acknowledgement may carry LastQty and LastPx, so those say nothing."""
    if report[tags.MSG_TYPE] != tags.EXECUTION_REPORT:
        return ""
    if _is_correction(report):
        order.is_checked, order.was_corrected = False, True
    if report.get(tags.EXEC_TRANS_TYPE, "0") != "0":
        return ""
    if kind := report.get(tags.EXEC_TYPE) or report.get(tags.ORD_STATUS):
        return kind
    raise Garbled("an execution report has no ExecType (150)")


def is_first_answer(report: Fields) -> bool:
    is_refusal = report[tags.MSG_TYPE] == tags.CANCEL_REJECT
    return is_refusal or report.get(tags.EXEC_TYPE) in (_NEW, _REJECTED)


def _meant(waiting: list[Request], report: Fields) -> Request | None:
    client_id = report.get(tags.CL_ORD_ID)
    named = (each for each in waiting if each.client_id == client_id)
    return next(named, waiting[0] if waiting else None)


def _waiting(order: Chain, kind: type, report: Fields) -> Request | None:
    if not order.waiting:
        return None
    return _meant([each for each in order.waiting if isinstance(each.command, kind)], report)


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


def _replace(request: Request, report: Fields, is_acknowledgement: bool) -> Event:
    """The open shares are the venue's word. Whether they are the right number is for the rules."""
    order, command = request.order, request.command
    assert isinstance(command, Replace)
    order.client_id, order.size = request.client_id, command.qty
    leaves = whole(report, tags.LEAVES_QTY)
    if leaves is None:
        leaves = order.leaves if command.qty is None else command.qty - order.filled
    elif not is_acknowledgement:
        leaves += whole(report, tags.LAST_QTY) or 0
    if leaves <= 0 and order.is_live and (command.qty is None or command.qty > 0):
        return _cancel(order, CancelReason.USER)
    if whole(report, tags.CUM_QTY) == 0 and leaves == command.qty:
        order.filled = order.paid = 0  # an engine to which a replace is a new order
    stated = money(report, tags.PRICE) if is_acknowledgement else None
    order.limit = stated or (order.limit if command.price is None else command.price)
    order.leaves, order.ended = leaves, None
    return Replaced(order.name, leaves, order.limit)
