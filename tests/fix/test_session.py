"""The session layer, against an acceptor that loses, repeats and garbles messages."""

import socket
import time
from itertools import pairwise

import pytest

from fix.driving import START, agree, buy, engine_at, sell
from fix.serving import Mock, now, url_for, wire_form
from formats.invoke import matchproof
from matchproof import InputError
from matchproof_conformance.engines.connection import EngineFault, Fault

CROSS = [START, buy("1", 77), sell("2", 77)]
PASSWORD = "s3cret word"


def conform(mock, *more):
    arguments = ("--features", "ioc", "--commands", 60, "--timeout", 0.5, *more)
    return matchproof("conform", "--engine", mock.url, *arguments)


def test_heartbeats_and_test_requests_go_on_while_idle():
    with Mock() as mock, engine_at(mock.url, heartbeat=1) as engine:
        engine.apply(START)
        mock.send({35: "1", 112: "are you there"})
        deadline = time.monotonic() + 10
        while len(mock.of_type("0")) < 2 and time.monotonic() < deadline:
            time.sleep(0.05)
    assert [each.get(112) for each in mock.of_type("0")[:2]] == ["are you there", None]
    assert mock.received[-1][35] == "5"
    assert [int(each[34]) for each in mock.received] == [*range(1, len(mock.received) + 1)]


@pytest.mark.parametrize(("dialect", "is_open"), [("plain", True), ("cboe", False)])
def test_a_lost_report_is_asked_for_and_taken_in_its_place(dialect, is_open):
    class Losing(Mock):
        def send(self, fields):
            super().send(fields, lose=fields.get(38) == "77" and fields[150] == "0")

    with Losing(dialect=dialect) as mock, engine_at(mock.url, dialect=dialect) as engine:
        assert agree(engine, CROSS) == 2
    assert [each[16] == "0" for each in mock.of_type("2")] == [is_open, is_open]


def test_a_lost_order_is_sent_again_and_the_rest_is_filled():
    class Deaf(Mock):
        missed = None

        def take(self, message):
            if message.get(38) == "77" and 43 not in message:
                self.missed = message[34]
            elif self.missed and 43 not in message:
                self.send({35: "2", 7: self.missed, 16: "0"})
            else:
                self.missed = None
                super().take(message)

    with Deaf() as mock, engine_at(mock.url) as engine:
        assert agree(engine, CROSS) == 2
    first, again = (each for each in mock.of_type("D") if each[38] == "77" and each[54] == "1")
    assert (again[34], again[11], again[122]) == (first[34], first[11], first[52])
    assert all(int(each[36]) == int(each[34]) + 1 for each in mock.of_type("4"))
    assert len(mock.of_type("4")) == 2


def test_resent_reports_count_once():
    class Repeating(Mock):
        def answer(self, request):
            first = self.next_out
            super().answer(request)
            self.resend(first)
            self.send(self.sent[self.next_out - 1] | {34: self.next_out, 97: "Y"})

    with Repeating() as mock, engine_at(mock.url) as engine:
        assert agree(engine, CROSS) == 2


def test_messages_may_come_a_byte_at_a_time():
    class Dripping(Mock):
        def write(self, data):
            for byte in data:
                super().write(bytes([byte]))

    with Dripping() as mock, engine_at(mock.url) as engine:
        assert agree(engine, CROSS) == 2


@pytest.mark.parametrize("kind", ["3", "j"])
def test_a_session_or_business_reject_is_a_rejection(kind):
    class Refusing(Mock):
        def answer(self, request):
            if request[38] != "77":
                return super().answer(request)
            self.send({35: kind, 45: request[34], 58: "No"})

    with Refusing() as mock, engine_at(mock.url) as engine:
        engine.apply(START)
        assert [event.TYPE for event in engine.apply(buy("1", 77))] == ["rejected"]


