"""A real day of away quotes, with generated orders around them."""

import csv
import io
import os
import zipfile
from functools import cache
from pathlib import Path

import pytest

from conformance.running import first_mismatch
from matchproof import Engine, Quote
from matchproof_conformance.generate.drawing.commands import Commands
from matchproof_conformance.generate.drawing.episodes import opening
from matchproof_conformance.generate.draws import Seeded
from matchproof_conformance.generate.plans.plan import draw_plan
from matchproof_conformance.generate.plans.space import space_for
from matchproof_conformance.generate.scope import Scope
from matchproof_spec.rulebook.versions import RULEBOOKS

QUOTES_A_CASE = 40
QUOTE_LIFE_MS = 5_000
# Times and quotes come from the file alone, and its quotes are in cents.
SCOPE = Scope().without("quote", "time", "clock", "symbols", "tick", "symbol_tick")


def best_quotes(rows):
    """Each change in the best bid or ask over all venues. A row holds one side of one venue.

    The file does not show every withdrawal, so a quote lapses. Otherwise most are crossed.
    """
    bids, asks, best = {}, {}, None
    for ms, bid, _, ask, _, venue, *_ in rows:
        side, price = (bids, int(bid)) if int(bid) else (asks, int(ask))
        if price:
            side[venue] = price * 100, int(ms) + QUOTE_LIFE_MS
        live = [[at for at, ends in each.values() if ends > int(ms)] for each in (bids, asks)]
        now = max(live[0], default=None), min(live[1], default=None)
        if now != best:
            best = now
            yield Quote(*best, time=int(ms) * 10**6)


@cache
def ibm_quotes():
    if "MATCHPROOF_DATA" not in os.environ:
        pytest.skip("MATCHPROOF_DATA does not name a folder with ibm_20131007_quote.zip")
    with zipfile.ZipFile(Path(os.environ["MATCHPROOF_DATA"], "ibm_20131007_quote.zip")) as archive:
        text = archive.read("20131007_ibm_Quote_Tick.csv").decode()
    return list(best_quotes(csv.reader(io.StringIO(text))))


def cases_around(quotes, rulebook):
    choose, space = Seeded(rulebook), space_for(rulebook, SCOPE)
    for first in range(0, len(quotes), QUOTES_A_CASE):
        stretch = quotes[first : first + QUOTES_A_CASE]
        prices = [each for quote in stretch for each in (quote.bid, quote.ask) if each]
        centre = sorted(prices)[len(prices) // 2]
        plan = draw_plan(choose, space)._replace(centres=(centre,), width=5, aimed=70)
        case = Commands(choose, plan, Engine())
        opening(case)
        for quote in stretch:
            case.writer.send(quote)
            case.send(case.next_kind())
        yield case.writer.case


def trades_along(quotes, rulebook):
    trades = 0
    for case in cases_around(quotes, rulebook):
        mismatch = first_mismatch(case.commands)
        assert mismatch is None, mismatch
        trades += sum(event.TYPE == "trade" for events in case.answers for event in events)
    return trades


def test_a_made_up_quote_path_in_the_same_format():
    rows = [
        (ms, 1800000 + ms % 7 * 100, 100, 0, 0, "P")
        if ms % 2
        else (ms, 0, 0, 1800400 + ms % 5 * 100, 100, "Q")
        for ms in range(1, 300)
    ]
    assert trades_along(list(best_quotes(rows)), "edga") > 0


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_ibm_on_2013_10_07(rulebook):
    assert trades_along(ibm_quotes(), rulebook) > 0
