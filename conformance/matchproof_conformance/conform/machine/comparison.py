"""One case, as an engine answers it beside the spec."""

from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.scripts import only_looks
from matchproof_conformance.engines.connection import Connection, EngineFault, Fault
from matchproof_conformance.formats.scenario import recorded, scenario_text
from matchproof_conformance.formats.words import event_text
from matchproof_invariants.outside import Breach
from matchproof_messages import Command, Event


class Departure(AssertionError):
    """Its text is a scenario, which `matchproof run` replays."""

    def __init__(self, mismatch: Mismatch, text: str) -> None:
        super().__init__(text)
        self.mismatch = mismatch


class Comparison:
    def __init__(self, engine: Connection, *, must_agree: bool = True) -> None:
        self._engine, self._must_agree = engine, must_agree
        self.commands: list[Command] = []
        self._expected: list[list[Event]] = []
        self.actual: list[list[Event]] = []  # the engine's answers, as far as they are compared

    def check(self, command: Command, expected: list[Event]) -> None:
        """Send the command, and raise `Departure` unless the engine answers as expected."""
        __tracebackhide__ = True
        engine = self._engine
        self.commands.append(command)
        self._expected.append(expected)
        try:
            self.actual.append(engine.visible(engine.apply(command)))
        except EngineFault as error:
            self.actual.append([])
            raise self.departure(error.fault, str(error)) from error.__cause__
        if self._must_agree and self.actual[-1] != engine.visible(expected):
            raise self.departure(Fault.DIVERGENCE)

    def breach(self, breach: Breach, place: int = -1) -> Departure:
        departure = self.departure(Fault.BREACH, breach.detail, place)
        departure.add_note(f"The guarantee is {breach.guarantee}.")
        departure.mismatch = departure.mismatch._replace(guarantee=breach.guarantee)
        return departure

    def departure(self, fault: Fault, detail: str = "", place: int = -1) -> Departure:
        """What went wrong at the last command, or at an earlier one."""
        end, visible = place % len(self.commands) + 1, self._engine.visible
        *earlier, last = zip(self.commands[:end], map(visible, self._expected), strict=False)
        actual = self.actual[end - 1]
        scenario = scenario_text(recorded([*[r for r in earlier if not only_looks(r[0])], last]))
        lines = [f"{fault.capitalize()} at the last command. The spec's events follow each `>`."]
        lines += ["", scenario.rstrip(), "", *[detail] * bool(detail)]
        if fault in (Fault.DIVERGENCE, Fault.BREACH):
            lines.append("The engine answered:" if actual else "The engine answered nothing.")
            lines += [f"> {event_text(event)}" for event in actual]
        mismatch = Mismatch(
            fault, tuple(self.commands[:end]), last[1], actual, detail, answers=self._expected[:end]
        )
        return Departure(mismatch, "\n".join(lines))
