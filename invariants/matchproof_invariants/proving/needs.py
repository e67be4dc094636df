"""Which guarantees need each clause: their proofs fail when it is taken out."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import get_args, get_type_hints

from matchproof_invariants.auction.proof import broken_by_small_books, clauses_in_play
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.promises import promises_of
from matchproof_invariants.proving.obligations import (
    Obligation,
    Question,
    asked,
    obligations_of,
    questions_of,
)
from matchproof_invariants.proving.rulebooks import selected
from matchproof_invariants.proving.sharing import RunTasks, one_by_one, results_of
from matchproof_invariants.solver import NoAnswer, everyday_model
from matchproof_invariants.symbolic.unknowns import in_model, unknown
from matchproof_invariants.symbolic.values import Value, all_of, any_of
from matchproof_invariants.terms.answers import Mirroring, Twice
from matchproof_messages import RejectReason
from matchproof_spec.rulebook.form import QUESTIONS, AnyClause, Rulebook, amended, answers_to
from matchproof_spec.rulebook.selection import Selection

_EVERY = (*INVARIANTS, *LEMMAS)
_TRUTH, _SHARES = unknown(bool, "answer"), unknown(int, "answer.shares")
_REASON = unknown(RejectReason | None, "answer.reason")


def _any_truth(*facts: Value) -> Value:
    return _TRUTH


def _any_shares(*facts: Value) -> Value:
    return _SHARES


def _any_reason(*facts: Value) -> Value:
    return _REASON


_STAND_INS: dict[object, AnyClause] = {
    bool: _any_truth,
    int: _any_shares,
    RejectReason | None: _any_reason,
}


def _stand_in(place: str) -> AnyClause:
    """A question that exactly one clause answers is given any answer of its type."""
    return _STAND_INS[get_args(get_type_hints(Rulebook)[place])[-1]]


def needs(
    rulebooks: Iterable[str | Selection],
    run: RunTasks = one_by_one,
    clauses: Iterable[str] | None = None,
) -> dict[tuple[str, str], tuple[str, ...]]:
    """For each rulebook and clause, by name, the guarantees and lemmas that fail without it.

    Each entry rests on a counterexample from z3, sought with prices near $10.00 and a sell as the
    order acted on. To save time, a clause that several of these rulebooks share is taken out only
    of the one with the most clauses, and has an entry only there.
    """
    tried: dict[str, Selection] = {}
    for each in sorted(selected(rulebooks), key=lambda each: len(_places_in(each.rules))):
        tried |= dict.fromkeys(_places_in(each.rules), each)
    names = list(tried if clauses is None else clauses)
    found = results_of([partial(_needing, tried[name], name) for name in names], run)
    return {(tried[name].name, name): each for name, each in zip(names, found, strict=True)}


def _places_in(rules: Rulebook) -> dict[str, tuple[str, AnyClause]]:
    return {c.__name__: (place, c) for place in QUESTIONS for c in answers_to(rules, place)}


def _needing(selection: Selection, name: str) -> tuple[str, ...]:
    rules = selection.rules
    place, clause = _places_in(rules)[name]
    is_listed = isinstance(getattr(rules, place), tuple)
    without = amended(rules, {clause: () if is_listed else _stand_in(place)})
    failed: set[str] = set()
    for whole, question in zip(_questions(rules), _questions(without), strict=True):
        if clause.__name__ in asked(whole).reached:
            left = [each for each in _EVERY if each.name not in failed]
            failed |= _broken(obligations_of(question, left, promises_of(rules.parameters)))
    if clauses_in_play(without) != clauses_in_play(rules):
        failed |= broken_by_small_books(without, _EVERY, promises_of(rules.parameters))
    return tuple(each.name for each in _EVERY if each.name in failed)


def _questions(rules: Rulebook) -> Iterator[Question]:
    """Without a clause both sides still fare alike, and an order's second move adds nothing."""
    for each in questions_of(rules):
        if each.answer not in (Mirroring, Twice) and not each.name.endswith("-buy"):
            yield each


def _broken(obligations: list[Obligation]) -> set[str]:
    failed: set[str] = set()
    while left := [each for each in obligations if each.invariant not in failed]:
        some = all_of(left[0].asked.premises, any_of(*(each.fails for each in left)))
        if some is True:  # it fails whatever the facts, so z3 has nothing to find
            failed |= {each.invariant for each in left if each.fails is True}
            continue
        try:
            model = None if some is False else everyday_model(some, 10_000)
        except NoAnswer:
            model = None
        if model is None:
            break
        failed |= {each.invariant for each in left if in_model(model, each.fails)}
    return failed
