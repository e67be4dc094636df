"""One case: its commands as requests, and what our own engine makes of each.

Our engine's answer is only a hint of how many reports to wait for. It gives no verdict.
"""

from matchproof_conformance.engines.connection import CannotCarry
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.shown import shown
from matchproof_conformance.fix.tester.answer import Answer
from matchproof_conformance.fix.tester.books import Books
from matchproof_conformance.fix.tester.collar import ordinary_order
from matchproof_conformance.fix.tester.errands import Errands
from matchproof_conformance.fix.tester.requests import Outgoing, Requests
from matchproof_impl.engine import Engine
from matchproof_messages import (
    Cancel,
    Clock,
    Command,
    Event,
    Order,
    Rejected,
    Replace,
    ReplaceQty,
    Start,
    User,
    changed,
)
from matchproof_messages.parameters import parameters_for


class Exchange:
    """One request, and its answer."""

    def __init__(self, case: "Case", outgoing: Outgoing, hint: list[Event]) -> None:
        self._case, self.outgoing, self.hint = case, outgoing, hint
        self.request = request = outgoing.request
        self.due = shown(hint, remover=False)
        self.answer = Answer(request, case.began, case.counts_filled)
        # Many engines never answer for an order that they do not have.
        self._may_be_silent = type(request.command) is not Order and not request.order.is_live

    def is_answered(self) -> bool:
        return self.request.is_answered or self._may_be_silent

    def seems_whole(self) -> bool:
        events = self.answer.so_far()
        is_short = self._case.hint_holds and len(shown(events, remover=False)) < len(self.due)
        is_refused = not events or isinstance(events[0], Rejected)
        return not self.answer.has_lone_fill() and (is_refused or not is_short)


class Case:
    def __init__(
        self, start: Start, began: int, requests: Requests, books: Books, errands: Errands
    ) -> None:
        self.start, self.began, self._limits = start, began, parameters_for(start)
        self._requests, self._books, self._errands = requests, books, errands
        self.counts_filled = self._limits.replace_qty is ReplaceQty.TOTAL
        self.commands: list[Command] = [start]
        self.traded: set[str] = set()  # its symbols
        self._hint, self.hint_holds = Engine(start.rulebook), True
        self._hint.apply(start)
        self._orders: dict[tuple[str, str], Chain] = {}
        self._mpids: dict[str, str | None] = {}

    def is_new_order(self, command: Command) -> bool:
        """If so, its request is the same whatever the engine has answered."""
        return type(command) is Order and (command.symbol, command.id) not in self._orders

    def exchange_for(self, command: Command) -> Exchange | None:
        """None for a command that needs no message."""
        outgoing = None
        if isinstance(command, Order | Cancel | Replace):
            if not isinstance(command, Cancel) and command.price is not None:
                self._books.make_room_for(command.price, self._books.symbol_for(command.symbol))
            outgoing = self.request_for(command)
        elif isinstance(command, User):
            self._mpids[command.name] = command.mpid
        elif not isinstance(command, Clock):
            raise CannotCarry(f"FIX order entry has no message for {command.TYPE}")
        hint = self._hint.apply(command)
        self.commands.append(command)
        return Exchange(self, outgoing, hint) if outgoing else None

    def request_for(self, command: Order | Cancel | Replace) -> Outgoing:
        symbol = self._books.symbol_for(command.symbol)
        known = self._orders.get((command.symbol, command.id))
        if isinstance(command, Order):
            order = self._requests.chain(command, symbol, self._mpids.get(command.user or ""))
            if known is not None and known.is_live:
                # A duplicate, as the command is.
                order.client_id, order.member = known.client_id, known.member
            else:
                self._orders[command.symbol, command.id] = order
            self._errands.orders.append(order)
            return self._requests.new(order)
        if known is None:
            never_sent = changed(ordinary_order(self._limits), id=command.id)
            known = self._requests.chain(never_sent, symbol)
            known.ended = "rejected"
        return self.change(command, known)

    def change(self, command: Cancel | Replace, order: Chain) -> Outgoing:
        if isinstance(command, Cancel):
            return self._requests.cancel(order)
        return self._requests.replace(order, command, counts_filled=self.counts_filled)
