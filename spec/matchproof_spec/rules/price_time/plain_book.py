"""What the plain rulebook leaves out. Its other clauses are those of `common/`."""

from matchproof_messages import Order, RejectReason, Slide
from matchproof_messages.state import Entry, Quotes
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.terms.decisions import Deal, Placement, ranked_at, slid_to, trade_at
from matchproof_spec.terms.facts import Application, Market, Pair, contra_side
from matchproof_spec.terms.prices import at_least, clear_of, crosses
from matchproof_spec.terms.questions import asks_to_route, wanted_price


@clause("Order types", assumed=True)
def plain_instructions(order: Order, application: Application) -> RejectReason | None:
    """There are no pegs, ranges or swaps, and nothing that needs another venue."""
    if order.peg is not None or order.offset is not None or order.qdp:
        return RejectReason.UNSUPPORTED
    if order.discretion > 0 or order.swap:
        return RejectReason.UNSUPPORTED
    if order.slide in (Slide.LOCK_ONLY, Slide.ADJUST, Slide.ADJUST_MULTIPLE):
        return RejectReason.UNSUPPORTED
    if order.iso or asks_to_route(order) or order.post_away or order.bypass_book:
        return RejectReason.UNSUPPORTED
    return None


@clause("Away market", assumed=True)
def no_away_market(quote: Quotes) -> Quotes | None:
    """There are no other venues, so a `quote` changes nothing."""
    return Quotes()


@clause("Repricing", assumed=True)
def returns_to_its_price(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A bid is displayed at its rank when it can be. With `multiple` it goes back to its limit."""
    ranked = wanted_price(order)
    if order.displayed is None or ranked is None:
        return ranked_at(ranked, placement)
    clear = clear_of(order.side, ranked, contra_side(market, order.side).displayed, market.tick)
    return slid_to(ranked, at_least(order.side, clear, order.displayed), placement)


@clause("Execution", assumed=True)
def pays_no_more_than_display(pair: Pair, deal: Deal) -> Deal | None:
    """A resting bid that crosses an offer displayed here pays no more than that offer.

    The two may cross where a Post Only order has failed the fee test.
    """
    offer = pair.beside.displayed
    if offer is not None and crosses(pair.resting.side, deal.price, offer):
        return trade_at(offer, deal)
    return None
