"""Stops, expiry, mass cancels and auctions over FIX: in the venue, the tester and a log."""

import json
import time
from pathlib import Path

import pytest

from fix.days import Day, assert_clean, summaries, verdict
from fix.driving import START, agree, buy, engine_at, sell
from fix.serving import Mock, served
from fix.test_serve import Client, order, picked
from formats.invoke import matchproof
from matchproof import MassCancel, Side, Start, Tif, User, price
from matchproof_conformance.engines.connection import CannotCarry, CannotJudge
from matchproof_conformance.fix.venue import market

STOP = {40: "4", 99: "10.00"}


def in_seconds(seconds):
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(time.time() + seconds))


def test_the_venue_triggers_expires_and_holds_auctions_and_its_log_passes():
    with served("--log", "day.jsonl") as venue:

        def tell(type, **fields):
            print(json.dumps({"type": type, "symbol": "A", **fields}), file=venue.stdin, flush=True)
            assert "events" in json.loads(venue.stdout.readline())

        client = Client(venue.port, version="4.4")
        assert client.ask(order("stop", more=STOP))[636] == "N"
        tell("restart")
        tell("security", last_sale="10.00")
        assert picked(client.read(), 11, 150, 636) == ("stop", "D", "Y")
        assert client.ask(order("less", qty=90) | {35: "G", 41: "stop"})[151] == "90"
        client.ask(order("close", "2", 60, more={59: "7"}))
        tell("auction")
        assert {picked(client.read(), 11, 32, 851) for _ in "ab"} == {
            ("less", "60", None),
            ("close", "60", None),
        }
        client.ask(order("dated", symbol="B", more={59: "6", 126: (expiry := in_seconds(3))}))
        assert picked(report := client.read(), 11, 150, 39, 151) == ("dated", "C", "C", "0")
        assert report[60] >= expiry
        assert picked(client.ask({35: "q", 11: "m", 530: "3"}), 35, 531) == ("r", "0")
        assert picked(client.ask({35: "q", 11: "m", 530: "7"}), 531, 533) == ("7", "1")
        assert picked(client.read(), 11, 150) == ("less", "4")
    assert matchproof("audit", "day.jsonl").status == 0


@pytest.mark.parametrize(
    ("dialect", "request_", "gone"),
    [
        ("plain", {35: "q", 530: "1", 55: "A"}, "ab"),
        ("plain", {35: "q", 530: "7", 55: "A", 54: "1"}, "ac"),
        ("plain", {35: "q", 530: "1"}, ""),
        ("nyse", {35: "F", 37: "2"}, "abc"),
        ("nyse", {35: "F", 37: "8", 115: "BBBB"}, "b"),
        ("cboe", {35: "F", 7700: "F", 115: "AAAA", 55: "B"}, "c"),
        ("cboe", {35: "F", 7700: "AS"}, ""),
    ],
)
def test_a_mass_cancel_takes_what_it_names_of_its_own_firm(dialect, request_, gone):
    day = Day(dialect=dialect, version="4.4").order("B", "other", "1", 100, "9", {55: "A"})
    day.order("A", "a", "1", 100, "9", {55: "A", 115: "AAAA"})
    day.order("A", "b", "2", 100, "11", {55: "A", 115: "BBBB"})
    day.order("A", "c", "1", 100, "9", {55: "B", 115: "AAAA"})
    reports = day.venue.take("A", request_ | {11: "m", 34: "4"})
    assert "".join(sorted(each[11] for _, each in reports if each.get(150) == "4")) == gone


def test_a_book_that_is_forgotten_keeps_its_last_sale(monkeypatch):
    monkeypatch.setattr(market, "_IDLE_KEPT", 1)
    day = Day().order("A", "a", "1", 100, "10").order("B", "b", "2", 100, "10")
    for symbol in "XYZ":
        day.order("A", symbol, "1", 100, "10", {55: symbol, 59: "3"})
    assert day.order("A", "stop", "1", 100, "10", STOP).messages[-1][58] == "triggered"


