"""The shipped drafts. `make examples` takes each to its report."""

from itertools import islice
from pathlib import Path

import pytest

from formats.invoke import matchproof
from matchproof_conformance.conform.witness import witnesses
from matchproof_conformance.diff.generation import random_attempts
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants.drafted import invariants_of

pytestmark = pytest.mark.usefixtures("elsewhere")

FOLDER = Path(__file__).parents[2] / "examples/drafts"
# With the features to send, and a clause that the rulebook it began from lacks.
EXAMPLES = {
    "all-or-none": ("aon,hidden", "whole_while_resting"),
    "retail-price-improvement": ("rpi,retail,hidden,quote", "rpi_meets_only_retail"),
    "no-order-protection": ("quote", "display_price_sliding"),
}
each_example = pytest.mark.parametrize("name", EXAMPLES)


def draft(name):
    return str(FOLDER / name / "draft.py")


@each_example
def test_its_scenarios_pass(name):
    examples = select(draft(name)).rules.additions.examples
    status, out, _ = matchproof("run", *examples, "--rulebook", draft(name))
    assert status == 0 and out.endswith(" passed\n")


@each_example
def test_generated_commands_break_only_what_it_waives(name):
    selection = select(draft(name))
    assert not [*witnesses(selection, invariants_of(selection.rules), commands=200)]


@each_example
def test_it_differs_from_the_rulebook_that_it_began_from(name):
    selection = select(draft(name))
    assert any(islice(random_attempts((selection.base, selection)), 5_000))


@each_example
def test_an_engine_that_lacks_it_is_told_the_clause(name):
    features, clause = EXAMPLES[name]
    options = ("--engine", "py:matchproof:Engine", "--features", features, "--commands", 150)
    status, out, _ = matchproof("conform", "--rulebook", draft(name), *options)
    assert status == 1 and clause in out


@pytest.mark.parametrize(
    "name",
    [
        "all-or-none",
        "no-order-protection",
        "retail-price-improvement",
    ],
)
@pytest.mark.slow
def test_it_is_proved_but_for_its_waivers(name):
    status, out, _ = matchproof("prove", "--rulebook", FOLDER / name / "draft.py")
    assert (status, "Waived: " in out) == (0, True), out[-3000:]
