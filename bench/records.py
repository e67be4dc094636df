"""`audit` of feeds and of faulty logs, and `serve` on a pipe. Times are CPU, start-up included."""

import csv
import json
import os
import pty
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from statistics import median

from bench import flows, itch_day, replay
from bench.measure import Row
from matchproof import Cancel, Command, Engine, Event, Order, Posted, Side, Start, Trade, price
from matchproof_conformance.formats.jsonl import encode_command, encode_row
from matchproof_messages import changed

_MATCHPROOF = [sys.executable, "-m", "matchproof"]
_MOST_ROUNDS = 3
# A child's peak of memory starts at its parent's, so this small parent stands between.
_WITH_PEAK = """import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 ** (sys.platform != "darwin"))
sys.exit(status)"""
_ITCHFEED = """import sys, itch.parser
for _ in itch.parser.MessageParser().parse_file(open(sys.argv[1], "rb")): pass"""

# Nanoseconds, LOBSTER's type, order id, shares, price times 10,000, and whether it is a buy.
Message = tuple[int, int, int, int, int, bool]


def feeds(rounds: int, scale: float) -> list[Row]:
    count = int(1_000_000 * scale)
    clean, faulty = [*_feed(count, jumps=0)], [*_feed(count, jumps=1)]
    cases = [
        ("LOBSTER", _lobster(clean), False),
        ("LOBSTER with a jump in every execution, on a terminal", _lobster(faulty), True),
        ("LOBSTER with one row in 100 lost", _lobster(_lossy(clean)), False),
        ("PITCH", _pitch(clean), False),
        ("Databento CSV", _databento(clean), False),
        ("Databento JSON", _as_json(_databento(clean)), False),
    ]
    rows = []
    for name, lines, on_a_terminal in cases:
        written = [*islice(lines, count)]
        rate = len(written) / _seconds("audit", written, rounds, on_a_terminal)
        work = f"`audit` of {len(written):,} rows of {name}"
        rows.append(Row(work, f"{rate:,.0f} rows/s", target="200,000", met=rate >= 200_000))
    return [*rows, *(_memory(count, is_reached) for is_reached in (False, True))]


def _memory(count: int, is_reached: bool) -> Row:
    """The engine holds an order too, once the other side has reached its price."""
    offer = [(0, type, 0, 100, 1 if is_reached else 2_000_000, False) for type in (1, 3)]
    bids = [(0, 1, id, 100, 1_000_000 - id % 500 * 100, True) for id in range(1, count + 1)]
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        for feed in (offer, offer + bids):
            path.write_text("\n".join(_lobster(feed)))
            peaks.append(_audit_with_peak(path)[1])
    each = (peaks[1] - peaks[0]) / count
    work = "Memory for a resting order of LOBSTER" + ", at a price once reached" * is_reached
    return Row(work, f"{each:,.0f} bytes", target="500", met=each < 500)


def _audit_with_peak(path: Path) -> tuple[float, int]:
    seconds, said = _once(
        [sys.executable, "-c", _WITH_PEAK, *_MATCHPROOF, "audit", str(path)], path
    )
    return seconds, int(said.split()[-1])


def itch(rounds: int, scale: float) -> list[Row]:
    """One round, since a day is long. `itchfeed` only decodes the messages."""
    count = int(20_000_000 * scale)
    with tempfile.TemporaryDirectory() as folder:
        path, short = Path(folder, "day"), Path(folder, "short")
        for each, length in ((path, count), (short, 1)):
            with each.open("wb") as file:
                file.writelines(itch_day.messages(length))
        _, idle = _audit_with_peak(short)
        seconds, peak = _audit_with_peak(path)
        work, rate = f"`audit` of {count:,} messages of ITCH", f"{count / seconds:,.0f} messages/s"
        speed = Row(work, rate, "`itchfeed` is not installed")
        if find_spec("itch"):
            theirs, _ = _once([sys.executable, "-c", _ITCHFEED, str(path)], path)
            against = f"{theirs / seconds:.2f}x the {count / theirs:,.0f} that `itchfeed` decodes"
            speed = Row(work, rate, against, "2x", theirs >= 2 * seconds)
    each_order = (peak - idle) / itch_day.resting_in(count)
    memory = f"{each_order:,.0f} bytes"
    return [
        speed,
        Row(
            "Its memory for a resting order, with its share of 8,000 books",
            memory,
            target="500",
            met=each_order < 500,
        ),
    ]


