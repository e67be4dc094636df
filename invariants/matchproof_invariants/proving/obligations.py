"""What z3 must show: each claim, for each question that it is about, on each side."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

from matchproof_invariants import questions
from matchproof_invariants.auction.questions import joined, ranged
from matchproof_invariants.mirror import extent_of, mirroring_of
from matchproof_invariants.premises.cases import PREMISES
from matchproof_invariants.promises import Promises, promises_of
from matchproof_invariants.symbolic.evaluator import Run, evaluate
from matchproof_invariants.symbolic.terms import minus
from matchproof_invariants.symbolic.unknowns import TICK, any_record, unknown
from matchproof_invariants.symbolic.values import Truth, Unsupported, Value, all_of, any_of, not_
from matchproof_invariants.terms.answers import Mirroring
from matchproof_invariants.terms.invariant import Claim, Invariant, always
from matchproof_messages import InputError, Order, Side
from matchproof_spec.driver.moves import Case
from matchproof_spec.rulebook.form import OVER_A_LIST, QUESTIONS, AnyClause, Rulebook, answers_to
from matchproof_spec.terms.auction import Crossing, LeftCrossed, Uncrossing, Unfilled
from matchproof_spec.terms.facts import Application, Market, Repegging, Report, Repricing, Top

_BUILT_IN = {"matchproof_spec", "matchproof_invariants"}
_ANSWER_A_PRICE = ("shortening", "limiting")
_ON_EACH_SIDE = (
    questions.arrival,
    questions.ranking,
    questions.quoting,
    questions.turns,
    questions.second_chance,
    questions.reloads,
    questions.two_waiting,
    questions.two_facing,
    questions.purging,
    questions.taking_part,
)
_ONCE = (
    questions.acting_first,
    questions.lookup,
    questions.away_quote,
    questions.suspension,
    questions.period,
    questions.sale_read,
)
# An auction's range is a share of its price, and its price may be the lowest of several.
_LOPSIDED = ("auction_bounds", "auction_turn", *OVER_A_LIST)


class Question(NamedTuple):
    """One way to ask the spec, about any inputs at all."""

    name: str
    answer: type  # of `terms/answers.py`
    case: type | None
    inputs: tuple[Value, ...]
    ask: Callable[..., Any]  # given a way to call a function, and the inputs

    def assumed(self) -> Callable[[Any], bool]:
        return PREMISES.get(self.answer, always)


def questions_of(rules: Rulebook, promised: Promises | None = None) -> Iterator[Question]:
    if missing := set(get_args(Case)) - {Uncrossing, *questions.DECIDERS}:  # that changes no order
        raise Unsupported(f"no obligation covers moves decided from {missing}")
    promises = promised or promises_of(rules.parameters)

    def question(name: str, function: Any, case: Any, given: Any, *inputs: Value) -> Question:
        told = _only_what_is_read(rules, promises, case is Application)

        def ask(call: Callable[..., Any], *inputs: Value) -> Any:
            return call(function, *told, *given, *inputs)

        answer = _annotations(function)["return"]
        return Question(name, get_origin(answer) or answer, case, inputs, ask)

    def of_any(function: Any, side: Side, suffix: str = "") -> Question:
        kinds = [*_annotations(function).items()][2:-1]
        inputs = (unknown(kind, name, side) for name, kind in kinds)
        return question(function.__name__ + suffix, function, None, (), *inputs)

    for side in Side:
        for kind, decide in questions.DECIDERS.items():
            if not _can_arise(kind, promises) or (kind is Crossing and side is Side.SELL):
                continue
            name = decide.__name__ + f"-{side}" * (kind is not Crossing)
            case = unknown(kind, "case", side)
            market = getattr(case, "market", None) or unknown(Market, "case.market")
            yield question(name, questions.step, kind, (decide,), case, market)
            if kind in questions.CHECKED:
                yield question(f"check-{name}", questions.request, kind, (), case, market)
            if kind in (Repricing, Repegging):
                tops = unknown(Top, "then.bids"), unknown(Top, "then.offers")
                yield question(f"twice-{name}", questions.twice, kind, (decide,), case, *tops)
        yield from (of_any(function, side, f"-{side}") for function in _ON_EACH_SIDE)
    yield from (of_any(function, Side.BUY) for function in _ONCE)
    if _can_arise(Repegging, promises):
        yield of_any(questions.two_pegs, Side.BUY)
    if promises.auction_price is not None:
        yield from (of_any(joined, side, f"-{side}") for side in Side)
        yield of_any(ranged, Side.BUY)
    mirrored = (place for place in QUESTIONS if place not in _LOPSIDED)
    places = {clause: place for place in mirrored for clause in answers_to(rules, place)}
    yield from (_mirror_question(clause, place, Order.FIELDS) for clause, place in places.items())


_annotations = cache(get_type_hints)


@cache
def _only_what_is_read(
    rules: Rulebook, promises: Promises, checks_orders: bool
) -> tuple[Rulebook, Promises]:
    """So that rulebooks which differ in nothing else are evaluated once."""
    # To read one of these is an error.
    unread: dict[str, Any] = dict.fromkeys(("parameters", "consequences", "additions"))
    unpromised: dict[str, Any] = {"consequences": ()}  # it only says which claims are made
    if not checks_orders:
        unread["order_checks"] = unpromised["takes"] = None
    return _one(rules._replace(**unread)), _one(promises._replace(**unpromised))


@cache
def _one(value: Any) -> Any:
    return value


def _can_arise(case: type, promises: Promises) -> bool:
    """The lemma `sound-terms` shows that no order routes, or is a peg, unless that is promised."""
    if case is Report:
        return promises.has_routing
    if case in (Crossing, Unfilled, LeftCrossed):
        return promises.auction_price is not None
    return case is not Repegging or bool(promises.pegs)


@cache
def _mirror_question(clause: AnyClause, place: str, of_orders: tuple[str, ...]) -> Question:
    """For a buy. That covers a sell too, since each is the other's image."""

    def ask(call: Callable[..., Any], facts: Value, pivot: Value, tick: Value) -> Mirroring:
        extent, answer_name = (
            extent_of(facts, Market(tick=tick)),
            "price" * (place in _ANSWER_A_PRICE),
        )
        return mirroring_of(
            facts, pivot, extent, lambda given: call(clause, *given), answer_name, minus
        )

    inputs = _facts_for(place, of_orders), unknown(int, "pivot"), TICK
    return Question(f"mirror-{clause.__name__}", Mirroring, None, inputs, ask)


