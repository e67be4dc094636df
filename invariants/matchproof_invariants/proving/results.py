"""What became of each invariant on each rulebook."""

from enum import StrEnum
from typing import NamedTuple

# No obligation bounds the book, a price, a size, a fee or the round lot.
SCOPE = "unbounded"
ELSEWHERE = "Outside the waiver's condition, z3 shows that it still holds."


class Status(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    VACUOUS = "vacuous"  # its assumptions cannot hold, or it speaks of nothing that can happen
    UNKNOWN = "unknown"
    NOT_APPLYING = "not applying"  # the rulebook or a choice gives it up
    WAIVED = "waived"  # a draft gives it up on purpose, everywhere or in part
    NEEDLESSLY_WAIVED = "needlessly waived"  # it is proved without one of its waivers


class Result(NamedTuple):
    invariant: str
    rulebook: str
    status: Status
    scope: str = SCOPE
    detail: str = ""
    obligations: int = 0
    clauses: tuple[str, ...] = ()  # those evaluated in its obligations; see also `needs`

    @property
    def passed(self) -> bool:
        return self.status in (Status.PROVED, Status.NOT_APPLYING, Status.WAIVED)
