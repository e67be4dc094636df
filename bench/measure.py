"""Timing two things fairly on a machine that is doing other work."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from statistics import median
from typing import NamedTuple

Timed = Callable[[], float]  # does one round, and returns its seconds


class Row(NamedTuple):
    """One line of the table. `met` is None where there is no target."""

    work: str
    figure: str
    against: str = ""
    target: str = ""
    met: bool | None = None


class Comparison(NamedTuple):
    ours: float
    theirs: float
    ratio: float  # the median over the rounds of ours / theirs


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def alternate(ours: Timed, theirs: Timed, rounds: int) -> Comparison:
    """Take turns, so that a slow spell falls on both. The first pair is a warm-up."""
    pairs = [(ours(), theirs()) for _ in range(rounds + 1)][1:]
    return Comparison(
        median(one for one, _ in pairs),
        median(other for _, other in pairs),
        median(one / other for one, other in pairs),
    )


@contextmanager
def inputs_frozen() -> Iterator[None]:
    """Leave the collector on, but spare it the prepared input, which is no engine's doing."""
    gc.collect()
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
