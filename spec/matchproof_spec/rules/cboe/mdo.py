"""Rule 11.8(e), on EDGX 11.8(g): the MidPoint Discretionary Order. QDP is in `qdp.py`.

A bid limited at 10.04, with the NBBO at 10.00 by 10.04:

    10.02  the midpoint, where its discretion ends
    10.01  a resting offer here shortens its range to this price
    10.00  ranked here, pegged to the best bid
"""

from matchproof_messages import Order, RejectReason
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause, consequence
from matchproof_spec.rulebook.sources import BOE, EDGA_2024_042, MDO_PAGE
from matchproof_spec.rules.cboe.discretion import shortened
from matchproof_spec.rules.cboe.pegs import offset_of, pegged_at
from matchproof_spec.terms.decisions import NO_PRICE, Placement, Remover, with_range_to
from matchproof_spec.terms.facts import Application, Market, Pair, contra_side
from matchproof_spec.terms.prices import capped, midpoint, same_side_quote
from matchproof_spec.terms.questions import MDO, asks_to_route, is_day_order, is_mdo, stood_still


def adds_only(order: Entry) -> bool:
    """Under the maker-taker text. With QDP, `post_only` is the user's choice to add only."""
    return is_mdo(order) and (order.terms.post_only or not order.terms.qdp)


def mdo_at(order: Entry, price: Price, range_end: Price, market: Market) -> Placement:
    placement = pegged_at(order, price, range_end, market)
    return NO_PRICE if placement.ranked is None else with_range_to(range_end, placement)


@clause("Order types", documented=BOE, at="pages 80 and 81")
def no_mdo(order: Order, application: Application) -> RejectReason | None:
    """This venue has no MidPoint Discretionary Order."""
    if order.peg is MDO or order.qdp:
        return RejectReason.UNSUPPORTED
    return None


@clause(
    "11.8(e)",
    documented=MDO_PAGE,
    assumes="It takes no swap, and `post_only` only with QDP. QDP needs an MDO.",
    edgx="11.8(g)",
)
def mdo_combinations(order: Order, application: Application) -> RejectReason | None:
    """An MDO is not IOC or FOK."""
    if order.peg is not MDO:
        return RejectReason.BAD_COMBINATION if order.qdp else None
    if not is_day_order(order) or order.swap or (order.post_only and not order.qdp):
        return RejectReason.BAD_COMBINATION
    return None


@clause("11.8(e)(5)", filed=EDGA_2024_042, at="and footnote 29", edgx="11.8(g)(5)")
def mdo_is_unrouted_limit_order(order: Order, application: Application) -> RejectReason | None:
    """An MDO is a limit order, and does not route."""
    if order.peg is MDO and (order.price is None or asks_to_route(order)):
        return RejectReason.BAD_COMBINATION
    return None


@clause(
    "11.8(e)",
    filed=EDGA_2024_042,
    at="footnote 29",
    assumes=(
        "An offset stops at the midpoint, and is rounded down as BOE says. With no NBBO, or a "
        "crossed one, it has no price."
    ),
    edgx="11.8(g)",
)
def mdo_peg(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A bid is pegged to the best bid plus its offset, with discretion to the midpoint.

    Its limit bounds both. Its pegged price is a whole tick unless it is the midpoint, so it trades
    between ticks only there or under 11.10(a)(4)(D).
    """
    if not is_mdo(order):
        return None
    best, middle = same_side_quote(order.side, market.pegged_to), midpoint(market.pegged_to)
    if best is None or middle is None:
        return placement
    return mdo_at(order, best + offset_of(order), capped(order.side, middle, order.limit), market)


@clause("11.8(e)", filed=EDGA_2024_042, at="footnote 29", edgx="11.8(g)")
def mdo_sets_no_quote(order: Entry) -> int | None:
    """An MDO cannot establish or maintain the best bid."""
    if is_mdo(order):
        return 0
    return None


# Before 2024-11-01 on EDGA.


@consequence(
    "11.8(e)(5)",
    filed=EDGA_2024_042,
    at="Current Functionality",
    because="The incoming order removes, and this text makes no exception for an MDO.",
)
def mdo_removes(pair: Pair, price: Price) -> bool:
    """An incoming MDO uses its discretion, and removes."""
    return is_mdo(pair.incoming)


@clause("11.8(e)(5)", assumed=True)
def no_choice_to_add_only(order: Order, application: Application) -> RejectReason | None:
    """An MDO has no way to add only, so one with QDP and `post_only` is not offered."""
    if order.peg is MDO and order.qdp and order.post_only:
        return RejectReason.UNSUPPORTED
    return None


# From 2024-11-01 on EDGA, and on EDGX throughout.


@clause(
    "11.8(e)(5)",
    filed=EDGA_2024_042,
    at="Proposed Functionality",
    assumes="`post_only` on an MDO with QDP is how its user chooses to add only.",
    edgx="11.8(g)(5)",
)
def mdo_adds_by_default(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """An MDO only adds liquidity. One with QDP may remove, unless its user chooses otherwise."""
    if not is_mdo(pair.incoming):
        return None
    if adds_only(pair.incoming):
        return Remover.NEITHER
    return remover


@clause("Settling", assumed=True)
def add_only_mdo_is_left_to_rest(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """An order that stood still does not take an add-only MDO, unless it has NDS."""
    is_passive = stood_still(pair.incoming) and not pair.incoming.terms.swap
    if remover is Remover.INCOMING and is_passive and adds_only(pair.resting):
        return Remover.NEITHER
    return None


@clause(
    "11.8(e)(5)",
    filed=EDGA_2024_042,
    at="Proposed Functionality",
    assumes=(
        "The range ends at that order's ranked price, and only while it rests. An order that comes "
        "to rest there after the MDO does the same."
    ),
    edgx="11.8(g)(5)",
)
def resting_order_shortens_mdo(order: Entry, market: Market, range_end: Price) -> Price | None:
    """An order without NDS, resting in the range of an MDO that may not remove, shortens it."""
    if not adds_only(order):
        return None
    return shortened(order, range_end, contra_side(market, order.side).ranked_without_swap)


@clause(
    "11.8(e)(5)",
    filed=EDGA_2024_042,
    at="Proposed Functionality",
    assumes="The range ends at that order's ranked price, and only while it rests.",
    edgx="11.8(g)(5)",
)
def post_only_shortens_mdo(order: Entry, market: Market, range_end: Price) -> Price | None:
    """A Post Only order that posts inside any MDO's range shortens that range."""
    if not is_mdo(order):
        return None
    return shortened(order, range_end, contra_side(market, order.side).ranked_post_only)
