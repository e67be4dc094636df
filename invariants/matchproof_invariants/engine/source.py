"""The engine's `rules/` folder, loaded from its source whether or not a compiled build is in use.

A wheel holds the source beside the code that was compiled from it.
"""

import ast
import builtins
import linecache
from collections import namedtuple
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from types import ModuleType
from typing import Any

_PACKAGE = "matchproof_impl.rules"
_numbers = count()


@cache
def shipped_sources() -> Mapping[str, str]:
    """The text of each module, by its name."""
    found = find_spec("matchproof_impl")
    assert found is not None and found.submodule_search_locations
    folder = Path(found.submodule_search_locations[0], "rules")
    return {path.stem: path.read_text("utf-8") for path in sorted(folder.glob("[a-z]*.py"))}


def load_rules(sources: Mapping[str, str]) -> Any:
    """A module that holds each of these modules, and `records`.

    The evaluator takes records and not objects. So for each class, `records` has a record of its
    fields, and its `__init__` as a function that returns one: `Style` and `new_Style`.
    """
    package, folder = ModuleType("rules"), f"<engine {next(_numbers)}>"
    records = vars(package)["records"] = ModuleType("records")

    def importing(name: str, *arguments: Any) -> Any:
        inside, _, module = name.rpartition(".")
        return load(module) if inside == _PACKAGE else builtins.__import__(name, *arguments)

    def load(name: str) -> Any:
        if not hasattr(package, name):
            module = vars(package)[name] = ModuleType(f"{_PACKAGE}.{name}")
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": importing}
            _run(sources[name], f"{folder}/rules/{name}.py", vars(module))
            for node in ast.parse(sources[name]).body:
                if isinstance(node, ast.ClassDef):
                    vars(records).update(_as_record(node, vars(module), folder))
        return getattr(package, name)

    for name in sources:
        load(name)
    return package


def _run(text: str, file: str, scope: dict[str, Any]) -> None:
    """The evaluator reads source from the line cache, so it reads the text that ran."""
    linecache.cache[file] = (len(text), None, text.splitlines(keepends=True), file)
    exec(compile(text, file, "exec", dont_inherit=True), scope)


class _FieldsAsLocals(ast.NodeTransformer):
    def __init__(self) -> None:
        self.fields: dict[str, None] = {}

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and node.value.id == "self":
            self.fields[node.attr] = None
            return ast.Name(f"self_{node.attr}", node.ctx)
        return self.generic_visit(node)


def _as_record(node: ast.ClassDef, module: dict[str, Any], folder: str) -> dict[str, Any]:
    name = node.name
    init = next((each for each in node.body if getattr(each, "name", "") == "__init__"), None)
    if not isinstance(init, ast.FunctionDef):
        return {name: namedtuple(name, module[name].__slots__)}
    rewriting = _FieldsAsLocals()
    rewriting.visit(init)
    init.name, init.args.args = f"new_{name}", init.args.args[1:]
    fields = ", ".join(f"self_{field}" for field in rewriting.fields)
    init.body += ast.parse(f"return RECORD({fields})").body
    scope = module | {"RECORD": namedtuple(name, rewriting.fields)}
    _run(ast.unparse(init) + "\n", f"{folder}/{init.name}", scope)
    return {name: scope["RECORD"], init.name: scope[init.name]}
