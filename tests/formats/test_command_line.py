import json
import os
import pty
import resource
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import pytest

from formats.invoke import MATCHPROOF, matchproof
from matchproof_conformance.formats.text import MAX_LINE_LENGTH

STORED = Path(__file__).parent / "version_1"
SCENARIO, LOG = STORED / "everything.scenario", STORED / "everything.log"
ORDER = '{"type": "order", "id": "A", "side": "buy", "qty": 1, "price": "10"}\n'
BOOK = '{"type": "book"}\n'


def engine_that(answers):
    """An outside engine that runs this statement for each line."""
    program = f"import sys\nfor line in sys.stdin: {answers}; sys.stdout.flush()"
    return shlex.join([sys.executable, "-c", program])


def test_what_run_prints_is_a_scenario_and_its_json_is_a_log():
    printed = matchproof("run", SCENARIO).out
    assert matchproof("run", "-", stdin=printed).out == printed
    log = matchproof("run", SCENARIO, "--spec", "--json").out
    assert matchproof("audit", "-", stdin=log).status == 0


def test_json_commands_run_under_the_rulebook_given():
    rows = matchproof("run", "-", "--json", "--rulebook", "nyse", stdin=ORDER + BOOK).json_lines()
    assert rows[0]["command"] == {"type": "start", "rulebook": "nyse"}
    assert rows[2]["events"][0]["id"] == "A"


def test_an_unmet_expectation_exits_1_with_its_line():
    text = "buy A 1 10\nsell B 1 10\n> trade price=11\nstart nyse\n"
    result = matchproof("run", "-", stdin=text)
    assert result.status == 1
    assert "# FAILED <stdin>:2: sell B 1 10.00\n#   expected trade price=11.00\n" in result.out
    assert result.out.endswith("# 1 of 2 scenarios failed\n")
    as_log = matchproof("run", "-", "--json", stdin=text)
    assert (as_log.status, len(as_log.json_lines())) == (1, 4)
    assert "FAILED" in as_log.err


def test_explain_shows_clauses_and_the_ladder():
    text = "quote 10 10.05\nbuy A 100 10.02 hidden\nsell B 100 10.02 post_only\nsell C 50 10.01"
    lines = [
        line.strip() for line in matchproof("run", "-", "--explain", stdin=text).out.split("\n")
    ]
    assert "A:50 (hidden) | 10.02 | B:100" in lines
    assert "<away bid> | 10.00 |" in lines
    assert any(line.startswith("11.10(a)(4)(D)") and "SR-CboeEDGA" in line for line in lines)


def test_an_id_cannot_reach_the_terminal_as_a_control_sequence():
    out = matchproof("run", "-", "--explain", stdin='buy "\\u001b[2J[red]\\n" 1 10').out
    assert '"\\u001b[2J[red]\\n":1 |' in out
    assert "\x1b" not in out


def test_an_outside_engine_is_held_to_trades_only_if_asked():
    silent = engine_that("assert '\"book' not in line; print('{\"events\": []}')")
    text = "start edga #! exact\nbuy A 1 10\n> accepted\n> posted\nbook\n> resting id=A\n"
    result = matchproof("run", "-", "--engine", silent, "--compare", "trades", stdin=text)
    assert (result.status, "FAILED" in result.out) == (2, False)  # and silence earns no pass
    result = matchproof("run", "-", "--engine", silent, "--explain", stdin=text)
    assert result.status == 1
    assert "The spec differs" in result.out
    assert "crash: the engine exited" in result.out


@pytest.mark.parametrize(
    ("arguments", "stdin", "cause"),
    [
        (["run", "no such file"], "", "no such file: No such file"),
        (["run", STORED], "", "Is a directory"),
        (["run", "-"], "# nothing\n", "holds no command"),
        (["run", "-"], "\nbuy A 1 10 hiden", "<stdin>:2: unknown field"),
        (
            ["run", "-"],
            '{"type":"clock","time":2}\n{"type":"clock","time":1}',
            ":2: time runs back",
        ),
        (["run", "-", "--rulebook", "nyce"], "", "did you mean 'nyse'?"),
        (["run", "-", "--spec", "--engine", "x"], "", "not both"),
        (["run", "-", "--engine", "/no/such/engine"], "book", "did not start"),
    ],
)
def test_bad_input_exits_2(arguments, stdin, cause):
    result = matchproof(*arguments, stdin=stdin)
    assert result.status == 2
    assert cause in result.err


