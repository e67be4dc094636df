"""Prints the benchmark as a Markdown table, a row at a time."""

import argparse
import os
import platform
from pathlib import Path

from bench import adapter, flows, market_data, programs, records, scaling, throughput
from bench.measure import Row
from matchproof import InputError
from matchproof_conformance.audit.readers.lobster import lobster_commands
from matchproof_impl import is_compiled

ON_THE_FLOW = {
    "liquibook": throughput.against_liquibook,
    "uncompiled": throughput.uncompiled,
    "mixed": throughput.mixed_flow,
    "latency": throughput.latency,
}
SIZED = {
    "depth": scaling.deep_book,
    "quotes": market_data.quotes_and_bands,
    "memory": scaling.steady_memory,
    "audit": programs.audit,
    "feeds": records.feeds,
    "itch": records.itch,
    "audit-growth": records.growth,
    "piped": records.piped,
    "conform": programs.conform,
    "adapter": adapter.conform_on_adapter,
    "serve": programs.serve,
    "check": programs.check,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m bench", description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="LOBSTER messages; else generated flow")
    parser.add_argument("--only", action="append", choices=[*ON_THE_FLOW, *SIZED])
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--scale", type=float, default=1.0, help="shrink the sizes, from 0.01")
    options = parser.parse_args()
    if options.rounds < 1 or not 0.01 <= options.scale <= 1:
        parser.error("--rounds must be at least 1, and --scale from 0.01 to 1")
    try:
        flow = _flow(options.file, options.scale)
    except (InputError, OSError) as error:
        parser.error(str(error))

    source = "generated" if options.file is None else options.file.name
    print(f"{_machine()}. Flow: {source}, {len(flow):,} messages.\n")
    print("| Work | Measured | Against | Target | Met |\n|---|---|---|---|---|")
    for name in options.only or [*ON_THE_FLOW, *SIZED]:
        if name in ON_THE_FLOW:
            rows = ON_THE_FLOW[name](flow, options.rounds)
        else:
            rows = SIZED[name](options.rounds, options.scale)
        print(*map(_line, rows), sep="\n", flush=True)


def _flow(file: Path | None, scale: float) -> flows.Flow:
    if file is None:
        return [tuple(message) for message in flows.generated(int(100_000 * scale))]
    flow = flows.from_commands(lobster_commands(file))
    if not flow:
        raise InputError(f"{file} holds no orders")
    return flow


def _line(row: Row) -> str:
    met = {None: "", True: "yes", False: "NO"}[row.met]
    return f"| {' | '.join([row.work, row.figure, row.against, row.target, met])} |"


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
