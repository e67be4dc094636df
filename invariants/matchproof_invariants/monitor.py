"""The invariants, and all that their proofs assume, checked on the moves that the spec made."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

from matchproof_invariants import drafted, questions
from matchproof_invariants.describe import describe
from matchproof_invariants.drafted import invariants_of, promises_for
from matchproof_invariants.driver_checks import driver_faults
from matchproof_invariants.driver_checks.auctions import answers_in
from matchproof_invariants.driver_checks.summary import market_of
from matchproof_invariants.mirror import extent_of, mirroring_of
from matchproof_invariants.premises.cases import of_mirroring, of_step
from matchproof_invariants.premises.customs import CUSTOMS
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import Mirroring, Request, Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_messages import MassCancel
from matchproof_messages.checks import MAX_PRICE
from matchproof_messages.state import Entry, OrderBook, State, live_in
from matchproof_spec.driver.decide.meeting import is_suspended
from matchproof_spec.driver.moves import Move
from matchproof_spec.rulebook.additions import Fill, Guarantee
from matchproof_spec.rulebook.form import Rulebook, clauses_of
from matchproof_spec.rulebook.guard import DraftError
from matchproof_spec.step import Trace
from matchproof_spec.terms.auction import Uncrossing
from matchproof_spec.terms.facts import (
    Entering,
    Market,
    Pair,
    Purge,
    Remainder,
    Repegging,
    Repricing,
)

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
_ASSUMED = (*LEMMAS, AS_ASSUMED)


class Violation(NamedTuple):
    name: str  # of the invariant, or of the thing assumed
    detail: str
    clauses: tuple[str, ...] = ()  # the names of those that decided the move


class Settled(NamedTuple):
    """An order on a book that has settled."""

    order: Entry
    market: Market


def violations(rules: Rulebook, before: State, done: Trace) -> list[Violation]:
    """All that one command broke."""
    found = [Violation(*fault) for fault in driver_faults(rules, before, done)]
    if all(type(made.move.case) in (Uncrossing, *questions.DECIDERS) for made in done.made):
        found[:0] = broken((*invariants_of(rules), *_ASSUMED), rules, before, done)
    return found


def broken(watched: Watched, rules: Rulebook, before: State, done: Trace) -> Iterator[Violation]:
    """What a draft has waived is not broken."""
    for violation, answer, book in _unmet(watched, rules, before, done):
        if not _is_waived(violation.name, rules, answer, book):
            yield violation


@cache
def _promises_watched(rules: Rulebook) -> Promises:
    """A draft may break a custom, since it is then proved without that one."""
    is_draft = any(each.is_drafted for each in clauses_of(rules)) or rules.additions.waivers
    return promises_for(rules).without(each.name for each in CUSTOMS if is_draft)


def _unmet(
    watched: Watched, rules: Rulebook, before: State, done: Trace
) -> Iterator[tuple[Violation, Any, OrderBook]]:
    promises, names = _promises_watched(rules), {each.name for each in watched}
    own = [each for each in rules.additions.guarantees if each.name in names]
    claims_about = _claims(watched, promises)
    mirrors = bool(claims_about(Mirroring, None))  # each costs the move again
    for answer, clauses, book in _answers(rules, promises, before, done, mirrors):
        claims = claims_about(type(answer), type(getattr(answer, "case", None)))
        unmet = [
            (each.name, claim.statement) for each, claim in claims if not claim.is_met_by(answer)
        ]
        unmet += [(each.name, each.statement) for each in own if not _is_kept(each, rules, answer)]
        for name, statement in unmet:
            yield Violation(name, f"{statement}\n{describe(answer)}", clauses), answer, book


def _is_kept(own: Guarantee, rules: Rulebook, answer: Any) -> bool:
    if isinstance(answer, Settled) and own.holds.takes[0] is Entry:
        return own.holds.function(answer.order, answer.market)
    if isinstance(answer, Step) and drafted.is_about(own, type(answer.case)):
        return bool(drafted.promised(_call, rules, own, answer, answer.market).is_kept)
    return True


def _is_waived(name: str, rules: Rulebook, answer: Any, book: OrderBook) -> bool:
    for when in (each.when for each in rules.additions.waivers if each.guarantee == name):
        if when is None:
            return True
        market = market_of(rules.parameters, book)
        for facts in drafted.occasions(_call, rules, when, answer, market):
            try:
                if when.function(*facts):
                    return True
            except DraftError:
                if (Fill, None) not in zip(when.takes, facts, strict=True):
                    raise
    return False


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


@cache
def _claims(watched: Watched, promises: Promises) -> Any:
    made = [(each, claim) for each in watched for claim in each.claims_on(promises)]
    return cache(lambda answer, case: [each for each in made if each[1].is_about(answer, case)])


def _answers(
    rules: Rulebook, promises: Promises, before: State, done: Trace, mirrors: bool
) -> Iterator[tuple[Any, tuple[str, ...], OrderBook]]:
    """What the spec answered in this command, with the clauses that spoke, and of which book."""
    for move, book in done.made:
        if isinstance(move.case, Uncrossing):
            asked = answers_in(rules, promises, move.case, book)
            yield from ((each, move.clauses, book) for each in asked)
        else:
            yield from ((*each, book) for each in _of_move(rules, promises, move, book, mirrors))
    if isinstance(command := done.command, MassCancel):
        for symbol, book in before.books.items():
            purge = Purge(command.user, command.side, command.all_symbols, symbol == command.symbol)
            yield from (
                (questions.purging(rules, promises, o, purge), (), book) for o in live_in(book)
            )
    for symbol, book in done.state.books.items():
        if book is not before.books.get(symbol):
            yield from ((each, (), book) for each in _of_book(rules, promises, book))


def _of_move(
    rules: Rulebook, promises: Promises, move: Move, book: OrderBook, mirrors: bool
) -> Iterator[tuple[Any, tuple[str, ...]]]:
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
    if rules.additions.guarantees and not is_suspended(rules, market):
        yield from (Settled(order, market) for order in (*book.bids, *book.offers))
    if len(book.parked) > 1:
        yield questions.two_waiting(rules, promises, *book.parked[:2])
        yield questions.sale_read(rules, promises)
    for orders in (book.bids, book.offers):
        if len(orders) > 1:
            a, b, c = (*orders, orders[0])[:3]
            yield questions.ranking(rules, promises, a, b, c)
            yield questions.ranking(rules, promises, b, a, c)
        if orders and orders[0].shown is not None:
            yield questions.reloads(rules, promises, orders[0], market.round_lot)
        if orders and orders[0].displayed is not None:
            yield questions.quoting(rules, promises, orders[0], market, orders[0].open)
