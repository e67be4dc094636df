"""Where what is left of a day order stands, and when it is cancelled instead."""

from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.standing import (
    due_prices,
    has_no_room,
    inside_band,
    is_under_price_test,
    may_not_add,
    refuses_to_slide,
    stepped_back,
)
from matchproof_invariants.terms.words import (
    asks_to_follow,
    band_of,
    clear_of,
    far_side,
    is_adjusted,
    is_past,
    is_peg,
    is_restricted,
    is_waiting_stop,
    lasts_the_day,
    may_rest,
    no_further_than,
    reaches,
    rests,
    rounded_back,
)
from matchproof_messages import PostOnlyAction, Slide, Tif
from matchproof_messages.state import Entry, Price
from matchproof_spec.terms.facts import Arrival, Market, Remainder, Repricing


def has_no_cause_to_wait(step: Step[Arrival]) -> bool:
    order, terms = step.case.order, step.case.order.terms
    if terms.stop is not None:
        return not step.case.is_new and not is_waiting_stop(order)
    is_market = order.limit is None and not is_peg(order) and lasts_the_day(terms)
    return terms.tif is not Tif.AUCTION and not (is_market and step.market.call_phase)


def goes_to_the_book(step: Step[Arrival]) -> bool:
    return step.move.change.after.entering


def stays_here(step: Step[Remainder | Repricing]) -> bool:
    return may_rest(step.case.order) and step.move.routing is None


def has_a_place(step: Step[Remainder]) -> bool:
    return stays_here(step) and not (
        refuses_to_slide(step) or may_not_add(step) or has_no_room(step)
    )


def is_posted(step: Step[Remainder]) -> bool:
    return rests(step.move.change.after)


def still_rests(step: Step[Repricing]) -> bool:
    return rests(step.move.change.after)


def stands_as_near_as_it_may(step: Step[Remainder]) -> bool:
    order = step.move.change.after
    return (order.ranked, order.displayed) == due_prices(step)


def follows_if_asked(step: Step[Remainder]) -> bool:
    order, market, promises = step.case.order, step.market, step.promises
    is_lifted = is_under_price_test(order, inside_band(order, market), market.nbbo.bid, market)
    asks = asks_to_follow(order.terms) or (promises.slides_always_follow and not is_lifted)
    steps_back = promises.post_only_action is PostOnlyAction.STEP_BACK
    stays = is_peg(order) or (steps_back and stepped_back(step) is not None)
    return step.move.change.after.follows == (asks and not stays)


def wanted_by(order: Entry, market: Market) -> Price | None:
    away = far_side(order, market).away
    if order.adjusts_to is not None and not reaches(order.side, order.adjusts_to, away):
        return order.adjusts_to
    return order.limit if order.follows else order.ranked


def is_unobstructed(step: Step[Repricing]) -> bool:
    order, market = step.case.order, step.market
    price, far = wanted_by(order, market), far_side(order, market)
    whole_rank = None if far.ranked is None else rounded_back(order.side, far.ranked, market)
    return (
        stays_here(step)
        and (order.terms.slide is not Slide.NONE or price == order.limit)
        and clear_of(order.side, price, far.away, market) == price
        and clear_of(order.side, price, far.displayed, market) == price
        and not reaches(order.side, price, far.ranked)
        and not is_past(order.side, price, whole_rank)
        and not is_past(order.side, price, band_of(order, market))
        and not is_under_price_test(order, price, market.nbbo.bid, market)
    )


def stands_where_it_wants(step: Step[Repricing]) -> bool:
    order, price = step.move.change.after, wanted_by(step.case.order, step.market)
    displayed = None if order.hidden else price
    return rests(order) and (order.ranked, order.displayed) == (price, displayed)


def may_slide(step: Step[Repricing]) -> bool:
    order = step.case.order
    steps_back = step.promises.post_only_action is PostOnlyAction.IMPROVEMENT
    is_alo = order.terms.post_only and steps_back
    return stays_here(step) and order.terms.slide is not Slide.NONE and not is_alo


def is_free_to_move(step: Step[Repricing]) -> bool:
    return may_slide(step) and not is_restricted(step.case.order, step.market)


def moves_as_near_as_it_may(step: Step[Repricing]) -> bool:
    order, after, market = step.case.order, step.move.change.after, step.market
    side, far, shown = order.side, far_side(order, market), order.displayed
    ranked = no_further_than(side, wanted_by(order, market), far.away)
    if is_adjusted(order):
        ranked = clear_of(side, ranked, far.away, market)
        ranked = shown if is_past(side, shown, ranked) else ranked
    if reaches(side, shown, far.away):
        ranked = shown
    elif shown is not None:
        clear = clear_of(side, clear_of(side, ranked, far.away, market), far.displayed, market)
        shown = clear if is_past(side, clear, shown) else shown
    elif step.promises.hidden_stops_at_contra and far.ranked is not None:
        is_locked = reaches(side, order.ranked, rounded_back(side, far.ranked, market))
        ranked = order.ranked if is_locked and is_past(side, ranked, order.ranked) else ranked
    band = band_of(order, market)
    due = no_further_than(side, ranked, band), no_further_than(side, shown, band)
    return (after.ranked, after.displayed) == due


