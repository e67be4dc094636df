"""What is assumed of a live order. `lemmas.py` proves that every move leaves it so."""

from matchproof_invariants.premises.increments import (
    has_whole_limit,
    has_whole_prices,
    is_wholly_pegged,
    order_keeps_steps,
)
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.words import (
    BUY,
    SELL,
    asks_to_follow,
    asks_to_hide,
    asks_to_route,
    far_quote,
    identifier,
    is_adjusted,
    is_mdo,
    is_past,
    is_peg,
    lasts_the_day,
    midpoint_of,
    moved_on,
    stops_at_midpoint,
)
from matchproof_messages import Order, Peg, Slide, StpLevel, Tif
from matchproof_messages.state import Entry
from matchproof_spec.driver.moves import Case, Change
from matchproof_spec.terms.facts import Amendment, Application, Entering, Market, Pair, Report


def has_its_moves(promises: Promises, terms: Order) -> bool:
    """The proofs leave out the moves of pegs and of routed orders, where a venue has none."""
    is_pegged_as_offered = terms.peg is None or terms.peg in promises.pegs
    return is_pegged_as_offered and (promises.has_routing or not asks_to_route(terms))


def is_offered(promises: Promises, terms: Order) -> bool:
    """It has no instruction that this venue lacks."""
    return (
        has_its_moves(promises, terms)
        and not (promises.mdo_removes and terms.peg is Peg.MDO and terms.post_only)
        and (promises.has_away_market or not terms.iso)
        and (promises.midpoint_routes or terms.peg is None or not asks_to_route(terms))
        and (promises.has_discretion or terms.discretion == 0)
        and (promises.has_swap or not terms.swap)
        and (promises.has_lock_only or terms.slide is not Slide.LOCK_ONLY)
        and (promises.has_fok or terms.tif is not Tif.FOK)
        and (promises.has_minimum or terms.min_qty is None)
        and (promises.has_price_adjust or terms.slide not in (Slide.ADJUST, Slide.ADJUST_MULTIPLE))
        and (promises.stop_trigger is not None or terms.stop is None)
        and (promises.has_gtd or (terms.tif is not Tif.GTD and terms.expire is None))
        and (promises.auction_price is not None or terms.tif is not Tif.AUCTION)
        and (promises.has_stp_levels or terms.stp_level is StpLevel.MPID)
    )


def go_together(terms: Order) -> bool:
    """The combinations of instructions that some proof relies on not meeting."""
    is_limit, hidden = terms.price is not None and terms.peg is None, asks_to_hide(terms)
    asks_to_wait = terms.stop is not None or terms.tif is Tif.AUCTION
    return (
        (terms.discretion == 0 or (terms.discretion > 0 and is_limit and not terms.post_only))
        and (not terms.post_only or terms.price is not None or terms.peg is not None)
        and not (terms.post_only and (terms.swap or asks_to_route(terms)))
        and (not terms.qdp or terms.peg is Peg.MDO)
        and not (terms.peg is Peg.MDO and terms.swap)
        and (terms.peg in (None, Peg.MIDPOINT, Peg.MIDPOINT_ALT) or not asks_to_route(terms))
        and (terms.peg is None or terms.super_aggressive is None)
        and (hidden or not is_past(terms.side, terms.offset, 0))
        and (not terms.iso or is_limit)
        and (terms.show is None or (terms.show > 0 and terms.peg is None and not hidden))
        and (terms.min_qty is None or hidden or not lasts_the_day(terms) or asks_to_route(terms))
        and not (terms.tif is Tif.FOK and asks_to_route(terms))
        and (not terms.short or terms.side is SELL)
        and (terms.stop is None or terms.tif is not Tif.AUCTION)
        and (not asks_to_wait or (terms.peg is None and not terms.iso))
    )


def has_usual_terms(promises: Promises, terms: Order) -> bool:
    return is_offered(promises, terms) and go_together(terms)


def hides_as_asked(order: Entry) -> bool:
    return order.hidden == asks_to_hide(order.terms)


def shows_as_asked(order: Entry) -> bool:
    return not is_past(BUY, order.shown, order.terms.show)


def rests_for_the_day(order: Entry) -> bool:
    return order.entering or order.parked or lasts_the_day(order.terms)


def has_sound_limit(order: Entry) -> bool:
    if order.limit is None:
        return order.terms.price is None
    return min(order.limit, moved_on(order.side, order.limit, order.terms.discretion)) > 0


def is_unranked(order: Entry) -> bool:
    return order.ranked is None and order.reach is None


