"""Puts one question's obligations to z3."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import z3

from matchproof_invariants.promises import Promises
from matchproof_invariants.proving.counterexample import confirmed_counterexample
from matchproof_invariants.proving.obligations import Asked, Obligation, Question, obligations_of
from matchproof_invariants.proving.results import Status
from matchproof_invariants.solver import NoAnswer, everyday_model, example_of, model_of, suspects
from matchproof_invariants.symbolic.unknowns import in_model
from matchproof_invariants.symbolic.values import Truth, all_of
from matchproof_invariants.terms.invariant import Invariant

Ticks = tuple[int, ...]


class Ruling(NamedTuple):
    """On one obligation."""

    invariant: str
    claim: str
    status: Status
    detail: str
    can_apply: bool  # z3 found a case that the claim speaks of
    reached: frozenset[str]


class Checker:
    """Remembers its answers: many obligations are the same term in several rulebooks."""

    def __init__(self) -> None:
        self._statuses: dict[tuple[int, Ticks], Status] = {}
        self._possible: dict[int, bool] = {}
        self._raising: dict[tuple[int, Ticks], bool] = {}
        self._examples: dict[tuple[type, type | None], list[z3.ModelRef]] = {}
        self._details: dict[object, str | None] = {}

    def rulings(
        self, question: Question, invariants: Sequence[Invariant], promises: Promises, ticks: Ticks
    ) -> Iterator[Ruling]:
        obligations = obligations_of(question, invariants, promises)
        for each, status in zip(obligations, self.statuses(obligations, ticks), strict=True):
            detail, can_apply, premises = "", False, each.asked.premises
            try:
                if status is Status.REFUTED:
                    status, detail = self._explained(each, ticks)
                elif status is Status.UNKNOWN:
                    raise NoAnswer
                elif not self._can_hold(question, premises, True):
                    status = Status.VACUOUS
                    detail = f"The assumptions of {question.name} cannot hold."
                elif not question.name.endswith("-buy"):  # one side is enough to show that
                    can_apply = self._can_hold(question, premises, each.applies)
            except NoAnswer:
                status, detail = Status.UNKNOWN, f"z3 ran out of time on {question.name}."
            reached = frozenset() if each.applies is False else each.asked.reached
            yield Ruling(each.invariant, each.claim.name, status, detail, can_apply, reached)

    def statuses(self, obligations: Sequence[Obligation], ticks: Ticks) -> list[Status]:
        """Whether z3 can break each of one question's obligations."""
        known = self._statuses
        new = [each for each in obligations if (id(each.failure), ticks) not in known]
        if new:
            doubted = set(suspects(new[0].asked.premises, [each.fails for each in new], ticks))
            for place, each in enumerate(new):
                if place not in doubted:
                    status = Status.PROVED
                elif self._can_raise(each.asked, ticks):
                    status = Status.REFUTED
                else:
                    status = _exact_status(each, ticks)
                known[id(each.failure), ticks] = status
        return [known[id(each.failure), ticks] for each in obligations]

    def _can_raise(self, asked: Asked, ticks: Ticks) -> bool:
        """If so, one counterexample serves every claim. If this misses it, each is asked alone."""
        raising = all_of(asked.premises, asked.raises)
        if (key := (id(raising), ticks)) not in self._raising:
            self._raising[key] = raising is True
            with suppress(NoAnswer):
                if not isinstance(raising, bool):
                    self._raising[key] = everyday_model(raising, ticks[0]) is not None
        return self._raising[key]

    def _explained(self, obligation: Obligation, ticks: Ticks) -> tuple[Status, str]:
        question = obligation.asked.question
        if self._can_raise(obligation.asked, ticks):
            obligation = obligation._replace(fails=obligation.asked.raises)
        if (key := (id(obligation.failure), ticks)) not in self._details:
            self._details[key] = confirmed_counterexample(obligation, ticks)
        if example := self._details[key]:
            return Status.REFUTED, example
        return Status.UNKNOWN, f"Python denies z3's answer to {question.name}."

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


def _exact_status(obligation: Obligation, ticks: Ticks) -> Status:
    try:
        return Status.PROVED if model_of(obligation.failure, ticks) is None else Status.REFUTED
    except NoAnswer:
        return Status.UNKNOWN


CHECKER = Checker()
