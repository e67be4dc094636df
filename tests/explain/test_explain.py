import re
import subprocess
from itertools import islice
from pathlib import Path

import pytest

from formats.invoke import MATCHPROOF, matchproof
from matchproof_conformance.explain.sides import for_a_sell, in_full
from matchproof_conformance.explain.text import Explainer
from matchproof_conformance.formats.words import event_text
from matchproof_conformance.generate.cases import cases
from matchproof_conformance.generate.scope import Scope
from matchproof_messages.parameters import VERSIONS
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.runner import Spec

MARKET = "start edga; quote 10.00 10.05;"
LOCKED = f"{MARKET} buy A 100 10.02 hidden; sell B 100 10.02 post_only;"


def last_command(text):
    """What is printed for it, with each clause's words on one line."""
    *_, last = commands = [each.strip() for each in text.split(";")]
    out = matchproof("run", "-", "--explain", stdin="\n".join(commands)).out
    out = out[out.rindex("\n" + " ".join(last.split()[:2])) :]
    return re.sub(r"\n {8}(?=\S)(?!.* \| )", " ", out)


def clauses_under(event, text):
    block = re.search(rf"^> {event}.*\n((?:    \S.*\n)*)", last_command(text), re.M)[1]
    return re.findall(r"(\w+) \[(?:filed|documented|assumed)", block)


@pytest.mark.parametrize(
    ("text", "event", "clause"),
    [
        (f"{LOCKED} sell C 50 10.01", "trade", "half_tick_price"),
        (f"{LOCKED} sell C 50 10.02", "posted", "no_trade_at_locking_price"),
        (f"{MARKET} buy A 100 10.06", "posted", "display_price_sliding"),
        (f"{MARKET} sell A 1 10.06; buy B 1 10.06 tif=ioc", "cancelled", "no_trade_through"),
        (f"{MARKET} sell A 1 10.02; buy B 2 10.02 tif=fok", "cancelled", "fill_in_full"),
        (f"{MARKET} sell A 1 10.02; buy B 1 10.03 post_only", "trade", "post_only_fee_test"),
        ("start bzx; buy A 1 9 hidden; buy B 1 9; sell C 1 9", "trade", "hidden_after_displayed"),
        ("start nyse; buy A 1 9; sell B 1 9", "trade", "trades_at_working_price"),
        ("start edga; buy A 1 9.001", "rejected", "whole_ticks"),
    ],
)
def test_the_clause_that_decided_comes_first(text, event, clause):
    assert clauses_under(event, text)[0] == clause


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            f"{LOCKED} sell C 50 10.02",
            "C did not take A at 10.02, because of the offer B displayed",
        ),
        (f"{MARKET} sell A 1 10.06; buy B 1 10.06", "because of the away offer of 10.05."),
        ("start nyse; security upper_band=9; sell A 1 10; buy B 1 10", "the upper band of 9.00"),
        (
            "start bzx; security short_sale_test; buy A 100 9; sell S 1 9 short",
            "because of the short-sale price test",
        ),
        ("start price-time post_only_action=reject; buy A 1 9; sell P 1 9 post_only", "reaches A"),
        (
            f"{MARKET} buy A 100 10.07 peg=midpoint min_qty=100; sell B 50 10.06; quote 10.06 10.2",
            "A did not take B",
        ),
    ],
)
def test_it_names_what_blocked_a_trade(text, said):
    assert said in last_command(text)


def test_a_clause_that_changed_nothing_is_left_out():
    text = f"{MARKET} sell A 100 10.02; buy B 100 10.09 slide=multiple"
    plain = ["equal_or_better", "incoming_order_removes", "smaller_size_trades"]
    assert clauses_under("trade", text) == plain
    assert clauses_under("accepted", text) == []
    assert clauses_under("posted", f"{MARKET} buy A 1 10.01") == ["stands_at_limit"]


def test_a_consequence_that_speaks_of_the_trade_is_cited():
    text = f"{MARKET} buy 1 1 11 peg=midpoint; sell 2 1 9 peg=midpoint post_only; buy 3 1 10.05"
    assert clauses_under("trade", text)[0] == "later_order_trades_ahead"


def test_a_sell_is_worded_as_a_sell():
    out = last_command(f"{MARKET} buy A 1 9.99; sell B 1 9.99")
    assert "An incoming sell stops at the away bid" in out
    assert "A displayed offer that would lock or cross the away bid is ranked at that bid." in out
    assert "displayed one tick higher" in out


def test_a_clause_about_the_resting_order_is_worded_for_its_side():
    text = "start edga; sell A 9 10 hidden min_qty=9; buy B 1 10"
    assert "A resting offer with a minimum" in last_command(text)


@pytest.mark.parametrize(
    "name", ["short_sale_above_bid", "post_only_fee_test", "no_trade_outside_bands"]
)
def test_words_with_no_mirror_image_stay(name):
    assert for_a_sell(CLAUSES[name]) == in_full(CLAUSES[name])


