import gzip
import json
import random
from contextlib import suppress
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audit.itch import LOCATES, itch, messages
from audit.reports import audited, real, rows
from formats.invoke import matchproof
from matchproof_conformance.audit.feeds.closed import MOST_RECENT
from matchproof_conformance.audit.feeds.feed_audit import FeedAudit
from matchproof_conformance.audit.findings import Kind, RowError, Totals
from matchproof_conformance.audit.options import Options
from matchproof_conformance.audit.readers import itch as reader
from matchproof_conformance.audit.readers.itch import TRAITS, follow_itch

TWO = "add AAA 1 B 100 10.00; quote AAA 2 B 100 10.00;"
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def followed(chunks):
    totals = Totals("itch")
    audit = FeedAudit(TRAITS, totals, Options())
    steps = follow_itch(iter(chunks), audit.follower)
    return [*audit.findings_of(steps)], totals


def day(draw, count, jumps=0.0):
    """A day in words, kept by a book of plain lists, and the rows at which a queue is jumped."""
    books = {(stock, side): [] for stock in LOCATES for side in "BS"}
    said, jumped = [], []
    for id in range(1, count + 1):
        (stock, side), luck = draw.choice([*books]), draw.random()
        queue, back, qty = books[stock, side], draw.randrange(3), draw.randint(2, 300)
        price = f"9.9{7 - back}" if side == "B" else f"10.0{back}"
        queue.sort()
        if luck < 0.4 or not queue:
            queue.append([back, id, qty])
            said.append(f"add {stock} {id} {side} {qty} {price}")
            continue
        at = draw.randrange(len(queue)) if luck < 0.7 or draw.random() < jumps else 0
        order = queue[at]
        shares = order[2] if luck < 0.6 else min(qty, order[2])
        order[2] -= shares
        queue[:] = [each for each in queue if each[2]]
        if luck < 0.5:
            said.append(f"delete {stock} {order[1]}")
        elif luck < 0.6:
            queue.append([back, id, qty])
            said.append(f"replace {stock} {order[1]} {id} {qty} {price}")
        else:
            said.append(f"{'cancel' if luck < 0.7 else 'fill'} {stock} {order[1]} {shares}")
            jumped += [id] * (luck >= 0.7 and at > 0)
    return ";".join(said), jumped


@pytest.mark.parametrize(
    ("text", "agreed", "departures", "unjudged"),
    [
        ("fill AAA 1 60; cancel AAA 1 10; fill AAA 1 30; fill AAA 2 100", 3, [], []),
        ("fill AAA 2 100", 0, [3], []),
        ("fill AAA 2 100, fill AAA 1 100", 2, [], []),
        ("fill AAA 1 101", 0, [3], []),
        ("delete AAA 1; imbalance AAA; fill AAA 2 100; fill AAA 1 1", 1, [6], []),
        ("cancel AAA 1 101", 0, [3], []),
        ("replace AAA 1 3 50 10.00; fill AAA 2 100; fill AAA 3 50", 2, [], []),
        ("replace AAA 1 3 50 10.00; fill AAA 3 50", 0, [4], []),
        ("replace AAA 2 3 50 10.01; fill AAA 1 50", 0, [4], []),
        ("replace AAA 1 3 50 10.00; delete AAA 1", 0, [4], []),
        ("replace AAA 8 9 50 10.01; fill AAA 1 50", 1, [], []),
        ("add AAA 3 S 100 10.00; imbalance AAA", 0, [3], []),
        ("add AAA 3 S 100 10.01; replace AAA 3 4 100 9.99", 0, [4], []),
        ("add BBB 3 S 100 9.00; add BBB 4 B 100 8.00; fill BBB 4 100", 1, [], []),
        ("fill-at AAA 2 100 Y 10.00", 0, [3], []),
        ("fill-at AAA 2 100 Y 10.01", 0, [], [3]),
        ("fill-at AAA 2 100 Y 10.05", 0, [], [3]),
        ("fill-at AAA 2 101 Y 10.05", 0, [3], []),
        ("fill-at AAA 2 100 N 9.99, cross AAA 100; fill AAA 1 100", 1, [], [3]),
        ("fill-at AAA 2 101 N 9.99, cross AAA 100", 0, [3], []),
        ("fill AAA 2 100, cross AAA 0", 0, [3], []),
        ("state AAA H; fill AAA 1 100", 0, [4], []),
        ("state AAA Q; hidden AAA", 0, [4], []),
        ("state BBB H; fill AAA 1 100", 1, [], []),
        (
            "state AAA P; add AAA 3 S 100 9.00; fill-at AAA 1 100 N 10.00, "
            "fill-at AAA 3 100 N 10.00, cross AAA 100; state AAA T; fill AAA 2 100",
            *(1, [], [5, 6]),
        ),
        ("state AAA H; add AAA 3 S 100 9.00; state AAA T; fill AAA 1 10", 1, [5], []),
        (
            "state AAA H; add AAA 3 S 100 9.00; state AAA T; fill-at AAA 3 100 N 10.00",
            *(0, [], [6]),
        ),
        ("market AAA Q H; state AAA T; fill AAA 1 100", 0, [5], []),
        ("market AAA Q H; market AAA Q T; fill AAA 1 100", 1, [], []),
        ("market AAA X H; fill AAA 1 100", 1, [], []),
        ("unknown AAA 1; fill AAA 2 100", 0, [], [3, 4]),
    ],
)
def test_each_message(text, agreed, departures, unjudged):
    report = audited(itch(TWO + text))
    assert (report["format"], report["rows"]) == ("itch", len(messages(TWO + text)))
    found = report["agreed"], rows(report, "departures"), rows(report, "unjudged")
    assert found == (agreed, departures, unjudged)


