"""Reading a PDF, and refusing one that would take too much."""

import textwrap
import zlib

import pytest

from matchproof.filings.document import read_document
from matchproof.filings.pdf import paragraphs_in
from matchproof_messages import InputError


def pdf_of(*pages):
    """Each page is a list of (x, y, size, text)."""
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"",
        b"<</Type/Font/Subtype/Type1/BaseFont/Courier>>",
    ]
    for page in pages:
        drawn = "".join(f"BT/F {size} Tf {x} {y} Td({text})Tj ET\n" for x, y, size, text in page)
        packed = zlib.compress(drawn.encode())
        objects.append(
            b"<</Length %d/Filter/FlateDecode>>stream\n%s\nendstream" % (len(packed), packed)
        )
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
    found = paragraphs_in(pdf_of(page[::-1], [(54, 700, 9, "Next page."), (45, 690, 9, "Still.")]))
    assert [(each.text, each.page) for each in found] == [
        (prose.replace(lines[0], f"{lines[0]}⁷"), 1),
        ("⁷ A note that runs over.", 1),
        ("Next page. Still.", 2),
    ]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"%PDF-1.7", "this PDF is damaged"),
        (lambda: pdf_of([]), "this PDF holds no text"),
        (lambda: pdf_of([(0, 0, 10**9, "Huge")]), "a letter .* may be at most"),
        (lambda: pdf_of([(0, 0, 1, "x" * 50_000)]), "a page .* may have at most"),
        (lambda: pdf_of([(0, 0, 1, "dense " * 100)] * 10_000), "the pages of this PDF unpack to"),
    ],
)
def test_a_pdf_that_cannot_be_read_cheaply_is_refused(make, cause, tmp_path):
    (tmp_path / "x.pdf").write_bytes(make())
    with pytest.raises(InputError, match=rf"x\.pdf: {cause}"):
        read_document(tmp_path / "x.pdf")
