"""Each question put to both programs. A function gives the spec's answer, and then the engine's.

The engine's rules are called in the order in which `matching/` calls them. Prices are signed.
"""

from typing import Any, NamedTuple, TypeAlias

from matchproof_invariants.engine.translation import (
    facts_of,
    market_of,
    meeting_of,
    peg_market_of,
    signed,
    switches_of,
)
from matchproof_invariants.terms.words import far_side, own_side
from matchproof_messages import CancelReason
from matchproof_messages.state import Entry, Quotes
from matchproof_spec.driver.decide.meeting import meet, usable_reach
from matchproof_spec.driver.decide.placing import dispose, give_limit, reload, repeg, reprice
from matchproof_spec.driver.decide.queueing import standing_of
from matchproof_spec.driver.decide.requests import amend
from matchproof_spec.driver.moves import Kind, Move
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.terms.facts import (
    Amendment,
    Market,
    Pair,
    Reloading,
    Remainder,
    Repegging,
    Repricing,
    Unpriced,
)


class Placed(NamedTuple):
    kind: Kind
    reason: CancelReason | None = None
    ranked: int | None = None
    displayed: int | None = None
    follows: bool = False
    new_time: bool = False
    away_offer: int | None = None  # after a Day ISO has swept it
    adjusts_to: int | None = None


class PegPrices(NamedTuple):
    ranked: int | None
    displayed: int | None
    reach: int | None


class Reaches(NamedTuple):
    incoming_reach: int
    resting_reach: int


class Met(NamedTuple):
    price: int | None = None
    resting_removes: bool = False
    resting_waits: bool = False


class Replaced(NamedTuple):
    open: int
    keeps_priority: bool


class Two(NamedTuple):
    """Two orders, on one side for priority and on opposite sides for self-trade prevention."""

    order: Entry
    other: Entry
    market: Market


Both: TypeAlias = tuple[Any, Any]


def _price(engine: Any, price: int) -> int | None:
    return None if price == engine.prices.NONE else price


def _signed(order: Entry, price: int | None) -> int | None:
    return None if price is None else signed(order, price, 0)


def _placed(move: Move) -> Placed:
    order = move.change.after
    if move.kind is not Kind.POST and move.kind is not Kind.REPRICE:
        return Placed(move.kind, move.reason)
    return Placed(
        move.kind,
        None,
        _signed(order, order.ranked),
        _signed(order, order.displayed),
        order.follows and order.terms.peg is None,
        order.time != move.change.before.time,
        None if move.away is None else _away_offer(order, move.away),
        _signed(order, order.adjusts_to),
    )


def _away_offer(order: Entry, away: Quotes) -> int:
    return signed(order, away.ask if signed(order, 1, 0) > 0 else away.bid, 0)


def repricing(rules: Rulebook, engine: Any, case: Repricing) -> Both:
    switches = switches_of(engine, rules.parameters, case.market)
    order = facts_of(engine, switches, case.order)
    market = market_of(engine, switches, case.order, case.market)
    ranked, displayed, stopped = engine.repricing.wanted_prices(order, market)
    if engine.repricing.routes_now(order, market):
        answer = Placed(Kind.ROUTE)
    elif ranked == order.ranked and displayed == order.displayed:
        answer = Placed(Kind.NOTHING)
    elif ranked == engine.placing.CANCEL:
        answer = Placed(Kind.CANCEL, CancelReason.WOULD_LOCK)
    else:
        follows = engine.facts.follows_market(switches, order._replace(stopped=stopped))
        new_time = engine.repricing.takes_new_time(switches, order, ranked)
        answer = Placed(Kind.REPRICE, None, ranked, _price(engine, displayed), follows, new_time)
    return _placed(reprice(rules, case)), answer


