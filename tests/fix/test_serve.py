"""`matchproof serve --fix`, as its clients meet it."""

import json
import socket
import subprocess
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

from fix.driving import agree_on_generated, engine_at
from fix.serving import needs_quickfix, now, served, wire_form
from formats.invoke import matchproof

_numbers = count()


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    settings = tmp_path_factory.mktemp("serve") / "matchproof.toml"
    settings.touch()
    with served("--config", settings) as venue:
        yield venue.port


def order(id, side="1", qty=100, price="10.00", symbol="A", more=()):
    return {
        35: "D",
        11: id,
        21: "1",
        55: symbol,
        54: side,
        38: str(qty),
        40: "2",
        44: price,
    } | dict(more)


class Client:
    """It shares no code with the venue. Its symbols are its own, unless it is given another's."""

    def __init__(self, port, name=None, logon=(), next_out=1, version="4.2"):
        self.name, self.next_out, self.version = name or f"C{next(_numbers)}", next_out, version
        self.socket, self._rest = socket.create_connection(("127.0.0.1", port), 20), b""
        self.logon = self.ask({35: "A", 98: 0, 108: 30} | dict(logon))

    def __del__(self):
        self.socket.close()

    def form(self, fields):
        header = {35: fields[35], 49: self.name, 56: "MATCHPROOF", 34: self.next_out, 52: now()}
        self.next_out += 1
        return wire_form(header | fields, self.version)

    def send(self, fields):
        self.socket.sendall(self.form(fields))

    def read(self):
        """None once the venue has hung up."""
        while (end := self._rest.find(b"\x0110=")) < 0 or len(self._rest) < end + 8:
            if not (data := self.socket.recv(65536)):
                return None
            self._rest += data
        text, self._rest = self._rest[:end].decode(), self._rest[end + 8 :]
        return {int(tag): v for tag, v in (each.split("=", 1) for each in text.split("\x01"))}

    def ask(self, fields):
        self.send(fields)
        return self.read()

    def is_served(self):
        return self.ask({35: "1", 112: "ping"}).get(112) == "ping"


def picked(message, *tags):
    return tuple(map(message.get, tags))


def test_two_firms_trade_and_neither_reaches_the_others_order(port):
    one, other = Client(port), Client(port, version="4.4")
    ack = one.ask(order("x", symbol=one.name))
    cancel = {35: "F", 11: "y", 41: "x", 37: ack[37]}
    assert picked(other.ask(cancel), 35, 102) == ("9", "1")
    assert other.ask(order("x", "2", 150, "9.99", one.name))[150] == "0"
    assert picked(other.read(), 150, 39, 31, 151, 851) == ("F", "1", "10.00", "50", "2")
    assert picked(one.read(), 150, 39, 32, 6, 851) == ("2", "2", "100", "10.00", None)
    assert picked(one.ask(cancel), 35, 102, 39) == ("9", "0", "2")
    assert one.is_served() and other.is_served()


@pytest.mark.parametrize("resets", [False, True])
def test_a_session_that_reconnects_gets_what_it_missed(port, resets):
    one, other = Client(port), Client(port)
    one.ask(order("x", symbol=one.name))
    assert one.ask({35: "5"})[35] == "5" and one.read() is None
    other.ask(order("y", "2", symbol=one.name))
    assert "expecting 4" in Client(port, one.name).logon[58]
    again = Client(port, one.name, {141: "Y"} if resets else {}, 1 if resets else 4)
    assert "logged on already" in Client(port, one.name, {141: "Y"}).logon[58]
    fill = again.read() if resets else again.ask({35: "2", 7: 4, 16: 4})
    assert picked(fill, 11, 150, 34, 43) == ("x", "2", *(("2", None) if resets else ("4", "Y")))
    assert again.is_served()


