"""What each row of a feed does to its orders."""

from collections.abc import Callable, Collection, Iterable
from typing import Final, final

from matchproof_conformance.audit.feeds.book import Book, Send, Shown
from matchproof_conformance.audit.feeds.closed import ClosedIds
from matchproof_conformance.audit.feeds.deferred import Deferred
from matchproof_conformance.audit.feeds.out_of_view import OutOfView, Passing
from matchproof_conformance.audit.feeds.records import (
    Action,
    Allocation,
    Id,
    Record,
    Traits,
    Unknown,
)
from matchproof_conformance.audit.feeds.reporter import Reporter
from matchproof_conformance.audit.feeds.sweeps import Sweeps
from matchproof_conformance.audit.findings import RowError
from matchproof_messages import (
    Cancel,
    Command,
    InputError,
    Order,
    Replace,
    ReplacePriority,
    ReplaceQty,
    Side,
)
from matchproof_messages.parameters import Parameters

_MILLISECOND: Final = 10**6
_MOST_UNDISPLAYED: Final = 100  # cancelled orders that are kept in case an add shows them again
_FILLS: Final = (Action.EXECUTE, Action.EXECUTE_IN_AUCTION)
_CHANGES: Final = (
    Action.DELETE,
    Action.REDUCE,
    Action.EXECUTE,
    Action.MODIFY,
    Action.EXECUTE_IN_AUCTION,
)


