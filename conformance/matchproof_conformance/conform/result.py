"""A search's verdict as a plain record, and the few lines that say what it rests on."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from matchproof_conformance.conform.known import Known, Standing
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.finding import Finding
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.display import printable
from matchproof_conformance.generate.features import EVERYTHING, GROUPS, PLAIN, Features
from matchproof_conformance.settings.search import Settings
from matchproof_invariants.outside import coverage_lines

# With less than this a pass would mean nothing.
_FEWEST_COMMANDS, _FEWEST_TRADES = 200, 10
_WIDTH = 100
_MOST_LISTED = 12
_BEST_KNOWN = (
    *("cancel", "replace", "ioc", "fok", "market", "post_only", "hidden", "show", "min_qty"),
    *("stp", "unknown_orders", "invalid", "quote", "symbols", "security"),
)
_GROUPED = ("replace", "stp", "stp_level", "route", "super_aggressive", "security")


class Result(NamedTuple):
    engine: str | None  # as `--engine` has it; None for an engine in this process
    compare: str  # events, trades or guarantees
    seed: int
    seconds: float
    commands: Mapping[str, int]  # that were compared, by rulebook version
    trades: int
    features: Mapping[str, int]  # how many commands used each
    large_cases: tuple[int, ...]  # their lengths
    guarantees: Mapping[str, int]  # how often each was put to the test, if they were the judge
    findings: tuple[Finding, ...]
    known: tuple[Known, ...]
    not_tested: tuple[str, ...]  # each a phrase
    notes: tuple[str, ...]
    stopped: str  # why it ended before its budget was spent, if it did
    interrupted: bool
    no_verdict: str  # why there is no pass, though nothing was found

    @property
    def total(self) -> int:
        return sum(self.commands.values())

    @property
    def passed(self) -> bool:
        return not (self.findings or self.interrupted or self.no_verdict)


def result_of(settings: Settings, tally: Tally, commands: int | None = None) -> Result:
    """`commands` is how many were asked for. The user who asks for few gets a verdict on few."""
    total, no_verdict = tally.commands.total(), ""
    is_cut_short = commands is None or total < commands
    if tally.stopped:
        no_verdict = tally.stopped
    elif is_cut_short and (total < _FEWEST_COMMANDS or tally.trades < _FEWEST_TRADES):
        no_verdict = (
            f"only {_counted(total, 'command')} and {_counted(tally.trades, 'trade')} were "
            "compared, which is too few to pass: allow more --seconds or --commands"
        )
    return Result(
        settings.engine if isinstance(settings.engine, str) else None,
        settings.compare,
        settings.seed,
        tally.seconds,
        {each.version: tally.commands[each.version] for each in settings.selections},
        tally.trades,
        {name: n for name, n in sorted(tally.used.items()) if name in settings.scope.features},
        tuple(tally.deep),
        dict(tally.guarantees),
        tuple(tally.findings),
        tuple(tally.known),
        tuple(_not_tested(settings, tally)),
        tuple(sorted(tally.notes)),
        tally.stopped,
        tally.interrupted,
        "" if tally.findings or tally.interrupted else no_verdict,
    )


def _not_tested(settings: Settings, tally: Tally) -> Iterator[str]:
    named = settings.generated.features - PLAIN
    if settings.compare == "trades":
        yield "any event but a trade"
    yield from sorted(tally.cannot_show)
    if not tally.trades:
        yield "any trade"
    if not tally.deep:
        yield "deep books"
    if idle := [each.version for each in settings.selections if not tally.commands[each.version]]:
        yield f"the rulebooks {', '.join(idle)}"
    if unused := named - tally.used.keys():
        yield f"what never came up ({_listed(unused)})"
    for form in tally.forms:
        if form.cause.fault is Fault.HANG and (together := form.features & named):
            yield f"{' with '.join(sorted(together))}, once it had hung the engine"
    if unnamed := EVERYTHING - PLAIN - settings.scope.features - {"book"}:
        yield f"the features left out ({_listed(unnamed)})"


def _listed(features: Features) -> str:
    names = set(features)
    for group in _GROUPED:
        if (members := set(GROUPS[group]) - PLAIN) <= names:
            names = names - members | {group}
    first = [name for name in _BEST_KNOWN if name in names]
    listed = [*first, *sorted(names.difference(first), key=str.lower)]
    more = len(listed) - _MOST_LISTED
    return ", ".join(listed[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def summary(result: Result) -> Iterator[str]:
    for known in result.known:
        yield _standing(known)
    for note in result.notes:
        yield from _wrapped(note)
    versions = [name for name, count in result.commands.items() if count]
    where = versions[0] if len(versions) == 1 else f"{len(versions)} rulebooks"
    compared = f"Compared {result.compare} on {where}: {_counted(result.total, 'command')}"
    compared += f", {_counted(result.trades, 'trade')}"
    if result.large_cases:
        compared += f", {_counted(len(result.large_cases), 'large case')}"
        compared += f" (up to {max(result.large_cases):,} commands)"
    yield from _wrapped(f"{compared}.")
    # A no-break space keeps each count with its name.
    counts = [f"{name}\xa0{count:,}" for name, count in result.features.items()]
    yield from _wrapped(f"Features: {', '.join(counts) or 'none but plain limit orders'}.")
    for line in coverage_lines(result.guarantees) if result.compare == "guarantees" else ():
        yield from _wrapped(line)
    if result.not_tested:
        yield from _wrapped(f"Not tested: {'; '.join(result.not_tested)}.")
    if result.stopped and result.findings:
        yield from _wrapped(f"Stopped early: {result.stopped}.")
    if not result.no_verdict:
        yield _last_line(result)


def _standing(known: Known) -> str:
    file = printable(known.file)
    return {
        Standing.ACCEPTED: f"Known: {file}: {known.detail}",
        Standing.MENDED: f"Mended: {file} now passes, so take it out of the known findings.",
        Standing.CHANGED: f"Changed: {file} now fails in another way: {known.detail}",
        Standing.NOT_TRIED: f"Not tried: {file}: {known.detail}.",
    }[known.standing]


def _last_line(result: Result) -> str:
    accepted = sum(each.standing is Standing.ACCEPTED for each in result.known)
    new = "new " * bool(accepted)
    verdict = _counted(len(result.findings), f"{new}finding")
    if not result.findings:
        verdict = f"No {new}{'breach' if result.compare == 'guarantees' else 'divergence'}"
    beside = f", beside {accepted} known" if accepted else ""
    ending = " Interrupted." if result.interrupted else ""
    spent = f"seed {result.seed}, {result.seconds:.1f} s"
    return f"{verdict} in {result.total:,} commands{beside} ({spent}).{ending}"


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def _wrapped(text: str) -> list[str]:
    lines = textwrap.wrap(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return [printable(line.replace("\xa0", " ")) for line in lines]
