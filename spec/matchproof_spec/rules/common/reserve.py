"""Reserve orders, which display a part of their shares. Random reloads are not modelled.

The queue at one price, with R for 500 shares and `show=100`:

    R's 100 shown shares, then later displayed orders, hidden orders, pegs, and R's other 400
"""

from matchproof_messages import Order, RejectReason, Side
from matchproof_messages.state import Entry
from matchproof_spec.rulebook.clauses import clause
from matchproof_spec.rulebook.sources import BOE, PITCH
from matchproof_spec.terms.decisions import RESERVE, Standing, in_class, timed_from
from matchproof_spec.terms.facts import Application, Market, Pair
from matchproof_spec.terms.questions import is_due_to_reload, shares_on_offer


@clause("Reserve", assumed=True)
def reserve_combinations(order: Order, application: Application) -> RejectReason | None:
    """A reserve order is neither hidden nor pegged."""
    if order.show is not None and (application.hidden or order.peg is not None):
        return RejectReason.BAD_COMBINATION
    return None


@clause("Reserve", documented=BOE, at="page 82", assumes="The whole order is marketable on entry.")
def reserve_shows_part(order: Entry) -> int | None:
    """A reserve order that posts displays no more than its `show`."""
    if order.terms.show is None:
        return None
    return min(order.terms.show, order.open)


@clause("Reserve", documented=(PITCH, BOE), at={PITCH: "page 42", BOE: "page 82"})
def shown_shares_trade_first(pair: Pair, shares: int) -> int | None:
    """A resting reserve order trades what it shows first, and its reserve as a separate print."""
    on_offer = min(shares_on_offer(pair.incoming), shares_on_offer(pair.resting))
    if on_offer < shares:
        return on_offer
    return None


@clause(
    "Reserve",
    documented=PITCH,
    at="page 42",
    assumes="The reserve keeps the time at which the order arrived.",
)
def reserve_goes_last(order: Entry, standing: Standing) -> Standing | None:
    """At one price, shares in reserve go after displayed, hidden and pegged orders."""
    if order.shown == 0:
        return timed_from(order.arrival, in_class(RESERVE, standing))
    return None


@clause("Reserve", documented=BOE, at="page 82")
def reloads_below_round_lot(round_lot: int) -> int:
    """A reserve order is due to reload when it shows less than a round lot."""
    return round_lot


@clause(
    "Reserve",
    documented=BOE,
    at="page 82",
    assumes="That happens once the incoming order is done, and what it shows takes a new time.",
)
def reserve_reloads(order: Entry, market: Market) -> int | None:
    """A reserve order that is due to reload shows more shares, up to its `show`."""
    if order.terms.show is not None and is_due_to_reload(order, market):
        return min(order.terms.show, order.open)
    return None


@clause("Reserve", documented=BOE, at="page 82")
def fill_takes_shown_shares(shown: int, filled: int) -> int:
    """A fill comes out of the shares that a reserve order shows, before its reserve."""
    return max(shown - filled, 0)


@clause("Reserve", assumed=True)
def smaller_size_takes_reserve(shown: int, old_size: int, new_size: int) -> int:
    """A replace or a decrement takes shares from the reserve, before those that are shown."""
    return min(shown, new_size)


def reload_turn(order: Entry) -> tuple[int, int]:
    return (0 if order.side is Side.BUY else 1, order.time)


@clause("Reserve", assumed=True)
def oldest_reloads_first(order: Entry, other: Entry) -> bool:
    """Reserve orders reload in the order in which they last showed shares, bids before offers."""
    return reload_turn(order) < reload_turn(other)


@clause("Reserve", assumed=True)
def reserve_sets_no_quote(order: Entry) -> int | None:
    """Only the shown shares of a reserve order count toward the protected quote."""
    if order.shown is not None:
        return order.shown
    return None
