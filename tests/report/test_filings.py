"""Finding passages: in made-up filings, and in the real ones in MATCHPROOF_FILINGS."""

import gzip
import os
import re
import textwrap
from pathlib import Path

import pytest

from matchproof.filings.anchors import anchors
from matchproof.filings.copies import beside, copies_in
from matchproof.filings.document import MAX_FILING_LENGTH
from matchproof_conformance.scenarios import shipped
from matchproof_messages import InputError
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.sources import FILINGS
from report.made_up import HIDDEN, MPL, anchor_for, body, heading, notice, parts_of

WAITS = "mpl_waits_for_market"
(PASSAGE,) = parts_of(anchor_for(WAITS))


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "copy.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return copies_in(path)

    return read


def shown(copy, name):
    return " ".join(text for passage in copy.beside(name) for text in passage.paragraphs)


def wrapped(text, width):
    return "\n".join(
        textwrap.fill(line, width, break_long_words=False) for line in text.split("\n")
    )


def test_every_filed_clause_and_example_has_an_anchor_and_no_anchor_is_stale():
    wanted = {(each.name, name) for name, clause in CLAUSES.items() for each in clause.filed}
    wanted |= {tuple(each.example) for each in shipped() if each.example}
    assert {(a.filing, name) for a in anchors() if not a.fallback for name in a.shows} == wanted
    assert {(a.filing, name) for a in anchors() for name in a.shows} == wanted


def test_a_phrase_is_only_a_few_words():
    phrases = [phrase for a in anchors() for span in a.spans for phrase in (*span, a.after)]
    assert [phrase for phrase in phrases if len(phrase.split()) > 7] == []


@pytest.mark.parametrize("filing", [filing.name for filing in FILINGS])
def test_each_passage_is_found_and_is_the_right_one(read, filing):
    (copy,) = read(notice(filing))
    assert copy.filing == filing
    for passage in copy.passages:
        assert " ".join(passage.paragraphs).split(" […] ") == parts_of(passage.anchor)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-8-sig"),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(" ", "\t"),
        lambda text: text.replace(" ", "\N{NO-BREAK SPACE}"),
        lambda text: text.replace("\n\n", "\n"),
        lambda text: wrapped(text, 37),
        lambda text: wrapped(text, 72).replace("\n\n", "\n"),
        lambda text: wrapped(text, 72).replace("\n", "\n\n"),
    ],
)
def test_how_a_file_was_saved_changes_nothing(read, saved):
    (plain,), (copy,) = read(notice(MPL)), read(saved(notice(MPL)))
    assert [p.paragraphs for p in copy.passages] == [p.paragraphs for p in plain.passages]


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("provides", "provldes"),
        ("provides", "prouides"),
        ("7.31(d)(3)(B)", "7.3l (d)[3)(B)"),
        ("being eligible", "beingeligib1e"),
        ("being eligible", "being 12 eligible"),
        ("being eligible", "\N{LEFT DOUBLE QUOTATION MARK}BEING ELIGIBLE''"),
    ],
)
def test_scanning_errors_are_forgiven_and_shown_as_they_are(read, right, wrong):
    damaged = PASSAGE.replace(right, wrong)
    (copy,) = read(notice(MPL).replace(PASSAGE, damaged))
    assert shown(copy, WAITS) == damaged != PASSAGE


@pytest.mark.parametrize("width", [10_000, 60])
@pytest.mark.parametrize("before", ["otters", "eligible"])
@pytest.mark.parametrize(
    "stray",
    [
        "<sup>4</sup> A note on something else, long enough to need a second line when wrapped.",
        "⁴ A note.\n\n^{5 17} CFR 000.\n\n- 6 Another note.",
        "<sup>&</sup>lt;sup>7</sup> A note.",
        "the end of an earlier note.\n\n⁸ A note.",
        "⁸ A note that names the\n\nTitle Of Something.\n\n⁹ A note.",
        "---\n\n[[Page 12345]]",
    ],
)
def test_a_footnote_in_mid_sentence_is_left_out(read, stray, before, width):
    broken = PASSAGE.replace(f" {before}", f"\n\n{stray}\n\n{before}", 1)
    (copy,) = read(wrapped(notice(MPL).replace(PASSAGE, broken), width))
    assert shown(copy, WAITS) == PASSAGE


def test_a_passage_that_is_itself_a_footnote_is_found(read):
    (text,) = parts_of(anchor_for("alo_needs_improvement"))
    (copy,) = read(notice(MPL).replace(text, f"<sup>4</sup> {text}"))
    assert shown(copy, "alo_needs_improvement") == text


