"""The ways in which a case may be made shorter or plainer."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, count, pairwise
from math import lcm
from typing import Any, TypeAlias

from matchproof_messages import (
    Clock,
    Command,
    InputError,
    Order,
    Quote,
    Replace,
    changed,
)
from matchproof_messages.declared import COMMANDS, Kind, names_of, required_of
from matchproof_spec.terms.prices import CENT, ONE_DOLLAR, advance

Case: TypeAlias = tuple[Command, ...]

_ROUND_SIZES = (100, 200, 50, 300, 1)  # plainest first
_LARGE_SIZES = (500, 1_000, 2**15, 2**16, 10**6, 2**24 + 1, 2**31, 2**32)  # where sizes overflow
_MILLISECOND = 10**6
SHORT_ENOUGH = 7  # a `start` and six commands


def _named(kind: Kind) -> list[str]:
    return [name for command in COMMANDS.values() for name in names_of(command, kind)]


def _prices() -> list[str]:
    return _named(Kind.PRICE)


def _sizes() -> tuple[str, ...]:
    """An order's. A lot size or a limit on size is no size to shrink with these."""
    return names_of(Order, Kind.SHARES)


def _optional(command: Command) -> list[str]:
    """What it states, and could do without. An order with no price is another kind of order."""
    kept = Order.POSITIONAL if isinstance(command, Order) else required_of(type(command))
    return [name for name in command.stated() if name not in kept]


def with_command(case: Case, position: int, command: Command) -> Case:
    return (*case[:position], command, *case[position + 1 :])


def simpler(command: Command) -> Iterator[Command]:
    stated, optional = command.stated(), _optional(command)
    for dropped in (optional, *combinations(optional, 1), *combinations(optional, 2)):
        rest = {name: value for name, value in stated.items() if name not in dropped}
        if "qdp" in dropped and rest.get("hidden") is False:
            del rest["hidden"]  # it would only spell out the default
        yield from _rebuilt(command, rest)
    for name in _sizes():
        if name in stated:
            plainer = (*_ROUND_SIZES, stated[name])
            yield from (
                changed(command, **{name: n}) for n in plainer[: plainer.index(stated[name])]
            )
            yield from (changed(command, **{name: n}) for n in _LARGE_SIZES if n < stated[name])


def _rebuilt(command: Command, fields: dict[str, Any]) -> Iterator[Command]:
    try:
        yield command.of(fields)
    except InputError:  # a replace that is left with nothing to change
        return


