"""Every question that the driver asks, with all of the answer that it acts on."""

from collections.abc import Callable
from typing import Any, NamedTuple

from matchproof_invariants.equivalence import lifetimes
from matchproof_invariants.premises.cases import is_proper
from matchproof_invariants.premises.orders import is_priced, is_sound
from matchproof_invariants.promises import Promises
from matchproof_invariants.questions import DECIDERS, as_the_driver_puts_it, refusal_of
from matchproof_invariants.terms.words import reaches
from matchproof_messages import RejectReason
from matchproof_messages.state import Entry, Quotes
from matchproof_spec.driver.decide.meeting import is_suspended
from matchproof_spec.driver.decide.placing import bypasses, routes_again
from matchproof_spec.driver.decide.queueing import goes_before, quoted_shares
from matchproof_spec.driver.moves import Case, Move
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.terms import facts
from matchproof_spec.terms.auction import Call, Crossing, LeftCrossed, Unfilled
from matchproof_spec.terms.decisions import Stage
from matchproof_spec.terms.facts import Market, Pair

_DECIDED = tuple(DECIDERS.items())


class Arriving(NamedTuple):
    order: Entry
    market: Market


class Queued(NamedTuple):
    """Two resting orders on one side."""

    order: Entry
    other: Entry


class Facing(NamedTuple):
    """A resting bid, and a resting offer."""

    bid: Entry
    resting: Entry


class Displayed(NamedTuple):
    order: Entry


class Returned(NamedTuple):
    """A resting order, as a quote arrives or after a trade."""

    order: Entry


class Settling(NamedTuple):
    stage: Stage
    other_stage: Stage
    same_order_acts_next: bool


class Quoted(NamedTuple):
    """All the shares that are displayed at a price or better."""

    shares: int
    market: Market


class Sought(NamedTuple):
    """The order that a cancel, a replace or a route report names."""

    found: bool


class Trading(NamedTuple):
    market: Market


def refusal(rules: Rulebook, case: Case) -> RejectReason | None:
    return refusal_of(rules, as_the_driver_puts_it(rules, case))


def move(rules: Rulebook, case: Case) -> Move | None:
    """Without the names of the clauses that spoke, which no engine is held to."""
    for kind, decide in _DECIDED:
        if isinstance(case, kind):
            decided = decide(rules, as_the_driver_puts_it(rules, case))
            return decided._replace(case=None, clauses=())  # type: ignore[arg-type]
    return None


def arrival(rules: Rulebook, case: Arriving) -> tuple[bool, int | None]:
    return bypasses(rules, case.order, case.market)[0], first(rules.minimum_fill, case.order)[0]


def priority(rules: Rulebook, case: Queued) -> bool:
    return goes_before(rules, case.order, case.other)


def turn(rules: Rulebook, case: Facing) -> bool:
    return rules.acts_first(case.bid, case.resting)


def reload_on_one_side(rules: Rulebook, case: Queued) -> bool:
    return rules.reloads_first(case.order, case.other)


def turns_across_sides(rules: Rulebook, case: Facing) -> tuple[bool, ...]:
    bid, offer, reloads, reprices = (
        case.bid,
        case.resting,
        rules.reloads_first,
        rules.reprices_first,
    )
    return reloads(bid, offer), reloads(offer, bid), reprices(bid, offer), reprices(offer, bid)


def settling(rules: Rulebook, case: Settling) -> tuple[bool, bool]:
    is_earlier = rules.repricing_turn(case.stage) < rules.repricing_turn(case.other_stage)
    return is_earlier, rules.repricing_waits(case.same_order_acts_next)


def posting_first(rules: Rulebook, case: facts.RangeAhead) -> bool:
    return first(rules.posting_first, case)[0] is True


def reload_point(rules: Rulebook, case: Trading) -> int:
    return rules.reload_below(case.market.round_lot)


def reload_at_once(rules: Rulebook, case: Returned) -> bool:
    return first(rules.reloading_at_once, case.order)[0] is True


def routing_again(rules: Rulebook, case: Returned) -> bool:
    return routes_again(rules, case.order)


def quoted(rules: Rulebook, case: Displayed) -> int:
    return quoted_shares(rules, case.order)


def protection(rules: Rulebook, case: Quoted) -> bool:
    return rules.is_protected(case.shares, case.market.round_lot)


def lookup(rules: Rulebook, case: Sought) -> RejectReason | None:
    return rules.lookup_check(case.found)


def away_quote(rules: Rulebook, sent: Quotes) -> Quotes:
    taken = first(rules.quote_taken_as, sent)[0]
    return sent if taken is None else taken


def suspension(rules: Rulebook, case: Trading) -> bool:
    return is_suspended(rules, case.market)


def period(rules: Rulebook, case: facts.Depletion) -> int | None:
    return first(rules.qdp_triggers, case)[0]


def is_on_the_book(promises: Promises, order: Entry, market: Market) -> bool:
    return is_priced(promises, order, market) and not order.entering


def was_accepted(rules: Rulebook, order: Entry, then: Market) -> bool:
    """A live order passed the checks in some market, and its terms and owner never change."""
    return refusal(rules, facts.Application(order.terms, False, False, order.owner, then)) is None


