"""What a report states. Its figures are read once, before any order takes it in."""

from decimal import Decimal

from msgspec import Struct

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import Fields, Garbled, money, number, whole

# Values of ExecType (150).
NEW, REPLACED, REJECTED, RESTATED = "0", "5", "8", "D"
FILLS = frozenset("12F")
ENDINGS = frozenset("34C")  # done for the day, cancelled, expired
CORRECTIONS = frozenset("GH")  # of an earlier fill
PROGRESS = FILLS | ENDINGS | {NEW, REPLACED, RESTATED}
_TRANSACTIONS = {"1": "H", "2": "G"}  # FIX 4.2 says these in ExecTransType (20)


class Report(Struct, gc=False):
    """A figure is None if it is left out, or means nothing in this kind of report."""

    fields: Fields
    kind: str  # its ExecType, which is REJECTED for a refusal of any kind
    size: int | None = None
    filled: int | None = None
    leaves: int | None = None
    last_qty: int | None = None
    last_price: int | None = None
    average: Decimal | None = None  # of a fill with no price
    limit: int | None = None  # after a replace


def kind_of(fields: Fields) -> str | None:
    """An acknowledgement may carry LastQty and LastPx, so those say nothing."""
    if fields[tags.MSG_TYPE] != tags.EXECUTION_REPORT:
        is_done = fields.get(tags.MASS_CANCEL_RESPONSE, "0") != "0"
        return NEW if is_done and fields[tags.MSG_TYPE] == tags.MASS_CANCEL_REPORT else REJECTED
    if (transaction := fields.get(tags.EXEC_TRANS_TYPE, "0")) != "0":
        return _TRANSACTIONS.get(transaction, "")
    return fields.get(tags.EXEC_TYPE) or fields.get(tags.ORD_STATUS) or None


def report_in(fields: Fields) -> Report:
    """Raises `Garbled` for one that cannot be read."""
    if (kind := kind_of(fields)) is None:
        raise Garbled("an execution report has no ExecType (150)")
    if kind == REJECTED:
        return Report(fields, kind)
    size, filled = whole(fields, tags.ORDER_QTY), whole(fields, tags.CUM_QTY)
    leaves, last_qty = whole(fields, tags.LEAVES_QTY), whole(fields, tags.LAST_QTY)
    report = Report(fields, kind, size, filled, leaves, last_qty)
    if kind == REPLACED:
        report.limit = money(fields, tags.PRICE)
    elif kind in FILLS:
        if last_qty is None and filled is None:
            raise Garbled("a fill has neither LastQty (32) nor CumQty (14)")
        report.last_price = money(fields, tags.LAST_PX)
        if report.last_price is None:
            report.average = number(fields, tags.AVG_PX)
            if report.average is None:
                raise Garbled("a fill has neither LastPx (31) nor AvgPx (6)")
    return report
