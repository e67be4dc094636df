"""`audit` on FIX logs."""

import random
from pathlib import Path

import pytest

from fix.days import Day, assert_clean, small_day, summaries, verdict
from fix.venue import FAULTS, QUIRKS
from formats.invoke import matchproof
from matchproof_conformance.fix.log import reader

REAL = Path(__file__).parents[3] / "shared" / "data" / "fix"


@pytest.mark.parametrize("quirk", sorted(QUIRKS))
def test_a_correct_venues_log_is_clean(quirk):
    day = Day(traits=[quirk], version="4.4" if len(quirk) % 2 else "4.2")
    assert_clean(verdict(day.trade_at_random(400, len(quirk)).messages))


@pytest.mark.parametrize("fault", sorted(FAULTS))
def test_a_planted_fault_is_a_departure(fault):
    days = (Day(traits=[fault]).trade_at_random(300, seed) for seed in range(10))
    assert any(verdict(day.messages)["departures"] for day in days)


def test_the_choices_given_are_the_ones_judged_by():
    messages = Day(choices={"replace_qty": "open"}).trade_at_random(400).messages
    assert verdict(messages)["departures"]
    assert_clean(verdict(messages, "--rulebook", "price-time replace_qty=open"))


def test_a_long_log_is_judged_as_it_is_read(monkeypatch):
    monkeypatch.setattr(reader, "_WAIT", 40)
    assert_clean(verdict(Day().trade_at_random(600).messages))


@pytest.mark.parametrize("seed", range(3))
def test_fills_may_be_overtaken_by_other_sessions_messages(seed):
    draw, held, messages = random.Random(seed), {}, []
    for message in Day().trade_at_random(400, seed).messages:
        member = message[56] if message[49] == "VENUE" else message[49]
        if message[35] in "DFG":
            asker = member
        if member != asker and (held.get(member) or draw.random() < 0.5):
            held.setdefault(member, []).append(message)
        else:
            messages += [*held.pop(member, []), message]
    assert_clean(verdict(messages + [each for rest in held.values() for each in rest]))


def test_requests_may_be_sent_ahead_of_their_answers():
    messages = Day().trade_at_random(300).messages
    ahead = [
        each
        for at in range(0, len(messages), 25)
        for each in sorted(messages[at : at + 25], key=lambda message: message[49] == "VENUE")
    ]
    assert_clean(verdict(ahead))


def test_resent_duplicates_are_dropped_and_a_resent_gap_is_put_in_its_place():
    messages = Day().trade_at_random(200).messages
    lost = next(at for at, each in enumerate(messages) if at > 100 and each.get(150) == "1")
    resent = [each | {43: "Y"} for each in messages[lost - 20 : lost + 20]]
    again = [each | {97: "Y", 34: "9999"} for each in messages[:10]]
    copy = [
        *messages[:lost],
        *messages[lost + 1 : lost + 20],
        *resent,
        *again,
        *messages[lost + 19 :],
    ]
    found = verdict(copy)
    assert_clean(found, executions=verdict(messages)["executions"])
    assert "Resent duplicates dropped: 50." in found["notes"]


def one_side(messages, member="A"):
    return [each for each in messages if member in (each[49], each[56])]


def test_one_members_side_says_so_and_raises_no_false_alarm():
    day = Day()
    for number in range(30):
        day.order("B", f"b{number}", "12"[number % 2], 100, "10.00")
        day.order("A", f"p{number}", "21"[number % 2], 100, "10.00", {18: "6"})
        day.order("A", f"a{number}", "21"[number % 2], 100, "10.00")
    found = verdict(one_side(day.messages))
    assert (found["verdict"], found["executions"], found["departures"]) == ("no verdict", 30, [])
    assert "cannot show priority" in found["notes"][0]
    assert "cannot show priority" not in str(verdict(day.messages)["notes"])


@pytest.mark.parametrize(
    ("change", "summary"),
    [
        ({31: "10.06"}, "a is filled for 60 at 10.06, through its limit of 10.05"),
        ({32: "101"}, "a is filled for 101 at 10.05, with only 100 shares open"),
        ({14: "61"}, "in a report on a, CumQty (14) is 61, but the order's fills come to 60"),
    ],
)
def test_one_members_side_is_held_to_what_it_can_show(change, summary):
    *before, fill = one_side(small_day().messages)
    assert summaries(verdict([*before, fill | change])) == [summary]


