"""Every command comes to an end. docs/reference/proofs.md puts these facts together."""

from matchproof_invariants.terms.answers import Step, Twice
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.meeting import is_meeting
from matchproof_invariants.terms.words import (
    SELL,
    band_of,
    is_past,
    is_restricted,
    reaches,
    rests,
    tick_behind,
)
from matchproof_messages.state import Price
from matchproof_spec.driver.moves import Change
from matchproof_spec.terms.facts import Pair, Reloading, Repegging, Repricing


def is_used_up(change: Change) -> bool:
    shown = change.before.shown
    return change.after.open == 0 or (shown is not None and shown > 0 and change.after.shown == 0)


def uses_up_an_order(step: Step[Pair]) -> bool:
    change, contra = step.move.change, step.move.contra
    assert contra is not None
    left, had = change.after.open + contra.after.open, change.before.open + contra.before.open
    return left < had and (is_used_up(change) or is_used_up(contra))


def reload_shows_more(step: Step[Reloading]) -> bool:
    before, after = step.case.order, step.move.change.after
    assert before.shown is not None and after.shown is not None
    return after == before or before.shown < after.shown <= before.open


def clears_the_bid(step: Step[Repricing], was: Price | None, now: Price | None) -> bool:
    """A short sale goes a whole tick above the bid, from less. Only a draft has such prices."""
    market, bid = step.market, step.market.nbbo.bid
    if bid is None or was is None or not is_restricted(step.case.order, market):
        return False
    return now == tick_behind(SELL, bid, market) and bid < was < now


def display_only_advances(step: Step[Repricing]) -> bool:
    """Toward its limit, but for one step back to come inside a band or above the bid."""
    before, after, market = step.case.order, step.move.change.after, step.market
    side, band, bid = before.side, band_of(before, market), market.nbbo.bid
    if not rests(after) or not is_past(side, before.displayed, after.displayed):
        return True
    was_too_low = is_restricted(before, market) and reaches(SELL, before.displayed, bid)
    is_above_bid = was_too_low and not reaches(SELL, after.displayed, bid)
    is_lifted = is_above_bid or clears_the_bid(step, before.displayed, after.displayed)
    return is_past(side, before.displayed, band) or is_lifted


def still_rests(twice: Twice[Repricing | Repegging]) -> bool:
    return rests(twice.second.move.change.before) and rests(twice.second.move.change.after)


def rank_then_only_advances(twice: Twice[Repricing]) -> bool:
    """If no price but other orders' ranks has changed since it was last re-priced."""
    before, after = twice.second.case.order, twice.second.move.change.after
    if after == before:
        return True
    has_changed = twice.first.market != twice.second.market
    advances = is_past(before.side, after.ranked, before.ranked)
    is_lifted = clears_the_bid(twice.second, before.ranked, after.ranked)
    return has_changed and (advances or is_lifted)


def peg_then_stays(twice: Twice[Repegging]) -> bool:
    """If no price but other orders' ranks, and other pegs' displays, has changed."""
    return twice.second.move.change.after == twice.second.case.order


MATCHING_ENDS = Invariant(
    "matching-ends",
    "Each meeting uses up an order, or the shares that it shows. An order re-priced twice in one "
    "market stays put, and orders cannot move one another back and forth.",
    (
        Claim(
            "meeting-uses-up",
            "Each meeting uses up an order, or the shares that it shows.",
            uses_up_an_order,
            is_meeting,
        ),
        Claim(
            "reload-shows-more",
            "A reload shows more shares than before, and no more than are open.",
            reload_shows_more,
        ),
        Claim(
            "display-only-advances",
            "A limit order's display only moves toward its limit, but to come inside a band or "
            "above the bid.",
            display_only_advances,
        ),
        Claim(
            "rank-then-only-advances",
            "Re-priced again with only other orders' ranks changed, a limit order stays put or "
            "improves its rank, unless the price test lifts it by part of a tick.",
            rank_then_only_advances,
            still_rests,
        ),
        Claim(
            "peg-then-stays",
            "Re-priced again with only other orders' ranks and pegs' displays changed, a peg stays "
            "put.",
            peg_then_stays,
        ),
    ),
)

INVARIANTS = (MATCHING_ENDS,)
