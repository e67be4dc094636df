"""The engine's rules are proved equal to the spec's, and a fault in any of them is refuted."""

import ast
from itertools import islice, pairwise

import pytest

from formats.invoke import matchproof
from matchproof_conformance.generate.cases import cases
from matchproof_conformance.generate.scope import Scope
from matchproof_conformance.scenarios import shipped
from matchproof_invariants.engine import STATEMENTS, answers, smt2_files, waiting
from matchproof_invariants.engine.source import load_rules, shipped_sources
from matchproof_invariants.engine.theorems import THEOREMS, obligations_of, prove
from matchproof_invariants.symbolic.unknowns import Terms
from matchproof_invariants.symbolic.values import like
from matchproof_messages import Order
from matchproof_messages.parameters import VERSIONS
from matchproof_messages.state import State
from matchproof_spec.driver.moves import Kind
from matchproof_spec.driver.summary import summarize
from matchproof_spec.rulebook.selection import built_in
from matchproof_spec.rulebook.versions import rulebook_for
from matchproof_spec.runner import Spec
from matchproof_spec.step import trace
from matchproof_spec.terms.facts import Pair

# The theorem, a rulebook, the function, and a piece of it with its faulty form.
FAULTS = """
meeting edga meeting.shortens_range | not offer.swap | True
meeting edga meeting.usable_reach | and in_qdp_period | and False
meeting price-time meeting.worst_price | min(reach, market.band) | reach - 1
meeting edga meeting.worst_against | max(worst, | min(worst,
meeting price-time meeting.trade_price | price > at.market.band | price >= at.market.band
meeting price-time meeting.outcome | price < at.shown_price_ahead | False
placing edga placing.routes_on_entry | order.limit >= | order.limit >
placing price-time placing._lawful_rank | min(order.limit, market.band) | order.limit
placing bzx placing.place_limit_order | displayed if style.adjusts | displayed if False
placing bzx placing.adjusts_to | or order.iso | or False
placing edga placing.place_peg | displayed != ranked | False
placing nyse placing.away_bid_after_sweep | back_off(-iso.displayed, tick) | -iso.displayed
repricing bzx repricing.routes_now | order.limit >= | order.limit >
repricing price-time repricing.wanted_prices | min(displayed, ranked) | displayed
repricing bzx repricing._prices_by_quotes | adjusts_to < away_offer | adjusts_to <= away_offer
repricing bzx repricing.takes_new_time | ranked != order.displayed | True
repricing price-time repricing.may_reload | order.displayed >= | order.displayed >
peg-prices nyse pegging.midpoint_of | best == offer and | False and
peg-prices edga pegging.peg_rank | price >= at.offer | price > at.offer
peg-prices edga pegging.peg_reach | min(limit, at.midpoint) | at.midpoint
peg-prices bzx pegging.peg_display | min(ranked, display_cap) | ranked
priority edga priority.priority_class | MIDPOINT if | HIDDEN if
priority price-time priority.replace_keeps_priority | qty < order.open | qty > order.open
self-trade bzx self_trade.cuts | return 0, resting_open | return 0, smaller
priority price-time priority.open_after | qty - order.filled | qty
validity price-time validation.order_fault | order.tif is IOC | order.tif is GTD
validity price-time validation._lifetime_clashes | or order.iso or order.post_only | or order.iso
validity price-time validation.timing_fault | order.expire <= | order.expire <
validity nyse validation.replace_fault | if routed | if False
waiting price-time waiting.is_due | stop <= | stop <
waiting price-time waiting.triggers_on_arrival | not market.paused | not market.halted
waiting bzx waiting.awaits_sale | market.rules.due_stop_is_parked | False
waiting price-time waiting.must_park | is_for_the_day(order.tif) | True
auction-terms bzx auction.price_in_auction | order.ranked if | order.limit if
auction-terms bzx auction.guiding_quote | halted or | False or
auction-terms bzx auction.bounds | reference // 10 + offer | reference // 10 + bid
"""


