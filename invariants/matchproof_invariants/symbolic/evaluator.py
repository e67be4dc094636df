"""Turns a call of a Python function into a symbolic value, by walking the function's own source.

The subset: assignment, `if`, `assert`, `return`, and `for` over a tuple of known length; integers,
booleans, enums, None, tuples and records; and calls of other such functions.
"""

import ast
import builtins
import inspect
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import EnumType
from functools import cache, reduce
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from matchproof_invariants.symbolic.division import divide
from matchproof_invariants.symbolic.values import (
    Maybe,
    Names,
    Truth,
    Unsupported,
    Value,
    all_of,
    any_of,
    equal,
    is_number,
    is_truth,
    less,
    members,
    merge,
    not_,
    split,
)


class Exit(NamedTuple):
    """Whether a block has returned, and with what."""

    taken: Truth = False
    value: Value = None


def either(condition: Truth, yes: Exit, no: Exit) -> Exit:
    taken = merge(condition, yes.taken, no.taken)
    if yes.taken is False or no.taken is False:
        return Exit(taken, no.value if yes.taken is False else yes.value)
    return Exit(taken, merge(condition, yes.value, no.value))


@cache
def definition(code: CodeType) -> ast.FunctionDef:
    node = ast.parse(textwrap.dedent(inspect.getsource(code))).body[0]
    if not isinstance(node, ast.FunctionDef) or node.name != code.co_name:
        raise Unsupported(f"{code.co_name} is not a plain function")
    if code.co_freevars or code.co_kwonlyargcount:
        raise Unsupported(f"{code.co_name} is a closure, or has keyword-only arguments")
    return node


signature = cache(inspect.signature)


class Evaluated(NamedTuple):
    value: Value
    raises: Truth  # where Python would raise instead
    reached: frozenset[str]  # the names of the functions called


_EARLIER_CALLS: dict[object, tuple[object, Evaluated]] = {}


def evaluate(function: Callable[..., Any], *arguments: Value) -> Evaluated:
    """Values never change, so a call with the very same ones is worked out only once."""
    parts = (argument if isinstance(argument, tuple) else (argument,) for argument in arguments)
    key = function, *map(type, arguments), *(tuple(map(id, part)) for part in parts)
    if key not in _EARLIER_CALLS:
        run = Run({function.__name__})
        bound = signature(function).bind(*arguments)
        bound.apply_defaults()
        returned = Frame(run, function, bound.arguments).block(definition(function.__code__).body)
        value = merge(returned.taken, returned.value, None)
        # Holding the arguments keeps their ids from being used again.
        _EARLIER_CALLS[key] = (
            arguments,
            Evaluated(value, any_of(*run.raises), frozenset(run.reached)),
        )
    return _EARLIER_CALLS[key][1]


class Run:
    """Gathers the functions that a call reaches, and the ways that it could raise."""

    def __init__(self, reached: set[str]) -> None:
        self.raises: list[Truth] = []
        self.reached = reached
        self._path: list[Truth] = []

    def call(self, function: Any, *arguments: Value, **keywords: Value) -> Value:
        if isinstance(function, type) and issubclass(function, tuple) and function is not tuple:
            return function(*arguments, **keywords)
        if function in (min, max) and len(arguments) > 1 and not keywords:
            return reduce(_smaller if function is min else _larger, map(self.number, arguments))
        if function is isinstance and isinstance(arguments[0], tuple):
            return isinstance(arguments[0], arguments[1])
        if not isinstance(function, FunctionType) or hasattr(function, "__wrapped__"):
            raise Unsupported(f"a call of {function!r}")
        if keywords:
            bound = signature(function).bind(*arguments, **keywords)
            bound.apply_defaults()
            arguments = bound.args
        value, raises, reached = evaluate(function, *arguments)
        self.require(not_(raises))
        self.reached |= reached
        return value

    @contextmanager
    def assuming(self, condition: Truth) -> Iterator[None]:
        self._path.append(condition)
        yield
        self._path.pop()

    def require(self, condition: Truth) -> None:
        """Python would raise here unless the condition holds."""
        if condition is not True:
            self.raises.append(all_of(*self._path, not_(condition)))

    def present(self, value: Value) -> Value:
        """The value, where Python would raise on None."""
        is_present, inner = split(value)
        self.require(is_present)
        return inner

    def number(self, value: Value) -> Value:
        if value is None:  # only on a path that raises, so any number will do
            self.require(False)
            return 0
        if not is_number(value := self.present(value)):
            raise Unsupported(f"arithmetic on {type(value)}")
        return value


