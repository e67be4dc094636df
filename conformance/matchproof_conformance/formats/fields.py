"""The fields of every message, and how each is read from JSON or from a scenario's words."""

import re
from collections.abc import Callable, Mapping
from decimal import Context, Decimal
from enum import StrEnum
from functools import lru_cache, partial
from typing import Any, TypeAlias, TypeVar

import matchproof_messages as m
from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_messages import InputError, checks
from matchproof_messages.amounts import price_up_to
from matchproof_messages.choices import CHOICES

M = TypeVar("M", bound=m.Message)
Reader: TypeAlias = Callable[[str, object], Any]

COMMANDS: Mapping[str, type[m.Command]] = {
    kind.TYPE: kind
    for kind in (
        *(m.Start, m.Quote, m.Order, m.Cancel, m.Replace),
        *(m.RouteReport, m.User, m.Security, m.Clock, m.Book),
    )
}
EVENTS: Mapping[str, type[m.Event]] = {
    kind.TYPE: kind
    for kind in (
        *(m.Accepted, m.Rejected, m.Trade, m.Posted, m.Repriced, m.Replaced),
        *(m.Reduced, m.Cancelled, m.Routed, m.RoutedFill, m.Resting),
    )
}

# The fields that a command must name. Of these, only a quote's may be none.
REQUIRED: Mapping[str, tuple[str, ...]] = {
    "start": ("rulebook",),
    "quote": ("bid", "ask"),
    "order": ("id", "side", "qty"),
    "cancel": ("id",),
    "replace": ("id",),
    "route_report": ("id", "qty"),
    "user": ("name",),
    "security": (),
    "clock": ("time",),
    "book": (),
}
PRICES = frozenset(
    {"price", "bid", "ask", "ranked", "displayed"}
    | {"discretion", "offset", "remove_fee", "add_rebate"}
    | {"tick", "min_price", "max_price", "lower_band", "upper_band"}
)
COUNTS = frozenset({"qty", "min_qty", "round_lot", "max_qty", "show", "shown"})
FLAGS = frozenset(
    {"hidden", "post_only", "iso", "qdp", "swap", "post_away", "bypass_book"}
    | {"short", "short_exempt", "short_sale_test", "halted"}
)
_TERMS: Mapping[str, type[StrEnum]] = {
    "side": m.Side,
    "tif": m.Tif,
    "peg": m.Peg,
    "slide": m.Slide,
    "super_aggressive": m.SuperAggressive,
    "route": m.Route,
    "strategy": m.Route,
    "stp": m.Stp,
    "stp_level": m.StpLevel,
    **CHOICES,
}
_DEFAULTS = m.Order("", m.Side.BUY, 0).fields()
_NUMBER = re.compile(r"([-+]?)([1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]+)(?:\.([0-9]*))?")
_DOTTED_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+")
_SCIENTIFIC = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?[eE][-+]?[0-9]{1,2}")
_LONGEST_NUMBER = 40
_EXACT = Context(prec=_LONGEST_NUMBER)

_price_of = lru_cache(maxsize=4096)(price_up_to)
dollars_of = lru_cache(maxsize=4096)(m.dollars)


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
        raise wrong(name, "whole nanoseconds" if name == "time" else "a whole number", value)
    return int(count)


def _count(name: str, value: object) -> int:
    return checks.shares(name, whole_number(name, value))


def _price(most: int, name: str, value: object) -> int:
    if not isinstance(value, str):
        raise wrong(name, 'dollars, such as "10.03"', value)
    try:
        return _price_of(most, value.strip())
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


def _term(kind: type[StrEnum], optional: bool) -> Reader:
    members: dict[str, StrEnum | None] = {member.lower(): member for member in kind}
    if optional:
        members["none"] = None

    def read(name: str, value: object) -> StrEnum | None:
        if not isinstance(value, str):
            raise wrong(name, f"one of {', '.join(kind)}", value)
        if (word := value.strip().lower()) not in members:
            raise InputError(f"unknown {name} {excerpt(value)}: {suggestion(value, kind)}")
        return members[word]

    return read


