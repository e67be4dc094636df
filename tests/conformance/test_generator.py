"""What is generated, and what never is."""

import pickle
from collections import Counter
from itertools import islice
from zlib import crc32

import pytest

from conformance.large_faults import FLAWS, Flaw, flaws_found
from conformance.running import first_mismatch
from matchproof import (
    Engine,
    InputError,
    Order,
    PostOnlyAction,
    Quote,
    Rejected,
    Replace,
    ReplaceIncrease,
    Spec,
    Start,
    StopOnEntry,
    Trade,
    price,
)
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.conform.export import recording
from matchproof_conformance.conform.shard import Shard
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.jsonl import (
    command_json,
    decode_row,
    encode_command,
    encode_row,
)
from matchproof_conformance.generate import features as named
from matchproof_conformance.generate.cases import cases, deep_case, deep_size, generated_case
from matchproof_conformance.generate.draws import Seeded
from matchproof_conformance.generate.features import EVERYTHING, features_named, stranded
from matchproof_conformance.generate.plans.large import ODD_IDS
from matchproof_conformance.generate.scope import Scope, scope_for
from matchproof_conformance.generate.usable import usable
from matchproof_conformance.generate.usage import features_tested, features_used, is_within, uses
from matchproof_conformance.settings.search import Settings
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.rulebook.versions import is_modelled, rulebook_for

PLAIN = {"start", "rulebook", "order", "id", "side", "qty", "price"}


def drawn(scope, *rulebooks, count=100):
    return list(islice(cases(scope, rulebooks or ["edga"], 0, 0, Engine(), sweeps=True), count))


def commands_in(some, kind=object):
    return [each for case in some for each in case.commands if isinstance(each, kind)]


def reasons_in(some):
    answers = [events for case in some for events in case.answers]
    return {each.reason for events in answers for each in events if isinstance(each, Rejected)}


def words_in(commands):
    """Their types, fields and instructions' values, as they go over the wire."""
    words = set()
    for command in commands:
        fields = command_json(command)
        words |= {fields.pop("type"), *fields}
        valued = ("tif", "peg", "slide", "route", "stp", "stp_level")
        words |= {fields[name] for name in valued if name in fields}
        words |= {f"{name}=false" for name, value in fields.items() if value is False}
        words |= {"market"} if isinstance(command, Order) and command.price is None else set()
    return words


@pytest.mark.parametrize(
    ("features", "words"),
    [
        ("", ""),
        ("cancel,ioc", "cancel tif ioc"),
        ("replace, HIDDEN", "replace hidden"),
        ("tif,market", "tif ioc fok market"),
        ("quote,peg=midpoint,min_qty", "quote bid ask peg midpoint min_qty"),
        ("peg", "peg midpoint midpoint_alt mdo primary market"),
        ("peg=market,primary", "peg market primary"),
        ("qdp,clock", "peg mdo qdp clock time"),
        ("ROUT,post_away,route_report", "route ROUT post_away route_report quote bid ask"),
        ("oldest", "user name mpid stp oldest"),
        ("symbols,round_lot,none", "symbol round_lot slide none"),
        ("iceberg,short_exempt", "show short_exempt"),
        ("bands", "security lower_band upper_band"),
        ("swap,offset,affiliate", ""),
        ("stop,last_sale", "stop security last_sale"),
        ("gtd,restart", "tif gtd expire time restart"),
        ("mass_cancel", "mass_cancel user name mpid"),
        ("auction,call_phase,last_sale", ""),
    ],
)
def test_an_engine_is_sent_all_that_is_named_and_nothing_else(features, words):
    some = drawn(scope_for(features, outside=True), count=50)
    assert words_in(commands_in(some)) == PLAIN | set(words.split())
    assert not reasons_in(some)
    for case in some:
        ids = [order.id for order in commands_in([case], Order)]
        assert len(set(ids)) == len(ids)


