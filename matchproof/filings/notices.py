"""Tells a filing from its neighbours: the Federal Register prints notices end to end."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matchproof.filings.digests import letters
from matchproof_conformance.formats.text import Line

_NUMBER = r"(SR\W{1,4}[a-z]{2,12}\W{1,4}\w{4}\W{1,4}\w{1,4})"
_HEADING = rf"\[?Release\W+No\b.{{0,40}}?File\W+No\W+{_NUMBER}"
_CLOSING = (
    r"\[FR\s+Doc\b[^\]]{0,30}?Filed\b[^\]]{0,40}\]"
    r"(?:\W+BILLING\s+CODE\W+\d+\W+\d+\W+P\b(?:\W+SECURITIES\s+AND\s+EXCHANGE\s+COMMISSION)?)?"
)
_BOUNDARY = re.compile(f"(?={_HEADING})(?<!\\[)|(?P<closing>{_CLOSING})", re.I | re.S)
_OWN_NUMBER = re.compile(
    rf"{_HEADING}|(?:refer\W+to|include)\W+file\W+number\W+{_NUMBER}", re.I | re.S
)


class Notice(NamedTuple):
    lines: list[Line]
    numbers: dict[str, str]  # what it calls itself, by the letters of each
    is_closed: bool


def notices_in(lines: Sequence[Line]) -> list[Notice]:
    return list(_notices("\n".join(text for _, text in lines)))


def own_lines(notices: Sequence[Notice], number: str) -> list[Line]:
    """All of them, unless the file holds this filing and some of another."""
    own = [each for each in notices if letters(number) in each.numbers]
    has_others = any((each.numbers or each.is_closed) and each not in own for each in notices)
    return [line for each in (own if own and has_others else notices) for line in each.lines]


def _notices(text: str) -> Iterator[Notice]:
    start, line = 0, 1
    for boundary in [*_BOUNDARY.finditer(text), None]:
        end, following = boundary.span() if boundary else (len(text), len(text))
        part = text[start:end]
        numbers = ["".join("".join(each).split()) for each in _OWN_NUMBER.findall(part)]
        lines = list(enumerate(part.split("\n"), line))
        yield Notice(lines, {letters(each): each for each in numbers}, following > end)
        start, line = following, line + text.count("\n", start, following)
