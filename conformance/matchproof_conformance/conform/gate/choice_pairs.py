"""Every pair of values that two choices can take together, and a few starts that hold them all."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from functools import cache
from itertools import combinations, product
from typing import Any, TypeAlias

from matchproof_conformance.generate.plans.starts import choices_on
from matchproof_messages import InputError, Start
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import parameters_for

Made: TypeAlias = tuple[str, StrEnum]  # a choice, and its value
Pair: TypeAlias = tuple[Made, Made]


def pairs_under(start: Start) -> set[Pair]:
    """The pairs in force, with the rulebook's own values for the choices that are not set."""
    parameters = parameters_for(start)
    made = [(name, getattr(parameters, name)) for name in choices_on(parameters.name)]
    return set(combinations(made, 2))


@cache
def pairs_on(version: str) -> tuple[Pair, ...]:
    return tuple(
        pair
        for names in combinations(choices_on(version), 2)
        for first, second in product(*[CHOICES[name] for name in names])
        if _start(version, pair := ((names[0], first), (names[1], second))) is not None
    )


def covering(versions: Sequence[str]) -> list[Start]:
    """Each start takes a pair that is still wanted, and then every other that fits."""
    wanted = dict.fromkeys(pair for version in versions for pair in pairs_on(version))
    starts: list[Start] = []
    while wanted:
        able = [version for version in versions if next(iter(wanted)) in pairs_on(version)]
        version, made = able[len(starts) % len(able)], dict[str, StrEnum]()
        for pair in wanted:
            fits = all(made.get(name, value) is value for name, value in pair)
            if fits and _start(version, [*made.items(), *pair]) is not None:
                made.update(pair)
        start = _start(version, made.items())
        assert start is not None
        starts.append(start)
        held = pairs_under(start)
        wanted = dict.fromkeys(pair for pair in wanted if pair not in held)
    return starts


def text_of(pair: Pair) -> str:
    return " with ".join(f"{name}={value}" for name, value in pair)


def _start(version: str, made: Iterable[Made]) -> Start | None:
    """None if the version refuses these values together."""
    fields: dict[str, Any] = dict(made)
    start = Start(version, **fields)
    try:
        parameters_for(start)
    except InputError:
        return None
    return start
