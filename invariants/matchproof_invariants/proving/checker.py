"""Puts one question's obligations to z3."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import z3

from matchproof_invariants.proving.counterexample import confirmed_counterexample, wishes
from matchproof_invariants.proving.obligations import Obligation, Question
from matchproof_invariants.proving.results import SCOPE, Status
from matchproof_invariants.solver import NoAnswer, as_wished, example_of, model_of, suspects
from matchproof_invariants.symbolic.unknowns import in_model
from matchproof_invariants.symbolic.values import Truth, all_of

Ticks = tuple[int, ...]


class Ruling(NamedTuple):
    """On one obligation."""

    invariant: str
    claim: str
    status: Status
    detail: str
    can_apply: bool  # z3 found a case that the claim speaks of
    reached: frozenset[str]
    scope: str = SCOPE  # or the bound within which it is proved


class Checker:
    """Remembers its answers: many obligations are the same term in several rulebooks."""

    def __init__(self) -> None:
        self._proved: set[tuple[int, Ticks]] = set()
        self._possible: dict[int, bool] = {}
        self._examples: dict[tuple[type, type | None], list[z3.ModelRef]] = {}

    def rulings(self, obligations: Sequence[Obligation], ticks: Ticks) -> Iterator[Ruling]:
        """On those of one question. A guarantee that is refuted has none on its later claims."""
        proved = self.proved(obligations, ticks)
        found: list[z3.ModelRef] = []  # one counterexample often serves several guarantees
        refuted: set[str] = set()
        for each, is_proved in zip(obligations, proved, strict=True):
            if each.invariant in refuted:
                continue
            question, premises = each.asked.question, each.asked.premises
            status, detail, can_apply = Status.PROVED, "", False
            try:
                if (
                    not is_proved
                    and (model := self._counterexample(each, ticks, found)) is not None
                ):
                    status, detail = _explained(each, model)
                    refuted |= {each.invariant} if status is Status.REFUTED else set()
                elif not self._can_hold(question, premises, True):
                    status = Status.VACUOUS
                    detail = f"The assumptions of {question.name} cannot hold."
                elif not question.name.endswith("-buy"):  # one side is enough to show that
                    can_apply = self._can_hold(question, premises, each.applies)
            except NoAnswer:
                status, detail = Status.UNKNOWN, f"z3 ran out of time on {question.name}."
            reached = frozenset() if each.applies is False else each.asked.reached
            yield Ruling(each.invariant, each.claim.name, status, detail, can_apply, reached)

    def proved(self, obligations: Sequence[Obligation], ticks: Ticks) -> list[bool]:
        """Which of one question's obligations z3 proves all at once. The others are in doubt."""
        new = [each for each in obligations if (id(each.failure), ticks) not in self._proved]
        if new:
            doubted = set(suspects(new[0].asked.premises, [each.fails for each in new], ticks))
            self._proved |= {(id(o.failure), ticks) for n, o in enumerate(new) if n not in doubted}
        return [(id(each.failure), ticks) in self._proved for each in obligations]

    def _counterexample(
        self, obligation: Obligation, ticks: Ticks, found: list[z3.ModelRef]
    ) -> z3.ModelRef | None:
        failure = obligation.failure
        for earlier in found:
            if in_model(earlier, failure):
                return earlier
        if (model := model_of(failure, ticks)) is None:
            self._proved.add((id(failure), ticks))
            return None
        found.append(as_wished(failure, wishes(obligation.asked.question.inputs), model))
        return found[-1]

    def _can_hold(self, question: Question, premises: Truth, further: Truth) -> bool:
        """The values that met an earlier condition often meet this one too."""
        if isinstance(condition := all_of(premises, further), bool):
            return condition
        if id(condition) not in self._possible:
            examples = self._examples.setdefault((question.answer, question.case), [])
            is_met = any(in_model(model, condition) for model in reversed(examples))
            if not is_met and (model := example_of(condition)) is not None:
                is_met = True
                examples.append(model)
            self._possible[id(condition)] = is_met
        return self._possible[id(condition)]


def _explained(obligation: Obligation, model: z3.ModelRef) -> tuple[Status, str]:
    if example := confirmed_counterexample(obligation, model):
        return Status.REFUTED, example
    return Status.UNKNOWN, f"Python denies z3's answer to {obligation.asked.question.name}."


CHECKER = Checker()
