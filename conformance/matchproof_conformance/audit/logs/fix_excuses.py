"""What a FIX log lacks, and so why a step that is not as required may be no departure."""

from collections.abc import Sequence
from functools import partial

from msgspec import Struct

from matchproof_conformance.audit.logs.doubts import Doubts, named_in
from matchproof_conformance.audit.logs.faults import Excuse
from matchproof_conformance.core.mismatch import Difference, first_difference, ids_in
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.log.breaches import may_have_expired
from matchproof_conformance.fix.log.happened import Happened
from matchproof_conformance.fix.log.reader import LogReader
from matchproof_conformance.fix.log.timeline import NOBODY, Step
from matchproof_conformance.fix.shown import shown
from matchproof_conformance.formats.display import shown as quoted
from matchproof_messages import (
    Cancelled,
    CancelReason,
    Event,
    Posted,
    Reduced,
    Side,
    Tif,
    Trade,
    Triggered,
)
from matchproof_messages.state import Entry, OrderBook

_UNSEEN = "it involves an order that the log does not show, or that the rules do not model"
_CUT_OFF = "the log ends before all its reports"
_NO_QUOTE = "a quote of another venue, which the log lacks, would explain it"
_NO_SALE = "a sale elsewhere, which the log lacks, would explain what a stop order did"
_EXPIRED = "an order may have expired before the venue said so"
_JUMPED = "a trade ahead of another order of the same session"
_SELF_TRADE = "self-trade prevention that the rules do not model would explain it"


