"""A PDF as paragraphs in reading order: column by column, each footnote below its paragraph."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from itertools import groupby, pairwise
from typing import NamedTuple

from pdfminer.converter import PDFPageAggregator
from pdfminer.layout import LTChar, LTContainer, LTItem
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage

from matchproof.filings.words import RAISED, SUPERSCRIPTS, ends_sentence
from matchproof_messages import InputError

MOST_PAGES = 500
_NARROWEST_GUTTER = 7  # points
_SMALL_PRINT = 0.87  # of the body's size: a footnote
_FURNITURE = re.compile(
    r"\d*\s*Federal\s*Register\s*/\s*Vol\..*|VerDate.*|(?:SR\S+ )?Page \d+ of \d+|\d{1,5}"
)
_NOTE_NUMBER = re.compile(f"[{SUPERSCRIPTS}]+")


class _Letter(NamedTuple):
    text: str
    left: float
    right: float
    base: float
    size: float
    font: str


class _Row(NamedTuple):
    text: str
    page: int
    indent: float
    drop: float  # below the row above; 0 at the head of a column
    size: float
    font: str


@dataclass
class Paragraph:
    text: str
    page: int
    notes: list["Paragraph"] = field(default_factory=list)


def paragraphs_in(name: str, data: bytes) -> list[Paragraph]:
    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)  # it remarks on each odd font
    try:
        pages = list(_pages(data))
    except Exception as error:  # a damaged file can fail anywhere in the library
        cause = str(error)[:200] or type(error).__name__
        raise InputError(f"{name}: this PDF is damaged or locked ({cause})") from None
    if len(pages) > MOST_PAGES:
        raise InputError(f"{name}: a filing may have at most {MOST_PAGES} pages")
    rows = [row for number, page in enumerate(pages, 1) for row in _rows(page, number)]
    if not rows:
        raise InputError(f"{name}: this PDF holds no text. If it is a scan, give its text")
    return [each for paragraph in _joined(rows) for each in (paragraph, *paragraph.notes)]


def _pages(data: bytes) -> Iterator[list[_Letter]]:
    fonts = PDFResourceManager()
    device = PDFPageAggregator(fonts)
    for page in PDFPage.get_pages(BytesIO(data), maxpages=MOST_PAGES + 1):
        PDFPageInterpreter(fonts, device).process_page(page)
        yield list(_letters(device.get_result()))


def _letters(item: LTItem) -> Iterator[_Letter]:
    if isinstance(item, LTChar) and item.upright and item.get_text().strip():
        yield _Letter(item.get_text(), item.x0, item.x1, item.matrix[5], item.size, item.fontname)
    elif isinstance(item, LTContainer):
        for part in item:
            yield from _letters(part)


def _lines(letters: Iterable[_Letter]) -> list[list[_Letter]]:
    """From the top. A raised number stays on the line that it stands in."""
    lines: list[list[_Letter]] = []
    for letter in sorted(letters, key=lambda each: each.base):
        if not lines or letter.base - lines[-1][0].base > 0.55 * lines[-1][0].size:
            lines.append([])
        lines[-1].append(letter)
    return [sorted(line, key=lambda each: each.left) for line in reversed(lines)]


def _text(line: Sequence[_Letter]) -> str:
    base, parts = min(each.base for each in line), [""]
    for before, letter in pairwise([line[0], *line]):
        raised = letter.base - base > 1 and letter.text.isdigit()
        parts += [" "] * (letter.left - before.right > 0.12 * max(before.size, letter.size))
        parts += [letter.text.translate(RAISED) if raised else letter.text]
    return "".join(parts)


def _rows(page: Sequence[_Letter], number: int) -> Iterator[_Row]:
    lines = _lines(page)
    margins = [line for line in lines[:2] + lines[-2:] if _FURNITURE.fullmatch(_text(line))]
    letters = [letter for line in lines if line not in margins for letter in line]
    for column in _columns(letters):
        lines, left = _lines(column), min(letter.left for letter in column)
        for above, line in pairwise([lines[0], *lines]):
            (size, font), _ = Counter((round(e.size), e.font) for e in line).most_common(1)[0]
            drop = min(each.base for each in above) - min(each.base for each in line)
            yield _Row(_text(line), number, line[0].left - left, drop, size, font)


def _columns(letters: Sequence[_Letter]) -> Iterator[list[_Letter]]:
    """A gutter is a strip down the page in which no letter stands."""
    inked = sorted({x for each in letters for x in range(int(each.left), int(each.right) + 1)})
    gutters = [b for a, b in pairwise(inked) if b - a > _NARROWEST_GUTTER and len(letters) > 500]

    def column_of(letter: _Letter) -> int:
        return sum(letter.left >= gutter for gutter in gutters)

    return (list(column) for _, column in groupby(sorted(letters, key=column_of), column_of))


def _joined(rows: Sequence[_Row]) -> list[Paragraph]:
    body_size = Counter(row.size for row in rows).most_common(1)[0][0]
    leading = Counter(round(row.drop) for row in rows if row.drop).most_common(1) or [(0, 0)]
    body: list[Paragraph] = []
    last: dict[bool, tuple[_Row, Paragraph]] = {}
    was_note = False
    for row in rows:
        mark = _NOTE_NUMBER.match(row.text)
        is_small = row.size < _SMALL_PRINT * body_size
        runs_on = True in last and (was_note or not ends_sentence(last[True][1].text))
        is_note = was_note = bool(body) and is_small and (mark is not None or runs_on)
        above, paragraph = last.get(is_note, (row, None))
        parted = row.indent > 3 or row.drop > 1.35 * leading[0][0]
        parted |= row.font != above.font and row.text[0].isupper()
        if paragraph is None or (mark if is_note else parted):
            paragraph = Paragraph(row.text, row.page)
            (_citing(body, mark[0]).notes if is_note and mark else body).append(paragraph)
        else:
            paragraph.text += row.text if paragraph.text[-1] in "-\N{EN DASH}" else f" {row.text}"
        last[is_note] = row, paragraph
    return body


def _citing(body: Sequence[Paragraph], mark: str) -> Paragraph:
    citing = (each for each in reversed(body[-60:]) if mark in _NOTE_NUMBER.findall(each.text))
    return next(citing, body[-1])
