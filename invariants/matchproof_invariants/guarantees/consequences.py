"""Filed sentences that no clause decides, because they follow from the clauses.

Each is named as it is in the spec, where its function only says which trades cite it.
"""

from matchproof_invariants.guarantees.duties import must_take, takes
from matchproof_invariants.guarantees.requests import is_acceptable, order_is_accepted
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Request, Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.meeting import resting_price
from matchproof_invariants.terms.words import is_fill, is_mdo, is_peg
from matchproof_messages import StpLevel
from matchproof_spec.terms.facts import Application, Pair


def meets_hidden_lock(step: Step[Pair]) -> bool:
    resting = step.case.resting
    is_locked = resting.hidden and step.case.beside.ranked_hidden == resting.ranked
    is_at_lock = resting_price(step) == resting.ranked
    return step.case.incoming.entering and is_locked and is_at_lock and must_take(step)


def meets_locked_mpl_alo(step: Step[Pair]) -> bool:
    resting = step.case.resting
    return is_peg(resting) and resting.terms.post_only and meets_hidden_lock(step)


def has_become_marketable(step: Step[Pair]) -> bool:
    return not step.case.incoming.entering and must_take(step)


def trades_with_plain_range(step: Step[Pair]) -> bool:
    terms = step.case.resting.terms
    asks_to_remove = terms.swap or terms.super_aggressive is not None
    return is_fill(step) and terms.discretion > 0 and not asks_to_remove


def incoming_order_removes(step: Step[Pair]) -> bool:
    return not step.move.resting_removes


def is_marketable_mdo(step: Step[Pair]) -> bool:
    mdo = step.case.incoming
    return is_mdo(mdo) and mdo.entering and not mdo.terms.qdp and must_take(step)


def is_marked_by_owner(request: Request[Application]) -> bool:
    return request.case.order.stp_level is StpLevel.BENEFICIAL_OWNER and is_acceptable(request)


def where_promised(name: str, claim: Claim) -> Claim:
    return claim._replace(on=lambda promises: name in promises.consequences)


_CLAIMS = (
    Claim(
        "later-order-trades-ahead",
        "On Cboe a later marketable order trades with a hidden one that a hidden order locks.",
        takes,
        meets_hidden_lock,
    ),
    Claim(
        "later-order-passes-hidden",
        "On NYSE a later marketable order trades with an MPL-ALO that a hidden order locks.",
        takes,
        meets_locked_mpl_alo,
    ),
    Claim(
        "resting-order-aggresses",
        "On NYSE a resting order that has become marketable takes the other.",
        takes,
        has_become_marketable,
    ),
    Claim(
        "range-always-adds",
        "On inverted EDGA a resting order with a Discretionary Range does not remove.",
        incoming_order_removes,
        trades_with_plain_range,
    ),
    Claim(
        "mdo-removes",
        "On inverted EDGA an incoming MDO uses its discretion, and removes.",
        takes,
        is_marketable_mdo,
    ),
    Claim(
        "three-kinds-of-identifier",
        "From 2026 EDGA and BZX take an order marked by its beneficial owner.",
        order_is_accepted,
        is_marked_by_owner,
    ),
)
_NAMED = {claim.name.replace("-", "_"): claim for claim in _CLAIMS}
CONSEQUENCES = {name: where_promised(name, claim) for name, claim in _NAMED.items()}


def without_filings(promises: Promises) -> str | None:
    return None if promises.consequences else "it lists no filed sentence as a consequence"


FILED_CONSEQUENCES = Invariant(
    "filed-consequences",
    "Each filed sentence that the rulebook lists as a consequence follows from its clauses.",
    tuple(CONSEQUENCES.values()),
    "Those of `marketable-order-trades`. A range with a swap or Super Aggressive may remove.",
    without_filings,
)

INVARIANTS = (FILED_CONSEQUENCES,)
