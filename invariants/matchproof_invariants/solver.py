"""Asks z3 whether some conditions can hold together."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain, starmap

import z3

from matchproof_invariants.symbolic.terms import (
    Number,
    is_same,
    made_of,
    remainders_in,
    substituted,
)
from matchproof_invariants.symbolic.unknowns import TICK, in_model
from matchproof_invariants.symbolic.values import Truth, all_of, any_of
from matchproof_invariants.symbolic.widening import (
    facts_for,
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
        model = _Wider(condition, ticks, QUICK_LIMITS).model()
        if model is None or _is_exact(model, condition):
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
    solver = new_solver(0, QUICK_LIMITS[0])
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
    guess = substituted(pinned, [(rest, 0) for rest in remainders_in(pinned)])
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
    return bool(in_model(model, condition))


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
    with suppress(NoAnswer):
        wider = _Wider(all_of(premises, any_of(*left.values())), ticks, limits) if left else None
        while wider and left:
            if (model := wider.model(any_of(*left.values()))) is None:
                return
            for place in [n for n, each in left.items() if _is_true(model, each)] or [*left]:
                del left[place]
                yield place
    yield from left


class _Wider:
    """A widened condition. z3 is told a rare fact only once a model has broken it."""

    def __init__(self, condition: Truth, ticks: Sequence[int], limits: Sequence[int]) -> None:
        self._condition, self._ticks, self._facts = condition, ticks, facts_for(condition)
        self._solvers = starmap(new_solver, enumerate(limits))
        self._told: dict[int, Truth] = {}
        self._start_again()
        self._tell([widened(condition, ticks, self._facts.basic)])

    def model(self, also: Truth = True) -> z3.ModelRef | None:
        """One that keeps every fact. What it must `also` meet binds all later ones too."""
        self._tell([also])
        while (answer := self._solver.check()) != z3.unsat:
            if answer == z3.unknown:
                self._start_again()
                continue
            model = self._solver.model()
            further = further_facts(self._of_inputs, self._ticks, partial(_value_in, model))
            broken = self._broken(model, self._facts.rare) or self._broken(model, further)
            if not broken:
                return model
            self._tell(broken)
        return None

    @cached_property
    def _of_inputs(self) -> list[z3.ArithRef]:
        return remainders_of_inputs(self._condition)

    def _broken(self, model: z3.ModelRef, facts: Iterable[Truth]) -> list[Truth]:
        return [each for each in facts if id(each) not in self._told and not _is_true(model, each)]

    def _tell(self, conditions: Sequence[Truth]) -> None:
        self._told |= {id(each): each for each in conditions}
        self._solver.add(*map(without_remainders, conditions))

    def _start_again(self) -> None:
        """With the next seed and limit."""
        if (solver := next(self._solvers, None)) is None:
            raise NoAnswer
        self._solver: z3.Solver = solver
        self._tell([*self._told.values()])


def _value_in(model: z3.ModelRef, number: Number) -> int:
    return int(in_model(model, without_remainders(number)))


def _is_true(model: z3.ModelRef, condition: Truth) -> bool:
    if isinstance(condition, bool):
        return condition
    return _is_exact(model, without_remainders(condition))


def new_solver(seed: int, steps: int) -> z3.Solver:
    solver = z3.SimpleSolver()
    # z3 would take Ctrl-C for itself, and then answer `unknown` or forget it.
    solver.set(random_seed=seed, rlimit=steps, ctrl_c=False, relevancy=0)
    solver.set("arith.solver", 6 if seed % 2 else 2)
    return solver


def _model_of(term: z3.BoolRef, limits: Sequence[int]) -> z3.ModelRef | None:
    for seed, steps in enumerate(limits):
        solver = new_solver(seed, steps)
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
        further = further_facts(remainders_of_inputs(condition), ticks)
        wide = widened(all_of(condition, *further), ticks)
        logic, terms = "QF_UFLIA", {"wide": wide}
    else:
        exact = at_each_tick(with_facts(condition), ticks)
        logic, terms = "QF_LIA", {str(tick): term for tick, term in exact.items()}
    head = f"; {statement} Expected: unsat.\n(set-logic {logic})\n"
    for name, term in terms.items():
        solver = z3.SimpleSolver()
        solver.add(term)
        yield f"{name}.smt2", head + solver.to_smt2()
