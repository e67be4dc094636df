"""JSON lines: commands, events, the protocol's replies and a log's rows.

Every `encode_` function gives one line of ASCII, without its line end.
"""

import json
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeVar

import msgspec

from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt, printable, suggestion
from matchproof_conformance.formats.fields import (
    Numeral,
    described,
    kind_named,
    message_from,
    wrong,
)
from matchproof_conformance.formats.layouts import decoder, encoder
from matchproof_conformance.formats.text import MAX_LINE_LENGTH, TOO_LONG
from matchproof_messages import Command, Event, InputError, Message, Trade
from matchproof_messages.declared import COMMANDS, EVENTS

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


_WRITE = msgspec.json.Encoder(enc_hook=str).encode
_UNUSUAL = (msgspec.MsgspecError, ValueError, TypeError, RecursionError)
_TRADES = Compare.TRADES
_ENCODERS = {kind: encoder(kind) for kind in (*COMMANDS.values(), *EVENTS.values())}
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


def _message(what: str, kinds: Mapping[str, type[M]], value: object) -> M:
    given = _as_object(what, value)
    if "type" not in given:
        raise InputError(f"{what} needs a type")
    return message_from(kind_named(given.pop("type"), kinds, what.split()[1]), given)


_command = partial(_message, "a command", COMMANDS)
_event = partial(_message, "an event", EVENTS)


def _may_be_a_trade(event: object) -> bool:
    return str(_as_object("an event", event).get("type", "trade")).strip().lower() == Trade.TYPE


def _events(value: object, of_trades: bool = False) -> list[Event]:
    if not isinstance(value, list):
        raise wrong("events", "a list", value)
    return [*map(_event, filter(_may_be_a_trade, value) if of_trades else value)]


def _holds_only(found: Mapping[str, object], what: str, *names: str) -> None:
    for name in found:
        if name not in names:
            raise InputError(f"unknown field {excerpt(name)} in {what}: {suggestion(name, names)}")
    for name in names:
        if name not in found:
            raise InputError(f"{what} needs {name}")


# Nearly every line has the usual layout. Any other is read again, leniently and with our errors.


def decode_command(line: str | bytes) -> Command:
    try:
        if len(line) <= MAX_VALUES:
            found = decoder()(line)
            command, keys = found.read()
            if _is_whole(line, found, keys):
                return command  # type: ignore[no-any-return]
    except _UNUSUAL:
        pass
    return _command(parse_object(line))


def decode_reply(line: str | bytes, *, compare: Compare = Compare.EVENTS) -> list[Event]:
    """A reply's events. If trades alone are compared, the others may be anything."""
    of_trades = compare is _TRADES
    try:
        if len(line) <= MAX_VALUES:
            events = _usual_events(line, decoder("events")(line), 1)
            return [each for each in events if type(each) is Trade] if of_trades else events
    except _UNUSUAL:
        pass
    reply = parse_object(line)
    if (error := reply.pop("error", None)) is not None:
        raise ErrorReply(printable(error[:500]) if isinstance(error, str) else described(error))
    _holds_only(reply, "a reply", "events")
    return _events(reply["events"], of_trades)


def decode_row(line: str | bytes) -> Row:
    try:
        if len(line) <= MAX_VALUES:
            found = decoder("command", "events")(line)
            command, keys = found.command.read()
            return tuple.__new__(Row, (command, _usual_events(line, found, keys + 2)))
    except _UNUSUAL:
        pass
    row = parse_object(line)
    _holds_only(row, "a log row", "command", "events")
    return Row(_command(row["command"]), _events(row["events"]))


def _usual_events(line: str | bytes, found: Any, keys: int) -> list[Event]:
    events = []
    for each in found.events:
        event, more = each.read()
        events.append(event)
        keys += more
    if not _is_whole(line, found, keys):
        raise ValueError
    return events


def _is_whole(line: str | bytes, found: object, keys: int) -> bool:
    """msgspec drops a repeated key, which the loss of a colon gives away."""
    text = line if isinstance(line, str) else line.decode()
    colons = text.count(":")
    # Strings may hold colons too, and an escaped one could make up for one that was lost.
    return colons == keys or (colons == _WRITE(found).count(b":") and "\\u003" not in text)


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
