"""The parts of a finding's text, each as indented lines."""

import textwrap
from collections.abc import Iterator
from itertools import zip_longest
from typing import TypeAlias

from matchproof_conformance.core.cause.experiments import Experiment, Kind
from matchproof_conformance.core.cause.identity import Cause
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.citations import cite
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.expectations import Expected
from matchproof_conformance.formats.words import command_text, event_text
from matchproof_invariants.outside import coverage
from matchproof_messages import Event, Rejected
from matchproof_spec.rulebook.clauses import CLAUSES, Basis
from matchproof_spec.rulebook.selection import Selection

# For each type of event, the fields that the engine's connection cannot show.
Unshown: TypeAlias = tuple[tuple[str, tuple[str, ...]], ...]

_WIDTH = 100
_EVENTS_SHOWN, _EVENTS_BEFORE, _MESSAGES_SHOWN = 20, 5, 30
_AS_IF = {
    Kind.IGNORED: "it ignores `{name}`",
    Kind.LEFT_OUT: "a `{name}` changes nothing",
    Kind.LOST: "a replace drops the order's `{name}`",
    Kind.MISTAKEN: "it takes every `{name}` as `{value}`",
    Kind.OWN_SHARES: "it forgets self-trade prevention when it asks whether a FOK order can fill",
}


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
    is_answered = mismatch.fault is Fault.DIVERGENCE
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


def explanation(cause: Cause, mismatch: Mismatch, selection: Selection) -> Iterator[str]:
    for each in coverage({}):
        if each.guarantee == mismatch.guarantee:
            yield from paragraph(f"It breaks a guarantee of any venue: {each.statement}")
    plain = [each for each in cause.exact if each.kind is not Kind.CLAUSE]
    for experiment in plain[:1]:
        yield from _as_if(experiment, mismatch)
    yield from _rejections(mismatch)
    version = selection.version
    if cause.clauses and mismatch.fault is Fault.DIVERGENCE:
        yield from paragraph(_standing(cause.clauses[0], selection))
    for place, clause in enumerate(CLAUSES[name] for name in cause.clauses):
        yield f"    {'or ' * bool(place)}{cite(clause.label(version), version)}"
        if not place:
            yield from paragraph(clause.statement, 8)
            if clause.assumes and clause.source(version):
                yield from paragraph(f"Assumed: {clause.assumes}", 8)


def _as_if(experiment: Experiment, mismatch: Mismatch) -> Iterator[str]:
    if experiment.kind is not Kind.CHOICE:
        guess = _AS_IF[experiment.kind].format(**experiment._asdict())
        yield from paragraph(f"The engine acts as if {guess}.")
    elif getattr(mismatch.start, experiment.name) is not None:
        own = getattr(mismatch.start, experiment.name)
        yield from paragraph(
            f"`start` sets {experiment.name}={own}, but the engine acts as if it were another. "
            "If that is your rule, put this under [choices] in matchproof.toml:"
        )
        yield f'    {experiment.name} = "{experiment.value}"'
    else:
        yield from paragraph(
            "A choice explains it. If that is your rule, add this under [choices] in "
            "matchproof.toml:"
        )
        yield f'    {experiment.name} = "{experiment.value}"'


def _rejections(mismatch: Mismatch) -> Iterator[str]:
    """Under `--compare trades` nothing else would show them."""
    if mismatch.fault is not Fault.BREACH:
        rows = zip(mismatch.commands, mismatch.answers, strict=True)
        refused = [(c, e) for c, events in rows for e in events if isinstance(e, Rejected)]
        for command, event in refused[-3:]:
            yield f"  The spec rejected `{command_text(command)}` as {event.reason}."


def _standing(name: str, selection: Selection) -> str:
    basis = CLAUSES[name].basis(selection.version)
    if basis is not Basis.ASSUMED:
        kind, _, assumptions = str(basis).partition(",")
        unless = ", unless it turns on the part that we assume" if assumptions else ""
        return f"It breaks a {kind} rule{unless}:"
    if selection.draft is not None or selection.version == "price-time":
        return "It breaks the rulebook that you declared, for which there is no filing:"
    return "It only differs from an assumption of ours, so check this against your own rulebook:"


def messages(mismatch: Mismatch) -> Iterator[str]:
    if mismatch.messages:
        is_cut = len(mismatch.messages) > _MESSAGES_SHOWN
        yield f"  The {'last ' * is_cut}messages:"
        yield from (f"    {printable(line)}" for line in mismatch.messages[-_MESSAGES_SHOWN:])
