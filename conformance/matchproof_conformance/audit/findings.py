"""What an audit reports: findings as it goes, and totals at the end."""

import sys
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from matchproof_conformance.core.cause import Cause
from matchproof_conformance.core.verdict import Verdict, decide
from matchproof_conformance.formats.display import shown
from matchproof_messages import Command, Event, InputError


class RowError(InputError):
    """A row that cannot be read, or cannot be true."""

    def __init__(self, line: int, cause: object) -> None:
        super().__init__(str(cause))
        self.line = line

    def __reduce__(self) -> tuple[type["RowError"], tuple[int, str]]:
        return RowError, (self.line, str(self))


def line_of(ending: object) -> int:
    """Where an audit stopped. Any ending but a row's error comes after all that was read."""
    return ending.line if isinstance(ending, RowError) else sys.maxsize


class Kind(StrEnum):
    """Each is also the name of its list in the JSON."""

    DEPARTURE = "departures"
    NEVER_ADDED = "never_added"  # a feed executes an order that it never showed
    ADDED_LATE = "added_late"  # a feed's own ids say that the executed order came first
    UNJUDGED = "unjudged"  # the record, or our model, does not hold enough to tell
    DISAGREEMENT = "disagreements"  # between our engine and our spec: our fault, not the record's


class Finding(NamedTuple):
    kind: Kind
    row: int  # counts records from 1, so blank lines and headers do not move it
    line: int
    summary: str
    venue: str = ""  # or its version, on which the basis of each clause depends
    rules: Sequence[str] = ()  # the clauses behind the required event. They are not a cause
    command: Command | None = None
    required: Sequence[Event] = ()
    happened: Sequence[Event] = ()
    in_doubt: Sequence[str] = ()  # orders whose state could not be rebuilt afterwards
    cause: str = ""  # what it shares with others of its kind: a phrase with no id or figure in it
    guarantee: str = ""  # the one that is broken, where no rulebook is asked
    evidence: Cause | None = None
    follows: int | None = None  # the row of an earlier departure that involves the same orders


@dataclass
class Totals:
    format: str
    rulebooks: list[str] = field(default_factory=list)
    draft: str | None = None  # if any row was held to one
    rows: int = 0
    executions: int = 0
    agreed: int = 0
    executions_not_judged: int = 0
    hidden_executions: int | None = None  # feeds only
    agreed_uncorrected: int | None = None  # feeds only: the engine left to its own fills
    cross_checked: int | None = None  # commands that both the spec and the engine ran
    books: int | None = None  # feeds only
    unknown_messages: int | None = None  # feeds only
    symbols: list[str] | None = None  # those of `--symbol` that the record has
    guarantees: list[dict[str, object]] | None = None  # how far each was put to the test
    notes: list[str] = field(default_factory=list)  # what the verdict rests on, each said once

    def is_chosen(self, symbol: str, symbols: Set[str]) -> bool:
        """Whether `--symbol` lets it be audited. If so, that symbol is noted as met."""
        if (name := symbol.upper()) in symbols and name not in (self.symbols or ()):
            self.symbols = sorted([*(self.symbols or ()), name])
        return not symbols or name in symbols

    def verdict(self, counts: Mapping[Kind, int], draft: str | None, symbols: Set[str]) -> Verdict:
        """`counts` are of the findings. `draft` and `symbols` are those that the user named."""
        unjudged = self.executions_not_judged
        judged, gaps = self.executions - unjudged, []
        if missing := sorted(symbols - {*(self.symbols or ())}):
            gaps.append(f"no row is of the symbol {', '.join(map(shown, missing))}")
        if not judged:
            gaps.append("no execution could be judged" if unjudged else "there is no execution")
        elif judged < unjudged:
            gaps.append(f"only {judged:,} of {self.executions:,} executions could be judged")
        if draft is not None and self.draft is None:
            gaps.append(f"the draft {draft} applied to no row")
        failures = counts[Kind.DEPARTURE] + counts[Kind.DISAGREEMENT]
        return decide(failures=failures, judged=judged, gaps=gaps)
