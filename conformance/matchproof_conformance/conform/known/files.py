"""The folder of known findings, and what the engine does today with each file in it."""

from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from matchproof_conformance.conform.known.baseline import Baseline, read_baseline
from matchproof_conformance.core.findings.confirm import by_the_spec
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.findings.saved import compare_marked, fault_in, marked, saved_in
from matchproof_conformance.core.fitting import DoesNotFit, fitted
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.scripts import script_of
from matchproof_conformance.engines.connection import Connection, Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.scenario import Scenario
from matchproof_conformance.settings.search import Settings
from matchproof_messages import Command, InputError
from matchproof_spec.rulebook.selection import Selection


class Known(NamedTuple):
    """What the folder holds."""

    findings: tuple[Scenario, ...] = ()
    baseline: Baseline | None = None


def read_known(folder: Path | None) -> Known:
    if folder is None:
        return Known()
    if not folder.is_dir():
        raise InputError(
            f"{folder}: `known` is a folder of findings, and this is none. "
            "`matchproof conform --accept` makes it."
        )
    return Known(tuple(saved_in(folder)), read_baseline(folder))


class Standing(StrEnum):
    ACCEPTED = "known"
    MENDED = "mended"
    CHANGED = "changed"  # it fails in another way, which is not accepted
    NOT_TRIED = "not tried"


class Replayed(NamedTuple):
    file: str
    standing: Standing
    detail: str = ""  # the finding's title, or why it was not tried
    finding: Finding | None = None  # if it fails


def fitted_finding(settings: Settings, saved: Scenario) -> tuple[Selection, list[Command]]:
    """As `fitted`. A run that compares less than the finding did may not see its fault."""
    is_finding = marked("finding", saved.comment) is not None
    needed = compare_marked(saved.comment) or (Compare.EVENTS if is_finding else settings.compare)
    if settings.compare not in (needed, Compare.EVENTS):
        raise DoesNotFit(f"it needs --compare {needed}")
    return fitted(settings, saved.commands)


def replay(settings: Settings, engine: Connection, saved: Scenario) -> Replayed:
    """Under today's choices, so a difference that has since been declared counts as mended."""
    try:
        selection, commands = fitted_finding(settings, saved)
    except DoesNotFit as reason:
        return Replayed(saved.file, Standing.NOT_TRIED, str(reason))
    judge, fault = Judge(settings, selection, engine), fault_in(saved.comment)
    ends = fault is Fault.BAD_EXIT
    found = judge.run(script_of(judge.model(), commands), ahead=False, to_the_end=ends)
    if (found := found and by_the_spec(judge, found)) is None:
        return Replayed(saved.file, Standing.MENDED)
    finding = Finding.of(judge, found)
    is_comparable = (compare_marked(saved.comment) or Compare.EVENTS) is settings.compare
    if fault and is_comparable and (found.fault, len(found.commands)) != (fault, len(commands)):
        return Replayed(saved.file, Standing.CHANGED, finding.title, finding)
    return Replayed(saved.file, Standing.ACCEPTED, finding.title, finding)
