"""Mutation testing of the engine, with generated conformance as the only judge.

Cosmic Ray's operators make the mutants. The spec answers the generated commands once, and each
mutant must then give the same events and the same book after every one.
"""

import argparse
import gc
import multiprocessing
import random
import resource
import sys
import tempfile
from collections import defaultdict
from typing import NamedTuple

import parso
from cosmic_ray.ast import ast_nodes
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.provider import OperatorProvider
from engine_copies import engine_sources, load_engine

from matchproof import Spec
from matchproof_conformance.conform.campaign import shards
from matchproof_conformance.conform.export import recording
from matchproof_conformance.core.workers import default_jobs
from matchproof_conformance.engines.connection import EngineFault
from matchproof_conformance.engines.inside import InsideEngine
from matchproof_conformance.settings.search import Settings

# No command reaches these: one is the package's header, and the other serves `audit`.
LEFT_OUT = ("__init__.py", "snapshot.py")
MOST_MEMORY = 4 * 2**30
ROWS = []  # filled before the workers fork


class Mutant(NamedTuple):
    file: str
    line: int
    operator: str
    occurrence: int


def is_code(node):
    """Not an annotation or a decorator, where a mutant changes nothing or cannot be imported."""
    while (parent := node.parent) is not None:
        before = node.get_previous_sibling()
        is_annotation = before == "->" or (before == ":" and parent.type in ("tfpdef", "annassign"))
        if is_annotation or node.type == "decorator":
            return False
        node = parent
    return True


def sites(sources):
    """Each place that can be mutated, with its mutants. A `+` has eleven, and a `not` has one."""
    provider, found = OperatorProvider(), defaultdict(list)
    operators = {name: provider[name]() for name in provider if not provider[name].arguments()}
    for file in sorted(sources.keys() - LEFT_OUT):
        nodes = list(ast_nodes(parso.parse(sources[file])))
        for name, operator in operators.items():
            spans = [(node, span) for node in nodes for span in operator.mutation_positions(node)]
            for occurrence, (node, span) in enumerate(spans):
                if is_code(node):
                    found[file, span].append(Mutant(file, span[0][0], name, occurrence))
    return [found[place] for place in sorted(found)]


def mutated(sources, mutant):
    operator = OperatorProvider()[mutant.operator]()
    return sources | {mutant.file: mutate_code(sources[mutant.file], operator, mutant.occurrence)}


def first_wrong_row(sources):
    resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    with tempfile.TemporaryDirectory() as folder:
        try:
            make_engine = load_engine(folder, sources)
            make_engine()
        except Exception:
            return 0
    with InsideEngine(make_engine, timeout=0.5) as engine:
        for number, (command, events) in enumerate(ROWS):
            try:
                if engine.apply(command) != events:
                    return number
            except EngineFault:
                return number
    return None


def describe(sources, mutant):
    before = sources[mutant.file].splitlines()[mutant.line - 1]
    after = mutated(sources, mutant)[mutant.file].splitlines()[mutant.line - 1]
    return f"{mutant.file}:{mutant.line}\n  - {before.strip()}\n  + {after.strip()}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mutants", type=int, default=300)
    parser.add_argument("--commands", type=int, default=300_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=default_jobs())
    options = parser.parse_args()

    sources, dice = engine_sources(), random.Random(options.seed)
    mutants = [dice.choice(site) for site in dice.sample(sites(sources), options.mutants)]
    gc.disable()  # the rows are many, and hold no cycle
    for shard in shards(options.commands):
        ROWS.extend(recording(Settings(Spec, seed=options.seed), shard))
    gc.freeze()
    gc.enable()

    killed = 0
    with multiprocessing.get_context("fork").Pool(options.jobs) as pool:
        versions = [sources, *(mutated(sources, mutant) for mutant in mutants)]
        verdicts = pool.imap(first_wrong_row, versions)
        if (row := next(verdicts)) is not None:
            rerun = f"matchproof conform --seed {options.seed} --commands {options.commands}"
            sys.exit(f"The engine diverges before any mutation, at row {row}. Run: {rerun}")
        for mutant, row in zip(mutants, verdicts, strict=True):
            killed += row is not None
            if row is None:
                print(f"survived {describe(sources, mutant)}", flush=True)
    print(f"{killed} of {len(mutants)} mutants were killed by {options.commands:,} commands.")


if __name__ == "__main__":
    main()
