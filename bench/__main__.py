"""Prints the benchmark as a Markdown table, a row at a time."""

import argparse
import os
import platform
from collections.abc import Callable, Iterable
from pathlib import Path

from bench import (
    adapter,
    fix_day,
    flows,
    programs,
    records,
    scaling,
    searches,
    standing,
    throughput,
    ways,
)
from bench.measure import Row
from matchproof import InputError
from matchproof_conformance.audit.readers.lobster import lobster_commands
from matchproof_impl import is_compiled

ON_THE_FLOW = {
    "liquibook": throughput.against_liquibook,
    "nanobook": throughput.against_nanobook,
    "obook": throughput.against_obook,
    "uncompiled": throughput.uncompiled,
    "mixed": throughput.mixed_flow,
    "latency": throughput.latency,
}
# Each with the share of its full size that it is given.
SIZED: dict[str, tuple[Callable[[int, float], Iterable[Row]], float]] = {
    "depth": (scaling.deep_book, 1),
    "standing": (standing.costs, 1),
    "auction": (standing.auction, 1),
    "ways": (ways.all_features, 1),
    "feeds": (records.feeds, 0.3),
    "itch": (records.itch, 0.1),
    "fix": (ways.conform_over_fix, 1),
    "fix-log": (fix_day.audit, 1),
    "conform": (searches.searches, 1),
    "adapter": (adapter.conform_on_adapter, 1),
    "prove": (programs.prove, 1),
    "diff": (programs.diff, 1),
    "report": (programs.report, 1),
    "check": (programs.check, 1),
}
ONLY_IF_NAMED = {
    "each-feature": (ways.each_feature, 1),
    "memory": (scaling.steady_memory, 1),
    "itch-day": (records.itch, 1),
    "audit-growth": (records.growth, 1),
    "piped": (records.piped, 1),
    "launch": (programs.serve, 1),
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m bench", description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="LOBSTER messages; else generated flow")
    parser.add_argument(
        "--only",
        action="append",
        choices=[*ON_THE_FLOW, *SIZED, *ONLY_IF_NAMED],
        help=f"may be repeated; {', '.join(ONLY_IF_NAMED)} run only if they are named",
    )
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--scale", type=float, default=1.0, help="shrink the sizes, from 0.01")
    options = parser.parse_args()
    if options.rounds < 1 or not 0.01 <= options.scale <= 1:
        parser.error("--rounds must be at least 1, and --scale from 0.01 to 1")
    try:
        flow = flows.over_an_hour(_flow(options.file, options.scale))
    except (InputError, OSError) as error:
        parser.error(str(error))

    source = "generated" if options.file is None else options.file.name
    print(f"{_machine()}. Flow: {source}, {len(flow):,} messages.\n")
    print("| Work | Measured | Target |\n|---|---|---|")
    for name in options.only or [*ON_THE_FLOW, *SIZED]:
        if name in ON_THE_FLOW:
            rows: Iterable[Row] = ON_THE_FLOW[name](flow, options.rounds)
        else:
            part, share = {**SIZED, **ONLY_IF_NAMED}[name]
            rows = part(options.rounds, share * options.scale)
        for row in rows:
            print(_line(row), flush=True)


def _flow(file: Path | None, scale: float) -> flows.Flow:
    if file is None:
        return [tuple(message) for message in flows.generated(int(100_000 * scale))]
    flow = flows.from_commands(lobster_commands(file))
    if not flow:
        raise InputError(f"{file} holds no orders")
    return flow


def _line(row: Row) -> str:
    measured = "; ".join(filter(None, (row.figure, row.against)))
    return f"| {row.work} | {measured} | {row.target}{', missed' * (row.met is False)} |"


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return (
        f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores,"
        f" {platform.system()}, Python {platform.python_version()},"
        f" engine {'compiled' if is_compiled() else 'NOT compiled'}"
    )


if __name__ == "__main__":
    main()
