"""Sums, least items and `all`, over lists whose items may be filtered out, or unknown in number.

A list of unknown length is a function from a place to an item. Over it, `all` is a quantifier, the
least item is the one at a new unknown place, and a sum is an unknown function of the length, of
which z3 is told only that one more item adds its own term. That is all that induction needs.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, reduce
from itertools import count, product
from typing import Any

import z3

from matchproof_invariants.symbolic.terms import Number, applied, is_below, made_of, minus, plus
from matchproof_invariants.symbolic.values import (
    Item,
    Listed,
    Stretch,
    Truth,
    Unsupported,
    Value,
    all_of,
    any_of,
    merge,
    not_,
    pieces_of,
    truth_of,
)

_BOUND: list[z3.ArithRef] = []  # the places that the quantifiers and sums under way range over
_NEW = (z3.Int(f"somewhere{number}") for number in count())
_SUMS: dict[z3.ExprRef, z3.FuncDeclRef] = {}
_variable = cache(z3.Const)


def any_length(name: str, item: Callable[[Number], Value], facts: list[Truth]) -> Listed:
    """Every tuple of such items. What defines its least items is added to `facts`."""
    length = z3.Int(f"{name}.length")
    is_named = z3.Function(f"{name}.is_named", z3.IntSort(), z3.BoolSort())
    at = cache(lambda place: Item(True, item(place)))
    return Listed((Stretch(length, at, facts, is_named),), is_tuple=True)


def joined(left: Value, right: Value) -> tuple[Item | Stretch, ...]:
    match pieces_of(left) + pieces_of(right):
        case Stretch() as first, Stretch() as second:
            return (_end_to_end(first, second),)
        case pieces:
            return pieces


@cache
def _end_to_end(first: Stretch, second: Stretch) -> Stretch:
    """As one stretch, so that z3 need not ask of each item which it came from."""

    def at(place: Number) -> Item:
        is_first = is_below(place, first.length)
        a, b = first.at(place), second.at(minus(place, first.length))
        return Item(merge(is_first, a.kept, b.kept), merge(is_first, a.value, b.value))

    is_named = z3.Function(f"{somewhere()}.is_named", z3.IntSort(), z3.BoolSort())
    place, gap = z3.Int("place"), first.length
    in_either = z3.If(place < gap, first.is_named(place), second.is_named(place - gap))
    for name, other in (
        (first.is_named(place), is_named(place)),
        (second.is_named(place), is_named(place + gap)),
        (is_named(place), in_either),
    ):
        first.facts.append(z3.ForAll([place], z3.Implies(name, other), patterns=[name]))
    return Stretch(plus(first.length, second.length), cache(at), first.facts, is_named)


def whole(items: Value) -> Stretch:
    """Only a list from which nothing was filtered has places that can be counted."""
    match pieces_of(items):
        case [Stretch() as only] if only.at(somewhere()).kept is True:
            return only
    raise Unsupported("a count of places in a list that was filtered")


def somewhere() -> z3.ArithRef:
    return next(_NEW)


def is_there(stretch: Stretch, place: Number) -> Truth:
    inside = all_of(not_(is_below(place, 0)), is_below(place, stretch.length))
    return all_of(applied(stretch.is_named, z3.BoolRef, place), inside, stretch.at(place).kept)


@contextmanager
def ranging() -> Iterator[z3.ArithRef]:
    """A number that a quantifier or a sum is to range over."""
    _BOUND.append(_variable(f"place{len(_BOUND)}", z3.IntSort()))
    try:
        yield _BOUND[-1]
    finally:
        _BOUND.pop()


def for_all(numbers: Sequence[z3.ArithRef], body: Truth) -> Truth:
    """z3 applies it to the arguments of the sums that it meets."""
    if isinstance(body, bool) or not numbers:
        return body
    sums = ([*dict.fromkeys(_sums_of(body, number))] for number in numbers)
    return z3.ForAll(numbers, body, patterns=[z3.MultiPattern(*each) for each in product(*sums)])


def _sums_of(term: z3.ExprRef, number: z3.ArithRef) -> Iterator[z3.ExprRef]:
    for child in term.children():
        if child.eq(number) and term.decl().kind() == z3.Z3_OP_UNINTERPRETED:
            yield term
        yield from _sums_of(child, number)


def every(items: Value, test: Callable[[Value], Truth] = truth_of) -> Truth:
    def of(piece: Item | Stretch) -> Truth:
        if isinstance(piece, Item):
            return any_of(not_(piece.kept), test(piece.value))
        with ranging() as at:
            body = any_of(not_(is_there(piece, at)), test(piece.at(at).value))
        return body if body is True else z3.ForAll([at], body, patterns=[piece.is_named(at)])

    return all_of(*map(of, pieces_of(items)))


def total(items: Value) -> Number:
    sums = [
        merge(piece.kept, piece.value, 0) if isinstance(piece, Item) else _sum(piece, piece.length)
        for piece in pieces_of(items)
    ]
    return reduce(plus, sums) if sums else 0


def _sum(stretch: Stretch, length: Number) -> Number:
    if type(length) is int:
        return total(Listed(tuple(map(stretch.at, range(length)))))
    match made_of(length):
        case z3.Z3_mk_add, fewer, int(1):
            return plus(_sum(stretch, fewer), total(Listed((stretch.at(fewer),))))
    with ranging() as place:
        term = total(Listed((stretch.at(place),)))
    term = z3.IntVal(term) if type(term) is int else term
    # Two sums share a function if their terms differ only in what is the same at every place.
    fixed = [*_fixed_parts(term, place)]
    blanks = [_variable(f"blank{n}", each.sort()) for n, each in enumerate(fixed)]
    here = _variable("here", z3.IntSort())
    shape = z3.substitute(term, (place, here), *zip(fixed, blanks, strict=True))
    if shape not in _SUMS:
        sorts = (*(each.sort() for each in fixed), z3.IntSort(), z3.IntSort())
        _SUMS[shape] = z3.Function(f"sum{len(_SUMS)}", *sorts)
    return _SUMS[shape](*fixed, length)


def _fixed_parts(term: z3.ExprRef, place: z3.ArithRef) -> dict[z3.ExprRef, None]:
    """The largest parts of the term that do not depend on the place, but for plain numbers."""
    if z3.substitute(term, (place, z3.IntVal(0))).eq(term):
        return {} if z3.is_int_value(term) else {term: None}
    if z3.is_quantifier(term):
        raise Unsupported("`all` or `any` within a sum over a list of any length")
    return {each: None for child in term.children() for each in _fixed_parts(child, place)}


def best(ranked: Value, goes_before: Callable[[Any, Any], Truth]) -> Item:
    """Of pairs of a key and an item, the first that no other goes before, if there is one."""

    def better(so_far: Item, new: Item) -> Item:
        is_ahead = any_of(not_(so_far.kept), goes_before(new.value[0], so_far.value[0]))
        value = merge(all_of(new.kept, is_ahead), new.value, so_far.value)
        return Item(any_of(so_far.kept, new.kept), value)

    pieces = pieces_of(ranked)
    items = [each for each in pieces if isinstance(each, Item)]
    if len(items) == len(pieces):
        return reduce(better, items) if items else Item(False, (None, None))
    if _BOUND or not isinstance(only := pieces[0], Stretch) or len(pieces) > 1:
        raise Unsupported("this `min` or `max` over a list of any length")
    place = somewhere()  # which of several equal keys is left open
    found, pair = is_there(only, place), only.at(place).value
    only.facts.append(
        every(ranked, lambda each: all_of(found, not_(goes_before(each[0], pair[0]))))
    )
    return Item(found, pair)
