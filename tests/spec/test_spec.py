"""The spec keeps the form that lets an auditor read it and z3 prove it."""

import ast
import inspect
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import matchproof_spec
from matchproof import InputError, Order, Route, Side, Spec, Start, StpLevel, Tif, Trade, price
from matchproof_conformance.generate.cases import generated_case
from matchproof_conformance.generate.draws import Seeded
from matchproof_messages.choices import CHOICES
from matchproof_messages.state import State
from matchproof_spec.rulebook.clauses import CLAUSES, Basis, clause, clause_labelled
from matchproof_spec.rulebook.form import OVER_A_LIST, amended, clauses_of
from matchproof_spec.rulebook.sources import BOE
from matchproof_spec.rulebook.versions import (
    RULEBOOKS,
    date_warning,
    is_modelled,
    rulebook_for,
    rulebook_named,
)
from matchproof_spec.rules.cboe import locked_book, routing
from matchproof_spec.step import step

LOOPS = (ast.For, ast.While, ast.comprehension)


def test_the_spec_imports_only_the_standard_library():
    root = Path(matchproof_spec.__file__).parents[1]
    code = f"import sys; sys.path.append({str(root)!r}); import matchproof_spec.runner"
    assert subprocess.run([sys.executable, "-S", "-I", "-c", code]).returncode == 0


def test_every_clause_is_in_force_somewhere_has_a_statement_and_has_no_loop():
    starts = [Start(name) for name in RULEBOOKS]
    starts += [
        Start("bzx" if name == "auction_price" else "edga", **{name: each})
        for name, kind in CHOICES.items()
        for each in kind
        if name != "locked_hidden"
    ]
    built_in = {
        name for name, each in CLAUSES.items() if "matchproof_spec" in each.function.__module__
    }
    assert {name for start in starts for name in rulebook_for(start).labels} == built_in
    over_a_list = [
        each for start in starts for q in OVER_A_LIST for each in getattr(rulebook_for(start), q)
    ]
    for each in map(CLAUSES.get, built_in):
        assert each.statement.endswith("."), each.name
        tree = ast.parse(inspect.getsource(each.function))
        loops = any(isinstance(node, LOOPS) for node in ast.walk(tree))
        assert not loops or each.function in over_a_list, each.name


@pytest.mark.parametrize(
    ("name", "on", "citation", "basis"),
    [
        ("half_tick_price", "edga", "11.10(a)(4)(D)", Basis.FILED_WITH_ASSUMPTIONS),
        ("half_tick_price", "edgx", "11.10(a)(4)(D)", Basis.FILED_WITH_ASSUMPTIONS),
        ("half_tick_price", "edga@2024-11-01", "11.10(a)(4)(D)", Basis.ASSUMED),
        ("half_tick_price", "bzx", "as EDGA 11.10(a)(4)(D)", Basis.ASSUMED),
        ("non_displayed", "edga", "11.6(e)(2)", Basis.FILED),
        ("mdo_sets_no_quote", "edgx", "11.8(g)", Basis.FILED),
        ("mdo_sets_no_quote", "edgx@2023-07-25", "11.8(g)", Basis.ASSUMED),
        ("inverted_routing_removed", "edgx", "11.11(g)(3), (12)", Basis.ASSUMED),
        ("group_is_within_firm", "bzx@2023-07-25", "11.9(f)", Basis.FILED),
        ("group_is_within_firm", "edga", "11.10(d)", Basis.FILED),
        ("group_is_within_firm", "edga@2024-10-31", "11.10(d)", Basis.ASSUMED),
        ("same_identifier", "nyse", "Self-trade prevention", Basis.DOCUMENTED_WITH_ASSUMPTIONS),
        ("replace_priority", "nyse", "Replace", Basis.DOCUMENTED),
        ("replace_priority", "price-time", "Replace", Basis.ASSUMED),
    ],
)
def test_a_source_speaks_only_for_its_own_venues_and_dates(name, on, citation, basis):
    assert (CLAUSES[name].citation(on), CLAUSES[name].basis(on)) == (citation, basis)


