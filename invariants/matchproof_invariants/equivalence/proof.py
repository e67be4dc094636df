"""z3 decides, question by question, whether two rulebooks answer alike."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import cache
from typing import NamedTuple, get_type_hints

import z3

from matchproof_invariants.equivalence.questions import (
    OVER_A_LIST,
    QUESTIONS,
    Facing,
    Question,
    move,
    refusal,
    was_accepted,
)
from matchproof_invariants.promises import promises_of
from matchproof_invariants.proving.obligations import holds
from matchproof_invariants.solver import (
    LAWFUL_TICKS,
    NoAnswer,
    at_each_tick,
    everyday_model,
    model_of,
    suspects,
)
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.unknowns import unknown
from matchproof_invariants.symbolic.values import (
    Truth,
    Unsupported,
    Value,
    all_of,
    any_of,
    equal,
    not_,
)
from matchproof_messages import Order, Side
from matchproof_messages.parameters import Parameters
from matchproof_messages.state import Entry, Listing
from matchproof_spec.rulebook.form import AnyClause, Rulebook, amended
from matchproof_spec.rulebook.guard import DRAFT_FILES
from matchproof_spec.terms.auction import Crossing, Part
from matchproof_spec.terms.facts import Market, Prevented

# All that `start` and `security` allow: the multiples of $0.0001 that divide $1.00.
TICKS = tuple(n for n in range(100, 1_000_001, 100) if 1_000_000 % n == 0)
# What a rulebook fixes for good. A symbol's tick and round lot can change, so they are unknowns.
_AMOUNTS = [n for n in Market._fields if n in Parameters._fields and n not in Listing._fields]


class Result(Enum):
    """From the best to the worst."""

    ALIKE = auto()  # in any case at all
    ALIKE_IF_REACHABLE = auto()  # in any case that a sound one of the two can reach
    UNDECIDED = auto()
    MAY_DIFFER = auto()


class Gap(NamedTuple):
    """The cases, on one side, in which two rulebooks may answer a question differently."""

    question: Question
    side: Side
    case: Value
    market: Value
    answers: tuple[tuple[Truth, Value], ...]  # of each: whether it is an error, and else what
    differs: Truth


class Ruling(NamedTuple):
    question: Question
    result: Result
    gaps: tuple[Gap, ...] = ()
    why: str = ""  # it is undecided


def rulings(a: Rulebook, b: Rulebook, sound: Sequence[Rulebook]) -> Iterator[Ruling]:
    """`sound` are those of the two that are known to keep the premises of the proofs.

    No draft is. But until the two first part they are in one state, so the premises of a sound one
    hold of both: if every question is alike, they never part.
    """
    for question in QUESTIONS:
        found = [_ruling(a, b, sound, question, side) for side in _sides_of(question)]
        worst = max(found, key=lambda each: each.result.value)
        yield worst._replace(gaps=tuple(gap for each in found for gap in each.gaps))
    for question in OVER_A_LIST:
        if question.answer(a, None) == question.answer(b, None):
            yield Ruling(question, Result.ALIKE)
        else:
            why = f"the clauses for {question.words} differ, and z3 does not compare those"
            yield Ruling(question, Result.UNDECIDED, why=why)


def _sides_of(question: Question) -> Sequence[Side]:
    """The driver always names the bid of two facing orders first."""
    has_an_order = {Entry, Order, Part} & {*get_type_hints(question.case).values()}
    return list(Side) if has_an_order and question.case not in (Facing, Crossing) else [Side.BUY]


def _ruling(
    a: Rulebook, b: Rulebook, sound: Sequence[Rulebook], question: Question, side: Side
) -> Ruling:
    try:
        gap = _gap(a, b, question, side)
    except Unsupported as error:
        return Ruling(question, Result.UNDECIDED, why=_outside_the_subset(error))
    if not [*suspects(True, [gap.differs], TICKS)]:
        return Ruling(question, Result.ALIKE)
    # With none that is sound, they serve only to make z3's case a likely one.
    premises = any_of(*(_premises(each, gap) for each in sound or (a, b)))
    likely = gap._replace(differs=all_of(premises, gap.differs))
    try:
        if model_at_any_tick(likely.differs) is not None:
            return Ruling(question, Result.MAY_DIFFER, (likely,))
        if sound:
            return Ruling(question, Result.ALIKE_IF_REACHABLE)
        if model_at_any_tick(gap.differs) is None:
            return Ruling(question, Result.ALIKE)
    except NoAnswer:
        return Ruling(question, Result.UNDECIDED, (likely,), "z3 gave up")
    return Ruling(question, Result.MAY_DIFFER, (gap,))


def model_at_any_tick(condition: Truth, first: int = 10_000) -> z3.ModelRef | None:
    """Everyday prices give most, and a wider query rules out most. Else each tick is asked."""
    with suppress(NoAnswer):
        if (
            not isinstance(condition, bool)
            and (model := everyday_model(condition, first)) is not None
        ):
            return model
    if not [*suspects(True, [condition], TICKS)]:
        return None
    for tick in dict.fromkeys((first, *LAWFUL_TICKS, *TICKS)):
        if (model := model_of(at_each_tick(condition, [tick])[tick], [tick])) is not None:
            return model
    return None


def _premises(rules: Rulebook, gap: Gap) -> Truth:
    orders = [each for each in gap.case if isinstance(each, Entry)]
    premises = [holds(gap.question.premises, promises_of(rules.parameters), gap.case, gap.market)]
    with suppress(Unsupported):  # a draft's check that cannot be read tells nothing
        due = evaluate(rules.reload_below, gap.market.round_lot).value
        premises.append(equal(gap.market.reload_below, due))
        for n, order in enumerate(orders):
            premises.append(holds(was_accepted, rules, order, _any_market(rules, f"then.{n}")))
    return all_of(*premises)


def _outside_the_subset(error: Unsupported) -> str:
    own = (f"{file}:{line}: {name}" for file, line, name in error.places if file in DRAFT_FILES)
    return f"{next(own, 'a clause')} is outside the subset that can be proved, because of {error}"


def turning_on(gap: Gap, rules: Rulebook, clause: AnyClause) -> Gap | None:
    """The part of a gap in which one of the two would answer otherwise without this clause."""
    try:
        matters = _gap(rules, amended(rules, {clause: ()}), gap.question, gap.side).differs
    except (Unsupported, ValueError):  # its question cannot do without it
        return None
    return None if matters is False else gap._replace(differs=all_of(gap.differs, matters))


def _gap(a: Rulebook, b: Rulebook, question: Question, side: Side) -> Gap:
    """An error is an answer too. A request that either rulebook refuses leads to no move."""
    told = [(rules, _any_case(rules, question, side)) for rules in (a, b)]
    x, y = (evaluate(question.answer, rules, case) for rules, case in told)
    both_answer = all_of(not_(x.raises), not_(y.raises))
    differs = any_of(
        not_(equal(x.raises, y.raises)), all_of(both_answer, not_(equal(x.value, y.value)))
    )
    if question.answer is move:
        refusals = (evaluate(refusal, rules, case) for rules, case in told)
        differs = all_of(differs, *(any_of(r.raises, equal(r.value, None)) for r in refusals))
    answers = (x.raises, x.value), (y.raises, y.value)
    return Gap(question, side, told[0][1], _any_market(a), answers, differs)


def _any_market(rules: Rulebook, name: str = "case.market") -> Value:
    return _market_with(name, **{each: getattr(rules.parameters, each) for each in _AMOUNTS})


@cache
def _market_with(name: str, **amounts: int) -> Value:
    """One object, so that the evaluator knows a call that it has worked out before."""
    return unknown(Market, name)._replace(**amounts)


def _any_case(rules: Rulebook, question: Question, side: Side) -> Value:
    case = unknown(question.case, "case", side)
    if isinstance(case, Prevented):
        contra = Side.SELL if side is Side.BUY else Side.BUY
        return case._replace(incoming=unknown(Entry, "case.incoming", contra))
    return case._replace(market=_any_market(rules)) if "market" in case._fields else case
