"""An auction: the book and the orders parked for it trade at one price."""

from typing import Final, final

from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.orders import LiveOrder, seniority
from matchproof_impl.book.side import BookSide
from matchproof_impl.matching.auction_price import Demand, auction_price
from matchproof_impl.matching.execution import cancel, fill
from matchproof_impl.rules.auction import NO_QUOTE, bounds, guiding_quote, price_in_auction
from matchproof_impl.rules.prices import NONE
from matchproof_impl.rules.priority import DISPLAYED, HIDDEN, RESERVE
from matchproof_messages import CancelReason, Event, Trade


@final
class _Part:
    """Shares of one order that stand together. A resting reserve order has two parts."""

    __slots__ = ("order", "price", "priority_class", "qty")

    def __init__(self, order: LiveOrder, price: int, priority_class: int, qty: int) -> None:
        self.order: Final = order
        self.price: Final = price
        self.priority_class: Final = priority_class
        self.qty = qty


def hold_auction(book: OrderBook, events: list[Event]) -> None:
    """The book is left to come to rest."""
    parked = sorted(book.parked.for_auction, key=seniority)
    buys, sells = _parts(book.bids, parked), _parts(book.offers, parked)
    price = _price(book, buys, sells)
    for order in parked:
        book.parked.remove(order)
    if price:
        _pair_off(book, _in_turn(buys, price), _in_turn(sells, -price), price, events)
        book.last_sale = price
    events.extend([cancel(book, order, CancelReason.UNFILLED) for order in parked if order.open])
    _release_crossed_displays(book)
    book.relist(book.listing._replace(halted=False, call_phase=False))


def _parts(side: BookSide, parked: list[LiveOrder]) -> list[_Part]:
    side.look_at_national_offer()
    market = side.market
    parts = [
        _Part(order, price_in_auction(order, market), DISPLAYED, order.open)
        for order in parked
        if order.sign == side.sign
    ]
    for order in side.all_orders():
        if order.ranked != NONE:
            price, shown = price_in_auction(order, market), order.open - order.reserve
            if shown:
                parts.append(
                    _Part(order, price, HIDDEN if order.style.hidden else DISPLAYED, shown)
                )
            if order.reserve:
                parts.append(_Part(order, price, RESERVE, order.reserve))
    return parts


def _price(book: OrderBook, buys: list[_Part], sells: list[_Part]) -> int:
    bids, offers, rule = book.bids, book.offers, book.venue.parameters.auction_price
    assert rule is not None
    shown, national = (bids.best_display(), -offers.best_display()), NO_QUOTE
    if max(bids.best_rank(), offers.best_rank()) != NONE:
        national = bids.national_best(), -offers.national_best()
    quote = guiding_quote(book.rules, book.listing.halted, shown, national)
    reference, low, high = bounds(bids.market, offers.market, quote, book.last_sale)
    return auction_price(rule, _demand(buys), _demand(sells), reference, low, high)


def _demand(parts: list[_Part]) -> Demand:
    shares: dict[int, int] = {}
    for part in parts:
        shares[part.price] = shares.get(part.price, 0) + part.qty
    return Demand(shares)


def _in_turn(parts: list[_Part], price: int) -> list[_Part]:
    return sorted([part for part in parts if part.price >= price], key=_turn)


def _turn(part: _Part) -> tuple[int, int, int]:
    return -part.price, part.priority_class, part.order.time


def _pair_off(
    book: OrderBook, buys: list[_Part], sells: list[_Part], price: int, events: list[Event]
) -> None:
    bought = sold = 0  # parts
    while bought < len(buys) and sold < len(sells):
        buy, sell = buys[bought], sells[sold]
        qty = min(buy.qty, sell.qty)
        events.append(Trade(buy.order.id, sell.order.id, qty, price, None))
        fill(book, buy.order, qty)
        fill(book, sell.order, qty)
        buy.qty, sell.qty = buy.qty - qty, sell.qty - qty
        bought, sold = bought + (buy.qty == 0), sold + (sell.qty == 0)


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
