"""Orders that leave together: at their expiry, or by a mass cancel."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Purging, Request, Step, TwoWaiting
from matchproof_invariants.terms.invariant import Claim, Invariant, with_routing
from matchproof_invariants.terms.words import has_expired
from matchproof_spec.terms.facts import Application, Dated, Report, Withdrawal


def arrives_expired(request: Request[Application]) -> bool:
    return has_expired(request.case.order, request.case.now_ns)


def is_rejected(request: Request[Application]) -> bool:
    return request.refusal is not None


def is_out_of_time(step: Step[Dated | Report]) -> bool:
    return has_expired(step.case.order.terms, step.case.now_ns)


def leaves_the_book(step: Step[Dated]) -> bool:
    return step.move.change.cancelled == step.case.order.open


def does_not_return(step: Step[Report]) -> bool:
    return step.move.change.after.open == 0


def are_both_dated(two: TwoWaiting) -> bool:
    return two.a.terms.expire is not None and two.b.terms.expire is not None


def expires_in_turn(two: TwoWaiting) -> bool:
    a, b = two.a, two.b
    assert a.terms.expire is not None and b.terms.expire is not None
    is_tied = a.terms.expire == b.terms.expire
    is_first = a.number < b.number if is_tied else a.terms.expire < b.terms.expire
    return two.a_expires_first == is_first


def without_gtd(promises: Promises) -> str | None:
    return None if promises.has_gtd else "there is no good-till-date order"


EXPIRED_ORDER_NEVER_TRADES = Invariant(
    "expired-order-never-trades",
    "A good-till-date order is gone from the moment of its expiry, so it never trades after that.",
    (
        Claim(
            "expired-order-is-rejected",
            "An order whose expiry has come is not accepted.",
            is_rejected,
            arrives_expired,
        ),
        Claim(
            "expired-order-is-cancelled",
            "When the clock reaches its expiry, a resting or parked order is cancelled whole.",
            leaves_the_book,
            is_out_of_time,
        ),
        Claim(
            "expired-shares-do-not-return",
            "Routed shares that come back after their expiry do not meet the book.",
            does_not_return,
            is_out_of_time,
            with_routing,
        ),
        Claim(
            "expires-in-turn",
            "Orders expire by their expiry, and then in the order in which they were accepted.",
            expires_in_turn,
            are_both_dated,
        ),
    ),
    "Shares that were routed before then may fill at another venue.",
    without_gtd,
)


def takes_just_those_named(purging: Purging) -> bool:
    order, purge = purging.order, purging.purge
    is_elsewhere = not purge.in_its_symbol and not purge.all_symbols
    is_spared = order.terms.user != purge.user or purge.side not in (None, order.side)
    return purging.is_taken == (not is_elsewhere and not is_spared)


def takes_all_of_it(step: Step[Withdrawal]) -> bool:
    return step.move.change.cancelled == step.case.order.open


MASS_CANCEL_TAKES_WHAT_IT_NAMES = Invariant(
    "mass-cancel-takes-what-it-names",
    "A mass cancel takes all of its user's orders in the symbols and on the side that it names, "
    "and no other order.",
    (
        Claim(
            "takes-just-those-named",
            "An order is taken just if it is that user's, in a symbol and on a side that is named.",
            takes_just_those_named,
        ),
        Claim(
            "takes-all-of-it",
            "A resting or parked order that is taken is cancelled whole.",
            takes_all_of_it,
        ),
    ),
    "Routed shares are cancelled when they return.",
)

INVARIANTS = (EXPIRED_ORDER_NEVER_TRADES, MASS_CANCEL_TAKES_WHAT_IT_NAMES)
