"""A shard's cases, steered away from a finding for as long as it keeps getting in the way."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import count

from matchproof_conformance.core.findings.signature import Signature
from matchproof_conformance.core.findings.traits import EARLIER_CASE, LONG_CASE
from matchproof_conformance.engines.connection import Applies, Fault
from matchproof_conformance.generate.cases import Case, ModelFailed, cases, deep_case
from matchproof_conformance.generate.scope import Scope
from matchproof_conformance.settings.search import Settings
from matchproof_impl.engine import Engine
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec

# Cases that keep clear of all that has been found, after each mismatch. The next is free again,
# since a second fault may need the same features as the first.
_CLEAR_AFTER_DIVERGENCE, _CLEAR_AFTER_RESTART = 3, 100
_STREAMS_A_SHARD = 10_000


class Steering:
    def __init__(self, settings: Settings, shard: int, found: Sequence[Signature]) -> None:
        """`found` may grow."""
        self._settings, self._shard, self._found = settings, shard, found
        self._selections = settings.selections
        self._turns = count(shard)
        self._streams: dict[tuple[int, Scope], Iterator[Case]] = {}
        self._clear_for, self._found_seen = 0, -1

    def met(self, fault: Fault) -> None:
        is_costly = fault in (Fault.CRASH, Fault.HANG, Fault.GARBLED)
        self._clear_for = _CLEAR_AFTER_RESTART if is_costly else _CLEAR_AFTER_DIVERGENCE

    def next_case(self) -> tuple[int, Case]:
        """With the place of its rulebook in the settings."""
        self._update()
        turn = next(self._turns)
        place = turn % len(self._selections)
        scope = self._clear if self._clear_for > 0 else self._free
        self._clear_for -= 1
        if (place, scope) not in self._streams:
            settings, selection = self._settings, self._selections[place]
            number = self._shard * _STREAMS_A_SHARD + turn
            self._streams[place, scope] = cases(
                scope,
                (selection,),
                settings.seed,
                number,
                _model(selection),
                sweeps=not settings.looks,
            )
        try:
            return place, next(self._streams[place, scope])
        except ModelFailed as failure:
            if self._settings.engine is not Engine:
                raise
            # Ours is under test, so this is its finding. The stream has ended.
            del self._streams[place, scope]
            return place, Case(self._selections[place].version, failure.commands, [])

    def deep_case(self, number: int) -> tuple[int, Case]:
        self._update()
        seed, place = self._settings.seed, (self._settings.seed + number) % len(self._selections)
        return place, deep_case(self._clear, (self._selections[place],), seed, number, Engine())

    def _update(self) -> None:
        if self._found_seen != len(self._found):
            self._found_seen, scope = len(self._found), self._settings.generated
            shrunk = [f for f in self._found if f.traits.isdisjoint((LONG_CASE, EARLIER_CASE))]
            hangs = [each for each in shrunk if each.fault is Fault.HANG]
            self._clear, self._free = avoiding(scope, shrunk), avoiding(scope, hangs)


def avoiding(scope: Scope, found: Sequence[Signature]) -> Scope:
    return reduce(Scope.avoiding, [each.features & scope.features for each in found], scope)


def _model(selection: Selection) -> Applies:
    return Engine() if selection.draft is None else Spec(selection)
