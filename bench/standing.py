"""Commands that should cost the same however many orders stand, and an auction of them all."""

import random
from collections.abc import Callable, Iterator
from itertools import count, cycle
from statistics import median
from typing import Any

from bench import features
from bench.flows import CENT
from bench.measure import Row, Timed, alternate, batches, cpu_seconds
from matchproof import Auction, Command, Engine, Order, Peg, Quote, Security, Side, Tif, price

_CENTRE = price("100.00")
_BUY, _SELL = Side.BUY, Side.SELL
# The side, whether the limit is above the market, and the instructions.
_MIXED: tuple[tuple[Side, bool, dict[str, Any]], ...] = (
    (_BUY, True, {"peg": Peg.MIDPOINT}),
    (_SELL, True, {"peg": Peg.MIDPOINT}),
    (_BUY, False, {"hidden": True}),
    (_SELL, True, {"hidden": True, "short": True}),
    (_BUY, False, {"show": 100}),
    (_SELL, True, {}),
)
Commands = Callable[[random.Random, int], Iterator[Command]]  # given the size of the book


def _mixed(draw: random.Random, _size: int) -> Iterator[Command]:
    yield Security(short_sale_test=True)
    yield Quote(_CENTRE - CENT, _CENTRE + CENT)
    for number, (side, is_above, instructions) in enumerate(cycle(_MIXED)):
        limit = _CENTRE + (1 if is_above else -1) * draw.randint(20, 500) * CENT
        yield Order(str(number), side, 300, limit, **instructions)


def _quotes_and_bands(draw: random.Random, _size: int) -> Iterator[Command]:
    """The midpoint moves, and meets no peg's limit. A band reaches no order."""
    while True:
        bid, width = _CENTRE + draw.randint(-10, 5) * CENT, draw.randint(20, 500) * CENT
        yield Quote(bid, bid + draw.randint(1, 5) * CENT)
        yield Security(lower_band=_CENTRE - width, upper_band=_CENTRE + width)


def _stops_and_dated(draw: random.Random, _size: int) -> Iterator[Command]:
    for number in count():
        away = _CENTRE + draw.randint(20, 5000) * CENT
        yield Order(f"stop {number}", _BUY, 100, stop=away)
        yield Order(f"dated {number}", _SELL, 100, away, tif=Tif.GTD, expire=10**15 + number)


def _trades(_draw: random.Random, _size: int) -> Iterator[Command]:
    for now, side in enumerate(cycle(Side)):
        yield Order(side, side, 100, _CENTRE, time=now)


def _one_at_each_price(_draw: random.Random, _size: int) -> Iterator[Command]:
    for number in count():
        yield Order(str(number), _SELL, 100, _CENTRE + number * CENT)


def _too_large(draw: random.Random, size: int) -> Iterator[Command]:
    while True:
        yield Order("fok", _BUY, 10**8, _CENTRE + draw.randrange(size) * CENT, tif=Tif.FOK)


def _minimums(draw: random.Random, _size: int) -> Iterator[Command]:
    for number in count():
        limit, least = _CENTRE + number // 10 * CENT, draw.randint(200, 2000)
        yield Order(str(number), _BUY, 2000, limit, hidden=True, min_qty=least)


_CASES: dict[str, tuple[str, Commands, Commands]] = {
    "A quote or band that moves only pegs": ("edga", _mixed, _quotes_and_bands),
    "A trade that triggers and expires nothing": ("bzx", _stops_and_dated, _trades),
    "A fill-or-kill that fails": ("price-time", _one_at_each_price, _too_large),
    "A trade past resting minimums": ("price-time", _minimums, _trades),
}


def costs(rounds: int, scale: float) -> list[Row]:
    large, small = int(100_000 * scale), int(1000 * scale)
    rows = []
    for work, case in _CASES.items():
        result = alternate(_timed(*case, large, scale), _timed(*case, small, scale), rounds)
        figure, against = f"{result.ours * 1e6:.1f} µs", f"{result.ratio:.1f}x {small:,} orders"
        rows.append(Row(f"{work}, {large:,} orders", figure, against))
    return rows


def auction(rounds: int, scale: float) -> list[Row]:
    large = int(100_000 * scale)
    many, few = (
        median(_auction(size) for _ in range(min(rounds, 3))) for size in (large, large // 10)
    )
    against = f"{many / few:.0f}x {large // 10:,} orders"
    return [Row(f"An auction of {large:,} orders", f"{many:.2f} s", against, "1 s", many < 1)]


def _auction(size: int) -> float:
    engine = Engine()
    for command in features.call_phase(random.Random(0), size):
        engine.apply(command)
    return cpu_seconds(lambda: engine.apply(Auction()))


def _timed(rulebook: str, book: Commands, commands: Commands, size: int, scale: float) -> Timed:
    draw, engine = random.Random(0), Engine(rulebook)
    for _, command in zip(range(size), book(draw, size), strict=False):
        engine.apply(command)
    return batches(commands(draw, size), lambda batch: list(map(engine.apply, batch)), scale / 4)
