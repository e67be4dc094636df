"""Shares work among processes by question, so that each meets the same terms in every rulebook."""

import gc
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

from matchproof_invariants.proving.obligations import Question

Task: TypeAlias = Callable[[], Any]  # it can be sent to another process
RunTasks: TypeAlias = Callable[[Sequence[Task]], list[Any]]  # it gives their results, in order

_LONGEST = ("meet", "reprice", "dispose", "repeg", "twice")
SHARES = (
    "auction",
    "mirror",
    *(f"{name}-{side}" for name in _LONGEST for side in ("sell", "buy")),
    "rest",
)


def share_of(question: Question) -> str:
    words = question.name.split("-")
    return next((each for each in (words[0], f"{words[0]}-{words[-1]}") if each in SHARES), "rest")


def longest_first(shares: Sequence[str]) -> list[str]:
    """So that no process is left with a long one at the end."""
    return sorted(shares, key=lambda each: "-" in each)


def one_by_one(tasks: Sequence[Task]) -> list[Any]:
    return [task() for task in tasks]


def results_of(tasks: Sequence[Task], run: RunTasks) -> list[Any]:
    return run([partial(_without_collection, task) for task in tasks])


def _without_collection(task: Task) -> Any:
    """Terms are kept for good, so the garbage collector would only walk them again and again."""
    gc.disable()
    try:
        return task()
    finally:
        gc.enable()
