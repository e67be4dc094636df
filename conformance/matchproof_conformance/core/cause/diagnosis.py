"""The cause of a shrunk mismatch, found by experiment.

Each guess that makes the spec give the engine's answer is tried on the case's neighbours, which the
engine has answered too. The best guess mends most of those that fail, and breaks none that pass.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeAlias

from matchproof_conformance.core.cause.experiments import (
    Experiment,
    Kind,
    Laboratory,
    Row,
    about_commands,
    instructions_on,
)
from matchproof_conformance.core.cause.identity import Cause
from matchproof_conformance.core.cause.neighbours import neighbours
from matchproof_conformance.core.cause.suspicion import Suspicion, silencing
from matchproof_conformance.core.cause.traits import (
    EARLIER_CASE,
    MAGNITUDES,
    Traits,
)
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.mismatch import Mismatch, trades_in
from matchproof_conformance.core.scripts import Script
from matchproof_conformance.core.shrink import Case
from matchproof_conformance.engines.connection import Fault
from matchproof_messages import Command, Event, Order, Rejected, changed
from matchproof_spec.rulebook.clauses import CLAUSES, clause_labelled
from matchproof_spec.rulebook.form import QUESTIONS, Rulebook, answers_to
from matchproof_spec.rulebook.selection import Selection

Attempt: TypeAlias = Callable[[Case], tuple[Script, Mismatch | None]]

_LONGEST_DIAGNOSED, _LONGEST_FITTED = 25, 200  # commands
_MOST_NEIGHBOURS, _MOST_CLAUSES = 60, 3
_ORDERS_NAMED = ("id", "buy", "sell", "remover")
_WEIGHT_OF_A_CITATION = 1.5  # by the event that the engine got wrong


def fitting(judge: Judge, mismatch: Mismatch, among: Iterable[Experiment]) -> frozenset[Experiment]:
    if mismatch.fault is not Fault.DIVERGENCE or len(mismatch.commands) > _LONGEST_FITTED:
        return frozenset()
    laboratory, rows = Laboratory(judge.selection, judge.engine.visible), _rows(judge, mismatch)
    return frozenset(each for each in set(among) if laboratory.agrees(each, rows))


def diagnose(judge: Judge, mismatch: Mismatch, attempt: Attempt) -> Cause:
    """The mismatch holds the spec's own answers. `attempt` asks the engine about another case."""
    cause, selection = Cause.of_shrunk(mismatch), judge.selection
    rules = selection.rulebook_for(mismatch.start)
    if mismatch.fault is Fault.VIOLATION:
        names = dict.fromkeys(clause_labelled(label).name for label in mismatch.clauses)
        return cause._replace(clauses=tuple(names))
    if mismatch.fault is not Fault.DIVERGENCE or EARLIER_CASE in cause.traits:
        return cause
    if len(mismatch.commands) > _LONGEST_DIAGNOSED:
        return cause._replace(clauses=(_plainly_behind(rules, cause.symptom),))
    trial = _Trial(judge, mismatch, list(_answered(judge, mismatch, attempt)), cause.traits)
    # A filed sentence on who removes may be a consequence, which no experiment can take out.
    stated = trial.consequences() if "remover" in cause.symptom else []
    named = [*stated, *trial.clauses()] or [_plainly_behind(rules, cause.symptom)]
    first, *rest = dict.fromkeys(named)
    rest = [name for name in rest if not trial.suspicion.is_commonplace(silencing(name))]
    clauses = (first, *rest)[:_MOST_CLAUSES]
    return cause._replace(clauses=clauses, fitting=frozenset(trial.fits), exact=trial.exact())


