"""Random edits of a case, for a difference that lies near it."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from matchproof_conformance.generate.draws import Seeded
from matchproof_conformance.scenarios.catalogue import shipped
from matchproof_messages import (
    Cancel,
    Command,
    InputError,
    Order,
    Quote,
    Replace,
    RouteReport,
    Side,
    changed,
)
from matchproof_messages.declared import Kind, instructions, names_of
from matchproof_spec.terms.prices import ONE_DOLLAR, opposite, rounded_back, tick_at

ORDINARY = 10 * ONE_DOLLAR  # a difference reads best at such a price


def edited(choose: Seeded, case: Sequence[Command], tick: int) -> list[Command]:
    """The commands, which have no `start`, after a few edits."""
    editor = _Editor(choose, case, tick)
    for _ in range(1 + choose.below(4)):
        with suppress(InputError):  # no such command can be built
            choose.pick(_EDITS)(editor)
    return editor.commands


@cache
def _written_orders() -> list[Order]:
    """Those of the shipped scenarios, for their instructions."""
    commands = (command for each in shipped() for command in each.scenario.commands)
    plain = (
        changed(each, id="", price=each.price and ORDINARY, symbol="", time=None)
        for each in commands
        if isinstance(each, Order)
    )
    return list(dict.fromkeys(plain))


def _values(commands: Sequence[Command], kind: Kind) -> list[int]:
    held = (getattr(each, name) for each in commands for name in names_of(type(each), kind))
    return [value for value in held if value]


class _Editor:
    def __init__(self, choose: Seeded, case: Sequence[Command], tick: int) -> None:
        self.commands, self._choose, self._tick = list(case), choose, tick
        self._prices = _values(case, Kind.PRICE) or [ORDINARY]
        self._sizes = [*_values(case, Kind.SHARES), 100]
        self._orders = [each for each in case if isinstance(each, Order)] or _written_orders()

    def _price(self) -> int:
        near = rounded_back(Side.BUY, self._choose.pick(self._prices), self._tick)
        return near + tick_at(near, self._tick) * self._choose.pick((-2, -1, -1, 0, 0, 0, 1, 1, 2))

    def _size(self) -> int:
        size = self._choose.pick(self._sizes)
        return self._choose.pick((size, size, size, 1, size - 1, size + 1, 2 * size))

    def _id(self) -> str:
        return f"n{self._choose.below(1_000)}"

    def _place(self) -> int:
        return self._choose.below(len(self.commands))

    def _insert(self, command: Command) -> None:
        end = len(self.commands)
        self.commands.insert(
            end if self._choose.chance(30) else self._choose.below(end + 1), command
        )

    def add_plain_order(self) -> None:
        side, hidden = self._choose.pick(list(Side)), self._choose.chance(20) or None
        self._insert(Order(self._id(), side, self._size(), self._price(), hidden=hidden))

    def add_written_order(self) -> None:
        order = self._choose.pick(_written_orders())
        self._insert(changed(order, id=self._id(), price=order.price and self._price()))

    def add_copy(self) -> None:
        order = self._choose.pick(self._orders)
        side = opposite(order.side) if self._choose.chance(40) else order.side
        self._insert(changed(order, id=self._id(), side=side))

    def add_quote(self) -> None:
        bid, ask = (self._price() if self._choose.chance(80) else None for _ in range(2))
        self._insert(Quote(bid, ask))

    def add_request(self) -> None:
        id = self._choose.pick(self._orders).id
        replaces = Replace(id, qty=self._size()), Replace(id, price=self._price())
        self._insert(self._choose.pick((Cancel(id), RouteReport(id, 0), *replaces)))

    def move(self) -> None:
        self._insert(self.commands.pop(self._place()))

    def drop(self) -> None:
        if self.commands[1:]:
            del self.commands[self._place()]

    def change_amount(self) -> None:
        command = self.commands[place := self._place()]
        if names := names_of(type(command), Kind.PRICE, Kind.SHARES):
            name = self._choose.pick([n for n in names if getattr(command, n)] or names)
            is_price = command.DECLARED[name].kind is Kind.PRICE
            value = self._price() if is_price else self._size()
            self.commands[place] = changed(command, **{name: value})

    def borrow_instructions(self) -> None:
        if isinstance(order := self.commands[place := self._place()], Order):
            stated, known = self._choose.pick(_written_orders()).stated(), instructions()
            self.commands[place] = changed(order, **{n: stated[n] for n in stated if n in known})


_EDITS = (
    *(_Editor.add_plain_order, _Editor.add_quote, _Editor.change_amount) * 2,
    *(_Editor.add_written_order, _Editor.add_copy, _Editor.add_request),
    *(_Editor.move, _Editor.drop, _Editor.borrow_instructions),
)
