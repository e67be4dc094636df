"""Prints the lines of engine code that the same commands run on a small and on a large book."""

import json
import sys

import matchproof_impl
from matchproof import (
    Auction,
    Cancel,
    Clock,
    Engine,
    MassCancel,
    Order,
    Peg,
    Quote,
    Rejected,
    Replace,
    Security,
    Side,
    Slide,
    Tif,
    Trade,
    price,
)

SIZES = (30, 600)
BUY, SELL = Side.BUY, Side.SELL
TEN, CENT = price("10.00"), price("0.01")
WIDE = Quote(TEN - 5 * CENT, TEN + 5 * CENT)
QUOTES = [Quote(TEN - 3 * CENT, TEN + 7 * CENT), Quote(TEN, TEN), Quote(None, TEN), WIDE]
BANDS = [Security(lower_band=TEN - n * CENT, upper_band=TEN + n * CENT) for n in (9, 30, 8)]
HALT = [Security(halted=True), WIDE, Security(halted=False)]
PRICE_TEST = Security(short_sale_test=True)
LOCKING = Order("locking", SELL, 100, TEN, post_only=True)


def bids(ticks, qty=100, **instructions):
    return lambda n: Order(str(n), BUY, qty, TEN + ticks(n) * CENT, **instructions)


def short_sales(ticks, **instructions):
    return lambda n: Order(str(n), SELL, 100, TEN + ticks(n) * CENT, short=True, **instructions)


def facing_pegs(**instructions):
    def peg(n):
        side, sign = (BUY, 1) if n % 2 else (SELL, -1)
        return Order(str(n), side, 100, TEN + sign * (20 + n) * CENT, **instructions)

    return peg


def sell(limit, qty=100, **instructions):
    return [Order("sell", SELL, qty, limit, **instructions), Cancel("sell")]


def stop(n):
    side, sign = (BUY, 1) if n % 2 else (SELL, -1)
    return Order(str(n), side, 100, stop=TEN + sign * (20 + n) * CENT)


def with_minimum(ticks):
    return lambda n: Order(str(n), BUY, 5000, TEN + ticks(n) * CENT, hidden=True, min_qty=999 + n)


A_TRADE = [Order("buy", BUY, 100, TEN), *sell(TEN)]
TOO_LARGE = [Order("fok", SELL, 999_999, limit, tif=Tif.FOK) for limit in (None, TEN - 25 * CENT)]
LAST_IN_LINE = [Order("small", BUY, 100, TEN, hidden=True, min_qty=100), *sell(TEN)]

