"""JSON lines: commands, events, the protocol's replies and a log's rows.

Every `encode_` function gives one line of ASCII, without its line end.
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from matchproof_conformance.formats import fields
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt, printable, suggestion
from matchproof_conformance.formats.fields import COMMANDS, EVENTS, PRICES, Numeral, wrong
from matchproof_conformance.formats.templates import command_line, event_line
from matchproof_conformance.formats.text import MAX_LINE_LENGTH, TOO_LONG
from matchproof_messages import Command, Event, InputError, Trade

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


# The standard decoder, because it alone shows a repeated key.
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


def _typed(what: str, value: object) -> tuple[object, dict[str, Any]]:
    given = dict(_as_object(what, value))
    if "type" not in given:
        raise InputError(f"{what} needs a type")
    return given.pop("type"), given


def command_from_json(value: object) -> Command:
    word, given = _typed("a command", value)
    return fields.command_from(fields.kind_named(word, COMMANDS, "command"), given)


def event_from_json(value: object) -> Event:
    word, given = _typed("an event", value)
    rules = given.pop("rules", None) or []
    if not isinstance(rules, list) or not all(type(rule) is str for rule in rules):
        raise wrong("rules", "a list of strings", rules)
    return fields.event_from(fields.kind_named(word, EVENTS, "event"), given, tuple(rules))


def _events(value: object, compare: Compare = Compare.EVENTS) -> list[Event]:
    if not isinstance(value, list):
        raise wrong("events", "a list", value)
    if compare is Compare.TRADES:
        value = [e for e in value if str(_typed("an event", e)[0]).strip().lower() == Trade.TYPE]
    return [event_from_json(each) for each in value]


def _holds_only(found: Mapping[str, object], what: str, *names: str) -> None:
    for name in found:
        if name not in names:
            raise InputError(f"unknown field {excerpt(name)} in {what}: {suggestion(name, names)}")
    for name in names:
        if name not in found:
            raise InputError(f"{what} needs {name}")


def decode_command(line: str | bytes) -> Command:
    return command_from_json(parse_object(line))


def decode_reply(line: str | bytes, *, compare: Compare = Compare.EVENTS) -> list[Event]:
    """A reply's events. If trades alone are compared, the others are dropped unread."""
    reply = parse_object(line)
    if (error := reply.pop("error", None)) is not None:
        cause = printable(error[:500]) if isinstance(error, str) else fields.described(error)
        raise ErrorReply(cause)
    _holds_only(reply, "a reply", "events")
    return _events(reply["events"], compare)


def decode_row(line: str | bytes) -> Row:
    row = parse_object(line)
    _holds_only(row, "a log row", "command", "events")
    return Row(command_from_json(row["command"]), _events(row["events"]))


def _json(type: str, stated: dict[str, Any]) -> dict[str, Any]:
    for name in PRICES.intersection(stated):
        if stated[name] is not None:
            stated[name] = fields.dollars_of(stated[name])
    return {"type": type, **stated}


def command_json(command: Command) -> dict[str, Any]:
    return _json(command.TYPE, fields.stated_fields(command))


def event_json(event: Event, *, rules: bool = True) -> dict[str, Any]:
    written = _json(event.TYPE, fields.event_fields(event))
    if rules and event.rules:
        written["rules"] = list(event.rules)
    return written


def encode_command(command: Command) -> str:
    return command_line(command) or json.dumps(command_json(command))


def _encode_events(events: Iterable[Event], rules: bool) -> str:
    written = []
    for event in events:
        usual = None if rules and event.rules else event_line(event)
        written.append(usual or json.dumps(event_json(event, rules=rules)))
    return ", ".join(written)


def encode_reply(events: Iterable[Event]) -> str:
    return f'{{"events": [{_encode_events(events, True)}]}}'


def encode_error(cause: object) -> str:
    return json.dumps({"error": str(cause)})


def encode_row(command: Command, events: Iterable[Event], *, rules: bool = True) -> str:
    return f'{{"command": {encode_command(command)}, "events": [{_encode_events(events, rules)}]}}'
