"""How many commands each driver needs to show each planted fault.

    python tests/conformance/strength.py [--machine] [--commands N] [--seed N]

A driver draws the same commands whatever the engine, until its first finding. So the commands of
each rulebook are drawn once, and every fault is tried on them, with the book after each.
"""

import argparse
import gc
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from statistics import median

import hypothesis
from hypothesis.stateful import run_state_machine_as_test

sys.path.insert(0, str(Path(__file__).parents[1]))

from conformance.engine_copies import load_engine
from conformance.faults import FAULTS, HISTORICAL, INVENTED
from matchproof import Book, Engine
from matchproof_conformance.conform.machine.rules import ConformanceMachine
from matchproof_conformance.conform.machine.run import Run
from matchproof_conformance.generate.cases import cases
from matchproof_conformance.generate.scope import Scope, scope_for
from matchproof_conformance.settings.search import Settings


class Enough(BaseException):
    pass


class Trial:
    """Stands in for an engine, and tries each case on the faulty ones that have yet to fail."""

    def __init__(self, faults, most):
        with tempfile.TemporaryDirectory() as folder:
            self.faulty = {fault: load_engine(folder, fault.sources())() for fault in faults}
        self.found, self.commands, self.most, self.engine = {}, 0, most, Engine()

    def apply(self, command):
        if self.commands >= self.most or not self.faulty:
            raise Enough
        self.commands += command.TYPE not in ("start", "book")
        events = self.engine.apply(command)
        for fault, engine in list(self.faulty.items()):
            if engine.apply(command) != events:
                self.found[fault] = self.commands
                del self.faulty[fault]
        return events


def by_seed(name, seed, trial):
    for case in cases(Scope(), [name], seed, 0, Engine()):
        for command in case.commands:
            trial.apply(command)
            trial.apply(Book(symbol=command.symbol))


def by_machine(name, seed, trial):
    """As a user would run it, but with no end to the examples."""

    run = Run(Settings(lambda _: trial, (name,), scope_for(outside=True)))
    run.model = lambda _: Engine()  # the same answers, sooner

    @hypothesis.seed(seed)
    class Machine(ConformanceMachine):
        @classmethod
        def _shared_run(cls):
            return run

    limits = hypothesis.settings(Machine.TestCase.settings, max_examples=10**6, database=None)
    run_state_machine_as_test(Machine, settings=limits)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--machine", action="store_true", help="Hypothesis, in place of a seed")
    parser.add_argument("--commands", type=int, default=50_000, help="on each rulebook")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rulebook", action="append", help="only the faults planted on this one")
    options, found = parser.parse_args(), []
    faults = HISTORICAL + INVENTED if options.machine else FAULTS
    gc.set_threshold(100_000)
    for rulebook in options.rulebook or dict.fromkeys(fault.rulebook for fault in faults):
        planted = [fault for fault in faults if fault.rulebook == rulebook]
        trial = Trial(planted, options.commands)
        with suppress(Enough):
            (by_machine if options.machine else by_seed)(rulebook, options.seed, trial)
        for fault in planted:
            found.append(trial.found.get(fault))
            print(f"{found[-1] or 'not found':>10}  {fault.name}", flush=True)
    counts = [each for each in found if each]
    print(f"Found {len(counts)} of {len(found)}, after a median of {median(counts):,.0f} commands.")


if __name__ == "__main__":
    main()
