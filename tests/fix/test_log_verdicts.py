"""What a FIX log is and is not blamed for, a kind at a time."""

from pathlib import Path

import pytest

from fix.days import Day, assert_clean, small_day, summaries, text_of, verdict
from formats.invoke import matchproof

INPUTS = Path(__file__).with_name("inputs")
JUMP = "trade has sell=2 where the rules require sell=1"
CONTROL = (INPUTS / "control-queue-jumped.log").read_text()


@pytest.mark.parametrize(
    ("name", "result", "summary"),
    [
        ("control-queue-jumped", "fail", JUMP),
        ("three-routed-fills-hide-a-jumped-queue", "fail", JUMP),
        ("queue-jumped-cboe-59R", "fail", JUMP),
        ("queue-jumped-not-held", "fail", JUMP),
        ("fractional-fill", "fail", JUMP),
        ("wrong-avgpx-side-execid", "fail", "Side (54) is 1, but the order is to sell"),
        ("wrong-cancel-by-another-client", "fail", "at the request of B, not its owner"),
        ("right-hidden-1084", "pass", None),
        ("right-mass-cancel", "pass", None),
        ("right-slid", "no verdict", None),
        ("right-two-venues", "no verdict", None),
        ("all-rejected", "no verdict", None),
    ],
)
def test_each_log(name, result, summary):
    found = verdict((INPUTS / f"{name}.log").read_text())
    assert found["verdict"] == result
    assert summary is None or summaries(found)[-1].endswith(summary)


def with_tags(tags, orders=2):
    return CONTROL.replace("44=10.00|\n", f"44=10.00|{tags}|\n", orders)


@pytest.mark.parametrize(
    "tags",
    ["18=1 5", "59=1", "7928=NF", "2362=7", "9303=B", "9140=Y", "1138=100", "111=500", "207=XNAS"],
)
@pytest.mark.parametrize("orders", [1, 3])
def test_a_common_tag_does_not_excuse_a_jumped_queue(tags, orders):
    assert summaries(verdict(with_tags(tags, orders))) == [JUMP]


@pytest.mark.parametrize("tags", ["1084=4", "9140=N", "1138=0", "210=0", "111=0"])
def test_each_way_to_hide_an_order(tags):
    assert_clean(verdict(with_tags(tags, 1)), executions=1)


def test_two_expiries_have_two_books():
    later = with_tags("200=202703", 3).replace("200=202703", "200=202612", 1)
    assert_clean(verdict(later), executions=1)


@pytest.mark.parametrize("mark", ["|851=3", ""])
def test_a_fill_with_no_other_side_hides_nothing_else_in_its_book(mark):
    order = "35=D|49=D|56=V|11=r|55=XYZ|54=1|40=2|38=9|44=9.00|\n"
    fill = f"35=8|49=V|56=D|11=r|55=XYZ|54=1|150=2|39=2|32=9|31=9.00{mark}|\n"
    assert summaries(verdict(order + fill + CONTROL)) == [JUMP]


def test_a_jump_is_found_beside_a_routed_fill_of_the_same_order():
    log = CONTROL.replace("54=1|40=2|38=100", "54=1|40=2|38=150").replace(
        "54=1|150=0|39=0|151=100", "54=1|150=0"
    )
    log = log.replace("54=1|150=2|39=2|151=0", "54=1|150=1|39=1|151=50")
    log += "35=8|49=V|56=C|11=3|55=XYZ|54=1|150=2|39=2|32=50|31=10.00|851=3|\n35=0|49=V|56=C\n"
    assert summaries(verdict(log)) == [JUMP]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({54: "2"}, "a wrong Side (54)"),
        ({55: "OTHER"}, "a wrong Symbol (55)"),
        ({38: "7"}, "a wrong OrderQty (38)"),
        ({6: "10.04"}, "a wrong AvgPx (6)"),
        ({6: "NAN"}, "a wrong AvgPx (6)"),
        ({17: "E2"}, "a wrong ExecID (17)"),
    ],
)
def test_a_report_is_held_to_its_order(change, cause):
    *before, fill = small_day().messages
    assert [each["cause"] for each in verdict([*before, fill | change])["departures"]] == [cause]


