"""A shard: a few thousand commands that depend on nothing but the settings and the shard itself."""

import gc
import time
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

from matchproof_conformance.conform.coverage import Meter
from matchproof_conformance.conform.kept import Kept, borrowed
from matchproof_conformance.conform.steering import Steering
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.examine import ONE_AT_A_TIME, Examiner, Form
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.scripts import Script, WatchedSpec, only_looks, script_of
from matchproof_conformance.engines.connection import Applies, Fault, LateReport
from matchproof_conformance.generate.cases import Case
from matchproof_conformance.generate.usage import uses
from matchproof_conformance.settings.search import Settings
from matchproof_messages import InputError, Trade
from matchproof_spec.rulebook.drafts import raised_in_draft

SHARD_COMMANDS = 5_000
# Primes, so that every rulebook gets its turn.
_ONE_CASE_MONITORED_IN = 61
_ONE_CASE_REPEATED_IN = 3
_LONGEST_MONITORED = 300  # commands: the monitor sets every move against each resting order
_SECONDS_TO_SHRINK = 15  # past the deadline
# A search gives up if restarts come this often, of which a hang counts as several.
_MOST_RESTARTS, _COMMANDS_A_RESTART, _RESTARTS_A_HANG = 40, 25, 10


class Shard(NamedTuple):
    number: int
    commands: int = SHARD_COMMANDS
    deadline: float | None = None  # by `time.time`, which other machines share
    deep: int | None = None  # which of the large cases it begins with
    most_findings: int = 1
    campaign: str = ""  # a name under which the engine is kept for the next shard
    forms: tuple[Form, ...] = ()  # of what earlier shards found
    repeats: Counter[Hashable] | None = None

    def is_late(self) -> bool:
        return self.deadline is not None and time.time() >= self.deadline


