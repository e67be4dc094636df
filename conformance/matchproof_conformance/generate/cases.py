"""Whole cases from a seed. A model answers each command as it is drawn, so the next can aim."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from matchproof_conformance.generate.deep.series import deep_size, draw_deep_case
from matchproof_conformance.generate.drawing.episodes import draw_case
from matchproof_conformance.generate.drawing.writer import Case, Model, ModelFailed
from matchproof_conformance.generate.draws import Choices, Seeded
from matchproof_conformance.generate.features import EVERYTHING, Features
from matchproof_conformance.generate.plans.plan import draw_plan, stretched
from matchproof_conformance.generate.plans.space import space_for
from matchproof_conformance.generate.scope import Scope
from matchproof_conformance.generate.usable import ways_to_use
from matchproof_conformance.generate.usage import features_tested
from matchproof_messages import Command
from matchproof_spec.rulebook.selection import Selection, built_in
from matchproof_spec.runner import Spec

__all__ = [
    "Case",
    "Model",
    "ModelFailed",
    "cases",
    "deep_case",
    "deep_size",
    "draw_due",
    "generated_case",
]

_CASES_A_NARROWING = 25  # since each new set of features costs some tables
_MOST_DUE = 4  # features that one case is made to dwell on


def cases(
    scope: Scope,
    rulebooks: Sequence[Selection | str],
    seed: int,
    shard: int,
    model: Model,
    *,
    sweeps: bool = False,
) -> Iterator[Case]:
    """Short cases without end, which take the rulebooks in turn.

    The first dwell on the features that are still unused, so that a short run leaves none out.
    With `sweeps`, each ends by trading against the whole book.
    """
    choose = Seeded((seed, shard, *map(_name, rulebooks)))
    unused = [dict(ways_to_use(each, scope)) for each in rulebooks]
    for number in count():
        turn = (shard + number) % len(rulebooks)
        due = draw_due(choose, unused[turn])
        if due or number % _CASES_A_NARROWING == 0:
            narrowed, spaces = scope.narrowed(choose, keep=due), {}
        if turn not in spaces:
            spaces[turn] = space_for(rulebooks[turn], narrowed)
        plan = stretched(choose, draw_plan(choose, spaces[turn], due & narrowed.features))
        case = draw_case(choose, plan._replace(sweeps=True) if sweeps else plan, model)
        for name in features_tested(case.commands, case.answers) if due else ():
            unused[turn].pop(name, None)
        yield case


def draw_due(choose: Choices, ways: Mapping[str, Sequence[Features]]) -> Features:
    """A few of these features, each with what it needs."""
    names = choose.several(list(ways), _MOST_DUE)
    return frozenset[str]().union(*[choose.pick(ways[name]) for name in names])


def deep_case(
    scope: Scope, rulebooks: Sequence[Selection | str], seed: int, number: int, model: Model
) -> Case:
    """One of a series of cases with thousands of orders. It ends by sweeping the book."""
    choose = Seeded((seed, "deep", number, *map(_name, rulebooks)))
    space = space_for(choose.pick(rulebooks), scope.narrowed(choose))
    return draw_deep_case(choose, space, number, model)


def generated_case(
    choose: Choices, rulebook: Selection | str, features: Features = EVERYTHING
) -> list[Command]:
    """One case, from its `start`, with no engine in sight."""
    selection = built_in(rulebook) if isinstance(rulebook, str) else rulebook
    plan = stretched(choose, draw_plan(choose, space_for(selection, Scope(features))))
    return draw_case(choose, plan, Spec(selection)).commands


def _name(rulebook: Selection | str) -> str:
    return rulebook if isinstance(rulebook, str) else rulebook.start.rulebook
