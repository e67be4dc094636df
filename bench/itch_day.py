"""A day of ITCH 5.0 in which every execution is of the first order in its queue."""

import random
from collections.abc import Iterator
from itertools import accumulate
from struct import Struct

_ADD = Struct(">HcHQQcI8sI").pack
_DELETE = Struct(">HcHQQ").pack
_REPLACE = Struct(">HcHQQQII").pack
_EXECUTE = Struct(">HcHQQIQ").pack
_CANCEL = Struct(">HcHQQI").pack
_OPEN = 34_200 * 10**9
_DRAWN_AT_ONCE = 10_000


def resting_in(count: int) -> int:
    """The book of a day of so many messages grows to about this many orders, and stays so."""
    return count // 20 + 1


def messages(count: int, stocks: int = 8000) -> Iterator[bytes]:
    """A stock's share of the messages falls with its rank. Most orders are soon deleted."""
    draw, resting = random.Random(0), resting_in(count)
    weights = [*accumulate(1 / (rank + 10) for rank in range(stocks))]
    names = [f"S{locate:<7}".encode() for locate in range(stocks + 1)]
    deep: list[tuple[int, int, bytes, int]] = []  # locate, id, side and shares
    best: dict[tuple[int, bytes], list[int]] = {}
    locates: list[int] = []
    for id in range(1, count + 1):
        locates = locates or draw.choices(
            range(1, stocks + 1), cum_weights=weights, k=_DRAWN_AT_ONCE
        )
        locate, time_ns, luck = locates.pop(), _OPEN + id * 1000, draw.random()
        side = b"B" if draw.random() < 0.5 else b"S"
        if luck < 0.05:
            queue = best.setdefault((locate, side), [])
            if len(queue) > 2:
                yield _EXECUTE(31, b"E", locate, time_ns, queue.pop(0), 100, id)
            else:
                queue.append(id)
                yield _ADD(36, b"A", locate, time_ns, id, side, 100, names[locate], _price(side, 0))
            continue
        back = 1 + int(draw.expovariate(1 / 15))
        if luck < (0.55 if len(deep) < resting else 0.45) or not deep:
            deep.append((locate, id, side, qty := draw.choice((30, 100, 100, 200, 500))))
            yield _ADD(36, b"A", locate, time_ns, id, side, qty, names[locate], _price(side, back))
            continue
        at = -1 - int(len(deep) * draw.random() ** 8)
        deep[at], deep[-1] = deep[-1], deep[at]
        locate, old, side, qty = deep.pop()
        if luck < 0.9:
            yield _DELETE(19, b"D", locate, time_ns, old)
        elif luck < 0.99 or qty == 1:
            deep.append((locate, id, side, qty))
            yield _REPLACE(35, b"U", locate, time_ns, old, id, qty, _price(side, back))
        else:
            deep.append((locate, old, side, qty - 1))
            yield _CANCEL(23, b"X", locate, time_ns, old, 1)


def _price(side: bytes, back: int) -> int:
    return 1_000_000 - 100 * back if side == b"B" else 1_000_100 + 100 * back