@final
class Follower:
    """Leaves its findings in `reporter`, and sends each book the commands that would cause it."""

    def __init__(
        self,
        traits: Traits,
        parameters: Parameters,
        reporter: Reporter,
        sender: Callable[[str], Send | None],
        has_every_symbol: bool = True,
    ) -> None:
        self._traits, self._parameters, self._reporter = traits, parameters, reporter
        self._sender = sender  # for a symbol
        self._has_every_symbol = has_every_symbol  # or else a row that names none may be another's
        self.rows = self.executions = self.hidden = self.unknown = 0
        self.row = self.line = 0  # being followed
        self.first_unknown: Record | None = None
        self._books: dict[str, Book] = {}
        self._orders: dict[Id, Shown] = {}  # by id, where ids are global
        self.closed = ClosedIds()
        self._just_closed: list[Id] = self.closed.latest
        self.sweeps = Sweeps()
        self._may_lose_orders = traits.may_lose_orders
        self._out_of_view = OutOfView(reporter, traits.may_lose_orders)
        self._aside: dict[Shown, Passing] = self._out_of_view.aside
        self._deferred = Deferred(traits, reporter, self._out_of_view)
        self._undisplayed: dict[Id, tuple[Shown, int]] = {}  # just cancelled, and when

    @property
    def books(self) -> Collection[Book]:
        return self._books.values()

    def follow(self, records: Iterable[Record]) -> None:
        for record in records:
            self.take(record)
        self.tidy()

    def take(self, record: Record) -> Shown | None:
        """Follow one row, and return the open order that it named."""
        row, line, time_ns, action, id, _, _, _, symbol = record
        self.row, self.line = row, line
        if row > self.rows:
            self.rows = row
        book: Book | None
        if symbol is None:  # it then has no book, unless it names an open order
            order = self._orders.get(id)
            book = None if order is None else order.queue.book
        else:
            book = self._books.get(symbol) or self._new_book(symbol)
            order = book.orders.get(id)
        if book is not None and time_ns != book.time_ns:
            if book.has_deferred or time_ns < book.time_ns:
                self._end_timestamp(book, record)
            book.time_ns = time_ns
        try:
            if action is Action.ADD or action is Action.ADD_UNDISPLAYED:
                assert book is not None
                self._add(record, book, order)
            elif action not in _CHANGES:
                self._take_news(record, book)
            elif order is None:
                self._take_unknown_order(record, book)
            else:
                self._change(record, order)
        except RowError:
            raise
        except InputError as error:
            raise RowError(line, error) from None
        return order

    def tidy(self) -> None:
        """After each batch of rows, so that memory does not grow with closed orders."""
        self.closed.compact()
        for id in [*self._undisplayed][:-_MOST_UNDISPLAYED]:
            del self._undisplayed[id]

    def _new_book(self, symbol: str) -> Book:
        orders = self._orders if self._traits.has_global_ids else {}
        book = self._books[symbol] = Book(symbol, self._traits, orders, self._sender(symbol))
        return book

    def _end_timestamp(self, book: Book, record: Record) -> None:
        if record[2] < book.time_ns and self._traits.keeps_time_order:
            cause = f"time runs backwards: {record[2]} ns is before {book.time_ns} ns"
            raise RowError(record[1], cause)
        if book.has_deferred:
            self._deferred.settle(book)

    def finish(self) -> None:
        self._deferred.finish()
        self.sweeps.finish()

    def _send(self, command: Command, send: Send) -> None:
        if self.sweeps.fills:
            self.sweeps.finish()
        send(command)

    def _add(self, record: Record, book: Book, known: Shown | None) -> None:
        row, line, time_ns, action, id, qty, side, price, _ = record
        if known is not None and not known.may_have_changed:
            raise RowError(line, f"order {id} is still open from row {known.row}")
        if known is not None:
            self._cancel(record, known)
        assert side is not None and price is not None
        queue = book.bids if side is Side.BUY else book.offers
        order = book.orders[id] = Shown(id, queue, price, qty, row)
        order.is_displayed = action is Action.ADD
        if self._undisplayed and id in self._undisplayed:
            before, cancelled_ns = self._undisplayed.pop(id)
            is_same = before.queue is queue and before.price == price
            if is_same and order.is_displayed and time_ns - cancelled_ns <= _MILLISECOND:
                order.row = before.row  # PITCH's way to say that it is now displayed
        self._place(record, order)
        if book.send is not None:
            self._send(Order(str(id), side, qty, price), book.send)

    def _place(self, record: Record, order: Shown) -> None:
        queue = order.queue
        queue.add(order)
        if self._may_lose_orders:
            queue.added[order.rank] = record[0]
        if order.is_displayed and order.rank + queue.opposite.best >= 0:
            self._deferred.about_crossing(record, order)

    def _change(self, record: Record, order: Shown) -> None:
        row, _, _, action, _, qty, _, _, _ = record
        if self._aside and order in self._aside:
            self._out_of_view.named_again(order)
        order.seen = row
        if action is Action.EXECUTE:
            self._execute(record, order)
        elif action is Action.MODIFY:
            self._modify(record, order)
        else:
            if action is Action.EXECUTE_IN_AUCTION:
                self._fill_in_auction(record, order)
            elif qty > order.open and not order.doubted:
                self._reporter.overcancelled(record, order)
            if action is Action.DELETE or qty >= order.open:
                self._cancel(record, order)
            else:
                order.open -= qty
                self._send_replace(order)

    def _fill_in_auction(self, record: Record, order: Shown) -> None:
        self.executions += 1
        order.queue.book.auction_row = record[0]
        if record[5] > order.open and not order.doubted:
            self._reporter.overfilled((record, order, order.open))
        else:
            self._reporter.in_an_auction(record)

    def _execute(self, record: Record, order: Shown) -> None:
        row, _, _, _, _, qty, side, price, _ = record
        queue, had = order.queue, max(order.open, qty) if order.doubted else order.open
        self.executions += 1
        fits = (
            qty <= had
            and (price or order.price) == order.price
            and (side or queue.side) is queue.side
        )
        if queue.book.halted_at:
            self._deferred.about_halted_trade(record, queue.book)
        elif not fits or queue.first() is not order:
            self._deferred.about_fill((record, order, had))
        elif queue.book.allocation is not Allocation.TIME:
            self._reporter.not_modelled(record)
        elif self._aside:
            self._out_of_view.agreed((record, order, had))
        if queue.book.send is not None:
            self.sweeps.take(record, queue, price or order.price)
        order.seen, order.open, order.filled = row, order.open - qty, order.filled + qty
        if order.open <= 0:
            queue.remove(order)
            self._close(order, row)

    def _modify(self, record: Record, order: Shown) -> None:
        """A new price or more shares lose the place, unless the rulebook has another choice."""
        row, _, _, _, _, qty, _, price, _ = record
        assert price is not None
        if (qty, price) == (order.open, order.price):
            return  # as after a fill, which we have already taken off
        choice, book = self._parameters.replace_priority, order.queue.book
        may_keep = qty < order.open or choice is ReplacePriority.KEPT_AT_SAME_PRICE
        if qty == 0:
            self._cancel(record, order)
        elif price == order.price and may_keep and choice is not ReplacePriority.ALWAYS_LOST:
            order.open = qty
            self._send_replace(order)
        else:
            self._leave(order)
            moved = book.orders[order.id] = Shown(order.id, order.queue, price, qty, row)
            moved.filled, moved.was_moved = order.filled, True
            self._place(record, moved)
            self._send_replace(moved)

    def _send_replace(self, order: Shown) -> None:
        if (send := order.queue.book.send) is not None:
            qty = order.open + order.filled * (self._parameters.replace_qty is ReplaceQty.TOTAL)
            price = order.price if order.row == order.seen else None
            self._send(Replace(str(order.id), qty, price), send)

    def _leave(self, order: Shown, is_cancelled: bool = False) -> None:
        if order.queue.book.has_deferred:
            self._deferred.before_leaving(order, is_cancelled)
        if not (self._aside and self._out_of_view.drop(order)):
            order.queue.remove(order)

    def _cancel(self, record: Record, order: Shown) -> None:
        self._leave(order, is_cancelled=True)
        self._close(order, record[0])
        if (send := order.queue.book.send) is not None:
            self._send(Cancel(str(order.id)), send)
        if not order.is_displayed:
            self._undisplayed[order.id] = order, record[2]

    def _close(self, order: Shown, row: int) -> None:
        book = order.queue.book
        del book.orders[order.id]
        if not order.doubted:
            self._remember(book.scope, order.id, row)

    def _remember(self, scope: str, id: Id, row: int) -> None:
        self._just_closed.append(scope)
        self._just_closed.append(id)
        self._just_closed.append(row)

    def _take_unknown_order(self, record: Record, book: Book | None) -> None:
        """A row about an order that is not open: closed, or entered where the file cannot see."""
        row, _, _, action, id, _, side, price, _ = record
        scope = "" if book is None else book.scope
        if action is Action.MODIFY and book and side and record[5]:
            self._add((*record[:3], Action.ADD, *record[4:]), book, None)
            book.orders[id].is_older = True
            return
        closed_at = self.closed.row_of(scope, id)
        if book is None and closed_at is None and not self._has_every_symbol:
            return
        self.executions += action in _FILLS
        if closed_at is not None:
            if action is not Action.MODIFY:
                self._reporter.closed(record, closed_at, book)
        elif action is Action.EXECUTE and book and book.halted_at:
            self._deferred.about_halted_trade(record, book)
        elif action in _FILLS:
            self._reporter.never_added(record)
        elif action is Action.DELETE:
            self._remember(scope, id, row)
        if action is Action.EXECUTE and book and book.send and side and price:
            self.sweeps.take(record, book.bids if side is Side.BUY else book.offers, price)
        elif action is not Action.EXECUTE:
            self.sweeps.finish()

    def _take_news(self, record: Record, book: Book | None) -> None:
        row, _, time_ns, action, _, _, _, _, _ = record
        if action is Action.HIDDEN:
            self.hidden += book is not None or self._has_every_symbol
            if book and book.halted_at:
                self._deferred.about_halted_trade(record, book)
        elif action is Action.UNKNOWN:
            self.unknown += 1
            self.first_unknown = self.first_unknown or record
            self._reporter.unknown(record)
            unknown = record[4]
            assert isinstance(unknown, Unknown)
            if order := (self._orders if book is None else book.orders).get(unknown.id):
                order.doubted = True
        elif book is not None and action is not Action.OTHER:
            self.sweeps.finish()
            if action is Action.AUCTION:
                book.auction_ns, book.auction_row = time_ns, row
            elif action is Action.GAP:
                book.gap_row = row
            elif action is Action.HALT:
                book.halted_at = book.halted_at or row
            elif action is Action.RESUME and book.halted_at:
                book.halted_at, book.resumed_ns = 0, time_ns
                if book.is_crossed() and (bid := book.bids.first()):
                    self._deferred.about_crossing(record, bid)
            elif action is Action.CLEAR:
                self._clear(record, book)

    def _clear(self, record: Record, book: Book) -> None:
        if book.has_deferred:
            self._deferred.settle(book, is_last=True)
        for order in [
            *book.bids.orders(),
            *book.offers.orders(),
            *self._out_of_view.aside_in(book),
        ]:
            self._cancel(record, order)
