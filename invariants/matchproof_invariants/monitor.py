"""The invariants, and all that their proofs assume, checked on the moves that the spec made."""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from matchproof_invariants.describe import describe
from matchproof_invariants.driver_checks import driver_faults
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.invariant import Invariant
from matchproof_invariants.lemmas import LEMMAS
from matchproof_invariants.mirror import Mirroring, extent_of, is_symmetric, mirroring_of
from matchproof_invariants.premises import other_order_is_proper, premises_hold
from matchproof_invariants.scene import DECIDERS, Lineup, Scene, promises_of, with_other
from matchproof_spec.driver.summary import summarize
from matchproof_spec.driver.trail import Made
from matchproof_spec.moves import Move
from matchproof_spec.prices import ONE_DOLLAR, tick
from matchproof_spec.rulebook import Rulebook
from matchproof_spec.state import OrderBook, State
from matchproof_spec.step import Trace

ASSUMPTION = "proof-assumption"
_WATCHED = (*INVARIANTS, *LEMMAS)
_WATCHED_WITH_OTHERS = tuple(each for each in INVARIANTS if each.needs_other)


class Violation(NamedTuple):
    name: str  # of the invariant, or of the thing assumed
    detail: str
    clauses: tuple[str, ...] = ()  # the names of those that decided the move


def violations(rules: Rulebook, before: State, done: Trace) -> list[Violation]:
    """What one command broke."""
    found = [violation for made in done.made for violation in of_move(rules, made)]
    for symbol, book in done.state.books.items():
        if book is not before.books.get(symbol):
            found += of_book(rules, book)
    return found + [Violation(*fault) for fault in driver_faults(rules, before, done)]


def of_move(rules: Rulebook, made: Made) -> Iterator[Violation]:
    move, book = made
    market = getattr(move.case, "market", None) or summarize(rules, book)
    scene = Scene(rules, promises_of(rules.parameters), move, market)
    if type(move.case) not in DECIDERS or not premises_hold(scene):
        yield Violation(ASSUMPTION, f"A move is not as the proofs assume.\n{describe(scene)}")
        return
    yield from broken(_WATCHED, scene)
    yield from asymmetries(rules, move)
    parties = (move.change.before, None if move.contra is None else move.contra.before)
    for orders in (book.bids, book.offers):
        for place, other in enumerate(orders):
            if other is not parties[0] and other is not parties[1]:
                yield from beside_other(with_other(scene, other, place))


def beside_other(scene: Scene) -> Iterator[Violation]:
    if not other_order_is_proper(scene):
        yield Violation(ASSUMPTION, f"An order is not as the proofs assume.\n{describe(scene)}")
    yield from broken(_WATCHED_WITH_OTHERS, scene)


def broken(invariants: tuple[Invariant, ...], scene: Scene) -> Iterator[Violation]:
    for each in invariants:
        if each.holds is None:
            continue
        if not each.held_before(scene) or (each.applies(scene) and not each.holds(scene)):
            yield violation(each, scene, scene.move.clauses)


def asymmetries(rules: Rulebook, move: Move) -> Iterator[Violation]:
    extent = extent_of(move.case)
    prices = [price for price in extent.prices if price is not None] or [2 * ONE_DOLLAR]
    pivot = min(prices) + max(prices)
    pivot -= pivot % tick(min(prices))
    if not is_symmetric(extent, pivot):
        return
    decide = DECIDERS[type(move.case)]
    mirroring = mirroring_of(move.case, pivot, lambda case: decide(rules, case))
    for each in INVARIANTS:
        if each.of_mirror_images is not None and not each.of_mirror_images(mirroring):
            yield violation(each, mirroring, move.clauses)


def of_book(rules: Rulebook, book: OrderBook) -> Iterator[Violation]:
    """The laws, on each three orders that stand together."""
    for orders in (book.bids, book.offers):
        for start in range(len(orders) - 1):
            three = (*orders[start : start + 3], orders[0])[:3]
            for lineup in (Lineup(rules, *order) for order in permutations(three)):
                for each in INVARIANTS:
                    if not all(law(lineup) for law in each.laws):
                        yield violation(each, lineup, (rules.has_priority.__name__,))


def violation(
    invariant: Invariant, subject: Scene | Lineup | Mirroring, clauses: tuple[str, ...]
) -> Violation:
    return Violation(invariant.name, f"{invariant.statement}\n{describe(subject)}", clauses)
