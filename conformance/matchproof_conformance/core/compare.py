"""Run two sides and compare. Every tool that puts commands to an engine does it through this."""

import time

from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.scripts import Script
from matchproof_conformance.engines.connection import CannotCarry, Connection, EngineFault, Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_invariants.outside import Monitor
from matchproof_messages import Cancel, Command, Event, Replace, RouteReport, Trade

_EVENTS_A_TIMEOUT = 500  # a reply of thousands of events may take that much longer


def count_trades(answers: list[list[Event]]) -> int:
    return sum(type(event) is Trade for events in answers for event in events)


class Comparison:
    """One case, from its `start`, as an engine answers it.

    The engine must give the expected events, as far as it can show them, unless `must_agree` is
    false. With a `monitor`, it must keep the guarantees too.
    """

    def __init__(
        self, engine: Connection, monitor: Monitor | None = None, *, must_agree: bool = True
    ) -> None:
        self._engine, self._monitor, self._must_agree = engine, monitor, must_agree
        self._of_trades = engine.compare is Compare.TRADES
        self.commands: list[Command] = []
        self.expected: list[list[Event]] = []
        self.actual: list[list[Event]] = []  # all that the engine said; nothing after a fault
        self.refused: list[Command] = []  # with an error that was no fault
        self.error: EngineFault | None = None  # the latest, in place of events

    def check(
        self, command: Command, expected: list[Event], *, was_sent: bool = False
    ) -> Mismatch | None:
        """Ask the engine one command, or read its answer if it `was_sent` ahead."""
        engine = self._engine
        try:
            actual, error = engine.receive() if was_sent else engine.apply(command), None
        except EngineFault as fault:
            actual, error = [], fault
        self.commands.append(command)
        self.expected.append(expected)
        self.actual.append(actual)
        if error is not None:
            return self._after_fault(command, error)
        if self._must_agree and actual != expected and not self._agrees(actual, expected):
            return self._mismatch(Fault.DIVERGENCE)
        if self._monitor is not None:
            for breach in self._monitor.see(command, actual):
                found = self._mismatch(Fault.BREACH, breach.detail)
                return found._replace(guarantee=breach.guarantee)
        return None

    def _agrees(self, actual: list[Event], expected: list[Event]) -> bool:
        if self._of_trades and actual == [each for each in expected if type(each) is Trade]:
            return True
        due = self._engine.visible(expected)
        return actual == due or self._engine.visible(actual) == due

    def finish(self) -> Mismatch | None:
        """End the engine's input, after the last command."""
        try:
            self._engine.finish()
        except EngineFault as error:
            self.error = error
            return self._mismatch(error.fault, str(error))
        return None

    def run(self, script: Script, *, ahead: bool = False) -> Mismatch | None:
        """The first mismatch in a whole case. With `ahead`, all is sent before any is read."""
        if not ahead:
            return self._first_mismatch(script, None, was_sent=False)
        self._engine.send(script.commands)
        return self.collect(script)

    def collect(self, script: Script, deadline: float | None = None) -> Mismatch | None:
        """Read the answers to a script that has been sent, until `time.time` passes a deadline.

        Unless it passes, all that has been sent after it is abandoned too.
        """
        mismatch = self._first_mismatch(script, deadline, was_sent=True)
        if mismatch is not None or len(self.commands) < len(script.commands):
            self._engine.abandon()
        return mismatch

    def _first_mismatch(
        self, script: Script, deadline: float | None, *, was_sent: bool
    ) -> Mismatch | None:
        engine, usual = self._engine, self._engine.timeout
        if len(script.commands) > _EVENTS_A_TIMEOUT:
            engine.timeout *= 1 + max(map(len, script.answers)) // _EVENTS_A_TIMEOUT
        try:
            for command, expected in zip(script.commands, script.answers, strict=True):
                if mismatch := self.check(command, expected, was_sent=was_sent):
                    return mismatch
                if deadline is not None and len(self.commands) > 1 and time.time() >= deadline:
                    break
        except CannotCarry:
            return None
        finally:
            engine.timeout = usual
        return script.violation if self._must_agree else None

    def _after_fault(self, command: Command, error: EngineFault) -> Mismatch | None:
        self.error = error
        # Under the engine's own rules, the order that such a command names may be gone.
        names_order = isinstance(command, Cancel | Replace | RouteReport)
        if error.fault is Fault.REFUSAL and names_order and not self._must_agree:
            self.refused.append(command)
            return None
        return self._mismatch(error.fault, str(error))

    def _mismatch(self, fault: Fault, detail: str = "") -> Mismatch:
        visible = self._engine.visible
        return Mismatch(
            fault,
            tuple(self.commands),
            visible(self.expected[-1]),
            visible(self.actual[-1]),
            detail,
            answers=self.expected.copy(),
            messages=tuple(self._engine.messages()),
        )
