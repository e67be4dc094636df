"""One case: its commands as requests, and what our own engine makes of each.

Our engine's answer is only a hint of how many reports to wait for. It gives no verdict.
"""

from typing import TypeAlias

from matchproof_conformance.engines.connection import CannotCarry
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.shown import shown
from matchproof_conformance.fix.tester.answer import Answer
from matchproof_conformance.fix.tester.books import Books
from matchproof_conformance.fix.tester.collar import ordinary_order
from matchproof_conformance.fix.tester.errands import Errands
from matchproof_conformance.fix.tester.requests import FIRST, Outgoing, Requests
from matchproof_conformance.fix.tester.traffic import Traffic
from matchproof_impl.engine import Engine
from matchproof_messages import (
    Cancel,
    Cancelled,
    CancelReason,
    Clock,
    Command,
    Event,
    MassCancel,
    Order,
    Rejected,
    RejectReason,
    Replace,
    ReplaceQty,
    Start,
    Trade,
    Triggered,
    User,
    changed,
)
from matchproof_messages.parameters import parameters_for

Requested: TypeAlias = Order | Cancel | Replace | MassCancel
_REQUESTS, _PRICED = (Order, Cancel, Replace, MassCancel), (Order, Replace)
_MARGIN_NS = 3600 * 10**9


class Exchange:
    """One request, and its answer."""

    def __init__(self, case: "Case", outgoing: Outgoing, hint: list[Event]) -> None:
        self._case, self.outgoing, self.hint = case, outgoing, hint
        self.request = request = outgoing.request
        self.due = shown(hint, remover=False)
        self.answer = Answer(request, case.began, case.counts_filled)
        # Many engines never answer for an order that they do not have.
        self._may_be_silent = type(request.command) is not Order and not request.order.is_live
        self.takes: list[Chain] = []  # the orders that a mass cancel names

    def is_answered(self) -> bool:
        return self.request.is_answered or self._may_be_silent

    def events(self) -> list[Event]:
        """To be asked once, when all the reports have come."""
        request, events = self.request, self.answer.events()
        if type(request.command) is not MassCancel:
            silence = Rejected(request.order.name, RejectReason.UNKNOWN_ORDER)
            return events if request.is_answered else [silence, *events]
        if not self.takes:
            return [each for each in events if type(each) is not Rejected]  # as some engines do
        if request.is_answered and not events:  # one report may stand for them all
            for order in self.takes:
                order.ended = "cancelled"
                gone = Cancelled(order.name, order.leaves, CancelReason.USER)
                events.append(self.answer.placed(gone, order))
        return events

    def seems_whole(self) -> bool:
        events = self.answer.so_far()
        is_short = self._case.hint_holds and len(shown(events, remover=False)) < len(self.due)
        is_refused = type(events[0]) is Rejected if events else not self.takes
        return not self.answer.has_lone_fill() and (is_refused or not is_short)


