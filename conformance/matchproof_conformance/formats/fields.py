"""How a field of each kind is read, from JSON or from a scenario's words."""

import re
from collections.abc import Callable, Mapping
from decimal import Context, Decimal
from enum import StrEnum
from functools import cache, lru_cache, partial
from typing import Any, TypeVar

from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_messages import Event, InputError, Message, checks, dollars
from matchproof_messages.amounts import price_up_to
from matchproof_messages.declared import Field, Kind, kind_of, required_of

M = TypeVar("M", bound=Message)

_NUMBER = re.compile(r"([-+]?)([1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]+)(?:\.([0-9]*))?")
_DOTTED_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+")
_SCIENTIFIC = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?[eE][-+]?[0-9]{1,2}")
_LONGEST_NUMBER = 40
_EXACT = Context(prec=_LONGEST_NUMBER)

_LONGEST_PADDED = 100  # a price or a word, with the spaces around it
_MOST_REMEMBERED = 2**14

dollars_of = lru_cache(maxsize=_MOST_REMEMBERED)(dollars)


class Numeral(str):
    """A JSON number as it was written, so that it never passes through a float."""

    __slots__ = ()


def described(value: object) -> str:
    if isinstance(value, Numeral):
        return f"the number {excerpt(value)[1:-1]}"
    if isinstance(value, str):
        return excerpt(value)
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return "a list" if isinstance(value, list) else "an object"


def wrong(name: str, wanted: str, value: object) -> InputError:
    return InputError(f"{name} must be {wanted}, not {described(value)}")


def whole_number(name: str, value: object, scale: int = 1) -> int:
    """`1,000`, `100.0` or `1e3`, times the scale. A fraction is refused."""
    if not isinstance(value, str):
        raise wrong(name, "a whole number", value)
    if len(value) > _LONGEST_NUMBER:
        raise InputError(f"{name} is longer than {_LONGEST_NUMBER} characters")
    digits = value.strip()
    if _SCIENTIFIC.fullmatch(digits):
        digits = format(Decimal(digits).normalize(_EXACT), "f")
    if (parts := _NUMBER.fullmatch(digits)) is None:
        raise wrong(name, "a whole number in digits", value)
    sign, whole, fraction = parts.groups("")
    if scale == 1 and fraction == "000" and _DOTTED_THOUSANDS.fullmatch(parts[0]):
        raise InputError(f"{name} {excerpt(value)} is ambiguous: write {whole} or {whole}000")
    count, rest = divmod(int(sign + whole.replace(",", "") + fraction) * scale, 10 ** len(fraction))
    if rest:
        is_time = kind_of(name) is Kind.TIME
        raise wrong(name, "whole nanoseconds" if is_time else "a whole number", value)
    return int(count)


def _count(name: str, value: object) -> int:
    return checks.shares(name, whole_number(name, value))


