"""What is assumed of each case that the driver sets up, and of each other question."""

from collections.abc import Callable
from typing import Any

from matchproof_invariants.premises.increments import (
    has_whole_displays,
    has_whole_quotes,
    has_whole_ranks,
)
from matchproof_invariants.premises.market import (
    accounts_for,
    covers,
    has_sound_quotes,
    is_ordered_top,
    is_sound_market,
    leaves_out_pegs,
)
from matchproof_invariants.premises.orders import is_priced, is_sound, stands_soundly
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms import answers
from matchproof_invariants.terms.words import (
    DOLLAR,
    SMALLEST_TICK,
    asks_to_route,
    far_quote,
    is_crossed,
    is_peg,
    own_quote,
    own_side,
)
from matchproof_messages.state import Entry
from matchproof_spec.driver.moves import Case
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Entering,
    Market,
    Pair,
    Prevented,
    Reloading,
    Remainder,
    Repegging,
    Report,
    Repricing,
    Unpriced,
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
        and (not promises.assumed.shows_whole_ticks or has_whole_displays(beside, market))
        and has_whole_ranks(promises, beside, market)
        # Orders that show this venue's protected quote are ahead, or else ranked no better.
        and (
            quoted == own_side(resting, market).away
            or not promises.assumed.protected_quote
            or resting.ranked is None
            or covers(resting.side, pair.shown_ahead, quoted)
            or covers(resting.side, resting.ranked, quoted)
        )
    )


def is_proper_remainder(promises: Promises, order: Entry, market: Market) -> bool:
    """Its own trades can only have worsened the far quote. In a halt it is back from routing."""
    was, now = far_quote(order, market.pegged_to), far_quote(order, market.nbbo)
    is_no_better = now is None or (was is not None and covers(order.side, now, was))
    return (
        order.entering
        and stands_soundly(promises, order, market)
        and (asks_to_route(order.terms) if market.halted else is_no_better)
    )


def is_proper_case(promises: Promises, case: Case, market: Market) -> bool:
    if isinstance(case, Application):
        return True
    if isinstance(case, Repegging):
        peg = case.order
        is_whole = is_priced(promises, peg, market)
        is_due = is_peg(peg) and not peg.entering and market.pegged_to == market.nbbo
        return is_whole and is_due and accounts_for(own_side(peg, market), peg)
    for top in (market.bids, market.offers):
        if not has_whole_ranks(promises, top, market):
            return False
    if isinstance(case, Pair):
        return is_proper_pair(promises, case)
    order = case.order  # type: ignore[union-attr]
    if isinstance(case, Unpriced):
        is_market = order.limit is None and not is_peg(order)
        return is_market and is_proper_remainder(promises, order, market)
    if isinstance(case, Remainder):
        return is_proper_remainder(promises, order, market)
    is_off_the_book = order.entering and is_sound(promises, order, market)
    if isinstance(case, Entering):
        return is_off_the_book
    if isinstance(case, Report) or (isinstance(case, Amendment) and case.is_away):
        return is_off_the_book and asks_to_route(order.terms)
    if not is_resting(promises, order, market):
        return False
    if isinstance(case, Prevented):
        return 0 < case.shares <= order.open
    if isinstance(case, Reloading):
        return order.shown is not None
    return not isinstance(case, Repricing) or not is_peg(order)


def of_request(asked: answers.Request[Case] | answers.Step[Case]) -> bool:
    promises, market = asked.promises, asked.market
    return is_sound_market(promises, market) and is_proper_case(promises, asked.case, market)


def of_step(step: answers.Step[Case]) -> bool:
    return of_request(step) and step.refusal is None


def of_twice(twice: answers.Twice[Case]) -> bool:
    second = twice.second
    return of_step(twice.first) and is_sound_market(second.promises, second.market)


def of_two_pegs(pegs: answers.TwoPegs) -> bool:
    return of_step(pegs.bid) and of_step(pegs.offer)


def of_arrival(arrival: answers.Arrival) -> bool:
    return arrival.order.entering and is_sound(arrival.promises, arrival.order, arrival.market)


def of_quoting(quoting: answers.Quoting) -> bool:
    order = quoting.order
    return order.displayed is not None and is_resting(quoting.promises, order, quoting.market)


def of_mirroring(mirroring: answers.Mirroring) -> bool:
    """The prices and their images are all above $1.00 or all below it, with room to spare."""
    extent, pivot = mirroring.extent, mirroring.pivot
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
    answers.Arrival: of_arrival,
    answers.Quoting: of_quoting,
    answers.Mirroring: of_mirroring,
}
