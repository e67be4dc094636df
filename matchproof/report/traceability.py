"""`traceability.csv`: from each sentence to its clause, and from each clause to its evidence."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence

from matchproof.filings.marks import Mark, marks_of
from matchproof.report.entries import Entry
from matchproof.report.whole import Whole
from matchproof_conformance.formats.display import printable
from matchproof_spec.rulebook.sources import Source

COLUMNS = (
    *("source", "place", "sentence", "mark", "note"),
    *("clause", "citation", "basis", "scenarios", "proofs", "commands"),
)
_LONGEST_CELL = 32_000  # a spreadsheet holds little more
Row = Mapping[str, str | int]


def traceability(
    entries: Sequence[Entry], wholes: Sequence[Whole], filings: Sequence[Source]
) -> str:
    """With a byte-order mark, by which a spreadsheet knows that it is UTF-8."""
    text = io.StringIO()
    table = csv.DictWriter(text, COLUMNS, quoting=csv.QUOTE_NONNUMERIC)
    table.writeheader()
    for row in _rows(entries, wholes, filings):
        table.writerow({k: _as_text(v) if isinstance(v, str) else v for k, v in row.items()})
    return "\N{ZERO WIDTH NO-BREAK SPACE}" + text.getvalue()


def _rows(
    entries: Sequence[Entry], wholes: Sequence[Whole], filings: Sequence[Source]
) -> Iterator[Row]:
    traced: set[int] = set()
    for filing in filings:
        for place, sentence, marks in _sentences(filing.name, wholes):
            row = {"source": filing.name, "place": place, "sentence": sentence}
            if not marks:
                yield row | {"mark": "unmarked"}
            for mark in marks:
                told = row | {
                    "mark": mark.kind,
                    "note": " ".join([mark.why, *mark.readings]).strip(),
                }
                if not mark.clauses:
                    yield told
                for name in mark.clauses:
                    own = [each for each in entries if each.clause.name == name]
                    own.sort(key=lambda e: (e.source != filing, filing.venues[0] not in e.venues))
                    traced.add(id(own[0]))
                    yield {**told, **_evidence(own[0])}
    for entry in entries:
        if id(entry) not in traced:
            source = entry.source.name if entry.source else ""
            note = f"Our statement: {entry.clause.statement}"
            yield {"source": source, "mark": "no sentence", "note": note, **_evidence(entry)}


def _sentences(filing: str, wholes: Sequence[Whole]) -> Iterator[tuple[str, str, Sequence[Mark]]]:
    """With no copy of the filing, a sentence is given by its first and last words."""
    own = [whole for whole in wholes if whole.copy.filing == filing]
    for copy, _, sentences in own:
        for each in sentences:
            if each.counts or each.marks:
                yield f"{copy.file}, {copy.place(each.line)}", each.text, each.marks
    for mark in () if own else marks_of(filing):
        for first, last, _ in mark.sentences:
            yield "", f"{first} \N{HORIZONTAL ELLIPSIS} {last}", [mark]


def _evidence(entry: Entry) -> Row:
    proofs = [name + " (not proved)" * (not held) for name, held in entry.proofs.items()]
    return {
        "clause": entry.clause.name,
        "citation": f"{', '.join(entry.venues).upper()} {entry.citation}",
        "basis": entry.basis,
        "scenarios": "; ".join(each.title for each in entry.scenarios),
        "proofs": "; ".join(proofs),
        "commands": "" if entry.clause.because else entry.answers,
    }


def _as_text(cell: str) -> str:
    """A spreadsheet would take some cells for a formula, a number or a date."""
    cell = printable(cell)[:_LONGEST_CELL]
    is_figure = cell[:1].isdigit() and not any(letter.isalpha() for letter in cell)
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") or is_figure else cell
