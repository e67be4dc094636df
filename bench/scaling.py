"""How time and memory grow with the book. `scale` shrinks every size, for a quick look."""

import gc
import random
import tracemalloc
from collections.abc import Iterator
from itertools import count, islice

from bench import flows, replay
from bench.flows import ADD, CANCEL, CENT, IOC, Message
from bench.measure import Row, Timed, alternate, batches
from matchproof import Engine, Side, price

_CENTRE = price("100.00")
_LEVELS = 1000  # on each side


def deep_book(rounds: int, scale: float) -> list[Row]:
    large, small = int(1_000_000 * scale), int(10_000 * scale)
    deep, shallow = _churn(large, scale), _churn(small, scale)
    result = alternate(deep, shallow, rounds)
    tracemalloc.start()
    engine = Engine()
    replay.through(engine.apply, islice(_adds(random.Random(0)), large))
    bytes_an_order = _traced_bytes() / large
    tracemalloc.stop()
    return [
        Row(
            f"Add, cancel and match, {large:,} orders",
            f"{result.ours * 1e6:.2f} µs",
            f"{result.ratio:.1f}x {small:,} orders",
            "2x",
            result.ratio <= 2,
        ),
        Row(
            "Memory of a resting order",
            f"{bytes_an_order:.0f} bytes",
            target="400",
            met=bytes_an_order <= 400,
        ),
    ]


def steady_memory(_rounds: int, scale: float) -> list[Row]:
    """The book's size varies by a few percent from moment to moment, so compare the peaks.

    A warm-up, traced too, fills the book and the engine's store of empty price levels.
    """
    first = int(100_000 * scale)
    flow = flows.mixed(flows.generated(11 * first))
    tracemalloc.start()
    engine = Engine()
    held = []
    for _ in range(110):
        replay.through(engine.apply, islice(flow, first // 8))
        held.append(_traced_bytes())
    tracemalloc.stop()
    warming, before, after = max(held[:10]), max(held[10:20]), max(held[-10:])
    return [
        Row(
            f"Memory after {100 * (first // 8):,} mixed messages at a steady book size",
            f"{after / 1000:.0f} kB",
            f"{after / before:.2f}x the {before / 1000:.0f} kB after a tenth as many;"
            f" {warming / 1000:.0f} kB while warming up",
            "no growth, within 5%",
            after <= 1.05 * before,
        )
    ]


def _traced_bytes() -> int:
    gc.collect()
    return tracemalloc.get_traced_memory()[0]


def _adds(draw: random.Random) -> Iterator[Message]:
    for number in count():
        side, sign = draw.choice(((Side.BUY, 1), (Side.SELL, -1)))
        limit = _CENTRE - sign * draw.randint(1, _LEVELS) * CENT
        yield Message(ADD, str(number), side, 100, limit)


def _churn(size: int, scale: float) -> Timed:
    """Keep a book at one size: add an order, and cancel one from anywhere or fill one."""
    draw = random.Random(0)
    adds = _adds(draw)
    engine = Engine()
    replay.through(engine.apply, islice(adds, size))
    numbers = list(range(size))  # of the resting orders

    def messages() -> Iterator[Message]:
        while True:
            slot = draw.randrange(size)
            add = next(adds)
            if draw.random() < 0.1:
                # An order inside the spread, and the IOC that takes it.
                yield add._replace(price=_CENTRE)
                contra = Side.SELL if add.side is Side.BUY else Side.BUY
                yield Message(IOC, f"ioc-{add.id}", contra, 100, _CENTRE)
            else:
                yield Message(CANCEL, str(numbers[slot]))
                yield add
                numbers[slot] = int(add.id)

    return batches(messages(), lambda batch: replay.through(engine.apply, batch), scale)
