"""Rule 11.10(a)(2): how far an order may trade through the away quote of a crossed market."""

from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.terms.decisions import Deal, Remover, incoming_held_to
from matchproof_spec.terms.facts import Market, Pair, contra_side
from matchproof_spec.terms.prices import CENT, advance, is_crossed, rounded_back, within


def collar(order: Entry, market: Market) -> Price | None:
    """The away offer plus the greater of five cents and 0.5% of it, in whole ticks."""
    away = contra_side(market, order.side).away
    if away is None or order.iso or not is_crossed(market.nbbo):
        return None
    allowance = max(5 * CENT, away // 200)
    return rounded_back(order.side, advance(order.side, away, allowance), market.tick)


@clause("11.10(a)(2)", assumed=True)
def crossed_market_collar(pair: Pair, deal: Deal) -> Deal | None:
    """In a crossed market a buy that is not an ISO pays at most $0.05 or 0.5% over the away offer.

    The greater of the two applies.
    """
    return incoming_held_to(collar(pair.incoming, pair.market), pair, deal)


@clause("11.10(a)(2)", assumed=True)
def collar_on_resting_remover(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """In a crossed market a resting bid does not remove, by a swap or a range, above the collar.

    That is the away offer plus the greater of $0.05 and 0.5% of it.
    """
    removes = remover not in (Remover.INCOMING, Remover.NEITHER)
    if removes and not within(pair.resting.side, price, collar(pair.resting, pair.market)):
        return Remover.NEITHER
    return None
