"""The monitor is silent on the spec, and notices a driver that is not as the proofs assume."""

import pytest

from invariants.spec_edits import with_edit
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_conformance.generate.cases import generated_case
from matchproof_conformance.generate.draws import Seeded
from matchproof_invariants.monitor import violations
from matchproof_messages.state import State
from matchproof_spec import step
from matchproof_spec.driver import commands, entry, events, repricing, settling, summary
from matchproof_spec.rulebook.versions import rulebook_for

(DAY,) = parse_scenarios(
    """
    start edga
    quote 10.00 10.10
    sell A 100 10.05
    sell B 100 10.05
    sell C 100 10.06
    buy D 500 10.06 tif=fok
    buy E 150 10.06
    buy F 100 10.04 peg=midpoint
    sell G 100 10.04 hidden
    quote 10.04 10.10
    sell H 100 10.01 slide=multiple
    quote 10.00 10.10
    cancel C
    """
)


def violated(case):
    """The names of what is broken by the first command that breaks anything."""
    start, *rest = case
    rules, state = rulebook_for(start), State()
    for command in rest:
        done = step.trace(rules, state, command)
        if found := violations(rules, state, done):
            return [each.name for each in found]
        state = done.state
    return []


@pytest.mark.parametrize("version", ["edga@2024-10-31", "edga", "bzx", "nyse", "price-time"])
def test_the_spec_breaks_nothing(version):
    choose = Seeded(7)
    assert not any(violated(generated_case(choose, version)) for _ in range(4))
    assert not violated(DAY.commands)


FAULTS = [
    ("summary-is-fresh", summary.summarize, "book.offers, ask, book", "book.offers, None, book"),
    ("summary-is-fresh", summary.top_of, "max if side is BUY else min", "max"),
    ("summary-is-fresh", entry.take_in, "sequence + 1", "sequence"),
    ("events-tell-the-moves", events.fills, "sell, shares, move.price", "sell, shares, 10**7"),
    ("events-tell-the-moves", events.cancellations, "change is None or", "True or"),
    ("trial-is-whole", entry.take_in, "needed is None or", "True or"),
    (
        "first-in-priority-trades",
        entry.meetings,
        "if resting.reach is",
        "if position and resting.reach is",
    ),
    ("book-is-settled", settling.next_meeting, "if by_bid is None", "if True"),
    ("book-is-settled", repricing.movers, "if order.terms.peg is None", "if False"),
    ("only-moves-change-orders", commands.new_quote, "routable_again(rules, book.offers)", "()"),
    (
        "moves-are-decided",
        commands.cancel,
        "Withdrawal(order))",
        "Withdrawal(order))._replace(price=1)",
    ),
]


@pytest.mark.parametrize(("expected", "function", "old", "new"), FAULTS)
def test_a_faulty_driver_is_noticed(expected, function, old, new):
    with with_edit(function, old, new):
        assert expected in violated(DAY.commands)
