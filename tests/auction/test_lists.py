"""A list has the value that Python gives it, and only what is true is proved of any length."""

import pytest
import z3

from invariants.test_evaluator import check
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.lists import any_length
from matchproof_invariants.symbolic.unknowns import any_facts
from matchproof_invariants.symbolic.values import Unsupported, all_of, any_of, not_


def filters(a: int, b: int | None, c: int):
    kept = [each for each in (a, b, c) if each is not None if each > 0]
    some = [each - a for each in kept if each != c] if a > c else kept
    return sum(some), len(some), max(some, default=None), 1 if some else 2, any(some), all(some)


def keys(a: int, b: int, c: int):
    pairs = [(each % 100, place) for place, each in enumerate((a, b, c))]
    return min(pairs, key=lambda pair: pair[0])[1], max(pairs), max([a, b, c], key=abs)


def appends(a: int, b: int, c: int):
    taken = []
    for each, other in zip((a, b, c), [c, *[a, b][:1], b], strict=True):
        if each > other:
            taken.append(each - sum(taken))
    return len(taken), sum(taken)


def loops_over_some(a: int, b: int | None):
    last = a
    for each in [each for each in (a, b) + (7,) if each != a]:  # noqa: RUF005
        last = last + each
    return last, [a] == (a,)


@pytest.mark.parametrize("function", [filters, keys, appends, loops_over_some])
def test_a_list_has_the_value_that_python_gives(function):
    check(function, any_facts(function), tries=40)


def shares_a_list(a: int):
    one = []
    other = one
    one.append(a)
    return sum(other)


def keeps_a_generator(a: int):
    once = (each for each in (a, a))
    return sum(once) + sum(once)


def counts_places_after_a_filter(a: int):
    return sum(place for place, _ in enumerate([each for each in (a, 1) if each > 0]))


@pytest.mark.parametrize(
    "function", [shares_a_list, keeps_a_generator, counts_places_after_a_filter]
)
def test_what_would_be_inexact_is_refused(function):
    with pytest.raises(Unsupported):
        evaluate(function, *any_facts(function))


def least_of_both(a, b):
    least = min(a + b, default=0)
    return all(least <= each for each in a) and all(least <= each for each in b)


def least_is_in_the_first(a, b):
    least = min(a + b, default=0)
    return not a or any(least == each for each in a)


def least_of_none(a, b):
    return min(a) == min(a)


def other_sums_are_equal(a, b):
    return sum(each for each in a if each > 1) == sum(each for each in a if each > 2)


def like_sums_are_equal(a, b):
    return sum(each for each in a if each > 1) == sum([x for x in a if x > 1])


def lists_have_equal_sums(a, b):
    return len(a) != len(b) or sum(a) == sum(b)


@pytest.mark.parametrize(
    ("claim", "is_true"),
    [
        (least_of_both, True),
        (like_sums_are_equal, True),
        (least_is_in_the_first, False),
        (least_of_none, False),
        (other_sums_are_equal, False),
        (lists_have_equal_sums, False),
    ],
)
def test_only_what_is_true_of_any_length_is_proved(claim, is_true):
    facts = []
    lists = [any_length(n, z3.Function(n, z3.IntSort(), z3.IntSort()), facts) for n in "ab"]
    holds, raises, _ = evaluate(claim, *lists)
    solver = z3.SimpleSolver()
    solver.set(mbqi=False)
    lengths = [each.pieces[0].length >= 0 for each in lists]
    solver.add(all_of(*lengths, *facts, any_of(raises, not_(holds))))
    assert (solver.check() == z3.unsat) is is_true
