"""What the venue displays, and which of it is protected."""

from matchproof_invariants.terms.answers import Quoting, Step, TwoPegs
from matchproof_invariants.terms.invariant import (
    Claim,
    Invariant,
    with_auctions,
    without_away_market,
)
from matchproof_invariants.terms.words import (
    BUY,
    SELL,
    far_quote,
    far_side,
    is_past,
    is_peg,
    is_sweeping,
    lasts_the_day,
    own_quote,
    own_side,
    reaches,
    rests,
    shows_new_price,
    tick_behind,
)
from matchproof_spec.driver.moves import Case
from matchproof_spec.terms.auction import LeftCrossed
from matchproof_spec.terms.facts import Repegging


def new_display_is_clear_of_book(step: Step[Case]) -> bool:
    """Pegs move all at once, so one is held against the other pegs as they come to stand."""
    order = step.move.change.after
    top = far_side(order, step.market)
    best = top.displayed_unpegged if isinstance(step.case, Repegging) else top.displayed
    return not reaches(order.side, order.displayed, best)


def shows_new_price_out_of_call(step: Step[Case]) -> bool:
    return shows_new_price(step) and not step.market.call_phase


def outlasts_the_auction(step: Step[LeftCrossed]) -> bool:
    return rests(step.move.change.after)


def is_left_clear(step: Step[LeftCrossed]) -> bool:
    return new_display_is_clear_of_book(step)


def pegs_display_apart(pegs: TwoPegs) -> bool:
    bid, offer = pegs.bid.move.change.after, pegs.offer.move.change.after
    return not reaches(BUY, bid.displayed, offer.displayed)


NO_LOCKED_DISPLAY = Invariant(
    "no-locked-display",
    "The displayed book is never locked or crossed.",
    (
        Claim(
            "display-clear-of-book",
            "Outside a call phase, no order starts to be displayed at or through a price "
            "displayed on the other side here.",
            new_display_is_clear_of_book,
            shows_new_price_out_of_call,
        ),
        Claim(
            "pegs-display-apart",
            "A pegged bid and a pegged offer that move at once are displayed apart.",
            pegs_display_apart,
        ),
        Claim(
            "auction-leaves-it-clear",
            "An order stays on the book after an auction only if its display locks no other.",
            is_left_clear,
            outlasts_the_auction,
            with_auctions,
        ),
    ),
    "A call phase, until its auction is done.",
)


def new_display_is_clear_of_away(step: Step[Case]) -> bool:
    before, order = step.move.change.before, step.move.change.after
    is_day_iso = is_sweeping(before) and lasts_the_day(order.terms)
    steps_back = is_past(order.side, before.displayed, order.displayed)
    locks = reaches(order.side, order.displayed, far_side(order, step.market).away)
    return not locks or is_day_iso or (steps_back and not is_peg(order))


def only_a_sweep_moves_away_quote(step: Step[Case]) -> bool:
    """It moves the quote that the ISO locks or crosses to the next price, and no other."""
    before, order, away = step.move.change.before, step.move.change.after, step.move.away
    swept, shown = far_side(order, step.market).away, order.displayed
    if shown is None or not is_sweeping(before) or not reaches(order.side, shown, swept):
        return away is None
    if away is None or own_quote(order, away) != own_side(order, step.market).away:
        return False
    beyond = tick_behind(SELL if order.side is BUY else BUY, shown, step.market)
    return far_quote(order, away) == (beyond if beyond > 0 else None)


NO_DISPLAY_LOCKS_AWAY = Invariant(
    "no-display-locks-away",
    "No order starts to be displayed at a price that locks or crosses an away quote.",
    (
        Claim(
            "display-clear-of-away",
            "No order starts to be displayed at or through the away quote, but a Day ISO or a "
            "limit order that steps back.",
            new_display_is_clear_of_away,
            shows_new_price,
        ),
        Claim(
            "only-a-sweep-moves-away-quote",
            "Posting a Day ISO moves the away quote that it locks or crosses one tick beyond it, "
            "and nothing else moves that quote.",
            only_a_sweep_moves_away_quote,
        ),
    ),
    "A Day ISO on entry, after which the quote that it swept is taken as one tick beyond it. An "
    "away quote may also move onto a price that is already displayed; that order may then "
    "reload, or step back to a band and still lock it.",
    without_away_market,
)


def shown_shares_are_quoted(quoting: Quoting) -> bool:
    order = quoting.order
    if is_peg(order):
        return quoting.shares == 0
    return quoting.shares == (order.open if order.shown is None else order.shown)


def round_lot_is_enough(quoting: Quoting) -> bool:
    return quoting.is_protected == (quoting.total >= quoting.market.round_lot)


PROTECTED_QUOTE = Invariant(
    "protected-quote",
    "This venue's quote joins the NBBO once it shows a round lot, leaving out pegs and reserve.",
    (
        Claim(
            "shown-shares-are-quoted",
            "An order adds the shares that it shows to this venue's quote, and a peg adds none.",
            shown_shares_are_quoted,
        ),
        Claim(
            "round-lot-is-protected",
            "That quote is protected just when it has a round lot.",
            round_lot_is_enough,
        ),
    ),
)

INVARIANTS = (NO_LOCKED_DISPLAY, NO_DISPLAY_LOCKS_AWAY, PROTECTED_QUOTE)
