"""The one place that decides between a pass, a failure and no verdict."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple


class Status(IntEnum):
    """Each value is the exit status of a command."""

    PASS = 0
    FAIL = 1
    NO_VERDICT = 2

    def __str__(self) -> str:
        return self.name.lower().replace("_", " ")


class Verdict(NamedTuple):
    status: Status
    why: str = ""  # that there is no verdict


def decide(*, failures: int, judged: int, gaps: Iterable[str] = ()) -> Verdict:
    """A pass is earned: something was judged, nothing failed, and nothing was left out.

    `judged` counts what the other side really did, and never what was due from it. Each of the
    `gaps` says what a pass would need that was not judged. One failure is a verdict in any case.
    """
    if failures:
        return Verdict(Status.FAIL)
    if why := "; ".join(dict.fromkeys(gaps)) or ("" if judged else "nothing was judged"):
        return Verdict(Status.NO_VERDICT, why)
    return Verdict(Status.PASS)
