import bz2
import gzip
import lzma
from pathlib import Path
from types import SimpleNamespace

import pytest

from audit.reports import audited, each_line, real, rows, within
from formats.invoke import matchproof
from matchproof import Cancel, Order, Replace, Side, Tif, price
from matchproof_conformance.audit import cross_check
from matchproof_conformance.audit.readers.lobster import lobster_commands

HERE = Path(__file__).parent
LOBSTER = (HERE / "messages.csv").read_text()
PITCH = (HERE / "messages.pitch").read_text()
AAPL = "AAPL_2012-06-21_34200000_37800000_message_50.csv"
NINE = [2411, 2419, 2420, 36332, 42575, 42576, 42577, 63789, 88000]
HEADER = "Time,Event Type,Order ID,Size,Price,Direction\n"


def test_lobster_keeps_what_the_file_cannot_show_apart():
    report = audited(LOBSTER)
    assert (report["executions"], report["agreed"], report["hidden_executions"]) == (5, 2, 1)
    lists = [rows(report, name) for name in ("departures", "added_late", "never_added")]
    assert lists == [[9], [11], [12]]
    (departure,) = report["departures"]
    assert departure["clause"] == "11.9 price_class_time"
    assert (departure["required"][0]["buy"], departure["happened"][0]["buy"]) == ("12", "14")


def test_a_feed_as_commands():
    assert list(lobster_commands(HERE / "messages.csv"))[2:5] == [
        Order("13", Side.SELL, 300, price("10.01")),
        Replace("12", 150),
        Order("ioc-5", Side.SELL, 150, price("10"), tif=Tif.IOC),
    ]
    assert list(lobster_commands(HERE / "messages.csv"))[-1] == Cancel("13")


@pytest.mark.parametrize(
    "saved",
    [
        HEADER + LOBSTER,
        "XYZ, 21 June 2012\n\n" + HEADER + LOBSTER.replace("\n", "\n,,,,,\n"),
        LOBSTER.replace(",", ";").replace(".", ","),
        LOBSTER.replace(",", "\t"),
        LOBSTER.replace(",", ", ").replace("100000", '"100,000"'),
        each_line(LOBSTER, lambda line: line + ",null"),
        each_line(LOBSTER, lambda line: "0," + line),
        each_line(HEADER + LOBSTER, lambda line: ",".join(reversed(line.split(",")))),
        each_line(LOBSTER, lambda line: line.replace(",", ",,", 1).replace("-1", "\u22121")),
        LOBSTER.replace("34200.1,", '"34,200.1",').replace("34201.5", "3.42015E+04"),
        LOBSTER.replace("34202,", '"34,202",'),
        gzip.compress(LOBSTER.replace("\n", "\r\n").encode("utf-16")),
        "0,1,2,3,4,5\n" + LOBSTER,
        ",0,1,2,3,4,5\n" + each_line(LOBSTER, lambda line: "7," + line),
        "V1,V2,V3,V4,V5,V6\n" + LOBSTER,
        "Zeit,Typ,Auftrag,Menge,Preis,Seite\n" + LOBSTER,
        HEADER + LOBSTER.replace("34203.25", HEADER + "34203.25"),
        each_line(LOBSTER, lambda line: ",".join(f"{float(n):.18e}" for n in line.split(","))),
        each_line(LOBSTER, lambda line: "2012-06-21 09:30:" + line[3:]),
        each_line(LOBSTER, lambda line: "0 days 09:30:" + line[3:]),
        each_line(LOBSTER, lambda line: line + ",UBSS" * line.endswith("-1")),
        lzma.compress(LOBSTER.encode()),
        bz2.compress(LOBSTER.encode()),
    ],
    ids=range(23),
)
def test_lobster_however_it_was_saved(saved):
    assert audited(saved) == audited(LOBSTER)


def test_the_text_gives_the_line_where_it_is_not_the_row():
    result = matchproof("audit", "-", stdin=HEADER + LOBSTER)
    assert result.status == 1
    assert result.out.startswith("row 9 (line 10): departure: order 14 ")


@pytest.mark.parametrize("row", ["2,4,1,101,100000,1", "2,4,1,100,100100,1", "2,4,1,9,100000,-1"])
def test_an_execution_must_fit_its_order(row):
    assert rows(audited(f"1,1,1,100,100000,1\n{row}\n"), "departures") == [2]


