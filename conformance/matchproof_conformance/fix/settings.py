"""The `[fix]` table of the settings file."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import Any

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.dialect import Dialect
from matchproof_conformance.fix.dialects import dialect_named, is_file
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.formats import values
from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_messages import InputError


class Barrier(StrEnum):
    """How to tell that all the replies to a request have come. The quickest is first."""

    TEST_REQUEST = "test_request"
    MARKER = "marker"
    QUIET = "quiet"


class BadSetting(InputError):
    def __init__(self, key: str, cause: object) -> None:
        super().__init__(f"[fix] {key}: {cause}")
        self.key = key


@dataclass(frozen=True)
class FixSettings:
    """Where a setting is None, matchproof finds out for itself, or does without."""

    dialect: Dialect | None = None
    version: str | None = None
    test_venue: str | None = None
    tls: bool | None = None
    tls_ca: str | None = None  # a file of certificates, to trust in place of the system's
    second_sender: str | None = None
    rate: float | None = None  # messages a second
    collar: float | None = None  # a percentage of the last trade's price
    barrier: Barrier | None = None
    quiet: float = 0.05  # seconds
    send_ahead: bool = True
    symbols: tuple[str, ...] = ()
    spare_symbol: str | None = None
    heartbeat: int = 30  # seconds
    reset: bool | None = None
    next_sequence: int = 1
    username: str | None = None
    password_env: str | None = None
    second_password_env: str | None = None
    password_tag: int | None = None
    tags: Fields = field(default_factory=dict)
    cancel_tags: Fields = field(default_factory=dict)
    logon_tags: Fields = field(default_factory=dict)


def fix_settings(table: Mapping[str, object] | None) -> FixSettings:
    found = {}
    for key, value in (table or {}).items():
        if key == "password":
            raise BadSetting(key, "keep it out of this file, and name a variable in password_env")
        if key not in _READERS:
            raise BadSetting(excerpt(key)[1:-1], f"unknown setting: {suggestion(key, _READERS)}")
        try:
            found[key] = _READERS[key](value)
        except InputError as error:
            raise BadSetting(key, error) from None
    settings = FixSettings(**found)
    if settings.spare_symbol in settings.symbols:
        raise BadSetting("spare_symbol", "must not be one of symbols")
    if settings.tls_ca and not settings.tls:
        raise BadSetting("tls_ca", "needs tls = true")
    return settings


def with_paths_from(folder: Path, table: Mapping[str, object]) -> dict[str, object]:
    """A file that the table names is found from the folder of the settings."""
    return {
        key: str(folder / os.path.expanduser(value))
        if isinstance(value, str) and (key == "tls_ca" or (key == "dialect" and is_file(value)))
        else value
        for key, value in table.items()
    }


def _word(value: object) -> str:
    """Text that can stand as a field's value."""
    is_number = isinstance(value, int | Decimal) and not isinstance(value, bool)
    text = str(value) if is_number else values.text(value)
    if not text.isprintable():
        raise InputError("must hold no control character")
    return text


def _version(value: object) -> str:
    version = "FIX." + _word(value).upper().removeprefix("FIX").strip(". ")
    if version not in tags.VERSIONS:
        raise values.wrong('"4.2" or "4.4"', value)
    return version


def _host(value: object) -> str:
    if not isinstance(value, str):
        raise values.wrong('the host of the test venue, such as "uat.example.com"', value)
    return _word(value).strip()


def _percentage(value: object) -> float:
    try:
        return values.seconds(value)
    except InputError:
        raise values.wrong("a percentage above zero, such as 10", value) from None


def _barrier(value: object) -> Barrier | None:
    return None if value == "auto" else values.term(Barrier)(value)


def _symbols(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(_word, values.texts(value))))


def _password_tag(value: object) -> int:
    if value not in (tags.RAW_DATA, tags.PASSWORD):
        raise values.wrong("96 or 554", value)
    return values.integer(value)


def _tags(value: object) -> Fields:
    fields = {}
    for key, given in values.table(value).items():
        if not (key.isascii() and key.isdigit() and len(key) < 10 and int(key)):
            raise InputError(f"{excerpt(key)} is not the number of a tag")
        if int(key) in tags.OUR_OWN:
            raise InputError(f"matchproof sets tag {key} itself")
        if int(key) in (tags.PASSWORD, tags.NEW_PASSWORD):
            raise InputError("keep the password out of this file: see password_env")
        fields[int(key)] = _word(given)
    return fields


_READERS: Mapping[str, Callable[[object], Any]] = {
    "dialect": lambda value: dialect_named(values.text(value)),
    "version": _version,
    "test_venue": _host,
    "tls": values.flag,
    "tls_ca": values.text,
    "second_sender": _word,
    "rate": values.seconds,
    "collar": _percentage,
    "barrier": _barrier,
    "quiet": values.seconds,
    "send_ahead": values.flag,
    "symbols": _symbols,
    "spare_symbol": _word,
    "heartbeat": values.count,
    "reset": values.flag,
    "next_sequence": values.count,
    "username": _word,
    "password_env": _word,
    "second_password_env": _word,
    "password_tag": _password_tag,
    "tags": _tags,
    "cancel_tags": _tags,
    "logon_tags": _tags,
}
