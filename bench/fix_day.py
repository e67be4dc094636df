"""`audit` of a venue's FIX log: ten members' orders and cancels in 20 symbols, and the reports."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from bench import flows
from bench.measure import Row
from bench.programs import MATCHPROOF, timed
from matchproof import Cancel, Cancelled, Engine, Order, Side, Tif, Trade, dollars
from matchproof_conformance.fix.codec import encode
from matchproof_conformance.fix.message import Fields

_MEMBERS, _SYMBOLS = 10, 20
_TARGET = 40_000


def audit(_rounds: int, scale: float) -> Iterator[Row]:
    rates = []
    for size in (max(1_000, int(each * scale)) for each in (4_000, 40_000, 400_000)):
        with tempfile.TemporaryDirectory() as folder:
            with Path(folder, "log").open("wb") as file:
                file.writelines(lines(size))
            rates.append(size / timed([*MATCHPROOF, "audit", "log"], Path(folder))[1])
    yield Row(
        f"`audit` of a FIX log of {size:,} requests",
        f"{rates[2]:,.0f} requests/s",
        f"{rates[1]:,.0f} for a tenth, {rates[0]:,.0f} for a hundredth",
        f"{_TARGET:,}",
        rates[2] >= _TARGET,
    )


def lines(requests: int) -> Iterator[bytes]:
    venue = _Venue()
    days = [flows.generated(requests // _SYMBOLS, seed) for seed in range(_SYMBOLS)]
    for messages in zip(*days, strict=True):
        for symbol, message in enumerate(messages):
            yield from venue.take(f"S{symbol}", message)


@dataclass
class _Open:
    member: str
    terms: Fields
    leaves: int
    filled: int = 0
    paid: int = 0


class _Venue:
    def __init__(self) -> None:
        self._engine, self._orders = Engine("price-time"), dict[str, _Open]()
        self._numbers: Counter[tuple[str, str]] = Counter()
        self._rows, self._exec_ids = count(), count(1)

    def take(self, symbol: str, message: flows.Message) -> Iterator[bytes]:
        id = f"{symbol}-{message.id}"
        if message.kind != flows.CANCEL:
            yield from self._enter(id, symbol, message)
            return
        order, ids = self._orders.pop(id), {11: f"{id}c", 41: id}
        yield self._line(order.member, "VENUE", "F", order.terms | ids)
        if isinstance(self._engine.apply(Cancel(id, symbol=symbol))[0], Cancelled):
            yield self._report(order, "4", ids)
        else:
            yield self._line("VENUE", order.member, "9", ids | {37: id, 39: "2", 102: "0"})

    def _enter(self, id: str, symbol: str, message: flows.Message) -> Iterator[bytes]:
        side, qty, price, is_ioc = (
            message.side,
            message.qty,
            message.price,
            message.kind == flows.IOC,
        )
        terms = {11: id, 55: symbol, 54: "1" if side is Side.BUY else "2", 38: str(qty)}
        order = self._orders[id] = _Open(f"FIRM{int(message.id) % _MEMBERS}", terms, qty)
        limit = {21: "1", 40: "2", 44: dollars(price), 59: "3" if is_ioc else "0"}
        yield self._line(order.member, "VENUE", "D", terms | limit)
        yield self._report(order, "0", {})
        command = Order(id, side, qty, price, tif=Tif.IOC if is_ioc else Tif.DAY, symbol=symbol)
        for event in self._engine.apply(command):
            if isinstance(event, Cancelled):
                yield self._report(order, "4", {})
            elif isinstance(event, Trade):
                yield from (
                    self._fill(self._orders[each], event) for each in (event.buy, event.sell)
                )

    def _fill(self, order: _Open, trade: Trade) -> bytes:
        order.leaves -= trade.qty
        order.filled += trade.qty
        order.paid += trade.qty * trade.price
        last = {32: str(trade.qty), 31: dollars(trade.price)}
        return self._report(order, "1" if order.leaves else "2", last)

    def _report(self, order: _Open, status: str, more: Fields) -> bytes:
        head = {
            37: order.terms[11],
            17: str(next(self._exec_ids)),
            20: "0",
            150: status,
            39: status,
        }
        sums = {
            151: "0" if status == "4" else str(order.leaves),
            14: str(order.filled),
            6: dollars(order.paid // (order.filled or 1)),
        }
        return self._line("VENUE", order.member, "8", head | order.terms | sums | more)

    def _line(self, sender: str, target: str, type: str, body: Fields) -> bytes:
        self._numbers[sender, target] += 1
        minutes, ms = divmod(next(self._rows), 60_000)
        time = f"20260105-{14 + minutes // 60}:{minutes % 60:02}:{ms / 1000:06.3f}"
        number = str(self._numbers[sender, target])
        head = {8: "FIX.4.2", 35: type, 49: sender, 56: target, 34: number, 52: time}
        return encode(head | body | {60: time}) + b"\n"
