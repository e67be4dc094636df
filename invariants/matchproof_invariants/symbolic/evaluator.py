"""Turns a call of a Python function into a symbolic value, by walking the function's own source.

The subset: assignment, `if`, `assert`, `return`, and `for` over a bounded list; integers, booleans,
enums, None, tuples, lists and records; comprehensions, `[:n]`, `append`, `zip` and `enumerate`;
`min`, `max`, `abs`, `sum`, `len`, `all` and `any`; and calls of other such functions and of a
record's methods, without recursion.
"""

import ast
import inspect
import linecache
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain
from types import CodeType, FunctionType
from typing import Any, NamedTuple, cast

from matchproof_invariants.symbolic.comprehensions import Comprehensions, Known
from matchproof_invariants.symbolic.expressions import unsupported
from matchproof_invariants.symbolic.path import Path
from matchproof_invariants.symbolic.values import (
    Choice,
    Item,
    Maybe,
    Truth,
    Unsupported,
    Value,
    any_of,
    merge,
    not_,
    pieces_of,
)
from matchproof_spec.rulebook.guard import as_written


class Evaluated(NamedTuple):
    value: Value
    raises: Truth  # where Python would raise instead
    reached: frozenset[str]  # the names of the functions called


_EARLIER_CALLS: dict[object, tuple[object, Evaluated]] = {}
_MADE_OF_PARTS = (tuple, Maybe, Choice)
_SEEN: dict[int, tuple[int, Value]] = {}  # holding each keeps its id from being used again
_FIRST: dict[object, int] = {}
_UNDER_WAY: set[Callable[..., Any]] = set()
_TAKES_MORE = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS
signature = cache(inspect.signature)


def evaluate(function: Callable[..., Any], *arguments: Value) -> Evaluated:
    """Values never change, so a call with the very same ones is worked out only once."""
    function = as_written(function)
    key = function, *map(_identity, arguments)
    if key not in _EARLIER_CALLS:
        if function in _UNDER_WAY:
            raise Unsupported(f"this recursive call of {function.__name__}")
        run = Run({function.__name__})
        frame = Frame(run, run.call, function, _named(function, arguments))
        _UNDER_WAY.add(function)
        try:
            returned = frame.block(definition(function.__code__).body)
        finally:
            _UNDER_WAY.remove(function)
        value = merge(returned.taken, returned.value, None)
        # Holding the arguments keeps their ids from being used again.
        _EARLIER_CALLS[key] = (
            arguments,
            Evaluated(value, any_of(*run.raises), frozenset(run.reached)),
        )
    return _EARLIER_CALLS[key][1]


def _identity(value: Value) -> int:
    """Values that are made of the very same parts share the id of the first."""
    if not isinstance(value, _MADE_OF_PARTS):
        return id(value)
    if (known := _SEEN.get(id(value))) is None:
        key = type(value), *map(_identity, _parts_of(value))
        known = _SEEN[id(value)] = _FIRST.setdefault(key, id(value)), value
    return known[0]


def _parts_of(value: Value) -> Iterable[Value]:
    if isinstance(value, Maybe):
        return value.present, value.value
    return chain(*value.when.items()) if isinstance(value, Choice) else cast(tuple[Value], value)


def forget_calls() -> None:
    """For a caller that has changed the code of some function."""
    _EARLIER_CALLS.clear()


def _named(function: Any, arguments: tuple[Value, ...]) -> dict[str, Value]:
    code = function.__code__
    if len(arguments) == code.co_argcount and not code.co_flags & _TAKES_MORE:
        return dict(zip(code.co_varnames, arguments, strict=False))
    return _bound(function, arguments, {}).arguments


def _bound(function: Any, arguments: Any, keywords: Any) -> inspect.BoundArguments:
    bound: inspect.BoundArguments = signature(function).bind(*arguments, **keywords)
    bound.apply_defaults()
    return bound


@cache
def definition(code: CodeType) -> ast.FunctionDef:
    if code.co_name == "<lambda>" and not code.co_freevars:
        return _definition_of_lambda(code)
    try:
        node = _functions_in("".join(inspect.findsource(code)[0])).get(code.co_firstlineno)
    except (OSError, SyntaxError):
        raise Unsupported(f"{code.co_name}, whose source cannot be read") from None
    if node is None or node.name != code.co_name:
        raise Unsupported(f"{code.co_name}, which is not a plain function")
    if code.co_freevars or code.co_kwonlyargcount:
        raise Unsupported(f"{code.co_name}, which is a closure or has keyword-only arguments")
    if code.co_flags & inspect.CO_GENERATOR:
        raise Unsupported(f"{code.co_name}, which is a generator")
    return node


@cache
def _functions_in(source: str) -> dict[int, ast.FunctionDef]:
    """By their first lines, decorators included."""
    found: dict[int, ast.FunctionDef] = {}
    left: list[ast.AST] = [ast.parse(source)]
    while left:
        if isinstance(node := left.pop(), ast.FunctionDef):
            found[min([node.lineno, *(each.lineno for each in node.decorator_list)])] = node
        left += [each for each in ast.iter_child_nodes(node) if not isinstance(each, ast.expr)]
    return found


def _definition_of_lambda(code: CodeType) -> ast.FunctionDef:
    """It is the innermost one whose body holds all of this code."""
    spans = [((a, c), (b, d)) for a, b, c, d in code.co_positions() if d]
    found = [
        node.body
        for node in ast.walk(ast.parse("".join(linecache.getlines(code.co_filename))))
        if isinstance(node, ast.Lambda) and node.lineno == code.co_firstlineno
        if all(
            (node.lineno, node.col_offset) <= start
            and end <= (node.end_lineno, node.end_col_offset)
            for start, end in spans
        )
    ]
    if not found or not spans:
        raise Unsupported("a lambda whose source cannot be read")
    whole = cast(ast.FunctionDef, ast.parse("def whole(): pass").body[0])
    whole.body = [ast.copy_location(ast.Return(found[-1]), found[-1])]
    return whole


