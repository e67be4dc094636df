"""What a feed's rows can prove, and what they cannot."""

from pathlib import Path
from random import Random

import pytest

from audit.reports import audited, rows, within
from formats.invoke import matchproof
from matchproof import Cancel, Engine, Order, Side, Tif, Trade
from matchproof_conformance.audit.feeds import closed

INPUTS = Path(__file__).parent / "inputs"
TYPES = {
    "add": 1,
    "reduce": 2,
    "delete": 3,
    "fill": 4,
    "hidden": 5,
    "cross": 6,
    "halt": 7,
    "odd": 9,
}


def lobster(text):
    """`add 1 100 10.01`, with a minus on an offer's price. `&` keeps the time, and `;` moves it."""
    lines = []
    for time, group in enumerate(text.split(";"), 34200):
        for type, id, size, price in map(str.split, group.split("&")):
            price, side = round(float(price) * 10_000), -1 if price[0] == "-" else 1
            price = int(size) if type == "halt" else abs(price)
            lines.append(f"{time},{TYPES[type]},{id},{size},{price},{side}\n")
    return "".join(lines)


def verdicts(data):
    report = audited(data)
    return rows(report, "departures"), rows(report, "unjudged")


@pytest.mark.parametrize(
    ("name", "count", "departures", "unjudged"),
    [
        ("lobster-ghost.csv", 6, [], [2]),
        ("lobster-trade-after-delete.csv", 3, [3], []),
        ("lobster-header-ignored.csv", 3, [3], []),
        ("lobster-two-tickers.csv", 3, [], []),
        ("lobster-pandas-header.csv", 2, [], []),
        ("lobster-datetime.csv", 1, [], []),
        ("lobster-numpy.csv", 1, [], []),
        ("lobster-ragged-mpid.csv", 3, [], []),
        ("pitch-overcancel.pitch", 2, [2], []),
        ("pitch-crossed.pitch", 2, [2], []),
        ("pitch-auction-fill.pitch", 4, [], [3, 4]),
        ("pitch-display-change.pitch", 5, [], []),
        ("pitch-soup.pitch", 2, [], []),
    ],
)
def test_each_input(name, count, departures, unjudged):
    data = (INPUTS / name).read_bytes()
    assert (audited(data)["rows"], *verdicts(data)) == (count, departures, unjudged)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("lobster-orderbook-2.csv", ":1: these are prices by level. Give the message file"),
        ("lobster-sweep-over-limit.csv", ":3: in the executions that begin here"),
    ],
)
def test_each_input_that_is_refused(name, cause):
    result = matchproof("audit", INPUTS / name)
    assert result.status == 2
    assert name + cause in result.err


TWO = "add 1 100 10; add 2 100 10;"
PUSHED_BACK = "add 1 100 10; add 2 100 10.01; delete 2 100 10.01; add 3 300 10; fill 3 100 10;"


@pytest.mark.parametrize(
    ("feed", "departures", "unjudged"),
    [
        # An order that may have been lost counts only if the file names it again.
        (TWO + "fill 2 100 10", [3], []),
        (PUSHED_BACK + "fill 3 100 10", [], [5]),
        (PUSHED_BACK + "fill 3 100 10; delete 1 100 10", [5, 6], []),
        (PUSHED_BACK + "reduce 1 10 10; fill 3 100 10", [5, 7], []),
        ("add 1 100 10; add 2 100 -9.99; delete 1 100 10", [2], []),
        (TWO + "cross -1 500 10; fill 2 100 10", [], [4]),
        # Rows that cannot be true.
        ("add 1 100 10; fill 1 100 10; fill 1 100 10", [3], []),
        ("delete 7 100 10; fill 7 100 10", [2], []),
        ("add 1 100 10; reduce 1 101 10", [2], []),
        ("add 1 100 10; delete 1 101 10", [2], []),
        ("add 1 100 10; delete 1 60 10", [], []),  # it was reduced out of sight
        ("add 1 100 10; delete 1 100 10; delete 1 100 10", [3], []),
        (TWO + "halt 0 -1 0; fill 1 10 10; hidden 0 5 10; halt 0 1 0; fill 1 10 10", [4, 5], []),
        (TWO + "halt 0 -1 0; halt 0 0 0; fill 1 10 10", [5], []),
        (TWO + "halt 0 -1 0; add 3 9 -9; fill 2 9 10 & fill 3 9 -9 & cross -1 9 10", [], [5, 6]),
        # One timestamp's fills may come in any order, if they leave no order passed.
        (TWO + "fill 2 50 10 & fill 1 100 10", [], []),
        (TWO + "fill 2 50 10 & add 3 9 10 & fill 1 100 10", [], []),
        (TWO + "add 3 100 9.99; fill 3 50 9.99 & fill 2 100 10 & fill 1 100 10", [], []),
        (TWO + "fill 2 50 10 & fill 1 99 10", [3], []),
        (TWO + "fill 2 50 10 & delete 1 100 10", [3], []),
        (TWO + "fill 2 50 10; fill 1 100 10", [3], []),
        ("add 1 100 10; add 2 100 -10 & fill 1 100 10", [], []),
        # An unknown message is counted, and the order that it names is no evidence.
        (TWO + "odd 77 1 10; fill 2 100 10", [4], [3]),
        (TWO + "odd 1 1 10; fill 2 100 10", [], [3, 4]),
    ],
)
def test_lobster(feed, departures, unjudged):
    assert verdicts(lobster(feed)) == (departures, unjudged)


def pitch(*messages):
    return "".join(f"{28800000 + 10 * at}{each}\n" for at, each in enumerate(messages))


