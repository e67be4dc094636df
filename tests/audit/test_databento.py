import gzip
import sys
from importlib import import_module

import pytest

from audit.reports import audited, each_line, real, rows
from formats.invoke import matchproof

dbn = pytest.importorskip("databento_dbn")
zstd = import_module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
OPEN = 1_752_759_000 * 10**9

# Publisher/instrument, action, side, order id, size and dollars. `&` keeps the time.
FEED = """
2/7 R N 0 0 -; 2/7 A B 1 100 10; 2/7 A B 2 100 10; 3/7 A B 1 100 10.02; 2/8 A A 1 100 9.5;
2/7 T A 0 40 10 & 2/7 F B 1 40 10 & 2/7 C B 1 40 10; 2/7 T N 0 5 10.005;
2/7 T A 0 10 10 & 2/7 F B 2 10 10 & 2/7 C B 2 10 10;
2/7 T A 0 60 10 & 2/7 F B 1 60 10 & 2/7 C B 1 60 10; 2/7 C B 2 90 10; 2/7 N N 0 0 -
"""


def encoded(feed, schema="mbo"):
    metadata = dbn.Metadata("XNAS.ITCH", OPEN, None, dbn.SType.INSTRUMENT_ID, dbn.Schema(schema))
    records = [bytes(metadata)]
    for at, group in enumerate(feed.split(";")):
        for book, action, side, id, size, dollars in map(str.split, group.split("&")):
            price = dbn.UNDEF_PRICE if dollars == "-" else round(float(dollars) * 10**9)
            terms = int(id), price, int(size), dbn.Action(action), dbn.Side(side)
            ids = map(int, book.split("/"))
            records.append(bytes(dbn.MBOMsg(*ids, OPEN + at, *terms, OPEN + at + 99)))
    return b"".join(records)


def transcoded(tmp_path, encoding, pretty_px=True, pretty_ts=True):
    """As Databento's own library writes it."""
    with (tmp_path / "out").open("wb") as file:
        options = {"pretty_px": pretty_px, "pretty_ts": pretty_ts, "map_symbols": False}
        transcoder = dbn.Transcoder(file, dbn.Encoding(encoding), dbn.Compression.NONE, **options)
        transcoder.write(encoded(FEED))
        transcoder.finish()
    return (tmp_path / "out").read_text()


def test_each_instrument_and_publisher_has_a_book_and_a_fill_is_applied_once():
    report = audited(encoded(FEED), "--cross-check")
    assert (report["format"], report["rows"], report["hidden_executions"]) == ("databento", 17, 1)
    assert (report["executions"], report["agreed"], rows(report, "departures")) == (3, 2, [11])
    assert "[instrument 7, publisher 2]" in report["departures"][0]["summary"]


@pytest.mark.parametrize("encoding", ["csv", "json"])
@pytest.mark.parametrize("pretty_px", [False, True])
@pytest.mark.parametrize("pretty_ts", [False, True])
def test_every_text_form_reads_as_the_binary_does(tmp_path, encoding, pretty_px, pretty_ts):
    assert audited(transcoded(tmp_path, encoding, pretty_px, pretty_ts)) == audited(encoded(FEED))


@pytest.mark.parametrize(
    "save",
    [
        lambda csv: zstd.compress(encoded(FEED)),
        lambda csv: zstd.compress(csv[:500].encode()) + zstd.compress(csv[500:].encode()),
        lambda csv: gzip.compress(csv.encode("utf-16")),
        lambda csv: csv.partition("\n")[2],
        lambda csv: each_line(csv, lambda line: ",".join(reversed(line.split(",")))),
        lambda csv: "ARL\n\n" + csv.replace(".000000000,", ",").replace(",", ";"),
        lambda csv: csv.replace("T13:", " 13:").replace("Z,", "+00:00,"),
    ],
    ids=range(7),
)
def test_however_it_was_saved(tmp_path, save):
    assert audited(save(transcoded(tmp_path, "csv"))) == audited(encoded(FEED))


TWO = "8/1 A B 1 100 10; 8/1 A B 2 100 10;"
FILL_2 = "8/1 T A 0 9 10 & 8/1 F B 2 9 10 & 8/1 C B 2 9 10"


@pytest.mark.parametrize(
    ("feed", "departures", "unjudged"),
    [
        (TWO + "8/1 M B 1 50 10;" + FILL_2, [5], []),
        (TWO + "8/1 M B 1 150 10;" + FILL_2, [], []),
        (TWO + "8/1 M B 1 100 9.99;" + FILL_2, [], []),
        (TWO + "8/1 R N 0 0 -; 8/1 A B 2 100 10; 8/1 A B 1 100 10;" + FILL_2, [], []),
        (TWO + "8/1 T A 0 9 10 & 8/1 F B 1 9 10 & 8/1 M B 1 91 10; 8/1 C B 1 91 10", [], []),
        (TWO + "8/1 C B 1 101 10", [3], []),
        (TWO + "8/1 C B 2 100 10;" + FILL_2, [5], []),
        (TWO + "8/1 A A 3 100 9.99", [3], []),
        (TWO + "8/1 T A 0 9 10.01 & 8/1 F B 2 9 10.01 & 8/1 C B 2 9 10", [], [4]),
        (TWO + "8/1 T A 0 9 9.99 & 8/1 F B 1 9 9.99 & 8/1 C B 1 9 10", [4], []),
        (  # a book that is crossed until its auction
            TWO + "8/1 A A 3 9 9; 8/1 F B 2 9 9.5 & 8/1 F A 3 9 9.5 & 8/1 T N 0 9 9.5",
            [],
            [4, 5],
        ),
    ],
)
def test_what_the_actions_mean(feed, departures, unjudged):
    report = audited(encoded(feed))
    assert (rows(report, "departures"), rows(report, "unjudged")) == (departures, unjudged)