@pytest.mark.parametrize("average", ["10.0433", "10.04", "10.04333305358887", "0"])
def test_an_average_may_be_rounded_or_not_given(average):
    day = Day().order("A", "a", "2", 100, "10.03").order("A", "b", "2", 200, "10.05")
    messages = day.order("B", "c", "1", 300, "10.05").messages
    messages[-2][6] = average
    assert_clean(verdict(messages), executions=2)


@pytest.mark.parametrize(
    ("terms", "result"),
    [
        ("531=7", "pass"),
        ("531=1|55=XYZ", "pass"),
        ("531=3", "pass"),
        ("531=0", "fail"),
        ("531=1|55=ABC", "fail"),
        ("531=7|54=1", "fail"),
    ],
)
def test_a_mass_cancel_takes_the_orders_in_its_reach(terms, result):
    log = (INPUTS / "right-mass-cancel.log").read_text().replace("531=7|533=1", terms)
    assert verdict(log)["verdict"] == result


HALT, RESUME = "35=f|49=V|56=A|55=XYZ|326=2|\n", "35=f|49=V|56=A|55=XYZ|326=17|\n"


def test_a_halt_holds_trades_back_and_its_reopening_is_not_judged():
    *orders, buy, sell = CONTROL.splitlines(keepends=True)
    entered, fills = "".join(orders), buy + sell
    for log in (HALT + entered, HALT + entered + RESUME + fills, HALT + entered + fills + RESUME):
        assert summaries(verdict(log + "35=0|49=V|56=A\n")) == []
    assert summaries(verdict(HALT + CONTROL)) == ["3 is filled while trading is halted"]
    assert summaries(verdict(HALT + RESUME + CONTROL)) == [JUMP]


def test_a_missing_quote_explains_only_a_worse_price_where_quotes_bind():
    slid = (INPUTS / "right-slid.log").read_text()
    assert verdict(slid, "--rulebook", "edga")["verdict"] == "no verdict"
    assert verdict(slid, "--rulebook", "price-time")["verdict"] == "fail"
    assert verdict(slid.replace("31=10.00", "31=10.03"))["verdict"] == "fail"


def test_a_self_trade_mark_explains_a_cancel_in_place_of_a_trade():
    *orders, _, _ = with_tags("7928=NF", 3).splitlines(keepends=True)
    log = "".join(orders) + "35=8|49=V|56=C|11=3|150=4|39=4|\n35=0|49=V|56=C\n"
    assert not summaries(verdict(log)) and summaries(verdict(log.replace("7928=NF|", "")))


DISORDERS = {
    "rotated": lambda messages: messages[200:] + messages[:200],
    "newest first": lambda messages: messages[::-1],
    "requests first": lambda messages: sorted(messages, key=lambda each: each[49] == "VENUE"),
    "reports first": lambda messages: sorted(messages, key=lambda each: each[49] != "VENUE"),
}


@pytest.mark.parametrize("disorder", DISORDERS)
@pytest.mark.parametrize("kept", [34, 52, None])
def test_a_log_that_is_out_of_order_is_refused(disorder, kept):
    messages = [
        {tag: v for tag, v in each.items() if tag != 34 or kept == 34}
        | ({52: f"20260105-10:{at // 60:02}:{at % 60:02}"} if kept == 52 else {})
        for at, each in enumerate(Day().trade_at_random(120).messages)
    ]
    result = matchproof("audit", "-", stdin=text_of(DISORDERS[disorder](messages)))
    assert (result.status, result.out) == (2, "") and "out of order" in result.err


@pytest.mark.parametrize(
    ("tag", "value"), [(44, "10.0000001"), (38, "many"), (32, "0.5"), (31, "x")]
)
def test_one_odd_value_costs_its_order(tag, value):
    messages = Day().trade_at_random(200).messages
    for odd in [each for each in messages if tag in each and each[35] in "D8"][5:40:7]:
        found = verdict([each | {tag: value} if each is odd else each for each in messages])
        assert summaries(found) == [] and found["verdict"] == "pass"
        assert any("cannot be read" in each["cause"] for each in found["unjudged"])


