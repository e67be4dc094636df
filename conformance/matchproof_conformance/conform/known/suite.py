"""Hold an engine to the baseline: no case may fail that passed, nor earlier, nor in another way."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from matchproof_conformance.conform.known.baseline import Baseline, Wrong
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.findings.confirm import by_the_spec
from matchproof_conformance.core.findings.examine import Examiner
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.findings.signature import Signature
from matchproof_conformance.core.fitting import DoesNotFit, fitted
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.mismatch import Mismatch, first_difference, ids_in
from matchproof_conformance.core.scripts import Script, only_looks, script_of
from matchproof_conformance.core.shrink import Case, drop_commands
from matchproof_conformance.engines.connection import Connection, Fault
from matchproof_conformance.settings.search import Settings
from matchproof_messages import InputError

_SECONDS_FOR_A_KNOWN_HANG = 0.25
_TRIES_TO_SHORTEN = 300
_WORSE = (
    "This case is worse than in the baseline. It is like a known finding, so commands were only "
    "dropped from it: made any plainer, it might turn into that one."
)


class Course(Enum):
    """Of one case since it was accepted."""

    PASSES = auto()
    FAILS_AS_ACCEPTED = auto()
    FAILS_LATER = auto()
    NOW_PASSES = auto()
    WORSE = auto()
    NOT_TRIED = auto()  # today's settings leave out something that it needs


class Failed(NamedTuple):
    judge: Judge
    script: Script
    mismatch: Mismatch


def course_of(accepted: Wrong | None, now: Wrong | None) -> Course:
    if now is None:
        return Course.NOW_PASSES if accepted else Course.PASSES
    if accepted is None or now.place < accepted.place:
        return Course.WORSE
    if now.place > accepted.place:
        return Course.FAILS_LATER
    return Course.FAILS_AS_ACCEPTED if now == accepted else Course.WORSE


def first_wrong(judge: Judge, script: Script, *, may_hang: bool) -> Mismatch | None:
    """One command at a time, so that a crash has its true place."""
    engine, usual = judge.engine, judge.engine.timeout
    if may_hang:
        engine.timeout = min(usual, _SECONDS_FOR_A_KNOWN_HANG)
    try:
        return judge.run(script, ahead=False)
    finally:
        engine.timeout = usual


def hold_to(
    baseline: Baseline,
    settings: Settings,
    engine: Connection,
    known: Sequence[Signature],
    tally: Tally,
) -> None:
    """Run the suite. If any case is worse, the tally gets at least one finding."""
    judges = {each: Judge(settings, each, engine) for each in settings.selections}
    examiner, worse = Examiner(), list[Failed]()
    try:
        for commands, accepted in baseline.cases:
            try:
                selection, commands = fitted(settings, commands)
            except DoesNotFit:
                tally.suite[Course.NOT_TRIED.name] += 1
                continue
            judge = judges[selection]
            script = script_of(judge.model(), commands)
            hung = accepted is not None and accepted.fault is Fault.HANG
            found = first_wrong(judge, script, may_hang=hung)
            if hung and course_of(accepted, Wrong.of(found)) is Course.WORSE:
                found = first_wrong(judge, script, may_hang=False)
            course = course_of(accepted, Wrong.of(found))
            tally.suite[course.name] += 1
            tally.count(judge)
            if found is None:
                examiner.passed.append(script)
            elif course is Course.WORSE:
                worse.append(Failed(judge, script, found))
                examiner.examine(judge, script, found)
            else:
                tally.cut_short += sum(not only_looks(c) for c in commands[len(found.commands) :])
        examiner.conclude()
    finally:
        tally.count_guarantees(judges.values())
        new = [f for f in examiner.findings if not Signature.of_shrunk(f.mismatch).repeats(known)]
        tally.findings += new or [Finding.of(j, found, caveat=_WORSE) for j, _, found in worse[:1]]
    if worse and not new:
        judge, _, found = min(worse, key=lambda each: len(each.mismatch.commands))
        found = shortened(judge, found)
        tally.findings[-1] = Finding.of(judge, by_the_spec(judge, found) or found, caveat=_WORSE)


def shortened(judge: Judge, failed: Mismatch, tries: int = _TRIES_TO_SHORTEN) -> Mismatch:
    """With fewer commands, but only so far as the same orders go wrong at the same command."""
    best = failed

    def wrong_orders(mismatch: Mismatch) -> object:
        difference = first_difference(mismatch.expected, mismatch.actual)
        events = difference[1:] if difference else ()
        return mismatch.fault, mismatch.commands[-1], [*map(ids_in, events)]

    def holds(case: Case) -> bool:
        nonlocal best
        try:
            found = judge.run(
                script_of(judge.model(), fitted(judge.settings, case)[1]), ahead=False
            )
        except (DoesNotFit, InputError):
            return False
        if found is None or wrong_orders(found) != wrong_orders(failed):
            return False
        best = found
        return True

    if best.fault is not Fault.HANG:
        ids = {id for event in (*failed.expected, *failed.actual) for id in ids_in(event)}
        *earlier, last = failed.commands
        about = (
            c for c in earlier if not only_looks(c) and ids >= {getattr(c, "id", None)} - {None}
        )
        holds((*about, last))  # those orders alone are often enough
        drop_commands(best.commands, holds, tries)
    return best