def test_a_modify_follows_the_rulebooks_choice():
    feed = encoded(TWO + "8/1 M B 1 50 10;" + FILL_2)
    assert audited(feed, "--rulebook", "price-time replace_priority=always_lost")["agreed"] == 1


@pytest.mark.parametrize(("publisher", "verdict"), [(2, "added_late"), (5, "departures")])
def test_only_nasdaq_adds_orders_late(publisher, verdict):
    late = "8/1 A B 3 100 10; 8/1 A B 2 100 10;" + FILL_2
    assert rows(audited(encoded(late.replace("8/1", f"{publisher}/1"))), verdict) == [4]
    moved = "8/1 A B 2 100 10; 8/1 A B 3 100 10; 8/1 M B 2 200 10;" + FILL_2
    assert rows(audited(encoded(moved.replace("8/1", f"{publisher}/1"))), "departures") == [5]


def test_an_order_from_before_a_gap_is_no_evidence():
    feed = "1,A,B,10.00,100,1,0\n2,A,B,10.00,100,2,4\n3,F,B,10.00,100,2,0\n"
    report = audited(HEADER + feed)
    assert (report["rows"], rows(report, "unjudged"), report["departures"]) == (3, [3], [])


def test_time_may_go_back_as_in_a_snapshot_and_the_queue_keeps_the_files_order():
    snapshot = HEADER + "500,R,N,,0,0,40\n900,A,B,10.00,100,1,40\n600,A,B,10.00,100,2,168\n"
    fill = "950,T,A,10.00,9,0,0\n950,F,B,10.00,9,{0},0\n950,C,B,10.00,9,{0},128\n"
    assert audited(snapshot + fill.format(1), "--cross-check")["agreed"] == 1
    assert rows(audited(snapshot + fill.format(2)), "departures") == [5]


def test_a_status_record_halts_trading():
    halt = dbn.StatusMsg(1, 1, OPEN, OPEN, is_trading=dbn.TriState.NO)
    trade = dbn.MBOMsg(1, 1, OPEN + 9, 1, 10**10, 9, dbn.Action.FILL, dbn.Side.BID, OPEN)
    report = audited(encoded("8/1 A B 1 100 10") + bytes(halt) + bytes(trade))
    assert [each["cause"] for each in report["departures"]] == ["a trade in a halt"]


HEADER = "ts_event,action,side,price,size,order_id,flags\n"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (encoded(FEED)[:-9], ":17: the file is damaged or cut short"),
        (zstd.compress(encoded(FEED))[:-9], "damaged or cut short"),
        (encoded(FEED, "mbp-10"), "the schema is mbp-10"),
        ("ts_recv,ts_event,rtype,action,side,depth,price,size\n", "needs Databento's mbo schema"),
        (HEADER + "1,A,B,10.00,100,0,192\n", ":2: this row sums a price level"),
        (HEADER + "1.75276E+18,A,B,10.00,100,1,0\n", ":2: ts_event must be written in full"),
        (HEADER + "1,A,B,10.0O,100,1,0\n", ":2: price: "),
        (HEADER + "1,A,B,10.00,-5,1,0\n", ":2: size must not be below zero"),
        (HEADER + "1,A,X,10.00,100,1,0\n", ":2: side must be B, A or N"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_named(data, cause):
    result = matchproof("audit", "-", stdin=data)
    assert result.status == 2
    assert cause in result.err


@pytest.mark.parametrize("odd", ["-0.25", "0", "110.00390625", "9000000000"])
def test_a_price_that_we_do_not_model_costs_only_its_order(odd):
    feed = ["A,B,10.00,9,1", "A,B,10.00,9,2", f"A,B,{odd},9,3", f"M,B,{odd},9,1", f"F,B,{odd},9,3"]
    feed += ["C,B,,9,3", "F,B,10.00,9,2", "C,B,,9,1"]
    report = audited(HEADER + "".join(f"{at},{row},0\n" for at, row in enumerate(feed)))
    assert (rows(report, "unjudged"), rows(report, "never_added")) == ([3, 4, 5], [5])
    assert (report["executions"], report["agreed"], report["departures"]) == (2, 1, [])
    assert rows(audited(encoded(f"{TWO} 8/1 M B 1 100 {odd}; {FILL_2}")), "unjudged") == [3]


@pytest.mark.parametrize("start", [b"\x00\xa0", b"\x05\xa0", b"\x0e\xee", b"\x0e\x0a", b"DB"])
def test_a_damaged_record_is_named_after_the_findings_above_it(start):
    data = encoded(FEED)
    result = matchproof("audit", "-", stdin=data + start + data[-54:] * 9)
    assert result.status == 2 and result.out.startswith("row 11: departure")
    assert ":18: the file is damaged" in result.err


def test_without_the_package_the_extra_is_named(monkeypatch):
    data = encoded(FEED)
    monkeypatch.setitem(sys.modules, "databento_dbn", None)
    assert "matchproof[databento]" in matchproof("audit", "-", stdin=data).err


def test_the_arl_sample():
    report = audited(real("ARL_mbo.csv"))
    assert (report["executions"], report["agreed"], report["departures"]) == (11, 11, [])
