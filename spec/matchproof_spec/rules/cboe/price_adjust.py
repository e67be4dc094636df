"""Price Adjust keeps an order clear of an away quote, and ranks it where it is displayed.

A displayed bid for 20.03, with the away offer at 20.01:

    20.03  its limit, toward which `adjust_multiple` keeps rising
    20.01  the locking price, to which `adjust` moves once
    20.00  ranked and displayed here

A hidden or pegged order has no display to adjust, and slides.
"""

from matchproof_messages import Slide
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BOE
from matchproof_spec.rules.cboe.sliding import moved_up_to
from matchproof_spec.terms.decisions import Placement, adjusting_to, slid_to
from matchproof_spec.terms.facts import Market, contra_side
from matchproof_spec.terms.prices import at_least, clear_of, locks_or_crosses, tick_behind
from matchproof_spec.terms.questions import is_price_adjust, wanted_price


@clause(
    "Price Adjust",
    documented=BOE,
    at="page 79",
    assumes=(
        "A bid that would lock or cross the away offer is ranked and displayed a tick below it. A "
        "Day ISO is displayed at its limit."
    ),
)
def price_adjust(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """An order may ask for Price Adjust, once or many times, in place of sliding."""
    away = contra_side(market, order.side).away
    if not is_price_adjust(order) or order.iso or away is None:
        return None
    if not locks_or_crosses(order.side, placement.ranked, away):
        return None
    below = tick_behind(order.side, away, market.tick)
    adjusted = slid_to(below, below, placement)
    return adjusting_to(away, adjusted) if order.terms.slide is Slide.ADJUST else adjusted


@clause("Price Adjust", assumed=True)
def adjusted_order_moves_up(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """An adjusted bid moves once, to the price that it would have locked, when that locks nothing.

    With `adjust_multiple` it follows a tick below the away offer, up to its limit.
    """
    side, away = order.side, contra_side(market, order.side).away
    wanted = wanted_price(order)
    if order.adjusts_to is not None and not locks_or_crosses(side, order.adjusts_to, away):
        wanted = order.adjusts_to
    if not is_price_adjust(order) or wanted is None or order.displayed is None:
        return None
    ranked = at_least(side, clear_of(side, wanted, away, market.tick), order.displayed)
    return moved_up_to(ranked, order, market, placement)
