"""The guarantees stand apart from the spec, and leave none of it out."""

import ast
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import matchproof_invariants
from matchproof_invariants.auction.answers import Filled
from matchproof_invariants.auction.books import of_size
from matchproof_invariants.auction.search import posed
from matchproof_invariants.freedoms import FREEDOMS
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.guarantees.consequences import CONSEQUENCES
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.promises import PROMISES, Promises, promises_of
from matchproof_invariants.proving.obligations import asked, questions_of
from matchproof_invariants.proving.rulebooks import WITH_CHOICES, proof_key, selected
from matchproof_invariants.terms.answers import Mirroring
from matchproof_invariants.trusted import TRUSTED
from matchproof_messages import InputError
from matchproof_messages.choices import CHOICES
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.drafts import draft_of
from matchproof_spec.rulebook.form import clauses_of
from matchproof_spec.rulebook.versions import RULEBOOKS

GATE = [each.rules for each in selected([*RULEBOOKS, *WITH_CHOICES])]
PACKAGE = Path(matchproof_invariants.__file__).parent
FIRST_TWELVE = """no-locked-display no-display-locks-away no-trade-through within-limits
shares-conserved priority-is-total no-trade-at-locking-price whole-ticks post-only-removes-by-rule
no-self-trade hidden-never-displayed sides-alike"""


def test_statements_take_only_records_from_the_spec():
    folders = ("guarantees", "premises", "terms")
    taken = [
        getattr(import_module(node.module), each.name)
        for file in (file for folder in folders for file in (PACKAGE / folder).glob("*.py"))
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("matchproof_spec")
        for each in node.names
    ]
    assert taken and not any(inspect.isfunction(each) or inspect.ismodule(each) for each in taken)


def test_every_clause_is_in_an_obligation_besides_its_mirror_image():
    covered = set()
    for rules in {proof_key(each): each for each in GATE}.values():
        left = {each.name for each in clauses_of(rules)} - covered
        promises = promises_of(rules.parameters)
        claims = [claim for each in (*INVARIANTS, *LEMMAS) for claim in each.claims_on(promises)]
        for question in questions_of(rules):
            is_claimed = any(each.is_about(question.answer, question.case) for each in claims)
            if left - covered and is_claimed and question.answer is not Mirroring:
                covered |= asked(question).reached
        if promises.auction_price is not None:
            covered |= posed(rules, Filled, of_size(1, 1)).reached
    built_in = {name for name, each in CLAUSES.items() if draft_of(each.function) is None}
    assert built_in - covered == set(CONSEQUENCES)


@pytest.mark.parametrize("rules", RULEBOOKS.values(), ids=RULEBOOKS)
def test_every_filed_consequence_is_claimed_where_it_is_listed(rules):
    promises = promises_of(rules.parameters)
    claimed = {name for name, claim in CONSEQUENCES.items() if claim.on(promises)}
    assert claimed == {each.__name__ for each in rules.consequences}


def test_the_gate_proves_every_value_of_every_choice():
    for name, values in CHOICES.items():
        assert {getattr(rules.parameters, name) for rules in GATE} >= set(values)


def test_bzx_gives_up_no_guarantee_and_the_other_exchanges_only_what_they_lack():
    lacking = {"edga": ("auction",), "edgx": ("auction",), "bzx": ()}
    lacking["nyse"] = ("auction", "stop order", "good-till-date", "Price Adjust")
    for rules in RULEBOOKS.values():
        reasons = {each.given_up(promises_of(rules.parameters)) for each in INVARIANTS} - {None}
        if (words := lacking.get(rules.parameters.venue)) is not None:
            assert all(any(word in each for word in words) for each in reasons)


def test_a_new_rulebook_is_not_taken_for_another():
    assert list(PROMISES) == list(RULEBOOKS)
    for name in ("iex@2027-01-04", "edga@2027-01-04"):
        with pytest.raises(InputError, match=f"{name} has no record of what it promises"):
            promises_of(RULEBOOKS["edga@2026-04-08"].parameters._replace(name=name))


def test_each_version_promises_the_choices_that_it_makes():
    for version, rules in RULEBOOKS.items():
        for name in CHOICES.keys() & Promises._fields:
            assert getattr(PROMISES[version], name) == getattr(rules.parameters, name)


def test_each_claim_has_its_own_name_and_one_sentence():
    claims = [claim for each in (*INVARIANTS, *LEMMAS) for claim in each.claims]
    assert len({each.name for each in claims}) == len(claims)
    for claim in claims:
        assert claim.statement.endswith(".") and ". " not in claim.statement, claim.name


def test_the_first_names_are_still_valid():
    assert set(FIRST_TWELVE.split()) < {each.name for each in INVARIANTS}


def test_the_docs_name_every_freedom_and_the_size_of_what_is_trusted():
    page = (Path(__file__).parents[2] / "docs/reference/proofs.md").read_text()
    for each in FREEDOMS:
        assert f"| `{each.name}` |" in page
    for part in TRUSTED:
        stated = int(re.search(rf"\| {part.name}[^|]*\| ([\d,]+) \|", page)[1].replace(",", ""))
        assert stated == pytest.approx(part.lines(), rel=0.1)
