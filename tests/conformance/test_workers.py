"""No worker outlives its parent, and `prove` obeys a signal."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from formats.invoke import MATCHPROOF

PARENT = """
import atexit, sys, time
from pathlib import Path
from matchproof_conformance.core.workers import workers

def task(name, seconds):
    atexit.register(Path(f"{name}.released").touch)
    try:
        Path(f"{name}.begun").touch()
        time.sleep(seconds)
    finally:
        Path(f"{name}.unwound").touch()

if __name__ == "__main__":
    with workers(2, None) as pool:
        busy = pool.submit(task, "busy", 600)
        pool.result(pool.submit(task, "idle", 0))
        Path("all.begun").touch()
        pool.result(busy)
"""
IN_A_WORKER = """
import multiprocessing, pathlib
from matchproof.rules import Draft

if multiprocessing.parent_process():
    pathlib.Path("worker.begun").touch()
RULEBOOK = Draft("edga")
"""


@contextmanager
def started(command, folder, *files):
    """Every process that it starts holds its pipes, so `communicate` waits for them all."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, start_new_session=True, **pipes) as process:
        try:
            while not all(Path(folder, each).exists() for each in files):
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.02)
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_workers_end_in_good_order_with_their_parent(tmp_path, number):
    (tmp_path / "parent.py").write_text(PARENT)
    with started([sys.executable, "parent.py"], tmp_path, "busy.begun", "all.begun") as parent:
        parent.send_signal(number)
        parent.communicate(timeout=60)
    ended = {"busy.unwound", "busy.released", "idle.released"}
    assert ended <= {each.name for each in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("jobs", "send", "number"),
    [(1, os.killpg, signal.SIGINT), (2, os.kill, signal.SIGTERM), (1, os.kill, signal.SIGKILL)],
)
def test_an_interrupted_proof_reports_nothing(tmp_path, jobs, send, number):
    (tmp_path / "draft.py").write_text(IN_A_WORKER)
    command = [*MATCHPROOF, "prove", "--rulebook", "draft.py", "--jobs", str(jobs)]
    with started(command, tmp_path, "worker.begun") as prover:
        send(prover.pid, number)
        out, err = prover.communicate(timeout=60)
    assert prover.returncode in (128 + number, -signal.SIGKILL)
    assert not out and b"Traceback" not in err