def _smaller(a: Value, b: Value) -> Value:
    return merge(less(b, a), b, a)


def _larger(a: Value, b: Value) -> Value:
    return merge(less(a, b), b, a)


class Frame:
    """One call: its local variables, and how each kind of syntax is evaluated."""

    def __init__(self, run: Run, function: Any, variables: dict[str, Value]) -> None:
        self.run, self.function, self.variables = run, function, variables

    def unsupported(self, node: ast.AST) -> Unsupported:
        return Unsupported(f"{self.function.__name__}: {ast.unparse(node)}")

    def block(self, statements: Iterable[ast.stmt]) -> Exit:
        so_far = Exit()
        for statement in statements:
            with self.run.assuming(not_(so_far.taken)):
                so_far = either(so_far.taken, Exit(True, so_far.value), self.execute(statement))
            if so_far.taken is True:
                break
        return so_far

    def execute(self, node: ast.stmt) -> Exit:
        match node:
            case ast.Return(value):
                return Exit(True, None if value is None else self.value(value))
            case ast.If(test, body, orelse):
                return self.branch(self.truth(test), body, orelse)
            case ast.For(target, items, body, []):
                return self.block(self.unrolled(target, self.items(items), body))
            case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                self.assign(target, self.value(value))
            case ast.Assert(test):
                self.run.require(self.truth(test))
            case ast.Expr(ast.Constant(str())):
                pass
            case _:
                raise self.unsupported(node)
        return Exit()

    def unrolled(
        self, target: ast.expr, items: tuple[Value, ...], body: list[ast.stmt]
    ) -> Iterator[ast.stmt]:
        for item in items:
            self.assign(target, item)
            yield from body

    def branch(self, test: Truth, body: list[ast.stmt], orelse: list[ast.stmt]) -> Exit:
        if isinstance(test, bool):
            return self.block(body if test else orelse)
        yes, no = (Frame(self.run, self.function, dict(self.variables)) for _ in range(2))
        with self.run.assuming(test):
            yes_exit = yes.block(body)
        with self.run.assuming(not_(test)):
            no_exit = no.block(orelse)
        if yes_exit.taken is True or no_exit.taken is True:
            self.variables = no.variables if yes_exit.taken is True else yes.variables
        else:
            self.variables = {
                name: merge(test, value, no.variables[name])
                for name, value in yes.variables.items()
                if name in no.variables
            }
        return either(test, yes_exit, no_exit)

    def assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            self.variables[target.id] = value
        elif isinstance(target, ast.Tuple) and isinstance(value, tuple):
            for name, item in zip(target.elts, value, strict=True):
                self.assign(name, item)
        else:
            raise self.unsupported(target)

    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Name(name):
                return self.lookup(node, name)
            case ast.Attribute(owner, name):
                return self.attribute(node, self.run.present(self.value(owner)), name)
            case ast.Constant(None | int() | str() as constant):
                return constant
            case ast.Call():
                return self.call(node)
            case ast.Tuple(items):
                return self.spread(items)
            case ast.IfExp(test, yes, no):
                return self.choose(
                    self.truth(test), lambda: self.value(yes), lambda: self.value(no)
                )
            case ast.BoolOp(operator, operands):
                return self.logic(operator, operands)
            case ast.Compare(left, operators, rights):
                return self.comparisons(self.value(left), operators, rights)
            case ast.UnaryOp(ast.Not(), operand):
                return not_(self.truth(operand))
            case ast.UnaryOp(ast.USub(), operand):
                return -self.run.number(self.value(operand))
            case ast.BinOp():
                return self.arithmetic(node)
        raise self.unsupported(node)

    def lookup(self, node: ast.expr, name: str) -> Value:
        is_local = name in self.function.__code__.co_varnames
        for scope in (self.variables,) if is_local else (self.function.__globals__, vars(builtins)):
            if name in scope:
                return scope[name]
        raise self.unsupported(node)

    def attribute(self, node: ast.expr, owner: Value, name: str) -> Value:
        is_field = isinstance(owner, tuple) and name in getattr(owner, "_fields", ())
        if is_field or isinstance(owner, EnumType | FunctionType):
            return getattr(owner, name)
        raise self.unsupported(node)

    def truth(self, node: ast.expr) -> Truth:
        """A condition must be a bool: `if price:` would confuse zero with None."""
        if not is_truth(value := self.value(node)):
            raise self.unsupported(node)
        return value

    def items(self, node: ast.expr) -> tuple[Value, ...]:
        if not isinstance(value := self.value(node), tuple):
            raise self.unsupported(node)
        return value

    def spread(self, nodes: list[ast.expr]) -> Value:
        parts = [
            self.value(node.value) if isinstance(node, ast.Starred) else (self.value(node),)
            for node in nodes
        ]
        return Names if any(part is Names for part in parts) else sum(map(tuple, parts), ())

    def call(self, node: ast.Call) -> Value:
        arguments = self.spread(node.args)
        keywords = {each.arg: self.value(each.value) for each in node.keywords if each.arg}
        if arguments is Names or len(keywords) < len(node.keywords):
            raise self.unsupported(node)
        if isinstance(node.func, ast.Attribute) and node.func.attr == "_replace":
            return self.run.present(self.value(node.func.value))._replace(**keywords)
        return self.run.call(self.value(node.func), *arguments, **keywords)

    def choose(self, test: Truth, yes: Callable[[], Value], no: Callable[[], Value]) -> Value:
        if isinstance(test, bool):
            return yes() if test else no()
        with self.run.assuming(test):
            if_yes = yes()
        with self.run.assuming(not_(test)):
            return merge(test, if_yes, no())

    def logic(self, operator: ast.boolop, operands: list[ast.expr]) -> Truth:
        head = self.truth(operands[0])
        if len(operands) == 1:
            return head
        if isinstance(operator, ast.And):
            return self.choose(head, lambda: self.logic(operator, operands[1:]), lambda: False)
        return self.choose(head, lambda: True, lambda: self.logic(operator, operands[1:]))

    def comparisons(self, left: Value, operators: list[ast.cmpop], rights: list[ast.expr]) -> Truth:
        right = self.value(rights[0])
        head = self.compare(left, operators[0], right)
        if len(rights) == 1:
            return head
        rest = operators[1:], rights[1:]
        return self.choose(head, lambda: self.comparisons(right, *rest), lambda: False)

    def compare(self, left: Value, operator: ast.cmpop, right: Value) -> Truth:
        match operator:
            case ast.Is() | ast.IsNot() if not _is_singleton(right):
                raise Unsupported(f"{self.function.__name__}: `is` on {type(right)}")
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
        raise Unsupported(f"{self.function.__name__}: `in` on {type(right)}")

    def arithmetic(self, node: ast.BinOp) -> Value:
        left, right = (self.run.number(self.value(side)) for side in (node.left, node.right))
        match node.op:
            case ast.Add():
                return left + right
            case ast.Sub():
                return left - right
            case ast.Mult():
                return left * right
            case ast.FloorDiv():
                return divide(left, right)[0]
            case ast.Mod():
                return divide(left, right)[1]
        raise self.unsupported(node)


def _is_singleton(value: Value) -> bool:
    """For None, booleans and enum members, `is` and `==` agree."""
    inner = value.value if isinstance(value, Maybe) else value
    return inner is None or is_truth(inner) or members(inner) is not None
