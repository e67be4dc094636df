"""`post_only_action`. Cboe's `fee_test` is in `cboe/post_only.py`, and NYSE's in `nyse/alo.py`.

A Post Only bid for 10.05 meets an offer ranked at 10.00:

    cancel     it is accepted, and cancelled
    reject     it is rejected
    step_back  it rests at 9.99
"""

from matchproof_messages import Order, RejectReason, Side, Slide
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rules.common.validation import is_out_of_range
from matchproof_spec.terms.decisions import Placement, Remover, cancelled, no_further_than, staying
from matchproof_spec.terms.facts import Amendment, Application, Market, Pair, contra_side
from matchproof_spec.terms.prices import back_off, improvement, locks_or_crosses, rounded_back
from matchproof_spec.terms.questions import is_post_only_limit, own_price


def reaches_offer(side: Side, price: Price | None, market: Market) -> bool:
    """In a call phase no order reaches another."""
    return not market.call_phase and locks_or_crosses(side, price, contra_side(market, side).ranked)


@clause("Post Only", assumed=True)
def post_only_never_removes(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """A Post Only order never removes, however good the price."""
    if pair.incoming.terms.post_only:
        return Remover.NEITHER
    return None


@clause("Post Only", assumed=True)
def post_only_needs_improvement(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """A Post Only order removes only at a better price than its limit, or its pegged price."""
    order, own = pair.incoming, own_price(pair.incoming)
    if order.terms.post_only and own is not None and improvement(order.side, price, own) <= 0:
        return Remover.NEITHER
    return None


@clause("Post Only", assumed=True)
def post_only_is_cancelled(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A Post Only limit order that reaches any resting order, hidden or not, is cancelled."""
    if is_post_only_limit(order) and reaches_offer(order.side, placement.ranked, market):
        return cancelled(placement)
    return None


@clause("Post Only", assumed=True)
def post_only_is_rejected(order: Order, application: Application) -> RejectReason | None:
    """A Post Only limit order whose limit reaches any resting order is rejected."""
    reaches = reaches_offer(order.side, order.price, application.market)
    if order.post_only and order.peg is None and reaches:
        return RejectReason.WOULD_LOCK
    return None


@clause("Post Only", assumed=True)
def post_only_replace_is_rejected(amendment: Amendment) -> RejectReason | None:
    """A replace is rejected if it moves a Post Only order to a limit that reaches any order."""
    order, limit = amendment.order, amendment.limit
    moves = is_post_only_limit(order) and limit != order.limit
    if moves and reaches_offer(order.side, limit, amendment.market):
        return RejectReason.WOULD_LOCK
    return None


@clause("Post Only", assumed=True)
def post_only_steps_back(order: Entry, market: Market, placement: Placement) -> Placement | None:
    """A Post Only bid that reaches a resting offer rests at the next whole tick below, and stays.

    It is cancelled under `slide=none`, or where no order could have that price.
    """
    side, offer = order.side, contra_side(market, order.side).ranked
    if offer is None or not is_post_only_limit(order):
        return None
    if not locks_or_crosses(side, placement.ranked, offer):
        return None
    price = rounded_back(side, back_off(side, offer, 1), market.tick)
    if order.terms.slide is Slide.NONE or is_out_of_range(price, market):
        return cancelled(placement)
    return staying(no_further_than(price, side, placement))
