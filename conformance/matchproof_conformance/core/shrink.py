"""Make a list of commands as short and plain as it can be while something stays true of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from matchproof_conformance.core import simpler as ways
from matchproof_conformance.core.simpler import Case, with_command
from matchproof_messages import (
    Command,
    Start,
)

__all__ = ["Case", "OutOfBudget", "drop_commands", "shrink", "with_command"]

_TOO_LONG_FOR_PAIRS = 20
_TOO_LONG_TO_REMEMBER = 200
_FEW_SLICES = 500


class OutOfBudget(Exception):
    """Ends a shrink with the best that it has."""


def shrink(
    commands: Sequence[Command], holds: Callable[[Case], bool], tries: int | None = None
) -> list[Command]:
    """The commands begin with a `start`, which stays. `holds` is asked once about each candidate.

    No candidate has a kind of command or an instruction that the commands lack, but one may be
    invalid. Shrinking ends early after so many `tries`, or when `holds` raises `OutOfBudget`.
    """
    shrinker = _Shrinker(tuple(commands), holds, tries)
    with suppress(OutOfBudget):
        _shrink_fully(shrinker)
    return list(shrinker.best)


def _shrink_fully(shrinker: "_Shrinker") -> None:
    while True:
        before = shrinker.best
        if len(before) > _TOO_LONG_TO_REMEMBER:
            shrinker.improve(ways.without_a_kind)
        shrinker.drop_runs()
        shrinker.improve(ways.wholesale_changes)
        shrinker.simplify_each()
        if shrinker.best == before and len(before) <= _TOO_LONG_FOR_PAIRS:
            shrinker.improve(ways.with_a_limit)
            shrinker.improve(ways.with_fewer_prices)
            shrinker.improve(ways.without_one_but_its_time)
            shrinker.improve(ways.without_pairs)
            shrinker.improve(ways.without_one_and_another_changed)
        if shrinker.best == before and len(before) <= ways.SHORT_ENOUGH:
            shrinker.improve(ways.with_less_at_another_price)
        if shrinker.best == before:
            shrinker.accepts(ways.quotes_first(before))
            return


def drop_commands(
    commands: Sequence[Command], holds: Callable[[Case], bool], tries: int | None = None
) -> list[Command]:
    """As `shrink`, but the commands that stay are unchanged."""
    shrinker = _Shrinker(tuple(commands), holds, tries)
    with suppress(OutOfBudget):
        shrinker.drop_runs()
    return list(shrinker.best)


class _Shrinker:
    def __init__(self, case: Case, holds: Callable[[Case], bool], tries: int | None) -> None:
        self.best, self._holds, self._tries = case, holds, tries
        self._tried: set[Case] = set()
        self._most_slices = max(ways.slices_in(case), _FEW_SLICES)

    def accepts(self, candidate: Case) -> bool:
        is_short = len(candidate) <= _TOO_LONG_TO_REMEMBER
        if candidate == self.best or (is_short and candidate in self._tried):
            return False
        if not _keeps_time(candidate) or ways.slices_in(candidate) > self._most_slices:
            return False
        if self._tries is not None:
            if self._tries <= 0:
                raise OutOfBudget
            self._tries -= 1
        if is_short:
            self._tried.add(candidate)
        if self._holds(candidate):
            self.best = candidate
        return self.best is candidate

    def improve(self, candidates: Callable[[Case], Iterator[Case]]) -> None:
        while any(map(self.accepts, candidates(self.best))):
            pass

    def drop_runs(self) -> None:
        """Drop half of the commands at a time, then a quarter, and so on down to one."""
        size = len(self.best)
        while size > 1:
            size, first = (size + 1) // 2, 1
            while first < len(self.best):
                if not self.accepts(self.best[:first] + self.best[first + size :]):
                    first += size

    def simplify_each(self) -> None:
        for position in range(len(self.best)):
            while any(
                self.accepts(with_command(self.best, position, plainer))
                for plainer in ways.simpler(self.best[position])
            ):
                pass


def _keeps_time(case: Case) -> bool:
    """Dropping a later `start` can make time run backwards."""
    now = 0
    for command in case:
        if isinstance(command, Start):
            now = 0
        if command.time is not None:
            if command.time < now:
                return False
            now = command.time
    return True
