"""What all the examples of one state machine share: its settings, its engine, and how it fails."""

from typing import NoReturn

from hypothesis.errors import FailedHealthCheck

from matchproof_conformance.conform.opening import opened
from matchproof_conformance.conform.testing import NoVerdict, fail_with
from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.core.findings.examine import finding_of
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Applies, Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.features import PLAIN, meaning_of
from matchproof_conformance.generate.usable import usable
from matchproof_conformance.settings.search import Settings
from matchproof_invariants.outside import Monitor
from matchproof_messages import InputError
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec

__tracebackhide__ = True  # pytest then shows the user's code and not ours


class Departure(AssertionError, FailedHealthCheck):
    """A finding, which is already shrunk.

    Hypothesis would spend minutes on shrinking any other error. At a failed health check it saves
    the example in its database, and stops.
    """


class Untested(NoVerdict, Departure):
    """No smaller example would say more."""


class Run:
    def __init__(self, settings: Settings) -> None:
        if settings.subject().one_session:
            raise InputError("the state machine takes no FIX address: use `matchproof conform`")
        if unusable := _named_in_vain(settings):
            raise Untested(
                f"No verdict: {', '.join(unusable)} could not be tested: "
                "the rulebook and the other features leave no use for it."
            )
        self.settings = opened(settings) if settings.compare is Compare.GUARANTEES else settings
        self.engine = self.settings.subject()
        self._passed = 0  # examples
        self._last_passed = Comparison(self.engine)

    def model(self, selection: Selection) -> Applies:
        return Spec(selection)

    def monitor(self, selection: Selection) -> Monitor | None:
        """Trades alone are too little to judge by, and `prove` says if a draft keeps guarantees."""
        compare = self.settings.compare
        is_watched = compare is Compare.EVENTS and selection.draft is None
        monitor = Monitor(waived=selection.rules.additions.waived)
        return monitor if is_watched or compare is Compare.GUARANTEES else None

    def begin_example(self) -> None:
        self.engine.__enter__()

    def count_passed(self, case: Comparison) -> None:
        """Hypothesis does not say which example is the last, so finish after 1, 2, 4 and so on."""
        self._passed, self._last_passed = self._passed + 1, case
        if self._passed.bit_count() == 1:
            self.finish()

    def end_example(self) -> None:
        """A Python engine is made for each example. A program serves one after another."""
        if self.engine.is_in_process:
            self.engine.close()

    def finish(self) -> None:
        """End a program's input. It must not exit with an error."""
        if self._last_passed.commands and (mismatch := self._last_passed.finish()):
            self.fail(mismatch)

    def finding(self, mismatch: Mismatch) -> Finding:
        """A breach is shrunk by the guarantees, since the spec may have the same events."""
        settings = self.settings
        if mismatch.fault is Fault.BREACH:
            settings = settings._replace(compare=Compare.GUARANTEES)
        # A fault may need what the case before left behind.
        return finding_of(settings, self.engine, mismatch, self._last_passed.commands)

    def fail(self, mismatch: Mismatch) -> NoReturn:
        finding = self.finding(mismatch)
        try:
            fail_with(self.settings, [finding])
        except AssertionError as error:
            raise Departure(*error.args) from error.__cause__


def _named_in_vain(settings: Settings) -> list[str]:
    """Of the user's words for features, those that stand for nothing that can be sent."""
    can_use = frozenset[str]().union(*[usable(s, settings.scope) for s in settings.selections])
    meant = {
        word: settings.scope.features.intersection(meaning_of(word)) for word in settings.named
    }
    return [word for word, names in meant.items() if names - PLAIN and names.isdisjoint(can_use)]
