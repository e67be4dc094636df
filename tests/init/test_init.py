"""What `init` learns of an engine, and what it takes for a fault."""

import pytest

from init.engines import profile_of
from matchproof import (
    Accepted,
    Book,
    Cancel,
    Cancelled,
    CancelReason,
    Order,
    Posted,
    Quote,
    Rejected,
    RejectReason,
    Replace,
    Side,
    Tif,
    User,
    price,
)
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.generate.features import EVERYTHING, ON_START
from matchproof_conformance.generate.scope import Scope
from matchproof_conformance.generate.usable import usable
from matchproof_conformance.init.profile import Claims
from matchproof_conformance.init.settings_file import SettingsFile
from matchproof_conformance.settings.file import load
from matchproof_conformance.settings.rulebooks import select
from matchproof_messages import changed


@pytest.mark.parametrize(
    "rules",
    [
        "price-time post_only_action=reject replace_priority=always_lost replace_qty=open"
        " stp_needs=incoming_marked tick=0.05 min_price=0.01 max_price=12345.65 max_qty=5000",
        "price-time post_only_action=step_back replace_priority=kept_at_same_price round_lot=1"
        " hidden_priority=time failed_fok=stp_cancels_stand stp_decrement=exception tick=0.005",
        "price-time post_only_action=improvement unchanged_replace=loses_priority min_price=25",
        "price-time stop_trigger=after_batch stop_release=by_time stop_on_entry=reject"
        " reserve_reload=at_zero replace_below_filled=reject replace_increase=reject"
        " auction_price=lowest",
        "price-time stop_trigger=any_trade stop_on_entry=park auction_price=reference",
        "edga hidden_mdo_priority=after_hidden unslide_time=renewed",
        "nyse locked_hidden=working_price post_only_action=fee_test",
    ],
)
def test_it_recovers_the_choices_and_the_file_reads_back(rules, tmp_path):
    profile = profile_of(rules)
    assert (profile.faults, profile.left_off, profile.never_together) == ([], {}, {})
    SettingsFile(tmp_path / "m.toml").write(profile, {"engine": 'an "engine" \\ \x7f'})
    settings = load(tmp_path / "m.toml")
    assert settings.one_rulebook(None, "").name == select(rules).name
    assert (settings.engine, settings.compare) == ('an "engine" \\ \x7f', "events")
    assert {"replace", "post_only", "unknown_orders", "invalid"} <= set(settings.features)


@pytest.mark.parametrize("rules", ["price-time", "edga@2024-10-31", "edgx", "bzx", "nyse"])
def test_every_feature_of_the_rulebook_has_a_question_but_those_of_start(rules):
    profile = profile_of(rules, named=rules)
    assert profile.faults == [] and profile.not_asked.keys() <= {*ON_START}
    assert profile.features.keys() | profile.not_asked.keys() >= usable(rules, Scope(EVERYTHING))


def on_orders(change):
    return lambda command, apply: apply(change(command) if isinstance(command, Order) else command)


def instead(test, reply):
    """An engine that gives `reply(command)` to some orders, and does nothing else with them."""
    return lambda c, apply: reply(c) if isinstance(c, Order) and test(c) else apply(c)


def rejection(order):
    return [Rejected(order.id, RejectReason.UNSUPPORTED)]


def crash(command):
    raise RuntimeError("boom")


@pytest.mark.parametrize("trades", [True, False])
def test_what_is_ignored_or_refused_is_left_off(trades):
    def bend(command, apply):
        if isinstance(command, Order):
            if command.show or (command.price is None and command.tif is Tif.IOC):
                return rejection(command)
            command = changed(command, min_qty=None)
        return [] if isinstance(command, Replace) and command.price else apply(command)

    profile = profile_of("price-time replace_qty=open", bend=bend, trades=trades)
    assert (profile.compare == "trades") == trades and profile.faults == []
    assert profile.selection.name == "price-time replace_qty=open"
    assert {"min_qty", "show", "replace_price"} == profile.left_off.keys()
    assert profile.not_asked["symbol_lot"] == "its questions need show"
    assert list(profile.never_together) == [("market", "ioc")]
    assert "replace_size" in profile.features


def sells_lose_priority(command, apply):
    """As `always_lost`, but on one side of the book."""
    if isinstance(command, Replace) and command.qty and not command.price:
        book = {each.id: each for each in apply(Book())}
        if command.id in book and book[command.id].side is Side.SELL:
            apply(changed(command, qty=command.qty + 1000))
    return apply(command)


def cancel_lies(command, apply):
    if isinstance(command, Cancel):
        return [Cancelled(command.id, 100, CancelReason.USER)]
    return apply(command)


def rejects_and_yet_rests(command, apply):
    events = apply(command)
    return rejection(command) if isinstance(command, Order) and command.hidden else events


