"""Where a peg must stand, and when QDP holds its range back."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Period, Step
from matchproof_invariants.terms.invariant import Claim, Invariant, with_mdo
from matchproof_invariants.terms.standing import peg_display, pegged_price
from matchproof_invariants.terms.words import (
    is_fill,
    is_mdo,
    is_past,
    is_peg,
    midpoint_of,
    no_further_than,
    of_each_change,
    own_side,
    price_of,
    rests,
)
from matchproof_spec.driver.moves import Case, Change
from matchproof_spec.terms.facts import Entering, Pair, Remainder, Repegging


def is_standing_peg(step: Step[Entering | Remainder | Repegging]) -> bool:
    order = step.move.change.after
    return is_peg(order) and (rests(order) or not isinstance(step.case, Remainder))


def stands_at_its_peg(step: Step[Entering | Remainder | Repegging]) -> bool:
    order = step.move.change.after
    return order.ranked == pegged_price(step.promises, step.case.order, step.market)


def is_priced_mdo(step: Step[Entering | Remainder | Repegging]) -> bool:
    order = step.move.change.after
    return is_standing_peg(step) and is_mdo(order) and order.ranked is not None


def ranges_to_the_midpoint(step: Step[Entering | Remainder | Repegging]) -> bool:
    order, middle = step.move.change.after, midpoint_of(step.market.pegged_to)
    return order.reach == no_further_than(order.side, middle, order.limit)


def shows_its_peg(step: Step[Repegging]) -> bool:
    order = step.move.change.after
    return rests(order) and order.displayed == peg_display(order, order.ranked, step.market)


def keeps_to_rank_in_period(step: Step[Case], change: Change) -> bool:
    order = change.before
    is_held = order.terms.qdp and own_side(order, step.market).qdp_active
    return not is_held or not is_past(order.side, price_of(step), order.ranked)


def qdp_holds_ranges(step: Step[Pair]) -> bool:
    return of_each_change(step, keeps_to_rank_in_period)


def depletion_starts_period(period: Period) -> bool:
    depletion = period.depletion
    is_depleted = depletion.was_best and depletion.shares_left < depletion.round_lot
    starts = is_depleted and (depletion.traded or depletion.qdp_active)
    return period.length_ns == (2_000_000 if starts else None)


def without_pegs(promises: Promises) -> str | None:
    return None if promises.pegs else "there are no pegs"


PEGS_FOLLOW = Invariant(
    "pegs-follow",
    "A peg stands at the price that it follows, and an MDO has the range that it is due.",
    (
        Claim(
            "pegged-price",
            "A peg is ranked at the price that it follows plus its offset, held back only as far "
            "as the tick, its limit, the far quote or midpoint, a band or the price test requires.",
            stands_at_its_peg,
            is_standing_peg,
        ),
        Claim(
            "peg-display",
            "A peg that moves still rests, and if displayed shows its rank, or a tick behind a "
            "quote that this would lock.",
            shows_its_peg,
        ),
        Claim(
            "mdo-range",
            "An MDO's range ends at the midpoint, or at its limit.",
            ranges_to_the_midpoint,
            is_priced_mdo,
            with_mdo,
        ),
        Claim(
            "qdp-holds-range",
            "In a QDP period, an MDO with QDP trades no further than its rank.",
            qdp_holds_ranges,
            is_fill,
            with_mdo,
        ),
        Claim(
            "depletion-starts-period",
            "A trade that leaves under a round lot at the best price starts a 2 ms period, and "
            "such a cancel renews one.",
            depletion_starts_period,
            on=with_mdo,
        ),
    ),
    "It has no price without a quote to follow, in a crossed market, at zero, or on NYSE in a "
    "locked market.",
    without_pegs,
)

INVARIANTS = (PEGS_FOLLOW,)
