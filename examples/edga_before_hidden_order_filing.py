"""EDGA with Rule 11.10(a)(4)(D) as it read before SR-CboeEDGA-2026-010 reworded it.

    matchproof diff examples/edga_before_hidden_order_filing.py edga@2026-04-08

The old words are those that the filing's Exhibit 5 deletes or keeps. They speak of an incoming
order and a displayed one, and know nothing of a "Resting Order" or a "Locking Price".
"""

from matchproof import price
from matchproof.rules import (
    Deal,
    Draft,
    Pair,
    advance,
    clause,
    crosses,
    incoming_accepts,
    locking_price,
    locks_or_crosses,
    own_side,
    trade_at,
)

ONE_DOLLAR = price("1.00")


@clause("11.10(a)(4)(D)")
def half_tick_from_displayed_order(pair: Pair, deal: Deal) -> Deal | None:
    """From $1.00 up, a sell priced below a displayed offer trades half a tick below that offer.

    Assumed, as for the new text: this is so where the trade would else be at or above that offer,
    and not where the half tick would break a limit or pass a displayed bid. Neither text
    speaks of two orders that both rest, so those are treated as the model treats them now.
    """
    market, side, contra = pair.market, pair.incoming.side, pair.resting.side
    displayed = pair.beside.displayed if pair.incoming.entering else locking_price(pair, deal.price)
    if displayed is None or displayed < ONE_DOLLAR:
        return None
    if not locks_or_crosses(contra, deal.price, displayed):
        return None
    half_tick = advance(side, displayed, market.tick // 2)
    if crosses(contra, own_side(market, contra).displayed, half_tick):
        return None
    return trade_at(half_tick, deal) if incoming_accepts(half_tick, pair, deal) else None


RULEBOOK = Draft("edga@2026-01-28").replace("half_tick_price", half_tick_from_displayed_order)