def test_a_stored_name_for_several_features_never_comes_to_mean_more():
    stored = {
        "tif": "day ioc fok",
        "slide": "once multiple lock_only none",
        "security": "symbol_lot symbol_tick short_sale_test bands halts",
        "peg": "midpoint midpoint_alt mdo primary market_peg",
        "replace": "replace_size replace_price",
        "route": "ROUT DIRC ROBB ROCO RMPT RMPL",
        "super_aggressive": "always odd_lot",
        "stp": "newest oldest both smallest decrement",
        "stp_level": "mpid member group sponsored affiliate multiple_access beneficial_owner",
    }
    assert {name: " ".join(named.meaning_of(name)) for name in stored} == stored


@pytest.mark.parametrize(
    ("features", "varied"),
    [
        ("choices,replace,show", "replace_priority replace_qty unchanged_replace"),
        ("choices,stop", "stop_trigger stop_release stop_on_entry"),
        ("choices,auction", "auction_price"),
        ("house_rules,replace,show", "reserve_reload replace_below_filled replace_increase"),
    ],
)
def test_only_the_choices_about_what_is_named_are_varied(features, varied):
    starts = commands_in(drawn(scope_for(features, outside=True), "price-time", count=25), Start)
    assert words_in(starts) == {"start", "rulebook", *varied.split()}


@pytest.mark.parametrize(
    ("choice", "features", "reason"),
    [
        ({"stop_on_entry": StopOnEntry.REJECT}, "stop", "bad_price"),
        ({"replace_increase": ReplaceIncrease.REJECT}, "replace", "bad_qty"),
    ],
)
def test_a_rejection_that_a_choice_asks_for_is_tested_without_invalid(choice, features, reason):
    scope = scope_for(features, outside=True, choices=choice)
    some = drawn(scope, "price-time", count=25)
    assert reasons_in(some) == {reason}
    assert all(is_within(scope, case.commands, case.answers) for case in some)


def test_with_no_features_named_everything_is_sent():
    assert scope_for(None, outside=True).features == EVERYTHING


@pytest.mark.parametrize(
    ("rulebook", "features", "expected"),
    [
        ("price-time", "peg,cancel,hidden", "cancel hidden"),
        ("price-time", "oldest,invalid", "oldest user invalid"),
        ("edga", "qdp,swap,offset", "qdp mdo offset"),
        ("edga", "ROUT,RMPT,route_report", "ROUT route_report quote"),
        ("edga", "route_report,affiliate,unknown_orders", "quote"),
    ],
)
def test_the_spec_says_which_features_can_be_used(rulebook, features, expected):
    assert usable(rulebook, scope_for(features, outside=True)) == set(expected.split())


@pytest.mark.parametrize("rulebook", ["price-time", "nyse", "edga@2024-10-31"])
def test_a_short_run_uses_all_that_can_be_used_and_nothing_else(rulebook):
    choose, names = Seeded(rulebook), sorted({*EVERYTHING, *named.GROUPS} - {"all"})
    for seed in range(12):
        scope = scope_for(choose.several(names, 10) if seed else None, outside=True)
        assert used_within(1_000 if seed else 2_000, scope, rulebook) == usable(rulebook, scope)


def test_features_that_never_meet_are_each_used_in_a_short_run():
    apart = [["replace", "post_only"], ["bands", "hidden"], ["short_sale_test", "short"]]
    scope = scope_for("replace,post_only,hidden,security", outside=True, never_together=apart)
    assert "short_sale_test" not in usable("price-time", scope)
    assert used_within(1_000, scope, "price-time") >= usable("price-time", scope)


def used_within(commands, scope, rulebook):
    """It stops early once every usable feature has been used."""
    used = set()
    for case in cases(scope, [rulebook], 0, 0, Engine()):
        assert is_within(scope, case.commands, case.answers)
        used |= features_tested(case.commands[: commands + 1], case.answers[: commands + 1])
        commands -= len(case.commands) - 1
        if commands <= 0 or used >= usable(rulebook, scope):
            return used


def test_what_start_declares_is_not_a_feature_to_use():
    declared = {"post_only_action": PostOnlyAction.REJECT, "max_qty": 250}
    selection = Selection(Start("price-time", **declared))
    assert usable(selection, scope_for("choices,max_qty,tick", outside=True)) == {"tick"}


