"""Price, then class, then time. Each venue has its own classes."""

from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.terms.decisions import HIDDEN, Placement, Standing, in_class
from matchproof_spec.terms.prices import more_aggressive


@clause("11.9", assumed=True, nyse="7.36")
def price_class_time(order: Standing, other: Standing) -> bool:
    """The better ranked price goes first, and a peg with no price goes last.

    At one price the better class goes first, and within a class the earlier order. Pegs that took
    a new time together keep the order they had.
    """
    if order.ranked != other.ranked:
        return order.ranked is not None and (
            other.ranked is None or more_aggressive(order.side, order.ranked, other.ranked)
        )
    if order.tier != other.tier:
        return order.tier < other.tier
    return order.time < other.time


@clause("11.9", assumed=True)
def hidden_after_displayed(order: Entry, standing: Standing) -> Standing | None:
    """At one price, hidden orders go after displayed ones. A slid order counts as displayed."""
    if order.hidden:
        return in_class(HIDDEN, standing)
    return None


@clause("11.9", assumed=True)
def new_rank_takes_new_time(order: Entry, placement: Placement) -> bool | None:
    """An order whose ranked price moves takes a new time, unless it falls back to its display."""
    if placement.ranked == order.displayed:
        return False
    return placement.ranked != order.ranked
