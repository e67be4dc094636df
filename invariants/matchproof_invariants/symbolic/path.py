"""What one call has met so far: the functions it reached, and the ways that it could raise."""

from collections.abc import Callable
from functools import reduce
from typing import Any, TypeVar

from matchproof_invariants.symbolic.terms import minus
from matchproof_invariants.symbolic.unknowns import Terms
from matchproof_invariants.symbolic.values import (
    Truth,
    Unsupported,
    Value,
    all_of,
    is_number,
    kind_of,
    less,
    merge,
    not_,
    split,
    truth_of,
)
from matchproof_messages import Order

T = TypeVar("T")


class Path:
    def __init__(self, reached: set[str]) -> None:
        self.raises: list[Truth] = []
        self.reached = reached
        self._conditions: list[Truth] = []

    def assuming(self, condition: Truth, work: Callable[..., T], *arguments: Any) -> T:
        self._conditions.append(condition)
        done = work(*arguments)
        self._conditions.pop()
        return done

    def require(self, condition: Truth) -> None:
        """Python would raise here unless the condition holds."""
        if condition is not True:
            self.raises.append(all_of(*self._conditions, not_(condition)))

    def present(self, value: Value) -> Value:
        """The value, where Python would raise on None."""
        is_present, inner = split(value)
        self.require(is_present)
        return inner

    def number(self, value: Value) -> Value:
        if value is None:  # only on a path that raises, so any number will do
            self.require(False)
            return 0
        if not is_number(value := self.present(value)):
            raise Unsupported(f"arithmetic on {kind_of(value)}")
        return value

    def built_in(self, function: Any, *arguments: Value) -> Value:
        match arguments:
            case [_, _, *_] if function in (min, max):
                return reduce(_smaller if function is min else _larger, map(self.number, arguments))
            case [number] if function is abs:
                number = self.number(number)
                return _larger(number, minus(0, number))
            case [value] if function is bool:
                return truth_of(value)
            case [value, kind] if function is isinstance and isinstance(split(value)[1], tuple):
                present, record = split(value)
                if isinstance(None, kind):
                    raise Unsupported("`isinstance` with None")
                return (
                    issubclass(Order if isinstance(record, Terms) else type(record), kind)
                    and present
                )
        raise Unsupported(f"this call of {getattr(function, '__name__', function)}")


def _smaller(a: Value, b: Value) -> Value:
    return merge(less(b, a), b, a)


def _larger(a: Value, b: Value) -> Value:
    return merge(less(a, b), b, a)