def _price(most: int, name: str, value: object) -> int:
    if not isinstance(value, str):
        raise wrong(name, 'dollars, such as "10.03"', value)
    if len(value) > _LONGEST_PADDED:
        raise InputError(f"{name}: a price is longer than {_LONGEST_PADDED} characters")
    try:
        return price_up_to(most, value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _flag(name: str, value: object) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    raise wrong(name, "true or false", value)


def _text(name: str, value: object) -> str:
    if type(value) is not str:
        raise wrong(name, "a string", value)
    # \udc80 to \udcff stand for the bytes of a file that are not UTF-8.
    if not value.isascii() and re.search("[\ud800-\udc7f\udd00-\udfff]", value):
        raise InputError(f"{name} holds half of a UTF-16 surrogate pair")
    return checks.text(name, value)


def _word(field: Field, value: object) -> StrEnum | None:
    name = field.name
    if not isinstance(value, str):
        raise wrong(name, f"one of {', '.join(field.type)}", value)
    words: dict[str, StrEnum | None] = {"none": None} if field.nullable else {}
    words |= {word.lower(): word for word in field.type}
    if len(value) > _LONGEST_PADDED or value.strip().lower() not in words:
        raise InputError(f"unknown {name} {excerpt(value)}: {suggestion(value, field.type)}")
    return words[value.strip().lower()]


_BY_KIND: Mapping[Kind, Callable[[str, object], Any]] = {
    Kind.FLAG: _flag,
    Kind.SHARES: _count,
    Kind.TIME: whole_number,
    Kind.TEXT: _text,
}


def value_of(kind: type[Message], name: str, written: object) -> Any:
    """A field as the message holds it. None stays None."""
    if (field := kind.DECLARED.get(name)) is None:
        raise unknown_field(kind, name)
    if written is None:
        return None
    if type(written) is int:
        written = Numeral(written)
    if field.kind in (Kind.PRICE, Kind.MONEY):
        most = checks.MAX_EVENT_PRICE if issubclass(kind, Event) else checks.MAX_PRICE
        return _price(most, name, written)
    return _word(field, written) if field.words else _BY_KIND[field.kind](name, written)


def _argument(kind: type[Message], name: str, written: object) -> Any:
    """None is the same as leaving the field out."""
    if name == "rules" and issubclass(kind, Event):
        return _rules(written)
    if (value := value_of(kind, name, written)) is not None:
        return value
    field = kind.DECLARED[name]
    if field.required and not field.nullable:
        raise InputError(f"{kind.TYPE} needs {name}")
    return field.default


def _rules(written: object) -> tuple[str, ...]:
    rules = written or []
    if not isinstance(rules, list) or not all(type(rule) is str for rule in rules):
        raise wrong("rules", "a list of strings", rules)
    return tuple(rules)


class Remembered(dict[Any, Any]):
    """Prices and words come again and again, and to look one up costs less than any call."""

    def __init__(self, work_out: Callable[[Any], Any], of: type) -> None:
        """Only keys `of` one type are kept, since to a dictionary `true` is 1."""
        self._work_out, self._of = work_out, of

    def __missing__(self, key: object) -> Any:
        value = self._work_out(key)
        if isinstance(key, self._of):
            if len(self) >= _MOST_REMEMBERED:
                self.clear()
            self[key] = value
        return value


@cache
def arguments_for(kind: Any, field: Field) -> Remembered:
    """What the constructor is to be given, by what was written."""
    return Remembered(partial(_argument, kind, field.name), str)


@lru_cache(_MOST_REMEMBERED)
def _left_out(kind: Any, *names: str) -> dict[str, None]:
    """The fields of an event that are null without being named."""
    for name in names:
        if name not in kind.DECLARED and not (name == "rules" and issubclass(kind, Event)):
            raise unknown_field(kind, name)
    lacking = [name for name in required_of(kind) if name not in names]
    for name in lacking:
        if not (kind.DECLARED[name].nullable and issubclass(kind, Event)):
            raise InputError(f"{kind.TYPE} needs {name}")
    return dict.fromkeys(lacking)


def kind_named(word: object, kinds: Mapping[str, type[M]], what: str) -> type[M]:
    if not isinstance(word, str):
        raise wrong("type", "a string", word)
    if (kind := kinds.get(word) or kinds.get(word.strip().lower())) is None:
        raise InputError(f"unknown {what} {excerpt(word)}: {suggestion(word, kinds)}")
    return kind


def unknown_field(kind: type[Message], name: str) -> InputError:
    owners = [f.name for f in kind.DECLARED.values() if name in map(str.lower, f.words or ())]
    hint = f"did you mean {owners[0]}={name}?" if owners else suggestion(name, kind.FIELDS)
    return InputError(f"unknown field {excerpt(name)} in {kind.TYPE}: {hint}")


_value_again = lru_cache(_MOST_REMEMBERED, typed=True)(value_of)


def read_fields(kind: type[Event], given: Mapping[str, object]) -> dict[str, Any]:
    """Only the given fields, as a scenario's `>` line has them."""
    known: Any = kind  # mypy doubts that a class of messages can be hashed
    return {name: _value_again(known, name, written) for name, written in given.items()}


def message_from(kind: type[M], given: Mapping[str, object]) -> M:
    known: Any = kind  # mypy doubts that a class of messages can be hashed
    arguments: dict[str, Any] = _left_out(known, *given).copy()
    for name, written in given.items():
        field = kind.DECLARED.get(name)
        if field and field.kind is not Kind.TEXT and isinstance(written, str):
            arguments[name] = arguments_for(known, field)[written]
        else:
            arguments[name] = _argument(kind, name, written)
    return kind.of(arguments)
