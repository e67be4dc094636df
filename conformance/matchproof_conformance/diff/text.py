"""A diff as text for a terminal, and each difference as a scenario file."""

import re
import shlex
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

from matchproof_conformance.core.verdict import Status
from matchproof_conformance.diff.changes import ParameterChange
from matchproof_conformance.diff.result import Diff
from matchproof_conformance.diff.ways import Way
from matchproof_conformance.formats.citations import cite
from matchproof_conformance.formats.output import file_name
from matchproof_conformance.formats.scenario import recorded, scenario_text
from matchproof_conformance.formats.words import command_text, event_text
from matchproof_invariants.equivalence.witness import described
from matchproof_messages import Accepted, Event, changed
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


def diff_lines(diff: Diff) -> Iterator[str]:
    a, b = diff.sides
    yield from dict.fromkeys(map(_introduced, diff.sides))
    for side, other in ((a, b), (b, a)):
        for name in other.rules.additions.instructions:
            if name not in side.rules.additions.instructions:
                yield f"{side.name} has no `{name}`, and is taken to ignore it."
    yield from _section("Parameters", [change_text(each) for each in diff.parameters])
    for side, clauses in ((a, diff.only_a), (b, diff.only_b)):
        cites = [cited(clause, side.version) for clause in clauses]
        yield from _section(f"Clauses only in {side.name}", cites)
    for number, way in enumerate(diff.differences, 1):
        yield from ["", *wrapped(f"Difference {number}: {way.title}")]
        for clause in diff.cited_in(way):
            side = a if clause in diff.only_a else b
            yield from wrapped(f"{side.name} cites {clause.name}: {clause.statement}", 2)
        yield from ["", *(f"  {line}".rstrip() for line in _side_by_side(diff, way))]
    for doubt in diff.doubts:
        if doubt.witness is not None and not diff.differences:
            yield from ["", f"They may differ in {doubt.question}. z3 gives this case:"]
            yield from described(doubt.witness, (a.name, b.name))
    for paragraph in conclusions(diff):
        yield from ["", *wrapped(paragraph)]


def conclusions(diff: Diff) -> Iterator[str]:
    """What is proved and what is not, in paragraphs."""
    built_in = " or ".join(dict.fromkeys(side.name for side in diff.sides if side.draft is None))
    if diff.verdict.status is Status.PASS:
        count = len(diff.alike) + len(diff.alike_if_reachable)
        yield (
            f"Proved alike: the two give the same answer to each of the {count} questions that the"
            f" driver asks, and so the same events for any commands. {diff.caveat}".strip()
        )
        if diff.alike_if_reachable:
            yield (
                f"For {'; '.join(diff.alike_if_reachable)}, this rests on the premises of the"
                f" proofs of {built_in}."
            )
        return
    if not diff.differences:
        yield "No verdict: they are not proved alike, and no scenario was found that parts them."
    lists = {
        "Proved unchanged": diff.alike,
        f"Proved unchanged in any state that {built_in} can reach": diff.alike_if_reachable,
        "Not proved unchanged": [each.question for each in diff.doubts],
    }
    yield from (f"{heading}: {'; '.join(each)}." for heading, each in lists.items() if each)
    yield from dict.fromkeys(f"Not decided: {each.why}." for each in diff.doubts if each.why)
    count = len(diff.differences)
    found = f"{count or 'No'} difference{'s' * (count > 1)} in {diff.commands_tried:,} commands."
    more = f" Another {diff.unexamined:,} kinds of case differed, and were too many to shrink."
    yield found + more * bool(diff.unexamined)


def _introduced(side: Selection) -> str:
    if side.draft is not None and side.draft.is_a_venue:
        return f"{side.name}: the venue {side.version}"
    if side.draft is not None:
        return f"{side.name}: a draft that amends {side.version}"
    return f"{side.version}: {side.rules.parameters.summary}"


def _section(heading: str, lines: list[str]) -> list[str]:
    return ["", heading, *(f"  {line}" for line in lines)] if lines else []


def _side_by_side(diff: Diff, way: Way) -> Iterator[str]:
    """The commands, and under the last of them its two outcomes."""
    for command, events in zip(way.commands[:-1], way.events_a, strict=False):
        yield command_text(command)
        yield from (f"> {event_text(event)}" for event in events if event.TYPE != Accepted.TYPE)
    yield command_text(way.commands[-1])
    names = [textwrap.wrap(side.name, _COLUMN, break_on_hyphens=False) for side in diff.sides]
    outcomes = [_column(way.events_a[-1]), _column(way.events_b[-1])]
    for left, right in (names, outcomes):
        yield from (f"  {a:<{_COLUMN}} | {b}" for a, b in zip_longest(left, right, fillvalue=""))


def _column(events: Sequence[Event]) -> list[str]:
    texts = [event_text(event) for event in events] or ["(no event)"]
    lines = [
        line for text in texts for line in textwrap.wrap(text, _COLUMN, subsequent_indent="  ")
    ]
    return ["-" * _COLUMN, *lines]


def scenario_files(diff: Diff) -> dict[str, str]:
    """By file name. Each is a test of the second rulebook, which an engine for the first fails."""
    a, b = diff.sides
    files = {}
    for number, way in enumerate(diff.differences, 1):
        comment = [way.title, f"On {a.name} the last command gives:"]
        comment += [f"  {event_text(event)}" for event in way.events_a[-1]] or ["  (no event)"]
        if b.draft:
            comment.append(f"Run it with --rulebook {shlex.quote(b.draft.path)}")
        start = changed(b.start, rulebook=b.version)
        rows = [(start, []), *zip(way.commands, way.events_b, strict=True)]
        text = scenario_text(recorded(rows, "\n".join(comment)))
        files[f"{_prefix(diff)}{number:02}.scenario"] = text
    return files


def stale_files(diff: Diff, folder: Path) -> list[Path]:
    """What an earlier diff of these two names wrote, and this one does not."""
    named = re.compile(rf"{re.escape(_prefix(diff))}\d+\.scenario")
    written = scenario_files(diff)
    return sorted(p for p in folder.iterdir() if named.fullmatch(p.name) and p.name not in written)


def _prefix(diff: Diff) -> str:
    return f"{_stem(diff.sides[0])}-vs-{_stem(diff.sides[1])}-"


def _stem(side: Selection) -> str:
    return file_name(Path(side.draft.path).stem if side.draft else side.name)
