"""Primary and market pegs, and what all pegs share.

With the NBBO at 10.00 by 10.05:

    10.05  a market peg to buy
    10.03  the same, with an offset of -0.02
    10.00  a primary peg to buy
"""

from matchproof_messages import Order, Peg, RejectReason, Slide
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BOE
from matchproof_spec.terms.decisions import (
    NO_PRICE,
    Placement,
    Remover,
    cancelled,
    displayed_at,
    not_displayed,
)
from matchproof_spec.terms.facts import Application, Market, Pair, contra_side
from matchproof_spec.terms.prices import (
    capped,
    clear_of,
    far_side_quote,
    is_crossed,
    more_aggressive,
    rounded_back,
    same_side_quote,
)
from matchproof_spec.terms.questions import (
    MDO,
    asks_to_route,
    is_pegged,
    is_primary_or_market_peg,
    stood_still,
)


def pegged_at(order: Entry, price: Price, bound: Price | None, market: Market) -> Placement:
    """Rounded back to a whole tick, and no further than the bound."""
    ranked = capped(order.side, rounded_back(order.side, price, market.tick), bound)
    return Placement(ranked=ranked) if ranked > 0 else NO_PRICE


def offset_of(order: Entry) -> Price:
    return 0 if order.terms.offset is None else order.terms.offset


@clause("Pegs", assumed=True)
def market_peg_is_hidden(order: Order) -> bool | None:
    """A market peg is not displayed."""
    if order.peg is Peg.MARKET:
        return True
    return None


@clause("Pegs", documented=BOE, at="page 83")
def peg_does_not_route(order: Order, application: Application) -> RejectReason | None:
    """A primary or market peg does not route."""
    if is_primary_or_market_peg(order) and asks_to_route(order):
        return RejectReason.BAD_COMBINATION
    return None


@clause("Pegs", assumed=True)
def offset_combinations(order: Order, application: Application) -> RejectReason | None:
    """An offset is for a primary peg, market peg or MDO. A displayed one's is not aggressive."""
    if order.offset is None:
        return None
    if order.peg is not MDO and not is_primary_or_market_peg(order):
        return RejectReason.BAD_COMBINATION
    if more_aggressive(order.side, order.offset, 0) and not application.hidden:
        return RejectReason.BAD_COMBINATION
    return None


@clause(
    "Pegs",
    documented=BOE,
    at="pages 80, 83 and 84",
    assumes="It stops at the best offer. With no quote to follow, or a crossed one, it waits.",
)
def primary_or_market_peg(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A primary peg to buy follows the best bid, and a market peg the best offer.

    Its offset is added and the sum rounded down. Its limit, if it has one, caps that.
    """
    if not is_primary_or_market_peg(order.terms):
        return None
    side, nbbo = order.side, market.pegged_to
    offer = far_side_quote(side, nbbo)
    followed = same_side_quote(side, nbbo) if order.terms.peg is Peg.PRIMARY else offer
    if followed is None or is_crossed(nbbo):
        return NO_PRICE
    return pegged_at(order, capped(side, followed + offset_of(order), offer), order.limit, market)


@clause("Pegs", assumed=True)
def peg_display(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A displayed peg shows its pegged price, or a tick below an offer that this would lock.

    Under the price test, a short one shows above the best bid.
    """
    if order.hidden or placement.ranked is None:
        return None
    offers = contra_side(market, order.side)
    price = clear_of(order.side, placement.ranked, offers.away, market.tick)
    price = clear_of(order.side, price, offers.displayed_unpegged, market.tick)
    if order.terms.short and market.short_sale_test:  # in a call phase, pegs keep an older NBBO
        price = clear_of(order.side, price, market.nbbo.bid, market.tick)
    return displayed_at(price, placement) if price > 0 else not_displayed(placement)


@clause("Pegs", assumed=True)
def peg_cancels_back(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """With Cancel Back, a displayed peg that cannot show its pegged price on entry is cancelled."""
    held_back = is_pegged(order) and not order.hidden and placement.displayed != placement.ranked
    if held_back and order.terms.slide is Slide.NONE:
        return cancelled(placement)
    return None


@clause("Pegs", assumed=True)
def primary_peg_sets_no_quote(order: Entry) -> int | None:
    """A displayed primary peg does not set or hold the best bid that it follows."""
    if order.terms.peg is Peg.PRIMARY:
        return 0
    return None


@clause("Settling", assumed=True)
def post_only_peg_is_left_to_rest(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """An order that stood still does not take a Post Only peg, whichever was entered first."""
    is_post_only_peg = is_pegged(pair.resting) and pair.resting.terms.post_only
    if remover is Remover.INCOMING and stood_still(pair.incoming) and is_post_only_peg:
        return Remover.NEITHER
    return None
