"""A shortcut through commands, replies and log rows that are spelt in the usual way.

It leaves any other line to `jsonl`, which alone defines the format and words the errors.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from operator import attrgetter, itemgetter
from typing import Annotated, Any, TypeAlias, TypedDict, Union

import msgspec
from msgspec.structs import asdict

from matchproof_conformance.formats import fields, jsonl
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.fields import COMMANDS, EVENTS, Numeral
from matchproof_conformance.formats.jsonl import MAX_VALUES
from matchproof_messages import Command, Event, Message, Resting, Trade, checks, price

Logged: TypeAlias = list[dict[str, Any]]


class _Price(int):
    __slots__ = ()


@lru_cache(maxsize=4096, typed=True)
def _price(_kind: type, written: Any) -> _Price:
    if isinstance(written, str) and written != written.strip():
        raise ValueError("padding has no bound, and must not fill the cache")
    return _Price(price(written))


def _annotation(kind: type[Message], name: str) -> Any:
    if name in fields.PRICES:
        return _Price | None
    if name in fields.COUNTS or name == "time":
        return int | None
    if name in fields.FLAGS:
        return bool | None
    term = fields.term_of(kind, name) if issubclass(kind, Command) else None
    return (term or str) | None


def _record(name: str, kinds: Sequence[type[Message]], **more: Any) -> Any:
    held = {field: _annotation(kind, field) for kind in kinds for field in kind.FIELDS}
    return TypedDict(name, {"type": str, **held, **more}, total=False)  # type: ignore[operator]


def _decoder(shape: Any) -> Any:
    return msgspec.json.Decoder(shape, dec_hook=_price, float_hook=Numeral).decode


_COMMAND = _record("Command", [*COMMANDS.values()])
_EVENT = _record("Event", [*EVENTS.values()], rules=list[str])
_ROW = msgspec.defstruct("Row", [("command", _COMMAND), ("events", list[_EVENT])], gc=False)  # type: ignore[valid-type]
_decode_command, _decode_row = _decoder(_COMMAND), _decoder(_ROW)
_UNUSUAL = (msgspec.MsgspecError, ValueError, TypeError, KeyError, RecursionError)
_SHAPES = {
    kind: (attrgetter("TYPE", *kind.FIELDS), itemgetter("type", *kind.FIELDS), len(kind.FIELDS) + 1)
    for kind in EVENTS.values()
}


def _has_keys(line: str, keys: int) -> bool:
    """The decoder passes over unknown and repeated keys. Their colons give them away."""
    return line.count('":') == keys and not any(space + ":" in line for space in " \t\r\n")


def decode_command(line: str) -> Command:
    """As `jsonl.decode_command`."""
    if len(line) <= MAX_VALUES:
        try:
            given = _decode_command(line)
            if line.count(":") == len(given) or _has_keys(line, len(given)):
                return COMMANDS[given.pop("type")](**given)
        except _UNUSUAL:
            pass
    return jsonl.decode_command(line)


def _event_field(kind: type[Event], name: str) -> Any:
    if name in fields.PRICES:
        return _Price | None if fields.may_be_none(kind, name) else _Price
    if name in fields.COUNTS:
        return Annotated[int, msgspec.Meta(ge=-checks.MAX_SHARES, le=checks.MAX_SHARES)]
    if name in fields.FLAGS:
        return bool
    text = Annotated[str, msgspec.Meta(max_length=checks.MAX_TEXT_LENGTH)]
    return fields.term_of(kind, name) or text


@cache
def _reply_decoder() -> Any:
    """Each event is read into a struct of its constructor's arguments, in their order."""
    structs = []
    for kind in EVENTS.values():
        needed = [(name, _event_field(kind, name)) for name in kind.FIELDS if name != "shown"]
        optional: list[Any] = [("rules", tuple[str, ...], ())]
        if kind is Resting:
            optional.append(("shown", _event_field(kind, "shown") | None, None))
        namespace = {"kind": kind, "keys": len(needed) + 1}
        structs.append(
            msgspec.defstruct(kind.TYPE, needed + optional, tag=True, namespace=namespace, gc=False)
        )
    events: Any = Union[tuple(structs)]  # noqa: UP007 (its members are not known till now)
    return _decoder(msgspec.defstruct("Reply", [("events", list[events])], gc=False))


def decode_reply(line: str | bytes, *, compare: Compare = Compare.EVENTS) -> list[Event]:
    """As `jsonl.decode_reply`."""
    if len(line) <= MAX_VALUES:
        try:
            text = line if isinstance(line, str) else line.decode()
            events: list[Event] = []
            keys = 1
            for each in _reply_decoder()(text).events:
                kind = each.kind
                keys += each.keys + bool(each.rules) + (kind is Resting and each.shown is not None)
                if kind is Trade or compare is not Compare.TRADES:
                    events.append(kind(**asdict(each)))
            if text.count(":") == keys or _has_keys(text, keys):
                return events
        except _UNUSUAL:
            pass
    return jsonl.decode_reply(line, compare=compare)


def quick_row(line: str) -> tuple[Command, Logged] | None:
    """The row's command, and its events in a form that only `same_events` reads."""
    if len(line) > MAX_VALUES:
        return None
    try:
        row = _decode_row(line)
        given, logged = row.command, row.events
        keys = 2 + len(given)
        for event in logged:
            keys += len(event)
        if line.count(":") != keys and not _has_keys(line, keys):
            return None
        return COMMANDS[given.pop("type")](**given), logged
    except _UNUSUAL:
        return None


def same_events(events: list[Event], logged: Logged) -> bool:
    if len(events) != len(logged):
        return False
    try:
        for event, written in zip(events, logged):  # noqa: B905 (a keyword here costs 5%)
            if type(event) is Resting:
                written.setdefault("shown")
            of_event, of_written, size = _SHAPES[type(event)]
            if of_event(event) != of_written(written):
                return False
            if len(written) != size and len(written) != size + ("rules" in written):
                return False
    except KeyError:
        return False
    return True
