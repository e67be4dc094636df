"""One example: the generator writes a case, and the engine is compared with the spec on it."""

from hypothesis import event, note

from matchproof_conformance.conform.machine.choosing import Drawn, is_reported
from matchproof_conformance.conform.machine.run import Run, Untested
from matchproof_conformance.core.compare import Comparison, count_trades
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.probe import crossing
from matchproof_conformance.core.scripts import script_of
from matchproof_conformance.core.verdict import Status, decide
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.words import command_text
from matchproof_conformance.generate.cases import draw_due
from matchproof_conformance.generate.drawing.commands import Commands, LiveOrder
from matchproof_conformance.generate.drawing.episodes import closing
from matchproof_conformance.generate.draws import Seeded
from matchproof_conformance.generate.plans.plan import draw_plan
from matchproof_conformance.generate.plans.space import space_for
from matchproof_conformance.generate.usable import ways_to_use
from matchproof_messages import Command, Event

__tracebackhide__ = True  # pytest then shows the user's code and not ours

_DUE_PERCENT = 30  # of examples that are made to dwell on a few features, however rare


class Example:
    def __init__(self, run: Run) -> None:
        choose, scope = Drawn(), run.settings.generated
        self._run, self._selection = run, choose.pick(run.settings.selections)
        ways = ways_to_use(self._selection, scope) if choose.chance(_DUE_PERCENT) else {}
        due = draw_due(choose, ways)
        space = space_for(self._selection, scope.narrowed(choose, keep=due))
        plan = draw_plan(choose, space, due & space.features)
        self.case = Commands(choose, plan, run.model(self._selection))
        self._comparison = self._new_comparison()
        self._compared = 0  # commands of the case
        self._breach: Mismatch | None = None

    def _new_comparison(self) -> Comparison:
        must_agree = self._run.settings.compare is not Compare.GUARANTEES
        return Comparison(
            self._run.engine, self._run.monitor(self._selection), must_agree=must_agree
        )

    def live_orders(self) -> list[LiveOrder]:
        writer = self.case.writer
        return [LiveOrder(id, each) for each in writer.views for id in writer.look(each).live()]

    def compare(self) -> None:
        """Put to the engine all that has been written since it was last asked."""
        _, commands, answers = self.case.writer.case
        for command, events in zip(
            commands[self._compared :], answers[self._compared :], strict=True
        ):
            self._compared += 1
            if is_reported():
                note(f"  {command_text(command)}")
            for each in events:
                event(each.TYPE)
            self._check(command, events)

    def compare_books(self) -> None:
        writer = self.case.writer
        for view in map(writer.look, writer.views) if self._run.settings.looks else ():
            self._check(view.book, [*view.bids, *view.offers])

    def _check(self, command: Command, expected: list[Event]) -> None:
        mismatch = self._comparison.check(command, expected)
        if mismatch is not None and mismatch.fault is not Fault.BREACH:
            self._run.fail(mismatch)
        self._breach = self._breach or mismatch

    def fail_on_breach(self) -> None:
        if self._breach is not None:
            self._run.fail(self._breach)

    def finish(self) -> None:
        """Trade against a book that was not compared, so that a wrong one shows."""
        if self._run.settings.compare is not Compare.EVENTS:
            closing(Seeded(0), self.case.writer)
            self.compare()
            self.fail_on_breach()
        case = self._comparison
        if not count_trades(case.actual):
            case = self._cross_two_orders()
        if decide(failures=0, judged=count_trades(case.actual)).status is not Status.PASS:
            raise Untested("No verdict: the engine made no trade, even of two orders that cross.")
        self._run.count_passed(case)

    def _cross_two_orders(self) -> Comparison:
        """An engine that answers nothing breaks no guarantee, so each example must see a trade."""
        space, comparison = self.case.plan.space, self._new_comparison()
        script = script_of(
            self._run.model(self._selection), crossing(space.start, space.parameters)
        )
        if mismatch := comparison.run(script):
            self._run.fail(mismatch)
        return comparison
