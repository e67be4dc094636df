"""Which orders may take liquidity, and from whom."""

from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.words import (
    DOLLAR,
    SMALLEST_TICK,
    are_one_firm,
    distance_past,
    is_fill,
    is_mdo,
    is_peg,
    price_of,
    remover_of,
)
from matchproof_messages import PostOnlyAction, Stp, StpDecrement
from matchproof_spec.terms.facts import Pair


def removes_rightly(step: Step[Pair]) -> bool:
    order, price, promises, market = remover_of(step), price_of(step), step.promises, step.market
    if is_mdo(order):
        return not order.terms.post_only and (promises.mdo_removes or order.terms.qdp)
    if not order.terms.post_only:
        return True
    own_price = order.ranked if is_peg(order) else order.limit
    assert own_price is not None
    saved = distance_past(order.side, own_price, price)
    if promises.has_mpl_alo and is_peg(order):
        tick = market.tick if own_price >= DOLLAR else SMALLEST_TICK
        return saved >= tick if promises.mpl_alo_needs_tick else saved > 0
    if promises.post_only_action is PostOnlyAction.FEE_TEST:
        return price < DOLLAR or saved >= market.remove_fee + market.add_rebate
    return promises.post_only_action is PostOnlyAction.IMPROVEMENT and saved > 0


POST_ONLY_REMOVES_BY_RULE = Invariant(
    "post-only-removes-by-rule",
    "A Post Only order removes only as `post_only_action` allows: on Cboe below $1.00 or by its "
    "fee test, on NYSE for price improvement, and on `price-time` never. An add-only MDO never "
    "does, and from 2024-07-25 an MPL-ALO needs a full tick.",
    (Claim(removes_rightly, is_fill),),
)


def resting_order_asked_to_remove(step: Step[Pair]) -> bool:
    terms = step.case.resting.terms
    has_range = terms.discretion > 0 and step.promises.range_removes
    asked = terms.swap or terms.super_aggressive is not None or has_range
    return asked or not step.move.resting_removes


RESTING_REMOVES_BY_REQUEST = Invariant(
    "resting-removes-by-request",
    "A resting order removes against an incoming one only by its own swap, Super Aggressive "
    "instruction or, under the maker-taker text, Discretionary Range.",
    (Claim(resting_order_asked_to_remove, is_fill),),
)


def is_between_firms(step: Step[Pair]) -> bool:
    return not are_one_firm(step.promises, step.case.incoming, step.case.resting)


def cancels_shares(step: Step[Pair]) -> bool:
    contra = step.move.contra
    return step.move.change.cancelled != 0 or (contra is not None and contra.cancelled != 0)


def cancels_what_was_asked(step: Step[Pair]) -> bool:
    incoming, resting, contra = step.case.incoming, step.case.resting, step.move.contra
    if contra is None or not are_one_firm(step.promises, incoming, resting):
        return False
    mode, cut = incoming.terms.stp, (step.move.change.cancelled, contra.cancelled)
    new, old = incoming.open, resting.open
    if mode is Stp.DECREMENT:
        has_exception = step.promises.stp_decrement is StpDecrement.EXCEPTION
        is_excepted = has_exception and resting.terms.stp is not Stp.DECREMENT and new < old
        return cut == ((new, old) if is_excepted else (min(new, old), min(new, old)))
    cuts_new = mode in (Stp.NEWEST, Stp.BOTH) or (mode is Stp.SMALLEST and new <= old)
    cuts_old = mode in (Stp.OLDEST, Stp.BOTH) or (mode is Stp.SMALLEST and old <= new)
    return cut == (new if cuts_new else 0, old if cuts_old else 0)


NO_SELF_TRADE = Invariant(
    "no-self-trade",
    "Two orders marked at one level with one self-trade identifier never trade. Prevention acts on "
    "no others, and cancels what the incoming order's modifier says.",
    (Claim(is_between_firms, is_fill), Claim(cancels_what_was_asked, cancels_shares)),
    "Trading groups of two members are not one. Under `stp_needs=incoming_marked`, the incoming "
    "order's mark is enough.",
)

INVARIANTS = (POST_ONLY_REMOVES_BY_RULE, RESTING_REMOVES_BY_REQUEST, NO_SELF_TRADE)
