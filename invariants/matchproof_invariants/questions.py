"""Every question that the driver puts to a rulebook, asked through the spec's own functions.

The prover calls these on unknowns, and the monitor on real orders.
"""

from collections.abc import Callable
from typing import Any

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms import answers
from matchproof_invariants.terms.answers import Step
from matchproof_messages import RejectReason
from matchproof_messages.state import Entry, Quotes
from matchproof_spec.driver.decide.auction import cancel_unfilled, cross, parts_of, requeue
from matchproof_spec.driver.decide.meeting import is_suspended, keep_cut, meet
from matchproof_spec.driver.decide.placing import (
    bypasses,
    dispose,
    enter,
    give_limit,
    reload,
    repeg,
    reprice,
    routes_again,
)
from matchproof_spec.driver.decide.queueing import goes_before, quoted_shares
from matchproof_spec.driver.decide.requests import admit, amend, is_hidden, take_back, withdraw
from matchproof_spec.driver.decide.requests import refusal_of as replace_refusal
from matchproof_spec.driver.decide.waiting import arrive, expire, fall_due, trigger
from matchproof_spec.driver.moves import Case, Move
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.terms import facts
from matchproof_spec.terms.auction import Crossing, LeftCrossed, Unfilled
from matchproof_spec.terms.decisions import Moment, Stage
from matchproof_spec.terms.facts import Market, Top

Decide = Callable[[Rulebook, Any], Move]


def pair_off(rules: Rulebook, case: Crossing) -> Move:
    return cross(rules, case, ())


# Every way that the driver changes an order. `admit` is the base case: no order exists before it.
DECIDERS: dict[type, Decide] = {
    facts.Application: admit,
    facts.Arrival: arrive,
    facts.Waiting: fall_due,
    facts.Released: trigger,
    facts.Dated: expire,
    facts.Entering: enter,
    facts.Pair: meet,
    facts.Prevented: keep_cut,
    facts.Unpriced: give_limit,
    facts.Remainder: dispose,
    facts.Reloading: reload,
    facts.Repricing: reprice,
    facts.Repegging: repeg,
    facts.Withdrawal: withdraw,
    facts.Amendment: amend,
    facts.Report: take_back,
    Crossing: pair_off,
    Unfilled: cancel_unfilled,
    LeftCrossed: requeue,
}
CHECKED = (facts.Application, facts.Amendment, facts.Report)


def as_the_driver_puts_it(rules: Rulebook, case: Case) -> Case:
    if isinstance(case, facts.Application):
        return case._replace(hidden=is_hidden(rules, case.order))
    return case


def refusal_of(rules: Rulebook, case: Case) -> RejectReason | None:
    if isinstance(case, facts.Application):
        return first(rules.order_checks, case.order, case)[0]
    if isinstance(case, facts.Amendment):
        return replace_refusal(rules, case)[0]
    if isinstance(case, facts.Report):
        return first(rules.report_checks, case)[0]
    return None


def request(
    rules: Rulebook, promises: Promises, case: Case, market: Market
) -> answers.Request[Case]:
    case = as_the_driver_puts_it(rules, case)
    return answers.Request(promises, case, market, refusal_of(rules, case))


def step(
    rules: Rulebook, promises: Promises, decide: Decide, case: Case, market: Market
) -> Step[Case]:
    case = as_the_driver_puts_it(rules, case)
    return Step(promises, case, market, decide(rules, case), refusal_of(rules, case))


def with_other_ranks(top: Top, other: Top, pegs_moved: bool) -> Top:
    kept = other._replace(away=top.away, displayed_unpegged=top.displayed_unpegged)
    return kept if pegs_moved else kept._replace(displayed=top.displayed)


def twice(
    rules: Rulebook,
    promises: Promises,
    decide: Decide,
    case: facts.Repricing | facts.Repegging,
    bids: Top,
    offers: Top,
) -> answers.Twice[Case]:
    """The second time, other orders have any ranks. For a peg, other pegs have any displays."""
    market, is_peg = case.market, isinstance(case, facts.Repegging)
    once = step(rules, promises, decide, case, market)
    market = market._replace(
        bids=with_other_ranks(market.bids, bids, is_peg),
        offers=with_other_ranks(market.offers, offers, is_peg),
    )
    again = case._replace(order=once.move.change.after, market=market)
    return answers.Twice(once, step(rules, promises, decide, again, market))


def two_pegs(
    rules: Rulebook, promises: Promises, case: facts.Repegging, resting: Entry
) -> answers.TwoPegs:
    bid = step(rules, promises, repeg, case, case.market)
    offer = step(rules, promises, repeg, case._replace(order=resting), case.market)
    return answers.TwoPegs(bid, offer)


