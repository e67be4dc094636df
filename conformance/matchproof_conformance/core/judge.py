"""An engine, with the rulebook and the settings that it is held to."""

from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.scripts import Script, WatchedSpec
from matchproof_conformance.engines.connection import Applies, Connection
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.settings.search import Settings
from matchproof_impl.engine import Engine
from matchproof_invariants.outside import Monitor
from matchproof_spec.rulebook.selection import Selection


class Judge:
    """Holds an engine to one rulebook, or to the guarantees, case after case."""

    def __init__(self, settings: Settings, selection: Selection, engine: Connection) -> None:
        self.settings, self.selection, self.engine = settings, selection, engine
        waived = selection.rules.additions.waived
        self.monitor = Monitor(waived=waived) if settings.compare is Compare.GUARANTEES else None
        self.latest = self._comparison()  # of the latest case
        self.answered = 0  # commands of it that the engine got right

    def model(self, *, monitored: bool = False) -> Applies:
        """What gives the expected answers."""
        return self.quick_model() or WatchedSpec(self.selection.rulebook_for, monitored=monitored)

    def quick_model(self) -> Applies | None:
        """Our engine, where it may stand in for the spec."""
        return None if self.settings.is_judged_by_spec else Engine()

    def run(self, script: Script, *, ahead: bool, to_the_end: bool = False) -> Mismatch | None:
        """With `to_the_end`, the engine's input then ends, and it must exit in good order."""
        self.latest = self._comparison()
        mismatch = self._counted(self.latest.run(script, ahead=ahead))
        return mismatch or (self.latest.finish() if to_the_end and self.answered else None)

    def collect(self, script: Script, deadline: float | None = None) -> Mismatch | None:
        self.latest = self._comparison()
        return self._counted(self.latest.collect(script, deadline))

    def _comparison(self) -> Comparison:
        return Comparison(self.engine, self.monitor, must_agree=self.monitor is None)

    def _counted(self, mismatch: Mismatch | None) -> Mismatch | None:
        self.answered = len(mismatch.commands) - 1 if mismatch else len(self.latest.commands)
        return mismatch
