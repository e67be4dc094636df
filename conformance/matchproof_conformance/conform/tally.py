"""What some part of a search did."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field

from matchproof_conformance.conform.coverage import Counts
from matchproof_conformance.conform.known import Known
from matchproof_conformance.core.examine import Form
from matchproof_conformance.core.finding import Finding


@dataclass
class Tally:
    """Commands leave out `start`, the `book` after each, and cases that are sent again."""

    commands: Counter[str] = field(default_factory=Counter)  # by rulebook version
    trades: int = 0  # that were due
    used: Counter[str] = field(default_factory=Counter)  # commands, by feature
    deep: list[int] = field(default_factory=list)  # the length of each large case run to its end
    coverage: dict[str, Counts] = field(default_factory=dict)  # only where the spec judges
    guarantees: Counter[str] = field(default_factory=Counter)  # how often each was tested
    findings: list[Finding] = field(default_factory=list)
    known: list[Known] = field(default_factory=list)
    forms: list[Form] = field(default_factory=list)
    repeats: Counter[Hashable] = field(default_factory=Counter)
    notes: set[str] = field(default_factory=set)
    cannot_show: set[str] = field(default_factory=set)
    seconds: float = 0.0  # from the first reply
    too_slow_for_deep: bool = False
    stopped: str = ""  # why the search gave up before its budget was spent
    interrupted: bool = False

    def add(self, other: "Tally") -> None:
        """All but the findings, which the caller may have met before."""
        self.commands.update(other.commands)
        self.trades += other.trades
        self.used.update(other.used)
        self.deep += other.deep
        for version, counts in other.coverage.items():
            self.coverage.setdefault(version, Counts()).update(counts)
        self.guarantees.update(other.guarantees)
        self.known += other.known
        self.forms += [form for form in other.forms if form not in self.forms]
        self.repeats.update(other.repeats)
        self.notes |= other.notes
        self.cannot_show |= other.cannot_show
        self.too_slow_for_deep |= other.too_slow_for_deep
        self.stopped = self.stopped or other.stopped
        self.interrupted |= other.interrupted
