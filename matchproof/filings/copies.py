"""A reader's file, text or PDF: which filings it holds, and the passages found in each."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from matchproof.filings.anchors import Anchor, anchors
from matchproof.filings.document import read_document
from matchproof.filings.marks import marks_of
from matchproof.filings.matching import Stream, letters
from matchproof.filings.sentences import Sentence, sentences_of
from matchproof.filings.words import Word, paragraphs_of, words_of
from matchproof_conformance.formats.text import (
    FilePath,
    Line,
)
from matchproof_messages import InputError
from matchproof_spec.rulebook.sources import FILINGS

_PASSAGES_TO_IDENTIFY = 3  # in a text that gives no file number
_NUMBER = r"(SR\W{1,4}[a-z]{2,12}\W{1,4}\w{4}\W{1,4}\w{1,4})"
_HEADING = re.compile(rf"Release\W+No\b.{{0,40}}?File\W+No\W+{_NUMBER}", re.IGNORECASE | re.DOTALL)
_OWN_NUMBER = re.compile(rf"(?:refer\W+to|include)\W+file\W+number\W+{_NUMBER}", re.IGNORECASE)
_ANY_NUMBER = re.compile(_NUMBER, re.IGNORECASE)
_OMISSION = "[\N{HORIZONTAL ELLIPSIS}]"


class Passage(NamedTuple):
    anchor: Anchor
    file: str
    paragraphs: tuple[str, ...]  # none where it is missing
    line: int = 0  # of the file, where it begins


class Copy(NamedTuple):
    filing: str
    file: str  # without its folder, which is no business of the report's readers
    passages: tuple[Passage, ...]  # one for each of the filing's anchors
    words: Sequence[Word]
    pages: Sequence[int] = ()  # of a PDF: the page of each line
    sha256: str = ""

    def place(self, line: int) -> str:
        return f"page {self.pages[line - 1]}" if self.pages else f"line {line}"

    def sentences(self) -> list[Sentence]:
        return sentences_of(self.words, marks_of(self.filing))

    @property
    def found(self) -> int:
        return sum(bool(passage.paragraphs) for passage in self.passages)

    @property
    def summary(self) -> str:
        names = dict.fromkeys(name for each in self.passages for name in each.anchor.shows)
        missing = sum(not all(each.paragraphs for each in self.beside(name)) for name in names)
        if missing:
            return f"passages missing for {missing} of {len(names)} clauses and examples"
        return f"passages found for all {len(names)} clauses and examples"

    def beside(self, name: str) -> list[Passage]:
        """The passages for a clause or a worked example, missing ones included."""
        own = [each for each in self.passages if name in each.anchor.shows]
        first = [each for each in own if not each.anchor.fallback]
        if any(each.paragraphs for each in first):
            return first
        return [each for each in own if each.paragraphs] or first


class _Notice(NamedTuple):
    lines: list[Line]
    numbers: set[str]  # what it calls itself, as `letters`


def copies_in(path: FilePath) -> list[Copy]:
    """Usually one. A file that holds none of the filings is an error."""
    name, lines, pages, digest = read_document(path)
    text = "\n".join(line for _, line in lines)
    notices = list(_notices(text))
    if copies := _by_own_number(notices, name) or _by_content(notices, name):
        return [copy._replace(pages=pages, sha256=digest) for copy in copies]
    heading = _HEADING.search(text)
    other = f" (it has a notice of {''.join(heading[1].split())})" if heading else ""
    known = ", ".join(filing.name for filing in FILINGS)
    raise InputError(f"{path}: this is none of the filings that are modelled{other}: {known}")


def beside(copies: Sequence[Copy], filing: str, name: str) -> list[Passage]:
    """Each passage for a clause or example once. It is missing only if no copy has it."""
    every = [passage for copy in copies if copy.filing == filing for passage in copy.beside(name)]
    every.sort(key=lambda passage: (anchors().index(passage.anchor), not passage.paragraphs))
    return [next(alike) for _, alike in groupby(every, key=lambda passage: passage.anchor)]


def _notices(text: str) -> Iterator[_Notice]:
    """The Federal Register prints notices end to end, and a sister exchange's may read the same."""
    line = 1
    for start, end in pairwise([0, *(each.start() for each in _HEADING.finditer(text)), len(text)]):
        part = text[start:end]
        numbers = _HEADING.findall(part) + _OWN_NUMBER.findall(part)
        yield _Notice(list(enumerate(part.split("\n"), line)), set(map(letters, numbers)))
        line += part.count("\n")


def _by_own_number(notices: Sequence[_Notice], file: str) -> list[Copy]:
    copies = []
    for filing in FILINGS:
        own = [notice for notice in notices if letters(filing.name) in notice.numbers]
        copy = _copy(filing.name, file, _streams([line for each in own for line in each.lines]))
        # The closing lines of a filing, above the first heading, are not a copy of it.
        if copy.found or any(notice is not notices[0] for notice in own):
            copies.append(copy)
    return copies


def _by_content(notices: Sequence[_Notice], file: str) -> list[Copy]:
    """An excerpt, such as an Exhibit 5, has no heading."""
    if notices[0].numbers:
        return []
    lines = notices[0].lines
    opening = _ANY_NUMBER.search("\n".join(text for _, text in lines))
    streams = _streams(lines)
    copies = [_copy(filing.name, file, streams) for filing in FILINGS]
    return [copy for copy in copies if copy.found >= _PASSAGES_TO_IDENTIFY] or [
        copy for copy in copies if opening and letters(opening[1]) == letters(copy.filing)
    ]


def _streams(lines: Sequence[Line]) -> tuple[Stream, Stream]:
    """The body without the footnotes that interrupt it, and then everything."""
    words = words_of(lines)
    return Stream([word for word in words if not word.in_footnote]), Stream(words)


def _copy(filing: str, file: str, streams: Sequence[Stream]) -> Copy:
    own = [anchor for anchor in anchors() if anchor.filing == filing]
    return Copy(
        filing, file, tuple(_passage(anchor, file, streams) for anchor in own), streams[-1].words
    )


def _passage(anchor: Anchor, file: str, streams: Sequence[Stream]) -> Passage:
    words: list[Word] = []
    for first, last in anchor.spans:
        spans = [span for each in streams if (span := each.between(first, last, anchor.after))]
        if not spans:
            return Passage(anchor, file, ())
        part = min(spans, key=lambda span: span.typos).words
        if words and words[-1] in part:  # this copy prints the parts together
            part = part[part.index(words[-1]) + 1 :]
        elif words:
            words.append(part[0]._replace(text=_OMISSION, place=1))
        words += part
    if not anchor.fits(len(words)):
        return Passage(anchor, file, ())
    return Passage(anchor, file, tuple(paragraphs_of(words)), words[0].line)
