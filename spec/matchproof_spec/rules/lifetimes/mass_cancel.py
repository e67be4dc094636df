"""One request cancels many orders. No source gives their order, so no engine is held to one."""

from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BOE, PILLAR
from matchproof_spec.terms.facts import Purge


@clause(
    "Mass cancel",
    documented=(BOE, PILLAR),
    at={BOE: "page 38", PILLAR: "pages 31 to 34"},
    assumes=(
        "The filter is a user, a symbol and a side. Parked orders go too, routed ones when they "
        "return, and the book settles once, afterwards."
    ),
)
def mass_cancel_takes_what_it_names(order: Entry, purge: Purge) -> bool:
    """A mass cancel takes every one of its user's orders that fits its filter."""
    in_symbol = purge.all_symbols or purge.in_its_symbol
    on_side = purge.side is None or purge.side is order.side
    return order.terms.user == purge.user and in_symbol and on_side
