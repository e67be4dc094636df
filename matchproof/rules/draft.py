"""`Draft`: a rulebook, and the ways in which a user amends it."""

import inspect
import re
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from os import PathLike
from types import UnionType
from typing import Any, Self, Union, get_args, get_origin

from matchproof.filings.filing import Filing
from matchproof.rules.decorators import PROMISED, QUOTED, Quote, predicate, quotations
from matchproof.rules.vocabulary import signature_of
from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_conformance.settings.rulebooks import select
from matchproof_messages import InputError, Start, changed
from matchproof_messages.choices import CHOICES
from matchproof_messages.declared import declare_instruction
from matchproof_messages.parameters import VENUES
from matchproof_messages.state import Entry
from matchproof_spec.rulebook import form
from matchproof_spec.rulebook.additions import Edit, Fill, Waiver
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.drafts import Amended, running_folder
from matchproof_spec.rulebook.form import QUESTIONS, AnyClause, answers_to
from matchproof_spec.rulebook.guard import ANSWERS, Answers, calling_line
from matchproof_spec.terms.facts import Pair


class Draft(Amended):
    """A rulebook, amended. Each method returns a new draft.

    A clause in force is named as `matchproof rules` lists it.
    """

    def __init__(self, rulebook: str, *, name: str | None = None) -> None:
        """Begin from a rulebook with any choices, such as `price-time tick=0.05`, or from a draft's
        file. With a `name` it is a venue of its own, which `start` calls by that name."""
        if not isinstance(rulebook, str):
            raise InputError('name the rulebook to begin from, as in Draft("price-time")')
        base = select(rulebook, running_folder())
        self.base, self.start, self.rules = (base.start, base.draft), base.start, base.rules
        earlier = base.draft.amended.choices if base.draft else base.start
        made = {key: value for key, value in base.start.stated().items() if key in CHOICES}
        self.choices = changed(earlier, **made)
        if name is not None:
            _check_venue(name)
            began = self.rules.parameters
            summary = "A draft's own venue"
            own = began._replace(name=name, summary=summary, filing=None, base=began.built_in)
            self.start, self.rules = Start(name), self.rules._replace(parameters=own)

    def instruction(self, name: str, kind: Any, meaning: str = "") -> Self:
        """Give orders one more field, which a clause reads as `order.terms.NAME`. Its kind is
        `bool`, `Price`, `Money`, `Shares` or a tuple of words. Unless set, it is False or None."""
        if name in self.rules.additions.instructions:
            raise InputError(f"the instruction {name!r} is declared twice")
        declare_instruction(name, tuple(kind) if isinstance(kind, list) else kind, meaning)
        return self._adding(instructions=name)

    def replace(self, old: str, new: AnyClause) -> Self:
        """Ask the new clause wherever the old one was asked."""
        gone = self._in_force(old)
        return self._amended(gone, new)._adding(edits=Edit(gone, new))

    def remove(self, old: str, *, filed: Filing | None = None, quote: Quote = ()) -> Self:
        """Take a clause out. The sentence that does so may be quoted, as for `@clause`."""
        gone = self._in_force(old)
        asked = ((each, answers_to(self.rules, each)) for each in QUESTIONS)
        places = tuple((each, held.index(gone)) for each, held in asked if gone in held)
        draft = self._amended(gone)._adding(edits=Edit(gone, None, places))
        return draft._quoting({gone.__name__: quotations(filed, quote)})

    def add(self, new: AnyClause, *, before: str = "", after: str = "", to: str = "") -> Self:
        """Ask a new clause just before or after another, or last `to` a question, as `pricing`."""
        if sum(map(bool, (before, after, to))) != 1:
            raise InputError("add takes one of before=, after= and to=")
        draft = self._adding(edits=Edit(None, new))
        if not to:
            beside = self._in_force(before or after)
            return draft._amended(beside, *((new, beside) if before else (beside, new)))
        if to not in QUESTIONS:
            raise InputError(f"unknown question {excerpt(to)}: {suggestion(to, QUESTIONS)}")
        if not isinstance(getattr(self.rules, to), tuple):
            raise InputError(f"exactly one clause must answer {to}, so replace it")
        _check_fit(new, to)
        return draft._with(form.extended(draft.rules, **{to: new}), new)

    def promise(self, guarantee: Callable[..., bool] | str) -> Self:
        """Have a function marked `@guarantee` proved, and checked on generated commands. Given a
        name, promise again what the draft that this one began from has waived."""
        had = self.rules.additions
        if isinstance(guarantee, str) and guarantee in had.waived:
            left = tuple(each for each in had.waivers if each.guarantee != guarantee)
            return self._with(self.rules._replace(additions=replace(had, waivers=left)))
        if not callable(guarantee) or guarantee not in PROMISED:
            name = getattr(guarantee, "__name__", repr(guarantee))
            raise InputError(f'{name} is not a guarantee: write @guarantee("its-name") above it')
        if (own := PROMISED[guarantee]).name in self._guarantees():
            raise InputError(f"there is already a guarantee {own.name!r}: give yours another name")
        return self._adding(guarantees=own)

    def waive(
        self, guarantee: str, *, because: str = "", when: Callable[..., bool] | None = None
    ) -> Self:
        """Give a guarantee up on purpose: everywhere, or only `when` a function says so."""
        if guarantee not in (names := self._guarantees()):
            hint = suggestion(str(guarantee), names)
            raise InputError(f"unknown guarantee {excerpt(str(guarantee))}: {hint}")
        if not isinstance(because, str) or not because.strip():
            raise InputError(f'give the reason, as in waive("{guarantee}", because="...")')
        others = [each for each in self.rules.additions.waivers if each.guarantee == guarantee]
        if others and (when is None or others[0].when is None):
            raise InputError(f"{guarantee} is already waived, at {others[0].place}")
        where = None if when is None else predicate(when, "waiver's condition")
        if where and Fill in where.takes and Pair not in where.takes:
            raise InputError("a waiver's condition that takes a Fill must take its Pair too")
        own = {each.name: each.holds.takes for each in self.rules.additions.guarantees}
        if where and Entry in own.get(guarantee, ()):  # its proof assumes that it has always held
            raise InputError(f"{guarantee} is a draft's own: write the exception into its function")
        return self._adding(waivers=Waiver(guarantee, because.strip(), where, calling_line()))

    def examples(self, *files: str | PathLike[str]) -> Self:
        """Name scenario files that show the draft at work. Their paths are from the draft's."""
        draft = self
        for file in files:
            if not isinstance(file, str | PathLike):
                raise InputError('name each file, as in examples("one.scenario", "two.scenario")')
            if not (path := running_folder() / file).is_file():
                raise InputError(f"there is no file {path}")
            draft = draft._adding(examples=path)
        return draft

    def _guarantees(self) -> list[str]:
        from matchproof_invariants.guarantees import INVARIANTS  # few drafts need them

        own = self.rules.additions.guarantees
        return [each.name for each in INVARIANTS] + [each.name for each in own]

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
            return self._with(form.amended(self.rules, {old: new}), *new)
        except ValueError as error:
            raise InputError(str(error)) from None

    def _with(self, rules: form.Rulebook, *new: AnyClause) -> Self:
        draft = copy(self)
        draft.rules = rules
        return draft._quoting({each.__name__: QUOTED.get(each, ()) for each in new})

    def _quoting(self, quoted: dict[str, tuple[Any, ...]]) -> Self:
        """What a clause quoted goes when the clause goes."""
        draft, labels = copy(self), [each.name for each in form.clauses_of(self.rules)]
        earlier = self.rules.additions.quotations.items()
        kept = {k: v for k, v in earlier if k in labels or v != QUOTED.get(CLAUSES[k].function)}
        merged = kept | {name: found for name, found in quoted.items() if found}
        additions = replace(self.rules.additions, quotations=merged)
        draft.rules = self.rules._replace(additions=additions)
        return draft

    def _adding(self, **last: Any) -> Self:
        had = self.rules.additions
        more: dict[str, Any] = {name: (*getattr(had, name), each) for name, each in last.items()}
        return self._with(self.rules._replace(additions=replace(had, **more)))


