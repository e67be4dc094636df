"""How the book settles: in what order it is re-priced, and which resting order then acts.

A resting order can become the aggressor (SR-NYSE-2024-41, footnote 5). No source we hold says in
what order, so all of this is assumed.
"""

from matchproof_messages.state import Entry, Price
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.terms.decisions import Remover, Stage
from matchproof_spec.terms.facts import Pair
from matchproof_spec.terms.prices import locks_or_crosses
from matchproof_spec.terms.questions import has_later_working_time, seniority, stood_still


@clause("Settling", assumed=True)
def limit_orders_move_before_pegs(stage: Stage) -> int:
    """In each round reserve orders reload, then limit orders move, and then all pegs at once."""
    if stage is Stage.RELOADS:
        return 1
    return 2 if stage is Stage.LIMIT_ORDERS else 3


@clause("Settling", assumed=True)
def earlier_order_reprices_first(order: Entry, contra: Entry) -> bool:
    """Of the next bid and the next offer to be re-priced, the earlier goes first.

    Each side moves in its order of priority.
    """
    return seniority(order) < seniority(contra)


@clause("Settling", assumed=True)
def acting_order_finishes_first(same_order_acts_next: bool) -> bool:
    """Nothing is re-priced or reloaded for as long as one resting order goes on trading."""
    return same_order_acts_next


@clause("Settling", assumed=True)
def mover_acts_first(order: Entry, contra: Entry) -> bool:
    """An order that moved acts before one that did not. Otherwise the later order acts first.

    If the first cannot trade, the other may try.
    """
    if order.moved != contra.moved:
        return order.moved
    return seniority(order) > seniority(contra)


@clause("Settling", assumed=True)
def post_only_is_left_to_rest(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """An order that stood still does not take a Post Only or ALO order that came up to it.

    That is one which arrived, or was re-priced, after it.
    """
    incoming, resting = pair.incoming, pair.resting
    came_up = resting.terms.post_only and has_later_working_time(resting, incoming)
    if remover is Remover.INCOMING and stood_still(incoming) and came_up:
        return Remover.NEITHER
    return None


@clause("Settling", assumed=True)
def displayed_order_is_not_passed(pair: Pair, price: Price, remover: Remover) -> Remover | None:
    """A resting order that acts does not pass a displayed order at as good a price to trade."""
    acts = remover is Remover.INCOMING and not pair.incoming.entering
    if acts and locks_or_crosses(pair.resting.side, pair.displayed_ahead, price):
        return Remover.NEITHER
    return None
