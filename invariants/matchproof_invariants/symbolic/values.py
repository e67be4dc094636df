"""Symbolic values. A record keeps its class and has symbolic fields; what is known stays Python."""

from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeAlias

import z3

Value: TypeAlias = Any
Truth: TypeAlias = Any  # a bool or a z3.BoolRef

_Z3 = z3.main_ctx()


class Unsupported(Exception):
    """The code is outside the subset that can be turned into terms exactly."""


@dataclass(frozen=True, eq=False)
class Maybe:
    """`value` where `present` holds, and otherwise None."""

    present: Truth
    value: Value


@dataclass(frozen=True, eq=False)
class Choice:
    """One member of an enum: exactly one of these conditions holds."""

    when: dict[Enum, Truth]


@dataclass(frozen=True, eq=False)
class Text:
    """An unknown string. It can only be compared with another."""

    number: z3.ArithRef


class Names:
    """Names of clauses that differ by path. They may be carried along, but never looked at."""


def is_truth(value: Value) -> bool:
    return isinstance(value, bool | z3.BoolRef)


def is_number(value: Value) -> bool:
    return type(value) is int or isinstance(value, z3.ArithRef)


def is_names(value: Value) -> bool:
    return value is Names or (type(value) is tuple and all(type(v) is str for v in value))


def like(record: tuple[Value, ...], fields: Any) -> tuple[Value, ...]:
    """A tuple of the same class with other fields."""
    return tuple.__new__(type(record), fields)


# These build terms through z3's C functions. Its Python wrappers take five times as long.


def not_(condition: Truth) -> Truth:
    if isinstance(condition, bool):
        return not condition
    return z3.BoolRef(z3.Z3_mk_not(_Z3.ref(), condition.ast), _Z3)


def all_of(*conditions: Truth) -> Truth:
    return _joined(z3.Z3_mk_and, conditions, neutral=True)


def any_of(*conditions: Truth) -> Truth:
    return _joined(z3.Z3_mk_or, conditions, neutral=False)


def _joined(join: Any, conditions: tuple[Truth, ...], neutral: bool) -> Truth:
    left = [each for each in conditions if each is not neutral]
    if any(isinstance(each, bool) for each in left):
        return not neutral
    if len(left) < 2:
        return left[0] if left else neutral
    terms = (z3.Ast * len(left))(*(each.ast for each in left))
    return z3.BoolRef(join(_Z3.ref(), len(left), terms), _Z3)


def _if(condition: z3.BoolRef, yes: Value, no: Value) -> Value:
    yes, no = (z3.IntVal(each) if type(each) is int else each for each in (yes, no))
    term = z3.Z3_mk_ite(_Z3.ref(), condition.ast, yes.ast, no.ast)
    return z3.BoolRef(term, _Z3) if isinstance(yes, z3.BoolRef) else z3.ArithRef(term, _Z3)


def split(value: Value) -> tuple[Truth, Value]:
    """Whether it is not None, and what it is if so."""
    if isinstance(value, Maybe):
        return value.present, value.value
    return value is not None, value


def members(value: Value) -> dict[Enum, Truth] | None:
    if isinstance(value, Enum):
        return {value: True}
    return value.when if isinstance(value, Choice) else None


def merge(condition: Truth, yes: Value, no: Value) -> Value:
    """`yes if condition else no`."""
    if isinstance(condition, bool):
        return yes if condition else no
    if yes is no:
        return yes
    if yes is None or no is None or isinstance(yes, Maybe) or isinstance(no, Maybe):
        (has_yes, yes), (has_no, no) = split(yes), split(no)
        inner = no if yes is None else yes if no is None else merge(condition, yes, no)
        return Maybe(merge(condition, has_yes, has_no), inner)
    if is_truth(yes) and is_truth(no):
        return _merge_truths(condition, yes, no)
    if is_number(yes) and is_number(no):
        return yes if type(yes) is type(no) is int and yes == no else _if(condition, yes, no)
    if is_names(yes) and is_names(no):
        return Names
    if isinstance(yes, tuple) and type(yes) is type(no) and len(yes) == len(no):
        return like(yes, [merge(condition, a, b) for a, b in zip(yes, no, strict=True)])
    if isinstance(yes, Text) and isinstance(no, Text):
        return Text(_if(condition, yes.number, no.number))
    if (a := members(yes)) is not None and (b := members(no)) is not None:
        return Choice({m: merge(condition, a.get(m, False), b.get(m, False)) for m in a | b})
    raise Unsupported(f"a value that is sometimes {type(yes)} and sometimes {type(no)}")


def _merge_truths(condition: Truth, yes: Truth, no: Truth) -> Truth:
    if isinstance(yes, bool):
        return any_of(condition, no) if yes else all_of(not_(condition), no)
    if isinstance(no, bool):
        return any_of(not_(condition), yes) if no else all_of(condition, yes)
    return _if(condition, yes, no)


def equal(a: Value, b: Value) -> Truth:
    """Python's `==`."""
    if a is Names or b is Names:
        raise Unsupported("a comparison of clause names")
    if a is b:
        return True
    if a is None or b is None or isinstance(a, Maybe) or isinstance(b, Maybe):
        (has_a, a), (has_b, b) = split(a), split(b)
        both = False if a is None or b is None else all_of(has_a, has_b, equal(a, b))
        return any_of(all_of(not_(has_a), not_(has_b)), both)
    if is_truth(a) and is_truth(b):
        return merge(a, b, not_(b))
    if is_number(a) and is_number(b):
        return a == b
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all_of(*map(equal, a, b))
    if isinstance(a, Text) and isinstance(b, Text):
        return a.number == b.number
    if (x := members(a)) is not None and (y := members(b)) is not None:
        return any_of(*(all_of(x[member], y[member]) for member in x if member in y))
    raise Unsupported(f"a comparison of {type(a)} with {type(b)}")


def less(a: Value, b: Value) -> Truth:
    """Python's `<`, on numbers and on tuples of numbers."""
    if is_number(a) and is_number(b):
        return a < b
    if type(a) is tuple and type(b) is tuple and len(a) == len(b):
        return bool(a) and any_of(less(a[0], b[0]), all_of(equal(a[0], b[0]), less(a[1:], b[1:])))
    raise Unsupported(f"an ordering of {type(a)} and {type(b)}")
