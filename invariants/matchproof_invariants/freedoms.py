"""What the guarantees leave free. Anywhere else, z3 shows that they leave exactly one outcome.

Take any meeting or posting and an unknown move, assume every claim of that move, and ask whether it
can differ from the spec's. Each answer is a hole in the guarantees, or else is named here.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from matchproof_invariants.describe import describe
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.guarantees.duties import enters_inside_range, must_take
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.promises import promises_of
from matchproof_invariants.proving.obligations import (
    asked,
    holds,
    obligations_on,
    questions_of,
)
from matchproof_invariants.proving.rulebooks import ticks_of
from matchproof_invariants.solver import model_of, suspects
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.unknowns import in_model, unknown
from matchproof_invariants.symbolic.values import Maybe, Value, all_of, equal, not_
from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.invariant import Invariant
from matchproof_invariants.terms.meeting import (
    can_take,
    has_range,
    needs_collar,
    resting_price,
)
from matchproof_invariants.terms.words import is_fill, is_peg
from matchproof_messages import CancelReason
from matchproof_messages.state import Entry, Quotes
from matchproof_spec.driver.moves import Change, Kind, Move
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.decisions import Routing
from matchproof_spec.terms.facts import Pair, Remainder


class Freedom(NamedTuple):
    name: str
    statement: str
    arises: Callable[[Step[Pair]], bool]


def is_in_the_collar(step: Step[Pair]) -> bool:
    incoming, resting, price = step.case.incoming, step.case.resting, resting_price(step)
    asks_to_remove = resting.terms.swap or resting.terms.super_aggressive is not None
    may_swap = asks_to_remove and needs_collar(step, resting, price)
    return step.promises.has_collar and (may_swap or needs_collar(step, incoming, price))


def post_only_peg_may_remove(step: Step[Pair]) -> bool:
    return is_peg(step.case.incoming) and step.case.incoming.terms.post_only and can_take(step)


def has_unsettled_range(step: Step[Pair]) -> bool:
    is_settled = must_take(step) or enters_inside_range(step)
    return (has_range(step.case.incoming) or has_range(step.case.resting)) and not is_settled


FREEDOMS = (
    Freedom(
        "collar",
        "In a crossed market, whether an order trades through the away quote inside the collar.",
        is_in_the_collar,
    ),
    Freedom(
        "post-only-peg",
        "Whether a Post Only peg or an MPL-ALO removes where it may.",
        post_only_peg_may_remove,
    ),
    Freedom(
        "ranges",
        "Whether two orders meet, at what price and which removes, where either has a range and "
        "neither `marketable-order-takes` nor `range-is-used` applies.",
        has_unsettled_range,
    ),
)


def left_of(change: Change) -> tuple[object, ...]:
    """Nothing reads the record of an order that is finished."""
    return change.traded, change.cancelled, change.after if change.after.open > 0 else None


def outcome_of(step: Step[Pair | Remainder]) -> tuple[object, ...]:
    """All of a move that reaches the book or an event."""
    move, contra = step.move, step.move.contra
    cancels = move.change.cancelled > 0 or (contra is not None and contra.cancelled > 0)
    return (
        move.kind,
        left_of(move.change),
        None if contra is None else left_of(contra),
        (move.price, move.resting_removes) if is_fill(step) else None,
        move.reason if cancels else None,
        move.once_posted_at if isinstance(step.case, Pair) else None,
        move.routing,
        move.away,
    )


def _any_change(before: Value, name: str) -> Change:
    shares = (unknown(int, f"{name}.{each}") for each in ("traded", "cancelled"))
    return Change(before, unknown(Entry, f"{name}.after"), *shares)


def _any_move(case: Value) -> Move:
    is_pair = isinstance(case, Pair)
    change = _any_change(case.incoming if is_pair else case.order, "other")
    contra: Value = None
    if is_pair:
        contra = Maybe(unknown(bool, "other.meets"), _any_change(case.resting, "other.contra"))
    details: dict[str, Any] = {
        "price": int | None,
        "resting_removes": bool,
        "reason": CancelReason | None,
        "routing": Routing | None,
        "once_posted_at": int | None,
        "away": Quotes | None,
    }
    fields = {name: unknown(kind, f"other.{name}") for name, kind in details.items()}
    return Move(unknown(Kind, "other.kind"), case, (), change, contra, **fields)


def holes(
    rules: Rulebook,
    case: type,
    named: Sequence[Freedom] = (),
    invariants: Sequence[Invariant] = (*LEMMAS, *INVARIANTS),
) -> Iterator[str]:
    """For each side, a move that keeps these guarantees and is not the spec's, outside the named
    freedoms. With none, z3 has proved that there is no such move, unless it raises `NoAnswer`.
    """
    promises, ticks = promises_of(rules.parameters), ticks_of(rules)
    for question in questions_of(rules):
        if question.case is case:
            ours = asked(question)
            other = ours._replace(answer=ours.answer._replace(move=_any_move(ours.answer.case)))
            kept = (not_(each.fails) for each in obligations_on(other, invariants, promises))
            outcomes = (evaluate(outcome_of, each.answer).value for each in (ours, other))
            is_unnamed = (not_(holds(each.arises, ours.answer)) for each in named if case is Pair)
            hole = all_of(ours.premises, *kept, *is_unnamed, not_(equal(*outcomes)))
            if [*suspects(True, [hole], ticks)] and (model := model_of(hole, ticks)) is not None:
                spec, free = (
                    in_model(model, each.answer._replace(promises=None)) for each in (ours, other)
                )
                yield f"The spec:\n{describe(spec)}\nThe guarantees also allow:\n{describe(free)}"