def test_a_fill_after_a_cancel_is_found_through_a_chain_of_ids():
    day = Day(traits=["cancel_leaves_order"]).order("A", "a", "1", 100, "10.00")
    day.send("A", {35: "G", 11: "a2", 41: "a", 38: "90", 44: "10.00"})
    day.send("A", {35: "F", 11: "a3", 41: "a2"})
    day.order("B", "b", "2", 50, "10.00")
    assert summaries(verdict(one_side(day.messages))) == [
        "a is filled for 50 at 10.00 after it was cancelled"
    ]
    assert len(verdict(day.messages)["departures"]) == 1


@pytest.mark.parametrize("seed", range(100, 104))
@pytest.mark.parametrize("left_out", ["BC", "C"])
def test_a_log_that_lacks_some_members_raises_no_false_alarm(left_out, seed):
    messages = Day().trade_at_random(400, seed).messages
    found = verdict([each for each in messages if not {each[49], each[56]} & set(left_out)])
    assert (summaries(found), found["agreed"] > 5) == ([], True)


def test_a_drop_copy_is_checked_order_by_order():
    reports = [each for each in Day().trade_at_random(200).messages if each[35] in "89"]
    assert not verdict(reports)["departures"]
    fill = next(each for each in reports if each.get(150) == "1")
    fill[151] = "7"
    assert len(verdict(reports)["departures"]) == 1


@pytest.mark.parametrize(
    "cut", [slice(300, None), slice(701, None), slice(None, -4), slice(0, 508)]
)
def test_a_part_of_a_day_raises_no_false_alarm(cut):
    found = verdict(Day().trade_at_random(400).messages[cut])
    assert not summaries(found) and found["agreed"] > 20


@pytest.mark.parametrize("more", [{18: "G"}, {99: "9.00"}, {59: "2"}, {40: "P", 18: "M"}])
def test_an_order_that_is_not_modelled_is_not_judged(more):
    day = Day(choices={"hidden_priority": "after_displayed"})
    day.order("A", "a", "1", 100, "10.05", {111: "0"})
    day.messages[0] = {tag: v for tag, v in day.messages[0].items() if tag != 111} | more
    day.order("A", "b", "1", 100, "10.05").order("B", "c", "2", 150, "10.05")
    found = verdict(day.order("B", "d", "2", 10, "10.06").messages)
    assert not found["departures"] and len(found["unjudged"]) == 1


def test_a_cancel_by_the_venue_is_taken_as_given():
    day = Day().order("A", "a", "1", 100, "10.05").order("A", "b", "1", 100, "10.05")
    ((_, report),) = day.venue.take("A", {35: "F", 11: "a", 41: "a"})
    day.log("VENUE", "A", report)
    found = verdict(day.order("B", "c", "2", 100, "10.00").messages)
    assert_clean(found, executions=1)
    assert found["notes"] == ["Cancels by the venue itself, taken as given: 1."]


@pytest.mark.skipif(not REAL.is_dir(), reason="the real FIX logs are not part of the project")
def test_real_logs():
    found = verdict((REAL / "ordermatch.log").read_text())
    assert summaries(found)[0] == "trade has price=10.00 where the rules require price=10.05"
    found = verdict((REAL / "kod-bon-quickfix-first300.log").read_text())
    assert (found["rows"], found["departures"]) == (300, [])
    for name in ("fixgrep-large-test.log", "fixgrep-raw-pipe.log"):
        assert "finer than a millionth" in matchproof("audit", REAL / name).err


def test_a_sweep_may_be_longer_than_the_wait_for_reports(monkeypatch):
    monkeypatch.setattr(reader, "_WAIT", 10)
    day = Day()
    for number in range(40):
        day.order("A", f"a{number}", "1", 100, "10.00")
    assert_clean(verdict(day.order("B", "b", "2", 4000, "10.00").messages), executions=40)


def test_trades_alone_can_be_compared():
    messages = small_day(traits=["wrong_status"]).messages
    assert verdict(messages)["departures"]
    assert_clean(verdict(messages, "--compare", "trades"), executions=1)
    assert verdict(small_day(traits=["trades_at_sell_price"]).messages, "--compare", "trades")[
        "departures"
    ]