def planted(function, old, new):
    module, name = function.split(".")
    text = shipped_sources()[module]
    (node,) = (each for each in ast.parse(text).body if getattr(each, "name", "") == name)
    body = ast.get_source_segment(text, node)
    assert body.count(old) == 1, f"{function} has changed: plant its fault anew"
    return {**shipped_sources(), module: text.replace(body, body.replace(old, new))}


@pytest.mark.parametrize("line", FAULTS.strip().splitlines(), ids=lambda line: line.split()[2])
def test_a_planted_fault_is_refuted_with_a_counterexample(line):
    where, old, new = map(str.strip, line.split("|"))
    theorem, rulebook, function = where.split()
    (result,) = prove(f"engine-{theorem}", [built_in(rulebook)], planted(function, old, new))
    assert result.status == "refuted"
    *_, spec_says, engine_says = result.detail.splitlines()
    assert spec_says.removeprefix("  the spec: ") != engine_says.removeprefix("  the engine: ")


def test_code_outside_the_subset_is_not_called_proved():
    sources = planted("self_trade.cuts", "min(actor_open, resting_open)", "sorted([0, 1])[0]")
    (result,) = prove("engine-self-trade", [built_in("bzx")], sources)
    assert result.status == "unknown"


@pytest.mark.slow
def test_prove_ends_with_the_engine():
    status, out, _ = matchproof("prove", "--rulebook", "price-time post_only_action=step_back")
    assert status == 0
    for name in STATEMENTS.keys() - {"engine-peg-prices"}:
        assert f"  {name}: {STATEMENTS[name]}\n    proved, prices up to $10,000,000,000" in out


def test_the_obligations_are_exported():
    files = dict(smt2_files(built_in("price-time")))
    assert "(check-sat)" in files["engine-meeting/meeting-buy.wide.smt2"]


def test_it_is_the_source_that_is_proved_and_never_a_compiled_module():
    engine = load_rules(shipped_sources())
    assert engine.meeting.trade_price.__code__.co_filename.endswith("rules/meeting.py")
    assert engine.meeting.back_off is engine.prices.back_off
    assert len(list(obligations_of("engine-placing", built_in("nyse").rules, engine))) == 4


def as_records(value):
    if isinstance(value, Order):
        return Terms(**value.fields())
    return like(value, map(as_records, value)) if isinstance(value, tuple) else value


def cases_met(rules, done):
    """Each case that the driver set up, and is within a theorem's subject."""
    for move, book in done.made:
        case = move.case
        if isinstance(case, Pair):
            if move.kind is Kind.PREVENT:
                yield answers.self_trade_cuts, answers.Two(*case[:3])
            elif case.incoming.terms.stp is None:
                yield from ((answers.reaches, case), (answers.meeting, case))
            for a, b in pairwise(book.bids):
                if a.ranked is not None and a.ranked == b.ranked and 0 not in (a.shown, b.shown):
                    yield answers.priority_classes, answers.Two(a, b, summarize(rules, book))
        elif move.kind is Kind.CALL:
            for order in (*book.bids, *book.offers, *book.parked):
                if order.ranked is not None or (order.parked and order.terms.stop is None):
                    part = waiting.InAuction(order, summarize(rules, book))
                    yield from ((waiting.taking_part, part), (waiting.auction_bounds, part))
        else:
            yield from ((each.answers, case) for each in CLAIMS.values() if each.case is type(case))


CLAIMS = {claim.answers: claim for theorem in THEOREMS.values() for claim in theorem.claims}


@pytest.mark.slow
def test_every_case_that_the_driver_sets_up_meets_the_premises():
    engine, seen = load_rules(shipped_sources()), set()
    generated = islice(cases(Scope(), [each.name for each in VERSIONS], 0, 0, Spec()), 120)
    for case in (*generated, *(each.scenario for each in shipped())):
        rules, state = rulebook_for(case.commands[0]), State()
        for command in case.commands:
            done = trace(rules, state, command)
            state = done.state
            for question, met in cases_met(rules, done):
                assert CLAIMS[question].premise(rules, as_records(met)), met
                spec_says, engine_says = question(rules, engine, as_records(met))
                assert spec_says == engine_says, met
                seen.add(question)
    assert seen == CLAIMS.keys()
