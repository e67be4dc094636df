"""A FOK or a minimum that may fill is tried for real, and taken back if it falls short."""

from typing import final

from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.matching.execution import withdraw
from matchproof_impl.matching.meeting import reach_of
from matchproof_impl.rules.meeting import worst_price
from matchproof_impl.rules.self_trade import may_cut_resting
from matchproof_impl.rules.style import FOK
from matchproof_messages import Cancelled, Event, Reduced


def is_sure_to_fail(book: OrderBook, incoming: LiveOrder, required: int) -> bool:
    """Whether too few shares are in its reach, and a trial would leave nothing behind."""
    side, rules, mark = book.side_of(incoming), book.rules, incoming.mark
    if rules.stp_outlives_failed_fok and mark is not None and may_cut_resting(mark):
        return False
    may_cross = rules.reloads_at_zero or book.crossed()  # a reload can better the quote here
    worst = worst_price(incoming, side.market, reach_of(book, incoming), may_cross)
    return not side.contra.has_shares(worst, required, incoming.open)


@final
class Trial:
    def __init__(self, book: OrderBook, incoming: LiveOrder, event_count: int) -> None:
        self.filled = incoming.filled
        self._book = book
        self._event_count = event_count
        self._contra = book.side_of(incoming).contra
        self._qdp_ends_ns = self._contra.qdp_ends_ns
        self._last_sale = book.last_sale
        self._incoming = incoming
        self._before: list[tuple[LiveOrder, int, int, int, int]] = []
        self.remember(incoming)

    def remember(self, order: LiveOrder) -> None:
        self._before.append((order, order.open, order.reserve, order.filled, order.time))

    def undo(self, events: list[Event]) -> None:
        undone = events[self._event_count :]
        del events[self._event_count :]
        self._contra.qdp_ends_ns = self._qdp_ends_ns
        self._book.last_sale = self._last_sale
        for order, was_open, was_reserve, was_filled, time in reversed(self._before):
            if order.lane is not None:
                self._contra.remove(order)
            elif order.open == 0:
                self._book.hold(order)
            order.open, order.reserve, order.filled = was_open, was_reserve, was_filled
            order.time = time
            if order is not self._incoming:
                self._contra.add(order)
        if self._incoming.tif is FOK and self._book.rules.stp_outlives_failed_fok:
            self._cut_again(undone, events)

    def _cut_again(self, undone: list[Event], events: list[Event]) -> None:
        """Repeat what self-trade prevention did to resting orders."""
        for event in undone:
            if isinstance(event, Cancelled | Reduced) and event.id != self._incoming.id:
                resting = self._book.orders[event.id]
                left = event.qty if isinstance(event, Reduced) else 0
                withdraw(self._book, resting, resting.open - left, events)
