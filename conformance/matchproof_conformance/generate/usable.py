"""Which of a scope's features can be put to use under a rulebook."""

from functools import lru_cache

from matchproof_conformance.generate.features import (
    INSTRUCTIONS,
    NEEDS,
    PLAIN,
    Features,
    needs_of,
)
from matchproof_conformance.generate.plans.space import Space, space_for
from matchproof_conformance.generate.scope import Scope
from matchproof_spec.rulebook.selection import Selection


def usable(selection: Selection | str, scope: Scope) -> Features:
    """The features that a search can count as used: `uses` never names the others.

    Left out are those of a plain order, what `start` declares, an instruction that the spec
    rejects on every order, and whatever needs one of those or a feature outside the scope.
    """
    return usable_in(space_for(selection, scope))


@lru_cache(maxsize=512)
def usable_in(space: Space) -> Features:
    left = {name for name in space.features - PLAIN if _is_taken(space, name)}
    if left.isdisjoint(("cancel", "replace_size", "replace_price")):
        left.discard("unknown_orders")  # `invalid` brings it, but has no order to ask about
    while lacking := {name for name in left if any(map(left.isdisjoint, needs_of(name)))}:
        left -= lacking
    return frozenset(left)


def _is_taken(space: Space, name: str) -> bool:
    """Whether the spec takes an order with this instruction: alone, or with one that it needs."""
    if name not in INSTRUCTIONS:
        return True
    helpers = space.features.intersection(NEEDS.get(name, ()), INSTRUCTIONS)
    return any(space.is_valid(frozenset({name, other})) for other in (name, *helpers))
