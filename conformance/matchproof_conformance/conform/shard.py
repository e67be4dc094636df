"""A shard: a few thousand commands that depend on nothing but the settings and the shard itself."""

import gc
import time
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from typing import NamedTuple

from matchproof_conformance.conform.ahead import Ahead, Ready
from matchproof_conformance.conform.coverage import Meter
from matchproof_conformance.conform.kept import Kept, borrowed, is_kept
from matchproof_conformance.conform.known.files import fitted_finding
from matchproof_conformance.conform.steering import Steering
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.findings.examine import ONE_AT_A_TIME, Examiner
from matchproof_conformance.core.findings.saved import marked
from matchproof_conformance.core.findings.signature import Signature
from matchproof_conformance.core.fitting import DoesNotFit
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.scripts import Script, WatchedSpec, only_looks, script_of
from matchproof_conformance.engines.connection import (
    UNPLACED,
    Applies,
    CannotJudge,
    EngineFault,
    Fault,
)
from matchproof_conformance.formats.scenario import Scenario
from matchproof_conformance.generate.cases import Case
from matchproof_conformance.settings.search import Settings
from matchproof_messages import InputError, Start
from matchproof_spec.rulebook.drafts import raised_in_draft

SHARD_COMMANDS = 5_000
# Primes, so that every rulebook gets its turn.
_ONE_CASE_MONITORED_IN = 61
_ONE_CASE_REPEATED_IN = 3
_LONGEST_MONITORED = 300  # commands: the monitor sets every move against each resting order
_SECONDS_TO_SHRINK = 15  # past the deadline
_SECONDS_TO_STAND_ASIDE = 0.05  # so that the next task goes to another worker
# A search gives up if restarts come this often, of which a hang counts as several.
_MOST_RESTARTS, _COMMANDS_A_RESTART, _RESTARTS_A_HANG = 40, 25, 10


class Shard(NamedTuple):
    number: int
    commands: int = SHARD_COMMANDS
    deadline: float | None = None  # by `time.time`, which other machines share
    deep: int | None = None  # which of the large cases it begins with
    most_findings: int = 1
    campaign: str = ""  # a name under which the engine is kept for the next shard
    written: Sequence[Scenario] = ()  # cases to send first, if they fit
    signatures: tuple[Signature, ...] = ()  # of what earlier shards found
    repeats: Counter[Hashable] | None = None

    def is_late(self) -> bool:
        return self.deadline is not None and time.time() >= self.deadline


