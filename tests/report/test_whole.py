"""The whole of a filing, sentence by sentence: made up, as a PDF, and the real ones if present."""

import csv
import io
import os
import textwrap
from pathlib import Path

import pytest

from matchproof.filings.copies import copies_in
from matchproof.filings.marks import Kind, marks_of
from matchproof.filings.matching import letters
from matchproof.filings.pdf import paragraphs_in
from matchproof.report.traceability import COLUMNS, traceability
from matchproof.report.whole import wholes
from matchproof_conformance.readings import readings
from matchproof_messages import InputError
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.sources import FILINGS
from report.made_up import MPL, heading

STRANGER = "An MPL Order entered on a Tuesday is always cancelled at noon."


def sentence_for(first, last, length):
    return f"{first} {'o' * (length - len(letters(first + last)))} {last}"


def purpose(*more):
    (waits,) = (each for each in marks_of(MPL) if each.clauses == ["mpl_waits_for_market"])
    body = " ".join([sentence_for(*waits.sentences[0]), *more])
    return f"{heading(MPL)}\n\n1. Purpose\n\n{body}\n\n2. Statutory Basis\n\nIt is all lawful.\n"


@pytest.fixture
def whole(tmp_path):
    def whole(text):
        (tmp_path / "copy.txt").write_text(text, "utf-8")
        return wholes(copies_in(tmp_path / "copy.txt"))[0]

    return whole


@pytest.mark.parametrize("filing", [each.name for each in FILINGS])
def test_marks_name_what_exists_and_hold_only_a_few_words(filing):
    for mark in marks_of(filing):
        assert set(mark.clauses) <= CLAUSES.keys()
        assert set(mark.readings) <= {each.name for each in readings()}
        needed = {Kind.CLAUSE: mark.clauses, Kind.CONSEQUENCE: mark.clauses}
        assert (needed | {Kind.READING: mark.readings}).get(mark.kind, mark.why)
        assert all(len(f"{first} {last}".split()) <= 6 for first, last, _ in mark.sentences)


def test_each_filed_clause_is_the_mark_of_a_sentence():
    for name, clause in CLAUSES.items():
        for filing in clause.filed:
            assert any(name in mark.clauses for mark in marks_of(filing.name)), (filing.name, name)


def test_a_sentence_that_nothing_accounts_for_is_counted(whole):
    assert whole(purpose()).summary == "0 of 1 sentences unmarked"
    copy = whole(purpose(STRANGER, "See Rule 7.31(e)(2)."))
    assert [copy.sentences[place].text for place in copy.unmarked] == [STRANGER]
    assert copy.counts == {Kind.CLAUSE: 1, Kind.NOT_OPERATIVE: 1}
    assert "It is all lawful." in [each.text for each in copy.sentences if not each.counts]


def test_a_sentence_with_words_added_loses_its_mark(whole):
    assert whole(purpose().replace(" oo", " except on a Tuesday oo")).unmarked


def test_the_table_has_a_row_for_each_sentence_and_text_stays_text(folder, whole):
    raw = (folder / "traceability.csv").read_bytes()
    rows = list(csv.DictReader(io.StringIO(raw.decode("utf-8-sig"), newline="")))
    assert raw.startswith(b"\xef\xbb\xbf") and tuple(rows[0]) == COLUMNS
    assert {row["clause"] for row in rows} >= {"half_tick_price", "post_only_steps_back"}
    full_tick = next(row for row in rows if row["clause"] == "mpl_alo_needs_full_tick")
    assert full_tick["basis"] == "filed, with assumptions"
    assert full_tick["scenarios"] and full_tick["proofs"] and int(full_tick["commands"]) >= 0

    formula = '=HYPERLINK("x") is what this says, "and more".'
    text = purpose().replace("1. Purpose\n\n", f"1. Purpose\n\n{formula}\n\n")
    copy = whole(text)._replace(sentences=[e for e in whole(text).sentences if not e.marks])
    table = traceability([], [copy], [each for each in FILINGS if each.name == MPL])
    assert [row["sentence"] for row in csv.DictReader(io.StringIO(table))] == [f"'{formula}"]


def pdf_of(*pages):
    """Each page is a list of (x, y, size, text)."""
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"",
        b"<</Type/Font/Subtype/Type1/BaseFont/Courier>>",
    ]
    for page in pages:
        drawn = "".join(f"BT/F {size} Tf {x} {y} Td({text})Tj ET\n" for x, y, size, text in page)
        objects.append(f"<</Length {len(drawn)}>>stream\n{drawn}endstream".encode())
        resources = "/Resources<</Font<</F 3 0 R>>>>/MediaBox[0 0 612 792]"
        objects.append(
            f"<</Type/Page/Parent 2 0 R{resources}/Contents {len(objects)} 0 R>>".encode()
        )
    kids = " ".join(f"{number} 0 R" for number in range(5, len(objects) + 1, 2))
    objects[1] = f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>".encode()
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % each for each in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer\n<</Root 1 0 R>>\n%%EOF\n"


def test_a_pdf_is_read_by_column_with_each_footnote_below_its_paragraph():
    prose = " ".join(f"word{number}" for number in range(150))
    lines = textwrap.wrap(prose, 30)
    rows = -(-len(lines) // 3)
    page = [
        (45 + 180 * (n // rows), 700 - 10 * (n % rows), 9, line) for n, line in enumerate(lines)
    ]
    page += [
        (45 + 5.4 * len(lines[0]), 703, 6, "7"),
        (50, 102, 5, "7"),
        (54, 100, 7, "A note that"),
    ]
    page += [
        (225, 100, 7, "runs over."),
        (45, 750, 11, "51 Federal Register / Vol. 91, No. 23 / Notices"),
    ]
    found = paragraphs_in(
        "x.pdf", pdf_of(page[::-1], [(54, 700, 9, "Next page."), (45, 690, 9, "Still.")])
    )
    assert [(each.text, each.page) for each in found] == [
        (prose.replace(lines[0], f"{lines[0]}⁷"), 1),
        ("⁷ A note that runs over.", 1),
        ("Next page. Still.", 2),
    ]


def test_a_pdf_with_no_text_is_said_to_be_a_scan():
    with pytest.raises(InputError, match=r"x\.pdf: this PDF holds no text"):
        paragraphs_in("x.pdf", pdf_of([]))


@pytest.mark.skipif("MATCHPROOF_FILINGS" not in os.environ, reason="MATCHPROOF_FILINGS is not set")
def test_no_sentence_of_a_real_filing_is_unmarked():
    paths = sorted(Path(os.environ["MATCHPROOF_FILINGS"]).glob("SR-*"))
    assert paths
    for path in paths:
        (copy,) = wholes(copies_in(path))
        assert (path.name, copy.unmarked) == (path.name, []) and copy.total > 50
