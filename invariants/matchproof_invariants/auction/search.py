"""Tries a claim on every book up to a size, the smallest first."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import z3

from matchproof_invariants.auction import questions
from matchproof_invariants.auction.answers import Filled, Priced, is_proper_call
from matchproof_invariants.auction.books import OTHERS, PRICE, failure_of, is_sorted, of_size
from matchproof_invariants.proving.counterexample import absences, between
from matchproof_invariants.solver import LAWFUL_TICKS, NoAnswer, as_wished, new_solver
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.unknowns import TICK, in_model
from matchproof_invariants.symbolic.values import Truth, Value, all_of, any_of, equal, split
from matchproof_invariants.terms.invariant import Claim
from matchproof_invariants.terms.words import DOLLAR
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.auction import Call

_CENT = DOLLAR // 100
_STEPS = 2_000_000_000  # z3's own, so that a busy machine gives the same answers as an idle one


class Posed(NamedTuple):
    """The spec's answer for every book of one size."""

    answer: Value
    premises: Truth
    raises: Truth
    reached: frozenset[str]
    is_its_price: Truth = True  # fills are asked for at any price


def sizes(most: int) -> list[tuple[int, int]]:
    """How many buys, and how many sells."""
    return sorted(
        product(range(most + 1), range(most + 1)), key=lambda size: (max(size), sum(size))
    )


def posed(rules: Rulebook, kind: type, call: Call) -> Posed:
    premises = all_of(evaluate(is_proper_call, call).value, is_sorted(rules, call))
    priced, raises, reached = evaluate(questions.priced, rules, call, OTHERS)
    if kind is Priced:
        return Posed(priced, premises, raises, reached)
    filled, raises, also = evaluate(questions.filled, rules, call, PRICE, OTHERS)
    also |= {each.__name__ for each in rules.auction_turn}
    return Posed(filled, premises, raises, reached | also, equal(priced.price, PRICE))


def can_apply(rules: Rulebook, kind: type, claim: Claim) -> bool:
    """Whether some small auction is one that the claim speaks of."""
    for size in ((1, 1), (2, 2)):
        each = posed(rules, kind, of_size(*size))
        with suppress(NoAnswer):
            applies = all_of(
                each.premises, each.is_its_price, evaluate(claim.when, each.answer).value
            )
            if _model_of(applies) is not None:
                return True
    return False


def counterexample(each: Posed, claim: Claim) -> tuple[Call, tuple[int, ...]] | None:
    """A call and the other prices, in everyday amounts if it can be."""
    fails = all_of(each.premises, any_of(each.raises, failure_of(claim, each.answer)))
    if each.is_its_price is not True and _model_of(fails) is None:  # which is far quicker to see
        return None
    if (model := _model_of(failure := all_of(fails, each.is_its_price))) is None:
        return None
    model = as_wished(failure, [*wishes(each.answer.call)], model)
    return in_model(model, each.answer.call), in_model(model, OTHERS)


def _model_of(condition: Truth) -> z3.ModelRef | None:
    solver = new_solver(0, _STEPS)
    solver.add(condition, LAWFUL_TICKS[0] == TICK)  # no clause here sees the tick
    if (answer := solver.check()) == z3.unknown:
        raise NoAnswer
    return solver.model() if answer == z3.sat else None


def wishes(call: Call) -> Iterator[Truth]:
    parts = call.buys + call.sells
    prices = [*(part.price for part in parts), *call.bounds, *OTHERS]
    near = range(10 * DOLLAR, 10 * DOLLAR + 11 * _CENT, _CENT)
    yield all_of(*(any_of(*(equal(split(p)[1], each) for each in near)) for p in prices))
    yield between([part.shares for part in parts], 1, 1_000)
    yield all_of(*(any_of(*(equal(p.shares, 100 * n) for n in range(1, 11))) for p in parts))
    yield between([part.time[0] for part in parts], 1, len(parts))
    yield between([each for part in parts for each in part.time[1:]], 0, 0)
    yield from absences(call.bounds)
    for part in parts:
        yield from (split(part.price)[0], equal(part.tier, 0), equal(part.shares, 100))


def answer_to(rules: Rulebook, kind: type, call: Call, others: tuple[int, ...]) -> Priced | Filled:
    """What the Python clauses say."""
    priced = questions.priced(rules, call, others)
    if kind is Priced or priced.price is None:
        return priced
    return questions.filled(rules, call, priced.price, others)
