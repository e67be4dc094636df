"""What the tests of `conform` share."""

import shlex
import sys
import time
from pathlib import Path

import psutil

from matchproof import Engine, Spec
from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.core.scripts import script_of
from matchproof_conformance.formats.scenario import read_scenarios
from matchproof_conformance.settings.connect import connect

HERE = Path(__file__).parent
PLAIN_BOOK = ("--rulebook", "edga", "--features", "cancel", "--compare", "trades")


class RarelyWrong:
    """Does not report the trades of a replace, so that some shards fail and others pass."""

    def __init__(self, rulebook):
        self._engine = Engine(rulebook)

    def apply(self, command):
        events = self._engine.apply(command)
        return [e for e in events if (command.TYPE, e.TYPE) != ("replace", "trade")]


def flawed(*arguments):
    return shlex.join([sys.executable, "-S", str(HERE / "flawed.py"), *map(str, arguments)])


def written(folder):
    """The commands of each finding in a folder, after its `start`."""
    files = sorted(Path(folder).glob("*.scenario"))
    return [[c for each in read_scenarios(file) for c in each.commands][1:] for file in files]


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never came to pass"
        time.sleep(0.02)
    return result


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def first_mismatch(commands, engine=Engine):
    """Against the spec, with every book compared after every command."""
    with connect(engine) as connection:
        return Comparison(connection).run(script_of(Spec(), commands, looking=True))
