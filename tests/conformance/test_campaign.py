import os
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import pytest

from conformance.running import HERE, RarelyWrong, eventually, flawed, written
from formats.invoke import matchproof
from matchproof import Engine
from matchproof_conformance.conform import ahead
from matchproof_conformance.conform import campaign as campaigns
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.conform.kept import Kept
from matchproof_conformance.conform.steering import Steering
from matchproof_conformance.core import cluster
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.features import features_named
from matchproof_conformance.generate.scope import Scope
from matchproof_conformance.settings.search import Settings
from matchproof_spec.rulebook.versions import RULEBOOKS


@pytest.fixture
def small_shards(monkeypatch):
    monkeypatch.setattr(campaigns, "SHARD_COMMANDS", 250)
    monkeypatch.syspath_prepend(HERE.parent)


def outcome(tally):
    return tally.commands, tally.coverage, [finding.scenario() for finding in tally.findings]


def test_local_jobs_change_nothing(small_shards):
    settings = Settings(RarelyWrong, ("edga", "nyse"), Scope(features_named("replace,ioc")), seed=3)
    alone = campaign(settings, commands=1600)
    assert alone.findings
    assert outcome(campaign(settings, commands=1600, jobs=2)) == outcome(alone)


@pytest.mark.parametrize("flaw", ["rare_crash", "rare_loss"])
def test_sending_cases_ahead_changes_nothing(flaw, monkeypatch):
    scope = Scope(features_named("cancel"))
    settings = Settings(flawed(flaw), ("edga",), scope, 4, Compare.TRADES, has_large_cases=False)
    with (
        patch.object(Kept, "rewind", autospec=True, side_effect=Kept.rewind) as rewind,
        patch.object(Steering, "take_back", autospec=True, side_effect=Steering.take_back) as back,
    ):
        eager = campaign(settings, commands=5000)
    assert eager.findings
    assert rewind.called if flaw == "rare_crash" else any(c.args[1] for c in back.call_args_list)
    monkeypatch.setattr(ahead, "_MOST_AHEAD", 0)
    patient = campaign(settings, commands=5000)
    assert (outcome(eager), eager.used) == (outcome(patient), patient.used)


@pytest.mark.slow
def test_conform_counts_each_outcome_and_writes_junit(tmp_path):
    result = matchproof(
        "conform", "--commands", 1500, "--outcomes", "--junit", tmp_path / "new" / "junit.xml"
    )
    assert result.status == 0
    assert "11.10(a)(4)(D) half_tick_price" in result.out
    assert "No divergence in 1,500 commands" in result.out
    assert f'tests="{len(RULEBOOKS)}" failures="0"' in (tmp_path / "new" / "junit.xml").read_text()


def test_a_time_limit_ends_the_search():
    assert 0 < campaign(Settings(Engine), commands=10**9, seconds=0.01).commands.total() < 10**9


def test_ctrl_c_keeps_what_was_found(small_shards, monkeypatch, tmp_path):
    real = campaigns.run_shard

    def interrupted_after_a_finding(settings, shard):
        if shard.number > 0:
            signal.raise_signal(signal.SIGINT)
        return real(settings, shard)

    monkeypatch.setattr(campaigns, "run_shard", interrupted_after_a_finding)
    options = ("--features", "cancel", "--compare", "trades", "--out", tmp_path)
    result = matchproof("conform", "--engine", flawed("ignores_cancel"), *options)
    assert result.status == 1
    assert "Interrupted" in result.out
    assert len(written(tmp_path)) == 1


def test_ctrl_c_while_shrinking_keeps_the_finding():
    class InterruptedOnReplay(RarelyWrong):
        made = 0

        def __init__(self, rulebook):
            super().__init__(rulebook)
            type(self).made += 1
            if self.made > 1:
                raise KeyboardInterrupt

    tally = campaign(Settings(InterruptedOnReplay), commands=5000)
    assert tally.interrupted
    assert len(tally.findings) == 1


@contextmanager
def process(*arguments):
    path = os.pathsep.join([str(HERE.parent), os.environ.get("PYTHONPATH", "")])
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--no-dashboard"]
    started = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path})
    try:
        yield started
    finally:
        started.kill()
        started.wait()


class Stalls(RarelyWrong):
    """The first worker to get some way into a shard says so, and waits there to be killed."""

    def __init__(self, rulebook):
        super().__init__(rulebook)
        self.commands = 0

    def apply(self, command):
        self.commands += 1
        if self.commands == 100 and (note := os.environ.get("STALLED_WORKER")):
            try:
                with open(note, "x") as file:
                    file.write(str(os.getpid()))
            except FileExistsError:
                pass
            else:
                threading.Event().wait()
        return super().apply(command)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_result(small_shards, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = Settings(Stalls, ("edga", "nyse"), Scope(features_named("replace,ioc")), seed=3)
    alone = campaign(settings, commands=1600)
    note, file = tmp_path / "stalled", tmp_path / "scheduler.json"
    monkeypatch.setenv("STALLED_WORKER", str(note))
    loopback = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:
        stack.enter_context(process("scheduler", *loopback, "--port", 0, "--scheduler-file", file))
        options = ("--scheduler-file", file, "--nthreads", 1, "--no-nanny")
        workers = [stack.enter_context(process("worker", *loopback, *options)) for _ in range(2)]
        with distributed.Client(scheduler_file=file, set_as_default=False, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address

        def kill_the_stalled_worker():
            pid = int(eventually(lambda: note.exists() and note.read_text()))
            next(worker for worker in workers if worker.pid == pid).kill()

        killer = threading.Thread(target=kill_the_stalled_worker)
        killer.start()
        spread = campaign(settings, commands=1600, scheduler=address)
        killer.join()
        assert [worker.poll() for worker in workers].count(-signal.SIGKILL) == 1
        assert outcome(spread) == outcome(alone)

        result = matchproof(
            "conform", "--scheduler", address, "--rulebook", "bzx", "--commands", 600
        )
        assert "No divergence in 600 commands" in result.out


def test_a_scheduler_address_that_makes_no_sense_is_bad_set_up():
    pytest.importorskip("distributed")
    result = matchproof("conform", "--scheduler", "nonsense://127.0.0.1")
    assert result.status == 2
    assert "cannot reach the scheduler" in result.err


def test_a_machine_without_this_very_code_is_refused():
    assert cluster._checker(cluster.fingerprint())()[0] == ""
    assert cluster._checker("other")()[0] == "has another version of matchproof"
    task = pytest.importorskip("cloudpickle").dumps(cluster._checker("other"))
    script = (
        "import pickle, sys, cloudpickle\n"
        "sys.modules['matchproof_conformance'] = None\n"
        "print(pickle.load(sys.stdin.buffer)()[0])"
    )
    ended = subprocess.run([sys.executable, "-c", script], input=task, capture_output=True)
    assert ended.stdout == b"lacks matchproof\n"
