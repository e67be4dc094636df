"""`traceability.csv`: from each sentence to its clause, and from each clause to its evidence."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence

from matchproof.filings.copies import our_tables
from matchproof.filings.table import Kind, Mark
from matchproof.report.entries import Entry
from matchproof.report.results import Results
from matchproof_conformance.formats.display import printable

COLUMNS = (
    *("source", "place", "sentence", "mark", "note"),
    *("clause", "citation", "basis", "scenarios", "proofs", "commands"),
    *("in force", "sentence digest", "report on", "made", "version", "spec digest"),
)
_LONGEST_CELL = 32_000  # a spreadsheet holds little more
Row = Mapping[str, str | int]


def traceability(entries: Sequence[Entry], results: Results, about: str) -> str:
    """With a byte-order mark, by which a spreadsheet knows that it is UTF-8."""
    made = results.provenance
    stamp = {"report on": about, "made": made.made, "version": made.product}
    stamp["spec digest"] = f"sha256:{made.inputs[0].sha256}"
    text = io.StringIO()
    table = csv.DictWriter(text, COLUMNS, quoting=csv.QUOTE_NONNUMERIC)
    table.writeheader()
    for row in ({**each, **stamp} for each in _rows(entries, results)):
        table.writerow({k: _as_text(v) if isinstance(v, str) else v for k, v in row.items()})
    return "\N{ZERO WIDTH NO-BREAK SPACE}" + text.getvalue()


def _rows(entries: Sequence[Entry], results: Results) -> Iterator[Row]:
    by_name: dict[str, list[Entry]] = {}
    for entry in entries:
        by_name.setdefault(entry.clause.name, []).append(entry)
    traced: set[str] = set()
    for row, mark in _sentences(entries, results):
        told = {"mark": mark.kind, "note": " ".join([mark.why, *mark.readings]).strip(), **row}
        if not mark.clauses:
            yield told
        for name in mark.clauses:
            own = sorted(by_name.get(name, ()), key=lambda e: e.first.filing != row["source"])
            traced.update(each.first.link for each in own[:1])
            elsewhere = {"clause": name, "in force": "Not in the rules that this report is about."}
            yield {**told, **(_evidence(own[0]) if own else elsewhere)}
    for entry in entries:
        if entry.first.link not in traced:
            source = entry.first.source.name if entry.first.source else ""
            note = f"Its statement: {entry.clause.statement}"
            yield {"source": source, "mark": "no sentence", "note": note, **_evidence(entry)}


def _sentences(entries: Sequence[Entry], results: Results) -> Iterator[tuple[Row, Mark]]:
    """One that is not as marked leads to no clause. With no copy, its first words are given."""
    for copy in (text.copy for text in results.texts):
        for place, each in enumerate(copy.sentences):
            if each.label != Kind.OUTSIDE:
                row = _sentence(copy.filing, each.text, each.digest)
                row |= {"place": f"{copy.document.name}, {copy.place(place)}", "mark": each.label}
                yield row, Mark(Kind.UNMARKED) if each.change else each.mark
    lacking = {e.first.filing for e in entries} - {text.copy.filing for text in results.texts}
    for table in our_tables():
        if table.filing in lacking:
            fullest = max(table.copies.values(), key=lambda each: len(each.body))
            for digest, _, opening, mark in (*fullest.body, *fullest.notes):
                if mark.kind is not Kind.OUTSIDE:
                    yield (
                        _sentence(table.filing, f"{opening} \N{HORIZONTAL ELLIPSIS}", digest),
                        mark,
                    )


def _sentence(filing: str, text: str, digest: str) -> dict[str, str]:
    return {"source": filing, "sentence": text, "sentence digest": f"#{digest}"}


def _evidence(entry: Entry) -> Row:
    proofs = [n + f" ({how})" * (how != "proved") for n, how in (entry.proofs or {}).items()]
    return {
        "clause": entry.clause.name,
        "citation": f"{', '.join(each.label for each in entry.places)} {entry.first.citation}",
        "basis": entry.first.basis,
        "scenarios": "; ".join(each.title for each in entry.scenarios),
        "proofs": "not asked in this report" if entry.proofs is None else "; ".join(proofs),
        "commands": entry.answers if any(each.anywhere for each in entry.reach) else "",
        "in force": entry.force,
    }


def _as_text(cell: str) -> str:
    """A spreadsheet would take some cells for a formula, a number or a date."""
    cell = printable(cell)[:_LONGEST_CELL]
    is_figure = cell[:1].isdigit() and not any(letter.isalpha() for letter in cell)
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") or is_figure else cell
