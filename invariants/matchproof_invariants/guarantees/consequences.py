"""Filed sentences that no clause decides, because they follow from the clauses.

Each is named as it is in the spec, where its function only says which trades cite it.
"""

from matchproof_invariants.guarantees.duties import (
    has_become_marketable,
    is_plain_taker,
    is_unlocked,
    nothing_forbids_trade,
    takes_at_resting_price,
)
from matchproof_invariants.guarantees.requests import (
    has_ordinary_terms,
    is_valid_order,
    order_is_accepted,
)
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Request, Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.words import is_fill, is_mdo, is_peg, own_side, reaches
from matchproof_spec.terms.facts import Application, Pair


def meets_hidden_lock(step: Step[Pair]) -> bool:
    """A later order comes to a hidden one, which a hidden order on its own side already locks."""
    incoming, resting, beside = step.case.incoming, step.case.resting, step.case.beside
    is_locked = resting.hidden and beside.ranked_hidden == resting.ranked
    is_later = incoming.entering and is_plain_taker(incoming)
    return is_later and is_locked and is_unlocked(step) and nothing_forbids_trade(step)


def meets_locked_mpl_alo(step: Step[Pair]) -> bool:
    resting = step.case.resting
    is_blocked = reaches(resting.side, resting.ranked, step.case.beside.ranked_displayed)
    is_mpl_alo = is_peg(resting) and resting.terms.post_only
    return is_mpl_alo and not is_blocked and meets_hidden_lock(step)


def trades_with_plain_range(step: Step[Pair]) -> bool:
    terms = step.case.resting.terms
    asks_to_remove = terms.swap or terms.super_aggressive is not None
    return is_fill(step) and terms.discretion > 0 and not asks_to_remove


def incoming_order_removes(step: Step[Pair]) -> bool:
    return not step.move.resting_removes


def mdo_reaches_displayed_order(step: Step[Pair]) -> bool:
    mdo, resting = step.case.incoming, step.case.resting
    is_held = mdo.terms.qdp and own_side(mdo, step.market).qdp_active
    with_range = step._replace(case=step.case._replace(incoming=mdo._replace(ranked=mdo.reach)))
    is_entering = is_mdo(mdo) and mdo.entering and mdo.reach is not None and not is_held
    return is_entering and resting.displayed == resting.ranked and nothing_forbids_trade(with_range)


def is_marked_at_any_level(request: Request[Application]) -> bool:
    order = request.case.order
    is_marked = order.stp is not None and has_ordinary_terms(order)
    return is_marked and is_valid_order(request) and not request.market.halted


def where_promised(name: str, claim: Claim) -> Claim:
    return claim._replace(on=lambda promises: name in promises.consequences)


CONSEQUENCES = {
    name: where_promised(name, claim)
    for name, claim in {
        "later_order_trades_ahead": Claim(takes_at_resting_price, meets_hidden_lock),
        "later_order_passes_hidden": Claim(takes_at_resting_price, meets_locked_mpl_alo),
        "resting_order_aggresses": Claim(takes_at_resting_price, has_become_marketable),
        "range_always_adds": Claim(incoming_order_removes, trades_with_plain_range),
        "mdo_removes": Claim(takes_at_resting_price, mdo_reaches_displayed_order),
        "three_kinds_of_identifier": Claim(order_is_accepted, is_marked_at_any_level),
    }.items()
}


def without_filings(promises: Promises) -> str | None:
    return None if promises.consequences else "it rests on no filing"


FILED_CONSEQUENCES = Invariant(
    "filed-consequences",
    "Each filed sentence that the rulebook lists as a consequence follows from its clauses: a "
    "later order trades past a hidden lock, a resting order aggresses, an inverted range adds and "
    "an inverted MDO removes, and from 2026 every level of identifier is taken.",
    tuple(CONSEQUENCES.values()),
    "Those of `marketable-order-trades`. A range with a swap or Super Aggressive may remove.",
    without_filings,
)

INVARIANTS = (FILED_CONSEQUENCES,)
