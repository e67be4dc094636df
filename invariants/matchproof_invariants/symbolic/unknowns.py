"""Any value of a type, as z3 variables; and the Python value that a model gives it."""

from collections import namedtuple
from collections.abc import Callable
from enum import Enum
from functools import cache
from types import NoneType
from typing import Any, get_args, get_origin, get_type_hints

import z3

from matchproof_invariants.symbolic.terms import value_in
from matchproof_invariants.symbolic.values import (
    Choice,
    Maybe,
    Names,
    Text,
    Truth,
    Value,
    all_of,
    like,
    not_,
)
from matchproof_messages import Order, Side


class Terms(tuple[Any, ...]):
    """Stands in for an `Order`, which checks its fields as it is built, and may be compiled."""

    __slots__ = ()

    def __new__(cls, **fields: Any) -> Any:
        return _terms_with(Order.FIELDS)(**fields)


@cache
def _terms_with(fields: tuple[str, ...]) -> Any:
    """A draft's instruction is one more field."""
    return type("Terms", (namedtuple("Terms", fields), Terms), {"__slots__": ()})


TICK = z3.Int("tick")  # one symbol has one, wherever it is named
_field_types = cache(get_type_hints)


def unknown(kind: Any, name: str, side: Side | None = None) -> Value:
    """Every value of this type. With `side`, a record's first order is on it, and a second not."""
    return _unknown(kind, name, side, Order.FIELDS)


@cache
def _unknown(kind: Any, name: str, side: Side | None, of_orders: tuple[str, ...]) -> Value:
    if side is not None and name.endswith(("resting", ".sell")):
        side = _other(side)
    if get_args(kind)[1:] == (...,):  # the proofs over lists make their own, of any length
        return tuple(unknown(get_args(kind)[0], f"{name}.{n}", side) for n in range(3))
    if get_origin(kind) is tuple:
        return tuple(unknown(each, f"{name}.{n}", side) for n, each in enumerate(get_args(kind)))
    if NoneType in get_args(kind):
        (inner,) = (each for each in get_args(kind) if each is not NoneType)
        return Maybe(z3.Bool(f"{name}?"), unknown(inner, name, None if inner is Side else side))
    if kind is Side and side is not None:
        return side
    if kind is bool:
        return z3.Bool(name)
    if kind is int:
        return TICK if name.endswith(".tick") else z3.Int(name)
    if kind is str:
        return Text(z3.Int(name))
    if issubclass(kind, Enum):
        return _any_member(kind, name)
    if kind is Order:
        record = _terms_with(of_orders)
        types = {f.name: f.type | None if f.nullable else f.type for f in Order.DECLARED.values()}
    else:
        record, types = kind, _field_types(kind)
    sides = dict.fromkeys(record._fields, side)
    if side is not None and sides.keys() >= {"order", "incoming"}:
        sides["incoming"] = _other(side)
    return record(*(unknown(types[field], f"{name}.{field}", sides[field]) for field in sides))


def _other(side: Side) -> Side:
    return Side.SELL if side is Side.BUY else Side.BUY


def any_facts(function: Callable[..., Any], side: Side | None = None) -> Value:
    """Every list of arguments that a function's annotations allow, as a record."""
    types = {name: kind for name, kind in _field_types(function).items() if name != "return"}
    return any_record(types, side)


def any_record(types: dict[str, Any], side: Side | None = None) -> Value:
    record = namedtuple("Facts", types)  # type: ignore[misc]
    return record(*(unknown(kind, name, side) for name, kind in types.items()))


def _any_member(kind: type[Enum], name: str) -> Choice:
    """The first member whose flag is set, or else the last."""
    *flagged, last = kind
    when: dict[Enum, Truth] = {}
    none_yet: Truth = True
    for member in flagged:
        flag = z3.Bool(f"{name}={member.name}")
        when[member], none_yet = all_of(none_yet, flag), all_of(none_yet, not_(flag))
    return Choice({**when, last: none_yet})


def in_model(model: z3.ModelRef, value: Value) -> Any:
    if isinstance(value, Maybe):
        return in_model(model, value.value) if in_model(model, value.present) else None
    if isinstance(value, Choice):
        return next(member for member, when in value.when.items() if in_model(model, when))
    if isinstance(value, Text):
        return f"name{in_model(model, value.number)}"
    if isinstance(value, z3.ExprRef):
        return value_in(model, value)
    if isinstance(value, tuple):
        fields = [in_model(model, field) for field in value]
        record: Any = like(value, fields)
        return Order.of(record._asdict()) if isinstance(value, Terms) else record
    return () if value is Names else value
