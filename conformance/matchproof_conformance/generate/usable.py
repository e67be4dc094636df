"""Which of a scope's features can be put to use under a rulebook, and with which others."""

from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import product

from matchproof_conformance.generate.features import PLAIN, Features, catalogue, needs_of
from matchproof_conformance.generate.plans.space import space_for
from matchproof_conformance.generate.scope import Scope
from matchproof_spec.rulebook.selection import Selection


def usable(selection: Selection | str, scope: Scope) -> Features:
    """The features that a search can be expected to use.

    Left out are those of a plain order, what `start` declares, an instruction that the spec
    rejects on every order, and whatever needs one of those or a feature outside the scope.
    """
    return frozenset(ways_to_use(selection, scope))


@lru_cache(maxsize=512)
def ways_to_use(selection: Selection | str, scope: Scope) -> Mapping[str, list[Features]]:
    """For each usable feature, in the order of their names, the sets in which it may come."""
    space, barred = space_for(selection, scope), scope.never_in_one_case()

    def is_open(way: Features) -> bool:
        return (
            way <= space.features
            and not any(each <= way for each in barred)
            and space.is_valid(way & catalogue().instructions)
        )

    ways = {name: [*filter(is_open, _with_needs(name))] for name in sorted(space.features - PLAIN)}
    ways |= {name: [*filter(is_open, styles)] for name, styles in space.drafted.items()}
    return {name: each for name, each in ways.items() if each}


@cache
def _with_needs(name: str) -> list[Features]:
    """The feature with one of each thing that it needs, and with what those need, in every way."""
    options = [[way for each in needed for way in _with_needs(each)] for needed in needs_of(name)]
    return [frozenset({name}).union(*chosen) for chosen in product(*options)]
