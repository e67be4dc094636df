"""The spec's source, highlighted, with each name linked to its definition. Also a draft's."""

import ast
import html
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, NamedTuple

from markupsafe import Markup, escape
from pygments.lexers.python import PythonLexer
from pygments.token import STANDARD_TYPES

from matchproof.report import links
from matchproof_conformance.formats.display import printable
from matchproof_spec.rulebook.clauses import Clause
from matchproof_spec.rulebook.drafts import DraftFile

_SPEC = "matchproof_spec"
_COLOURED = ("k", "ow", "s", "c", "m", "nf", "nc")


class SourceLine(NamedTuple):
    number: int
    html: Markup
    defines: str  # the name whose definition starts here, if any


class Module(NamedTuple):
    name: str  # within the spec: `cboe.hidden`
    text: str
    tree: ast.Module

    @property
    def package(self) -> str:
        return self.name.rpartition(".")[0]

    @property
    def path(self) -> str:
        return f"{_SPEC}/{self.name.replace('.', '/')}.py"


@cache
def modules() -> Mapping[str, Module]:
    """Read from the files, since `inspect` cannot see into a compiled module."""
    return {module.name: module for module in _modules_in(files(_SPEC), "")}


def module_of(clause: Clause) -> Module | None:
    """None for a clause of a user's draft."""
    return modules().get(clause.function.__module__.removeprefix(f"{_SPEC}."))


def clause_lines(clause: Clause) -> list[SourceLine]:
    """From its `def`. The decorator only repeats what the page says above the source."""
    if (module := module_of(clause)) is None:
        return function_lines(clause.function)
    definition = _definitions(module.name)[clause.name]
    return lines_of(module.name)[definition.lineno - 1 : definition.end_lineno]


def function_lines(function: Callable[..., Any]) -> list[SourceLine]:
    """Of one that a draft defines."""
    return _plain(*inspect.getsourcelines(function))


def file_lines(file: DraftFile) -> list[SourceLine]:
    return _plain(file.text.rstrip().split("\n"), 1)


def _plain(lines: Iterable[str], first: int) -> list[SourceLine]:
    shown = (escape(printable(line.rstrip().expandtabs(4))) for line in lines)
    return [SourceLine(at, line, "") for at, line in enumerate(shown, first)]


@cache
def lines_of(module: str) -> list[SourceLine]:
    targets = _targets(module)
    lines, after_dot = [""], False
    for kind, text in PythonLexer(stripnl=False).get_tokens(modules()[module].text):
        for place, part in enumerate(text.split("\n")):
            lines += [""] * (place > 0)
            target = None if after_dot else targets.get((len(lines), part))
            lines[-1] += _marked(STANDARD_TYPES.get(kind, ""), part, target)
        after_dot = text == "."
    starts = {node.lineno: name for name, node in _definitions(module).items()}
    return [SourceLine(at, Markup(s), starts.get(at, "")) for at, s in enumerate(lines[:-1], 1)]


def _marked(style: str, text: str, target: str | None) -> str:
    """`style` is Pygments' short name for a kind of token, such as `nf` for a function's name."""
    if style.startswith("n") and target:
        return f'<a href="{html.escape(target)}">{html.escape(text)}</a>'
    if text and style.startswith(_COLOURED):
        return f'<span class="{style[0]}">{html.escape(text)}</span>'
    return html.escape(text)


def _modules_in(folder: Traversable, prefix: str) -> Iterator[Module]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            yield from _modules_in(entry, f"{prefix}{entry.name}.")
        elif entry.name.endswith(".py"):
            text = entry.read_text("utf-8")
            yield Module(prefix + entry.name.removesuffix(".py"), text, ast.parse(text))


@cache
def _definitions(module: str) -> dict[str, ast.stmt]:
    found: dict[str, ast.stmt] = {}
    for node in modules()[module].tree.body:
        match node:
            case (
                ast.FunctionDef(name=name)
                | ast.ClassDef(name=name)
                | ast.AnnAssign(target=ast.Name(id=name))
                | ast.Assign(targets=[ast.Name(id=name)])
            ):
                found[name] = node
    return found


@cache
def _addresses(module: str) -> dict[str, str]:
    """Where each name that a module defines, or imports from the spec, is defined."""
    found = {name: links.source(module, name) for name in _definitions(module)}
    for node in modules()[module].tree.body:
        if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith(f"{_SPEC}."):
            origin = node.module.removeprefix(f"{_SPEC}.")
            for each in node.names:
                if address := _address(origin, each.name):
                    found[each.asname or each.name] = address
    return found


def _address(origin: str, name: str) -> str | None:
    if f"{origin}.{name}" in modules():
        return links.source(f"{origin}.{name}")
    return _addresses(origin if origin in modules() else f"{origin}.__init__").get(name)


def _targets(module: str) -> dict[tuple[int, str], str]:
    """By line and name, each use of a name that no local variable hides."""
    targets, addresses = {}, _addresses(module)
    for statement in modules()[module].tree.body:
        nodes = list(ast.walk(statement))
        names = [node for node in nodes if isinstance(node, ast.Name)]
        local = {node.arg for node in nodes if isinstance(node, ast.arg)}
        local |= {node.id for node in names if isinstance(node.ctx, ast.Store)}
        for node in names:
            if node.id in addresses and node.id not in local:
                targets[node.lineno, node.id] = addresses[node.id]
    return targets
