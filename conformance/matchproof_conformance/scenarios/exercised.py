"""Which shipped scenarios exercise which clause, found by running them through the spec."""

from collections.abc import Callable, Mapping
from functools import cache, wraps
from typing import Any

from matchproof_conformance.scenarios.catalogue import Shipped, shipped
from matchproof_messages.state import State
from matchproof_spec.rulebook.clauses import CLAUSES, clause_labelled
from matchproof_spec.rulebook.form import Rulebook, amended, clauses_of
from matchproof_spec.rulebook.versions import rulebook_for
from matchproof_spec.step import step


@cache
def scenarios_by_clause(only_on: tuple[str, ...] = ()) -> Mapping[str, tuple[Shipped, ...]]:
    """For each clause, the scenarios in which it gives an answer or is cited."""
    exercised = [(each, _clauses_in(each, only_on)) for each in shipped()]
    return {name: tuple(each for each, names in exercised if name in names) for name in CLAUSES}


def _clauses_in(each: Shipped, only_on: tuple[str, ...]) -> set[str]:
    spoke: set[str] = set()
    for scenario in (each.on(name) for name in each.versions if name in only_on or not only_on):
        rules, state = _listening(rulebook_for(scenario.start), spoke), State()
        for command in scenario.commands:
            state, events = step(rules, state, command)
            spoke.update(clause_labelled(label).name for event in events for label in event.rules)
    return spoke


def _listening(rules: Rulebook, spoke: set[str]) -> Rulebook:
    def heard(clause: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(clause)
        def listen(*facts: object) -> Any:
            answer = clause(*facts)
            if answer is not None:
                spoke.add(clause.__name__)
            return answer

        return listen

    return amended(rules, {each.function: heard(each.function) for each in clauses_of(rules)})
