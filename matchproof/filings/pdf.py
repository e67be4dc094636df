"""A PDF as paragraphs in reading order: column by column, each footnote below its paragraph.

A small PDF can unpack to any size, so this runs as a process of its own, with a limit on its
memory. It reads the file from standard input, and writes JSON: the paragraphs, or a refusal.
"""

import json
import logging
import re
import sys
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

from pdfminer.converter import PDFLayoutAnalyzer
from pdfminer.layout import LTChar, LTContainer, LTItem, LTPage
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import stream_value

from matchproof.filings.words import RAISED, SUPERSCRIPTS, ends_sentence

MOST_PAGES = 500
_MOST_LETTERS = 40_000  # on a page: four times as many as the Federal Register prints
_LARGEST_LETTER = 1_000  # points
_MOST_UNPACKED = 30
_MOST_MEMORY = 400 * 2**20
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


class _Refused(Exception):
    """Why a PDF is not read."""


class _Page(PDFLayoutAnalyzer):
    """Keeps the upright letters of a page, and nothing else."""

    def begin_page(self, *arguments: Any) -> None:
        super().begin_page(*arguments)
        self.letters: list[_Letter] = []
        self.count = 0

    def render_char(self, *arguments: Any) -> float:
        self.count += 1
        if self.count > _MOST_LETTERS:
            raise _Refused(f"a page of a filing may have at most {_MOST_LETTERS:,} characters")
        return super().render_char(*arguments)

    def receive_layout(self, page: LTPage) -> None:
        self.letters = list(_letters(page))


def paragraphs_in(data: bytes) -> list[Paragraph]:
    fonts = PDFResourceManager()
    device, rows = _Page(fonts), list[_Row]()
    pages = list(PDFPage.get_pages(BytesIO(data), maxpages=MOST_PAGES + 1))
    if len(pages) > MOST_PAGES:
        raise _Refused(f"a filing may have at most {MOST_PAGES} pages")
    unpacked = sum(len(stream_value(each).get_data()) for page in pages for each in page.contents)
    if unpacked > _MOST_UNPACKED * len(data) + 2**18:
        raise _Refused(f"the pages of this PDF unpack to over {_MOST_UNPACKED} times its size")
    for number, page in enumerate(pages, 1):
        PDFPageInterpreter(fonts, device).process_page(page)
        rows += _rows(device.letters, number)
    if not rows:
        raise _Refused("this PDF holds no text. If it is a scan, give its text")
    return [each for paragraph in _joined(rows) for each in (paragraph, *paragraph.notes)]


def _letters(item: LTItem) -> Iterator[_Letter]:
    if isinstance(item, LTChar) and item.upright and item.get_text().strip():
        if item.size > _LARGEST_LETTER:
            raise _Refused(f"a letter of a filing may be at most {_LARGEST_LETTER:,} points high")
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
    spans = sorted((int(each.left), int(each.right)) for each in letters if len(letters) > 500)
    inked = zip(accumulate((right for _, right in spans), max), spans[1:], strict=False)
    gutters = [left for reach, (left, _) in inked if left - reach > _NARROWEST_GUTTER]

    def column_of(letter: _Letter) -> int:
        return bisect_right(gutters, letter.left)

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


def _answer() -> object:
    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)  # it remarks on each odd font
    try:
        return [(each.text, each.page) for each in paragraphs_in(sys.stdin.buffer.read())]
    except _Refused as refusal:
        return str(refusal)
    except MemoryError:
        return f"this PDF needs more than {_MOST_MEMORY // 2**20} MiB of memory to read"
    except Exception as error:  # a damaged file can fail anywhere in the library
        return f"this PDF is damaged or locked ({str(error)[:200] or type(error).__name__})"


if __name__ == "__main__":
    if sys.platform == "linux":  # the only system that enforces it
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    print(json.dumps(_answer()))
