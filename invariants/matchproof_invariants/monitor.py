"""The invariants, and all that their proofs assume, checked on the moves that the spec made."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

from matchproof_invariants import questions
from matchproof_invariants.describe import describe
from matchproof_invariants.driver_checks import driver_faults
from matchproof_invariants.driver_checks.summary import market_of
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.mirror import extent_of, mirroring_of
from matchproof_invariants.premises.cases import of_mirroring, of_step
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.promises import Promises, promises_of
from matchproof_invariants.terms.answers import Mirroring, Request, Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_messages.checks import MAX_PRICE
from matchproof_messages.state import OrderBook, State
from matchproof_spec.driver.moves import Move
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.step import Trace
from matchproof_spec.terms.facts import Entering, Market, Pair, Remainder, Repegging, Repricing

Watched: TypeAlias = tuple[Invariant, ...]

AS_ASSUMED = Invariant(
    "proof-assumptions",
    "Each move is made on orders and a summary that are as the proofs assume.",
    (
        Claim(
            "as-assumed",
            "The orders and the summary of a move meet the premises.",
            of_step,
        ),
    ),
)
_EVERYTHING = (*INVARIANTS, *LEMMAS, AS_ASSUMED)


class Violation(NamedTuple):
    name: str  # of the invariant, or of the thing assumed
    detail: str
    clauses: tuple[str, ...] = ()  # the names of those that decided the move


def violations(rules: Rulebook, before: State, done: Trace) -> list[Violation]:
    """All that one command broke."""
    found = [Violation(*fault) for fault in driver_faults(rules, before, done)]
    if all(type(made.move.case) in questions.DECIDERS for made in done.made):
        found[:0] = broken(_EVERYTHING, rules, before, done)
    return found


def broken(watched: Watched, rules: Rulebook, before: State, done: Trace) -> Iterator[Violation]:
    promises = promises_of(rules.parameters)
    claims_about = _claims(watched, promises)
    mirrors = bool(claims_about(Mirroring, None))  # each costs the move again
    for answer, clauses in _answers(rules, promises, before, done, mirrors):
        for invariant, claim in claims_about(type(answer), type(getattr(answer, "case", None))):
            if not claim.is_met_by(answer):
                detail = f"{claim.statement}\n{describe(answer)}"
                yield Violation(invariant.name, detail, clauses)


@cache
def _claims(watched: Watched, promises: Promises) -> Any:
    made = [(each, claim) for each in watched for claim in each.claims_on(promises)]
    return cache(lambda answer, case: [each for each in made if each[1].is_about(answer, case)])


def _answers(
    rules: Rulebook, promises: Promises, before: State, done: Trace, mirrors: bool
) -> Iterator[tuple[Any, tuple[str, ...]]]:
    """What the spec answered in this command, with the clauses that spoke."""
    for move, book in done.made:
        case = move.case
        market = getattr(case, "market", None) or market_of(rules.parameters, book)
        refusal = questions.refusal_of(rules, case)
        yield Step(promises, case, market, move, refusal), move.clauses
        if isinstance(case, questions.CHECKED):
            yield Request(promises, case, market, refusal), move.clauses
        elif isinstance(case, Entering):
            yield questions.arrival(rules, promises, move.change.after, market), ()
        elif mirrors and isinstance(case, Pair | Remainder | Repricing | Repegging):
            yield from ((each, move.clauses) for each in _mirror_image(rules, move, market))
    for symbol, book in done.state.books.items():
        if book is not before.books.get(symbol):
            yield from ((each, ()) for each in _of_book(rules, promises, book))


def _mirror_image(rules: Rulebook, move: Move, market: Market) -> Iterator[Mirroring]:
    extent = extent_of(move.case, market)
    prices = [price for price in extent.prices if price is not None] or [2_000_000]
    low, high = min(prices), max(prices)
    step = market.tick if low >= 1_000_000 else 100
    pivot = low - low % step + high + -high % step
    # A range may reach past the highest price that an order can carry.
    if high <= MAX_PRICE and of_mirroring(Mirroring(move.case, pivot, None, None, extent)):
        decide = partial(questions.DECIDERS[type(move.case)], rules)
        yield mirroring_of(move.case, pivot, extent, decide)


def _of_book(rules: Rulebook, promises: Promises, book: OrderBook) -> Iterator[Any]:
    """The first orders on each side. The driver's checks hold the rest to the same order."""
    market = market_of(rules.parameters, book)
    for orders in (book.bids, book.offers):
        if len(orders) > 1:
            a, b, c = (*orders, orders[0])[:3]
            yield questions.ranking(rules, promises, a, b, c)
            yield questions.ranking(rules, promises, b, a, c)
        if orders and orders[0].displayed is not None:
            yield questions.quoting(rules, promises, orders[0], market, orders[0].open)
