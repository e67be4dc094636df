"""Signed prices, so that each rule is written once for both sides.

A bid of $10.00 is held as +10,000,000 and an offer of $10.00 as -10,000,000. On either side the
greater number is then the more aggressive, and negating a contra price brings it to one's own side.
Comments in this package speak of a bid, and of the offers that face it.
"""

from typing import Final

DOLLAR: Final = 1_000_000
CENT: Final = 10_000
SUB_PENNY: Final = 100

# Stand-ins that compare the right way, and keep every price a plain int.
ANY: Final = 1 << 60  # a market order's limit
NONE: Final = -ANY  # no rank, no display, no quote


def tick(price: int) -> int:
    return CENT if price >= DOLLAR or price <= -DOLLAR else SUB_PENNY


def back_off(price: int) -> int:
    """One tick less aggressive."""
    return price - (CENT if price > DOLLAR or price <= -DOLLAR else SUB_PENNY)


def round_back(price: int) -> int:
    """The nearest whole tick that is no more aggressive."""
    return price - price % tick(price)


def crossed_market_bound(away_offer: int) -> int:
    """The most that a bid may pay on Cboe while the NBBO is crossed."""
    return round_back(away_offer + max(5 * CENT, abs(away_offer) // 200))


def signed(sign: int, price: int | None, absent: int) -> int:
    if price is None:
        return absent
    return price if sign > 0 else -price


def unsigned(price: int) -> int | None:
    """The price as messages carry it."""
    amount = price if price > 0 else -price
    return None if amount == ANY else amount