def of_case(promises: Promises, case: Case, market: Market) -> bool:
    """The driver pairs only orders that reach each other."""
    if isinstance(case, Pair):
        incoming, furthest = case.incoming, case.resting.reach
        if furthest is None:
            return False
        if incoming.reach is not None and not reaches(incoming.side, incoming.reach, furthest):
            return False
    return is_proper(promises, case, market)


def of_arriving(promises: Promises, case: Arriving, market: Market) -> bool:
    return case.order.entering and is_sound(promises, case.order, market)


def of_two(promises: Promises, case: Queued | Facing, market: Market) -> bool:
    return is_on_the_book(promises, case[0], market) and is_on_the_book(promises, case[1], market)


def of_displayed(promises: Promises, case: Displayed, market: Market) -> bool:
    return case.order.displayed is not None and is_on_the_book(promises, case.order, market)


def of_returned(promises: Promises, case: Returned, market: Market) -> bool:
    return is_on_the_book(promises, case.order, market)


def of_range_ahead(promises: Promises, case: facts.RangeAhead, market: Market) -> bool:
    return promises.has_discretion and promises.range_removes


def of_any(promises: Promises, case: object, market: Market) -> bool:
    return market.round_lot > 0


class Question(NamedTuple):
    words: str
    case: type
    answer: Callable[[Rulebook, Any], object]
    premises: Callable[[Promises, Any, Market], bool] = of_case


QUESTIONS = (
    Question("whether an order is valid", facts.Application, refusal),
    Question("whether it is hidden", facts.Application, move),
    Question("whether it is parked", facts.Arrival, move),
    Question("when the last sale is read", lifetimes.Reading, lifetimes.reading, of_any),
    Question("whether a stop is due", facts.Waiting, move),
    Question("which stop goes first", lifetimes.Due, lifetimes.release_order, lifetimes.of_due),
    Question("what a trigger does", facts.Released, move),
    Question("its price on entry", facts.Entering, move),
    Question("its minimum fill and whether it skips the book", Arriving, arrival, of_arriving),
    Question("what two orders do when they meet", Pair, move),
    Question("what stands of a failed fill", facts.Prevented, move),
    Question(
        "whether an order posts for a range to take it",
        facts.RangeAhead,
        posting_first,
        of_range_ahead,
    ),
    Question("whether a market order posts", facts.Unpriced, move),
    Question("what becomes of a remainder", facts.Remainder, move),
    Question("priority in the queue", Queued, priority, of_two),
    Question("which resting order acts first", Facing, turn, of_two),
    Question("the steps in which the book settles", Settling, settling, of_any),
    Question("which reserve on one side reloads first", Queued, reload_on_one_side, of_two),
    Question("whether a bid or an offer moves first", Facing, turns_across_sides, of_two),
    Question("when a reserve is due to reload", Trading, reload_point, of_any),
    Question("whether it reloads within a sweep", Returned, reload_at_once, of_returned),
    Question("how a reserve reloads", facts.Reloading, move),
    Question("how a limit order is re-priced", facts.Repricing, move),
    Question("how a peg moves", facts.Repegging, move),
    Question("the shares that count toward the quote", Displayed, quoted, of_displayed),
    Question("when a quote is protected", Quoted, protection, of_any),
    Question("how an away quote is taken", Quotes, away_quote, of_any),
    Question("when trading is suspended", Trading, suspension, of_any),
    Question("when a QDP period starts", facts.Depletion, period, of_any),
    Question("the answer to an unknown id", Sought, lookup, of_any),
    Question("what a cancel takes", facts.Withdrawal, move),
    Question("whether a replace is valid", facts.Amendment, refusal),
    Question("what a replace does", facts.Amendment, move),
    Question("whether a route report is valid", facts.Report, refusal),
    Question("what a route report does", facts.Report, move),
    Question("whether an order may route again", Returned, routing_again, of_returned),
    Question("whether an order has expired", facts.Dated, move),
    Question(
        "which order expires first",
        lifetimes.Expiring,
        lifetimes.expiry_order,
        lifetimes.of_expiring,
    ),
    Question("what a mass cancel takes", lifetimes.Purged, lifetimes.purge, lifetimes.of_purged),
    Question(
        "who takes part in an auction", lifetimes.Joining, lifetimes.parts, lifetimes.of_auction
    ),
    Question("an auction's range", lifetimes.Called, lifetimes.bounds, lifetimes.of_auction),
    Question(
        "priority in an auction", lifetimes.InQueue, lifetimes.auction_order, lifetimes.of_auction
    ),
    Question("what an auction's trade leaves", Crossing, move),
    Question("what becomes of a parked order after an auction", Unfilled, move),
    Question("what becomes of a book that an auction leaves crossed", LeftCrossed, move),
)

# Their clauses see a whole book. The answer given here is the clauses themselves.
OVER_A_LIST = (
    Question("an auction's price", Call, lambda rules, _: rules.auction_pricing),
    Question("an auction's fills", Call, lambda rules, _: rules.auction_fills),
)
