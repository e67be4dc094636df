"""A draft's own guarantees, and where its waivers hold, for the prover and the monitor."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from matchproof_invariants.guarantees import GROUPS
from matchproof_invariants.promises import Promises, promises_of
from matchproof_invariants.terms.answers import Step
from matchproof_invariants.terms.invariant import Claim, Group, Invariant
from matchproof_invariants.terms.words import is_fill, price_of, rests
from matchproof_messages import Order
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.additions import Fill, Guarantee, Predicate
from matchproof_spec.rulebook.form import Rulebook, in_turn
from matchproof_spec.terms.decisions import Remover
from matchproof_spec.terms.facts import Application, Market, Pair, Repegging, Repricing

T = TypeVar("T")
Call = Callable[..., Any]  # calls a function on real values, or on unknowns
Holds = Callable[..., bool]

_CLAIMS = {
    Pair: ("of-each-fill", "It holds of each trade between an incoming and a resting order."),
    Entry: (
        "of-each-resting-order",
        "It holds as an order is posted or re-priced, and no other move spoils it.",
    ),
}
_EXCEPTIONS = {
    Pair: "A trade in an auction, or at another venue.",
    Entry: "While nothing may trade, no order is re-priced, so the market may move away from one.",
}


class Promised(NamedTuple):
    """A move, and what one of a draft's guarantees says of it."""

    step: Step[Any]
    applies: bool
    is_kept: bool


def applies(promised: Promised) -> bool:
    return promised.applies


def is_kept(promised: Promised) -> bool:
    return promised.is_kept


def invariant_of(own: Guarantee) -> Invariant:
    subject = own.holds.takes[0]
    claim = Claim(*_CLAIMS[subject], is_kept, applies)
    return Invariant(own.name, own.statement, (claim,), _EXCEPTIONS[subject])


def groups_of(*rulebooks: Rulebook) -> tuple[Group, ...]:
    """Ours, and then those of any drafts among these."""
    own = {g.name: invariant_of(g) for each in rulebooks for g in each.additions.guarantees}
    added = Group("The draft's own", "Its author states these.", tuple(own.values()))
    return (*GROUPS, added) if own else GROUPS


def invariants_of(*rulebooks: Rulebook) -> tuple[Invariant, ...]:
    return tuple(each for group in groups_of(*rulebooks) for each in group.invariants)


def promises_for(rules: Rulebook) -> Promises:
    """A draft that waives `whole-ticks` is spared a first pass that assumes them."""
    waived = rules.additions.waived
    return promises_of(rules.parameters).without(
        [*waived, *["hides-whole-ticks"] * ("whole-ticks" in waived)]
    )


def is_about(own: Guarantee, case: type | None) -> bool:
    return own.holds.takes[0] is Entry or case is Pair


def promised(call: Call, rules: Rulebook, own: Guarantee, step: Any, earlier: Market) -> Any:
    """`earlier` is the market in which the order was last posted or re-priced."""
    if own.holds.takes[0] is Pair:
        return call(_of_fill, step, own.holds.function, rules.removing)
    return call(_of_resting, step, own.holds.function, earlier)


def _of_fill(step: Step[Pair], holds: Holds, removing: Any) -> Promised:
    fill = _fill_of(step, removing)
    if fill is None:
        return Promised(step, False, True)
    return Promised(step, True, bool(holds(step.case, fill)))


def _fill_of(step: Step[Pair], removing: Any) -> Fill | None:
    if not is_fill(step):
        return None
    remover = in_turn(removing, Remover.NEITHER, step.case, price_of(step))[0]
    return Fill(price_of(step), step.move.change.traded, remover)


def _of_resting(step: Step[Any], holds: Holds, earlier: Market) -> Promised:
    """By induction, and since a book has settled only when re-pricing moves no order."""
    is_repriced = isinstance(step.case, (Repricing, Repegging))
    is_left, kept = False, True
    for change in (step.move.change, step.move.contra):
        if change is not None and rests(change.after):
            is_new = not rests(change.before)
            if is_new or holds(change.before, earlier):
                market = step.market if is_new or is_repriced else earlier
                is_left, kept = True, kept and bool(holds(change.after, market))
    return Promised(step, is_left, kept)


def records_in(value: Any, kind: type[T]) -> Iterator[T]:
    """Each such record among the facts of an answer. What was decided from them is left out."""
    if isinstance(value, kind):
        yield value
    if isinstance(value, tuple) and not isinstance(value, Entry | Market):
        names = getattr(value, "_fields", [""] * len(value))
        for name, field in zip(names, value, strict=True):
            if name not in ("move", "promises", "answer", "reflection"):
                yield from records_in(field, kind)


def occasions(
    call: Call, rules: Rulebook, when: Predicate, answer: Any, otherwise: Market
) -> Iterator[tuple[Any, ...]]:
    """What a waiver's condition is asked of: each pair in an answer, or else each order.

    The guarantee is waived if it holds of any one. A `Fill` is None where nothing trades.
    """
    known: dict[type, Any] = {Market: next(records_in(answer, Market), otherwise), Fill: None}
    if Fill in when.takes:
        for step in records_in(answer, Step):
            if isinstance(step.case, Pair):
                known[Fill] = call(_fill_of, step, rules.removing)
    is_of_orders = Entry in when.takes or Order in when.takes
    for pair in records_in(answer, Pair) if Pair in when.takes else [None]:
        for order in _orders_in(answer) if is_of_orders else [None]:
            facts = {**known, Pair: pair, Entry: order, Order: order and order.terms}
            yield tuple(facts[kind] for kind in when.takes)


def _orders_in(answer: Any) -> Iterator[Entry]:
    """One that is not yet accepted is taken as it would enter."""
    yield from records_in(answer, Entry)
    for terms, hidden, owner in (
        (a.order, a.hidden, a.owner) for a in records_in(answer, Application)
    ):
        yield Entry(terms, terms.side, terms.price, terms.qty, 0, hidden, owner, entering=True)
