"""A draft amendment to BZX: in a disorderly market, an order may pay two cents over the away quote.

matchproof prove --rulebook examples/draft.py

The proof fails, with a trade-through: Rule 611 excuses a crossed market, but not a locked one. To
mend it, write `>` for `>=`.
"""

from matchproof import price
from matchproof.rules import (
    Deal,
    Draft,
    Pair,
    advance,
    clause,
    contra_side,
    incoming_held_to,
    rounded_back,
)

ALLOWANCE = price("0.02")


@clause("11.13(a)(2)")
def two_cent_allowance(pair: Pair, deal: Deal) -> Deal | None:
    """A buy that is not an ISO stops at the away offer.

    While the NBBO is locked or crossed, it may pay two cents more, in whole ticks.
    """
    order, nbbo = pair.incoming, pair.market.nbbo
    away = contra_side(pair.market, order.side).away
    if away is None or order.iso:
        return None
    if nbbo.bid is not None and nbbo.ask is not None and nbbo.bid >= nbbo.ask:
        away = rounded_back(order.side, advance(order.side, away, ALLOWANCE), pair.market.tick)
    return incoming_held_to(away, pair, deal)


RULEBOOK = Draft("bzx@2026-01-28").replace("no_trade_through", two_cent_allowance)
