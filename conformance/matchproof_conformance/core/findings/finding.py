"""A finding: a shrunk mismatch with its cause, as a scenario that replays it and as text."""

import shlex
from collections.abc import Iterable, Sequence
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from matchproof_conformance.core.cause import Cause
from matchproof_conformance.core.findings import wording
from matchproof_conformance.core.findings.saved import mark
from matchproof_conformance.core.findings.signature import Signature
from matchproof_conformance.core.findings.symptom import symptom_of
from matchproof_conformance.core.findings.traits import circumstances
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.output import file_name, write_text
from matchproof_conformance.formats.scenario import recorded, scenario_text
from matchproof_conformance.formats.words import command_text
from matchproof_conformance.settings.options import replay_options
from matchproof_conformance.settings.search import CHOICES_PLACE, Settings
from matchproof_messages.parameters import Parameters, version_named
from matchproof_spec.rulebook.selection import Selection

_COMMANDS_SHOWN = 40


class Finding(NamedTuple):
    mismatch: Mismatch
    selection: Selection
    compare: Compare = Compare.EVENTS
    cause: Cause | None = None
    unshown: wording.Unshown = ()
    caveat: str = ""  # what could not be done to confirm or shrink it
    choices_place: str = CHOICES_PLACE
    supersedes: Path | None = None  # the file that held it while it was shrunk

    @classmethod
    def of(
        cls, judge: Judge, mismatch: Mismatch, cause: Cause | None = None, caveat: str = ""
    ) -> "Finding":
        unshown = tuple((kind, blank) for kind, blank in judge.engine.unshown.items() if blank)
        place = judge.settings.choices_place
        return cls(mismatch, judge.selection, judge.settings.compare, cause, unshown, caveat, place)

    @property
    def signature(self) -> Signature:
        return Signature.of_shrunk(self.mismatch, self.cause)._replace(is_reported=True)

    @property
    def version(self) -> Parameters:
        return version_named(self.mismatch.start.rulebook)

    @property
    def length(self) -> int:
        """In commands, after the first `start`."""
        return len(self.mismatch.commands) - 1

    @property
    def title(self) -> str:
        """What went wrong, and what it needs: `Missed a trade after a replace, with FOK`."""
        symptom, traits = symptom_of(self.mismatch), self.signature.traits
        is_shrunk = self.mismatch.fault is not Fault.UNREPEATABLE
        context = circumstances(symptom, traits, self.mismatch) if is_shrunk else ""
        return symptom[0].upper() + symptom[1:] + context

    @property
    def heading(self) -> str:
        draft = self.selection.draft
        return (
            f"{self.title} ({self.mismatch.fault} on {draft.path if draft else self.version.name})"
        )

    def text(self) -> str:
        commands = [f"  {command_text(command)}" for command in self.mismatch.commands]
        if len(commands) > _COMMANDS_SHOWN:
            left_out = len(commands) - 2 * (kept := _COMMANDS_SHOWN // 4)
            commands[kept:-kept] = [f"  ... {left_out:,} more"]
        return "\n".join([self.heading, "", *commands, "", *self._details()])

    def _details(self) -> list[str]:
        parts = (
            wording.outcome(self.mismatch, self.unshown),
            wording.paragraph(self.caveat),
            wording.explanation(self.cause, self.mismatch, self.selection, self.choices_place),
            wording.messages(self.mismatch),
        )
        return "\n\n".join(filter(None, map("\n".join, parts))).split("\n")

    def scenario(self) -> str:
        """The commands with the right answers, as a file holds them."""
        comment = "\n".join([self.heading, "At the last command:", *self._details()])
        rows = zip(self.mismatch.commands, self.mismatch.answers, strict=True)
        marks = [mark("finding", symptom_of(self.mismatch))]
        if self.compare is not Compare.EVENTS:
            marks.append(mark("compare", self.compare))
        return "".join(marks) + scenario_text(recorded(rows, comment))

    def path_in(self, folder: Path) -> Path:
        """Named after its commands, so that it can overwrite nothing but itself."""
        lines = [self.compare, self.title, *map(command_text, self.mismatch.commands)]
        digest = sha256("\n".join(lines).encode(errors="replace")).hexdigest()[:8]
        words = self.title.lower().replace("'", "").split(", with")[0][:60]
        return folder / f"{file_name(f'{self.version.name}-{words}-{digest}')}.scenario"

    def replay(self, folder: Path, settings: Settings | None = None) -> str:
        """The command that sends it to the engine of this search, and does not skip it."""
        is_named = self.selection.draft or (settings and settings.overrules_rulebook)
        rulebook = ["--rulebook", self.selection.name] if is_named else []
        options = replay_options(settings) if settings else []
        return shlex.join(["matchproof", "run", str(self.path_in(folder)), *rulebook, *options])

    def save_in(self, folder: Path) -> Path:
        """The file that was announced before it goes only once this one is written."""
        write_text(path := self.path_in(folder), self.scenario())
        if self.supersedes is not None and self.supersedes != path:
            self.supersedes.unlink(missing_ok=True)
        return path


def publish(
    findings: Sequence[Finding], folder: Path, settings: Settings | None = None
) -> list[str]:
    """Print each finding and write its scenario."""
    texts = [f"{each.text()}\n\n  Replay: {each.replay(folder, settings)}" for each in findings]
    try:
        for finding in findings:
            finding.save_in(folder)
    finally:  # a full disk must not hide what was found
        for text in texts:
            print(f"{text}\n", flush=True)
    return texts


def distinct(findings: Iterable[Finding]) -> list[Finding]:
    """The shortest for each fault, shortest first."""
    kept: list[Finding] = []
    for finding in sorted(findings, key=lambda each: each.length):
        if not finding.signature.repeats(each.signature for each in kept):
            kept.append(finding)
    return kept