def arrival(rules: Rulebook, promises: Promises, order: Entry, market: Market) -> answers.Approach:
    needed, skips_book = first(rules.minimum_fill, order)[0], bypasses(rules, order, market)[0]
    return answers.Approach(promises, order, market, needed, skips_book)


def ranking(rules: Rulebook, promises: Promises, a: Entry, b: Entry, c: Entry) -> answers.Ranking:
    return answers.Ranking(
        promises,
        a,
        b,
        c,
        a_before_a=goes_before(rules, a, a),
        a_before_b=goes_before(rules, a, b),
        b_before_a=goes_before(rules, b, a),
        b_before_c=goes_before(rules, b, c),
        a_before_c=goes_before(rules, a, c),
    )


def acting_first(
    rules: Rulebook, promises: Promises, bid: Entry, resting: Entry
) -> answers.ActsFirst:
    acts_first = rules.acts_first
    return answers.ActsFirst(bid, resting, acts_first(bid, resting), acts_first(resting, bid))


def turns(rules: Rulebook, promises: Promises, a: Entry, b: Entry, resting: Entry) -> answers.Turns:
    turn = rules.repricing_turn
    return answers.Turns(
        a,
        b,
        resting,
        (turn(Stage.RELOADS), turn(Stage.LIMIT_ORDERS), turn(Stage.PEGS)),
        a_reloads_before_b=rules.reloads_first(a, b),
        a_reloads_before_resting=rules.reloads_first(a, resting),
        a_reprices_before_resting=rules.reprices_first(a, resting),
        waits_for_same_order=rules.repricing_waits(True),
        waits_for_another=rules.repricing_waits(False),
    )


def second_chance(
    rules: Rulebook, promises: Promises, ahead: facts.RangeAhead, order: Entry
) -> answers.SecondChance:
    posts_first = first(rules.posting_first, ahead)[0] is True
    return answers.SecondChance(promises, ahead, posts_first, order, routes_again(rules, order))


def quoting(
    rules: Rulebook, promises: Promises, order: Entry, market: Market, total: int
) -> answers.Quoting:
    shares, is_protected = quoted_shares(rules, order), rules.is_protected(total, market.round_lot)
    return answers.Quoting(promises, order, market, shares, total, is_protected)


def lookup(rules: Rulebook, promises: Promises, found: bool) -> answers.Lookup:
    return answers.Lookup(found, rules.lookup_check(found))


def away_quote(rules: Rulebook, promises: Promises, sent: Quotes) -> answers.AwayQuote:
    taken = first(rules.quote_taken_as, sent)[0]
    return answers.AwayQuote(promises, sent, sent if taken is None else taken)


def suspension(rules: Rulebook, promises: Promises, market: Market) -> answers.Suspension:
    return answers.Suspension(promises, market, is_suspended(rules, market))


def period(rules: Rulebook, promises: Promises, depletion: facts.Depletion) -> answers.Period:
    return answers.Period(depletion, first(rules.qdp_triggers, depletion)[0])


def reloads(rules: Rulebook, promises: Promises, order: Entry, round_lot: int) -> answers.Reloads:
    at_once = first(rules.reloading_at_once, order)[0] is True
    return answers.Reloads(promises, order, round_lot, rules.reload_below(round_lot), at_once)


def sale_read(rules: Rulebook, promises: Promises) -> answers.SaleRead:
    reads = rules.reading_last_sale
    return answers.SaleRead(
        promises,
        at_each_sale=first(reads, Moment.SALE)[0] is True,
        between_orders=first(reads, Moment.ORDER_DONE)[0] is True,
        when_queue_is_empty=first(reads, Moment.QUEUE_EMPTY)[0] is True,
    )


def two_waiting(rules: Rulebook, promises: Promises, a: Entry, b: Entry) -> answers.TwoWaiting:
    is_released, expires = first(rules.released_first, a, b), first(rules.expires_first, a, b)
    return answers.TwoWaiting(promises, a, b, is_released[0] is True, expires[0] is True)


def two_facing(rules: Rulebook, promises: Promises, a: Entry, resting: Entry) -> answers.TwoWaiting:
    return two_waiting(rules, promises, a, resting)


def taking_part(
    rules: Rulebook, promises: Promises, order: Entry, market: Market
) -> answers.TakingPart:
    (shown, reserve), _ = parts_of(rules, order, market)
    return answers.TakingPart(order, shown.shares > 0 or reserve.shares > 0)


def purging(
    rules: Rulebook, promises: Promises, order: Entry, purge: facts.Purge
) -> answers.Purging:
    return answers.Purging(order, purge, bool(rules.mass_cancelling(order, purge)))
