"""Can adding an order lower an auction's volume? Imandra found that it can at IEX."""

import pytest

from matchproof import Auction, Order, Side, Spec, Start, Tif, Trade
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_invariants.auction.answers import is_proper_call
from matchproof_invariants.auction.books import of_size
from matchproof_invariants.solver import model_of
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.unknowns import in_model, unknown
from matchproof_invariants.symbolic.values import all_of
from matchproof_messages import AuctionPrice
from matchproof_spec.driver.decide.auction import bounds_of, price_of
from matchproof_spec.rulebook.versions import rulebook_for
from matchproof_spec.terms.auction import Call, Part, rung_at
from matchproof_spec.terms.facts import Market, Top

BUY, SELL = Side


def volume(rules, call):
    price, _ = price_of(rules, call)
    return 0 if price is None else rung_at(price, call).volume


def traded(commands):
    spec = Spec()
    return sum(e.qty for command in commands for e in spec.apply(command) if isinstance(e, Trade))


def falls(rules, call, larger):
    return is_proper_call(larger) and volume(rules, larger) < volume(rules, call)


@pytest.mark.parametrize("rule", AuctionPrice)
@pytest.mark.parametrize("smaller", [(1, 2), (2, 1)])
def test_not_while_the_range_stays_as_it_is(rule, smaller):
    """For larger books it follows from `auction-most-volume`: the old price is still on offer."""
    rules = rulebook_for(Start("price-time", auction_price=rule))
    assert model_of(evaluate(falls, rules, of_size(*smaller), of_size(2, 2)).value) is None


def part(side, limit, shares=100):
    return Part("", side, limit, shares, 0, (0, 0, 0))


def under_the_collar(rules, bid, offer, buys, sells):
    top = Market(Top(displayed=bid, ranked=bid), Top(displayed=offer, ranked=offer))
    return Call(buys, sells, bounds_of(rules, top)[0])


def falls_under_the_collar(rules, bid, offer, buy, sell, new_offer):
    """A bid and an offer rest, a buy and a sell wait for the auction, and one more offer comes."""
    buys, sells = (part(BUY, bid), part(BUY, buy, 500)), (part(SELL, offer), part(SELL, sell, 500))
    call = under_the_collar(rules, bid, offer, buys, sells)
    more = (*sells, part(SELL, new_offer))
    larger = under_the_collar(rules, bid, min(offer, new_offer), buys, more)
    return bid < min(offer, new_offer) and falls(rules, call, larger)


def test_on_bzx_it_can_since_a_displayed_order_moves_the_collar():
    rules, cents = rulebook_for(Start("bzx")), [unknown(int, f"cents{n}") for n in range(5)]
    prices = [10_000 * each for each in cents]
    everyday = [all_of(each >= 500, each <= 2_000) for each in cents]
    model = model_of(all_of(evaluate(falls_under_the_collar, rules, *prices).value, *everyday))
    assert model is not None
    bid, offer, buy, sell, new_offer = in_model(model, tuple(prices))
    book = [
        Start("bzx"),
        Order("D", BUY, 100, bid),
        Order("E", SELL, 100, offer),
        Order("A", BUY, 500, buy, tif=Tif.AUCTION),
        Order("X", SELL, 500, sell, tif=Tif.AUCTION),
    ]
    assert traded([*book, Order("N", SELL, 100, new_offer), Auction()]) < traded([*book, Auction()])


@pytest.mark.parametrize(
    ("book", "added", "before", "after"),
    [
        (
            "start bzx; buy D 100 10.00; sell E 500 12.00; buy A 500 12.00 tif=auction",
            "sell N 100 10.01",
            500,
            100,
        ),
        (
            "start price-time; security short_sale_test; buy A 500 10.00 tif=auction; "
            "sell X 500 10.00 short tif=auction",
            "buy N 100 10.00",
            500,
            0,
        ),
    ],
)
def test_the_manuals_examples(book, added, before, after):
    def run(*lines):
        return traded(parse_scenarios("\n".join((*book.split("; "), *lines)))[0].commands)

    assert (run("auction"), run(added, "auction")) == (before, after)
