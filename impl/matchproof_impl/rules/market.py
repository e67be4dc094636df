"""What the rules may know of the market that one side faces, and the limits that it sets."""

from typing import Final, final

from matchproof_impl.rules.facts import OrderFacts, is_due_to_reload
from matchproof_impl.rules.prices import ANY, CENT, NONE, back_off
from matchproof_impl.rules.switches import Switches


@final
class Market:
    """Prices are on the bid's side, and ANY where there is none."""

    def __init__(self, rules: Switches) -> None:
        self.rules: Final = rules
        self.tick = CENT
        self.round_lot = 100
        self.band = ANY  # the upper one
        self.short_sale_test = False
        self.halted = False
        self.call_phase = False
        self.paused = False  # by either: nothing trades, and no order moves
        self.away_offer = ANY
        # These are as of the last look.
        self.offer = ANY  # the best ranked here
        self.shown_offer = ANY  # the best displayed here
        self.national_offer = ANY


def is_under_price_test(order: OrderFacts, market: Market) -> bool:
    return order.style.short and market.short_sale_test


def fails_price_test(order: OrderFacts, market: Market, price: int) -> bool:
    """Whether Rule 201 bars a trade. To a short sale, `national_offer` is the best bid."""
    if not is_under_price_test(order, market):
        return False
    return price >= market.national_offer and price > _standing_display(order, market)


def permitted_price(order: OrderFacts, market: Market) -> int:
    """Where a short sale goes when its rank fails the price test."""
    return max(back_off(market.national_offer, market.tick), _standing_display(order, market))


def is_free_to_route(order: OrderFacts, market: Market) -> bool:
    beyond_band = market.band < market.away_offer < ANY
    is_kept = beyond_band or market.call_phase or is_under_price_test(order, market)
    return order.may_route and not is_kept


def _standing_display(order: OrderFacts, market: Market) -> int:
    """NONE if a reload or the band is about to make it a new display."""
    is_due = is_due_to_reload(market.rules, order, market.round_lot)
    return NONE if is_due or order.displayed > market.band else order.displayed
