"""An order's record is what its user sent, and a move is what it says it is.

The other guarantees read those records, and the events are written from the labels.
"""

from matchproof_invariants.terms.answers import Approach, SecondChance, Step
from matchproof_invariants.terms.invariant import Claim, Invariant, with_routing
from matchproof_invariants.terms.standing import is_due_to_route, is_free_to_route
from matchproof_invariants.terms.words import (
    asks_to_hide,
    asks_to_route,
    far_side,
    has_expired,
    is_fill,
    is_peg,
    is_super_aggressive,
    may_rest,
    of_each_change,
    reaches,
    rests,
)
from matchproof_messages import CancelReason, Route
from matchproof_messages.state import Entry
from matchproof_spec.driver.moves import Case, Change, Kind
from matchproof_spec.terms.auction import Crossing, LeftCrossed, Uncrossing, Unfilled
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Arrival,
    Dated,
    Entering,
    Pair,
    Prevented,
    Released,
    Reloading,
    Remainder,
    Repegging,
    Report,
    Repricing,
    Unpriced,
    Waiting,
    Withdrawal,
)


def admission_copies_the_order(step: Step[Application]) -> bool:
    sent, order = step.case.order, step.move.change.after
    return (
        order.terms == sent
        and (order.side, order.limit, order.open) == (sent.side, sent.price, sent.qty)
        and (order.owner, order.iso) == (step.case.owner, sent.iso)
        and order.may_route == asks_to_route(sent)
        and order.filled == 0
        and order.entering
        and order.number == step.case.number
        and not (order.parked or order.awaits_sale)
    )


def acts_on_its_case(step: Step[Case]) -> bool:
    case, change, contra = step.case, step.move.change, step.move.contra
    if isinstance(case, Pair):
        return change.before == case.incoming and (contra is None or contra.before == case.resting)
    if isinstance(case, Crossing):
        return change.before == case.buy and contra is not None and contra.before == case.sell
    acted_on = change.after if isinstance(case, (Application, Uncrossing)) else case.order
    return contra is None and change.before == acted_on


def keeps_its_terms(step: Step[Case], change: Change) -> bool:
    before, after, case = change.before, change.after, step.case
    limit = before.limit
    if isinstance(case, Amendment) and case.limit is not None and after.open > 0:
        limit = case.limit
    if isinstance(case, Unpriced):
        limit = after.limit
    is_same = (after.terms, after.side, after.owner) == (before.terms, before.side, before.owner)
    return is_same and (after.limit, after.number) == (limit, before.number)


def terms_are_kept(step: Step[Case]) -> bool:
    return of_each_change(step, keeps_its_terms)


def routes_only_by_request(step: Step[Case]) -> bool:
    order = step.move.change.before
    return step.move.routing is None or (order.may_route and asks_to_route(order.terms))


def skips_book_only_by_request(arrival: Approach) -> bool:
    order = arrival.order
    return arrival.skips_book == (
        order.terms.bypass_book and is_free_to_route(order, arrival.market)
    )


def routes_when_due(step: Step[Remainder | Repricing]) -> bool:
    order, market = step.case.order, step.market
    if isinstance(step.case, Remainder):
        is_due = is_due_to_route(order, market)
    else:
        is_locked = reaches(order.side, order.limit, far_side(order, market).away)
        is_due = (
            is_locked and is_super_aggressive(order, market) and is_free_to_route(order, market)
        )
    strategy = Route.ROUT if order.terms.route is None else order.terms.route
    return step.move.routing == ((strategy, order.hidden) if is_due else None)


def comes_back_to_stay(step: Step[Report]) -> bool:
    order = step.move.change.after
    return not order.may_route and not order.iso


def sweeps_again_by_rule(step: Step[Amendment]) -> bool:
    order = step.move.change.after
    sweeps = order.terms.iso and step.promises.replaced_iso_sweeps
    return order.iso == (order.entering and sweeps)


def routes_again_if_super_aggressive(asked: SecondChance) -> bool:
    order = asked.order
    is_due = order.terms.super_aggressive is not None and not order.may_route
    return asked.routes_again == (is_due and asked.promises.has_routing)


def posts_only_for_ranges(asked: SecondChance) -> bool:
    ahead, promises = asked.ahead, asked.promises
    is_due = ahead.would_post and ahead.stays_in_range and ahead.only_ranges_left
    return asked.posts_first == (is_due and promises.has_discretion and promises.range_removes)


