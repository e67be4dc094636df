"""Proves each invariant for each rulebook."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from matchproof_invariants import engine
from matchproof_invariants.auction.proof import Proof, clauses_in_play
from matchproof_invariants.drafted import invariants_of, promises_for
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.promises import Promises
from matchproof_invariants.proving.checker import CHECKER, Ruling
from matchproof_invariants.proving.drafts import batches
from matchproof_invariants.proving.obligations import questions_of
from matchproof_invariants.proving.results import ELSEWHERE, SCOPE
from matchproof_invariants.proving.results import Result as Result
from matchproof_invariants.proving.results import Status as Status
from matchproof_invariants.proving.rulebooks import proof_key, selected, ticks_of
from matchproof_invariants.proving.sharing import (
    SHARES,
    RunTasks,
    longest_first,
    one_by_one,
    results_of,
    share_of,
)
from matchproof_invariants.solver import as_smt2, suspects
from matchproof_invariants.terms.invariant import Invariant
from matchproof_spec.rulebook.additions import Waiver
from matchproof_spec.rulebook.form import Rulebook, clauses_of
from matchproof_spec.rulebook.selection import Selection

Checked = dict[object, Any]  # rulings on a question, or an auction's `Proof`
_WORST_FIRST = (Status.REFUTED, Status.UNKNOWN, Status.VACUOUS)
_PROVED_ONCE = ("auction", "mirror")  # their premises are never dropped
_NOT_SHOWN = (Status.REFUTED, Status.UNKNOWN)
_RESTS_ON_LEMMAS = (Status.PROVED, Status.WAIVED, Status.NEEDLESSLY_WAIVED)


def prove(
    rulebooks: Iterable[str | Selection], run: RunTasks = one_by_one, *, with_engine: bool = False
) -> list[Result]:
    """Every invariant on each of these, in that order. `run` may spread the tasks over processes.

    `with_engine` adds the proofs that the engine's rules equal the spec's.
    A clause outside the subset that can be proved is an `InputError`.
    """
    selections = selected(rulebooks)
    left = {proof_key(each.rules): (each, promises_for(each.rules)) for each in selections}
    of_engine = engine.jobs(selections) if with_engine else []
    proofs: dict[Hashable, tuple[Promises, list[Ruling]]] = {}
    by_share: dict[Hashable, dict[str, list[Ruling]]] = {key: {} for key in left}
    further: list[Result] = []
    shares = longest_first(SHARES)
    while left:
        tasks = [partial(_rulings_on_each, [*left.values()], share) for share in shares]
        done = results_of([*of_engine, *tasks], run)
        further += chain(*done[: len(of_engine)])
        for key, found in zip([*left], zip(*done[len(of_engine) :], strict=True), strict=True):
            selection, promises = left.pop(key)
            by_share[key].update(zip(shares, found, strict=True))
            proofs[key] = promises, [*chain(*(by_share[key][each] for each in SHARES))]
            if (fewer := _still_assumed(*proofs[key])) != promises:
                left[key] = selection, fewer
        of_engine, shares = [], [each for each in shares if each not in _PROVED_ONCE]
    return [
        result._replace(rulebook=each.name)
        for each in selections
        for result in _results(
            each.rules, invariants_of(each.rules), *proofs[proof_key(each.rules)]
        )
    ] + further


def _still_assumed(promises: Promises, rulings: Sequence[Ruling]) -> Promises:
    """A proof that assumed something which is not proved must be made again without it."""
    return promises.without(each.invariant for each in rulings if each.status in _NOT_SHOWN)


def prove_some(rules: Rulebook, invariants: Sequence[Invariant]) -> list[Result]:
    """These invariants alone, in this process. The lemmas are tried only if they would matter."""
    promises = promises_for(rules)
    while True:
        rulings = _rulings(rules, promises, invariants, SHARES, {})
        results = [_result(rules, promises, each, rulings) for each in invariants]
        if not any(each.status in _RESTS_ON_LEMMAS for each in results):
            return results
        rulings += _rulings(rules, promises, LEMMAS, SHARES, {})
        if (fewer := _still_assumed(promises, rulings)) == promises:
            return _results(rules, invariants, promises, rulings)
        promises = fewer


def _rulings_on_each(
    selections: Sequence[tuple[Selection, Promises]], share: str
) -> list[list[Ruling]]:
    """A clause's mirror image is the same question in every rulebook, so it is checked once."""
    checked: Checked = {}
    return [
        _rulings(each.rules, promises, (*LEMMAS, *invariants_of(each.rules)), (share,), checked)
        for each, promises in selections
    ]


