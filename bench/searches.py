"""Each way into the search, at one, ten and a hundred times a size. Start-up is included."""

import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from bench.measure import Row
from bench.programs import MATCHPROOF, timed

Launch = Callable[[int], list[str]]  # the command line for a size
_PIPED = "--engine", shlex.join([*MATCHPROOF, "serve"])
_INSIDE = "--engine", "py:matchproof:Engine"
_MOST_GROWTH = 15  # for ten times the input

_API = """
import sys, matchproof
matchproof.assert_conforms(matchproof.Engine, commands=int(sys.argv[1]))
"""
_MACHINE = """
import sys, hypothesis, matchproof

@hypothesis.seed(0)
class Machine(matchproof.ConformanceMachine):
    engine = matchproof.Engine

Machine.TestCase.settings = hypothesis.settings(max_examples=int(sys.argv[1]), deadline=None)
Machine.TestCase().runTest()
"""
_SHRINK = """
import sys, matchproof

class Forgetful:
    '''It ignores a cancel once it has taken so many orders, so that only a long case shows it.'''

    def __init__(self):
        self.engine, self.orders = matchproof.Engine(), 0

    def apply(self, command):
        self.orders = 0 if command.TYPE == "start" else self.orders + (command.TYPE == "order")
        is_lost = command.TYPE == "cancel" and self.orders >= int(sys.argv[1])
        return [] if is_lost else self.engine.apply(command)

try:
    matchproof.assert_conforms(Forgetful, features="cancel", commands=10_000)
except AssertionError as error:
    sys.exit("Replay:" not in str(error))
sys.exit("the fault was not found")
"""


def _conform(*options: str) -> Launch:
    return lambda size: [*MATCHPROOF, "conform", *options, "--commands", str(size)]


def _script(source: str) -> Launch:
    return lambda size: [sys.executable, "-c", source, str(size)]


# Each with its largest size, and the least that gives a verdict.
_WAYS: dict[str, tuple[Launch, int, int]] = {
    "`conform` with no engine, {} commands": (_conform(), 60_000, 600),
    "`conform` on a `py:` engine, {} commands": (_conform(*_INSIDE), 100_000, 300),
    "`conform` on `serve`, {} commands": (_conform(*_PIPED), 100_000, 300),
    "The same with `--jobs 2`, {} commands": (_conform(*_PIPED, "--jobs=2"), 100_000, 300),
    "The same with `--spec-judges`, {} commands": (_conform(*_PIPED, "--spec-judges"), 30_000, 300),
    "`assert_conforms`, {} commands": (_script(_API), 100_000, 300),
    "The state machine, {} examples": (_script(_MACHINE), 300, 1),
    "Finding and shrinking a fault that needs {} orders": (_script(_SHRINK), 1_000, 1),
}


def searches(_rounds: int, scale: float) -> Iterator[Row]:
    for work, (launch, largest, least) in _WAYS.items():
        sizes = [max(least, int(largest * scale) // part) for part in (100, 10, 1)]
        walls, cpus = zip(*[_seconds(launch(size)) for size in sizes], strict=True)
        yield Row(
            work.format(" / ".join(f"{size:,}" for size in sizes)),
            f"{' / '.join(f'{each:.1f}' for each in cpus)} s",
            f"the last {walls[2]:.1f} s on the clock",
            "linear",
            cpus[2] <= _MOST_GROWTH * cpus[1],
        )
    yield Row("`init` on `serve`", f"{_seconds([*MATCHPROOF, 'init', *_PIPED])[1]:.1f} s")


def _seconds(arguments: list[str]) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        return timed(arguments, Path(folder))
