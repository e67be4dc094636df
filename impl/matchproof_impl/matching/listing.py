"""The commands that speak of a symbol, and of no one order: `quote`, `security` and `book`."""

from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.matching.releasing import note_sale
from matchproof_impl.matching.repegging import catch_up
from matchproof_impl.rules.prices import NONE, signed, unsigned
from matchproof_messages import Event, Quote, Resting, Security, Side
from matchproof_messages.security import check_has_auctions, relisted
from matchproof_messages.state import Listing, Quotes


def take_quote(book: OrderBook, quote: Quote) -> None:
    if book.rules.has_away_market:
        book.bids.set_away(signed(1, quote.bid, NONE))
        book.offers.set_away(signed(-1, quote.ask, NONE))
    if book.bids.awaiting_quote or book.offers.awaiting_quote:
        for order in [*book.bids.awaiting_quote, *book.offers.awaiting_quote]:
            book.side_of(order).remove(order)
            order.may_route = True
            book.side_of(order).add(order)


def listing_after(book: OrderBook, security: Security) -> Listing:
    if security.call_phase:
        check_has_auctions(book.venue.parameters)
    away = Quotes(unsigned(book.bids.away), unsigned(book.offers.away))
    return relisted(book.listing, security, bool(book.orders), away)


def take_security(book: OrderBook, listing: Listing, last_sale: int | None) -> None:
    if listing.halted or listing.call_phase:
        catch_up(book)  # a peg that posts in the pause will need the NBBO before it
    book.relist(listing)
    if last_sale is not None:
        note_sale(book, last_sale)


def list_orders(book: OrderBook, events: list[Event]) -> None:
    for name, side in ((Side.BUY, book.bids), (Side.SELL, book.offers)):
        for order in side.in_priority(side.all_orders()):
            ranked, displayed = unsigned(order.ranked), unsigned(order.displayed)
            shown = order.open - order.reserve if order.show else None
            events.append(Resting(order.id, name, order.open, ranked, displayed, shown))