def term_of(kind: type[m.Message], name: str) -> type[StrEnum] | None:
    """The named values that a field takes, if it takes such."""
    if name == "reason":
        return m.RejectReason if kind is m.Rejected else m.CancelReason
    return _TERMS.get(name)


def _reader(kind: type[m.Message], name: str) -> Reader:
    if term := term_of(kind, name):
        return _term(term, optional=_DEFAULTS.get(name, "") is None)
    if name in PRICES:
        is_event = issubclass(kind, m.Event)
        return partial(_price, checks.MAX_EVENT_PRICE if is_event else checks.MAX_PRICE)
    if name in COUNTS:
        return _count
    if name in FLAGS:
        return _flag
    return whole_number if name == "time" else _text


_READERS: Mapping[type[m.Message], Mapping[str, Reader]] = {
    kind: {name: _reader(kind, name) for name in kind.FIELDS}
    for kind in (*COMMANDS.values(), *EVENTS.values())
}


def kind_named(word: object, kinds: Mapping[str, type[M]], what: str) -> type[M]:
    if not isinstance(word, str):
        raise wrong("type", "a string", word)
    if (kind := kinds.get(word.strip().lower())) is None:
        raise InputError(f"unknown {what} {excerpt(word)}: {suggestion(word, kinds)}")
    return kind


def unknown_field(kind: type[m.Message], name: str) -> InputError:
    owners = [f for f in kind.FIELDS if name in map(str.lower, term_of(kind, f) or ())]
    hint = f"did you mean {owners[0]}={name}?" if owners else suggestion(name, kind.FIELDS)
    return InputError(f"unknown field {excerpt(name)} in {kind.TYPE}: {hint}")


def read_fields(kind: type[m.Message], given: Mapping[str, object]) -> dict[str, Any]:
    """Each given field as the message holds it. None stays None."""
    readers, fields = _READERS[kind], {}
    for name, value in given.items():
        if name not in readers:
            raise unknown_field(kind, name)
        fields[name] = None if value is None else readers[name](name, value)
    return fields


def command_from(kind: type[m.Command], given: Mapping[str, object]) -> m.Command:
    fields = read_fields(kind, given)
    if kind is not m.Quote:
        fields = {name: value for name, value in fields.items() if value is not None}
    for name in REQUIRED[kind.TYPE]:
        if name not in fields:
            raise InputError(f"{kind.TYPE} needs {name}")
    return kind(**fields)


def may_be_none(kind: type[m.Event], name: str) -> bool:
    return name == "shown" or (name in PRICES and kind not in (m.Trade, m.RoutedFill))


def event_fields(event: m.Event) -> dict[str, Any]:
    """The fields that must be written. Only a reserve order has `shown`."""
    stated = event.fields()
    if stated.get("shown", 0) is None:
        del stated["shown"]
    return stated


def event_from(
    kind: type[m.Event], given: Mapping[str, object], rules: tuple[str, ...] = ()
) -> m.Event:
    fields = dict.fromkeys(kind.FIELDS) | read_fields(kind, given)
    for name, value in fields.items():
        if value is None and not may_be_none(kind, name):
            raise InputError(f"{kind.TYPE} needs {name}")
    return kind(**fields, rules=rules)


def stated_fields(command: m.Command) -> dict[str, Any]:
    """The fields that must be written: the required ones, and any that is not at its default."""
    required = REQUIRED[command.TYPE]
    stated = {}
    for name in command.FIELDS:
        value = getattr(command, name)
        if name in required or (value is not None and not _is_default(command, name, value)):
            stated[name] = value
    return stated


def _is_default(command: m.Command, name: str, value: object) -> bool:
    return (name == "symbol" or isinstance(command, m.Order)) and value == _DEFAULTS[name]
