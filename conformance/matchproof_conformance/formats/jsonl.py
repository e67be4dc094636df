"""JSON lines: commands, events, the protocol's replies and a log's rows.

Every `encode_` function gives one line of ASCII, without its line end.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, partial
from json.encoder import encode_basestring_ascii
from typing import Any, NamedTuple, TypeVar

import msgspec

from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt, printable, suggestion
from matchproof_conformance.formats.fields import (
    Numeral,
    described,
    dollars_of,
    kind_named,
    message_from,
    wrong,
)
from matchproof_conformance.formats.text import MAX_LINE_LENGTH, TOO_LONG
from matchproof_messages import Command, Event, InputError, Message, Order, Trade
from matchproof_messages.declared import COMMANDS, EVENTS, Field, Kind

T = TypeVar("T")
M = TypeVar("M", bound=Message)

MAX_NESTING = 4  # a row, its events, an event, its rules
MAX_VALUES = 2**21  # in one line, so that a line of tiny values cannot fill the memory


class Row(NamedTuple):
    """One line of a log."""

    command: Command
    events: list[Event]


class ErrorReply(InputError):
    """A well-formed reply that says `{"error": ...}`."""


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {name.strip().lower(): value for name, value in pairs}
    if len(found) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name.strip().lower() in seen:
                raise InputError(f"{excerpt(name)} is given twice")
            seen.add(name.strip().lower())
    return found


_PARSE = msgspec.json.Decoder(float_hook=Numeral).decode
_WRITE = msgspec.json.Encoder(enc_hook=str).encode
_DECODER = json.JSONDecoder(
    object_pairs_hook=_object, parse_float=Numeral, parse_int=Numeral, parse_constant=Numeral
)


def parse_object(line: str | bytes) -> dict[str, Any]:
    """A line as a JSON object, with keys in lower case and numbers as `Numeral`."""
    if len(line) > MAX_LINE_LENGTH:
        raise InputError(TOO_LONG)
    try:
        text = line if isinstance(line, str) else line.decode("utf-8-sig")
        if len(text) > MAX_VALUES and sum(map(text.count, ",[{")) > MAX_VALUES:
            raise InputError(f"the line holds more than {MAX_VALUES:,} values")
        return _as_object("the line", _DECODER.decode(text))
    except UnicodeDecodeError:
        raise InputError("the line is not UTF-8") from None
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at').lower()} at column {error.pos + 1}"
        found = excerpt(error.doc.strip())
        raise InputError(f"not one JSON object on one line ({cause}): {found}") from None
    except RecursionError:
        raise InputError(f"the JSON is nested more than {MAX_NESTING} deep") from None


def _as_object(name: str, value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise wrong(name, "a JSON object", value)
    return value


def _decoded(line: str | bytes, read: Callable[[dict[str, Any]], T]) -> T:
    """msgspec parses several times as fast as `parse_object`. But it folds no key's case, has its
    own words for errors, and drops a repeated key, which the loss of a colon gives away.
    """
    if len(line) <= MAX_VALUES:
        try:
            raw = line.encode() if isinstance(line, str) else line
            found = _PARSE(raw)
            if type(found) is dict and (raw.count(b":") == len(found) or _is_whole(found, raw)):
                return read(found)
        except (msgspec.MsgspecError, ValueError, RecursionError):
            pass
    return read(parse_object(line))


def _is_whole(found: object, raw: bytes) -> bool:
    """An escaped colon could make up for a lost one."""
    return raw.count(b":") == _WRITE(found).count(b":") and raw.find(b"\\u003") < 0


def _message(what: str, kinds: Mapping[str, type[M]], value: object) -> M:
    given = value if type(value) is dict else _as_object(what, value)
    if type(word := given.get("type")) is str and word in kinds:
        return message_from(kinds[word], given, True)
    if "type" not in given:
        raise InputError(f"{what} needs a type")
    return message_from(kind_named(word, kinds, what.split()[1]), given, True)


command_from_json = partial(_message, "a command", COMMANDS)
event_from_json = partial(_message, "an event", EVENTS)


def _may_be_a_trade(event: object) -> bool:
    return str(_as_object("an event", event).get("type", "trade")).strip().lower() == Trade.TYPE


def _events(value: object, of_trades: bool = False) -> list[Event]:
    if not isinstance(value, list):
        raise wrong("events", "a list", value)
    return [*map(event_from_json, filter(_may_be_a_trade, value) if of_trades else value)]


def _holds_only(found: Mapping[str, object], what: str, *names: str) -> None:
    if tuple(found) == names:
        return
    for name in found:
        if name not in names:
            raise InputError(f"unknown field {excerpt(name)} in {what}: {suggestion(name, names)}")
    for name in names:
        if name not in found:
            raise InputError(f"{what} needs {name}")


def decode_command(line: str | bytes) -> Command:
    return _decoded(line, command_from_json)


def decode_reply(line: str | bytes, *, compare: Compare = Compare.EVENTS) -> list[Event]:
    """A reply's events. If trades alone are compared, the others are dropped unread."""

    def read(reply: dict[str, Any]) -> list[Event]:
        if (error := reply.pop("error", None)) is not None:
            raise ErrorReply(printable(error[:500]) if isinstance(error, str) else described(error))
        _holds_only(reply, "a reply", "events")
        return _events(reply["events"], compare is Compare.TRADES)

    return _decoded(line, read)


