"""What `run` prints. Verdicts are comments, or go to standard error beside a log."""

import sys
from contextlib import suppress
from enum import Enum, auto

from matchproof.cli.options import warn_of_dates
from matchproof_conformance.engines.connection import Connection
from matchproof_conformance.engines.showing import shown_text
from matchproof_conformance.explain.text import Explainer
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.jsonl import encode_row
from matchproof_conformance.formats.words import command_text
from matchproof_messages import Command, Event, InputError, Start
from matchproof_spec.rulebook.selection import Selection


class Output(Enum):
    SCENARIO = auto()
    EXPLAINED = auto()
    LOG = auto()


class Printer:
    def __init__(self, output: Output) -> None:
        self.engine: Connection | None = None  # if it is the user's
        self._output = output
        self._names: set[str] = set()

    def begin(self, start: Start, selection: Selection, compare: Compare) -> None:
        if self._names and self._output is not Output.LOG:
            print()
        self._explainer = Explainer(compare, rulebook_for=selection.rulebook_for)
        if start.rulebook not in self._names:
            self._names.add(start.rulebook)
            with suppress(InputError):  # an outside engine may have rulebooks of its own
                warn_of_dates(Selection(start))
                if selection.draft is not None and not selection.draft.is_named_by(start):
                    verb = "is the venue" if selection.draft.is_a_venue else "amends"
                    amends = f"{selection.draft.path} {verb} {selection.version}"
                    self.say(
                        printable(f"{amends}, so it is not used under `start {start.rulebook}`")
                    )

    def show(self, command: Command, events: list[Event]) -> None:
        if self._output is Output.SCENARIO:
            lines = [f"> {shown_text(event, self.engine)}" for event in events]
            lines.insert(0, command_text(command))
        elif self._output is Output.LOG:
            lines = [encode_row(command, events)]
        else:
            lines = [*self._explainer.lines(command, events)]
        sys.stdout.write("".join([f"{line}\n" for line in lines]))

    def say(self, line: str) -> None:
        if self._output is Output.LOG:
            print(line, file=sys.stderr)
        else:
            print(f"# {line}")
