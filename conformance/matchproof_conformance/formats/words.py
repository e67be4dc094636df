"""One line of a scenario: a command or an expected event, as words."""

import json
import re
from enum import StrEnum
from functools import lru_cache
from itertools import starmap
from typing import Any, TypeAlias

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
    r"""(?: (?P<name>[^\s"\#=]++) (?:\s++=\s*+|=) )?
    (?: (?P<quoted>"(?:[^"\\]++|\\.)*+") | (?P<bare>[^\s"\#]++) ) (?=[\s\#]|$)
    | (?P<rest>\S(?s:.*))""",
    re.VERBOSE,
)
_TIME, _AMOUNTS = Kind.TIME, (Kind.PRICE, Kind.MONEY)
_MOST_REMEMBERED = 2**14

Word: TypeAlias = tuple[str, str, bool]  # its name or "", its text, and whether that was quoted


def split(line: str) -> tuple[list[Word], str]:
    """A line's words, and its comment from the `#` on."""
    words: list[Word] = []
    for name, quoted, bare, rest in _WORD.findall(line):
        if rest.startswith("#"):
            return words, rest.rstrip()
        if rest:
            raise InputError(
                f"a quotation mark is unclosed or misplaced in {excerpt(rest.rstrip())}"
            )
        if not name and "=" in bare:
            raise InputError(f"{excerpt(bare)} must be name=value")
        if len(words) == _MOST_WORDS:
            raise InputError(f"the line has more than {_MOST_WORDS} words")
        words.append((name.lower(), bare or _unquoted(quoted), not bare))
    return words, ""


def _unquoted(quoted: str) -> str:
    try:
        return str(json.loads(quoted, strict=False))
    except ValueError:
        raise InputError(f"{excerpt(quoted)} has a bad escape; write a backslash twice") from None


def _value(name: str, text: str, is_quoted: bool) -> object:
    is_time = kind_of(name) is _TIME
    if is_quoted and not is_time:
        return text
    if text == "-" or (name == "price" and text.lower() == "market"):
        return None
    return str(_duration(name, text)) if is_time else text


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
    for index, (name, text, is_quoted) in enumerate(words):
        if name:
            value, places = _value(name, text, is_quoted), ()
        elif index < len(places):
            name, value = places[index], _value(places[index], text, is_quoted)
        else:
            name, value = text.lower(), True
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
    name, text, _ = words[0]
    return f"{name}=" if name else text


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
    if isinstance(value, str):
        return str(value) if isinstance(value, StrEnum) else shown(value)
    if (kind := kind_of(name)) is _TIME:
        return duration_text(value)
    return fields.dollars_of(value) if kind in _AMOUNTS else str(value)


def _word(name: str, value: Any) -> str:
    return name if value is True else f"{name}={value_text(name, value)}"


# Not a command's, since a draft may declare an instruction again as another kind.
_word_of_event = lru_cache(_MOST_REMEMBERED, typed=True)(_word)


def command_text(command: Command) -> str:
    """`buy A 100 10.03 hidden`"""
    stated = command.stated()
    keyword: str | Side = stated.pop("side") if isinstance(command, Order) else command.TYPE
    placed = [value_text(name, stated.pop(name, None)) for name in _POSITIONAL[command.TYPE]]
    if isinstance(command, Order) and command.price is None:
        placed[-1] = "market"
    elif command.TYPE == "route_report" and placed[-1] == "-" and not stated:
        placed.pop()
    return " ".join([keyword, *placed, *starmap(_word, stated.items())])


def event_text(event: Event | Expected) -> str:
    """`trade buy=A sell=B qty=100 price=10.03 remover=B`"""
    type, stated = (event.TYPE, event.stated()) if isinstance(event, Event) else event
    return " ".join([type, *starmap(_word_of_event, stated.items())])
