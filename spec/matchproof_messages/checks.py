"""What a command's fields may hold. Past these limits it is malformed, not merely rejected."""

from typing import Final, Protocol, TypeAlias, TypeVar

MAX_TEXT_LENGTH: Final = 256
MAX_SHARES: Final = 10**12
MAX_PRICE: Final = 10**15  # a billion dollars, in millionths
MAX_EVENT_PRICE: Final = 10 * MAX_PRICE  # a slide or an offset can take an order past any quote
MAX_TIME_NS: Final = 2**63 - 1

T = TypeVar("T")


class InputError(ValueError):
    """Input that cannot be taken. Nothing has changed."""


class _Nothing(Protocol):
    def _no_value_has_this(self) -> None: ...


# To a type checker `Given[int]` is `int`. To mypyc it is any object, so compiled code
# reaches the checks below and refuses a wrong type in the same words as an uncompiled one.
Given: TypeAlias = T | _Nothing


def wrong_type(name: str, wanted: str, value: object) -> TypeError:
    return TypeError(f"{name} must be {wanted}, not {type(value).__name__}")


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, "a str", value)
    if len(value) > MAX_TEXT_LENGTH:
        raise InputError(f"{name} is longer than {MAX_TEXT_LENGTH} characters")
    return value


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise wrong_type(name, "a bool", value)
    return value


def shares(name: str, value: object) -> int:
    if not isinstance(value, int) or isinstance(value, bool):
        raise wrong_type(name, "an int", value)
    if not -MAX_SHARES <= value <= MAX_SHARES:
        raise InputError(f"{name} is past the limit of {MAX_SHARES:,} shares")
    return value


def money(name: str, value: object) -> int:
    if not isinstance(value, int) or isinstance(value, bool):
        raise wrong_type(name, 'an int of millionths of a dollar, as from price("10.03")', value)
    if not -MAX_PRICE <= value <= MAX_PRICE:
        raise InputError(f"{name} is past the limit of ${MAX_PRICE // 1_000_000:,}")
    return value


def quoted(name: str, value: object) -> int:
    amount = money(name, value)
    if amount <= 0 or amount % (100 if amount < 1_000_000 else 5_000):
        raise InputError(
            f"{name} must be above zero, in cents or half cents from $1.00 and in $0.0001 below"
        )
    return amount


def increment(name: str, value: object) -> int:
    amount = money(name, value)
    if amount <= 0 or amount % 100 or 1_000_000 % amount:
        raise InputError(f"{name} must be a multiple of $0.0001 that divides $1.00, such as 0.01")
    return amount


def some_shares(name: str, value: object) -> int:
    return positive(name, shares(name, value))


def some_money(name: str, value: object) -> int:
    return positive(name, money(name, value))


def positive(name: str, amount: int) -> int:
    if amount < 1:
        raise InputError(f"{name} must be above zero")
    return amount


def band(name: str, value: object) -> int:
    amount = money(name, value)
    if amount < 0:
        raise InputError(f"{name} must be a price, or 0 for no band")
    return amount


def nanoseconds(name: str, value: object) -> int:
    if not isinstance(value, int) or isinstance(value, bool):
        raise wrong_type(name, "an int of nanoseconds", value)
    if not 0 <= value <= MAX_TIME_NS:
        raise InputError(f"{name} must be from 0 to {MAX_TIME_NS} nanoseconds")
    return value


def one_of(name: str, kind: type[T], value: object) -> T:
    if not isinstance(value, kind):
        raise wrong_type(name, f"a {kind.__name__}", value)
    return value
