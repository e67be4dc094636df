"""A report on a user's draft, with its own filing and examples."""

import re
from pathlib import Path

from report.made_up import HOSTILE


def raw(name):
    return Path("out", name).read_text("utf-8")


def page(name):
    """As text, without its markup."""
    html = raw(name).partition("</style>")[2]
    return " ".join(re.sub("<[^>]+>", "", html).split())


def test_a_named_draft_has_its_own_pages_its_filing_and_its_waiver(report_on_draft):
    result = report_on_draft()
    assert result.status == 0
    assert "filing.txt: S7-1, 1 of 4 sentences unmarked" in result.out
    assert not [*Path("out").glob("SR-*"), *Path("out").glob("rules-nyse*")]
    for text in (page("index.html"), page("print.html")):
        assert "are not waived are proved of example (draft.py)" in text
        assert "1 of 4 sentences unmarked" in text and "has 1 example" in text
        assert "marketable-order-trades: Sevens are passed." in text
        assert "Fees rise. Fees." in text
    assert "do eights." in page("print.html")
    assert "An order for seven shares never trades." in page("filing-S7-1.html")
    assert "1.2(a) no_sevens filed" in page("filing-S7-1.html")
    card = re.search('id="marketable-order-trades".*?</article>', raw("proofs.html"), re.S)[0]
    assert ">waived<" in card and ">proved" not in card
    for name in ("index.html", "proofs.html"):
        assert "returns true, in the source of example (draft.py): def is_seven" in page(name)
    assert "return pair.resting.open != 7" in page("proofs.html")
    for name in ("rulebook-1.html", "print.html"):
        assert all(line in page(name) for line in ("sizes.py", "def is_seven", ".promise("))
        assert HOSTILE not in raw(name) and "only in part" not in page(name)
    assert "SR-" not in page("readings.html") and "book-in-a-halt" in page("readings.html")


def test_a_draft_with_no_name_is_kept_apart_from_its_exchange(report_on_draft):
    assert report_on_draft(name="", expects="trade buy=2 sell=1", quote="seven").status == 1
    for text in (page("index.html"), page("print.html")):
        assert "1 of 4 sentences unmarked; 1 quoted only in part" in text
        assert "line 3: An order for seven shares never trades. no_sevens" in text
    assert "SR-NYSE-2024-41" in page("readings.html")
    assert "What failed draft.py Example failed: sevens.scenario:4" in page("print.html")
    assert "was expected to give trade buy=2 sell=1" in page("rulebook-1.html")
    assert "draft.py 1.2(a): filed (S7-1). Only in the draft draft.py." in page("print.html")
    assert "1.2(a)" not in page("rules-nyse.html")


def test_another_copy_is_held_against_the_drafts_and_another_filing_is_unmarked(report_on_draft):
    Path("later.txt").write_text(
        "S7-1. Hello.\n\nAn order for seven shares always trades. Fees rise."
    )
    Path("other.txt").write_text("Something else. Entirely so.")
    copies = ["--filing", "filing.txt", "--filing", "later.txt", "--filing", "other.txt"]
    result = report_on_draft(*copies)
    assert result.status == 1
    assert result.out.count("filing.txt:") == 1
    assert "later.txt, line 3: changed" in result.out
    assert "other.txt: other.txt, 2 of 2 sentences unmarked" in result.out
    assert "always trades" not in page("filing-S7-1.html")
