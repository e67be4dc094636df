"""Proves each invariant for each rulebook."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from matchproof_invariants import engine
from matchproof_invariants.drafted import invariants_of, promises_for
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.proving.checker import CHECKER, Ruling
from matchproof_invariants.proving.drafts import batches
from matchproof_invariants.proving.obligations import questions_of
from matchproof_invariants.proving.results import ELSEWHERE, SCOPE
from matchproof_invariants.proving.results import Result as Result
from matchproof_invariants.proving.results import Status as Status
from matchproof_invariants.proving.rulebooks import proof_key, selected, ticks_of
from matchproof_invariants.proving.sharing import SHARES, RunTasks, one_by_one, results_of, share_of
from matchproof_invariants.solver import as_smt2, suspects
from matchproof_invariants.terms.invariant import Invariant
from matchproof_spec.rulebook.additions import Waiver
from matchproof_spec.rulebook.form import Rulebook, clauses_of
from matchproof_spec.rulebook.selection import Selection

Checked = dict[object, list[Ruling]]
_WORST_FIRST = (Status.REFUTED, Status.UNKNOWN, Status.VACUOUS)
_RESTS_ON_LEMMAS = (Status.PROVED, Status.WAIVED, Status.NEEDLESSLY_WAIVED)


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
        for result in _results(
            each.rules, invariants_of(each.rules), rulings[proof_key(each.rules)]
        )
    ] + [*chain(*done[: len(of_engine)])]


def prove_some(rules: Rulebook, invariants: Sequence[Invariant]) -> list[Result]:
    """These invariants alone, in this process. The lemmas are tried only if they would matter."""
    rulings = _rulings(rules, invariants, SHARES, {})
    if any(_result(rules, each, rulings).status in _RESTS_ON_LEMMAS for each in invariants):
        rulings += _rulings(rules, LEMMAS, SHARES, {})
        return _results(rules, invariants, rulings)
    return [_result(rules, each, rulings) for each in invariants]


def _rulings_on_each(selections: Sequence[Selection], share: str) -> list[list[Ruling]]:
    """A clause's mirror image is the same question in every rulebook, so it is checked once."""
    checked: Checked = {}
    return [
        _rulings(each.rules, (*LEMMAS, *invariants_of(each.rules)), (share,), checked)
        for each in selections
    ]


def _rulings(
    rules: Rulebook, invariants: Sequence[Invariant], shares: Sequence[str], checked: Checked
) -> list[Ruling]:
    """With those that show whether each waiver is needed, under `_trial_of` it."""
    waivers = rules.additions.waivers
    wholly = {each.guarantee for each in waivers if each.when is None}
    rulings = _asked(rules, [i for i in invariants if i.name not in wholly], shares, checked)
    for waiver in waivers:
        others = replace(rules.additions, waivers=tuple(w for w in waivers if w is not waiver))
        tried = [each for each in invariants if each.name == waiver.guarantee]
        found = _asked(rules._replace(additions=others), tried, shares, checked) if tried else []
        rulings += [each._replace(invariant=_trial_of(waiver, rules)) for each in found]
    return rulings


def _trial_of(waiver: Waiver, rules: Rulebook) -> str:
    return f"without waiver {rules.additions.waivers.index(waiver)}"


def _asked(
    rules: Rulebook, invariants: Sequence[Invariant], shares: Sequence[str], checked: Checked
) -> list[Ruling]:
    promises, ticks = promises_for(rules), ticks_of(rules)
    rulings: list[Ruling] = []
    for question in questions_of(rules):
        if share_of(question) in shares:
            refuted = {each.invariant for each in rulings if each.status is Status.REFUTED}
            left = [each for each in invariants if each.name not in refuted]
            key = question.ask, ticks, rules.additions.waivers, *(each.name for each in left)
            if key not in checked:
                posed = batches(rules, question, left, promises)
                checked[key] = [each for some in posed for each in CHECKER.rulings(some, ticks)]
            rulings += checked[key]
    return rulings


def _results(
    rules: Rulebook, invariants: Sequence[Invariant], rulings: Sequence[Ruling]
) -> list[Result]:
    lemmas = (_result(rules, each, rulings) for each in LEMMAS)
    fallen = next((each for each in lemmas if each.status is not Status.PROVED), None)
    return [_result(rules, each, rulings, fallen) for each in invariants]


def _result(
    rules: Rulebook, invariant: Invariant, rulings: Sequence[Ruling], fallen: Result | None = None
) -> Result:
    """`fallen` is a lemma that is not proved."""
    name, version = invariant.name, rules.parameters.name
    waivers = [each for each in rules.additions.waivers if each.guarantee == name]
    if (reason := invariant.given_up(promises_for(rules))) is not None:
        if waivers:
            return _needless(waivers[0], version, f"it does not apply, since {reason}")
        return Result(name, version, Status.NOT_APPLYING, SCOPE, reason)
    for waiver in waivers:
        trial = [each for each in rulings if each.invariant == _trial_of(waiver, rules)]
        if fallen is None and _status(trial)[0] is Status.PROVED:
            return _needless(waiver, version, "it is proved without that waiver")
    if waivers and waivers[0].when is None:
        return Result(name, version, Status.WAIVED, SCOPE, waivers[0].because)
    own = [each for each in rulings if each.invariant == name]
    reached = frozenset().union(*(each.reached for each in own))
    clauses = tuple(each.name for each in clauses_of(rules) if each.name in reached)
    result = Result(name, version, *_status(own), len(own), clauses)
    if result.status is Status.PROVED and fallen is not None:
        return _without(fallen, result)
    if result.status is Status.PROVED and waivers:
        detail = f"{rules.additions.waived[name]} {ELSEWHERE}"
        return result._replace(status=Status.WAIVED, detail=detail)
    return result


def _needless(waiver: Waiver, version: str, why: str) -> Result:
    detail = f"{waiver.place}: {waiver.guarantee} need not be waived, as {why}. Remove the waiver."
    return Result(waiver.guarantee, version, Status.NEEDLESSLY_WAIVED, SCOPE, detail)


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
    return Status.PROVED, next((r.scope for r in rulings if r.scope != SCOPE), SCOPE), ""


def _without(lemma: Result, result: Result) -> Result:
    """A proof falls with the lemma that it assumed."""
    detail = f"It rests on the lemma {lemma.invariant}, which is {lemma.status}.\n{lemma.detail}"
    return result._replace(status=Status.UNKNOWN, detail=detail)


def smt2_files(rules: Rulebook) -> Iterator[tuple[str, str]]:
    """A path and SMT-LIB text for each obligation. Each is met if a solver answers `unsat`."""
    promises, invariants = promises_for(rules), (*LEMMAS, *invariants_of(rules))
    ticks = ticks_of(rules)
    for question in questions_of(rules):
        for batch in batches(rules, question, invariants, promises):
            open_ones = [each for each in batch if each.failure is not False]
            doubted = set(suspects(batch[0].asked.premises, [o.fails for o in open_ones], ticks))
            for place, each in enumerate(open_ones):
                statement = each.claim.statement
                for ending, text in as_smt2(each.failure, ticks, place in doubted, statement):
                    yield f"{each.invariant}/{question.name}.{each.claim.name}.{ending}", text
