"""Market orders that post, under a rulebook that lets them."""

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.book import KnownBook
from matchproof_invariants.outside.observation import Observation
from matchproof_invariants.outside.orders import FAR, Known
from matchproof_messages import Slide


def _is_willing(book: KnownBook, order: Known) -> bool:
    refuses = order.is_immediate() or order.how.slide is Slide.NONE or order.terms.stop
    return book.rules is not None and book.rules.market_orders_post and not refuses


def _is_restricted(book: KnownBook, order: Known) -> bool:
    return order.how.short and book.short_sale_test


def must_post(book: KnownBook, order: Known) -> bool:
    """The best offer surely exists, and the band or the price test keeps the order from it."""
    offers, away = book.sides[-order.sign], book.away_contra(order)
    alone = offers.displayed.best() == -FAR and not offers.pegs
    straddles = alone and away > book.bands[order.sign]
    return _is_willing(book, order) and away != FAR and (straddles or _is_restricted(book, order))


def take_limit(seen: Observation, order: Known, ranked: int | None) -> None:
    """A market order has posted. If it may, it is a limit order from now on."""
    book, band = seen.book, seen.book.bands[order.sign]
    if ranked is None or not _is_willing(book, order):
        return
    if _is_restricted(book, order):
        # A hidden one may rank behind its limit, which turns on a best bid that we may not know.
        order.limit, order.has_untold_limit = FAR if order.hidden else ranked, order.hidden
    elif book.away_contra(order) > band:
        order.limit = band
        wording = "The market order {} posted at {:$}, and not at the band of {:$}."
        seen.expect(g.DAY_ORDER_RESTS, order.hidden or ranked == band, wording, order, ranked, band)
