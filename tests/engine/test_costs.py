"""Cost is counted in lines run and bytes held, never in time."""

import gc
import json
import tracemalloc

from engine import costs
from engine.processes import SOURCE, python
from matchproof import Cancel, Engine, Order, Peg, Quote, Side, price

CENT = price("0.01")


def test_a_command_costs_no_more_on_a_book_twenty_times_the_size():
    counted = json.loads(python(costs.__file__, PYTHONPATH=SOURCE))
    assert counted.keys() == costs.BOOKS.keys()
    grew = {name: lines for name, lines in counted.items() if not 0 < lines[1] <= 1.2 * lines[0]}
    assert grew == {}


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


def test_memory_does_not_grow_as_prices_styles_and_time_move_on():
    def churn(numbers):
        for n in numbers:
            bid = (10_000 + n) * CENT
            yield Quote(bid, bid + 4 * CENT, time=n * 1_000_000)
            yield Order(f"a{n}", Side.BUY, 100, bid + CENT)
            yield Order(f"b{n}", Side.BUY, 100, bid, discretion=CENT, hidden=True)
            yield Order(f"c{n}", Side.BUY, 100, 9 * bid, peg=Peg.MDO, offset=-n * CENT)
            yield Order(f"d{n}", Side.SELL, 50, bid + CENT)
            yield from (Cancel(f"{letter}{n - 1}") for letter in "abc")

    held = bytes_held(Engine(), *(churn(range(n, n + 250)) for n in range(0, 3000, 250)))
    assert max(held[6:]) <= 1.2 * max(held[:6])
