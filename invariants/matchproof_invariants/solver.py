"""Asks z3 whether some conditions can hold together."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

import z3

from matchproof_invariants.symbolic.terms import is_same, made_of, remainders_in
from matchproof_invariants.symbolic.unknowns import TICK
from matchproof_invariants.symbolic.values import Truth, all_of, any_of
from matchproof_invariants.symbolic.widening import (
    further_facts,
    remainders_of_inputs,
    widened,
    with_facts,
    without_remainders,
)

LAWFUL_TICKS = (10_000, 5_000)
_TEN_DOLLARS = 10_000_000

# Integer arithmetic is heavy-tailed: a query that is stuck on one seed is often instant on another.
# The limits count z3's own steps, so that a busy machine gives the same answers as an idle one.
STEP_LIMITS = (*[1_500_000] * 6, *[10_000_000] * 4, 50_000_000)
QUICK_LIMITS = (40_000_000, 10_000_000, 60_000_000)


class NoAnswer(Exception):
    """z3 gave up."""


def at_each_tick(condition: Truth, ticks: Sequence[int]) -> dict[int, z3.BoolRef]:
    """With a number for the tick the arithmetic is linear. Most conditions never mention it."""
    term = z3.BoolVal(condition) if isinstance(condition, bool) else condition
    fixed = {tick: z3.substitute(term, (TICK, z3.IntVal(tick))) for tick in ticks}
    return {ticks[0]: term} if fixed[ticks[0]].eq(term) else fixed


def model_of(condition: Truth, ticks: Sequence[int] = LAWFUL_TICKS) -> z3.ModelRef | None:
    """Values that make the condition hold with one of these ticks, or None if there are none.

    The first three tries are only for speed. The second asks something wider, and a model from any
    of them is checked.
    """
    if isinstance(condition, bool):
        return _with_tick(z3.Model(), ticks[0]) if condition else None
    with suppress(NoAnswer):
        if (model := everyday_model(condition, ticks[0])) is not None:
            return model
    with suppress(NoAnswer):
        wider = widened(all_of(condition, *further_facts(condition)), ticks)
        if (model := _model_of(wider, QUICK_LIMITS)) is None or _is_exact(model, condition):
            return model
    with suppress(NoAnswer):
        if (model := everyday_model(condition, ticks[0], between_ticks=True)) is not None:
            return model
    for tick, term in at_each_tick(with_facts(condition), ticks).items():
        if (model := _model_of(term, STEP_LIMITS)) is not None:
            return _with_tick(model, tick)
    return None


def everyday_model(
    condition: z3.BoolRef, tick: int, between_ticks: bool = False
) -> z3.ModelRef | None:
    """One in which each price is among a few, from $10.00."""
    model = _model_of(_everyday(condition, tick, between_ticks), QUICK_LIMITS[:1])
    return model if model is not None and _is_exact(model, condition) else None


def _everyday(condition: z3.BoolRef, tick: int, between_ticks: bool) -> z3.BoolRef:
    """Prices between ticks are a tenth of one above a tick, or half of one."""
    parts = (0, tick // 10, tick // 2) if between_ticks else (0,)
    few = (0, *(_TEN_DOLLARS + n * tick + part for n in range(7) for part in parts))
    pins = []
    for rest in remainders_of_inputs(condition):
        _, number, by = made_of(rest)
        step = tick if by is TICK else by
        pins.append(any_of(*(all_of(is_same(number, n), is_same(rest, n % step)) for n in few)))
    return widened(all_of(condition, *pins), (tick,))


def as_wished(condition: Truth, wishes: Sequence[Truth], model: z3.ModelRef) -> z3.ModelRef:
    """A model as good as the one given, which also grants what it can. Earlier wishes win."""
    tick = model.eval(TICK, True).as_long()
    exact = at_each_tick(with_facts(condition), (tick,))[tick]
    near = (_everyday(condition, tick, each) for each in (False, True) if condition is not True)
    for term in chain(near, [exact]):
        wished = _granting(term, [each for each in wishes if not isinstance(each, bool)])
        if wished is not None and _is_exact(_with_tick(wished, tick), exact):
            return wished
    return model


def _granting(term: z3.BoolRef, wishes: Sequence[z3.BoolRef]) -> z3.ModelRef | None:
    """One solver keeps what it has learnt, and is asked only of a wish that is not yet met."""
    solver = _solver(0, QUICK_LIMITS[0])
    solver.add(term)
    if solver.check() != z3.sat:
        return None
    model = solver.model()
    for wish in wishes:
        if not _is_exact(model, wish):
            if solver.check(wish) != z3.sat:
                continue
            model = solver.model()
        solver.add(wish)
    return model


def example_of(condition: z3.BoolRef) -> z3.ModelRef | None:
    """As `model_of`, but it first guesses that no price is between ticks, and checks the guess."""
    pinned = all_of(condition, is_same(TICK, 10_000), *_among_few(condition, 20_000))
    guess = z3.substitute(pinned, *[(rest, z3.IntVal(0)) for rest in remainders_in(pinned)])
    with suppress(NoAnswer):
        if (model := _model_of(guess, QUICK_LIMITS[:1])) is not None and _is_exact(
            model, condition
        ):
            return model
    return model_of(condition) if [*suspects(True, [condition], LAWFUL_TICKS)] else None


def _among_few(condition: z3.BoolRef, step: int) -> Iterator[Truth]:
    few = (0, *range(_TEN_DOLLARS, _TEN_DOLLARS + 7 * step, step))
    for rest in remainders_of_inputs(condition):
        yield any_of(*(is_same(made_of(rest)[1], price) for price in few))


def _is_exact(model: z3.ModelRef, condition: z3.BoolRef) -> bool:
    return bool(z3.is_true(model.eval(condition, True)))


def _with_tick(model: z3.ModelRef, tick: int) -> z3.ModelRef:
    model.update_value(TICK, z3.IntVal(tick))
    return model


def suspects(
    premises: Truth,
    conditions: Sequence[Truth],
    ticks: Sequence[int],
    limits: Sequence[int] = QUICK_LIMITS,
) -> Iterator[int]:
    """The places of those conditions that may hold under the premises. The others cannot.

    One widened query rules out dozens of conditions in little more than the time of one.
    """
    left = {n: each for n, each in enumerate(conditions) if all_of(premises, each) is not False}
    while left and (some := all_of(premises, any_of(*left.values()))) is not True:
        try:
            model = _model_of(widened(some, ticks), limits)
        except NoAnswer:
            break
        if model is None:
            return
        for place in [n for n, each in left.items() if _is_true(model, each)] or [*left]:
            del left[place]
            yield place
    yield from left


def _is_true(model: z3.ModelRef, condition: Truth) -> bool:
    return condition is True or z3.is_true(model.eval(without_remainders(condition), True))


def _solver(seed: int, steps: int) -> z3.Solver:
    solver = z3.SimpleSolver()
    # z3 would take Ctrl-C for itself, and then answer `unknown` or forget it.
    solver.set(random_seed=seed, rlimit=steps, ctrl_c=False, relevancy=0)
    solver.set("arith.solver", 6 if seed % 2 else 2)
    return solver


def _model_of(term: z3.BoolRef, limits: Sequence[int]) -> z3.ModelRef | None:
    for seed, steps in enumerate(limits):
        solver = _solver(seed, steps)
        solver.add(term)
        answer = solver.check()
        if answer != z3.unknown:
            return solver.model() if answer == z3.sat else None
    raise NoAnswer


def as_smt2(
    condition: Truth, ticks: Sequence[int], is_suspect: bool, statement: str
) -> Iterator[tuple[str, str]]:
    """The end of a file's name, and its text: the wider problem if z3 needed no more than that."""
    if not is_suspect and remainders_in(condition):
        logic, terms = "QF_UFLIA", {"wide": widened(condition, ticks)}
    else:
        exact = at_each_tick(with_facts(condition), ticks)
        logic, terms = "QF_LIA", {str(tick): term for tick, term in exact.items()}
    head = f"; {statement} Expected: unsat.\n(set-logic {logic})\n"
    for name, term in terms.items():
        solver = z3.SimpleSolver()
        solver.add(term)
        yield f"{name}.smt2", head + solver.to_smt2()