def test_every_feature_is_used_and_no_outside_engine_gets_what_is_not_modelled():
    scope = scope_for("all", outside=True)
    some = drawn(scope, "edga@2024-10-31", "edga", "nyse", "price-time", count=600)
    used = sum((uses(case.commands, case.answers) for case in some), Counter())
    assert set(used) == EVERYTHING - named.PLAIN
    assert "unsupported" in reasons_in(some)
    for case in some[3::4]:
        for row in zip(case.commands, case.answers, strict=True):
            assert decode_row(encode_row(*row)) == row
    for case in some:
        rules = rulebook_for(case.commands[0])
        assert all(is_modelled(rules, order) for order in commands_in([case], Order))
    ours = drawn(Scope(), "price-time")
    assert not all(is_within(scope, case.commands, case.answers) for case in ours)


def test_a_dropped_command_leaves_no_trace():
    """Without `invalid` some drafts are dropped, after they have moved the model's clock."""
    scope = Scope().without("invalid", "unknown_orders", *named.CHOOSING)
    some = drawn(scope, "edga", "nyse", count=150)
    assert reasons_in(some) <= {"halted", "would_lock"}
    for case in some:
        assert list(map(Engine().apply, case.commands)) == case.answers
        assert is_within(scope, case.commands, case.answers)


def test_the_spec_and_the_engine_draw_the_same_cases():
    by_spec = list(islice(cases(Scope(), ["edga"], 0, 0, Spec(), sweeps=True), 15))
    assert by_spec == drawn(Scope(), count=15)
    assert first_mismatch(by_spec[-1].commands) is None


@pytest.mark.parametrize(
    ("features", "reasons"),
    [
        ("invalid,cancel", {"duplicate_id", "unknown_order", "bad_qty", "bad_price"}),
        ("unknown_orders,cancel", {"unknown_order"}),
    ],
)
def test_invalid_commands_keep_to_the_named_fields(features, reasons):
    some = drawn(scope_for(features, outside=True))
    assert words_in(commands_in(some)) == PLAIN | {"cancel"}
    assert reasons_in(some) == reasons


def test_replaces_may_be_of_size_alone():
    replaces = commands_in(drawn(scope_for("replace_size,invalid", outside=True)), Replace)
    assert replaces and all(each.price is None for each in replaces)


def test_generation_keeps_to_what_is_declared():
    declared = {
        "post_only_action": PostOnlyAction.REJECT,
        "tick": price("0.05"),
        "min_price": price("1"),
        "max_price": price("500"),
        "max_qty": 250,
    }
    apart = [["market", "fok"], ["stp", "hidden"], ["replace", "post_only"]]
    scope = scope_for("all", outside=True, never_together=apart, choices=declared)
    scope = pickle.loads(pickle.dumps(scope.without("invalid", "symbol_tick")))
    some = drawn(scope, "price-time", count=200)
    orders = commands_in(some, Order)
    assert all(start.replace_priority is None for start in commands_in(some, Start))
    assert all(is_within(scope, case.commands, case.answers) for case in some)
    assert reasons_in(some) == {"would_lock", "halted", "unknown_order"}
    prices = {order.price for order in orders} - {None}
    assert (min(prices), max(prices), max(each.qty for each in orders)) == (10**6, 500 * 10**6, 250)
    assert not [each for each in orders if each.price is None and each.tif == "fok"]
    assert not [each for each in orders if each.stp and each.hidden]
    assert {"market", "fok", "stp", "hidden", "replace", "post_only"} <= words_in(commands_in(some))
    assert not [case for case in some if {"replace", "post_only"} <= words_in(case.commands)]


def test_an_impossible_scope_is_refused():
    with pytest.raises(InputError, match="two or more"):
        scope_for(outside=True, never_together=[["fok"]])
    narrow = {"min_price": price("1.001"), "max_price": price("1.002")}
    with pytest.raises(InputError, match="is a whole tick"):
        drawn(scope_for("", outside=True, choices=narrow))