def test_an_order_that_rests_at_no_price_is_reported_and_left_off_the_book():
    log = CONTROL.replace("44=10.00", "44=0", 1)
    assert summaries(verdict(log)) == [
        "the log has accepted (1) where the rules require rejected (1)"
    ]


def test_a_report_of_no_kind_costs_its_order():
    found = verdict(CONTROL + "35=8|49=V|56=A|11=1|\n")
    assert "on 1, an execution report has no ExecType (150)" in summaries(found, "unjudged")


def one_member(*limits):
    """A's bids, in a log that lacks the seller who takes 100 shares."""
    day = Day()
    for id, limit in enumerate(limits):
        day.order("A", f"a{id}", "1", 100, limit)
    day.order("B", "b", "2", 100, "10.00").order("A", "later", "1", 100, "9.00")
    return [each for each in day.messages if "B" not in (each[49], each[56])]


def to_the_second(messages):
    """The first order's fill is the second's."""
    (second,) = (each for each in messages if each.get(11) == "a1" and each[35] == "8")
    own = {11: "a1", 37: second[37], 38: "100", 151: "0", 39: "2", 150: "2"}
    price = {31: "10.00", 6: "10.00", 44: "10.00"}
    return [each | own | price if each.get(32) == "100" else each for each in messages]


@pytest.mark.parametrize("first", ["10.00", "10.01"])
@pytest.mark.parametrize("others", [[], ["9.50"]])
def test_a_jump_among_one_members_orders_departs_with_no_seller_in_the_log(first, others):
    messages = one_member(first, "10.00", *others)
    assert verdict(messages)["verdict"] == "no verdict"
    jumped = to_the_second(messages)
    assert summaries(verdict(jumped)) == ["a1 traded ahead of a0, which stood before it"]
    assert summaries(verdict(jumped, "--rulebook", "edga")) == []  # a quote may have slid a0


def test_one_members_right_log_never_departs():
    for seed in range(3):
        messages = Day().trade_at_random(400, seed).messages
        found = verdict([each for each in messages if "A" in (each[49], each[56])])
        assert found["executions_not_judged"] > 10
        assert summaries(found) == []


@pytest.mark.parametrize("kind", "FG")
@pytest.mark.parametrize(
    ("naming", "is_finding"),
    [
        ({}, True),
        ({55: "ABC", 54: "1", 37: "FIX1"}, True),
        ({41: "a"}, False),  # its older ClOrdID
        ({41: "refused"}, False),
        ({41: "other", 37: "FIX1"}, False),
        ({37: "FIX9"}, False),
        ({55: "XYZ"}, False),
        ({54: "2"}, False),
        ({115: "OTHR"}, False),
    ],
)
def test_a_venue_need_know_an_order_only_by_its_present_ids(kind, naming, is_finding):
    day = Day().order("A", "a", "1", 100, "10.00")
    day.send("A", {35: "G", 11: "a2", 41: "a", 38: "90", 44: "10.00"})
    day.send("A", {35: "G", 11: "refused", 41: "a2", 38: "90", 44: "10.001"})
    request = {35: kind, 11: "a3", 41: "a2", 38: "80", 44: "10.00"} | naming
    day.log("A", "VENUE", request)
    day.log("VENUE", "A", {35: "9", 11: "a3", 41: request[41], 102: "1"})
    found = verdict(day.order("B", "b", "2", 50, "10.00").messages)
    assert bool(found["departures"]) == is_finding


def test_a_venue_need_not_know_an_order_that_it_has_yet_to_acknowledge():
    order, accepted, *rest = small_day().messages
    cancel = order | {35: "F", 11: "c", 41: "a"}
    refusal = {35: "9", 49: "VENUE", 56: "A", 11: "c", 41: "a", 102: "1"}
    assert_clean(verdict([order, cancel, accepted, refusal, *rest]), executions=1)
