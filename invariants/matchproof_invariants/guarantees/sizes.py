"""How many shares trade, rest and are shown."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Approach, Reloads, Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.standing import is_under_price_test, limit_to_post_at
from matchproof_invariants.terms.words import (
    has_expired,
    is_fill,
    may_rest,
    minimum_of,
    needs_reload,
    of_each_change,
    on_offer,
    rests,
)
from matchproof_messages import FailedFok, ReplaceQty, ReserveReload, Tif
from matchproof_spec.driver.moves import Case, Change
from matchproof_spec.terms.auction import Crossing
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Pair,
    Prevented,
    Reloading,
    Remainder,
    Report,
    Unpriced,
)


def balances(step: Step[Case], change: Change) -> bool:
    """Routed shares count as open. A replace may set a new total, which at the fills cancels."""
    before, after, case = change.before, change.after, step.case
    entered = case.order.qty if isinstance(case, Application) else before.open + before.filled
    if isinstance(case, Amendment) and case.qty is None and after.open != before.open:
        return False
    if isinstance(case, Amendment) and case.qty is not None:
        means_open = step.promises.replace_qty is ReplaceQty.OPEN
        total = before.filled + case.qty if means_open else case.qty
        if (total > before.filled) != (after.open > 0):
            return False
        entered = total if total > before.filled else entered
    return (
        entered == after.filled + change.cancelled + after.open
        and after.filled == before.filled + change.traded
        and min(change.traded, change.cancelled, after.open) >= 0
    )


def conserves_shares(step: Step[Case]) -> bool:
    change, contra = step.move.change, step.move.contra
    both_sides_agree = contra is None or contra.traded == change.traded
    return both_sides_agree and of_each_change(step, balances)


def report_books_its_fill(step: Step[Report]) -> bool:
    report, change = step.case, step.move.change
    unfilled = report.order.open - report.filled
    is_unwanted = report.cancel_pending or has_expired(report.order.terms, report.now_ns)
    return (
        change.traded == report.filled
        and change.cancelled == (unfilled if is_unwanted else 0)
        and (report.filled == 0 or step.move.price == report.price)
    )


def routed_shares_are_not_replaced(step: Step[Amendment]) -> bool:
    return not step.case.is_away


SHARES_CONSERVED = Invariant(
    "shares-conserved",
    "Shares entered equal those traded, cancelled, routed and open, and none is negative. A route "
    "report books its fill, and routed shares are not replaced.",
    (
        Claim(
            "shares-balance",
            "In every move, shares entered equal those filled, cancelled and open, and both "
            "parties fill alike.",
            conserves_shares,
        ),
        Claim(
            "report-books-its-fill",
            "A route report fills what it says at its price, and cancels the rest if a cancel was "
            "waiting or the order has expired.",
            report_books_its_fill,
        ),
        Claim(
            "routed-shares-stay",
            "No replace changes routed shares.",
            routed_shares_are_not_replaced,
        ),
    ),
)


def keeps_its_reserve(step: Step[Case], change: Change) -> bool:
    before, after, show = change.before, change.after, change.after.terms.show
    if not rests(after) or show is None:
        return after.shown is None or after.open == 0
    if before.shown is None or (isinstance(step.case, Reloading) and after != before):
        return after.shown == min(show, after.open)
    left_shown = min(max(before.shown - change.traded, 0), after.open)
    is_on_offer = change.traded <= on_offer(before) or isinstance(step.case, Crossing)
    return after.shown == left_shown and is_on_offer


def reserve_is_never_shown(step: Step[Case]) -> bool:
    return of_each_change(step, keeps_its_reserve)


def shown_shares_trade_alone(step: Step[Pair]) -> bool:
    pair = step.case
    return step.move.change.traded == min(on_offer(pair.incoming), on_offer(pair.resting))


def reloads_when_due(step: Step[Reloading]) -> bool:
    before, after = step.case.order, step.move.change.after
    market = step.market
    waits = is_under_price_test(before, before.displayed, market.nbbo.bid, market)
    if waits or not needs_reload(before, market):
        return after == before
    return after.shown != before.shown


def reloads_by_choice(reloads: Reloads) -> bool:
    if reloads.promises.reserve_reload is ReserveReload.AT_ZERO:
        return reloads.below == 1 and reloads.at_once == (reloads.order.shown == 0)
    return reloads.below == reloads.round_lot and not reloads.at_once


RESERVE_SHARES = Invariant(
    "reserve-shares",
    "A reserve order never displays more than its `show`. Fills take the shown shares first, and "
    "it shows more only by reloading, which it does below a round lot, or under "
    "`reserve_reload=at_zero` as soon as it shows nothing.",
    (
        Claim(
            "reserve-stays-hidden",
            "A reserve order shows its `show` when it posts or reloads, and otherwise what fills "
            "have left of that.",
            reserve_is_never_shown,
        ),
        Claim(
            "trade-size",
            "A trade is for all that the smaller order has on offer, which for a resting reserve "
            "order is what it shows, if anything.",
            shown_shares_trade_alone,
            is_fill,
        ),
        Claim(
            "reloads-below-round-lot",
            "A reserve order reloads just when it is due to and could show more, unless the price "
            "test holds it.",
            reloads_when_due,
        ),
        Claim(
            "reloads-by-choice",
            "It is due below a round lot, or under `reserve_reload=at_zero` once it shows nothing, "
            "and only then does it reload straight after the trade.",
            reloads_by_choice,
        ),
    ),
    "Under the price test, a short sale displayed at or below the bid waits to reload.",
)


def trial_needs_the_shares_asked(arrival: Approach) -> bool:
    """The driver keeps a trial match only if it fills what is needed."""
    order = arrival.order
    return arrival.needed == (order.open if order.terms.tif is Tif.FOK else minimum_of(order))


def meets_resting_minimum(step: Step[Case], change: Change) -> bool:
    minimum = minimum_of(change.before)
    return change.before.entering or minimum is None or change.traded >= minimum


def resting_minimums_are_met(step: Step[Pair]) -> bool:
    return of_each_change(step, meets_resting_minimum)


def cuts_outlast_only_a_fok(step: Step[Prevented]) -> bool:
    is_fok = step.case.incoming.terms.tif is Tif.FOK
    return step.move.change.cancelled == (step.case.shares if is_fok else 0)


def with_cuts_kept(promises: Promises) -> bool:
    return promises.failed_fok is FailedFok.STP_CANCELS_STAND


ALL_OR_NOTHING = Invariant(
    "all-or-nothing",
    "A FOK order fills whole or not at all. An order with a minimum fills that many shares or "
    "none: in all on entry, and in each trade once it rests. NYSE takes neither.",
    (
        Claim(
            "trial-needs-enough",
            "A FOK order must fill whole on entry, an order with a minimum must fill that, and no "
            "other must fill any.",
            trial_needs_the_shares_asked,
        ),
        Claim(
            "resting-minimum",
            "Each trade of a resting order with a minimum is at least that large.",
            resting_minimums_are_met,
            is_fill,
        ),
        Claim(
            "cuts-outlast-fok",
            "Under `failed_fok=stp_cancels_stand`, what prevention cut in a failed trial stays cut "
            "for a FOK order, and for no other.",
            cuts_outlast_only_a_fok,
            on=with_cuts_kept,
        ),
    ),
    "A minimum falls to the open shares, and on a routable order is ignored.",
)


def nothing_of_the_trial_stands(step: Step[Prevented]) -> bool:
    return step.move.change.after == step.case.order


def with_standing_cancels(promises: Promises) -> str | None:
    return "failed_fok=stp_cancels_stand gives it up" if with_cuts_kept(promises) else None


UNFILLED_CHANGES_NOTHING = Invariant(
    "failed-fok-changes-nothing",
    "A FOK or a minimum that cannot be met leaves every resting order as it was.",
    (
        Claim(
            "trial-leaves-nothing",
            "What prevention cut from a resting order in a failed trial is not cut.",
            nothing_of_the_trial_stands,
        ),
    ),
    given_up=with_standing_cancels,
)


def may_not_rest(step: Step[Remainder]) -> bool:
    return not may_rest(step.case.order)


def does_not_rest(step: Step[Remainder]) -> bool:
    return not rests(step.move.change.after)


def takes_limit_only_when_due(step: Step[Unpriced]) -> bool:
    due = limit_to_post_at(step.promises, step.case.order, step.market)
    return step.move.change.after.limit == due


IOC_NEVER_RESTS = Invariant(
    "ioc-never-rests",
    "An IOC, FOK or unpegged market order never rests.",
    (
        Claim(
            "does-not-rest",
            "What is left of an IOC, FOK or unpegged market order is routed or cancelled.",
            does_not_rest,
            may_not_rest,
        ),
        Claim(
            "market-order-limit",
            "A market order becomes a limit order just where the exception says, and at that "
            "price, unless it routes, is a stop or has `slide=none`.",
            takes_limit_only_when_due,
        ),
    ),
    "On Cboe a day market order posts at the band in a straddle state, and above the bid as a "
    "short sale under the price test.",
)

INVARIANTS = (
    SHARES_CONSERVED,
    RESERVE_SHARES,
    ALL_OR_NOTHING,
    UNFILLED_CHANGES_NOTHING,
    IOC_NEVER_RESTS,
)