def goes_no_further_than_it_wants(step: Step[Repricing]) -> bool:
    before, after = step.case.order, step.move.change.after
    stays_as_it_was = (
        after.follows == before.follows or before.terms.short or before.terms.post_only
    )
    return stays_as_it_was and not is_past(
        before.side, after.ranked, wanted_by(before, step.market)
    )


DAY_ORDER_RESTS = Invariant(
    "day-order-rests",
    "What is left of a day order rests, as near to its limit or its peg as it may.",
    (
        Claim(
            "is-not-parked",
            "An order goes to meet the book, unless it is a stop that has not been triggered, is "
            "for the auction, or is a day market order in a call phase.",
            goes_to_the_book,
            has_no_cause_to_wait,
        ),
        Claim(
            "remainder-posts",
            "What is left of a day limit order or peg is posted, unless it routes or has no place.",
            is_posted,
            has_a_place,
        ),
        Claim(
            "posted-price",
            "It stands at its limit or its peg, held back only as far as a band, the price test, "
            "the away quote, `post_only_action` or an order on the other side here requires.",
            stands_as_near_as_it_may,
            is_posted,
        ),
        Claim(
            "follows-if-asked",
            "A limit order is posted to follow the market under `multiple` or `adjust_multiple`, "
            "and on NYSE unless the price test lifts it, but never once `step_back` has moved it.",
            follows_if_asked,
            is_posted,
        ),
        Claim(
            "returns-when-clear",
            "With nothing in its way, a resting order is displayed at its rank, and one that "
            "follows goes back to its limit.",
            stands_where_it_wants,
            is_unobstructed,
        ),
        Claim(
            "repriced-price",
            "A resting order that may slide, and is neither an ALO nor under the price test, "
            "moves as far as the away quote, a band and the orders here allow or require.",
            moves_as_near_as_it_may,
            is_free_to_move,
        ),
        Claim(
            "only-followers-advance",
            "A resting order that does not follow never takes a better rank, but for the one move "
            "of Price Adjust, and only a short sale or a Post Only order stops following.",
            goes_no_further_than_it_wants,
            still_rests,
        ),
    ),
    "It routes, or `order-with-no-place-is-cancelled` cancels it.",
)


def refuses_its_place(step: Step[Remainder]) -> bool:
    return stays_here(step) and refuses_to_slide(step)


def adds_without_locking(step: Step[Remainder]) -> bool:
    return not may_not_add(step)


def rests_only_with_room(step: Step[Remainder]) -> bool:
    return not has_no_room(step)


def is_cancelled(step: Step[Remainder]) -> bool:
    return step.move.change.cancelled == step.case.order.open


def stands_with_cancel_back(step: Step[Repricing]) -> bool:
    order = step.case.order
    is_at_limit = order.ranked == order.limit and order.displayed in (None, order.limit)
    return order.terms.slide is Slide.NONE and is_at_limit


def is_not_moved(step: Step[Repricing]) -> bool:
    return not still_rests(step) or step.move.change.after == step.case.order


def is_not_cancelled(step: Step[Repricing]) -> bool:
    return step.move.change.cancelled == 0


ORDER_WITH_NO_PLACE_IS_CANCELLED = Invariant(
    "order-with-no-place-is-cancelled",
    "An order is cancelled, and not moved, where its user or the rulebook refuses the move.",
    (
        Claim(
            "cancel-back",
            "On entry, `slide=none` cancels an order that would be held back, and `lock_only` one "
            "that would slide from a price that crosses.",
            is_cancelled,
            refuses_its_place,
        ),
        Claim(
            "cancel-back-at-rest",
            "A limit order that rests at its limit with `slide=none` is never re-priced.",
            is_not_moved,
            stands_with_cancel_back,
        ),
        Claim(
            "post-only-does-not-lock",
            "No displayed Post Only order or MDO is posted with a rank that reaches an order "
            "displayed here, nor under `cancel` and `reject` a Post Only limit that reaches any.",
            adds_without_locking,
            is_posted,
        ),
        Claim(
            "no-room",
            "An order that would be shown at zero, or step back out of range, is not posted.",
            rests_only_with_room,
            is_posted,
        ),
        Claim(
            "sliding-order-stays",
            "A resting order that may slide, and is not an ALO, is never cancelled by a move.",
            is_not_cancelled,
            may_slide,
        ),
    ),
    "A peg with `slide=none` moves with its peg, to a band and above the bid.",
)

INVARIANTS = (DAY_ORDER_RESTS, ORDER_WITH_NO_PLACE_IS_CANCELLED)
