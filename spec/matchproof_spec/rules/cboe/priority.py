"""Rule 11.9: where pegs stand in the queue at one price. The rest is in `common/priority.py`.

First displayed orders, then hidden limit orders and hidden MDOs, other hidden pegs, midpoint pegs,
and last the shares in reserve. Page 42 of Cboe's PITCH specification lists displayed, hidden and
pegged orders in that order, but says only that reserve shares follow all three.
"""

from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import MDO_PAGE
from matchproof_spec.terms.decisions import (
    HIDDEN,
    HIDDEN_MDO,
    HIDDEN_PEG,
    MIDPOINT_PEG,
    Standing,
    in_class,
)
from matchproof_spec.terms.questions import is_mdo, is_midpoint_peg, is_pegged


@clause("11.9", assumed=True)
def pegs_after_hidden(order: Entry, standing: Standing) -> Standing | None:
    """At one price, hidden pegs go after hidden limit orders, and midpoint pegs last of them."""
    if is_midpoint_peg(order.terms):
        return in_class(MIDPOINT_PEG, standing)
    if order.hidden and is_pegged(order):
        return in_class(HIDDEN_PEG, standing)
    return None


@clause("11.9", documented=MDO_PAGE, assumes="That is the class of hidden limit orders.")
def hidden_mdo_with_hidden(order: Entry, standing: Standing) -> Standing | None:
    """A hidden MDO, though a peg, has the priority of a hidden order at its ranked price."""
    if order.hidden and is_mdo(order):
        return in_class(HIDDEN, standing)
    return None


# Under `hidden_mdo_priority=after_hidden`.


@clause("11.9", assumed=True)
def hidden_mdo_after_hidden(order: Entry, standing: Standing) -> Standing | None:
    """A hidden MDO goes after primary and market pegs, and before midpoint pegs."""
    if order.hidden and is_mdo(order):
        return in_class(HIDDEN_MDO, standing)
    return None
