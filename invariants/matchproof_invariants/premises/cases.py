"""What is assumed of each case that the driver sets up, and of each other question."""

from collections.abc import Callable
from typing import Any

from matchproof_invariants.auction.answers import Joined, Ranged, is_proper_market, is_proper_order
from matchproof_invariants.premises.increments import (
    displays_keep_steps,
    has_whole_quotes,
    ranks_keep_steps,
)
from matchproof_invariants.premises.market import (
    accounts_for,
    covers,
    has_its_phases,
    has_sound_quotes,
    is_ordered_top,
    is_sound_market,
    is_sound_mid_auction,
    leaves_out_pegs,
)
from matchproof_invariants.premises.orders import is_priced, is_sound, is_unranked, stands_soundly
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms import answers
from matchproof_invariants.terms.words import (
    DOLLAR,
    SMALLEST_TICK,
    asks_to_route,
    is_crossed,
    is_peg,
    own_quote,
    own_side,
)
from matchproof_messages import Tif
from matchproof_messages.state import Entry
from matchproof_spec.driver.moves import Case
from matchproof_spec.terms.auction import Crossing, LeftCrossed, Uncrossing, Unfilled
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Arrival,
    Dated,
    Entering,
    Market,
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

COLLAR = 50_000


def is_resting(promises: Promises, order: Entry, market: Market) -> bool:
    in_summary = accounts_for(own_side(order, market), order)
    return not order.entering and in_summary and stands_soundly(promises, order, market)


def is_proper_pair(promises: Promises, pair: Pair) -> bool:
    incoming, resting, market, beside = pair.incoming, pair.resting, pair.market, pair.beside
    own, quoted = own_side(incoming, market), own_quote(resting, market.nbbo)
    if incoming.entering:
        stands = stands_soundly(promises, incoming, market) and beside == own
    else:
        stands = is_resting(promises, incoming, market) and (
            own.displayed in (beside.displayed, incoming.displayed)
            and covers(incoming.side, own.displayed, beside.displayed)
            and beside.away == own.away
        )
    return (
        stands
        and incoming.side is not resting.side
        and is_resting(promises, resting, market)
        and is_ordered_top(incoming.side, beside)
        and displays_keep_steps(promises, beside, market)
        and ranks_keep_steps(promises, beside, market)
        # Orders that show this venue's protected quote are ahead, or else ranked no better.
        and (
            quoted == own_side(resting, market).away
            or not promises.assumed.protected_quote
            or resting.ranked is None
            or covers(resting.side, pair.shown_ahead, quoted)
            or covers(resting.side, resting.ranked, quoted)
        )
    )


def is_parked(promises: Promises, order: Entry, market: Market) -> bool:
    return order.parked and not order.entering and is_sound(promises, order, market)


def is_held(promises: Promises, order: Entry, market: Market) -> bool:
    return is_parked(promises, order, market) or is_resting(promises, order, market)


def is_off_the_book(promises: Promises, order: Entry, market: Market) -> bool:
    return order.entering and is_sound(promises, order, market)


def may_meet_the_book(promises: Promises, order: Entry) -> bool:
    return order.terms.tif is not Tif.AUCTION or not promises.assumed.rests_for_the_day


def is_proper_remainder(promises: Promises, order: Entry, market: Market) -> bool:
    return (
        order.entering
        and stands_soundly(promises, order, market)
        and may_meet_the_book(promises, order)
    )


def is_proper_crossing(promises: Promises, case: Crossing, market: Market) -> bool:
    for order in (case.buy, case.sell):
        if not is_held(promises, order, market) or not 0 < case.shares <= order.open:
            return False
    return True


def is_proper_wait(promises: Promises, case: Case, market: Market) -> bool:
    """Of an order that is off the book, or may be."""
    if isinstance(case, Arrival):
        order = case.order
        is_fresh = not order.parked and not order.awaits_sale
        is_off = is_off_the_book(promises, order, market) and is_unranked(order)
        return is_off and (is_fresh or not case.is_new)
    if isinstance(case, (Entering, Released)):
        order = case.order
        is_proper = order.parked or isinstance(case, Entering)
        is_proper = is_proper and may_meet_the_book(promises, order)
        return is_proper and is_off_the_book(promises, order, market)
    if isinstance(case, Report) or (isinstance(case, Amendment) and case.is_away):
        order = case.order
        is_routed = asks_to_route(order.terms) and not order.parked
        return is_routed and is_off_the_book(promises, order, market)
    if isinstance(case, (Waiting, Unfilled)):
        return is_parked(promises, case.order, market)
    return isinstance(case, (Withdrawal, Amendment, Dated)) and is_held(
        promises, case.order, market
    )


