"""A draft's own guarantees and its waivers, on drafts that build on the one in the guide."""

from pathlib import Path

import pytest

from formats.invoke import matchproof
from formats.manual import blocks
from matchproof_conformance.conform.witness import witnesses
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants.drafted import invariants_of
from matchproof_invariants.prover import Status, prove_some
from matchproof_spec.rulebook import drafts

GUIDE = "guides/write-your-own.md"
FURTHER = '''\
from matchproof.rules import *

@guarantee("own")
def own({facts}):
    """Words."""
    return {holds}

RULEBOOK = Draft("draft.py").promise(own){change}
'''
ALL_OR_NONE = """\
from matchproof.rules import *

@clause("11.9(c)")
def whole_or_not_at_all(pair: Pair, deal: Deal) -> Deal | None:
    if pair.resting.terms.aon and pair.incoming.open < pair.resting.open:
        return barred(deal)
    return None

@clause("11.9(c)")
def whole(order, application):
    return RejectReason.BAD_COMBINATION if order.aon and order.show is not None else None

@guarantee("aon-fills-whole")
def fills_whole(pair: Pair, fill: Fill) -> bool:
    return not pair.resting.terms.aon or fill.qty == pair.resting.open

RULEBOOK = (
    Draft("price-time", name="example")
    .instruction("aon", bool)
    .add(whole_or_not_at_all, to="pricing")
    .promise(fills_whole)
    .waive("marketable-order-trades", because="An all-or-none order may be passed.")
)
"""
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
    waived, own = results(select("draft.py"), TRADES, "lots-meet-lots")
    assert (waived.status, own.status) == (Status.WAIVED, Status.PROVED)
    assert "An odd lot passes it by." in waived.detail and "still holds" in waived.detail


def test_a_guarantee_may_rest_on_what_the_drafts_checks_reject():
    Path("aon.py").write_text(ALL_OR_NONE)
    (result,) = results(select("aon.py"), "aon-fills-whole")
    assert result.status is Status.REFUTED and "show=" in result.detail

    # A reserve order that acts as the book settles offers only the shares that it shows.
    mended = ALL_OR_NONE.replace("pair.incoming.open", "shares_on_offer(pair.incoming)")
    Path("aon.py").write_text(mended + 'RULEBOOK = RULEBOOK.add(whole, to="order_checks")')
    found = results(select("aon.py"), "no-self-trade", TRADES, "aon-fills-whole")
    assert [each.status for each in found] == [Status.PROVED, Status.WAIVED, Status.PROVED]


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


def test_the_settings_may_name_a_drafts_instruction_as_a_feature():
    settings = 'rulebook = "draft.py"\nengine = "py:matchproof:Engine"\nfeatures = ["hidden", "{}"]'
    Path("own.toml").write_text(settings.format("lots_only"))
    drafts.forget_drafts()
    assert matchproof("run", "lots.scenario", "--config", "own.toml").status == 1
    Path("own.toml").write_text(settings.format("lot_only"))
    err = matchproof("run", "lots.scenario", "--config", "own.toml").err
    assert "own.toml:3: features: unknown feature 'lot_only': did you mean 'lots_only'?" in err
