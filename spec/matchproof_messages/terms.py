"""The named values that commands and events carry. Each equals its spelling in JSON."""

from enum import StrEnum


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"


class Tif(StrEnum):
    DAY = "day"
    IOC = "ioc"
    FOK = "fok"
    GTD = "gtd"
    AUCTION = "auction"


class Peg(StrEnum):
    MIDPOINT = "midpoint"
    MIDPOINT_ALT = "midpoint_alt"
    MDO = "mdo"
    PRIMARY = "primary"
    MARKET = "market"


class Slide(StrEnum):
    ONCE = "once"
    MULTIPLE = "multiple"
    LOCK_ONLY = "lock_only"
    NONE = "none"
    ADJUST = "adjust"
    ADJUST_MULTIPLE = "adjust_multiple"


class SuperAggressive(StrEnum):
    ALWAYS = "always"
    ODD_LOT = "odd_lot"


class Route(StrEnum):
    ROUT = "ROUT"
    DIRC = "DIRC"
    ROBB = "ROBB"
    ROCO = "ROCO"
    RMPT = "RMPT"
    RMPL = "RMPL"


class Stp(StrEnum):
    NEWEST = "newest"
    OLDEST = "oldest"
    BOTH = "both"
    SMALLEST = "smallest"
    DECREMENT = "decrement"


class StpLevel(StrEnum):
    MPID = "mpid"
    MEMBER = "member"
    GROUP = "group"
    SPONSORED = "sponsored"
    AFFILIATE = "affiliate"
    MULTIPLE_ACCESS = "multiple_access"
    BENEFICIAL_OWNER = "beneficial_owner"


class RejectReason(StrEnum):
    DUPLICATE_ID = "duplicate_id"
    UNKNOWN_ORDER = "unknown_order"
    BAD_QTY = "bad_qty"
    BAD_PRICE = "bad_price"
    UNSUPPORTED = "unsupported"
    BAD_COMBINATION = "bad_combination"
    BAD_IDENTIFIER = "bad_identifier"
    NO_MARKET = "no_market"
    WOULD_LOCK = "would_lock"
    HALTED = "halted"
    EXPIRED = "expired"


class CancelReason(StrEnum):
    USER = "user"
    UNFILLED = "unfilled"
    WOULD_LOCK = "would_lock"
    SELF_TRADE = "self_trade"
    EXPIRED = "expired"
