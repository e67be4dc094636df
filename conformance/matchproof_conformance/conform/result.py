"""What a search came to, and all that a pass would need that it lacks."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from matchproof_conformance.conform.coverage import Counts
from matchproof_conformance.conform.known.files import Known, Replayed
from matchproof_conformance.conform.known.suite import Course
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.verdict import Status, Verdict, decide
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import counted
from matchproof_conformance.generate import features as names
from matchproof_conformance.generate.features import EVERYTHING, GROUPS, PLAIN, Features
from matchproof_conformance.generate.usable import usable
from matchproof_conformance.settings.search import Settings
from matchproof_impl.engine import Engine

# With less than this a pass would mean nothing.
FEWEST_COMMANDS, _FEWEST_TRADES = 200, 10
_DUE_FOR_ONE_MADE = 10  # an engine with rules of its own may trade less than ours, but not so
_MOST_LISTED = 12
_BEST_KNOWN = (
    *("cancel", "replace", "ioc", "fok", "market", "post_only", "hidden", "show", "min_qty"),
    *("stp", "unknown_orders", "invalid", "quote", "symbols", "security"),
)
_GROUPED = ("replace", "stp", "stp_level", "route", "super_aggressive", "security")


class Result(NamedTuple):
    verdict: Verdict
    engine: str | None  # as `--engine` has it; None for a class
    compare: Compare
    seed: int
    seconds: float
    by_rulebook: Mapping[str, int]  # the commands that were compared, by version
    trades: int  # that the engine made
    scenarios: int  # that were sent before the search
    features: Mapping[str, int]  # how many commands used each
    large_cases: tuple[int, ...]  # their lengths
    guarantees: Mapping[str, int]  # how often each was put to the test, if they were the judge
    coverage: Mapping[str, Counts]  # of each outcome of each clause, if the spec judged
    findings: tuple[Finding, ...]
    known: tuple[Replayed, ...]
    baseline: Mapping[Course, int]  # its cases, by what has become of them
    cut_short: int  # commands in those, which come after an accepted failure
    stale: tuple[str, ...]  # files of earlier findings, on which the engine is now right
    not_tested: tuple[str, ...]  # each a phrase
    notes: tuple[str, ...]
    stopped: str  # why it ended before its budget was spent, if it did
    interrupted: bool

    @property
    def commands(self) -> int:
        return sum(self.by_rulebook.values())

    @property
    def passed(self) -> bool:
        return self.verdict.status is Status.PASS

    def with_findings(self, more: Iterable[Finding]) -> "Result":
        """Those of another search of the same engine."""
        seen = [each.signature for each in self.findings]
        findings = (*self.findings, *(each for each in more if not each.signature.repeats(seen)))
        verdict = decide(failures=len(findings), judged=self.trades) if findings else self.verdict
        return self._replace(findings=findings, verdict=verdict)


def result_of(settings: Settings, tally: Tally, known: Known) -> Result:
    gaps = list(_gaps(settings, tally, known))
    is_sure = all(
        f.mismatch.fault not in (Fault.BAD_EXIT, Fault.UNREPEATABLE) for f in tally.findings
    )
    return Result(
        decide(failures=len(tally.findings), judged=tally.trades, gaps=gaps),
        settings.engine if isinstance(settings.engine, str) else None,
        settings.compare,
        settings.seed,
        tally.seconds,
        {each.version: tally.commands[each.version] for each in settings.selections},
        tally.trades,
        tally.written,
        {name: n for name, n in sorted(tally.used.items()) if name in settings.scope.features},
        tuple(tally.deep),
        dict(tally.guarantees),
        tally.coverage,
        tuple(tally.findings),
        tuple(tally.known),
        {each: tally.suite[each.name] for each in Course if tally.suite[each.name]},
        tally.cut_short,
        tuple(sorted(tally.passed_files)) if is_sure else (),
        tuple(_not_tested(settings, tally, known)),
        (*sorted(tally.notes), *_advice(settings, tally, known)),
        tally.stopped,
        tally.interrupted,
    )


def _gaps(settings: Settings, tally: Tally, known: Known) -> Iterator[str]:
    total, more = tally.commands.total(), "allow more --seconds or --commands"
    if tally.interrupted or tally.stopped:
        yield tally.stopped or "the search was interrupted"
    elif tally.trades * _DUE_FOR_ONE_MADE < tally.trades_due:
        made, due = counted(tally.trades, "trade"), f"{tally.trades_due:,}"
        yield f"the engine made {made} where the rulebook has {due}, so too little was tested"
    elif total < FEWEST_COMMANDS or tally.trades < _FEWEST_TRADES:
        compared = f"{counted(total, 'command')} and {counted(tally.trades, 'trade')}"
        yield f"only {compared} were compared, which is too few to pass: {more}"
    else:
        if idle := [
            each.version for each in settings.selections if not tally.commands[each.version]
        ]:
            yield f"nothing was compared on {', '.join(idle)}: {more}"
        for why, untested in _named_but_untested(settings, tally, more).items():
            yield f"{_listed(frozenset(untested))} could not be tested: {why}"
        for draft in (each.draft for each in settings.selections if each.draft):
            if draft.path not in tally.drafts_at_work:
                yield f"{draft.path} changed no expected answer: name its features, or {more}"
    if known.baseline and (misfit := known.baseline.misfit(settings)):
        yield f"{misfit}: record another with --accept"
    elif known.baseline and 2 * tally.suite[Course.NOT_TRIED.name] > tally.suite.total():
        heading = known.baseline.heading
        if heading.plain_orders or not settings.scope.features.isdisjoint(heading.features):
            yield "most of the baseline does not fit today's settings: record another with --accept"


def _named_but_untested(settings: Settings, tally: Tally, more: str) -> dict[str, list[str]]:
    """A name for several features asks for those that the rulebook and the connection can use."""
    can_use = frozenset[str]().union(*(usable(s, settings.scope) for s in settings.selections))
    cannot_take, stranded = settings.subject().cannot_take, names.stranded(settings.scope.features)
    reasons: dict[str, list[str]] = {}
    for word in settings.named:
        meant = frozenset(names.meaning_of(word)) - PLAIN - {"book"}
        for name in sorted((meant & can_use or meant) - tally.used.keys()):
            why = "the rulebook and the settings leave no use for it"
            if name in can_use:
                why = f"no command that the engine took had it: {more}"
            elif name in stranded:
                why = f"also name {' or '.join(stranded[name])}"
            reasons.setdefault(cannot_take.get(name, why), []).append(name)
    return reasons


def _advice(settings: Settings, tally: Tally, known: Known) -> Iterator[str]:
    if settings.engine is Engine and not settings.is_outside:
        yield "No engine was named, so this tested matchproof's own."
    if known.findings and known.baseline is None:
        yield (
            f"{settings.known} holds findings but no baseline, so any other mismatch fails. To "
            "accept all that fails now, run conform with --accept."
        )
    if tally.suite[Course.NOW_PASSES.name] or tally.suite[Course.FAILS_LATER.name]:
        yield "That is progress. To hold the engine to it, run conform with --accept again."


def _not_tested(settings: Settings, tally: Tally, known: Known) -> Iterator[str]:
    named = settings.generated.features - PLAIN - {"book"}
    if settings.compare is Compare.TRADES:
        yield "any event but a trade"
    yield from sorted(tally.cannot_show)
    if not tally.trades:
        yield "any trade"
    if not tally.deep:
        yield "deep books"
    if tally.written_late:
        yield f"{counted(tally.written_late, 'scenario')} that the run did not get to"
    if known.baseline and tally.suite:
        heading = known.baseline.heading
        if heading.plain_orders:
            yield "anything outside the baseline, since a known finding needs only plain orders"
        elif needed := named.intersection(heading.features):
            yield f"outside the baseline, what the known findings need ({_listed(needed)})"
        if heading.exits_badly:
            yield "how the engine exits, which is a known finding"
    can_use = frozenset[str]().union(*(usable(s, settings.scope) for s in settings.selections))
    if unused := (named & can_use) - tally.used.keys():
        yield f"what never came up ({_listed(unused)})"
    for each in tally.signatures:
        if each.fault is Fault.HANG and (together := each.features & named):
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
