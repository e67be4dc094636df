"""What each row of a feed does to its orders."""

from collections.abc import Callable, Collection, Iterable

from matchproof_conformance.audit.feeds.book import Book, Send, Shown
from matchproof_conformance.audit.feeds.closed import ClosedIds
from matchproof_conformance.audit.feeds.deferred import Deferred
from matchproof_conformance.audit.feeds.out_of_view import OutOfView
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

_MILLISECOND = 10**6
_MOST_UNDISPLAYED = 100  # cancelled orders that are kept in case an add shows them again
_ADDS = (Action.ADD, Action.ADD_UNDISPLAYED)
_FILLS = (Action.EXECUTE, Action.EXECUTE_IN_AUCTION)
_CHANGES = (Action.REDUCE, Action.DELETE, Action.MODIFY, *_FILLS)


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
        self.first_unknown: Record | None = None
        self._books: dict[str, Book] = {}
        self._orders: dict[Id, Shown] = {}  # by id, where ids are global
        self.closed = ClosedIds()
        self.sweeps = Sweeps()
        self._out_of_view = OutOfView(reporter, traits.may_lose_orders)
        self._deferred = Deferred(traits, reporter, self._out_of_view)
        self._undisplayed: dict[Id, tuple[Shown, int]] = {}  # just cancelled, and when

    @property
    def books(self) -> Collection[Book]:
        return self._books.values()

    def follow(self, records: Iterable[Record]) -> None:
        """With a short way through the plain adds and deletes."""
        add, add_instead, delete = Action.ADD, Action.ADD_INSTEAD, Action.DELETE
        reduce, execute, buy = Action.REDUCE, Action.EXECUTE, Side.BUY
        books, closed, aside = self._books, self.closed.latest, self._out_of_view.aside
        undisplayed, may_lose_orders = self._undisplayed, self._traits.may_lose_orders
        order: Shown | None = None
        for record in records:
            row, _, time_ns, action, id, qty, side, price, symbol = record
            if row > self.rows:
                self.rows = row
            if action is add_instead:
                if order is None:  # so its side is not known
                    continue
                action, side = add, order.queue.side
                record = row, record[1], time_ns, action, id, qty, side, price, symbol
            if symbol is None:
                if (order := self._orders.get(id)) is None:
                    self._take(record, None, None)
                    continue
                book = order.queue.book
            else:
                book = books.get(symbol) or self._new_book(symbol)
                order = book.orders.get(id)
            if time_ns != book.time_ns:
                if book.has_deferred or time_ns < book.time_ns:
                    self._end_timestamp(book, record)
                book.time_ns = time_ns

            if order is None:
                if action is add and not (undisplayed and id in undisplayed):
                    assert side is not None and price is not None
                    queue = book.bids if side is buy else book.offers
                    order = book.orders[id] = Shown(id, queue, price, qty, row, row)
                    queue.add(order)
                    if may_lose_orders:
                        queue.added[order.rank] = row
                    if price * queue.sign + queue.opposite.best >= 0:
                        self._deferred.about_crossing(record, order)
                    if book.send is not None:
                        self._send(Order(str(id), side, qty, price), book)
                    continue
            elif not (order.doubted or (aside and order in aside)):
                if action is execute:
                    self._execute(record, order)
                    continue
                is_whole = qty <= order.open if action is delete else qty == order.open
                is_usual = order.is_displayed and not book.has_deferred
                if (action is delete or action is reduce) and is_whole and is_usual:
                    order.queue.remove(order)
                    del book.orders[id]
                    closed += book.scope, id, row
                    if book.send is not None:
                        self._send(Cancel(str(id)), book)
                    continue
            self._take(record, book, order)
        self.closed.compact()
        for id in [*undisplayed][:-_MOST_UNDISPLAYED]:
            del undisplayed[id]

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

    def _take(self, record: Record, book: Book | None, order: Shown | None) -> None:
        """Any row. It has no book if it names only an order that is not open."""
        action = record[3]
        try:
            if action in _ADDS:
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
            raise RowError(record[1], error) from None

    def _send(self, command: Command, book: Book) -> None:
        if book.send is not None:
            if self.sweeps.fills:
                self.sweeps.finish()
            book.send(command)

    def _add(self, record: Record, book: Book, known: Shown | None) -> None:
        row, line, time_ns, action, id, qty, side, price, _ = record
        if known is not None and not known.may_have_changed:
            raise RowError(line, f"order {id} is still open from row {known.row}")
        if known is not None:
            self._cancel(record, known)
        assert side is not None and price is not None
        queue = book.bids if side is Side.BUY else book.offers
        order = book.orders[id] = Shown(id, queue, price, qty, row, row)
        order.is_displayed = action is Action.ADD
        before, cancelled_ns = self._undisplayed.pop(id, (None, 0))
        is_same = before is not None and (before.queue, before.price) == (queue, price)
        if before and is_same and order.is_displayed and time_ns - cancelled_ns <= _MILLISECOND:
            order.row = before.row  # PITCH's way to say that it is now displayed
        self._place(record, order)
        self._send(Order(str(id), side, qty, price), book)

    def _place(self, record: Record, order: Shown) -> None:
        queue = order.queue
        queue.add(order)
        if self._traits.may_lose_orders:
            queue.added[order.rank] = record[0]
        if order.is_displayed and queue.book.is_crossed():
            self._deferred.about_crossing(record, order)

    def _change(self, record: Record, order: Shown) -> None:
        row, _, _, action, _, qty, _, _, _ = record
        if order in self._out_of_view.aside:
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
                self._send(self._replacing(order), order.queue.book)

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
        fits = qty <= had and price in (None, order.price) and side in (None, queue.side)
        if queue.book.halted_at:
            self._deferred.about_halted_trade(record, queue.book)
        elif not fits or queue.first() is not order:
            self._deferred.about_fill((record, order, had))
        elif queue.book.allocation is not Allocation.TIME:
            self._reporter.not_modelled(record)
        elif self._out_of_view.aside:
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
            self._send(self._replacing(order), book)
        else:
            self._leave(order)
            moved = book.orders[order.id] = Shown(order.id, order.queue, price, qty, row, row)
            moved.filled, moved.was_moved = order.filled, True
            self._place(record, moved)
            self._send(self._replacing(moved), book)

    def _replacing(self, order: Shown) -> Replace:
        qty = order.open + order.filled * (self._parameters.replace_qty is ReplaceQty.TOTAL)
        price = order.price if order.row == order.seen else None
        return Replace(str(order.id), qty, price)

    def _leave(self, order: Shown, is_cancelled: bool = False) -> None:
        if order.queue.book.has_deferred:
            self._deferred.before_leaving(order, is_cancelled)
        if not self._out_of_view.drop(order):
            order.queue.remove(order)

    def _cancel(self, record: Record, order: Shown) -> None:
        self._leave(order, is_cancelled=True)
        self._close(order, record[0])
        self._send(Cancel(str(order.id)), order.queue.book)
        if not order.is_displayed:
            self._undisplayed[order.id] = order, record[2]

    def _close(self, order: Shown, row: int) -> None:
        book = order.queue.book
        del book.orders[order.id]
        if not order.doubted:
            self.closed.latest += book.scope, order.id, row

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
            self.closed.latest += scope, id, row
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
