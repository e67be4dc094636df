"""What an engine may give in an order, or in pairs, of its own."""

from itertools import permutations

import pytest

from matchproof import Cancelled, CancelReason, Trade, price
from matchproof_conformance.formats import jsonl, words
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.expectations import Check, satisfied

A, B, C = (Cancelled(id, 100, CancelReason.USER) for id in "ABC")
EXPIRED = [Cancelled(id, 100, CancelReason.EXPIRED) for id in "XY"]


def lines(text):
    return [words.expected_of(words.split(line)[0]) for line in text.split(";")]


def auction(text, at="10", remover=None):
    return [Trade(t[0], t[1], int(t[2:]), price(at), remover) for t in text.split()]


def test_a_mass_cancels_events_are_a_set_and_expiries_are_not():
    visible = Compare.EVENTS.visible
    for order in permutations([A, B, C]):
        assert visible([*EXPIRED, *order]) == [*EXPIRED, A, B, C]
    for wrong in ([A, B], [A, B, C, C], [A, B, Cancelled("C", 100, CancelReason.USER, symbol="S")]):
        assert visible(wrong) != [A, B, C]
    assert visible(EXPIRED[::-1]) != visible(EXPIRED)


@pytest.mark.parametrize("order", [*permutations([A, B, C])])
def test_a_scenario_takes_them_in_any_order(order):
    every = lines("cancelled qty=100; cancelled id=C; cancelled id=A reason=user")
    assert satisfied(every, order, Check.EXACT)
    assert satisfied(lines("cancelled id=C; cancelled id=A"), order)
    assert not satisfied(lines("cancelled id=C; cancelled id=A"), order, Check.EXACT)
    assert not satisfied(lines("cancelled id=C; cancelled id=C"), order)
    assert not satisfied(lines("cancelled id=C; cancelled id=D"), order)
    assert not satisfied(lines("cancelled id=Y; cancelled id=X"), [*EXPIRED, *order])


@pytest.mark.parametrize(
    ("given", "is_right"),
    [
        (auction("BY100 BX100 AX100"), True),
        (auction("AY100 BX150 BX50"), True),
        (auction("AX200 BY100"), False),
        (auction("AX100 BX100"), False),
        (auction("AY100 BX200", at="10.01"), False),
        (auction("AY100") + auction("BX200", at="10.01"), False),
        (auction("AY100 BX200", remover="X"), False),
        (auction("AY100 BX300 BX-100"), False),
    ],
)
def test_under_trades_an_auction_is_what_each_order_got(given, is_right):
    due = auction("AX100 BX100 BY100")
    listed = lines(";".join(map(words.event_text, due)))
    assert (Compare.TRADES.visible(given) == Compare.TRADES.visible(due)) is is_right
    assert satisfied(listed, given, compare=Compare.TRADES) is is_right
    assert Compare.EVENTS.visible(given) != Compare.EVENTS.visible(due)
    assert not satisfied(listed, given)


def test_an_error_in_a_time_names_its_field():
    for text, cause in (("soon", "a number with"), ("0.5ns", "whole nanoseconds")):
        with pytest.raises(ValueError, match=f"^expire must be {cause}"):
            words.command_of(words.split(f"buy A 100 10 tif=gtd expire={text}")[0])


def test_an_auctions_trade_has_a_null_remover_in_json():
    line = jsonl.encode_reply(auction("AX100"))
    assert '"remover": null' in line and jsonl.decode_reply(line) == auction("AX100")
