"""Each guarantee is seen broken: in a log with a wrong answer, and in a spec short of a clause."""

import random
import re
from pathlib import Path

import pytest

from matchproof_invariants.outside import Monitor
from matchproof_invariants.outside.guarantees import GUARANTEES, Needs
from matchproof_messages import Book, Trade
from matchproof_messages.parameters import parameters_for
from matchproof_messages.state import State
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.form import amended
from matchproof_spec.rulebook.versions import rulebook_for
from matchproof_spec.step import step
from outside.runs import breaches, by_rulebook, of_any_venue, only, run_of

TRADES, EVENTS, RULEBOOK = range(3)  # the least that the monitor needs to see the breach
LEAST = {
    Needs.TRADES: TRADES,
    Needs.DISPLAYS: EVENTS,
    Needs.PARKING: EVENTS,
    Needs.RULEBOOK: RULEBOOK,
}
MARKET = "start edga; quote 10.00 10.05;"
FIRM = "start edga; user u mpid=X;"
STOP = "start price-time; buy S 100 10.05 stop=10.02;"
DATED = "start price-time; buy A 1 10 tif=gtd expire=5ns;"
OWNED = "start price-time; buy A 1 10 user=u; buy B 1 10 user=v;"
CALL = "start price-time; security call_phase; buy A 100 10.02; buy B 100 10.01; sell X 200 10;"
WRONG = {
    "no-locked-display": [
        (EVENTS, "start edga; buy A 100 10; sell B 100 10 > posted B 100 10 10"),
        (
            EVENTS,
            "start edga; buy A 1 10; sell B 1 11; book > resting A buy 1 10 10"
            " > resting B sell 1 11 10",
        ),
    ],
    "no-display-locks-away": [
        (EVENTS, f"{MARKET} buy A 100 10.05 > posted A 100 10.05 10.05"),
        (RULEBOOK, f"{MARKET} buy A 100 10.05 slide=adjust > posted A 100 10.05 10.04"),
    ],
    "no-trade-through": [
        (TRADES, f"{MARKET} sell A 100 10.06; buy B 100 10.06 > trade B A 100 10.06 B"),
        (TRADES, f"{MARKET} buy A 100 9.99; sell B 100 market > trade A B 100 9.99 B"),
        (
            TRADES,
            "start edga; quote 10.03 10.03; sell A 100 10.06;"
            " buy B 100 10.06 tif=ioc > trade B A 100 10.06 B",
        ),
    ],
    "crossed-market-collar": [
        (RULEBOOK, "start edga; sell A 1 11; quote 10.05 10.00; buy B 1 11 > trade B A 1 11 B"),
        (RULEBOOK, "start nyse; sell A 1 10.02; quote 10.01 10; buy B 1 11 > trade B A 1 10.02 B"),
    ],
    "whole-ticks": [
        (EVENTS, f"{MARKET} buy A 100 10.05 > posted A 100 10.05 10.0499"),
        (RULEBOOK, "start edga; sell A 1 10; buy B 1 11 > trade B A 1 10.003 B"),
    ],
    "short-sale-price-test": [
        (
            TRADES,
            "start price-time; security short_sale_test; buy A 100 10;"
            " sell S 100 10 short > trade A S 100 10 S",
        ),
        (
            EVENTS,
            f"{MARKET} security short_sale_test; sell S 100 10 short > posted S 100 10 10",
        ),
    ],
    "within-bands": [
        (TRADES, "start nyse; security upper_band=10; sell A 1 11; buy B 1 11 > trade B A 1 11 B"),
        (EVENTS, "start nyse; security lower_band=10; sell A 1 9 > posted A 1 9 9"),
    ],
    "no-trade-in-halt": [
        (TRADES, "start edga; sell A 1 10; security halted; buy B 1 10 > trade B A 1 10 B")
    ],
    "within-limits": [
        (TRADES, "start edga; sell A 100 10.01; buy B 100 10 > trade B A 100 10.01 B"),
        (
            TRADES,
            "start edga; sell X 1 9; buy Y 1 9; buy A 100 10; replace A price=9;"
            " sell B 100 10 > trade A B 100 10 B",
        ),
        (RULEBOOK, f"{MARKET} buy P 1 11 peg=midpoint; sell B 1 10.03 > trade P B 1 10.03 B"),
        (RULEBOOK, "start edga; buy A 100 10; replace A price=9 > replaced A 100 10"),
    ],
    "shares-conserved": [
        (
            RULEBOOK,
            "start edga replace_increase=reject; buy A 1 9; replace A qty=2"
            " > replaced A 2 9 > posted A 2 9 9",
        ),
        (TRADES, "start edga; sell A 100 10; buy B 200 10 > trade B A 200 10 B"),
        (TRADES, "start edga; sell A 100 10; cancel A; buy B 100 10 > trade B A 100 10 B"),
        (TRADES, "start edga; sell A 1 10; buy B 1 10; buy C 1 10 > trade C A 1 10 C"),
        (TRADES, "start edga; buy B 100 10 > trade B ghost 100 10 B"),
        (TRADES, "start edga; buy A 1 10; buy B 1 10 > trade B A 1 10 B"),
        (TRADES, "start edga; sell A 9 10; replace A qty=5; buy B 9 10 > trade B A 9 10 B"),
        (EVENTS, "start edga; buy A 100 10 > posted A 99 10 10"),
        (EVENTS, "start edga; buy A 1 9; buy B 1 9 >"),
        (EVENTS, "start edga; buy A 1 9; buy B 1 9; book > resting A buy 1 9 9"),
        (EVENTS, "start edga; buy A 1 9; cancel A > rejected A unknown_order"),
        (EVENTS, "start edga; buy A 100 10; replace A qty=50 > replaced A 100 10"),
        (EVENTS, f"{MARKET} buy A 1 10.05 route=ROUT; sell B 1 10.04 > trade A B 1 10.04 B"),
        (RULEBOOK, f"{MARKET} buy A 9 11 route=ROUT; route_report A 5 11 > posted A 9 10.05 10.04"),
    ],
    "all-or-nothing": [
        (
            TRADES,
            "start edga; sell A 50 10; buy B 100 10 tif=fok > trade B A 50 10 B"
            " > cancelled B 50 unfilled",
        ),
        (
            TRADES,
            "start edga; sell A 50 10; buy B 100 10 tif=ioc min_qty=60 > trade B A 50 10 B"
            " > cancelled B 50 unfilled",
        ),
        (RULEBOOK, "start edga; buy A 9 10 hidden min_qty=5; sell B 4 10 > trade A B 4 10 B"),
    ],
    "ioc-never-rests": [
        (EVENTS, "start edga; buy A 100 10 tif=ioc > posted A 100 10 10"),
        (TRADES, "start edga; buy A 1 10 tif=ioc >; sell B 1 10 > trade A B 1 10 B"),
    ],
    "no-self-trade": [
        (
            TRADES,
            f"{FIRM} sell A 1 10 user=u stp=newest; buy B 1 10 user=u stp=oldest"
            " > trade B A 1 10 B",
        )
    ],
    "hidden-never-displayed": [(EVENTS, "start edga; buy A 1 10 hidden > posted A 1 10 10")],
    "reserve-shares": [
        (EVENTS, "start edga; buy A 500 10 show=100; book > resting A buy 500 10 10 500"),
        (
            RULEBOOK,
            "start edga; buy A 500 10 show=100; sell B 100 10; book > resting A buy 400 10 10 0",
        ),
    ],
    "post-only-removes-by-rule": [
        (RULEBOOK, "start edga; sell A 1 10; buy B 1 10 post_only > trade B A 1 10 B"),
        (RULEBOOK, "start price-time; sell A 1 9; buy B 1 10 post_only > trade B A 1 9 B"),
        (RULEBOOK, "start edga; sell A 1 10; buy B 1 10 > trade B A 1 10 A"),
    ],
    "trades-follow-priority": [
        (
            TRADES,
            "start edga; sell A 1 10; sell B 1 11; buy C 1 11 > trade C B 1 11 C;"
            " buy D 1 11 > trade D A 1 10 D",
        ),
        (EVENTS, "start edga; sell A 1 10; sell B 1 11; buy C 1 11 > trade C B 1 11 C"),
        (RULEBOOK, "start edga; sell A 1 10; sell B 1 10; buy C 1 10 > trade C B 1 10 C"),
        (RULEBOOK, "start edga; sell A 1 10 hidden; sell B 1 10; buy C 1 10 > trade C A 1 10 C"),
        (
            EVENTS,
            "start edga remove_fee=0.01; sell A 100 10.04; sell D 100 10.05 discretion=0.01;"
            " buy P 100 10.05 post_only > trade P D 100 10.05 D",
        ),
    ],
    "priority-order": [
        (
            RULEBOOK,
            "start edga; buy A 1 9; buy B 1 9; book > resting B buy 1 9 9 > resting A buy 1 9 9",
        ),
        (RULEBOOK, "start edga; buy A 1 9; replace A qty=2 > replaced A 2 9"),
    ],
    "no-trade-at-locking-price": [
        (
            RULEBOOK,
            "start edga; buy A 1 10 hidden; sell B 1 10 post_only; sell C 1 10 > trade A C 1 10 C",
        )
    ],
    "marketable-order-trades": [
        (RULEBOOK, "start edga; sell A 1 10; buy B 1 10 tif=ioc > cancelled B 1 unfilled"),
        (RULEBOOK, "start edga; sell A 5 10; buy B 5 10 tif=fok > cancelled B 5 unfilled"),
        (RULEBOOK, "start edga; sell A 1 10; buy B 1 11 > trade B A 1 11 B"),
    ],
    "day-order-rests": [
        (RULEBOOK, "start edga; buy A 1 10 > cancelled A 1 unfilled"),
        (RULEBOOK, "start edga; buy A 1 10 > posted A 1 9.99 9.99"),
        (RULEBOOK, "start edga; buy A 1 10 > rejected A bad_price"),
        (RULEBOOK, f"{MARKET} buy A 1 10.02; quote 10 10.02 > cancelled A 1 would_lock"),
    ],
    "stop-waits-until-due": [
        (TRADES, f"{STOP} sell B 100 10.05 > trade S B 100 10.05 B"),
        (EVENTS, f"{STOP} security last_sale=10.01 > triggered S > posted S 100 10.05 10.05"),
        (EVENTS, f"{STOP} book > resting S buy 100 10.05 10.05"),
        (TRADES, "start bzx; buy A 1 10 tif=auction; sell B 1 10 > trade A B 1 10 B"),
        (TRADES, f"{STOP} sell B 1 10 tif=auction; auction > trade S B 1 10 -"),
        (
            RULEBOOK,
            "start edga; security last_sale=10; buy S 1 9 stop=10 > triggered S > posted S 1 9 9",
        ),
    ],
    "due-stop-is-released": [
        (EVENTS, f"{STOP} security last_sale=10.02 >"),
        (EVENTS, f"{STOP} security halted last_sale=10.02; security halted=false >"),
        (
            RULEBOOK,
            f"{STOP} buy T 1 9 stop=10.01; security last_sale=10.02 > triggered S"
            " > posted S 100 10.05 10.05 > triggered T > posted T 1 9 9",
        ),
    ],
    "expired-order-never-trades": [
        (TRADES, f"{DATED} sell B 1 10 time=5ns > trade A B 1 10 B"),
        (TRADES, f"{DATED} clock 5ns symbol=Z >; sell B 1 10 > trade A B 1 10 B"),
        (EVENTS, f"{DATED} book time=9ns > resting A buy 1 10 10"),
        (RULEBOOK, f"{DATED} clock 5ns >"),
    ],
    "mass-cancel-takes-what-it-names": [
        (TRADES, f"{OWNED} mass_cancel user=u >; sell C 1 10 > trade A C 1 10 C"),
        (EVENTS, f"{OWNED} mass_cancel user=u side=sell > cancelled A 1 user"),
        (EVENTS, f"{OWNED} mass_cancel user=u > cancelled A 1 user > cancelled B 1 user"),
        (RULEBOOK, f"{OWNED} mass_cancel user=u all_symbols symbol=Z >"),
    ],
    "restart-changes-nothing": [
        (TRADES, f"{CALL} restart > trade A X 100 10 X"),
        (
            EVENTS,
            f"{OWNED} book; restart; book > resting B buy 1 10 10 > resting A buy 1 10 10",
        ),
    ],
    "auction-one-price": [
        (TRADES, f"{CALL} auction > trade A X 100 10.01 - > trade B X 100 10 -"),
        (RULEBOOK, f"{CALL} security lower_band=10.01; auction > trade A X 100 10 -"),
        (
            RULEBOOK,
            "start bzx; buy A 1 10; sell B 1 10.02; buy C 2 12 tif=auction; sell D 1 12 tif=auction"
            "; auction > trade C B 1 12 - > trade C D 1 12 -",
        ),
    ],
    "auction-within-limits": [
        (TRADES, f"{CALL} auction > trade A X 100 10.02 - > trade B X 100 10.02 -"),
    ],
    "auction-most-volume": [
        (EVENTS, f"{CALL} auction > trade A X 100 10.02 -"),
        (EVENTS, f"{CALL} auction >"),
    ],
    "auction-priority": [
        (EVENTS, f"{CALL} buy C 100 10; auction > trade B X 100 10 - > trade C X 100 10 -"),
        (RULEBOOK, f"{CALL} buy C 100 10.01; auction > trade A X 100 10 - > trade C X 100 10 -"),
    ],
    "auction-leaves-no-trade": [(EVENTS, f"{CALL} auction > trade A X 100 10 -")],
}


