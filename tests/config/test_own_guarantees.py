"""A draft's own guarantees and its waivers, on drafts that build on the one in the guide."""

from pathlib import Path

import pytest

from formats.invoke import matchproof
from formats.manual import blocks
from matchproof_conformance.conform.witness import witnesses
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants.drafted import invariants_of
from matchproof_invariants.prover import Status, prove_some

GUIDE = "guides/write-your-own.md"
FURTHER = '''\
from matchproof.rules import *

@guarantee("own")
def own({facts}):
    """Words."""
    return {holds}

RULEBOOK = Draft("draft.py").promise(own){change}
'''
TRADES = "marketable-order-trades"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("acme")
    filing, scenario = blocks(GUIDE, "text")
    (folder / "filing.txt").write_text(filing)
    (folder / "lots.scenario").write_text(scenario)
    (folder / "draft.py").write_text(blocks(GUIDE, "python")[0])
    return folder


@pytest.fixture(autouse=True)
def there(folder, monkeypatch):
    monkeypatch.chdir(folder)


def further(holds="True", facts="pair, fill", change=""):
    Path("further.py").write_text(FURTHER.format(facts=facts, holds=holds, change=change))
    return select("further.py")


def named(selection, *names):
    return [each for each in invariants_of(selection.rules) if each.name in names]


def results(selection, *names):
    return prove_some(selection.rules, named(selection, *names))


def test_the_guides_draft_runs_and_is_proved_but_for_its_waivers():
    assert matchproof("run", "lots.scenario", "--rulebook", "draft.py").status == 0
    *waived, own = results(select("draft.py"), TRADES, "no-self-trade", "lots-meet-lots")
    assert own.status is Status.PROVED
    assert [each.status for each in waived] == [Status.WAIVED] * 2
    assert "An odd lot passes it by." in waived[1].detail and "still holds" in waived[1].detail


@pytest.mark.parametrize(
    ("facts", "holds", "is_true"),
    [
        ("pair, fill", "fill.remover is Remover.INCOMING and fill.qty <= pair.resting.open", True),
        ("pair, fill", "not pair.resting.terms.lots_only or fill.qty >= 100", False),
        ("order, market", "order.terms.qty > 0", True),  # only the order's checks say so
        ("order, market", "order.filled == 0", False),  # a fill spoils it
        ("order, market", "order.side is SELL or market.offers.ranked is None", False),
    ],
)
def test_a_guarantee_is_proved_just_if_no_commands_break_it(facts, holds, is_true):
    selection = further(holds, facts)
    (result,) = results(selection, "own")
    assert result.status is (Status.PROVED if is_true else Status.REFUTED)
    found = next(
        witnesses(selection, named(selection, "own"), commands=200 if is_true else 3000), 0
    )
    assert bool(found) is not is_true


@pytest.mark.parametrize(
    ("change", "name", "status"),
    [
        (f'.promise("{TRADES}")', TRADES, Status.REFUTED),
        (f'.promise("{TRADES}").waive("{TRADES}", because="So.")', TRADES, Status.WAIVED),
        (
            f'.promise("{TRADES}").waive("{TRADES}", because="So.", '
            "when=lambda pair: pair.resting.terms.lots_only and pair.resting.hidden)",
            TRADES,
            Status.REFUTED,
        ),
        ('.waive("within-limits", because="So.")', "within-limits", Status.NEEDLESSLY_WAIVED),
        ('.waive("pegs-follow", because="So.")', "pegs-follow", Status.NEEDLESSLY_WAIVED),
        (
            f'.waive("{TRADES}", because="So.", when=lambda market: market.halted)',
            TRADES,
            Status.NEEDLESSLY_WAIVED,
        ),
    ],
)
def test_a_waiver_must_be_needed_and_covers_only_what_it_says(change, name, status):
    (result,) = results(further(change=change), name)
    assert result.status is status
    assert result.passed is (status is Status.WAIVED)
    assert status is not Status.NEEDLESSLY_WAIVED or "further.py:8: " in result.detail


def test_conform_fails_a_draft_that_breaks_its_own_guarantee():
    further("fill.qty != 100")
    options = ("--engine", "py:matchproof:Engine", "--features", "cancel", "--commands", 100)
    status, out, _ = matchproof("conform", "--rulebook", "further.py", *options)
    assert status == 1 and "own: Words." in out and "The engine is not at fault" in out