# The rulebook, the nth resting order, what follows them, and the commands that are counted.
BOOKS = {
    "plain": ("edga", bids(lambda n: -n), [], sell(TEN - CENT) + sell(None, tif=Tif.IOC)),
    "far apart": (
        "edga",
        lambda n: Order(str(n), SELL, 100, TEN + (n + 1) * 50 * CENT),
        [],
        sell(TEN + 10**6 * CENT),
    ),
    "hidden": ("edga", bids(lambda n: -n, hidden=True), [], QUOTES),
    "floating pegs": ("edga", bids(lambda n: 20 + n, peg=Peg.MIDPOINT), [], QUOTES),
    "floating MPLs": ("nyse", bids(lambda n: 20 + n, peg=Peg.MIDPOINT), [], QUOTES),
    "parked MPLs": ("nyse", bids(lambda n: -20 - n, peg=Peg.MIDPOINT), [], QUOTES),
    "facing MDOs": ("edga", facing_pegs(peg=Peg.MDO), [], QUOTES),
    "facing MPL-ALOs": ("nyse", facing_pegs(peg=Peg.MIDPOINT, post_only=True), [], QUOTES),
    "slid": ("nyse", bids(lambda n: 6 + n), [], sell(TEN + 20 * CENT)),
    "locked": (
        "edga",
        bids(lambda n: 0, hidden=True),
        [LOCKING],
        QUOTES + sell(TEN, post_only=True) + sell(TEN),
    ),
    "minimums": (
        "edga",
        lambda n: Order(str(n), BUY, 2000, TEN, hidden=True, min_qty=200 + n),
        [Order("small", SELL, 100, TEN, hidden=True)],
        QUOTES + sell(TEN),
    ),
    "discretion": (
        "edga",
        bids(lambda n: -(n % 5), discretion=3 * CENT),
        [],
        QUOTES[:1] + sell(TEN + 2 * CENT, tif=Tif.IOC),
    ),
    "plain, as the market moves": ("edga", bids(lambda n: -n), [], QUOTES + BANDS + HALT),
    "reserve": ("edga", bids(lambda n: -n, 500, show=100), [], QUOTES + BANDS + sell(TEN)),
    "a reserve order cut in the middle of a queue": (
        "edga",
        lambda n: Order(str(n), BUY, 500, TEN, show=100),
        [],
        [Replace(id, 400) for id in ("29", "28", "27")],
    ),
    "held at a band": (
        "nyse",
        bids(lambda n: 20 + n),
        [Security(upper_band=TEN - 20 * CENT)],
        QUOTES + [Security(lower_band=TEN - n * CENT) for n in (30, 40)],
    ),
    "MPLs under bands": ("nyse", bids(lambda n: 20 + n, peg=Peg.MIDPOINT), [], BANDS + HALT),
    "primary pegs": (
        "edga",
        bids(lambda n: 20 + n, peg=Peg.PRIMARY),
        [],
        QUOTES + BANDS + sell(None, tif=Tif.IOC),
    ),
    "market pegs": ("edga", bids(lambda n: 20 + n, peg=Peg.MARKET), [], QUOTES + BANDS),
    "hidden short sales": (
        "edga",
        short_sales(lambda n: 10 + n, hidden=True, slide=Slide.MULTIPLE),
        [PRICE_TEST],
        QUOTES + BANDS,
    ),
    "short sales under the bid": (
        "edga",
        short_sales(lambda n: n),
        [PRICE_TEST, Quote(TEN + 900 * CENT, None)],
        [Quote(TEN + n * CENT, None) for n in (901, 950)] + BANDS,
    ),
    "a short sale that may not trade": (
        "edga",
        bids(lambda n: -n),
        [PRICE_TEST, Quote(None, None)],
        sell(None, short=True),
    ),
    "discretion past the away offer": (
        "edga",
        bids(lambda n: -n, discretion=1000 * CENT),
        [Order("far", SELL, 100, TEN + 20 * CENT)],
        QUOTES[:1] + sell(TEN + 15 * CENT),
    ),
    "a trade that triggers nothing": ("bzx", stop, [], A_TRADE),
    "a trade that triggers one stop": (
        "price-time",
        stop,
        [],
        [Order("near", BUY, 100, stop=TEN), *A_TRADE, Cancel("1")],
    ),
    "orders for an auction": ("bzx", bids(lambda n: -n, tif=Tif.AUCTION), [], A_TRADE),
    "a call phase": (
        "price-time",
        bids(lambda n: -n),
        [Security(call_phase=True)],
        sell(CENT) + sell(None),
    ),
    "a command that expires nothing, and one that expires one order": (
        "price-time",
        lambda n: Order(str(n), BUY, 100, TEN - n * CENT, tif=Tif.GTD, expire=10 + n),
        [],
        [Clock(9), *A_TRADE, Clock(11)],
    ),
    "a mass cancel of other orders": (
        "price-time",
        bids(lambda n: -n, user="U"),
        [Order("own", SELL, 100, 2 * TEN, user="U")],
        [MassCancel(user="V"), MassCancel(user="U", side=SELL, all_symbols=True)],
    ),
    "a mass cancel of one side, in many symbols": (
        "price-time",
        lambda n: Order("1", BUY, 100, TEN, user="U", symbol=str(n)),
        [],
        [MassCancel(user="U", side=SELL, all_symbols=True)],
    ),
    "an auction that leaves long queues alone": (
        "price-time",
        bids(lambda n: -(n % 3)),
        [Order("buy", BUY, 100, TEN + CENT), Order("sell", SELL, 100, TEN + CENT, tif=Tif.AUCTION)],
        [Auction()],
    ),
    "adjusted": ("edga", bids(lambda n: 6 + n, slide=Slide.ADJUST), [], sell(TEN + 20 * CENT)),
}
# These ask a tree, which the first of them builds. It is a little higher on a larger book.
SEARCHES = {
    "a FOK that cannot fill": ("price-time", bids(lambda n: -n), TOO_LARGE, TOO_LARGE),
    "a FOK that cannot fill, against hidden orders and a changing book": (
        "price-time",
        bids(lambda n: -n, hidden=True),
        TOO_LARGE,
        [Cancel("3"), Order("new", BUY, 100, TEN, hidden=True), *TOO_LARGE],
    ),
    "a FOK that cannot fill, against one long queue": ("edga", bids(lambda n: 0), [], TOO_LARGE),
    "a FOK that could fill only from a block that is too large for it": (
        "price-time",
        bids(lambda n: -n),
        [Order("block", BUY, 10**6, CENT, hidden=True, min_qty=10**6), *TOO_LARGE],
        TOO_LARGE,
    ),
    "a FOK that cannot fill, among blocks that are too large for it": (
        "price-time",
        lambda n: Order(str(n), BUY, 10**6, TEN - n * CENT, hidden=True, min_qty=10**6),
        TOO_LARGE,
        TOO_LARGE,
    ),
    "a minimum that cannot be met": (
        "edga",
        bids(lambda n: 20 + n, peg=Peg.MIDPOINT),
        [],
        sell(TEN, hidden=True, min_qty=999_999, qty=999_999),
    ),
    "minimums at many prices": (
        "price-time",
        with_minimum(lambda n: n),
        [Order("plain", BUY, 100, TEN - CENT), Order("small", SELL, 100, TEN)],
        sell(TEN) + sell(TEN - CENT),
    ),
    "a minimum that crosses many small orders": (
        "price-time",
        bids(lambda n: -n),
        [Order("block", SELL, 999_999, CENT, hidden=True, min_qty=999_999)],
        [Order("new", BUY, 100, TEN), Cancel("new")],
    ),
    "minimums that cross each other at many prices": (
        "price-time",
        lambda n: (
            Order(str(n), BUY, 900, TEN + n * CENT, hidden=True, min_qty=900)
            if n % 2
            else Order(str(n), SELL, 500, TEN - n * CENT, hidden=True, min_qty=500)
        ),
        [],
        sell(TEN),
    ),
    "a small minimum behind large ones": (
        "price-time",
        with_minimum(lambda n: 0),
        [],
        2 * LAST_IN_LINE,
    ),
}