def _row(row: dict[str, Any]) -> Row:
    _holds_only(row, "a log row", "command", "events")
    return Row(command_from_json(row["command"]), _events(row["events"]))


def decode_row(line: str | bytes) -> Row:
    return _decoded(line, _row)


@lru_cache(maxsize=4096)
def _price(millionths: int | None) -> str:
    return "null" if millionths is None else f'"{dollars_of(millionths)}"'


def _writer(field: Field) -> Callable[[Any], object]:
    if field.kind in (Kind.PRICE, Kind.MONEY):
        return _price
    if field.kind is Kind.FLAG or (field.required and field.nullable):
        return json.dumps
    return str if field.type is int else encode_basestring_ascii


@lru_cache(maxsize=4096)
def _instructions(stated: tuple[tuple[str, Any], ...]) -> str:
    return "".join(f', "{name}": {_writer(Order.DECLARED[name])(each)}' for name, each in stated)


def _encoder(kind: type[Message]) -> Callable[[Any], str]:
    """One expression for a message's stated fields, spaced as by `json.dumps` but far faster."""
    scope: dict[str, Any] = {"instructions": _instructions}
    parts = []
    for name, field in kind.DECLARED.items():
        scope |= {f"write_{name}": _writer(field), f"default_{name}": field.default}
        part = f"""f', "{name}": {{write_{name}(m.{name})}}'"""
        if field.is_instruction:
            part = "instructions(m.instructions)"
        elif not field.required:
            part = f"('' if m.{name} == default_{name} else {part})"
        parts.append(part)
    source = f"""lambda m: '{{"type": "{kind.TYPE}"' + {" + ".join(dict.fromkeys(parts))} + '}}'"""
    return eval(source, scope)  # type: ignore[no-any-return]


_ENCODERS = {kind: _encoder(kind) for kind in (*COMMANDS.values(), *EVENTS.values())}


def encode_command(command: Command) -> str:
    return _ENCODERS[type(command)](command)


def _encode_events(events: Iterable[Event], rules: bool) -> str:
    lines = []
    for event in events:
        line = _ENCODERS[type(event)](event)
        if rules and event.rules:
            line = f'{line[:-1]}, "rules": {json.dumps(event.rules)}}}'
        lines.append(line)
    return ", ".join(lines)


def command_json(command: Command) -> Any:
    return json.loads(encode_command(command))


def event_json(event: Event, *, rules: bool = True) -> Any:
    return json.loads(_encode_events([event], rules))


def encode_reply(events: Iterable[Event]) -> str:
    return f'{{"events": [{_encode_events(events, True)}]}}'


def encode_error(cause: object) -> str:
    return json.dumps({"error": str(cause)})


def encode_row(command: Command, events: Iterable[Event], *, rules: bool = True) -> str:
    return f'{{"command": {encode_command(command)}, "events": [{_encode_events(events, rules)}]}}'
