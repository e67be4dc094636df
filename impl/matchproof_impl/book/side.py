"""One side of a book: its limit orders and its pegs, and what can be asked about them."""

from __future__ import annotations

from typing import Final, final

from matchproof_impl.book.lanes import Lane
from matchproof_impl.book.limit_orders import LimitOrders
from matchproof_impl.book.moves import Moves
from matchproof_impl.book.orders import LiveOrder, sort_by_priority
from matchproof_impl.book.pegs import Pegs
from matchproof_impl.book.working_time import unranked_order
from matchproof_impl.rules.pegging import peg_reach
from matchproof_impl.rules.prices import ANY, NONE, back_off
from matchproof_impl.rules.style import PLAIN
from matchproof_impl.rules.switches import Switches
from matchproof_messages.state import Listing

_RECENT_LANES: Final = 251  # a prime, so that neighbouring prices take different places


@final
class BookSide(LimitOrders):
    def __init__(self, rules: Switches, sign: int, moves: Moves, contra: BookSide | None) -> None:
        super().__init__(rules)
        self.sign: Final = sign
        self.pegs: Final = Pegs(sign, self.market, moves)
        self.away = NONE
        self.qdp_ends_ns = 0
        self.qdp_alarm_ns = 0  # the end for which an alarm was last set
        self._moves: Final = moves
        # Plain lanes lately used, by price. Whole cents collide badly in a dict.
        self._recent: Final[list[Lane | None]] = [None] * _RECENT_LANES
        # What lets entry and settling skip work.
        self.special_count = 0  # orders that are not in a plain lane
        self.clear_below = ANY  # no away quote, band or pause touches a limit under this
        self.furthest = NONE  # no order reaches past this
        self.needs_search = False  # something changed where the two sides overlap
        self.contra: BookSide = self if contra is None else contra

    def relist(self, listing: Listing, band: int) -> None:
        market = self.market
        market.tick, market.round_lot, market.band = listing.tick, listing.round_lot, band
        market.short_sale_test = listing.short_sale_test and self.sign < 0
        market.halted, market.call_phase = listing.halted, listing.call_phase
        market.paused = listing.halted or listing.call_phase
        self._note_new_bounds()

    def set_away(self, price: int) -> None:
        self.away = price
        self.contra.market.away_offer = -price
        self.contra._note_new_bounds()

    def look_at_offers(self) -> None:
        """Bring all of `market` up to date. In a call phase no offer here is in a bid's way."""
        market = self.market
        market.offer = ANY if market.call_phase else -self.contra.best_rank()
        market.shown_offer = ANY if market.call_phase else -self.contra.best_display()
        self.look_at_national_offer()

    def look_at_national_offer(self) -> None:
        """It takes a walk down the book, so it is left as ANY unless the price test needs it."""
        market = self.market
        market.national_offer = -self.contra.national_best() if market.short_sale_test else ANY

    def add(self, order: LiveOrder, may_float: bool = True) -> None:
        if order.style is PLAIN and order.displayed == order.limit:
            self.add_plain(order)
        else:
            self.special_count += 1
            if order.style.pegged:
                self.pegs.add(order, may_float)
            else:
                self.file(order)
        reach = self.reach(order)
        if reach > self.furthest:
            self.furthest = reach
        self._search_if_overlapping(reach)
        if order.moved:
            self._moves.note_out_of_step(order.lane)

    def add_plain(self, order: LiveOrder) -> None:
        """Enough for a plain order that is displayed at its limit and overlaps no contra order."""
        limit = order.limit
        lane = self._recent[limit % _RECENT_LANES]
        if lane is None or lane.plain_price != limit:
            lane = self._recent[limit % _RECENT_LANES] = self.lit.plain_lane(limit)
        lane.add(order)
        if limit > self.furthest:
            self.furthest = limit

    def remove(self, order: LiveOrder) -> None:
        lane = order.lane
        assert lane is not None
        if lane.plain_price:
            lane.remove(order)
            reach = order.limit
        else:
            self.special_count -= 1
            if order.style.pegged:
                self.pegs.remove(order, lane)
            else:
                self.unfile(order, lane)
            reach = self.reach(order)
        if self.contra.special_count or self.special_count:
            self._search_if_overlapping(reach)

    def reduce(self, order: LiveOrder, qty: int, reserve: int) -> None:
        """Take shares from an order, wherever it is, and set its reserve. It keeps its time."""
        lane = order.lane
        if lane is None:
            order.open -= qty
        elif qty == order.open or order.style.only_as_odd_lot or order.show:
            lane.last_inserted = order.ahead  # if it comes back, it finds its place at once
            self.remove(order)
            order.open, order.reserve = order.open - qty, reserve
            if order.open:
                self.add(order)  # its size changes how it behaves, and so perhaps its lane
        else:
            lane.reduce(order, qty)
            self._search_if_overlapping(self.reach(order))

    def resize(self, order: LiveOrder, qty: int) -> None:
        """Leave this many shares open. The reserve gives first, and takes any increase."""
        shown = min(qty, order.open - order.reserve)
        self.reduce(order, order.open - qty, qty - shown if order.show else 0)

    def refreshed(self, order: LiveOrder) -> LiveOrder:
        if order.style.pegged:
            self.pegs.refresh(order)
        return order

    def reach(self, order: LiveOrder) -> int:
        style = order.style
        if style.pegged:
            return peg_reach(style, order.limit, self.pegs.reference)
        return order.limit + style.discretion if style.discretion else order.ranked

    def best_rank(self) -> int:
        best = self.lit.best.price
        if self.special_count:
            return max(max(best, self.dark.best.price), self.pegs.best_rank())
        return best

    def measure_reach(self) -> None:
        """Make `furthest` exact again."""
        best = self.lit.best.price
        if self.special_count:
            best = max(best, max(self.dark.best.price, self.ranging.best.price))
            best = max(best, self.pegs.best_reach())
        self.furthest = best

    def best_display(self) -> int:
        best = self.lit.best.price
        return max(best, self.pegs.best_display()) if self.pegs.displayed_count else best

    def best_display_without(self, order: LiveOrder) -> int:
        best = self.best_display()
        if order.lane is None or order.displayed != best or best == NONE:
            return best
        if self.shares_at_best_display(best) > order.open:
            return best
        level = self.lit.best
        best = self.lit.below(level).price if level.price == best else level.price
        for head in self._pegs_ranked_from(best + 1):
            if head is not order:
                best = max(best, head.displayed)
        return best

    def shares_at_best_display(self, price: int) -> int:
        shares = self.lit.best.size if self.lit.best.price == price else 0
        if self.pegs.displayed_count:
            for head in self._pegs_ranked_from(price):
                if head.displayed == price and head.lane is not None:
                    shares += head.lane.shares
        return shares

    def display_cap(self) -> int:
        """The most that a peg may show: a tick below the away offer and the other offers here."""
        here = NONE if self.market.call_phase else self.contra.lit.best.price
        return back_off(-max(self.contra.away, here), self.market.tick)

    def national_best(self) -> int:
        """The better of the away bid, and the best price that shows a round lot in all."""
        level = self.lit.best
        missing = self.market.round_lot
        while level.price > self.away:
            missing -= level.size - level.reserve
            if missing <= 0:
                return level.price
            level = self.lit.below(level)
        return self.away

    def best_rank_fitting(self, qty: int) -> int:
        """No order that would trade so few shares is ranked better."""
        best = self.lit.best.price
        if self.special_count:
            dark = self.dark.first_fitting(self.dark.best, qty).price
            return max(max(best, dark), self.pegs.best_rank())
        return best

    def may_trade(self, price: int, qty: int) -> bool:
        """False only if all that reach this price have minimums above `qty`."""
        if self.lit.best.price >= price or self.ranging.best.price >= price:
            return True
        dark = self.dark.first_fitting(self.dark.best, qty)
        return dark.price >= price or self.pegs.best_reach() >= price

    def largest_reaching(self, price: int) -> int:
        """No order that reaches this price is larger."""
        largest = 0
        for ladder in (self.lit, self.ranging, self.dark):
            largest = max(largest, ladder.largest_from(price))
        for group in self.pegs.groups:
            largest = max(largest, group.by_limit.largest_from(price))
            if group.floating.first is not None:
                largest = max(largest, group.floating.largest)
        return largest

    def ranked_from(self, price: int, qty: int = ANY) -> list[LiveOrder]:
        """The first order of each lane ranked at this price or better, in no order.

        A lane may be left out if all its minimums exceed `qty`.
        """
        heads: list[LiveOrder] = []
        self.lit.collect(heads, price)
        if self.special_count:
            self.dark.collect(heads, price, qty)
            self.pegs.collect(heads, price, False, qty)
        return heads

    def reaching(self, price: int, qty: int = ANY) -> list[LiveOrder]:
        """As `ranked_from`, with the lanes whose discretion reaches this price."""
        heads: list[LiveOrder] = []
        if self.ranging.best.price >= price:
            self.ranging.collect(heads, price, qty)
            heads = [head for head in heads if head.ranked < price]
        self.lit.collect(heads, price)
        self.dark.collect(heads, price, qty)
        self.pegs.collect(heads, price, True, qty)
        return heads

    def has_shares(self, price: int, qty: int, size: int) -> bool:
        """False only if an order of this size cannot get so many at this price or better."""
        for ladder in (self.lit, self.ranging, self.dark):
            qty -= ladder.shares_from(price, qty, size)
        for group in self.pegs.groups:
            qty -= group.shares_reaching(price, self.pegs.reference, qty, size)
        return qty <= 0

    def all_orders(self) -> list[LiveOrder]:
        orders: list[LiveOrder] = []
        for head in self.ranked_from(NONE):
            orders.append(head)
            order = head.behind
            while order is not None:
                orders.append(self.refreshed(order))
                order = order.behind
        return orders

    def in_priority(self, orders: list[LiveOrder]) -> list[LiveOrder]:
        """Sort these. Where a new rank renews a peg's time, they must include all the pegs."""
        sort_by_priority(orders)
        if self.rules.new_rank_renews_time and self.pegs.reference.midpoint == NONE:
            ranked = len(orders) - self.pegs.count
            orders[ranked:] = sorted(orders[ranked:], key=self._unranked_order)
        return orders

    def _note_new_bounds(self) -> None:
        market = self.market
        self.clear_below = NONE if market.paused else min(market.away_offer, market.band + 1)
        self.needs_search = True

    def _search_if_overlapping(self, reach: int) -> None:
        if reach >= -self.contra.furthest:
            self.needs_search = True

    def _unranked_order(self, peg: LiveOrder) -> tuple[int, int]:
        return unranked_order(self.pegs, peg)

    def _pegs_ranked_from(self, price: int) -> list[LiveOrder]:
        heads: list[LiveOrder] = []
        self.pegs.collect(heads, price, False)
        return heads
