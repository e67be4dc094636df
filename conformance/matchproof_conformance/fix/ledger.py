"""Finds the order that each report is about, through its chain of ClOrdIDs."""

from collections import deque
from typing import Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.message import Message
from matchproof_conformance.fix.reading import Reading, read
from matchproof_conformance.fix.recent import Recent
from matchproof_conformance.fix.report import ENDINGS, NEW, REJECTED, Report, kind_of
from matchproof_conformance.formats.display import excerpt

_FINISHED_KEPT: Final = 100_000
_EXEC_IDS_KEPT: Final = 100_000  # up to twice as many at a time


class _Session:
    """Each has ids of its own."""

    def __init__(self) -> None:
        self.by_client_id: dict[str, Chain] = {}
        self.by_venue_id: dict[str, Chain] = {}
        self.twins: dict[str, Chain] = {}  # orders that were sent under a ClOrdID in use
        self.unanswered: dict[str, Request] = {}  # by sequence number

    def request_in(self, reject: Message) -> Request | None:
        number = reject.text(tags.REF_SEQ_NUM).lstrip("0")
        return self.unanswered.get(number) if number else None


class Ledger:
    """`member` names a session."""

    def __init__(self) -> None:
        self._sessions: dict[str, _Session] = {}
        self._finished: deque[Chain] = deque()
        self._exec_ids: Recent[tuple[str, str | None]] = Recent(_EXEC_IDS_KEPT)

    def _session(self, member: str) -> _Session:
        return self._sessions.get(member) or self._sessions.setdefault(member, _Session())

    def order_with(self, member: str, client_id: str | None) -> Chain | None:
        return self._session(member).by_client_id.get(client_id or "")

    def order_known_as(self, member: str, venue_id: str | None) -> Chain | None:
        return self._session(member).by_venue_id.get(venue_id or "")

    def file(self, member: str, client_id: str, order: Chain) -> None:
        _file(self._session(member).by_client_id, client_id, order)

    def enter(self, request: Request, sequence: str) -> None:
        """A ClOrdID that is in use stays with its order, unless the new request is accepted."""
        order = request.order
        session = self._session(order.member)
        order.waiting.append(request)
        session.unanswered[sequence], request.sequence = request, sequence
        holder = session.by_client_id.get(request.client_id)
        if holder is None or holder.waiting or not holder.is_live:
            _file(session.by_client_id, request.client_id, order)
        elif holder is not order:
            _file(session.twins, request.client_id, order)

    def order_in(self, member: str, report: Message) -> Chain | None:
        """By ClOrdID, OrigClOrdID or OrderID, since engines differ in which they keep true."""
        session = self._session(member)
        if report.text(tags.MSG_TYPE) in (tags.REJECT, tags.BUSINESS_REJECT):
            sent = session.request_in(report)
            named = self.order_with(member, report.get(tags.BUSINESS_REJECT_REF_ID))
            return sent.order if sent else named
        client_id = report.text(tags.CL_ORD_ID)
        found = session.by_client_id.get(client_id)
        if session.twins and (twin := session.twins.get(client_id)):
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
        session, message = self._session(order.member), report.message
        was_live, venue_id, is_refusal = order.is_live, order.venue_id, report.kind == REJECTED
        reading = read(order, report, seen, session.request_in(message) if is_refusal else None)
        is_news = reading.answer is not None or reading.fill is not None or len(reading.cuts) > 0
        if (
            is_news
            and not is_refusal
            and self._repeats_exec_id(reading, message)
            and order.is_checked
        ):
            order.is_checked = False
            exec_id = excerpt(message.text(tags.EXEC_ID))
            reading.wrong_sum = f"ExecID (17) is {exec_id}, as on an earlier one"
        if reading.answers is not None:
            self.forget(reading.answers)
        if order.venue_id and order.venue_id != venue_id:
            _file(session.by_venue_id, order.venue_id, order)
        if report.client_id and report.client_id not in session.by_client_id:
            _file(session.by_client_id, report.client_id, order)
        if (was_live or reading.answers) and not order.is_live:
            self._retire(order)
        return reading

    def _repeats_exec_id(self, reading: Reading, report: Message) -> bool:
        """On one venue and day. A copy of a report, to another session, is the same report."""
        exec_id, order = report.get(tags.EXEC_ID), reading.order
        if not exec_id or (exec_id == "0" and reading.fill is None):  # FIX's for a mere status
            return False
        venue, day = report.get(tags.SENDER_COMP_ID), report.text(tags.SENDING_TIME)[:8]
        first = self._exec_ids.earlier(hash((venue, day, exec_id)), (order.member, order.venue_id))
        return first is not None and (first[0] == order.member or first[1] != order.venue_id)

    def forget(self, request: Request) -> None:
        """Wait no longer for its answer."""
        order = request.order
        if request in order.waiting:
            order.waiting.remove(request)
            self._session(order.member).unanswered.pop(request.sequence, None)

    def _retire(self, order: Chain) -> None:
        """A finished order is kept for a while, in case it is filled after all."""
        self._finished.append(order)
        if len(self._finished) > _FINISHED_KEPT:
            oldest = self._finished.popleft()
            session = self._session(oldest.member)
            for orders in (session.by_client_id, session.by_venue_id, session.twins):
                for id in oldest.ids:
                    if not oldest.is_live and orders.get(id) is oldest:
                        del orders[id]
            for request in list(oldest.waiting):
                self.forget(request)


def _file(orders: dict[str, Chain], id: str, order: Chain) -> None:
    orders[id] = order
    order.ids.append(id)


def _either(twin: Chain, first: Chain | None, report: Message) -> Chain | None:
    """Which of two orders with one ClOrdID the report is about."""
    if twin.waiting and kind_of(report) in (NEW, REJECTED):
        return twin
    if first and (twin.symbol == report.get(tags.SYMBOL) != first.symbol or not first.is_live):
        return twin if twin.is_live else first
    return twin if first and twin.venue_id == report.get(tags.ORDER_ID) != first.venue_id else first
