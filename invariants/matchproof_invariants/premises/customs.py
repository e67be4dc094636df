"""Lemmas that every built-in rulebook keeps, but that a draft may well break.

The prover then proves the guarantees again, without the one that fell.
"""

from collections.abc import Callable

from matchproof_invariants.premises.increments import (
    are_quotes,
    has_whole_limit,
    has_whole_prices,
    in_hundredths,
    is_wholly_pegged,
)
from matchproof_invariants.premises.orders import (
    has_no_prices,
    has_usual_terms,
    hides_as_asked,
    is_about_to_arrive,
    rests_for_the_day,
    shows_as_asked,
)
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.words import of_each_change, of_each_left
from matchproof_messages import Tif
from matchproof_spec.driver.moves import Case, Change


def leaves_whole_ticks(step: Step[Case], change: Change) -> bool:
    order, market = change.after, step.market
    stands = has_whole_prices(order, market) and is_wholly_pegged(order, market)
    has_limit = order.open == 0 or has_whole_limit(order, market)
    return has_limit and (has_no_prices(step, change) or stands)


def leaves_shown_order_whole(step: Step[Case], change: Change) -> bool:
    return change.after.hidden or leaves_whole_ticks(step, change)


def shown_orders_stay_whole(step: Step[Case]) -> bool:
    away = step.move.away
    is_swept_whole = away is None or are_quotes(away, step.market)
    return is_swept_whole and of_each_change(step, leaves_shown_order_whole)


def leaves_hidden_order_whole(step: Step[Case], change: Change) -> bool:
    return not change.after.hidden or leaves_whole_ticks(step, change)


def hidden_orders_stay_whole(step: Step[Case]) -> bool:
    return of_each_change(step, leaves_hidden_order_whole)


def orders_stay_in_hundredths(step: Step[Case]) -> bool:
    """Whole ticks are whole hundredths of a cent too."""
    assumed, fine = step.promises.assumed, step._replace(market=in_hundredths(step.market))
    if assumed.shows_whole_ticks and assumed.hides_whole_ticks:
        return True
    is_shown_so = assumed.shows_whole_ticks or shown_orders_stay_whole(fine)
    return is_shown_so and (assumed.hides_whole_ticks or hidden_orders_stay_whole(fine))


def leaves_usual_terms(step: Step[Case], change: Change) -> bool:
    return change.after.open == 0 or has_usual_terms(step.promises, change.after.terms)


def terms_stay_usual(step: Step[Case]) -> bool:
    return of_each_change(step, leaves_usual_terms)


def orders_hide_as_asked(step: Step[Case]) -> bool:
    return of_each_left(step, hides_as_asked)


def orders_show_as_asked(step: Step[Case]) -> bool:
    return of_each_left(step, shows_as_asked)


def orders_rest_for_the_day(step: Step[Case]) -> bool:
    order = step.move.change.after
    goes_to_the_book = order.entering and not is_about_to_arrive(step)
    is_misplaced = goes_to_the_book and order.terms.tif is Tif.AUCTION
    return of_each_left(step, rests_for_the_day) and not is_misplaced


def _lemma(name: str, statement: str, holds: Callable[[Step[Case]], bool]) -> Invariant:
    def given_up(promises: Promises) -> str | None:
        return "it is not assumed" if promises.without([name]) == promises else None

    return Invariant(name, statement, (Claim(name, statement, holds),), given_up=given_up)


CUSTOMS = (
    _lemma(
        "shows-whole-ticks",
        "An order that is not hidden has its prices at whole ticks, or as a peg at the midpoint.",
        shown_orders_stay_whole,
    ),
    _lemma(
        "hides-whole-ticks",
        "A hidden order has its prices at whole ticks, or as a peg at the midpoint.",
        hidden_orders_stay_whole,
    ),
    _lemma(
        "hundredths-of-a-cent",
        "An order with finer prices has them in hundredths of a cent, or as a peg at the midpoint.",
        orders_stay_in_hundredths,
    ),
    _lemma(
        "usual-terms",
        "A live order has only instructions that its venue offers, and that go together.",
        terms_stay_usual,
    ),
    _lemma(
        "hides-as-asked",
        "An order is hidden just if its user asked for that, or its kind always is.",
        orders_hide_as_asked,
    ),
    _lemma(
        "shows-as-asked", "A reserve order shows no more than its `show`.", orders_show_as_asked
    ),
    _lemma(
        "rests-for-the-day",
        "No IOC or FOK order rests, and no order for an auction meets the book.",
        orders_rest_for_the_day,
    ),
)