class Excuses(Struct):
    """For one step. Call it with the required events and the logged ones."""

    reader: LogReader
    step: Step
    happened: Happened
    quotes_bind: bool
    may_rank_otherwise: bool  # than the book that we keep

    def __call__(self, required: list[Event], logged: list[Event]) -> Excuse | None:
        if self.step.why_not_judged:
            return Excuse(self.step.why_not_judged)
        excuse = self._excuse(required, logged)
        if excuse is None or self.may_rank_otherwise:
            return excuse
        return excuse._replace(unless=partial(self._jumped, required))

    def _jumped(
        self, required: list[Event], book: OrderBook, doubts: Doubts
    ) -> tuple[str, str] | None:
        """An order that trades ahead of another of its session does so whoever the other side is.

        One session's reports come in order, so the other had not been filled or cancelled.
        """
        for effect in self.happened.effects:
            if not isinstance(trade := effect.event, Trade) or effect.is_routed:
                continue
            for order in filter(_is_known, effect.orders):
                for entry in _ahead_of(order, trade.price, book, required):
                    other = self.reader.orders.named(self.step.symbol, entry.terms.id)
                    if other is None or other.member != order.member or not _is_known(other):
                        continue
                    # An order that we cannot see may have a minimum, and pass a smaller one by.
                    could_trade = entry.open >= self._shares_of(order) and _is_plain(entry)
                    if could_trade and not self._may_have_gone(other, required, doubts):
                        first, second = quoted(order.name), quoted(other.name)
                        return _JUMPED, f"{first} traded ahead of {second}, which stood before it"
        return None

    def _shares_of(self, order: Chain) -> int:
        """That it traded in this step."""
        events = (each.event for each in self.happened.effects if order in each.orders)
        return sum(each.qty for each in events if isinstance(each, Trade))

    def _may_have_gone(self, order: Chain, required: list[Event], doubts: Doubts) -> bool:
        here = named_in([*required, *(each.event for each in self.happened.effects)])
        is_touched = order.name in here or self.reader.timeline.is_touched(order, self.step)
        is_touched |= may_have_expired(order, self.step.answer_times)
        return is_touched or doubts.why([order.name]) is not None

    def _excuse(self, required: list[Event], logged: list[Event]) -> Excuse | None:
        due = shown(required, remover=False)
        seen = shown([each for each in logged if NOBODY not in ids_in(each)], remover=False)
        if self.step is self.reader.ends_in and seen == due[: len(seen)]:
            is_whole = len(seen) == len(due)
            return Excuse(_UNSEEN if is_whole else _CUT_OFF)
        if excuse := self._for_want_of_facts(due, seen, required):
            return excuse
        unfollowed = [each for each in self.happened.effects if not each.is_followed]
        outside = [each.event for each in unfollowed if isinstance(each.event, Trade)]
        lone = [e.event for e in unfollowed if NOBODY in ids_in(e.event) and not e.is_routed]
        if not all(_is_half(each, due) for each in lone):
            self.reader.partly_unseen.add(self.step.symbol)
        elif lone and lone == outside and self._has_every_order():
            return None  # only one owner was told
        due_trades = [each for each in due if isinstance(each, Trade)]
        parties = [ids_in(each) for each in outside]
        inside = [e for e in seen if isinstance(e, Trade) and ids_in(e) not in parties]
        difference = first_difference(due_trades, inside)
        if lone or (difference and self._unseen_may_explain(difference)):
            return Excuse(_UNSEEN)
        if outside and not (difference and self._stands(difference, named_in(outside))):
            return Excuse(_UNSEEN)
        if difference and self._may_be_self_trade(difference.expected, logged):
            return Excuse(_SELF_TRADE)
        if self.quotes_bind and self.step.request is not None:
            incoming = self.step.request.order
            if difference is None:
                return _locking(incoming.name, required, logged)
            return _slid(incoming.side, due_trades[difference.position :], difference.actual)
        return None

    def _for_want_of_facts(
        self, due: list[Event], seen: list[Event], required: list[Event]
    ) -> Excuse | None:
        """A log has neither the last sale elsewhere, nor the venue's clock between its reports.

        So a stop order is judged only where a trade in this very step must release it.
        """
        if (first := first_difference(due, seen)) is None:
            return None
        book, answer, passed = (
            self.step.symbol,
            self.step.answer_times,
            self._orders(first.expected),
        )
        if expired := [each.name for each in passed if may_have_expired(each, answer)]:
            return Excuse(_EXPIRED, expired)
        differing = (first.expected, first.actual, *({*due} ^ {*seen}))
        orders = [order for event in differing for order in self._orders(event)]
        stops = {each.name for each in orders if each.terms and each.terms.stop is not None}
        released = named_in(each for each in required[2:] if type(each) is Triggered)
        if stops - released or (stops and (self.quotes_bind or not self.reader.sees_book(book))):
            return Excuse(_NO_SALE, sorted(stops))
        # No event names the order that a Post Only order would lock.
        is_lock = all(type(each) is Cancelled for each in differing if each is not None)
        if is_lock and book in self.reader.orders.books_with_stops:
            return Excuse(_NO_SALE) if any(o.terms and o.terms.post_only for o in orders) else None
        return None

    def _has_every_order(self) -> bool:
        book, reader = self.step.symbol, self.reader
        return book not in reader.partly_unseen and reader.timeline.has_both_sides(book)

    def _orders(self, event: Event | None) -> list[Chain]:
        found = (self.reader.orders.named(self.step.symbol, id) for id in ids_in(event))
        return [order for order in found if order is not None]

    def _unseen_may_explain(self, difference: Difference) -> bool:
        """An order that is not in the log can part a trade, or stand in the way of a minimum.

        And where one half has no other side, the halves around it may have been paired wrongly.
        """
        book = self.step.symbol
        orders = [*self._orders(difference.expected), *self._orders(difference.actual)]
        has_minimum = any(order.terms and order.terms.min_qty for order in orders)
        if not self.reader.timeline.lacks_orders(book):
            return has_minimum and book in self.reader.partly_unseen
        is_parted = difference.wrong_fields() == ["qty"] or any(each.met_unseen for each in orders)
        return has_minimum or is_parted

    def _stands(self, difference: Difference, touched: set[str]) -> bool:
        """Whether it is wrong, whatever the `touched` orders did with those that we cannot see."""
        _, due, seen = difference
        if due is None or self.step.request is None:
            return False
        if touched.isdisjoint(ids_in(due)):
            return True
        # Fills elsewhere leave the incoming order fewer shares, but give it no other turn here.
        is_out_of_turn = seen is not None and {"buy", "sell", "price"} & {
            *difference.wrong_fields()
        }
        has_minimum = any(
            order.terms is None or order.terms.min_qty or order.terms.tif is Tif.FOK
            for order in self._orders(due)
        )
        is_resting_touched = (touched - {self.step.request.order.name}) & {*ids_in(due)}
        return bool(is_out_of_turn) and not (has_minimum or is_resting_touched)

    def _may_be_self_trade(self, due: Event | None, logged: list[Event]) -> bool:
        """In one member's log it may also have been set for the session, with no tag."""
        orders = self._orders(due)
        cuts = named_in(each for each in logged if isinstance(each, Cancelled | Reduced))
        if len(orders) < 2 or cuts.isdisjoint(ids_in(due)):
            return False
        is_one_sided = self.reader.timeline.lacks_orders(self.step.symbol)
        is_marked = any(order.may_decline for order in orders)
        return is_marked or (is_one_sided and orders[0].member == orders[1].member)