def growth(rounds: int, scale: float) -> list[Row]:
    cases: list[tuple[str, Callable[[int], Iterable[str]], int]] = [
        ("a log with a growing book and one row in 100 wrong", _faulty_log, 4_000),
        ("PITCH with a symbol clear in every ten rows", _clears, 30_000),
        ("PITCH with one row in 100 lost", lambda n: _pitch(_lossy(_feed(n, jumps=0))), 30_000),
        ("LOBSTER with one run of late adds", _late_adds, 30_000),
    ]
    rows = []
    for name, lines, size in cases:
        count = int(size * scale)
        few, many = (_seconds("audit", [*lines(n)], rounds) for n in (count, 10 * count))
        work, against = f"`audit` of {name}, {10 * count:,} rows", f"{few:.1f} s for {count:,}"
        rows.append(Row(work, f"{many:.1f} s", against, "12 times", many <= 12 * few))
    return rows


def piped(rounds: int, scale: float) -> list[Row]:
    count = int(1_000_000 * scale)
    rows = []
    for name, flow in (
        ("plain", flows.generated(count)),
        ("mixed", islice(flows.mixed(flows.generated(count)), count)),
    ):
        lines: list[str] = []

        def written(command: Command, lines: list[str] = lines) -> list[Event]:
            lines.append(encode_command(command))
            return []

        replay.through(written, flow)
        rate = count / _seconds("serve", lines, rounds)
        work = f"`serve` of {count:,} {name} commands on standard input"
        rows.append(Row(work, f"{rate:,.0f} commands/s", target="150,000", met=rate >= 150_000))
    return rows


def _seconds(command: str, lines: list[str], rounds: int, on_a_terminal: bool = False) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        path.write_text("\n".join(lines) + "\n")
        arguments = [*_MATCHPROOF, command, *([str(path)] if command == "audit" else [])]
        times = [_once(arguments, path, on_a_terminal)[0] for _ in range(min(rounds, _MOST_ROUNDS))]
    return median(times)


def _once(arguments: list[str], path: Path, on_a_terminal: bool = False) -> tuple[float, bytes]:
    """Seconds, and the end of what it printed."""
    reader, writer = pty.openpty() if on_a_terminal else os.pipe()
    with path.open() as stdin:
        child = subprocess.Popen(
            arguments, stdin=stdin, stdout=writer, stderr=writer, cwd=path.parent
        )
    os.close(writer)
    last = b""
    with suppress(OSError):  # a terminal ends with an error
        while data := os.read(reader, 2**20):
            last = last[-2000:] + data
    os.close(reader)
    _, status, used = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    has_ended = child.returncode in (0, 1) or b"no verdict" in last  # bad input exits 2 as well
    if not has_ended or b"Error" in last:
        sys.exit(f"{arguments[-2:]} failed:\n{last[-2000:].decode(errors='replace')}")
    return used.ru_utime + used.ru_stime, last


def _feed(count: int, jumps: int) -> Iterator[Message]:
    """Adds and deletes, with one row in 20 an execution, of the first order or of the next."""
    draw = random.Random(0)
    best: dict[bool, list[int]] = {True: [], False: []}
    deep: list[Message] = []
    for id in range(1, count + 1):
        time_ns, is_buy, luck = 34_200 * 10**9 + id * 20_000, draw.random() < 0.5, draw.random()
        top = 1_000_000 if is_buy else 1_000_100
        if luck < 0.1 and len(best[is_buy]) > 5:
            yield time_ns, 4, best[is_buy].pop(jumps), 100, top, is_buy
        elif luck < 0.1:
            best[is_buy].append(id)
            yield time_ns, 1, id, 100, top, is_buy
        elif draw.random() < len(deep) / 1000:
            yield time_ns, 3, *deep.pop(draw.randrange(len(deep)))[2:]
        else:
            back = (1 + int(draw.expovariate(1 / 10))) * (100 if is_buy else -100)
            deep.append((time_ns, 1, id, draw.choice((30, 100, 200)), top - back, is_buy))
            yield deep[-1]


