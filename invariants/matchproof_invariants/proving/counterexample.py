"""From z3's model to a counterexample that Python has confirmed, and that a trader can read."""

from collections.abc import Iterator, Sequence

import z3

from matchproof_invariants.describe import describe
from matchproof_invariants.mirror import amounts, distance_names, price_names
from matchproof_invariants.proving.obligations import Obligation
from matchproof_invariants.symbolic.terms import is_same
from matchproof_invariants.symbolic.unknowns import in_model
from matchproof_invariants.symbolic.values import (
    Choice,
    Maybe,
    Truth,
    Value,
    all_of,
    any_of,
    not_,
    split,
)
from matchproof_invariants.terms.words import DOLLAR
from matchproof_messages import InputError, Order
from matchproof_messages.declared import Kind, names_of
from matchproof_spec.rulebook.guard import DraftError

_CENT = 10_000
_SIZES = frozenset(("open", "filled", "round_lot", "total", "shares"))  # beside an order's own
_TIMES = frozenset(("time", "arrival", "place", "sequence"))
_FEES = frozenset(("remove_fee", "add_rebate"))


def confirmed_counterexample(obligation: Obligation, model: z3.ModelRef) -> str | None:
    """None if calling the Python clauses on z3's values does not break the claim."""
    question, claim = obligation.asked.question, obligation.claim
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


def wishes(inputs: Sequence[Value]) -> list[Truth]:
    """For a counterexample that is easy to read: everyday amounts, and no needless instruction."""

    def named(names: frozenset[str]) -> list[Value]:
        return [amount for each in inputs for amount in amounts(each, names)]

    prices, near = named(price_names()), range(10 * DOLLAR, 10 * DOLLAR + 11 * _CENT, _CENT)
    return [
        between(named(_TIMES), 0, 9),
        between(named(_SIZES.union(names_of(Order, Kind.SHARES))), 0, 1_000),
        between(named(distance_names()), -10 * _CENT, 10 * _CENT),
        between(named(_FEES), 3_000, 3_000),
        between(prices, 0, 100 * DOLLAR),
        between(prices, near[0], near[-1]),
        all_of(*(any_of(*(is_same(split(price)[1], each) for each in near)) for price in prices)),
        *(split(price)[0] for price in named(frozenset(("limit",)))),
        *(is_same(size, 100) for size in named(frozenset(("open", "round_lot")))),
        *(absent for each in inputs for absent in absences(each)),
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
