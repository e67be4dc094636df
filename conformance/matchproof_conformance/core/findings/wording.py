"""The parts of a finding's text, each as indented lines."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import TypeAlias

from matchproof_conformance.core.cause import Cause, Change
from matchproof_conformance.core.cause.changes import Kind, edits_behind
from matchproof_conformance.core.mismatch import Mismatch, first_difference
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.citations import cite
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.expectations import Expected
from matchproof_conformance.formats.words import command_text, event_text
from matchproof_invariants.outside import coverage
from matchproof_messages import Event, Rejected, Start
from matchproof_spec.rulebook.additions import Edit
from matchproof_spec.rulebook.clauses import CLAUSES, clause_labelled
from matchproof_spec.rulebook.guard import as_written
from matchproof_spec.rulebook.selection import Selection

# For each type of event, the fields that the engine's connection cannot show.
Unshown: TypeAlias = tuple[tuple[str, tuple[str, ...]], ...]

_WIDTH = 100
_EVENTS_SHOWN, _EVENTS_BEFORE, _MESSAGES_SHOWN = 20, 5, 30
_RULES_SHOWN = 5
_UNREPEATABLE = (
    "The engine does not repeat itself: when it was asked the same again, it answered otherwise. "
    "So the case is not shrunk, and a replay may pass. Look for a race, a random choice, a clock, "
    "or memory that was never set."
)


def paragraph(text: str, indent: int = 2) -> list[str]:
    margin = " " * indent
    return textwrap.wrap(
        text, _WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )


def outcome(mismatch: Mismatch, unshown: Unshown) -> Iterator[str]:
    def lines(events: list[Event]) -> list[str]:
        return [_shown(event, unshown) for event in events] or ["(nothing)"]

    if mismatch.fault is Fault.BREACH:
        yield from (f"  > {line}" for line in lines(mismatch.actual)[:_EVENTS_SHOWN])
        yield from paragraph(printable(mismatch.detail))
        return
    if mismatch.fault is Fault.BAD_EXIT:
        yield from (f"  {line}" for line in mismatch.detail.splitlines())
        return
    is_answered = not mismatch.detail
    actual = lines(mismatch.actual) if is_answered else [f"({mismatch.fault})"]
    rows = [*zip_longest(lines(mismatch.expected), actual, fillvalue="")]
    if len(rows) > _EVENTS_SHOWN:
        first = next((n for n, (left, right) in enumerate(rows) if left != right), 0)
        skipped = max(first - _EVENTS_BEFORE, 0)
        alike = [(f"... {skipped:,} alike", "")] * bool(skipped)
        more = [("...", "")] * (len(rows) > skipped + _EVENTS_SHOWN)
        rows = [*alike, *rows[skipped : skipped + _EVENTS_SHOWN], *more]
    width = max(len("expected"), *(len(left) for left, _ in rows))
    yield f"  {'expected':<{width}}  | actual"
    for left, right in rows:
        flag = " " if left == right or left.startswith("...") else "!"
        yield f"{flag} {left:<{width}}  | {right}".rstrip()
    yield from (f"  {line}" for line in mismatch.detail.splitlines())


def _shown(event: Event, unshown: Unshown) -> str:
    blank = dict(unshown).get(event.TYPE, ())
    fields = Expected.of(event).fields
    return event_text(Expected(event.TYPE, {k: v for k, v in fields.items() if k not in blank}))


def explanation(
    cause: Cause | None, mismatch: Mismatch, selection: Selection, choices_place: str
) -> Iterator[str]:
    """The evidence for a cause. Without any, only the rules that the spec went by."""
    if mismatch.fault is Fault.UNREPEATABLE:
        yield from paragraph(_UNREPEATABLE)
    if mismatch.fault is Fault.VIOLATION and selection.draft:
        yield from paragraph("The draft breaks a guarantee of its own. The engine is not at fault.")
    if mismatch.guarantee:
        yield from _broken(mismatch.guarantee)
    if cause and cause.choice:
        yield from _choice(cause.choice, mismatch, choices_place)
    if cause and cause.undecided:
        yield from paragraph(
            "A choice may explain it, but no case that was tried tells these values apart. "
            f"If one is your rule, put it under {printable(choices_place)}:"
        )
        yield from (f"    {each}" for each in cause.undecided)
    for breach in filter(None, (cause.breach, cause.also) if cause else ()):
        yield from _broken(breach.guarantee)
        yield from paragraph(printable(breach.detail), 4)
    if cause and cause.loss and cause.loss.kind is Kind.LACKED:
        lacked = [e for e in selection.rules.additions.edits if e.name in cause.loss.clauses]
        heading = "The engine answers as the rulebook would without this part of the draft:"
        yield from _edits(heading, lacked, selection)
        return
    if selection.draft and mismatch.fault is not Fault.VIOLATION:
        yield from _of_the_draft(mismatch, selection)
    if cause and cause.loss:
        others = f"{cause.confirmed_on:,} other case{'s' * (cause.confirmed_on != 1)}"
        yield from paragraph(f"The engine acts as if {cause.loss}, here and in {others}.")
    yield from _rejections(mismatch)
    if mismatch.fault is Fault.VIOLATION:
        yield from _rules("These clauses made the move:", mismatch.clauses, selection)
    elif mismatch.fault is Fault.DIVERGENCE and not (cause and cause.breach):
        heading = "No cause was found. " * (cause is None) + "The rules behind the expected events:"
        yield from _rules(heading, _behind_expected(mismatch), selection)


def _broken(guarantee: str) -> list[str]:
    statement = next(each.statement for each in coverage({}) if each.guarantee == guarantee)
    return paragraph(f"It breaks the guarantee {guarantee}: {statement}")


def _choice(choice: Change, mismatch: Mismatch, place: str) -> Iterator[str]:
    said = "A choice explains it. If that is your rule, add this"
    if (own := getattr(mismatch.start, choice.name)) is not None:
        said = (
            f"`start` sets {choice.name}={own}, but the engine acts as if it were another. "
            "If that is your rule, put this"
        )
    yield from paragraph(f"{said} under {printable(place)}:")
    yield f"    {choice}"


def _behind_expected(mismatch: Mismatch) -> list[str]:
    """Those of the event that the engine got wrong, or else of the last command that has any."""
    difference = first_difference(mismatch.expected, mismatch.actual)
    if difference and difference.expected and difference.expected.rules:
        return list(difference.expected.rules)
    cited = ([label for e in events for label in e.rules] for events in reversed(mismatch.answers))
    return next(filter(None, cited), [])


def _of_the_draft(mismatch: Mismatch, selection: Selection) -> Iterator[str]:
    """An engine that does not know a draft at all refuses its name, or its instructions."""
    last, own = mismatch.commands[-1], selection.rules.additions
    if mismatch.fault in (Fault.REFUSAL, Fault.CRASH):
        if isinstance(last, Start) and selection.rules.parameters.base:
            yield from paragraph(f"`{last.rulebook}` is the name that the draft gives its venue.")
        for name in (each for each in own.instructions if each in last.stated()):
            yield from paragraph(f"`{name}` is the draft's own instruction.")
            readers = [each for each in own.edits if each.new and _reads(each.new, name)]
            yield from _edits("These clauses read it:", readers, selection)
    behind = edits_behind(selection, [*zip(mismatch.commands, mismatch.answers, strict=True)])
    yield from _edits("The expected events turn on this part of the draft:", behind, selection)


def _reads(clause: object, field: str) -> bool:
    return field in as_written(clause).__code__.co_names


def _edits(heading: str, edits: Sequence[Edit], selection: Selection) -> Iterator[str]:
    yield from paragraph(heading) if edits else ()
    for edit in edits:
        label = CLAUSES[edit.name].label(selection.version)
        yield from _stated(label, selection, "" if edit.new else "It removes ")


def _stated(label: str, selection: Selection, lead: str = "") -> Iterator[str]:
    clause = clause_labelled(label)
    yield f"    {lead}{printable(cite(label, selection.version))}"
    yield from paragraph(printable(clause.statement), 8)
    if clause.assumes and (clause.is_drafted or clause.source(selection.version)):
        yield from paragraph(printable(f"Assumed: {clause.assumes}"), 8)


def _rules(heading: str, labels: Sequence[str], selection: Selection) -> Iterator[str]:
    shown = list(dict.fromkeys(labels))
    yield from paragraph(heading) if shown else ()
    for label in shown[:_RULES_SHOWN]:
        yield from _stated(label, selection)
    yield from (f"    {cite(label, selection.version)}" for label in shown[_RULES_SHOWN:])


def _rejections(mismatch: Mismatch) -> Iterator[str]:
    """Under `--compare trades` nothing else would show them."""
    if mismatch.fault is not Fault.BREACH:
        rows = zip(mismatch.commands, mismatch.answers, strict=True)
        refused = [(c, e) for c, events in rows for e in events if isinstance(e, Rejected)]
        for command, event in refused[-3:]:
            yield f"  The spec rejected `{command_text(command)}` as {event.reason}."


def messages(mismatch: Mismatch) -> Iterator[str]:
    if mismatch.messages:
        is_cut = len(mismatch.messages) > _MESSAGES_SHOWN
        yield f"  The {'last ' * is_cut}messages:"
        yield from (f"    {printable(line)}" for line in mismatch.messages[-_MESSAGES_SHOWN:])