class _Trial:
    def __init__(
        self, judge: Judge, mismatch: Mismatch, near: list[tuple[list[Row], bool]], traits: Traits
    ) -> None:
        self._selection, self._mismatch, self._traits = judge.selection, mismatch, traits
        self._laboratory, self._near = Laboratory(judge.selection, judge.engine.visible), near
        self._rows = _rows(judge, mismatch)
        failing, passing = (
            [[c for c, _ in rows] for rows, ok in near if ok is each] for each in (False, True)
        )
        self.suspicion = suspicion = Suspicion(judge.selection, mismatch.commands, failing, passing)
        self._cited = _cited(e for e in mismatch.expected if e not in mismatch.actual)
        rules = judge.selection.rulebook_for(mismatch.start)
        guesses = [
            *about_commands(mismatch.commands, rules),
            *filter(suspicion.is_plausible, suspicion.reach),
        ]
        self._outcomes = {each: self._laboratory.outcome(each, self._rows) for each in guesses}
        fits = [each for each in guesses if self._outcomes[each] == mismatch.actual]
        self._scores = {each: self._score(each) for each in fits}
        self.fits = sorted(fits, key=lambda e: (self._scores[e], e.kind, *self._doubt(e)))

    def _score(self, guess: Experiment) -> tuple[int, int]:
        """The neighbours that it gets wrong, and those of them that had passed."""
        wrong = [passed for rows, passed in self._near if not self._laboratory.agrees(guess, rows)]
        return len(wrong), sum(wrong)

    def _doubt(self, guess: Experiment) -> tuple[float, str]:
        weight = _WEIGHT_OF_A_CITATION if guess.name in self._cited else 1
        return -weight * self.suspicion.of(guess), str(guess)

    def exact(self) -> tuple[Experiment, ...]:
        best = min(self._scores.values(), default=(0, 0))
        return tuple(each for each in self.fits if self._scores[each] == best and not best[1])

    def consequences(self) -> list[str]:
        return [name for name in self._cited if CLAUSES[name].because]

    def clauses(self) -> list[str]:
        """From the guesses that give the engine's answer, or else from those that come nearest."""
        # What every trade has is a cause only where nothing else is in the case.
        telling = [e for e in self.fits if not (self._traits and self.suspicion.is_commonplace(e))]
        behind = {each: self._behind(each) for each in telling}
        if best := min((self._scores[each] for each in telling if behind[each]), default=None):
            names = [name for e in telling if self._scores[e] == best for name in behind[e]]
            needs_amount = best != (0, 0) and self._traits & MAGNITUDES
            return self._as_in_a_neighbour() + names if needs_amount else names
        if not self._traits:
            return []
        nearest = self._by_silent_clause() or self._as_in_a_neighbour() or self._by_nearest()
        return nearest or self._most_suspect()

    def _most_suspect(self) -> list[str]:
        spoke = [each for each in self.suspicion.reach if each.value is None]
        unusual = [each for each in spoke if not self.suspicion.is_commonplace(each)]
        if not unusual or self._traits <= MAGNITUDES:
            return []
        return [min(unusual, key=self._doubt).name]

    def _behind(self, guess: Experiment) -> list[str]:
        if guess.kind is not Kind.IGNORED or any(each.kind is Kind.CLAUSE for each in self.fits):
            return _clauses_behind(guess, self._selection, self._mismatch)
        return [n for n in self._cited if guess.name in CLAUSES[n].function.__code__.co_names]

    def _by_silent_clause(self) -> list[str]:
        """One that answers the same question as a clause behind the missing event."""
        rules = self._selection.rulebook_for(self._mismatch.start)
        lists = [{each.__name__ for each in answers_to(rules, name)} for name in QUESTIONS]
        rivals = {name for names in lists if not names.isdisjoint(self._cited) for name in names}
        silent = [e for e in self.suspicion.reach if e not in self._outcomes and e.name in rivals]
        names = {each.name for each in silent if self._laboratory.agrees(each, self._rows)}
        return sorted(names) if len(names) == 1 else []

    def _as_in_a_neighbour(self) -> list[str]:
        """The engine may do here what the rules ask at another price or size, by another clause."""
        actual, commands = _shape(self._mismatch.actual), self._mismatch.commands
        if actual == _shape(self._mismatch.expected):
            return []
        alike = [
            [command for command, _ in rows]
            for rows, passed in self._near
            if passed and len(rows) == len(commands) and _shape(rows[-1][1]) == actual
            if not any(isinstance(event, Rejected) for _, events in rows[:-1] for event in events)
        ]
        alike = [case for case in alike if _instructions(case) == _instructions(commands)]
        names = self.suspicion.speaking_only_in(alike)
        if trades_in(self._mismatch.expected) != trades_in(self._mismatch.actual):
            rules = self._selection.rulebook_for(self._mismatch.start)
            deciding = {each.__name__ for each in (*rules.pricing, *rules.removing, *rules.sizing)}
            names = [name for name in names if name in deciding]
        return names[:1]

    def _by_nearest(self) -> list[str]:
        """The bend of the last command that departs from the right events as the engine does."""
        expected = self._mismatch.expected
        right, actual = set(_shape(expected)), set(_shape(self._mismatch.actual))
        changing = []
        for guess in self._outcomes:
            if guess.kind is Kind.CLAUSE and not self.suspicion.is_commonplace(guess):
                events = self._laboratory.outcome(guess, self._rows, late=True)
                if events is not None and events != expected:
                    shape = set(_shape(events))
                    distance = (shape - right != actual - right, len(shape ^ actual))
                    changing.append((distance, self._doubt(guess), guess.name))
        return [min(changing)[-1]] if changing else []


