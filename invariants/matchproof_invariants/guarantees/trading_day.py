"""Regulation SHO's price test, the Limit Up-Limit Down bands, and halts."""

from matchproof_invariants.terms.answers import Request, Step, Suspension
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.meeting import seller_in
from matchproof_invariants.terms.words import (
    SELL,
    band_of,
    either_waits_for_band,
    is_fill,
    is_inside_bands,
    is_past,
    is_restricted,
    price_of,
    reaches,
    rests,
    shares_shown,
    waits_for_band,
)
from matchproof_spec.driver.moves import Case
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Pair,
    Remainder,
    Repegging,
    Repricing,
)


def is_restricted_sale(step: Step[Pair]) -> bool:
    return is_fill(step) and is_restricted(seller_in(step.case), step.market)


def sells_above_bid(step: Step[Pair]) -> bool:
    seller, price = seller_in(step.case), price_of(step)
    were_shown = step.move.change.traded <= shares_shown(seller)
    was_displayed = were_shown and reaches(SELL, seller.displayed, price)
    return was_displayed or not reaches(SELL, price, step.market.nbbo.bid)


def shows_restricted_shares(step: Step[Case]) -> bool:
    before, after = step.move.change.before, step.move.change.after
    is_new = after.displayed != before.displayed or shares_shown(after) > shares_shown(before)
    return is_restricted(after, step.market) and shares_shown(after) > 0 and is_new


def displays_above_bid(step: Step[Case]) -> bool:
    return not reaches(SELL, step.move.change.after.displayed, step.market.nbbo.bid)


def short_sale_stays_here(step: Step[Remainder | Repricing]) -> bool:
    return step.move.routing is None or not is_restricted(step.case.order, step.market)


SHORT_SALE_PRICE_TEST = Invariant(
    "short-sale-price-test",
    "While the price test is on, no short sale is executed, or starts to be displayed, at or below "
    "the national best bid. None is routed.",
    (
        Claim(
            "short-trades-above-bid",
            "Under the price test a short sale trades above the best bid, or from shown shares at "
            "no less than their display.",
            sells_above_bid,
            is_restricted_sale,
        ),
        Claim(
            "short-displays-above-bid",
            "Under the price test a short sale shows a new price or more shares only above the "
            "best bid.",
            displays_above_bid,
            shows_restricted_shares,
        ),
        Claim(
            "short-stays-here",
            "Under the price test a short sale is not routed.",
            short_sale_stays_here,
        ),
    ),
    "Shares already displayed may trade at that price or higher. Shares routed before the test "
    "came on may fill at another venue. An order marked exempt is not a short sale here.",
)


def trades_inside_bands(step: Step[Pair]) -> bool:
    return is_inside_bands(price_of(step), step.market) and not either_waits_for_band(step)


def rests_inside_its_band(step: Step[Remainder | Repricing | Repegging]) -> bool:
    order = step.move.change.after
    if waits_for_band(step.promises, order, step.market):
        return True
    return not rests(order) or not is_past(order.side, order.ranked, band_of(order, step.market))


WITHIN_BANDS = Invariant(
    "within-bands",
    "No trade here is outside the price bands. No bid is posted or left above the upper band, and "
    "no offer below the lower.",
    (
        Claim(
            "trades-inside-bands",
            "A trade here is inside both bands, and not with an MPL order that works beyond one.",
            trades_inside_bands,
            is_fill,
        ),
        Claim(
            "rests-inside-band",
            "An order that is posted or re-priced is ranked inside its band, unless it is an MPL.",
            rests_inside_its_band,
        ),
    ),
    "A band that moves in a halt moves orders only when the halt ends. An MPL order keeps its "
    "price beyond a band, and does not trade while it is there.",
)


def is_halted(asked: Step[Pair] | Request[Case]) -> bool:
    return asked.market.halted


def nothing_meets(step: Step[Pair]) -> bool:
    return step.move.contra is None and not is_fill(step)


def is_rejected(request: Request[Application | Amendment]) -> bool:
    return request.refusal is not None


def book_waits_only_in_halt(suspension: Suspension) -> bool:
    return suspension.is_suspended == suspension.market.halted


NO_TRADE_IN_HALT = Invariant(
    "no-trade-in-halt",
    "In a halt nothing trades here, orders and replaces are rejected, and the book waits. At any "
    "other time it settles.",
    (
        Claim(
            "nothing-meets",
            "In a halt no two orders meet.",
            nothing_meets,
            is_halted,
        ),
        Claim(
            "halt-rejects",
            "In a halt every order and replace is rejected.",
            is_rejected,
            is_halted,
        ),
        Claim(
            "book-waits",
            "The book is left unsettled just when there is a halt.",
            book_waits_only_in_halt,
        ),
    ),
)

INVARIANTS = (SHORT_SALE_PRICE_TEST, WITHIN_BANDS, NO_TRADE_IN_HALT)