def test_pitch():
    report = audited(PITCH, "--cross-check")
    assert (report["format"], report["executions"], report["agreed"]) == ("pitch", 4, 3)
    assert (rows(report, "departures"), report["disagreements"]) == ([8], [])
    assert audited(each_line(PITCH, lambda line: f"S{line} \r\n"), "--cross-check") == report


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "the file is empty"),
        ("hello\n", ":1: cannot tell the format"),
        ("100100,200,100000,18\n", "not the orderbook file"),
        ("1,1,1,1OO,100000,1\n" + LOBSTER, ":1: size must be a whole number"),
        ("1,1,1,100,10.01,1\n", "dollars times 10,000"),
        ("1,1,1,100.5,100000,1\n", "size must be a whole number"),
        ("34,202;1;1;100;100000;1\n", "is ambiguous"),
        ("1,8,1,100,100000,1\n", "type must be from 1 to 7"),
        ("1,1,1,100,100000,0\n", "direction must be"),
        (LOBSTER + "1,5,0,100,100000,1\n", ":15: time runs backwards"),
        (LOBSTER + "34209,1,12,100,100000,1\n", "still open from row 2"),
        (LOBSTER + "34209,1,20,1,000,100000,1\n", "the row has 7 columns"),
        (PITCH[:40], ":1: not the fixed-width fields of an add"),
        (PITCH.replace("\n", "", 1), ":1: not the fixed-width fields of an add"),
        ("28800091Z\n", ":1: a PITCH message's type must be one of"),
        (PITCH.replace("28800020", "28800010"), ":4: time runs backwards"),
        ("1000100,2,1000000,18,1000200,1,999900,150\n", "Give the message file"),
        ("ask,n,bid,n,ask2,n,bid2,n\n1000100,2,1000000,1,1000200,1,999900,1\n", "Give the message"),
        ("Zeit,Typ,Auftrag,Preis,Menge,Seite\n1,1,1,1000000,100,1\n", "which the price?"),
        ("price,time,type,a,b,c\n1000000,1,1,1,100,1\n", "no column that we know as order id"),
        ("1,1,1.61136E+07,100,100000,1\n", "written in full"),
        (b"\x00\x05T\x00\x00\x62\x70", "binary ITCH of a version before 5.0"),
        (gzip.compress(b"\x00\x06S" + bytes(5)), "binary ITCH of a version before 5.0"),
        ("T25200\nM123\nSO\n", "this is Nasdaq's text ITCH"),
        (b"\xd4\xc3\xb2\xa1\x02\x00\x04\x00" + bytes(16), "this is a packet capture"),
        (b"\x0a\x0d\x0d\x0a\x1c\x00\x00\x00", "this is a packet capture"),
        ("," + LOBSTER.partition(",")[2], ":1: time must be"),
        (LOBSTER + '34209,1,20,"100,100000,1\n34209,1,21,100",100000,1\n', ":15: the row has 4"),
    ],
    ids=range(28),
)
def test_a_bad_feed_exits_2_with_its_line(data, cause):
    result = matchproof("audit", "-", "--json", stdin=data)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


@pytest.mark.parametrize(
    "table",
    [
        "id,timestamp,exchange.timestamp,price,volume,action,direction\n"
        "1,1430438404518,1430438404000,10.01,100,created,bid\n",
        "Date,Open,High,Low,Close,Adj Close,Volume\n2024-01-02,10.5,11.2,10.1,11.1,11.1,900\n",
        "26129,0.01633102,4.70443515,0.07682,1498793709153,true,true\n",
        "time;price;qty\n34200,5;10,01;100\n",
        "20210412T0930,10.01,100,10.02,300\n",
    ],
    ids=range(5),
)
def test_another_table_of_numbers_is_not_blamed_as_lobster(table):
    result = matchproof("audit", "-", stdin=table)
    assert result.status == 2
    assert "the format is not known" in result.err and "must be" not in result.err


def test_the_cross_check_finds_a_faulty_engine(monkeypatch):
    monkeypatch.setattr(cross_check, "Engine", lambda: SimpleNamespace(apply=lambda c: []))
    result = matchproof("audit", "-", "--cross-check", stdin="1,1,1,100,100000,1\n")
    assert result.status == 1
    assert "row 1: disagreement" in result.out


def test_the_aapl_hour():
    report = audited(real(AAPL))
    assert [report[n] for n in ("executions", "agreed", "agreed_uncorrected")] == [4067, 4031, 4021]
    assert (len(report["never_added"]), len(report["added_late"])) == (12, 15)
    assert rows(report, "departures") == NINE


def test_the_pitch_sample():
    report = audited(real("pitch_example_data"))
    assert (report["executions"], report["agreed"], report["departures"]) == (20, 20, [])


def test_the_amzn_file_of_ten_levels():
    report = audited(real("AMZN_2021-04-12_34200000_57600000_message_10.csv"))
    assert (report["executions"], len(report["never_added"])) == (5389, 1920)
    assert rows(report, "departures") == [5097]


@pytest.mark.parametrize("levels", [1, 5])
def test_the_aapl_hour_cut_to_a_few_levels(levels):
    lines = real(AAPL).decode().splitlines()
    kept = [*within(levels, lines)]
    found = [kept[row - 1] for row in rows(audited("\n".join(kept)), "departures")]
    assert found
    assert set(found) <= {lines[row - 1] for row in NINE}
