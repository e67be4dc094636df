"""Where an order is due to stand, and when it has nowhere to. It is written for a bid."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.words import (
    BUY,
    SELL,
    band_of,
    clear_of,
    far_quote,
    far_side,
    is_adjusted,
    is_crossed,
    is_mdo,
    is_past,
    is_peg,
    is_restricted,
    is_sweeping,
    lasts_the_day,
    midpoint_of,
    minimum_of,
    moved_on,
    no_further_than,
    own_quote,
    reaches,
    rounded_back,
    tick_behind,
    up_to,
)
from matchproof_messages import Peg, PostOnlyAction, Slide
from matchproof_messages.state import Entry, Price
from matchproof_spec.terms.facts import Market, Remainder, Top


def is_under_price_test(
    order: Entry, price: Price | None, bid: Price | None, market: Market
) -> bool:
    return is_restricted(order, market) and reaches(SELL, price, bid)


def above_bid(order: Entry, price: Price | None, bid: Price | None, market: Market) -> Price | None:
    if bid is not None and is_under_price_test(order, price, bid, market):
        return tick_behind(SELL, bid, market)
    return price


# Pegs.


def offset_of(order: Entry) -> Price:
    return 0 if order.terms.offset is None else order.terms.offset


def quote_pegged_price(order: Entry, market: Market) -> Price | None:
    """Of a primary or market peg."""
    nbbo = market.pegged_to
    far = far_quote(order, nbbo)
    followed = own_quote(order, nbbo) if order.terms.peg is Peg.PRIMARY else far
    if followed is None or is_crossed(nbbo):
        return None
    return rounded_back(order.side, up_to(order.side, followed + offset_of(order), far), market)


def followed_price(order: Entry, market: Market) -> Price | None:
    side, terms, nbbo = order.side, order.terms, market.pegged_to
    if terms.peg in (Peg.PRIMARY, Peg.MARKET):
        return quote_pegged_price(order, market)
    own, middle = own_quote(order, nbbo), midpoint_of(nbbo)
    if own is None or middle is None or terms.peg is Peg.MIDPOINT:
        return middle
    if terms.peg is Peg.MIDPOINT_ALT:
        price = tick_behind(SELL if side is BUY else BUY, own, market)
    elif terms.qdp and terms.offset is None:
        price = rounded_back(side, tick_behind(side, own, market), market)
    else:
        price = rounded_back(side, own + offset_of(order), market)
    return up_to(side, price, middle)


def pegged_price(promises: Promises, order: Entry, market: Market) -> Price | None:
    nbbo = market.pegged_to
    price = no_further_than(order.side, followed_price(order, market), order.limit)
    if price is None or price <= 0 or (promises.pegs_sit_out_locks and nbbo.bid == nbbo.ask):
        return None
    if promises.pegs_stop_at_band:
        price = no_further_than(order.side, price, band_of(order, market))
    return above_bid(order, price, nbbo.bid, market)


def peg_display(order: Entry, ranked: Price | None, market: Market) -> Price | None:
    side, offers = order.side, far_side(order, market)
    price = clear_of(side, ranked, offers.away, market)
    price = clear_of(side, price, offers.displayed_unpegged, market)
    if order.terms.short and market.short_sale_test:
        price = clear_of(side, price, market.nbbo.bid, market)
    return None if order.hidden or price is None or price <= 0 else price


# What is left of an incoming day order, in the order in which things hold it back.


def as_faced(market: Market) -> Market:
    """In a call phase, no order here holds another back."""
    alone = market._replace(bids=Top(market.bids.away), offers=Top(market.offers.away))
    return alone if market.call_phase else market


def inside_band(order: Entry, market: Market) -> Price | None:
    return no_further_than(order.side, order.limit, band_of(order, market))


def lawful_price(order: Entry, market: Market) -> Price | None:
    return above_bid(order, inside_band(order, market), market.nbbo.bid, market)


def slides_from_away(order: Entry, market: Market) -> bool:
    price, away = lawful_price(order, market), far_side(order, market).away
    if order.hidden:
        return is_past(order.side, price, away)
    return reaches(order.side, price, away) and not is_sweeping(order)


def clear_of_away(step: Step[Remainder]) -> tuple[Price | None, Price | None]:
    """Its rank and its display, were there no order on the other side here."""
    order, market = step.case.order, as_faced(step.market)
    if is_peg(order):
        ranked = pegged_price(step.promises, order, market)
        return ranked, peg_display(order, ranked, market)
    ranked, away = lawful_price(order, market), far_side(order, market).away
    displayed = ranked
    if away is not None and slides_from_away(order, market):
        displayed = tick_behind(order.side, away, market)
        ranked = displayed if is_adjusted(order) else away
    return ranked, None if order.hidden else displayed


def stepped_back(step: Step[Remainder]) -> Price | None:
    """The price to which `post_only_action` moves a Post Only limit order, if it does."""
    order, market, action = step.case.order, as_faced(step.market), step.promises.post_only_action
    side, ranked, offers = order.side, clear_of_away(step)[0], far_side(order, market)
    if is_peg(order) or not order.terms.post_only or ranked is None or offers.ranked is None:
        return None
    if action is PostOnlyAction.STEP_BACK and reaches(side, ranked, offers.ranked):
        return rounded_back(side, moved_on(side, offers.ranked, -1), market)
    if action is PostOnlyAction.IMPROVEMENT and order.limit == ranked == offers.displayed:
        return tick_behind(side, ranked, market)
    return None


def facing_the_book(step: Step[Remainder]) -> tuple[Price | None, Price | None]:
    side, (ranked, displayed), back = step.case.order.side, clear_of_away(step), stepped_back(step)
    return no_further_than(side, ranked, back), no_further_than(side, displayed, back)


def is_stopped_hidden(step: Step[Remainder]) -> bool:
    order = step.case.order
    is_met = reaches(
        order.side, facing_the_book(step)[0], far_side(order, as_faced(step.market)).ranked
    )
    return step.promises.hidden_stops_at_contra and order.hidden and is_met


def due_prices(step: Step[Remainder]) -> tuple[Price | None, Price | None]:
    """Its rank and its display."""
    order, market = step.case.order, as_faced(step.market)
    side, offers, (ranked, displayed) = order.side, far_side(order, market), facing_the_book(step)
    if offers.ranked is not None and is_stopped_hidden(step) and not is_peg(order):
        ranked = rounded_back(side, offers.ranked, market)
    if offers.displayed is not None and reaches(side, displayed, offers.displayed):
        displayed = tick_behind(side, offers.displayed, market)
    return ranked, displayed


def refuses_to_slide(step: Step[Remainder]) -> bool:
    """Cancel Back never slides, and `lock_only` not from a price that crosses."""
    order, market = step.case.order, as_faced(step.market)
    side, offers, (ranked, displayed) = order.side, far_side(order, market), facing_the_book(step)
    locks_display = reaches(side, displayed, offers.displayed)
    if order.terms.slide is Slide.LOCK_ONLY:
        slides = not is_peg(order) and slides_from_away(order, market)
        crosses_away = slides and is_past(side, order.limit, offers.away)
        return crosses_away or (locks_display and is_past(side, order.limit, offers.displayed))
    is_held = order.terms.post_only or is_mdo(order) or minimum_of(order) is not None
    return order.terms.slide is Slide.NONE and (
        locks_display
        or (not is_peg(order) and ranked != order.limit)
        or (not order.hidden and displayed != ranked)
        or (is_stopped_hidden(step) and (is_held or ranked != offers.ranked))
    )


def may_not_add(step: Step[Remainder]) -> bool:
    """It is meant to add liquidity, and would lock the book."""
    order, action = step.case.order, step.promises.post_only_action
    side, offers = order.side, far_side(order, as_faced(step.market))
    ranked, displayed = facing_the_book(step)
    never_steps_back = action in (PostOnlyAction.CANCEL, PostOnlyAction.REJECT)
    if never_steps_back and order.terms.post_only and not is_peg(order):
        return reaches(side, ranked, offers.ranked)
    is_meant_to_add = order.terms.post_only or is_mdo(order)
    return is_meant_to_add and displayed is not None and reaches(side, ranked, offers.displayed)


def has_no_room(step: Step[Remainder]) -> bool:
    """It would show, or step back to, a price that no order may have."""
    displayed, back, market = due_prices(step)[1], stepped_back(step), as_faced(step.market)
    if back is None:
        return displayed is not None and displayed <= 0
    if step.promises.post_only_action is PostOnlyAction.STEP_BACK:
        return not market.min_price <= back <= market.max_price
    return back <= 0


def limit_to_post_at(promises: Promises, order: Entry, market: Market) -> Price | None:
    """Of a market order, which with None does not post."""
    band, offer = band_of(order, market), far_quote(order, market.nbbo)
    terms = order.terms
    is_willing = lasts_the_day(terms) and terms.slide is not Slide.NONE and terms.stop is None
    if not (promises.market_orders_post and is_willing) or is_due_to_route(order, market):
        return None
    if offer is None or is_past(order.side, offer, band):
        return None if offer is None else band
    return tick_behind(SELL, offer, market) if is_restricted(order, market) else None


def is_due_to_route(order: Entry, market: Market) -> bool:
    """What is left of an incoming order."""
    away = far_side(order, market).away
    reaches_away = away is not None and not is_past(order.side, away, order.limit)
    goes_anyway = order.terms.post_away or order.terms.bypass_book or is_peg(order)
    return is_free_to_route(order, market) and (reaches_away or goes_anyway)


def is_free_to_route(order: Entry, market: Market) -> bool:
    is_beyond_band = is_past(order.side, far_side(order, market).away, band_of(order, market))
    is_barred = is_restricted(order, market) or is_beyond_band or market.call_phase
    return order.may_route and not is_barred
