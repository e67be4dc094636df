"""`run --update`: restate a scenario file under today's settings, with the spec's events."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from matchproof_conformance.formats.expectations import Check, Expected, satisfied
from matchproof_conformance.formats.output import write_text
from matchproof_conformance.formats.scenario import Scenario, Step, scenarios_in
from matchproof_conformance.formats.text import located, read_text
from matchproof_conformance.formats.words import command_text, event_text, split
from matchproof_conformance.generate.features import features_named
from matchproof_conformance.settings.file import Config
from matchproof_messages import InputError, Start, changed
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec


def restated_start(start: Start, rulebooks: Sequence[Selection], config: Config) -> Start:
    """That of the settings' rulebook for the same venue, or else of their first.

    If they name none, the scenario keeps its rulebook, and takes their choices.

    It keeps a choice or an amount of its own only if the engine is said to take that on `start`.
    """
    if not rulebooks and config.path is None:
        return start
    rulebooks = rulebooks or config.rulebooks(None, start.rulebook)
    version = version_named(start.rulebook)
    nearest = max(
        rulebooks,
        key=lambda each: (
            each.version == version.name,
            each.rules.parameters.venue == version.venue,
        ),
    )
    varied = features_named(config.features or ()) | {"symbol", "time"}
    own = {
        name: value
        for name, value in start.stated().items()
        if ("choices" if name in CHOICES else name) in varied
    }
    return changed(nearest.start, **own | nearest.start.stated())


def update(path: Path, default: Selection, rulebooks: Sequence[Selection], config: Config) -> bool:
    """Whether the file changed. Its comments stay, and so does each `>` line that still holds.

    `default` is for commands above the first `start`, and `rulebooks` are those that are named.
    """
    text = read_text(path)
    if text.lstrip().startswith(("{", "[")):
        raise InputError(f"{path}: --update rewrites scenario files, and this is JSON")
    lines = text.removesuffix("\n").split("\n")
    edited = [[line] for line in lines]
    for scenario in scenarios_in(enumerate(lines, 1), str(path), default.start):
        start, first = restated_start(scenario.start, rulebooks, config), scenario.steps[0]
        is_written = len(scenario.steps) == 1 or scenario.steps[1].line != first.line
        if is_written and start != scenario.start:
            comment = split(lines[first.line - 1])[1]
            edited[first.line - 1] = [f"{command_text(start)}  {comment}".rstrip()]
        drafts = (each for each in (*rulebooks, default) if each.draft)
        selection = next((s for s in drafts if s.version == Selection(start).version), default)
        for step, expected in _unmet(scenario, start, selection):
            for number in _expectations_below(lines, step.line):
                edited[number] = (
                    [comment] if (comment := split(lines[number].strip()[1:])[1]) else []
                )
            edited[step.line - 1] += expected
    updated = [line for each in edited for line in each]
    if updated != lines:
        write_text(path, "".join(line + "\n" for line in updated))
    return updated != lines


def _unmet(
    scenario: Scenario, start: Start, selection: Selection
) -> Iterator[tuple[Step, list[str]]]:
    """Each step whose `>` lines the spec does not bear out, with those that it would."""
    spec = Spec(selection)
    check = Check.EXACT if scenario.check is Check.NONE else scenario.check
    for step in scenario.steps:
        try:
            events = spec.apply(start if isinstance(step.command, Start) else step.command)
        except InputError as error:
            raise located(scenario.file, step.line, error) from None
        if not satisfied(step.expected, events, check):
            yield step, [f"> {event_text(Expected.of(each))}" for each in events]


def _expectations_below(lines: Sequence[str], line: int) -> Iterator[int]:
    """The places, from 0, of the `>` lines of the command on this line."""
    for place in range(line, len(lines)):
        if lines[place].lstrip().startswith(">"):
            yield place
        elif not re.match(r"\s*(#|$)", lines[place]):
            return
