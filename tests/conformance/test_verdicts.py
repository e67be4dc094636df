"""A pass is earned by what the engine really did."""

import json
import os
import shlex
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from conformance.moody import in_process, moody, program
from conformance.running import PLAIN_BOOK, eventually, flawed, is_gone, written
from formats.invoke import MATCHPROOF, matchproof
from matchproof import Engine, HiddenPriority, assert_conforms
from matchproof_messages import changed

pytestmark = pytest.mark.usefixtures("elsewhere")


def conform(engine, *options, commands=1000):
    return matchproof("conform", "--engine", engine, "--commands", commands, *options)


def replay_line(text):
    return shlex.split(next(line for line in text.splitlines() if "Replay:" in line))[2:]


def junit():
    return ElementTree.parse("junit.xml").getroot().attrib


@pytest.mark.parametrize(
    ("habit", "options", "words"),
    [
        ("nothing", "--compare guarantees", "the engine made 0 trades"),
        ("reject", "--compare guarantees", "the engine made 0 trades"),
        ("nothing", "--commands 1 --compare trades --features cancel", "too few to pass"),
        ("sound", "--commands 150", "too few to pass"),
        ("rejects_ioc", "--compare guarantees --features ioc", "ioc could not be tested"),
        ("sound", "--features midpoint", "midpoint could not be tested"),
        ("sound", "--features min_qty", "also name hidden"),
    ],
)
def test_too_little_tested_is_no_verdict(habit, options, words):
    result = conform(in_process(habit), *options.split(), "--junit", "junit.xml")
    assert (result.status, words in result.err) == (2, True), result
    assert "No divergence" not in result.out and "No breach" not in result.out
    assert junit()["errors"] == "1"


def test_assert_conforms_gives_no_pass_for_too_little():
    with pytest.raises(AssertionError, match="No verdict: the engine made 0 trades"):
        assert_conforms(moody("nothing"), compare="guarantees", commands=500)


@pytest.mark.parametrize(
    ("habit", "options"),
    [
        ("halt_ignored", "--rulebook edga"),
        ("stp_off", "--features cancel,stp"),
        ("crash_on_reserve", ""),
        ("crash_on_short", ""),
        ("exits", "--features cancel"),
    ],
)
def test_what_is_named_or_left_unsaid_is_sent(habit, options):
    result = conform(in_process(habit), *options.split(), commands=300)
    assert result.status == 1
    assert matchproof(*replay_line(result.out)).status == 1


@pytest.mark.parametrize("features", [[], ["--features", "all"], ["--features", "stp,security"]])
def test_a_sound_engine_passes_on_price_time(features):
    result = conform(in_process("sound"), *features, commands=3000)
    assert (result.status, "Compared events on price-time" in result.out) == (0, True), result


@pytest.mark.parametrize(("habit", "length", "jobs"), [("exit_bad", 0, 1), ("leaks_hidden", 1, 2)])
def test_an_error_at_the_end_of_input_fails(habit, length, jobs):
    result = conform(program(habit), "--features", "hidden", "--jobs", jobs, commands=300)
    assert (result.status, "heap-use-after-free" in result.out) == (1, True)
    assert [len(case) for case in written("matchproof-findings")] == [length]
    assert matchproof(*replay_line(result.out)).status == 1


def test_an_engine_that_does_not_repeat_itself_is_said_to():
    engine = moody("flaky")
    engine.luck.seed(0)
    with pytest.raises(AssertionError, match="Does not repeat itself") as raised:
        assert_conforms(engine, features="cancel", commands=3000)
    assert "earlier case" not in str(raised.value)
    assert len(written("matchproof-findings")) == 1


def test_a_draft_that_changes_no_answer_is_no_pass():
    Path("rare.py").write_text(
        "from matchproof import RejectReason\nfrom matchproof.rules import Draft, clause\n"
        '@clause("1")\ndef no_hidden(order, application):\n    """No order is hidden."""\n'
        "    return RejectReason.UNSUPPORTED if order.hidden else None\n"
        'RULEBOOK = Draft("price-time").add(no_hidden, to="order_checks")\n'
    )
    result = conform(in_process("sound"), "--rulebook", "rare.py", "--features", "", commands=300)
    assert (result.status, "rare.py changed no expected answer" in result.err) == (2, True)


