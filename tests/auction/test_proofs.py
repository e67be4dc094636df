"""Each guarantee of an auction is refuted by a planted break, and no bound is ever hidden."""

import pytest

from invariants.spec_edits import with_edit
from matchproof import Start
from matchproof_invariants.auction import proof
from matchproof_invariants.auction.guarantees import AUCTIONS
from matchproof_invariants.promises import promises_of
from matchproof_invariants.prover import Status, prove_some
from matchproof_messages import AuctionPrice
from matchproof_spec.driver.decide import auction as deciding
from matchproof_spec.rulebook.versions import rulebook_for
from matchproof_spec.rules.auction import bounds, fills, price, taking_part
from matchproof_spec.terms import auction as terms

BY_NAME = {each.name.removeprefix("auction-"): each for each in AUCTIONS.invariants}
SURPLUS, BZX = rulebook_for(Start("price-time")), rulebook_for(Start("bzx"))
LOWEST = rulebook_for(Start("price-time", auction_price=AuctionPrice.LOWEST))

# The claim that is refuted, and the edit.
BREAKS = [
    ("price-in-range", LOWEST, terms.ladder, "held_within(call.bounds, limit)", "limit"),
    ("range", BZX, bounds.auction_collar, "ask + middle // 10", "ask + middle // 20"),
    ("bounds-above-zero", BZX, bounds.auction_collar, "low if low > 0 else None, high", "low, 0"),
    ("own-price", BZX, taking_part.short_sale_asks_above_bid, "price < above", "price < bid"),
    ("willing-fills", LOWEST, deciding.fills_at, "call).volume", "call).buying"),
    ("no-better-price", LOWEST, terms.ladder, "call.buys + call.sells", "call.buys"),
    ("volume-fills", LOWEST, fills.fills_in_priority, "volume - sum", "volume // 100 * 100 - sum"),
    ("better-first", LOWEST, fills.auction_priority, "price, part.tier,", "price, 0,"),
    ("own-class", LOWEST, deciding.parts_of, "tier=RESERVE", "tier=HIDDEN"),
    ("shares-balance", LOWEST, fills.fills_in_priority, "sizes[:place]", "sizes[: min(place, 0)]"),
    ("whole-orders", BZX, taking_part.stop_takes_no_part, "left_out(part)", "None"),
    ("rest-cannot-trade", LOWEST, fills.fills_in_priority, "min(size,", "min(size, 500,"),
    ("none-could-trade", LOWEST, terms.with_most_volume, "most > 0", "most >= 100"),
    ("leftovers", BZX, taking_part.crossed_order_enters_afresh, "return True", "return False"),
    ("reference", BZX, bounds.guiding_quote, "market.halted or ", ""),
    ("market-orders", BZX, price.market_orders_trade_at_reference, "reference) if", "1) if"),
    ("buyers-left", SURPLUS, price.surplus_sets_price, "return highest", "return lowest"),
    (
        "sellers-left",
        SURPLUS,
        price.surplus_sets_price,
        "None:\n        return lowest",
        "None:\n        return highest",
    ),
    ("between", SURPLUS, price.surplus_sets_price, "max(reference, floor)", "reference"),
    ("nearest-between", SURPLUS, price.surplus_sets_price, "max(reference, floor)", "floor"),
    ("by-lowest", LOWEST, price.lowest_price_wins, "with_least_surplus(w", "(w"),
    ("by-reference", BZX, price.price_nearest_reference, ">= rung.volume", "> rung.volume"),
]


def only(name):
    """The guarantee of this claim, without its other claims."""
    return next(
        each._replace(claims=(claim,))
        for each in AUCTIONS.invariants
        for claim in each.claims
        if claim.name == f"auction-{name}"
    )


@pytest.mark.parametrize(
    ("name", "rules", "function", "old", "new"), BREAKS, ids=[each[0] for each in BREAKS]
)
def test_a_planted_break_is_refuted(name, rules, function, old, new):
    with with_edit(function, old, new):
        (result,) = prove_some(rules, [only(name)])
    assert result.status is Status.REFUTED
    assert f"Counterexample to auction-{name}" in result.detail


def test_every_claim_has_a_planted_break():
    claims = [claim.name for each in AUCTIONS.invariants for claim in each.claims]
    assert sorted(claims) == sorted(f"auction-{name}" for name, *_ in BREAKS)


def test_a_counterexample_is_a_small_book_in_a_traders_words():
    with with_edit(fills.auction_priority, "price, part.tier,", "price, 0,"):
        (result,) = prove_some(LOWEST, [BY_NAME["priority"]])
    lines = result.detail.splitlines()
    orders = [each for each in lines if each.startswith(("  buy", "  sell"))]
    assert len(orders) == 3 and all(" limit $10." in each and ": fills " in each for each in orders)
    assert any("displayed" in each and each.endswith("fills 0") for each in orders)
    assert any(each.startswith("  the clauses give $10.") for each in lines)


def rulings(rules, name):
    return [*proof.Proof(rules).rulings([only(name)], promises_of(rules.parameters))]


def test_a_sound_rule_is_proved_for_books_of_any_size():
    for name in ("by-lowest", "rest-cannot-trade"):
        (ruling,) = rulings(LOWEST, name)
        assert (ruling.status, ruling.scope, ruling.can_apply) == (Status.PROVED, "unbounded", True)


@pytest.mark.parametrize(
    ("name", "function", "old", "new"),
    [
        (
            "shares-balance",
            fills.fills_in_priority,
            "sum(sizes[:place]))",
            "sum(sizes[:place])) * (1 if place < 2 else 0)",
        ),
        (
            "by-lowest",
            price.lowest_price_wins,
            "    if not kept:",
            "    if len(call.buys) > 2 and kept:\n"
            "        return max(rung.price for rung in kept)\n"
            "    if not kept:",
        ),
    ],
)
def test_induction_does_not_pass_a_fault_that_needs_a_larger_book(name, function, old, new):
    with with_edit(function, old, new):
        (ruling,) = rulings(LOWEST, name)
    assert ruling.status is Status.REFUTED and ruling.detail.count(", time ") >= 4


def fills_in_a_loop(queue, price, volume):
    filled = []
    for part in queue:
        filled.append(min(part.shares, volume - sum(filled)))
    return filled


def fills_in_proportion(queue, price, volume):
    return [part.shares * volume // sum(each.shares for each in queue) for part in queue]


def test_what_induction_cannot_read_is_proved_up_to_a_bound_that_is_shown():
    (ruling,) = rulings(LOWEST._replace(auction_fills=(fills_in_a_loop,)), "volume-fills")
    assert (ruling.status, ruling.scope) == (Status.PROVED, "up to 6 orders a side")


def test_what_cannot_be_evaluated_is_not_proved():
    (ruling,) = rulings(LOWEST._replace(auction_fills=(fills_in_proportion,)), "volume-fills")
    assert ruling.status is Status.UNKNOWN
    assert "fills_in_proportion is outside the subset" in ruling.detail
