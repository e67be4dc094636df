"""Asks z3 whether some conditions can hold together."""

import z3

from matchproof_invariants.symbolic.values import Truth

# Integer arithmetic is heavy-tailed: a query that is stuck on one seed is often instant on another.
# The limits count z3's own steps, so that a busy machine gives the same answers as an idle one.
STEP_LIMITS = (*[1_500_000] * 6, *[10_000_000] * 4, 200_000_000)


class NoAnswer(Exception):
    """z3 gave up."""


def model_of(condition: Truth) -> z3.ModelRef | None:
    """Values that make the condition hold, or None if there are none."""
    if condition is False:
        return None
    for seed, steps in enumerate(STEP_LIMITS):
        solver = z3.SimpleSolver()
        solver.set(random_seed=seed, rlimit=steps)
        solver.set("arith.solver", 2 if seed % 2 else 6)
        solver.add(condition)
        answer = solver.check()
        if answer != z3.unknown:
            return solver.model() if answer == z3.sat else None
        if solver.reason_unknown() == "interrupted from keyboard":
            raise KeyboardInterrupt
    raise NoAnswer


def as_smt2(condition: Truth, comment: str) -> str:
    solver = z3.SimpleSolver()
    solver.add(condition)
    return f"; {comment}\n(set-logic QF_LIA)\n{solver.to_smt2()}"
