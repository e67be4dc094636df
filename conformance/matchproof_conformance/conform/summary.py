"""The few lines that say what a search's verdict rests on."""

import textwrap
from collections.abc import Iterator

from matchproof_conformance.conform.known.files import Replayed, Standing
from matchproof_conformance.conform.known.suite import Course
from matchproof_conformance.conform.result import Result
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import counted, printable
from matchproof_invariants.outside import coverage_lines

_WIDTH = 100
_COURSES = {
    Course.PASSES: "pass",
    Course.FAILS_AS_ACCEPTED: "fail as accepted",
    Course.FAILS_LATER: "fail later than they did",
    Course.NOW_PASSES: "pass that failed",
    Course.WORSE: "are worse",
    Course.NOT_TRIED: "do not fit today's settings",
}


def summary(result: Result) -> Iterator[str]:
    yield from map(standing_text, result.known)
    for file in result.stale:
        yield f"Stale: {printable(file)} no longer fails. Keep it as a test, or delete it."
    yield from _wrapped(baseline_text(result))
    for note in result.notes:
        yield from _wrapped(note)
    versions = [name for name, count in result.by_rulebook.items() if count] or [
        *result.by_rulebook
    ]
    where = versions[0] if len(versions) == 1 else f"{len(versions)} rulebooks"
    amounts = [counted(result.commands, "command"), counted(result.trades, "trade")]
    if result.large_cases:
        large = counted(len(result.large_cases), "large case")
        amounts.append(f"{large} (up to {max(result.large_cases):,} commands)")
    after = f", after {counted(result.scenarios, 'scenario')}" * bool(result.scenarios)
    yield from _wrapped(f"Compared {result.compare} on {where}: {', '.join(amounts)}{after}.")
    # A no-break space keeps each count with its name.
    counts = [f"{name}\xa0{count:,}" for name, count in result.features.items()]
    yield from _wrapped(f"Features: {', '.join(counts) or 'none but plain limit orders'}.")
    for line in coverage_lines(result.guarantees) if result.compare is Compare.GUARANTEES else ():
        yield from _wrapped(line)
    if result.not_tested:
        yield from _wrapped(f"Not tested: {'; '.join(result.not_tested)}.")
    if result.stopped and result.findings:
        yield from _wrapped(f"Stopped early: {result.stopped}.")
    if result.interrupted or not result.verdict.why:
        yield _last_line(result)


def baseline_text(result: Result) -> str:
    if not result.baseline:
        return ""
    courses = ", ".join(f"{count:,} {_COURSES[each]}" for each, count in result.baseline.items())
    cut = sum(result.baseline.get(c, 0) for c in (Course.FAILS_AS_ACCEPTED, Course.FAILS_LATER))
    return (
        f"Baseline: of {counted(sum(result.baseline.values()), 'case')}, {courses}. "
        f"A known failure cut short {counted(cut, 'case')}, "
        f"by {counted(result.cut_short, 'command')} in all."
    )


def standing_text(known: Replayed) -> str:
    return printable(
        {
            Standing.ACCEPTED: f"Known: {known.file}: {known.detail}",
            Standing.MENDED: f"Mended: {known.file} now passes, so move it to your tests.",
            Standing.CHANGED: f"Changed: {known.file} now fails in another way: {known.detail}",
            Standing.NOT_TRIED: f"Not tried: {known.file}: {known.detail}.",
        }[known.standing]
    )


def _last_line(result: Result) -> str:
    accepted = sum(each.standing is Standing.ACCEPTED for each in result.known)
    new = "new " * bool(accepted or Course.FAILS_AS_ACCEPTED in result.baseline)
    found = counted(len(result.findings), f"{new}finding")
    if not result.findings:
        found = f"No {new}{'breach' if result.compare is Compare.GUARANTEES else 'divergence'}"
    beside = f", beside {accepted} known" if accepted else ""
    ending = " Interrupted." if result.interrupted else ""
    spent = f"seed {result.seed}, {result.seconds:.1f} s"
    return f"{found} in {result.commands:,} commands{beside} ({spent}).{ending}"


def _wrapped(text: str) -> list[str]:
    lines = textwrap.wrap(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return [printable(line.replace("\xa0", " ")) for line in lines]
