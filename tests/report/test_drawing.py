"""The ladder, and the words for what a command did."""

from matchproof.report.drawing import in_words
from matchproof.report.walkthrough import walk
from matchproof_conformance.formats.scenario import parse_scenarios


def test_parked_orders_and_an_auctions_trades_are_drawn():
    text = """
        start price-time
        security call_phase
        buy S 100 market stop=10.50
        buy A 100 10.02 tif=auction
        sell B 300 10.02
        auction
    """
    (scenario,) = parse_scenarios(text)
    *_, before, after = walk(scenario.start, scenario.commands[1:])
    assert (before.drawing.bands[-1].label, [b.label for b in before.drawing.bands[-1].bids]) == (
        "parked",
        ["S: 100 stop 10.50", "A: 100 for the auction"],
    )
    assert after.drawing.bands[0].trades == ["A buys 100 from B at 10.02"]
    assert in_words(before.events) == "nothing trades, and B is posted at 10.02"