def _lossy(feed: Iterable[Message]) -> Iterator[Message]:
    draw = random.Random(0)
    return (message for message in feed if draw.random() >= 0.01)


def _lobster(feed: Iterable[Message]) -> Iterator[str]:
    for ns, type, id, qty, limit, is_buy in feed:
        yield f"{ns // 10**9}.{ns % 10**9:09},{type},{id},{qty},{limit},{1 if is_buy else -1}"


def _pitch(feed: Iterable[Message], symbol: str = "ZVZZT") -> Iterator[str]:
    for ns, type, id, qty, limit, is_buy in feed:
        time, side = f"{ns // 10**6:08}", "B" if is_buy else "S"
        if type == 1:
            yield f"{time}A{id:012}{side}{qty:06}{symbol:<6}{limit:010}Y"
        else:
            yield f"{time}X{id:012}{qty:06}" if type == 3 else f"{time}E{id:012}{qty:06}{id:012}"


def _databento(feed: Iterable[Message]) -> Iterator[str]:
    yield (
        "ts_recv,ts_event,rtype,publisher_id,instrument_id,action,side,price,size,channel_id,"
        "order_id,flags,ts_in_delta,sequence,symbol"
    )
    for ns, type, id, qty, limit, is_buy in feed:
        time = f"2026-01-05T14:30:{ns // 10**9 % 60:02}.{ns % 10**9:09}Z"
        for action in {1: "A", 3: "C", 4: "TFC"}[type]:
            side = "B" if is_buy != (action == "T") else "A"
            terms = f"{action},{side},{limit // 10**4}.{limit % 10**4:04}00000,{qty},0,{id}"
            yield f"{time},{time},160,2,1108,{terms},130,165200,{id},ZVZZT"


def _as_json(table: Iterable[str]) -> Iterator[str]:
    for row in csv.DictReader(table):
        head = {name: int(row.pop(name)) for name in ("rtype", "publisher_id", "instrument_id")}
        numbers = {name: int(row[name]) for name in ("size", "channel_id", "flags", "sequence")}
        whole = {"hd": {"ts_event": row.pop("ts_event"), **head}, **row, **numbers}
        yield json.dumps(whole, separators=(",", ":"))


def _clears(count: int) -> Iterator[str]:
    for id in range(count):
        add = _pitch([(34_200 * 10**9, 1, id, 100, 1_000_000, True)], "KEPT" if id % 5 else "GONE")
        yield "34200000sGONE" if id % 10 == 9 else next(add)


def _late_adds(count: int) -> Iterator[str]:
    adds = [(10**9, 1, count - at, 100, 1_000_000, True) for at in range(count // 2)]
    fills = [(2 * 10**9 + at, 4, *add[2:]) for at, add in enumerate(reversed(adds))]
    return _lobster([*adds, *fills])


def _faulty_log(count: int) -> Iterator[str]:
    """In every hundredth row, the last event is logged with a share too many."""
    draw, engine, cent = random.Random(0), Engine(), price("0.01")
    yield encode_row(Start("edga"), [])
    is_due = False
    for row in range(2, count + 1):
        side, sign = draw.choice(((Side.BUY, 1), (Side.SELL, -1)))
        back = -1 if draw.random() < 0.1 else draw.randint(1, 50)
        command: Command = Order(str(row), side, 100, price("100") - sign * back * cent)
        command = Cancel(str(draw.randrange(row))) if draw.random() < 0.15 else command
        events, is_due = engine.apply(command), is_due or row % 100 == 0
        if is_due and isinstance(events[-1], Posted | Trade):
            events[-1], is_due = changed(events[-1], qty=events[-1].qty + 1), False
        yield encode_row(command, events)
