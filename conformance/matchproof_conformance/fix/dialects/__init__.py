"""Dialects as TOML files: the three beside this one, and a user's own."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.dialect import AMOUNTS, NO_INSTRUCTIONS, Amount, Dialect, Row
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_conformance.formats.fields import unknown_field, value_of
from matchproof_conformance.formats.text import read_text
from matchproof_messages import InputError, Order
from matchproof_messages.declared import kind_of
from matchproof_messages.parameters import version_named

_Said = TypeVar("_Said", Row, Amount)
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
        own = replace(own, rows=(*map(_typed, own.rows),), amounts=(*map(_typed, own.amounts),))
        _check(own)
    except (ValueError, RecursionError, InputError, msgspec.ValidationError) as error:
        raise InputError(f"{path}: {error}") from None
    base = bases.get(name, own)
    given: dict[str, Any] = {key: getattr(own, key) for key in table}
    given |= {"name": own.name, "rows": _rows(own, base), "amounts": _amounts(own, base)}
    return replace(base, **given)


def _typed(row: _Said) -> _Said:
    """A name that is not known may be that of a draft, which is loaded later."""
    typed = {
        name: value_of(Order, name, value) if name in Order.DECLARED else value
        for name, value in row.instructions.items()
    }
    return msgspec.structs.replace(row, instructions=typed)


def check_instructions(dialect: Dialect) -> None:
    """To be called once the rulebook has been loaded, and before the dialect is used."""
    amounts = [n for n in Order.FIELDS if kind_of(n) in AMOUNTS and n not in NO_INSTRUCTIONS]
    try:
        for each in dialect.rows_and_amounts:
            for name in each.instructions.keys() - Order.DECLARED.keys():
                raise unknown_field(Order, name)
        for name in (each.name for each in dialect.amounts if each.name not in amounts):
            raise InputError(f"an amount cannot be {excerpt(name)}: {suggestion(name, amounts)}")
    except InputError as error:
        raise InputError(f"in the {dialect.name} dialect, {error}") from None


def _check(dialect: Dialect) -> None:
    version_named(dialect.rulebook)
    on_orders = [dialect.defaults, *(each.tags for each in dialect.rows_and_amounts)]
    on_cancels = [each.tags for each in dialect.mass_cancels]
    for fields in (dialect.header, *on_orders, *on_cancels):
        for tag, value in fields.items():
            if not (value and value.isprintable()):
                raise InputError(f"tag {tag} cannot be empty, or hold a control character")
    if not dialect.header.keys() <= tags.ROUTING:
        raise InputError("header takes only the tags 50, 57, 142 and 143")
    if dialect.password_tag not in (None, tags.RAW_DATA, tags.PASSWORD):
        raise InputError("password_tag must be 96 or 554")
    for tag in chain(dialect.mpid_tags, (each.tag for each in dialect.amounts), *on_orders):
        if tag < 1 or tag in _NOT_FOR_A_ROW:
            raise InputError(f"a dialect cannot set tag {tag} on an order")
    for fields in on_cancels:
        if not fields or any(t < 1 or t in _NOT_FOR_A_ROW - {tags.ORDER_ID} for t in fields):
            raise InputError("each mass cancel needs tags of its own")
    for row in dialect.rows:
        if not row.tags or not row.instructions.keys().isdisjoint(NO_INSTRUCTIONS):
            raise InputError("each row needs tags, and its order may have only instructions")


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
    meant, used = (
        {each.name for each in own.amounts},
        [(each.tag, each.tags) for each in own.amounts],
    )
    kept = [
        msgspec.structs.replace(each, is_sent=each.is_sent and each.name not in meant)
        for each in base.amounts
        if (each.tag, each.tags) not in used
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