class Case:
    def __init__(
        self, start: Start, traffic: Traffic, requests: Requests, books: Books, errands: Errands
    ) -> None:
        self.start, self.began, self._limits = start, next(traffic.clock), parameters_for(start)
        self._link = traffic.links[FIRST]
        self._requests, self._books, self._errands = requests, books, errands
        self.counts_filled = self._limits.replace_qty is ReplaceQty.TOTAL
        self.commands: list[Command] = [start]
        self.traded: set[str] = set()  # its symbols
        self._hint, self.hint_holds = Engine(start.rulebook), True
        self._hint.apply(start)
        self._orders: dict[tuple[str, str], Chain] = {}
        self._mpids: dict[str, str | None] = {}
        self._sold: set[str] = set()  # its symbols that have a last sale, by the hints
        self._triggered: set[tuple[str, str]] = set()
        self._now = start.time or 0
        self._cut: CannotCarry | None = None

    def is_new_order(self, command: Command) -> bool:
        """If so, its request is the same whatever the engine has answered."""
        return type(command) is Order and (command.symbol, command.id) not in self._orders

    def exchange_for(self, command: Command) -> Exchange | None:
        """None for a command that needs no message."""
        if self._cut is not None:
            raise self._cut
        self._now = max(self._now, command.time or 0)
        outgoing = None
        if isinstance(command, _REQUESTS):
            self._prepare_for(command)
            outgoing = self.request_for(command)
        elif isinstance(command, User):
            self._mpids[command.name] = command.mpid
        elif not isinstance(command, Clock):
            raise CannotCarry(f"FIX order entry has no message for {command.TYPE}")
        hint = self._hint.apply(command)
        for event in hint:
            if type(event) is Trade:
                self._sold.add(command.symbol if event.symbol is None else event.symbol)
            elif type(event) is Triggered:
                self._triggered.add((command.symbol, event.id))
            elif type(event) is Cancelled and event.reason is CancelReason.EXPIRED:
                if outgoing and type(command) is Order:
                    outgoing.request.order.ended = "rejected"  # it is never sent
                self._cut = CannotCarry("FIX cannot set the clock for an order to expire")
                raise self._cut
        self.commands.append(command)
        if outgoing is None:
            return None
        exchange = Exchange(self, outgoing, hint)
        exchange.takes = self._taken_by(command) if type(command) is MassCancel else []
        return exchange

    def _prepare_for(self, command: Requested) -> None:
        """Raises `CannotCarry` where the engine could be right to answer otherwise than we do."""
        stop = command.stop if type(command) is Order else None
        if stop is not None and self._books.listed and command.symbol not in self._sold:
            raise CannotCarry("a stop order came before its first trade, in a symbol used before")
        if type(command) is Replace and (command.symbol, command.id) in self._triggered:
            raise CannotCarry("FIX has no one way to replace a stop order that has been triggered")
        for price in (command.price, stop) if isinstance(command, _PRICED) else ():
            if price is not None:
                self._books.make_room_for(price, self._books.symbol_for(command.symbol))

    def _by_the_engines_clock(self, order: Order) -> Order:
        """So far from now that the order cannot expire while the case runs, or long has."""
        if order.expire is None:
            return order
        later = _MARGIN_NS if order.expire > self._now else -_MARGIN_NS
        return changed(order, expire=self._link.engines_time() + later)

    def _live_within(self, command: MassCancel) -> list[Chain]:
        return [
            order
            for (symbol, _), order in self._orders.items()
            if order.is_live and command.side in (None, order.side)
            if command.all_symbols or symbol == command.symbol
        ]

    def _taken_by(self, command: MassCancel) -> list[Chain]:
        return [o for o in self._live_within(command) if o.terms and o.terms.user == command.user]

    def _mass_cancel(self, command: MassCancel, symbol: str) -> Outgoing:
        """FIX names a session or an MPID, which may have other orders than the user's."""
        dialect, member = self._requests.dialect, self._requests.member_for(command.side)
        mpid, live, taken = (
            self._mpids.get(command.user),
            self._live_within(command),
            self._taken_by(command),
        )
        version = self._link.session.header[tags.BEGIN_STRING]
        forms = [each for each in dialect.mass_cancels if each.is_sent]
        if forms and not (forms := [each for each in forms if each.is_in(version)]):
            raise CannotCarry('FIX 4.2 has no mass cancel, which needs version = "4.4" in [fix]')
        for form in forms:
            if form.by_mpid:
                named = [order for order in live if order.fields.get(dialect.mpid_tags[0]) == mpid]
            else:
                named = [order for order in live if order.member == member]
            is_exact = named == taken and all(order.member == member for order in named)
            if is_exact and form.symbol != command.all_symbols and (mpid or not form.by_mpid):
                return self._requests.mass_cancel(command, form, symbol, member, mpid)
        raise CannotCarry("no FIX mass cancel could take just one user's orders")

    def request_for(self, command: Requested) -> Outgoing:
        symbol = self._books.symbol_for(command.symbol)
        if type(command) is MassCancel:
            return self._mass_cancel(command, symbol)
        known = self._orders.get((command.symbol, command.id))
        if isinstance(command, Order):
            mpid = self._mpids.get(command.user or "")
            order = self._requests.chain(self._by_the_engines_clock(command), symbol, mpid)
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
