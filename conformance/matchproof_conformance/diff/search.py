"""From many forks to the smallest case for each cause."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from matchproof_conformance.core.shrink import Case, drop_commands, shrink
from matchproof_conformance.diff.causes import BY_AMOUNT, Attribution
from matchproof_conformance.diff.changes import with_counterparts
from matchproof_conformance.diff.fork import Both, Fork, fork_at_end
from matchproof_conformance.formats.fields import stated_fields
from matchproof_conformance.generate.features import (
    AMOUNTS,
    FLAGS,
    NEEDS,
    VALUES,
    Features,
    feature_of,
)
from matchproof_messages import Command, Order, Quote
from matchproof_spec.terms.prices import ONE_DOLLAR

_FORKS_OF_A_KIND = 3  # more that look alike seldom have another cause, and each costs experiments
_MANY_KINDS = 120  # past this, as between two venues, most are mixtures of those already seen
_CASES_OF_A_CAUSE = 4
_FEWEST_TRIES, _MOST_TRIES, _TRIES_IN_ALL = 150, 600, 3_000  # of a shrink; the causes share them
_UNKNOWN = ""  # the cause of a fork that no one clause or parameter explains


class Found(NamedTuple):
    case: Case  # from its `start` to the command on which the two part
    causes: tuple[str, ...]
    refused: Features = frozenset()  # the instructions for which one rulebook rejects the order


def smallest_differences(both: Both, forks: Iterable[tuple[Case, Fork]]) -> list[Found]:
    """A case for each cause, and then one for each kind of order that only one side accepts."""
    search = _Search(both)
    for case, fork in forks:
        search.consider(case, fork)
    return [*search.behaviours(), *search.refusals()]


class _Search:
    def __init__(self, both: Both) -> None:
        self._both, self._attribution = both, Attribution(both)
        self._kinds: Counter[object] = Counter()
        self._candidates: dict[str, list[Found]] = defaultdict(list)
        self._refusals: list[Found] = []

    def consider(self, case: Case, fork: Fork) -> None:
        if fork.refusal:
            self._consider_refusal(Found(case, self._attribution.causes(fork)))
            return
        self._kinds[fork.kind] += 1
        allowed = _FORKS_OF_A_KIND if len(self._kinds) <= _MANY_KINDS else 1
        if self._kinds[fork.kind] <= allowed and len(self._kinds) <= 3 * _MANY_KINDS:
            causes = self._attribution.causes(fork)
            for cause in causes or (_UNKNOWN,):
                self._candidates[cause].append(Found(case, causes))

    def _consider_refusal(self, found: Found) -> None:
        if not any(_covers(known, found) for known in self._refusals):
            found = self._shrunk(found, found.causes[0])
            self._refusals = [*(each for each in self._refusals if not _covers(found, each)), found]

    def refusals(self) -> list[Found]:
        distinct: dict[object, Found] = {}
        for found in sorted(self._refusals, key=_size):
            used = frozenset[str]() if found.causes[0] in BY_AMOUNT else _instructions(found)
            refused = used.difference(*(NEEDS.get(name, ()) for name in used))
            distinct.setdefault((found.causes, refused), found._replace(refused=refused))
        return sorted(distinct.values(), key=lambda found: (found.causes, sorted(found.refused)))

    def behaviours(self) -> Iterator[Found]:
        """Causes that act alone come first. One that never does is shown once, with others."""
        ranked = {cause: sorted(found, key=_size) for cause, found in self._candidates.items()}
        unexplained = ranked.pop(_UNKNOWN, [])
        shown: set[str] = set()
        told: set[tuple[str, ...]] = set()
        for cause, candidates in sorted(ranked.items(), key=lambda item: _size(item[1][0])):
            if cause not in shown or len(candidates[0].causes) == 1:
                found = self._smallest(cause, candidates)
                shown |= with_counterparts(self._both, found.causes)
                if found.causes not in told:
                    told.add(found.causes)
                    yield found
        if unexplained and not shown:
            yield self._smallest(_UNKNOWN, unexplained)

    def _smallest(self, cause: str, candidates: list[Found]) -> Found:
        short = candidates[:1]
        for each in candidates[:_CASES_OF_A_CAUSE]:
            case = tuple(drop_commands(each.case, partial(self._turns_on, cause), _FEWEST_TRIES))
            short.append(self._found(case))
        return self._shrunk(min(short, key=_size), cause)

    def _turns_on(self, cause: str, case: Case) -> bool:
        fork = fork_at_end(self._both, case)
        return fork is not None and (cause == _UNKNOWN or self._attribution.blames(fork, cause))

    def _found(self, case: Case) -> Found:
        fork = fork_at_end(self._both, case)
        assert fork is not None
        return Found(case, self._attribution.causes(fork))

    def _shrunk(self, found: Found, cause: str) -> Found:
        best = found

        def holds(case: Case) -> bool:
            nonlocal best
            if self._turns_on(cause, case):
                best = min(self._found(case), best, key=_clutter)
            return best.case is case

        share = _TRIES_IN_ALL // max(len(self._candidates), 1)
        shrink(found.case, holds, min(max(share, _FEWEST_TRIES), _MOST_TRIES))
        return best


def _instructions(found: Found) -> Features:
    """Those of the last command, named as features. Self-trade modifiers count as one."""
    last = found.case[-1]
    stated = stated_fields(last)
    named = {feature_of(stated[name]) for name in VALUES.keys() - {"stp"} if name in stated}
    named |= stated.keys() & {*FLAGS, *AMOUNTS, "stp"}
    return frozenset(named | {"market"} if isinstance(last, Order) and not last.price else named)


def _covers(known: Found, found: Found) -> bool:
    return known.causes == found.causes and _instructions(known) <= _instructions(found)


def _clutter(found: Found) -> int:
    """A scenario should show one thing, so each cause counts as a command. So do odd prices."""
    return len(found.case) + len(found.causes) + any(map(_is_unusual, found.case))


def _size(found: Found) -> tuple[int, ...]:
    words = sum(len(stated_fields(command)) for command in found.case)
    return _clutter(found), len(found.case), words


def _is_unusual(command: Command) -> bool:
    if isinstance(command, Quote):
        return command.bid is None or command.ask is None or command.bid >= command.ask
    return isinstance(command, Order) and command.price is not None and command.price < ONE_DOLLAR
