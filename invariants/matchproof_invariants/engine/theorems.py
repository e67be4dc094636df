"""That the engine's deciding functions give the spec's answers: what is claimed, and its proof."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import z3

from matchproof_invariants.describe import describe
from matchproof_invariants.engine import answers, premises, validity, waiting
from matchproof_invariants.engine.source import load_rules, shipped_sources
from matchproof_invariants.engine.translation import without_sets
from matchproof_invariants.proving.results import Result, Status
from matchproof_invariants.proving.rulebooks import ticks_of
from matchproof_invariants.solver import (
    NoAnswer,
    as_smt2,
    example_of,
    model_of,
    suspects,
)
from matchproof_invariants.symbolic.evaluator import evaluate
from matchproof_invariants.symbolic.unknowns import in_model, unknown
from matchproof_invariants.symbolic.values import (
    Truth,
    Unsupported,
    all_of,
    any_of,
    equal,
    like,
    not_,
)
from matchproof_messages import Side
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.terms.facts import (
    Amendment,
    Application,
    Arrival,
    Pair,
    Reloading,
    Remainder,
    Repegging,
    Repricing,
    Top,
    Unpriced,
    Waiting,
)

# A meeting takes a quarter of this, so a restart would only lose time.
_STEP_LIMITS = (150_000_000,)
_SCOPE = f"prices up to ${premises.HIGHEST // 10**6:,}"


class Claim(NamedTuple):
    """For every case of this type that meets the premise, the two answers are equal."""

    case: type
    premise: Callable[[Rulebook, Any], bool]
    answers: Callable[[Rulebook, Any, Any], answers.Both]


class Theorem(NamedTuple):
    statement: str
    claims: tuple[Claim, ...]
    needs: str = ""  # a question that the rulebook must answer, for there to be anything to prove


THEOREMS: Mapping[str, Theorem] = {
    "engine-meeting": Theorem(
        "When two orders meet, the engine has the spec's price and remover, or like it no trade.",
        (
            Claim(Pair, premises.of_pair, answers.reaches),
            Claim(Pair, premises.of_pair, answers.meeting),
        ),
    ),
    "engine-placing": Theorem(
        "The engine routes, cancels or posts what is left of an order as the spec does.",
        (
            Claim(Unpriced, premises.of_unpriced, answers.limiting),
            Claim(Remainder, premises.of_remainder, answers.placing),
        ),
    ),
    "engine-repricing": Theorem(
        "The engine moves, routes, cancels and reloads a resting order as the spec does.",
        (
            Claim(Repricing, premises.of_repricing, answers.repricing),
            Claim(Reloading, premises.of_reloading, answers.reloading),
        ),
    ),
    "engine-peg-prices": Theorem(
        "The engine gives a peg the spec's rank, display and reach.",
        (Claim(Repegging, premises.of_repegging, answers.peg_prices),),
        "peg_prices",
    ),
    "engine-priority": Theorem(
        "The engine has the spec's classes at one price, and its rules for what a replace leaves "
        "open and when it keeps priority.",
        (
            Claim(answers.Two, premises.of_queue, answers.priority_classes),
            Claim(Amendment, premises.of_valid_replace, answers.replacing),
        ),
    ),
    "engine-self-trade": Theorem(
        "Where self-trade prevention acts, the engine cuts the shares that the spec does.",
        (Claim(answers.Two, premises.of_self_trade, answers.self_trade_cuts),),
    ),
    "engine-validity": Theorem(
        "The engine rejects an order or a replace for the spec's reason, where its terms, the "
        "time or the last sale give one.",
        (
            Claim(Application, premises.of_application, validity.order_checks),
            Claim(Application, premises.of_application, validity.plain_order_checks),
            Claim(Amendment, premises.of_replace, validity.replace_checks),
        ),
    ),
    "engine-waiting": Theorem(
        "The engine parks an order, and finds a stop due, when the spec does.",
        (
            Claim(Arrival, premises.of_arrival, waiting.arriving),
            Claim(Waiting, premises.of_waiting, waiting.falling_due),
        ),
    ),
    "engine-auction-terms": Theorem(
        "In an auction the engine has the spec's reference, range and limit for each order.",
        (
            Claim(waiting.InAuction, premises.of_auction, waiting.taking_part),
            Claim(waiting.InAuction, premises.of_auction, waiting.auction_bounds),
        ),
        "auction_parts",
    ),
}
STATEMENTS = {name: theorem.statement for name, theorem in THEOREMS.items()}


class Obligation(NamedTuple):
    claim: Claim
    name: str
    case: Any
    premise: Truth
    failure: Truth


def obligations_of(name: str, rules: Rulebook, engine: Any) -> Iterator[Obligation]:
    rules = rules._replace(parameters=without_sets(rules.parameters))
    for claim in THEOREMS[name].claims:
        for side in Side:
            case = unknown(claim.case, "case", side)
            premise = evaluate(claim.premise, rules, case)
            both = evaluate(claim.answers, rules, engine, case)
            differ = any_of(both.raises, not_(equal(*both.value)))
            failure = any_of(premise.raises, all_of(premise.value, differ))
            label = f"{claim.answers.__name__}-{side}"
            yield Obligation(claim, label, case, premise.value, failure)


def applies(name: str, selection: Selection) -> bool:
    """The engine does not know a user's draft."""
    needs = THEOREMS[name].needs
    return selection.draft is None and (not needs or bool(getattr(selection.rules, needs)))


