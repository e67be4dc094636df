"""Against real QuickFIX as the acceptor, which validates every message by its dictionary."""

import re
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from fix.driving import START, agree, agree_on_generated, buy, engine_at, sell
from fix.serving import needs_quickfix, quickfix
from formats.invoke import matchproof
from matchproof import InputError

pytestmark = needs_quickfix


def log_in(folder):
    return next(folder.glob("FIX*.messages.current.log"))


def test_the_acceptor_listens_on_loopback_alone(tmp_path):
    with quickfix(tmp_path) as url:
        sockets = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    port = f":{urlsplit(url).port:04X}"
    listening = [each[1] for each in sockets if each[1].endswith(port) and each[3] == "0A"]
    assert listening == ["0100007F" + port]


@pytest.mark.parametrize(
    ("dialect", "version", "lag", "barrier"),
    [
        ("plain", "4.2", 0, "test_request"),
        ("plain", "4.4", 0.002, "marker"),
        ("cboe", "4.2", 0, "test_request"),
        ("nyse", "4.2", 0, "test_request"),
    ],
)
def test_a_correct_engine_passes_and_so_does_its_log(tmp_path, dialect, version, lag, barrier):
    with quickfix(tmp_path, dialect=dialect, version=version, lag=lag) as url:
        with engine_at(url, dialect=dialect) as engine:
            agree_on_generated(engine, 300, dialect)
            assert engine.waiter.barrier == barrier
        rulebook = engine.default_rulebook
    log = log_in(tmp_path).read_text()
    assert "\x0135=3\x01" not in log and "\x0135=j\x01" not in log
    assert log.count("\x0135=A\x01") == log.count("\x0135=5\x01") == 2

    (tmp_path / "matchproof.toml").write_text(f'[fix]\ndialect = "{dialect}"\n')
    audit = matchproof("audit", log_in(tmp_path), "--rulebook", rulebook)
    assert audit.status == 0 and "not judged" not in audit.out, audit.out
    assert int(re.search(r"as the rules require +(\d+)", audit.out)[1]) > 30


def test_a_planted_fault_is_found_shrunk_and_replayed(tmp_path):
    with quickfix(tmp_path, traits=["replace_keeps_priority"], lag=0.001) as url:
        found = matchproof("conform", "--engine", url, "--features", "replace", "--commands", 600)
        scenario = next((tmp_path / "matchproof-findings").glob("*.scenario"))
        replayed = matchproof("run", scenario, "--engine", url)
    assert found.status == 1 and "replace_priority" in found.out
    assert len(re.findall(r"^(buy|sell|replace) ", scenario.read_text(), re.MULTILINE)) == 4
    assert "sent 35=G|" in found.out and "got  35=8|" in found.out
    assert replayed.status == 1 and "FAILED" in replayed.out


def test_sequence_numbers_that_are_not_reset_are_taken_up(tmp_path):
    with quickfix(tmp_path) as url:
        for table in ({}, {"next_sequence": 500}):
            for _ in range(2):
                with engine_at(url, reset=False, **table) as engine:
                    assert agree(engine, [START, buy("1"), sell("2")]) == 2
        for words, engine in {
            "refused the logon: it closed the connection": engine_at(url.replace("TESTER", "X")),
            r"refused a plain limit order: .* \(tag 9999\)": engine_at(url, tags={"9999": "X"}),
        }.items():
            with engine, pytest.raises(InputError, match=words):
                engine.apply(START)
    log = log_in(tmp_path).read_text()
    assert "MsgSeqNum too low" in log and "\x01123=Y\x01" in log
