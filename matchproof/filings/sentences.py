"""A copy of a filing, whole, as sentences with their marks."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matchproof.filings.marks import CITATION, Mark
from matchproof.filings.matching import Stream
from matchproof.filings.words import SUPERSCRIPTS, Word, ends_sentence, paragraphs_of

_MOST_STRAY_WORDS = 3  # such as a footnote's number, in a sentence that still counts as marked
_ABBREVIATION = re.compile(r"\W*(?:Inc|Nos?|Vol|Rel|Sec|Doc|vs?|al|[A-Za-z](?:\.[A-Za-z])+)\.\W*")
_NUMBERING = re.compile(r"(?:\d{1,2}|[IVX]+|[A-Za-z])\.|\(?[a-z]\)")
_HEADING = re.compile(
    r"(?:\d\.|\(?[a-z]\)|[a-z]\.) ?(?:(?P<opens>Purpose)|Statutory Basis)\.?|(?P<rule>EXHIBIT 5)"
)
_CITATION = re.compile(
    rf"[-\d\s{SUPERSCRIPTS}]*(?:Id\.|Supra notes? \d+\.|(?:U\.S\.C\.|CFR) [^A-Z]{{1,40}}"
    r"|See (?:\w+ ){0,2}Rule(?: [\d.]+\S{0,20})?)\W*"
)


class Sentence(NamedTuple):
    text: str
    line: int
    in_footnote: bool
    opens_paragraph: bool
    counts: bool  # it is in the rule or the purpose
    marks: tuple[Mark, ...]

    @property
    def is_unmarked(self) -> bool:
        return self.counts and not self.marks


def sentences_of(words: Sequence[Word], marks: Sequence[Mark]) -> list[Sentence]:
    """In the order of their first words. One that a footnote interrupts is made whole."""
    parts = [[word for word in words if word.in_footnote is note] for note in (False, True)]
    marked = _marked([Stream(part) for part in (*parts, words)], marks)
    found = sorted((each for part in parts for each in _split(part)), key=lambda s: _place(s[0][0]))
    sentences, counts = [], False
    for own, opens_paragraph in found:
        text = " ".join(paragraphs_of(own))
        heading = _HEADING.fullmatch(text)
        if heading:
            counts = bool(heading["opens"] or heading["rule"])
        its_marks = tuple(marks[number] for number in _most_of(own, marked))
        if not its_marks and counts and _CITATION.fullmatch(text):
            its_marks = (CITATION,)
        in_scope = counts and not heading and re.search("[A-Za-z]{2}", text) is not None
        sentences.append(
            Sentence(text, own[0].line, own[0].in_footnote, opens_paragraph, in_scope, its_marks)
        )
    if not any(each.counts for each in sentences):  # an excerpt, with no heading to go by
        return [each._replace(counts=True) for each in sentences]
    return sentences


def _place(word: Word) -> tuple[int, int]:
    return word.line, word.place


def _marked(streams: Sequence[Stream], marks: Sequence[Mark]) -> dict[tuple[int, int], int]:
    """The mark of each word that has one."""
    marked: dict[tuple[int, int], int] = {}
    for number, mark in enumerate(marks):
        for anchor in mark.sentences:
            runs = [run for each in streams for run in each.runs(*anchor)]
            runs = runs or [run for each in streams[:2] for run in each.runs(*anchor, typos=True)]
            marked.update((_place(word), number) for run in runs for word in run)
    return marked


def _most_of(words: Sequence[Word], marked: dict[tuple[int, int], int]) -> list[int]:
    """The marks of a sentence, if they cover it."""
    counts = Counter(marked.get(_place(word)) for word in words)
    stray = counts.pop(None, 0)
    if stray > min(_MOST_STRAY_WORDS, len(words) // 2):
        return []
    least = min(_MOST_STRAY_WORDS + 1, max(counts.values(), default=0))
    return [number for number, count in counts.items() if number is not None and count >= least]


def _split(words: Sequence[Word]) -> Iterator[tuple[list[Word], bool]]:
    """Each sentence or heading, and whether it opens a paragraph."""
    sentence, opens = list(words[:1]), True
    for place, word in enumerate(words[1:], 1):
        before_heading = any(_is_heading(words[place : place + size]) for size in (2, 3))
        if before_heading or _is_heading(sentence) or _ends(sentence, word, opens):
            yield sentence, opens
            sentence, opens = [], word.opens_paragraph or before_heading or _is_heading(sentence)
        sentence.append(word)
    if sentence:
        yield sentence, opens


def _is_heading(words: Sequence[Word]) -> bool:
    return len(words) < 4 and _HEADING.fullmatch(" ".join(e.text for e in words)) is not None


def _ends(sentence: Sequence[Word], following: Word, opens_paragraph: bool) -> bool:
    last = sentence[-1].text
    if following.text[0].islower() or (len(sentence) == 1 and _NUMBERING.fullmatch(last)):
        return following.opens_note
    if not following.opens_paragraph:
        return ends_sentence(last) and last[-1] != ":" and not _ABBREVIATION.fullmatch(last)
    is_title = opens_paragraph and len(sentence) < 20 and _is_title(sentence)
    return ends_sentence(last) or following.opens_note or is_title


def _is_title(words: Sequence[Word]) -> bool:
    """Its longer words are capitalised, and it does not break off at a short one."""
    long = [word.text for word in words if len(word.text) > 4]
    return not any(each[0].islower() for each in long) and not words[-1].text.islower()