def jobs(selections: Sequence[Selection]) -> list[Callable[[], list[Result]]]:
    """One for each theorem, the longest first. Each can be sent to another process."""
    return [partial(prove, name, tuple(selections)) for name in THEOREMS]


def prove(
    name: str, selections: Sequence[Selection], sources: Mapping[str, str] | None = None
) -> list[Result]:
    """`sources` stand in for the engine's own, so that a test can plant a fault."""
    engine = load_rules(sources) if sources else _shipped_engine()
    # Versions share many obligations, and z3 gives equal terms one id.
    statuses: dict[object, tuple[Obligation, Status, str]] = {}

    def result(selection: Selection) -> Result:
        rules, ticks = selection.rules, ticks_of(selection.rules)
        try:
            obligations = list(obligations_of(name, rules, engine))
            for each in obligations:
                key = _id(each.premise), _id(each.failure), ticks
                if key not in statuses:
                    statuses[key] = each, *_status(each, rules, engine, ticks)
                _, status, detail = statuses[key]
                if status is not Status.PROVED:
                    return Result(name, selection.name, status, detail=detail)
        except Unsupported as error:
            detail = f"Outside the subset that can be proved: {error}"
            return Result(name, selection.name, Status.UNKNOWN, detail=detail)
        return Result(
            name, selection.name, Status.PROVED, scope=_SCOPE, obligations=len(obligations)
        )

    return [result(selection) for selection in selections if applies(name, selection)]


@cache
def _shipped_engine() -> Any:
    """The theorems then share what has been evaluated."""
    return load_rules(shipped_sources())


def _id(condition: Truth) -> object:
    return condition if isinstance(condition, bool) else f"term {condition.get_id()}"


def _status(
    obligation: Obligation, rules: Rulebook, engine: Any, ticks: Sequence[int]
) -> tuple[Status, str]:
    try:
        may_fail = [*suspects(True, [obligation.failure], ticks, _STEP_LIMITS)]
        if (model := model_of(obligation.failure, ticks) if may_fail else None) is None:
            if example_of(obligation.premise) is None:
                return Status.VACUOUS, f"The assumptions of {obligation.name} cannot hold."
            return Status.PROVED, ""
    except NoAnswer:
        return Status.UNKNOWN, f"z3 gave up on {obligation.name}."
    case = _concrete(model, obligation.case)
    try:
        spec_says, engine_says = obligation.claim.answers(rules, engine, case)
    except Exception as error:
        return Status.REFUTED, _difference(case, "no answer", f"no answer: {error!r}")
    if spec_says == engine_says:
        return Status.UNKNOWN, f"Python denies z3's answer to {obligation.name}."
    return Status.REFUTED, _difference(case, spec_says, engine_says)


def _concrete(model: z3.ModelRef, value: Any) -> Any:
    """An order's terms stay a record, since those that no rule reads may be out of range."""
    if isinstance(value, tuple):
        return like(value, [_concrete(model, field) for field in value])
    return in_model(model, value)


class _Answers(NamedTuple):
    bids: Top
    offers: Top
    the_spec: object  # in the answers, a sell's prices are negative
    the_engine: object


def _difference(case: Any, spec_says: object, engine_says: object) -> str:
    said = _Answers(case.market.bids, case.market.offers, spec_says, engine_says)
    return f"{describe(case)}\n{describe(said)}"


def smt2_files(selection: Selection) -> Iterator[tuple[str, str]]:
    """A path and SMT-LIB text for each obligation. Each is met if a solver answers `unsat`."""
    engine, rules, ticks = _shipped_engine(), selection.rules, ticks_of(selection.rules)
    for name in filter(partial(applies, selection=selection), THEOREMS):
        for each in obligations_of(name, rules, engine):
            if each.failure is not False:
                may_fail = bool([*suspects(True, [each.failure], ticks, _STEP_LIMITS)])
                for ending, text in as_smt2(each.failure, ticks, may_fail, STATEMENTS[name]):
                    yield f"{name}/{each.name}.{ending}", text
