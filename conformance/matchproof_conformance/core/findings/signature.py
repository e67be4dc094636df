"""What is remembered of a mismatch, and when two are taken for one fault.

This decides only how many findings are shown. No verdict rests on it.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from matchproof_conformance.core.cause import Cause, Change
from matchproof_conformance.core.findings.symptom import symptom_of
from matchproof_conformance.core.findings.traits import (
    EARLIER_CASE,
    LONG_CASE,
    Traits,
    features_of,
    traits_of,
)
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.generate.features import Features

_MOST_ALIKE = 2  # findings that look the same, though each needs something that the others do not
_SIDE = re.compile(r"(?<![a-z])(buy|sell|bid|ask|offer)s?(?![a-z])", re.IGNORECASE)


class Signature(NamedTuple):
    fault: Fault
    symptom: str
    error: str  # the engine's own words, less their numbers
    traits: Traits
    features: Features
    change: Change | None = None  # under which the spec answers as the engine did
    guarantee: str = ""
    is_reported: bool = False  # or else it was taken for a repeat

    @classmethod
    def of(cls, mismatch: Mismatch) -> "Signature":
        fault, traits = mismatch.fault, traits_of(mismatch)
        return cls(fault, symptom_of(mismatch), _gist(mismatch), traits, features_of(mismatch))

    @classmethod
    def of_shrunk(cls, mismatch: Mismatch, cause: Cause | None = None) -> "Signature":
        """A case that is still long, or does not repeat, may hold much that it does not need."""
        seen = cls.of(mismatch)
        if mismatch.fault is Fault.UNREPEATABLE:
            return seen._replace(traits=frozenset(), features=frozenset())
        if LONG_CASE in seen.traits:
            seen = seen._replace(traits=seen.traits & {LONG_CASE, EARLIER_CASE})
        if cause is None:
            return seen
        return seen._replace(
            change=cause.change, guarantee=cause.breach.guarantee if cause.breach else ""
        )

    def resembles(self, other: "Signature") -> bool:
        """Whether the other, which need not be shrunk, may well be this one again."""
        alike = (self.symptom, self.error) == (other.symptom, other.error)
        return alike and self.traits <= other.traits

    def repeats(self, earlier: Iterable["Signature"]) -> bool:
        alike = 0
        for each in earlier:
            if each._covers(self) or self._covers(each):
                return True
            alike += each.is_reported and each._look == self._look
        return alike >= _MOST_ALIKE

    @property
    def _look(self) -> tuple[object, ...]:
        return self.symptom, self.error, self.change, self.guarantee

    def _covers(self, other: "Signature") -> bool:
        """Whether the other is this one again, perhaps with more in it."""
        if self.fault is not other.fault:
            return False
        if EARLIER_CASE in self.traits & other.traits:
            return True
        if self.change and other.change:
            return self.change == other.change
        if self.change or other.change:  # a change may explain only some of one fault's cases
            return self.traits == other.traits
        if self.error or other.error:
            return self.error == other.error
        is_same_kind = self.fault is Fault.DIVERGENCE or self.symptom == other.symptom
        return is_same_kind and self.traits <= other.traits


def _gist(mismatch: Mismatch) -> str:
    """What tells one error from another. Of a stack trace that is the lines that name an error."""
    if mismatch.fault in (Fault.DIVERGENCE, Fault.BREACH, Fault.HANG, Fault.UNREPEATABLE):
        return ""
    first, *trace = mismatch.detail.split("\n")
    if not trace:
        return _without_particulars(first)
    words = re.compile(r"error|exception|panic|assert|fatal|File \"", re.IGNORECASE)
    named = [line for line in trace if words.search(line)]
    places = [int(n) for line in named for n in re.findall(r", line (\d+)", line)]
    said = " ".join(named or trace[-1:])
    # Code that is written once for each side has one fault on two lines.
    return _without_particulars(said) + ("" if _SIDE.search(said) else str(places[-1:] or ""))


def _without_particulars(words: str) -> str:
    return re.sub(r"'.*?'|[\d.]+", "", _SIDE.sub("", words))