ORDERS_AS_SENT = Invariant(
    "orders-as-sent",
    "An order keeps the terms, the limit and the owner that it was sent with, until a replace sets "
    "the limit asked for. It routes, or skips the book, just when it asked to.",
    (
        Claim(
            "admitted-as-sent",
            "An order is admitted with the terms, size and owner that it was sent with.",
            admission_copies_the_order,
        ),
        Claim(
            "no-other-order",
            "A move changes only the orders that it was decided from.",
            acts_on_its_case,
        ),
        Claim(
            "terms-are-kept",
            "No move changes an order's terms, side or owner, and only a replace changes a limit.",
            terms_are_kept,
        ),
        Claim(
            "routes-only-by-request",
            "An order routes only if it asked to, and has not just come back.",
            routes_only_by_request,
        ),
        Claim(
            "routes-when-due",
            "A routable order is sent by its strategy just when it reaches the away quote or asks "
            "to go anyway, and a resting one when it is Super Aggressive and locked, unless a "
            "band, a call phase or the price test keeps it here.",
            routes_when_due,
        ),
        Claim(
            "returned-shares-stay",
            "Shares that come back from another venue are not free to route again at once.",
            comes_back_to_stay,
            on=with_routing,
        ),
        Claim(
            "replaced-iso",
            "An ISO that enters afresh after a replace is an ISO again on Cboe, and not on NYSE.",
            sweeps_again_by_rule,
        ),
        Claim(
            "routes-again",
            "A quote lets an order that came back route again just if it is Super Aggressive.",
            routes_again_if_super_aggressive,
        ),
        Claim(
            "posts-for-a-range",
            "An order stops matching to post just when only ranges that remove are left, and the "
            "first would still reach it.",
            posts_only_for_ranges,
        ),
        Claim(
            "skips-book-when-asked",
            "An order skips the book just when it asked to and is free to route.",
            skips_book_only_by_request,
        ),
    ),
    "A market order that posts is given a limit.",
)


def keeps_its_place(step: Step[Case], change: Change) -> bool:
    """Only its shares change."""
    before, after = change.before, change.after
    return after._replace(open=before.open, filled=before.filled, shown=before.shown) == before


def is_only_placed(before: Entry, after: Entry) -> bool:
    """It has gone on to the book or off it, and nothing else about it has changed."""
    placed = before._replace(ranked=after.ranked, displayed=after.displayed, reach=after.reach)
    follows = before.follows if after.entering else after.follows
    return after == placed._replace(
        follows=follows,
        adjusts_to=after.adjusts_to,
        shown=after.shown,
        entering=after.entering,
        iso=False,
    )


def label_fits_a_wait(step: Step[Case]) -> bool:
    case, kind = step.case, step.move.kind
    before, after = step.move.change.before, step.move.change.after
    if isinstance(case, Released):
        return kind is Kind.TRIGGER and after == before._replace(parked=False)
    if after == before:
        is_new_stop = isinstance(case, Arrival) and case.is_new and before.terms.stop is not None
        return kind is (Kind.TRIGGER if is_new_stop else Kind.NOTHING)
    if isinstance(case, Waiting):
        return kind is Kind.RELEASE and after == before._replace(entering=True)
    if isinstance(case, LeftCrossed):
        return kind is Kind.REQUEUE and after.entering and is_only_placed(before, after)
    timed = before._replace(time=after.time, arrival=after.arrival, awaits_sale=after.awaits_sale)
    return kind is Kind.PARK and after == timed._replace(parked=True, entering=False)


