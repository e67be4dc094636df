"""Finds a quotation: exactly, but for spacing, case and the form of quotation marks."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from matchproof.filings.words import SUPERSCRIPTS, Word, paragraphs_of, without_markup

_QUOTATION_MARKS = re.compile("['\"`\u2018-\u201f\u2032\u2033\xab\xbb]+")
_SET_ASIDE = re.compile(rf"[\s{SUPERSCRIPTS}]")
_BROKEN = "\0"  # a hyphen at the end of a line, which may be the word's or the typesetter's
_OPENING = re.compile(r"['(\[]*")
_CLOSING = re.compile(r"['.,;:!?)\]]*")


def spelling(text: str) -> str:
    plain = unicodedata.normalize("NFKC", _SET_ASIDE.sub("", text)).casefold()
    return _QUOTATION_MARKS.sub("'", plain)


class Text:
    """A run of words, searched as one string."""

    def __init__(self, words: Sequence[Word]) -> None:
        self.words = words
        self._spelt = [spelling(word.text) for word in words]
        for place, (word, following) in enumerate(pairwise(words)):
            if word.line != following.line and re.search(r"[^\W\d]-$", word.text):
                self._spelt[place] = self._spelt[place][:-1] + _BROKEN
        self._string = "".join(self._spelt)
        self._owner = [place for place, each in enumerate(self._spelt) for _ in each]
        self._starts = [0, *accumulate(map(len, self._spelt))]

    def places(self, quotation: str) -> Iterator[Sequence[Word]]:
        """Whole words only: `able` is not in `unable`, nor `$10.02` in `$10.025`."""
        wanted = spelling(without_markup(quotation))
        parts = {"-": f"[-{_BROKEN}]", "'": "'+"}
        pattern = f"{_BROKEN}?".join(parts.get(each) or re.escape(each) for each in wanted)
        for found in re.finditer(f"(?=({pattern}))", self._string) if wanted else ():
            start, end = found.span(1)
            first, last = self._owner[start], self._owner[end - 1]
            before = self._string[self._starts[first] : start]
            after = self._string[end : self._starts[last + 1]]
            is_cut = start > 0 and self._string[start - 1] == _BROKEN
            if _OPENING.fullmatch(before) and _CLOSING.fullmatch(after) and not is_cut:
                yield self.words[first : last + 1]

    def nearest(self, quotation: str) -> tuple[int, Sequence[Word]]:
        """The run that has the most of its words in step, and how many those are."""
        wanted = [_bare(spelling(each)) for each in quotation.split()]
        offsets: dict[str, list[int]] = {}
        for offset, each in enumerate(wanted):
            offsets.setdefault(each, []).append(offset)
        starts = Counter(
            place - offset
            for place, each in enumerate(self._spelt)
            for offset in offsets.get(_bare(each), ())
        )
        start, count = starts.most_common(1)[0] if starts else (0, 0)
        return count, self.words[max(start - 3, 0) : start + len(wanted) + 3]


def nearest_words(texts: Sequence[Text], quotation: str) -> tuple[int, str] | None:
    """Their line, and the words."""
    count, words = max((each.nearest(quotation) for each in texts), key=lambda each: each[0])
    return (words[0].line, " ".join(paragraphs_of(words))) if count else None


def _bare(word: str) -> str:
    return word.strip("'.,;:!?()[]")
