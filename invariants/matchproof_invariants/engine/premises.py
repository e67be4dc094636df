"""The inputs on which the two programs are compared. Every case that the driver sets up is one."""

from matchproof_invariants.engine.answers import Two
from matchproof_invariants.engine.waiting import InAuction
from matchproof_invariants.premises.market import covers, is_quote, is_sound_top
from matchproof_invariants.terms.words import DOLLAR, far_side, own_side
from matchproof_messages import Peg, Side, Slide, StpLevel, Tif
from matchproof_messages.state import Entry, Price, Quotes
from matchproof_spec.driver.decide.requests import is_hidden, refusal_of
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Arrival,
    Market,
    Pair,
    Reloading,
    Remainder,
    Repegging,
    Repricing,
    Top,
    Unpriced,
    Waiting,
)

# $10 billion: ten times what a command can carry, and far below the engine's mark for no price.
HIGHEST = 10**16
_FOLLOWING = (Slide.MULTIPLE, Slide.ADJUST_MULTIPLE)
_OPEN_MARKET = Quotes(DOLLAR, 2 * DOLLAR)


def is_price(price: Price | None) -> bool:
    return price is None or 0 < price <= HIGHEST


def is_whole(price: Price | None, market: Market) -> bool:
    return is_price(price) and is_quote(price, market)


def has_valid_terms(rules: Rulebook, order: Entry, market: Market) -> bool:
    """Its instructions go together. Its present limit and size are held to account elsewhere."""
    terms, tick = order.terms, market.tick
    instructions = terms._replace(  # type: ignore[attr-defined]
        price=None if terms.price is None else 1000 * DOLLAR,
        qty=1,
        stp=None,
        stp_level=StpLevel.MPID,
        stop=None if terms.stop is None else 1000 * DOLLAR,
        expire=None if terms.expire is None else 1,
        discretion=tick if terms.discretion > 0 else terms.discretion,
    )
    open_market = Market(pegged_to=_OPEN_MARKET, tick=tick)
    application = Application(instructions, order.hidden, False, order.owner, open_market)
    return (
        first(rules.order_checks, instructions, application)[0] is None
        and order.side is terms.side
        and order.hidden == is_hidden(rules, terms)
        and (order.limit is not None or terms.price is None)
        and is_whole(order.limit, market)
        and is_price(terms.stop)
        and terms.discretion <= HIGHEST
        and (terms.offset is None or -HIGHEST <= terms.offset <= HIGHEST)
        and order.open > 0
        and (not order.iso or (order.entering and terms.iso))
        and (not order.may_route or terms.route is not None or terms.super_aggressive is not None)
    )


def has_sound_prices(order: Entry, market: Market) -> bool:
    side, terms, ranked, limit = order.side, order.terms, order.ranked, order.limit
    if order.entering and (order.displayed is not None or order.shown is not None):
        return False
    if order.regained_price and (order.entering or not order.moved or terms.peg is None):
        return False
    if not order.entering and (order.shown is None) != (terms.show is None):
        return False
    if order.shown is not None and not 0 <= order.shown <= order.open:
        return False
    if not is_whole(order.displayed, market) or not covers(side, ranked, order.displayed):
        return False
    if order.hidden and order.displayed is not None:
        return False
    if terms.peg is not None:
        reaches = terms.peg is Peg.MDO and ranked is not None
        ends = covers(side, order.reach, ranked) if reaches else order.reach == ranked
        return is_price(ranked) and is_price(order.reach) and ends
    if limit is None:
        return order.entering and ranked is None and order.reach is None
    range_end = limit + terms.discretion if side is Side.BUY else limit - terms.discretion
    return (
        ranked is not None
        and is_whole(ranked, market)
        and (ranked == limit if order.entering else covers(side, limit, ranked))
        and (order.entering or order.hidden or order.displayed is not None)
        and order.reach == (range_end if terms.discretion > 0 else ranked)
        and is_whole(order.reach, market)
    )


