"""BZX Rule 11.9(f), on EDGA and EDGX 11.10(d): the levels of self-trade prevention.

What prevention does is in `common/self_trade.py`.
"""

from matchproof_messages import Order, RejectReason, StpLevel
from matchproof_messages.state import Price
from matchproof_spec.rulebook.clauses import clause, consequence
from matchproof_spec.rulebook.sources import BZX_2023_054, BZX_2026_010, EDGA_2026_002
from matchproof_spec.terms.facts import Application, Pair

FIVE_LEVELS = (
    StpLevel.MPID,
    StpLevel.MEMBER,
    StpLevel.GROUP,
    StpLevel.SPONSORED,
    StpLevel.AFFILIATE,
)
SIX_LEVELS = (*FIVE_LEVELS, StpLevel.MULTIPLE_ACCESS)

# Before 2023-07-26.


@clause("11.10(d)", filed=BZX_2023_054, at="the text before the filing", bzx="11.9(f)")
def five_identifiers(order: Order, application: Application) -> RejectReason | None:
    """An order may be marked by MPID, member, trading group, Sponsored Participant or affiliate."""
    if order.stp_level not in FIVE_LEVELS:
        return RejectReason.UNSUPPORTED
    return None


# From 2023-07-26, when Multiple Access was added.


@clause(
    "11.10(d)",
    filed=(BZX_2023_054, EDGA_2026_002),
    assumes="EDGA takes a Sponsored Participant identifier, which its own list leaves out.",
    bzx="11.9(f)",
)
def six_identifiers(order: Order, application: Application) -> RejectReason | None:
    """An order may be marked by MPID, member, trading group, Sponsored Participant or affiliate.

    It may also be marked by a Multiple Access identifier, which joins a firm's direct orders with
    those it sends through Sponsored Access.
    """
    if order.stp_level not in SIX_LEVELS:
        return RejectReason.UNSUPPORTED
    return None


# From 2026-01-28 on EDGA and BZX.


@consequence(
    "11.10(d)",
    filed=(BZX_2026_010, EDGA_2026_002),
    because=(
        "No clause refuses a level any longer, and `same_identifier` treats all levels alike. "
        "Affiliate and Multiple Access identifiers are instances of the third kind."
    ),
    bzx="11.9(f)",
)
def three_kinds_of_identifier(pair: Pair, price: Price) -> bool:
    """An identifier is at the level of an MPID, of a firm, or of one beneficial owner."""
    return pair.incoming.terms.stp_level is StpLevel.BENEFICIAL_OWNER
