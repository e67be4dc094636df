"""A scanned document as a run of words, with its footnotes told from its body."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from matchproof_conformance.formats.text import Line

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
RAISED = str.maketrans("0123456789", SUPERSCRIPTS)
_WIDEST_WRAP = 200  # characters; a file with longer lines has a paragraph on each

# How converters write a footnote's number: as HTML, as TeX, or between backslashes.
_NOTE_NUMBER = re.compile(
    r"(?:<sup>&</sup>lt;sup>|\$?<sup>(?:\^\{)?|\$?\^\{)(\d{1,3}(?:\s+\d{1,3})?)\}?(?:\\,)?(?:</sup>)?"
    r"|\$\^(\d)|\\(\d{1,3})\\",
    re.IGNORECASE,
)
_TEX_WORD = re.compile(r"\\rm(\s+\w+)\$", re.IGNORECASE)
_TEX_TIMES = re.compile(r"\\times\$", re.IGNORECASE)
_MARKUP = re.compile(
    r"(?<!\S)#{1,6}(?=\s)|\*+|</?(?:u|i|b|em|ins)>|\\(?=[$_*\[\]])|[\xad\u200b]", re.IGNORECASE
)
# What a printer puts on each page. Each pattern is too exact to hide a word of the filing.
_PAGE_FURNITURE = re.compile(
    r"^[ \t]*[-_=—]{3,}[ \t]*$|\[\[Page\s+\d+\]\]|(?:SR-\S+\s+)?Page\s+\d+\s+of\s+\d+"
    r"|(?:\b\d{1,6}[ \t]+)?Federal\s+Register\s*/\s*Vol\W+\d+\W+No\W+\d+"
    r"\W+\w+\W+\w+\s+\d+\W+\d+\W+Notices"
    r"|VerDate\s.{0,50}?Jkt\s.{0,60}?Sfmt\s.{0,70}?\swith\s+NOTICES\d?"
    r"|SECURITIES\s+AND\s+EXCHANGE\s+COMMISSION(?=\W+Release\W+No)",
    re.IGNORECASE | re.MULTILINE | re.DOTALL,
)
# A code page with no superscripts leaves question marks for them.
_FOOTNOTE = re.compile(
    rf"(?:- )?(?:[{SUPERSCRIPTS}]|(?:\d{{1,3}}|\?{{1,3}}) (?:[A-Z\"“]|\d+ [A-Z]))"
)
_SENTENCE_END = re.compile(rf"(?:[.:]|\D\.\W?\d{{1,2}})[\"\u201d\u2019')?{SUPERSCRIPTS}]*$")


class Word(NamedTuple):
    number: int  # in the order of printing
    text: str
    line: int
    place: int  # in its paragraph, from 0
    in_footnote: bool

    @property
    def opens_paragraph(self) -> bool:
        return self.place == 0

    @property
    def opens_note(self) -> bool:
        return self.in_footnote and self.opens_paragraph


def words_of(lines: Sequence[Line]) -> list[Word]:
    paragraphs = list(_paragraphs(lines))
    words: list[Word] = []
    for paragraph, in_footnote in zip(paragraphs, _footnotes(paragraphs), strict=True):
        found = [(text, number) for number, line in paragraph for text in line.split()]
        words += [Word(len(words) + at, *each, at, in_footnote) for at, each in enumerate(found)]
    return words


def streams_of(words: Sequence[Word]) -> list[Sequence[Word]]:
    """Each order in which a sentence may run: past footnotes, within them, or as printed."""
    return [
        *([word for word in words if word.in_footnote is note] for note in (False, True)),
        words,
    ]


def paragraphs_of(words: Sequence[Word]) -> list[str]:
    """The words as prose. A sentence that a line, a column or a footnote broke is made whole."""
    parts = [words[0].text]
    for before, word in pairwise(words):
        if word.opens_paragraph and (ends_sentence(before.text) or word.text in ("-", "•")):
            parts.append("\n")
        elif before.line == word.line or not re.search(r"\w-$", before.text):
            parts.append(" ")
        parts.append(word.text)
    return [re.sub(r"^[-•] ", "", text) for text in "".join(parts).split("\n")]


def ends_sentence(text: str) -> bool:
    """A closing quotation mark or a footnote's number may follow the full stop."""
    return _SENTENCE_END.search(text[-12:]) is not None


def without_markup(text: str) -> str:
    text = _NOTE_NUMBER.sub(lambda mark: mark[mark.lastindex or 0].translate(RAISED), text)
    text = _TEX_TIMES.sub("\N{MULTIPLICATION SIGN}", _TEX_WORD.sub(r"\1", text))
    return _MARKUP.sub("", text)


def _paragraphs(lines: Sequence[Line]) -> Iterator[list[Line]]:
    text = without_markup("\n".join(line for _, line in lines))
    text = _PAGE_FURNITURE.sub(lambda found: "\n" * found[0].count("\n"), text)
    plain = zip(lines, text.split("\n"), strict=False)
    filled = [(number, " ".join(line.split())) for (number, _), line in plain if line.strip()]
    if not filled:
        return
    lengths = {number: len(text.strip()) for number, text in lines}  # with markup, as wrapped
    width = sorted(lengths[number] for number, _ in filled)[len(filled) * 19 // 20]
    gaps = sum(b - a > 1 for (a, _), (b, _) in pairwise(filled))
    blank_lines_tell = 0.02 < gaps / len(filled) < 0.9  # neither absent nor after every line
    paragraph = [filled[0]]
    for (above, text), line in pairwise(filled):
        room = 0.9 * width - lengths[above]
        parted = line[0] - above > 1 if blank_lines_tell else _seem_parted(text, line[1], room)
        if parted or width > _WIDEST_WRAP:
            yield paragraph
            paragraph = []
        paragraph.append(line)
    yield paragraph


def _seem_parted(above: str, below: str, room: float) -> bool:
    """Whether two wrapped lines are in different paragraphs, with no blank line to say so."""
    had_room = len(below.split()[0]) < room
    resumes = ends_sentence(above) and below[0].islower()
    return had_room or resumes or _FOOTNOTE.match(below) is not None


def _footnotes(paragraphs: Sequence[list[Line]]) -> list[bool]:
    """For each paragraph, whether it is a footnote."""
    texts = [" ".join(text for _, text in paragraph) for paragraph in paragraphs]
    marks = [_FOOTNOTE.match(text) is not None for text in texts]
    body = [place for place, marked in enumerate(marks) if not marked]
    # The end of a note that ran over from one column has no number. It stands above other notes,
    # in the middle of a sentence that goes on below them.
    for before, place, after in zip(body, body[1:], body[2:], strict=False):
        runs_on = marks[place - 1] and not ends_sentence(texts[place - 1])
        marks[place] = (
            after > place + 1
            and not ends_sentence(texts[before])
            and (runs_on or texts[place][0].islower())
            and ends_sentence(texts[place])
            and texts[after][0].islower()
        )
    return marks
