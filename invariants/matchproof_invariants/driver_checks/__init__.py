"""Run-time checks of the part that the proofs trust: the driver's loops, folds and events."""

from collections.abc import Iterator

from matchproof_invariants.driver_checks.auctions import misauctioned
from matchproof_invariants.driver_checks.events import tell_the_moves
from matchproof_invariants.driver_checks.lifetimes import (
    misexpired,
    mispurged,
    misread_sales,
    misreleased,
)
from matchproof_invariants.driver_checks.loops import (
    live_orders,
    passes_an_order,
    reloads_at_once,
    replayed,
    trials_are_whole,
    unsettled,
)
from matchproof_invariants.driver_checks.summary import misstated
from matchproof_invariants.questions import DECIDERS
from matchproof_messages.state import State
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.step import Trace
from matchproof_spec.terms.auction import Uncrossing


def driver_faults(rules: Rulebook, before: State, done: Trace) -> Iterator[tuple[str, str]]:
    """The name of each check that fails, and what it found."""
    for move, book in done.made:
        if isinstance(move.case, Uncrossing):  # it changes no order, and has checks of its own
            continue
        decide, kind = DECIDERS.get(type(move.case)), move.kind.name.lower()
        if decide is None or decide(rules, move.case)._replace(clauses=move.clauses) != move:
            yield "moves-are-decided", f"The clauses did not decide this {kind}."
        elif (fact := misstated(rules, move.case, book)) is not None:
            yield "summary-is-fresh", f"A {kind} was decided on a wrong {fact}."
        elif passes_an_order(rules, move.case, book):
            yield "first-in-priority-trades", "An order passed one that it could have met."
    if done.state.books and replayed(before, done) != live_orders(done.state):
        yield "only-moves-change-orders", "The orders are not what the moves made them."
    if not trials_are_whole(done):
        yield "trial-is-whole", "A FOK or a minimum filled in part."
    if not reloads_at_once(rules, done):
        yield "reloads-at-once", "A reserve order did not reload straight after its trade."
    yield from (("last-sale-is-latest", fault) for fault in misread_sales(before, done))
    yield from (("stops-go-in-turn", fault) for fault in misreleased(rules, done))
    yield from (("orders-expire-in-time", fault) for fault in misexpired(rules, done))
    yield from (("mass-cancel-is-whole", fault) for fault in mispurged(rules, done))
    yield from (("auction-is-as-decided", fault) for fault in misauctioned(rules, done))
    if not tell_the_moves(done):
        yield "events-tell-the-moves", "The events do not give the shares and prices that moved."
    for symbol, book in done.state.books.items():
        if book is not before.books.get(symbol):
            yield from (("book-is-settled", fault) for fault in unsettled(rules, book))
