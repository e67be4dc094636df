"""The lemmas under every guarantee: a move leaves things as the next move assumes them to be."""

from matchproof_invariants.premises.increments import (
    are_quotes,
    has_whole_limit,
    has_whole_prices,
    is_wholly_pegged,
)
from matchproof_invariants.premises.market import is_price
from matchproof_invariants.premises.orders import (
    has_ordered_prices,
    has_sound_terms,
    is_soundly_pegged,
)
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import AwayQuote, Ranking, Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.words import is_past, of_each_change
from matchproof_messages.state import Quotes
from matchproof_spec.driver.moves import Case, Change
from matchproof_spec.terms.facts import Entering, Pair


def leaves_sound_terms(step: Step[Case], change: Change) -> bool:
    return change.after.open == 0 or has_sound_terms(step.promises, change.after)


def terms_stay_sound(step: Step[Case]) -> bool:
    return of_each_change(step, leaves_sound_terms)


SOUND_TERMS = Invariant(
    "sound-terms",
    "Every live order has valid terms, and its record agrees with them.",
    (
        Claim(
            "terms-stay-sound",
            "Every move leaves an order's terms valid.",
            terms_stay_sound,
        ),
    ),
)


def has_no_prices(step: Step[Case], change: Change) -> bool:
    """It is finished, or is off the book and will be priced again before it meets it."""
    is_meeting = isinstance(step.case, (Entering, Pair))
    return change.after.open == 0 or (change.after.entering and not is_meeting)


def leaves_sound_prices(step: Step[Case], change: Change) -> bool:
    return has_no_prices(step, change) or has_ordered_prices(change.after)


def prices_stay_sound(step: Step[Case]) -> bool:
    return of_each_change(step, leaves_sound_prices)


SOUND_PRICES = Invariant(
    "sound-prices",
    "An order's prices agree with its limit and with each other.",
    (
        Claim(
            "prices-stay-sound",
            "Every move leaves an order's prices in order.",
            prices_stay_sound,
        ),
    ),
)


def leaves_sound_peg(step: Step[Case], change: Change) -> bool:
    return has_no_prices(step, change) or is_soundly_pegged(change.after, step.market)


def pegs_stay_sound(step: Step[Case]) -> bool:
    return of_each_change(step, leaves_sound_peg)


SOUND_PEGS = Invariant(
    "sound-pegs",
    "A peg reaches no further than its kind may.",
    (
        Claim(
            "pegs-stay-sound",
            "Every move leaves a peg at a price that it may have.",
            pegs_stay_sound,
        ),
    ),
)


def quote_is_taken_as_sent(quote: AwayQuote) -> bool:
    return quote.taken == (quote.sent if quote.promises.has_away_market else Quotes())


def sweep_leaves_prices(step: Step[Case]) -> bool:
    away = step.move.away
    if away is None:
        return True
    return step.promises.has_away_market and is_price(away.bid) and is_price(away.ask)


SOUND_QUOTES = Invariant(
    "sound-quotes",
    "The away quote is the one sent, or none on `price-time`.",
    (
        Claim(
            "quote-as-sent",
            "The away quote is taken as it is sent, where there is an away market.",
            quote_is_taken_as_sent,
        ),
        Claim(
            "sweep-leaves-prices",
            "A sweep leaves the away quote above zero.",
            sweep_leaves_prices,
        ),
    ),
)


def better_price_goes_first(orders: Ranking) -> bool:
    a, b = orders.a, orders.b
    is_better = is_past(a.side, a.ranked, b.ranked) or (b.ranked is None and a.ranked is not None)
    return not is_better or (orders.a_before_b and not orders.b_before_a)


SOUND_QUEUES = Invariant(
    "sound-queues",
    "Each side is in order of price, so its first order has its best rank.",
    (
        Claim(
            "better-price-goes-first",
            "An order goes before one with a worse rank, or with none.",
            better_price_goes_first,
        ),
    ),
)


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


def with_finer_displays(promises: Promises) -> str | None:
    return None if promises.assumed.shows_whole_ticks else "it has finer prices"


SHOWS_WHOLE_TICKS = Invariant(
    "shows-whole-ticks",
    "An order that is not hidden has its prices at whole ticks, or as a peg at the midpoint.",
    (
        Claim(
            "shown-orders-stay-whole",
            "Every move leaves such an order, and the away quote, at those prices.",
            shown_orders_stay_whole,
        ),
    ),
    given_up=with_finer_displays,
)


def leaves_hidden_order_whole(step: Step[Case], change: Change) -> bool:
    return not change.after.hidden or leaves_whole_ticks(step, change)


def hidden_orders_stay_whole(step: Step[Case]) -> bool:
    return of_each_change(step, leaves_hidden_order_whole)


def with_finer_hidden_orders(promises: Promises) -> str | None:
    return None if promises.assumed.hides_whole_ticks else "it has finer prices"


HIDES_WHOLE_TICKS = Invariant(
    "hides-whole-ticks",
    "A hidden order has its prices at whole ticks, or as a peg at the midpoint.",
    (
        Claim(
            "hidden-orders-stay-whole",
            "Every move leaves a hidden order at those prices.",
            hidden_orders_stay_whole,
        ),
    ),
    given_up=with_finer_hidden_orders,
)

INCREMENTS = (SHOWS_WHOLE_TICKS, HIDES_WHOLE_TICKS)
LEMMAS = (SOUND_TERMS, SOUND_PRICES, SOUND_PEGS, SOUND_QUOTES, SOUND_QUEUES, *INCREMENTS)
