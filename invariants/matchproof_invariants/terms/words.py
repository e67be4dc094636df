"""Plain comparisons, with their own numbers. The spec has helpers like these, and may be wrong."""

from collections.abc import Callable

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Step
from matchproof_messages import Order, Peg, Side, Slide, StpLevel, StpNeeds, SuperAggressive, Tif
from matchproof_messages.state import Entry, Owner, Price, Quotes
from matchproof_spec.driver.moves import Case, Change
from matchproof_spec.terms.facts import Market, Pair, Top

BUY, SELL = Side.BUY, Side.SELL
DOLLAR = 1_000_000
SMALLEST_TICK = 100

# Prices. For a buy, "past" is above; for a sell, below.


def distance_past(side: Side, price: Price, other: Price) -> Price:
    return price - other if side is BUY else other - price


def is_past(side: Side, price: Price | None, other: Price | None) -> bool:
    return price is not None and other is not None and distance_past(side, price, other) > 0


def reaches(side: Side, price: Price | None, other: Price | None) -> bool:
    return price is not None and other is not None and distance_past(side, price, other) >= 0


def is_whole_tick(price: Price, market: Market) -> bool:
    return price > 0 and price % (market.tick if price >= DOLLAR else SMALLEST_TICK) == 0


def moved_on(side: Side, price: Price, amount: Price) -> Price:
    return price + amount if side is BUY else price - amount


def up_to(side: Side, price: Price, bound: Price | None) -> Price:
    return price if bound is None or (price <= bound if side is BUY else price >= bound) else bound


def no_further_than(side: Side, price: Price | None, bound: Price | None) -> Price | None:
    return None if price is None else up_to(side, price, bound)


def tick_behind(side: Side, price: Price, market: Market) -> Price:
    if side is BUY:
        return price - (market.tick if price > DOLLAR else SMALLEST_TICK)
    return price + (market.tick if price >= DOLLAR else SMALLEST_TICK)


def clear_of(side: Side, price: Price | None, other: Price | None, market: Market) -> Price | None:
    """No further than a tick behind the other price."""
    if other is None:
        return price
    return no_further_than(side, price, tick_behind(side, other, market))


def rounded_back(side: Side, price: Price, market: Market) -> Price:
    tick = market.tick if price >= DOLLAR else SMALLEST_TICK
    return price - price % tick if side is BUY else price + -price % tick


def is_crossed(quotes: Quotes) -> bool:
    return is_past(BUY, quotes.bid, quotes.ask)


def midpoint_of(quotes: Quotes) -> Price | None:
    if quotes.bid is None or quotes.ask is None or quotes.bid > quotes.ask:
        return None
    return (quotes.bid + quotes.ask) // 2


# The market, as one order sees it.


def is_suspended(market: Market) -> bool:
    return market.halted or market.call_phase


def own_side(order: Entry, market: Market) -> Top:
    return market.bids if order.side is BUY else market.offers


def far_side(order: Entry, market: Market) -> Top:
    return market.offers if order.side is BUY else market.bids


def own_quote(order: Entry, quotes: Quotes) -> Price | None:
    return quotes.bid if order.side is BUY else quotes.ask


def far_quote(order: Entry, quotes: Quotes) -> Price | None:
    return quotes.ask if order.side is BUY else quotes.bid


def band_of(order: Entry, market: Market) -> Price | None:
    return market.upper_band if order.side is BUY else market.lower_band


def waits_for_band(promises: Promises, order: Entry, market: Market) -> bool:
    """An MPL order that works beyond its band."""
    is_beyond = is_past(order.side, order.ranked, band_of(order, market))
    return is_beyond and is_peg(order) and not promises.pegs_stop_at_band


def either_waits_for_band(step: Step[Pair]) -> bool:
    promises, pair, market = step.promises, step.case, step.market
    return waits_for_band(promises, pair.incoming, market) or waits_for_band(
        promises, pair.resting, market
    )


def is_inside_bands(price: Price | None, market: Market) -> bool:
    above, below = is_past(BUY, price, market.upper_band), is_past(SELL, price, market.lower_band)
    return not above and not below


# What the user asked for.


def is_peg(order: Entry) -> bool:
    return order.terms.peg is not None


def is_mdo(order: Entry) -> bool:
    return order.terms.peg is Peg.MDO


def stops_at_midpoint(order: Entry) -> bool:
    return order.terms.peg in (Peg.MIDPOINT, Peg.MIDPOINT_ALT, Peg.MDO)


def asks_to_hide(terms: Order) -> bool:
    if terms.peg in (Peg.MIDPOINT, Peg.MIDPOINT_ALT, Peg.MARKET):
        return True
    return terms.qdp if terms.hidden is None else terms.hidden


