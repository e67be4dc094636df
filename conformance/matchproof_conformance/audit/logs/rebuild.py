"""The book of a venue that did what its log says, whatever the rules required."""

from collections.abc import Iterable, Sequence
from functools import cmp_to_key
from itertools import groupby, pairwise

import matchproof_messages as m
from matchproof_conformance.core.mismatch import ids_in
from matchproof_conformance.formats.compare import is_auction_trade
from matchproof_messages.state import Away, Entry, OrderBook, Owner, Price, State
from matchproof_spec.driver.auction import orders_here, reopened
from matchproof_spec.driver.commands import new_listing, new_quote, order_here, routed_order
from matchproof_spec.driver.decide.meeting import is_suspended
from matchproof_spec.driver.decide.placing import dispose, enter, moved
from matchproof_spec.driver.decide.queueing import goes_before, standing_of
from matchproof_spec.driver.decide.requests import admit, is_hidden, lessened, off_the_book, resized
from matchproof_spec.driver.decide.waiting import arrive, fall_due
from matchproof_spec.driver.moves import Change, Kind
from matchproof_spec.driver.progress import Progress, after_sale, changed
from matchproof_spec.driver.repricing import reload_all, repeg_all
from matchproof_spec.driver.resting import come_to_rest
from matchproof_spec.driver.settling import at_rest
from matchproof_spec.driver.venue import EMPTY, without_ended_periods
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rules.lifetimes.expiry import has_expired
from matchproof_spec.step import Trace
from matchproof_spec.terms.decisions import Placement, Standing
from matchproof_spec.terms.facts import Application, Arrival, Entering, Market, Remainder, Waiting
from matchproof_spec.terms.prices import at_least

_MAY_DISPLAY = (None, m.Peg.MDO, m.Peg.PRIMARY)


def overdue(rules: Rulebook, state: State, symbol: str) -> set[str]:
    """The orders that the rules would trade or move at once. In a lawful book there are none."""
    made = come_to_rest(Progress(rules, state.time_ns, state.books.get(symbol, EMPTY))).made
    changes = (change for each in made for change in (each.move.change, each.move.contra))
    return {change.after.terms.id for change in changes if change is not None}


def rebuilt(
    rules: Rulebook,
    symbol: str,
    before: State,
    command: m.Command,
    required: Trace,
    logged: Sequence[m.Event],
) -> tuple[OrderBook, set[str]]:
    """A symbol's book after its logged events, and the orders whose terms had to be guessed."""
    now_ns = required.state.time_ns
    book = without_ended_periods(before.books.get(symbol, EMPTY), now_ns)
    rebuilding, is_own = _Rebuilding(Progress(rules, now_ns, book)), symbol == command.symbol
    # An order may take the id of one that has just expired.
    start = next((at for at, event in enumerate(logged) if isinstance(event, m.Accepted)), 0)
    for event in logged[:start]:
        rebuilding.enter(event)
    if not any(isinstance(event, m.Rejected) for event in logged):
        if is_own:
            rebuilding.begin(command, required)
        rebuilding.await_cancels(required.state.books.get(symbol, EMPTY))
    for is_auction, events in groupby(logged[start:], is_auction_trade):
        if is_auction and isinstance(command, m.Auction):
            rebuilding.uncross([*events], required.state.books.get(symbol, book))
        else:
            for event in events:
                rebuilding.enter(event)
    rebuilding.move_silently()
    if is_own and isinstance(command, m.Book):
        rebuilding.adopt([event for event in logged if isinstance(event, m.Resting)])
    rebuilding.forgive()
    return at_rest(rebuilding.book), rebuilding.guessed


