"""A cause, and when two mismatches have the same one."""

import re
from typing import NamedTuple

from matchproof_conformance.core.cause.experiments import (
    Experiment,
    Kind,
)
from matchproof_conformance.core.cause.symptom import symptom_of
from matchproof_conformance.core.cause.traits import (
    EARLIER_CASE,
    LONG_CASE,
    MAGNITUDES,
    Traits,
    traits_of,
    word_for,
)
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Fault

_BY_CHOICE = {
    "open": "overfilled an order",
    "total": "filled less than the new size",
    "always_lost": "took away an order's place in the queue",
    "loses_priority": "took away an order's place in the queue",
    "kept_at_same_price": "let a larger order keep its place in the queue",
    "time": "filled a hidden order ahead of a displayed one",
}
_SIDE = re.compile(r"(?<![a-z])(buy|sell|bid|ask|offer)s?(?![a-z])", re.IGNORECASE)


class Cause(NamedTuple):
    fault: Fault
    symptom: str
    traits: Traits
    error: str = ""  # the engine's own words, less their numbers
    clauses: tuple[str, ...] = ()  # by name, the likeliest first
    fitting: frozenset[Experiment] = frozenset()  # under each, the spec gives the engine's answer
    exact: tuple[Experiment, ...] = ()  # the best of those, if they break no neighbour

    @classmethod
    def at_first_sight(cls, mismatch: Mismatch) -> "Cause":
        is_error = mismatch.fault not in (Fault.DIVERGENCE, Fault.BREACH)
        error = _gist(mismatch) if is_error else ""
        return cls(mismatch.fault, symptom_of(mismatch), traits_of(mismatch), error)

    @classmethod
    def of_shrunk(cls, mismatch: Mismatch) -> "Cause":
        """A case that is still long may hold much that it does not need."""
        cause = cls.at_first_sight(mismatch)
        if LONG_CASE in cause.traits:
            return cause._replace(traits=cause.traits & {LONG_CASE, EARLIER_CASE})
        return cause

    @property
    def plain_words(self) -> str:
        """The symptom, unless an experiment says better what lies behind it."""
        best = next(iter(self.exact), Experiment())
        if best.kind is Kind.LOST and best.name in ("stp", "post_only"):
            return f"lost {word_for(best.name)} on a replace"
        if best.kind is Kind.OWN_SHARES:
            return "counted a firm's own shares toward its FOK order"
        return (
            _BY_CHOICE.get(best.value, self.symptom) if best.kind is Kind.CHOICE else self.symptom
        )

    def resembles(self, other: "Cause") -> bool:
        """Whether the other, which need not be shrunk, may well be this one again."""
        alike = (self.symptom, self.error) == (other.symptom, other.error)
        return alike and self.traits <= other.traits

    def covers(self, other: "Cause") -> bool:
        """Whether the other is this one again, perhaps with more in it."""
        if self.fault is not other.fault:
            return False
        if EARLIER_CASE in self.traits & other.traits or set(self.exact) & set(other.exact):
            return True
        if self.fault is not Fault.DIVERGENCE:
            return self.resembles(other) or (self.error != "" and self.error == other.error)
        if not self.traits <= other.traits:
            return False
        if self.traits & MAGNITUDES:
            return LONG_CASE not in self.traits or self.symptom == other.symptom
        if self.exact:
            return not other.fitting.isdisjoint(self.exact)
        same_symptom, same_clause = self.symptom == other.symptom, self._shares_clause(other)
        if self.traits == other.traits:
            return same_symptom or same_clause
        return same_symptom and same_clause and not other.traits & MAGNITUDES

    def _shares_clause(self, other: "Cause") -> bool:
        return bool(self.clauses) and self.clauses[:1] == other.clauses[:1]


def _gist(mismatch: Mismatch) -> str:
    """What tells one error from another. Of a stack trace that is the lines that name an error."""
    first, *stderr = mismatch.detail.split("\n")
    if mismatch.fault is Fault.HANG:
        return ""
    if mismatch.fault is Fault.CRASH and "raised" not in first:
        words = re.compile(r"error|exception|panic|assert|fatal|File \"", re.IGNORECASE)
        named = [line for line in stderr if words.search(line)]
        places = [int(n) for line in named for n in re.findall(r", line (\d+)", line)]
        first = " ".join(named or stderr[-1:])
        # Code that is written once for each side has one fault on two lines.
        place = "" if _SIDE.search(first) else str(places[-1:] or "")
        return _without_particulars(first) + place
    return _without_particulars(first)


def _without_particulars(words: str) -> str:
    return re.sub(r"'.*?'|[\d.]+", "", _SIDE.sub("", words))