def run_shard(settings: Settings, shard: Shard) -> Tally:
    """Ctrl-C returns what there is, and so does an engine that is lost after a finding."""
    tally, examiner, meter = Tally(), Examiner(shard.signatures, shard.repeats), Meter()
    try:
        with collecting_rarely(), borrowed(settings, shard.campaign) as kept:
            tally.engines.add(kept.name)
            _Run(settings, shard, kept, examiner, meter, tally).run()
            examiner.conclude()
    except KeyboardInterrupt:
        tally.interrupted = True
    except InputError as error:
        if isinstance(error, CannotJudge) or not examiner.findings:
            raise
        tally.stopped = str(error)
    except Exception as error:
        raise raised_in_draft(error) or error from error.__cause__
    tally.findings, tally.signatures = (
        examiner.findings,
        examiner.signatures[len(shard.signatures) :],
    )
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
        self._steering = Steering(settings, shard.number, examiner.signatures)
        self._numbers = count(shard.number)
        self._left, self._restarts = shard.commands, 0
        # To send several cases ahead is of no use beside the spec, and costs much at a crash.
        self._is_wary = settings.is_judged_by_spec or any(
            each.fault in UNPLACED for each in shard.signatures
        )

    def run(self) -> None:
        self._run_written()
        if self._shard.deep is not None and not self._shard.is_late():
            self._run_deep(self._shard.deep)
        self._run_drawn()
        self._tally.cannot_show.update(self._kept.engine.cannot_show)
        self._tally.notes.update(self._kept.engine.notes())
        self._tally.notes.update([ONE_AT_A_TIME] * self._kept.takes_no_burst)
        self._tally.count_guarantees(self._judges)

    def _run_written(self) -> None:
        """They may take half of the time that is left."""
        settings, tally, deadline = self._settings, self._tally, self._shard.deadline
        halfway = deadline and (time.time() + deadline) / 2
        for scenario in self._shard.written:
            try:
                selection, commands = fitted_finding(settings, scenario)
            except DoesNotFit:
                continue
            if self._is_over() or (halfway and time.time() > halfway):
                tally.written_late += 1
                continue
            judge = self._judges[settings.selections.index(selection)]
            is_finding = marked("finding", scenario.comment) is not None
            script = script_of(judge.model(), commands, looking=settings.looks and not is_finding)
            self._kept.engine.send(script.commands)
            mismatch = judge.collect(script)
            tally.count(judge, is_written=True)
            tally.written += 1
            if self._take(judge, script, mismatch) and is_finding:
                tally.passed_files.add(scenario.file)

    def _run_drawn(self) -> None:
        """The cases that are judged do not depend on how many were sent ahead."""
        ahead = Ahead(self._next())
        while ahead.sent or ahead.unsent[0].turn is None or not self._is_over():
            while ahead.has_room(self._most()):
                self._send(ahead)
            if not self._passes(ahead):
                following, *later = ahead.new_cases()
                self._steering.take_back(len(later))
                ahead = Ahead(following)

    def _most(self) -> int:
        """No more commands are in flight than the engine has been seen to take at once."""
        if self._is_wary or not self._kept.engine.sends_ahead:
            return 0
        return min(self._left, self._kept.longest_passed)

    def _send(self, ahead: Ahead) -> None:
        ready = ahead.unsent.popleft()
        if (turn := ready.turn) is None:
            ahead.send(ready)
            return
        ahead.send(ready := self._cut(ready))
        if self._settings.looks and turn % _ONE_CASE_REPEATED_IN == 0:
            ahead.unsent.append(ready._replace(script=ready.script.without_looks(), turn=None))
        ahead.unsent.append(self._next())

    def _passes(self, ahead: Ahead) -> bool:
        """An engine that dies may take with it its replies to earlier cases. So it is brought back
        to where it was, and given them one by one.
        """
        first = ahead.oldest()
        mismatch = first.judge.collect(first.script, self._shard.deadline)
        if mismatch is None or mismatch.fault not in UNPLACED or not ahead.sent:
            return self._judged(first, mismatch, ahead.sent)
        self._kept.rewind()
        ready = first
        while self._judged(ready, ready.judge.run(ready.script, ahead=True)):
            if not ahead.sent:
                return self._take(first.judge, first.script, mismatch)
            ready = ahead.oldest()
        return False

    def _is_over(self) -> bool:
        compared = self._shard.commands - self._left
        if any(each.fault is Fault.UNREPEATABLE for each in self._examiner.signatures):
            self._tally.stopped = (
                "no other finding can be confirmed until the engine repeats itself"
            )
            return True
        if self._restarts >= max(_MOST_RESTARTS, compared // _COMMANDS_A_RESTART):
            self._tally.stopped = "the engine fails too often for the search to get past it"
            return True
        is_late = self._shard.is_late() and (compared > 0 or self._shard.number > 0)
        has_enough = len(self._examiner.findings) >= self._shard.most_findings
        return self._left <= 0 or is_late or has_enough

    def _next(self) -> Ready:
        turn, place, case = self._steering.next_case()
        judge, settings = self._judges[place], self._settings
        if not (settings.looks or settings.is_judged_by_spec):
            return Ready(judge, case, Script(case.commands, case.answers), turn)
        script = script_of(self._model(judge, case), case.commands, looking=settings.looks)
        return Ready(judge, case, script, turn)

    def _model(self, judge: Judge, case: Case) -> Applies:
        if not self._settings.is_judged_by_spec or judge.selection.draft is not None:
            return judge.model()
        is_sampled = next(self._numbers) % _ONE_CASE_MONITORED_IN == 0
        is_watched = is_sampled and len(case.commands) <= _LONGEST_MONITORED
        return WatchedSpec(
            self._meter.rulebook_for, monitored=self._settings.monitored and is_watched
        )

    def _cut(self, ready: Ready) -> Ready:
        """No further than the shard's last command."""
        if len(ready.case.commands) <= self._left:
            return ready
        own = [place for place, each in enumerate(ready.case.commands) if not only_looks(each)]
        if len(own) - 1 <= self._left:
            return ready
        case = ready.case._replace(commands=ready.case.commands[: own[self._left] + 1])
        script = script_of(ready.judge.model(), case.commands, looking=self._settings.looks)
        return ready._replace(case=case, script=script)

    def _run_deep(self, number: int) -> None:
        """It may take half of the time that is left, since some sound engines are slow at depth."""
        place, case = self._steering.deep_case(number)
        judge, deadline = self._judges[place], self._shard.deadline
        script = Script(case.commands, case.answers)
        if self._settings.looks:
            script = script_of(judge.model(), case.commands, looking=True, only_at_end=True)
        self._kept.engine.send(script.commands)
        mismatch = judge.collect(script, deadline and (time.time() + deadline) / 2)
        if self._judged(Ready(judge, case, script, number), mismatch):
            self._tally.deep.append(len(case.commands) - 1)
        elif mismatch is None and deadline is not None:
            self._tally.too_slow_for_deep = True

    def _judged(self, ready: Ready, mismatch: Mismatch | None, later: Iterable[Ready] = ()) -> bool:
        """Whether all was answered, and rightly."""
        if ready.turn is not None:
            self._left -= max(self._tally.count(ready.judge), 1)
        return self._take(ready.judge, ready.script, mismatch, later)

    def _take(
        self, judge: Judge, script: Script, mismatch: Mismatch | None, later: Iterable[Ready] = ()
    ) -> bool:
        """Note how a case ended, and say whether it passed. The engine has had the `later` too."""
        kept = self._kept
        if mismatch is None and judge.answered == len(script.commands):
            kept.remember(script.commands)
            kept.longest_passed = max(kept.longest_passed, judge.answered)
            self._examiner.passed.append(script)
            return True
        if mismatch is not None and self._examine(judge, script, mismatch):
            kept.forget()
        else:
            for each in (script, *[each.script for each in later]):
                kept.remember(each.commands)
        return False

    def _examine(self, judge: Judge, script: Script, mismatch: Mismatch) -> bool:
        """Whether the engine is left to start afresh."""
        deadline = self._shard.deadline and self._shard.deadline + _SECONDS_TO_SHRINK
        is_lost = mismatch.fault in UNPLACED
        is_afresh = self._examiner.examine(judge, script, mismatch, [*self._kept.history], deadline)
        self._steering.met(mismatch.fault)
        self._is_wary |= is_lost
        if mismatch.fault is Fault.HANG:
            self._restarts += _RESTARTS_A_HANG
        elif is_lost or len(mismatch.commands) == 1:
            self._restarts += 1
        return is_afresh or is_lost


def finish_engine(settings: Settings, campaign: str) -> Tally:
    """End the input of an engine that this process has kept. It must not exit with an error."""
    if not is_kept(campaign):
        time.sleep(_SECONDS_TO_STAND_ASIDE)
        return Tally()
    examiner = Examiner()
    with borrowed(settings, campaign) as kept:
        kept.is_finished = True
        *earlier, last = kept.history or [[settings.selections[0].start]]
        start = last[0]
        assert isinstance(start, Start)
        judge = Judge(settings, settings.selection_for(start), kept.engine)
        script = script_of(judge.model(), last)
        try:
            kept.engine.finish()
        except EngineFault as error:
            ending = Mismatch(error.fault, tuple(last), [], [], str(error), answers=script.answers)
            with suppress(KeyboardInterrupt):  # the finding is kept as it stands
                examiner.examine(judge, script, ending, earlier)
    return Tally(findings=examiner.findings, signatures=examiner.signatures, engines={kept.name})
