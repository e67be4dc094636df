"""Which shipped scenarios exercise which clause, found by running them through the spec."""

from collections.abc import Callable, Mapping
from functools import cache, wraps
from typing import Any

from matchproof_conformance.scenarios.catalogue import Shipped, shipped
from matchproof_spec.clauses import CLAUSES
from matchproof_spec.rulebook import Rulebook, amended, clauses_of
from matchproof_spec.rulebooks import rulebook_for
from matchproof_spec.state import State
from matchproof_spec.step import step


@cache
def scenarios_by_clause() -> Mapping[str, tuple[Shipped, ...]]:
    """For each clause, the scenarios in which it gives an answer, in their own order."""
    exercised = [(each, _clauses_in(each)) for each in shipped()]
    return {name: tuple(each for each, names in exercised if name in names) for name in CLAUSES}


def _clauses_in(each: Shipped) -> set[str]:
    spoke: set[str] = set()
    for version in each.versions:
        scenario, state = each.on(version), State()
        rules = _listening(rulebook_for(scenario.start), spoke)
        for command in scenario.commands:
            state, _ = step(rules, state, command)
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
