"""A small price-time book, and faults in it that only large values show.

`python tests/conformance/large_faults.py` gives the commands that each takes to find.
"""

import argparse
import struct
import sys
from bisect import insort
from collections import deque
from itertools import count
from typing import NamedTuple

from matchproof import Engine, Side, Trade
from matchproof_conformance.conform.campaign import shards
from matchproof_conformance.conform.shard import run_shard
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.jsonl import decode_command, encode_reply
from matchproof_conformance.generate.scope import scope_for
from matchproof_conformance.settings.search import Settings

DOLLAR = 10**6


def unsigned(bits):
    return lambda number: number % 2**bits


def signed(bits):
    return lambda number: (number + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def float32(number):
    return struct.unpack("f", struct.pack("f", number))[0]


def in_units(per_dollar, held):
    """An amount of money as an engine holds it in whole units, with any finer part left right."""
    if per_dollar > DOLLAR:
        return lambda amount: held(amount * (per_dollar // DOLLAR)) // (per_dollar // DOLLAR)
    unit = DOLLAR // per_dollar
    return lambda amount: int(held(amount // unit)) * unit + amount % unit


def same(value):
    return value


class Flaw(NamedTuple):
    """How the book holds each thing. The defaults are right."""

    name: str = "none"
    rulebook: str = "price-time"
    features: str = ""
    price: object = same
    size: object = same
    value: object = same  # of a trade, from which the price is worked back
    level_total: object = same
    sequence: object = same  # by which a queue is ordered
    id: object = same
    time: object = None  # if given, a queue is ordered by time as it is held
    most_in_queue: int = 2**62
    most_levels: int = 2**62
    most_fills: int = 2**62
    slots: int = 2**62  # orders, after which it writes over the oldest
    lifetime_ns: int = 2**63


class SmallBook:
    """Limit orders and cancels. It reports only trades."""

    def __init__(self, flaw):
        self.flaw = flaw

    def apply(self, command):
        if command.TYPE == "start":
            self.levels = {Side.BUY: {}, Side.SELL: {}}
            self.prices = {Side.BUY: [], Side.SELL: []}  # the best last
            self.by_id, self.slots, self.numbers, self.now = {}, {}, count(), 0
        self.now = command.time or self.now
        if command.TYPE == "cancel" and self.flaw.id(command.id) in self.by_id:
            self.by_id[self.flaw.id(command.id)][2] = 0
        return self.enter(command) if command.TYPE == "order" else []

    def enter(self, order):
        flaw, sign = self.flaw, 1 if order.side is Side.BUY else -1
        other = Side.SELL if sign > 0 else Side.BUY
        limit, left, trades = flaw.price(order.price), flaw.size(order.qty), []
        prices, levels = self.prices[other], self.levels[other]
        while left > 0 and prices and -prices[-1] <= sign * limit and len(trades) < flaw.most_fills:
            queue = levels[prices[-1]]
            if flaw.level_total is not same and flaw.level_total(queue.total) < min(
                left, queue.total
            ):
                break
            _, id, shares, entered = resting = queue[0]
            traded = min(left, shares) if self.now - entered < flaw.lifetime_ns else 0
            if traded > 0:
                price = flaw.value(traded * -sign * prices[-1]) // traded
                buy, sell = (order.id, id)[::sign]
                trades.append(Trade(buy, sell, traded, price, order.id))
                resting[2], left, queue.total = shares - traded, left - traded, queue.total - traded
            if traded <= 0 or not resting[2]:
                queue.popleft()
            if not queue:
                del levels[prices.pop()]
        if left > 0:
            self.rest(order, sign * limit, left)
        return trades

    def rest(self, order, key, shares):
        flaw, levels, number = self.flaw, self.levels[order.side], next(self.numbers)
        if key not in levels:
            if len(levels) >= flaw.most_levels:
                return
            levels[key] = Queue()
            insort(self.prices[order.side], key)
        place = (flaw.time(self.now) if flaw.time else 0, flaw.sequence(number))
        resting, queue = [place, order.id, shares, self.now], levels[key]
        if len(queue) < flaw.most_in_queue:
            insort(queue, resting) if queue and queue[-1] > resting else queue.append(resting)
            queue.total += shares
        self.slots.get(number % flaw.slots, [0] * 3)[2] = 0
        self.by_id[flaw.id(order.id)] = self.slots[number % flaw.slots] = resting


class Queue(deque):
    total = 0


def as_number(held):
    return lambda id: held(int(id)) if id.isdigit() else id


IDS, TIMES = "cancel,odd_ids", "time"
FLAWS = [
    Flaw("cents in 15 bits", price=in_units(100, signed(16))),
    Flaw("cents in 16 bits", price=in_units(100, unsigned(16))),
    Flaw("cents in 31 bits", "edga", price=in_units(100, signed(32))),
    Flaw("hundredths of a cent in 31 bits", price=in_units(10**4, signed(32))),
    Flaw("hundredths of a cent in 32 bits", "nyse", price=in_units(10**4, unsigned(32))),
    Flaw("millionths in 32 bits", price=unsigned(32)),
    Flaw("cents in a 32-bit float", price=in_units(100, float32)),
    Flaw("dollars in a 32-bit float", price=lambda p: round(float32(p / DOLLAR) * 10**4) * 100),
    Flaw("dollars in a float, cut short", price=lambda p: int(p / DOLLAR * 10**4) * 100),
    Flaw("shares in 15 bits", size=signed(16)),
    Flaw("shares in 16 bits", "edga", size=unsigned(16)),
    Flaw("shares in a 32-bit float", size=lambda shares: int(float32(shares))),
    Flaw("a trade's cents in 31 bits", value=in_units(100, signed(32))),
    Flaw("a trade's dollars in 32 bits", value=in_units(1, unsigned(32))),
    Flaw("a trade's millionths in a float", value=lambda value: int(float(value))),
    Flaw("a trade's millionths in 63 bits", value=signed(64)),
    Flaw("a level's shares in 32 bits", level_total=unsigned(32)),
    Flaw("a level's shares in 31 bits", "edga", level_total=signed(32)),
    Flaw("255 orders at a price", most_in_queue=255),
    Flaw("4,096 orders at a price", most_in_queue=4096),
    Flaw("10,000 orders at a price", "edga", most_in_queue=10_000),
    Flaw("1,024 prices", most_levels=1024),
    Flaw("4,096 prices", "edga", most_levels=4096),
    Flaw("1,000 fills in a sweep", most_fills=1000),
    Flaw("4,096 fills in a sweep", "edga", most_fills=4096),
    Flaw("a pool of 8,192 orders", slots=8192),
    Flaw("a sequence number in 15 bits", sequence=signed(16)),
    Flaw("a sequence number in 16 bits", sequence=unsigned(16)),
    Flaw("ids of four digits", features="cancel", id=lambda id: id[:4]),
    Flaw("orders that lapse after an hour", features=TIMES, lifetime_ns=3600 * 10**9),
    Flaw("nanoseconds in 32 bits", features=TIMES, time=unsigned(32)),
    Flaw("milliseconds in 31 bits", features=TIMES, time=lambda ns: signed(32)(ns // 10**6)),
    Flaw("seconds since 1970 in 31 bits", features=TIMES, time=lambda ns: signed(32)(ns // 10**9)),
    Flaw("ids of 20 characters", features=IDS, id=lambda id: id[:20]),
    Flaw("ids of 64 characters", features=IDS, id=lambda id: id[:64]),
    Flaw("ids as numbers", features=IDS, id=as_number(same)),
    Flaw(
        "ids in 32 bits",
        features=IDS,
        id=lambda id: id if id[0] == "0" else as_number(unsigned(32))(id),
    ),
    Flaw("ids as floats", features=IDS, id=lambda id: id if id[0] == "0" else as_number(float)(id)),
    Flaw("ids in one case", features=IDS, id=str.lower),
]


def flaws_found(flaws, most, seed=0):
    """The command at which each shows, of those that `conform` sends. All share their features."""
    books, found = {flaw: SmallBook(flaw) for flaw in flaws}, {}

    class Trial(Engine):
        sent = 0

        def apply(self, command):
            events = super().apply(command)
            trades = [event for event in events if isinstance(event, Trade)]
            Trial.sent += command.TYPE != "start"
            for flaw, book in list(books.items()):
                if book.apply(command) != trades:
                    found[flaw] = Trial.sent
                    del books[flaw]
            return events

    scope = scope_for(flaws[0].features, outside=True)
    settings = Settings(Trial, (flaws[0].rulebook,), scope, seed, compare=Compare.TRADES)
    for shard in shards(None, deep=True):
        assert not run_shard(settings, shard).findings
        if Trial.sent >= most or not books:
            return found


def serve(flaw):
    """Over the line protocol, for `matchproof conform --engine`."""
    book = SmallBook(flaw)
    for line in sys.stdin:
        print(encode_reply(book.apply(decode_command(line))), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--serve", metavar="FAULT", help="be an engine with the fault so named")
    options, groups = parser.parse_args(), {}
    if options.serve:
        return serve(next((flaw for flaw in FLAWS if flaw.name == options.serve), Flaw()))
    for flaw in FLAWS:
        groups.setdefault((flaw.rulebook, flaw.features), []).append(flaw)
    for flaws in groups.values():
        found = flaws_found(flaws, 300_000, options.seed)
        for flaw in flaws:
            print(f"{found.get(flaw, 'not found'):>10}  {flaw.name}", flush=True)


if __name__ == "__main__":
    main()
