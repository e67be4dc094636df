"""The same commands through each way in, at one, ten and a hundred times a size."""

import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from random import Random

from bench.features import FEATURES, OVER_FIX, Feature
from bench.measure import Row, cpu_seconds, inputs_frozen
from bench.programs import MATCHPROOF, timed
from matchproof import Command, Engine, Event
from matchproof_conformance.formats.jsonl import encode_command, encode_row
from matchproof_conformance.formats.scenario import recorded, scenario_text

Case = list[tuple[Command, list[Event]]]
Way = Callable[[list[Case], Path], float]  # gives seconds of CPU
_SMALLEST = 50  # commands of each feature
_MOST_GROWTH = 15  # for ten times the input


def _api(cases: list[Case], _: Path) -> float:
    apply = Engine().apply
    with inputs_frozen():
        return cpu_seconds(lambda: [len(apply(command)) for case in cases for command, _ in case])


def _pipe(cases: list[Case], folder: Path) -> float:
    lines = "".join(f"{encode_command(command)}\n" for case in cases for command, _ in case)
    return timed([*MATCHPROOF, "serve"], folder, lines.encode())[1]


def _run(cases: list[Case], folder: Path, *options: str) -> float:
    return timed([*MATCHPROOF, "run", *options, _scenarios(cases, folder)], folder)[1]


def _run_on_pipe(cases: list[Case], folder: Path) -> float:
    return _run(cases, folder, "--engine", shlex.join([*MATCHPROOF, "serve"]))


def _audit(cases: list[Case], folder: Path, *options: str) -> float:
    rows = "".join(f"{encode_row(*row)}\n" for case in cases for row in case)
    (folder / "log.jsonl").write_text(rows)
    return timed([*MATCHPROOF, "audit", *options, "log.jsonl"], folder)[1]


def _guarantees(cases: list[Case], folder: Path) -> float:
    return _audit(cases, folder, "--compare", "guarantees")


def _pytest(cases: list[Case], folder: Path) -> float:
    (folder / "matchproof.toml").write_text('engine = "py:matchproof:Engine"\n')
    alone = ["--disable-plugin-autoload", "-p", "matchproof_conformance.pytest_plugin"]
    return timed([sys.executable, "-m", "pytest", *alone, _scenarios(cases, folder)], folder)[1]


def _fix(cases: list[Case], folder: Path) -> float:
    """The tester's time."""
    with _venue(folder) as address:
        return _run(cases, folder, "--engine", address)


def conform_over_fix(_rounds: int, scale: float) -> Iterator[Row]:
    rates = []
    for count in (int(each * scale) for each in (5_000, 50_000)):
        with tempfile.TemporaryDirectory() as folder, _venue(Path(folder)) as address:
            search = [*MATCHPROOF, "conform", "--engine", address, "--commands", str(count)]
            rates.append(count / timed(search, Path(folder))[0])
    work = f"`conform` on `serve --fix`, {count:,} commands, on the clock"
    tenth = f"{rates[0]:,.0f} for a tenth"
    yield Row(work, f"{rates[1]:,.0f} commands/s", tenth, "2,000", rates[1] >= 2_000)


@contextmanager
def _venue(folder: Path) -> Iterator[str]:
    """The address of `serve --fix`, on loopback."""
    serve, pipe = [*MATCHPROOF, "serve", "--fix", "0"], subprocess.PIPE
    with subprocess.Popen(serve, cwd=folder, stdin=pipe, stderr=pipe, text=True) as venue:
        try:
            assert venue.stderr is not None
            [address] = re.findall(r"127\.0\.0\.1:\d+", venue.stderr.readline())
            yield f"fix://BENCH@{address}/MATCHPROOF"
        finally:
            venue.terminate()


def _scenarios(cases: list[Case], folder: Path) -> str:
    path = folder / "cases.scenario"
    path.write_text("\n".join(scenario_text(recorded(case)) for case in cases))
    return path.name


WAYS: dict[str, tuple[Way, list[Feature]]] = {
    "`Engine.apply`": (_api, FEATURES),
    "`serve`": (_pipe, FEATURES),
    "`run`": (_run, FEATURES),
    "`run` on `serve`": (_run_on_pipe, FEATURES),
    "`audit`": (_audit, FEATURES),
    "`audit` by the guarantees": (_guarantees, FEATURES),
    "pytest": (_pytest, FEATURES),
    "`run` over FIX": (_fix, OVER_FIX),
}


def all_features(_rounds: int, scale: float) -> Iterator[Row]:
    for name, (way, features) in WAYS.items():
        yield _row(f"{name}, {len(features)} features", way, features, scale)


def each_feature(_rounds: int, scale: float) -> Iterator[Row]:
    for name, (way, features) in WAYS.items():
        for feature in features:
            yield _row(f"{name}, {feature.__name__}", way, [feature], 2 * scale)


def _row(work: str, way: Way, features: list[Feature], scale: float) -> Row:
    seconds = []
    for times in (1, 10, 100):
        size = max(6, int(_SMALLEST * scale * times))
        with tempfile.TemporaryDirectory() as folder:
            seconds.append(way([case_of(feature, size) for feature in features], Path(folder)))
    is_linear = seconds[2] <= _MOST_GROWTH * seconds[1]
    figure = ", ".join(f"{each:.2g}" for each in seconds)
    return Row(f"{work} x {size:,}", f"{figure} s", "", "linear", is_linear)


def case_of(feature: Feature, size: int) -> Case:
    engine = Engine()
    return [(command, engine.apply(command)) for command in feature(Random(0), size)]
