"""A draft that breaks something which the proofs assume is proved again without it."""

import pytest

from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants import prover
from matchproof_invariants.monitor import violations
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.promises import promises_of
from matchproof_invariants.proving.checker import CHECKER
from matchproof_invariants.proving.obligations import obligations_of, questions_of
from matchproof_invariants.proving.sharing import SHARES
from matchproof_invariants.solver import LAWFUL_TICKS
from matchproof_messages.state import State
from matchproof_spec.step import trace

TENTHS = '''
from matchproof import *
from matchproof.rules import *


@clause("1")
def tenths(order, application):
    """Some orders may be priced in tenths of a cent."""
    is_fine = {} and order.price is not None and order.price > 0 and order.price % 1_000 == 0
    if order.price is None or is_fine or is_quotable(order.price, application.market.tick):
        return RejectReason.BAD_PRICE if order.discretion < 0 else None
    return RejectReason.BAD_PRICE


RULEBOOK = Draft("price-time").replace("whole_ticks", tenths){}
'''
WAIVERS = (
    '.waive("whole-ticks", because="Tenths.").waive("valid-commands-are-taken", because="Tenths.")'
)


def drafted(tmp_path, who, waivers=""):
    (path := tmp_path / "draft.py").write_text(TENTHS.format(who, waivers))
    return select(str(path))


@pytest.mark.slow
def test_finer_prices_fell_only_the_guarantees_that_speak_of_ticks(tmp_path, monkeypatch):
    """The proofs that are made only once are left out, to save time."""
    monkeypatch.setattr(prover, "SHARES", [s for s in SHARES if s not in prover._PROVED_ONCE])
    results = prover.prove([drafted(tmp_path, "application.hidden")])
    fallen = {r.invariant: r.status for r in results if r.status in ("refuted", "unknown")}
    assert fallen == {"whole-ticks": "refuted", "valid-commands-are-taken": "refuted"}
    assert sum(each.status == "proved" for each in results) > 30


def test_a_hidden_bid_behind_a_finer_offer_keeps_a_price():
    rules = select("bzx").rules
    promises = promises_of(rules.parameters).without(["hides-whole-ticks"])
    (posting,) = (each for each in questions_of(rules, promises) if each.name == "dispose-buy")
    assert all(CHECKER.proved(obligations_of(posting, LEMMAS, promises), LAWFUL_TICKS))


def test_the_monitor_is_silent_on_finer_prices_that_are_waived(tmp_path):
    selection = drafted(tmp_path, "application.hidden", WAIVERS)
    (day,) = parse_scenarios("start price-time\nbuy A 100 10.001 hidden\nsell B 100 10.00")
    state = State()
    for command in day.commands[1:]:
        done = trace(selection.rules, state, command)
        assert violations(selection.rules, state, done) == []
        state = done.state
    assert done.events[-1].price == 10_001_000
