"""Where a peg must stand, and when QDP holds its range back."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Period, Step
from matchproof_invariants.terms.invariant import Claim, Invariant, with_mdo
from matchproof_invariants.terms.words import (
    band_of,
    far_quote,
    is_fill,
    is_past,
    is_peg,
    is_restricted,
    midpoint_of,
    of_each_change,
    own_quote,
    own_side,
    price_of,
    rests,
)
from matchproof_messages import Peg
from matchproof_messages.state import Entry, Price
from matchproof_spec.driver.moves import Case, Change
from matchproof_spec.terms.facts import Entering, Pair, Remainder, Repegging


def has_open_market(step: Step[Entering | Remainder | Repegging]) -> bool:
    order, market = step.move.change.after, step.market
    bid, ask = market.pegged_to
    is_open = bid is not None and ask is not None and bid < ask
    is_free = band_of(order, market) is None and not is_restricted(order, market)
    is_plain_peg = is_peg(order) and order.terms.offset is None and not order.terms.qdp
    stands = rests(order) or isinstance(step.case, Entering)
    return is_plain_peg and is_open and is_free and stands


def no_further_than_limit(order: Entry, price: Price | None) -> Price | None:
    return order.limit if is_past(order.side, price, order.limit) else price


def stands_at_its_peg(step: Step[Entering | Remainder | Repegging]) -> bool:
    order, nbbo = step.move.change.after, step.market.pegged_to
    peg, middle = order.terms.peg, no_further_than_limit(order, midpoint_of(nbbo))
    if peg is Peg.MIDPOINT:
        return order.ranked == middle
    if peg is Peg.MIDPOINT_ALT:
        return order.ranked == middle or is_past(order.side, order.ranked, own_quote(order, nbbo))
    followed = far_quote(order, nbbo) if peg is Peg.MARKET else own_quote(order, nbbo)
    has_range = peg is not Peg.MDO or order.reach == middle
    return order.ranked == no_further_than_limit(order, followed) and has_range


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
    "In an open, two-sided market a peg stands at the price that it follows, or at its limit. With "
    "QDP, an MDO uses no discretion for 2 ms after the best price on its side is depleted.",
    (
        Claim(stands_at_its_peg, has_open_market),
        Claim(qdp_holds_ranges, is_fill, with_mdo),
        Claim(depletion_starts_period, on=with_mdo),
    ),
    "An offset, a band or the price test moves it. `midpoint_alt` may stop short of the midpoint.",
    without_pegs,
)

INVARIANTS = (PEGS_FOLLOW,)
