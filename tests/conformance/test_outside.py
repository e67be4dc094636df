import json
import shlex
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from conformance.running import HERE, PLAIN_BOOK, eventually, flawed, is_gone, written
from formats.invoke import MATCHPROOF, matchproof
from matchproof import Cancel, InputError, Order, Side, Start, price
from matchproof_conformance.engines import outside
from matchproof_conformance.formats.compare import Compare

ADAPTER = HERE.parents[1] / "examples" / "liquibook_adapter.py"


def conform(engine, folder, *more):
    options = (*PLAIN_BOOK, "--commands", 500, "--out", folder, *more)
    return matchproof("conform", "--engine", engine, *options)


def replay_line(result):
    line = next(line for line in result.out.splitlines() if "Replay:" in line)
    return shlex.split(line)[2:]


@pytest.mark.parametrize("flaw", ["none", "chatty", "one_line_a_read"])
def test_a_sound_engine_that_reports_only_trades_passes(flaw, tmp_path):
    result = conform(flawed(flaw), tmp_path)
    assert result.status == 0
    assert "No divergence in 500 commands" in result.out
    assert written(tmp_path) == []


def test_our_own_engine_passes_over_the_protocol(tmp_path):
    engine = shlex.join([*MATCHPROOF, "serve"])
    assert (
        matchproof("conform", "--engine", engine, "--commands", 600, "--out", tmp_path).status == 0
    )


def test_an_order_that_slides_past_the_highest_price_can_be_read_back(tmp_path):
    top = "1000000000.00"
    (tmp_path / "top.scenario").write_text(
        f"start edga\nquote {top} {top}\nsell A 100 {top}\n> posted displayed=1000000000.01\n"
    )
    serve = shlex.join([*MATCHPROOF, "serve"])
    logged = matchproof("run", tmp_path / "top.scenario", "--engine", serve, "--json")
    (tmp_path / "top.jsonl").write_text(logged.out)
    assert (logged.status, matchproof("audit", tmp_path / "top.jsonl").status) == (0, 2)


def test_liquibook_conforms_on_what_it_knows(tmp_path):
    engine = shlex.join([sys.executable, str(ADAPTER)])
    options = ("--engine", engine, "--compare", "trades", "--commands", 2000, "--out", tmp_path)
    assert matchproof("conform", *options, "--features", "cancel,ioc").status == 0
    assert matchproof("conform", *options, "--features", "hidden").status == 1


def test_trades_alone_expose_a_wrong_book(tmp_path):
    result = conform(flawed("ignores_cancel"), tmp_path)
    assert result.status == 1
    ((first, cancel, second),) = written(tmp_path)
    assert (type(first), cancel, type(second)) == (Order, Cancel("1"), Order)
    assert "It breaks the guarantee shares-conserved" in result.out
    replay = replay_line(result)
    assert matchproof(*replay).status == 1
    assert (
        matchproof(
            *[
                word.replace("ignores_cancel", "none") if "flawed.py" in word else word
                for word in replay
            ]
        ).status
        == 0
    )
    assert matchproof("run", replay[1]).status == 0


