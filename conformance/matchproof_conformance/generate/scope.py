"""What may be generated. A scope is small, and travels to other processes."""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.features import (
    CHOOSING,
    EVERYTHING,
    PLAIN,
    Features,
    catalogue,
    features_named,
    meaning_of,
    words_in,
)
from matchproof_messages import InputError, Start
from matchproof_messages.choices import CHOICES


class Scope(NamedTuple):
    features: Features = EVERYTHING  # `scope_for` also knows the instructions of drafts
    # No order has all the instructions of one set. If it holds other features, no case has all.
    never_together: tuple[Features, ...] = ()
    avoided: tuple[Features, ...] = ()  # no case has all the features of one set
    on_start: tuple[tuple[str, Any], ...] = ()  # choices and amounts, the same in every case
    only_modelled: bool = False  # no order that the spec rejects only for want of a model

    def avoiding(self, features: Iterable[str]) -> "Scope":
        """Steer away from a finding. Plain orders cannot be avoided."""
        together = self.features.intersection(features) - PLAIN
        if not together or together in self.avoided:
            return self
        return self._replace(avoided=(*self.avoided, together))

    def narrowed(self, choose: Choices, keep: Features = frozenset()) -> "Scope":
        """A scope for some cases, which lacks one feature of each set that no case may have."""
        features = self.features
        for together in self.never_in_one_case():
            if together <= features:
                features -= {choose.pick(sorted(together - keep or together))}
        return self._replace(features=features, avoided=())

    def never_in_one_case(self) -> tuple[Features, ...]:
        instructions = catalogue().instructions
        return (*self.avoided, *[each for each in self.never_together if each - instructions])

    def without(self, *features: str) -> "Scope":
        return self._replace(features=self.features.difference(features))

    def start(self, rulebook: str) -> Start:
        return Start(rulebook, **dict(self.on_start))


def scope_for(
    features: str | Iterable[str] | None = None,
    *,
    outside: bool,
    never_together: Iterable[Iterable[str]] = (),
    choices: Mapping[str, Any] | None = None,
) -> Scope:
    """The scope that a user's words ask for. `outside` is true of any engine but our own.

    `choices` holds fields of `Start`. An engine that declares a choice has its own rules, so no
    other choice is varied.
    """
    named = features_named(features)
    fixed = {name: value for name, value in (choices or {}).items() if value is not None}
    if fixed.keys() & CHOICES.keys():
        named -= CHOOSING
    return Scope(
        named.difference(fixed),
        tuple(each for names in never_together for each in _combinations(words_in(names))),
        on_start=tuple(fixed.items()),
        only_modelled=outside,
    )


def _combinations(words: list[str]) -> list[Features]:
    """`stp` with `fok` is each of its modifiers with `fok`."""
    meanings = [[each for each in meaning_of(word) if each not in PLAIN] for word in words]
    if len(words) < 2 or not all(meanings):
        raise InputError(
            f"never_together needs two or more features that a plain order lacks, not {words}"
        )
    return [frozenset(each) for each in product(*meanings)]
