"""Prints what each field of each command makes of each awkward value."""

from decimal import Decimal

from matchproof import (
    Book,
    Cancel,
    Clock,
    Engine,
    Order,
    Quote,
    Replace,
    RouteReport,
    Security,
    Side,
    Start,
    User,
)

VALID = [
    Book(),
    Cancel("1"),
    Clock(1),
    Order("1", Side.BUY, 100, 10_000),
    Quote(10_000, 20_000),
    Replace("1", 100, 10_000),
    RouteReport("1", 100, 10_000),
    Security(),
    Start("edga"),
    User("a"),
]
AWKWARD = [None, True, False, 0, 0.0, 10.03, "", "buy", b"1", Decimal(1), 10**30, -1, [], Side.BUY]


def outcome(function, *arguments, **keywords):
    try:
        made = function(*arguments, **keywords)
    except (TypeError, ValueError) as error:
        return f"{type(error).__name__}: {error}"
    return "an engine" if isinstance(made, Engine) else repr(made)


def outcomes():
    for value in AWKWARD:
        yield outcome(Engine, value)
        yield outcome(Engine().apply, value)
        for command in VALID:
            for field in command.FIELDS:
                yield outcome(type(command), **command.fields() | {field: value})


if __name__ == "__main__":
    print(*outcomes(), sep="\n")
