"""Cases one step from a failing one. A true explanation gives the engine's answers there too."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count

from matchproof_conformance.core.cause.changes import instructions_on, without
from matchproof_conformance.core.scripts import only_looks
from matchproof_conformance.core.simpler import Case, wholesale_changes, with_a_limit, with_command
from matchproof_conformance.formats.mirror import pivot_of, reflected
from matchproof_messages import Command, InputError, Order, Replace, Security, Start, changed
from matchproof_messages.declared import Kind, names_of
from matchproof_spec.terms.prices import BUY, CENT, SELL, tick_ahead


def neighbours(case: Case) -> Iterator[Case]:
    with suppress(InputError):
        pivot = pivot_of(case)
        yield tuple(reflected(each, pivot) for each in case)
    yield from with_a_limit(case)
    yield from (each for each in wholesale_changes(case) if each != case)
    for place, command in enumerate(case):
        if isinstance(command, Start) or only_looks(command):
            continue
        rest = case[:place] + case[place + 1 :]
        yield rest
        if isinstance(command, Replace):
            yield from _entered_as_replaced(case, place, command)
        if place > 1 and command.time is None and case[place - 1].time is None:
            yield (*case[: place - 1], command, case[place - 1], *case[place + 1 :])
        with suppress(InputError):
            for other in _nudged(command):
                yield with_command(case, place, other)


def with_one_more(case: Case) -> Iterator[Case]:
    """With a last sale, or a twin of one order, at each of the case's prices.

    A shrunk case has nothing to spare, so only these have a reference, a queue or a surplus that
    it lacks. Such things tell one value of a choice from another.
    """
    orders = {place: each for place, each in enumerate(case) if isinstance(each, Order)}
    prices = dict.fromkeys(each.price for each in orders.values() if each.price)
    ids = {getattr(each, "id", None) for each in case}
    id = next(each for each in map(str, count(1)) if each not in ids)
    for number, (place, order) in enumerate(orders.items()):
        for price in prices:
            with suppress(InputError):
                if number == 0:
                    sale = Security(last_sale=price, symbol=order.symbol)
                    yield (*case[:place], sale, *case[place:])
                yield (*case[: place + 1], changed(order, id=id, price=price), *case[place + 1 :])


def _entered_as_replaced(case: Case, place: int, replace: Replace) -> Iterator[Case]:
    for first, order in enumerate(case[:place]):
        if isinstance(order, Order) and order.id == replace.id:
            qty, price = replace.qty or order.qty, replace.price or order.price
            late = changed(order, qty=qty, price=price, time=replace.time)
            yield (*case[:first], *case[first + 1 : place], late, *case[place + 1 :])


def _nudged(command: Command) -> Iterator[Command]:
    if isinstance(command, Order):
        yield from (without(command, name) for name in instructions_on(command))
    if isinstance(command, Order | Replace) and command.qty:
        yield changed(command, qty=2 * command.qty)
        yield changed(command, qty=(command.qty + 1) // 2)
    for name in names_of(type(command), Kind.PRICE):
        if price := getattr(command, name):
            for side in (BUY, SELL):
                yield changed(command, **{name: tick_ahead(side, price, CENT)})