@pytest.mark.parametrize(
    ("fields", "reason", "ends"),
    [
        ({56: "OTHER"}, "9", True),
        ({52: "20010101-00:00:00"}, "10", True),
        ({43: "Y", 122: "21000101-00:00:00"}, "10", True),
        ({43: "Y"}, "1", False),
        ({55: ""}, "1", False),
        ({54: "x"}, "5", False),
        ({11: "x" * 65}, "5", False),
    ],
)
def test_a_malformed_request_gets_a_session_reject(port, fields, reason, ends):
    client = Client(port)
    assert picked(client.ask(order("x") | fields), 35, 45, 373) == ("3", "2", reason)
    assert (client.read()[35], client.read()) == ("5", None) if ends else client.is_served()


def test_the_other_session_cases(port):
    client = Client(port)
    client.socket.sendall(client.form(order("x"))[:-4] + b"999\x01")
    assert picked(client.ask({35: "0"}), 35, 7, 16) == ("2", "2", "0")
    resent = order("x", symbol=client.name) | {34: 2, 43: "Y", 122: now()}
    assert client.ask(resent)[150] == "0"
    client.next_out = 4
    assert picked(client.ask({35: "4", 36: 2}), 35, 371, 373) == ("3", "36", "5")
    client.next_out = 4
    assert picked(client.ask({35: "V"}), 35, 372, 380) == ("j", "V", "3")
    client.version = "4.4"
    assert "BeginString" in client.ask({35: "0"})[58] and client.read() is None
    assert "TargetCompID" in Client(port, logon={56: "OTHER"}).logon[58]
    assert "4.2 or FIX.4.4" in Client(port, version="4.0").logon[58]


def test_a_silent_client_is_asked_and_then_dropped(port):
    client = Client(port, logon={108: 1})
    kinds = [each[35] for each in iter(client.read, None)]
    assert "1" in kinds and kinds[-1] == "5"


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({7928: "N"}, "no 7928=N"),
        ({40: "3"}, "no 40=3"),
        ({99: "9"}, "no 99=9"),
        ({59: "6", 126: "tomorrow"}, "no time"),
        ({59: "6", 126: "20010101-00:00:00"}, "expired"),
        ({38: "1.5"}, "whole number"),
        ({38: "-1"}, "below zero"),
        ({44: ""}, "needs Price"),
        ({44: "10.001"}, "bad_price"),
    ],
)
def test_an_order_is_rejected_and_never_taken_for_another(port, more, words):
    report = Client(port).ask(order("x", more=more))
    assert picked(report, 150, 39) == ("8", "8") and words in report[58]


def test_a_replace_changes_only_size_and_price(port):
    client = Client(port)
    client.ask(first := order("x", symbol=client.name))
    for more in ({18: "6"}, {54: "2"}, {55: "B"}):
        assert client.ask(first | {35: "G", 11: "y", 41: "x"} | more)[35] == "9"
    assert client.ask(first | {35: "G", 11: "y", 41: "x", 38: "50", 59: "0"})[151] == "50"


def test_garbage_and_a_stalled_reader_cost_only_their_own_sessions(port):
    good, stalled = Client(port), Client(port)
    for garbage in (b"GET / HTTP/1.1\r\n\r\n", b"8=FIX.4.2\x019=999999\x01", b"\xff" * 999):
        (bad := Client(port)).socket.sendall(garbage)
        assert bad.read()[35] == "5" and bad.read() is None
    is_dropped = True
    with suppress(ConnectionError):
        for _ in range(40_000):  # 160 MB, which the venue would have to hold
            stalled.send({35: "1", 112: "x" * 3900})
        is_dropped = False
    assert is_dropped and good.is_served()