def _ahead_of(order: Chain, price: int, book: OrderBook, required: list[Event]) -> Sequence[Entry]:
    """If it rests at that price: since before the step, or as the last to come."""
    queue, sign = (book.bids, 1) if order.side is Side.BUY else (book.offers, -1)
    if order.name in named_in(required):
        posted = [each for each in required if isinstance(each, Posted) and each.id == order.name]
        if not posted or posted[0].ranked != price or any(type(e) is Trade for e in required):
            return ()
        return [each for each in queue if each.ranked and sign * each.ranked >= sign * price]
    for at, each in enumerate(queue):
        if each.terms.id == order.name and each.ranked == price:
            return queue[:at]
    return ()


def _is_known(order: Chain) -> bool:
    """Every change to it is in the log, and is one that the rules follow."""
    is_amiss = order.may_decline or order.was_corrected or order.has_departed
    is_plain = order.terms is not None and order.terms.stop is None
    return is_plain and order.size is not None and not is_amiss


def _is_plain(order: Entry) -> bool:
    terms = order.terms
    is_special = terms.show or terms.min_qty or terms.stp or terms.post_only
    return order.displayed == order.ranked and not is_special


def _slid(side: Side, due: Sequence[Trade], seen: Event | None) -> Excuse | None:
    """An away quote can slide a resting order back, or stop the incoming one short of it.

    It never gives the incoming order a better price, nor another partner at the same one.
    """
    if isinstance(seen, Trade):
        sign = 1 if side is Side.BUY else -1
        due = [each for each in due if sign * each.price < sign * seen.price]
    return Excuse(_NO_QUOTE, sorted(named_in(due))) if due else None


def _locking(incoming: str, required: list[Event], logged: list[Event]) -> Excuse | None:
    """Whether an order would lock depends on the away quote, and on where the others have slid."""

    def own(events: list[Event], kind: type[Event]) -> list[Event]:
        return [each for each in events if isinstance(each, kind) and incoming in ids_in(each)]

    reasons = [getattr(each, "reason", None) for each in own(required, Cancelled)]
    if CancelReason.WOULD_LOCK in reasons and own(logged, Posted):
        return Excuse(_NO_QUOTE, [incoming])
    return Excuse(_NO_QUOTE) if own(required, Posted) and own(logged, Cancelled) else None


def _is_half(trade: Event, required: list[Event]) -> bool:
    """Whether it is a required trade, of which only one owner was told."""
    return isinstance(trade, Trade) and any(
        isinstance(each, Trade)
        and (each.qty, each.price) == (trade.qty, trade.price)
        and (trade.buy, trade.sell) in ((each.buy, NOBODY), (NOBODY, each.sell))
        for each in required
    )
