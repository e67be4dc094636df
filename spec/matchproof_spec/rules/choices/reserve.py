"""`reserve_reload=at_zero`: an iceberg that shows its next slice within the sweep."""

from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause


@clause("Reserve", assumed=True)
def reloads_only_when_empty(round_lot: int) -> int:
    """A reserve order is due to reload only when it shows nothing."""
    return 1


@clause("Reserve", assumed=True)
def reloads_within_the_sweep(order: Entry) -> bool | None:
    """A reserve order reloads straight after the trade that empties it, and goes to the back."""
    if order.shown == 0:
        return True
    return None