def has_sound_terms(promises: Promises, order: Entry) -> bool:
    """Its record agrees with its terms."""
    terms, shown = order.terms, order.shown
    if order.entering or order.parked:
        is_unseen = order.displayed is None and shown is None and order.adjusts_to is None
        stands = is_unseen and (is_unranked(order) or not order.parked)
    else:
        has_reserve = shown is None if terms.show is None else shown is not None and shown >= 0
        stands = has_reserve and not is_past(BUY, shown, order.open)
    return (
        stands
        and has_its_moves(promises, terms)
        and has_sound_limit(order)
        and order.side is terms.side
        and (terms.stp is None or identifier(order.owner, terms.stp_level) is not None)
        and order.open > 0
        and order.filled >= 0
        and (not order.iso or (order.entering and terms.iso))
        and (not order.may_route or asks_to_route(terms))
        and (not order.follows or asks_to_follow(terms) or promises.slides_always_follow)
        and (not order.awaits_sale or terms.stop is not None)
        and (not order.regained_price or is_peg(order))
    )


def is_about_to_arrive(step: Step[Case]) -> bool:
    """The driver next asks whether to park the order."""
    is_request = isinstance(step.case, (Application, Amendment, Report))
    return is_request and step.move.change.after.entering


def has_no_prices(step: Step[Case], change: Change) -> bool:
    """It is finished, or is off the book and will be priced again before it meets it."""
    order, is_meeting = change.after, isinstance(step.case, (Entering, Pair))
    return order.open == 0 or ((order.entering or order.parked) and not is_meeting)


def has_sound_adjustment(order: Entry) -> bool:
    """The price that it has yet to move to is between its rank and its limit."""
    side, price = order.side, order.adjusts_to
    is_between = is_past(side, price, order.ranked) and not is_past(side, price, order.limit)
    return price is None or (price > 0 and is_between and is_adjusted(order) and not order.follows)


def has_ordered_prices(order: Entry) -> bool:
    """From most aggressive to least: reach, ranked price, displayed price."""
    side, ranked, reach, displayed = order.side, order.ranked, order.reach, order.displayed
    if order.parked or not has_sound_adjustment(order):
        return False
    if ranked is None or reach is None:
        unpriced = is_peg(order) or (order.entering and order.limit is None)
        return unpriced and ranked is None and reach is None and displayed is None
    if displayed is not None and (
        order.hidden or displayed <= 0 or is_past(side, displayed, ranked)
    ):
        return False
    if is_peg(order):
        return (
            min(ranked, reach) > 0
            and not is_past(side, ranked, reach)
            and not is_past(side, reach, order.limit)
            and (is_mdo(order) or reach == ranked)
        )
    discretion = order.terms.discretion
    return (
        order.limit is not None
        and ranked > 0
        and not is_past(side, ranked, order.limit)
        and reach == (moved_on(side, order.limit, discretion) if discretion > 0 else ranked)
        and (ranked == order.limit if order.entering else order.hidden or displayed is not None)
    )


def is_soundly_pegged(order: Entry, market: Market) -> bool:
    """A peg reaches no further than its kind may."""
    if not is_peg(order) or order.reach is None:
        return True
    if stops_at_midpoint(order):
        furthest = midpoint_of(market.pegged_to)
        if furthest is None:
            return False
    else:
        furthest = far_quote(order, market.pegged_to)
    return not is_past(order.side, order.reach, furthest)


def is_sound(promises: Promises, order: Entry, market: Market) -> bool:
    assumed = promises.assumed
    return (
        has_sound_terms(promises, order)
        and order_keeps_steps(promises, has_whole_limit, order, market)
        and (not assumed.usual_terms or has_usual_terms(promises, order.terms))
        and (not assumed.hides_as_asked or hides_as_asked(order))
        and (not assumed.shows_as_asked or shows_as_asked(order))
        and (not assumed.rests_for_the_day or rests_for_the_day(order))
    )


def is_priced(promises: Promises, order: Entry, market: Market) -> bool:
    """A peg may not yet have followed the market."""
    is_whole = order_keeps_steps(promises, has_whole_prices, order, market)
    return is_sound(promises, order, market) and has_ordered_prices(order) and is_whole


def stands_soundly(promises: Promises, order: Entry, market: Market) -> bool:
    is_whole = order_keeps_steps(promises, is_wholly_pegged, order, market)
    return is_priced(promises, order, market) and is_soundly_pegged(order, market) and is_whole
