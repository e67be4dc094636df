"""The shape of the engine's source."""

import ast
import re
from graphlib import TopologicalSorter

from engine.processes import ROOT

SOURCE = ROOT / "impl/matchproof_impl"
TREES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts): ast.parse(path.read_text())
    for path in SOURCE.rglob("*.py")
}
LAYERS = ["rules", "book", "matching", "saving", "engine", "snapshot"]
# The links of one structure, which these name only in annotations.
LINKS = {"book.orders": {"book.lanes"}, "book.lanes": {"book.ladder"}}


def imported(nodes):
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    return {name.partition(".")[2] for name in names if name.startswith("matchproof_impl.")}


def test_there_is_no_import_circle_but_the_types_of_the_linked_structure():
    at_run_time = {module: imported(tree.body) for module, tree in TREES.items()}
    TopologicalSorter(at_run_time).prepare()
    later = {name: imported(ast.walk(tree)) - at_run_time[name] for name, tree in TREES.items()}
    assert {module: names for module, names in later.items() if names} == LINKS


def test_imports_point_down_the_folders():
    for module, tree in TREES.items():
        for other in imported(ast.walk(tree)):
            above, below = (LAYERS.index(name.partition(".")[0]) for name in (module, other))
            assert above >= below, f"{module} imports {other}"


def test_the_rules_have_no_loop_and_change_nothing():
    loops = (ast.For, ast.While, ast.comprehension)
    for module, tree in TREES.items():
        for function in tree.body if module.startswith("rules.") else ():
            for node in ast.walk(function) if isinstance(function, ast.FunctionDef) else ():
                stores = isinstance(node, ast.Attribute | ast.Subscript) and isinstance(
                    node.ctx, ast.Store
                )
                assert not (stores or isinstance(node, loops)), f"{module}:{node.lineno}"


def test_no_code_asks_which_venue_it_is():
    for module, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute | ast.Name):
                assert not re.search("nyse|cboe|parameters.venue", ast.unparse(node), re.I), module
