"""The words of our own clauses, which are a draft's too. They are found, and never listed."""

import ast
import inspect
import pkgutil
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType
from typing import Any, get_args, get_type_hints

from matchproof_messages import Order
from matchproof_messages.commands import DRAFTED
from matchproof_spec import terms
from matchproof_spec.rulebook.additions import Fill
from matchproof_spec.rulebook.form import QUESTIONS, Rulebook

MODULES = [
    import_module(f"{terms.__name__}.{each.name}") for each in pkgutil.iter_modules(terms.__path__)
]


def signature_of(question: str) -> tuple[list[Any], Any]:
    """The type of each fact that its clauses take, and of their answer."""
    held = Rulebook.__annotations__[question]
    facts, answer = get_args(get_args(held)[0] if held.__origin__ is tuple else held)
    return facts, answer


def helpers_in(module: ModuleType) -> dict[str, Any]:
    """Its own functions and constants."""
    names: list[str] = []
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            found = (each for each in ast.walk(node) if isinstance(each, ast.Name))
            names += [
                each.id for each in found if each.id.isupper() and type(each.ctx) is ast.Store
            ]
    return {name: getattr(module, name) for name in names if not name.startswith("_")}


def records() -> dict[str, type]:
    """Each record and enum that a clause or a helper takes or gives, or finds in one of those."""
    helpers = [each for module in MODULES for each in helpers_in(module).values()]
    waiting: list[Any] = [*map(signature_of, QUESTIONS), Fill]
    waiting += [[*get_type_hints(each).values()] for each in helpers if inspect.isfunction(each)]
    found: dict[str, type] = {}
    for kind in (each for some in waiting for each in _types_in(some)):
        if kind.__name__ not in found:
            found[kind.__name__] = kind
            if kind is Order:
                waiting.append([f.type for f in Order.DECLARED.values() if f.name not in DRAFTED])
            elif issubclass(kind, tuple):
                waiting.append([*get_type_hints(kind).values()])
    return found


def _types_in(hint: Any) -> Iterator[type]:
    if parts := hint if isinstance(hint, list | tuple) else get_args(hint):
        yield from (kind for each in parts for kind in _types_in(each))
    elif isinstance(hint, type) and hint.__module__.startswith("matchproof_"):
        yield hint


def vocabulary() -> dict[str, Any]:
    return records() | {k: v for module in MODULES for k, v in helpers_in(module).items()}
