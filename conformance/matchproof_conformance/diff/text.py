"""A comparison as text for a terminal, and each difference as a scenario file."""

import shlex
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

from matchproof_conformance.diff.changes import ParameterChange
from matchproof_conformance.diff.comparison import Comparison, Difference
from matchproof_conformance.formats.citations import cite
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.output import file_name
from matchproof_conformance.formats.scenario import recorded, scenario_text
from matchproof_conformance.formats.words import command_text, event_text
from matchproof_messages import Accepted, Command, Event, changed
from matchproof_spec.rulebook.clauses import Clause
from matchproof_spec.rulebook.selection import Selection

_WIDTH = 100
_COLUMN = 46


def wrapped(text: str, indent: int = 0) -> list[str]:
    margin = " " * indent
    return textwrap.wrap(
        text, _WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )


def cited(clause: Clause, version: str) -> str:
    return cite(clause.label(version), version)


def change_text(change: ParameterChange) -> str:
    return f"{change.name}: {change.a} -> {change.b}"


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    a, b = comparison.sides
    yield from dict.fromkeys(map(_introduced, comparison.sides))
    yield from _section("Parameters", [change_text(each) for each in comparison.parameters])
    for side, clauses in ((a, comparison.only_a), (b, comparison.only_b)):
        cites = [cited(clause, side.version) for clause in clauses]
        yield from _section(f"Clauses only in {side.name}", cites)
    for number, difference in enumerate(comparison.differences, 1):
        yield from ["", *wrapped(f"Difference {number}: {difference.title}")]
        yield from [*wrapped(difference.cause, 2), ""]
        yield from (f"  {line}".rstrip() for line in _side_by_side(comparison, difference))
    yield ""
    yield from wrapped(comparison.explanation or _closing(comparison))


def _introduced(side: Selection) -> str:
    if side.draft is not None:
        return f"{side.name}: a draft that amends {side.version}"
    return f"{side.version}: {side.rules.parameters.summary}"


def _section(heading: str, lines: list[str]) -> list[str]:
    return ["", heading, *(f"  {line}" for line in lines)] if lines else []


def _side_by_side(comparison: Comparison, difference: Difference) -> Iterator[str]:
    """The commands, and under the last of them its two outcomes."""
    for command, events in zip(difference.commands[:-1], difference.events_a, strict=False):
        yield command_text(command)
        yield from (f"> {event_text(event)}" for event in events if event.TYPE != Accepted.TYPE)
    yield command_text(difference.commands[-1])
    names = [textwrap.wrap(side.name, _COLUMN, break_on_hyphens=False) for side in comparison.sides]
    outcomes = [_column(difference.events_a[-1]), _column(difference.events_b[-1])]
    for left, right in (names, outcomes):
        yield from (f"  {a:<{_COLUMN}} | {b}" for a, b in zip_longest(left, right, fillvalue=""))


def _column(events: Sequence[Event]) -> list[str]:
    texts = [event_text(event) for event in events] or ["(no event)"]
    lines = [
        line for text in texts for line in textwrap.wrap(text, _COLUMN, subsequent_indent="  ")
    ]
    return ["-" * _COLUMN, *lines]


def _closing(comparison: Comparison) -> str:
    count = len(comparison.differences)
    found = f"{count} difference{'s' * (count != 1)} in {comparison.commands_tried:,} commands."
    if not comparison.unshown:
        return found
    names = ", ".join(clause.name for clause in comparison.unshown)
    return (
        f"{found} No scenario turns on these clauses, which may matter only after another"
        f" difference, or too seldom for this search: {names}."
    )


def scenario_files(comparison: Comparison) -> dict[str, str]:
    """By file name. Each scenario is written twice, expecting what each rulebook does.

    The two share a file, unless one is for a draft: that must be run with `--rulebook`.
    """
    a, b = comparison.sides
    stem, files = f"{_stem(a)}-vs-{_stem(b)}", {}
    for number, each in enumerate(comparison.differences, 1):
        lines = [each.title, *wrapped(each.cause)]
        heading = "".join(f"# {printable(line)}\n" for line in lines)
        texts = (
            _scenario(a, each.commands, each.events_a),
            _scenario(b, each.commands, each.events_b),
        )
        parts = {"-a": texts[:1], "-b": texts[1:]} if a.draft or b.draft else {"": texts}
        for mark, scenarios in parts.items():
            files[f"{stem}-{number:02}{mark}.scenario"] = "\n".join([heading, *scenarios])
    return files


def _stem(side: Selection) -> str:
    return file_name(Path(side.draft.path).stem if side.draft else side.name)


def _scenario(side: Selection, commands: Sequence[Command], events: Sequence[list[Event]]) -> str:
    start = changed(side.start, rulebook=side.version)
    comment = f"Run it with --rulebook {shlex.quote(side.draft.path)}" if side.draft else ""
    return scenario_text(recorded([(start, []), *zip(commands, events, strict=True)], comment))