def is_proper_case(promises: Promises, case: Case, market: Market) -> bool:
    if isinstance(case, (Application, Uncrossing)):
        return True
    if isinstance(case, Repegging):
        peg = case.order
        is_due = is_peg(peg) and not peg.entering and market.pegged_to == market.nbbo
        is_on_book = is_priced(promises, peg, market) and accounts_for(own_side(peg, market), peg)
        return is_on_book and is_due
    for top in (market.bids, market.offers):
        if not ranks_keep_steps(promises, top, market):
            return False
    if isinstance(case, Pair):
        return is_proper_pair(promises, case) and may_meet_the_book(promises, case.incoming)
    if isinstance(case, Crossing):
        return is_proper_crossing(promises, case, market)
    order = case.order
    if isinstance(case, Unpriced):
        is_market = order.limit is None and not is_peg(order)
        return is_market and is_proper_remainder(promises, order, market)
    if isinstance(case, Remainder):
        return is_proper_remainder(promises, order, market)
    if isinstance(case, Prevented):
        return is_resting(promises, order, market) and 0 < case.shares <= order.open
    if isinstance(case, Reloading):
        return is_resting(promises, order, market) and order.shown is not None
    if isinstance(case, Repricing):
        return is_resting(promises, order, market) and not is_peg(order)
    if isinstance(case, LeftCrossed):
        return is_resting(promises, order, market)
    return is_proper_wait(promises, case, market)


def is_proper(promises: Promises, case: Case, market: Market) -> bool:
    """An auction ends the call phase before its trades, each of which may release stops."""
    in_auction = isinstance(case, (Uncrossing, Crossing, Waiting, Unfilled, LeftCrossed))
    is_usual = is_sound_mid_auction if in_auction else is_sound_market
    return is_usual(promises, market) and is_proper_case(promises, case, market)


def of_request(asked: answers.Request[Case] | answers.Step[Case]) -> bool:
    return is_proper(asked.promises, asked.case, asked.market)


def of_step(step: answers.Step[Case]) -> bool:
    return of_request(step) and step.refusal is None


def of_twice(twice: answers.Twice[Case]) -> bool:
    second = twice.second
    return of_step(twice.first) and is_sound_market(second.promises, second.market)


def of_two_pegs(pegs: answers.TwoPegs) -> bool:
    return of_step(pegs.bid) and of_step(pegs.offer)


def of_arrival(arrival: answers.Approach) -> bool:
    promises, market = arrival.promises, arrival.market
    return is_off_the_book(promises, arrival.order, market) and has_its_phases(promises, market)


def of_suspension(suspension: answers.Suspension) -> bool:
    return has_its_phases(suspension.promises, suspension.market)


def of_quoting(quoting: answers.Quoting) -> bool:
    order = quoting.order
    return order.displayed is not None and is_resting(quoting.promises, order, quoting.market)


def of_mirroring(mirroring: answers.Mirroring) -> bool:
    return can_be_mirrored(mirroring.extent, mirroring.pivot)


def can_be_mirrored(extent: answers.Extent, pivot: int) -> bool:
    """The prices and their images are all above $1.00 or all below it, with room to spare."""
    market, room = extent.market, 0
    for is_marked in extent.short_marks:
        if is_marked:
            return False
    if is_crossed(market.nbbo):
        room = COLLAR
        for away in (market.bids.away, market.offers.away):
            if away is not None and max(away, pivot - away) > 200 * COLLAR:
                return False
    for span in extent.spans:
        room = room if span is None else max(room, abs(span))
    above, below = pivot % market.tick == 0, pivot % SMALLEST_TICK == 0
    for price in extent.prices:
        if price is not None:
            low, high = min(price, pivot - price) - room, max(price, pivot - price) + room
            above = above and low > DOLLAR
            below = below and low > SMALLEST_TICK and high < DOLLAR - SMALLEST_TICK
    return (
        (above or below)
        and has_sound_quotes(market)
        and leaves_out_pegs(market)
        and has_whole_quotes(market)
    )


# Of any other answer, nothing is assumed.
PREMISES: dict[type, Callable[[Any], bool]] = {
    answers.Step: of_step,
    answers.Request: of_request,
    answers.Twice: of_twice,
    answers.TwoPegs: of_two_pegs,
    answers.Approach: of_arrival,
    answers.Suspension: of_suspension,
    answers.Quoting: of_quoting,
    answers.Mirroring: of_mirroring,
    Joined: is_proper_order,
    Ranged: is_proper_market,
}
