"""Findings and totals, as text and as JSON."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from matchproof_conformance.audit.findings import Finding, Kind, Totals
from matchproof_conformance.core.mismatch import Difference, first_difference, ids_in
from matchproof_conformance.formats.citations import cite
from matchproof_conformance.formats.display import printable, shown
from matchproof_conformance.formats.jsonl import command_json, event_json
from matchproof_conformance.formats.words import command_text, event_text, value_text
from matchproof_messages import Event
from matchproof_spec.rulebook.clauses import clause_labelled

_RULEBOOKS_NAMED = 12
_MOST_EVENTS = 12
_SHOWN_OF_A_KIND = 3
_ROWS_OF_A_KIND = 15
_KINDS_IN_FULL = 8
_MOST_KINDS = 30
_TITLES = {
    Kind.DEPARTURE: "departure",
    Kind.DISAGREEMENT: "disagreement",
    Kind.UNJUDGED: "not judged",
}


def summary_of(difference: Difference) -> str:
    _, required, happened = difference
    if required is not None and (names := difference.wrong_fields()):
        has, needs = (
            " ".join(f"{name}={value_text(name, getattr(event, name))}" for name in names)
            for event in (happened, required)
        )
        return f"{required.TYPE} has {has} where the rules require {needs}"
    return f"the log has {_brief(happened)} where the rules require {_brief(required)}"


def _brief(event: Event | None) -> str:
    return f"{event.TYPE} ({', '.join(map(shown, ids_in(event)))})" if event else "no event"


def kind_of_difference(difference: Difference) -> str:
    """What it has in common with others of its kind."""
    _, required, happened = difference
    has, needs = (event.TYPE if event else "nothing" for event in (happened, required))
    names = ", ".join(difference.wrong_fields())
    return f"{has} with a wrong {names}" if names else f"{has} in place of {needs}"


@dataclass
class _Group:
    first: list[Finding] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)  # the first few
    count: int = 0


class Groups:
    """Findings by kind. Only the first few of each are kept."""

    def __init__(self) -> None:
        self._groups: dict[tuple[Kind, str], _Group] = defaultdict(_Group)

    def add(self, finding: Finding) -> None:
        """Nothing is kept of what a feed merely cannot show: the totals count those."""
        if finding.kind not in _TITLES:
            return
        group = self._groups[finding.kind, finding.cause or finding.summary]
        group.count += 1
        if len(group.rows) < _ROWS_OF_A_KIND or finding.row < group.rows[-1]:
            group.rows = sorted([*group.rows, finding.row])[:_ROWS_OF_A_KIND]
            group.first = sorted([*group.first, finding], key=lambda each: each.row)
            del group.first[_SHOWN_OF_A_KIND:]

    def lines(self) -> Iterator[str]:
        for kind, title in _TITLES.items():
            groups = [(cause, it) for (own, cause), it in self._groups.items() if own is kind]
            groups.sort(key=lambda each: each[1].rows[0])
            for place, (cause, group) in enumerate(groups[:_MOST_KINDS]):
                if kind is Kind.UNJUDGED:
                    yield from _unjudged_lines(cause, group)
                else:
                    yield from _group_lines(title, cause, group, place < _KINDS_IN_FULL)
            if rest := groups[_MOST_KINDS:]:
                count = sum(group.count for _, group in rest)
                yield f"... and {count:,} more, of {len(rest):,} other kinds. --json has all.\n"


def _rows(group: _Group, skipped: int) -> str:
    rows, more = group.rows[skipped:], ", ..." * (group.count > len(group.rows))
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows))}{more}"


def _group_lines(title: str, cause: str, group: _Group, in_full: bool) -> Iterator[str]:
    shown = group.first if in_full else []
    for finding in shown:
        yield from finding_lines(finding)
    if more := group.count - len(shown):
        count = f"... and {more:,} more" if shown else f"{more:,} {title}{'s' * (more > 1)}"
        yield f"{count} of one kind, {cause}: {_rows(group, len(shown))}\n"


def _unjudged_lines(cause: str, group: _Group) -> Iterator[str]:
    first = group.first[0]
    yield f"{group.count:,} row{'s' * (group.count > 1)} not judged: {cause}"
    yield f"  {_place(first)}: {first.summary}"
    if group.count > 1:
        yield f"  also {_rows(group, 1)}"
    yield ""


def _place(finding: Finding) -> str:
    return f"row {finding.row}" + (f" (line {finding.line})" if finding.line != finding.row else "")


def finding_lines(finding: Finding) -> Iterator[str]:
    yield f"{_place(finding)}: {_TITLES[finding.kind]}: {finding.summary}"
    if finding.follows is not None:
        yield f"  It perhaps follows from row {finding.follows}, which involves the same orders."
    if finding.command is not None:
        yield from _labelled("command", [command_text(finding.command)])
    if finding.required or finding.happened:
        if not finding.guarantee:
            yield from _labelled("required", _events(finding.required, finding.happened))
        yield from _labelled("happened", _events(finding.happened, finding.required))
    yield from _labelled("cause", _evidence(finding))
    if finding.rules:
        yield "  The rules behind the required event:" if finding.required else "  The rule:"
        yield from (f"    {cite(label, finding.venue)}" for label in finding.rules)
    if finding.in_doubt:
        ids = ", ".join(map(shown, finding.in_doubt[:_MOST_EVENTS]))
        yield from _labelled("in doubt", [f"{ids}: the log does not say enough to rebuild"])
    yield ""


def _evidence(finding: Finding) -> list[str]:
    if (cause := finding.evidence) is None:
        return []
    if cause.choice or cause.undecided:
        return [f"{cause}. If that is the venue's rule, put it under [choices]"]
    said = [f"{cause}: {printable(cause.breach.detail)}"] if cause.breach else []
    return said + ([f"it acts as if {cause.loss}"] if cause.loss else [])


def _events(events: Sequence[Event], others: Sequence[Event]) -> list[str]:
    """A long list is shown from near its first difference."""
    first = 0
    if len(events) > _MOST_EVENTS and (difference := first_difference(events, others)):
        first = max(0, difference.position - 2)
    lines = [f"... {first} as required"] if first else []
    lines += map(event_text, events[first : first + _MOST_EVENTS])
    if (more := len(events) - first - _MOST_EVENTS) > 0:
        lines.append(f"... and {more} more")
    return lines or ["no event"]


def _labelled(label: str, lines: Sequence[str]) -> Iterator[str]:
    for index, line in enumerate(lines):
        yield f"  {'' if index else label:<9} {line}"


def totals_lines(totals: Totals, counts: Mapping[Kind, int]) -> Iterator[str]:
    is_feed = totals.hidden_executions is not None
    checked, disagreements = totals.cross_checked, counts[Kind.DISAGREEMENT]
    figures = {
        "rows": totals.rows,
        "books": totals.books if totals.books != 1 else None,
        "visible executions" if is_feed else "executions": totals.executions,
        "  first in the queue" if is_feed else "  as the rules require": totals.agreed,
        "  not judged": totals.executions_not_judged or None,
        "    of an order never added": counts[Kind.NEVER_ADDED] or None,
        "    of an earlier order, added late": counts[Kind.ADDED_LATE] or None,
        "departures": counts[Kind.DEPARTURE],
        "rows not judged": counts[Kind.UNJUDGED] or None,
        "  messages of unknown type": totals.unknown_messages or None,
        "hidden executions, not tested": totals.hidden_executions,
        "agreed, the engine left to its own fills": totals.agreed_uncorrected,
        "commands cross-checked": checked,
        "disagreements of spec and engine": disagreements if checked or disagreements else None,
    }
    given = {name: f"{count:,}" for name, count in figures.items() if count is not None}
    left, right = max(map(len, given)), max(map(len, given.values()))
    yield from totals.notes
    if totals.symbols:
        yield f"Only the rows of {', '.join(map(shown, totals.symbols))} were audited."
    if is_feed and counts[Kind.DEPARTURE]:
        yield "A feed shows displayed orders only, so a departure is a lead, not a proven breach."
    named = [*totals.rulebooks]
    if len(named) > _RULEBOOKS_NAMED + 1:
        named[_RULEBOOKS_NAMED:] = [f"and {len(named) - _RULEBOOKS_NAMED:,} more"]
    held_to = ", ".join(named) if totals.guarantees is None else "the guarantees alone"
    yield f"{totals.format} under {printable(held_to) or 'no rulebook'}"
    yield from (f"{name:<{left}}  {count:>{right}}" for name, count in given.items())


def _clause_json(label: str, venue: str) -> dict[str, Any]:
    clause = clause_labelled(label)
    source = clause.source(venue)
    return {
        "name": clause.name,
        "citation": clause.citation(venue),
        "basis": clause.basis(venue),
        "source": source and source.name,
    }


def finding_json(finding: Finding) -> dict[str, Any]:
    written: dict[str, Any] = {"row": finding.row, "summary": finding.summary}
    if finding.kind not in _TITLES:
        return written
    breach = finding.evidence.breach if finding.evidence else None
    return written | {
        "cause": str(finding.evidence or finding.cause or finding.summary),
        "evidence": _evidence(finding),
        "follows": finding.follows,
        "guarantee": finding.guarantee or (breach.guarantee if breach else None),
        "clause": finding.rules[0] if len(finding.rules) == 1 and not finding.evidence else None,
        "clauses": [_clause_json(label, finding.venue) for label in finding.rules],
        "command": finding.command and command_json(finding.command),
        "required": [event_json(event, rules=False) for event in finding.required],
        "happened": [event_json(event, rules=False) for event in finding.happened],
        "in_doubt": list(finding.in_doubt),
    }