class Run(Path):
    def call(self, function: Any, *arguments: Value, **keywords: Value) -> Value:
        if isinstance(function, type) and issubclass(function, tuple) and function is not tuple:
            return function(*arguments, **keywords)
        function = as_written(function)
        if not isinstance(function, FunctionType) or hasattr(function, "__wrapped__"):
            return self.built_in(function, *(() if keywords else arguments))
        if keywords:
            arguments = _bound(function, arguments, keywords).args
        value, raises, reached = evaluate(function, *arguments)
        self.require(not_(raises))
        self.reached |= reached
        return value


class Exit(NamedTuple):
    """Whether a block has returned, and with what."""

    taken: Truth = False
    value: Value = None


def either(condition: Truth, yes: Exit, no: Exit) -> Exit:
    taken = merge(condition, yes.taken, no.taken)
    if yes.taken is False or no.taken is False:
        return Exit(taken, no.value if yes.taken is False else yes.value)
    return Exit(taken, merge(condition, yes.value, no.value))


def _has_one_name(name: str, function: ast.FunctionDef) -> bool:
    """The list is made here, and only added to, summed, counted and returned."""
    harmless: list[ast.expr] = []
    for node in ast.walk(function):
        match node:
            case ast.Assign([use], ast.List()) | ast.AnnAssign(use, _, ast.List()):
                harmless.append(use)
            case ast.Attribute(use, "append") | ast.Call(ast.Name("sum" | "len"), [use]):
                harmless.append(use)
            case ast.Return(ast.Name() as use):
                harmless.append(use)
    uses = [each for each in ast.walk(function) if isinstance(each, ast.Name) and each.id == name]
    is_given = any(isinstance(each, ast.arg) and each.arg == name for each in ast.walk(function))
    is_made = any(isinstance(each.ctx, ast.Store) for each in uses)
    return is_made and not is_given and all(each in harmless for each in uses)


class Frame(Comprehensions):
    """One call: its local variables, and how each kind of statement is evaluated."""

    def block(self, statements: Iterable[ast.stmt]) -> Exit:
        so_far = Exit()
        for statement in statements:
            try:
                done = self.run.assuming(not_(so_far.taken), self.execute, statement)
                so_far = either(so_far.taken, Exit(True, so_far.value), done)
            except (Unsupported, TypeError, ValueError) as error:  # those two from a wrong call
                raise self.placed(error, statement) from None
            if so_far.taken is True:
                break
        return so_far

    def placed(self, error: Exception, statement: ast.stmt) -> Unsupported:
        placed = error if isinstance(error, Unsupported) else Unsupported(str(error))
        code = self.function.__code__
        placed.places = (*placed.places, (code.co_filename, statement.lineno, code.co_name))
        return placed

    def execute(self, node: ast.stmt) -> Exit:
        match node:
            case ast.Return(value):
                return Exit(True, None if value is None else self.value(value))
            case ast.If(test, body, orelse):
                return self.branch(self.truth(test), body, orelse)
            case ast.For(_, items, _, []):
                return self.block(self.unrolled(node, self.iterated(items)))
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append"), [item], [])):
                if not _has_one_name(name, definition(self.function.__code__)):
                    raise Unsupported(f"`{name}.append`, as something else may hold that list")
                self.variables[name] = self.appended(self.lookup(name), self.value(item))
            case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                self.assign(target, self.value(value))
            case ast.AugAssign(ast.Name(name), operator, value):
                before = self.lookup(name)
                self.variables[name] = self.arithmetic(node, before, operator, self.value(value))
            case ast.Assert(test):
                self.run.require(is_true := self.truth(test))
                return Exit(is_true is False)  # what follows could never run
            case ast.Pass() | ast.Expr(ast.Constant(str())):
                pass
            case _:
                raise unsupported(node)
        return Exit()

    def unrolled(self, loop: ast.For, items: Value) -> Iterator[ast.stmt]:
        """A turn for an item that may have been filtered out is a branch."""
        for item in pieces_of(items):
            if not isinstance(item, Item):
                raise Unsupported("a `for` statement over a list of any length")
            named = ast.copy_location(ast.Assign([loop.target], Known(item.value)), loop)
            yield ast.copy_location(ast.If(Known(item.kept), [named, *loop.body], []), loop)

    def branch(self, test: Truth, body: list[ast.stmt], orelse: list[ast.stmt]) -> Exit:
        if isinstance(test, bool):
            return self.block(body if test else orelse)
        yes, no = self.given(test), self.given(not_(test))
        yes_exit = self.run.assuming(test, yes.block, body)
        no_exit = self.run.assuming(not_(test), no.block, orelse)
        if yes_exit.taken is True or no_exit.taken is True:
            self.variables = no.variables if yes_exit.taken is True else yes.variables
        else:
            self.variables = {
                name: merge(test, value, no.variables[name])
                for name, value in yes.variables.items()
                if name in no.variables
            }
        return either(test, yes_exit, no_exit)

    def given(self, test: Truth) -> "Frame":
        """A copy for one branch, in which a variable just tested against None is not None."""
        variables = {
            name: value.value if isinstance(value, Maybe) and value.present is test else value
            for name, value in self.variables.items()
        }
        return Frame(self.run, self.call, self.function, variables)
