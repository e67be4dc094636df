"""US equity exchange rules as code that runs, is proved, and holds matching engines to account.

The names in `__all__` are the whole public API. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from matchproof_impl.engine import Engine
from matchproof_messages import (
    Accepted,
    Book,
    Cancel,
    Cancelled,
    CancelReason,
    Clock,
    Command,
    Event,
    FailedFok,
    HiddenMdoPriority,
    HiddenPriority,
    InputError,
    LockedHidden,
    Order,
    Peg,
    Posted,
    PostOnlyAction,
    Quote,
    Reduced,
    Rejected,
    RejectReason,
    Replace,
    Replaced,
    ReplacePriority,
    ReplaceQty,
    Repriced,
    Resting,
    Route,
    Routed,
    RoutedFill,
    RouteReport,
    Security,
    Side,
    Slide,
    Start,
    Stp,
    StpDecrement,
    StpLevel,
    StpNeeds,
    SuperAggressive,
    Tif,
    Trade,
    UnchangedReplace,
    UnslideTime,
    User,
    dollars,
    price,
)
from matchproof_spec.runner import Spec

if TYPE_CHECKING:
    from matchproof_conformance.conform.machine.rules import ConformanceMachine
    from matchproof_conformance.conform.testing import assert_conforms

__all__ = [
    "Accepted",
    "Book",
    "Cancel",
    "CancelReason",
    "Cancelled",
    "Clock",
    "Command",
    "ConformanceMachine",
    "Engine",
    "Event",
    "FailedFok",
    "HiddenMdoPriority",
    "HiddenPriority",
    "InputError",
    "LockedHidden",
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
    "Spec",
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
    "assert_conforms",
    "dollars",
    "price",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The search takes a while to import, and a program that only matches does not need it."""
        modules = {
            "assert_conforms": "matchproof_conformance.conform.testing",
            "ConformanceMachine": "matchproof_conformance.conform.machine.rules",
        }
        if name not in modules:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(modules[name]), name)