@pytest.mark.parametrize("how", [[], ["--spec"]])
def test_serve_answers_a_bad_line_with_an_error_and_changes_nothing(how):
    bad = [
        ORDER.replace('"A"', '"B", "time": 9, "hiden": true'),
        '{"type": "start", "rulebook": "nowhere"}\n',
        '{"type": "cancel", "id": "A", "time": 1}\n',
        "[" * 10**6 + "\n",
        " " * (MAX_LINE_LENGTH + 1) + '{"type": "cancel", "id": "A"}\n',
        "\x00\x01\n",
    ]
    good = ['{"type": "clock", "time": 5}\n\n', ORDER, '{"type": "book", "time": 5}']
    replies = matchproof("serve", *how, stdin="".join(good[:2] + bad + good[2:])).json_lines()
    assert [list(reply) for reply in replies[2:]] == [["error"]] * len(bad) + [["events"]]
    assert [event["id"] for event in replies[-1]["events"]] == ["A"]
    assert ("rules" in replies[-1]["events"][0]) == bool(how)


@pytest.mark.parametrize("garbage", [b"\xff\xfe", b"\xff\xfejunk", b"\0a\0b", b"%PDF", b"\x1f\x8b"])
def test_garbage_in_the_first_request_does_not_set_the_encoding(garbage):
    replies = matchproof("serve", stdin=garbage + b"\n" + BOOK.encode()).json_lines()
    assert [list(reply) for reply in replies] == [["error"], ["events"]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_serve_reads_a_saved_file_of_requests(encoding):
    assert matchproof("serve", stdin=BOOK.encode(encoding)).json_lines() == [{"events": []}]


def test_an_id_in_a_windows_code_page_is_read_and_stays_apart_from_its_utf_8():
    log = matchproof("run", "-", "--json", stdin=b"sell \xe9 100 10\nsell \xc3\xa9 100 10\n")
    assert [row["events"][-1]["type"] for row in log.json_lines()[1:]] == ["posted"] * 2
    assert matchproof("run", "-", stdin=log.out).status == 0
    request = ORDER.encode().replace(b'"A"', b'"\xe9"')
    assert matchproof("serve", stdin=request).json_lines()[0]["events"][0]["id"] == "\udce9"


def test_serve_answers_at_once_loads_nothing_heavy_and_ends_quietly_on_ctrl_c():
    arguments = [sys.executable, "-X", "importtime", "-m", "matchproof", "serve"]
    with subprocess.Popen(arguments, stdin=PIPE, stdout=PIPE, stderr=PIPE, bufsize=0) as server:
        for line in (b"?\n", BOOK.encode()):
            server.stdin.write(line)
            assert json.loads(server.stdout.readline())
        server.send_signal(signal.SIGINT)
        errors = server.stderr.read().decode()
    assert server.returncode == 130
    assert "Traceback" not in errors
    loaded = {line.rpartition("|")[2].strip() for line in errors.splitlines()}
    assert "json" in loaded
    assert not loaded & {"z3", "hypothesis", "rich", "click", "jinja2"}


@pytest.mark.parametrize("arguments", [["run", SCENARIO], ["audit", LOG], ["run", "--help"]])
def test_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    ended = subprocess.run([*MATCHPROOF, *arguments], stdout=writer, stderr=PIPE)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (141, b"")


def test_an_endless_line_is_refused_under_a_memory_cap():
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (400 * 2**20,) * 2)

    endless = [sys.executable, "-c", "while True: print('[' * 65536, end='')"]
    with subprocess.Popen(endless, stdout=PIPE, stderr=subprocess.DEVNULL) as source:
        ended = subprocess.run(
            [*MATCHPROOF, "audit", "-"], stdin=source.stdout, stderr=PIPE, preexec_fn=cap
        )
    assert ended.returncode == 2
    assert b"<stdin>:1: the line is longer than" in ended.stderr


def test_a_terminal_shows_progress():
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    ended = subprocess.run(
        [*MATCHPROOF, "audit", LOG], stdout=PIPE, stderr=terminal, env=environment
    )
    os.close(terminal)
    assert b"audit" in os.read(screen, 2**16)
    os.close(screen)
    assert b"\x1b" not in ended.stdout


def test_version_says_whether_the_engine_is_compiled():
    from matchproof_impl import is_compiled

    assert matchproof("--version").out.endswith("engine compiled\n") == is_compiled()
