"""Which orders may take liquidity, and from whom."""

from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.meeting import is_meeting, may_remove
from matchproof_invariants.terms.words import (
    are_one_firm,
    is_fill,
    price_of,
    remover_of,
)
from matchproof_messages import Stp, StpDecrement
from matchproof_spec.terms.facts import Pair


def removes_rightly(step: Step[Pair]) -> bool:
    return may_remove(step, remover_of(step), price_of(step))


POST_ONLY_REMOVES_BY_RULE = Invariant(
    "post-only-removes-by-rule",
    "A Post Only order removes only as `post_only_action` allows: on Cboe below $1.00 or by its "
    "fee test, on NYSE for price improvement, and on `price-time` never. An add-only MDO never "
    "does, and from 2024-07-25 an MPL-ALO needs a full tick.",
    (
        Claim(
            "removes-by-rule",
            "The order that removes is neither Post Only nor an MDO, or else passes its rulebook's "
            "test.",
            removes_rightly,
            is_fill,
        ),
    ),
)


def resting_order_asked_to_remove(step: Step[Pair]) -> bool:
    terms = step.case.resting.terms
    has_range = terms.discretion > 0 and step.promises.range_removes
    asked = terms.swap or terms.super_aggressive is not None or has_range
    return asked or not step.move.resting_removes


def only_a_range_waits(step: Step[Pair]) -> bool:
    has_range = step.case.resting.terms.discretion > 0 and step.promises.range_removes
    return step.move.once_posted_at is None or (has_range and is_meeting(step))


RESTING_REMOVES_BY_REQUEST = Invariant(
    "resting-removes-by-request",
    "A resting order removes against an incoming one only by its own swap, Super Aggressive "
    "instruction or, under the maker-taker text, Discretionary Range.",
    (
        Claim(
            "resting-order-asked",
            "A resting order that removes has a swap, is Super Aggressive, or has a range that may "
            "remove.",
            resting_order_asked_to_remove,
            is_fill,
        ),
        Claim(
            "only-a-range-waits",
            "A meeting waits for the incoming order to post only where a resting range is to "
            "remove.",
            only_a_range_waits,
        ),
    ),
)


def is_between_firms(step: Step[Pair]) -> bool:
    return not are_one_firm(step.promises, step.case.incoming, step.case.resting)


def is_prevented(step: Step[Pair]) -> bool:
    """Shares are cancelled, or the two meet and do not trade."""
    change, contra = step.move.change, step.move.contra
    return change.cancelled != 0 or (
        contra is not None and (contra.cancelled != 0 or not is_fill(step))
    )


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
    (
        Claim(
            "between-firms",
            "No trade is between two orders marked with one identifier.",
            is_between_firms,
            is_fill,
        ),
        Claim(
            "cuts-as-asked",
            "Prevention acts only on two such orders, and cancels what the incoming order's "
            "modifier says.",
            cancels_what_was_asked,
            is_prevented,
        ),
    ),
    "Trading groups of two members are not one. Under `stp_needs=incoming_marked`, the incoming "
    "order's mark is enough.",
)

INVARIANTS = (POST_ONLY_REMOVES_BY_RULE, RESTING_REMOVES_BY_REQUEST, NO_SELF_TRADE)
