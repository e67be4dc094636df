"""What each sentence of a filing is to the rules. A table holds digests, and none of the text.

Ours are the files in `tables/`, whose marks are model-labelled. A draft's is made from its
quotations. In a file, each `[[mark]]` has the fields of `Mark`, and a row for each of its
sentences: the digest, the number of letters, and the first words. Each of `[copies]` lists the
rows of one copy that was marked, in order. Where the same words stand twice with different marks,
the second row's digest ends in `-2`. `copy_of(document, number).table()` gives a new copy's rows.
"""

import tomllib
from collections.abc import Mapping, Sequence
from enum import StrEnum
from functools import cache
from importlib.resources import files
from typing import NamedTuple


class Kind(StrEnum):
    CLAUSE = "clause"
    CONSEQUENCE = "consequence"
    READING = "reading"
    NOT_MODELLED = "not modelled"
    NOT_OPERATIVE = "not operative"
    OUTSIDE = "outside"  # of the rule text and the purpose
    UNMARKED = "unmarked"


class Mark(NamedTuple):
    kind: Kind
    clauses: Sequence[str] = ()
    readings: Sequence[str] = ()
    why: str = ""
    where: str = ""  # the name of its passage, if it is to stand beside its clauses or its example
    example: str = ""
    in_part: bool = False  # a draft's clauses quote only some of its words


UNMARKED = Mark(Kind.UNMARKED)


class Known(NamedTuple):
    digest: str
    size: int  # in letters
    opening: str
    mark: Mark


class Marked(NamedTuple):
    """A copy that was marked, in order. Copies differ in where they print their footnotes."""

    body: Sequence[Known]
    notes: Sequence[Known]


class Table(NamedTuple):
    filing: str
    copies: Mapping[str, Marked]  # by what it was a copy of


@cache
def table_of(filing: str) -> Table:
    held = tomllib.loads(files(__package__).joinpath(f"tables/{filing}.toml").read_text("utf-8"))
    sentences: dict[str, Known] = {}
    for each in held["mark"]:
        rows, kind = each.pop("sentences"), Kind(each.pop("kind"))
        mark = Mark(kind, **each)
        sentences |= {
            row: Known(row.partition("-")[0], size, first, mark) for row, size, first in rows
        }
    copies = {
        name: Marked(*([sentences[row] for row in parts[each].split()] for each in Marked._fields))
        for name, parts in held["copies"].items()
    }
    return Table(filing, copies)
