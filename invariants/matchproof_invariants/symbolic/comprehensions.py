"""How lists are built, sliced and folded within one call."""

import ast
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from matchproof_invariants.symbolic.expressions import Expressions, unsupported
from matchproof_invariants.symbolic.lists import (
    best,
    every,
    is_there,
    joined,
    somewhere,
    total,
    whole,
)
from matchproof_invariants.symbolic.terms import is_below
from matchproof_invariants.symbolic.values import (
    Item,
    Listed,
    ListOf,
    Maybe,
    Stretch,
    Truth,
    Value,
    all_of,
    is_list,
    less,
    like,
    merge,
    not_,
    pieces_of,
    truth_of,
)

Work = Callable[["Comprehensions", Value], Item]


class Known(ast.expr):
    """A value in the place of an expression."""

    def __init__(self, value: Value) -> None:
        self.value = value


class Comprehensions(Expressions):
    def list_value(self, node: ast.expr) -> Value:
        match node:
            case Known():
                return node.value
            case ast.List(items):
                return ListOf(sum(map(self.spread_one, items), ()))
            case ast.ListComp():
                return self.comprehension(node)
            case ast.Subscript(owner, ast.Slice(None, ast.expr() as end, None)):
                return self.first_few(self.value(owner), self.run.number(self.value(end)), node)
        raise unsupported(node)

    def called(self, node: ast.Call) -> Value:
        is_unary = isinstance(node.func, ast.Name) and len(node.args) == 1
        if is_unary and (function := self.value(node.func)) in _FOLDS:
            named = {each.arg: each.value for each in node.keywords}
            return self.fold(function, node.args[0], named, node)
        return super().called(node)

    def truth(self, node: ast.expr) -> Truth:
        if isinstance(node, ast.BoolOp):
            return super().truth(node)
        if isinstance(value := self.value(node), Listed):
            return not_(every(value, lambda _: False))
        return truth_of(value)

    def arithmetic(self, node: ast.AST, left: Value, operator: ast.operator, right: Value) -> Value:
        if not all(isinstance(each, tuple | Listed) for each in (left, right)):
            return super().arithmetic(node, left, operator, right)
        is_in_place = isinstance(node, ast.AugAssign) and is_list(left)
        if not isinstance(operator, ast.Add) or is_list(left) != is_list(right) or is_in_place:
            raise unsupported(node)
        return _listed(joined(left, right), not is_list(left))

    def spread_one(self, node: ast.expr) -> tuple[Value, ...]:
        return (
            tuple(self.items(node.value)) if isinstance(node, ast.Starred) else (self.value(node),)
        )

    def appended(self, items: Value, item: Value) -> Value:
        return _listed((*pieces_of(items), Item(True, item)), is_tuple=False)

    def iterated(self, node: ast.expr) -> Value:
        """What a loop goes over. An iterator is used up, so it may stand only here."""
        match node:
            case ast.GeneratorExp():
                return self.comprehension(node)
            case ast.Call(ast.Name(name), [items], []) if self.lookup(name) is enumerate:
                if isinstance(listed := self.iterated(items), tuple):
                    return tuple(enumerate(listed))
                one = whole(listed)
                return _with_items(one, lambda place: (place, one.at(place).value))
            case ast.Call(ast.Name(name), [_, *_] as each) if self.lookup(name) is zip:
                return self.zipped([self.iterated(items) for items in each], node)
        return self.run.present(self.value(node))

    def zipped(self, lists: list[Value], node: ast.Call) -> Value:
        if all(isinstance(each, tuple) for each in lists):
            if len(set(map(len, lists))) > 1 and node.keywords:
                raise unsupported(node)
            return tuple(zip(*lists, strict=False))
        stretches = [*map(whole, lists)]
        if any(each.length is not stretches[0].length for each in stretches):
            raise unsupported(node)
        return _with_items(stretches[0], lambda at: tuple(each.at(at).value for each in stretches))

    def first_few(self, items: Value, end: Value, node: ast.expr) -> Value:
        if isinstance(items, tuple):
            if type(end) is not int:
                raise unsupported(node)
            return like(items if isinstance(items, ListOf) else (), items[:end])
        one = whole(items)
        # Python would not raise beyond these, but no proof is to rest on what it would do.
        self.run.require(all_of(not_(is_below(end, 0)), not_(is_below(one.length, end))))
        return Listed((replace(one, length=end),), items.is_tuple)

    def comprehension(self, node: ast.ListComp | ast.GeneratorExp) -> Value:
        loop, *others = node.generators
        if others:
            raise unsupported(node)

        def work(frame: Comprehensions, item: Value) -> Item:
            frame.assign(loop.target, item)
            kept = frame.truth(ast.BoolOp(ast.And(), loop.ifs)) if loop.ifs else True
            value = kept is not False and frame.run.assuming(kept, frame.value, node.elt)
            if isinstance(value, Maybe) and value.present is kept:
                return Item(kept, value.value)
            return Item(kept, value)

        return self.mapped(self.iterated(loop.iter), work)

    def mapped(self, items: Value, work: Work) -> Value:
        variables = dict(self.variables)

        def of(item: Item, frame: Comprehensions, is_reached: Truth) -> Item:
            done = frame.run.assuming(is_reached, work, frame, item.value)
            return Item(all_of(item.kept, done.kept), done.value)

        def of_piece(piece: Item | Stretch) -> Item | Stretch:
            if isinstance(piece, Item):
                return of(piece, self.within(variables), piece.kept)
            # If it raises at any place, it raises at this one, of which nothing is known.
            of(piece.at(place := somewhere()), self.within(variables), is_there(piece, place))
            at = cache(lambda place: of(piece.at(place), self.apart(variables), True))
            return replace(piece, at=at)

        return _listed(tuple(map(of_piece, pieces_of(items))), is_tuple=False)

    def fold(
        self, function: Any, of: ast.expr, named: dict[Any, ast.expr], node: ast.expr
    ) -> Value:
        items = self.value(of) if function is len else self.iterated(of)
        if function in (min, max) and named.keys() <= {"key", "default"}:
            return self.extreme(items, function is min, named.get("key"), named.get("default"))
        if named:
            raise unsupported(node)
        if function is all:
            return every(items)
        if function is any:
            return not_(every(items, lambda item: not_(truth_of(item))))
        return total(
            self.mapped(
                items,
                lambda frame, item: Item(True, 1 if function is len else frame.run.number(item)),
            )
        )

    def extreme(
        self, items: Value, is_least: bool, key: ast.expr | None, default: ast.expr | None
    ) -> Value:
        def with_key(frame: Comprehensions, item: Value) -> Item:
            match key:
                case None:
                    rank = item
                case ast.Lambda(ast.arguments([], [ast.arg(name)], None, []), body):
                    frame.variables[name] = item
                    rank = frame.value(body)
                case _:
                    rank = frame.call(frame.value(key), item)
            rank = rank if type(rank) is tuple else frame.run.number(rank)
            return Item(True, (rank, rank if key is None else item))

        found = best(self.mapped(items, with_key), less if is_least else lambda a, b: less(b, a))
        if default is not None:
            return merge(found.kept, found.value[1], self.value(default))
        self.run.require(found.kept)
        return found.value[1]

    def within(self, variables: dict[str, Value]) -> "Comprehensions":
        """A scope of its own, in the same call."""
        return Comprehensions(self.run, self.call, self.function, dict(variables))

    def apart(self, variables: dict[str, Value]) -> "Comprehensions":
        """The same, but what it may raise is not recorded again."""
        run: Any = type(self.run)(set())
        return Comprehensions(run, run.call, self.function, dict(variables))


_FOLDS = (sum, min, max, all, any, len)


def _listed(pieces: tuple[Item | Stretch, ...], is_tuple: bool) -> Value:
    left = tuple(each for each in pieces if isinstance(each, Stretch) or each.kept is not False)
    values = [each.value for each in left if isinstance(each, Item) and each.kept is True]
    if len(values) < len(left):
        return Listed(left, is_tuple)
    return tuple(values) if is_tuple else ListOf(values)


def _with_items(stretch: Stretch, item: Callable[[Value], Value]) -> Listed:
    return Listed((replace(stretch, at=lambda at: Item(True, item(at))),))
