"""Likely faults as findings, saved beside the settings for `conform` to replay."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from matchproof_conformance.core.findings.examine import finding_of
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.findings.saved import mark
from matchproof_conformance.engines.connection import Connection, Fault
from matchproof_conformance.formats.output import write_text
from matchproof_conformance.init.profile import Profile
from matchproof_conformance.settings.search import Settings

_OURS = mark("by", "init")


def findings_of(profile: Profile, settings: Settings, engine: Connection) -> list[Finding]:
    """A hang is left as it came, since each try at a smaller case would cost a wait."""
    engine.compare = profile.compare
    return [
        Finding(mismatch, profile.selection, profile.compare)
        if mismatch.fault is Fault.HANG
        else finding_of(settings, engine, mismatch)
        for _, mismatch in profile.faults
    ]


def save(findings: Sequence[Finding], folder: Path) -> None:
    """Then remove those of an earlier `init`, and no other file."""
    for finding in findings:
        write_text(finding.path_in(folder), _OURS + finding.scenario())
    for path in {*folder.glob("*.scenario")} - {each.path_in(folder) for each in findings}:
        if path.read_bytes().startswith(_OURS.encode()):
            path.unlink()
    with suppress(OSError):
        folder.rmdir()  # only if it is empty
