"""One line of a scenario: a command or an expected event, as words."""

import json
import re
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple

from matchproof_conformance.formats import fields
from matchproof_conformance.formats.display import excerpt, shown
from matchproof_conformance.formats.expectations import Expected
from matchproof_messages import Command, Event, InputError, Message, Order, Side
from matchproof_messages.declared import COMMANDS, EVENTS, Kind, kind_of, required_of

_KINDS = {"buy": Order, "sell": Order} | {k: v for k, v in COMMANDS.items() if v is not Order}
_POSITIONAL = {
    **{name: required_of(kind) for name, kind in COMMANDS.items()},
    "order": ("id", "qty", "price"),
    "mass_cancel": (),
    "route_report": ("id", "qty", "price"),
}
_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_DURATION = re.compile(r"([0-9][0-9,.]*)([mun]?s)")
_MOST_WORDS = 64
_WORD = re.compile(
    r"""\s*+ (?: (?P<name>[^\s"\#=]++) (?:\s++=\s*+|=) )?
    (?: (?P<quoted>"(?:[^"\\]++|\\.)*+") | (?P<bare>[^\s"\#]++) ) (?=[\s\#]|$)""",
    re.VERBOSE,
)


class Word(NamedTuple):
    name: str | None
    text: str
    quoted: bool


def split(line: str) -> tuple[list[Word], str]:
    """A line's words, and its comment from the `#` on."""
    words: list[Word] = []
    position = 0
    while found := _WORD.match(line, position):
        name, quoted, bare = found.groups()
        if name is None and bare and "=" in bare:
            raise InputError(f"{excerpt(bare)} must be name=value")
        words.append(Word(name and name.lower(), bare or _unquoted(quoted), bare is None))
        position = found.end()
        if len(words) > _MOST_WORDS:
            raise InputError(f"the line has more than {_MOST_WORDS} words")
    rest = line[position:].strip()
    if rest and not rest.startswith("#"):
        raise InputError(f"a quotation mark is unclosed or misplaced in {excerpt(rest)}")
    return words, rest


def _unquoted(quoted: str) -> str:
    try:
        return str(json.loads(quoted, strict=False))
    except ValueError:
        raise InputError(f"{excerpt(quoted)} has a bad escape; write a backslash twice") from None


def _value(name: str, word: Word) -> object:
    is_time = kind_of(name) is Kind.TIME
    if word.quoted and not is_time:
        return word.text
    if word.text == "-" or (name == "price" and word.text.lower() == "market"):
        return None
    return str(_duration(name, word.text)) if is_time else word.text


def _duration(name: str, text: str) -> int:
    if text == "0":
        return 0
    parts = _DURATION.fullmatch(text.lower().replace("\u00b5", "u").replace("\u03bc", "u"))
    if parts is None:
        raise fields.wrong(name, "a number with ns, us, ms or s, such as 2ms", text)
    return fields.whole_number(name, parts[1], _NANOSECONDS[parts[2]])


def _given(kind: type[Message], places: tuple[str, ...], words: list[Word]) -> dict[str, object]:
    """Leading words fill the places. After them, a bare name is a flag that is set."""
    given: dict[str, object] = {}
    for index, word in enumerate(words):
        if word.name is not None:
            name, value, places = word.name, _value(word.name, word), ()
        elif index < len(places):
            name, value = places[index], _value(places[index], word)
        else:
            name, value = word.text.lower(), True
            if name not in kind.FIELDS:
                raise fields.unknown_field(kind, name)
            if kind.DECLARED[name].kind is not Kind.FLAG:
                raise InputError(f"{name} needs a value: write {name}=...")
        if name in given:
            raise InputError(f"{name} is given twice")
        given[name] = value
    return given


def _keyword(words: list[Word]) -> str:
    if not words:
        raise InputError("the line names no command or event")
    return (words[0].name or words[0].text) + ("=" if words[0].name else "")


def command_of(words: list[Word]) -> Command:
    keyword = _keyword(words).lower()
    if keyword in EVENTS:
        raise InputError(f"{keyword} is an event: begin the line with >")
    kind = fields.kind_named(keyword, _KINDS, "command")
    given = _given(kind, _POSITIONAL[kind.TYPE], words[1:])
    if kind is Order:
        if "side" in given:
            raise InputError("side is given twice")
        if "price" not in given:
            raise InputError(f"write {keyword} ID QTY PRICE, with 'market' for no price")
        given["side"] = keyword
    return fields.message_from(kind, given)


def expected_of(words: list[Word]) -> Expected:
    kind = fields.kind_named(_keyword(words), EVENTS, "event")
    return Expected(kind.TYPE, fields.read_fields(kind, _given(kind, (), words[1:])))


def duration_text(nanoseconds: int) -> str:
    unit = next(unit for unit, size in _NANOSECONDS.items() if nanoseconds % size == 0)
    return f"{nanoseconds // _NANOSECONDS[unit]}{unit}"


def value_text(name: str, value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "true" if value else "false"
    if kind_of(name) in (Kind.PRICE, Kind.MONEY):
        return fields.dollars_of(value)
    if kind_of(name) is Kind.TIME:
        return duration_text(value)
    return str(value) if isinstance(value, int | StrEnum) else shown(value)


def _named(stated: Mapping[str, Any]) -> list[str]:
    return [
        name if value is True else f"{name}={value_text(name, value)}"
        for name, value in stated.items()
    ]


def command_text(command: Command) -> str:
    """`buy A 100 10.03 hidden`"""
    stated = command.stated()
    keyword: str | Side = stated.pop("side") if isinstance(command, Order) else command.TYPE
    placed = [value_text(name, stated.pop(name, None)) for name in _POSITIONAL[command.TYPE]]
    if isinstance(command, Order) and command.price is None:
        placed[-1] = "market"
    elif command.TYPE == "route_report" and placed[-1] == "-" and not stated:
        placed.pop()
    return " ".join([keyword, *placed, *_named(stated)])


def event_text(event: Event | Expected) -> str:
    """`trade buy=A sell=B qty=100 price=10.03 remover=B`"""
    type, stated = Expected.of(event) if isinstance(event, Event) else event
    return " ".join([type, *_named(stated)])
