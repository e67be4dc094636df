"""Self-trade prevention: BZX Rule 11.9(f), on EDGA and EDGX 11.10(d), and NYSE's like it.

The exchange assigns identifiers, and checks who is eligible for each. A `user` command records
what it assigned.
"""

from matchproof_messages import Order, RejectReason, Stp, StpLevel
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BOE, BZX_2023_054, BZX_2026_010, EDGA_2026_002, PILLAR
from matchproof_spec.terms.decisions import Cuts
from matchproof_spec.terms.facts import Application
from matchproof_spec.terms.questions import identifier_at

_FILED = (BZX_2023_054, EDGA_2026_002)
_FILED_IN_2026 = (BZX_2026_010, EDGA_2026_002)


def share_identifier(incoming: Entry, resting: Entry) -> bool:
    """At the level at which the incoming order is marked."""
    level = incoming.terms.stp_level
    return identifier_at(level, incoming.owner) == identifier_at(level, resting.owner)


@clause("11.10(d)", assumed=True, bzx="11.9(f)", nyse="Self-trade prevention")
def marked_order_has_identifier(order: Order, application: Application) -> RejectReason | None:
    """A level needs a modifier, and a modifier needs a user who holds that identifier."""
    if order.stp is None and order.stp_level is not StpLevel.MPID:
        return RejectReason.BAD_COMBINATION
    if order.stp is not None and identifier_at(order.stp_level, application.owner) is None:
        return RejectReason.BAD_IDENTIFIER
    return None


@clause("11.10(d)", filed=_FILED, bzx="11.9(f)")
def group_is_within_firm(incoming: Entry, resting: Entry) -> bool | None:
    """A trading group is a part of one firm, so two members' groups are never the same."""
    by_group = incoming.terms.stp_level is StpLevel.GROUP
    if by_group and incoming.owner.member != resting.owner.member:
        return False
    return None


@clause(
    "11.10(d)",
    filed=_FILED,
    documented=PILLAR,
    at={PILLAR: "page 8"},
    assumes="The check comes when the two would trade, so earlier fills stand.",
    bzx="11.9(f)",
    nyse="Self-trade prevention",
)
def same_identifier(incoming: Entry, resting: Entry) -> bool | None:
    """Two orders do not trade if both are marked, at one level, with one identifier."""
    both_marked = incoming.terms.stp is not None and resting.terms.stp is not None
    same_level = incoming.terms.stp_level is resting.terms.stp_level
    if both_marked and same_level and share_identifier(incoming, resting):
        return True
    return None


@clause("11.10(d)", documented=BOE, at="page 84", bzx="11.9(f)(3)", nyse="Self-trade prevention")
def decrement_exception(incoming: Entry, resting: Entry) -> Cuts | None:
    """A smaller incoming `decrement` order cancels both, unless the other is `decrement` too.

    SR-CboeBZX-2026-010 names this exception without giving its terms.
    """
    lone = incoming.terms.stp is Stp.DECREMENT and resting.terms.stp is not Stp.DECREMENT
    if lone and incoming.open < resting.open:
        return Cuts(incoming.open, resting.open)
    return None


@clause(
    "11.10(d)",
    filed=_FILED_IN_2026,
    documented=PILLAR,
    at={BZX_2026_010: "footnote 9", EDGA_2026_002: "footnote 9", PILLAR: "page 8"},
    assumes="Where the two are of one size, `smallest` and `decrement` cancel both.",
    bzx="11.9(f)",
    nyse="Self-trade prevention",
)
def incoming_modifier_governs(incoming: Entry, resting: Entry) -> Cuts | None:
    """The incoming order's modifier says what is cancelled.

    That is itself, the resting order, both, the smaller, or the smaller's size from each.
    """
    modifier, smaller = incoming.terms.stp, min(incoming.open, resting.open)
    if modifier is Stp.NEWEST:
        return Cuts(incoming.open, 0)
    if modifier is Stp.OLDEST:
        return Cuts(0, resting.open)
    if modifier is Stp.BOTH:
        return Cuts(incoming.open, resting.open)
    if modifier is Stp.SMALLEST:
        return Cuts(
            smaller if incoming.open == smaller else 0, smaller if resting.open == smaller else 0
        )
    return Cuts(smaller, smaller)
