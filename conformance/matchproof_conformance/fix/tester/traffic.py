"""One logon's traffic: requests go out, and each report is read against its order."""

from collections import deque
from collections.abc import Callable
from itertools import count

from matchproof_conformance.engines.connection import EngineFault, Fault
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import Fields, Garbled, message_text
from matchproof_conformance.fix.ledger import Ledger
from matchproof_conformance.fix.reports import Reading
from matchproof_conformance.fix.tester.requests import Outgoing
from matchproof_conformance.fix.tester.session import Session, text_of

_MEMBER = ""  # there is only ours
_MESSAGES_KEPT = 2000
_NOT_SHOWN = frozenset({8, 9, 10, 34, 49, 50, 52, 56, 57, 60})


class Traffic:
    def __init__(self, session: Session) -> None:
        self.session, self.ledger = session, Ledger()
        self.clock = count(1)
        self.spare_symbol = ""  # its orders are the barrier's, and no listener's concern
        self.listener: Callable[[Reading | None, Fields], None] = lambda reading, report: None
        self.reports = 0  # passed to the listener
        self.last_refusal = ""
        self._transcript: deque[tuple[str, Fields]] = deque(maxlen=_MESSAGES_KEPT)
        self._resent: set[str] = set()

    def send(self, outgoing: Outgoing) -> None:
        request, kind, body = outgoing
        order = request.order
        order.since = order.since or next(self.clock)
        number = self.session.send(kind, body)
        self.ledger.enter(_MEMBER, request, str(number))
        if order.symbol != self.spare_symbol:
            self._transcript.append(("sent", {tags.MSG_TYPE: kind, **body}))

    def read(self, deadline: float) -> Fields | None:
        """The next message, after the ledger and the listener have had it."""
        message = self.session.receive(deadline)
        if message is None or message[tags.MSG_TYPE] not in tags.REPORTS or self._is_old(message):
            return message
        order = self.ledger.order_in(_MEMBER, message)
        is_ours = (order.symbol if order else message.get(tags.SYMBOL)) != self.spare_symbol
        if is_ours:
            self._transcript.append(("got ", message))
        try:
            reading = self.ledger.read(_MEMBER, order, message, next(self.clock)) if order else None
        except Garbled as error:
            raise EngineFault(Fault.GARBLED, f"a report cannot be read: {error}") from None
        if order is None or order.ended == "rejected":
            self.last_refusal = text_of(message)
        if is_ours:
            self.reports += 1
            self.listener(reading, message)
        return message

    def _is_old(self, report: Fields) -> bool:
        """With PossResend, a report comes under a new sequence number, but its old ExecID."""
        key = f"{report.get(tags.EXEC_ID)} {report.get(tags.CL_ORD_ID)} {report.get(tags.CUM_QTY)}"
        is_old = report.get(tags.POSS_RESEND) == "Y" and key in self._resent
        self._resent.add(key)
        return is_old

    def forget_messages(self) -> None:
        self._transcript.clear()
        self._resent.clear()

    def messages(self) -> list[str]:
        return [f"{way} {message_text(each, _NOT_SHOWN)}" for way, each in self._transcript]