def reloading(rules: Rulebook, engine: Any, case: Reloading) -> Both:
    switches = switches_of(engine, rules.parameters, case.market)
    order = facts_of(engine, switches, case.order)
    market = market_of(engine, switches, case.order, case.market)
    is_due = engine.facts.is_due_to_reload(switches, order, market.round_lot)
    reloads = is_due and engine.repricing.may_reload(order, market)
    return reload(rules, case).kind is Kind.RELOAD, reloads


def peg_prices(rules: Rulebook, engine: Any, case: Repegging) -> Both:
    switches, pegging = switches_of(engine, rules.parameters, case.market), engine.pegging
    peg = facts_of(engine, switches, case.order)
    at = peg_market_of(engine, switches, case.order, case.market)
    ranked = pegging.peg_rank(peg.style, peg.limit, at)
    displayed = pegging.peg_display(peg.style, ranked, peg.sign, at.display_cap)
    reach = pegging.peg_reach(peg.style, peg.limit, at)
    moved = repeg(rules, case).change.after
    return (
        PegPrices(
            _signed(moved, moved.ranked),
            _signed(moved, moved.displayed),
            _signed(moved, moved.reach),
        ),
        PegPrices(_price(engine, ranked), _price(engine, displayed), _price(engine, reach)),
    )


def limiting(rules: Rulebook, engine: Any, case: Unpriced) -> Both:
    switches = switches_of(engine, rules.parameters, case.market)
    order = facts_of(engine, switches, case.order)
    market = market_of(engine, switches, case.order, case.market)
    limit = engine.placing.limit_for_market_order(order, market, market.national_offer)
    return (
        signed(case.order, give_limit(rules, case).change.after.limit, engine.prices.ANY),
        engine.prices.ANY if engine.placing.routes_on_entry(order, market) else limit,
    )


def placing(rules: Rulebook, engine: Any, case: Remainder) -> Both:
    switches = switches_of(engine, rules.parameters, case.market)
    order = facts_of(engine, switches, case.order)
    market = market_of(engine, switches, case.order, case.market)
    if engine.placing.routes_on_entry(order, market):
        answer = Placed(Kind.ROUTE)
    elif not engine.facts.can_rest(order):
        answer = Placed(Kind.CANCEL, CancelReason.UNFILLED)
    else:
        answer = _posted(
            engine, order, market, peg_market_of(engine, switches, case.order, case.market)
        )
    return _placed(dispose(rules, case)), answer


def _posted(engine: Any, order: Any, market: Any, at: Any) -> Placed:
    if order.style.pegged:
        peg = order._replace(ranked=engine.pegging.peg_rank(order.style, order.limit, at))
        ranked, displayed, stopped = engine.placing.place_peg(peg, market, at.display_cap)
    else:
        ranked, displayed, stopped = engine.placing.place_limit_order(order, market)
    if ranked == engine.placing.CANCEL:
        return Placed(Kind.CANCEL, CancelReason.WOULD_LOCK)
    posted = order._replace(displayed=displayed, stopped=stopped)
    follows = engine.facts.follows_market(market.rules, posted) and not order.style.pegged
    answer = Placed(Kind.POST, None, _price(engine, ranked), _price(engine, displayed), follows)
    answer = answer._replace(adjusts_to=_price(engine, engine.placing.adjusts_to(order, market)))
    if order.iso and displayed >= market.away_offer:
        swept = engine.placing.away_bid_after_sweep(posted, market.tick)
        return answer._replace(away_offer=0 if swept == engine.prices.NONE else -swept)
    return answer


def _usable_reach(engine: Any, switches: Any, order: Entry, market: Market) -> int:
    facts, offers = facts_of(engine, switches, order), far_side(order, market)
    style, no_offer = facts.style, engine.prices.ANY
    if not (style.discretion != 0 or style.mdo):
        ranked: int = facts.ranked
        return ranked
    offer = no_offer
    for post_only, swap, best in (
        (False, True, offers.ranked),
        (False, False, offers.ranked_without_swap),
        (True, False, offers.ranked_post_only),
    ):
        kind = style._replace(post_only=post_only, swap=swap)
        if not order.entering and engine.meeting.shortens_range(switches, style, kind):
            offer = min(offer, signed(order, best, no_offer))
    reach, in_period = signed(order, order.reach, -no_offer), own_side(order, market).qdp_active
    usable: int = engine.meeting.usable_reach(facts, reach, in_period, offer)
    return usable


