"""The traffic of one logon, or of two firms' at once: each report is read against its order."""

import re
import select
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count

from matchproof_conformance.engines.connection import CannotJudge, EngineFault, Fault
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.codec import message_text
from matchproof_conformance.fix.ledger import Ledger
from matchproof_conformance.fix.message import Fields, Message
from matchproof_conformance.fix.numbers import Garbled
from matchproof_conformance.fix.reading import Reading
from matchproof_conformance.fix.report import report_in
from matchproof_conformance.fix.session import text_of
from matchproof_conformance.fix.tester.link import Link
from matchproof_conformance.fix.tester.requests import FIRST, Outgoing
from matchproof_conformance.formats.display import shown
from matchproof_messages import Accepted, Rejected

_MESSAGES_KEPT = 2000
_NOT_SHOWN = frozenset({8, 9, 10, 34, 49, 50, 52, 56, 57, 60})
_LOOK_SECONDS = 0.02  # a link's own thread may take in a message while we wait on its socket
_ANSWERS = tags.REPORTS | {tags.MASS_CANCEL_REPORT}
_REASON_CODES = (tags.MSG_TYPE, 102, 103, 373, 380)


class Traffic:
    def __init__(self, links: Mapping[str, Link]) -> None:
        self.links, self.ledger = links, Ledger()
        self.acting = FIRST  # the session that sent the latest request
        self.clock = count(1)
        self.spare_symbol = ""  # its orders are the barrier's, and no listener's concern
        self.listener: Callable[[Reading | None, Fields], None] = lambda reading, report: None
        self.reports = 0  # passed to the listener
        self.refusal: Fields = {}  # the latest
        self.leak: str | None = None  # a report that went to the wrong firm
        self.last_prices: dict[str, int] = {}  # by symbol
        self.accepted: deque[float] = deque(maxlen=100_000)  # when each order was
        self._transcript: deque[tuple[str, str, Fields]] = deque(maxlen=_MESSAGES_KEPT)
        self._rejects = 0
        self._resent: set[tuple[str | None, ...]] = set()

    def send(self, outgoing: Outgoing) -> None:
        request, kind, body = outgoing.request, outgoing.kind, outgoing.body
        order = request.order
        order.since = order.since or next(self.clock)
        self.acting = order.member
        number = self.links[order.member].send(kind, body)
        self.ledger.enter(request, str(number))
        if order.symbol != self.spare_symbol:
            self._transcript.append((order.member, "sent", {tags.MSG_TYPE: kind, **body}))

    def read(self, deadline: float) -> Fields | None:
        """The next message, after the ledger and the listener have had it."""
        member, message = self._receive(deadline)
        if message is None or message[tags.MSG_TYPE] not in _ANSWERS or self._is_old(message):
            return message
        report = Message.of(message)
        order = self.ledger.order_in(member, report)
        is_ours = (order.symbol if order else message.get(tags.SYMBOL)) != self.spare_symbol
        if is_ours:
            self._transcript.append((member, "got ", message))
        if order is None and (theirs := self._order_of_another(member, message)):
            self.leak = f"a report on {shown(theirs.name)} went to the other firm's session"
            return message
        try:
            reading = (
                self.ledger.read(order, report_in(report), next(self.clock)) if order else None
            )
        except Garbled as error:
            raise EngineFault(Fault.GARBLED, f"a report cannot be read: {error}") from None
        if reading and type(reading.answer) is Accepted:
            self.accepted.append(time.monotonic())
        if order and message[tags.MSG_TYPE] == tags.REJECT:
            self._count_reject(order.dialect.most_strikes)
        if is_ours:
            if reading is None or type(reading.answer) is Rejected:
                self.refusal = message
            elif reading.fill is not None:
                self.last_prices[reading.order.symbol] = reading.fill.price
            self.reports += 1
            self.listener(reading, message)
        return message

    def _count_reject(self, most: int | None) -> None:
        self._rejects += 1
        if most is not None and self._rejects >= most - 1:
            raise CannotJudge(
                f"no verdict: {most} session rejects (35=3) would lock the session out. Leave out "
                "the features that the engine answers so"
            )

    def _receive(self, deadline: float) -> tuple[str, Fields | None]:
        if len(self.links) == 1:
            return FIRST, self.links[FIRST].receive(deadline)
        while True:
            for member, link in self.links.items():
                if message := link.receive(time.monotonic()):
                    return member, message
            if (left := deadline - time.monotonic()) <= 0:
                return FIRST, None
            select.select(
                [each.wire for each in self.links.values()], [], [], min(left, _LOOK_SECONDS)
            )

    def _order_of_another(self, member: str, report: Fields) -> Chain | None:
        client_id = report.get(tags.CL_ORD_ID)
        found = (
            self.ledger.order_with(other, client_id) for other in self.links if other != member
        )
        return next(filter(None, found), None)

    def _is_old(self, report: Fields) -> bool:
        """With PossResend, a report comes under a new sequence number, but its old ExecID."""
        key = report.get(tags.EXEC_ID), report.get(tags.CL_ORD_ID), report.get(tags.CUM_QTY)
        is_old = report.get(tags.POSS_RESEND) == "Y" and key in self._resent
        self._resent.add(key)
        return is_old

    def wrong_headers(self) -> list[str]:
        """In any session, since this was last asked."""
        return [wrong for link in self.links.values() if (wrong := link.wrong_header())]

    @property
    def last_refusal(self) -> str:
        return text_of(self.refusal)

    def kind_of_refusal(self, symbol: str) -> tuple[str | None, ...]:
        """The latest, less what differs from one order to the next."""
        words = re.sub(r"[\d.]+", "", self.last_refusal.replace(symbol, ""))
        return words, *map(self.refusal.get, _REASON_CODES)

    @contextmanager
    def aside(self) -> Iterator[None]:
        """For requests that are no part of the case, and are not to be shown with it."""
        transcript, self._transcript = self._transcript, deque(maxlen=0)
        try:
            yield
        finally:
            self._transcript = transcript

    def forget_messages(self) -> None:
        self._transcript.clear()
        self._resent.clear()
        self.leak = None
        self.wrong_headers()

    def messages(self) -> list[str]:
        """With two sessions, each line begins with its sender."""
        names = {
            member: f"{link.session.header[tags.SENDER_COMP_ID]} " * (len(self.links) > 1)
            for member, link in self.links.items()
        }
        return [
            f"{names[member]}{way} {message_text(each, _NOT_SHOWN)}"
            for member, way, each in self._transcript
        ]

    def close(self, *, politely: bool) -> None:
        for link in self.links.values():
            link.close(politely=politely)
