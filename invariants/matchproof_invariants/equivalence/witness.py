"""A plain case in which two rulebooks may answer differently."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any, NamedTuple

import z3

from matchproof_invariants.describe import describe
from matchproof_invariants.equivalence import wishes
from matchproof_invariants.equivalence.proof import Gap, model_at_any_tick
from matchproof_invariants.equivalence.wishes import Scene
from matchproof_invariants.solver import NoAnswer
from matchproof_invariants.symbolic.unknowns import TICK, in_model
from matchproof_invariants.symbolic.values import Truth, Unsupported, all_of, any_of, not_
from matchproof_messages import InputError, dollars
from matchproof_spec.driver.moves import Move
from matchproof_spec.rulebook.form import Rulebook

_STEPS = 4_000_000  # of z3, for each check


class Witness(NamedTuple):
    scene: Scene
    answers: tuple[tuple[bool, Any], ...]  # as in a `Gap`


def witness_of(rules: Rulebook, gap: Gap, seed: int = 0) -> Witness | None:
    """As near as can be to a case that a few commands would build. It may not be one.

    Seed 0 gives the plainest. Another asks for more history, and for only some of the plainness.
    """
    scene = wishes.any_scene(gap.case, gap.market)
    needed = all_of(gap.differs, *wishes.within_limits(scene))
    try:
        any_model = model_at_any_tick(needed, rules.parameters.tick)
        if any_model is None:
            return None
        tick, draw = in_model(any_model, TICK), Random(seed).random
        wanted = [*wishes.buildable(rules, scene)]
        near_ten_dollars, *plain = wishes.plain(rules, scene, tick)
        if seed:
            wanted += wishes.apart_until_now(rules, scene)
            plain = sorted((each for each in plain if draw() < 0.9), key=lambda _: draw())
        lists = ([*some, near_ten_dollars, *plain] for some in (wanted, ()))
        model = next(filter(None, (_granting(needed, n, tick, seed) for n in lists)), any_model)
        return Witness(in_model(model, scene), in_model(model, gap.answers))
    except (NoAnswer, Unsupported, InputError):  # the last, if no such order can be built
        return None


def _granting(needed: Truth, wanted: Sequence[Truth], tick: int, seed: int) -> z3.ModelRef | None:
    """Of wishes that cannot all be granted, the last is given up."""
    flags = {n: z3.Bool(f"wish {n}") for n, wish in enumerate(wanted) if not isinstance(wish, bool)}
    places = {flag.get_id(): place for place, flag in flags.items()}
    if_flagged = (any_of(not_(flag), wanted[place]) for place, flag in flags.items())
    problem = all_of(needed, *if_flagged, tick == TICK)
    solver = z3.SimpleSolver()
    solver.set(random_seed=seed, rlimit=_STEPS)
    solver.set("arith.solver", 6 if seed % 2 else 2)
    solver.add(z3.substitute(problem, (TICK, z3.IntVal(tick))), tick == TICK)

    given_up = {}
    while (answer := _checked(solver, *flags.values())) != z3.sat:
        if answer == z3.unknown or not (core := solver.unsat_core()):
            return None
        last = max(places[each.get_id()] for each in core)
        given_up[last] = flags.pop(last)
    # z3 may have blamed more wishes than were at fault.
    model = solver.model()
    solver.add(*flags.values())
    for _, flag in sorted(given_up.items()):
        if _checked(solver, flag) == z3.sat:
            model = solver.model()
            solver.add(flag)
    return model


def _checked(solver: z3.Solver, *flags: z3.BoolRef) -> z3.CheckSatResult:
    answer = solver.check(*flags)
    if answer == z3.unknown and solver.reason_unknown() == "interrupted from keyboard":
        raise KeyboardInterrupt
    return answer


def described(witness: Witness, names: Sequence[str]) -> Iterator[str]:
    """The orders, the market, and the answer of each rulebook."""
    scene = witness.scene
    yield from describe(scene.case).splitlines()
    if scene.orders and "market" not in scene.case._fields:
        yield f"  market: {'; '.join(map(str.strip, describe(scene.market).splitlines()))}"
    for name, (is_error, answer) in zip(names, witness.answers, strict=True):
        yield f"  {name} answers: {'with an error' if is_error else _answer_text(answer)}"


def _answer_text(answer: Any) -> str:
    if not isinstance(answer, Move):
        return describe(answer).strip()
    at = "" if answer.price is None else f" {answer.change.traded} at ${dollars(answer.price)}"
    removes = ", the resting order removing" * answer.resting_removes
    changes = (each for each in (answer.change, answer.contra) if each and each.after.open)
    left = " and ".join(describe(each.after).strip() for each in changes) or "nothing open"
    reason = f" ({answer.reason})" if answer.reason else ""
    return f"{answer.kind.name.lower()}{reason}{at}{removes}, leaving {left}"
