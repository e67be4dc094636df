"""As `answers.py`, for orders that wait off the book, and for the auction that some wait for."""

from typing import Any, NamedTuple

from matchproof_invariants.engine.answers import Both
from matchproof_invariants.engine.translation import (
    facts_of,
    last_sale_of,
    market_of,
    signed,
    switches_of,
)
from matchproof_messages import Side
from matchproof_messages.state import Entry
from matchproof_spec.driver.decide.auction import bounds_of, parts_of
from matchproof_spec.driver.decide.waiting import arrive, fall_due
from matchproof_spec.driver.moves import Kind
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.auction import Bounds
from matchproof_spec.terms.facts import Arrival, Market, Waiting


class Arrived(NamedTuple):
    triggered: bool
    parked: bool
    awaits_sale: bool


class InAuction(NamedTuple):
    """An order that takes part in an auction, and the market as it begins."""

    order: Entry
    market: Market


def arriving(rules: Rulebook, engine: Any, case: Arrival) -> Both:
    switches, rule = switches_of(engine, rules.parameters, case.market), engine.waiting
    order, last_sale = facts_of(engine, switches, case.order), last_sale_of(case.market)
    market = market_of(engine, switches, case.order, case.market)
    triggered = case.is_new and rule.triggers_on_arrival(order, market, last_sale)
    parked = not triggered and rule.must_park(order, market, not (case.is_new or case.order.parked))
    awaits = rule.awaits_sale(order, market, last_sale) if case.is_new else case.order.awaits_sale
    move = arrive(rules, case)
    return (
        Arrived(move.kind is Kind.TRIGGER, move.kind is Kind.PARK, move.change.after.awaits_sale),
        Arrived(triggered, parked, awaits),
    )


def falling_due(rules: Rulebook, engine: Any, case: Waiting) -> Both:
    switches = switches_of(engine, rules.parameters, case.market)
    order = facts_of(engine, switches, case.order)
    is_due = engine.waiting.is_due(order.sign, order.stop, last_sale_of(case.market))
    is_held = case.order.awaits_sale or market_of(engine, switches, case.order, case.market).paused
    return fall_due(rules, case).kind is Kind.RELEASE, is_due and not is_held


def taking_part(rules: Rulebook, engine: Any, case: InAuction) -> Both:
    switches = switches_of(engine, rules.parameters, case.market)
    order = facts_of(engine, switches, case.order)
    market = market_of(engine, switches, case.order, case.market)
    part = parts_of(rules, case.order, case.market)[0][0]
    return (
        signed(case.order, part.price, engine.prices.ANY),
        engine.auction.price_in_auction(order, market),
    )


def auction_bounds(rules: Rulebook, engine: Any, case: InAuction) -> Both:
    market, rule = case.market, engine.auction
    switches = switches_of(engine, rules.parameters, market)
    buy, sell = case.order._replace(side=Side.BUY), case.order._replace(side=Side.SELL)
    no_bid, no_offer = rule.NO_QUOTE
    shown = (
        signed(buy, market.bids.displayed, no_bid),
        signed(buy, market.offers.displayed, no_offer),
    )
    national = signed(buy, market.nbbo.bid, no_bid), signed(buy, market.nbbo.ask, no_offer)
    is_empty = market.bids.ranked is None and market.offers.ranked is None
    quote = rule.guiding_quote(
        switches, market.halted, shown, rule.NO_QUOTE if is_empty else national
    )
    reference, low, high = rule.bounds(
        market_of(engine, switches, buy, market),
        market_of(engine, switches, sell, market),
        quote,
        last_sale_of(market),
    )
    return bounds_of(rules, market)[0], Bounds(
        low if low > 0 else None,
        None if high == no_offer else high,
        None if reference == 0 else reference,
    )
