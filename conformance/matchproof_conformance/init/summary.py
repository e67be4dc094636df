"""What `init` has learnt, as lines for a terminal."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence

import tomlkit

from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.mismatch import trades_in
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.generate.features import REPLACES
from matchproof_conformance.init.profile import LikelyFault, Profile

_WIDTH = 100
_FAULTS_IN_FULL = 5
_MAY_FOLLOW = (
    "A fault in plain orders may cause the others, and mislead the choices. Mend it, and run "
    "`matchproof init --force`."
)


def summary_lines(profile: Profile) -> Iterator[str]:
    compare = "trades only" if profile.compare is Compare.TRADES else "every event"
    features = ", ".join(word for word, _ in feature_words(profile.features))
    yield from _wrapped(f"Rulebook: {profile.selection.name}")
    yield from _wrapped(f"Compares: {compare}, since {profile.compare_evidence}")
    yield from _wrapped(f"Features: {features or 'plain limit orders alone'}")
    for pair, why in profile.never_together.items():
        yield from _wrapped(f"Never together: {' and '.join(pair)} ({why.partition(': ')[0]})")
    for key, (value, why) in profile.fix.items():
        yield from _wrapped(f"Under [fix]: {key} = {value}, since {why}")
    for note in profile.notes:
        yield from _wrapped(note)
    briefly = {name: why.partition(": ")[0] for name, why in profile.left_off.items()}
    if briefly:
        yield from ["", "Left off, and so not tested (the file gives the evidence):"]
        for names, why in by_reason(briefly):
            yield from _wrapped(f"{why}: {names}", 2)
    if profile.not_asked:
        yield from ["", "Not asked, and so not tested (--features claims one):"]
        for names, why in by_reason(profile.not_asked):
            yield from _wrapped(f"{names}: {why}", 2)


def fault_lines(
    profile: Profile, findings: Sequence[Finding], dotted: Callable[[str], str]
) -> Iterator[str]:
    """There is a finding for each likely fault. `dotted` spells a table as the settings do."""
    in_full = 1 if profile.has_plain_fault else _FAULTS_IN_FULL
    by_case: dict[object, tuple[LikelyFault, Finding]] = {}  # two questions may shrink to one case
    for fault, finding in zip(profile.faults, findings, strict=True):
        by_case.setdefault(finding.mismatch.commands, (fault, finding))
    for number, (fault, finding) in enumerate(by_case.values(), 1):
        yield from [""] * (number <= in_full + 1)
        yield from _wrapped(f"Likely fault {number}, in checking that {fault.question.checks}")
        if number <= in_full:
            yield from textwrap.indent(finding.text(), "  ").split("\n")
            yield ""
        yield from _design(profile, fault, f"[{dotted('choices')}]")
    if profile.has_plain_fault:
        yield from ["", *_wrapped(_MAY_FOLLOW)]


def _design(profile: Profile, fault: LikelyFault, choices: str) -> Iterator[str]:
    """The change to the settings under which `conform` would not ask this of the engine."""
    question, mismatch = fault
    about = question.about
    if question.setting:
        yield from [f"  If that is the design, add under {choices}:", f"    {question.setting}"]
    elif question.is_pair:
        pairs = [*profile.claims.never_together, *profile.never_together, question.names]
        line = tomlkit.dumps({"never_together": [list(each) for each in pairs]}).strip()
        yield from [f"  If that is the design, set above {choices}:", f"    {line}"]
    elif about and about not in (("order",), ("book",)):
        names = " and ".join(f'"{each}"' for each in about)
        yield f"  If it is not meant to have this, leave {names} out of `features`."
    elif about and profile.compare is Compare.EVENTS:
        is_in_trades = trades_in(mismatch.expected) != trades_in(mismatch.actual)
        if mismatch.fault in (Fault.GARBLED, Fault.MISREPORT) or (
            mismatch.fault is Fault.DIVERGENCE and not is_in_trades
        ):
            yield from ["  If it is meant to report only trades, set:", '    compare = "trades"']


def feature_words(features: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each feature with its evidence. One word stands for both kinds of replace."""
    if not features.keys() >= {*REPLACES}:
        return list(features.items())
    words = {"replace" if name in REPLACES else name: why for name, why in features.items()}
    return list(words.items())


def by_reason(reasons: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each reason, after the names that share it."""
    distinct = dict.fromkeys(reasons.values())
    return [(", ".join(name for name in reasons if reasons[name] == why), why) for why in distinct]


def _wrapped(text: str, indent: int = 0) -> list[str]:
    margin = " " * indent
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=margin,
        subsequent_indent=margin + "  ",
        break_on_hyphens=False,
    )
