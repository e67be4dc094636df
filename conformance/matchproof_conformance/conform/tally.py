"""What some part of a search did. It counts what the engine was asked, and what it answered."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, fields
from itertools import compress
from typing import Any

from matchproof_conformance.conform.coverage import Counts
from matchproof_conformance.conform.known.files import Replayed
from matchproof_conformance.core.cause.changes import lack_of
from matchproof_conformance.core.compare import count_trades
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.findings.signature import Signature
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.scripts import only_looks
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.usage import rejection_in, uses
from matchproof_messages import Book


@dataclass
class Tally:
    """Commands leave out `start`, the `book` after each, and cases that are sent again."""

    commands: Counter[str] = field(default_factory=Counter)  # by rulebook version
    trades: int = 0  # that the engine made
    trades_due: int = 0
    used: Counter[str] = field(default_factory=Counter)  # commands, by feature
    deep: list[int] = field(default_factory=list)  # the length of each large case run to its end
    coverage: dict[str, Counts] = field(default_factory=dict)  # only where the spec judges
    guarantees: Counter[str] = field(default_factory=Counter)  # how often each was tested
    drafts_at_work: set[str] = field(default_factory=set)  # that changed an expected answer
    written: int = 0  # cases that were sent before the search
    written_late: int = 0  # and those that there was no time for
    passed_files: set[str] = field(default_factory=set)  # of the findings among them
    findings: list[Finding] = field(default_factory=list)
    known: list[Replayed] = field(default_factory=list)
    suite: Counter[str] = field(default_factory=Counter)  # the baseline's cases, by their course
    cut_short: int = 0  # commands of that suite, which come after an accepted failure
    signatures: list[Signature] = field(default_factory=list)
    repeats: Counter[Hashable] = field(default_factory=Counter)
    engines: set[str] = field(default_factory=set)  # the kept ones that were used
    notes: set[str] = field(default_factory=set)
    cannot_show: set[str] = field(default_factory=set)
    seconds: float = 0.0  # from the first reply
    too_slow_for_deep: bool = False
    stopped: str = ""  # why the search gave up before its budget was spent
    interrupted: bool = False

    def count(self, judge: Judge, *, is_written: bool = False) -> int:
        """The judge's latest case, as far as the engine answered it. Gives its commands."""
        case = judge.latest
        if not case.commands:
            return 0
        commands, expected, actual = case.commands, case.expected, case.actual
        if Book in map(type, commands):
            own = [not only_looks(each) for each in commands]
            commands, expected, actual = _only(own, commands, expected, actual)
        length = len(commands) - 1
        if judge.settings.compare is Compare.GUARANTEES:  # what it refused has tested nothing
            own = [
                bool(rejection_in(due) or not rejection_in(given)) and command not in case.refused
                for command, due, given in zip(commands, expected, actual, strict=True)
            ]
            commands, expected, actual = _only(own, commands, expected, actual)
        self.used.update(uses(commands, expected))
        draft = judge.selection.draft
        if draft and draft.path not in self.drafts_at_work and _turns_on_draft(judge):
            self.drafts_at_work.add(draft.path)
        if not is_written:
            self.commands[judge.selection.version] += length
            self.trades += count_trades(actual)
            self.trades_due += count_trades(case.expected)
        return length

    def count_guarantees(self, judges: Iterable[Judge]) -> None:
        for judge in judges:
            self.guarantees.update(judge.monitor.counts if judge.monitor else {})

    def add(self, other: "Tally") -> None:
        """A finding of a fault that has been found before is left out."""
        new = [each for each in other.findings if not each.signature.repeats(self.signatures)]
        self.findings += new
        self.signatures += [each for each in other.signatures if each not in self.signatures]
        for version, counts in other.coverage.items():
            self.coverage.setdefault(version, Counts()).update(counts)
        for name in {each.name for each in fields(self)} - {"findings", "signatures", "coverage"}:
            own, more = getattr(self, name), getattr(other, name)
            if isinstance(own, bool | str):
                setattr(self, name, own or more)
            elif isinstance(own, set | Counter):
                own.update(more)
            else:
                setattr(self, name, own + more)


def _only(wanted: list[bool], *columns: list[Any]) -> list[list[Any]]:
    return [[*compress(each, wanted)] for each in columns]


def _turns_on_draft(judge: Judge) -> bool:
    """Whether the case would have been answered otherwise without its edits, if it makes any."""
    case, selection = judge.latest, judge.selection
    edits = selection.rules.additions.edits[len(selection.base.rules.additions.edits) :]
    rows = [*zip(case.commands, case.expected, strict=True)]
    return not edits or not lack_of(edits).reproduces(selection, rows, judge.engine.visible)
