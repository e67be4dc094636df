"""An auction: the book and the orders parked for it trade at one price."""

from collections.abc import Iterator
from typing import Final, final

from matchproof_impl.book.lanes import Lane
from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder, seniority
from matchproof_impl.book.side import BookSide
from matchproof_impl.matching.auction_price import Demand, auction_price
from matchproof_impl.matching.execution import cancel, fill
from matchproof_impl.rules.auction import NO_QUOTE, bounds, guiding_quote, price_in_auction
from matchproof_impl.rules.facts import shares_on_offer
from matchproof_impl.rules.prices import NONE
from matchproof_messages import CancelReason, Event, Trade


@final
class _Interest:
    """One side's orders by their price in the auction. A plain lane is opened only if it trades."""

    def __init__(self, side: BookSide, parked: list[LiveOrder]) -> None:
        self.shares: Final[dict[int, int]] = {}
        self._plain: Final[dict[int, Lane]] = {}
        self._others: Final[dict[int, list[LiveOrder]]] = {}
        others = [order for order in parked if order.sign == side.sign]
        for head in side.ranked_from(NONE):
            lane = head.lane
            assert lane is not None
            if lane.plain_price:
                self._plain[lane.plain_price], self.shares[lane.plain_price] = lane, lane.shares
            else:
                others += [order for order in lane.orders() if side.refreshed(order).ranked != NONE]
        side.look_at_national_offer()
        for order in others:
            price = price_in_auction(order, side.market)
            self.shares[price] = self.shares.get(price, 0) + order.open
            self._others.setdefault(price, []).append(order)

    def in_turn(self, lowest: int) -> Iterator[LiveOrder]:
        """A resting reserve order has a turn for what it shows, and a later one for the rest."""
        for price in sorted([price for price in self.shares if price >= lowest], reverse=True):
            orders = self._plain[price].orders() if price in self._plain else []
            if price in self._others:
                orders = _by_class(sorted(orders + self._others[price], key=seniority))
            yield from orders


def _by_class(orders: list[LiveOrder]) -> list[LiveOrder]:
    """A parked order stands with those that are displayed."""
    displayed: list[LiveOrder] = []
    hidden: list[LiveOrder] = []
    for order in orders:
        if order.open > order.reserve:
            (hidden if order.style.hidden and order.lane is not None else displayed).append(order)
    return displayed + hidden + [order for order in orders if order.reserve]


def hold_auction(book: OrderBook, events: list[Event]) -> None:
    """The book is left to come to rest."""
    parked = sorted(book.parked.for_auction, key=seniority)
    buys, sells = _Interest(book.bids, parked), _Interest(book.offers, parked)
    price = _price(book, Demand(buys.shares), Demand(sells.shares))
    for order in parked:
        book.parked.remove(order)
    if price:
        _pair_off(book, buys.in_turn(price), sells.in_turn(-price), price, events)
        book.last_sale = price
    events.extend([cancel(book, order, CancelReason.UNFILLED) for order in parked if order.open])
    _release_crossed_displays(book)
    book.relist(book.listing._replace(halted=False, call_phase=False))


def _price(book: OrderBook, buys: Demand, sells: Demand) -> int:
    bids, offers, rule = book.bids, book.offers, book.venue.parameters.auction_price
    assert rule is not None
    shown, national = (bids.best_display(), -offers.best_display()), NO_QUOTE
    if max(bids.best_rank(), offers.best_rank()) != NONE:
        national = bids.national_best(), -offers.national_best()
    quote = guiding_quote(book.rules, book.listing.halted, shown, national)
    reference, low, high = bounds(bids.market, offers.market, quote, book.last_sale)
    return auction_price(rule, buys, sells, reference, low, high)


def _pair_off(
    book: OrderBook,
    buys: Iterator[LiveOrder],
    sells: Iterator[LiveOrder],
    price: int,
    events: list[Event],
) -> None:
    buy, sell = next(buys, None), next(sells, None)
    while buy is not None and sell is not None:
        wanted, offered = shares_on_offer(buy), shares_on_offer(sell)
        qty = min(wanted, offered)
        events.append(Trade(buy.id, sell.id, qty, price, None))
        fill(book, buy, qty)
        fill(book, sell, qty)
        if qty == wanted:
            buy = next(buys, None)
        if qty == offered:
            sell = next(sells, None)


def _release_crossed_displays(book: OrderBook) -> None:
    """A collar, a band or the price test may leave them. Each is to enter afresh."""
    bid, offer = book.bids.best_display(), book.offers.best_display()
    if bid < -offer:
        return
    crossing = [order for order in book.bids.all_orders() if order.displayed >= -offer]
    crossing += [order for order in book.offers.all_orders() if order.displayed >= -bid]
    for order in sorted(crossing, key=seniority):
        book.side_of(order).remove(order)
        book.parked.released.append((order, False))
