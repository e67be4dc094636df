"""A live order, and how two on one side compare in priority."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from matchproof_impl.rules.facts import OrderFacts
from matchproof_impl.rules.prices import NONE
from matchproof_impl.rules.priority import RESERVE
from matchproof_impl.rules.self_trade import Mark
from matchproof_impl.rules.style import PLAIN
from matchproof_messages import Tif
from matchproof_messages.compiled import mypyc_attr

if TYPE_CHECKING:
    from matchproof_impl.book.lanes import Lane


@final
@mypyc_attr(free_list_len=1)
class LiveOrder(OrderFacts):
    """An order that is being entered, is resting (it has a lane), is parked, or is routed away.

    A resting peg's prices and times are as of the last `Pegs.refresh`, which every query calls on
    the orders it hands out.
    """

    __slots__ = ("ahead", "behind", "expire", "id", "lane", "mark", "number", "place")

    def __init__(self, id: str, sign: int, tif: Tif, limit: int, qty: int) -> None:
        self.id = id
        self.sign = sign
        self.style = PLAIN
        self.tif = tif
        self.limit = limit
        self.open = qty
        self.filled = 0
        self.show = self.reserve = self.minimum = 0
        self.stop = self.expire = 0
        self.number = 0  # when it was accepted, across symbols; never 0 if it has an instruction
        self.mark: Mark | None = None
        self.iso = False
        self.may_route = False
        self.stopped = False

        self.ranked = NONE
        self.displayed = NONE
        self.adjusts_to = NONE
        self.arrival = 0
        self.time = 0
        self.place = 0  # orders the pegs that share a time
        self.moved = False
        self.time_before_moving = 0

        self.lane: Lane | None = None
        self.ahead: LiveOrder | None = None
        self.behind: LiveOrder | None = None


def has_priority(order: LiveOrder, other: LiveOrder) -> bool:
    """Whether one resting order stands ahead of another on its side."""
    if order.ranked != other.ranked:
        return order.ranked > other.ranked
    lane, other_lane = order.lane, other.lane
    assert lane is not None and other_lane is not None
    if lane.priority_class != other_lane.priority_class:
        return lane.priority_class < other_lane.priority_class
    if lane.priority_class == RESERVE:
        return order.arrival < other.arrival
    if order.time != other.time:
        return order.time < other.time
    return order.place < other.place


def seniority(order: LiveOrder) -> int:
    """A sort key, for orders of either side."""
    return order.time


def sort_by_priority(orders: list[LiveOrder]) -> None:
    """They are often in order already, and that is cheaper to see than their keys are to make."""
    for index in range(1, len(orders)):
        if not has_priority(orders[index - 1], orders[index]):
            orders.sort(key=_priority)
            return


def _priority(order: LiveOrder) -> tuple[int, int, int, int]:
    """`has_priority` as a sort key."""
    lane = order.lane
    assert lane is not None
    time = order.arrival if lane.priority_class == RESERVE else order.time
    return -order.ranked, lane.priority_class, time, order.place
