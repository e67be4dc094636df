"""A clause's quotation of a user's own filing."""

import pytest

from matchproof.filings.filing import Filing
from matchproof_messages import InputError

TEXT = """\
An “All-or-None” order exe-
cutes only in full,<sup>3</sup> and is unable to trade at $10.025. A Non-
Displayed order will not

<sup>3</sup> See Rule 11.9.

route away.
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "filing.txt").write_text(TEXT, "utf-8")
    return tmp_path / "filing.txt"


@pytest.mark.parametrize(
    ("words", "place"),
    [
        ('an "ALL-OR-NONE"  order\nexecutes only in full, and is unable', "line 1"),
        ("All-or-None", "line 1"),
        ("unable to trade at $10.025", "line 2"),
        ("A Non-Displayed order will not route away.", "line 2"),
        ("See Rule 11.9.", "line 5"),
    ],
)
def test_spacing_case_and_the_form_of_quotation_marks_are_set_aside(path, words, place):
    assert Filing("SR-X", path).quote(words).place == place


@pytest.mark.parametrize(
    "words",
    [
        "able to trade at $10.025",
        "unable to trade at $10.02",
        "unable to trade at $100.25",
        "A Non-Displayed order will route away.",
        "Displayed order will not route away.",
        "executes only in full and is unable",
        "An All-or-None order executes only in full",
    ],
)
def test_a_misquotation_is_an_error_that_shows_the_nearest_words(path, words):
    with pytest.raises(InputError, match=r"filing\.txt does not say .* The nearest words, at line"):
        Filing("SR-X", path).quote(words)


def test_a_path_is_from_the_file_that_names_it(path):
    code = compile("Filing('SR-X', 'filing.txt')", str(path.with_name("draft.py")), "eval")
    assert eval(code).path == path


def test_a_mark_is_checked_as_a_quotation_is(path):
    with pytest.raises(InputError, match="does not say 'See Rule 12'"):
        Filing("SR-X", path, not_operative=["See Rule 12"])
    with pytest.raises(InputError, match="does not come after"):
        Filing("SR-X", path, not_operative=[("route away", "only in full")])
    with pytest.raises(InputError, match="give a reason"):
        Filing("SR-X", path, not_modelled={"route away": ""})


def test_a_sentence_that_is_quoted_in_part_says_so(tmp_path):
    (tmp_path / "f.txt").write_text("(a) Orders rest. No order may route. It ends. Here.", "utf-8")
    filing = Filing("SR-X", tmp_path / "f.txt", not_operative=["Here"])
    quoted = [("rests", filing.quote("Orders rest")), ("routes", filing.quote("order may route"))]
    assert [(each.label, each.mark.why) for each in filing.marked(quoted).sentences] == [
        ("clause", ""),
        ("clause", "Only part of it is quoted."),
        ("unmarked", ""),
        ("not operative", ""),
    ]


@pytest.mark.parametrize(
    ("quotes", "partly"),
    [
        (["may route"], [1]),
        (["Orders rest. No order"], [1]),
        (["No order", "may route"], []),
        (["No order may route", "may route"], []),
        (["No", "may route"], [1]),
    ],
)
def test_a_sentence_is_quoted_in_part_if_no_clause_quotes_one_of_its_words(path, quotes, partly):
    path.write_text("Orders rest. No order may route.", "utf-8")
    filing = Filing("SR-X", path)
    assert filing.marked([(each, filing.quote(each)) for each in quotes]).partly_quoted == partly
