"""Finds the order that each report is about, through its chain of ClOrdIDs."""

from collections import OrderedDict, deque
from typing import TypeAlias

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.codec import Fields
from matchproof_conformance.fix.reading import Reading, read
from matchproof_conformance.fix.report import ENDINGS, NEW, REJECTED, Report, kind_of
from matchproof_conformance.formats.display import excerpt

Key: TypeAlias = tuple[str, ...]

_FINISHED_KEPT = _EXEC_IDS_KEPT = 100_000


class Ledger:
    """`member` names a session, since each has its own ClOrdIDs."""

    def __init__(self) -> None:
        self._orders: dict[Key, Chain] = {}
        self._sent: dict[Key, Request] = {}  # the unanswered, by sequence number
        self._has_twins = False  # orders that were sent under a ClOrdID in use
        self._finished: deque[Chain] = deque()
        self._exec_ids: OrderedDict[int, tuple[str, str | None]] = OrderedDict()

    def order_with(self, member: str, client_id: str | None) -> Chain | None:
        return self._orders.get(("11", member, client_id or ""))

    def order_known_as(self, member: str, venue_id: str | None) -> Chain | None:
        return self._orders.get(("37", member, venue_id or ""))

    def file(self, member: str, client_id: str, order: Chain) -> None:
        self._file(("11", member, client_id), order)

    def _file(self, key: Key, order: Chain) -> None:
        self._orders[key] = order
        order.keys.append(key)

    def enter(self, request: Request, sequence: str) -> None:
        """A ClOrdID that is in use stays with its order, unless the new request is accepted."""
        member = request.order.member
        request.order.waiting.append(request)
        self._sent[member, sequence], request.sequence = request, sequence
        holder = self._orders.get(key := ("11", member, request.client_id))
        if holder is None or holder.waiting or not holder.is_live:
            self._file(key, request.order)
        elif holder is not request.order:
            self._has_twins = True
            self._file(("again", member, request.client_id), request.order)

    def order_in(self, member: str, report: Fields) -> Chain | None:
        """By ClOrdID, OrigClOrdID or OrderID, since engines differ in which they keep true."""
        if report[tags.MSG_TYPE] in (tags.REJECT, tags.BUSINESS_REJECT):
            sent = self._request_in(member, report)
            named = self.order_with(member, report.get(tags.BUSINESS_REJECT_REF_ID))
            return sent.order if sent else named
        client_id = report.get(tags.CL_ORD_ID, "")
        found = self._orders.get(("11", member, client_id))
        if self._has_twins and (twin := self._orders.get(("again", member, client_id))):
            found = _either(twin, found, report)
        if found is not None and found.is_live:
            return found
        original = self.order_with(member, report.get(tags.ORIG_CL_ORD_ID))
        if kind_of(report) in ENDINGS:  # the reports of a mass cancel may all have its ClOrdID
            named = original or self.order_known_as(member, report.get(tags.ORDER_ID))
            if named is not None and named.is_live:
                return named
        found = found or original
        return found or (
            None if client_id else self.order_known_as(member, report.get(tags.ORDER_ID))
        )

    def read(self, order: Chain, report: Report, seen: int) -> Reading:
        member, was_live, venue_id, fields = (
            order.member,
            order.is_live,
            order.venue_id,
            report.fields,
        )
        is_refusal = report.kind == REJECTED
        reading = read(
            order, report, seen, self._request_in(member, fields) if is_refusal else None
        )
        is_news = not is_refusal and (reading.answer or reading.fill or reading.cuts)
        if is_news and self._repeats_exec_id(reading, fields) and order.is_checked:
            order.is_checked = False
            reading.wrong_sum = (
                f"ExecID (17) is {excerpt(fields[tags.EXEC_ID])}, as on an earlier one"
            )
        if reading.answers is not None:
            self.forget(reading.answers)
        if order.venue_id and order.venue_id != venue_id:
            self._file(("37", member, order.venue_id), order)
        if (client_id := fields.get(tags.CL_ORD_ID)) and (
            "11",
            member,
            client_id,
        ) not in self._orders:
            self.file(member, client_id, order)
        if (was_live or reading.answers) and not order.is_live:
            self._retire(order)
        return reading

    def _repeats_exec_id(self, reading: Reading, report: Fields) -> bool:
        """On one venue and day. A copy of a report, to another session, is the same report."""
        exec_id, order = report.get(tags.EXEC_ID), reading.order
        if not exec_id or (exec_id == "0" and reading.fill is None):  # FIX's for a mere status
            return False
        key = hash(
            (report.get(tags.SENDER_COMP_ID), report.get(tags.SENDING_TIME, "")[:8], exec_id)
        )
        if (earlier := self._exec_ids.get(key)) is not None:
            return earlier[0] == order.member or earlier[1] != order.venue_id
        self._exec_ids[key] = order.member, order.venue_id
        if len(self._exec_ids) > _EXEC_IDS_KEPT:
            self._exec_ids.popitem(last=False)
        return False

    def _request_in(self, member: str, reject: Fields) -> Request | None:
        number = reject.get(tags.REF_SEQ_NUM, "").lstrip("0")
        return self._sent.get((member, number)) if number else None

    def forget(self, request: Request) -> None:
        """Wait no longer for its answer."""
        if request in request.order.waiting:
            request.order.waiting.remove(request)
            self._sent.pop((request.order.member, request.sequence), None)

    def _retire(self, order: Chain) -> None:
        """A finished order is kept for a while, in case it is filled after all."""
        self._finished.append(order)
        if len(self._finished) > _FINISHED_KEPT:
            oldest = self._finished.popleft()
            for key in () if oldest.is_live else oldest.keys:
                if self._orders.get(key) is oldest:
                    del self._orders[key]
            for request in list(oldest.waiting):
                self.forget(request)


def _either(twin: Chain, first: Chain | None, report: Fields) -> Chain | None:
    """Which of two orders with one ClOrdID the report is about."""
    if twin.waiting and kind_of(report) in (NEW, REJECTED):
        return twin
    if first and (twin.symbol == report.get(tags.SYMBOL) != first.symbol or not first.is_live):
        return twin if twin.is_live else first
    return twin if first and twin.venue_id == report.get(tags.ORDER_ID) != first.venue_id else first