def two_checks_missing(command, apply):
    if isinstance(command, Order):
        if command.qty == 0:
            return [Accepted(command.id)]
        if command.price is not None and command.price % 100:
            return apply(changed(command, price=command.price // 100 * 100))
    return apply(command)


def bids_wait_for_a_quote():
    """It keeps to the away quote on one side only."""
    ask = None

    def bend(command, apply):
        nonlocal ask
        ask = command.ask if isinstance(command, Quote) else ask
        if ask and isinstance(command, Order) and command.side is Side.BUY and command.price:
            command = changed(command, price=min(ask, command.price))
        return apply(command)

    return bend


def without(kind):
    return lambda command, apply: [each for each in apply(command) if type(each) is not kind]


def on(kind, reply):
    return lambda command, apply: reply(command) if isinstance(command, kind) else apply(command)


def is_market_fok(order):
    return order.price is None and order.tif is Tif.FOK


def is_off_cent_as_a_float(order):
    cents = (order.price or 0) / 1e6 * 100
    return order.price == price("10.01") or (cents >= 100 and cents != int(cents))


def wrapped(value, bits):
    return value and (value + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


FAULTS = {
    "a choice on one side": (sells_lose_priority, "replace_size"),
    "FOK as IOC": (on_orders(lambda o: changed(o, tif=Tif.IOC) if o.tif is Tif.FOK else o), "fok"),
    "an instruction on one side": (
        on_orders(lambda o: changed(o, post_only=o.post_only and o.side is Side.BUY)),
        "post_only",
    ),
    "a refusal on one side": (instead(lambda o: o.show and o.side is Side.BUY, rejection), "show"),
    "a size that wraps": (on_orders(lambda o: changed(o, qty=wrapped(o.qty, 16))), "order"),
    "a size lost from 2**16": (instead(lambda o: o.qty >= 2**16, rejection), "order"),
    "a price that wraps": (on_orders(lambda o: changed(o, price=wrapped(o.price, 32))), "order"),
    "large buys vanish": (
        instead(lambda o: o.qty > 5000 and o.side is Side.BUY, lambda o: []),
        "order",
    ),
    "a crash past a round size": (instead(lambda o: o.qty > 5000, crash), "order"),
    "a crash past the limit": (instead(lambda o: o.qty > 100_000_000, crash), "invalid"),
    "a tick tested as a float": (instead(is_off_cent_as_a_float, rejection), "order"),
    "a crash on an instruction": (instead(lambda o: o.tif is Tif.FOK, crash), "fok"),
    "a crash on a command": (on(Cancel, crash), "cancel"),
    "a crash on `user`": (on(User, crash), "user"),
    "a crash on a pair": (instead(is_market_fok, crash), "market"),
    "a pair that is ignored": (
        on_orders(lambda o: changed(o, tif=Tif.IOC) if is_market_fok(o) else o),
        "market",
    ),
    "a crash on every order": (on(Order, crash), "order"),
    "no answer to anything": (lambda command, apply: [], "order"),
}
FAULTS_IN_EVENTS = {
    "a cancel that lies": (cancel_lies, "cancel"),
    "a rejected order that rests": (rejects_and_yet_rests, "hidden"),
    "an order that vanishes": (instead(lambda o: o.tif is Tif.FOK, lambda o: []), "fok"),
    "two checks missing": (two_checks_missing, "invalid"),
    "no `posted`": (without(Posted), "order"),
    "no `accepted`": (without(Accepted), "order"),
    "an empty book": (on(Book, lambda command: []), "book"),
    "a crash on `book`": (on(Book, crash), "book"),
    "a quote kept on one side": (bids_wait_for_a_quote(), "quote"),
}


def assert_stays_a_fault(profile, feature):
    assert profile.selection.name == "price-time" and not profile.never_together
    assert any(feature in each.question.about for each in profile.faults)
    assert feature == "order" or feature in profile.features


@pytest.mark.parametrize("trades", [False, True])
@pytest.mark.parametrize("name", FAULTS)
def test_it_never_explains_a_fault_away(name, trades):
    bend, feature = FAULTS[name]
    profile = profile_of(bend=bend, trades=trades)
    assert_stays_a_fault(profile, feature)
    assert profile.left_off.keys() <= {"invalid", "none", "multiple"}


@pytest.mark.parametrize("name", FAULTS_IN_EVENTS)
def test_a_fault_in_the_events_does_not_narrow_the_comparison(name):
    bend, feature = FAULTS_IN_EVENTS[name]
    profile = profile_of(bend=bend)
    assert profile.compare == "events"
    assert_stays_a_fault(profile, feature)


def test_a_fault_that_shows_in_every_question_is_told_once():
    assert len(profile_of(bend=without(Posted)).faults) == 1


def test_what_a_failing_feature_hides_is_said_not_to_be_asked():
    profile = profile_of(bend=on(User, crash))
    assert [each.mismatch.fault for each in profile.faults] == [Fault.CRASH]
    assert profile.not_asked["newest"] == "its questions need user"


def test_a_claimed_feature_is_never_left_off():
    bend = instead(lambda order: order.hidden, rejection)
    profile = profile_of(bend=bend, claims=Claims(features=frozenset({"hidden", "tick"})))
    assert {"hidden", "tick"} <= profile.features.keys()
    assert [each.question.about for each in profile.faults] == [("hidden",)]