@pytest.mark.parametrize(
    ("flaw", "words"),
    [
        ("crash", "exited with status 1"),
        ("trace", "panic: no such order"),
        ("garble", "not UTF-8"),
        ("refuse", "no cancels here"),
        ("endless", "longer than"),
    ],
)
def test_a_bad_reply_is_a_shrunk_finding(flaw, words, tmp_path):
    result = conform(flawed(flaw), tmp_path, "--junit", tmp_path / "junit.xml")
    assert result.status == 1
    assert words in result.out
    assert "\x1b" not in result.out
    assert [[c.TYPE for c in case] for case in written(tmp_path)] == [["order", "cancel"]]
    assert matchproof(*replay_line(result)).status == 1
    suite = ElementTree.parse(tmp_path / "junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("1", "1")
    assert words in suite.find("testcase/failure").text


def test_a_hang_is_shrunk_and_leaves_no_process(tmp_path):
    pids = tmp_path / "pids"
    result = conform(flawed("hang", pids), tmp_path, "--timeout", 2)
    assert result.status == 1
    assert "no reply came within 2 s" in result.out
    assert [len(case) for case in written(tmp_path)] == [2]
    eventually(lambda: all(is_gone(int(pid)) for pid in pids.read_text().split()), 10)


@pytest.mark.parametrize(("stop", "jobs"), [(signal.SIGHUP, 1), (signal.SIGINT, 2)])
def test_a_stopped_search_leaves_no_process(stop, jobs, tmp_path):
    pids = tmp_path / "pids"
    options = ["--engine", flawed("hang", pids), "--timeout", "500", "--jobs", str(jobs)]
    with subprocess.Popen([*MATCHPROOF, "conform", *PLAIN_BOOK, *options], cwd=tmp_path) as search:
        eventually(lambda: pids.exists() and len(pids.read_text().split()) == 2 * jobs)
        search.send_signal(stop)
        assert search.wait(60) == 128 + stop
    eventually(lambda: all(is_gone(int(pid)) for pid in pids.read_text().split()), 10)


def test_state_that_outlives_a_start_gives_a_finding_that_replays(tmp_path):
    result = conform(flawed("keeps_book"), tmp_path)
    assert result.status == 1
    (case,) = written(tmp_path)
    assert [command.TYPE for command in case] == ["order", "start", "order"]
    assert matchproof(*replay_line(result)).status == 1


@pytest.mark.parametrize(
    ("engine", "words"),
    [
        ("no-such-engine", "No such file"),
        (shlex.join([sys.executable, "-c", "raise SystemExit('no licence')"]), "no licence"),
        ("'unclosed", "cannot read"),
        (" ", "empty"),
    ],
)
def test_an_engine_that_cannot_start_is_bad_set_up(engine, words, tmp_path):
    result = conform(engine, tmp_path)
    assert (result.status, result.out) == (2, "")
    assert words in result.err


def test_an_engine_that_never_answers_did_not_start(monkeypatch):
    monkeypatch.setattr(outside, "LAUNCH_SECONDS", 0.1)
    silent = shlex.join([sys.executable, "-c", "import sys; sys.stdin.read()"])
    with outside.OutsideEngine(silent, 0.1) as engine, pytest.raises(InputError, match="flush"):
        engine.apply(Start("edga"))


def test_exported_logs_hold_the_specs_answers(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert matchproof("conform", "--export", tmp_path, "--commands", 300).status == 0
    (log,) = tmp_path.glob("*.jsonl")
    rows = [json.loads(line) for line in log.read_text().splitlines()]
    assert {"start", "order", "quote", "book"} <= {row["command"]["type"] for row in rows}
    assert matchproof("audit", log).status == 0
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--features", "hiden"), "did you mean 'hidden'?"),
        (("--rulebook", "edgz"), "unknown rulebook"),
        (("--seconds", "nan"), "--seconds"),
        (("--timeout", "0"), "--timeout"),
        (("--known", "no-such-folder"), "a folder of findings"),
        (("--out", __file__), "Not a directory"),
        (("--export", "logs", "--engine", "x"), "--export"),
        (("--jobs", "2", "--scheduler", "x"), "not both"),
    ],
)
def test_bad_options_are_refused(options, words):
    result = matchproof("conform", *options)
    assert result.status == 2
    assert words in result.err


def test_a_case_longer_than_every_pipe_does_not_deadlock():
    sides = (Side.BUY, Side.SELL)
    orders = [Order(str(n), sides[n % 2], 100, price(10)) for n in range(4000)]
    with outside.OutsideEngine(flawed("chatty"), 30, compare=Compare.TRADES) as engine:
        engine.send([Start("edga"), *orders])
        assert [len(engine.receive()) for _ in range(4001)] == [0, *[0, 1] * 2000]


@pytest.mark.slow
def test_the_clock_starts_at_the_first_reply(tmp_path):
    options = (*PLAIN_BOOK, "--seconds", 1, "--out", tmp_path)
    result = matchproof("conform", "--engine", flawed("late"), *options)
    assert result.status == 1
    assert "Missed a trade" in result.out


def test_too_little_compared_is_no_pass(tmp_path):
    options = (*PLAIN_BOOK, "--seconds", 0.01, "--junit", tmp_path / "junit.xml")
    result = matchproof("conform", "--engine", flawed("slow"), *options)
    assert result.status == 2
    assert "too few to pass" in result.err
    assert "No divergence" not in result.out
    assert ElementTree.parse(tmp_path / "junit.xml").getroot().get("errors") == "1"


def test_the_settings_file_is_the_whole_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "matchproof.toml").write_text(
        f"engine = {json.dumps(flawed('ignores_cancel'))}\n"
        'rulebook = "price-time"\ncompare = "trades"\nfeatures = ["cancel"]\ncommands = 400\n'
        '[choices]\ntick = "0.05"\n'
    )
    result = matchproof("conform")
    assert result.status == 1
    assert "  start price-time tick=0.05\n" in result.out
    assert "No divergence in 400 commands" in matchproof("conform", "--features", "").out