def wholesale_changes(case: Case) -> Iterator[Case]:
    """Changes that make sense only when made to every command at once."""
    yield tuple(changed(command, symbol="") for command in case)
    yield tuple(changed(command, time=None) for command in case if not isinstance(command, Clock))
    yield _renumbered(case)
    yield _with_no_id_reused(case)
    prices = _values(case, _prices())
    if prices and prices[0] > 0 and prices[-1] < ONE_DOLLAR:
        # A case that stays below $1.00 then tells its reader that the price matters.
        in_cents = _mapped(
            case, [*_prices(), *names_of(Order, Kind.MONEY)], lambda amount: 100 * amount
        )
        yield _mapped(in_cents, _prices(), lambda price: price + ONE_DOLLAR)
    if prices and prices[0] >= ONE_DOLLAR and prices[-1] - prices[0] < ONE_DOLLAR:
        shift = 10 * ONE_DOLLAR - prices[0] // 10_000 * 10_000
        yield _mapped(case, _prices(), lambda price: price + shift)
    is_usual = all(ONE_DOLLAR <= each <= 20 * ONE_DOLLAR and not each % CENT for each in prices)
    if not is_usual:
        tick = lcm(getattr(case[0], "tick", None) or CENT, CENT)
        lowest = 10 * ONE_DOLLAR // tick
        rungs = {price: rung * tick for rung, price in enumerate(prices, lowest)}
        yield _mapped(case, _prices(), rungs.__getitem__)
    times = _values(case, _named(Kind.TIME))
    yield _mapped(case, _named(Kind.TIME), lambda time: bisect_right(times, time) * _MILLISECOND)
    sizes = _values(case, _sizes())
    if not set(sizes) <= set(_ROUND_SIZES):
        lots = {size: 100 * rank for rank, size in enumerate(sizes, 1)}
        yield _mapped(case, _sizes(), lots.__getitem__)
    if sizes and sizes[-1] > 1_000:
        yield _mapped(case, _sizes(), lambda size: -(-size // 10) if size > 1_000 else size)


def slices_in(case: Case) -> int:
    """The most times that one reserve order could reload. Each may be a trade of its own."""
    shown = min((each.show for each in case if type(each) is Order and each.show), default=0)
    return max(_values(case, ("qty",))) // shown if shown > 0 else 0


def without_a_kind(case: Case) -> Iterator[Case]:
    for kind in dict.fromkeys(each.TYPE for each in case[1:]):
        yield (case[0], *(each for each in case[1:] if kind != each.TYPE))


def _values(case: Case, names: Sequence[str]) -> list[Any]:
    return sorted({getattr(command, name, None) for command in case for name in names} - {None})


def _mapped(case: Case, names: Sequence[str], change: Callable[[Any], Any]) -> Case:
    """The case as it was, if the change gives what no command can hold, such as an odd quote."""

    def mapped(command: Command) -> Command:
        held = {k: v for k, v in command.stated().items() if k in names and v is not None}
        return changed(command, **{name: change(value) for name, value in held.items()})

    try:
        return tuple(map(mapped, case))
    except InputError:
        return case


def _renumbered(case: Case) -> Case:
    ids: dict[str, str] = {}
    return _mapped(case, ("id",), lambda id: ids.setdefault(id, str(len(ids) + 1)))


def _with_no_id_reused(case: Case) -> Case:
    """A cancel or a replace goes with the last order that had its id."""
    taken, latest = set(_values(case, ("id",))), dict[str, str]()
    unused = (id for id in map(str, count(1)) if id not in taken)

    def renamed(command: Command) -> Command:
        if isinstance(command, Order):
            latest[command.id] = next(unused) if command.id in latest else command.id
        id = getattr(command, "id", None)
        return changed(command, id=latest[id]) if id in latest else command

    return tuple(map(renamed, case))


def without_ids(case: Case) -> Case:
    return _mapped(case, ("id",), lambda _: "")


def with_fewer_prices(case: Case) -> Iterator[Case]:
    """Each price in turn becomes the next one up or down, wherever it stands."""
    for low, high in pairwise(_values(case, _prices())):
        for old, new in ((high, low), (low, high)):
            yield _mapped(case, _prices(), partial(_exchanged, old, new))


def _exchanged(old: int, new: int, price: int) -> int:
    return new if price == old else price


def without_one_but_its_time(case: Case) -> Iterator[Case]:
    """A command may be there only to move the clock, which the next one can do."""
    for place, (command, following) in enumerate(pairwise(case[1:]), 1):
        if command.time is not None and following.time is None:
            yield (*case[:place], changed(following, time=command.time), *case[place + 2 :])


def without_pairs(case: Case) -> Iterator[Case]:
    for pair in combinations(range(1, len(case)), 2):
        yield tuple(command for place, command in enumerate(case) if place not in pair)


def without_one_and_another_changed(case: Case) -> Iterator[Case]:
    """A command may be there only to leave another at some size or price. Put it there directly."""
    if len(case) <= SHORT_ENOUGH:
        return
    prices, sizes = _values(case, _prices()), _values(case, ("qty",))
    sizes = sorted({*sizes, *(larger - size for size, larger in combinations(sizes, 2))})
    for dropped in range(1, len(case)):
        rest = case[:dropped] + case[dropped + 1 :]
        for position, command in enumerate(rest):
            for other in _variants(command, prices, sizes):
                yield with_command(rest, position, other)


def with_less_at_another_price(case: Case) -> Iterator[Case]:
    """Do without a command or an instruction, by giving one order the price that it led to."""
    orders = [each for each in case if isinstance(each, Order)]
    reaches = {advance(each.side, each.price, each.discretion) for each in orders if each.price}
    prices = sorted(price for price in {*_values(case, _prices()), *reaches} if price > 0)
    for shorter in _with_less(case):
        for position, command in enumerate(shorter):
            if isinstance(command, Order):
                for price in prices:
                    yield with_command(shorter, position, changed(command, price=price))


def _with_less(case: Case) -> Iterator[Case]:
    for position, command in enumerate(case[1:], 1):
        yield case[:position] + case[position + 1 :]
        if isinstance(command, Order):
            for name in _optional(command):
                kept = {field: value for field, value in command.stated().items() if field != name}
                yield with_command(case, position, Order.of(kept))


def with_a_limit(case: Case) -> Iterator[Case]:
    for position, command in enumerate(case):
        if isinstance(command, Order) and command.price is None and command.peg is None:
            for price in _values(case, _prices()) or [10 * ONE_DOLLAR]:
                yield with_command(case, position, changed(command, price=price))


def quotes_first(case: Case) -> Case:
    return (case[0], *sorted(case[1:], key=lambda each: not isinstance(each, Quote)))


def _variants(command: Command, prices: list[int], sizes: list[int]) -> Iterator[Command]:
    changes = [("qty", size) for size in sizes if isinstance(command, Order | Replace)]
    for name in names_of(type(command), Kind.PRICE):
        if name in command.stated() or name in command.POSITIONAL:
            changes += [(name, price) for price in prices]
    for name, value in changes:
        yield from _rebuilt(command, command.stated() | {name: value})
