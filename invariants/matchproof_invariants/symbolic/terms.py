"""Builds z3 terms, and works out what is already known. One term is always one Python object.

This goes through z3's C functions, since its Python operators take several times as long.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeAlias

import z3

Truth: TypeAlias = Any  # a bool or a z3.BoolRef
Number: TypeAlias = Any  # an int or a z3.ArithRef


_Z3 = z3.main_ctx()
_TAKE_A_LIST = {z3.Z3_mk_and, z3.Z3_mk_or, z3.Z3_mk_add, z3.Z3_mk_sub, z3.Z3_mk_mul}
_BUILT: dict[tuple[object, ...], Any] = {}
_REMAINDERS: list[z3.ArithRef] = []  # a term has one bit for each of these that is in it
_NEGATED: dict[int, Truth] = {}  # from the id of a condition to its opposite
_constant = cache(z3.IntVal)


def _built(sort: Any, make: Any, *given: Any) -> Any:
    parts = _terms(given)
    key = (make, *map(id, parts))
    if (term := _BUILT.get(key)) is None:
        is_list = make in _TAKE_A_LIST
        arguments = (len(parts), _array(parts)) if is_list else [each.ast for each in parts]
        term = _BUILT[key] = sort(make(_Z3.ctx, *arguments), _Z3)
        # Holding the parts also keeps their ids from being used again.
        term.made_of, remainders = (make, *given), 0
        for each in parts:
            remainders |= getattr(each, "remainders", 0)
        if make is z3.Z3_mk_mod:
            remainders |= 1 << len(_REMAINDERS)
            _REMAINDERS.append(term)
        term.remainders = remainders
    return term


def _terms(given: Sequence[Any]) -> Sequence[Any]:
    if int not in map(type, given):
        return given
    return [_constant(each) if type(each) is int else each for each in given]


def _array(terms: Sequence[Any]) -> Any:
    array = (z3.Ast * len(terms))()
    array[:] = [each.ast for each in terms]
    return array


def made_of(term: Any) -> tuple[Any, ...]:
    """The z3 function that built a term, and its operands. Nothing, if it was not built here."""
    return getattr(term, "made_of", ())


def remainders_in(term: Truth) -> list[z3.ArithRef]:
    """The inner ones come first."""
    found, bits = [], getattr(term, "remainders", 0)
    while bits:
        found.append(_REMAINDERS[(bits & -bits).bit_length() - 1])
        bits &= bits - 1
    return found


def substituted(term: Any, pairs: Sequence[tuple[Any, Any]]) -> Any:
    """With the second of each pair wherever the first stands."""
    if not pairs:
        return term
    old, new = (_array(_terms(column)) for column in zip(*pairs, strict=True))
    return type(term)(z3.Z3_substitute(_Z3.ctx, term.ast, len(pairs), old, new), _Z3)


def applied(function: z3.FuncDeclRef, sort: Any, *given: Number) -> Any:
    """An unknown function of these numbers, which counts as an input."""
    return sort(z3.Z3_mk_app(_Z3.ctx, function.ast, len(given), _array(_terms(given))), _Z3)


def value_in(model: z3.ModelRef, term: z3.ExprRef) -> bool | int:
    """The model gains a value for each input that it had left open."""
    answer = (z3.Ast * 1)()
    if not z3.Z3_model_eval(_Z3.ctx, model.model, term.ast, True, answer):
        raise z3.Z3Exception("failed to evaluate expression in the model")
    if isinstance(term, z3.BoolRef):
        return bool(z3.Z3_get_bool_value(_Z3.ctx, answer[0]) == z3.Z3_L_TRUE)
    return int(z3.Z3_get_numeral_string(_Z3.ctx, answer[0]))


def not_(condition: Truth) -> Truth:
    if type(condition) is bool:
        return not condition
    if (negation := _NEGATED.get(id(condition))) is None:
        negation = _NEGATED[id(condition)] = _built(z3.BoolRef, z3.Z3_mk_not, condition)
        _NEGATED[id(negation)] = condition
    return negation


def all_of(*conditions: Truth) -> Truth:
    return _joined(z3.Z3_mk_and, conditions, True)


def any_of(*conditions: Truth) -> Truth:
    return _joined(z3.Z3_mk_or, conditions, False)


def _joined(join: Any, conditions: tuple[Truth, ...], neutral: bool) -> Truth:
    left: dict[int, Truth] = {}
    for each in conditions:
        if each is not neutral:
            if type(each) is bool or id(_NEGATED.get(id(each))) in left:
                return not neutral
            left[id(each)] = each
    if len(left) < 2:
        return next(iter(left.values()), neutral)
    return _built(z3.BoolRef, join, *left.values())


def one_of_truths(condition: z3.BoolRef, yes: Truth, no: Truth) -> Truth:
    """`yes if condition else no`."""
    yes, no = yes is condition or yes, no is not_(condition) or no
    if yes is no:
        return yes
    if isinstance(yes, bool):
        return any_of(condition, no) if yes else all_of(not_(condition), no)
    if isinstance(no, bool):
        return any_of(not_(condition), yes) if no else all_of(condition, yes)
    return _built(z3.BoolRef, z3.Z3_mk_ite, condition, yes, no)


def one_of_numbers(condition: z3.BoolRef, yes: Number, no: Number) -> Number:
    """`yes if condition else no`."""
    if yes is no or (type(yes) is type(no) is int and yes == no):
        return yes
    return _built(z3.ArithRef, z3.Z3_mk_ite, condition, yes, no)


def _for_each_choice(one_of: Any, work: Callable[..., Any], a: Number, b: Number, at: int) -> Any:
    """`work(a, b)` as a choice of results, or None unless the operand at that place is a choice.

    z3 then has less arithmetic to do.
    """
    choice = made_of((a, b)[at])
    if not choice or choice[0] is not z3.Z3_mk_ite:
        return None
    key = (work, *map(id, _terms((a, b))))
    if key not in _BUILT:
        _, condition, *options = choice
        _BUILT[key] = one_of(condition, *(work(a, x) if at else work(x, b) for x in options))
    return _BUILT[key]


def _compared(make: Any, compare: Callable[..., Truth], a: Number, b: Number) -> Truth:
    if type(a) is int or type(b) is int:
        spread = _for_each_choice(one_of_truths, compare, a, b, type(a) is int)
        if spread is not None:
            return spread
    return _built(z3.BoolRef, make, a, b)


def is_same(a: Number, b: Number) -> Truth:
    return a == b if type(a) is type(b) is int else _compared(z3.Z3_mk_eq, is_same, a, b)


def is_below(a: Number, b: Number) -> Truth:
    return a < b if type(a) is type(b) is int else _compared(z3.Z3_mk_lt, is_below, a, b)


def plus(a: Number, b: Number) -> Number:
    return a + b if type(a) is type(b) is int else _built(z3.ArithRef, z3.Z3_mk_add, a, b)


def minus(a: Number, b: Number) -> Number:
    return a - b if type(a) is type(b) is int else _built(z3.ArithRef, z3.Z3_mk_sub, a, b)


def remainder(a: Number, by: Number) -> Number:
    """The divisor is above zero, where z3 and Python agree."""
    if (spread := _for_each_choice(one_of_numbers, remainder, a, by, 0)) is not None:
        return spread
    return a % by if type(a) is type(by) is int else _built(z3.ArithRef, z3.Z3_mk_mod, a, by)


def quotient(a: Number, by: Number) -> Number:
    """The divisor is above zero, where z3 and Python agree."""
    return a // by if type(a) is type(by) is int else _built(z3.ArithRef, z3.Z3_mk_div, a, by)


def times(a: Number, b: Number) -> Number:
    return a * b if type(a) is type(b) is int else _built(z3.ArithRef, z3.Z3_mk_mul, a, b)
