"""The lemmas under every guarantee: a move leaves things as the next move assumes them to be."""

from matchproof_invariants.premises.customs import CUSTOMS
from matchproof_invariants.premises.market import is_price
from matchproof_invariants.premises.orders import (
    has_no_prices,
    has_ordered_prices,
    has_sound_terms,
    is_about_to_arrive,
    is_soundly_pegged,
    is_unranked,
)
from matchproof_invariants.terms.answers import AwayQuote, Ranking, Reloads, Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.words import is_past, of_each_change
from matchproof_messages.state import Quotes
from matchproof_spec.driver.moves import Case, Change


def leaves_sound_terms(step: Step[Case], change: Change) -> bool:
    return change.after.open == 0 or has_sound_terms(step.promises, change.after)


def terms_stay_sound(step: Step[Case]) -> bool:
    return of_each_change(step, leaves_sound_terms)


def empty_reserve_is_due(reloads: Reloads) -> bool:
    return reloads.below > 0 or reloads.round_lot <= 0


SOUND_TERMS = Invariant(
    "sound-terms",
    "A live order's record agrees with its terms.",
    (
        Claim(
            "terms-stay-sound",
            "Every move leaves an order's record in order.",
            terms_stay_sound,
        ),
        Claim(
            "empty-reserve-is-due",
            "A reserve order that shows nothing is due to reload.",
            empty_reserve_is_due,
        ),
    ),
)


def leaves_sound_prices(step: Step[Case], change: Change) -> bool:
    return has_no_prices(step, change) or has_ordered_prices(change.after)


def prices_stay_sound(step: Step[Case]) -> bool:
    is_lifted = not is_about_to_arrive(step) or is_unranked(step.move.change.after)
    return is_lifted and of_each_change(step, leaves_sound_prices)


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


LEMMAS = (SOUND_TERMS, SOUND_PRICES, SOUND_PEGS, SOUND_QUOTES, SOUND_QUEUES, *CUSTOMS)
