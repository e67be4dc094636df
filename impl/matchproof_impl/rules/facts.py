"""What the rules may know of an order, and the questions about one that several of them ask."""

from matchproof_impl.rules.prices import ANY
from matchproof_impl.rules.style import Style, is_for_the_day
from matchproof_impl.rules.switches import Switches
from matchproof_messages import Tif


class OrderFacts:
    """Prices are on the order's own side. `LiveOrder` sets every field."""

    __slots__ = (
        "adjusts_to",
        "arrival",
        "displayed",
        "filled",
        "iso",
        "limit",
        "may_route",
        "minimum",
        "moved",
        "open",
        "ranked",
        "reserve",
        "show",
        "sign",
        "stop",
        "stopped",
        "style",
        "tif",
        "time",
        "time_before_moving",
    )

    sign: int  # 1 for a bid, and -1 for an offer
    style: Style
    tif: Tif
    limit: int
    stop: int  # 0 unless it came as a stop order
    open: int
    filled: int
    show: int  # 0 unless it is a reserve order
    reserve: int  # the open shares that a resting reserve order does not show
    minimum: int  # 0 for none
    iso: bool  # only while it is being entered
    may_route: bool
    stopped: bool  # a rule has stopped it from following the market
    ranked: int
    displayed: int
    adjusts_to: int  # where a `slide=adjust` order has yet to move, or NONE
    arrival: int
    time: int
    moved: bool  # in this command
    time_before_moving: int


def is_later(order: OrderFacts, other: OrderFacts) -> bool:
    """Compare a buy with a sell, by the time each held before this command moved it."""
    time = order.time_before_moving if order.moved else order.time
    other_time = other.time_before_moving if other.moved else other.time
    return time > other_time if time != other_time else order.arrival > other.arrival


def least_fill(order: OrderFacts) -> int:
    """A minimum falls to the open size when that is smaller."""
    return min(order.minimum, order.open)


def shares_on_offer(order: OrderFacts) -> int:
    """What a reserve order shows, if anything, and otherwise all that is open."""
    return order.open - order.reserve if order.open > order.reserve else order.open


def is_due_to_reload(rules: Switches, order: OrderFacts, round_lot: int) -> bool:
    enough = 1 if rules.reloads_at_zero else min(round_lot, order.show)
    return order.reserve > 0 and order.open - order.reserve < enough


def can_rest(order: OrderFacts) -> bool:
    return is_for_the_day(order.tif) and (order.limit != ANY or order.style.pegged)


def follows_market(rules: Switches, order: OrderFacts) -> bool:
    """Whether it moves back toward its limit when it can."""
    return (rules.slides_always_follow or order.style.slides_again) and not order.stopped


def is_super_aggressive(order: OrderFacts, round_lot: int) -> bool:
    if order.style.only_as_odd_lot:
        return order.open < round_lot
    return order.style.super_aggressive
