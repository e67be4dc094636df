"""Rule 11.8(e)(10), on EDGX in 11.8(g): Quote Depletion Protection.

When the best displayed bid is traded down to less than a round lot, the market may be about to
fall. For two milliseconds an MDO to buy with QDP keeps to its ranked price.
"""

from matchproof_messages import Order
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import EDGA_2024_042
from matchproof_spec.rules.cboe.mdo import mdo_at
from matchproof_spec.terms.decisions import Placement
from matchproof_spec.terms.facts import Depletion, Market, own_side
from matchproof_spec.terms.prices import same_side_quote, tick_behind

QDP_PERIOD_NS = 2_000_000


def is_depleted(depletion: Depletion) -> bool:
    return depletion.was_best and depletion.shares_left < depletion.round_lot


@clause("11.8(e)(10)", filed=EDGA_2024_042, at="footnote 30", edgx="11.8(g)")
def qdp_is_hidden_by_default(order: Order) -> bool | None:
    """An MDO with QDP is hidden, unless its user chooses otherwise."""
    if order.qdp and order.hidden is None:
        return True
    return None


@clause("11.8(e)(10)", filed=EDGA_2024_042, at="footnote 30", edgx="11.8(g)")
def qdp_default_offset(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """An MDO with QDP is pegged one tick below the best bid, unless its user chooses an offset."""
    best = same_side_quote(order.side, market.pegged_to)
    by_default = order.terms.qdp and order.terms.offset is None
    if not by_default or best is None or placement.range_end is None:
        return None
    return mdo_at(order, tick_behind(order.side, best, market.tick), placement.range_end, market)


@clause(
    "11.8(e)(10)",
    filed=EDGA_2024_042,
    at="footnote 30",
    assumes="The round lot is what is left at that price. The period ends just before 2 ms.",
    edgx="11.8(g)",
)
def execution_starts_qdp(depletion: Depletion) -> int | None:
    """A trade that leaves less than a round lot at the best displayed bid starts a 2 ms period."""
    if depletion.traded and is_depleted(depletion):
        return QDP_PERIOD_NS
    return None


@clause(
    "11.8(e)(10)",
    filed=EDGA_2024_042,
    at="footnote 30",
    assumes="The cancellation must leave less than a round lot, and it starts no period.",
    edgx="11.8(g)",
)
def cancellation_refreshes_qdp(depletion: Depletion) -> int | None:
    """A cancellation at the best displayed bid refreshes a running period."""
    if depletion.qdp_active and is_depleted(depletion):
        return QDP_PERIOD_NS
    return None


@clause("11.8(e)(10)", filed=EDGA_2024_042, at="footnote 30", edgx="11.8(g)")
def qdp_suspends_discretion(order: Entry, market: Market, range_end: Price) -> Price | None:
    """During a QDP period, an MDO with QDP trades only at its ranked price."""
    if order.terms.qdp and own_side(market, order.side).qdp_active:
        return order.ranked
    return None
