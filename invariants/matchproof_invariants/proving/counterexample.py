"""From z3's model to a counterexample that Python has confirmed, and that a trader can read."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import z3

from matchproof_invariants.describe import describe
from matchproof_invariants.mirror import amounts, distance_names, price_names
from matchproof_invariants.proving.obligations import Obligation
from matchproof_invariants.solver import NoAnswer, everyday_model, model_of
from matchproof_invariants.symbolic.terms import is_same, remainder
from matchproof_invariants.symbolic.unknowns import TICK, in_model
from matchproof_invariants.symbolic.values import Choice, Maybe, Truth, Value, all_of, not_, split
from matchproof_invariants.terms.words import DOLLAR
from matchproof_messages import InputError, Order
from matchproof_messages.declared import Kind, names_of
from matchproof_spec.rulebook.guard import DraftError

_CENT = 10_000
_SIZES = frozenset(("open", "filled", "round_lot", "total", "shares"))  # beside an order's own
_TIMES = frozenset(("time", "arrival", "place", "sequence"))
_FEES = frozenset(("remove_fee", "add_rebate"))


def confirmed_counterexample(obligation: Obligation, ticks: Sequence[int]) -> str | None:
    """None if calling the Python clauses on z3's values does not break the claim."""
    question, claim = obligation.asked.question, obligation.claim
    model = plainest_model(obligation.failure, question.inputs, ticks)
    try:
        inputs = in_model(model, question.inputs)
    except InputError:  # no such order can be built
        return None
    try:
        answer = question.ask(lambda function, *arguments: function(*arguments), *inputs)
    except DraftError as error:
        raise DraftError(f"{error}, given:\n{describe(inputs[0])}") from None
    except (TypeError, AttributeError, AssertionError) as error:
        return f"{question.name} raises {error!r}:\n{describe(inputs[0])}"
    if claim.is_met_by(answer) or not question.assumed()(answer):
        return None
    head = f"Counterexample to {claim.name}, in {question.name}. {claim.statement}"
    return f"{head}\n{describe(answer)}"


def plainest_model(failure: Truth, inputs: Sequence[Value], ticks: Sequence[int]) -> z3.ModelRef:
    """Grant as many wishes as can be: everyday amounts first, then no needless instruction."""
    model = model_of(failure, ticks)
    assert model is not None
    tick, left = in_model(model, TICK), wishes(inputs)[::-1]
    is_everyday = False
    with suppress(NoAnswer):
        is_everyday = everyday_model(failure, tick) is not None
    search = partial(everyday_model, tick=tick) if is_everyday else partial(model_of, ticks=[tick])
    while left:
        some = left.pop()
        wish = all_of(*some)
        try:
            granted = model if in_model(model, wish) else search(all_of(failure, wish))
        except NoAnswer:
            continue
        if granted is not None:
            model, failure = granted, all_of(failure, wish)
        elif len(some) > 1:
            left += some[len(some) // 2 :], some[: len(some) // 2]
    return model


def wishes(inputs: Sequence[Value]) -> list[list[Truth]]:
    """In groups, each of which is tried whole and then by halves."""

    def named(names: frozenset[str]) -> list[Value]:
        return [amount for each in inputs for amount in amounts(each, names)]

    prices = named(price_names())
    return [
        [
            between(named(_TIMES), 0, 9),
            between(named(_SIZES.union(names_of(Order, Kind.SHARES))), 0, 1_000),
            between(named(distance_names()), -10 * _CENT, 10 * _CENT),
            between(named(_FEES), 3_000, 3_000),
            between(prices, 0, 100 * DOLLAR),
            between(prices, 10 * DOLLAR, 10 * DOLLAR + 10 * _CENT),
            all_of(*(is_same(remainder(split(price)[1], TICK), 0) for price in prices)),
        ],
        [split(price)[0] for price in named(frozenset(("limit",)))],
        [size == 100 for size in named(frozenset(("open", "round_lot")))],
        [absent for each in inputs for absent in absences(each)],
    ]


def between(numbers: list[Value], low: int, high: int) -> Truth:
    return all_of(*(all_of(low <= n, n <= high) for _, n in map(split, numbers)))


def absences(value: Value) -> Iterator[Truth]:
    if isinstance(value, Maybe):
        yield not_(value.present)
    elif isinstance(value, Choice):
        yield next(iter(value.when.values()))  # the default
    elif isinstance(value, z3.BoolRef):
        yield not_(value)
    elif isinstance(value, tuple):
        for field in value:
            yield from absences(field)
