"""The lemmas under every guarantee: a move leaves things as the next move assumes them to be."""

from matchproof_invariants.premises.market import is_quote
from matchproof_invariants.premises.orders import has_sound_prices, is_sound, is_soundly_pegged
from matchproof_invariants.terms.answers import AwayQuote, Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.words import of_each_change
from matchproof_messages.state import Quotes
from matchproof_spec.driver.moves import Case, Change
from matchproof_spec.terms.facts import Entering, Pair


def leaves_sound_terms(step: Step[Case], change: Change) -> bool:
    return change.after.open == 0 or is_sound(step.promises, change.after, step.market)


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
    return has_no_prices(step, change) or has_sound_prices(change.after, step.market)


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
    "A peg stands at a whole tick or the midpoint, and reaches no further than its kind may.",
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


def sweep_leaves_whole_ticks(step: Step[Case]) -> bool:
    away, market = step.move.away, step.market
    if away is None:
        return True
    return (
        step.promises.has_away_market and is_quote(away.bid, market) and is_quote(away.ask, market)
    )


SOUND_QUOTES = Invariant(
    "sound-quotes",
    "The away quote is the one sent, or none on `price-time`. A sweep leaves it at whole ticks.",
    (
        Claim(
            "quote-as-sent",
            "The away quote is taken as it is sent, where there is an away market.",
            quote_is_taken_as_sent,
        ),
        Claim(
            "sweep-leaves-whole-ticks",
            "A sweep leaves the away quote at whole ticks.",
            sweep_leaves_whole_ticks,
        ),
    ),
)

LEMMAS = (SOUND_TERMS, SOUND_PRICES, SOUND_PEGS, SOUND_QUOTES)
