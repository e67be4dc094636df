"""Where each passage begins and ends. `anchors.toml` describes the fields."""

import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple


class Anchor(NamedTuple):
    filing: str
    where: str
    spans: Sequence[Sequence[str]]
    length: int
    shows: Sequence[str]
    after: str = ""
    fallback: bool = False

    def fits(self, length: int) -> bool:
        """Copies differ a little, in their footnote numbers and where they break words."""
        return 0.7 * self.length <= length <= 1.1 * self.length + 20


@cache
def anchors() -> tuple[Anchor, ...]:
    table = tomllib.loads(files(__package__).joinpath("anchors.toml").read_text("utf-8"))
    return tuple(Anchor(filing, **entry) for filing in table for entry in table[filing])
