"""What an observer knows of one order.

A price of an order is signed, so that on either side the greater is the more aggressive: a bid of
$10.00 is +10,000,000, and an offer of $10.00 is -10,000,000.
"""

from enum import Enum, auto
from typing import Final

from matchproof_messages import Order, Peg, Side, StpLevel, Tif
from matchproof_messages.commands import DRAFTED
from matchproof_messages.state import Owner

FAR: Final = 1 << 63  # past every price, size and time
MIDPOINT_PEGS = (Peg.MIDPOINT, Peg.MIDPOINT_ALT)


class Where(Enum):
    ENTERING = auto()
    RESTING = auto()
    ROUTED = auto()
    PARKED = auto()  # as the engine has said
    UNSURE = auto()  # the engine has not said: it may rest, or be gone


class Known:
    def __init__(self, terms: Order, owner: Owner, is_unseen: bool = False) -> None:
        self.id, self.terms, self.owner = terms.id, terms, owner
        self.how = how = terms
        self.is_unseen = is_unseen  # its terms are unknown, so `terms` are those that excuse most
        self.sign = 1 if terms.side is Side.BUY else -1
        self.limit = FAR if terms.price is None else self.sign * terms.price
        self.has_untold_limit = False  # the venue gave it one, so `limit` is FAR and wrong
        self.open = terms.qty
        self.counted = not is_unseen  # `open` is exact, and not just the most that it can be
        self.filled = self.decremented = 0
        self.where = Where.ENTERING
        self.cancel_pending = False
        # It has not been seen to leave the parked orders, where its terms put it.
        self.waits = terms.stop is not None or terms.tif is Tif.AUCTION
        self.may_be_due = False  # a stop: the last sale may have reached it
        self.expiry = terms.expire if terms.tif is Tif.GTD and terms.expire is not None else FAR
        # It has an instruction of a draft's own, of which we know nothing.
        self.is_drafted = any(name in DRAFTED for name, _ in terms.instructions)
        self.pegged = how.peg is not None
        self.routes = how.route is not None or how.super_aggressive is not None
        self.minimum = 0 if self.routes else how.min_qty or 0
        self.hidden = (
            how.hidden is True
            or how.peg in MIDPOINT_PEGS
            or how.peg is Peg.MARKET
            or (how.qdp and how.hidden is None)
        )
        self.ranked: int | None = None
        self.displayed: int | None = None
        # A reserve order reloads with no event, so what it shows is known only between bounds.
        self.shows_least = self.shows_most = 0
        # So is its time priority.
        self.earliest = self.latest = 0
        self.passed_over = ""  # by a trade that was wrong if this order was then live

    def signed(self, price: int | None) -> int | None:
        return None if price is None else self.sign * price

    def learn_limit(self, told: int | None) -> None:
        if self.has_untold_limit and told is not None:
            self.limit, self.has_untold_limit = self.sign * told, False

    def is_immediate(self) -> bool:
        return self.terms.tif in (Tif.IOC, Tif.FOK)

    def is_waiting_stop(self) -> bool:
        return self.waits and self.terms.stop is not None

    def is_market(self) -> bool:
        return self.limit == FAR and not self.pegged and not self.has_untold_limit

    def is_plain(self) -> bool:
        """A displayed limit order with no instruction that could make any venue pass it over."""
        how = self.how
        return not (
            self.is_unseen
            or self.waits
            or self.hidden
            or self.pegged
            or self.limit == FAR
            or how.min_qty is not None
            or how.short
            or self.is_drafted
        )

    def least_shown(self) -> int:
        return self.open if self.how.show is None else self.shows_least

    def most_shown(self) -> int:
        return self.open if self.how.show is None else self.shows_most


def unseen_order(id: str, side: Side, most_open: int = FAR) -> Known:
    order = Known(Order(id, side, 1, iso=True), Owner(), is_unseen=True)
    order.open, order.where = most_open, Where.UNSURE
    return order


def share_identifier(marked: Known, other: Known) -> bool:
    """At the level that the first asks for. A group is a group within one member."""
    level = marked.how.stp_level
    identifier = getattr(marked.owner, level.value)
    if identifier is None or identifier != getattr(other.owner, level.value):
        return False
    return level is not StpLevel.GROUP or marked.owner.member == other.owner.member


def may_be_one_firm(a: Known, b: Known) -> bool:
    """Whether any venue's self-trade prevention might keep the two apart."""
    if a.how.user is None or b.how.user is None:
        return False
    if a.how.user == b.how.user or a.how.stp is not None or b.how.stp is not None:
        return True
    return any(x is not None and x == y for x, y in zip(a.owner, b.owner, strict=True))
