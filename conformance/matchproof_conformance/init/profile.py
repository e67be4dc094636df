"""What `init` is told of an engine, and what it learns. Each thing learnt has its evidence."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from matchproof_conformance.core.mismatch import Mismatch, first_difference
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.features import Features
from matchproof_conformance.generate.usage import features_used
from matchproof_conformance.init.questions import Question
from matchproof_messages import changed
from matchproof_spec.rulebook.selection import Selection


class Claims(NamedTuple):
    """What the owner says, in options or in the settings. No answer overrules it."""

    selection: Selection | None = None
    compare: Compare | None = None
    features: Features = frozenset()  # named with `--features`
    were_on: Features = frozenset()  # alone, and in each pair that `never_together` allows
    never_together: tuple[tuple[str, ...], ...] = ()
    taken_out: frozenset[str] = frozenset()  # features and choices that `init` once wrote

    @property
    def on(self) -> Features:
        return self.features | self.were_on


class LikelyFault(NamedTuple):
    """An answer that fits no choice, and is no clean refusal."""

    question: Question
    mismatch: Mismatch

    @property
    def used(self) -> Features:
        """The features that came up before it went wrong."""
        return features_used(self.mismatch.commands[1:], self.mismatch.answers[1:])

    @property
    def _shape(self) -> tuple[object, ...]:
        difference = first_difference(self.mismatch.expected, self.mismatch.actual)
        parting = difference and (type(difference.expected), type(difference.actual))
        return self.mismatch.fault, parting, difference and difference.wrong_fields()

    def repeats(self, earlier: "LikelyFault") -> bool:
        if self.question.checks == earlier.question.checks:
            return True
        if self.mismatch.commands == earlier.mismatch.commands:
            return True
        if earlier.question.about == ("order",):
            is_plain = self.question.about != ("order",) and not self.used
            # A fault at an ordinary price and size shows again in most questions.
            return is_plain or (not earlier.question.setting and self._shape == earlier._shape)
        # An instruction that is wrong alone is no less so beside another.
        return self.question.is_pair and bool(earlier.used) and earlier.used < self.used


@dataclass
class Profile:
    selection: Selection  # with the choices found so far
    claims: Claims
    rulebook_evidence: str = ""
    compare: Compare = Compare.EVENTS
    compare_evidence: str = ""
    features: dict[str, str] = field(default_factory=dict)
    left_off: dict[str, str] = field(default_factory=dict)
    not_asked: dict[str, str] = field(default_factory=dict)  # and so off as well
    never_together: dict[tuple[str, ...], str] = field(default_factory=dict)  # beyond the claims
    choices: dict[str, str] = field(default_factory=dict)  # those left at the default too
    faults: list[LikelyFault] = field(default_factory=list)
    fix: dict[str, tuple[object, str]] = field(default_factory=dict)  # keys of that table
    notes: tuple[str, ...] = ()  # the connection's

    @property
    def has_plain_fault(self) -> bool:
        return any(each.question.about == ("order",) for each in self.faults)

    def choose(self, name: str, value: Any, evidence: str) -> None:
        if value != getattr(self.selection.rules.parameters, name):
            self.selection = with_choice(self.selection, name, value)
        self.choices[name] = evidence

    def is_claimed(self, choice: str) -> bool:
        """The owner chose its value, so it is not asked about."""
        named = self.claims.selection
        is_named = named is not None and getattr(named.start, choice) is not None
        return is_named or choice in self.claims.taken_out


def with_choice(selection: Selection, name: str, value: Any) -> Selection:
    return selection._replace(start=changed(selection.start, **{name: value}))
