"""Scenarios, one step at a time: each is carried out, told to a listener, and checked."""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple, Protocol

from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.core.findings.saved import compare_marked
from matchproof_conformance.core.mismatch import Mismatch, trades_in
from matchproof_conformance.core.probe import can_trade
from matchproof_conformance.core.scripts import LARGE
from matchproof_conformance.core.verdict import Verdict, decide
from matchproof_conformance.engines.connection import (
    Applies,
    CannotCarry,
    Connection,
    EngineFault,
    Fault,
)
from matchproof_conformance.engines.showing import shown_text
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import counted, printable
from matchproof_conformance.formats.expectations import Check, satisfied
from matchproof_conformance.formats.scenario import Scenario, Step
from matchproof_conformance.formats.text import located
from matchproof_conformance.formats.words import command_text, event_text
from matchproof_conformance.run.abilities import Abilities
from matchproof_conformance.settings.options import PLAIN_RULEBOOK
from matchproof_impl.engine import Engine
from matchproof_invariants.outside import Monitor
from matchproof_messages import Book, Clock, Command, Event, InputError, Order, Rejected, Start
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.rulebook.versions import is_modelled
from matchproof_spec.runner import Spec

_NEVER_TRADES = "the engine made no trade, even of two orders that cross"


class Outcome(Enum):
    PASSED = "passed"
    NOT_CHECKED = "not checked"
    SKIPPED = "skipped"
    FAILED = "failed"


class Listener(Protocol):
    def begin(self, start: Start, selection: Selection, compare: Compare) -> None: ...

    def show(self, command: Command, events: list[Event]) -> None: ...

    def say(self, line: str) -> None: ...


class _Case(NamedTuple):
    """What the steps after a `start` are held to."""

    start: Start
    selection: Selection
    compare: Compare
    check: Check  # of its `>` lines
    must_agree: bool  # with the model
    model: Applies | None
    monitor: Monitor | None
    sent: list[Command]  # its first commands


