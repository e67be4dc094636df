"""Python's `//` and `%`, which round down. The divisor is a constant, or a choice of constants."""

import z3

from matchproof_invariants.symbolic.values import Unsupported, Value, merge


def divide(number: Value, by: Value) -> Value:
    """The quotient and the remainder."""
    if z3.is_app_of(by, z3.Z3_OP_ITE):
        condition, yes, no = by.children()
        return merge(condition, divide(number, yes), divide(number, no))
    by = by.as_long() if z3.is_int_value(by) else by
    if type(by) is not int or by == 0:
        raise Unsupported("a division by zero, or by something that is not a constant")
    if type(number) is int:
        return divmod(number, by)
    if by < 0:  # z3 rounds down only where the divisor is positive
        quotient, remainder = divide(-number, -by)
        return quotient, -remainder
    return number / by, Remainders(by).of(number)


class Remainders:
    """Takes a remainder on the parts of a sum or a choice, which z3 finds far easier."""

    def __init__(self, by: int) -> None:
        self.by = by
        self.known: dict[int, Value] = {}

    def of(self, number: z3.ArithRef) -> Value:
        if (key := number.get_id()) not in self.known:
            self.known[key] = self.worked_out(number)
        return self.known[key]

    def worked_out(self, number: z3.ArithRef) -> Value:
        by = self.by
        match number.decl().kind(), number.children():
            case z3.Z3_OP_ANUM, []:
                return number.as_long() % by
            case z3.Z3_OP_ITE, [condition, yes, no]:
                return merge(condition, self.of(yes), self.of(no))
            case z3.Z3_OP_ADD, [a, b]:
                total = self.of(a) + self.of(b)
                return merge(total >= by, total - by, total)
            case z3.Z3_OP_SUB, [a, b]:
                return self.wrapped(self.of(a) - self.of(b))
            case z3.Z3_OP_UMINUS, [a]:
                return self.wrapped(-self.of(a))
            case z3.Z3_OP_MOD, [a, earlier] if earlier.as_long() % by == 0:
                return self.of(a)
            case z3.Z3_OP_MOD, [_, earlier] if earlier.as_long() < by:
                return number
        return number % by

    def wrapped(self, difference: Value) -> Value:
        return merge(difference < 0, difference + self.by, difference)
