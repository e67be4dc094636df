"""What `init` learns of an engine, and the file that it writes."""

import json
import shlex
import sys
import tomllib
from pathlib import Path

import pytest

from formats.invoke import matchproof
from init.engines import profile_of
from matchproof import Book, Order, Rejected, RejectReason, Replace, Side, Tif
from matchproof_conformance.init.text import settings_text, summary_lines
from matchproof_conformance.settings.file import load
from matchproof_conformance.settings.rulebooks import select
from matchproof_messages import changed

SMALL_BOOK = Path(__file__).with_name("small_book.py")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "rules",
    [
        "price-time post_only_action=reject replace_priority=always_lost replace_qty=open"
        " stp_needs=incoming_marked tick=0.05 min_price=0.01 max_price=12345.65 max_qty=5000",
        "price-time post_only_action=step_back replace_priority=kept_at_same_price round_lot=1"
        " hidden_priority=time failed_fok=stp_cancels_stand stp_decrement=exception tick=0.005",
        "price-time post_only_action=improvement unchanged_replace=loses_priority min_price=25",
        "edga hidden_mdo_priority=with_hidden unslide_time=renewed",
        "nyse locked_hidden=working_price post_only_action=fee_test",
    ],
)
def test_it_recovers_the_choices_and_the_file_reads_back(rules):
    profile = profile_of(rules)
    assert (profile.faults, profile.left_off, profile.never_together) == ([], {}, {})
    text = settings_text(profile, 'an "engine" \\ \x7f', profile.selection.start.rulebook, {})
    Path("matchproof.toml").write_text(text)
    settings = load()
    assert settings.one_rulebook(None, "").name == select(rules).name
    assert (settings.engine, settings.compare) == ('an "engine" \\ \x7f', "events")
    assert {"replace", "post_only", "unknown_orders", "invalid"} <= set(settings.features)
    assert all("  # " in line for line in text.splitlines() if line and line[0] not in "#]")


def on_orders(change):
    return lambda command, apply: apply(change(command) if isinstance(command, Order) else command)


def test_trades_are_enough_and_what_is_ignored_or_refused_is_left_off():
    def bend(command, apply):
        if isinstance(command, Order):
            if command.show or (command.price is None and command.tif is Tif.IOC):
                return [Rejected(command.id, RejectReason.UNSUPPORTED)]
            command = changed(command, min_qty=None)
        return [] if isinstance(command, Replace) and command.price else apply(command)

    profile = profile_of("price-time replace_qty=open", bend=bend, trades=True)
    assert profile.trades_only and profile.faults == []
    assert profile.selection.name == "price-time replace_qty=open"
    assert {"min_qty", "show", "replace_price"} == profile.left_off.keys()
    assert list(profile.never_together) == [("market", "ioc")]
    assert "replace_size" in profile.features


def sells_lose_priority(command, apply):
    """As `always_lost`, but on one side of the book."""
    if isinstance(command, Replace) and command.qty and not command.price:
        book = {each.id: each for each in apply(Book())}
        if command.id in book and book[command.id].side is Side.SELL:
            apply(changed(command, qty=command.qty + 1000))
    return apply(command)


@pytest.mark.parametrize(
    ("bend", "feature"),
    [
        (sells_lose_priority, "replace_size"),
        (on_orders(lambda o: changed(o, tif=Tif.IOC) if o.tif is Tif.FOK else o), "fok"),
        (
            on_orders(lambda o: changed(o, post_only=o.post_only and o.side is Side.BUY)),
            "post_only",
        ),
        (on_orders(lambda o: changed(o, qty=(o.qty + 2**15) % 2**16 - 2**15)), "order"),
        (on_orders(lambda o: changed(o, qty=0) if o.qty >= 2**16 else o), "order"),
        (
            on_orders(lambda o: changed(o, price=o.price and (o.price + 2**31) % 2**32 - 2**31)),
            "order",
        ),
    ],
)
def test_it_never_explains_a_fault_away(bend, feature):
    profile = profile_of(bend=bend)
    assert profile.selection.name == "price-time"
    assert profile.left_off.keys() <= {"invalid"} and not profile.never_together
    assert any(feature in each.features for each in profile.faults)
    assert any(line.startswith("Likely fault 1") for line in summary_lines(profile))


def small_book(*how):
    return shlex.join([sys.executable, "-S", str(SMALL_BOOK), *how])


@pytest.mark.parametrize("how", ["silence", "crash", "nothing", "chatter", "edga_only"])
def test_a_small_adapter_gets_settings_that_pass(how):
    status, out, _ = matchproof("init", "--engine", small_book(how))
    assert status == 0 and "Likely fault" not in out
    settings = load()
    assert settings.compare == "trades"
    assert settings.rulebook == ("edga" if how == "edga_only" else "price-time",)
    assert "cancel" in settings.features
    assert {"ioc", "market", "replace", "quote", "invalid"}.isdisjoint(settings.features)
    assert matchproof("conform", "--commands", 300).status == 0


def test_it_overwrites_only_by_force_and_keeps_what_it_does_not_learn():
    mine = 'seed = 7\nfeatures = ["hidden"]\n[fix]\nsymbols = ["A", "B"]\n'
    Path("matchproof.toml").write_text(mine)
    status, _, err = matchproof("init", "--engine", small_book("error"))
    assert status == 2 and "--force" in err
    assert Path("matchproof.toml").read_text() == mine
    assert matchproof("init", "--engine", small_book("error"), "--force").status == 0
    written = tomllib.loads(Path("matchproof.toml").read_text())
    assert (written["seed"], written["fix"]) == (7, {"symbols": ["A", "B"]})
    assert "hidden" not in written["features"]


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        (json.dumps({"error": "no"}), "must answer `start` with no events"),
        ("hello", "cannot be read"),
    ],
)
def test_an_engine_that_cannot_be_questioned_gets_no_file(reply, error):
    engine = shlex.join([sys.executable, "-Suc", f"for _ in open(0): print({reply!r})"])
    status, _, err = matchproof("init", "--engine", engine)
    assert status == 2 and error in err
    assert not Path("matchproof.toml").exists()
