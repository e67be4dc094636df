"""How each message is laid out in JSON, as code that is written from its declared fields.

msgspec reads a line into a struct, whose `read` gives the message and the number of its keys.
"""

import json
from collections.abc import Callable
from functools import cache, reduce
from json.encoder import encode_basestring_ascii
from operator import or_
from typing import Annotated, Any

import msgspec
from msgspec import UNSET, Meta

from matchproof_conformance.formats.fields import Numeral, Remembered, arguments_for
from matchproof_messages import Command, Event, Message, Order, dollars
from matchproof_messages.checks import MAX_SHARES, MAX_TEXT_LENGTH
from matchproof_messages.commands import DRAFTED, Stated
from matchproof_messages.declared import Field, Kind

# What msgspec checks by itself. Prices and words may be anything, and are looked up.
_CHECKED: dict[Kind, Any] = {
    Kind.TEXT: Annotated[str, Meta(max_length=MAX_TEXT_LENGTH)],
    Kind.FLAG: bool,
    Kind.SHARES: Annotated[int, Meta(ge=-MAX_SHARES, le=MAX_SHARES)] | str,
    Kind.TIME: int | str,
}


class _Strict(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    pass


def _struct(name: str, fields: list[Any], **options: Any) -> Any:
    return msgspec.defstruct(name, fields, bases=(_Strict,), kw_only=True, **options)


def _argument(field: Field) -> str:
    name, held = field.name, f"s.{field.name}"
    if field.kind in (Kind.SHARES, Kind.TIME):
        return f"{held} if type({held}) is int else read_{name}[{held}]"
    return held if field.kind in _CHECKED else f"known_{name}({held}) or read_{name}[{held}]"


def _layout(kind: Any) -> Any:
    scope: dict[str, Any] = {"kind": kind, "UNSET": UNSET}
    fields: list[Any] = []
    lines, keys = ["named = {}"], 1
    for name, field in kind.DECLARED.items():
        if name in DRAFTED:
            continue
        known = arguments_for(kind, field)
        scope |= {f"read_{name}": known, f"known_{name}": known.get}
        held = _CHECKED.get(field.kind, Any)
        store = f"{name if name in kind.POSITIONAL else f'named[{name!r}]'} = {_argument(field)}"
        if field.is_instruction:  # there are many, so each takes the cheapest test
            fields.append((name, held, None))
            lines.append(f"if s.{name} is not None: keys += 1; {store}")
        elif field.required and not field.nullable:
            fields.append((name, held))
            lines.append(store)
            keys += 1
        else:
            may_lack = issubclass(kind, Event) or not field.required
            fields.append((name, held if held is Any else held | None, *[UNSET] * may_lack))
            lines += [f"{name} = None"] * (name in kind.POSITIONAL)
            lines += [f"if s.{name} is not UNSET:", "  keys += 1"]
            lines.append(f"  if s.{name} is not None: {store}")
    if issubclass(kind, Event):
        fields.append(("rules", tuple[str, ...], None))
        lines.append("if s.rules is not None: keys += 1; named['rules'] = s.rules")
    call = f"kind({''.join(f'{name}, ' for name in kind.POSITIONAL)}"
    lines.append(f"return {call}**named) if named else {call}), keys")
    exec("\n  ".join([f"def read(s, keys={keys}):", *lines]), scope)
    return _struct(kind.__name__, fields, tag=kind.TYPE, namespace={"read": scope["read"]})


@cache
def _any(base: type[Message]) -> Any:
    return reduce(or_, map(_layout, base.__subclasses__()))


@cache
def decoder(*parts: str) -> Callable[[str | bytes], Any]:
    """For an object that holds a `command`, `events` or both. With no parts, for a bare command."""
    fields = [
        (part, _any(Command) if part == "command" else list[_any(Event)])  # type: ignore[misc]
        for part in parts
    ]
    layout = _struct("Line", fields) if parts else _any(Command)
    return msgspec.json.Decoder(layout, float_hook=Numeral).decode


def _json(field: Field, value: Any) -> str:
    is_price = field.kind in (Kind.PRICE, Kind.MONEY) and value is not None
    return json.dumps(dollars(value) if is_price else value)


def _instructions(stated: Stated) -> str:
    return "".join(f', "{name}": {_json(Order.DECLARED[name], each)}' for name, each in stated)


_INSTRUCTIONS = Remembered(_instructions, tuple)
_PRICES = Remembered(lambda price: _json(Order.DECLARED["price"], price), object)


def _written(field: Field) -> str:
    held = f"m.{field.name}"
    if field.kind in (Kind.PRICE, Kind.MONEY):
        return f"known_price({held}) or prices[{held}]"
    if field.kind is Kind.FLAG:
        return f"dumps({held})"
    written = held if field.type is int else f"quoted({held})"
    return f"dumps(None) if {held} is None else {written}" if field.nullable else written


def encoder(kind: type[Message]) -> Callable[[Any], str]:
    """One f-string for a message's stated fields, spaced as by `json.dumps`."""
    scope: dict[str, Any] = {"quoted": encode_basestring_ascii, "dumps": json.dumps}
    scope |= {"instructions": _INSTRUCTIONS, "prices": _PRICES, "known_price": _PRICES.get}
    parts = []
    for name, field in kind.DECLARED.items():
        scope[f"default_{name}"] = field.default
        part = f', "{name}": {{{_written(field)}}}'
        if field.is_instruction:
            part = "{instructions[m.instructions] if m.instructions else ''}"
        elif not field.required:
            is_default = "is None" if field.default is None else f"== default_{name}"
            part = f"{{'' if m.{name} {is_default} else f'{part}'}}"
        parts.append(part)
    source = f'lambda m: f"""{{{{"type": "{kind.TYPE}"{"".join(dict.fromkeys(parts))}}}}}"""'
    return eval(source, scope)  # type: ignore[no-any-return]