U = User("U", mpid="UUUU")
TAKE_ALL = [START, U, buy("1", user="U"), buy("1", user="U", symbol="B"), sell("2", at="11")]
TAKE_ALL += [
    MassCancel(user="U", side=Side.BUY, all_symbols=True),
    sell("3"),
    sell("3", symbol="B"),
]


@pytest.mark.parametrize("reports", ["each", "each under its id", "only the whole"])
def test_the_tester_takes_each_way_to_report_a_mass_cancel(reports):
    class Own(Mock):
        def answer(self, request):
            for _, report in self.venue.take("client", request):
                if request[35] != "q" or report[35] == "r" or reports == "each":
                    self.send(report)
                elif reports == "each under its id":
                    self.send(report | {11: request[11]})

    with Own(version="4.4") as mock, engine_at(mock.url, 0.5, version="4.4") as engine:
        assert agree(engine, TAKE_ALL) == 6 and len(mock.of_type("q")) == 1


@pytest.mark.parametrize("change", [{54: "2"}, {530: "3"}])
def test_the_tester_finds_a_mass_cancel_that_takes_other_orders_or_is_refused(change):
    class Careless(Mock):
        def answer(self, request):
            super().answer(request | change if request[35] == "q" else request)

    mock = Careless(version="4.4")
    with mock, engine_at(mock.url, 0.5, version="4.4") as engine, pytest.raises(AssertionError):
        agree(engine, TAKE_ALL)


@pytest.mark.parametrize(
    ("commands", "table", "words"),
    [
        ([U, buy("1", user="U"), buy("2"), MassCancel(user="U")], {}, "just one user's"),
        ([buy("1", tif=Tif.GTD, expire=5), sell("2", time=5)], {}, "cannot set the clock"),
        ([buy("1", stop=price("11"))], {"symbols": ["A"]}, "in a symbol used before"),
    ],
)
def test_what_the_engine_could_rightly_answer_otherwise_is_not_sent(commands, table, words):
    with Mock(version="4.4") as mock, engine_at(mock.url, version="4.4", **table) as engine:
        agree(engine, [START, *commands[:-1]])
        with pytest.raises(CannotCarry, match=words):
            engine.apply(commands[-1])


def test_a_session_that_turns_out_to_be_fix_4_2_says_why_it_has_no_mass_cancel():
    with Mock() as mock, engine_at(mock.url) as engine:
        agree(engine, [START, U, buy("1", user="U")])
        with pytest.raises(CannotCarry, match=r'needs version = "4\.4"'):
            engine.apply(MassCancel(user="U"))


def test_an_expiry_is_sent_by_the_engines_clock_and_far_from_it():
    dated = [buy("1", tif=Tif.GTD, expire=9, time=8), buy("2", tif=Tif.GTD, expire=8), sell("3")]
    with Mock(dialect="cboe") as mock, engine_at(mock.url, dialect="cboe") as engine:
        assert agree(engine, [Start("edga"), *dated]) == 3
    later, earlier, *_ = (each[126] for each in mock.received if 126 in each)
    assert earlier < in_seconds(-600) and later > in_seconds(600)


def test_a_stop_that_an_earlier_run_left_is_no_finding():
    with Mock() as mock, engine_at(mock.url, symbols=["A"]) as engine:
        mock.venue.take("client", order("10000000001", price="12", more={40: "4", 99: "11"}))
        with pytest.raises(CannotJudge, match="an earlier run"):
            agree(engine, [START, sell("1", 200, "11"), buy("2", at="11")])


def stop_day(**venue):
    day = Day(**venue).order("A", "a", "2", 100, "10.00").order("A", "b", "2", 100, "10.01")
    day.order("B", "stop", "1", 150, "10.02", STOP).order("C", "c", "1", 100, "10.00")
    return day.order("A", "d", "2", 50, "10.02").order("A", "e", "2", 50, "11.00").messages