@cache
def _facts_for(place: str, of_orders: tuple[str, ...]) -> Value:
    """By the types of its place in the rulebook, since a user's clause need have no annotations."""
    kind = _annotations(Rulebook)[place]
    kinds = get_args(get_args(kind)[0] if get_origin(kind) is tuple else kind)[0]
    prices = {"removing": 1, "shortening": 2, "replacing": 2}  # where a bare number is a price
    names = [
        "price" if prices.get(place) == n else f"{getattr(each, '__name__', 'fact').lower()}_{n}"
        for n, each in enumerate(kinds)
    ]
    if place.startswith("self_trade") or place in ("acts_first", "reprices_first"):
        names = ["incoming", "resting"]
    return any_record(dict(zip(names, kinds, strict=True)), Side.BUY)


def holds(predicate: Callable[..., bool], *arguments: Value) -> Truth:
    """A predicate that would raise does not hold."""
    result = evaluate(predicate, *arguments)
    return all_of(not_(result.raises), result.value)


class Asked(NamedTuple):
    """A question, with the spec's answer as a term."""

    question: Question
    answer: Value
    premises: Truth
    raises: Truth  # where the spec would raise, which fails every claim
    reached: frozenset[str]  # the functions that were evaluated for it


def asked(question: Question) -> Asked:
    run = Run(set())
    try:
        answer = question.ask(run.call, *question.inputs)
    except Unsupported as error:
        raise outside_the_subset(error) from None
    premises = holds(question.assumed(), answer)
    return Asked(question, answer, premises, any_of(*run.raises), frozenset(run.reached))


def outside_the_subset(error: Unsupported) -> InputError:
    """At the innermost line that is the user's, if any is."""
    own = [place for place in error.places if not _BUILT_IN & set(Path(place[0]).parts)]
    file, line, function = (*own, *error.places, ("the rulebook", 1, "a clause"))[0]
    return InputError(
        f"{file}:{line}: {function} is outside the subset that can be proved, because of {error}"
    )


class Obligation(NamedTuple):
    invariant: str
    claim: Claim
    asked: Asked
    applies: Truth
    fails: Truth

    @property
    def failure(self) -> Truth:
        """The obligation is met if this cannot hold."""
        return all_of(self.asked.premises, self.fails)


def obligations_of(
    question: Question, invariants: Sequence[Invariant], promises: Promises
) -> list[Obligation]:
    """A question that no claim is about is not evaluated."""
    is_claimed = bool(_claims_about(question, invariants, promises))
    return obligations_on(asked(question), invariants, promises) if is_claimed else []


def obligations_on(
    answered: Asked, invariants: Sequence[Invariant], promises: Promises
) -> list[Obligation]:
    claims = _claims_about(answered.question, invariants, promises)
    return [_obligation(name, claim, answered) for name, claim in claims]


def _claims_about(
    question: Question, invariants: Sequence[Invariant], promises: Promises
) -> list[tuple[str, Claim]]:
    return [
        (invariant.name, claim)
        for invariant in invariants
        for claim in invariant.claims_on(promises)
        if claim.is_about(question.answer, question.case)
    ]


def _obligation(invariant: str, claim: Claim, asked: Asked) -> Obligation:
    applies, unclear, _ = evaluate(claim.when, asked.answer)
    if (applies := any_of(applies, unclear)) is False:
        return Obligation(invariant, claim, asked, False, asked.raises)
    is_broken = all_of(applies, not_(holds(claim.holds, asked.answer)))
    return Obligation(invariant, claim, asked, applies, any_of(asked.raises, is_broken))
