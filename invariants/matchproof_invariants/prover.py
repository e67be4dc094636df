"""Proves each invariant for each rulebook."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

from matchproof_invariants import engine
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.promises import promises_of
from matchproof_invariants.proving.checker import CHECKER, Ruling
from matchproof_invariants.proving.obligations import asked, obligations_of, questions_of
from matchproof_invariants.proving.results import SCOPE
from matchproof_invariants.proving.results import Result as Result
from matchproof_invariants.proving.results import Status as Status
from matchproof_invariants.proving.rulebooks import proof_key, selected, ticks_of
from matchproof_invariants.proving.sharing import SHARES, RunTasks, one_by_one, results_of, share_of
from matchproof_invariants.solver import as_smt2, suspects
from matchproof_invariants.terms.invariant import Invariant
from matchproof_spec.rulebook.form import Rulebook, clauses_of
from matchproof_spec.rulebook.selection import Selection

Checked = dict[object, list[Ruling]]
_WORST_FIRST = (Status.REFUTED, Status.UNKNOWN, Status.VACUOUS)


def prove(
    rulebooks: Iterable[str | Selection], run: RunTasks = one_by_one, *, with_engine: bool = False
) -> list[Result]:
    """Every invariant on each of these, in that order. `run` may spread the tasks over processes.

    `with_engine` adds the proofs that the engine's rules equal the spec's.
    A clause outside the subset that can be proved is an `InputError`.
    """
    selections = selected(rulebooks)
    distinct = {proof_key(each.rules): each for each in selections}
    tasks = [partial(_rulings_on_each, [*distinct.values()], share) for share in SHARES]
    of_engine = engine.jobs(selections) if with_engine else []
    done = results_of([*of_engine, *tasks], run)
    by_rulebook = zip(*done[len(of_engine) :], strict=True)
    rulings = {key: [*chain(*found)] for key, found in zip(distinct, by_rulebook, strict=True)}
    return [
        result._replace(rulebook=each.name)
        for each in selections
        for result in _results(each.rules, INVARIANTS, rulings[proof_key(each.rules)])
    ] + [*chain(*done[: len(of_engine)])]


def prove_some(rules: Rulebook, invariants: Sequence[Invariant]) -> list[Result]:
    """These invariants alone, in this process. The lemmas are tried only if they would matter."""
    rulings = _rulings(rules, invariants, SHARES, {})
    if any(_result(rules, each, rulings).status is Status.PROVED for each in invariants):
        rulings += _rulings(rules, LEMMAS, SHARES, {})
        return _results(rules, invariants, rulings)
    return [_result(rules, each, rulings) for each in invariants]


def _rulings_on_each(selections: Sequence[Selection], share: str) -> list[list[Ruling]]:
    """A clause's mirror image is the same question in every rulebook, so it is checked once."""
    checked: Checked = {}
    return [_rulings(each.rules, (*LEMMAS, *INVARIANTS), (share,), checked) for each in selections]


def _rulings(
    rules: Rulebook, invariants: Sequence[Invariant], shares: Sequence[str], checked: Checked
) -> list[Ruling]:
    promises, ticks = promises_of(rules.parameters), ticks_of(rules)
    rulings: list[Ruling] = []
    for question in questions_of(rules):
        if share_of(question) in shares:
            refuted = {each.invariant for each in rulings if each.status is Status.REFUTED}
            left = [each for each in invariants if each.name not in refuted]
            if (key := (question.ask, ticks, *refuted)) not in checked:
                checked[key] = [*CHECKER.rulings(question, left, promises, ticks)]
            rulings += checked[key]
    return rulings


def _results(
    rules: Rulebook, invariants: Sequence[Invariant], rulings: Sequence[Ruling]
) -> list[Result]:
    results = [_result(rules, each, rulings) for each in invariants]
    for lemma in (_result(rules, each, rulings) for each in LEMMAS):
        if lemma.status is not Status.PROVED:
            return [_without(lemma, result) for result in results]
    return results


def _result(rules: Rulebook, invariant: Invariant, rulings: Sequence[Ruling]) -> Result:
    name, version = invariant.name, rules.parameters.name
    if (reason := invariant.given_up(promises_of(rules.parameters))) is not None:
        return Result(name, version, Status.NOT_APPLYING, SCOPE, reason)
    own = [each for each in rulings if each.invariant == name]
    reached = frozenset().union(*(each.reached for each in own))
    clauses = tuple(each.name for each in clauses_of(rules) if each.name in reached)
    return Result(name, version, *_status(own), len(own), clauses)


def _status(rulings: Sequence[Ruling]) -> tuple[Status, str, str]:
    for status in _WORST_FIRST:
        for each in rulings:
            if each.status is status:
                return status, SCOPE, each.detail
    idle = {each.claim for each in rulings} - {each.claim for each in rulings if each.can_apply}
    if idle or not rulings:
        return (
            Status.VACUOUS,
            SCOPE,
            f"Nothing can happen that {min(idle, default='it')} speaks of.",
        )
    return Status.PROVED, SCOPE, ""


def _without(lemma: Result, result: Result) -> Result:
    """A proof falls with the lemma that it assumed."""
    if result.status is not Status.PROVED:
        return result
    detail = f"It rests on the lemma {lemma.invariant}, which is {lemma.status}.\n{lemma.detail}"
    return result._replace(status=Status.UNKNOWN, detail=detail)


def smt2_files(rules: Rulebook) -> Iterator[tuple[str, str]]:
    """A path and SMT-LIB text for each obligation. Each is met if a solver answers `unsat`."""
    promises, invariants = promises_of(rules.parameters), (*LEMMAS, *INVARIANTS)
    ticks = ticks_of(rules)
    for question in questions_of(rules):
        open_ones = [
            o for o in obligations_of(question, invariants, promises) if o.failure is not False
        ]
        doubted = set(suspects(asked(question).premises, [each.fails for each in open_ones], ticks))
        for place, each in enumerate(open_ones):
            statement = each.claim.statement
            for ending, text in as_smt2(each.failure, ticks, place in doubted, statement):
                yield f"{each.invariant}/{question.name}.{each.claim.name}.{ending}", text
