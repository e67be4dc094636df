"""A wider condition that z3 finds far easier: if it cannot hold, nor can the true one.

z3 is slow to reason about remainders. So `%` becomes an unknown function, of which z3 is told only
what matters to a price: how it follows sums, and how it stands to zero and to $1.00.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, combinations
from typing import Any, NamedTuple

import z3

from matchproof_invariants.symbolic.terms import (
    Number,
    Truth,
    all_of,
    any_of,
    applied,
    is_below,
    is_same,
    made_of,
    minus,
    not_,
    plus,
    quotient,
    remainder,
    remainders_in,
    substituted,
)
from matchproof_invariants.symbolic.unknowns import TICK
from matchproof_invariants.symbolic.values import merge

_DOLLAR, _SMALLEST_TICK = 1_000_000, 100
_REST = z3.Function("rest", z3.IntSort(), z3.IntSort(), z3.IntSort())
_WIDE: dict[int, tuple[Any, Any]] = {}  # holding the term keeps its id from being used again


class Facts(NamedTuple):
    """True of real remainders."""

    basic: list[Truth]
    rare: list[Truth]  # most proofs do without these, and each of them slows z3


_FACTS: dict[int, Facts] = {}


def widened(condition: Truth, ticks: Sequence[int], facts: Sequence[Truth] | None = None) -> Truth:
    """With these facts, or else all that there are about each remainder alone."""
    is_a_tick = any_of(*(is_same(TICK, tick) for tick in ticks))
    told = with_facts(condition) if facts is None else all_of(condition, *facts)
    return without_remainders(all_of(is_a_tick, told))


def with_facts(condition: Truth) -> Truth:
    """The same condition, since the facts are true of real remainders."""
    return all_of(condition, *chain(*facts_for(condition)))


def facts_for(condition: Truth) -> Facts:
    """About its remainders, and about those that the facts bring in."""
    told: dict[int, Facts] = {}
    left = remainders_in(condition)
    while left:
        if (key := id(rest := left.pop())) not in told:
            if key not in _FACTS:
                _FACTS[key] = Facts([*_basic_facts(rest)], [*_rare_facts(rest)])
            told[key] = _FACTS[key]
            left += [each for fact in chain(*told[key]) for each in remainders_in(fact)]
    return Facts(
        [fact for each in told.values() for fact in each.basic],
        [fact for each in told.values() for fact in each.rare],
    )


def _basic_facts(rest: z3.ArithRef) -> Iterator[Truth]:
    _, number, by = made_of(rest)
    yield all_of(not_(is_below(rest, 0)), is_below(rest, by))
    if (worked_out := _from_parts(number, by)) is not None:
        yield is_same(rest, worked_out)


def _rare_facts(rest: z3.ArithRef) -> Iterator[Truth]:
    """The tick divides $1.00 and is a multiple of $0.0001, as `start` and `security` insist."""
    _, number, by = made_of(rest)
    if by is not TICK and by != _SMALLEST_TICK:
        return
    floor = minus(number, rest)
    for mark in (0, _DOLLAR):
        is_near = all_of(is_below(minus(mark, by), floor), is_below(floor, plus(mark, by)))
        yield any_of(not_(is_near), is_same(floor, mark))
    if by is TICK and not made_of(number):
        fine = remainder(number, _SMALLEST_TICK)
        yield any_of(is_same(rest, fine), not_(is_below(rest, plus(fine, _SMALLEST_TICK))))


def further_facts(
    rests: Sequence[z3.ArithRef],
    ticks: Sequence[int],
    value_of: Callable[[Number], int] | None = None,
) -> Iterator[Truth]:
    """Whole ticks are even, and no two are part of a tick apart. Few proofs need so many facts.

    `rests` are remainders of inputs. Given a model's values, it skips facts that those keep.
    """
    plain = [(*made_of(rest)[1:], rest) for rest in rests]
    for number, by, rest in plain:
        if by is not TICK and by != _SMALLEST_TICK:  # a draft's own step, which may divide the tick
            is_multiple = any_of(*(is_same(TICK, tick) for tick in ticks if tick % by == 0))
            is_whole = all_of(is_multiple, is_same(remainder(number, TICK), 0))
            yield any_of(not_(is_whole), is_same(rest, 0))
    plain = [each for each in plain if value_of is None or value_of(each[2]) == 0]
    for number, by, rest in plain:
        if by is not TICK and by == _SMALLEST_TICK:
            half = quotient(number, 2)
            yield any_of(not_(is_same(rest, 0)), is_same(number, plus(half, half)))
    values = {id(each): value_of(each) for row in plain for each in row[:2]} if value_of else {}
    for (a, by, a_rest), (b, other, b_rest) in combinations(plain, 2):
        is_in_order = values and not 0 < abs(values[id(a)] - values[id(b)]) < values[id(by)]
        if not is_in_order and (by is other or (type(by) is type(other) is int and by == other)):
            is_near = all_of(is_below(a, plus(b, by)), is_below(b, plus(a, by)))
            yield any_of(
                not_(all_of(is_same(a_rest, 0), is_same(b_rest, 0), is_near)), is_same(a, b)
            )


def remainders_of_inputs(condition: Truth) -> list[z3.ArithRef]:
    numbers = ((rest, made_of(rest)[1]) for rest in remainders_in(with_facts(condition)))
    return [rest for rest, n in numbers if not (type(n) is int or n is TICK or made_of(n))]


def _from_parts(number: Number, by: Number) -> Number | None:
    is_a_tick = by is TICK or by == _SMALLEST_TICK
    match made_of(number):
        case z3.Z3_mk_add, a, b:
            total = plus(remainder(a, by), remainder(b, by))
            return merge(is_below(total, by), total, minus(total, by))
        case z3.Z3_mk_sub, a, b:
            difference = minus(remainder(a, by), remainder(b, by))
            return merge(is_below(difference, 0), plus(difference, by), difference)
        case z3.Z3_mk_mod, a, earlier if is_a_tick and earlier is TICK:
            return remainder(a, by)
        case z3.Z3_mk_mod, _, int(earlier) if is_a_tick and earlier == _SMALLEST_TICK:
            return number
    return 0 if number is TICK and is_a_tick else None


def without_remainders(term: Any) -> Any:
    if id(term) not in _WIDE:
        match made_of(term):
            case z3.Z3_mk_mod, number, by:
                wide = applied(_REST, z3.ArithRef, without_remainders(number), by)
            case _:
                pairs = [(rest, without_remainders(rest)) for rest in remainders_in(term)]
                wide = substituted(term, pairs)
        _WIDE[id(term)] = term, wide
    return _WIDE[id(term)][1]
