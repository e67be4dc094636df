"""Where venues really differ. A choice is set on `start`, and each value equals its spelling."""

from enum import StrEnum


class PostOnlyAction(StrEnum):
    """What a Post Only order does when it reaches a resting order."""

    CANCEL = "cancel"
    REJECT = "reject"
    STEP_BACK = "step_back"
    FEE_TEST = "fee_test"
    IMPROVEMENT = "improvement"


class ReplacePriority(StrEnum):
    """When a replaced order keeps its place in the queue."""

    KEPT_ON_DECREASE = "kept_on_decrease"
    ALWAYS_LOST = "always_lost"
    KEPT_AT_SAME_PRICE = "kept_at_same_price"


class ReplaceQty(StrEnum):
    """Whether the size in a replace counts the shares already filled."""

    TOTAL = "total"
    OPEN = "open"


class UnchangedReplace(StrEnum):
    """Whether a replace that changes nothing keeps priority."""

    KEEPS_PRIORITY = "keeps_priority"
    LOSES_PRIORITY = "loses_priority"


class HiddenPriority(StrEnum):
    """Where a hidden order stands among displayed ones at its price."""

    AFTER_DISPLAYED = "after_displayed"
    TIME = "time"


class HiddenMdoPriority(StrEnum):
    """Where a hidden MDO stands among hidden limit orders at its price."""

    AFTER_HIDDEN = "after_hidden"
    WITH_HIDDEN = "with_hidden"


class UnslideTime(StrEnum):
    """Whether a slid order keeps its time when its display and its rank come together."""

    KEPT = "kept"
    RENEWED = "renewed"


class LockedHidden(StrEnum):
    """At what price a hidden bid trades on NYSE while a displayed offer locks it."""

    TICK_BEHIND = "tick_behind"
    WORKING_PRICE = "working_price"


class StpNeeds(StrEnum):
    """Which of two orders must be marked for self-trade prevention to act."""

    BOTH_MARKED = "both_marked"
    INCOMING_MARKED = "incoming_marked"


class StpDecrement(StrEnum):
    """Whether a smaller `decrement` order reduces any resting order, or only one marked alike."""

    PLAIN = "plain"
    EXCEPTION = "exception"


class FailedFok(StrEnum):
    """Whether self-trade prevention still cancels resting orders when a FOK order fails."""

    CHANGES_NOTHING = "changes_nothing"
    STP_CANCELS_STAND = "stp_cancels_stand"


class StopTrigger(StrEnum):
    """When the last sale is read, to see which stop orders are due."""

    AFTER_ORDER = "after_order"
    AFTER_BATCH = "after_batch"
    ANY_TRADE = "any_trade"


class StopRelease(StrEnum):
    """In what order stops that fall due together are released."""

    BY_PRICE = "by_price"
    BY_TIME = "by_time"


class StopOnEntry(StrEnum):
    """What becomes of a stop order that is already due when it arrives."""

    RELEASE = "release"
    REJECT = "reject"
    PARK = "park"


class ReserveReload(StrEnum):
    """When a reserve order shows more of its shares."""

    AFTER_ORDER = "after_order"
    AT_ZERO = "at_zero"


class ReplaceBelowFilled(StrEnum):
    """What a replace does whose new total is no more than the shares already filled."""

    CANCEL = "cancel"
    REJECT = "reject"


class ReplaceIncrease(StrEnum):
    """Whether a replace may raise an order's size."""

    ALLOWED = "allowed"
    REJECT = "reject"


class AuctionPrice(StrEnum):
    """Which price an auction takes, of those that give the most volume."""

    SURPLUS = "surplus"
    LOWEST = "lowest"
    REFERENCE = "reference"