def cascade(size):
    """Each stop's trade releases the next."""
    for n in range(size):
        yield Order(f"offer {n}", SELL, 100, TEN + (n + 1) * CENT)
        yield Order(f"stop {n}", BUY, 100, stop=TEN + n * CENT)


def crossed_call(size):
    yield Security(call_phase=True)
    for n in range(size):
        yield Order(
            str(n), (BUY, SELL)[n % 2], 100 + n % 7, TEN + (n * 37 % size - size // 2) * CENT
        )


# What sets up the book, and the one command whose cost should grow with it, and no faster.
SWEEPS = {
    "a cascade": (cascade, Security(last_sale=TEN)),
    "an auction": (crossed_call, Auction()),
}


def on_book(rulebook, nth_order, then, commands, size):
    return lines_run(rulebook, [WIDE, *map(nth_order, range(size)), *then], commands)


def lines_run(rulebook, before, commands):
    engine = Engine(rulebook)
    for command in before:
        assert not any(isinstance(event, Rejected | Trade) for event in engine.apply(command))
    lines = 0

    def count(frame, event, _):
        nonlocal lines
        lines += event == "line"
        return count if frame.f_code.co_filename.startswith(matchproof_impl.__path__[0]) else None

    sys.settrace(count)
    for command in commands:
        engine.apply(command)
    sys.settrace(None)
    return lines


if __name__ == "__main__":
    costs = {
        name: [on_book(*book, size) for size in SIZES] for name, book in (BOOKS | SEARCHES).items()
    }
    for name, (before, command) in SWEEPS.items():
        costs[name] = [lines_run("price-time", before(size), [command]) / size for size in SIZES]
    print(json.dumps(costs))