def test_an_order_with_no_answer_is_a_hang():
    class Ignoring(Mock):
        def answer(self, request):
            if request[38] != "77":
                super().answer(request)

    with Ignoring() as mock, engine_at(mock.url, timeout=0.3) as engine:
        engine.apply(START)
        with pytest.raises(EngineFault) as raised:
            engine.apply(buy("1", 77))
        assert raised.value.fault is Fault.HANG
        assert agree(engine, [START, buy("1"), sell("2")]) == 2


@pytest.mark.parametrize(
    ("table", "tag"), [("", 96), ('version = "4.4"', 554), ('dialect = "nyse"', 554)]
)
def test_a_password_is_sent_and_never_printed(tmp_path, monkeypatch, table, tag):
    class Refusing(Mock):
        def log_on(self, message):
            self.venue.version = message[8][4:]
            self.send({35: "5", 58: f"Bad password {message[tag]}", tag: message[tag]})

    monkeypatch.setenv("MATCHPROOF_FIX_PASSWORD", PASSWORD)
    (tmp_path / "matchproof.toml").write_text(f"[fix]\n{table}\n")
    with Refusing() as mock:
        result = conform(mock)
    assert [each[tag] for each in mock.received] == [PASSWORD]
    assert result.status == 2 and PASSWORD not in result.out
    assert result.err.endswith("refused the logon: Bad password ***\n")
    assert result.err.count("\n") == 1


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (b"HTTP/1.1 400 Bad Request\r\n\r\n", "does not begin with BeginString"),
        (wire_form({35: "A", 34: 1})[:-4] + b"999\x01", "wrong CheckSum"),
        (wire_form({35: "A", 34: 1}).replace(b"9=10", b"9=9") + b"8=FIX", "wrong BodyLength"),
        (b"8=FIX.4.2\x019=99999999\x01", "longer than 65,536"),
        (wire_form({35: "A", "x": 1}), "tag=value"),
        (wire_form({35: "A"}), "without tag 34"),
        (b"", "no reply came within 0.5 s"),
    ],
)
def test_garbage_at_logon_is_one_line(reply, words):
    class Babbling(Mock):
        def log_on(self, message):
            self.write(reply)

    with Babbling() as mock:
        result = conform(mock)
    assert result.status == 2 and words in result.err and result.err.count("\n") == 1


def test_a_closed_port_is_one_line():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        result = matchproof("conform", "--engine", url_for(held.getsockname()[1]))
    assert result.status == 2 and result.err.endswith("Connection refused\n")


MISHAPS = {
    "closed the connection": Mock.hang_up,
    "logged out: Bye": lambda mock: mock.send({35: "5", 58: "Bye"}),
    "is not FIX": lambda mock: mock.write(b"Segmentation fault\n"),
    "MsgSeqNum (34) is 1": lambda mock: mock.write(wire_form({35: "0", 34: 1})),
}


@pytest.mark.parametrize("words", MISHAPS)
def test_a_mishap_that_no_order_causes_is_one_line(words):
    class Unlucky(Mock):
        def answer(self, request):
            is_the_moment = len(self.of_type("DFG")) == 12
            MISHAPS[words](self) if is_the_moment else super().answer(request)

    with Unlucky() as mock:
        result = conform(mock)
    assert result.status == 2 and words in result.err and result.err.count("\n") == 1


@pytest.mark.parametrize(
    ("words", "mishap"), [*[*MISHAPS.items()][::2], ("after that, cannot connect", Mock.stop)]
)
def test_a_mishap_that_an_order_causes_is_a_finding(words, mishap):
    class Brittle(Mock):
        def answer(self, request):
            mishap(self) if request.get(59) == "3" else super().answer(request)

    with Brittle() as mock:
        result = conform(mock)
    assert result.status == 1 and words in " ".join(result.out.split()), result
    assert "59=3" in result.out
    if mishap is not Mock.stop:
        assert result.out.count("sent 35=") == 1


