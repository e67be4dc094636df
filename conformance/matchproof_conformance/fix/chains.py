"""An order as FIX knows it: a chain of requests, and what the reports have said so far."""

from msgspec import Struct

from matchproof_conformance.fix.codec import Fields
from matchproof_conformance.fix.dialect import Dialect
from matchproof_messages import Cancel, MassCancel, Order, Replace, Side


class Chain(Struct, eq=False):
    """One order, through every ClOrdID that it has had."""

    name: str  # its id in matchproof's commands and events
    symbol: str  # of its book
    side: Side
    limit: int | None
    leaves: int
    dialect: Dialect
    client_id: str  # the latest that the venue accepted
    terms: Order | None = None  # None if the rules cannot follow it
    fields: Fields = {}  # its instructions, which a replace may repeat
    member: str = ""  # its session
    firm: str | None = None  # on whose behalf (115) it was sent
    ticker: str | None = None  # Symbol (55), as it was sent
    size: int | None = None  # OrderQty (38), as it was last accepted
    asked_limit: int | None = None  # in the last replace that was accepted
    unreported: int = 0  # open shares that it asked for, beyond those that the venue said
    expires: int | None = None  # ExpireTime (126), by the venue's clock
    may_decline: bool = False  # a tag that the rules lack may cancel it in place of a trade
    venue_id: str | None = None
    filled: int = 0
    paid: int = 0  # shares times price, over its fills
    knows_paid: bool = True  # until a fill has no price, or is not in the record
    ended: str | None = None  # "cancelled" or "rejected"; a filled order only has no leaves
    is_checked: bool = True  # until its figures are once wrong, or cannot be known
    was_corrected: bool = False  # a fill was broken or changed afterwards
    met_unseen: bool = False  # it has a fill with no other side, and no sign of routing
    is_unreadable: bool = False  # a value in one of its messages is
    has_departed: bool = False  # an audit has a finding that names it
    waiting: list["Request"] = []  # oldest first
    keys: list[tuple[str, ...]] = []  # under which a ledger files it
    since: int = 0  # when its first request was seen
    entered: int = 0  # when it last came to the book, new or replaced

    @property
    def is_live(self) -> bool:
        return self.leaves > 0 and self.ended is None


class Request(Struct, eq=False):
    """A 35=D, F or G, or a mass cancel, which has a chain of its own that is never live."""

    command: Order | Cancel | Replace | MassCancel
    order: Chain
    client_id: str
    is_answered: bool = False
    sequence: str = ""  # its MsgSeqNum (34)
    changes_terms: bool = False  # a replace that does more than matchproof's can
    names_order: bool = True  # in every way as the venue has last acknowledged it
