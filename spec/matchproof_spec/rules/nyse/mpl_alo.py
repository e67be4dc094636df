"""Rule 7.31(d)(3)(E): the MPL-ALO order, before and after SR-NYSE-2024-41.

The filing's first example, with the PBBO at 10.00 by 10.05:

    10.025  an MPL-ALO bid  |  an MPL offer
    10.02                   |  a displayed odd lot

The old text lets the bid take the odd lot, for half a cent of improvement. Under the new text it
rests, and trades with nobody while the odd lot is there. Subparagraphs have their new numbers.
"""

from matchproof_messages import Order, RejectReason
from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause, consequence
from matchproof_spec.rulebook.sources import NYSE_2024_41
from matchproof_spec.terms.decisions import Deal, Remover, barred
from matchproof_spec.terms.facts import Application, Pair
from matchproof_spec.terms.prices import crosses, improvement, locks_or_crosses, tick_at
from matchproof_spec.terms.questions import is_locked_by_hidden, is_pegged, resting_offers


def is_mpl_alo(order: Entry) -> bool:
    return is_pegged(order) and order.terms.post_only


@consequence(
    "7.31(d)(3)(E)(iii)",
    filed=NYSE_2024_41,
    at="before the filing, (E)(ii)",
    because=(
        "An Aggressing Order is matched with the other side alone (`trades_at_working_price`), and "
        "a hidden offer at the MPL-ALO bid's own price does not block it."
    ),
)
def later_order_passes_hidden(pair: Pair, price: Price) -> bool:
    """A later sell trades with an MPL-ALO bid ahead of a hidden offer resting at the same price."""
    return is_mpl_alo(pair.resting) and is_locked_by_hidden(pair, price)


@clause("7.31(d)(3)(E)(iv)", filed=NYSE_2024_41, at="before the filing, (E)(iii)")
def mpl_alo_has_no_remove_modifier(order: Order, application: Application) -> RejectReason | None:
    """An MPL-ALO order does not carry Non-Display Remove."""
    if order.peg is not None and order.post_only and order.swap:
        return RejectReason.BAD_COMBINATION
    return None


# Before 2024-07-25.


@clause("7.31(d)(3)(E)(i)", filed=NYSE_2024_41, at="the text before the filing")
def mpl_alo_needs_improvement(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """An Aggressing MPL-ALO bid removes at any price below its working price, and not at it."""
    order = pair.incoming
    if not is_mpl_alo(order) or order.ranked is None:
        return None
    if improvement(order.side, price, order.ranked) > 0:
        return Remover.INCOMING
    return Remover.NEITHER


@clause(
    "7.31(d)(3)(E)(ii)",
    filed=NYSE_2024_41,
    at="the text before the filing",
    assumes="Nor does it trade at a lower price, or while such an offer is below it.",
)
def mpl_alo_locked_by_display(pair: Pair, deal: Deal) -> Deal | None:
    """A resting MPL-ALO bid does not trade while an offer is displayed at its price.

    It is the price that the offer shows that counts, even if the offer works at a lower one.
    """
    order, offers = pair.resting, resting_offers(pair)
    if is_mpl_alo(order) and locks_or_crosses(order.side, order.ranked, offers.displayed):
        return barred(deal)
    return None


# From 2024-07-25.


@clause("7.31(d)(3)(E)(i)", filed=NYSE_2024_41, assumes="The tick is that of its working price.")
def mpl_alo_needs_full_tick(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """An Aggressing MPL-ALO order removes only for a full tick better than its working price.

    Otherwise it rests at that price, as (E)(ii) says.
    """
    order = pair.incoming
    if not is_mpl_alo(order) or order.ranked is None:
        return None
    if improvement(order.side, price, order.ranked) >= tick_at(order.ranked, pair.market.tick):
        return Remover.INCOMING
    return Remover.NEITHER


@clause("7.31(d)(3)(E)(ii)(a)", filed=NYSE_2024_41, assumes="Nor does it trade at a lower price.")
def mpl_alo_blocked_by_displayed(pair: Pair, deal: Deal) -> Deal | None:
    """A resting MPL-ALO bid does not trade while a displayed offer works at or below its price.

    It is the offer's working price that counts. That is below the price that it shows where it has
    been re-priced, so as not to lock an away bid.
    """
    order, offers = pair.resting, resting_offers(pair)
    if is_mpl_alo(order) and locks_or_crosses(order.side, order.ranked, offers.ranked_displayed):
        return barred(deal)
    return None


@clause("7.31(d)(3)(E)(ii)(b)", filed=NYSE_2024_41, assumes="Nor does it trade at a lower price.")
def mpl_alo_blocked_by_hidden(pair: Pair, deal: Deal) -> Deal | None:
    """A resting MPL-ALO bid does not trade while a hidden offer works below its price."""
    order, offers = pair.resting, resting_offers(pair)
    if is_mpl_alo(order) and crosses(order.side, order.ranked, offers.ranked_hidden):
        return barred(deal)
    return None
