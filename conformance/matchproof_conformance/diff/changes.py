"""What differs on paper between two rulebooks: their clauses and their parameters."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from matchproof_conformance.formats.words import value_text
from matchproof_messages.choices import AMOUNTS, CHOICES
from matchproof_messages.parameters import VENUES, Parameters, versions_of
from matchproof_spec.rulebook.clauses import Clause
from matchproof_spec.rulebook.form import Rulebook, clauses_of


class ParameterChange(NamedTuple):
    name: str
    a: str
    b: str


def amendments() -> list[tuple[str, str]]:
    """Each version that has a successor, with that successor."""
    return [(a.name, b.name) for venue in VENUES for a, b in pairwise(versions_of(venue))]


def parameter_changes(
    a: Parameters, b: Parameters, among: Iterable[str] = (*AMOUNTS, *CHOICES)
) -> tuple[ParameterChange, ...]:
    """The amounts, and the choices that both have. The engine's switches only repeat clauses."""
    both = {name: (getattr(a, name), getattr(b, name)) for name in among}
    return tuple(
        ParameterChange(name, *(value_text(name, value) for value in values))
        for name, values in both.items()
        if values[0] != values[1] and None not in values
    )


def only_in(rules: Rulebook, other: Rulebook) -> tuple[Clause, ...]:
    shared = {clause.name for clause in clauses_of(other)}
    return tuple(clause for clause in clauses_of(rules) if clause.name not in shared)