def _shape(events: list[Event]) -> list[tuple[str, ...]]:
    """The events but for their amounts."""
    return [(e.TYPE, *(getattr(e, name, "") for name in _ORDERS_NAMED)) for e in events]


def _instructions(case: Sequence[Command]) -> list[list[str]]:
    return [instructions_on(each) if isinstance(each, Order) else [each.TYPE] for each in case]


def _rows(judge: Judge, mismatch: Mismatch) -> list[Row]:
    answers = [*map(judge.engine.visible, mismatch.answers[:-1]), mismatch.actual]
    return [*zip(mismatch.commands, answers, strict=True)]


def _answered(
    judge: Judge, mismatch: Mismatch, attempt: Attempt
) -> Iterator[tuple[list[Row], bool]]:
    """Each neighbour with the engine's answers, and whether they were right."""
    for case in islice(dict.fromkeys(neighbours(mismatch.commands)), _MOST_NEIGHBOURS):
        script, found = attempt(case)
        if found is None and script.commands and judge.answered == len(script.commands):
            answers = map(judge.engine.visible, script.answers)
            yield [*zip(script.commands, answers, strict=True)], True
        elif found is not None and found.fault is Fault.DIVERGENCE:
            yield _rows(judge, found), False


def _clauses_behind(guess: Experiment, selection: Selection, mismatch: Mismatch) -> list[str]:
    """Of those that a choice takes out, the ones that the case's events cite come first."""
    if guess.kind is Kind.CLAUSE:
        return [guess.name]
    if guess.kind is Kind.CHOICE:
        chosen = selection.rulebook_for(changed(mismatch.start, **{guess.name: guess.value}))
        gone = [n for n in selection.rulebook_for(mismatch.start).labels if n not in chosen.labels]
        cited = _cited(event for events in mismatch.answers for event in events)
        return [name for name in gone if name in cited] or gone[:1]
    if guess.kind is Kind.LEFT_OUT and guess.name in ("cancel", "replace"):
        rows = zip(mismatch.commands, mismatch.answers, strict=True)
        return _cited(events[0] for each, events in rows if guess.name == each.TYPE and events)
    return []


def _cited(events: Iterable[Event]) -> list[str]:
    return [clause_labelled(label).name for event in events for label in event.rules]


def _plainly_behind(rules: Rulebook, symptom: str) -> str:
    """For plain orders, where every clause is one that every trade cites."""
    if "out of turn" in symptom or "better price" in symptom:
        return rules.has_priority.__name__
    if "shares" in symptom or "overfilled" in symptom:
        return rules.sizing[0].__name__
    if "remover" in symptom:
        return rules.removing[0].__name__
    is_of_trade = "trade" in symptom or "matching" in symptom
    return (rules.pricing[-1] if is_of_trade else rules.limit_prices[0]).__name__
