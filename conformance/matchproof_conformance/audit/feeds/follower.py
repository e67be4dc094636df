"""What each row of a feed does to its orders."""

from collections.abc import Callable, Iterable
from typing import Final, final

from matchproof_conformance.audit.feeds.book import Book, Shown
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
from matchproof_conformance.audit.feeds.replay import Replay, Send
from matchproof_conformance.audit.feeds.reporter import Reporter
from matchproof_conformance.audit.findings import RowError
from matchproof_messages import InputError, ReplacePriority, ReplaceQty, Side
from matchproof_messages.parameters import Parameters

_MILLISECOND: Final = 10**6
_MOST_UNDISPLAYED: Final = 100  # of a book: cancelled, and kept in case an add shows them again
_PASSED_OVER: Final = 0  # for the row at which an order closed, in a book that is not audited


@final
class Follower:
    """Leaves its findings in `reporter`, and sends the commands that would cause the feed."""

    def __init__(
        self,
        traits: Traits,
        parameters: Parameters,
        reporter: Reporter,
        send: Send,
        prepare: Callable[[Book], None],
        is_first_share: bool = True,
        has_every_symbol: bool = True,
    ) -> None:
        self._traits, self._parameters, self._reporter = traits, parameters, reporter
        self._prepare = prepare  # says whether a new book is audited, and whether it is replayed
        # Rows that are of no book are the first process's. One of unknown type may be of any.
        self._is_first_share = is_first_share
        self._audits_strays = is_first_share and has_every_symbol
        self.rows = self.executions = self.hidden = 0
        self.unknown = self.unknown_anywhere = 0  # messages of unknown type
        self.row = self.line = 0  # being followed
        self.first_unknown: Record | None = None
        self._books: dict[str, Book] = {}
        self._orders: dict[Id, Shown] = {}  # by id, where ids are global
        self.closed = ClosedIds()
        self.replay = Replay(send, parameters.replace_qty is ReplaceQty.TOTAL)
        self._has_global_ids = traits.has_global_ids
        self._out_of_view = OutOfView(reporter)
        self._deferred = Deferred(traits, reporter, self._out_of_view)

    def book(self, symbol: str) -> Book:
        if (book := self._books.get(symbol)) is None:
            if self._has_global_ids:
                book = Book(symbol, self._traits, self._orders, 0)
            else:
                book = Book(symbol, self._traits, {}, len(self._books) + 1)
            self._books[symbol] = book
            self._prepare(book)
        return book

    def follow(self, records: Iterable[Record]) -> None:
        for record in records:
            if (symbol := record[8]) is not None:
                self.take(record, self.book(symbol))
            elif (order := self._orders.get(record[4])) is not None:
                self.take(record, order.queue.book)
            else:
                self.take(record, None)

    def take(self, record: Record, book: Book | None) -> Shown | None:
        """Follow one row, and return the open order that it named."""
        row, line, time_ns, action, id, _, _, _, _ = record
        self.row, self.line = row, line
        if row > self.rows:
            self.rows = row
        if book is None:
            self._take_stray(record)
            return None
        order = book.orders.get(id)
        if not book.is_audited:
            self._pass_over(record, book, order)
            return order
        if time_ns != book.time_ns:
            if book.has_deferred or time_ns < book.time_ns:
                self._end_timestamp(book, record)
            book.time_ns = time_ns
        try:
            if action is Action.ADD or action is Action.ADD_UNDISPLAYED:
                self._add(record, book, order)
            elif not _changes_an_order(action):
                self._take_news(record, book, order)
            elif order is None:
                self._take_unknown_order(record, book)
            else:
                self._change(record, order)
        except RowError:
            raise
        except InputError as error:
            raise RowError(line, error) from None
        return order

    def _take_stray(self, record: Record) -> None:
        """A row that names no symbol, and no open order."""
        if record[3] is Action.UNKNOWN:
            self._take_unknown(record, None)
        elif record[3] is Action.HIDDEN:
            self.hidden += self._audits_strays
        elif _changes_an_order(record[3]):
            self._take_unknown_order(record, None)

    def _pass_over(self, record: Record, book: Book, order: Shown | None) -> None:
        """Of a book that is not audited, keep only what tells its rows from strays."""
        row, _, _, action, id, qty, _, _, _ = record
        if action is Action.UNKNOWN:
            self._take_unknown(record, book)
        elif not self._has_global_ids:
            return
        elif action is Action.CLEAR:
            self._clear(record, book)
        elif action is Action.ADD or action is Action.ADD_UNDISPLAYED:
            if order is not None:
                self._cancel(record, order)
            order = book.orders[id] = Shown(id, book.bids, 1, qty, row)
            book.bids.add(order)
        elif order is not None:
            order.open -= qty
            if order.open <= 0:
                self._cancel(record, order)

    def _end_timestamp(self, book: Book, record: Record) -> None:
        if record[2] < book.time_ns and self._traits.keeps_time_order:
            cause = f"time runs backwards: {record[2]} ns is before {book.time_ns} ns"
            raise RowError(record[1], cause)
        if book.has_deferred:
            self._deferred.settle(book)

    def finish(self) -> None:
        self._deferred.finish()
        self.replay.finish()

    def _add(self, record: Record, book: Book, known: Shown | None) -> None:
        row, line, time_ns, action, id, qty, side, price, _ = record
        if known is not None and not known.may_have_changed:
            raise RowError(line, f"order {id} is still open from row {known.row}")
        if known is not None:
            self._cancel(record, known)
        assert side is not None
        queue = book.bids if side is Side.BUY else book.offers
        order = book.orders[id] = Shown(id, queue, price, qty, row)
        order.is_displayed = action is Action.ADD
        if book.undisplayed is not None and id in book.undisplayed:
            before, cancelled_ns = book.undisplayed.pop(id)
            is_same = before.queue is queue and before.price == price
            if is_same and order.is_displayed and time_ns - cancelled_ns <= _MILLISECOND:
                order.row = before.row  # PITCH's way to say that it is now displayed
        self._place(record, order)
        if book.is_replayed:
            self.replay.added(order)

    def _place(self, record: Record, order: Shown) -> None:
        queue = order.queue
        queue.add(order)
        if queue.adds is not None:
            queue.adds.latest[order.rank] = record[0]
        rank, other = order.rank, queue.opposite
        if rank + other.bound >= 0 and order.is_displayed and rank + other.best() >= 0:
            self._deferred.about_crossing(record, order)

    def _change(self, record: Record, order: Shown) -> None:
        row, _, _, action, _, qty, _, _, _ = record
        if not order.is_queued:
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
        elif queue.book.has_aside:
            self._out_of_view.agreed((record, order, had))
        if queue.book.is_replayed:
            self.replay.before_filling(record, order)
        order.seen, order.open, order.filled = row, order.open - qty, order.filled + qty
        if order.open <= 0:
            queue.remove(order)
            self._close(order, row)

    def _modify(self, record: Record, order: Shown) -> None:
        """A new price or more shares lose the place, unless the rulebook has another choice."""
        row, _, _, _, _, qty, _, price, _ = record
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
            moved = book.orders[order.id] = Shown(order.id, order.queue, price, qty, row)
            moved.filled, moved.was_moved = order.filled, True
            if book.is_replayed:
                self.replay.before_moving(order, moved)
            self._leave(order)
            self._place(record, moved)
            self._send_replace(moved)

    def _send_replace(self, order: Shown) -> None:
        if order.queue.book.is_replayed:
            self.replay.replaced(order)

    def _leave(self, order: Shown, is_cancelled: bool = False) -> None:
        if order.queue.book.has_deferred:
            self._deferred.before_leaving(order, is_cancelled)
        if order.is_queued:
            order.queue.remove(order)
        else:
            self._out_of_view.drop(order)

    def _cancel(self, record: Record, order: Shown) -> None:
        book = order.queue.book
        self._leave(order, is_cancelled=True)
        self._close(order, record[0])
        if book.is_replayed:
            self.replay.cancelled(order)
        if not order.is_displayed:
            kept = book.undisplayed = book.undisplayed or {}
            kept[order.id] = order, record[2]
            for id, (_, cancelled_ns) in [*kept.items()]:
                if len(kept) > _MOST_UNDISPLAYED or record[2] - cancelled_ns > _MILLISECOND:
                    del kept[id]

    def _close(self, order: Shown, row: int) -> None:
        book = order.queue.book
        del book.orders[order.id]
        if not order.doubted:
            self.closed.add(book.scope, order.id, row if book.is_audited else _PASSED_OVER)

    def _take_unknown_order(self, record: Record, book: Book | None) -> None:
        """A row about an order that is not open: closed, or entered where the file cannot see."""
        row, line, time_ns, action, id, qty, side, price, _ = record
        scope = 0 if book is None else book.scope
        if action is Action.MODIFY and book and side and qty:
            self._add((row, line, time_ns, Action.ADD, id, qty, side, price, None), book, None)
            book.orders[id].is_older = True
            return
        closed_at = self.closed.row_of(scope, id)
        if closed_at == _PASSED_OVER or not (closed_at or book or self._audits_strays):
            return
        is_fill = action is Action.EXECUTE or action is Action.EXECUTE_IN_AUCTION
        self.executions += is_fill
        if closed_at is not None:
            if action is not Action.MODIFY:
                self._reporter.closed(record, closed_at, book)
        elif action is Action.EXECUTE and book and book.halted_at:
            self._deferred.about_halted_trade(record, book)
        elif is_fill:
            self._reporter.never_added(record)
        elif action is Action.DELETE:
            self.closed.add(scope, id, row)
        if action is Action.EXECUTE and book and book.is_replayed and side and price:
            self.replay.sweep(record, book.bids if side is Side.BUY else book.offers, price)
        elif action is not Action.EXECUTE and book:
            self.replay.end_sweep(book)

    def _take_unknown(self, record: Record, book: Book | None) -> None:
        self.unknown_anywhere += 1
        self.first_unknown = self.first_unknown or record
        if self._is_first_share if book is None else book.is_audited:
            self.unknown += 1
            self._reporter.unknown(record)
        unknown = record[4]
        assert isinstance(unknown, Unknown)
        if book is not None and (order := book.orders.get(unknown.id)):
            order.doubted = True

    def _take_news(self, record: Record, book: Book, order: Shown | None) -> None:
        row, _, time_ns, action, _, _, _, _, _ = record
        if action is Action.HIDDEN:
            self.hidden += 1
            if book.halted_at:
                self._deferred.about_halted_trade(record, book)
        elif action is Action.UNKNOWN:
            self._take_unknown(record, book)
        elif action is Action.FORGET:
            self._reporter.odd_price(record)
            if order is not None:
                order.doubted = True
                self._cancel(record, order)
        elif action is not Action.OTHER:
            self.replay.end_sweep(book)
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


def _changes_an_order(action: Action) -> bool:
    return (
        action is Action.DELETE
        or action is Action.REDUCE
        or action is Action.EXECUTE
        or action is Action.MODIFY
        or action is Action.EXECUTE_IN_AUCTION
    )
