"""What each sentence of a filing's rule and purpose is to the model.

There is a file for each filing. A sentence is known by its first words, its last words and its
length, so the files hold none whole. Where copies break a sentence differently, each piece has an
entry. The marks are model-labelled.
"""

import tomllib
from collections.abc import Sequence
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


class Mark(NamedTuple):
    kind: Kind
    clauses: Sequence[str] = ()
    readings: Sequence[str] = ()
    why: str = ""
    sentences: Sequence[tuple[str, str, int]] = ()  # first words, last words, letters


CITATION = Mark(Kind.NOT_OPERATIVE, why="A citation.")


@cache
def marks_of(filing: str) -> tuple[Mark, ...]:
    text = files(__name__).joinpath(f"{filing}.toml").read_text("utf-8")
    return tuple(Mark(Kind(each.pop("kind")), **each) for each in tomllib.loads(text)["mark"])
