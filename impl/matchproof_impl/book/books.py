"""All that an engine holds: the venue, and a book for each symbol."""

from typing import Final, final

from matchproof_impl.book.order_book import OrderBook
from matchproof_impl.book.venue import Venue
from matchproof_messages.parameters import Parameters


@final
class Books:
    def __init__(self, parameters: Parameters, now_ns: int) -> None:
        self.venue: Final = Venue(parameters, now_ns)
        self.by_symbol: Final[dict[str, OrderBook]] = {}

    def of(self, symbol: str) -> OrderBook:
        book = self.by_symbol.get(symbol)
        if book is None:
            book = self.by_symbol[symbol] = OrderBook(self.venue, symbol)
        return book
