"""Every auction's book as z3's unknowns: with so many parts a side, or with any number."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import z3

from matchproof_invariants.auction.questions import is_in_turn
from matchproof_invariants.auction.words import DISPLAYED, HIDDEN, RESERVE
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.lists import any_length
from matchproof_invariants.symbolic.terms import Number, applied
from matchproof_invariants.symbolic.unknowns import unknown
from matchproof_invariants.symbolic.values import (
    Maybe,
    Text,
    Truth,
    Value,
    all_of,
    any_of,
    merge,
    not_,
)
from matchproof_invariants.terms.invariant import Claim
from matchproof_messages import Side
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.auction import Bounds, Call, Part

PRICE = unknown(int, "price")
OTHERS = (unknown(int, "other"),)  # any price, to compare the auction's with


def _part(side: Side, field: Callable[[str, type], Value]) -> Part:
    hidden = merge(field("hidden", bool), HIDDEN, DISPLAYED)
    parts: tuple[Value, ...] = (
        Text(field("id", int)),
        side,
        Maybe(field("price?", bool), field("price", int)),
        field("shares", int),
        merge(field("reserve", bool), RESERVE, hidden),
        tuple(field(name, int) for name in ("time", "place", "arrival")),
    )
    return Part(*parts)


@cache
def _nth(side: Side, n: int) -> Part:
    return _part(side, lambda name, kind: unknown(kind, f"{side}{n}.{name}"))


def of_size(buys: int, sells: int) -> Call:
    sizes = ((Side.BUY, buys), (Side.SELL, sells))
    bids, offers = (tuple(_nth(side, n) for n in range(size)) for side, size in sizes)
    return Call(bids, offers, unknown(Bounds, "bounds"))


class AnySize(NamedTuple):
    call: Call
    facts: list[Truth]  # it grows as `min` and `max` are taken over the call


@cache
def _field(name: str, kind: type) -> Callable[[Number], Value]:
    sort, made = (z3.BoolSort(), z3.BoolRef) if kind is bool else (z3.IntSort(), z3.ArithRef)
    return partial(applied, z3.Function(name, z3.IntSort(), sort), made)


def of_any_size() -> AnySize:
    def any_number(side: Side) -> Value:
        def at(place: Number) -> Part:
            return _part(side, lambda name, kind: _field(f"{side}.{name}", kind)(place))

        return any_length(side, at, facts)

    facts: list[Truth] = []
    return AnySize(
        Call(any_number(Side.BUY), any_number(Side.SELL), unknown(Bounds, "bounds")), facts
    )


def is_sorted(rules: Rulebook, call: Call) -> Truth:
    return all_of(*(evaluate(is_in_turn, rules, parts).value for parts in (call.buys, call.sells)))


def failure_of(claim: Claim, answer: Value) -> Truth:
    """As in the monitor, a predicate that raises does not hold."""
    when, holds = evaluate(claim.when, answer), evaluate(claim.holds, answer)
    return any_of(when.raises, all_of(when.value, any_of(holds.raises, not_(holds.value))))
