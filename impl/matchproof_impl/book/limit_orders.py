"""One side's resting orders that are not pegged, and the indexes that find those a rule affects."""

from typing import Final

from matchproof_impl.book.ladder import Ladder, unfile
from matchproof_impl.book.lanes import Lane
from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.rules.facts import follows_market, is_due_to_reload, is_super_aggressive
from matchproof_impl.rules.market import Market
from matchproof_impl.rules.prices import NONE
from matchproof_impl.rules.priority import RESERVE, priority_class
from matchproof_impl.rules.switches import Switches

UNPRICED: Final = (0, 0, 0, 0, 0)  # no market equals this


class LimitOrders:
    def __init__(self, rules: Switches) -> None:
        self.rules: Final = rules
        self.market: Final = Market(rules)
        # Each order is in one of these two.
        self.lit: Final = Ladder()  # shown at their rank; sizes count slid shares
        self.dark: Final = Ladder()  # hidden or slid, by rank
        # Some are indexed again.
        self.ranging: Final = Ladder()  # with discretion, by reach
        self.routable: Final = Ladder()  # Super Aggressive and free to route, by limit
        self.shorts: Final = Ladder()  # that their own display does not exempt, by rank
        self.due_to_reload: Final[dict[LiveOrder, None]] = {}
        self.awaiting_quote: Final[dict[LiveOrder, None]] = {}  # Super Aggressive, and sent back
        self.held_back: Final[dict[Lane, None]] = {}  # slid, adjusted, or yet to follow
        self.priced_against = UNPRICED  # the market when none of those was left to move
        self._lanes: Final[dict[object, Lane]] = {}

    def file(self, order: LiveOrder) -> None:
        """Queue an order that cannot go in a plain lane with those that are like it."""
        style = order.style
        if style.super_aggressive and not order.may_route:
            self.awaiting_quote[order] = None
        follows = order.ranked < order.limit and follows_market(self.rules, order)
        aggressive = is_super_aggressive(order, self.market.round_lot)
        routable = aggressive and order.may_route
        limit_matters = routable or style.post_only or style.discretion != 0
        limit = order.limit if limit_matters else NONE
        due = is_due_to_reload(self.rules, order, self.market.round_lot)
        state = (
            follows + 2 * aggressive + 4 * routable + 8 * due + 16 * (order.reserve == order.open)
        )
        key: object = (style, order.ranked, order.displayed, limit, order.adjusts_to, state)
        lane = self._lanes.get(key)
        if lane is None:
            lane = self._lanes[key] = self._new_lane(order, follows, routable, due)
            lane.key = key
        lane.add(order)
        if order.reserve and lane.shown_at is not None:
            lane.shown_at.reserve += order.reserve
            if due:
                self.due_to_reload[order] = None

    def _new_lane(self, order: LiveOrder, follows: bool, routable: bool, due: bool) -> Lane:
        style = order.style
        lit = order.displayed == order.ranked
        lane = Lane(
            RESERVE if order.reserve == order.open else priority_class(self.rules, style, lit)
        )
        if not style.hidden:
            lane.shown_at = self.lit.at(order.displayed)
        if lit:
            lane.home = self.lit.at(order.ranked)
            lane.home.lanes.append(lane)
        else:
            lane.home = self.dark.file(lane, order.ranked)
        if style.discretion:
            lane.home = self.ranging.file(lane, order.limit + style.discretion)
        if routable:
            self.routable.file(lane, order.limit)
        if style.short and (due or not lit):
            self.shorts.file(lane, order.ranked)
        if follows or order.adjusts_to != NONE or not (lit or style.hidden):
            self.held_back[lane] = None
            self.priced_against = UNPRICED
        return lane

    def unfile(self, order: LiveOrder, lane: Lane) -> None:
        if order.style.super_aggressive:
            self.awaiting_quote.pop(order, None)
        if order.reserve and lane.shown_at is not None:
            lane.shown_at.reserve -= order.reserve
            self.due_to_reload.pop(order, None)
        lane.remove(order)
        if lane.first is None:
            del self._lanes[lane.key]
            lane.last_inserted = None
            if lane.shown_at is not None and order.displayed == order.ranked:
                lane.shown_at.lanes.remove(lane)
            if self.held_back:
                self.held_back.pop(lane, None)
            unfile(lane)