def label_fits(step: Step[Case]) -> bool:
    case, move = step.case, step.move
    kind, before, after = move.kind, move.change.before, move.change.after
    if isinstance(case, Application):
        return kind is Kind.ADMIT
    if isinstance(case, Entering):
        return kind is Kind.ENTER and after.entering
    if isinstance(case, Report):
        return kind is Kind.RETURN and after.entering
    if isinstance(case, Crossing):
        is_as_paired = (move.price, move.change.traded) == (case.price, case.shares)
        return kind is Kind.CROSS and is_as_paired and of_each_change(step, keeps_its_place)
    if isinstance(case, (Arrival, Waiting, Released, LeftCrossed)):
        return label_fits_a_wait(step)
    if isinstance(case, Pair) and move.contra is not None:
        is_named = kind is (Kind.TRADE if is_fill(step) else Kind.PREVENT)
        return is_named and of_each_change(step, keeps_its_place)
    if move.change.cancelled != 0:
        is_named = kind is (Kind.KEEP_CUT if isinstance(case, Prevented) else Kind.CANCEL)
        return is_named and keeps_its_place(step, move.change) and not isinstance(case, Pair)
    if isinstance(case, Amendment):
        is_resized = kind is Kind.RESIZE and keeps_its_place(step, move.change)
        return kind is Kind.LIFT if after.entering else is_resized
    if isinstance(case, (Remainder, Repricing)) and after.entering:
        is_unpriced = after.ranked is None and after.reach is None
        return kind is Kind.ROUTE and is_only_placed(before, after) and is_unpriced
    if isinstance(case, Remainder):
        return kind is Kind.POST and is_only_placed(before, after)
    if after == before:
        return kind is Kind.NOTHING
    if isinstance(case, Unpriced):
        limited = before._replace(limit=after.limit, ranked=after.limit, reach=after.limit)
        return kind is Kind.LIMIT and after == limited
    if isinstance(case, Reloading):
        stays = after._replace(shown=before.shown, time=before.time, place=before.place) == before
        return kind is Kind.RELOAD and stays
    is_named = kind is (Kind.REPEG if is_peg(before) else Kind.REPRICE)
    has_moved = (after.ranked, after.displayed) != (before.ranked, before.displayed)
    is_marked = after.moved == (before.moved or has_moved)
    return isinstance(case, (Repricing, Repegging)) and is_named and is_marked and rests(after)


def details_fit(step: Step[Case]) -> bool:
    case, move = step.case, step.move
    if (move.routing is not None) != (move.kind is Kind.ROUTE):
        return False
    if is_fill(step) and (move.price is None or not isinstance(case, (Pair, Crossing, Report))):
        return False
    if move.change.cancelled == 0 and (move.contra is None or move.contra.cancelled == 0):
        return True
    if isinstance(case, (Pair, Prevented)):
        return move.reason is CancelReason.SELF_TRADE
    if isinstance(case, (Withdrawal, Amendment)) or (
        isinstance(case, Report) and case.cancel_pending
    ):
        return move.reason is CancelReason.USER
    if isinstance(case, (Dated, Report)):
        return move.reason is CancelReason.EXPIRED and has_expired(case.order.terms, case.now_ns)
    if isinstance(case, Unfilled):
        return move.reason is CancelReason.UNFILLED
    reason = CancelReason.WOULD_LOCK if may_rest(move.change.before) else CancelReason.UNFILLED
    return (
        move.reason is reason
        and isinstance(case, (Remainder, Repricing))
        and move.change.after.open == 0
    )


MOVES_AS_LABELLED = Invariant(
    "moves-as-labelled",
    "What a move does is what its label, and so its event, says: shares fill only in a trade or a "
    "route report, and a cancel gives its true reason.",
    (
        Claim(
            "label-fits",
            "A move changes only what its label says.",
            label_fits,
        ),
        Claim(
            "details-fit",
            "Shares fill only in a trade or a route report, and a cancel says `self_trade`, "
            "`user`, `expired` once that is so, `unfilled` for an order that may not rest, or else "
            "`would_lock`.",
            details_fit,
        ),
    ),
)


def hides_if_asked(step: Step[Case], change: Change) -> bool:
    order = change.after
    return not asks_to_hide(order.terms) or (order.hidden and order.displayed is None)


def is_hidden_just_if_asked(step: Step[Application]) -> bool:
    return step.move.change.after.hidden == asks_to_hide(step.case.order)


def hidden_stays_hidden(step: Step[Case]) -> bool:
    return of_each_change(step, hides_if_asked)


HIDDEN_NEVER_DISPLAYED = Invariant(
    "hidden-never-displayed",
    "A hidden order is never displayed, and no other order is hidden.",
    (
        Claim(
            "hidden-stays-hidden",
            "No move gives a displayed price to an order that is hidden by request or by its kind.",
            hidden_stays_hidden,
        ),
        Claim(
            "hidden-just-if-asked",
            "No other order is hidden.",
            is_hidden_just_if_asked,
        ),
    ),
)

INVARIANTS = (ORDERS_AS_SENT, MOVES_AS_LABELLED, HIDDEN_NEVER_DISPLAYED)
