"""A finding: a shrunk mismatch with its cause, as a scenario that replays it and as text."""

import shlex
from collections.abc import Iterable, Sequence
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from matchproof_conformance.core import wording
from matchproof_conformance.core.cause.identity import Cause
from matchproof_conformance.core.cause.traits import circumstances
from matchproof_conformance.core.marks import mark
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.formats.output import file_name, write_text
from matchproof_conformance.formats.scenario import recorded, scenario_text
from matchproof_conformance.formats.words import command_text
from matchproof_messages.parameters import Parameters, version_named
from matchproof_spec.rulebook.selection import Selection

DEFAULT_FOLDER = Path("matchproof-findings")
_COMMANDS_SHOWN = 40


class Finding(NamedTuple):
    mismatch: Mismatch
    cause: Cause
    selection: Selection
    compare: str = "events"
    unshown: wording.Unshown = ()
    caveat: str = ""  # what could not be done to confirm or shrink it

    @classmethod
    def of(cls, mismatch: Mismatch) -> "Finding":
        """As it stands, with no experiment made."""
        return cls(mismatch, Cause.of_shrunk(mismatch), Selection(mismatch.start))

    @property
    def version(self) -> Parameters:
        return version_named(self.mismatch.start.rulebook)

    @property
    def length(self) -> int:
        """In commands, after the first `start`."""
        return len(self.mismatch.commands) - 1

    @property
    def subject(self) -> str:
        """The likeliest clause, or else the type of the last command."""
        return next(iter(self.cause.clauses), self.mismatch.commands[-1].TYPE)

    @property
    def title(self) -> str:
        """What went wrong: `Overfilled an order after a replace`."""
        symptom = self.cause.plain_words
        context = circumstances(symptom, self.cause.traits, self.mismatch)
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
            wording.explanation(self.cause, self.mismatch, self.selection),
            wording.messages(self.mismatch),
        )
        return "\n\n".join(filter(None, map("\n".join, parts))).split("\n")

    def scenario(self) -> str:
        """The commands with the right answers, as a file holds them."""
        comment = "\n".join([self.heading, "At the last command:", *self._details()])
        rows = zip(self.mismatch.commands, self.mismatch.answers, strict=True)
        marks = [mark("finding", self.cause.symptom)]
        if self.compare != "events":
            marks.append(mark("compare", self.compare))
        return "".join(marks) + scenario_text(recorded(rows, comment))

    def path_in(self, folder: Path) -> Path:
        """Named after its commands, so that it can overwrite nothing but itself."""
        lines = [self.compare, self.title, *map(command_text, self.mismatch.commands)]
        digest = sha256("\n".join(lines).encode(errors="replace")).hexdigest()[:8]
        words = self.title.lower().replace("'", "").split(", with")[0][:60]
        return folder / f"{file_name(f'{self.version.name}-{words}-{digest}')}.scenario"

    def replay(self, folder: Path, options: Sequence[str]) -> str:
        """`options` are those of `run` that reach the engine."""
        draft = ["--rulebook", self.selection.name] if self.selection.draft else []
        return shlex.join(["matchproof", "run", str(self.path_in(folder)), *draft, *options])

    def repeats(self, earlier: Cause) -> bool:
        return earlier.covers(self.cause) or self.cause.covers(earlier)


def publish(findings: Sequence[Finding], folder: Path, options: Sequence[str] = ()) -> list[str]:
    """Print each finding and write its scenario."""
    texts = [f"{each.text()}\n\n  Replay: {each.replay(folder, options)}" for each in findings]
    try:
        for finding in findings:
            write_text(finding.path_in(folder), finding.scenario())
    finally:  # a full disk must not hide what was found
        for text in texts:
            print(f"{text}\n", flush=True)
    return texts


def distinct(findings: Iterable[Finding]) -> list[Finding]:
    """The shortest for each cause, shortest first."""
    kept: list[Finding] = []
    for finding in sorted(findings, key=lambda each: each.length):
        if not any(finding.repeats(each.cause) for each in kept):
            kept.append(finding)
    return kept
