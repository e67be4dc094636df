"""The command line, as a user runs it. Times run from launch to exit, start-up included."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from bench.measure import Row

MATCHPROOF = [sys.executable, "-m", "matchproof"]
_EXAMPLES = Path(__file__).parents[1] / "examples"


def check(_rounds: int, _scale: float) -> list[Row]:
    wall, cpu = _run("check")
    return [Row("`check`, on the clock", f"{wall:.0f} s", f"{cpu:.0f} s of CPU", "89 s", wall < 89)]


def report(_rounds: int, _scale: float) -> list[Row]:
    subjects = {
        "an engine": ["--engine", "py:matchproof:Engine"],
        "a draft": ["--rulebook", str(_EXAMPLES / "drafts/all-or-none/draft.py")],
    }
    walls = {name: _run("report", "--out", "pages", *given)[0] for name, given in subjects.items()}
    return [
        Row(f"`report` on {name}, on the clock", f"{wall:.0f} s", target="10 s", met=wall <= 10)
        for name, wall in walls.items()
    ]


def prove(_rounds: int, _scale: float) -> list[Row]:
    wall, cpu = _run("prove", "--rulebook", "edga")
    return [Row("`prove` on one rulebook, on the clock", f"{wall:.0f} s", f"{cpu:.0f} s of CPU")]


def diff(_rounds: int, _scale: float) -> list[Row]:
    wall, cpu = _run("diff", "nyse@2024-07-24", "nyse@2024-07-25", status=1)  # they differ
    return [Row("`diff` of one amendment, on the clock", f"{wall:.0f} s", f"{cpu:.0f} s of CPU")]


def serve(rounds: int, _scale: float) -> list[Row]:
    seconds = median(_first_reply() for _ in range(rounds))
    work = "`serve`, launch to first reply"
    return [Row(work, f"{seconds:.2f} s", target="0.3 s", met=seconds < 0.3)]


def timed(
    arguments: list[str], folder: Path, stdin: bytes = b"", status: int = 0
) -> tuple[float, float]:
    """Wall seconds and CPU seconds. It must exit with this status."""
    began, cpu_before = time.perf_counter(), _children_cpu()
    done = subprocess.run(arguments, cwd=folder, input=stdin, stdout=subprocess.PIPE)
    if done.returncode != status:
        sys.exit(f"{' '.join(arguments)} failed:\n{done.stdout[-2000:].decode(errors='replace')}")
    return time.perf_counter() - began, _children_cpu() - cpu_before


def _run(*arguments: str, status: int = 0) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        return timed([*MATCHPROOF, *arguments], Path(folder), status=status)


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _first_reply() -> float:
    began = time.perf_counter()
    pipe = subprocess.PIPE
    with subprocess.Popen([*MATCHPROOF, "serve"], stdin=pipe, stdout=pipe, bufsize=0) as server:
        assert server.stdin is not None and server.stdout is not None
        server.stdin.write(b'{"type": "start", "rulebook": "edga"}\n')
        reply = server.stdout.readline()
        seconds = time.perf_counter() - began
    if b"events" not in reply:
        raise RuntimeError(f"serve answered {reply!r}")
    return seconds
