"""An audit passes only what it judged, and blames only what it understands."""

import re
from pathlib import Path
from random import Random

import pytest

from audit.planting import FAULTS, audited, case, history, planted
from audit.reports import audited as report_on
from audit.reports import rows
from audit.test_log_options import DRAFT, log_of
from formats.invoke import matchproof
from matchproof import Accepted, Order, Posted, Side, Start, Trade, price
from matchproof_conformance.audit.logs import books
from matchproof_conformance.audit.logs import history as kept
from matchproof_conformance.audit.logs.doubts import named_in
from matchproof_conformance.audit.logs.spelling import by_symbol
from matchproof_conformance.formats.jsonl import encode_row
from matchproof_messages import Book, Peg, changed
from matchproof_spec.rulebook.versions import rulebook_for
from matchproof_spec.step import trace
from outside.runs import run_of

INPUTS = Path(__file__).with_name("inputs")
TEN = price("10")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text_of(name):
    return (INPUTS / name).read_text()


@pytest.mark.parametrize(
    ("name", "verdict", "words"),
    [
        ("unmodelled.jsonl", "fail", "shares-conserved: GHOST traded"),
        ("half.csv", "no verdict", "there is no execution"),
        ("hidden-first.jsonl", "fail", 'it acts as if hidden_priority = "time"'),
        ("halt-dbn.csv", "fail", "This schema hides halts"),
        ("databento-older-order.csv", "no verdict", "a modify does not tell its place"),
        ("databento-self-match.csv", "no verdict", "do not model"),
        ("databento-futures-iceberg.csv", "no verdict", "do not model the venue's allocation"),
        ("databento-nyse-parity.csv", "no verdict", "do not model the venue's allocation"),
    ],
)
def test_each_record(name, verdict, words):
    result = matchproof("audit", INPUTS / name)
    assert report_on(text_of(name))["verdict"] == verdict
    assert words in result.out + result.err
    assert "do not model" not in words or "edga" not in result.out.lower()


def test_an_order_that_is_cancelled_in_the_event_that_passed_it_is_no_evidence():
    feed = text_of("databento-self-match.csv").replace(",160,1,", ",160,8,")
    assert [each["cause"][:29] for each in report_on(feed)["unjudged"]] == [
        "the order ahead was cancelled"
    ]
    assert rows(report_on(feed.replace("1006,300", "1006,400")), "departures") == [4]


@pytest.mark.parametrize("publisher", [1, 9])
def test_what_is_impossible_departs_on_any_venue(publisher):
    feed = text_of("databento-nyse-parity.csv").replace(",9,1,", f",{publisher},1,")
    better = report_on(
        feed.replace("A,B,10.01,200,2", "A,B,10.02,300,2").replace("01,100,2", "02,100,2")
    )
    assert [(each["row"], each["clauses"]) for each in better["departures"]] == [(4, [])]


@pytest.mark.parametrize(("unseen", "verdict"), [(1, "pass"), (2, "no verdict")])
def test_no_fewer_executions_must_be_judged_than_not(unseen, verdict):
    feed = "1,1,1,100,100000,1\n2,4,1,100,100000,1\n"
    feed += "".join(f"3,4,{7 + n},100,100000,1\n" for n in range(unseen))
    report = report_on(feed, "--format", "lobster")
    assert (report["verdict"], report["executions_not_judged"]) == (verdict, unseen)


def test_the_settings_that_are_taken_are_named():
    Path("ch.toml").write_text('rulebook = "price-time"\n[choices]\nhidden_priority = "time"\n')
    report = report_on(text_of("choice.jsonl"), "--config", "ch.toml")
    assert report["verdict"] == "pass"
    taken = 'From ch.toml: rulebook = "price-time", choices = "hidden_priority=time"'
    assert report["notes"] == [taken]
    assert matchproof("audit", INPUTS / "choice.jsonl", "--config", "ch.toml").out.startswith(taken)


def test_a_draft_that_applied_to_nothing_is_no_verdict():
    Path("unused.py").write_text(DRAFT)
    scenario = "sell A 100 10\nbuy B 100 10"
    usual, other = log_of(scenario), log_of(f"start price-time\n{scenario}")
    Path("matchproof.toml").write_text('rulebook = "unused.py"')
    assert (report_on(usual)["verdict"], report_on(usual)["draft"]) == ("pass", "unused.py")
    for record, *options in (
        [other],
        [usual, "--compare", "guarantees"],
        ["1,1,1,100,100000,1\n2,4,1,100,100000,1\n"],
    ):
        assert report_on(record, *options)["why"] == "the draft unused.py applied to no row"


def test_a_choice_that_an_earlier_row_refutes_is_not_named():
    right = log_of("buy X 100 10 hidden\nbuy Y 100 10\nsell Z 200 10")
    filler = log_of("\n".join(f"buy F{n} 1 5" for n in range(100))).partition("\n")[2]
    wrong = text_of("hidden-first.jsonl").partition("\n")[2]
    start = right.partition("\n")[0] + "\n"
    causes = [report_on(top + filler + wrong)["departures"][0]["cause"] for top in (start, right)]
    assert ["hidden_priority" in each for each in causes] == [True, False]


