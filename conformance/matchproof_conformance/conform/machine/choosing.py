"""Hypothesis behind the generator's choices. All that rests on its internals is here."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from hypothesis.control import current_build_context
from hypothesis.stateful import Rule, RuleBasedStateMachine, RuleStrategy

from matchproof_conformance.generate.draws import Choices

ChooseRule: TypeAlias = Callable[[Mapping[str, Rule]], Rule]


class Drawn(Choices):
    """Choices that Hypothesis makes, keeps and shrinks. Each shrinks toward the first."""

    def __init__(self) -> None:
        self._data = current_build_context().data

    def below(self, count: int) -> int:
        return self._data.draw_integer(0, count - 1) if count > 1 else 0

    def chance(self, percent: int) -> bool:
        return percent > 0 and self._data.draw_boolean(min(percent / 100, 1))


def is_reported() -> bool:
    """Whether this is the failing example, run once more so that its steps can be printed."""
    return bool(current_build_context().is_final)


def choose_rules_by(machine: RuleBasedStateMachine, choose: ChooseRule) -> None:
    """`choose` is given the rules that can run, by name.

    Left to itself, Hypothesis weighs all rules alike, and in half of the examples sends no order.
    """
    machine._rules_strategy = _ChosenRule(machine, choose)


class _ChosenRule(RuleStrategy):
    def __init__(self, machine: RuleBasedStateMachine, choose: ChooseRule) -> None:
        super().__init__(machine)
        self._choose = choose

    def do_draw(self, data: Any) -> tuple[Rule, dict[str, Any]]:
        rule = self._choose({r.function.__name__: r for r in self.rules if self.is_valid(r)})
        return rule, {name: data.draw(each) for name, each in rule.arguments_strategies.items()}
