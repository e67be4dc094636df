"""The prices that an order may have: whole ticks, within the limits."""

from dataclasses import dataclass
from functools import lru_cache
from math import lcm

from matchproof_messages import InputError, Side, dollars
from matchproof_messages.state import Price
from matchproof_spec.terms.prices import (
    BUY,
    CENT,
    HUNDREDTH_OF_A_CENT,
    ONE_DOLLAR,
    SELL,
    rounded_back,
    tick_ahead,
)


@dataclass(frozen=True)
class Grid:
    tick: Price
    lowest: Price
    highest: Price

    def reaching(self, side: Side, price: Price) -> Price:
        """The least aggressive price on this side that reaches the given one, if any does."""
        step = self.tick if price >= ONE_DOLLAR else HUNDREDTH_OF_A_CENT
        price += -price % step if side is BUY else -(price % step)
        return self.lowest if price < self.lowest else min(price, self.highest)

    def ahead(self, side: Side, price: Price, ticks: int) -> Price:
        """So many ticks more aggressive, or less if the number is negative."""
        direction = side if ticks > 0 else SELL if side is BUY else BUY
        for _ in range(abs(ticks)):
            price = tick_ahead(direction, price, self.tick)
        return self.lowest if price < self.lowest else min(price, self.highest)


@lru_cache(maxsize=1024)
def grid_of(tick: Price, min_price: Price, max_price: Price) -> Grid:
    grid = Grid(tick, rounded_back(SELL, min_price, tick), rounded_back(BUY, max_price, tick))
    if grid.lowest > grid.highest:
        raise InputError(
            f"no price from min_price {dollars(min_price)} to max_price {dollars(max_price)} "
            "is a whole tick"
        )
    return grid


def quote_tick(tick: Price) -> Price:
    """Other venues quote in nothing finer than half a cent."""
    return lcm(tick, CENT // 2)


@lru_cache(maxsize=4096)
def ladder(grid: Grid, centres: tuple[Price, ...], ticks: int) -> tuple[Price, ...]:
    """The prices within so many ticks of any of the centres, lowest first."""
    rungs = set()
    for centre in centres:
        low = high = grid.reaching(SELL, centre)
        rungs.add(low)
        for _ in range(ticks):
            low, high = grid.ahead(SELL, low, 1), grid.ahead(BUY, high, 1)
            rungs.update((low, high))
    return tuple(sorted(rungs))
