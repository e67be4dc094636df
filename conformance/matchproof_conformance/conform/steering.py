"""A shard's cases, steered away from a finding for as long as it keeps getting in the way."""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain

from matchproof_conformance.core.findings.signature import Signature
from matchproof_conformance.core.findings.traits import EARLIER_CASE, LONG_CASE
from matchproof_conformance.engines.connection import UNPLACED, Applies, Fault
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
        self._drawn: list[tuple[tuple[int, Scope], Case, bool]] = []  # and if its stream was new
        self._streams: dict[tuple[int, Scope], Iterator[Case]] = {}
        self._clear_for, self._found_seen = 0, -1

    def met(self, fault: Fault) -> None:
        self._clear_for = _CLEAR_AFTER_RESTART if fault in UNPLACED else _CLEAR_AFTER_DIVERGENCE

    def next_case(self) -> tuple[int, int, Case]:
        """After its turn, and the place of its rulebook in the settings."""
        self._update()
        turn = self._shard + len(self._drawn)
        place = turn % len(self._selections)
        scope = self._clear if self._clear_for > 0 else self._free
        self._clear_for -= 1
        if is_new := (place, scope) not in self._streams:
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
            case = next(self._streams[place, scope])
        except ModelFailed as failure:
            if self._settings.engine is not Engine:
                raise
            # Ours is under test, so this is its finding. The stream has ended.
            del self._streams[place, scope]
            case = Case(self._selections[place].version, failure.commands, [])
        self._drawn.append(((place, scope), case, is_new))
        return turn, place, case

    def take_back(self, count: int) -> None:
        """Go on as if so many of the latest cases had not been drawn."""
        for _ in range(count):
            stream, case, was_new = self._drawn.pop()
            rest = self._streams.pop(stream)
            if not was_new:
                self._streams[stream] = chain([case], rest)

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
