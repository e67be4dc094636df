"""Price Adjust. It is written for a bid."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.standing import slides_from_away
from matchproof_invariants.terms.words import (
    clear_of,
    far_side,
    is_adjusted,
    is_past,
    reaches,
    rests,
)
from matchproof_messages import Slide
from matchproof_spec.terms.facts import Remainder, Repricing


def takes_a_better_rank(step: Step[Remainder | Repricing]) -> bool:
    before, after = step.case.order, step.move.change.after
    is_better = before.entering or is_past(after.side, after.ranked, before.ranked)
    return is_adjusted(after) and rests(after) and is_better


def ranks_where_it_shows(step: Step[Remainder | Repricing]) -> bool:
    order, market = step.move.change.after, step.market
    clear = clear_of(order.side, order.ranked, far_side(order, market).displayed, market)
    return order.ranked == order.displayed or clear != order.ranked


def ranks_clear_of_away(step: Step[Remainder | Repricing]) -> bool:
    order = step.move.change.after
    away = far_side(order, step.market).away
    return step.case.order.iso or not reaches(order.side, order.ranked, away)


def is_posted(step: Step[Remainder]) -> bool:
    return rests(step.move.change.after)


def remembers_the_locking_price(step: Step[Remainder]) -> bool:
    order, market = step.case.order, step.market
    moves_once = is_adjusted(order) and order.terms.slide is Slide.ADJUST
    was_adjusted = moves_once and slides_from_away(order, market)
    due = far_side(order, market).away if was_adjusted else None
    return step.move.change.after.adjusts_to == due


def has_moved(step: Step[Repricing]) -> bool:
    before, after = step.case.order, step.move.change.after
    return rests(after) and (after.ranked, after.displayed) != (before.ranked, before.displayed)


def has_no_further_move(step: Step[Repricing]) -> bool:
    return step.move.change.after.adjusts_to is None


def without_price_adjust(promises: Promises) -> str | None:
    return None if promises.has_price_adjust else "there is no Price Adjust"


ADJUSTED_ORDER_RANKS_AT_DISPLAY = Invariant(
    "adjusted-order-ranks-at-display",
    "A Price Adjust order is ranked where it is displayed, clear of the away quote. Under "
    "`slide=adjust` it improves once, to the price that it would have locked.",
    (
        Claim(
            "ranks-where-it-shows",
            "Such an order that posts, or takes a better rank, displays that rank unless it would "
            "lock an order displayed here.",
            ranks_where_it_shows,
            takes_a_better_rank,
        ),
        Claim(
            "ranks-clear-of-away",
            "That rank does not lock or cross the away quote, unless the order is a Day ISO.",
            ranks_clear_of_away,
            takes_a_better_rank,
        ),
        Claim(
            "remembers-locking-price",
            "An order is posted with a price to move to just if `slide=adjust` held it back, and "
            "that price is the away quote.",
            remembers_the_locking_price,
            is_posted,
        ),
        Claim(
            "adjusts-once",
            "Once an order has moved, it has no such price.",
            has_no_further_move,
            has_moved,
        ),
    ),
    "An order displayed here may hold its display back. A Day ISO posts at its limit. A hidden "
    "order or a peg slides instead.",
    without_price_adjust,
)

INVARIANTS = (ADJUSTED_ORDER_RANKS_AT_DISPLAY,)
