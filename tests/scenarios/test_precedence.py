from itertools import pairwise

import pytest

from matchproof_invariants.equivalence import proof
from matchproof_invariants.equivalence.questions import QUESTIONS
from matchproof_invariants.solver import LAWFUL_TICKS, suspects
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.values import all_of
from matchproof_messages import Side
from matchproof_spec.rulebook import form
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.precedence import PRECEDENCE
from matchproof_spec.rulebook.versions import RULEBOOKS, rulebook_named
from matchproof_spec.terms.facts import Pair


def stated(rules, question):
    return {
        (earlier, later)
        for each in PRECEDENCE
        if question in each.questions.split()
        for step, next_step in pairwise(each.steps(rules, question))
        for earlier in step
        for later in next_step
    }


def test_each_rule_names_real_clauses_and_every_version_keeps_it():
    for each in PRECEDENCE:
        assert set(each.order.split()) - {"<"} <= CLAUSES.keys()
        assert any(map(each.is_in_force, RULEBOOKS.values())), each.statement
    for rules in RULEBOOKS.values():
        for question in form.QUESTIONS:
            held = [clause.__name__ for clause in form.answers_to(rules, question)]
            assert [
                (a, b) for a, b in stated(rules, question) if held.index(a) > held.index(b)
            ] == []


def may_differ(rules, other, question):
    for side in proof._sides_of(question):
        gap = proof._gap(rules, other, question, side)
        if gap.differs is not False:
            differs = all_of(proof._premises(rules, gap), gap.differs)
            if [*suspects(True, [differs], LAWFUL_TICKS)]:
                return True
    return False


@pytest.mark.parametrize(
    "name", [pytest.param("edga", marks=pytest.mark.slow), "bzx", "nyse", "price-time"]
)
def test_any_other_two_neighbours_may_change_places(name):
    rules, unstated = rulebook_named(name), []
    reached = {
        each: evaluate(each.answer, rules, proof._any_case(rules, each, Side.BUY)).reached
        | evaluate(each.answer, rules, proof._any_case(rules, each, Side.SELL)).reached
        for each in QUESTIONS
    }
    for question in form.QUESTIONS:
        held = form.answers_to(rules, question)
        if name == "bzx" and {*held} <= {*form.answers_to(rulebook_named("edga"), question)}:
            continue
        asking = [each for each in QUESTIONS if reached[each] & {c.__name__ for c in held}]
        for at, (a, b) in enumerate(pairwise(held)):
            if (a.__name__, b.__name__) not in stated(rules, question):
                swapped = rules._replace(**{question: (*held[:at], b, a, *held[at + 2 :])})
                assert asking
                if any(may_differ(rules, swapped, each) for each in asking):
                    unstated.append(f"{question}: {a.__name__} < {b.__name__}")
    assert unstated == []


def test_a_swap_that_matters_is_seen():
    rules = rulebook_named("edga")
    swapped = rules._replace(self_trade_cuts=rules.self_trade_cuts[::-1])
    (meeting,) = (each for each in QUESTIONS if each.case is Pair)
    assert may_differ(rules, swapped, meeting)