def test_a_search_can_be_steered_away_from_a_finding():
    together = {"replace_size", "hidden"}
    scope = scope_for("replace_size,hidden,cancel", outside=True)
    free, steered = (
        [features_used(case.commands, case.answers) for case in drawn(each, count=200)]
        for each in (scope, scope.avoiding(together))
    )
    assert any(together <= used for used in free)
    assert not any(together <= used for used in steered)
    assert together <= set().union(*steered)


def test_a_few_features_still_make_a_busy_book():
    some = drawn(scope_for("cancel,replace,ioc,post_only", outside=True), "price-time")
    idle = [case for case in some if Trade not in {type(e) for each in case.answers for e in each}]
    assert len(idle) < 3


def test_shrinking_and_export_keep_to_the_features_too():
    seen = []

    class ForgetsTrades(Engine):
        def apply(self, command):
            events = super().apply(command)
            seen.append((command, events))
            return [each for each in events if len(events) < 4 or not isinstance(each, Trade)]

    scope = scope_for("cancel", outside=True)
    settings = Settings(ForgetsTrades, ("edga",), scope, compare=Compare.TRADES)
    assert campaign(settings, commands=2000, most_failures=1).findings
    seen += recording(settings, Shard(0, 300))
    assert words_in(command for command, _ in seen) == PLAIN | {"cancel"}
    assert not [event for _, events in seen for event in events if isinstance(event, Rejected)]


def test_a_feature_that_needs_another_is_pointed_out():
    assert list(stranded(features_named("qdp,offset,swap"))) == ["swap"]
    assert stranded(EVERYTHING) == {}


def test_a_seed_decides_the_case():
    first, again, other = (generated_case(Seeded(seed), "edga") for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("rulebook", "checksum"), [("price-time", 0xB10D5A6B), ("edga", 0xCD1C0F6B)]
)
def test_a_seed_draws_what_it_drew_in_the_last_release(rulebook, checksum):
    """Change these only with a change that is meant to draw other commands."""
    lines = map(encode_command, commands_in(drawn(Scope(), rulebook)))
    assert crc32("".join(lines).encode()) == checksum


def test_awkward_markets_are_common():
    some = drawn(Scope(), count=150)
    quotes = commands_in(some, Quote)
    both = [each for each in quotes if each.bid and each.ask]
    orders = [each for each in commands_in(some, Order) if each.price]
    for kind, among in (
        ([each for each in quotes if not (each.bid and each.ask)], quotes),
        ([each for each in both if each.bid == each.ask], quotes),
        ([each for each in both if each.bid > each.ask], quotes),
        ([each for each in both if each.bid < price(1) <= each.ask], quotes),
        ([each for each in orders if each.price < price(1)], orders),
        ([each for each in orders if each.price > price(20)], orders),
        ([each for each in orders if each.qty < 100], orders),
    ):
        assert len(kind) > len(among) / 50


def test_no_two_odd_ids_are_the_same():
    assert {len({id_of(n) for n in range(1, 2001)}) for id_of in ODD_IDS} == {2000}


@pytest.mark.parametrize("number", range(5))
def test_a_deep_case_keeps_to_its_scope_and_size(number):
    features = "cancel,hidden,time,replace,stop,gtd,mass_cancel,restart,auction"
    scope = scope_for(features, outside=True, choices={"max_qty": 25_000})
    case = deep_case(scope, ["bzx"], 0, number, Engine())
    assert 0.9 * deep_size(number) < len(case.commands) < deep_size(number)
    assert is_within(scope, case.commands, case.answers)


def test_faults_that_need_large_values_are_found():
    """The script in `large_faults.py` goes on to those that need the longest cases."""
    sound = Flaw()
    flaws = [each for each in FLAWS if (each.rulebook, each.features) == (sound.rulebook, "")]
    flaws = [each for each in flaws if "sequence" not in each.name]
    assert set(flaws_found([sound, *flaws], most=45_000)) == set(flaws)
