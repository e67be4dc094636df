"""Splits words into sentences."""

import re
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from matchproof.filings.digests import digest_of, letters
from matchproof.filings.table import UNMARKED, Known, Mark
from matchproof.filings.words import Word, ends_sentence, paragraphs_of, streams_of

_OPENING_WORDS = 3
_ABBREVIATION = re.compile(r"\W*(?:Inc|Nos?|Vol|Rel|Sec|Doc|vs?|al|[A-Za-z](?:\.[A-Za-z])+)\.\W*")
_NUMBERING = re.compile(r"(?:\d{1,2}|[IVX]+|[A-Za-z])\.|\(?[a-z]\)")


class Change(StrEnum):
    """How a sentence differs from the copy that was marked."""

    CHANGED = "changed"
    ADDED = "added"
    MISSING = "missing"


class Sentence(NamedTuple):
    words: Sequence[Word]  # for one that is missing, only its first few
    digest: str
    mark: Mark = UNMARKED  # for one that is changed, the mark that it had
    change: Change | None = None

    @classmethod
    def of(cls, words: Sequence[Word]) -> "Sentence":
        return cls(words, digest_of(letters_of(words)))

    @property
    def text(self) -> str:
        return " ".join(paragraphs_of(self.words))

    @property
    def line(self) -> int:
        return self.words[0].line

    @property
    def in_footnote(self) -> bool:
        return self.words[0].in_footnote

    @property
    def label(self) -> str:
        """The one thing that it is counted as."""
        return self.change or self.mark.kind

    @property
    def opening(self) -> str:
        return " ".join([word.text for word in self.words if letters(word.text)][:_OPENING_WORDS])

    def known(self) -> Known:
        return Known(self.digest, len(letters_of(self.words)), self.opening, self.mark)


def letters_of(words: Sequence[Word]) -> str:
    return letters(" ".join(word.text for word in words))


def sentences_of(words: Sequence[Word]) -> list[Sentence]:
    """In the order of their first words. One that a footnote interrupts is made whole."""
    found = [each for part in streams_of(words)[:2] for each in split(part)]
    return sorted(found, key=lambda each: each.words[0].number)


def split(words: Sequence[Word]) -> Iterator[Sentence]:
    """A heading is a sentence too. Bare punctuation is none."""
    start = 0
    for end in range(1, len(words) + 1):
        if end == len(words) or _ends(words[max(start, end - 20) : end], words[end]):
            if letters_of(words[start:end]):
                yield Sentence.of(words[start:end])
            start = end


def _ends(sentence: Sequence[Word], following: Word) -> bool:
    last = sentence[-1].text
    if following.text[0].islower() or (len(sentence) == 1 and _NUMBERING.fullmatch(last)):
        return following.opens_note
    if not following.opens_paragraph:
        return ends_sentence(last) and last[-1] != ":" and not _ABBREVIATION.fullmatch(last)
    is_title = sentence[0].opens_paragraph and len(sentence) < 20 and _is_title(sentence)
    return ends_sentence(last) or following.opens_note or is_title


def _is_title(words: Sequence[Word]) -> bool:
    """Its longer words are capitalised, and it does not break off at a short one."""
    long = [word.text for word in words if len(word.text) > 4]
    return not any(each[0].islower() for each in long) and not words[-1].text.islower()