def test_what_the_settings_give_is_named_and_what_is_overridden_does_not_run():
    Path("trap.py").write_text("open('sprung', 'w')")
    Path("matchproof.toml").write_text(
        'engine = "touch sprung"\nrulebook = "trap.py"\nfeatures = ["cancel"]\nseed = 4'
    )
    result = conform(in_process("hidden_shown"), "--rulebook", "bzx", "--features", "hidden")
    assert result.out.startswith("From matchproof.toml: seed = 4\n")
    assert matchproof(*replay_line(result.out)).status == 1
    assert not Path("sprung").exists()
    named = matchproof("conform", "--junit", "junit.xml")
    assert 'engine = "touch sprung", rulebook = "trap.py"' in named.out
    assert (named.status, junit()["errors"]) == (2, "1")


def test_a_finding_that_no_longer_fails_is_stale_and_one_that_does_is_sent_again():
    assert conform(in_process("large_ioc_rests"), "--features", "ioc", commands=5000).status == 1
    assert conform(in_process("large_ioc_rests"), "--features", "ioc", commands=1).status == 1
    result = conform(in_process("sound"), "--features", "ioc")
    assert (result.status, "Stale: matchproof-findings/" in result.out) == (0, True)


def test_sigterm_keeps_the_findings_and_writes_junit():
    options = ["--engine", flawed("ignores_cancel"), "--seconds", "600", "--junit", "junit.xml"]
    with subprocess.Popen([*MATCHPROOF, "conform", *PLAIN_BOOK, *options]) as search:
        eventually(lambda: written("matchproof-findings"))
        search.terminate()
        assert search.wait(60) == 1
    assert junit()["failures"] == "1"


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_an_engine_ends_with_its_parent(stop, status):
    pids = Path("pids")
    options = ["--engine", flawed("hang", pids), "--timeout", "500", "--junit", "junit.xml"]
    with subprocess.Popen([*MATCHPROOF, "conform", *PLAIN_BOOK, *options]) as search:
        eventually(lambda: pids.exists() and len(pids.read_text().split()) == 2)
        search.send_signal(stop)
        assert search.wait(60) == status
    eventually(lambda: all(is_gone(int(pid)) for pid in pids.read_text().split()), 20)
    assert stop == signal.SIGKILL or junit()["errors"] == "1"


def test_a_python_engine_is_found_in_the_working_directory_and_its_exception_is_shown():
    Path("own_book.py").write_text(
        "from matchproof import Engine\n"
        "class Book:\n"
        "    def __init__(self):\n        self.inner = Engine()\n"
        "    def apply(self, command):\n"
        "        print('chatter')\n"
        "        return {}[command.id] if command.TYPE == 'cancel' else self.inner.apply(command)\n"
    )
    result = conform("py:own_book:Book", "--features", "cancel", commands=300)
    assert result.status == 1
    assert f'File "{os.getcwd()}/own_book.py", line 7, in apply' in result.out
    logged = matchproof("run", "-", "--json", "--engine", "py:own_book:Book", stdin="buy 1 1 10")
    assert [json.loads(line)["command"]["type"] for line in logged.out.splitlines()] == [
        "start",
        "order",
    ]
    with pytest.raises(AssertionError, match="Crashed on a cancel") as raised:
        assert_conforms("py:own_book:Book", features="cancel", commands=300)
    assert isinstance(raised.value.__cause__, KeyError)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("py:book", "py:MODULE:CLASS"),
        ("py:no_such_module:Book", "No module named 'no_such_module'"),
        ("py:json:Book", "has no attribute 'Book'"),
        ("py:builtins:str", "no method `apply`"),
    ],
)
def test_a_python_engine_that_cannot_be_made_is_bad_set_up(name, words):
    result = conform(name)
    assert (result.status, words in result.err) == (2, True)


def test_advice_names_the_file_in_use_and_no_file_hides_its_engine():
    class HiddenByTime(Engine):
        def apply(self, command):
            is_start = command.TYPE == "start"
            time = HiddenPriority.TIME
            return super().apply(changed(command, hidden_priority=time) if is_start else command)

    Path("pyproject.toml").write_text(f'[tool.matchproof]\nengine = "{in_process("nothing")}"')
    with pytest.raises(AssertionError, match=r"\[tool.matchproof.choices\] in\s+pyproject.toml"):
        assert_conforms(HiddenByTime, features="hidden", commands=300)
    Path("matchproof.toml").write_text('[choices]\nhidden_priority = "time"')
    for arguments in (["conform"], ["run", "-"]):
        result = matchproof(*arguments, stdin="buy A 1 10")
        assert (result.status, "hides the one" in result.err) == (2, True)