def test_a_mirror_image_keeps_fixed_phrases_and_good_grammar():
    for clause in CLAUSES.values():
        assert not re.search(r"below zero|\$1.00 down|\b[Aa] offer|\b[Aa]n bid", for_a_sell(clause))


def test_the_ladder_gives_the_market_and_reserve_shares():
    text = f"{MARKET} sell R 500 10.04 show=100; security lower_band=9 upper_band=11 halted"
    out = last_command(text)
    assert "NBBO 10.00 x 10.04, midpoint 10.02, lower band 9.00, upper band 11.00, halted" in out
    assert "R:500 (shows 100)" in out


def test_a_move_with_no_event_is_told():
    out = last_command(f"{MARKET} buy P 1 11 peg=midpoint; quote 10.02 10.06")
    assert "With no event, P moves to 10.04." in out


def test_a_basis_is_that_of_the_version():
    text = "start edgx@{}; buy A 1 10 hidden"
    assert "non_displayed [assumed]" in last_command(text.format("2023-07-25"))
    assert "non_displayed [filed" in last_command(text.format("2026-06-01"))


def test_any_run_is_explained_with_its_events_in_order():
    for case in islice(cases(Scope(), [each.name for each in VERSIONS], 0, 0, Spec()), 60):
        explainer = Explainer()
        for command, events in zip(case.commands, case.answers, strict=True):
            lines = [line for line in explainer.lines(command, events) if line.startswith(">")]
            assert lines == [f"> {event_text(event)}" for event in events]


XETRA = "security call_phase; buy A 400 202; buy B 200 201; sell X 300 199; sell Y 200 198"
PAIR = "buy A 100 10.05 tif=auction; sell X 100 10 tif=auction"


def test_an_auction_gives_the_volume_at_each_price():
    out = last_command(f"start price-time; {XETRA}; auction")
    assert "The auction trades 500 shares at 201.00." in out
    assert re.findall(
        r"(\d+)\.00 \| +(\d+) \| +(\d+) \| +(\d+) \|.*?(<- the price)?$", out, re.M
    ) == [
        ("202", "400", "500", "400", ""),
        ("201", "600", "500", "500", "<- the price"),
        ("199", "600", "500", "500", ""),
        ("198", "600", "200", "200", ""),
    ]
    assert "B fills 100 of 200 shares." in out


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            f"start price-time; {XETRA}; auction",
            "the highest of those, and each leaves shares to buy",
        ),
        (f"start price-time auction_price=lowest; {XETRA}; auction", "This is the lowest of those"),
        (
            f"start bzx; security last_sale=10.02; {PAIR}; auction",
            "The reference of 10.02 decides.",
        ),
        (f"start price-time; {PAIR}; buy B 50 10; auction", "fewest shares are left over at 10.05"),
        (f"start bzx; {PAIR}; security upper_band=9; auction", "agree on a price in its range"),
        (
            f"start bzx; {PAIR}; security upper_band=9; auction",
            "Without it, 100 would trade at 10.00",
        ),
        (
            "start bzx; buy A 1 market tif=auction; sell X 1 market tif=auction; auction",
            "no reference",
        ),
        (f"start bzx; {PAIR}; buy S 1 11 stop=12; auction", "S takes no part."),
        (
            "start bzx; security short_sale_test; buy A 100 9; sell X 1 8 short; auction",
            "a short sale takes part only above the national best bid",
        ),
        ("start edga; sell S 5 9 stop=9.50", "parked: sell S:5 (limit 9.00, stop 9.50)"),
        ("start edga; sell S 5 9 stop=9.50; security last_sale=9.40", "the last sale is 9.40."),
        ("start edga; sell S 5 9 stop=9.50; security last_sale=9.40", "the lowest buy stop first"),
        ("start edga; buy A 1 9 tif=gtd expire=5s; clock 6s", "until 5s, and the time is 6s."),
        ("start edga; buy A 1 9 tif=gtd expire=5s symbol=Q; clock 6s", "In the symbol Q:"),
        ("start edga; user u; buy A 1 9; mass_cancel user=u", "It cancels no order here."),
        (
            f"{MARKET} user u; buy A 1 11 user=u route=ROUT; mass_cancel user=u",
            "A:1 (cancel pending)",
        ),
    ],
)
def test_it_tells_of_auctions_stops_expiry_and_mass_cancels(text, said):
    assert said in last_command(text)


def test_a_drafts_own_instruction_is_shown_and_blamed():
    draft = Path(__file__).parents[2] / "examples/drafts/all-or-none/draft.py"
    text = "buy A 500 10 hidden aon\nsell B 100 10"
    command = [*MATCHPROOF, "run", "-", "--explain", "--rulebook", draft]
    out = subprocess.run(command, input=text, capture_output=True, text=True).stdout
    assert (
        "A:500 (hidden, aon)" in out and "B did not take A at 10.00, because of A's `aon`." in out
    )