def test_facts_come_on_standard_input_and_the_log_passes_an_audit(tmp_path):
    with served("--rulebook", "edga", "--dialect", "cboe", "--log", "day.jsonl") as venue:

        def tell(**command):
            print(json.dumps(command), file=venue.stdin, flush=True)
            return json.loads(venue.stdout.readline())

        one, other = Client(venue.port), Client(venue.port)
        assert tell(type="quote", symbol="A", bid="10.00", ask="10.04") == {"events": []}
        assert "error" in tell(type="start", rulebook="nyse")
        one.ask(order("peg", price="11.00", more={40: "P", 18: "M"}))
        other.ask(order("y", "2"))
        assert picked(one.read(), 31, 9730) == ("10.02", "A") and other.read()[9730] == "R"
        # One member's two MPIDs, and then two trading groups.
        for mark, kind in (("NF", "4"), ("NM", "2"), ("NMA", "4")):
            one.ask(order(f"b{mark}", symbol=mark, more={115: "AAAA", 7928: mark}))
            one.ask(order(f"s{mark}", "2", symbol=mark, more={115: "BBBB", 7928: mark}))
            assert one.read()[150] == kind and (kind == "4" or one.read())
        one.ask(order("away", price="10.04", more={9303: "R", 9400: "ROUT"}))
        one.send({35: "F", 11: "back", 41: "away"})
        assert one.is_served()  # the cancel waits for the shares
        tell(type="clock", time=10**9)
        tell(type="order", symbol="NF", id="house", side="sell", qty=40, price="10.00")
        assert picked(one.read(), 11, 32) == ("bNF", "40")
        venue.stdin.close()
        assert one.is_served()
    assert "closing" in one.read()[58]
    assert matchproof("audit", "day.jsonl").status == 0


def test_a_nyse_logon_sets_the_sessions_self_trade_prevention():
    with served("--dialect", "nyse") as venue:
        client = Client(venue.port, logon={95: 3, 96: "00N"})
        client.ask(order("x"))
        client.ask(order("y", "2"))
        assert picked(client.read(), 11, 150) == ("y", "4")
        client.ask(order("z", "2", more={7928: "T"}))
        assert client.read()[9483] == client.read()[9483]


@pytest.mark.parametrize(("dialect", "options"), [("plain", ["--spec"]), ("cboe", [])])
def test_the_tester_finds_nothing_in_two_sessions(dialect, options):
    with (
        served("--dialect", dialect, *options) as venue,
        engine_at(venue.url, dialect=dialect, second_sender="OTHER") as engine,
    ):
        agree_on_generated(engine, 300, dialect)


def test_a_users_dialect_serves_both_ends(tmp_path):
    (tmp_path / "mine.toml").write_text(
        'rows = [{ order = { post_only = true }, tags = { 9001 = "Y" } }]\n'
        'amounts = [{ name = "show", tag = 9002 }]\n'
    )
    (tmp_path / "matchproof.toml").write_text('[fix]\ndialect = "mine.toml"\n')
    with served() as venue:
        assert Client(venue.port).ask(order("x", more={9001: "Y", 59: "3"}))[150] == "8"
        options = "--features", "post_only,show", "--commands", 300
        assert matchproof("conform", "--engine", venue.url, *options).status == 0


def test_a_port_in_use_is_one_line(port):
    result = matchproof("serve", "--fix", port)
    assert result.status == 2 and result.err.endswith(f"{port}: Address already in use\n")
    assert "needs --fix" in matchproof("serve", "--rulebook", "nyse").err


@needs_quickfix
@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_quickfix_takes_every_kind_of_report(port, tmp_path, version):
    first = order("a", symbol=version)
    requests = [
        (first, 1),
        (first, 1),
        (first | {35: "G", 11: "b", 41: "a", 38: "300"}, 1),
        (order("c", "2", symbol=version), 3),
        ({35: "F", 11: "d", 41: "b", 55: version, 54: "1"}, 1),
        ({35: "F", 11: "e", 41: "b", 55: version, 54: "1"}, 1),
        (order("f", symbol=version, more={59: "3"}), 2),
        ({35: "H", 11: "f", 55: version, 54: "1"}, 1),
        (order("g", symbol=version, more={40: "4", 99: "10.00", 59: "3"}), 3),
        (order("h", symbol=version, more={40: "4", 99: "11.00"}), 1),
        *[({35: "q", 11: "i", 530: "7"}, 2)] * (version == "4.4"),
    ]
    given = {"port": port, "folder": str(tmp_path), "version": version, "requests": requests}
    program = [sys.executable, Path(__file__).with_name("initiator.py"), json.dumps(given)]
    lines = subprocess.run(program, capture_output=True, text=True, check=True, timeout=60).stdout
    heard = [each.get("150", each["35"]) for each in map(json.loads, lines.splitlines())]
    assert "".join(heard) == ("0850214904j0D40" if version == "4.2" else "0850FF4904j0D40r4")
