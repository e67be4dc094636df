"""`@message` writes a class's `__init__` and `stated` from its fields, as `@dataclass` would.

The build puts the same text into the class before it compiles it, which a dataclass does not allow.
"""

import sys
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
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
        scope = vars(sys.modules[kind.__module__]) | {"checks": checks, "Any": Any, "Final": Final}
        exec("\n".join(source_of_methods(kind)), scope, methods)
        for key, method in methods.items():
            method.__qualname__ = f"{kind.__name__}.{key}"
            setattr(kind, key, method)
        for key, field in kind.DECLARED.items():
            setattr(kind, key, field.default)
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


def source_of_methods(kind: type[Message]) -> Iterator[str]:
    yield from _init(kind)
    yield from _stated(kind)


def _init(kind: type[Message]) -> Iterator[str]:
    """A command comes from outside, and so is checked. An event also takes its `rules`."""
    fields = {name: field for name, field in kind.DECLARED.items() if not field.is_instruction}
    is_event, takes_instructions = hasattr(kind, "rules"), len(fields) < len(kind.DECLARED)
    parameters = {
        name: f"{name}: {type_text(field) if is_event else 'object'}"
        + ("" if field.required else f" = {value_text(field.default)}")
        for name, field in fields.items()
    }
    signature = ["self", *map(parameters.pop, kind.POSITIONAL), "*", *parameters.values()]
    signature += ["rules: Rules = ()"] * is_event + ["**instructions: object"] * takes_instructions
    yield f"def __init__({', '.join(signature)}) -> None:"
    for name, field in fields.items():
        is_inherited = name in kind.__mro__[1].__dict__.get("FIELDS", ())
        yield f"    self.{name}{'' if is_inherited else ': Final'} = " + (
            name if is_event else _checked(field)
        )
    if is_event:
        yield "    self.rules = rules"
    if takes_instructions:
        yield "    if instructions: self._instruct(instructions)"
    if hasattr(kind, "_check"):
        yield "    self._check()"


def _checked(field: Field) -> str:
    name = field.name
    if field.words:
        checked = f"checks.one_of({name!r}, {field.words.__name__}, {name})"
    else:
        checked = f"checks.{field.check.__name__}({name!r}, {name})"
    return f"None if {name} is None else {checked}" if field.nullable else checked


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
            test = "is not None" if field.default is None else f"!= {value_text(field.default)}"
            lines.append(f"if self.{name} {test}: stated[{name!r}] = self.{name}")
    yield from (f"    {line}" for line in dict.fromkeys(lines))
    yield "    return stated"


def type_text(field: Field) -> str:
    return str(field.type.__name__) + " | None" * field.nullable


def value_text(value: object) -> str:
    return f"{type(value).__name__}.{value.name}" if isinstance(value, Enum) else repr(value)