class Replay:
    """A user's engine is held to the spec where a scenario has no `>` line. Where it has some,
    the engine is held to those, and to the guarantees.
    """

    def __init__(
        self,
        subject: Applies,
        selections: Sequence[Selection],
        listener: Listener,
        usual: Compare = Compare.EVENTS,
        asked: Compare | None = None,
        abilities: Abilities | None = None,
    ) -> None:
        """A comparison that is `asked` for outranks a finding's own, and that the `usual` one."""
        self._subject, self._selections, self._listener = subject, selections, listener
        self._engine = subject if isinstance(subject, Connection) else None
        self._usual, self._asked, self._abilities = usual, asked, abilities
        self.outcomes: list[Outcome] = []  # the last is of the scenario that is running
        self.why_skipped = ""  # the latest that was
        self.error: BaseException | None = None  # the latest that a Python engine raised
        self._used: set[Selection] = set()
        self._gaps: list[str] = []
        self._not_sent = self._trades_due = self._trades_made = 0
        self._has_bad_exit = self._has_traded = False

    def play(self, scenario: Scenario) -> Outcome:
        """It may hold several cases, as a finding does that needs an earlier one."""
        selection = self._selection_for(scenario.start)
        if self._abilities and (reason := self._abilities.lacking(scenario, selection)):
            self.outcomes.append(Outcome.SKIPPED)
            self._skip(f"{printable(scenario.file)}:{scenario.line}", reason)
            return Outcome.SKIPPED
        is_bare = not any(step.expected for step in scenario.steps)
        is_short, first = len(scenario.steps) <= LARGE, len(self.outcomes)
        self._steps(scenario.file, scenario.steps, scenario.check, is_bare, is_short)
        self.outcomes[first:] = [max(self.outcomes[first:], key=list(Outcome).index)]
        if self.outcomes[-1] is Outcome.FAILED and self._abilities:
            for line in self._abilities.advice(scenario):
                self._listener.say(f"  {line}")
        return self.outcomes[-1]

    def stream(self, file: str, steps: Iterable[Step], check: Check) -> None:
        """JSON commands or a log, of any length."""
        self._steps(file, steps, check, is_bare=check is Check.NONE, is_short=False)

    def _steps(
        self, file: str, steps: Iterable[Step], check: Check, is_bare: bool, is_short: bool
    ) -> None:
        is_over, comment, name = False, "", printable(file)
        for step in steps:
            place = f"{name}:{step.line}"
            try:
                if isinstance(step.command, Start):
                    comment = step.comment or comment  # a finding's later cases have none
                    case = self._begin(step.command, comment, check, is_bare, is_short)
                    is_over = False
                complaint = [] if is_over else self._step(case, place, step)
            except EngineFault as fault:
                complaint, is_over, self.error = [f"{fault.fault}: {fault}"], True, fault.__cause__
            except CannotCarry as error:
                self._skip(f"from {place}", str(error))
                complaint, is_over = [], True
            except InputError as error:
                raise located(file, step.line, error) from error.__cause__
            if complaint:
                self.outcomes[-1] = Outcome.FAILED
                self._complain(f"{place}: {command_text(step.command)}", complaint)
        if self.outcomes[-1:] == [Outcome.PASSED] and case.compare is not Compare.EVENTS:
            self._make_sure_it_trades(case)

    def _make_sure_it_trades(self, case: _Case) -> None:
        """Where only trades count, an engine that answers nothing would be right too."""
        if self._engine is None or self._has_traded:
            return
        start = case.start if _is_known(case.start) else Start(PLAIN_RULEBOOK)
        rules = case.selection.rulebook_for(start).parameters
        self._has_traded = can_trade(self._engine, case.start, rules)
        if not self._has_traded and _NEVER_TRADES not in self._gaps:
            self._gaps.append(_NEVER_TRADES)

    def _skip(self, place: str, reason: str) -> None:
        self.why_skipped = printable(reason)
        self._listener.say(f"SKIPPED {place}: {self.why_skipped}")
        if self.outcomes[-1] is not Outcome.FAILED:
            self.outcomes[-1] = Outcome.SKIPPED

    def _complain(self, place: str, complaint: Sequence[str]) -> None:
        self._listener.say(f"FAILED {place}")
        for line in "\n".join(complaint).split("\n"):
            self._listener.say(f"  {line}")

    def _selection_for(self, start: Start) -> Selection:
        """A draft stands in for the version that it amends."""
        named = (each for each in self._selections if each.draft and each.draft.is_named_by(start))
        return next(named, self._selections[0]) if _is_known(start) else self._selections[0]

    def _begin(
        self, start: Start, comment: str, check: Check, is_bare: bool, is_short: bool
    ) -> _Case:
        selection, compare = self._selection_for(start), self._asked or compare_marked(comment)
        compare = compare or self._usual
        by_guarantees = compare is Compare.GUARANTEES
        must_agree = self._engine is not None and is_bare and not by_guarantees
        model: Applies | None = None
        if (must_agree or by_guarantees) and _is_known(start):
            model = Spec(selection) if is_short or selection.draft else Engine()
        elif must_agree:
            self._gaps.append(f"{start.rulebook} is no rulebook of ours, so nothing is expected")
        is_watched = by_guarantees or (self._engine is not None and not must_agree)
        is_checked = check is not Check.NONE or is_watched or model is not None
        self.outcomes.append(Outcome.PASSED if is_checked else Outcome.NOT_CHECKED)
        self._listener.begin(start, selection, compare)
        if self._engine is not None:
            self._engine.compare = compare
        waived: dict[str, str] = {}
        if selection.draft and _is_known(start) and selection.draft.is_named_by(start):
            self._used.add(selection)
            waived = selection.rules.additions.waived
        is_judged_otherwise = by_guarantees or (must_agree and model is not None)
        check = Check.NONE if is_judged_otherwise else check
        monitor = Monitor(waived=waived) if is_watched else None
        return _Case(
            start, selection, compare, check, must_agree and bool(model), model, monitor, []
        )

    def _step(self, case: _Case, place: str, step: Step) -> list[str]:
        """Carry out one command, and say what is wrong with its events."""
        command = step.command
        if isinstance(command, Book) and not self._lists_book(case):
            if command.time is None:
                return []
            command = Clock(command.time, symbol=command.symbol)
        expected = case.model.apply(command) if case.model else []
        if self._demands_too_much(case, command, step, expected):
            words = command_text(command)
            self._listener.say(f"NOT SENT {place}, since the rulebook does not model it: {words}")
            self._not_sent += 1
            return []
        events, mismatch = self._ask(case, command, expected)
        self._listener.show(command, events)
        self._has_traded |= bool(trades_in(events))
        if len(case.sent) <= LARGE:
            case.sent.append(command)
        if case.compare is Compare.GUARANTEES:
            self._trades_due += len(trades_in(expected))
            self._trades_made += len(trades_in(events))
        if self.outcomes[-1] is Outcome.FAILED:
            return []
        if unmet := self._unmet(case, step, events):
            return unmet
        if mismatch is not None and mismatch.fault is Fault.DIVERGENCE:
            wanted = [shown_text(each, self._engine) for each in mismatch.expected]
            return ["the spec differs", *self._beside(wanted or ["no event"], mismatch.actual)]
        if mismatch is not None and not _is_given_up(case, mismatch.guarantee):
            return [f"{mismatch.guarantee}: {mismatch.detail}"]
        return []

    def _ask(
        self, case: _Case, command: Command, expected: list[Event]
    ) -> tuple[list[Event], Mismatch | None]:
        if self._engine is None and case.monitor is None:
            return self._subject.apply(command), None
        engine = self._engine or _Direct(self._subject)
        comparison = Comparison(engine, case.monitor, must_agree=case.must_agree)
        mismatch = comparison.check(command, expected)
        if comparison.error is not None and (mismatch or case.compare is not Compare.GUARANTEES):
            raise comparison.error
        return comparison.actual[-1], mismatch

    def _lists_book(self, case: _Case) -> bool:
        is_unable = self._engine is not None and "book" in self._engine.cannot_take
        return case.compare is not Compare.TRADES and not is_unable

    def _demands_too_much(
        self, case: _Case, command: Command, step: Step, expected: list[Event]
    ) -> bool:
        """A real venue may take an order that we reject only because we have no model of it."""
        if self._engine is None or not isinstance(command, Order):
            return False
        if Rejected.TYPE not in [e.type for e in step.expected] + [e.TYPE for e in expected]:
            return False
        return _is_known(case.start) and not is_modelled(
            case.selection.rulebook_for(case.start), command
        )

    def _unmet(self, case: _Case, step: Step, events: list[Event]) -> list[str]:
        wanted = step.expected
        if self._engine is not None:
            wanted, events = tuple(self._engine.expectations(wanted)), self._engine.shown(events)
        if satisfied(wanted, events, case.check, compare=case.compare):
            return []
        nothing = "no event" if case.check is Check.EXACT else "no trade, rejected or resting"
        return self._beside([event_text(each) for each in wanted] or [nothing], events)

    def _beside(self, expected: Sequence[str], events: Sequence[Event]) -> list[str]:
        actual = [shown_text(event, self._engine) for event in events] or ["no event"]
        return [f"expected {line}" for line in expected] + [f"actual   {line}" for line in actual]

    def finish(self) -> bool:
        """End the engine's input. Whether it then exited in good order."""
        try:
            if self._engine is not None:
                self._engine.finish()
        except EngineFault as fault:
            self._has_bad_exit = True
            self._complain("after the last command", [f"{fault.fault}: {fault}"])
        return not self._has_bad_exit

    def totals(self) -> str:
        """Nothing, if nothing was to be checked."""
        counts, total = Counter(self.outcomes), len(self.outcomes)
        if counts[Outcome.FAILED]:
            return f"{counts[Outcome.FAILED]} of {total} scenarios failed"
        rest = [
            f"{counts[o]} {o.value}" for o in (Outcome.NOT_CHECKED, Outcome.SKIPPED) if counts[o]
        ]
        rest += [f"{counted(self._not_sent, 'order')} not sent"] * bool(self._not_sent)
        is_silent = counts[Outcome.NOT_CHECKED] == total or self._has_bad_exit
        return "" if is_silent else ", ".join([f"{counts[Outcome.PASSED]} passed", *rest])

    def verdict(self, *, of_all: bool = True) -> Verdict:
        """With no engine of the user's, a file that expects nothing is only shown, and passes.

        A draft must have been used, unless this replay is not `of_all` the scenarios.
        """
        counts, gaps = Counter(self.outcomes), list(self._gaps)
        if counts[Outcome.SKIPPED] == len(self.outcomes):
            gaps.append("nothing was checked: no scenario could be sent whole to this engine")
        first = self._selections[0]
        if of_all and first.draft and not self._used:
            gaps.append(f"{first.draft.path} was not used: no scenario starts {first.version}")
        if self._trades_due and not self._trades_made and _NEVER_TRADES not in gaps:
            gaps.append(f"the engine made no trade, where the rulebook has {self._trades_due:,}")
        failures = counts[Outcome.FAILED] + self._has_bad_exit
        judged = counts[Outcome.PASSED] + counts[Outcome.NOT_CHECKED]
        return decide(failures=failures, judged=judged, gaps=gaps)


class _Direct(Connection):
    """Our own engine or the spec, whose errors are about the input."""

    def __init__(self, subject: Applies) -> None:
        super().__init__()
        self._subject = subject

    def apply(self, command: Command) -> list[Event]:
        return self._subject.apply(command)

    def restart(self) -> None:
        pass


def _is_known(start: Start) -> bool:
    """An outside engine may have rulebooks of its own."""
    try:
        return bool(Selection(start).version)
    except InputError:
        return False


def _is_given_up(case: _Case, guarantee: str) -> bool:
    """Whether a draft's own events break it too. Then it is for `prove` to say so."""
    if case.selection.draft is None or case.compare is Compare.GUARANTEES or len(case.sent) > LARGE:
        return False
    spec, monitor = Spec(case.selection), Monitor()
    breaches = [monitor.see(command, spec.apply(command)) for command in case.sent]
    return any(each.guarantee == guarantee for each in breaches[-1])
