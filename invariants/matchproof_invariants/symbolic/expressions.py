"""How each kind of expression is evaluated, within one call."""

import ast
import builtins
from collections.abc import Callable
from enum import EnumType
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any

from matchproof_invariants.symbolic.division import divide
from matchproof_invariants.symbolic.path import Path
from matchproof_invariants.symbolic.terms import minus, plus, times
from matchproof_invariants.symbolic.values import (
    Maybe,
    Names,
    Truth,
    Unsupported,
    Value,
    any_of,
    equal,
    is_truth,
    kind_of,
    less,
    members,
    merge,
    not_,
    truth_of,
)


class Expressions:
    def __init__(
        self, run: Path, call: Callable[..., Value], function: Any, variables: dict[str, Value]
    ) -> None:
        self.run, self.call, self.function, self.variables = run, call, function, variables

    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Name():
                return self.lookup(node.id)
            case ast.Attribute():
                return self.attribute(self.run.present(self.value(node.value)), node.attr)
            case ast.Call():
                return self.called(node)
            case ast.Constant(None | int() | str() as constant):
                return constant
            case ast.Compare(left, operators, rights):
                return self.comparisons(self.value(left), operators, rights)
            case ast.BoolOp(operator, operands):
                return self.logic(operator, operands, self.value)
            case ast.Tuple(items):
                return self.spread(items)
            case ast.IfExp(test, yes, no):
                return self.choose(self.truth(test), *(partial(self.value, n) for n in (yes, no)))
            case ast.UnaryOp(ast.Not(), operand):
                return not_(self.truth(operand))
            case ast.UnaryOp(ast.USub(), operand):
                return minus(0, self.run.number(self.value(operand)))
            case ast.BinOp(left, operator, right):
                return self.arithmetic(node, self.value(left), operator, self.value(right))
            case ast.Subscript(owner, ast.Constant(int(place))):
                if place < len(fields := self.items(owner)):
                    return fields[place]
        return self.list_value(node)

    def list_value(self, node: ast.expr) -> Value:
        raise unsupported(node)

    def lookup(self, name: str) -> Value:
        if name in self.variables:
            return self.variables[name]
        code = self.function.__code__
        if name not in code.co_varnames and name not in code.co_cellvars:
            for scope in (self.function.__globals__, vars(builtins)):
                if name in scope:
                    return scope[name]
        raise Unsupported(f"`{name}`, which may have no value")

    def assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            self.variables[target.id] = value
        elif isinstance(target, ast.Tuple) and isinstance(value, tuple):
            for name, item in zip(target.elts, value, strict=True):
                self.assign(name, item)
        else:
            raise unsupported(target)

    def attribute(self, owner: Value, name: str) -> Value:
        if isinstance(owner, tuple):
            if name in getattr(owner, "_fields", ()):
                return getattr(owner, name)
            member = getattr(type(owner), name, None)
            if isinstance(member, property):
                return self.call(member.fget, owner)
            if isinstance(member, FunctionType):
                return getattr(owner, name)  # a method, which may be static
        elif isinstance(owner, EnumType | FunctionType | ModuleType) and hasattr(owner, name):
            return getattr(owner, name)
        raise Unsupported(f"`.{name}` of {kind_of(owner)}")

    def truth(self, node: ast.expr) -> Truth:
        if isinstance(node, ast.BoolOp):  # its operands need not be of one type
            return self.logic(node.op, node.values, self.truth)
        return truth_of(self.value(node))

    def items(self, node: ast.expr) -> tuple[Value, ...]:
        if not isinstance(value := self.value(node), tuple):
            raise unsupported(node)
        return value

    def spread(self, nodes: list[ast.expr]) -> Value:
        if ast.Starred not in map(type, nodes):
            return tuple(map(self.value, nodes))
        parts = [
            self.value(node.value) if isinstance(node, ast.Starred) else (self.value(node),)
            for node in nodes
        ]
        if not all(part is Names or isinstance(part, tuple) for part in parts):
            raise Unsupported("`*` on what may not be a tuple")
        return Names if any(part is Names for part in parts) else sum(map(tuple, parts), ())

    def called(self, node: ast.Call) -> Value:
        arguments = self.spread(node.args)
        keywords = {each.arg: self.value(each.value) for each in node.keywords if each.arg}
        if arguments is Names or len(keywords) < len(node.keywords):
            raise unsupported(node)
        function = self.value(node.func)
        if not isinstance(function, MethodType):
            return self.call(function, *arguments, **keywords)
        if function.__name__ == "_replace":
            return function(**keywords)
        return self.call(function.__func__, function.__self__, *arguments, **keywords)

    def choose(self, test: Truth, yes: Callable[[], Value], no: Callable[[], Value]) -> Value:
        if isinstance(test, bool):
            return yes() if test else no()
        return merge(test, self.run.assuming(test, yes), self.run.assuming(not_(test), no))

    def logic(
        self, operator: ast.boolop, operands: list[ast.expr], read: Callable[[ast.expr], Value]
    ) -> Value:
        head = read(operands[0])
        if len(operands) == 1:
            return head
        rest, test = partial(self.logic, operator, operands[1:], read), truth_of(head)
        if isinstance(operator, ast.And):
            return self.choose(test, rest, lambda: False if is_truth(head) else head)
        return self.choose(test, lambda: is_truth(head) or head, rest)

    def comparisons(self, left: Value, operators: list[ast.cmpop], rights: list[ast.expr]) -> Truth:
        right = self.value(rights[0])
        head = self.compare(left, operators[0], right)
        if len(rights) == 1:
            return head
        rest = partial(self.comparisons, right, operators[1:], rights[1:])
        return self.choose(head, rest, lambda: False)

    def compare(self, left: Value, operator: ast.cmpop, right: Value) -> Truth:
        match operator:
            case ast.Is() | ast.IsNot() if not _is_singleton(right):
                raise Unsupported(f"`is` on {kind_of(right)}")
            case ast.Eq() | ast.Is():
                return equal(left, right)
            case ast.NotEq() | ast.IsNot():
                return not_(equal(left, right))
            case ast.In() | ast.NotIn() if type(right) is tuple:
                found = any_of(*(equal(left, item) for item in right))
                return found if isinstance(operator, ast.In) else not_(found)
            case ast.Lt() | ast.Gt() | ast.LtE() | ast.GtE():
                a, b = (v if type(v) is tuple else self.run.number(v) for v in (left, right))
                strictly = less(a, b) if isinstance(operator, ast.Lt | ast.GtE) else less(b, a)
                return strictly if isinstance(operator, ast.Lt | ast.Gt) else not_(strictly)
        raise Unsupported(f"`in` on {kind_of(right)}")

    def arithmetic(self, node: ast.AST, left: Value, operator: ast.operator, right: Value) -> Value:
        left, right = self.run.number(left), self.run.number(right)
        match operator:
            case ast.Add():
                return plus(left, right)
            case ast.Sub():
                return minus(left, right)
            case ast.Mult():
                return times(left, right)
            case ast.FloorDiv():
                return divide(left, right)[0]
            case ast.Mod():
                return divide(left, right)[1]
        raise unsupported(node)


def unsupported(node: ast.AST) -> Unsupported:
    return Unsupported(f"`{ast.unparse(node).splitlines()[0]}`")


def _is_singleton(value: Value) -> bool:
    """For None, booleans and enum members, `is` and `==` agree."""
    inner = value.value if isinstance(value, Maybe) else value
    return inner is None or is_truth(inner) or members(inner) is not None
