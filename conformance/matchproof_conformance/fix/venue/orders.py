"""The venue's clients and their orders, and the reports that tell of them."""

from collections import Counter, OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.message import Fields
from matchproof_messages import dollars

_FINISHED_KEPT = 10_000  # ClOrdIDs, so that a late cancel is told why it fails

# Values of ExecType (150), and of OrdStatus (39).
NEW, PARTLY_FILLED, FILLED, CANCELLED, REPLACED, REJECTED = "0", "1", "2", "4", "5", "8"
EXPIRED, RESTATED, TRADE = "C", "D", "F"


@dataclass(eq=False)
class Client:
    """One firm. Its orders outlast its connections."""

    name: str  # its SenderCompID
    is_42: bool  # or else it speaks FIX 4.4
    send: Callable[[str, Fields], object]
    defaults: Fields = field(default_factory=dict)  # for its orders' tags, from its logon
    live: dict[str, "Held"] = field(default_factory=dict)  # by the latest ClOrdID
    symbols: Counter[str] = field(default_factory=Counter)  # of its live orders
    users: dict[str, str] = field(default_factory=dict)  # as the books know it, with each MPID
    finished: OrderedDict[str, tuple[str, str]] = field(default_factory=OrderedDict)

    def add(self, order: "Held") -> None:
        self.live[order.client_id] = order
        self.symbols[order.symbol] += 1

    def finish(self, order: "Held") -> None:
        del self.live[order.client_id]
        self.symbols[order.symbol] -= 1
        if not self.symbols[order.symbol]:
            del self.symbols[order.symbol]
        self.finished[order.client_id] = order.id, order.status
        if len(self.finished) > _FINISHED_KEPT:
            self.finished.popitem(last=False)


@dataclass(eq=False, slots=True)
class Held:
    id: str  # its OrderID, and its id in the book and the log
    client: Client
    client_id: str
    symbol: str
    side: str  # as it was sent
    terms: Fields  # the tags of its instructions
    user: str | None = None
    is_triggered: bool = False
    qty: int = 0
    leaves: int = 0
    limit: int | None = None
    filled: int = 0
    paid: int = 0
    ended: str | None = None  # the status of one that was cancelled, rejected or expired

    @property
    def status(self) -> str:
        return self.ended or (NEW if not self.filled else PARTLY_FILLED if self.leaves else FILLED)

    def report(self, kind: str, exec_id: str) -> dict[int, str]:
        report = {
            tags.ORDER_ID: self.id,
            tags.CL_ORD_ID: self.client_id,
            tags.EXEC_ID: exec_id,
            tags.EXEC_TYPE: kind,
            tags.ORD_STATUS: self.status,
            tags.SYMBOL: self.symbol,
            tags.SIDE: self.side,
            tags.ORDER_QTY: str(self.qty),
            tags.LEAVES_QTY: str(self.leaves),
            tags.CUM_QTY: str(self.filled),
            tags.AVG_PX: dollars(self.paid // self.filled) if self.filled else "0",
        }
        if self.limit is not None:
            report[tags.PRICE] = dollars(self.limit)
        if self.client.is_42:
            report[tags.EXEC_TRANS_TYPE] = "0"
        return report
