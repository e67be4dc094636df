"""What becomes of a mismatch: a new finding, one already found, or nothing that holds up."""

import sys
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from matchproof_conformance.core.cause import Cause, Rows, name_cause
from matchproof_conformance.core.cause.evidence import LONGEST_TRIED, fitting
from matchproof_conformance.core.cause.neighbours import neighbours, with_one_more
from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.core.findings.confirm import by_the_spec
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.findings.reduction import Reduction
from matchproof_conformance.core.findings.signature import Signature
from matchproof_conformance.core.findings.traits import EARLIER_CASE
from matchproof_conformance.core.fitting import shipped_that_fit
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.scripts import LARGE, Script, script_of
from matchproof_conformance.engines.connection import CannotJudge, Connection, Fault
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.output import write_text
from matchproof_conformance.settings.search import Settings
from matchproof_messages import Command, InputError

ONE_AT_A_TIME = (
    "The engine goes wrong if it is sent a command before it has answered the last, so it was "
    "asked one at a time. Reading its input line by line would make the search faster."
)
_OUR_ERROR = (
    "matchproof's own engine gave an answer that the spec did not confirm. That is no fault of "
    "yours: please report it, with these options and this seed."
)
_UNFINISHED = "The search ended before this was confirmed and shrunk."
_MOST_NEIGHBOURS, _MOST_LARGER, _LONGEST_WITH_NEIGHBOURS = 60, 20, 25


class Examiner:
    """Remembers what has been found, so that a fault met a thousand times costs little."""

    def __init__(
        self, signatures: Sequence[Signature] = (), repeats: Counter[Hashable] | None = None
    ) -> None:
        self.signatures, self.findings = list(signatures), list[Finding]()
        self._earlier_repeats = repeats or Counter()
        self.repeats: Counter[Hashable] = Counter()  # by the look of the mismatch
        self.notes: set[str] = set()
        self.passed: list[Script] = []  # the caller adds each case that the engine gets right
        self._examined: dict[int, tuple[Judge, list[Rows]]] = {}  # findings, with neighbours

    def examine(
        self,
        judge: Judge,
        sent: Script,
        mismatch: Mismatch,
        history: Sequence[Sequence[Command]] = (),
        deadline: float | None = None,
    ) -> bool:
        """`history` holds the cases that the engine has been sent since it was started.

        Of mismatches that look alike and have proved to be repeats, ever fewer are examined. One
        that has to be confirmed leaves the engine to start afresh, and gives True.
        """
        sight, found = Signature.of(mismatch), len(self.findings)
        suspects = (each.traits for each in self.signatures)
        possible = frozenset(each for each in suspects if each - {EARLIER_CASE} <= sight.traits)
        look = (sight.symptom, sight.error, mismatch.commands[-1].TYPE, possible)
        is_due = _is_due(self._earlier_repeats[look] + self.repeats[look])
        is_afresh = False
        if is_due and not self.explains(judge, mismatch):
            reduction, saved = Reduction(judge, sent, mismatch, self._looks_known, deadline), None
            try:
                saved = self._save_at_once(judge, reduction)
                if is_afresh := self._may_be_new(judge, reduction):
                    self._confirm(judge, reduction, history)
                    judge.engine.restart()
            except (KeyboardInterrupt, InputError) as error:
                if not isinstance(error, CannotJudge) and not self._looks_known(reduction.best):
                    self._add(Finding.of(judge, reduction.best, caveat=_UNFINISHED))
                raise
            finally:
                self.findings[found:] = [
                    f._replace(supersedes=saved) for f in self.findings[found:]
                ]
        self.repeats[look] += len(self.findings) == found
        return is_afresh

    def conclude(self) -> None:
        """Name each cause again, since the cases that have passed meanwhile are evidence too."""
        for place, (judge, near) in self._examined.items():
            finding = self.findings[place]
            cause = self._cause(judge, finding.mismatch, near)
            self.findings[place] = finding._replace(cause=cause)
            self.signatures[self.signatures.index(finding.signature)] = self.findings[
                place
            ].signature
        self.passed.clear()  # or the next collection of garbage would walk them all

    def _looks_known(self, mismatch: Mismatch) -> bool:
        sight = Signature.of(mismatch) if self.signatures else None
        return sight is not None and any(each.resembles(sight) for each in self.signatures)

    def explains(self, judge: Judge, mismatch: Mismatch) -> bool:
        """Whether the change that explains an earlier finding gives these answers too."""
        if mismatch.fault is not Fault.DIVERGENCE or len(mismatch.commands) > LONGEST_TRIED:
            return False
        changes = {each.change for each in self.signatures if each.change}
        return any(
            c.reproduces(judge.selection, mismatch.rows, judge.engine.visible) for c in changes
        )

    def _may_be_new(self, judge: Judge, reduction: Reduction) -> bool:
        """Shrink it on the engine as it stands. Most mismatches then prove to be repeats."""
        leaks = any(EARLIER_CASE in each.traits for each in self.signatures)
        if leaks and not reduction.confirms(reduction.case):
            return False
        reduction.quickly()
        shrunk = reduction.best
        if self.explains(judge, shrunk):
            return False
        signature = Signature.of_shrunk(shrunk)
        if not signature.repeats(self.signatures):
            return True
        if shrunk.fault is Fault.DIVERGENCE:
            changes = fitting(
                judge.selection, shrunk.rows, judge.engine.visible, judge.quick_model()
            )
            as_new = (signature._replace(change=each) for each in changes)
            if not all(each.repeats(self.signatures) for each in as_new):
                return True
        return self._add(Finding.of(judge, shrunk))

    def _confirm(
        self, judge: Judge, reduction: Reduction, history: Sequence[Sequence[Command]]
    ) -> None:
        if not reduction.holds_up():
            if not reduction.recurs(history):
                self._take_unrepeatable(judge, reduction, history)
                return
            reduction.slowly()
        confirmed = by_the_spec(judge, reduction.best)
        if confirmed is None:
            self.notes.add(_OUR_ERROR)
            return
        near = list(_answered_neighbours(judge, reduction, confirmed))
        cause = self._cause(judge, confirmed, near)
        if self._add(Finding.of(judge, confirmed, cause)):
            self._examined[len(self.findings) - 1] = judge, near

    def _cause(self, judge: Judge, mismatch: Mismatch, near: Sequence[Rows]) -> Cause | None:
        if mismatch.fault is not Fault.DIVERGENCE:
            return None
        passed = [[*zip(each.commands, each.answers, strict=True)] for each in self.passed]
        model = judge.quick_model()
        return name_cause(judge.selection, mismatch.rows, judge.engine.visible, passed, near, model)

    def _take_unrepeatable(
        self,
        judge: Judge,
        reduction: Reduction,
        history: Sequence[Sequence[Command]],
    ) -> None:
        if judge.engine.sends_ahead and reduction.needs_a_burst(history):
            judge.engine.sends_ahead = False
            self.notes.add(ONE_AT_A_TIME)
        elif confirmed := by_the_spec(judge, reduction.first):
            self._add(Finding.of(judge, confirmed._replace(fault=Fault.UNREPEATABLE)))

    def _add(self, finding: Finding) -> bool:
        """Whether it is new. A repeat is remembered too, if it needs other features."""
        signature = finding.signature
        if not signature.repeats(self.signatures):
            self.findings.append(finding)
            self.signatures.append(signature)
            return True
        alike = (each for each in self.signatures if each.resembles(signature))
        if not any(each.features <= signature.features for each in alike):
            self.signatures.append(signature._replace(is_reported=False))
        return False

    def _save_at_once(self, judge: Judge, reduction: Reduction) -> Path | None:
        """A large case takes a while to shrink, so it is first announced and saved as it is."""
        folder = judge.settings.out
        if not folder or len(reduction.best.commands) <= LARGE or self._looks_known(reduction.best):
            return None
        if reduction.confirms(reduction.case) and (confirmed := by_the_spec(judge, reduction.best)):
            finding = Finding.of(judge, confirmed, caveat=_UNFINISHED)
            with suppress(OSError):
                write_text(path := finding.path_in(folder), finding.scenario())
                said = f"{finding.heading}, after {finding.length:,} commands. Saved as {path}"
                print(f"matchproof: {printable(said)} while it is shrunk.", file=sys.stderr)
                return path
        return None


