"""For each feature, about so many commands that use it, on a book that grows with their number."""

from collections.abc import Callable, Iterator
from random import Random
from typing import Any

from bench.flows import CENT
from matchproof import (
    Auction,
    Cancel,
    Command,
    MassCancel,
    Order,
    Peg,
    Quote,
    Replace,
    Restart,
    Security,
    Side,
    Slide,
    Start,
    Tif,
    price,
)

Feature = Callable[[Random, int], Iterator[Command]]
_CENTRE = price("100.00")


def _order(draw: Random, id: int, ticks: int, qty: int = 100, **instructions: Any) -> Order:
    """Its limit is so many ticks through the centre."""
    side, sign = draw.choice(((Side.BUY, 1), (Side.SELL, -1)))
    return Order(str(id), side, qty, _CENTRE + sign * ticks * CENT, **instructions)


def _flow(
    draw: Random, size: int, special: Callable[[int], Command], rulebook: str = "price-time"
) -> Iterator[Command]:
    """Plain orders, of which one in five is marketable. Every third command is the feature's."""
    yield Start(rulebook)
    for n in range(size):
        if n % 3 == 2:
            yield special(n)
        else:
            yield _order(draw, n, 3 if draw.random() < 0.2 else -draw.randint(1, 200))


def plain(draw: Random, size: int) -> Iterator[Command]:
    def change(n: int) -> Command:
        earlier = str(draw.randrange(n))
        return Cancel(earlier) if n % 2 else Replace(earlier, 200)

    return _flow(draw, size, change)


def fok(draw: Random, size: int) -> Iterator[Command]:
    return _flow(draw, size, lambda n: _order(draw, n, 200, 900_000, tif=Tif.FOK))


def minimums(draw: Random, size: int) -> Iterator[Command]:
    def order(n: int) -> Command:
        least = draw.randint(2, 20) * 100
        return _order(draw, n, -draw.randint(1, 200), 2000, hidden=True, min_qty=least)

    return _flow(draw, size, order)


def reserve(draw: Random, size: int) -> Iterator[Command]:
    return _flow(draw, size, lambda n: _order(draw, n, -draw.randint(1, 200), 500, show=100))


def stops(draw: Random, size: int) -> Iterator[Command]:
    def order(n: int) -> Command:
        limit = _order(draw, n, draw.randint(1, 200))
        return Order(limit.id, limit.side, 100, limit.price, stop=limit.price)

    return _flow(draw, size, order)


def expiry(draw: Random, size: int) -> Iterator[Command]:
    def order(n: int) -> Command:
        expire = n + draw.randint(1, size)
        return _order(draw, n, -draw.randint(1, 200), tif=Tif.GTD, expire=expire, time=n)

    return _flow(draw, size, order)


def mass_cancel(draw: Random, size: int) -> Iterator[Command]:
    def command(n: int) -> Command:
        user = f"U{draw.randrange(size // 30 + 1)}"
        return _order(draw, n, -draw.randint(1, 200), user=user) if n % 5 else MassCancel(user=user)

    return _flow(draw, size, command)


def restart(draw: Random, size: int) -> Iterator[Command]:
    yield from plain(draw, size)
    yield Restart()


def _under_quotes(draw: Random, size: int, **instructions: Any) -> Iterator[Command]:
    def command(n: int) -> Command:
        bid = _CENTRE - draw.randint(1, 3) * CENT
        if n % 4:
            return _order(draw, n, draw.randint(-20, 20), **instructions)
        return Quote(bid, bid + 4 * CENT)

    return _flow(draw, size, command, "bzx")


def pegs(draw: Random, size: int) -> Iterator[Command]:
    return _under_quotes(draw, size, peg=Peg.MIDPOINT)


def adjust(draw: Random, size: int) -> Iterator[Command]:
    return _under_quotes(draw, size, slide=Slide.ADJUST_MULTIPLE)


def call_phase(draw: Random, size: int) -> Iterator[Command]:
    """Some two thirds of these orders trade in the auction."""
    yield Start("price-time")
    yield Security(call_phase=True)
    for n in range(size):
        yield _order(draw, n, draw.randint(-500, 1000), draw.randint(1, 500))


def auction(draw: Random, size: int) -> Iterator[Command]:
    yield from call_phase(draw, size)
    yield Auction()


OVER_FIX: list[Feature] = [plain, fok, minimums, reserve]
FEATURES: list[Feature] = [*OVER_FIX, stops, expiry, mass_cancel, restart, pegs, adjust, auction]
