"""`@message` writes a class's `__init__`, `==` and `stated` from its fields, as `@dataclass` would.

The build puts the same text into the class before it compiles it, which a dataclass does not allow.
"""

import sys
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from functools import update_wrapper
from typing import Any, Final, TypeVar, dataclass_transform

from matchproof_messages import checks
from matchproof_messages.base import Message
from matchproof_messages.field import Field, Needs, required

M = TypeVar("M", bound=Message)


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(required,))
def message(name: str, needs: Needs = ()) -> Callable[[type[M]], type[M]]:
    """Fields that follow `_: KW_ONLY` are given only by keyword."""

    def complete(kind: type[M]) -> type[M]:
        own = {key: (hint, vars(kind).get(key)) for key, hint in kind.__annotations__.items()}
        declare(kind, kind.__doc__ or "", own, name, needs)
        methods: dict[str, Any] = {}
        scope: dict[str, Any] = {"checks": checks, "Any": Any, "Final": Final, kind.__name__: kind}
        scope |= vars(sys.modules[kind.__module__])
        exec("\n".join(source_of_constants(kind)), scope)
        exec("\n".join(source_of_methods(kind)), scope, methods)
        methods["__init__"].__qualname__ = kind.__name__  # as a `TypeError` names it
        if _instructions(kind):
            scope["in_full"] = methods["__init__"]
            exec("\n".join(_short_init(kind)), scope, methods)
            update_wrapper(methods["__init__"], scope["in_full"])
        for key in kind.DECLARED.keys() & vars(kind):
            delattr(kind, key)
        for key, method in methods.items():
            setattr(kind, key, method)
        return kind

    return complete


def declare(
    kind: type[Message],
    meaning: str,
    own: Mapping[str, tuple[Any, Any]],
    name: str,
    needs: Needs = (),
) -> None:
    """`own` has the annotation and the value of each name in the class's body."""
    fields = {
        key: value.annotated(key, annotation)
        for key, (annotation, value) in own.items()
        if isinstance(value, Field)
    }
    leading = list(own)[: list(own).index("_")] if "_" in own else own
    kind.POSITIONAL = tuple(key for key in leading if key in fields)
    names = [key for key in fields if key not in kind.FIELDS] + list(kind.FIELDS)
    kind.DECLARED = {key: fields.get(key) or kind.DECLARED[key] for key in names}
    kind.TYPE, kind.MEANING, kind.NEEDS, kind.FIELDS = name, meaning, needs, tuple(names)


def source_of_constants(kind: type[Message]) -> Iterator[str]:
    """What stands before the class. An argument that was left out is known by one `is`."""
    for field in kind.DECLARED.values():
        if field.is_instruction:
            # Compiled, twenty literals cost less than twenty references to one `None`.
            yield f"{_default(kind, field)}: Final = 'no {field.name} is given'"
        elif field.default is not None:
            yield f"{_default(kind, field)}: Final[Any] = {_literal(field.default)}"
    if instructions := _instructions(kind):
        yield "class _Held:"  # apart from the order, so that all plain orders can share one
        for field in instructions:
            yield f"    {field.name}: {_annotation(field)} = {_literal(field.default)}"
        yield "_NOTHING_HELD: Final = _Held()"


def source_of_methods(kind: type[Message]) -> Iterator[str]:
    yield from _init(kind)
    yield from _stated(kind)
    yield from _equality(kind)
    for field in _instructions(kind):
        name = field.name
        yield "@property"
        yield f"def {name}(self) -> {_annotation(field)}: return self._held.{name}"
        yield f"def _give_{name}(self, {name}: Any) -> None:"
        yield f"    {_check(field, _literal(field.default))}"
        differs = "is not None" if field.default is None else f"!= {_literal(field.default)}"
        yield f"    if {name} {differs}:"
        yield "        if not self.instructions: self._held = _Held()"
        yield f"        self._held.{name} = {name}"
        yield f"        self.instructions += (({name!r}, {name}),)"


def _instructions(kind: type[Message]) -> list[Field]:
    return [field for field in kind.DECLARED.values() if field.is_instruction]


def _plain(kind: type[Message]) -> list[Field]:
    return [field for field in kind.DECLARED.values() if not field.is_instruction]


def _default(kind: type[Message], field: Field) -> str:
    is_none = field.default is None and not field.is_instruction
    return "None" if is_none else f"_{kind.TYPE}_{field.name}".upper()


def _init(kind: type[Message]) -> Iterator[str]:
    """An event also takes its `rules`."""
    is_event, instructions = hasattr(kind, "rules"), _instructions(kind)
    signature = _signature(kind) + [_parameter(kind, field) for field in instructions]
    signature += ["rules: Rules = ()"] * is_event
    signature += ["instructions: Stated = ()"] * bool(instructions)
    yield f"def __init__({', '.join(signature)}) -> None:"
    yield from _stores(kind)
    given = {field.name: f"({field.name} is not {_default(kind, field)})" for field in instructions}
    if given:
        # The C compiler guesses wrongly at each of these branches, so one stands before them all.
        yield f"    if {' | '.join(given.values())}:"
        yield from (f"        if {test}: self._give_{name}({name})" for name, test in given.items())
    if is_event:
        yield "    self.rules = rules"
    if instructions:
        yield "    if instructions: self._give_drafted(instructions)"
    if hasattr(kind, "_check"):
        yield "    self._check()"


