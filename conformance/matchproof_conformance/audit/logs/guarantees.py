"""Holding a log to the guarantees alone, with no rulebook to agree on."""

from collections.abc import Iterable, Iterator, Mapping

from matchproof_conformance.audit.findings import Finding, Kind, RowError, Totals
from matchproof_conformance.audit.options import Options
from matchproof_conformance.formats.jsonl import decode_row
from matchproof_conformance.formats.text import Line
from matchproof_conformance.formats.words import command_text
from matchproof_invariants.outside import NOT_JUDGED, Monitor, coverage, coverage_lines
from matchproof_messages import Command, InputError, Start, Trade


def _draft_for(first: Command, options: Options) -> tuple[str | None, Mapping[str, str]]:
    """The draft that bears on the guarantees from this row on, and what it waives."""
    try:
        under = options.selection_for(first) if isinstance(first, Start) else options.selection()
    except InputError:  # the guarantees hold of a venue whose rulebook we do not know
        return None, {}
    added = under.rules.additions
    matters = added.waived or added.instructions
    return under.draft.path if under.draft and matters else None, added.waived


def breaches(lines: Iterable[Line], totals: Totals, options: Options) -> Iterator[Finding]:
    if options.cross_check:
        raise InputError("--cross-check needs a rulebook, and --compare guarantees uses none")
    monitor = Monitor()
    passed_over = [*map(monitor.counts.get, NOT_JUDGED)]
    options.selection()  # which declares a draft's instructions, before a row names one
    for number, line in lines:
        if not line.strip():
            continue
        try:
            command, events = decode_row(line)
        except InputError as error:
            raise RowError(number, error) from None
        totals.rows += 1
        if isinstance(command, Start) or totals.rows == 1:
            draft, waived = _draft_for(command, options)
            totals.draft = draft or totals.draft
            monitor.waive(waived)
        found = monitor.see(command, events)
        earlier, passed_over = passed_over, [*map(monitor.counts.get, NOT_JUDGED)]
        if not totals.is_chosen(command.symbol, options.symbols):
            continue
        trades = [event for event in events if isinstance(event, Trade)]
        blamed = {id for breach in found for id in breach.ids}
        totals.executions += len(trades)
        for why, before, now in zip(NOT_JUDGED, earlier, passed_over, strict=True):
            if now != before and not found:
                totals.executions_not_judged += len(trades)
                trades, summary = [], command_text(command)
                yield Finding(Kind.UNJUDGED, totals.rows, number, summary, cause=why)
        totals.agreed += sum(blamed.isdisjoint((trade.buy, trade.sell)) for trade in trades)
        for name, detail, _ in found[:1]:
            others = [*dict.fromkeys(each.guarantee for each in found if each.guarantee != name)]
            summary = f"{name}: {detail}" + (f" (also {', '.join(others)})" if others else "")
            yield Finding(
                Kind.DEPARTURE,
                totals.rows,
                number,
                summary,
                command=command,
                happened=events,
                cause=name,
                guarantee=name,
            )
    totals.guarantees = [each._asdict() for each in coverage(monitor.counts)]
    totals.notes += coverage_lines(monitor.counts)
