"""An order as FIX knows it: a chain of requests, and what the reports have said so far."""

from typing import Final, TypeAlias

from matchproof_conformance.fix.dialect import Dialect
from matchproof_conformance.fix.message import Fields
from matchproof_messages import Cancel, MassCancel, Order, Replace, Side
from matchproof_messages.compiled import mypyc_attr

Asked: TypeAlias = Order | Cancel | Replace | MassCancel
_NO_FIELDS: Final[Fields] = {}


@mypyc_attr(serializable=True)  # so that it can be copied
class Chain:
    """One order, through every ClOrdID that it has had."""

    terms: Order | None = None  # None if the rules cannot follow it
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
    since: int = 0  # when its first request was seen
    entered: int = 0  # when it last came to the book, new or replaced

    def __init__(
        self,
        name: str,
        symbol: str,
        side: Side,
        limit: int | None,
        leaves: int,
        dialect: Dialect,
        client_id: str,
    ) -> None:
        self.name = name  # its id in matchproof's commands and events
        self.symbol = symbol  # of its book
        self.side, self.limit, self.leaves, self.dialect = side, limit, leaves, dialect
        self.client_id = client_id  # the latest that the venue accepted
        self.fields = _NO_FIELDS  # its instructions, which a replace may repeat
        self.waiting: list[Request] = []  # oldest first
        self.ids: list[str] = []  # under which a ledger files it

    @property
    def is_live(self) -> bool:
        return self.leaves > 0 and self.ended is None


class Request:
    """A 35=D, F or G, or a mass cancel, which has a chain of its own that is never live."""

    is_answered: bool = False
    sequence: str = ""  # its MsgSeqNum (34)
    changes_terms: bool = False  # a replace that does more than matchproof's can
    names_order: bool = True  # in every way as the venue has last acknowledged it

    def __init__(self, command: Asked, order: Chain, client_id: str) -> None:
        self.command, self.order, self.client_id = command, order, client_id
