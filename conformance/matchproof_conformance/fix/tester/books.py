"""Empty books for each case, which FIX has no message to ask for.

Known orders are cancelled. Then a case gets symbols that were never used, if the engine takes any
symbol. If it does not, both sides of each book are swept, which clears an earlier run's orders too.
"""

import secrets
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from string import ascii_uppercase

from matchproof_conformance.engines.connection import CannotCarry
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.settings import FixSettings
from matchproof_conformance.fix.tester.answer import Answer
from matchproof_conformance.fix.tester.barrier import Waiter
from matchproof_conformance.fix.tester.requests import Requests
from matchproof_conformance.fix.tester.traffic import Traffic
from matchproof_messages import InputError, Order, Side, Tif, changed, price
from matchproof_messages.parameters import Parameters

_TEST_SYMBOLS = ("ZVZZT", "ZTEST", "NTEST", "TEST")
_MOST_SWEEPS = 1000
_DOLLAR = price("1")


def _unused_symbols() -> Iterator[str]:
    """Six letters that begin with Z, from a random place, so that no two runs meet."""
    for number in count(secrets.randbelow(26**5)):
        yield "Z" + "".join(ascii_uppercase[number // 26**place % 26] for place in range(4, -1, -1))


def ordinary_order(limits: Parameters) -> Order:
    near = min(max(price("10"), limits.min_price + limits.tick), limits.max_price)
    return Order("probe", Side.BUY, min(limits.round_lot, limits.max_qty), _on_tick(near, limits))


def _on_tick(amount: int, limits: Parameters) -> int:
    return amount - amount % (limits.tick if amount >= _DOLLAR else price("0.0001"))


class Books:
    def __init__(
        self, settings: FixSettings, requests: Requests, waiter: Waiter, timeout: float
    ) -> None:
        self._requests, self._waiter, self._timeout = requests, waiter, timeout
        self._listed, self._unused = settings.symbols, _unused_symbols()
        self._spare = settings.spare_symbol or next(self._unused)
        self.says_who_removed: bool | None = None  # None until the engine has been tried
        self._sweeps: dict[Side, Order] = {}
        self._symbols: dict[str, str] = {}  # from the case's names to the engine's
        self._orders: list[Chain] = []
        self._cancels_work = True

    def open(self, traffic: Traffic, limits: Parameters) -> None:
        """After each logon. The first also tries the engine, and so sets the barrier."""
        self._traffic, self._limits, self._sample = traffic, limits, ordinary_order(limits)
        traffic.spare_symbol = self._spare
        self._waiter.attach(traffic, self._sample)
        for order in self._orders:
            traffic.ledger.file("", order.client_id, order)
            order.waiting.clear()
        if self.says_who_removed is None:
            self._try_a_trade(self._first_symbol())
        self._clear(self._listed)

    def next_case(self) -> None:
        self._clear(tuple(self._symbols.values()) if self._listed else ())

    def symbol_for(self, name: str) -> str:
        if name not in self._symbols:
            free = [each for each in self._listed if each not in self._symbols.values()]
            if self._listed and not free:
                raise CannotCarry(f"it needs more symbols than the {len(self._listed)} in [fix]")
            self._symbols[name] = free[0] if free else next(self._unused)
        return self._symbols[name]

    def note(self, order: Chain) -> None:
        """It is to be cancelled after the case."""
        self._orders.append(order)

    def _send(self, order: Order, symbol: str, is_whole: Callable[[Answer], bool]) -> Answer:
        outgoing = self._requests.new(self._requests.chain(order, symbol))
        answer = Answer(outgoing.request, 0)
        self.note(outgoing.request.order)
        self._traffic.listener = answer.take
        self._traffic.send(outgoing)
        request = outgoing.request
        self._waiter.wait(lambda: request.is_answered, lambda: is_whole(answer), self._timeout)
        if not request.is_answered:
            raise InputError(f"the engine did not answer an order within {self._timeout:g} s")
        return answer

    def _enter(self, order: Order, symbol: str) -> Chain:
        def is_whole(answer: Answer) -> bool:
            return order.tif is Tif.DAY or not answer.request.order.is_live

        return self._send(order, symbol, is_whole).request.order

    def _first_symbol(self) -> str:
        """It leaves an ordinary bid there."""
        refusal = None
        for symbol in self._listed[:1] or (next(self._unused), *_TEST_SYMBOLS):
            if self._enter(self._sample, symbol).ended != "rejected":
                self._listed = self._listed or ((symbol,) if refusal is not None else ())
                return symbol
            refusal = self._traffic.last_refusal if refusal is None else refusal
        raise InputError(
            f"the engine refused a plain limit order{refusal}. Under [fix], name the symbols "
            "that it trades, its dialect, or the tags that it requires"
        )

    def _try_a_trade(self, symbol: str) -> None:
        """A trade has the most reports, so it best shows a barrier to be too quick."""
        if self._listed:
            self._clear([symbol])
            self._enter(self._sample, symbol)
        sell = changed(self._sample, side=Side.SELL)
        matches = self._send(sell, symbol, lambda answer: bool(answer.matches)).matches
        self.says_who_removed = any(match.remover for match in matches)

    def _clear(self, swept: Sequence[str]) -> None:
        self._symbols = {}
        self._cancel_all()
        for symbol in swept:
            for side in Side:
                self._sweep(symbol, side)

    def _cancel_all(self) -> bool:
        live, self._orders = [order for order in self._orders if order.is_live], []
        cancels = [self._requests.cancel(order) for order in live]
        self._traffic.listener = lambda reading, report: None
        for cancel in cancels:
            self._traffic.send(cancel)

        def are_answered() -> bool:
            return all(cancel.request.is_answered for cancel in cancels)

        if cancels:
            self._waiter.wait(
                lambda: True, lambda: are_answered() or not self._cancels_work, self._timeout
            )
            self._cancels_work = any(cancel.request.is_answered for cancel in cancels)
        for cancel in cancels:
            self._traffic.ledger.forget(cancel.request)
        return not any(order.is_live for order in live)

    def _sweep(self, symbol: str, side: Side) -> None:
        if side not in self._sweeps:
            self._sweeps[side] = self._widest_order(symbol, side)
        for _ in range(_MOST_SWEEPS):
            order = self._entered_and_gone(self._sweeps[side], symbol)
            if order.ended == "rejected":
                raise InputError(
                    f"the engine refused a sweep of {symbol}{self._traffic.last_refusal}"
                )
            if order.filled <= 0:
                return
        raise InputError(f"the book of {symbol} is not empty after {_MOST_SWEEPS:,} sweeps")

    def _entered_and_gone(self, order: Order, symbol: str) -> Chain:
        entered = self._enter(order, symbol)
        if not self._cancel_all() and order.tif is Tif.DAY:
            raise InputError(f"cannot empty {symbol}: the engine takes neither IOC nor cancel")
        return entered

    def _widest_order(self, symbol: str, side: Side) -> Order:
        """The largest and most aggressive that the engine takes, as an IOC if it can be."""
        limits, order = self._limits, changed(self._sample, side=side)
        ioc = self._enter(changed(order, tif=Tif.IOC), symbol)
        if ioc.ended != "rejected" and not ioc.is_live:
            order = changed(order, tif=Tif.IOC)
        self._cancel_all()
        assert order.price is not None
        if side is Side.BUY:
            prices = [_on_tick(each, limits) for each in _falling(limits.max_price, order.price)]
        else:
            prices = [_on_tick(each, limits) for each in _rising(limits.min_price, order.price)]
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
