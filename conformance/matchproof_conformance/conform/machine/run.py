"""What all the examples of one state machine share: its settings, its engine, and how it fails."""

from collections.abc import Sequence
from typing import NoReturn

from hypothesis.errors import FailedHealthCheck

from matchproof_conformance.core.examine import finding_of
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Applies
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.settings.search import Settings
from matchproof_invariants.outside import Monitor
from matchproof_messages import Command
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec

__tracebackhide__ = True  # pytest then shows the user's code and not ours


class Departure(AssertionError, FailedHealthCheck):
    """A finding, which is already shrunk.

    Hypothesis would spend minutes on shrinking any other error. At a failed health check it saves
    the example in its database, and stops.
    """


class Run:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.engine = settings, settings.subject()
        self.last_case: Sequence[Command] = ()  # a fault may need what that left behind

    def begin_example(self) -> None:
        self.engine.__enter__()

    def end_example(self) -> None:
        """A Python engine is made for each example. A program serves them all."""
        if not self.engine.launches:
            self.engine.close()

    def model(self, selection: Selection) -> Applies:
        return Spec(selection)

    def monitor(self, selection: Selection) -> Monitor | None:
        """Trades alone are too little to judge by, and `prove` says if a draft keeps guarantees."""
        compare = self.settings.compare
        is_watched = compare is Compare.EVENTS and selection.draft is None
        return Monitor() if is_watched or compare is Compare.GUARANTEES else None

    def fail(self, mismatch: Mismatch) -> NoReturn:
        raise Departure(finding_of(self.settings, self.engine, mismatch, self.last_case).text())