def _spec_reach(rules: Rulebook, engine: Any, order: Entry, market: Market) -> int:
    absent = engine.prices.ANY if order.terms.peg is None else engine.prices.NONE
    return signed(order, usable_reach(rules, order, market)[0], absent)


def reaches(rules: Rulebook, engine: Any, pair: Pair) -> Both:
    switches, market = switches_of(engine, rules.parameters, pair.market), pair.market
    incoming, resting = pair.incoming, pair.resting
    return (
        Reaches(
            _spec_reach(rules, engine, incoming, market),
            _spec_reach(rules, engine, resting, market),
        ),
        Reaches(
            _usable_reach(engine, switches, incoming, market),
            _usable_reach(engine, switches, resting, market),
        ),
    )


def meeting(rules: Rulebook, engine: Any, pair: Pair) -> Both:
    """The two programs' reaches are proved equal apart, so both start from the spec's."""
    switches, rule = switches_of(engine, rules.parameters, pair.market), engine.meeting
    actor = facts_of(engine, switches, pair.incoming)
    resting = facts_of(engine, switches, pair.resting)
    resting_reach = _spec_reach(rules, engine, pair.resting, pair.market)
    at = meeting_of(engine, switches, pair, 0, resting_reach)
    reach = _spec_reach(rules, engine, pair.incoming, pair.market)
    worst = rule.worst_price(actor, at.actor_market, reach, at.crossed)
    at = at._replace(worst=rule.worst_against(actor, at.actor_market, resting, worst))
    price = rule.trade_price(actor, resting, at)
    role = rule.outcome(actor, resting, at, price)
    answer = Met(price, role != rule.ACTOR_REMOVES, role == rule.RESTING_WAITS)
    move = meet(rules, pair)
    return (
        Met(
            _signed(pair.resting, move.price), move.resting_removes, move.once_posted_at is not None
        ),
        Met() if price == engine.prices.NONE or role >= rule.WRONG_SIZE else answer,
    )


def _class(engine: Any, switches: Any, order: Entry) -> int:
    facts = facts_of(engine, switches, order)
    at_rank = facts.displayed == facts.ranked
    found: int = engine.priority.priority_class(switches, facts.style, at_rank)
    return found


def priority_classes(rules: Rulebook, engine: Any, two: Two) -> Both:
    switches = switches_of(engine, rules.parameters, two.market)
    return (
        standing_of(rules, two.order)[0].tier < standing_of(rules, two.other)[0].tier,
        _class(engine, switches, two.order) < _class(engine, switches, two.other),
    )


def replacing(rules: Rulebook, engine: Any, case: Amendment) -> Both:
    switches, move = switches_of(engine, rules.parameters, case.market), amend(rules, case)
    order, after = facts_of(engine, switches, case.order), move.change.after
    limit = signed(after, after.limit, engine.prices.ANY)
    left = engine.priority.open_after(switches, order, case.qty)
    keeps = engine.priority.replace_keeps_priority(switches, order, limit, left)
    return (
        Replaced(after.open, move.kind is Kind.RESIZE),
        Replaced(left, keeps) if left > 0 else Replaced(0, False),
    )


def self_trade_cuts(rules: Rulebook, engine: Any, two: Two) -> Both:
    switches, order, other = switches_of(engine, rules.parameters, two.market), two.order, two.other
    mark = engine.records.new_Mark(order.terms, order.owner)
    other_mark = engine.records.new_Mark(other.terms, other.owner)
    cuts = first(rules.self_trade_cuts, order, other)[0]
    assert cuts is not None
    return (
        (cuts.incoming, cuts.resting),
        engine.self_trade.cuts(switches, mark, order.open, other_mark, other.open),
    )
