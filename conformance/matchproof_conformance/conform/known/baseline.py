"""The baseline: a fixed suite of cases, with each case's first wrong reply when it was accepted.

It is JSON lines under gzip. The first line is the heading, and each other is one case.
"""

import gzip
from pathlib import Path
from typing import NamedTuple

import msgspec

from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats import jsonl
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.output import atomic_output
from matchproof_conformance.formats.text import located, open_text
from matchproof_conformance.settings.search import Settings
from matchproof_messages import Command, Event, InputError, Start

FILE_NAME = "baseline.jsonl.gz"


class Wrong(NamedTuple):
    """A case's first wrong reply."""

    place: int  # of its command, where `start` is 0
    fault: Fault
    events: list[Event]  # as far as they are compared

    @classmethod
    def of(cls, mismatch: Mismatch | None) -> "Wrong | None":
        return mismatch and cls(len(mismatch.commands) - 1, mismatch.fault, mismatch.actual)


class Case(NamedTuple):
    commands: list[Command]  # all that is sent, each `book` too
    wrong: Wrong | None


class Heading(msgspec.Struct, frozen=True, kw_only=True):
    matchproof_baseline: int = 1  # the format's version
    rulebooks: tuple[str, ...]  # their versions
    compare: Compare
    cases: int = 0
    exits_badly: bool = False
    # What the known findings need, and so what fresh seeds must do without.
    features: tuple[str, ...] = ()
    large_cases: bool = False
    plain_orders: bool = False

    @classmethod
    def under(cls, settings: Settings) -> "Heading":
        versions = tuple(dict.fromkeys(each.version for each in settings.selections))
        return cls(rulebooks=versions, compare=settings.compare)

    def narrowed(self, settings: Settings) -> Settings:
        return settings._replace(
            scope=settings.scope.without(*self.features),
            has_large_cases=settings.has_large_cases and not self.large_cases,
        )


class Baseline(NamedTuple):
    heading: Heading
    cases: list[Case]

    def misfit(self, settings: Settings) -> str:
        """Why it says nothing of a run with these settings, if so."""
        own, asked = self.heading, Heading.under(settings)
        if own.compare is asked.compare and not set(own.rulebooks).isdisjoint(asked.rulebooks):
            return ""
        return f"the baseline compares {own.compare} on {', '.join(own.rulebooks)}"

    def write(self, folder: Path) -> Path:
        heading = msgspec.structs.replace(self.heading, cases=len(self.cases))
        lines = msgspec.json.Encoder().encode_lines([heading, *map(_row, self.cases)])
        with atomic_output(path := folder / FILE_NAME) as stream:
            stream.buffer.write(gzip.compress(lines, mtime=0))
        return path


class _Wrong(msgspec.Struct):
    place: int
    fault: Fault
    reply: msgspec.Raw


class _Case(msgspec.Struct):
    wrong: _Wrong | None
    commands: list[msgspec.Raw]


def _row(case: Case) -> _Case:
    commands = [msgspec.Raw(jsonl.encode_command(each)) for each in case.commands]
    if case.wrong is None:
        return _Case(None, commands)
    place, fault, events = case.wrong
    return _Case(_Wrong(place, fault, msgspec.Raw(jsonl.encode_reply(events))), commands)


def read_baseline(folder: Path) -> Baseline | None:
    if not (path := folder / FILE_NAME).exists():
        return None
    heading, cases = None, list[Case]()
    with open_text(path) as file:
        for number, line in file.lines():
            try:
                if heading is None:
                    heading = msgspec.json.decode(line, type=Heading)
                    if heading.matchproof_baseline != 1:
                        raise InputError("a later release of matchproof wrote it")
                elif line.strip():
                    cases.append(_case(msgspec.json.decode(line, type=_Case)))
            except (msgspec.DecodeError, InputError) as error:
                raise located(file.name, number, f"this is no baseline: {error}") from None
    if heading is None or heading.cases != len(cases):
        raise InputError(f"{path}: the baseline is not whole: restore it, or run conform --accept")
    return Baseline(heading, cases)


def _case(row: _Case) -> Case:
    commands, wrong = [jsonl.decode_command(bytes(each)) for each in row.commands], row.wrong
    if not commands or type(commands[0]) is not Start:
        raise InputError("a case must begin with start")
    if wrong is None:
        return Case(commands, None)
    return Case(commands, Wrong(wrong.place, wrong.fault, jsonl.decode_reply(bytes(wrong.reply))))
