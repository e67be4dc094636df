"""Finds the order that each report is about, through its chain of ClOrdIDs."""

from collections import OrderedDict, deque
from typing import TypeAlias

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.codec import Fields
from matchproof_conformance.fix.reports import Reading, is_first_answer, read
from matchproof_conformance.formats.display import excerpt
from matchproof_messages import Rejected

Key: TypeAlias = tuple[str, ...]

_FINISHED_KEPT = _EXEC_IDS_KEPT = 100_000


class Ledger:
    """`member` names a session, since each has its own ClOrdIDs."""

    def __init__(self) -> None:
        self._orders: dict[Key, Chain] = {}
        self._sent: dict[Key, Request] = {}  # the unanswered, by sequence number
        self._numbers: dict[Request, Key] = {}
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

    def enter(self, member: str, request: Request, sequence: str) -> None:
        """A ClOrdID that is in use stays with its order, unless the new request is accepted."""
        request.order.waiting.append(request)
        self._sent[member, sequence] = request
        self._numbers[request] = (member, sequence)
        holder = self.order_with(member, request.client_id)
        if holder is None or holder.waiting or not holder.is_live:
            self.file(member, request.client_id, request.order)
        elif holder is not request.order:
            self._file(("again", member, request.client_id), request.order)

    def order_in(self, member: str, report: Fields) -> Chain | None:
        """By ClOrdID, OrigClOrdID or OrderID, since engines differ in which they keep true."""
        if report[tags.MSG_TYPE] in (tags.REJECT, tags.BUSINESS_REJECT):
            sent = self._request_in(member, report)
            named = self.order_with(member, report.get(tags.BUSINESS_REJECT_REF_ID))
            return sent.order if sent else named
        client_id = report.get(tags.CL_ORD_ID, "")
        twin = self._orders.get(("again", member, client_id))
        if twin and twin.waiting and is_first_answer(report):
            return twin
        symbol, venue_id = report.get(tags.SYMBOL), report.get(tags.ORDER_ID)
        found = self.order_with(member, client_id)
        if twin and found and (twin.symbol == symbol != found.symbol or not found.is_live):
            return twin if twin.is_live else found
        if twin and found and twin.venue_id == venue_id != found.venue_id:
            return twin
        found = found or self.order_with(member, report.get(tags.ORIG_CL_ORD_ID))
        return found or (None if client_id else self.order_known_as(member, venue_id))

    def read(self, member: str, order: Chain, report: Fields, seen: int) -> Reading:
        """Raises `Garbled` for a figure that cannot be read."""
        was_live, venue_id = order.is_live, order.venue_id
        reading = read(order, report, seen, self._request_in(member, report))
        if self._repeats_exec_id(member, reading, report) and order.is_checked:
            order.is_checked = False
            reading.wrong_sum = (
                f"ExecID (17) is {excerpt(report[tags.EXEC_ID])}, as on an earlier one"
            )
        if reading.answers is not None:
            self.forget(reading.answers)
        if order.venue_id and order.venue_id != venue_id:
            self._file(("37", member, order.venue_id), order)
        if (client_id := report.get(tags.CL_ORD_ID)) and not self.order_with(member, client_id):
            self.file(member, client_id, order)
        if (was_live or reading.answers) and not order.is_live:
            self._retire(order)
        return reading

    def _repeats_exec_id(self, member: str, reading: Reading, report: Fields) -> bool:
        """On one venue and day. A copy of a report, to another session, is the same report."""
        exec_id, is_refusal = report.get(tags.EXEC_ID), isinstance(reading.answer, Rejected)
        if not exec_id or is_refusal or not (reading.answer or reading.fill or reading.cuts):
            return False
        if exec_id == "0" and reading.fill is None:  # as FIX has it for a mere status
            return False
        day = report.get(tags.SENDING_TIME, "")[:8]
        key, owner = hash((report.get(tags.SENDER_COMP_ID), day, exec_id)), reading.order.venue_id
        if (earlier := self._exec_ids.get(key)) is not None:
            return earlier[0] == member or earlier[1] != owner
        self._exec_ids[key] = member, owner
        if len(self._exec_ids) > _EXEC_IDS_KEPT:
            self._exec_ids.popitem(last=False)
        return False

    def _request_in(self, member: str, reject: Fields) -> Request | None:
        number = reject.get(tags.REF_SEQ_NUM, "").lstrip("0")
        return self._sent.get((member, number)) if number else None

    def forget(self, request: Request) -> None:
        """Wait no longer for its answer."""
        if request in self._numbers:
            request.order.waiting.remove(request)
            self._sent.pop(self._numbers.pop(request), None)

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
