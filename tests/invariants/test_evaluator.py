"""A function's term has the value that calling the function gives, and raises where it raises."""

from functools import cache
from random import Random
from typing import NamedTuple

import pytest
import z3

from matchproof_invariants.questions import DECIDERS
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.unknowns import TICK, any_facts, in_model, unknown
from matchproof_invariants.symbolic.values import Choice, Maybe, Text, Unsupported
from matchproof_messages import Order, Side, Tif
from matchproof_spec.driver.moves import Move
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.versions import rulebook_named
from matchproof_spec.terms.facts import Market

NEAR = [[10_000_000 + 5_000 * n for n in range(4)], [999_800, 999_900, 1_000_000, 1_010_000]]
ODD = [-10_001, -10_000, -7, -1, 0, 0, 0, 1, 50, 100, 100, 10_000, 1_000_000]
number, truth = cache(z3.IntVal), cache(z3.BoolVal)


@cache
def constants_in(term):
    if z3.is_const(term):
        return () if z3.is_true(term) or z3.is_false(term) else (term,)
    return tuple(each for child in term.children() for each in constants_in(child))


def variables_in(value):
    if isinstance(value, Maybe):
        value = (value.present, value.value)
    elif isinstance(value, Choice):
        value = tuple(value.when.values())
    elif isinstance(value, Text):
        value = value.number
    if isinstance(value, tuple):
        return [each for field in value for each in variables_in(field)]
    return constants_in(value) if isinstance(value, z3.ExprRef) else []


def random_model(variables, random):
    """Numbers come from a few close prices, so that they are often equal, or from odd ones."""
    model, numbers = z3.Model(), random.choice(NEAR) * random.choice([0, 4, 12]) + ODD
    likely = random.choice([0.2, 0.5, 0.8])
    for variable in variables:
        if z3.is_bool(variable):
            model.update_value(variable, truth(random.random() < likely))
        elif variable.eq(TICK):
            model.update_value(variable, number(random.choice([100, 5_000, 10_000, 50_000])))
        elif variable.decl().name().endswith((".time", ".expire")):  # neither may be negative
            model.update_value(variable, number(random.randrange(3)))
        else:
            model.update_value(variable, number(random.choice(numbers)))
    return model


def check(function, arguments, plain=lambda value: value, given_first=(), tries=6):
    term = evaluate(function, *given_first, *arguments)
    variables = list({each.get_id(): each for each in variables_in(tuple(arguments))}.values())

    for seed in range(tries):
        model = random_model(variables, Random(f"{function.__name__} {seed}"))
        try:
            called = function(*given_first, *in_model(model, tuple(arguments)))
        except (TypeError, AttributeError, AssertionError):
            assert in_model(model, term.raises)
        else:
            assert not in_model(model, term.raises)
            assert plain(in_model(model, term.value)) == plain(called)


@pytest.mark.parametrize("name", [*CLAUSES])
def test_every_clause(name):
    function = CLAUSES[name].function
    check(function, any_facts(function), lambda v: tuple(v) if isinstance(v, list) else v)


@pytest.mark.parametrize("rulebook", ["edga", "nyse"])
@pytest.mark.parametrize("case_type", DECIDERS)
def test_every_way_to_decide_a_move(case_type, rulebook):
    def without_names(move: Move):
        return move._replace(clauses=())

    case = unknown(case_type, "case", Side.SELL)
    check(DECIDERS[case_type], [case], without_names, [rulebook_named(rulebook)])


def floor_division(a: int, b: int):
    by = 100 if b > 0 else -7
    return a // 3, a // -3, a % 3, a % -3, (a - b) // by, -(a + b) % by, (a % 10_000 - b % 7) % 100


def arithmetic_on_none(a: int | None, b: int | None):
    if a is None and b is None:
        return None
    return min(a, 5) + 1 if b is None or b > 0 else a


def comparisons_with_none(a: int | None, b: int | None, c: bool | None):
    return a == b, a != 0, a in (None, b), c is True, c is None, (a, b) == (b, a)


def early_return_from_loop(a: int, b: int):
    total = 0
    for each in (a, b, a - b):
        if each < 0:
            return total
        total = total + each
    assert 0 <= total < 10_000_000
    return max(total, 1)


def truths(a: int, b: int | None, tif: Tif | None, c: bool):
    either = b or a
    either += abs(a)
    return either, a and b, not b, bool(tif), 1 if (a and c) or b else 2


class Span(NamedTuple):
    low: int
    high: int

    @property
    def width(self):
        return self.high - self.low

    def widened(self, by):
        return self._replace(high=self.high + by)


def methods(span: Span, other: Span | None):
    return span.widened(other.width).width, span[0]


def nothing_is_fixed(order: Order, span: Span | None):
    return order.time, isinstance(order, Order), isinstance(span, Span), isinstance(order, Span)


def by_the_tick(a: int, b: int, market: Market):
    step = market.tick if a > b else 100
    return (a + market.tick - b) % step, -a % step, (a - a % step) % market.tick, a // step


@pytest.mark.parametrize(
    "function",
    [
        floor_division,
        arithmetic_on_none,
        comparisons_with_none,
        early_return_from_loop,
        truths,
        methods,
        nothing_is_fixed,
        by_the_tick,
    ],
)
def test_awkward_python(function):
    check(function, any_facts(function), tries=30)


def loops(a: int):
    while a > 0:
        a = a - 1
    return a


def divides_by_unknown(a: int):
    return 100 // a


def takes_text_as_truth(a: str):
    return 1 if a else 2


def uses_a_float(a: int):
    return a * 0.5


def calls_a_builtin(a: int):
    return pow(a, 2)


def assigns_on_one_path(a: int):
    if a > 0:
        b = 1
    return b


def compares_identity(a: int):
    return a is a + 0


@pytest.mark.parametrize(
    "function",
    [
        loops,
        divides_by_unknown,
        takes_text_as_truth,
        uses_a_float,
        calls_a_builtin,
        assigns_on_one_path,
        compares_identity,
    ],
)
def test_anything_else_is_an_error_and_not_an_approximation(function):
    with pytest.raises(Unsupported) as raised:
        evaluate(function, *any_facts(function))
    file, line, name = raised.value.places[0]
    assert (file, name) == (__file__, function.__name__)
    assert 1 <= line - function.__code__.co_firstlineno <= 3
