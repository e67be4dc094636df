"""The register of readings: where a source is unclear or silent, and what we chose."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import NamedTuple


class Reading(NamedTuple):
    name: str  # stable, for links
    where: str
    problem: str
    alternatives: tuple[str, ...]  # the readings that we did not choose
    choice: str
    clauses: tuple[str, ...]  # by name
    scenario: str  # the title of a shipped scenario that shows the choice
    filing: str | None = None  # the SEC file number; None where no filing speaks


@cache
def readings() -> tuple[Reading, ...]:
    register = tomllib.loads(files(__name__).joinpath("readings.toml").read_text("utf-8"))
    return tuple(
        Reading(name, **entry | {key: tuple(entry[key]) for key in ("alternatives", "clauses")})
        for name, entry in register.items()
    )
