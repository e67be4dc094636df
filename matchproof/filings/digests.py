"""A sentence is known by a digest of its words, with spacing, case and punctuation set aside.

What can change a rule is kept: a decimal point, the break between two numbers, a sign or a
currency, and the square brackets that mark deleted rule text.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from hashlib import sha256

from matchproof.filings.words import SUPERSCRIPTS

_NOTE_NUMBER = re.compile(f"[{SUPERSCRIPTS}]+")
_KEPT = re.compile(r"(?:(?<![^\s$(])\.)?\d+(?:[./]\d+)*|[^\W\d_]+|[$%¢<>≤≥=+\[\]]|^-(?=[$\d])")


def joined(parts: Iterable[str]) -> list[str]:
    """The parts, with a space only where two numbers would run together."""
    spaced, last = [], ""
    for part in parts:
        spaced.append(f" {part}" if last.isdigit() and part[:1].isdigit() else part)
        last = part[-1:] or last
    return spaced


@lru_cache(maxsize=2**14)
def letters(text: str) -> str:
    """What is left of some text to compare."""
    plain = unicodedata.normalize("NFKC", _NOTE_NUMBER.sub(r" \g<0> ", text)).casefold()
    words = plain.replace("\N{MINUS SIGN}", "-").split()
    return "".join(joined(part for word in words for part in _KEPT.findall(word)))


def digest_of(kept: str) -> str:
    return sha256(kept.encode()).hexdigest()[:16]