def run_shard(settings: Settings, shard: Shard) -> Tally:
    """Ctrl-C returns what there is, and so does an engine that is lost after a finding."""
    tally, examiner, meter = Tally(), Examiner(shard.forms, shard.repeats), Meter()
    try:
        with collecting_rarely(), borrowed(settings, shard.campaign) as kept:
            _Run(settings, shard, kept, examiner, meter, tally).run()
    except KeyboardInterrupt:
        tally.interrupted = True
    except InputError as error:
        if isinstance(error, LateReport) or not examiner.findings:
            raise
        tally.stopped = str(error)
    except Exception as error:
        raise raised_in_draft(error) or error from error.__cause__
    tally.findings, tally.forms = examiner.findings, examiner.forms[len(shard.forms) :]
    tally.repeats, tally.coverage = examiner.repeats, meter.counts()
    tally.notes |= examiner.notes
    return tally


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """A search makes many short-lived records and no cycles, so frequent collections only cost."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class _Turn(NamedTuple):
    judge: Judge
    case: Case
    script: Script


class _Run:
    def __init__(
        self,
        settings: Settings,
        shard: Shard,
        kept: Kept,
        examiner: Examiner,
        meter: Meter,
        tally: Tally,
    ) -> None:
        self._settings, self._shard, self._kept = settings, shard, kept
        self._examiner, self._meter, self._tally = examiner, meter, tally
        self._judges = [Judge(settings, each, kept.engine) for each in settings.selections]
        self._steering = Steering(settings, shard.number, examiner.forms)
        self._numbers = count(shard.number)
        self._left, self._restarts = shard.commands, 0

    def run(self) -> None:
        if self._shard.deep is not None and not self._shard.is_late():
            self._run_deep(self._shard.deep)
        turn = self._next_turn()
        for number in count(self._shard.number):
            if self._is_over():
                break
            turn = self._cut(turn)
            self._kept.engine.send(turn.script.commands)
            following = self._next_turn()  # while the engine works
            passed = self._collect(turn, self._shard.deadline)
            if passed and self._settings.looks and number % _ONE_CASE_REPEATED_IN == 0:
                self._repeat(turn.judge, turn.script.without_looks())
            turn = following
        self._tally.cannot_show.update(self._kept.engine.cannot_show)
        self._tally.notes.update([ONE_AT_A_TIME] * self._kept.takes_no_burst)
        for judge in self._judges:
            self._tally.guarantees.update(judge.monitor.counts if judge.monitor else {})

    def _is_over(self) -> bool:
        compared = self._shard.commands - self._left
        if self._restarts >= max(_MOST_RESTARTS, compared // _COMMANDS_A_RESTART):
            self._tally.stopped = "the engine fails too often for the search to get past it"
            return True
        is_late = self._shard.is_late() and (compared > 0 or self._shard.number > 0)
        has_enough = len(self._examiner.findings) >= self._shard.most_findings
        return self._left <= 0 or is_late or has_enough

    def _next_turn(self) -> _Turn:
        place, case = self._steering.next_case()
        judge, settings = self._judges[place], self._settings
        if not (settings.looks or settings.is_judged_by_spec):
            return _Turn(judge, case, Script(case.commands, case.answers))
        model = self._model(judge, case)
        return _Turn(judge, case, script_of(model, case.commands, looking=settings.looks))

    def _model(self, judge: Judge, case: Case) -> Applies:
        if not self._settings.is_judged_by_spec or judge.selection.draft is not None:
            return judge.model()
        is_sampled = next(self._numbers) % _ONE_CASE_MONITORED_IN == 0
        is_watched = is_sampled and len(case.commands) <= _LONGEST_MONITORED
        return WatchedSpec(
            self._meter.rulebook_for, monitored=self._settings.monitored and is_watched
        )

    def _cut(self, turn: _Turn) -> _Turn:
        """No further than the shard's last command."""
        if len(turn.case.commands) - 1 <= self._left:
            return turn
        case = turn.case._replace(commands=turn.case.commands[: self._left + 1])
        script = script_of(turn.judge.model(), case.commands, looking=self._settings.looks)
        return _Turn(turn.judge, case, script)

    def _run_deep(self, number: int) -> None:
        """It may take half of the time that is left, since some sound engines are slow at depth."""
        place, case = self._steering.deep_case(number)
        judge, deadline = self._judges[place], self._shard.deadline
        script = Script(case.commands, case.answers)
        if self._settings.looks:
            script = script_of(judge.model(), case.commands, looking=True, only_at_end=True)
        self._kept.engine.send(script.commands)
        if self._collect(_Turn(judge, case, script), deadline and (time.time() + deadline) / 2):
            self._tally.deep.append(len(case.commands) - 1)

    def _collect(self, turn: _Turn, deadline: float | None) -> bool:
        """Whether all was answered, and rightly."""
        judge, case, script = turn
        mismatch = judge.collect(script, deadline)
        is_whole = judge.answered == len(script.commands) and mismatch is None
        end = len(case.commands)
        if not is_whole:
            end = _own_commands(case, script, judge.answered + (mismatch is not None))
            self._tally.too_slow_for_deep |= mismatch is None and deadline != self._shard.deadline
        self._count(case, end)
        if mismatch is not None:
            self._examine(judge, script, mismatch)
        self._kept.remember(script.commands)
        return is_whole

    def _count(self, case: Case, end: int) -> None:
        tally, answers = self._tally, case.answers[:end]
        self._left -= max(end - 1, 1)
        tally.commands[case.version] += max(end - 1, 0)
        tally.trades += sum([type(event) is Trade for events in answers for event in events])
        tally.used.update(uses(case.commands, answers))

    def _repeat(self, judge: Judge, script: Script) -> None:
        self._kept.engine.send(script.commands)
        if mismatch := judge.collect(script, self._shard.deadline):
            self._examine(judge, script, mismatch)
        self._kept.remember(script.commands)

    def _examine(self, judge: Judge, script: Script, mismatch: Mismatch) -> None:
        deadline = self._shard.deadline and self._shard.deadline + _SECONDS_TO_SHRINK
        self._examiner.examine(judge, script, mismatch, [*self._kept.history], deadline)
        self._steering.met(mismatch.fault)
        if mismatch.fault is Fault.HANG:
            self._restarts += _RESTARTS_A_HANG
        elif mismatch.fault in (Fault.CRASH, Fault.GARBLED) or len(mismatch.commands) == 1:
            self._restarts += 1


def _own_commands(case: Case, script: Script, sent: int) -> int:
    """How many of the case's commands are among the first so many of its script."""
    own = 0
    for command in script.commands[:sent]:
        own += not only_looks(command) or (
            own < len(case.commands) and command is case.commands[own]
        )
    return own
