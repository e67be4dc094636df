"""Finds a phrase among scanned words, whatever the spacing, case, quotes, dashes and typos."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, islice
from typing import NamedTuple

from matchproof.filings.words import SUPERSCRIPTS, Word, ends_sentence

LONGEST_PASSAGE = 2_500  # letters, which is about 500 words
_LONGEST_TAIL = 40  # words, from the closing phrase to the end of its sentence
_LETTERS_A_TYPO = 11
_SLACK = 4  # letters by which copies of a sentence differ, besides one in fifty
_MOST_CANDIDATES = 300  # for one piece of a phrase, so that a repetitive file cannot stall us
_LOOK_ALIKE = str.maketrans("i1|0h[{]}", "lllob(())")
_NUMBERING = re.compile(r"\S*(?:\d|\(\w{1,3}\))\S*")


class Hit(NamedTuple):
    start: int
    end: int
    typos: int


class Span(NamedTuple):
    typos: int
    words: Sequence[Word]


@lru_cache(maxsize=2**14)
def letters(text: str) -> str:
    """What is left to compare, with the characters that scanners confuse made the same."""
    plain = unicodedata.normalize("NFKD", re.sub(f"[{SUPERSCRIPTS}]", "", text))
    return re.sub(r"[^a-z0-9()]", "", plain.lower().translate(_LOOK_ALIKE)).replace("rn", "m")


def _phrase_letters(phrase: str) -> str:
    return "".join(map(letters, phrase.split()))


class Stream:
    """Words, searched as one string of their letters."""

    def __init__(self, words: Sequence[Word]) -> None:
        self.words = words
        each = [letters(word.text) for word in words]
        self._ends = list(accumulate(map(len, each)))
        self._letters = "".join(each)

    def between(self, first: str, last: str, after: str = "") -> Span | None:
        """From the phrase `first` to the next `last`, below the heading `after`."""
        headings = self._best(after, 0) if after else [Hit(0, 0, 0)]
        for opening in self._best(first, headings[0].end) if headings else []:
            closings = self._near(last, opening.start, opening.start + LONGEST_PASSAGE)
            if closing := next((hit for hit in closings if hit.end >= opening.end), None):
                start, end = self._word_at(opening.start), self._word_at(closing.end - 1) + 1
                words = self.words[start : self._end_of_sentence(end)]
                if not words[0].in_footnote or not any(each.opens_note for each in words[1:]):
                    return Span(opening.typos + closing.typos, words)
        return None

    def runs(
        self, first: str, last: str, length: int, *, typos: bool = False
    ) -> Iterator[Sequence[Word]]:
        """Each run of about `length` letters that begins and ends with these phrases."""
        opening, closing = _phrase_letters(first), _phrase_letters(last)
        slack, size = _SLACK + length // 50, len(self._letters)
        exact = self._places(opening, 0, size)
        for start in [hit.start for hit in self._near(first, 0, size)] if typos else exact:
            low, high = max(start + length - len(closing) - slack, start), start + length + slack
            ends = [at + len(closing) for at in self._places(closing, low, high)]
            if typos and not ends:
                hit = _closest(closing, self._letters[low:high])
                ends = [low + hit.end] if hit.typos <= min(1, len(closing) // 6) else []
            if ends:
                end = min(ends, key=lambda end: abs(end - start - length))
                yield self.words[self._word_at(start) : self._word_at(end - 1) + 1]

    def _end_of_sentence(self, end: int) -> int:
        """Or as far as it can be followed: the rest of a footnote may be in another column."""
        for place in range(end, min(end + _LONGEST_TAIL, len(self.words))):
            last, following = self.words[place - 1], self.words[place]
            beside_note = last.in_footnote or following.in_footnote
            if ends_sentence(last.text) or (beside_note and following.opens_paragraph):
                return place
        return len(self.words) if end + _LONGEST_TAIL >= len(self.words) else end

    def _word_at(self, position: int) -> int:
        return bisect_right(self._ends, position)

    def _best(self, phrase: str, start: int) -> list[Hit]:
        """The places that have the fewest typos."""
        wanted, end = _phrase_letters(phrase), len(self._letters)
        exact = [Hit(at, at + len(wanted), 0) for at in self._places(wanted, start, end)]
        hits = exact or self._near(phrase, start, end)
        fewest = min((hit.typos for hit in hits), default=0)
        return [hit for hit in hits if hit.typos == fewest]

    def _near(self, phrase: str, start: int, end: int) -> list[Hit]:
        """Every place within a few typos. A number must be exact: (A) is not a typo for (B)."""
        wanted = _phrase_letters(phrase)
        numbers = [letters(number) for number in _NUMBERING.findall(phrase)]
        allowed = len(wanted) // _LETTERS_A_TYPO
        # Cut into one more piece than there are typos, the phrase has a piece with none.
        size = len(wanted) // (allowed + 1)
        candidates = {
            at - offset
            for offset in range(0, size * (allowed + 1), size)
            for at in self._places(wanted[offset : offset + size], start, end)
        }
        hits = set()
        for at in candidates:
            low = max(at - allowed, start)
            window = self._letters[low : at + len(wanted) + allowed]
            hit = _closest(wanted, window)
            if hit.typos <= allowed and all(number in window for number in numbers):
                hits.add(Hit(low + hit.start, low + hit.end, hit.typos))
        return sorted(hits)

    def _places(self, wanted: str, start: int, end: int) -> Iterator[int]:
        found = re.compile(re.escape(wanted)).finditer(self._letters, start, end)
        return (each.start() for each in islice(found, _MOST_CANDIDATES))


def _closest(wanted: str, text: str) -> Hit:
    """The part of `text` that the fewest edits turn into `wanted`."""
    row = [(0, -start) for start in range(len(text) + 1)]  # negated, so that a tie starts later
    for count, letter in enumerate(wanted, 1):
        above, row = row, [(count, 0)]
        for place, other in enumerate(text):
            typos, start = min(above[place + 1], row[place])
            paired = (above[place][0] + (letter != other), above[place][1])
            row.append(min(paired, (typos + 1, start)))
    typos, end = min((typos, end) for end, (typos, _) in enumerate(row))
    return Hit(-row[end][1], end, typos)
