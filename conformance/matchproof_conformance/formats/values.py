"""What each kind of setting may hold. A reader returns the value, or says what was wanted."""

import math
from collections.abc import Callable
from decimal import Decimal
from enum import StrEnum
from typing import TypeVar

from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_conformance.formats.text import NOT_UTF_8, STRAY_BYTE
from matchproof_messages import InputError

E = TypeVar("E", bound=StrEnum)


def wrong(wanted: str, value: object) -> InputError:
    if isinstance(value, str):
        found = excerpt(value)
    elif isinstance(value, list | dict):
        found = "a list" if isinstance(value, list) else "a table"
    else:
        found = str(value).lower()
    return InputError(f"must be {wanted}, not {found}")


def text(value: object) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise wrong("text in quotes", value)
    if STRAY_BYTE.search(value):
        raise InputError(f"{excerpt(value)} {NOT_UTF_8}")
    return value


def texts(value: object) -> tuple[str, ...]:
    """A list, or one text alone."""
    return tuple(map(text, value if isinstance(value, list) else [value]))


def flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise wrong("true or false", value)
    return value


def integer(value: object) -> int:
    if not isinstance(value, int) or isinstance(value, bool):
        raise wrong("a whole number", value)
    return value


def count(value: object) -> int:
    if integer(value) < 1:
        raise wrong("1 or more", value)
    return integer(value)


def seconds(value: object) -> float:
    is_number = isinstance(value, int | Decimal) and not isinstance(value, bool)
    if not is_number or not 0 < float(str(value)) < math.inf:
        raise wrong("a number above zero", value)
    return float(str(value))


def table(value: object) -> dict[str, object]:
    if not isinstance(value, dict):
        raise wrong("a table", value)
    return value


def term(kind: type[E]) -> Callable[[object], E]:
    def read(value: object) -> E:
        if (word := text(value).strip().lower()) not in set(kind):
            raise InputError(f"cannot be {excerpt(word)}: {suggestion(word, kind)}")
        return kind(word)

    return read
