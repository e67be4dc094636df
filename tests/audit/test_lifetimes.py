"""Logs with stops, expiry, mass cancels and auctions."""

import pytest

from audit.planting import audited, departures, unmarked
from matchproof import Engine, price
from matchproof_conformance.audit.findings import Kind
from matchproof_conformance.formats.compare import Compare
from matchproof_messages import (
    Auction,
    Cancel,
    Cancelled,
    CancelReason,
    Order,
    Security,
    Side,
    Start,
    changed,
)
from matchproof_spec.driver.auction import uncross
from outside.runs import QDP_ELSEWHERE, run_of

CALL = "start bzx; security call_phase; buy A 100 10.02; buy B 100 10.01; sell X 150 10;"
AFTER = "; sell Y 20 10; book"


@pytest.mark.parametrize("compare", [Compare.EVENTS, Compare.TRADES])
def test_an_auction_is_judged_and_the_book_then_follows_the_log(compare):
    findings, totals = audited(run_of(f"{CALL} auction {AFTER}"), compare=compare)
    assert (findings, totals.agreed) == ([], 3)
    text = (
        f"{CALL} auction > trade B X 100 10.01 - > trade A X 50 10.01 -"
        "; sell Y 20 10 > trade A Y 20 10.02 Y"
    )
    findings, totals = audited(run_of(text), compare=compare)
    assert departures(findings) == [6] and totals.executions == 3


def test_an_auction_that_is_not_modelled_is_not_judged_and_the_rows_after_it_are():
    text = f"{CALL} buy M 9 market; sell Q 9 9 tif=auction; auction {AFTER}"
    rows = [(Start("edga"), []), *run_of(text)[1:]]
    findings, totals = audited(rows, cross_check=True)
    assert {each.kind for each in findings} == {Kind.UNJUDGED}
    assert max(each.row for each in findings) == 8
    assert totals.agreed == totals.executions - totals.executions_not_judged == 1
    assert departures(audited(rows, compare=Compare.GUARANTEES)[0]) == []
    auction, trades = rows[7]
    rows[7] = auction, [changed(trades[0], buy="nobody"), *trades[1:]]
    assert departures(audited(rows)[0])[0] == 8


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        # A stop that is never released is reported once, and one released early then rests.
        ("buy S 9 10 stop=10; security last_sale=10 >; buy A 1 9 > posted A 1 9 9; cancel A", 3),
        (
            "buy S 9 10 stop=10; security last_sale=9 > triggered S > posted S 9 10 10"
            "; sell A 9 10 > trade S A 9 10 A",
            3,
        ),
        # The log's own price is the last sale.
        (
            "buy S 9 9 stop=10.01; sell A 1 10; buy B 1 11 > trade B A 1 11 B > triggered S"
            " > posted S 9 9 9; book > resting S buy 9 9 9",
            4,
        ),
        ("buy A 1 9 tif=gtd expire=5ns symbol=Z; clock 5ns >; clock 6ns; book symbol=Z", 3),
        (
            "buy A 1 9 user=u symbol=Z; mass_cancel user=u all_symbols >"
            "; sell B 1 9 symbol=Z > trade A B 1 9 B",
            3,
        ),
    ],
)
def test_one_fault_is_one_finding(text, wrong):
    findings, _ = audited(run_of(f"start price-time; {text}"))
    assert [each.row for each in findings] == unmarked(findings) == [wrong]


def test_a_mass_cancel_may_go_in_any_order_but_must_name_its_symbols():
    rows = run_of(
        "start edga; buy A 1 9 user=u; buy B 1 9 user=u symbol=Z; mass_cancel user=u all_symbols"
    )
    command, events = rows.pop()
    assert audited([*rows, (command, events[::-1])])[0] == []
    bare = [changed(event, symbol=None) for event in events]
    assert departures(audited([*rows, (command, bare)])[0]) == [4]


@pytest.mark.parametrize("compare", Compare)
def test_a_stored_log_names_no_symbol_where_a_period_ends_in_another(compare):
    rows = [(c, [changed(e, symbol=None) for e in events]) for c, events in run_of(QDP_ELSEWHERE)]
    findings, totals = audited(rows, compare=compare)
    assert (findings, totals.agreed) == ([], 2)


@pytest.mark.parametrize("rulebook", ["price-time", "edga"])
def test_a_large_auction_is_followed_as_logged_without_the_spec(rulebook, monkeypatch):
    engine = Engine()
    orders = [
        Order(f"{side}{n}", side, 100, price("10") + n % 7 * 10_000)
        for n in range(510)
        for side in Side
    ]
    commands = [Start("price-time"), Security(call_phase=True), *orders, Auction()]
    rows = [(command, engine.apply(command)) for command in commands]
    auction, (first, *trades) = rows.pop()
    rows.append((auction, [changed(first, qty=60), *trades]))
    rows.append((Cancel(first.buy), [Cancelled(first.buy, 40, CancelReason.USER)]))
    rows.append((Cancel(first.sell), [Cancelled(first.sell, 40, CancelReason.USER)]))
    sizes = [0]
    monkeypatch.setattr(
        "matchproof_spec.driver.commands.uncross",
        lambda progress: sizes.append(len(progress.book.bids)) or uncross(progress),
    )
    findings, totals = audited([(Start(rulebook), []), *rows[1:]])
    assert totals.executions == len(trades) + 1 > 200 and max(sizes) < 60
    assert departures(findings) == [len(commands)]  # on EDGA, since it leaves the book crossed
