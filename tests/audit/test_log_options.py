"""Which rules a log is held to, and how much of it is compared."""

import json
from pathlib import Path
from random import Random

import pytest

from audit.planting import TRADING_DAY, audited, history
from audit.reports import rows
from formats.invoke import matchproof
from matchproof import Accepted, Cancel, Engine, Order, Posted, Side, Start, Trade, price
from matchproof_conformance.audit.logs import log_audit
from matchproof_conformance.formats.jsonl import encode_row
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_messages import Book, Peg, changed

REJECTS = "start price-time post_only_action=reject\nsell A 100 10\nbuy B 100 10 post_only"
SETTINGS = 'rulebook = "price-time"\n[choices]\npost_only_action = "reject"\n'
DRAFT = '''
from matchproof.rules import Draft, clause

@clause("11.10(a)")
def whole_lots_trade(pair, shares):
    """A hundred shares trade at a time."""
    return min(100, pair.incoming.open, pair.resting.open)

RULEBOOK = Draft("edga").replace("smaller_size_trades", whole_lots_trade)
'''


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def log_of(text, *options):
    return matchproof("run", "-", "--json", *options, stdin=text).out


def report_of(log, *options):
    result = matchproof("audit", "-", "--json", *options, stdin=log)
    assert result.out, result.err
    return json.loads(result.out)


def test_the_choices_on_a_start_are_respected():
    log = log_of(REJECTS)
    assert report_of(log)["rulebooks"] == ["price-time post_only_action=reject"]
    assert rows(report_of(log), "departures") == []
    assert rows(report_of(log.replace('"reject"', '"cancel"')), "departures") == [3]
    assert rows(report_of(log, "--rulebook", "price-time post_only_action=cancel"), "departures")


def test_the_settings_fill_in_what_a_log_leaves_out():
    log = log_of(REJECTS)
    bare, unstarted = log.replace(', "post_only_action": "reject"', ""), log.partition("\n")[2]
    assert report_of(bare)["departures"] and report_of(unstarted)["departures"]
    Path("own.toml").write_text(SETTINGS)
    assert report_of(bare, "--config", "own.toml")["departures"] == []
    Path("matchproof.toml").write_text(SETTINGS)
    others = log_of(REJECTS.replace("reject", "cancel")) + log_of(TRADING_DAY)
    assert [report_of(each)["departures"] for each in (bare, unstarted, others)] == [[], [], []]


def test_a_draft_judges_on_the_spec_alone():
    Path("draft.py").write_text(DRAFT)
    scenario = "sell A 300 10\nbuy B 200 10"
    drafted, usual = log_of(scenario, "--rulebook", "draft.py"), log_of(scenario)
    report = report_of(drafted, "--rulebook", "draft.py")
    assert (report["agreed"], report["departures"], report["disagreements"]) == (2, [], [])
    (departure,) = report_of(usual, "--rulebook", "draft.py")["departures"]
    assert "whole_lots_trade" in [clause["name"] for clause in departure["clauses"]]
    assert rows(report_of(drafted), "departures") == [3]


def test_a_start_never_opens_a_file():
    Path("draft.py").write_text("open('ran', 'w')")
    result = matchproof("audit", "-", stdin=encode_row(Start("draft.py"), []))
    assert (result.status, Path("ran").exists()) == (2, False)


def test_an_order_that_we_do_not_model_is_never_a_departure():
    peg, ten = Order("P", Side.BUY, 100, peg=Peg.MARKET), price("10")
    log = [
        (Start("nyse"), []),
        (peg, [Accepted("P"), Posted("P", 100, None, None)]),
        (Order("S", Side.SELL, 40, ten), [Accepted("S"), Trade("P", "S", 40, ten, "S")]),
        (Order("T", Side.SELL, 60, ten), [Accepted("T"), Trade("P", "T", 60, ten, "T")]),
        (Order("U", Side.SELL, 60, ten), [Accepted("U"), Trade("P", "U", 60, ten, "U")]),
    ]
    report = report_of("\n".join(encode_row(*row) for row in log))
    assert (rows(report, "unjudged"), rows(report, "departures")) == ([2, 3, 4], [5])
    assert all("does not model" in each["cause"] for each in report["unjudged"])


def test_the_guarantees_alone_pass_other_rules_and_find_a_trade_through():
    other = log_of(REJECTS).replace('"price-time"', '"our-own"')
    assert report_of(other, "--compare", "guarantees")["departures"] == []
    log = log_of("buy A 100 9.99\nsell B 100 9.99")
    quote = log_of("quote 10.00 10.05").splitlines()[1]
    start, *orders = log.splitlines()
    through = "\n".join([start, quote, *orders])
    report = report_of(through, "--compare", "guarantees")
    assert [(d["row"], d["guarantee"]) for d in report["departures"]] == [(4, "no-trade-through")]
    assert any(each["checked"] for each in report["guarantees"])
    text = matchproof("audit", "-", "--compare", "guarantees", stdin=through).out
    assert "log under the guarantees alone" in text


def test_a_log_of_trades_alone():
    scenario = "buy A 100 10\nbuy B 100 10\nsell C 100 10\nsell D 150 10\nbuy E 50 10"
    commands = parse_scenarios(scenario)[0].commands
    log = "\n".join(
        encode_row(command, [event for event in events if isinstance(event, Trade)])
        for _, command, events in history(commands)
    )
    assert report_of(log, "--compare", "trades")["agreed"] == 3
    swapped = log.replace('y": "A"', 'y": "b"').replace('y": "B"', 'y": "A"').replace('"b"', '"B"')
    assert rows(report_of(swapped, "--compare", "trades"), "departures") == [4]


def deep_log(count, seed, every=40):
    """A growing book. Now and then the venue takes an order wrongly, or only logs it so."""
    random, engine, wrong = Random(seed), Engine(), []
    log = [(Start("edga"), [])]
    for row in range(2, count):
        side, sign = random.choice(((Side.BUY, 1), (Side.SELL, -1)))
        back = -2 if random.random() < 0.15 else random.randint(1, 20)
        command = Order(str(row), side, 100, price("50") - sign * back * 10_000)
        if row % every == 0:
            command = changed(command, price=price("50") - sign * random.randint(3, 20) * 10_000)
            if random.random() < 0.5:
                events = engine.apply(changed(command, qty=150))
            else:
                events = engine.apply(command)
                events[-1] = changed(events[-1], qty=150)
            wrong.append(row)
        else:
            command = Cancel(str(random.randrange(row))) if random.random() < 0.3 else command
            events = engine.apply(command)
        log.append((command, events))
    return [*log, (Book(), engine.apply(Book()))], wrong


def test_a_departure_in_a_deep_book_shows_the_spec_only_that_row_and_its_orders(monkeypatch):
    sizes, trace = [], log_audit.trace

    def counted(rules, state, command):
        sizes.append(len(state.books[""].bids) + len(state.books[""].offers))
        return trace(rules, state, command)

    monkeypatch.setattr(log_audit, "trace", counted)
    log, wrong = deep_log(1000, seed=1)
    findings, _ = audited(log)
    first = [each.row for each in findings if each.kind == "departures" and not each.follows]
    assert first == wrong
    assert len(log[-1][1]) > 400
    assert len(sizes) < 3 * len(wrong) and sorted(sizes)[-2] < 15
