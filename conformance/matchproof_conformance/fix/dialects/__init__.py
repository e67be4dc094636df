"""Dialects as TOML files: the three beside this one, and a user's own."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import Fields
from matchproof_conformance.fix.dialect import NO_INSTRUCTIONS, Amount, Dialect, Row
from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_conformance.formats.fields import read_fields
from matchproof_conformance.formats.text import read_text
from matchproof_messages import InputError, Order
from matchproof_messages.declared import Kind, names_of
from matchproof_messages.parameters import version_named

_KEYS = ("based_on", *(name for name in Dialect.__dataclass_fields__ if name != "name"))
_NOT_FOR_A_ROW = (tags.OUR_OWN | tags.SECRET | tags.ROUTING) - {tags.ORD_TYPE, tags.SIDE}


def _dialect_in(path: Path, bases: Mapping[str, Dialect]) -> Dialect:
    text = read_text(path)
    try:
        table = tomllib.loads(text)
        for key in table:
            if key not in _KEYS:
                raise InputError(f"unknown key {excerpt(key)}: {suggestion(key, _KEYS)}")
        name = str(table.pop("based_on", "plain"))
        if bases and name not in bases:
            raise InputError(f"based_on cannot be {excerpt(name)}: {suggestion(name, bases)}")
        own = msgspec.convert(table | {"name": path.stem}, Dialect, str_keys=True)
        own = replace(own, rows=tuple(map(_typed, own.rows)))
        _check(own)
    except (ValueError, RecursionError, InputError, msgspec.ValidationError) as error:
        raise InputError(f"{path}: {error}") from None
    base = bases.get(name, own)
    given: dict[str, Any] = {key: getattr(own, key) for key in table}
    given |= {"name": own.name, "rows": _rows(own, base), "amounts": _amounts(own, base)}
    return replace(base, **given)


def _typed(row: Row) -> Row:
    return msgspec.structs.replace(row, instructions=read_fields(Order, row.instructions))


def _check(dialect: Dialect) -> None:
    version_named(dialect.rulebook)
    for fields in (dialect.header, dialect.defaults, *(row.tags for row in dialect.rows)):
        for tag, value in fields.items():
            if not (value and value.isprintable()):
                raise InputError(f"tag {tag} cannot be empty, or hold a control character")
    if not dialect.header.keys() <= tags.ROUTING:
        raise InputError("header takes only the tags 50, 57, 142 and 143")
    if dialect.password_tag not in (None, tags.RAW_DATA, tags.PASSWORD):
        raise InputError("password_tag must be 96 or 554")
    used = [*dialect.defaults, *dialect.mpid_tags, *(each.tag for each in dialect.amounts)]
    for tag in (*used, *(tag for row in dialect.rows for tag in row.tags)):
        if tag < 1 or tag in _NOT_FOR_A_ROW:
            raise InputError(f"a dialect cannot set tag {tag} on an order")
    for row in dialect.rows:
        if not row.tags or not row.instructions.keys().isdisjoint(NO_INSTRUCTIONS):
            raise InputError("each row needs tags, and its order may have only instructions")
    amounts = [
        n for n in names_of(Order, Kind.SHARES, Kind.MONEY, Kind.PRICE) if n not in NO_INSTRUCTIONS
    ]
    for amount in dialect.amounts:
        if amount.name not in amounts:
            hint = suggestion(amount.name, amounts)
            raise InputError(f"an amount cannot be {excerpt(amount.name)}: {hint}")


def _rows(own: Dialect, base: Dialect) -> tuple[Row, ...]:
    """A row outranks any of the base's with its tags, or with its instructions."""
    meant = [row.instructions for row in own.rows if row.is_sent and row.instructions]
    kept = [
        msgspec.structs.replace(row, is_sent=row.is_sent and row.instructions not in meant)
        for row in base.rows
        if all(row.tags != each.tags for each in own.rows)
    ]
    return tuple(sorted((*own.rows, *kept), key=lambda row: -len(row.instructions)))


def _amounts(own: Dialect, base: Dialect) -> tuple[Amount, ...]:
    meant, used = {each.name for each in own.amounts}, {each.tag for each in own.amounts}
    kept = [
        msgspec.structs.replace(each, is_sent=each.is_sent and each.name not in meant)
        for each in base.amounts
        if each.tag not in used
    ]
    return (*kept, *own.amounts)


_HERE = Path(__file__).parent
_STANDARD = {"standard": _dialect_in(_HERE / "standard.toml", {})}
DIALECTS: Mapping[str, Dialect] = {
    name: _dialect_in(_HERE / f"{name}.toml", _STANDARD) for name in ("plain", "cboe", "nyse")
}
PLAIN, CBOE, NYSE = DIALECTS.values()


def is_file(dialect: str) -> bool:
    return dialect.strip().lower().endswith(".toml")


def dialect_named(written: str) -> Dialect:
    """One of ours, or the path of a user's."""
    if is_file(written):
        return _dialect_in(Path(written.strip()), {**_STANDARD, **DIALECTS})
    if (name := written.strip().lower()) not in DIALECTS:
        raise InputError(f"cannot be {excerpt(name)}: {suggestion(name, (*DIALECTS, 'FILE.toml'))}")
    return DIALECTS[name]


def dialect_of(request: Fields) -> Dialect:
    """For a log whose user names none."""
    venue = request.get(tags.TARGET_COMP_ID)
    for dialect in (CBOE, NYSE):
        if venue in dialect.comp_ids or not dialect.marks.isdisjoint(request):
            return dialect
    return PLAIN
