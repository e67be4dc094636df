"""Copies of a clause, built from its source, in which each condition can be watched or bent."""

import ast
import inspect
import textwrap
from collections.abc import Callable
from functools import cache, update_wrapper
from typing import TypeAlias

from matchproof_spec.rulebook.form import AnyClause

# Given a condition's number, its value, and whether it compares two equal amounts.
Hook: TypeAlias = Callable[[int, bool, bool], bool]
_ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)


class _Hooking(ast.NodeTransformer):
    def __init__(self) -> None:
        self._count = 0

    def visit_If(self, node: ast.If) -> ast.AST:
        self.generic_visit(node)
        node.test = self._hooked(node.test)
        return node

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        self.generic_visit(node)
        node.test = self._hooked(node.test)
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        self.generic_visit(node)
        if _is_condition(node.value):
            node.value = self._hooked(node.value)
        return node

    def visit_Return(self, node: ast.Return) -> ast.AST:
        self.generic_visit(node)
        if node.value is not None and _is_condition(node.value):
            node.value = self._hooked(node.value)
        return node

    def _hooked(self, test: ast.expr) -> ast.expr:
        if isinstance(test, ast.BoolOp):
            return ast.BoolOp(test.op, [*map(self._hooked, test.values)])
        self._count += 1
        tied: ast.expr = ast.Constant(False)
        if isinstance(test, ast.Compare) and isinstance(test.ops[0], _ORDERINGS):
            tied = ast.Compare(test.left, [ast.Eq()], test.comparators[:1])
        value = ast.UnaryOp(ast.Not(), ast.UnaryOp(ast.Not(), test))
        return ast.Call(ast.Name("_hook", ast.Load()), [ast.Constant(self._count), value, tied], [])


def _is_condition(value: ast.expr) -> bool:
    if isinstance(value, ast.BoolOp):
        return any(map(_is_condition, value.values))
    is_not = isinstance(value, ast.UnaryOp) and isinstance(value.op, ast.Not)
    return is_not or isinstance(value, ast.Compare)


def with_hook(clause: AnyClause, hook: Hook) -> AnyClause:
    """The clause, with each of its conditions decided by `hook`."""
    return update_wrapper(_copier(clause)(hook), clause)


@cache
def _copier(clause: AnyClause) -> Callable[[Hook], AnyClause]:
    try:
        definition = ast.parse(textwrap.dedent(inspect.getsource(clause))).body[0]
    except (OSError, SyntaxError):
        definition = ast.Pass()
    if not isinstance(definition, ast.FunctionDef) or clause.__closure__:  # in a user's draft
        return lambda hook: lambda *facts: clause(*facts)
    definition.decorator_list, definition.returns = [], None
    for argument in definition.args.args:
        argument.annotation = None
    module = ast.parse(f"def copy(_hook): return {definition.name}")
    assert isinstance(module.body[0], ast.FunctionDef)
    module.body[0].body.insert(0, _Hooking().visit(definition))
    made: dict[str, Callable[[Hook], AnyClause]] = {}
    exec(compile(ast.fix_missing_locations(module), "<clause>", "exec"), clause.__globals__, made)
    return made["copy"]
