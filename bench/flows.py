"""Order flow as bare values, so that every engine builds its own objects inside the timing."""

import random
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from matchproof import Cancel, Command, Order, Peg, Replace, Side, Tif, price

ADD, CANCEL, REDUCE, IOC, SPECIAL, QUOTE = range(6)
CENT = price("0.01")
_SPECIALS: tuple[dict[str, Any], ...] = (
    {"hidden": True},
    {"peg": Peg.MIDPOINT},
    {"post_only": True},
    {"discretion": 2 * CENT},
    {"hidden": True},
    {"peg": Peg.MDO},
    {"post_only": True},
    {"discretion": CENT},
)


class Message(NamedTuple):
    kind: int
    id: str = ""
    side: Side = Side.BUY
    qty: int = 0  # for REDUCE, the new total
    price: int = 0  # for QUOTE, the bid
    more: Any = None  # REDUCE: the shares taken off. SPECIAL: instructions. QUOTE: the ask.
    time: int = 0


Flow = list[tuple[Any, ...]]  # of `Message` fields; a bare tuple unpacks faster


def from_commands(commands: Iterable[Command]) -> Flow:
    """The plain orders, cancels and size reductions that a feed turns into."""
    totals: dict[str, int] = {}
    flow = []
    for command in commands:
        if isinstance(command, Order) and command.price is not None:
            kind = IOC if command.tif is Tif.IOC else ADD
            flow.append(Message(kind, command.id, command.side, command.qty, command.price))
            totals[command.id] = command.qty
        elif isinstance(command, Replace) and command.qty is not None:
            taken_off = totals[command.id] - command.qty
            flow.append(Message(REDUCE, command.id, qty=command.qty, more=taken_off))
            totals[command.id] = command.qty
        elif isinstance(command, Cancel):
            flow.append(Message(CANCEL, command.id))
    return [tuple(message) for message in flow]


def over_an_hour(flow: Flow) -> Flow:
    """With times that run evenly from 09:30 to 10:30."""
    step_ns = 3600 * 10**9 // len(flow)
    return [(*message[:-1], 34_200 * 10**9 + n * step_ns) for n, message in enumerate(flow)]


def generated(count: int, seed: int = 0) -> Iterator[Message]:
    """Adds, cancels and a few IOCs around a wandering price, on a book of some 500 orders."""
    draw = random.Random(seed)
    centre = price("100.00")
    added: list[str] = []
    for number in range(count):
        if draw.random() < 0.01:
            centre += draw.choice((-CENT, CENT))
        side, sign = draw.choice(((Side.BUY, 1), (Side.SELL, -1)))
        qty = draw.choice((30, 100, 100, 100, 200, 500))
        if draw.random() < 0.04:
            yield Message(IOC, str(number), side, qty, centre + sign * 2 * CENT)
        elif draw.random() < len(added) / 1000:
            yield Message(CANCEL, added.pop(draw.randrange(len(added))))
        else:
            added.append(str(number))
            ticks_back = 1 + int(draw.expovariate(1 / 10))
            yield Message(ADD, added[-1], side, qty, centre - sign * ticks_back * CENT)


def mixed(plain: Iterable[tuple[Any, ...]], seed: int = 0) -> Iterator[Message]:
    """A third of the adds gain an instruction, and every fifth message is an away quote.

    The quotes lie up to five ticks either side of the last IOC's price.
    """
    draw = random.Random(seed)
    centre = 0
    for number, message in enumerate(map(Message._make, plain), 1):
        if message.kind == IOC or not centre:
            centre = message.price
        if message.kind == ADD and draw.random() < 1 / 3:
            message = message._replace(kind=SPECIAL, more=draw.choice(_SPECIALS))
        yield message
        if number % 4 == 0:
            bid, ask = centre - draw.randint(1, 5) * CENT, centre + draw.randint(1, 5) * CENT
            yield Message(QUOTE, price=bid, more=ask)
