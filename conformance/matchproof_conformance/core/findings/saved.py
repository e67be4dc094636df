"""Findings as files hold them. What one records beside its commands is a comment to any reader."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.scenario import Scenario, read_scenarios


def mark(name: str, value: str) -> str:
    """A line to stand among the comments above `start`."""
    return f"#! {name} {value}\n"


def marked(name: str, comment: str) -> str | None:
    found = re.search(rf"^![ \t]*{name}[ \t]+(.*\S)", comment, re.MULTILINE | re.IGNORECASE)
    return found[1] if found else None


def compare_marked(comment: str) -> Compare | None:
    """How the finding was compared, if that was not event for event."""
    value = (marked("compare", comment) or "").lower()
    return Compare(value) if value in list(Compare) else None


def fault_in(comment: str) -> Fault | None:
    """The kind of fault, which a finding's heading ends with."""
    found = re.search(rf"\(({'|'.join(Fault)}) on .*\)$", comment, re.MULTILINE)
    return Fault(found[1]) if found else None


def scenario_files(folder: Path) -> list[Path]:
    return sorted(each for each in folder.rglob("[!.]*") if each.suffix.lower() == ".scenario")


def saved_in(folder: Path) -> list[Scenario]:
    """Nothing, if there is no such folder."""
    return [each for file in scenario_files(folder) for each in whole(read_scenarios(file))]


def whole(scenarios: Iterable[Scenario]) -> Iterator[Scenario]:
    """A finding that needs an earlier case holds several, and only the first has a comment."""
    held: Scenario | None = None
    for scenario in scenarios:
        if held and not scenario.comment and "At the last command:" in held.comment:
            held = held._replace(steps=held.steps + scenario.steps)
            continue
        yield from [held] if held else []
        held = scenario
    yield from [held] if held else []
