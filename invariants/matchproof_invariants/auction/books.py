"""Every auction's book as z3's unknowns: with so many parts a side, or with any number."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import z3

from matchproof_invariants.auction.questions import is_in_turn
from matchproof_invariants.auction.words import DISPLAYED, HIDDEN, RESERVE
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.lists import any_length
from matchproof_invariants.symbolic.terms import Number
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


def _part(side: Side, field: Callable[[str, z3.SortRef], Value]) -> Part:
    number, truth = z3.IntSort(), z3.BoolSort()
    hidden = merge(field("hidden", truth), HIDDEN, DISPLAYED)
    parts: tuple[Value, ...] = (
        Text(field("id", number)),
        side,
        Maybe(field("price?", truth), field("price", number)),
        field("shares", number),
        merge(field("reserve", truth), RESERVE, hidden),
        tuple(field(name, number) for name in ("time", "place", "arrival")),
    )
    return Part(*parts)


@cache
def _nth(side: Side, n: int) -> Part:
    return _part(side, lambda name, sort: z3.Const(f"{side}{n}.{name}", sort))


def of_size(buys: int, sells: int) -> Call:
    sizes = ((Side.BUY, buys), (Side.SELL, sells))
    bids, offers = (tuple(_nth(side, n) for n in range(size)) for side, size in sizes)
    return Call(bids, offers, unknown(Bounds, "bounds"))


class AnySize(NamedTuple):
    call: Call
    facts: list[Truth]  # it grows as `min` and `max` are taken over the call


@cache
def _field(side: Side, name: str, sort: z3.SortRef) -> z3.FuncDeclRef:
    return z3.Function(f"{side}.{name}", z3.IntSort(), sort)


def of_any_size() -> AnySize:
    def any_number(side: Side) -> Value:
        def at(place: Number) -> Part:
            return _part(
                side, lambda name, sort: _field(side, name, sort)(place)
            )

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