def asks_to_route(terms: Order) -> bool:
    return terms.route is not None or terms.super_aggressive is not None


def lasts_the_day(terms: Order) -> bool:
    """Or until its expiry."""
    return terms.tif in (Tif.DAY, Tif.GTD)


def has_expired(terms: Order, now_ns: int) -> bool:
    return terms.expire is not None and now_ns >= terms.expire


def is_due(terms: Order, market: Market) -> bool:
    """It is a stop, and the last sale has reached it."""
    return reaches(terms.side, market.last_sale, terms.stop)


def is_waiting_stop(order: Entry) -> bool:
    return order.parked and order.terms.stop is not None


def asks_to_follow(terms: Order) -> bool:
    return terms.slide in (Slide.MULTIPLE, Slide.ADJUST_MULTIPLE)


def is_adjusted(order: Entry) -> bool:
    """Price Adjust applies to it."""
    asks = order.terms.slide in (Slide.ADJUST, Slide.ADJUST_MULTIPLE)
    return asks and not order.hidden and not is_peg(order)


def may_rest(order: Entry) -> bool:
    return lasts_the_day(order.terms) and (order.limit is not None or is_peg(order))


def is_sweeping(order: Entry) -> bool:
    """It was sent as an ISO, and is being entered as one."""
    return order.terms.iso and order.entering and order.iso


def is_super_aggressive(order: Entry, market: Market) -> bool:
    if order.terms.super_aggressive is SuperAggressive.ODD_LOT:
        return order.open < market.round_lot
    return order.terms.super_aggressive is not None


def is_restricted(order: Entry, market: Market) -> bool:
    return order.terms.short and market.short_sale_test


def minimum_of(order: Entry) -> int | None:
    """A minimum on a routable order is ignored."""
    if order.terms.min_qty is None or asks_to_route(order.terms):
        return None
    return min(order.terms.min_qty, order.open)


def on_offer(order: Entry) -> int:
    """What a reserve order shows, or once it shows nothing all that it has."""
    return order.shown if order.shown is not None and order.shown > 0 else order.open


def needs_reload(order: Entry, market: Market) -> bool:
    shown, show = order.shown, order.terms.show
    return (
        shown is not None
        and show is not None
        and shown < min(market.reload_below, show, order.open)
    )


def identifier(owner: Owner, level: StpLevel) -> str | None:
    for each, held in (
        (StpLevel.MPID, owner.mpid),
        (StpLevel.MEMBER, owner.member),
        (StpLevel.GROUP, owner.group),
        (StpLevel.SPONSORED, owner.sponsored),
        (StpLevel.AFFILIATE, owner.affiliate),
        (StpLevel.MULTIPLE_ACCESS, owner.multiple_access),
    ):
        if level is each:
            return held
    return owner.beneficial_owner


def are_one_firm(promises: Promises, incoming: Entry, resting: Entry) -> bool:
    level = incoming.terms.stp_level
    marked_alike = resting.terms.stp is not None and resting.terms.stp_level is level
    return (
        incoming.terms.stp is not None
        and (marked_alike or promises.stp_needs is StpNeeds.INCOMING_MARKED)
        and identifier(incoming.owner, level) == identifier(resting.owner, level)
        and (level is not StpLevel.GROUP or incoming.owner.member == resting.owner.member)
    )


# What a move does, whatever it is called.


def holds_a_place(order: Entry) -> bool:
    """On the book, or among the parked orders."""
    return order.open > 0 and not order.entering


def rests(order: Entry) -> bool:
    return holds_a_place(order) and not order.parked


def shares_shown(order: Entry) -> int:
    if order.displayed is None or not rests(order):
        return 0
    return order.open if order.shown is None else order.shown


def fills(change: Change) -> bool:
    return change.traded != 0 or change.after.filled != change.before.filled


def is_fill(step: Step[Case]) -> bool:
    contra = step.move.contra
    return fills(step.move.change) or (contra is not None and fills(contra))


def price_of(step: Step[Case]) -> Price:
    assert step.move.price is not None
    return step.move.price


def remover_of(step: Step[Pair]) -> Entry:
    return step.case.resting if step.move.resting_removes else step.case.incoming


def shows_new_price(step: Step[Case]) -> bool:
    before, after = step.move.change.before, step.move.change.after
    return rests(after) and after.displayed is not None and after.displayed != before.displayed


def of_each_change(step: Step[Case], holds: Callable[[Step[Case], Change], bool]) -> bool:
    contra = step.move.contra
    return holds(step, step.move.change) and (contra is None or holds(step, contra))


def of_each_left(step: Step[Case], holds: Callable[[Entry], bool]) -> bool:
    """Of each order that the move leaves live."""
    for change in (step.move.change, step.move.contra):
        if change is not None and change.after.open != 0 and not holds(change.after):
            return False
    return True