def _short_init(kind: type[Message]) -> Iterator[str]:
    """Uncompiled, each keyword costs a look-up even if it is left out, and most are."""
    given = ", ".join(f"{field.name}={field.name}" for field in _plain(kind))
    yield f"def __init__({', '.join(_signature(kind))}, **more) -> None:"
    yield f"    if more: return in_full(self, {given}, **more)"
    yield from _stores(kind)


def _signature(kind: type[Message]) -> list[str]:
    """Compiled code looks for keywords in this order, and stops when it has them all.

    So those that any command may have come first.
    """
    fields = sorted(_plain(kind), key=lambda field: not _is_inherited(kind, field))
    parameters = {field.name: _parameter(kind, field) for field in fields}
    return ["self", *map(parameters.pop, kind.POSITIONAL), "*", *parameters.values()]


def _parameter(kind: type[Message], field: Field) -> str:
    annotation = _annotation(field) if hasattr(kind, "rules") else "Any"
    return f"{field.name}: {annotation}" + ("" if field.required else f" = {_default(kind, field)}")


def _is_inherited(kind: type[Message], field: Field) -> bool:
    return field.name in vars(kind.__mro__[1])["FIELDS"]


def _stores(kind: type[Message]) -> Iterator[str]:
    """A command comes from outside, and so is checked."""
    if _instructions(kind):
        yield "    self.instructions: Stated = ()"
        yield "    self._held: _Held = _NOTHING_HELD"
    for field in _plain(kind):
        held = f"Final[{_annotation(field)}]" if kind.TYPE else _annotation(field)
        annotation = "" if _is_inherited(kind, field) else f": {held}"
        if not hasattr(kind, "rules"):
            yield f"    {_check(field, _default(kind, field))}"
        yield f"    self.{field.name}{annotation} = {field.name}"


# Uncompiled, a call costs more than the check that it makes. So usual values pass without one.
# A bool is an int of 0 or 1, and so does not.
_USUAL: Mapping[object, str] = {
    checks.flag: "type(X) is bool",
    checks.text: f"isinstance(X, str) and len(X) <= {checks.MAX_TEXT_LENGTH}",
    checks.shares: f"isinstance(X, int) and 1 < X <= {checks.MAX_SHARES}",
    checks.money: f"isinstance(X, int) and 1 < X <= {checks.MAX_PRICE}",
    checks.nanoseconds: f"isinstance(X, int) and 1 < X < {2**62 - 1}",  # a machine word, compiled
}


def _check(field: Field, default: str) -> str:
    """A statement apart from the store, or compiled code would make each number anew."""
    name, held = field.name, field.type.__name__
    if field.words:
        passes, call = [f"type(X) is {held}"], f"checks.one_of({name!r}, {held}, {name})"
    else:
        passes = [_USUAL[field.check]] if field.check in _USUAL else []
        call = f"checks.{field.check.__name__}({name!r}, {name})"
    if field.nullable or not (field.required or field.words or field.is_instruction):
        passes.insert(0, f"X is {default}")
    return f"if not ({' or '.join(passes).replace('X', name)}): {call}" if passes else call


def _stated(kind: type[Message]) -> Iterator[str]:
    yield "def stated(self) -> dict[str, Any]:"
    yield "    stated: dict[str, Any] = {}"
    lines = []
    for name, field in kind.DECLARED.items():
        if field.is_instruction:
            lines.append("if self.instructions: stated.update(self.instructions)")
        elif field.required:
            lines.append(f"stated[{name!r}] = self.{name}")
        else:
            test = "is not None" if field.default is None else f"!= {_default(kind, field)}"
            lines.append(f"if self.{name} {test}: stated[{name!r}] = self.{name}")
    yield from (f"    {line}" for line in dict.fromkeys(lines))
    yield "    return stated"


def _equality(kind: type[Message]) -> Iterator[str]:
    names = [field.name for field in _plain(kind)] + ["instructions"] * bool(_instructions(kind))
    same = " and ".join(f"self.{name} == other.{name}" for name in names)
    yield "def __eq__(self, other: object) -> bool:"
    yield f"    return isinstance(other, {kind.__name__}) and type(other) is type(self) and {same}"
    yield "def __hash__(self) -> int:"
    yield f"    return hash((self.TYPE, {', '.join(f'self.{name}' for name in names)}))"


def _annotation(field: Field) -> str:
    return str(field.type.__name__) + " | None" * field.nullable


def _literal(value: object) -> str:
    return f"{type(value).__name__}.{value.name}" if isinstance(value, Enum) else repr(value)