def test_the_highest_id_is_remembered_once_it_is_closed():
    highest = 2**64 - 1
    others = "".join(f"add AAA {id} B 1 1.00; delete AAA {id};" for id in range(MOST_RECENT))
    text = f"add AAA {highest} B 1 1.00; delete AAA {highest}; {others}"
    report = audited(itch(f"{text} list BBB; fill BBB {highest} 1; fill AAA {highest} 1"))
    assert [each["summary"] for each in report["departures"]] == [
        f"order {highest} traded, but was closed at row 2"
    ]


def test_however_it_was_saved():
    each = messages(TWO + "fill AAA 2 100; fill BBB 9 100")
    report = audited(b"".join(each))
    assert (rows(report, "departures"), rows(report, "never_added")) == ([3], [4])
    assert audited(gzip.compress(b"".join(each)), "--format", "itch") == report
    assert audited(b"".join(bytes(2) + message[2:] for message in each)) == report


def test_the_engine_replays_it_under_a_cross_check():
    report = audited(itch(day(random.Random(1), 200)[0]), "--cross-check")
    assert report["agreed_uncorrected"] == report["executions"] > 20
    assert report["cross_checked"] >= 200


@seeded
@given(st.integers(0, 10**6), st.integers(1, 500))
def test_exactly_the_jumps_are_found_however_the_bytes_arrive(seed, size):
    text, jumped = day(random.Random(seed), 300, jumps=0.1)
    data = itch(text)
    with patch.object(reader, "STRETCH", 1 + seed % 2000):
        found, totals = followed(data[at : at + size] for at in range(0, len(data), size))
    assert sorted((each.kind, each.row) for each in found) == [(Kind.DEPARTURE, r) for r in jumped]
    assert (totals.rows, totals.agreed) == (300, text.count("fill") - len(jumped))


@seeded
@given(st.integers(1, 99), st.integers(1, 20))
def test_a_cut_names_its_place_after_the_findings_above_it(whole, part):
    text, jumped = day(random.Random(whole), 100, jumps=0.5)
    each = messages(text)
    above = b"".join(each[:whole])
    result = matchproof("audit", "-", stdin=above + each[whole][:part])
    assert result.status == 2
    assert f"cut short at message {whole + 1}, byte {len(above):,}" in result.err
    assert all(f"row {row}: departure" in result.out for row in jumped[:3] if row <= whole)


