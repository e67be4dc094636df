"""Regulation SHO Rule 201: the short-sale price test. It is the one rule with no mirror image.

While the test is on, with the national best bid at 10.00:

    10.01   a short sale limited at 10.00 is ranked and displayed here
    10.005  it may trade with a midpoint bid here
    10.00   it does not trade here, unless it was displayed here before the bid came up
"""

from matchproof_messages import Order, RejectReason, Slide
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import REG_SHO
from matchproof_spec.terms.decisions import (
    Deal,
    Placement,
    barred,
    cancelled,
    incoming_held_to,
    no_further_than,
    ranked_at,
    staying,
)
from matchproof_spec.terms.facts import Application, Market, Pair
from matchproof_spec.terms.prices import BUY, SELL, crosses, locks_or_crosses, tick_behind
from matchproof_spec.terms.questions import is_due_to_reload, is_pegged, moves_many_times


def is_restricted(order: Entry, market: Market) -> bool:
    """An order marked exempt is not marked `short`. An ISO is no exception."""
    return order.terms.short and market.short_sale_test


def standing_display(order: Entry, market: Market) -> Price | None:
    """The price at which it is already displayed. Shares about to be shown are a new display."""
    return None if is_due_to_reload(order, market) else order.displayed


def is_permitted(price: Price, displayed: Price | None, market: Market) -> bool:
    """Above the best bid, or no lower than a standing display, which was above it when made."""
    return not locks_or_crosses(SELL, price, market.nbbo.bid) or (
        displayed is not None and price >= displayed
    )


@clause("Order entry", assumed=True)
def short_marks_a_sell(order: Order, application: Application) -> RejectReason | None:
    """Only a sell is marked short or short exempt, and not both."""
    is_marked = order.short or order.short_exempt
    if (is_marked and order.side is BUY) or (order.short and order.short_exempt):
        return RejectReason.BAD_COMBINATION
    return None


@clause(
    "Reg SHO 201(b)(1)",
    documented=REG_SHO,
    assumes="The shares in reserve are not displayed, so the exception is not for them.",
)
def short_sale_above_bid(pair: Pair, deal: Deal) -> Deal | None:
    """While the price test is on, a short sale does not trade at or below the national best bid.

    One that was displayed above the bid may trade at that price when the bid comes up to it.
    """
    seller = pair.incoming if pair.incoming.side is SELL else pair.resting
    displayed = standing_display(seller, pair.market)
    if is_restricted(seller, pair.market) and not is_permitted(deal.price, displayed, pair.market):
        return barred(deal)
    return None


@clause("Reg SHO 201(b)(1)", assumed=True)
def short_sale_meets_range(pair: Pair, deal: Deal) -> Deal | None:
    """A bid that a short sale may not hit can still use its discretion, a tick above the bid."""
    order, market = pair.incoming, pair.market
    bid = market.nbbo.bid
    if bid is None or not is_restricted(order, market):
        return None
    if is_permitted(deal.price, standing_display(order, market), market):
        return None
    return incoming_held_to(tick_behind(SELL, bid, market.tick), pair, deal)


@clause(
    "Reg SHO 201(b)(1)",
    documented=REG_SHO,
    assumes=(
        "It is ranked a tick above the bid, or cancelled under `slide=none`. A hidden one follows "
        "the bid up, and only `multiple` follows it down."
    ),
)
def short_sale_rests_above_bid(
    order: Entry, market: Market, placement: Placement
) -> Placement | None:
    """While the price test is on, a short sale is not displayed at or below the best bid."""
    bid, ranked = market.nbbo.bid, placement.ranked
    if not is_restricted(order, market) or is_pegged(order) or bid is None or ranked is None:
        return None
    is_new_display = crosses(BUY, placement.displayed, order.displayed)  # a band has raised it
    displayed = None if is_new_display else standing_display(order, market)
    if is_permitted(ranked, displayed, market):
        return None
    if order.terms.slide is Slide.NONE:
        return cancelled(placement)
    above = tick_behind(SELL, bid, market.tick)
    lifted = no_further_than(above if displayed is None else min(above, displayed), SELL, placement)
    return lifted if moves_many_times(order.terms) else staying(lifted)


@clause("Reg SHO 201(b)(1)", assumed=True)
def short_peg_rests_above_bid(
    order: Entry, market: Market, placement: Placement
) -> Placement | None:
    """A short sale pegged at or below the best bid is ranked a tick above it."""
    bid = market.pegged_to.bid
    if bid is None or not is_restricted(order, market):
        return None
    if locks_or_crosses(SELL, placement.ranked, bid):
        return ranked_at(tick_behind(SELL, bid, market.tick), placement)
    return None


@clause("Reg SHO 201(b)(1)", assumed=True)
def short_sale_waits_to_reload(order: Entry, market: Market) -> int | None:
    """A short sale shows no more shares at or below the best bid. It is re-priced first."""
    if is_restricted(order, market) and locks_or_crosses(SELL, order.displayed, market.nbbo.bid):
        return order.shown
    return None


@clause("Reg SHO 201(b)(1)", assumed=True)
def short_sale_does_not_route(order: Entry, market: Market) -> bool | None:
    """While the price test is on, a short sale does not route."""
    if is_restricted(order, market):
        return True
    return None