def test_with_no_evidence_no_cause_is_named():
    log = log_of("buy A 100 10\nbuy B 100 10\nsell C 100 10").replace('"buy": "A"', '"buy": "B"')
    (departure,) = report_on(log, "--compare", "trades")["departures"]
    assert (departure["clause"], departure["evidence"]) == (None, [])
    assert departure["cause"] == "trade with a wrong buy" and departure["clauses"]


def test_the_guarantees_hold_in_a_row_that_is_older_than_the_rows_kept(monkeypatch):
    monkeypatch.setattr(kept, "_ROWS_KEPT", 5)
    log = [
        row[1:]
        for row in history([Start("nyse"), *(Order(str(n), Side.BUY, 1, TEN) for n in range(9))])
    ]
    peg = Order("P", Side.SELL, 1, TEN, peg=Peg.MARKET)
    kinds = [
        audited([*log, (peg, [Accepted("P"), Trade("0", "P", qty, TEN, "P")])])[0][0].kind
        for qty in (1, 2)
    ]
    assert kinds == ["unjudged", "departures"]


def test_with_trades_alone_an_order_that_we_do_not_model_may_have_been_taken():
    log = [
        (Start("nyse"), []),
        (Order("P", Side.BUY, 100, peg=Peg.MARKET), []),
        (Order("S", Side.SELL, 100, TEN), [Trade("P", "S", 100, TEN, "S")]),
    ]
    report = report_on("\n".join(encode_row(*row) for row in log), "--compare", "trades")
    assert (rows(report, "unjudged"), report["departures"]) == ([3], [])


def test_a_check_that_gave_up_is_not_judged():
    log = [(Start("ours"), [])]
    for number, limit in enumerate([*[TEN + 10_000] * 201, TEN]):
        order = Order(str(number), Side.BUY, 1, limit, min_qty=1)
        log.append((order, [Accepted(order.id), Posted(order.id, 1, limit, limit)]))
    log.append((Order("S", Side.SELL, 1, TEN), [Accepted("S"), Trade("201", "S", 1, TEN, "S")]))
    report = report_on("\n".join(encode_row(*row) for row in log), "--compare", "guarantees")
    assert (report["verdict"], rows(report, "unjudged")) == ("no verdict", [204])


def thickened(seed):
    """A generated case in which each order is followed by some like it, further back."""
    random = Random(seed)
    start, *commands = case(seed)
    yield start
    for command in commands:
        if not isinstance(command, Book) or random.random() < 0.1:
            yield command
        if isinstance(command, Order) and 0 < (command.price or 0) < 10**14:
            tick = 100 if command.price < 10**6 else start.tick or 10_000
            for copy in range(random.choice((0, 1, 3, 5))):
                back = random.choice((0, 0, 1, 2, 5)) * tick * (1 if command.side == "buy" else -1)
                yield changed(command, id=f"{command.id[:9]}+{copy}", price=command.price - back)


@pytest.mark.parametrize("seed", range(12))
def test_taking_out_part_of_a_book_and_putting_it_back_changes_nothing(seed):
    (_, start, _), *log = history([*thickened(seed)][:120])
    rules = rulebook_for(start)
    held = books.EngineBooks(rules)
    for _, command, events in log:
        assert held.apply(command) == events
        named = named_in(events, command)
        required = trace(
            rules, before := held.before_last([*by_symbol(command, events)], named), command
        )
        if required.events != events:
            required = trace(
                rules, before := held.before_last([*by_symbol(command, events)], None), command
            )
        assert required.events == events
        held.amend(
            before, required.state._replace(books={**before.books, **required.state.books}), named
        )


@pytest.mark.parametrize("seed", range(3))
def test_a_fault_in_a_deep_book_is_found_at_its_row(seed):
    log = list(history([*thickened(seed)][:80]))
    for fault in [*FAULTS.values()][seed::6]:
        if found := planted(log, fault, Random(seed)):
            assert audited(found[0])[0][0].row == found[1]


WAIVING = """
from matchproof.rules import Draft
RULEBOOK = Draft("price-time").instruction("shy", bool).waive("within-limits", because="A test.")
"""


def test_what_a_draft_waives_or_adds_is_not_held_against_a_log():
    Path("shy.py").write_text(WAIVING)
    log = "".join(
        encode_row(*row) + "\n"
        for row in run_of(
            "start price-time; sell A 9 10; sell B 9 11; buy C 9 9 > trade C A 9 10 C"
            "; sell D 9 10; buy E 9 11 > trade E B 9 11 E"
        )
    )
    plain = report_on(log, "--compare", "guarantees")
    assert rows(plain, "departures") == [4, 6]
    log = re.sub('"id": ?"D"', r'\g<0>, "shy": true', log, count=1)
    drafted = report_on(log, "--compare", "guarantees", "--rulebook", "shy.py")
    assert drafted["verdict"] == "pass"
    assert "Not checked (waived: A test.): within-limits." in drafted["notes"]