def names(found):
    return {breach.guarantee for breach in found}


def test_every_guarantee_has_a_wrong_log():
    assert list(WRONG) == [each.name for each in GUARANTEES]
    for each in GUARANTEES:
        assert LEAST[each.needs] == min(needs for needs, _ in WRONG[each.name])


@pytest.mark.parametrize(
    ("name", "needs", "text"), [(name, *each) for name, logs in WRONG.items() for each in logs]
)
def test_a_wrong_answer_is_seen(name, needs, text):
    rows = run_of(text)
    assert name in names(by_rulebook(rows))
    assert (name in names(of_any_venue(rows))) == (needs <= EVENTS)
    assert (name in names(of_any_venue(only(rows, Trade)))) == (needs == TRADES)


@pytest.mark.parametrize(
    ("clause", "name", "text"),
    [
        ("no_trade_through", "no-trade-through", f"{MARKET} sell A 1 10.06; buy B 1 10.06"),
        ("display_price_sliding", "no-display-locks-away", f"{MARKET} buy A 1 10.06"),
        ("non_displayed", "hidden-never-displayed", "start nyse; buy A 1 10 hidden"),
        ("immediate_or_cancel", "ioc-never-rests", "start nyse; buy A 1 10 tif=ioc"),
        ("fill_in_full", "all-or-nothing", "start bzx; sell A 1 10; buy B 2 10 tif=fok"),
        ("reserve_reloads", "reserve-shares", "start bzx; sell A 9 10 show=2; buy B 2 10"),
        ("hidden_after_displayed", "priority-order", "start bzx; buy A 1 9 hidden; buy B 1 9"),
        ("rests_at_band", "within-bands", "start bzx; buy A 1 11; security upper_band=10"),
        ("incoming_order_removes", "marketable-order-trades", "start bzx; buy A 1 9; sell B 1 9"),
    ],
)
def test_a_spec_that_lacks_a_clause_is_caught(clause, name, text):
    commands = [*(command for command, _ in run_of(text)), Book()]
    rules = amended(rulebook_for(commands[0]), {CLAUSES[clause].function: ()})
    state, rows = State(), []
    for command in commands:
        state, events = step(rules, state, command)
        rows.append((command, events))
    assert name in names(by_rulebook(rows))


