"""Empty books for each case, which FIX has no message to ask for.

Known orders are cancelled. Then a case gets symbols that were never used, if the engine takes any
symbol. If it does not, both sides of each book are swept, which clears an earlier run's orders too.
"""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from string import ascii_uppercase

from matchproof_conformance.engines.connection import CannotCarry, CannotJudge
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.settings import FixSettings
from matchproof_conformance.fix.tester.barrier import Waiter
from matchproof_conformance.fix.tester.collar import Collar, on_tick, ordinary_order
from matchproof_conformance.fix.tester.errands import Errands
from matchproof_conformance.fix.tester.requests import FIRST
from matchproof_conformance.fix.tester.traffic import Traffic
from matchproof_messages import InputError, Order, Side, Tif, changed, price
from matchproof_messages.parameters import Parameters

_TEST_SYMBOLS = ("ZVZZT", "ZTEST", "NTEST", "TEST")
_MOST_SWEEPS = 1000


def _unused_symbols() -> Iterator[str]:
    """Six letters that begin with Z, from a random place, so that no two runs meet."""
    for number in count(secrets.randbelow(26**5)):
        yield "Z" + "".join(ascii_uppercase[number // 26**place % 26] for place in range(4, -1, -1))


class Books:
    def __init__(
        self,
        settings: FixSettings,
        errands: Errands,
        collar: Collar,
        waiter: Waiter,
        timeout: float,
    ) -> None:
        self._errands, self._collar, self._waiter, self._timeout = errands, collar, waiter, timeout
        self.listed, self._unused = settings.symbols, _unused_symbols()
        self._names_spare = settings.spare_symbol is not None
        self._spare = settings.spare_symbol or next(self._unused)
        self.says_who_removed: bool | None = None  # None until the engine has been tried
        self._sweeps: dict[Side, Order] = {}
        self._symbols: dict[str, str] = {}  # from the case's names to the engine's
        self._last_prices: dict[str, int] = {}

    def open(self, traffic: Traffic, limits: Parameters) -> None:
        """After each logon. The first also tries the engine, and so sets the barrier."""
        self._traffic, self._limits, self._sample = traffic, limits, ordinary_order(limits)
        traffic.spare_symbol = self._spare
        self._waiter.attach(traffic, self._sample)
        self._errands.attach(traffic)
        self._collar.attach(traffic, limits, self._last_prices)
        if self.says_who_removed is None:
            self._try_the_engine()
        self._clear(self.listed)

    def next_case(self) -> None:
        self._clear(tuple(self._symbols.values()) if self.listed else ())

    def close(self) -> None:
        """A collar is left where the next run will look for it."""
        self.next_case()
        assert self._sample.price is not None
        for symbol in self.listed if self._collar.percent else ():
            with suppress(CannotCarry):
                self._collar.move_to(self._sample.price, symbol)

    def symbol_for(self, name: str) -> str:
        if name not in self._symbols:
            free = [each for each in self.listed if each not in self._symbols.values()]
            if self.listed and not free:
                raise CannotCarry("it needs more symbols than matchproof has: see symbols in [fix]")
            self._symbols[name] = free[0] if free else next(self._unused)
        return self._symbols[name]

    def make_room_for(self, limit: int, symbol: str) -> None:
        """Raises `CannotCarry` if the collar would refuse the price, and cannot be moved."""
        errands, collar = self._errands, self._collar
        if not collar.applies_to(limit) or collar.within(limit, symbol) == limit:
            return
        if not self.listed or any(each.symbol == symbol for each in errands.orders):
            raise CannotCarry("it has a price outside the collar")
        cases, errands.orders = errands.orders, []
        try:
            with self._traffic.aside():
                collar.move_to(limit, symbol)
                self._sweep_both_sides(symbol)
        finally:
            errands.orders += cases

    def _enter(self, order: Order, symbol: str) -> Chain:
        return self._errands.enter(order, symbol).request.order

    def _try_the_engine(self) -> None:
        """A trade has the most reports, so it best shows a barrier to be too quick."""
        bid, errands = self._first_bid(), self._errands
        symbol = bid.symbol
        assert self._sample.price is not None
        self._last_prices |= dict.fromkeys(self.listed, self._sample.price)
        if self.listed:
            self._clear([symbol])
            bid = self._enter(self._sample, symbol)
        answer = errands.enter(changed(self._sample, side=Side.SELL), symbol, must_trade=True)
        offer = answer.request.order
        is_prevented = (bid.ended or offer.ended) and not (bid.filled or offer.filled)
        if is_prevented and len(self._traffic.links) == 1:
            raise CannotJudge(
                "no verdict: the engine ended one of two orders that should have traded, as "
                "self-trade prevention by session does. Name another firm's SenderCompID in "
                "second_sender under [fix]"
            )
        errands.has_spare = not self.listed or (
            self._names_spare and self._waiter.takes_plain_order(FIRST, self._timeout)
        )
        if answer.matches and self._collar.percent is None:
            self._collar.measure(symbol)
            if self._collar.percent is not None:
                self._sweeps.clear()
        self.says_who_removed = any(match.remover for match in answer.matches)

    def _first_bid(self) -> Chain:
        refusal = None
        for symbol in self.listed[:1] or (next(self._unused), *_TEST_SYMBOLS):
            if (bid := self._enter(self._sample, symbol)).ended != "rejected":
                self.listed = self.listed or ((symbol,) if refusal is not None else ())
                return bid
            refusal = self._traffic.last_refusal if refusal is None else refusal
        raise InputError(
            f"the engine refused a plain limit order{refusal}. Under [fix], name the symbols "
            "that it trades, its dialect, or the tags that it requires. If the price is at fault, "
            "set min_price and max_price under [choices]"
        )

    def _clear(self, swept: Sequence[str]) -> None:
        self._symbols = {}
        self._errands.cancel_all()
        for symbol in swept:
            self._sweep_both_sides(symbol)
        if not self.listed:
            self._last_prices.clear()

    def _sweep_both_sides(self, symbol: str) -> None:
        for side in Side:
            if side not in self._sweeps:
                self._sweeps[side] = self._widest_order(symbol, side)
            self._sweep(symbol, self._sweeps[side])

    def _sweep(self, symbol: str, widest: Order) -> None:
        for _ in range(_MOST_SWEEPS):
            order = self._entered_and_gone(widest, symbol)
            if order.ended == "rejected":
                raise CannotJudge(
                    f"no verdict: the engine refused a sweep of {symbol}"
                    f"{self._traffic.last_refusal}. It may need a lower collar or rate under [fix]"
                )
            if order.filled <= 0:
                return
        raise InputError(f"the book of {symbol} is not empty after {_MOST_SWEEPS:,} sweeps")

    def _entered_and_gone(self, order: Order, symbol: str) -> Chain:
        """As far towards its price as the collar allows."""
        assert order.price is not None
        entered = self._enter(
            changed(order, price=self._collar.within(order.price, symbol)), symbol
        )
        if not self._errands.cancel_all() and order.tif is Tif.DAY:
            raise InputError(f"cannot empty {symbol}: the engine takes neither IOC nor cancel")
        return entered

    def _widest_order(self, symbol: str, side: Side) -> Order:
        """The largest and most aggressive that the engine takes, as an IOC if it can be."""
        limits, order = self._limits, changed(self._sample, side=side)
        assert order.price is not None
        near = self._collar.within(order.price, symbol)
        ioc = self._enter(changed(order, tif=Tif.IOC, price=near), symbol)
        if ioc.ended != "rejected" and not ioc.is_live:
            order = changed(order, tif=Tif.IOC)
        self._errands.cancel_all()
        assert order.price is not None
        if side is Side.BUY:
            prices = [on_tick(each, limits) for each in _falling(limits.max_price, order.price)]
        else:
            prices = [on_tick(each, limits) for each in _rising(limits.min_price, order.price)]
        for name, values in (("price", prices), ("qty", _falling(limits.max_qty, order.qty))):
            wider = (changed(order, **{name: value}) for value in values)
            taken = (
                each for each in wider if self._entered_and_gone(each, symbol).ended != "rejected"
            )
            order = next(taken, order)
        return order


def _falling(top: int, bottom: int) -> list[int]:
    """The top, and then the last number under each power of ten, where limits tend to lie."""
    nines = (10**power - 1 for power in range(len(str(top)) - 1, 0, -1))
    return [each for each in (top, *nines) if each > bottom]


def _rising(bottom: int, top: int) -> list[int]:
    tens = (10**power for power in range(len(str(bottom)), len(str(top))))
    return [each for each in (max(bottom, price("0.0001")), *tens) if each < top]
