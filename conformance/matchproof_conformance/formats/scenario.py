"""Scenario files: commands as people write them, with the events that each should cause."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from matchproof_conformance.formats import words
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt, printable
from matchproof_conformance.formats.expectations import Check, Expected, satisfied
from matchproof_conformance.formats.text import (
    FilePath,
    Line,
    located,
    open_text,
    within_document_limit,
)
from matchproof_messages import Command, Event, InputError, Start
from matchproof_messages.parameters import version_named

DEFAULT_RULEBOOK = "edga"
EXACT_MARK = "#! exact"  # after `start`. To a reader that does not know it, it is a comment.
_EXACT = re.compile(r"#!\s*exact", re.IGNORECASE)


class Step(NamedTuple):
    command: Command
    expected: tuple[Expected, ...] = ()
    line: int = 0
    comment: str = ""  # the comment lines just above it, without their `#`


class Scenario(NamedTuple):
    steps: tuple[Step, ...]  # the first is a `start`
    check: Check = Check.LISTED
    file: str = ""

    @property
    def start(self) -> Start:
        command = self.steps[0].command
        assert isinstance(command, Start)
        return command

    @property
    def commands(self) -> list[Command]:
        return [step.command for step in self.steps]

    @property
    def line(self) -> int:
        return self.steps[0].line

    @property
    def comment(self) -> str:
        return self.steps[0].comment


class Failure(NamedTuple):
    """A step whose events were not those expected."""

    step: Step
    events: list[Event]


def recorded(rows: Iterable[tuple[Command, Sequence[Event]]], comment: str = "") -> Scenario:
    """A scenario that expects exactly these events. The first command must be a `start`."""
    first, *rest = [Step(command, tuple(map(Expected.of, events))) for command, events in rows]
    return Scenario((first._replace(comment=comment), *rest), Check.EXACT)


def first_failure(
    scenario: Scenario,
    apply: Callable[[Command], list[Event]],
    *,
    compare: Compare = Compare.EVENTS,
) -> Failure | None:
    """Run a scenario through an engine's `apply`, as far as the first unmet expectation."""
    for step in scenario.steps:
        events = apply(step.command)
        if not satisfied(step.expected, events, scenario.check, compare=compare):
            return Failure(step, events)
    return None


class _Reader:
    def __init__(self, start: Start) -> None:
        self.start = start
        self.scenarios: list[tuple[list[Step], bool]] = []  # each with whether it is exact
        self.expected: list[Expected] = []  # of the last step, until the next one begins
        self.comment: list[str] = []
        self.time_ns = 0

    def read(self, number: int, line: str) -> None:
        found, comment = words.split(line.removeprefix(">"))
        exact = bool(comment and _EXACT.fullmatch(comment))
        is_start = False
        if line.startswith(">"):
            if not self.scenarios:
                raise InputError("a > line needs a command above it")
            self.expected.append(words.expected_of(found))
        elif found:
            command = words.command_of(found)
            is_start = isinstance(command, Start)
            self.add(Step(command, (), number, "\n".join(self.comment)), exact)
        if exact and not is_start:
            raise InputError(f"{EXACT_MARK} belongs at the end of a start line")
        if comment.startswith("#!") and is_start and not exact:
            raise InputError(f"unknown mark {excerpt(comment)}: did you mean {EXACT_MARK!r}?")
        if comment and not found:
            self.comment.append(comment[1:].removeprefix(" "))
        else:
            self.comment = []

    def add(self, step: Step, exact: bool) -> None:
        self.end_step()
        command = step.command
        if isinstance(command, Start):
            version_named(command.rulebook)
            self.scenarios.append(([], exact))
            self.time_ns = 0
        elif not self.scenarios:
            self.add(step._replace(command=self.start), exact=False)
            step = step._replace(comment="")
        if command.time is not None:
            if command.time < self.time_ns:
                now, before = map(words.duration_text, (command.time, self.time_ns))
                raise InputError(f"time runs backwards: {now} is before {before}")
            self.time_ns = command.time
        self.scenarios[-1][0].append(step)

    def end_step(self) -> None:
        if self.expected:
            steps = self.scenarios[-1][0]
            command, _, line, comment = steps[-1]
            steps[-1] = Step(command, tuple(self.expected), line, comment)
            self.expected = []


def start_of(rulebook: str | Start) -> Start:
    return rulebook if isinstance(rulebook, Start) else Start(rulebook)


def scenarios_in(
    lines: Iterator[Line], file: str, rulebook: str | Start = DEFAULT_RULEBOOK
) -> list[Scenario]:
    """Commands above the first `start` run under `rulebook`."""
    reader = _Reader(start_of(rulebook))
    for number, line in within_document_limit(file, lines):
        try:
            reader.read(number, line.strip())
        except InputError as error:
            raise located(file, number, error) from None
    reader.end_step()
    checked = any(step.expected for steps, _ in reader.scenarios for step in steps)
    usual = Check.LISTED if checked else Check.NONE
    return [
        Scenario(tuple(steps), Check.EXACT if exact else usual, file)
        for steps, exact in reader.scenarios
    ]


def read_scenarios(path: FilePath, rulebook: str | Start = DEFAULT_RULEBOOK) -> list[Scenario]:
    with open_text(path) as file:
        return scenarios_in(file.lines(), file.name, rulebook)


def parse_scenarios(text: str, file: str = "<text>") -> list[Scenario]:
    return scenarios_in(enumerate(text.split("\n"), 1), file)


def scenario_text(scenario: Scenario) -> str:
    """The scenario as a file holds it. Join several with a blank line."""
    lines = []
    for step in scenario.steps:
        lines += [f"# {printable(line)}".rstrip() for line in step.comment.splitlines()]
        marked = scenario.check is Check.EXACT and isinstance(step.command, Start)
        lines.append(words.command_text(step.command) + (f"  {EXACT_MARK}" if marked else ""))
        lines += [f"> {words.event_text(expected)}" for expected in step.expected]
    return "".join(line + "\n" for line in lines)
