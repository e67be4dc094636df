"""What the spec and every engine share: commands, events, parameters and state records.

No rule lives here.
"""

# ruff: noqa: E402
from matchproof_messages.compiled import import_source_unless_current

import_source_unless_current(__path__[0])

from matchproof_messages.amounts import dollars, price
from matchproof_messages.base import Message, changed
from matchproof_messages.checks import InputError
from matchproof_messages.choice_values import (
    FailedFok,
    HiddenMdoPriority,
    HiddenPriority,
    LockedHidden,
    PostOnlyAction,
    ReplacePriority,
    ReplaceQty,
    StpDecrement,
    StpNeeds,
    UnchangedReplace,
    UnslideTime,
)
from matchproof_messages.commands import (
    Book,
    Cancel,
    Clock,
    Command,
    Order,
    Quote,
    Replace,
    RouteReport,
    Security,
    Start,
    User,
)
from matchproof_messages.events import (
    Accepted,
    Cancelled,
    Event,
    Posted,
    Reduced,
    Rejected,
    Replaced,
    Repriced,
    Resting,
    Routed,
    RoutedFill,
    Trade,
)
from matchproof_messages.terms import (
    CancelReason,
    Peg,
    RejectReason,
    Route,
    Side,
    Slide,
    Stp,
    StpLevel,
    SuperAggressive,
    Tif,
)

__all__ = [
    "Accepted",
    "Book",
    "Cancel",
    "CancelReason",
    "Cancelled",
    "Clock",
    "Command",
    "Event",
    "FailedFok",
    "HiddenMdoPriority",
    "HiddenPriority",
    "InputError",
    "LockedHidden",
    "Message",
    "Order",
    "Peg",
    "PostOnlyAction",
    "Posted",
    "Quote",
    "Reduced",
    "RejectReason",
    "Rejected",
    "Replace",
    "ReplacePriority",
    "ReplaceQty",
    "Replaced",
    "Repriced",
    "Resting",
    "Route",
    "RouteReport",
    "Routed",
    "RoutedFill",
    "Security",
    "Side",
    "Slide",
    "Start",
    "Stp",
    "StpDecrement",
    "StpLevel",
    "StpNeeds",
    "SuperAggressive",
    "Tif",
    "Trade",
    "UnchangedReplace",
    "UnslideTime",
    "User",
    "changed",
    "dollars",
    "price",
]
