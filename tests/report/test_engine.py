"""A report about a user's engine, or about a rulebook with choices."""

import shlex
import sys
from hashlib import sha256
from pathlib import Path

import pytest

from formats.invoke import matchproof
from matchproof_conformance.conform.known import accept

ADAPTER = """
import sys
from matchproof import Engine, Trade
from matchproof_conformance.formats.jsonl import decode_command, encode_reply

engine = Engine()
for line in sys.stdin:
    events = engine.apply(decode_command(line))
    if "buyer-pays" in sys.argv and "ioc" in line:
        events = [
            Trade(e.buy, e.sell, e.qty, e.price + 10_000, e.remover) if type(e) is Trade else e
            for e in events
        ]
    print(encode_reply(events), flush=True)
"""


@pytest.fixture(autouse=True)
def project(quick):
    Path("adapter.py").write_text(ADAPTER)


def page(name):
    return Path("out", name).read_text("utf-8")


def test_with_settings_the_report_is_about_that_engine_and_says_what_it_was_made_from():
    Path("matchproof.toml").write_text(
        f"engine = '{shlex.quote(sys.executable)} adapter.py --token=s3cret -k s3cret'\n"
        "rulebook = 'price-time'  # s3cret\n"
        "features = ['cancel', 'post_only']\ncommands = 600\nseed = 3\n"
        "[choices]\npost_only_action = 'reject'\n"
    )
    assert matchproof("report", "--out", "out", "--jobs", 1).status == 0
    for text in (page("index.html"), page("print.html")):
        assert "No finding in the engine" in text and "600 commands" in text
        assert "price-time post_only_action=reject" in text
        assert "The features left out: " in text
        assert "matchproof report --out out --config matchproof.toml --seed 3" in text
        for name in ("adapter.py", "matchproof.toml"):
            assert sha256(Path(name).read_bytes()).hexdigest() in text
    assert "adapter.py --token=... -k ..." in page("index.html")
    assert not [each for each in Path("out").iterdir() if "s3cret" in page(each.name)]
    assert "in place of cancel" in page("rulebook-1.html")


def test_a_secret_that_a_dying_engine_repeats_is_masked():
    dies = ADAPTER.replace(
        "    events =", "    assert 'ioc' not in line, sys.argv\n    events =", 1
    )
    Path("adapter.py").write_text(dies)
    engine = f"{shlex.quote(sys.executable)} adapter.py --token=s3cret"
    search = ["--rulebook", "price-time", "--features", "ioc", "--commands", 300, "--jobs", 1]
    assert matchproof("report", "--out", "out", "--engine", engine, *search).status == 1
    assert "AssertionError" in page("index.html")
    assert not [each for each in Path("out").iterdir() if "s3cret" in page(each.name)]


def test_a_finding_fails_the_report_and_once_known_is_still_shown(monkeypatch):
    monkeypatch.setattr(accept, "SUITE_COMMANDS", 1000)
    engine = f"{shlex.quote(sys.executable)} adapter.py buyer-pays"
    search = ["--engine", engine, "--rulebook", "price-time", "--features", "cancel,ioc"]
    search += ["--compare", "trades", "--commands", 400]
    assert matchproof("report", "--out", "out", "--jobs", 1, *search).status == 1
    assert "1 finding</a> in the engine" in page("index.html")
    assert "start price-time" in page("print.html")

    assert matchproof("conform", *search, "--known", "known", "--accept").status == 0
    assert (
        matchproof("report", "--out", "out", "--jobs", 1, *search, "--known", "known").status == 0
    )
    assert "No new finding in the engine, beside " in page("index.html")
    assert "1 known finding" in page("print.html")
    assert "fail as accepted" in page("index.html")