def test_a_stop_that_a_trade_in_the_log_releases_is_judged():
    assert_clean(verdict(messages := stop_day()), executions=3)
    wrong = [
        each | {31: "10.02", 6: "0"} if each.get(31) == "10.01" else each | {6: "0"}
        for each in messages
    ]
    assert summaries(verdict(wrong)) == [
        "trade has price=10.02 where the rules require price=10.01"
    ]
    asleep = [each for each in messages if each.get(31) not in ("10.01", "10.02")]
    assert summaries(verdict(asleep)) and not summaries(verdict(asleep, "--rulebook", "edga"))


def test_a_sale_elsewhere_may_have_released_a_stop():
    messages = [each | {99: "12.00"} if 99 in each else each for each in stop_day()]
    found = verdict(messages)
    assert not summaries(found) and "a sale elsewhere" in found["unjudged"][0]["cause"]


@pytest.mark.parametrize("seed", [7, 8, 12, 16])
def test_a_right_log_full_of_stops_is_clean_and_so_is_any_part(seed):
    styles = [{40: kind, 99: f"10.0{cents}"} for kind in "34" for cents in range(4)]
    styles += [{59: "6", 126: "22000101-00:00:00"}, {59: "2"}]
    messages = Day(version="4.4").trade_at_random(300, seed, styles[seed % 3 * 3 :]).messages
    whole = verdict(messages)
    assert not summaries(whole) and whole["agreed"] == whole["executions"] > 50
    for part in (messages[300:], [each for each in messages if "A" in (each[49], each[56])]):
        assert not summaries(verdict(part))


@pytest.mark.parametrize(
    ("filled", "at", "summary"),
    [
        ("a", "09:59:58", None),
        ("a", "10:00:02", "a is filled for 100 at 10.00 after its ExpireTime"),
        ("b", "09:59:58", "trade has buy=b where the rules require buy=a"),
        ("b", "10:00:02", None),
    ],
)
def test_an_order_trades_until_its_expiry_by_the_venues_clock(filled, at, summary):
    day = Day().order("A", "a", "1", 100, "10", {} if filled == "a" else {111: "0"})
    day.order("A", "b", "1", 100, "10").order("B", "c", "2", 100, "10").order(
        "B", "d", "2", 1, "11"
    )
    first, *rest = day.messages
    first = {tag: v for tag, v in first.items() if tag != 111} | {59: "6", 126: "20260105-10:00:00"}
    found = summaries(verdict([first, *(each | {60: f"20260105-{at}"} for each in rest)]))
    assert found[0].startswith(summary) if summary else not found


def test_a_purge_may_have_no_report_for_each_order():
    day = Day(dialect="cboe").order("A", "a", "1", 100, "10", {115: "AAAA", 9479: "S"})
    day.venue.take("A", {35: "F", 11: "unseen", 41: "a"})
    before = len(day.messages)
    day.order("B", "b", "1", 100, "10").order("C", "c", "2", 100, "10")
    for mpid, is_clean in (("AAAA", True), ("BBBB", False)):
        purge = {35: "F", 49: "PURGE", 56: "VENUE", 11: "p", 7700: "FS", 115: mpid}
        log = [*day.messages[:before], purge, *day.messages[before:], {35: "0"}]
        assert (not summaries(verdict(log))) == is_clean


def test_a_drafts_instruction_has_a_tag_in_a_users_dialect(tmp_path):
    draft = Path(__file__).parents[2] / "examples/drafts/all-or-none/draft.py"
    (tmp_path / "mine.toml").write_text('rows = [{ order = { aon = true }, tags = { 18 = "G" } }]')
    settings = f'rulebook = "{draft.as_posix()}"\n[fix]\ndialect = "mine.toml"\n'
    (tmp_path / "matchproof.toml").write_text(settings)
    with served() as venue:
        options = "--engine", venue.url, "--features", "aon,hidden", "--commands", 300
        assert matchproof("conform", *options).status == 0
    day = (
        Day()
        .order("A", "a", "1", 100, "10", {111: "0"})
        .order("A", "b", "1", 100, "10", {111: "0"})
    )
    messages = day.order("B", "c", "2", 50, "10").order("B", "d", "2", 50, "11").messages
    assert verdict(messages)["verdict"] == "pass"
    assert verdict([messages[0] | {18: "G"}, *messages[1:]])["verdict"] == "fail"