def is_exact_top(side: Side, top: Top, market: Market) -> bool:
    """Beyond what the spec's proofs assume: the best rank is some order's, and all are bounded."""
    return (
        is_sound_top(side, top, market)
        and top.ranked in (top.ranked_displayed, top.ranked_hidden)
        and covers(side, top.ranked_without_swap, top.ranked_post_only)
        and is_price(top.away)
        and is_price(top.displayed)
        and is_price(top.displayed_unpegged)
        and is_price(top.ranked)
        and is_price(top.ranked_displayed)
        and is_price(top.ranked_hidden)
        and is_price(top.ranked_without_swap)
        and is_price(top.ranked_post_only)
    )


def is_sound_market(rules: Rulebook, market: Market) -> bool:
    for price in (*market.nbbo, *market.pegged_to, market.lower_band, market.upper_band):
        if not is_whole(price, market):
            return False
    bid, ask = market.pegged_to
    # Whole ticks are even, but z3 is slow to see it.
    if bid is not None and ask is not None and (bid + ask) // 2 * 2 != bid + ask:
        return False
    has_away_quote = market.bids.away is not None or market.offers.away is not None
    return (
        is_exact_top(Side.BUY, market.bids, market)
        and is_exact_top(Side.SELL, market.offers, market)
        and covers(Side.BUY, market.nbbo.bid, market.bids.away)
        and covers(Side.SELL, market.nbbo.ask, market.offers.away)
        and (rules.parameters.has_away_market or not has_away_quote)
        and market.round_lot > 0
        and market.reload_below == rules.reload_below(market.round_lot)
        and is_price(market.last_sale)
        and (rules.parameters.auction_price is not None or not market.call_phase)
        and 0 < market.min_price <= market.max_price <= HIGHEST
    )


def is_sound(rules: Rulebook, order: Entry, market: Market) -> bool:
    return has_valid_terms(rules, order, market) and has_sound_prices(order, market)


def rests(rules: Rulebook, order: Entry, market: Market) -> bool:
    """It slides and follows the market only if it may, and its display locks no other."""
    slide = order.terms.slide
    may_follow = rules.parameters.slides_always_follow or slide in _FOLLOWING
    may_adjust = slide is Slide.ADJUST and not order.hidden and order.terms.peg is None
    contra = far_side(order, market).displayed
    may_slide = order.terms.slide is not Slide.NONE or order.terms.peg is not None
    at_limit = order.ranked == order.limit and order.displayed in (None, order.limit)
    return (
        is_sound(rules, order, market)
        and not order.entering
        and not market.call_phase
        and order.terms.tif in (Tif.DAY, Tif.GTD)
        and (order.adjusts_to is None or (may_adjust and _is_ahead_of_it(order, market)))
        and (may_follow or not order.follows)
        and (may_slide or at_limit)
        and (contra is None or not covers(order.side, order.displayed, contra))
        and covers(order.side, own_side(order, market).ranked, order.ranked)
    )


def _is_ahead_of_it(order: Entry, market: Market) -> bool:
    return is_whole(order.adjusts_to, market) and not covers(
        order.side, order.ranked, order.adjusts_to
    )


def of_repricing(rules: Rulebook, case: Repricing) -> bool:
    order, market = case.order, case.market
    is_limit_order = order.terms.peg is None and case.sequence > order.time
    return is_sound_market(rules, market) and rests(rules, order, market) and is_limit_order


def of_reloading(rules: Rulebook, case: Reloading) -> bool:
    return is_sound_market(rules, case.market) and rests(rules, case.order, case.market)


def of_repegging(rules: Rulebook, case: Repegging) -> bool:
    order, market = case.order, case.market
    offers, nbbo = far_side(order, market), market.nbbo
    best = nbbo.ask if order.side is Side.BUY else nbbo.bid
    # The NBBO is made of the away quote and the displays here that are not pegged.
    here = offers.displayed_unpegged
    is_quoted = best in (None, offers.away) or (here is not None and covers(order.side, best, here))
    is_peg = order.terms.peg is not None and is_quoted and not market.call_phase
    return is_sound_market(rules, market) and has_valid_terms(rules, order, market) and is_peg


def of_remainder(rules: Rulebook, case: Remainder | Unpriced) -> bool:
    order, market = case.order, case.market
    is_entering = order.entering and order.terms.tif is not Tif.AUCTION
    return is_sound_market(rules, market) and is_sound(rules, order, market) and is_entering


def of_unpriced(rules: Rulebook, case: Unpriced) -> bool:
    return of_remainder(rules, case) and case.order.limit is None and case.order.terms.peg is None


