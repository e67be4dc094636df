"""The guarantees, each stated once: z3 proves these predicates, and the monitor calls them."""

from matchproof_invariants.auction.guarantees import AUCTIONS
from matchproof_invariants.guarantees import (
    adjusting,
    consequences,
    display,
    duties,
    ending,
    leaving,
    pegs,
    prices,
    priority,
    records,
    removing,
    requests,
    resting,
    sizes,
    stops,
    trading_day,
)
from matchproof_invariants.terms.invariant import Group

GROUPS = (
    Group(
        "Prices",
        "Nothing is displayed or traded at a price that a quote, a limit or the tick forbids.",
        (*display.INVARIANTS, *prices.INVARIANTS),
    ),
    Group(
        "Instructions",
        "An order is what its user sent, and does only what its user asked.",
        (*records.INVARIANTS, *sizes.INVARIANTS, *removing.INVARIANTS),
    ),
    Group(
        "Duties",
        "The venue takes valid orders, trades them when it can, and rests them when it cannot.",
        (
            *requests.INVARIANTS,
            *duties.INVARIANTS,
            *resting.INVARIANTS,
            *adjusting.INVARIANTS,
            *pegs.INVARIANTS,
            *consequences.INVARIANTS,
            *ending.INVARIANTS,
        ),
    ),
    Group(
        "Fairness",
        "Orders go by price, then display, then time, and the two sides are treated alike.",
        priority.INVARIANTS,
    ),
    Group(
        "Lifetimes",
        "An order waits for as long as it asked to, and leaves when its time or its user says.",
        (*stops.INVARIANTS, *leaving.INVARIANTS),
    ),
    Group(
        "The trading day",
        "The short-sale test, the price bands, halts and call phases bind every order.",
        trading_day.INVARIANTS,
    ),
    AUCTIONS,
)
INVARIANTS = tuple(invariant for group in GROUPS for invariant in group.invariants)
