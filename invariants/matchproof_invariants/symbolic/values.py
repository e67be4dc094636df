"""Symbolic values. A record keeps its class and has symbolic fields; what is known stays Python."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from itertools import takewhile
from typing import Any, TypeAlias

import z3

from matchproof_invariants.symbolic.terms import Truth as Truth
from matchproof_invariants.symbolic.terms import all_of as all_of
from matchproof_invariants.symbolic.terms import any_of as any_of
from matchproof_invariants.symbolic.terms import is_below, is_same, one_of_numbers, one_of_truths
from matchproof_invariants.symbolic.terms import not_ as not_

Value: TypeAlias = Any
_TRUTHS = (bool, z3.BoolRef)


class Unsupported(Exception):
    """The code is outside the subset that can be turned into terms exactly."""

    places: tuple[tuple[str, int, str], ...] = ()  # file, line and function; the innermost first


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


class ListOf(tuple[Value, ...]):
    """A list of known length."""


@dataclass(frozen=True, eq=False)
class Item:
    """In a list where `kept` holds."""

    kept: Truth
    value: Value


@dataclass(frozen=True, eq=False)
class Stretch:
    """An unknown number of items. `at` gives the one at each place, from 0."""

    length: Value
    at: Callable[[Value], Item]
    facts: list[Truth]  # what defines the places that `min` and `max` find in it
    is_named: z3.FuncDeclRef  # true of every place; z3 applies an `all` only where it stands


@dataclass(frozen=True, eq=False)
class Listed:
    """A list or a tuple of unknown length."""

    pieces: tuple[Item | Stretch, ...]
    is_tuple: bool = False


class Names:
    """Names of clauses that differ by path. They may be carried along, but never looked at."""


def is_truth(value: Value) -> bool:
    return isinstance(value, _TRUTHS)


def is_number(value: Value) -> bool:
    return type(value) is int or isinstance(value, z3.ArithRef)


def is_names(value: Value) -> bool:
    return value is Names or (type(value) is tuple and all(type(v) is str for v in value))


def like(record: tuple[Value, ...], fields: Any) -> tuple[Value, ...]:
    """A tuple of the same class with other fields."""
    return tuple.__new__(type(record), fields)


def pieces_of(items: Value) -> tuple[Item | Stretch, ...]:
    if isinstance(items, tuple):
        return tuple(Item(True, each) for each in items)
    if not isinstance(items, Listed):
        raise Unsupported(f"a loop over {kind_of(items)}")
    return items.pieces


def is_list(value: Value) -> bool:
    return isinstance(value, ListOf) or (isinstance(value, Listed) and not value.is_tuple)


def split(value: Value) -> tuple[Truth, Value]:
    """Whether it is not None, and what it is if so."""
    if isinstance(value, Maybe):
        return value.present, value.value
    return value is not None, value


def truth_of(value: Value) -> Truth:
    """Python's `bool`."""
    if isinstance(value, _TRUTHS):
        return value
    if value is None or isinstance(value, Maybe):
        present, inner = split(value)
        return inner is not None and all_of(present, truth_of(inner))
    if is_number(value):
        return not_(is_same(value, 0))
    if isinstance(value, tuple) and not hasattr(value, "__bool__"):
        return len(value) > 0
    if (when := members(value)) is not None:
        return any_of(*(condition for member, condition in when.items() if member))
    raise Unsupported(f"the truth of {kind_of(value)}")


def kind_of(value: Value) -> str:
    if is_truth(value) or is_number(value):
        return "a bool" if is_truth(value) else "a number"
    if isinstance(value, ListOf | Listed):
        return "a list"
    if isinstance(value, Text | str):
        return "text"
    return "an enum" if members(value) is not None else f"a {type(value).__name__}"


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
        present = merge(condition, has_yes, has_no)
        return inner if present is True else Maybe(present, inner)
    if is_truth(yes) and is_truth(no):
        return one_of_truths(condition, yes, no)
    if is_number(yes) and is_number(no):
        return one_of_numbers(condition, yes, no)
    if is_names(yes) and is_names(no):
        return Names
    if isinstance(yes, tuple) and type(yes) is type(no) and len(yes) == len(no):
        return like(yes, [merge(condition, a, b) for a, b in zip(yes, no, strict=True)])
    if is_list(yes) and is_list(no):
        return _merge_lists(condition, pieces_of(yes), pieces_of(no))
    if isinstance(yes, Text) and isinstance(no, Text):
        return Text(one_of_numbers(condition, yes.number, no.number))
    if (a := members(yes)) is not None and (b := members(no)) is not None:
        return Choice({m: merge(condition, a.get(m, False), b.get(m, False)) for m in a | b})
    raise Unsupported(f"a value that is sometimes {kind_of(yes)} and sometimes {kind_of(no)}")


def _merge_lists(condition: Truth, yes: tuple[Value, ...], no: tuple[Value, ...]) -> Listed:
    """What both begin with, then the rest of each where it applies."""
    if not all(isinstance(each, Item) for each in yes + no):
        raise Unsupported("a choice between lists of any length")
    pairs = zip(yes, no, strict=False)
    same = len([*takewhile(lambda p: p[0].kept is p[1].kept and p[0].value is p[1].value, pairs)])
    rests = ((condition, yes[same:]), (not_(condition), no[same:]))
    rest = (Item(all_of(when, each.kept), each.value) for when, items in rests for each in items)
    return Listed((*yes[:same], *rest))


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
        return is_same(a, b)
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and is_list(a) == is_list(b) and all_of(*map(equal, a, b))
    if isinstance(a, Text) and isinstance(b, Text):
        return is_same(a.number, b.number)
    if (x := members(a)) is not None and (y := members(b)) is not None:
        return any_of(*(all_of(x[member], y[member]) for member in x if member in y))
    for word, text in ((a, b), (b, a)):
        if type(text) is str and (when := members(word)) is not None:
            return any_of(
                *(when[member] for member in when if isinstance(member, str) and member == text)
            )
    raise Unsupported(f"a comparison of {kind_of(a)} with {kind_of(b)}")


def less(a: Value, b: Value) -> Truth:
    """Python's `<`, on numbers and on tuples of numbers."""
    if is_number(a) and is_number(b):
        return is_below(a, b)
    if type(a) is tuple and type(b) is tuple and len(a) == len(b):
        return bool(a) and any_of(less(a[0], b[0]), all_of(equal(a[0], b[0]), less(a[1:], b[1:])))
    raise Unsupported(f"an ordering of {kind_of(a)} and {kind_of(b)}")