def _check_venue(name: object) -> None:
    if not isinstance(name, str) or not re.fullmatch("[a-z][a-z0-9_-]{0,39}", name):
        raise InputError('a venue\'s name is lower-case letters, digits and hyphens, as "my-venue"')
    if name in VENUES:
        raise InputError(
            f"{name!r} is a built-in venue: choose another name, or give none to amend it"
        )


def _check_fit(new: Any, question: str) -> None:
    """A clause takes the facts that its question gives."""
    name = getattr(new, "__name__", repr(new))
    if name not in CLAUSES or CLAUSES[name].function is not new:
        raise InputError(f'{name} is not a clause: write @clause("its paragraph") above it')
    takes, answer = signature_of(question)
    facts = [getattr(each, "__name__", str(each)) for each in takes]
    try:
        inspect.signature(new).bind(*facts)
    except TypeError:
        raise InputError(f"{name} answers {question}, so it takes ({', '.join(facts)})") from None
    options = get_args(answer) if get_origin(answer) in (Union, UnionType) else (answer,)
    kinds = [get_origin(each) or each for each in options]
    earlier = ANSWERS[new].kinds if new in ANSWERS else ()  # it may answer several questions
    ANSWERS[new] = Answers(question, tuple(dict.fromkeys((*earlier, *kinds))))
