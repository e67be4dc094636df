"""One symbol's book: its two sides, its live orders, its last sale and its QDP periods."""

from collections.abc import Callable
from typing import Final, final

from matchproof_impl.book.moves import Moves
from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.book.parked import ParkedOrders
from matchproof_impl.book.side import BookSide
from matchproof_impl.book.venue import Venue
from matchproof_impl.rules.meeting import Meeting
from matchproof_impl.rules.prices import ANY, NONE, signed
from matchproof_messages.security import first_listing
from matchproof_messages.state import Listing

QDP_PERIOD_NS: Final = 2_000_000


@final
class OrderBook:
    def __init__(self, venue: Venue, symbol: str) -> None:
        self.venue: Final = venue
        self.rules: Final = venue.rules
        self.symbol: Final = symbol
        self.moves: Final = Moves()
        self.bids: Final = BookSide(venue.rules, 1, self.moves, None)
        self.offers: Final = BookSide(venue.rules, -1, self.moves, self.bids)
        self.bids.contra = self.offers
        self.sides: Final = [self.bids, self.offers]  # a tuple would be made anew for each loop
        self.orders: Final[dict[str, LiveOrder]] = {}  # resting, parked or routed
        # Compiled code would make two look-ups of a call to either method.
        self.claim_id: Final[Callable[[str, LiveOrder], object]] = self.orders.setdefault
        self.free_id: Final[Callable[[str, None], LiveOrder | None]] = self.orders.pop
        self.parked: Final = ParkedOrders()
        self.last_sale = 0  # before the first
        self.cancels_pending: Final[set[str]] = set()  # of routed orders
        # Cancelled plain orders, linked by `behind`. Using one again is cheaper than making one.
        self.spare_order: LiveOrder | None = None
        self.spare_count = 0
        self.only_change_at = 0  # the limit, if this command only posted or cancelled a plain order
        self.sequence = 0
        self.was_crossed = False
        # Filled in anew for each meeting with a resting bid, or offer.
        self.at_bids: Final = Meeting(self.bids.market, self.offers.market)
        self.at_offers: Final = Meeting(self.offers.market, self.bids.market)
        self.listing = first_listing(venue.parameters)
        self.relist(self.listing)

    def relist(self, listing: Listing) -> None:
        self.listing = listing
        self.bids.relist(listing, signed(1, listing.upper_band, ANY))
        self.offers.relist(listing, signed(-1, listing.lower_band, ANY))

    def side_of(self, order: LiveOrder) -> BookSide:
        return self.bids if order.sign > 0 else self.offers

    def hold(self, order: LiveOrder) -> None:
        """Count it among the live orders."""
        self.orders[order.id] = order
        if order.mark is not None:
            self.venue.by_user.add(order.mark.user, self.symbol, order)
        if order.expire:
            self.venue.alarms.add_order(order, self.symbol)

    def drop(self, order: LiveOrder) -> None:
        self.free_id(order.id, None)
        if order.mark is not None:
            self.venue.by_user.remove(order.mark.user, self.symbol, order)
        if order.expire:
            self.venue.alarms.remove_order(order, self.symbol)

    def is_routed(self, order: LiveOrder) -> bool:
        """Ask only of an order that is not being entered."""
        return order.lane is None and order not in self.parked.orders

    def take_off(self, order: LiveOrder) -> None:
        """From the book, or from among the parked orders."""
        if order.lane is not None:
            self.side_of(order).remove(order)
        elif order in self.parked.orders:
            self.parked.remove(order)

    def crossed(self) -> bool:
        """Whether the NBBO is crossed now. While orders trade, the quotes here do not cross."""
        bids, offers = self.bids, self.offers
        if bids.away > -offers.away:
            return True
        if bids.lit.best.price <= -offers.away and offers.lit.best.price <= -bids.away:
            return False
        return bids.national_best() > -offers.national_best()

    def forget_moves(self) -> None:
        self.moves.forget()
        self.bids.pegs.forget_moves()
        self.offers.pegs.forget_moves()

    def depletes_quote(self, order: LiveOrder, qty: int) -> bool:
        """Whether losing these shares leaves less than a round lot at the best display."""
        side = self.side_of(order)
        if order.style.hidden or side.refreshed(order).displayed != side.best_display():
            return False
        shares = side.shares_at_best_display(order.displayed)
        if side.lit.best.price == order.displayed:
            shares -= side.lit.best.reserve
        lost = min(qty, order.open - order.reserve)
        return order.displayed != NONE and shares - lost < side.market.round_lot

    def start_qdp_period(self, side: BookSide) -> None:
        side.qdp_ends_ns = self.venue.now_ns + QDP_PERIOD_NS
        side.needs_search = True

    def set_qdp_alarms(self) -> None:
        """Call as the book comes to rest. So a plain book, where no end matters, sets none."""
        for side in self.sides:
            if side.qdp_ends_ns != side.qdp_alarm_ns:
                if side.qdp_ends_ns > self.venue.now_ns:
                    self.venue.alarms.add_period(side.qdp_ends_ns, self.symbol)
                else:
                    side.qdp_ends_ns = 0
                side.qdp_alarm_ns = side.qdp_ends_ns

    def end_qdp_periods(self) -> bool:
        """End those that have run out, and say whether there were any."""
        ended = False
        for side in self.sides:
            if 0 < side.qdp_ends_ns <= self.venue.now_ns:
                side.qdp_ends_ns = 0
                side.needs_search = ended = True
        return ended
