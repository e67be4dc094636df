"""The one place where a draft's code is called: as its file loads, and as a clause is asked.

Whatever that code does, it cannot end the program, loop for ever, or write on our output. This
guards against mistakes, and is no sandbox.
"""

import ast
import inspect
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stdout
from functools import wraps
from itertools import repeat
from types import FunctionType
from typing import Any, TypeVar, cast

from matchproof_messages import InputError
from matchproof_spec.rulebook.clauses import CLAUSES, Function

T = TypeVar("T")

MOST_SECONDS = 2  # for any one loop in a draft
DRAFT_FILES: set[str] = set()  # those that this process has run
_AS_WRITTEN: dict[object, Callable[..., Any]] = {}


class DraftError(Exception):
    """A draft cannot be run. It is no `InputError`, which callers take for an invalid command."""


class LoopNeverEnds(BaseException):
    """It is no `Exception`, so that the draft's own `except` lets it by."""


def run_file(path: str, text: str, scope: dict[str, Any]) -> None:
    DRAFT_FILES.add(path)
    scope |= {"__timed__": _timed, "__clock__": lambda: _timed(repeat(True)).__next__}
    code = compile(_TimedLoops.of(ast.parse(text, path)), path, "exec", dont_inherit=True)
    _call(path, "", exec, code, scope)


def guarded(clause: Function, what: str = "clause") -> Function:
    path = inspect.getfile(clause)

    @wraps(clause)
    def ask(*facts: object, **named: object) -> object:
        return _call(path, f", in the {what} {clause.__name__}", clause, *facts, **named)

    _AS_WRITTEN[ask] = clause
    return cast(Function, ask)


def as_written(function: Any) -> Any:
    """A draft's clause without its guard, for the prover to read. Anything else is as it is."""
    return _AS_WRITTEN.get(function, function) if isinstance(function, FunctionType) else function


def calling_line() -> str:
    """`draft.py:31`, the line of a draft that is being run."""
    frames = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_stack(None)]
    return next((f"{file}:{line}" for file, line in frames if file in DRAFT_FILES), "the draft")


def never_ends(moves: int, clauses: Iterable[str]) -> DraftError:
    """Of the clauses that keep making moves, it names a draft's, or else all."""
    names = list(dict.fromkeys(clauses))
    codes = {name: as_written(CLAUSES[name].function).__code__ for name in names if name in CLAUSES}
    own = {name: code for name, code in codes.items() if code.co_filename in DRAFT_FILES}
    places = [f"{code.co_filename}:{code.co_firstlineno}" for code in own.values()]
    return DraftError(
        f"{', '.join(places or sorted(DRAFT_FILES)) or 'the spec'}: a command has not ended after "
        f"{moves:,} moves, and the last were decided by {', '.join(own or names) or 'no clause'}"
    )


def _call(path: str, where: str, function: Callable[..., T], /, *given: Any, **named: Any) -> T:
    try:
        with redirect_stdout(sys.stderr):
            return function(*given, **named)
    except (KeyboardInterrupt, DraftError):
        raise
    except BaseException as error:
        frames = traceback.walk_tb(error.__traceback__)
        lines = [f":{line}" for frame, line in frames if frame.f_code.co_filename == path]
        cause = str(error) if isinstance(error, InputError | LoopNeverEnds) else repr(error)
        raise DraftError(f"{path}{''.join(lines[-1:])}: {cause}{where}") from error


def _timed(items: Iterable[T]) -> Iterator[T]:
    deadline = time.monotonic() + MOST_SECONDS
    for item in items:
        if time.monotonic() > deadline:
            raise LoopNeverEnds(f"this loop has not ended after {MOST_SECONDS} seconds")
        yield item


class _TimedLoops(ast.NodeTransformer):
    """Each loop looks at the clock as it goes round. Every line keeps its number."""

    @classmethod
    def of(cls, module: ast.Module) -> ast.Module:
        return cast(ast.Module, ast.fix_missing_locations(cls().visit(module)))

    def visit_For(self, node: ast.For | ast.comprehension) -> ast.AST:
        self.generic_visit(node)
        node.iter = ast.copy_location(_called("__timed__", node.iter), node.iter)
        return node

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        return self.visit_For(node)

    def visit_While(self, node: ast.While) -> list[ast.stmt]:
        self.generic_visit(node)
        in_time = f"__in_time_{node.lineno}__"
        node.test = ast.BoolOp(ast.And(), [_called(in_time), node.test])
        start = ast.Assign([ast.Name(in_time, ast.Store())], _called("__clock__"))
        return [ast.copy_location(start, node), node]


def _called(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])