class _Rebuilding:
    """One book, to which events are done without asking whether they were allowed."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._rules = progress.rules
        self._incoming: Entry | None = None  # it is lost unless the log posts or routes it
        self.guessed: set[str] = set()

    @property
    def book(self) -> OrderBook:
        return self._progress.book

    def _set(self, book: OrderBook) -> None:
        self._progress = self._progress.with_book(book)

    def _next_time(self) -> int:
        self._set(self.book._replace(sequence=self.book.sequence + 1))
        return self.book.sequence

    def _find(self, id: str) -> Entry | None:
        if self._incoming is not None and self._incoming.terms.id == id:
            return self._incoming
        return order_here(self.book, id)

    def _change(self, change: Change) -> None:
        self._set(changed(self._progress, self.book, change))
        if change.after.entering or change.before is self._incoming:
            self._incoming = change.after if change.after.entering else None

    def _take_in(self, order: Entry) -> None:
        entering = Entering(off_the_book(order), self._progress.market(), self._next_time())
        self._incoming = enter(self._rules, entering).change.after._replace(iso=order.iso)

    def _recall(self, id: str) -> Entry | None:
        away = routed_order(self.book, id)
        self._set(self.book._replace(routed=tuple(e for e in self.book.routed if e is not away)))
        return None if away is None else away.entry._replace(may_route=False)

    def begin(self, command: m.Command, required: Trace) -> None:
        """What a command does that no event tells of."""
        admitted = next((it.move for it in required.made if it.move.kind is Kind.ADMIT), None)
        if isinstance(command, m.Quote):
            self._progress = new_quote(self._progress, command)
        elif isinstance(command, m.Security):
            self._progress = new_listing(self._progress, m.changed(command, last_sale=None))
            if command.last_sale is not None:  # which would release stops that the log may not
                self._set(after_sale(self.book, command.last_sale))
        elif isinstance(command, m.Order) and admitted:
            self._take_in(admitted.change.after)
        elif isinstance(command, m.Order):
            self._take_in(self._stand_in(command))
        elif isinstance(command, m.RouteReport) and (order := self._recall(command.id)):
            self._take_in(order)
        elif isinstance(command, m.Auction):
            self._progress = reopened(self._progress)

    def await_cancels(self, required: OrderBook) -> None:
        """Of routed orders, which no event tells of until they return."""
        ids = {away.entry.terms.id for away in required.routed if away.cancel_pending}
        routed = (
            Away(it.entry, True) if it.entry.terms.id in ids else it for it in self.book.routed
        )
        self._set(self.book._replace(routed=tuple(routed)))

    def forgive(self) -> None:
        """What the row has left undone is reported once, and not at every later row.

        An order that has expired is gone, and a stop that is due waits for another sale.
        """
        for order in (*self.book.bids, *self.book.offers, *self.book.parked):
            if has_expired(order.terms, self._progress.now_ns):
                self._change(lessened(self._rules, order, cancelled=order.open))
        market = self._progress.market()
        for order in self.book.parked:
            if fall_due(self._rules, Waiting(order, market)).kind is not Kind.NOTHING:
                self._change(Change(order, order._replace(awaits_sale=True)))

    def _stand_in(self, order: m.Order) -> Entry:
        """The rules cannot say how an order that they refuse behaves, so it is made a plain one."""
        self.guessed.add(order.id)
        hidden = is_hidden(self._rules, order)
        plain = m.Order(order.id, order.side, order.qty, order.price, hidden=hidden)
        application = Application(plain, hidden, False, Owner(), Market())
        return admit(self._rules, application).change.after

    def uncross(self, trades: Sequence[m.Event], required: OrderBook) -> None:
        """In one pass, since they may be as many as the orders. QDP periods are as required."""
        book = self.book
        orders = {order.terms.id: order for order in orders_here(book)}
        sales = [each for each in trades if isinstance(each, m.Trade)]
        for trade in sales:
            for id in orders.keys() & ids_in(trade):
                orders[id] = self._traded(orders[id], trade.qty).after
        bids, offers, parked = (
            tuple(left for order in queue if (left := orders[order.terms.id]).open > 0)
            for queue in (book.bids, book.offers, book.parked)
        )
        book = book._replace(
            bids=bids,
            offers=offers,
            parked=parked,
            bid_qdp_ends_ns=required.bid_qdp_ends_ns,
            offer_qdp_ends_ns=required.offer_qdp_ends_ns,
        )
        prices = [trade.price for trade in sales if trade.price > 0]
        self._set(after_sale(book, prices[-1]) if prices else book)

    def _traded(self, order: Entry, shares: int) -> Change:
        return lessened(self._rules, order, traded=max(0, min(shares, order.open)))

    def enter(self, event: m.Event) -> None:
        if isinstance(event, m.Accepted | m.Rejected | m.Resting):
            return
        if isinstance(event, m.Trade) and event.price > 0:
            self._set(after_sale(self.book, event.price))
        for id in ids_in(event):
            if (order := self._find(id)) is not None:
                self._do(event, order)
            elif isinstance(event, m.Cancelled):
                self._recall(id)

    def _do(self, event: m.Event, order: Entry) -> None:
        if isinstance(event, m.Trade | m.RoutedFill):
            self._change(self._traded(order, event.qty))
        elif isinstance(event, m.Cancelled):
            self._change(lessened(self._rules, order, cancelled=order.open))
        elif isinstance(event, m.Reduced):
            self._change(Change(order, resized(self._rules, order, event.qty)))
        elif isinstance(event, m.Replaced):
            self._replace(order, event)
        elif isinstance(event, m.Posted):
            self._post(order, event.qty, event.ranked, event.displayed)
        elif isinstance(event, m.Parked) and order.entering:
            self._park(order)
        elif isinstance(event, m.Triggered) and order.parked:
            self._take_in(self._lifted(order))
        elif isinstance(event, m.Repriced) and not (order.entering or order.parked):
            placed = self._placed(order, event.ranked, event.displayed)
            placement = Placement(placed.ranked, placed.displayed, placed.reach)
            change, _ = moved(self._rules, order, placement, self._next_time(), 0)
            self._change(change)
        elif isinstance(event, m.Routed):
            self._route(order, event)

    def _lifted(self, order: Entry) -> Entry:
        """Off the book, or out of the parked orders."""
        self._set(changed(self._progress, self.book, Change(order, off_the_book(order))))
        return off_the_book(order)._replace(parked=False, awaits_sale=False)

    def _park(self, order: Entry) -> None:
        lawful = arrive(self._rules, Arrival(order, self._progress.market(), order.time, True))
        if lawful.kind is Kind.NOTHING:
            self.guessed.add(order.terms.id)
        parked = off_the_book(lawful.change.after)._replace(parked=True, entering=False)
        self._change(Change(order, parked))

    def _route(self, order: Entry, event: m.Routed) -> None:
        gone = _limited(_hiding(self._lifted(order), event.hidden), event.price)
        self._incoming = None if order is self._incoming else self._incoming
        self._recall(event.id)
        if event.qty > 0:
            away = Away(gone._replace(open=event.qty))
            self._set(self.book._replace(routed=(*self.book.routed, away)))

    def _replace(self, order: Entry, event: m.Replaced) -> None:
        """The order keeps its place unless it goes on to be posted again."""
        self._change(Change(order, resized(self._rules, _limited(order, event.price), event.qty)))

    def _post(self, order: Entry, qty: int, ranked: Price | None, displayed: Price | None) -> None:
        if order is not self._incoming:
            self._take_in(self._lifted(order))
        elif (held := order_here(self.book, order.terms.id)) is not None:
            self._lifted(held)
        assert self._incoming is not None
        order = _hiding(self._incoming._replace(open=qty), displayed is None)
        after = self._lawfully_posted(order)
        if (after.ranked, after.displayed) != (ranked, displayed):
            # The likeliest cause is that the venue took another limit.
            other = self._lawfully_posted(_limited(order, ranked))
            if (other.ranked, other.displayed) == (ranked, displayed):
                after = other
            if order.terms.peg is not None:
                self.guessed.add(order.terms.id)
        after = self._placed(after, ranked, displayed)._replace(entering=False, iso=False)
        lawful = dispose(self._rules, Remainder(order, self._progress.market()))
        if lawful.away is not None and lawful.change.after.displayed == displayed:
            self._set(self.book._replace(away=lawful.away))  # a Day ISO has swept it
        shown = after.terms.show and min(after.terms.show, after.open)
        self._change(Change(self._incoming, after._replace(shown=shown)))

    def _lawfully_posted(self, order: Entry) -> Entry:
        lawful = dispose(self._rules, Remainder(order, self._progress.market()))
        return lawful.change.after if lawful.kind is Kind.POST else order

    def _placed(self, order: Entry, ranked: Price | None, displayed: Price | None) -> Entry:
        """The order at the logged prices, if it can stand there at all."""
        if order.terms.peg is not None:
            if (ranked, displayed) != (order.ranked, order.displayed):
                self.guessed.add(order.terms.id)  # the venue pegs it in some way of its own
            return order
        if ranked is None or ranked <= 0 or (displayed is not None and displayed <= 0):
            self.guessed.add(order.terms.id)
            return order if (order.ranked or 0) > 0 else order._replace(open=0)
        far_end = order.reach if order.terms.discretion else None
        return _hiding(order, displayed is None)._replace(
            ranked=ranked,
            displayed=displayed,
            reach=at_least(order.side, far_end or ranked, ranked),
            limit=at_least(order.side, order.limit or ranked, ranked),
        )

    def move_silently(self) -> None:
        """Reserve orders reload, and pegs move, without an event."""
        if not is_suspended(self._rules, market := self._progress.market()):
            self._progress, _ = repeg_all(*reload_all(self._progress, market))

    def adopt(self, listing: Sequence[m.Resting]) -> None:
        """Take a `book` reply as the truth: its orders, their sizes, prices and queue."""
        known = {order.terms.id: order for order in self.book.bids + self.book.offers}
        shown = {event.id for event in listing}
        for order in [each for each in self.book.parked if each.terms.id in shown]:
            known[order.terms.id] = self._lifted(order)._replace(entering=False)
        orders = [self._listed(e, known.get(id)) for id, e in {e.id: e for e in listing}.items()]
        levels = groupby(orders, lambda order: (order.side, order.ranked))
        queued = [
            order for _, level in levels for order in self._requeued([*level]) if order.open > 0
        ]
        bids, offers = (
            _in_priority(self._rules, [order for order in queued if order.side is side])
            for side in (m.Side.BUY, m.Side.SELL)
        )
        self._set(self.book._replace(bids=bids, offers=offers))
        held = [order.terms.id for order in self.book.bids + self.book.offers]
        listed = [order.terms.id for order in orders if order.open > 0]
        self.guessed.update(id for id, other in zip(held, listed, strict=True) if id != other)
        self.move_silently()

    def _requeued(self, level: list[Entry]) -> list[Entry]:
        if not any(goes_before(self._rules, later, order) for order, later in pairwise(level)):
            return level
        times = sorted((order.time, order.place, order.arrival) for order in level)
        return [
            order._replace(time=time, place=place, arrival=arrival)
            for order, (time, place, arrival) in zip(level, times, strict=True)
        ]

    def _listed(self, event: m.Resting, order: Entry | None) -> Entry:
        if order is None or order.side is not event.side:
            self._recall(event.id)
            self._take_in(self._stand_in(m.Order(event.id, event.side, event.qty, event.ranked)))
            assert self._incoming is not None
            order, self._incoming = self._incoming._replace(entering=False), None
        order = self._placed(order._replace(open=event.qty), event.ranked, event.displayed)
        if order.terms.show is None:
            return order
        shown = order.terms.show if event.shown is None else event.shown
        return order._replace(shown=max(0, min(shown, order.open)))


def _in_priority(rules: Rulebook, orders: Iterable[Entry]) -> tuple[Entry, ...]:
    def compared(one: tuple[Standing, Entry], other: tuple[Standing, Entry]) -> int:
        return -1 if rules.has_priority(one[0], other[0]) else 1

    ranked = [(standing_of(rules, order)[0], order) for order in orders]
    return tuple(order for _, order in sorted(ranked, key=cmp_to_key(compared)))


def _limited(order: Entry, limit: Price | None) -> Entry:
    return order if limit is None or limit <= 0 else order._replace(limit=limit)


def _hiding(order: Entry, hidden: bool) -> Entry:
    """Some pegs have no displayed form, and a peg with no price displays nothing anyway."""
    is_unpriced = order.terms.peg is not None and order.ranked is None
    if order.hidden == hidden or order.terms.peg not in _MAY_DISPLAY or is_unpriced:
        return order
    terms = m.changed(order.terms, hidden=hidden, show=None)
    return order._replace(terms=terms, hidden=hidden, shown=None)
