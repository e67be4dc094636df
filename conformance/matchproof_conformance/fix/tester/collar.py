"""A price collar: the engine refuses a limit that is too far from the symbol's last trade."""

from bisect import bisect_left

from matchproof_conformance.engines.connection import CannotCarry, CannotJudge
from matchproof_conformance.fix.tester.errands import Errands
from matchproof_conformance.fix.tester.requests import Requests
from matchproof_conformance.fix.tester.traffic import Traffic
from matchproof_messages import Order, Side, changed, dollars, price
from matchproof_messages.parameters import Parameters

_DOLLAR, _FINEST = price("1"), price("0.0001")
_FURTHEST = 10  # times the price, or that fraction of it, at which a collar is looked for
_NARROWEST = 1  # percent. A refusal nearer than this to the last trade is taken for a fault
_TICKS_A_STEP = (100, 25, 5, 1)  # from coarse to fine, since the engine's tick may not be ours


def on_tick(amount: int, limits: Parameters) -> int:
    return amount - amount % (limits.tick if amount >= _DOLLAR else _FINEST)


def ordinary_order(limits: Parameters) -> Order:
    near = min(max(price("10"), limits.min_price + limits.tick), limits.max_price)
    return Order("probe", Side.BUY, min(limits.round_lot, limits.max_qty), on_tick(near, limits))


def _percent(distance: int, last: int) -> float:
    """Rounded down, to be on the safe side."""
    return abs(distance) * 10_000 // last / 100


class Collar:
    """It is taken to hold on both sides of the last trade, for buys and sells alike."""

    def __init__(self, percent: float | None, requests: Requests, errands: Errands) -> None:
        self.percent, self._requests, self._errands = percent, requests, errands

    def attach(self, traffic: Traffic, limits: Parameters, last_prices: dict[str, int]) -> None:
        self._traffic, self._limits, self._sample = traffic, limits, ordinary_order(limits)
        self._last = traffic.last_prices = last_prices

    def within(self, limit: int, symbol: str) -> int:
        """The nearest price that the collar allows."""
        if self.percent is None or (last := self._last.get(symbol)) is None:
            return limit
        reach = max(int(last * self.percent / 100) - 1, 0)
        if limit >= last - reach:
            return (
                limit if limit <= last + reach else max(on_tick(last + reach, self._limits), last)
            )
        tick = self._limits.tick if last - reach >= _DOLLAR else _FINEST
        return min(on_tick(last - reach - 1, self._limits) + tick, last)

    def applies_to(self, limit: int) -> bool:
        """Any other price is refused, collar or no."""
        limits = self._limits
        is_valid = limits.min_price <= limit <= limits.max_price and limit == on_tick(limit, limits)
        return is_valid and self.percent is not None

    def move_to(self, target: int, symbol: str) -> None:
        """Bring the last trade of an empty book there, by trades at the collar's edge."""
        while (last := self._last.get(symbol)) != target:
            step = self.within(target, symbol)
            can_return = self.percent and step * self.percent / 100 > 2 * _FINEST
            if step == last or not can_return or not self._trade(step, symbol):
                raise CannotCarry("it has a price that the collar puts out of reach")

    def _trade(self, at: int, symbol: str) -> bool:
        self._errands.enter(changed(self._sample, price=at), symbol)
        self._errands.enter(
            changed(self._sample, price=at, side=Side.SELL), symbol, must_trade=True
        )
        self._errands.cancel_all()
        return self._last.get(symbol) == at

    def measure(self, symbol: str) -> None:
        """On an empty book that has traded. A fixed limit is no collar: it does not move."""
        if self.percent is not None or (last := self._last.get(symbol, 0)) <= 0:
            return
        highest = self._edge(symbol, Side.BUY, min(last * _FURTHEST, self._limits.max_price))
        if highest is None or highest == last:
            return
        beyond = changed(self._sample, price=min(2 * highest - last, self._limits.max_price))
        if self._errands.takes(beyond, symbol) or not self._trade(highest, symbol):
            return
        if self._errands.takes(beyond, symbol):
            floor = max(highest // _FURTHEST, self._limits.min_price)
            lowest = self._edge(symbol, Side.SELL, floor) or 0
            below = _percent(highest - lowest, highest) if 0 < lowest < highest else 100 * _FURTHEST
            above = _percent(highest - last, last)
            # The same collar seems narrower below, by less than a tick.
            is_alike = below >= above - _percent(self._limits.tick, highest) - 0.01
            self.percent = above if is_alike else below

    def _edge(self, symbol: str, side: Side, far: int) -> int | None:
        """The last price that is taken on the way to a far one. None if that is taken too."""

        def is_refused(limit: int) -> bool:
            return not self._errands.takes(changed(self._sample, side=side, price=limit), symbol)

        edge, tick = self._last[symbol], self._limits.tick * (1 if side is Side.BUY else -1)
        far = edge + (far - edge) // tick * tick
        if not is_refused(far):
            return None
        for ticks in _TICKS_A_STEP:
            prices = range(edge + ticks * tick, far, ticks * tick)
            taken = bisect_left(prices, True, key=is_refused)
            edge, far = edge + taken * ticks * tick, prices[taken] if taken < len(prices) else far
        return edge

    def rule_out(self, refused: Order, symbol: str) -> None:
        """Raises `CannotJudge` if a plain order that was refused is taken at the last price."""
        last, words = self._last.get(symbol, 0), self._traffic.last_refusal
        if refused.instructions or refused.price is None or last <= 0:
            return
        if (percent := _percent(refused.price - last, last)) <= _NARROWEST:
            return
        self._errands.orders.append(
            near := self._requests.chain(changed(refused, price=last), symbol)
        )
        if self._errands.is_taken(self._requests.new(near)):
            narrower = round(percent * 0.9, 2)
            raise CannotJudge(
                f"no verdict: the engine refused an order at {dollars(refused.price)}{words}, and "
                f"took it at the last trade's price of {dollars(last)}, as a collar does. If it "
                f"has one, set collar = {narrower:g} or less under [fix]; if its limits are fixed, "
                "set min_price and max_price under [choices]",
                **({"collar": narrower} if self.percent else {}),
            )
