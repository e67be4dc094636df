"""What one report does to its order."""

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.fills import Fill, fill_in
from matchproof_conformance.fix.message import Message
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


class Reading:
    """What one report says. The reasons in its events are guesses: FIX has no common code."""

    answers: Request | None = None  # the request to which this is the first answer
    answer: Event | None = None
    fill: Fill | None = None
    wrong_sum: str | None = None

    def __init__(self, order: Chain, seen: int) -> None:
        self.order = order
        self.seen = seen  # by the same count as `Chain.since`
        self.filled_before, self.ended_before = order.filled, order.ended
        self.cuts: list[Event] = []  # shares taken away unasked


def read(order: Chain, report: Report, seen: int, sent: Request | None) -> Reading:
    """Brings the order up to date. `sent` is the request that a reject names by its number."""
    reading, kind = Reading(order, seen), report.kind
    if kind in PROGRESS:
        was_live = order.is_live
        order.venue_id = report.message.get(tags.ORDER_ID) or order.venue_id
        _progress(reading, report)
        if order.is_checked and (was_live or reading.answers):
            reading.wrong_sum = wrong_sum(order, report)
            order.is_checked = reading.wrong_sum is None
    elif kind == REJECTED:
        _refusal(reading, report.message, sent)
    elif kind in CORRECTIONS:
        order.is_checked, order.was_corrected = False, True
    return reading


def _answered(reading: Reading, request: Request, answer: Event) -> None:
    request.is_answered = True
    reading.answers, reading.answer = request, answer


def _refusal(reading: Reading, report: Message, sent: Request | None) -> None:
    order = reading.order
    waiting = order.waiting
    if report.text(tags.MSG_TYPE) == tags.CANCEL_REJECT:
        waiting = [each for each in waiting if not isinstance(each.command, Order)]
    named = [each for each in waiting if each.client_id == report.get(tags.CL_ORD_ID)]
    request = sent if sent in waiting else next(iter(named or waiting), None)
    if request is not None:
        is_unknown = report.get(tags.CXL_REJ_REASON) in ("0", "1") or not order.is_live
        is_order = isinstance(request.command, Order)
        unknown = RejectReason.UNKNOWN_ORDER if is_unknown and not is_order else None
        _answered(reading, request, Rejected(order.name, unknown or RejectReason.UNSUPPORTED))
        order.ended = "rejected" if is_order else order.ended
    elif report.text(tags.MSG_TYPE) == tags.EXECUTION_REPORT and order.is_live:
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
    elif (kind in ENDINGS or report.status in ENDINGS) and order.is_live:
        reading.cuts.append(_cancel(order, CancelReason.UNFILLED))


def _answer(reading: Reading, report: Report) -> None:
    order, kind, named = reading.order, report.kind, report.client_id
    if new := _meant(order, Order, named) or _meant(order, MassCancel, named):
        _answered(reading, new, Accepted(order.name))  # some engines acknowledge only by a fill
        return
    replace = _meant(order, Replace, named)
    renamed = replace if replace and order.client_id != replace.client_id == named else None
    if replace and (kind == REPLACED or (renamed and kind not in ENDINGS)):
        _answered(reading, replace, _replace(replace, report))
    elif kind in ENDINGS and (request := _meant(order, Cancel, named) or renamed):
        _answered(reading, request, _cancel(order, CancelReason.USER))


def _meant(order: Chain, kind: type, named: str | None) -> Request | None:
    """Of an order's requests of one type, a report is to the one that it names, or the oldest."""
    oldest = None
    for each in order.waiting:
        if type(each.command) is kind:
            if each.client_id == named:
                return each
            oldest = oldest or each
    return oldest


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
