"""Cost is counted in lines run and bytes held, never in time."""

import gc
import json
import tracemalloc

import pytest

from engine import costs
from engine.processes import SOURCE, python
from matchproof import Cancel, Engine, Order, Peg, Quote, Security, Side, Tif, User, price
from matchproof_impl.snapshot import forget

CENT = price("0.01")


@pytest.fixture(scope="module")
def counted():
    return json.loads(python(costs.__file__, PYTHONPATH=SOURCE))


@pytest.mark.parametrize("name", costs.BOOKS)
def test_a_command_costs_no_more_on_a_book_twenty_times_the_size(counted, name):
    small, large = counted[name]
    assert 0 < large <= 1.2 * small


@pytest.mark.parametrize("name", costs.SEARCHES)
def test_a_search_by_size_costs_little_more_on_a_book_twenty_times_the_size(counted, name):
    small, large = counted[name]
    assert 0 < large <= 1.5 * small


@pytest.mark.parametrize("name", costs.SWEEPS)
def test_a_command_that_takes_the_whole_book_costs_no_more_for_each_order(counted, name):
    small, large = counted[name]
    assert 0 < large <= 1.2 * small


def test_a_long_cascade_needs_no_recursion():
    engine = Engine("price-time")
    for command in costs.cascade(3000):
        engine.apply(command)
    events = engine.apply(Security(last_sale=costs.TEN))
    assert [event.TYPE for event in events] == ["triggered", "trade"] * 3000


def bytes_held(engine, *batches):
    """After each batch of commands, since just before the first."""
    held = []
    tracemalloc.start()
    try:
        for batch in batches:
            for command in batch:
                engine.apply(command)
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    return held


def test_a_resting_order_takes_at_most_400_bytes():
    orders = (Order(f"id-{n}", Side.SELL, 500, (1000 + n % 50) * CENT) for n in range(5000))
    [held] = bytes_held(Engine(), orders)
    assert held / 5000 <= 400


def test_a_dropped_engine_frees_its_orders():
    def fill_and_drop():
        engine = Engine()
        for n in range(2000):
            engine.apply(Order(f"id-{n}", Side.SELL, 500, (1000 + n % 50) * CENT, hidden=n % 2 > 0))
        yield from ()

    [held] = bytes_held(None, fill_and_drop())
    assert held < 20_000


def test_forgotten_symbols_and_users_leave_nothing_behind():
    engine = Engine("price-time")

    def visits(numbers):
        for name in map(str, numbers):
            yield User(name, mpid=name)
            yield Order("1", Side.BUY, 100, CENT, user=name, symbol=name)
            yield Cancel("1", symbol=name)
            forget(engine, [name], [name])

    few, many = bytes_held(engine, visits(range(20)), visits(range(20, 200)))
    assert many - few < 2000


@pytest.mark.slow
def test_memory_does_not_grow_as_prices_styles_and_time_move_on():
    def churn(numbers):
        for n in numbers:
            bid = (10_000 + n) * CENT
            yield Quote(bid, bid + 4 * CENT, time=n * 1_000_000)
            yield Order(f"a{n}", Side.BUY, 100, bid + CENT)
            yield Order(f"b{n}", Side.BUY, 100, bid, discretion=CENT, hidden=True)
            yield Order(f"c{n}", Side.BUY, 100, 9 * bid, peg=Peg.MDO, offset=-n * CENT)
            yield Order(f"d{n}", Side.SELL, 50, bid + CENT)
            yield Order(f"e{n}", Side.SELL, 50, stop=bid // CENT // 2 * CENT, user=f"user {n}")
            yield Order(f"f{n}", Side.BUY, 50, CENT, tif=Tif.GTD, expire=10**15 + n)
            yield from (Cancel(f"{letter}{n - 1}") for letter in "abcef")

    held = bytes_held(Engine(), *(churn(range(n, n + 150)) for n in range(0, 1800, 150)))
    assert max(held[6:]) <= 1.2 * max(held[:6])
