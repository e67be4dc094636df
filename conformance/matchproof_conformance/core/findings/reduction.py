"""From a mismatch deep in a search to a few commands that fail on a new engine."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import filterfalse

from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.scripts import LARGE, Script, only_looks, script_of
from matchproof_conformance.core.shrink import Case, OutOfBudget, drop_commands, shrink
from matchproof_conformance.core.simpler import without_ids
from matchproof_conformance.engines.connection import UNPLACED, CannotCarry, EngineFault, Fault
from matchproof_conformance.generate.usage import features_used, is_within
from matchproof_messages import Command, Event, InputError

# Effort is counted in commands sent, so that a seed gives the same finding on any machine.
_MOST_EFFORT, _MOST_IN_ONE_SESSION = 250_000, 5_000
_EFFORT_OF_A_LAUNCH, _EFFORT_OF_A_LOGON = 3_000, 400  # a venue may allow few logons in a day
_MOST_LISTED = 60  # commands in a candidate with a `book` after each, whose cost is their square
_SHORT_TIMEOUT = 0.25
_REPEATS = 8  # of a shrunk case, to see that the engine repeats itself


class Reduction:
    """`best` is the smallest mismatch so far, so an interruption loses nothing.

    In a short case it never slips from one fault into another of which `is_known` is true. Other
    ids alone make no other fault.
    """

    def __init__(
        self,
        judge: Judge,
        sent: Script,
        mismatch: Mismatch,
        is_known: Callable[[Mismatch], bool],
        deadline: float | None,
    ) -> None:
        self._judge, self._engine = judge, judge.engine
        self.best, self._is_known, self._deadline = mismatch, is_known, deadline
        self.first, self._is_placed = mismatch, mismatch.fault not in UNPLACED
        self._ends = mismatch.fault is Fault.BAD_EXIT
        self.case = mismatch.commands if self._is_placed else tuple(sent.commands)
        declared = tuple(judge.settings.declared(judge.selection).items())
        # Nothing is sent that the failing case lacked, and the user's choices stay on `start`.
        self._scope = judge.settings.scope._replace(features=frozenset({"book"}), on_start=declared)
        self._allow(self.case, mismatch.answers if self._is_placed else sent.answers)
        self._restarts = judge.engine.is_in_process
        self._effort = 0

    def _allow(self, commands: Case, answers: Sequence[list[Event]]) -> None:
        features = self._scope.features | features_used(commands, answers)
        self._scope = self._scope._replace(features=features)

    def allow_a_last_sale(self) -> None:
        """For the neighbours of the shrunk case, if the engine is searched with last sales."""
        searched = self._judge.settings.scope.features & {"last_sale"}
        self._scope = self._scope._replace(features=self._scope.features | searched)

    def quickly(self) -> None:
        """Keep one process for as long as it lasts."""
        with self._impatient():
            # First with the book compared after every command, so the fault shows at its source.
            bare = tuple(filterfalse(only_looks, self.case))
            if self._judge.settings.looks and self._fails(bare, looking=True):
                bare = tuple(filterfalse(only_looks, self.best.commands))
                self._shrink(shrink, bare, looking=True)
                self._shrink(drop_commands, self.best.commands)
            elif self._is_placed or self._fails(self.case, looking=False):
                self._shrink(shrink, self.best.commands)

    def slowly(self) -> None:
        """For a fault that needs a new engine, or what an earlier case left behind."""
        self._restarts, confirmed = True, self.best
        with self._impatient():
            self._shrink(drop_commands, self.best.commands)
            if len(self.best.commands) <= LARGE:
                self._shrink(shrink, self.best.commands)
        if not self.confirms(self.best.commands):
            self.best = confirmed

    @contextmanager
    def _impatient(self) -> Iterator[None]:
        """Do not wait long for a hang. What is found so must then be confirmed."""
        usual = self._engine.timeout
        if self.best.fault is Fault.HANG:
            self._engine.timeout = min(usual, _SHORT_TIMEOUT)
        try:
            yield
        finally:
            self._engine.timeout = usual

    def confirms(self, commands: Sequence[Command]) -> bool:
        """Whether a new engine fails on them, asked one command at a time."""
        self._engine.restart()
        mismatch = self._asked(commands)
        if mismatch is not None:
            self.best = mismatch
            self._is_placed = mismatch.fault not in UNPLACED
            self._allow(mismatch.commands, mismatch.answers)
        return mismatch is not None

    def holds_up(self) -> bool:
        """Whether a new engine fails on the best case, and in the same way each time."""
        if not self.confirms(self.best.commands) or self.best.fault is not self.first.fault:
            return False
        if self.best.fault is Fault.HANG or len(self.best.commands) > LARGE:
            return True
        self._engine.restart()
        is_cheap = self._is_placed and not (self._ends or self._engine.one_session)
        asked = (self._asked(self.best.commands) for _ in range(_REPEATS if is_cheap else 1))
        return all(_is_same(each, self.best) for each in asked)

    def recurs(self, history: Sequence[Sequence[Command]]) -> bool:
        """Whether the first mismatch comes again, twice, on a new engine or after earlier cases."""
        for earlier in dict.fromkeys(map(_joined, ([], history[-1:], history))):
            if all(self._comes_after(earlier, ahead=False) for _ in range(2)):
                return self.confirms([*earlier, *self.case])
        return False

    def needs_a_burst(self, history: Sequence[Sequence[Command]]) -> bool:
        """Whether it comes again each time that the commands are sent ahead."""
        return all(self._comes_after(_joined(history), ahead=True) for _ in range(2))

    def _comes_after(self, earlier: Case, *, ahead: bool) -> bool:
        self._engine.restart()
        with suppress(EngineFault, CannotCarry):  # the answers to these were judged at the time
            for command in earlier:
                self._engine.apply(command)
        found = self._asked(self.case, ahead=ahead)
        if self.first.fault in UNPLACED:
            return found is not None and found.fault is self.first.fault
        return _is_same(found, self.first)

    def _asked(self, commands: Sequence[Command], *, ahead: bool = False) -> Mismatch | None:
        script = script_of(self._judge.model(monitored=self._is_violation), commands)
        return self._judge.run(script, ahead=ahead, to_the_end=self._ends)

    @property
    def _is_violation(self) -> bool:
        return self.best.fault is Fault.VIOLATION

    def _shrink(
        self,
        shrinker: Callable[[Case, Callable[[Case], bool]], object],
        case: Case,
        *,
        looking: bool = False,
    ) -> None:
        most = _MOST_IN_ONE_SESSION if self._engine.one_session else _MOST_EFFORT
        if len(case) <= LARGE:
            self._effort = 0

        def holds(candidate: Case) -> bool:
            if self._effort > most or (self._deadline and time.time() > self._deadline):
                raise OutOfBudget
            return self._fails(
                candidate, looking=looking, only_at_end=len(candidate) > _MOST_LISTED
            )

        shrinker(case, holds)

    def _fails(self, case: Case, *, looking: bool, only_at_end: bool = False) -> bool:
        mismatch = self._attempt(case, looking, only_at_end)
        if mismatch is None or mismatch.fault is not self.best.fault:
            return False
        if mismatch.guarantee != self.best.guarantee:
            return False
        is_short = len(self.case) <= LARGE
        slips = is_short and self._is_known(mismatch) and not self._is_known(self.best)
        if slips and without_ids(mismatch.commands) != without_ids(self.best.commands):
            return False
        self.best = mismatch
        return True

    def script_for(self, case: Case, *, looking: bool, only_at_end: bool = False) -> Script | None:
        """For a case like the one that failed. None if it may not be sent."""
        model = self._judge.model(monitored=self._is_violation)
        try:
            script = script_of(model, case, looking=looking, only_at_end=only_at_end)
        except InputError:
            return None
        rules = self._judge.selection.rulebook_for
        return script if is_within(self._scope, script.commands, script.answers, rules) else None

    def _attempt(self, case: Case, looking: bool, only_at_end: bool) -> Mismatch | None:
        engine = self._engine
        self._effort += len(case)
        if (script := self.script_for(case, looking=looking, only_at_end=only_at_end)) is None:
            return None
        if self._restarts:
            engine.restart()
        launches = engine.launches
        mismatch = self._judge.run(script, ahead=self._is_placed, to_the_end=self._ends)
        self._effort += len(script.commands) - len(case)
        each = _EFFORT_OF_A_LOGON if engine.one_session else _EFFORT_OF_A_LAUNCH
        self._effort += (engine.launches - launches) * each
        return mismatch


def _is_same(found: Mismatch | None, other: Mismatch) -> bool:
    return found is not None and all(
        getattr(found, name) == getattr(other, name) for name in ("fault", "commands", "actual")
    )


def _joined(cases: Sequence[Sequence[Command]]) -> Case:
    return tuple(command for case in cases for command in case)