def test_a_breach_names_its_orders_and_prices():
    (breach,) = of_any_venue(run_of(WRONG["no-trade-through"][0][1]))
    assert breach.detail == "B and A traded at 10.06, through the away offer of 10.05."
    assert breach.ids == ("B", "A")


def test_any_jumble_of_events_is_answered_without_an_exception():
    rows = [row for logs in WRONG.values() for _, text in logs for row in run_of(text)]
    events, shuffle = [event for _, told in rows for event in told], random.Random(0)
    for monitor in (Monitor(), Monitor(parameters_for), Monitor(midway=True)):
        jumbled = [
            (
                command,
                shuffle.sample(told, len(told)) + shuffle.sample(events, shuffle.randrange(3)),
            )
            for _ in range(15)
            for command, told in shuffle.sample(rows, len(rows))
        ]
        assert all(breach.detail.isprintable() for breach in breaches(jumbled, monitor))


@pytest.mark.parametrize(
    ("text", "broken"),
    [
        ("security upper_band=10.02; buy M 100 market", []),
        ("security short_sale_test; sell M 100 market short hidden; replace M qty=200", []),
        (
            "security upper_band=10.02; buy M 100 market > cancelled M 100 unfilled",
            ["day-order-rests"],
        ),
        ("security upper_band=10.02; buy M 100 market > posted M 100 10 10", ["day-order-rests"]),
        ("security upper_band=10.05; buy M 100 market > posted M 100 10 10", ["ioc-never-rests"]),
    ],
)
def test_a_market_order_posts_on_cboe_only_where_it_is_due(text, broken):
    rows = run_of(f"start edga; quote 10.00 10.05; {text}")
    assert [each.guarantee for each in by_rulebook(rows)] == broken


def test_the_manual_lists_each_guarantee_under_what_it_needs():
    page = (Path(__file__).parents[2] / "docs/reference/monitor.md").read_text("utf-8")
    lists = [*re.findall(r"^\| .* \| (`.*)", page, re.M), page.split("## With a rulebook")[1]]
    for needs, listed in zip(Needs, lists, strict=True):
        due = {each.name for each in GUARANTEES if each.needs is needs}
        assert set(re.findall(r"`(\w+-[\w-]+)`", listed)) == due
