"""What a report states. Its figures are read once, before any order takes it in."""

from decimal import Decimal
from typing import Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.message import Message
from matchproof_conformance.fix.numbers import Garbled, money, number, whole

# Values of ExecType (150).
NEW: Final = "0"
REPLACED: Final = "5"
REJECTED: Final = "8"
RESTATED: Final = "D"
FILLS: Final = frozenset("12F")
ENDINGS: Final = frozenset("34C")  # done for the day, cancelled, expired
CORRECTIONS: Final = frozenset("GH")  # of an earlier fill
PROGRESS: Final = FILLS | ENDINGS | {NEW, REPLACED, RESTATED}
_TRANSACTIONS: Final = {"1": "H", "2": "G"}  # FIX 4.2 says these in ExecTransType (20)


class Report:
    """A figure is None if it is left out, or means nothing in this kind of report."""

    size: int | None = None
    filled: int | None = None
    leaves: int | None = None
    last_qty: int | None = None
    last_price: int | None = None
    average: Decimal | None = None  # of a fill with no price
    limit: int | None = None  # after a replace

    def __init__(self, message: Message, kind: str) -> None:
        self.message = message
        self.kind = kind  # its ExecType, which is REJECTED for a refusal of any kind
        self.client_id = message.get(tags.CL_ORD_ID)
        self.status = message.get(tags.ORD_STATUS)


def kind_of(message: Message) -> str | None:
    """An acknowledgement may carry LastQty and LastPx, so those say nothing."""
    if message.text(tags.MSG_TYPE) != tags.EXECUTION_REPORT:
        is_done = message.get(tags.MASS_CANCEL_RESPONSE) not in (None, "0")
        return (
            NEW if is_done and message.text(tags.MSG_TYPE) == tags.MASS_CANCEL_REPORT else REJECTED
        )
    if (transaction := message.get(tags.EXEC_TRANS_TYPE)) is not None and transaction != "0":
        return _TRANSACTIONS.get(transaction, "")
    return message.get(tags.EXEC_TYPE) or message.get(tags.ORD_STATUS) or None


def report_in(message: Message) -> Report:
    """Raises `Garbled` for one that cannot be read."""
    if (kind := kind_of(message)) is None:
        raise Garbled("an execution report has no ExecType (150)")
    report = Report(message, kind)
    if kind == REJECTED:
        return report
    report.size, report.filled = whole(message, tags.ORDER_QTY), whole(message, tags.CUM_QTY)
    report.leaves, report.last_qty = whole(message, tags.LEAVES_QTY), whole(message, tags.LAST_QTY)
    if kind == REPLACED:
        report.limit = money(message, tags.PRICE)
    elif kind in FILLS:
        if report.last_qty is None and report.filled is None:
            raise Garbled("a fill has neither LastQty (32) nor CumQty (14)")
        report.last_price = money(message, tags.LAST_PX)
        if report.last_price is None:
            report.average = number(message, tags.AVG_PX)
            if report.average is None:
                raise Garbled("a fill has neither LastPx (31) nor AvgPx (6)")
    return report
