"""What becomes of a mismatch: a new finding, one already found, or nothing that holds up."""

import sys
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from matchproof_conformance.core.cause.diagnosis import diagnose, fitting
from matchproof_conformance.core.cause.identity import Cause
from matchproof_conformance.core.cause.traits import EARLIER_CASE, features_of
from matchproof_conformance.core.confirm import by_the_spec
from matchproof_conformance.core.finding import Finding
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.reduction import Reduction
from matchproof_conformance.core.scripts import LARGE, Script, script_of
from matchproof_conformance.engines.connection import Connection, LateReport
from matchproof_conformance.formats.output import write_text
from matchproof_conformance.generate.features import Features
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
_UNREPEATABLE = "A new engine passed these commands, so they could not be shrunk."
_UNFINISHED = "The search ended before this was confirmed and shrunk."


class Form(NamedTuple):
    """One way in which a finding shows. A finding may have several."""

    cause: Cause
    features: Features


class Examiner:
    """Remembers what has been found, so that a fault met a thousand times costs little."""

    def __init__(
        self, forms: Sequence[Form] = (), repeats: Counter[Hashable] | None = None
    ) -> None:
        self.forms, self.findings = list(forms), list[Finding]()
        self._earlier_repeats = repeats or Counter()
        self.repeats: Counter[Hashable] = Counter()  # by the look of the mismatch
        self.notes: set[str] = set()

    def examine(
        self,
        judge: Judge,
        sent: Script,
        mismatch: Mismatch,
        history: Sequence[Sequence[Command]] = (),
        deadline: float | None = None,
    ) -> None:
        """`history` holds the cases that this engine was sent before.

        Of mismatches that look alike and have proved to be repeats, ever fewer are examined.
        """
        sight = Cause.at_first_sight(mismatch)
        suspects = [f.cause for f in self.forms if f.cause.traits - {EARLIER_CASE} <= sight.traits]
        possible = frozenset(each.traits for each in suspects)
        look = (sight.symptom, sight.error, mismatch.commands[-1].TYPE, possible)
        guesses = [guess for each in suspects for guess in each.exact[:1]]
        found = len(self.findings)
        is_due = _is_due(self._earlier_repeats[look] + self.repeats[look])
        if is_due and not fitting(judge, mismatch, guesses):
            reduction = Reduction(judge, sent, mismatch, self._looks_known, deadline)
            try:
                with self._saved_meanwhile(judge, reduction):
                    self._examine(judge, reduction, history)
            except (KeyboardInterrupt, InputError) as error:
                if not isinstance(error, LateReport) and not self._looks_known(reduction.best):
                    self._add(_plain(judge, reduction.best, _UNFINISHED))
                raise
        self.repeats[look] += len(self.findings) == found

    def _looks_known(self, mismatch: Mismatch) -> bool:
        if not self.forms:
            return False
        sight = Cause.at_first_sight(mismatch)
        return any(form.cause.resembles(sight) for form in self.forms)

    def _examine(
        self, judge: Judge, reduction: Reduction, history: Sequence[Sequence[Command]]
    ) -> None:
        first, case = reduction.best, reduction.case
        leaks = any(EARLIER_CASE in form.cause.traits for form in self.forms)
        if leaks and not reduction.confirms(case):
            return
        reduction.quickly()
        if self._is_repeat(judge, reduction.best):
            return
        if not reduction.confirms(reduction.best.commands) or reduction.best.fault != first.fault:
            earlier = [[*each, *case] for each in history[-1:]]
            earlier += [[command for each in (*history, case) for command in each]]
            if not any(map(reduction.confirms, [case, *earlier])):
                self._take_unrepeatable(judge, first, earlier[-1])
                return
            reduction.slowly()
        confirmed = by_the_spec(judge, reduction.best)
        if confirmed is None:
            self.notes.add(_OUR_ERROR)
            return
        finding = _plain(judge, confirmed)
        self._add(finding._replace(cause=diagnose(judge, confirmed, reduction.attempt)))

    def _is_repeat(self, judge: Judge, shrunk: Mismatch) -> bool:
        guesses = [each for form in self.forms for each in form.cause.exact]
        cause = Cause.of_shrunk(shrunk)._replace(fitting=fitting(judge, shrunk, guesses))
        for form in self.forms:
            if form.cause.covers(cause):
                self._add_form(Form(cause._replace(exact=form.cause.exact), features_of(shrunk)))
                return True
        return False

    def _take_unrepeatable(self, judge: Judge, mismatch: Mismatch, sent: list[Command]) -> None:
        engine = judge.engine
        if engine.sends_ahead:
            engine.restart()
            if judge.run(script_of(judge.model(), sent), ahead=True):
                engine.restart()
                engine.sends_ahead = False
                self.notes.add(ONE_AT_A_TIME)
                return
        if confirmed := by_the_spec(judge, mismatch):
            finding = _plain(judge, confirmed, _UNREPEATABLE)
            self._add(finding._replace(cause=finding.cause._replace(traits=frozenset())))

    def _add(self, finding: Finding) -> None:
        if not any(finding.repeats(form.cause) for form in self.forms):
            self.findings.append(finding)
        self._add_form(Form(finding.cause, features_of(finding.mismatch)))

    def _add_form(self, form: Form) -> None:
        alike = (each for each in self.forms if each.cause.resembles(form.cause))
        if not any(each.features <= form.features for each in alike):
            self.forms.append(form)

    @contextmanager
    def _saved_meanwhile(self, judge: Judge, reduction: Reduction) -> Iterator[None]:
        """A large case takes a while to shrink, so it is first shown and saved as it is."""
        folder, path = judge.settings.out, None
        is_large = len(reduction.best.commands) > LARGE and not self._looks_known(reduction.best)
        if folder and is_large and reduction.confirms(reduction.case):  # noqa: SIM102
            if confirmed := by_the_spec(judge, reduction.best):
                finding = _plain(judge, confirmed, _UNFINISHED)
                with suppress(OSError):
                    write_text(path := finding.path_in(folder), finding.scenario())
                    print(
                        f"matchproof: {finding.heading}, after {finding.length:,} commands. "
                        f"Saved as {path} while it is shrunk.",
                        file=sys.stderr,
                        flush=True,
                    )
        yield
        if path is not None:
            path.unlink(missing_ok=True)


def _is_due(repeats: int) -> bool:
    """At 0, 1, 4, 16 and so on."""
    return repeats == 0 or (repeats.bit_count() == 1 and repeats.bit_length() % 2 == 1)


def _plain(judge: Judge, mismatch: Mismatch, caveat: str = "") -> Finding:
    unshown = tuple((kind, blank) for kind, blank in judge.engine.unshown.items() if blank)
    cause = Cause.of_shrunk(mismatch)
    return Finding(mismatch, cause, judge.selection, judge.settings.compare, unshown, caveat)


def finding_of(
    settings: Settings, engine: Connection, mismatch: Mismatch, history: Sequence[Command] = ()
) -> Finding:
    """Shrink a mismatch that the spec itself has judged, and name its cause."""
    settings = settings._replace(spec_judges=True)
    judge, examiner = Judge(settings, settings.selection_for(mismatch.start), engine), Examiner()
    sent = Script(list(mismatch.commands), list(mismatch.answers))
    examiner.examine(judge, sent, mismatch, [history] if history else [])
    return examiner.findings[0] if examiner.findings else _plain(judge, mismatch)
