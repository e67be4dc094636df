"""Which class an order queues in at its ranked price, and when a replace keeps its place."""

from typing import Final

from matchproof_impl.rules.facts import OrderFacts
from matchproof_impl.rules.style import Style
from matchproof_impl.rules.switches import Switches

# Best first.
DISPLAYED: Final = 0
HIDDEN: Final = 1
HIDDEN_PEG: Final = 2
HIDDEN_MDO: Final = 3
MIDPOINT: Final = 4
RESERVE: Final = 5  # of orders that show nothing; they go by arrival


def priority_class(rules: Switches, style: Style, shown_at_rank: bool) -> int:
    if rules.one_priority_class:
        return DISPLAYED
    if rules.two_priority_classes:
        return DISPLAYED if shown_at_rank else HIDDEN
    if not style.hidden:
        return DISPLAYED
    if not style.pegged:
        return HIDDEN
    if style.mdo:
        return HIDDEN if rules.mdo_ranks_with_hidden else HIDDEN_MDO
    return MIDPOINT if style.midpoint else HIDDEN_PEG


def open_after(rules: Switches, order: OrderFacts, qty: int | None) -> int:
    """What a replace to this size would leave open."""
    if qty is None:
        return order.open
    return qty if rules.replace_sets_open_shares else qty - order.filled


def replace_keeps_priority(rules: Switches, order: OrderFacts, limit: int, qty: int) -> bool:
    """`qty` is the new open size."""
    if limit != order.limit:
        return False
    if qty == order.open:
        return rules.no_change_keeps_priority
    if qty < order.open:
        return rules.decrease_keeps_priority
    return rules.increase_keeps_priority and not order.style.short
