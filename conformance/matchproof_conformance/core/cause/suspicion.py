"""Which clauses do something in the cases that fail, and not in those that pass."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, wraps
from itertools import islice
from math import sqrt
from typing import TypeAlias

from matchproof_conformance.core.cause.conditions import with_hook
from matchproof_conformance.core.cause.experiments import BARS, Experiment, Kind
from matchproof_conformance.generate.cases import ModelFailed, cases
from matchproof_conformance.generate.scope import Scope
from matchproof_impl.engine import Engine
from matchproof_messages import Command, Start
from matchproof_messages.state import State
from matchproof_spec.rulebook.form import AnyClause, Rulebook, amended, clauses_of
from matchproof_spec.rulebook.selection import Selection, built_in
from matchproof_spec.step import trace

# All that the clauses did, each as the experiment that would undo it; and in how many cases.
Reach: TypeAlias = Counter[Experiment]
Cases: TypeAlias = Sequence[Sequence[Command]]

_SAMPLE_CASES, _SAMPLE_LENGTH = 40, 12


def silencing(clause: str) -> Experiment:
    return Experiment(Kind.CLAUSE, clause)


class Suspicion:
    def __init__(
        self, selection: Selection, case: Sequence[Command], failing: Cases, passing: Cases
    ) -> None:
        self._selection = selection
        self.reach = _reach_of(selection, [case])
        self._failing = self.reach + _reach_of(selection, failing)
        self._passing, self._usual = _reach_of(selection, passing), _usual_reach(selection.version)
        self._every_trade = self._usual[
            silencing(built_in(selection.version).rules.sizing[0].__name__)
        ]

    def of(self, bend: Experiment) -> float:
        """Ochiai's measure, but for a constant. Ordinary cases count as ones that pass."""
        failing = self._failing[bend]
        return failing / sqrt(1 + failing + self._passing[bend] + self._usual[bend])

    def is_commonplace(self, bend: Experiment) -> bool:
        """Whether it undoes something that nearly every trade has."""
        return self._usual[bend] >= 0.8 * self._every_trade

    def is_plausible(self, bend: Experiment) -> bool:
        """Any silent clause can be bent into barring a trade, which says nothing of the engine."""
        has_spoken = self._failing[silencing(bend.name)] or self._passing[silencing(bend.name)]
        return bool(has_spoken) or self._usual[bend] < 0.4 * self._every_trade

    def speaking_only_in(self, others: Cases) -> list[str]:
        """The clauses that speak in these cases but not in the failing one, the surest first."""
        reach = _reach_of(self._selection, others)
        new = [each for each in reach if each.value is None]
        new = [each for each in new if not (self.reach[each] or self.is_commonplace(each))]
        return [
            each.name for each in sorted(new, key=lambda e: (-reach[e], self._usual[e], e.name))
        ]


@cache
def _usual_reach(version: str) -> Reach:
    sample = []
    with suppress(ModelFailed):  # our engine may be the one at fault
        for case in islice(cases(Scope(), (version,), 0, 0, Engine()), _SAMPLE_CASES):
            sample.append(case.commands[:_SAMPLE_LENGTH])
    return _reach_of(built_in(version), sample)


def _reach_of(selection: Selection, cases: Iterable[Sequence[Command]]) -> Reach:
    reach: Reach = Counter()
    seen: set[tuple[str, int, bool, bool]] = set()
    spoke: set[str] = set()
    watched: dict[Rulebook, Rulebook] = {}

    def watching(clause: AnyClause) -> AnyClause:
        def hook(condition: int, value: bool, tied: bool) -> bool:
            seen.add((clause.__name__, condition, value, tied))
            return value

        copy = with_hook(clause, hook)

        @wraps(clause)
        def ask(*facts: object) -> object:
            if (answer := copy(*facts)) is not None:
                spoke.add(clause.__name__)
            return answer

        return ask

    for case in cases:
        state = State()
        for command in case:
            if isinstance(command, Start):
                rules = selection.rulebook_for(command)
                key = rules._replace(parameters=selection.rules.parameters)
                if key not in watched:
                    copies = {each.function: watching(each.function) for each in clauses_of(rules)}
                    watched[key] = amended(key, copies)
                rules = watched[key]._replace(parameters=rules.parameters)
            state = trace(rules, state, command).state
        reach.update({*_overturning(seen), *map(silencing, spoke), *_barring(rules, spoke)})
        seen.clear()
        spoke.clear()
    return reach


def _barring(rules: Rulebook, spoke: set[str]) -> Iterator[Experiment]:
    names = (each.__name__ for each in rules.pricing)
    return (Experiment(Kind.CLAUSE, name, BARS) for name in names if name in spoke)


def _overturning(seen: set[tuple[str, int, bool, bool]]) -> Iterator[Experiment]:
    for name, condition, value, tied in seen:
        yield Experiment(Kind.CLAUSE, name, "false" if value else "true", condition)
        if tied:
            yield Experiment(Kind.CLAUSE, name, "tie", condition)
        elif (name, condition, not value, False) in seen or not value:
            yield Experiment(Kind.CLAUSE, name, "reversed", condition)