def test_no_clause_is_filed_before_any_filing_spoke_for_its_venue():
    clauses = clauses_of(rulebook_named("edgx@2023-07-25"))
    assert not [each.name for each in clauses if "filed" in each.basis("edgx@2023-07-25")]


def test_a_clause_decides_through_named_helpers():
    for path in (Path(matchproof_spec.__file__).parent / "rules").rglob("*.py"):
        assert "_replace(" not in path.read_text("utf-8").replace("def valid_replace(", "")


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("edga@2012-01-01", "do not know its first"),
        ("nyse@2024-08-01", "went live later"),
        ("bzx@2023-08-01", "went live later"),
        ("edga@2025-01-01", ""),
        ("nyse", ""),
    ],
)
def test_an_uncertain_date_is_said_to_be(name, warning):
    said = date_warning(name)
    assert warning in said if warning else said is None


@pytest.mark.parametrize(
    ("on", "fields", "modelled"),
    [
        ("nyse", {}, True),
        ("nyse", {"tif": Tif.FOK}, True),
        ("nyse", {"min_qty": 100, "hidden": True}, False),
        ("nyse", {"route": Route.ROUT}, False),
        ("edga", {"route": Route.ROBB}, True),
        ("edgx", {"stp_level": StpLevel.BENEFICIAL_OWNER}, False),
    ],
)
def test_a_rejection_is_demanded_only_where_a_source_gives_it(on, fields, modelled):
    order = Order("A", Side.BUY, 100, price("10"), **fields)
    assert is_modelled(rulebook_named(on), order) is modelled


@pytest.mark.parametrize("basis", [{}, {"assumed": True, "documented": BOE}])
def test_a_clause_has_exactly_one_basis(basis):
    with pytest.raises(ValueError, match="filed, documented or assumed"):
        clause("11.9", **basis)


def test_an_amendment_names_a_clause_in_force():
    with pytest.raises(ValueError, match="midpoint_peg_may_route"):
        amended(rulebook_named("edga"), {routing.midpoint_peg_may_route: ()})


@pytest.mark.parametrize(
    ("name", "version"),
    [
        ("edga", "edga@2026-04-08"),
        ("edga@2019-01-01", "edga@2024-10-31"),
        ("EDGA@2026-01-27", "edga@2024-11-01"),
        ("nyse@2024-07-25", "nyse@2024-07-25"),
    ],
)
def test_a_date_names_the_version_in_force(name, version):
    assert rulebook_named(name).parameters.name == version


def test_a_step_changes_nothing_that_it_was_given():
    start, *commands = generated_case(Seeded(3), "edga")
    rules, state = rulebook_for(start), State({}, {})
    for command in commands:
        before = pickle.loads(pickle.dumps(state))
        after, events = step(rules, state, command)
        assert state == before
        assert step(rules, state, command) == (after, events)
        assert all(event.rules for event in events)
        state = after


def test_a_trade_names_the_clause_that_priced_it():
    spec = Spec("edga")
    spec.apply(Order("A", Side.BUY, 100, price("16.11"), hidden=True))
    spec.apply(Order("B", Side.SELL, 100, price("16.11"), post_only=True))
    _, trade = spec.apply(Order("C", Side.SELL, 100, price("16.10")))
    assert trade == Trade("A", "C", 100, price("16.105"), "C")
    assert locked_book.half_tick_price in [clause_labelled(each).function for each in trade.rules]


def test_bad_input_changes_nothing():
    spec = Spec("edga")
    spec.apply(Order("A", Side.BUY, 100, price("10"), time=5))
    for bad in (Start("egda"), Order("B", Side.SELL, 100, price("10"), time=4)):
        with pytest.raises(InputError):
            spec.apply(bad)
    assert spec.apply(Order("B", Side.SELL, 100, price("10")))[1].buy == "A"