def test_a_footnote_that_breaks_off_is_not_finished_with_the_text_below_it(read):
    (text,) = parts_of(anchor_for("alo_needs_improvement"))
    (copy,) = read(notice(MPL).replace(text, f"⁴ {text[:-1]} and\n\nthe body goes on."))
    assert shown(copy, "alo_needs_improvement") == f"{text[:-1]} and"


@pytest.mark.parametrize(
    "damaged",
    [
        "",
        PASSAGE[: len(PASSAGE) // 2],
        PASSAGE[len(PASSAGE) // 2 :],
        PASSAGE.replace("(B)", "(Z)"),
        PASSAGE.replace("otters", "otters " * 100),
    ],
)
def test_a_passage_that_is_not_there_is_missing_and_its_neighbours_stand(read, damaged):
    (copy,) = read(notice(MPL).replace(PASSAGE, damaged))
    assert [p.anchor for p in copy.passages if not p.paragraphs] == [anchor_for(WAITS)]
    assert copy.summary.startswith("passages missing for 1 of")


def test_rule_text_is_preferred_and_its_description_stands_in(read):
    rule, description = (a for a in anchors() if "half_tick_price" in a.shows)
    (full,), (short,) = read(notice(HIDDEN)), read(notice(HIDDEN, lambda a: a.fallback))
    assert [shown(full, "half_tick_price")] == parts_of(rule)
    assert [shown(short, "half_tick_price")] == parts_of(description)
    assert [passage.paragraphs for passage in short.beside("bypasses_book")] == [()]
    both = [short, full, full]
    assert [passage.anchor for passage in beside(both, HIDDEN, "half_tick_price")] == [
        rule,
        description,
    ]
    assert beside(both, HIDDEN, "bypasses_book") == full.beside("bypasses_book")


def test_a_sister_notice_with_the_same_words_is_never_used(read):
    sister = f"{heading('SR-NYSEARCA-2024-41')}\n\n{body(MPL)}"
    (copy,) = read(body(MPL) + sister + notice(MPL).replace(PASSAGE, "") + sister)
    assert shown(copy, WAITS) == ""
    with pytest.raises(InputError, match="it has a notice of SR-NYSEARCA-2024-41"):
        read(sister)


def test_one_file_may_hold_two_filings(read):
    assert [copy.filing for copy in read(notice(MPL) + notice(HIDDEN))] == [HIDDEN, MPL]


def test_an_excerpt_is_known_by_its_passages_or_its_number(read):
    assert [copy.filing for copy in read(body(HIDDEN, lambda anchor: anchor.after))] == [HIDDEN]
    assert [(copy.filing, copy.found) for copy in read(f"Notes on {MPL}.")] == [(MPL, 0)]


@pytest.mark.parametrize(
    "content",
    [
        "",
        "A shopping list.",
        f"Please refer to file number {MPL}.\n\n{heading('SR-OTHER-2024-1')}",
        f"{heading('SR-OTHER-2024-1')}\n\nSee {MPL}.",
        "(" * 200_000,
        "Rule 7.31(d)(3) defines " * 500,
    ],
    ids=lambda content: content[:20],
)
def test_a_file_that_is_none_of_the_filings_is_refused(read, content):
    with pytest.raises(InputError, match=rf"copy\.txt: this is none of the filings .*{MPL}"):
        read(content)


def test_a_filing_in_a_windows_code_page_is_refused(read):
    with pytest.raises(InputError, match=r"copy\.txt:1: the line holds a byte that is not UTF-8"):
        read(f"“{notice(MPL)}”".encode("cp1252"))


def test_a_damaged_pdf_and_a_huge_file_are_refused(read):
    with pytest.raises(InputError, match=r"copy\.txt: this PDF is damaged"):
        read(b"%PDF-1.7")
    with pytest.raises(InputError, match="at most"):
        read("x" * (MAX_FILING_LENGTH + 1))


@pytest.mark.skipif("MATCHPROOF_FILINGS" not in os.environ, reason="MATCHPROOF_FILINGS is not set")
def test_real_filings(read):
    paths = sorted(Path(os.environ["MATCHPROOF_FILINGS"]).glob("SR-*.txt"))
    assert paths
    for path in paths:
        (copy,) = copies_in(path)
        assert path.name.startswith(copy.filing)
        for passage in copy.passages:
            # A notice in the Federal Register leaves Exhibit 5 out.
            absent = ".notice." in path.name and passage.anchor.where.startswith("Exhibit 5")
            length = len(" ".join(passage.paragraphs).split())
            assert length == pytest.approx(0 if absent else passage.anchor.length, abs=5)
        (rewrapped,) = read(wrapped(path.read_text("utf-8"), 70))
        for before, after in zip(copy.passages, rewrapped.passages, strict=True):
            assert letters_of(after) == letters_of(before)


def letters_of(passage):
    return re.sub("[^a-z]", "", "".join(passage.paragraphs))
