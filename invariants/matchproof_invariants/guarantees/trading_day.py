"""Regulation SHO's price test, the Limit Up-Limit Down bands, and halts."""

from matchproof_invariants.terms.answers import Request, Step, Suspension
from matchproof_invariants.terms.invariant import Claim, Invariant, without_auctions
from matchproof_invariants.terms.meeting import seller_in
from matchproof_invariants.terms.words import (
    SELL,
    band_of,
    either_waits_for_band,
    is_fill,
    is_inside_bands,
    is_past,
    is_peg,
    is_restricted,
    is_suspended,
    lasts_the_day,
    price_of,
    reaches,
    rests,
    shares_shown,
    waits_for_band,
)
from matchproof_messages import Tif
from matchproof_spec.driver.moves import Case
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Arrival,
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
    case = request.case
    is_for_auction = isinstance(case, Application) and case.order.tif is Tif.AUCTION
    return request.refusal is not None or is_for_auction


def book_waits_only_in_halt(suspension: Suspension) -> bool:
    return suspension.is_suspended == is_suspended(suspension.market)


NO_TRADE_IN_HALT = Invariant(
    "no-trade-in-halt",
    "In a halt nothing trades here, orders and replaces are rejected, and the book waits. At any "
    "other time, but for a call phase, it settles.",
    (
        Claim(
            "nothing-meets",
            "In a halt no two orders meet.",
            nothing_meets,
            is_halted,
        ),
        Claim(
            "halt-rejects",
            "In a halt every replace is rejected, and every order that is not for the auction.",
            is_rejected,
            is_halted,
        ),
        Claim(
            "book-waits",
            "The book is left unsettled just when there is a halt or a call phase.",
            book_waits_only_in_halt,
        ),
    ),
    "An order for the auction is taken, and an auction may end the halt.",
)


def is_in_call(step: Step[Pair | Remainder]) -> bool:
    return step.market.call_phase


def stays_here(step: Step[Remainder]) -> bool:
    return step.move.routing is None


def is_for_the_auction(step: Step[Arrival]) -> bool:
    order, terms = step.case.order, step.case.order.terms
    is_market = order.limit is None and not is_peg(order) and terms.stop is None
    waits_in_call = is_market and lasts_the_day(terms) and step.market.call_phase
    return terms.tif is Tif.AUCTION or waits_in_call


def is_parked(step: Step[Arrival]) -> bool:
    order = step.move.change.after
    return order.parked and not order.entering


ORDERS_WAIT_FOR_AUCTION = Invariant(
    "orders-wait-for-auction",
    "In a call phase nothing trades or routes, and a day market order is parked. An order for the "
    "auction is parked at any time.",
    (
        Claim(
            "nothing-meets-in-call",
            "In a call phase no two orders meet.",
            nothing_meets,
            is_in_call,
        ),
        Claim("nothing-routes-in-call", "In a call phase no order routes.", stays_here, is_in_call),
        Claim(
            "is-parked-for-auction",
            "An order for the auction is parked, and so in a call phase is a day market order that "
            "is not a stop.",
            is_parked,
            is_for_the_auction,
        ),
    ),
    given_up=without_auctions,
)

INVARIANTS = (SHORT_SALE_PRICE_TEST, WITHIN_BANDS, NO_TRADE_IN_HALT, ORDERS_WAIT_FOR_AUCTION)
