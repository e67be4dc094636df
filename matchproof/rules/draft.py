"""The two things that a draft does: it writes clauses, and puts them into a rulebook."""

import inspect
from collections.abc import Callable
from copy import copy
from itertools import count
from pathlib import Path
from types import FunctionType
from typing import Any, Self

from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_conformance.settings.rulebooks import select_built_in
from matchproof_messages import InputError
from matchproof_messages.parameters import VENUES
from matchproof_spec.rulebook import clauses, form
from matchproof_spec.rulebook.clauses import CLAUSES, Function
from matchproof_spec.rulebook.drafts import Amended
from matchproof_spec.rulebook.form import QUESTIONS, AnyClause, answers_to
from matchproof_spec.rulebook.guard import guarded


def clause(paragraph: str) -> Callable[[Function], Function]:
    """Mark a function as a clause of this paragraph. Its docstring is the rule in words.

    No filing states it yet, so it counts as assumed.
    """
    if not isinstance(paragraph, str):
        raise InputError('give the clause its paragraph, as in @clause("11.10(a)")')

    def register(function: Function) -> Function:
        if not isinstance(function, FunctionType):
            raise InputError("a clause must be a plain function")
        function.__name__ = _free_name(function)
        on_each_venue: dict[str, Any] = dict.fromkeys(VENUES, paragraph)
        return clauses.clause(paragraph, assumed=True, **on_each_venue)(guarded(function))

    return register


def _free_name(function: FunctionType) -> str:
    """Its own name, unless that is taken. Then `draft.py` calls it `draft.name`."""
    name, file = function.__name__, "_".join(Path(inspect.getfile(function)).stem.split())
    if name not in CLAUSES:
        return name
    names = (f"{file}{number if number > 1 else ''}.{name}" for number in count(1))
    return next(each for each in names if each not in CLAUSES)


class Draft(Amended):
    """A built-in rulebook, amended. Each method returns a new draft.

    A clause in force is named as `matchproof rules` lists it.
    """

    def __init__(self, rulebook: str) -> None:
        """Begin from a name such as `edga@2026-04-08`, or `price-time post_only_action=reject`."""
        selection = select_built_in(rulebook)
        super().__init__(selection.start, selection.rules)

    def replace(self, old: str, new: AnyClause) -> Self:
        """The new clause is asked wherever the old one was."""
        return self._amended(self._in_force(old), new)

    def remove(self, old: str) -> Self:
        return self._amended(self._in_force(old))

    def add(self, new: AnyClause, *, before: str = "", after: str = "", to: str = "") -> Self:
        """Ask a new clause just before or after another, or last `to` a question, as `pricing`."""
        if sum(map(bool, (before, after, to))) != 1:
            raise InputError("add takes one of before=, after= and to=")
        if not to:
            beside = self._in_force(before or after)
            return self._amended(beside, *((new, beside) if before else (beside, new)))
        if to not in QUESTIONS:
            raise InputError(f"unknown question {excerpt(to)}: {suggestion(to, QUESTIONS)}")
        if not isinstance(getattr(self.rules, to), tuple):
            raise InputError(f"exactly one clause must answer {to}, so replace it")
        _check_fit(new, to)
        return self._with(form.extended(self.rules, **{to: new}))

    def _in_force(self, name: str) -> AnyClause:
        held = {each.function.__qualname__: each for each in form.clauses_of(self.rules)}
        if not isinstance(name, str):
            raise InputError("name the clause that is in force as text, in quotes")
        if name not in held:
            hint = suggestion(name, held)
            if not hint.startswith("did"):
                hint = f"`matchproof rules {self.rules.parameters.name}` lists them"
            raise InputError(f"no clause {excerpt(name)} is in force: {hint}")
        return held[name].function

    def _amended(self, old: AnyClause, *new: AnyClause) -> Self:
        for question in QUESTIONS:
            if old in answers_to(self.rules, question):
                for each in new:
                    _check_fit(each, question)
        try:
            return self._with(form.amended(self.rules, {old: new}))
        except ValueError as error:
            raise InputError(str(error)) from None

    def _with(self, rules: form.Rulebook) -> Self:
        draft = copy(self)
        draft.rules = rules
        return draft


def _check_fit(new: Any, question: str) -> None:
    """A clause takes the facts that its question gives."""
    name = getattr(new, "__name__", repr(new))
    if name not in CLAUSES or CLAUSES[name].function is not new:
        raise InputError(f'{name} is not a clause: write @clause("its paragraph") above it')
    facts = _facts_of(question)
    try:
        inspect.signature(new).bind(*facts)
    except TypeError:
        raise InputError(f"{name} answers {question}, so it takes ({', '.join(facts)})") from None


def _facts_of(question: str) -> list[str]:
    held = form.Rulebook.__annotations__[question]
    asked = held.__args__[0] if held.__origin__ is tuple else held
    return [getattr(fact, "__name__", str(fact)) for fact in asked.__args__[:-1]]
