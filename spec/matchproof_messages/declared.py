"""What the tools may ask of the declarations, so that none keeps a table of field names.

A class's `DECLARED` has its `Field`s by name, and a message's `stated()` the values that are not
defaults. Ask when you need to know, and not at import: a draft may add an instruction.
"""

import keyword
import re
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, Final

from matchproof_messages.base import Message
from matchproof_messages.checks import InputError
from matchproof_messages.commands import DRAFTED, Command, Order, Start
from matchproof_messages.events import Event
from matchproof_messages.field import Field, Kind, Money, Needs, Price, Shares, instruction

__all__ = [
    "COMMANDS",
    "EVENTS",
    "ON_START",
    "Field",
    "Kind",
    "Money",
    "Price",
    "Shares",
    "declare_instruction",
    "features",
    "features_of",
    "forget_instructions",
    "instructions",
    "kind_of",
    "names_of",
    "required_of",
]

COMMANDS: Final[Mapping[str, type[Command]]] = {k.TYPE: k for k in Command.__subclasses__()}
EVENTS: Final[Mapping[str, type[Event]]] = {k.TYPE: k for k in Event.__subclasses__()}

_TITLE: Final = "WordsOf_{}"
_KINDS: Final = {
    name: field.kind
    for kind in (*COMMANDS.values(), *EVENTS.values())
    for name, field in kind.DECLARED.items()
}


def _options(kind: type[Command]) -> dict[str, Field]:
    others = (*kind.POSITIONAL, *Command.FIELDS)
    return {name: field for name, field in kind.DECLARED.items() if name not in others}


ON_START: Final[Mapping[str, Field]] = _options(Start)  # the amounts, and then the choices


def instructions() -> dict[str, Field]:
    """An order's fields beyond its id, side, size, price, symbol and time. `tif` is one."""
    return _options(Order)


def names_of(kind: type[Message], *kinds: Kind) -> tuple[str, ...]:
    """`names_of(Quote, Kind.PRICE) == ("bid", "ask")`"""
    return tuple(name for name, field in kind.DECLARED.items() if field.kind in kinds)


def required_of(kind: type[Message]) -> tuple[str, ...]:
    return tuple(name for name, field in kind.DECLARED.items() if field.required)


def kind_of(name: str) -> Kind | None:
    """A name has the same kind in every message that has it."""
    field = Order.DECLARED.get(name)
    return field.kind if field else _KINDS.get(name)


def features(kind: type[Command]) -> dict[str, Needs]:
    """Each feature that a command's own fields stand for, with those of which it needs one.

    Where they stand for none, the command is itself the feature.
    """
    own = [field for name, field in kind.DECLARED.items() if name not in Command.FIELDS]
    found = {name: needs for field in own for name, needs in field.features.items()}
    return found or {kind.TYPE: kind.NEEDS}


def features_of(command: Command) -> list[str]:
    """The features that its fields use, each once. `symbols` and `time` are among them."""
    declared = command.DECLARED
    used = [declared[name].feature_of(value) for name, value in command.stated().items()]
    return list(dict.fromkeys(name for name in used if name))


def declare_instruction(name: str, kind: Any, meaning: str = "", needs: Needs = ()) -> Field:
    """Give every order in this process one more instruction, which is off unless it is set.

    Its kind is `bool`, `Price`, `Money`, `Shares` or a tuple of words. To say the same again does
    nothing.
    """
    if name in DRAFTED and DRAFTED[name] == kind:
        return Order.DECLARED[name]
    if name in DRAFTED:
        raise InputError(f"{name!r} is taken by another draft's instruction, of another kind")
    _check_free(name, kind)
    held: Any = _enum_of(name, kind) if isinstance(kind, tuple) else kind
    is_flag = kind is bool
    field: Field = instruction(
        meaning or f"The instruction `{name}`.",
        False if is_flag else None,
        feature=name,
        needs=needs,
    ).annotated(name, held if is_flag else held | None)
    own = {key: each for key, each in Order.DECLARED.items() if key not in Command.FIELDS}
    Order.DECLARED = own | {name: field} | Command.DECLARED
    Order.FIELDS = tuple(Order.DECLARED)

    read = property(lambda order: dict(order.instructions).get(name, field.default))
    setattr(Order, name, read)
    DRAFTED[name] = kind
    return field


def forget_instructions() -> None:
    """Take back each that was declared."""
    Order.DECLARED = {name: each for name, each in Order.DECLARED.items() if name not in DRAFTED}
    Order.FIELDS = tuple(Order.DECLARED)
    for name in DRAFTED:
        delattr(Order, name)
        globals().pop(_TITLE.format(name), None)
    DRAFTED.clear()


def _check_free(name: str, kind: object) -> None:
    words = kind if isinstance(kind, tuple) else ()
    for word in (name, *words):
        if not (isinstance(word, str) and re.fullmatch("[a-z][a-z0-9_]*", word)):
            raise InputError(f"{word!r} must be lower-case letters, digits and underscores")
    if "none" in words or len(set(words)) < len(words):
        raise InputError(f"the words of {name!r} must differ, and 'none' means that it is not set")
    if not words and kind not in (bool, Price, Money, Shares):
        raise InputError(f"{name!r} must be bool, Price, Money, Shares or a tuple of words")
    taken = {*dir(Order), *Order.FIELDS, *_KINDS, *COMMANDS, "type", "market"}.union(
        *map(features, COMMANDS.values())
    )
    if name in taken or keyword.iskeyword(name):
        raise InputError(f"an instruction cannot be called {name!r}: that name is taken")


class _Word(StrEnum):
    """To compare one with a word that its instruction lacks is a slip, and is refused."""

    def __eq__(self, other: object) -> bool:
        if type(other) is str and other not in (words := [each.value for each in type(self)]):
            name = type(self).__name__.removeprefix(_TITLE.format(""))
            raise InputError(
                f"a comparison of {name} with {other!r}, "
                f"which is not one of its words: {', '.join(words)}"
            )
        return str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = StrEnum.__hash__


def _enum_of(name: str, words: tuple[str, ...]) -> Any:
    """It is kept in this module, where `pickle` will look for it."""
    title, members = _TITLE.format(name), {word.upper(): word for word in words}
    make: Any = _Word
    return globals().setdefault(title, make(title, members, module=__name__))