def _rulings(
    rules: Rulebook,
    promises: Promises,
    invariants: Sequence[Invariant],
    shares: Sequence[str],
    checked: Checked,
) -> list[Ruling]:
    """With those that show whether each waiver is needed, under `_trial_of` it."""
    waivers = rules.additions.waivers
    wholly = {each.guarantee for each in waivers if each.when is None}
    kept = [each for each in invariants if each.name not in wholly]
    rulings = _asked(rules, promises, kept, shares, checked)
    for waiver in waivers:
        others = replace(rules.additions, waivers=tuple(w for w in waivers if w is not waiver))
        unwaived = rules._replace(additions=others)
        tried = [each for each in invariants if each.name == waiver.guarantee]
        assuming = promises.assuming(waiver.guarantee)
        found = _asked(unwaived, assuming, tried, shares, checked) if tried else []
        rulings += [each._replace(invariant=_trial_of(waiver, rules)) for each in found]
    return rulings


def _trial_of(waiver: Waiver, rules: Rulebook) -> str:
    return f"without waiver {rules.additions.waivers.index(waiver)}"


def _asked(
    rules: Rulebook,
    promises: Promises,
    invariants: Sequence[Invariant],
    shares: Sequence[str],
    checked: Checked,
) -> list[Ruling]:
    ticks = ticks_of(rules)
    rulings: list[Ruling] = []
    for question in questions_of(rules, promises):
        if share_of(question) in shares:
            refuted = {each.invariant for each in rulings if each.status is Status.REFUTED}
            left = [each for each in invariants if each.name not in refuted]
            key = question.ask, ticks, rules.additions.waivers, *(each.name for each in left)
            if key not in checked:
                posed = batches(rules, question, left, promises)
                checked[key] = [each for some in posed for each in CHECKER.rulings(some, ticks)]
            rulings += checked[key]
    if "auction" in shares:
        proof = checked.setdefault(clauses_in_play(rules), Proof(rules))
        rulings += proof.rulings(invariants, promises)
    return rulings


def _results(
    rules: Rulebook, invariants: Sequence[Invariant], promises: Promises, rulings: Sequence[Ruling]
) -> list[Result]:
    lemmas = (_result(rules, promises, each, rulings) for each in LEMMAS)
    fallen = next((each for each in lemmas if not each.passed), None)
    return [_result(rules, promises, each, rulings, fallen) for each in invariants]


def _result(
    rules: Rulebook,
    promises: Promises,
    invariant: Invariant,
    rulings: Sequence[Ruling],
    fallen: Result | None = None,
) -> Result:
    """`fallen` is a lemma that is not proved."""
    name, version = invariant.name, rules.parameters.name
    waivers = [each for each in rules.additions.waivers if each.guarantee == name]
    if (reason := invariant.given_up(promises)) is not None:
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
    while (
        fewer := _still_assumed(promises, _asked(rules, promises, LEMMAS, SHARES, {}))
    ) != promises:
        promises = fewer
    for question in questions_of(rules, promises):
        for batch in batches(rules, question, invariants, promises):
            open_ones = [each for each in batch if each.failure is not False]
            doubted = set(suspects(batch[0].asked.premises, [o.fails for o in open_ones], ticks))
            for place, each in enumerate(open_ones):
                statement = each.claim.statement
                for ending, text in as_smt2(each.failure, ticks, place in doubted, statement):
                    yield f"{each.invariant}/{question.name}.{each.claim.name}.{ending}", text
    if promises.auction_price is not None:
        yield from Proof(rules).formulas(invariants, promises)
