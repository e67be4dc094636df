"""Each search runs once, inside one test, for searches take seconds."""

from unittest.mock import patch

import pytest

from formats.invoke import matchproof
from matchproof import Engine
from matchproof_conformance.diff import amendments, compare, examples, generation
from matchproof_conformance.diff.text import comparison_lines
from matchproof_conformance.formats.words import command_text
from matchproof_conformance.scenarios import shipped
from matchproof_conformance.settings.rulebooks import select
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import VENUES, VERSIONS, version_named

IMPORT = "from matchproof.rules import Draft\n"


@pytest.fixture
def brief():
    """The search ends with the examples."""
    with patch.object(generation, "COMMANDS", 1_500):
        yield


def engine_events(side, commands):
    return tuple(map(Engine().apply, (side.start, *commands)))[1:]


def checked(a, b):
    """The comparison, once the engine has confirmed every difference in it."""
    a, b = select(a), select(b)
    comparison = compare(a, b)
    for each in comparison.differences:
        assert engine_events(a, each.commands) == each.events_a
        assert engine_events(b, each.commands) == each.events_b
        assert each.events_a[:-1] == each.events_b[:-1]
        assert each.events_a[-1] != each.events_b[-1]
    titles = [each.title for each in comparison.differences]
    assert len(set(titles)) == len(titles)
    return comparison


def shortest(comparison, clause):
    return min(len(each.commands) for each in comparison.differences if clause in each.clauses)


def test_it_finds_each_change_of_the_move_to_maker_taker():
    comparison = checked("edga@2024-10-31", "edga@2024-11-01")
    assert [change.name for change in comparison.parameters] == ["remove_fee", "add_rebate"]
    assert shortest(comparison, "post_only_fee_test") == 2
    assert shortest(comparison, "range_takes_post_only") == 2
    assert shortest(comparison, "range_takes_posted_order") == 2
    assert shortest(comparison, "mdo_adds_by_default") == 3
    assert shortest(comparison, "midpoint_peg_does_not_route") == 1
    removed = [
        each for each in comparison.differences if "inverted_routing_removed" in each.clauses
    ]
    assert [each.commands[0].route for each in removed] == ["RMPL", "RMPT", "ROBB", "ROCO"]
    assert "post_only_shortens_range" in [clause.name for clause in comparison.unshown]


def test_it_finds_the_mpl_alo_change(brief):
    comparison = checked("nyse@2024-07-24", "nyse")
    first = comparison.differences[0]
    assert first.clauses == ("mpl_alo_needs_full_tick",)
    assert len(first.commands) == 3
    assert "trade" in [event.TYPE for event in first.events_a[-1]]
    assert "trade" not in [event.TYPE for event in first.events_b[-1]]
    lines = list(comparison_lines(comparison))
    assert any(line.split() == ["nyse@2024-07-24", "|", "nyse@2024-07-25"] for line in lines)
    assert "  " + command_text(first.commands[-1]) in lines


def test_it_works_across_venues():
    with patch.object(generation, "COMMANDS", 400):
        comparison = checked("price-time", "nyse")
    assert shortest(comparison, "no_away_market") <= 3
    assert ("post_only_action", "cancel", "improvement") in comparison.parameters


def other_values(version):
    parameters = version_named(version)
    for name, kind in CHOICES.items():
        own = getattr(parameters, name)
        yield from (f"{name}={value}" for value in kind if own not in (None, value))


@pytest.mark.parametrize(
    ("version", "choice"),
    [
        *(("price-time", each) for each in other_values("price-time")),
        ("edga", "hidden_mdo_priority=with_hidden"),
        ("edga", "unslide_time=renewed"),
        ("nyse", "locked_hidden=working_price"),
    ],
)
def test_it_shows_what_each_choice_changes(version, choice):
    few = [each for each in shipped() if getattr(each.scenario.start, choice.split("=")[0])]
    with patch.object(generation, "COMMANDS", 80), patch.object(examples, "shipped", lambda: few):
        comparison = checked(version, f"{version} {choice}")
    assert [f"{name}={b}" for name, _, b in comparison.parameters] == [choice]
    assert 0 < min(len(each.commands) for each in comparison.differences) <= 5


def test_each_amount_is_a_cause_of_its_own(brief):
    comparison = checked("price-time", "price-time tick=0.05 max_qty=1000 min_price=0.02")
    titles = {each.title.split()[0]: len(each.commands) for each in comparison.differences}
    assert titles == {"tick": 1, "max_qty": 1, "min_price": 1}


def test_a_version_that_went_live_later_is_warned_of():
    assert "went live later" in matchproof("diff", "nyse@2024-07-25", "nyse").err


def test_it_finds_the_multiple_access_identifier_and_writes_files_that_replay(tmp_path, brief):
    (tmp_path / "mine.txt").write_text("kept")
    status, out, _ = matchproof("diff", "bzx@2023-07-25", "bzx@2023-07-26", "--out", tmp_path)
    assert status == 1
    assert "1 difference in" in out and "stp_level=multiple_access" in out
    (written,) = tmp_path.glob("*.scenario")
    assert (tmp_path / "mine.txt").read_text() == "kept"
    assert matchproof("run", written).status == matchproof("run", "--spec", written).status == 0
    written.write_text(written.read_text().replace("start bzx@2023-07-25", "start bzx"))
    assert matchproof("run", written).status == 1


def test_it_finds_an_amendment_it_has_never_seen_and_the_same_one_each_time(tmp_path, brief):
    draft = tmp_path / "draft.py"
    draft.write_text(f'{IMPORT}RULEBOOK = Draft("bzx").remove("hidden_order_slides")')
    first, second = (compare("bzx", select(str(draft))).differences for _ in range(2))
    assert first == second
    assert [each.clauses for each in first] == [("hidden_order_slides",)]
    assert sorted(command.TYPE for command in first[0].commands) == ["order", "quote"]


def test_the_hidden_order_filing_changed_nothing_and_it_says_why():
    status, out, _ = matchproof("diff", "edga@2026-04-07", "edga@2026-04-08")
    said = " ".join(out.split())
    assert status == 0
    assert "shares those clauses because the filing states that behaviour did not change" in said
    assert "SR-CboeEDGA-2026-010" in said


@pytest.mark.parametrize(
    ("a", "b", "reason"),
    [
        (
            "edgx",
            "edgx@2024-01-01",
            "because behaviour is taken as unchanged (SR-CboeEDGX-2025-072)",
        ),
        ("edga@2025-01-01", "edgx", "takes these venues to behave alike"),
        ("nyse", "nyse@2030-01-01", "both names mean nyse@2024-07-25"),
    ],
)
def test_other_pairs_with_no_difference_say_why(a, b, reason):
    comparison = compare(a, b)
    assert comparison.differences == ()
    assert reason in comparison.explanation


def test_amendments_stay_within_a_venue():
    assert len(amendments()) == len(VERSIONS) - len(VENUES)
    assert ("nyse@2024-07-24", "nyse@2024-07-25") in amendments()


def test_a_bad_name_or_folder_is_bad_input(tmp_path):
    (tmp_path / "file").touch()
    assert "did you mean 'nyse'" in matchproof("diff", "edga", "nyce").err
    status, _, err = matchproof("diff", "edga", "nyse", "--out", tmp_path / "file")
    assert status == 2 and "file" in err