def of_pair(rules: Rulebook, pair: Pair) -> bool:
    """Self-trade prevention comes after the price and the remover, so no order here asks for it."""
    incoming, resting, market = pair.incoming, pair.resting, pair.market
    return (
        is_sound_market(rules, market)
        and not market.halted
        and incoming.terms.stp is None
        and incoming.arrival != resting.arrival
        and _is_within_band(rules, resting, market)
        and (incoming.entering or _is_within_band(rules, incoming, market))
        and rests(rules, resting, market)
        and (
            is_sound(rules, incoming, market)
            if incoming.entering
            else rests(rules, incoming, market)
        )
        and is_exact_top(incoming.side, pair.beside, market)
        and own_side(incoming, market)
        == _with_order(pair.beside, own_side(incoming, market), incoming)
        and is_whole(pair.shown_ahead, market)
        and is_price(pair.displayed_ahead)
        and (
            pair.displayed_ahead is None
            or covers(resting.side, pair.displayed_ahead, resting.ranked)
        )
    )


def _is_within_band(rules: Rulebook, order: Entry, market: Market) -> bool:
    """Or else it is a peg that no band moves."""
    if order.terms.peg is not None and not rules.parameters.pegs_stop_at_band:
        return True
    band = market.upper_band if order.side is Side.BUY else market.lower_band
    return band is None or covers(order.side, band, order.ranked)


def _with_order(others: Top, top: Top, order: Entry) -> Top:
    """A side's best prices are those of the other orders, or of this one if it rests."""
    ranked = None if order.entering else order.ranked
    is_shown = order.displayed is not None
    return top._replace(
        displayed=_better(order.side, others.displayed, order.displayed),
        ranked=_better(order.side, others.ranked, ranked),
        ranked_displayed=_better(order.side, others.ranked_displayed, ranked if is_shown else None),
        ranked_hidden=_better(order.side, others.ranked_hidden, None if is_shown else ranked),
    )


def _better(side: Side, price: Price | None, other: Price | None) -> Price | None:
    return price if covers(side, price, other) else other


def of_queue(rules: Rulebook, two: Two) -> bool:
    """A reserve order that shows nothing goes last in `book/`, which is not proved."""
    order, other, market = two
    showing = order.shown != 0 and other.shown != 0
    at_one_price = order.ranked is not None and order.ranked == other.ranked
    return rests(rules, order, market) and rests(rules, other, market) and showing and at_one_price


def of_replace(rules: Rulebook, case: Amendment) -> bool:
    """The order may rest, be parked or be routed."""
    order, market = case.order, case.market
    is_valid = has_valid_terms(rules, order, market) and order.filled >= 0
    return is_valid and is_sound_market(rules, market)


def of_valid_replace(rules: Rulebook, case: Amendment) -> bool:
    return of_replace(rules, case) and is_price(case.limit) and refusal_of(rules, case)[0] is None


def of_application(rules: Rulebook, case: Application) -> bool:
    is_new = not case.id_in_use and case.hidden == is_hidden(rules, case.order)
    return is_new and case.now_ns >= 0 and is_sound_market(rules, case.market)


def of_arrival(rules: Rulebook, case: Arrival) -> bool:
    order, market = case.order, case.market
    is_stop = order.terms.stop is not None
    may_await = is_stop and order.parked and not case.is_new
    is_valid = has_valid_terms(rules, order, market) and (may_await or not order.awaits_sale)
    return is_valid and is_sound_market(rules, market)


def of_waiting(rules: Rulebook, case: Waiting) -> bool:
    return has_valid_terms(rules, case.order, case.market) and is_sound_market(rules, case.market)


def of_auction(rules: Rulebook, case: InAuction) -> bool:
    """A peg has a price, and a stop that is parked takes no part."""
    order, market = case
    has_price = order.terms.peg is None or order.ranked is not None
    takes_part = (
        has_price and is_price(order.ranked) and not (order.parked and order.terms.stop is not None)
    )
    return takes_part and has_valid_terms(rules, order, market) and is_sound_market(rules, market)


def of_self_trade(rules: Rulebook, two: Two) -> bool:
    return two.order.terms.stp is not None and two.order.open > 0 and two.other.open > 0
