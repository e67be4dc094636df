"""The steps of `run`'s files: each is carried out, printed and checked."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from enum import Enum, auto

from matchproof.cli.options import warn_of_dates
from matchproof_conformance.core.marks import compare_marked
from matchproof_conformance.engines.connection import Applies, CannotCarry, Connection, EngineFault
from matchproof_conformance.engines.showing import shown_text
from matchproof_conformance.explain.text import Explainer
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.expectations import Check, satisfied
from matchproof_conformance.formats.jsonl import encode_row
from matchproof_conformance.formats.scenario import Step
from matchproof_conformance.formats.text import located
from matchproof_conformance.formats.words import command_text, event_text
from matchproof_invariants.outside import Monitor
from matchproof_messages import Book, Clock, Command, Event, InputError, Order, Rejected, Start
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.rulebook.versions import is_modelled


class Output(Enum):
    SCENARIO = auto()
    EXPLAINED = auto()
    LOG = auto()


class Verdict(Enum):
    PASSED = "passed"
    NOT_CHECKED = "not checked"
    SKIPPED = "skipped"
    FAILED = "failed"


class Replay:
    """Prints what happens. Verdicts are comments, or go to standard error beside a log."""

    def __init__(
        self,
        subject: Applies,
        selection: Selection,
        output: Output,
        asked: Compare | None,
        usual: Compare,
    ) -> None:
        """A comparison that is `asked` for outranks a finding's own, and that the `usual` one."""
        self._subject, self._selection, self._output = subject, selection, output
        self._outside = subject if isinstance(subject, Connection) else None
        self._asked, self._usual = asked, usual
        self._verdicts: list[Verdict] = []  # the last is of the scenario that is running
        self._names: set[str] = set()
        self._not_sent = 0

    def steps(self, file: str, steps: Iterable[tuple[Step, Check]]) -> None:
        is_over = False
        for step, check in steps:
            place = f"{printable(file)}:{step.line}"
            try:
                if isinstance(step.command, Start):
                    self._begin(step.command, step.comment, check)
                    is_over = False
                complaint = [] if is_over else self._step(place, step, check)
            except EngineFault as fault:
                complaint, is_over = [f"{fault.fault}: {fault}"], True
            except CannotCarry as error:
                self.say(f"SKIPPED from {place}: {printable(str(error))}")
                complaint, is_over = [], True
                if self._verdicts[-1] is not Verdict.FAILED:
                    self._verdicts[-1] = Verdict.SKIPPED
            except InputError as error:
                raise located(file, step.line, error) from None
            if complaint:
                self._verdicts[-1] = Verdict.FAILED
                self.say(f"FAILED {place}: {command_text(step.command)}")
                for line in "\n".join(complaint).split("\n"):
                    self.say(f"  {line}")

    def _begin(self, start: Start, comment: str, check: Check) -> None:
        if self._verdicts and self._output is not Output.LOG:
            print()
        self._start = start
        self._compare = self._asked or Compare(compare_marked(comment) or self._usual)
        self._monitor = Monitor() if self._compare is Compare.GUARANTEES else None
        self._explainer = Explainer(self._compare, rulebook_for=self._selection.rulebook_for)
        if self._outside is not None:
            self._outside.compare = self._compare
        is_checked = check is not Check.NONE or self._monitor is not None
        self._verdicts.append(Verdict.PASSED if is_checked else Verdict.NOT_CHECKED)
        if start.rulebook not in self._names:
            self._names.add(start.rulebook)
            self._warn_of(start)

    def _warn_of(self, start: Start) -> None:
        try:
            warn_of_dates(Selection(start))
            draft = self._selection.draft
            if draft is not None and not draft.is_named_by(start):
                amends = f"{draft.path} amends {self._selection.version}"
                self.say(printable(f"{amends}, so it is not used under `start {start.rulebook}`"))
        except InputError:
            pass  # an outside engine may have rulebooks of its own

    def _step(self, place: str, step: Step, check: Check) -> list[str]:
        """Carry out one command, and say what is wrong with its events."""
        command = step.command
        if isinstance(command, Book) and not self._lists_book():
            if command.time is None:
                return []
            step = Step(command := Clock(command.time, symbol=command.symbol), step.expected)
        if self._demands_too_much(step):
            self.say(
                f"NOT SENT {place}, since the rulebook does not model it: {command_text(command)}"
            )
            self._not_sent += 1
            return []
        events = self._subject.apply(command)
        for line in self._lines(command, events):
            print(line)
        if self._verdicts[-1] is Verdict.FAILED:
            return []
        if self._monitor is not None:
            return [
                f"{each.guarantee}: {each.detail}" for each in self._monitor.see(command, events)
            ]
        return self._unmet(step, events, check)

    def _lists_book(self) -> bool:
        return self._compare is not Compare.TRADES and not (
            self._outside and "book" in self._outside.cannot_take
        )

    def _demands_too_much(self, step: Step) -> bool:
        """A real venue may take an order that we reject only because we have no model of it."""
        if self._outside is None or not isinstance(step.command, Order):
            return False
        if all(each.type != Rejected.TYPE for each in step.expected):
            return False
        try:
            return not is_modelled(self._selection.rulebook_for(self._start), step.command)
        except InputError:
            return False

    def _unmet(self, step: Step, events: list[Event], check: Check) -> list[str]:
        wanted = step.expected
        if self._outside is not None:
            wanted, events = (
                tuple(self._outside.expectations(wanted)),
                self._outside.visible(events),
            )
        if satisfied(wanted, events, check, compare=self._compare):
            return []
        expected = [event_text(each) for each in wanted]
        if not expected:
            expected = ["no event" if check is Check.EXACT else "no trade, rejected or resting"]
        actual = [shown_text(event, self._outside) for event in events] or ["no event"]
        return [f"expected {line}" for line in expected] + [f"actual   {line}" for line in actual]

    def _lines(self, command: Command, events: list[Event]) -> Iterator[str]:
        if self._output is Output.LOG:
            yield encode_row(command, events)
        elif self._output is Output.EXPLAINED:
            yield from self._explainer.lines(command, events)
        else:
            yield command_text(command)
            yield from (f"> {shown_text(event, self._outside)}" for event in events)

    def say(self, line: str) -> None:
        if self._output is Output.LOG:
            print(line, file=sys.stderr)
        else:
            print(f"# {line}")

    def sum_up(self) -> bool:
        """Whether all is well."""
        counts, total = Counter(self._verdicts), len(self._verdicts)
        if counts[Verdict.SKIPPED] == total:
            raise InputError("nothing was checked: no scenario could be sent whole to this engine")
        rest = [
            f"{counts[v]} {v.value}" for v in (Verdict.NOT_CHECKED, Verdict.SKIPPED) if counts[v]
        ]
        if self._not_sent:
            rest.append(f"{self._not_sent} order{'s' * (self._not_sent > 1)} not sent")
        if counts[Verdict.FAILED]:
            self.say(f"{counts[Verdict.FAILED]} of {total} scenarios failed")
        elif counts[Verdict.NOT_CHECKED] < total and self._output is not Output.LOG:
            self.say(", ".join([f"{counts[Verdict.PASSED]} passed", *rest]))
        return not counts[Verdict.FAILED]
