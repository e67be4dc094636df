"""No draft can contradict a guarantee's English, and what the guarantees leave free is named."""

import pytest

from invariants.spec_edits import BY_NAME, first_refuted
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants.freedoms import FREEDOMS, holes
from matchproof_spec.rulebook.form import clauses_of
from matchproof_spec.terms.facts import Pair, Remainder

PLAIN = select("price-time").rules
DRAFT = '''
from matchproof import *
from matchproof.rules import *

@clause("1")
def drafted({}):
    """It contradicts a guarantee."""
    return {}

RULEBOOK = Draft("edga").{}
'''
PRICES, BARS = "pair, deal", 'add(drafted, to="pricing")'
DRAFTS = {
    "a far band leaves a peg no price": (
        "pegs-follow",
        "order, market, placement",
        "Placement() if order.terms.peg is Peg.MIDPOINT and market.lower_band is not None "
        "and market.upper_band is not None else None",
        'add(drafted, after="midpoint_peg")',
    ),
    "a peg with no limit is cancelled": (
        "day-order-rests",
        "order",
        "CancelReason.WOULD_LOCK if order.limit is None and order.terms.peg is not None else None",
        'add(drafted, to="expiring")',
    ),
    "an ISO stops at the away quote": (
        "marketable-order-trades",
        PRICES,
        "incoming_held_to(contra_side(pair.market, pair.incoming.side).away, pair, deal)",
        'add(drafted, after="no_trade_through")',
    ),
    "an ISO skips hidden orders and odd lots in a crossed market": (
        "marketable-order-trades",
        PRICES,
        "barred(deal) if pair.incoming.iso and is_crossed(pair.market.nbbo) "
        "and (pair.resting.hidden or pair.resting.open < pair.market.round_lot) else None",
        BARS,
    ),
    "an unfilled IOC is told that it would lock": (
        "moves-as-labelled",
        "order",
        "CancelReason.WOULD_LOCK if order.terms.tif is Tif.IOC else None",
        'replace("immediate_or_cancel", drafted)',
    ),
    "prevention passes a reserve order": (
        "marketable-order-trades",
        PRICES,
        "barred(deal) if pair.resting.shown is not None and pair.incoming.terms.stp is not None "
        "and pair.resting.terms.stp is not None and pair.incoming.owner == pair.resting.owner "
        "and pair.incoming.terms.stp_level is pair.resting.terms.stp_level else None",
        BARS,
    ),
}


@pytest.mark.parametrize("draft", DRAFTS.values(), ids=DRAFTS)
def test_a_draft_that_contradicts_a_guarantee_is_refuted(tmp_path, draft):
    name, *parts = draft
    (path := tmp_path / "draft.py").write_text(DRAFT.format(*parts))
    rules = select(str(path)).rules
    (drafted,) = (each.name for each in clauses_of(rules) if each.name.endswith("drafted"))
    assert first_refuted(rules, drafted, [BY_NAME[name]]) is not None


def test_a_choice_that_is_ignored_is_refuted():
    ignored = PLAIN._replace(parameters=select("price-time hidden_priority=time").rules.parameters)
    assert first_refuted(ignored, "hidden_after_displayed", [BY_NAME["priority-order"]]) is not None


@pytest.mark.parametrize("case", [Pair, Remainder])
def test_on_the_plain_rulebook_one_outcome_is_left(case):
    assert [*holes(PLAIN, case)] == []


@pytest.mark.parametrize("action", ["reject", "step_back", "improvement", "fee_test"])
def test_each_post_only_action_leaves_one_posting(action):
    assert [*holes(select(f"price-time post_only_action={action}").rules, Remainder)] == []


@pytest.mark.parametrize("version", ["edga", "nyse"])
def test_on_an_exchange_only_the_named_freedoms_are_left(version):
    rules = select(version).rules
    assert [*holes(rules, Pair, FREEDOMS), *holes(rules, Remainder)] == []


@pytest.mark.parametrize("freedom", FREEDOMS, ids=lambda each: each.name)
def test_each_named_freedom_is_a_real_one(freedom):
    others = [each for each in FREEDOMS if each is not freedom]
    assert "also allow" in next(holes(select("edga").rules, Pair, others))


@pytest.mark.parametrize(
    ("case", "name"), [(Pair, "marketable-order-trades"), (Remainder, "day-order-rests")]
)
def test_without_a_guarantee_a_hole_is_found(case, name):
    others = [each for each in BY_NAME.values() if each.name != name]
    assert "also allow" in next(holes(PLAIN, case, invariants=others))