def _is_due(repeats: int) -> bool:
    """At 0, 1, 4, 16 and so on."""
    return repeats == 0 or (repeats.bit_count() == 1 and repeats.bit_length() % 2 == 1)


def _answered_neighbours(judge: Judge, reduction: Reduction, mismatch: Mismatch) -> Iterator[Rows]:
    """The case and those near it, with all that the engine answers, and the book that it leaves."""
    case = mismatch.commands
    if mismatch.fault is not Fault.DIVERGENCE or len(case) > _LONGEST_WITH_NEIGHBOURS:
        return
    reduction.allow_a_last_sale()
    near = islice(dict.fromkeys([case, *neighbours(case)]), _MOST_NEIGHBOURS)
    for other in (*near, *islice(with_one_more(case), _MOST_LARGER)):
        if script := reduction.script_for(other, looking=judge.settings.looks, only_at_end=True):
            asked = Comparison(judge.engine, must_agree=False)
            fault = asked.run(script, ahead=True)
            if fault is not None and fault.fault is not Fault.REFUSAL:
                return  # each would cost a new engine
            if asked.error is None and len(asked.commands) == len(script.commands):
                yield [*zip(asked.commands, asked.actual, strict=True)]


def finding_of(
    settings: Settings, engine: Connection, mismatch: Mismatch, history: Sequence[Command] = ()
) -> Finding:
    """Shrink a mismatch that the spec itself has judged, and name its cause."""
    settings = settings._replace(spec_judges=True)
    judge, examiner = Judge(settings, settings.selection_for(mismatch.start), engine), Examiner()
    sent = Script(list(mismatch.commands), list(mismatch.answers))
    examiner.examine(judge, sent, mismatch, [history] if history else [])
    if mismatch.fault is Fault.DIVERGENCE and not engine.one_session:
        examiner.passed += _passed_scenarios(judge)
        examiner.conclude()
    return examiner.findings[0] if examiner.findings else Finding.of(judge, mismatch)


def _passed_scenarios(judge: Judge) -> Iterator[Script]:
    """Evidence for a caller that has none. It ends at a fault that would cost a new engine."""
    judge = Judge(judge.settings._replace(spec_judges=False), judge.selection, judge.engine)
    for scenario in shipped_that_fit(judge.settings._replace(rulebooks=(judge.selection,))):
        script = script_of(judge.model(), scenario.commands, looking=judge.settings.looks)
        if (found := judge.run(script, ahead=False)) is None:
            yield script
        elif found.fault not in (Fault.DIVERGENCE, Fault.REFUSAL):
            return
