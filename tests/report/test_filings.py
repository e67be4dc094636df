"""Holding a copy against the one that was marked: made up, and the real ones if they are given."""

import gzip
import os
import random
import re
import textwrap
from pathlib import Path

import pytest

from matchproof.filings.copies import copies_in, our_tables
from matchproof.filings.digests import letters
from matchproof.filings.document import MAX_FILING_LENGTH, read_document
from matchproof.filings.table import Kind
from matchproof_conformance.readings import readings
from matchproof_conformance.scenarios import shipped
from matchproof_messages import InputError
from matchproof_spec.rulebook.clauses import CLAUSES
from report.made_up import MPL, NOTE, TICK, WAITS, document, heading, notice, table

REAL = sorted(Path(os.environ.get("MATCHPROOF_FILINGS", "absent")).glob("SR-*"))


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "copy.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return copies_in(read_document(path), [table()])

    return read


def changes(copy):
    return [(copy.sentences[at].change, copy.sentences[at].text) for at in copy.differing]


def quoted(copy, name):
    intact = [each for each in copy.passages(name) if each.is_intact]
    return [copy.sentences[at].text for each in intact for at in each.places]


def wrapped(text, width):
    lines = (textwrap.fill(line, width, break_long_words=False) for line in text.split("\n"))
    return "\n".join(lines)


@pytest.mark.parametrize("own", our_tables(), ids=lambda each: each.filing)
def test_a_table_gives_each_filed_clause_and_example_its_passage_and_holds_no_text(own):
    every = [known for copy in own.copies.values() for part in copy for known in part]
    marks = [known.mark for known in every]
    filed = {name for name, c in CLAUSES.items() if own.filing in [f.name for f in c.filed]}
    assert filed <= {name for m in marks if m.where and not m.example for name in m.clauses}
    examples = {s.example.name for s in shipped() if s.example and s.example.filing == own.filing}
    assert examples == {mark.example for mark in marks if mark.example}
    assert max(len(known.opening.split()) for known in every) <= 3
    for mark in marks:
        assert set(mark.clauses) <= CLAUSES.keys()
        assert set(mark.readings) <= {each.name for each in readings()}
        needed = {Kind.CLAUSE: mark.clauses, Kind.CONSEQUENCE: mark.clauses, Kind.OUTSIDE: True}
        assert (needed | {Kind.READING: mark.readings}).get(mark.kind, mark.why)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode("utf-8-sig")),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace(" ", "\N{NO-BREAK SPACE} "),
        lambda text: wrapped(text, 37),
        lambda text: wrapped(text, 72).replace("\n\n", "\n"),
        lambda text: " ".join(text.split()),
        str.upper,
        lambda text: text.replace(",", "").replace("1000", "1,000").replace(". ", "; "),
        lambda text: text.replace('"', "\N{LEFT DOUBLE QUOTATION MARK}"),
        lambda text: text.replace("⁴", "<sup>4</sup>"),
        lambda text: text.replace(f"{NOTE}\n\n", "") + f"\n{NOTE}",
        lambda text: text.replace("herons watch", "herons\n\n[[Page 12345]]\n\nwatch"),
    ],
)
def test_spacing_case_punctuation_and_the_place_of_a_footnote_change_nothing(read, saved):
    (copy,) = read(saved(notice()))
    assert (changes(copy), copy.unmarked) == ([], [])
    assert letters(" ".join(quoted(copy, "mpl_waits_for_market"))) == letters(WAITS)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("will not trade", "will trade"),
        ("$10.025", "$19.925"),
        ("$10.025", "$100.25"),
        ("$10.025", "$10025"),
        ("$10.025", "$10.02⁵"),
        ("$10.025", "-$10.025"),
        ("$10.025", "10.025%"),
        ("will not", "will [not]"),
        ("herons watch.", "herons watch on Tuesdays."),
        ("Quiet otters", "It is false that Quiet otters"),
        ("herons", "berons"),
    ],
)
def test_a_changed_word_is_noticed_and_never_quoted(read, right, wrong):
    (copy,) = read(notice().replace(right, wrong))
    assert changes(copy) == [("changed", TICK.replace(right, wrong))]
    assert [each.is_intact for each in copy.passages("mpl_alo_needs_full_tick")] == [False]
    assert quoted(copy, "mpl_waits_for_market") == [WAITS]


def test_every_edit_of_one_word_is_noticed():
    tables, words = [table()], re.split(r"(\s+)", notice())
    for at in range(len(heading(MPL).split()) * 2, len(words) - 1, 2):
        for edit in ("", f"not {words[at]}", f"{words[at]} not"):
            (copy,) = copies_in(document("".join([*words[:at], edit, *words[at + 1 :]])), tables)
            assert copy.differing, (words[at], edit)


def test_a_sentence_that_is_added_missing_repeated_or_moved_is_noticed(read):
    def after(text):
        return changes(read(text)[0])

    stranger = "An otter is always cancelled at noon."
    assert after(notice().replace(TICK, f"{TICK} {stranger}")) == [("added", stranger)]
    assert after(notice().replace(TICK, "")) == [("missing", "Quiet otters <img …")]
    assert after(notice() + TICK) == [("added", TICK)]
    assert [each for each, _ in after(notice().replace(TICK, "") + TICK)] == ["missing", "added"]


def test_other_notices_are_left_out_and_counted(read):
    closing = "[FR Doc. 2024-1 Filed 8-5-24; 8:45 am] BILLING CODE 8011-01-P\n\n"
    sister = notice("SR-NYSEARCA-2024-41")
    (copy,) = read(f"The end of another.\n\n{closing}{notice().replace(TICK, '')}{closing}{sister}")
    assert [each for each, _ in changes(copy)] == ["missing"]
    assert copy.left_out > len(sister.split())
    assert read(sister) == []


def test_what_stands_above_the_notice_in_a_form_is_not_left_out(read):
    (copy,) = read(f"Form 19b-4.\n\n{notice()}")
    assert (changes(copy), copy.left_out) == ([("added", "Form 19b-4.")], 0)


def test_an_excerpt_is_known_by_its_sentences_and_other_text_is_not(read):
    (copy,) = read(notice().replace(heading(MPL), ""))
    assert [each for each, _ in changes(copy)] == ["missing"]
    assert read("A shopping list.") == read("") == read("(" * 200_000) == []


def test_a_file_that_cannot_be_read_is_refused(read):
    with pytest.raises(InputError, match=r"copy\.txt:1: the line holds a byte that is not UTF-8"):
        read("“Quoted”".encode("cp1252"))
    with pytest.raises(InputError, match="at most"):
        read("x" * (MAX_FILING_LENGTH + 1))


@pytest.mark.skipif(not REAL, reason="MATCHPROOF_FILINGS is not set")
def test_each_real_copy_is_clean_until_a_word_is_edited():
    draw = random.Random(0)
    for held in map(read_document, REAL):
        (copy,) = copies_in(held, our_tables())
        assert (held.name, copy.differing, copy.unmarked) == (held.name, [], [])
        words = [w for each in copy.sentences for w in each.words if w.text.isalpha()]
        for word in draw.sample(words, 3):
            edit = re.compile(rf"\b{word.text}\b")
            lines = [(n, edit.sub("not", t) if n == word.line else t) for n, t in held.lines]
            assert copies_in(held._replace(lines=lines), our_tables())[0].differing
