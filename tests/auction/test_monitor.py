"""The monitor checks each auction that the spec runs, and what the proofs assume of its driver."""

import pytest

from invariants.spec_edits import with_edit
from invariants.test_monitor import violated
from matchproof_conformance.scenarios import shipped
from matchproof_spec.driver import auction
from matchproof_spec.rules.auction import fills, price

CASES = [each.scenario.commands for each in shipped() if each.topic.startswith("auction/")]


def test_the_spec_breaks_nothing():
    assert not any(map(violated, CASES))


@pytest.mark.parametrize(
    ("name", "function", "old", "new"),
    [
        ("auction-price-as-chosen", price.surplus_sets_price, "return highest", "return lowest"),
        ("auction-priority", fills.auction_priority, "price, part.tier,", "price, 0,"),
        ("auction-most-volume", price.price_nearest_reference, "with_most_volume(l", "(l"),
        ("auction-is-as-decided", auction.decide, "key=partial(turn_of, rules)", "key=str"),
        ("auction-is-as-decided", auction.decide, "part.shares > 0", "part.shares > 100"),
        ("auction-is-as-decided", auction.trade_all, "auction.price, sh", "auction.price + 1, sh"),
        ("auction-is-as-decided", auction.pairs, "sell.id, shares", "sell.id, shares // 2"),
        ("auction-is-as-decided", auction.uncross, "in progress.book.parked", "in ()"),
        ("auction-is-as-decided", auction.reopened, "halted=False, ", ""),
    ],
)
def test_a_planted_fault_is_noticed(name, function, old, new):
    with with_edit(function, old, new):
        assert any(name in violated(case) for case in CASES)
