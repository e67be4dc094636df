"""Rows of delimited text, as people save them, read a column at a time."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias, TypeVar

from matchproof_conformance.audit.findings import RowError
from matchproof_conformance.formats.text import Line
from matchproof_messages import InputError

MOST_HEADING_ROWS = 20
LONGEST_ROW = 4096
BATCH = 500  # lines
_DELIMITERS = (";", "\t", "|", ",", " ")
_FEWEST_COLUMNS = 6
_NUMERIC = re.compile(r"[-+$]*[0-9][0-9.,:eE+]*")

T = TypeVar("T")
Column: TypeAlias = Sequence[str]
# Takes the rows' numbers, their lines' numbers and the columns. It may be asked again in parts.
Convert: TypeAlias = Callable[[range, Sequence[int], list[Column]], Iterable[T]]


class Layout(NamedTuple):
    delimiter: str
    columns: tuple[int, ...]  # where each of the fields that we read is
    width: int
    headings: tuple[str, ...] = ()  # lines to pass over, since joined files repeat them


def is_blank(line: str) -> bool:
    return not line.strip(' \t\xa0,;|"')


def is_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell.strip()) is not None


def _rows_of(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    if max(map(len, lines)) > LONGEST_ROW:
        raise InputError(f"the row is longer than {LONGEST_ROW:,} characters")
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    elif '"' not in "".join(lines):  # with `csv`, a feed takes up to a fifth longer to read
        return [line.split(delimiter) for line in lines]
    try:
        rows = [*csv.reader(lines, delimiter=delimiter, skipinitialspace=True)]
    except csv.Error as error:
        raise InputError(f"the row is not CSV: {error}") from None
    if len(rows) < len(lines):
        raise InputError("a quotation is not closed on its line")
    return rows


def cells_of(line: str, delimiter: str) -> list[str]:
    return _rows_of([line], delimiter)[0]


def delimiter_of(line: str) -> str:
    """The first that gives six cells. Failing that, the one that gives most."""
    return max(_DELIMITERS, key=lambda each: min(len(cells_of(line, each)), _FEWEST_COLUMNS))


def first_cells(line: str) -> list[str]:
    """The cells at the start of a line whose layout is not known."""
    return cells_of(line[:LONGEST_ROW], delimiter_of(line[:LONGEST_ROW]))


def names_in(cells: Iterable[str]) -> list[str]:
    """A header's cells, without case, spaces, punctuation or units."""
    return [re.sub(r"\(.*\)|\[.*\]|[^a-z]", "", cell.lower()) for cell in cells]


def columns_of(lines: Sequence[str], layout: Layout) -> list[Column]:
    """Text may follow the last column, as an MPID does. A number there has shifted the others."""
    rows, width = _rows_of(lines, layout.delimiter), layout.width
    for row in [row for row in rows if len(row) != width]:
        if len(row) <= max(layout.columns) or any(map(is_numeric, row[width:])):
            raise InputError(f"the row has {len(row)} columns, and the first had {width}")
    columns = [*zip(*rows, strict=False)]
    return [columns[at] for at in layout.columns]


def batches_of(lines: Iterator[Line], layout: Layout, convert: Convert[T]) -> Iterator[Iterable[T]]:
    return in_batches(lines, lambda texts: columns_of(texts, layout), convert, layout.headings)


def in_batches(
    lines: Iterator[Line],
    split: Callable[[Sequence[str]], list[Column]],
    convert: Convert[T],
    headings: Sequence[str] = (),
) -> Iterator[Iterable[T]]:
    """A batch that cannot be read loses its blanks and headings, and then goes a row at a time."""
    row = 1

    def converted(batch: Sequence[Line]) -> Iterator[Iterable[T]]:
        nonlocal row
        numbers, texts = zip(*batch, strict=True)
        try:
            records = convert(range(row, row + len(batch)), numbers, split(texts))
        except InputError as error:
            kept = [it for it in batch if not is_blank(it[1]) and it[1] not in headings]
            if len(kept) == len(batch) == 1:
                raise RowError(numbers[0], error) from None
            for part in [kept] if 0 < len(kept) < len(batch) else [[line] for line in kept]:
                yield from converted(part)
        else:
            row += len(batch)
            yield records

    while batch := [*islice(lines, BATCH)]:
        yield from converted(batch)
