"""Messages a second beside other engines and on mixed flow, and the time each one takes."""

import gc
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from unittest.mock import patch

from bench import flows, replay
from bench.flows import Flow
from bench.measure import Row, Timed, alternate, cpu_seconds, inputs_frozen
from matchproof import Command, Engine, Event
from matchproof_impl import is_compiled

_SOURCE = [str(Path(__file__).parents[1] / folder) for folder in ("spec", "impl")]

Replay = Callable[[Flow], list[replay.Fill]]


def against_liquibook(flow: Flow, rounds: int) -> list[Row]:
    return [
        _against("Plain flow", replay.matchproof, replay.liquibook, flow, rounds, None),
        _against("With symbol and time", replay.stamped, replay.liquibook, flow, rounds, 2.5),
    ]


def against_nanobook(flow: Flow, rounds: int) -> list[Row]:
    flow, work = (
        replay.safe_for_nanobook(flow),
        "With symbol and time",
    )
    return [_against(work, replay.stamped, replay.nanobook, flow, rounds, None)]


def against_obook(flow: Flow, rounds: int) -> list[Row]:
    return [
        _against("With symbol and time", replay.stamped, replay.obook, flow, min(rounds, 3), None)
    ]


def uncompiled(flow: Flow, rounds: int) -> list[Row]:
    if not is_compiled():
        peer = replay.lightmatchingengine
        return [_against("Plain flow, uncompiled", replay.matchproof, peer, flow, rounds, None)]
    with (
        patch.object(sys, "path", _SOURCE + sys.path),
        ProcessPoolExecutor(1, get_context("spawn")) as fresh_python,
    ):
        return fresh_python.submit(uncompiled, flow, rounds).result()


def mixed_flow(plain: Flow, rounds: int) -> list[Row]:
    with inputs_frozen():
        result = alternate(
            _per_message(replay.matchproof, _mixed(plain)),
            _per_message(replay.matchproof, plain),
            rounds,
        )
    return [
        Row(
            "Mixed flow",
            _rate(result.ours),
            f"{1 / result.ratio:.0%} of plain",
            "40%",
            1 / result.ratio >= 0.4,
        )
    ]


def latency(plain: Flow, rounds: int) -> list[Row]:
    """Wall time inside `apply`, one reading of the clock included."""
    times_ns: list[int] = []
    engine, flow = Engine(), _mixed(plain)

    def timed(command: Command) -> list[Event]:
        began = time.perf_counter_ns()
        events = engine.apply(command)
        times_ns.append(time.perf_counter_ns() - began)
        return events

    with inputs_frozen():
        for _ in range(rounds):
            engine = Engine("edga")
            replay.through(timed, flow)
    times_ns.sort()
    points = [times_ns[int(share * len(times_ns))] / 1000 for share in (0.5, 0.99, 0.999)]
    figure = ", ".join(f"{point:.2f}" for point in points)
    return [Row("Its latency: median, 99%, 99.9%", f"{figure} µs")]


def _against(
    work: str, ours: Replay, peer: Replay, flow: Flow, rounds: int, target: float | None
) -> Row:
    fills = ours(flow)
    if not fills or fills != peer(flow):
        sys.exit(f"{peer.__name__} and the engine do not make the same fills, or make none")
    with inputs_frozen():
        result = alternate(_per_message(ours, flow), _per_message(peer, flow), rounds)
    return Row(
        work,
        _rate(result.ours),
        f"{1 / result.ratio:.2f}x {peer.__name__}",
        "" if target is None else f"{target}x",
        None if target is None else 1 / result.ratio >= target,
    )


def _mixed(plain: Flow) -> Flow:
    return [tuple(message) for message in flows.mixed(plain)]


def _per_message(run: Replay, flow: Flow) -> Timed:
    def timed() -> float:
        gc.collect()  # or each engine would pay to free the book that the other left
        return cpu_seconds(lambda: run(flow)) / len(flow)

    return timed


def _rate(seconds_a_message: float) -> str:
    return f"{1e-6 / seconds_a_message:.2f} M/s"