def test_fixed_tags_go_where_they_belong_and_the_rate_is_kept():
    table = {"tags": {"1": "ACCT", "50": "DESK", "115": "MPID"}, "logon_tags": {"9001": 1}}
    with Mock(dialect="cboe") as mock:
        began = time.monotonic()
        with engine_at(mock.url, dialect="cboe", rate=50, **table) as engine:
            agree(engine, [*CROSS, buy("3")])
        assert time.monotonic() - began >= (len(mock.received) - 1) / 50
    assert all((each[50], each[57]) == ("DESK", "TEST") for each in mock.received)
    assert mock.received[0][9001] == "1" and 141 not in mock.received[0]
    for order in mock.of_type("D"):
        assert (order[1], order[9303], order[47]) == ("ACCT", "B", "A")
        assert all(a < b for a, b in pairwise(map([*order].index, (52, 115, 11))))
    assert {(each[115], 1 in each) for each in mock.of_type("F")} == {("MPID", False)}


def test_an_unset_password_variable_is_an_error():
    with Mock() as mock, pytest.raises(InputError, match="password_env"):
        engine_at(mock.url, password_env="MATCHPROOF_NO_SUCH_VARIABLE").apply(START)
    assert not mock.received


@pytest.mark.parametrize("dialect", ["plain", "cboe"])
@pytest.mark.parametrize("spoilt", [b"\x01150=0\x01", b"\x0135=0\x01"])
def test_a_bad_checksum_is_asked_for_again(dialect, spoilt):
    class Noisy(Mock):
        def write(self, data):
            is_hit = self.received[-1].get(38) == "77" or self.received[-2:][0].get(38) == "77"
            is_hit = is_hit and spoilt in data and b"\x0143=Y" not in data
            super().write(data[:-4] + b"999\x01" if is_hit else data)

    with Noisy(dialect=dialect) as mock, engine_at(mock.url, dialect=dialect) as engine:
        assert agree(engine, CROSS) == 2
        assert "wrong CheckSum" in " ".join(engine.notes())
    assert len(mock.of_type("A")) == 1 and mock.of_type("2")


@pytest.mark.parametrize(
    ("wrong", "words", "reason"),
    [
        ({56: "OTHER"}, "TargetCompID (56) is 'OTHER', not 'TESTER'", "9"),
        ({49: "OTHER"}, "SenderCompID (49) is 'OTHER', not 'VENUE'", "9"),
        ({52: "20010101-00:00:00"}, "SendingTime (52) is more than 120 seconds", "10"),
        ({52: "20011301-00:00:00"}, "which is no time", "6"),
        ({43: "Y"}, "OrigSendingTime (122) is missing", "1"),
        ({43: "Y", 122: "21000101-00:00:00.000"}, "OrigSendingTime (122) is later", "10"),
    ],
)
def test_a_wrong_header_is_rejected_and_is_a_finding(wrong, words, reason):
    class Careless(Mock):
        def send(self, fields):
            super().send(fields | wrong if fields.get(38) == "77" else fields)

    with Careless() as mock, engine_at(mock.url) as engine:
        engine.apply(START)
        with pytest.raises(EngineFault) as raised:
            engine.apply(buy("1", 77))
        assert raised.value.fault is Fault.MISREPORT and words in str(raised.value)
        assert agree(engine, [START, buy("1"), sell("2")]) == 2
    assert {each[373] for each in mock.of_type("3")} == {reason}


def test_a_lower_new_sequence_number_is_rejected():
    with Mock() as mock, engine_at(mock.url) as engine:
        engine.apply(START)
        mock.write(wire_form({35: "4", 49: "VENUE", 56: "TESTER", 34: 1, 52: now(), 36: 1}))
        with pytest.raises(EngineFault, match="NewSeqNo"):
            engine.apply(buy("1"))
        assert agree(engine, CROSS) == 2
    assert [(each[371], each[373]) for each in mock.of_type("3")] == [("36", "5")]