def add(id, side="B", price=100000, display="Y", symbol="ZVZZT"):
    return f"A{id:012}{side}000100{symbol:<6}{price:010}{display}"


def fill(id, execution="0"):
    return f"E{id:012}000100{execution:0<12}"


HALT, RESUME = "HZVZZT   H0", "HZVZZT   T0"


@pytest.mark.parametrize(
    ("messages", "departures", "unjudged"),
    [
        ([add(1), HALT, fill(1)], [3], []),
        ([add(1, symbol="OTHER"), HALT, fill(1)], [], []),
        ([add(1), HALT, RESUME, fill(1)], [], []),
        ([add(1), HALT, add(2, "S", 99000), fill(1, "C"), fill(2, "C"), RESUME], [], [4, 5]),
        ([add(1), add(2, "S", 99000), fill(1, "C"), fill(2, "C")], [], [3, 4]),
        ([add(1), add(2, "S"), "X000000000002000100", add(3, "S", 99900)], [2, 4], []),
        ([add(1, display="N"), add(2, "S")], [], []),
        ([add(1, display="N"), add(2), fill(2)], [], [3]),
        ([add(1), add(2), "X000000000001000100", add(1), fill(1)], [5], []),
        ([add(1), "sZVZZT", fill(1)], [3], []),
        ([add(1), add(2), "Z whatever", fill(2)], [4], [3]),
    ],
)
def test_pitch(messages, departures, unjudged):
    assert verdicts(pitch(*messages)) == (departures, unjudged)


def test_soup_session_lines_are_no_rows():
    soup = "A  SESSION1         1\n+a debug line\nH\nS" + pitch(add(1)) + "H\nZ\n"
    assert audited(soup) == audited(pitch(add(1)))


def test_each_day_of_a_joined_file_has_its_own_book():
    days = [f"2021-04-{day} 09:30:0{id},1,{id},100,100000,1\n" for day, id in ((12, 1), (13, 2))]
    assert audited("".join(days) + "2021-04-13 09:30:03,4,2,100,100000,1\n")["agreed"] == 1


def test_a_closed_order_is_never_forgotten():
    assert closed.MOST_RECENT < 1999
    feed = "".join(f"add {id} 1 10; delete {id} 1 10;" for id in range(1, 2000))
    report = audited(lobster(feed + "fill 3 1 10; fill 5000 1 10"))
    assert (rows(report, "departures"), rows(report, "never_added")) == ([3999], [4000])


def test_a_long_run_of_late_adds_still_shows_a_jump():
    late = "".join(f"add {id} 1 10;" for id in range(200, 100, -1))
    report = audited(lobster(late + "add 300 1 10; fill 101 1 10; fill 150 1 10; fill 300 1 10"))
    assert (rows(report, "added_late"), rows(report, "departures")) == ([102, 103], [104])


def lawful_feed(seed):
    """What our engine does with orders around a price that wanders, at full depth."""
    random, engine, centre, live = Random(seed), Engine(), 1000, {}
    for id in range(1, 3000):
        centre += random.choice((-1, 0, 0, 0, 1))
        side, sign = random.choice(((Side.BUY, 1), (Side.SELL, -1)))
        if live and random.random() < 0.4:
            gone = random.choice([*live])
            (event,) = engine.apply(Cancel(gone))
            yield f"{id},3,{gone},{event.qty},{live.pop(gone)}"
            continue
        price = (centre - sign * random.randint(-1, 8)) * 10_000
        tif = random.choice((Tif.DAY, Tif.DAY, Tif.DAY, Tif.IOC))
        for event in engine.apply(Order(str(id), side, 100, price, tif=tif)):
            if isinstance(event, Trade):
                resting = event.sell if side is Side.BUY else event.buy
                yield f"{id},4,{resting},100,{live.pop(resting)}"
            elif event.TYPE == "posted":
                live[str(id)] = f"{price // 100},{sign}"
                yield f"{id},1,{id},100,{live[str(id)]}"


@pytest.mark.parametrize("levels", [1, 2, 5])
def test_a_lawful_feed_cut_to_a_few_levels_never_departs(levels):
    report = audited("\n".join(within(levels, lawful_feed(levels))))
    assert report["departures"] == []
    assert report["unjudged"] and report["agreed"] > 50


def test_findings_are_grouped_and_the_totals_come_last():
    jumps = "".join(f"add {id} 1 10; fill {id} 1 10;" for id in range(2, 42))
    feed = lobster("add 1 1 10;" + jumps + "reduce 1 5 10")
    text = matchproof("audit", "-", stdin=feed).out
    assert text.count(": departure: ") == 3 + 1
    assert "... and 37 more of one kind, a trade ahead of an earlier order: rows 9, 11" in text
    assert text.splitlines()[-1].startswith("agreed, the engine left to its own fills")
    assert len(audited(feed)["departures"]) == 41


def test_departures_that_one_lost_row_could_cause_point_to_the_first():
    adds = "".join(f"add {id} 9 10; add {id + 10} 9 -11;" for id in range(1, 4))
    feed = lobster(adds + "fill 2 9 10; fill 12 9 -11; fill 3 9 10; reduce 1 10 10")
    found = [(each["row"], each["follows"]) for each in audited(feed)["departures"]]
    assert found == [(7, None), (8, None), (9, 7), (10, 7)]


def test_a_bad_row_does_not_cost_the_findings_above_it():
    result = matchproof("audit", "-", stdin=lobster(TWO + "fill 2 1 10; add 3 1 9") + "34299,1\n")
    assert (result.status, result.out[:16]) == (2, "row 3: departure")