@settings(seeded, max_examples=400)
@given(st.lists(st.tuples(st.integers(0, 10**4), st.binary(max_size=3)), max_size=4))
def test_damage_is_an_error_or_a_finding_and_never_a_crash(changes):
    data = bytearray(itch(f"list AAA; {TWO} state AAA T; cross AAA 5; fill-at AAA 1 5 Y 10.00"))
    data += itch(";" * 9 + "replace AAA 2 3 5 9.00; market AAA Q H; hidden AAA; cancel AAA 3 1")
    for at, put in changes:
        data[at % len(data) : at % len(data) + max(len(put), 1)] = put
    with suppress(RowError):
        found, totals = followed([bytes(data)])
        assert all(1 <= each.row <= totals.rows for each in found)


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        (b"\x00\x20D" + bytes(31), "type D has 19 bytes, and not 32"),
        (b"\xff\xffz" + bytes(99), "no ITCH 5.0 message has the type 'z' and 65,535 bytes"),
        (bytes(10**6), "no ITCH 5.0 message has the type '\\x00'"),
        (itch(";;add AAA 3 X 100 10.00"), "the side is not B or S"),
        (itch(";;add AAA 3 B 0 10.00"), "above zero"),
        (itch(";;replace AAA 1 3 100 0.00"), "above zero"),
        (itch(";;state AAA Z"), "the trading state 'Z'"),
        (itch(";;add AAA 3 B 1 10.00").replace(b"AAA", b"\x1b[J"), "the stock is '\\x1b[J'"),
        (itch(";;list BBB").replace(b"BBB", b"AAA"), "AAA has the locate 1, not 2"),
        (itch(";;add AAA 1 B 1 10.00"), "still open from row 1"),
        (itch("delete AAA 1"), "time runs backwards"),
    ],
    ids=range(11),
)
def test_a_bad_message(last, cause):
    result = matchproof("audit", "-", "--json", stdin=itch(TWO) + last)
    assert (result.status, result.out) == (2, "")
    assert "<stdin>:3: " in result.err and cause in result.err


def test_an_error_in_one_stock_keeps_the_findings_of_others_above_it_and_none_below():
    text = "add BBB 7 B 1 1.00;" + TWO + "fill AAA 2 9; add BBB 7 B 1 1.00; fill AAA 2 9"
    result = matchproof("audit", "-", stdin=itch(text) + b"\xff" * 9)
    assert "<stdin>:5: order 7 is still open" in result.err
    assert "row 4: departure" in result.out and "row 6" not in result.out


def test_another_format_is_not_taken_for_it():
    assert "at message 1," in matchproof("audit", "-", "--format", "itch", stdin="1,1,1\n").err
    assert (
        "ITCH, and not pitch" in matchproof("audit", "-", "--format", "pitch", stdin=itch(TWO)).err
    )
    packed = gzip.compress(itch(day(random.Random(0), 500)[0]))
    assert "cut short" in matchproof("audit", "-", stdin=packed[:-9]).err


def test_symbols():
    data = itch(TWO + "add BBB 3 S 9 5.00; fill AAA 2 100; fill BBB 3 9; fill CCC 4 9")
    report = audited(data, "--symbol", "bbb")
    assert [report[n] for n in ("verdict", "rows", "executions", "books")] == ["pass", 6, 1, 1]
    assert rows(audited(data, "--symbol", "AAA,BBB"), "departures") == [4]
    report = audited(data, "--symbol", "BBB", "--symbol", "AA")
    assert (report["verdict"], report["why"]) == ("no verdict", "no row is of the symbol AA")


@pytest.mark.parametrize("fault", ["", "add BBB 999 B 1 1.00; add BBB 999 B 1 1.00;"])
def test_jobs_give_the_results_of_one_process(tmp_path, fault):
    said = day(random.Random(0), 400, jumps=0.3)[0].split(";")
    path = tmp_path / "day.gz"
    path.write_bytes(gzip.compress(itch(";".join([*said[:200], fault, *said[200:]]))))
    options = [] if fault else ["--json", "--symbol", "AAA,BBB"]
    alone = matchproof("audit", path, *options)
    assert ":202: order 999" in alone.err if fault else json.loads(alone.out)["departures"]
    assert "departure" in alone.out
    assert matchproof("audit", path, "--jobs", 2, *options) == alone


def test_the_aapl_morning():
    data = real("AAPL_2020-01-30_first10k.itch50")
    report = audited(data)
    assert audited(gzip.compress(data)) == report
    assert [report[n] for n in ("verdict", "executions", "agreed")] == ["pass", 849, 849]
