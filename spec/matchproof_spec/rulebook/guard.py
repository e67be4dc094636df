"""The one place where a draft's code is called: as its file loads, and as a clause is asked.

Whatever that code does, it cannot end the program, keep it waiting, or write on our output. This
guards against mistakes, and is no sandbox.
"""

import inspect
import io
import os
import re
import sys
import threading
import traceback
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import wraps
from types import FunctionType
from typing import Any, NamedTuple, NoReturn, TypeVar, cast

from matchproof_messages import InputError, Order
from matchproof_spec.rulebook.clauses import CLAUSES, Function
from matchproof_spec.rulebook.watchdog import WATCHDOG, NeverReturns

T = TypeVar("T")

MOST_SECONDS = 3  # for one call of a clause
MOST_SECONDS_TO_LOAD = 20
DRAFT_FILES: set[str] = set()  # those that this process has run
_AS_WRITTEN: dict[object, Callable[..., Any]] = {}
_ONE_AT_A_TIME = threading.RLock()
_NO_INPUT = io.StringIO()


class DraftError(Exception):
    """A draft cannot be run. It is no `InputError`, which callers take for an invalid command."""


class Answers(NamedTuple):
    """What a clause may return."""

    question: str
    kinds: tuple[type, ...]


ANSWERS: dict[object, Answers] = {}  # of each guarded clause, once it has a question


def run_file(path: str, text: str, scope: dict[str, Any]) -> None:
    """Even a program that it starts writes on standard error."""
    DRAFT_FILES.add(path)
    code = compile(text, path, "exec", dont_inherit=True)
    with _ONE_AT_A_TIME:
        output = os.dup(1)
        try:
            os.dup2(2, 1)
            _call(path, "", MOST_SECONDS_TO_LOAD, lambda: exec(code, scope))
        finally:
            os.dup2(output, 1)
            os.close(output)


def guarded(clause: Function, what: str = "clause") -> Function:
    path, where = inspect.getfile(clause), f", in the {what} {clause.__name__}"

    @wraps(clause)
    def ask(*facts: object, **named: object) -> object:
        answer = _call(path, where, MOST_SECONDS, lambda: clause(*facts, **named))
        if ask in ANSWERS and not isinstance(answer, (due := ANSWERS[ask]).kinds):
            kinds = " or ".join(each.__name__.removesuffix("Type") for each in due.kinds)
            raise DraftError(
                f"{path}:{clause.__code__.co_firstlineno}: {clause.__name__} returned "
                f"{repr(answer)[:60]}, but a clause of {due.question} returns {kinds}"
            )
        return answer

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


def _call(path: str, where: str, seconds: float, work: Callable[[], T]) -> T:
    with _ONE_AT_A_TIME:
        usual = sys.stdin, sys.stdout, os._exit, WATCHDOG.call
        sys.stdin, sys.stdout, os._exit = _NO_INPUT, sys.stderr, _exit
        call = WATCHDOG.watch(path, seconds)
        try:
            done = work()
            if call.is_late:  # it has swallowed the interruption
                raise NeverReturns(str(call))
            return done
        except (KeyboardInterrupt, DraftError):
            raise
        except BaseException as error:
            frames = traceback.walk_tb(error.__traceback__)
            places = [f"{f.f_code.co_filename}:{n}" for f, n in frames if _is_drafted(f.f_code)]
            raise DraftError(f"{(path, *places)[-1]}: {_said(error)}{where}") from error
        finally:
            sys.stdin, sys.stdout, os._exit, WATCHDOG.call = usual


def _is_drafted(code: Any) -> bool:
    return code.co_filename in DRAFT_FILES


def _exit(status: int) -> NoReturn:
    raise SystemExit(status)


def _said(error: BaseException) -> str:
    if isinstance(error, InputError | NeverReturns):
        return str(error)
    hint = _hint(error)
    return f"{type(error).__name__}: {error} ({hint})" if hint else repr(error)


def _hint(error: BaseException) -> str:
    """What could be written instead."""
    if isinstance(error, AttributeError) and error.name:
        return _about_field(error.obj, error.name)
    if isinstance(error, NameError) and error.name:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        close = _closest(error.name, [*frame.f_locals, *frame.f_globals])
        return close or "define it, or import it from matchproof.rules"
    if isinstance(error, ModuleNotFoundError):
        return f"a file of your own would be {error.name}.py, beside this one"
    if isinstance(error, ImportError) and (found := re.search(r"name '(\w+)'", str(error))):
        return _closest(found[1], dir(sys.modules.get(error.name or "")))
    if isinstance(error, TypeError) and "NoneType" in str(error):
        return "test it with `is None` first"
    return ""


def _about_field(owner: Any, name: str) -> str:
    if owner is None:
        return "test it with `is None` first"
    if hasattr(getattr(owner, "terms", None), name):
        return f"write `.terms.{name}`"
    if isinstance(owner, Order):
        if name == "terms":
            return "an `Order` is the terms, so leave out `.terms`"
        return _closest(name, Order.FIELDS) or f'declare it with `.instruction("{name}", bool)`'
    names = getattr(owner, "_fields", None) or [each for each in dir(owner) if each[0] != "_"]
    return _closest(name, names) or f"choose from {', '.join(names)}"


def _closest(name: str, names: Iterable[str]) -> str:
    return "".join(f"did you mean {each!r}?" for each in get_close_matches(name, [*names], 1))
