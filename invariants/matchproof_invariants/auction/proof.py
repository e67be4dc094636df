"""Proves the claims on an auction's price and fills: by induction, or else up to a bound."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import z3

from matchproof_invariants.auction import search
from matchproof_invariants.auction.answers import Filled, Priced
from matchproof_invariants.auction.books import of_size
from matchproof_invariants.auction.guarantees import NO_BETTER_PRICE
from matchproof_invariants.auction.induction import Induction, of_the_fills, of_the_price
from matchproof_invariants.describe import describe
from matchproof_invariants.promises import Promises
from matchproof_invariants.proving.checker import Ruling
from matchproof_invariants.proving.obligations import outside_the_subset
from matchproof_invariants.proving.results import SCOPE, Status
from matchproof_invariants.solver import NoAnswer
from matchproof_invariants.symbolic.values import Unsupported
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.guard import DraftError
from matchproof_spec.terms.auction import Call

MOST_A_SIDE = 6  # a reserve order counts twice
BOUNDED = f"up to {MOST_A_SIDE} orders a side"
_SMALL = [size for size in search.sizes(2) if sum(size) <= 3]


class Proof:
    """For the rulebooks that share these clauses for the turn, the price and the fills."""

    def __init__(self, rules: Rulebook) -> None:
        self._rules = rules
        self._ruled: dict[Claim, Ruling] = {}

    def rulings(self, invariants: Sequence[Invariant], promises: Promises) -> Iterator[Ruling]:
        """A guarantee that is refuted has no ruling on its later claims."""
        for invariant in invariants:
            for kind, claim in claims_of(invariant, promises):
                if claim not in self._ruled:
                    self._ruled[claim] = self._ruling(invariant.name, kind, claim)
                yield self._ruled[claim]
                if self._ruled[claim].status is Status.REFUTED:
                    break

    @cached_property
    def _of_price(self) -> Induction | None:
        with suppress(Unsupported):
            return of_the_price(self._rules)
        return None

    @cached_property
    def _of_fills(self) -> Induction | None:
        with suppress(Unsupported):
            return of_the_fills(self._rules, self._gives_most_volume)
        return None

    def _gives_most_volume(self) -> bool:
        return self._of_price is not None and self._of_price.proves(NO_BETTER_PRICE)

    def _ruling(self, name: str, kind: type, claim: Claim) -> Ruling:
        try:
            status, detail, scope = self._verdict(kind, claim)
            reached = search.posed(self._rules, kind, of_size(1, 1)).reached
            can_apply = search.can_apply(self._rules, kind, claim)
        except Unsupported as error:
            detail = str(outside_the_subset(error))
            return Ruling(name, claim.name, Status.UNKNOWN, detail, False, frozenset())
        return Ruling(name, claim.name, status, detail, can_apply, reached, scope)

    def _verdict(self, kind: type, claim: Claim) -> tuple[Status, str, str]:
        """Small books come first, since most faults show there at once."""
        if (found := searched(self._rules, kind, claim, _SMALL))[0] is not Status.PROVED:
            return *found, SCOPE
        induction = self._of_price if kind is Priced else self._of_fills
        if induction is not None and induction.proves(claim):
            return Status.PROVED, "", SCOPE
        return *searched(self._rules, kind, claim, search.sizes(MOST_A_SIDE)), BOUNDED

    def formulas(
        self, invariants: Sequence[Invariant], promises: Promises
    ) -> Iterator[tuple[str, str]]:
        """A path and SMT-LIB text for each step of induction, and each claim that it proves."""
        for _ in self.rulings(invariants, promises):
            pass
        for folder, induction in (("price", self._of_price), ("fills", self._of_fills)):
            for name, formula in induction.proved.items() if induction else ():
                solver = z3.SimpleSolver()
                solver.add(formula)
                head = f"; {name}, for a book of any size. Expected: unsat.\n(set-logic UFLIA)\n"
                yield f"auction-{folder}/{name}.any-size.smt2", head + solver.to_smt2()


def clauses_in_play(rules: Rulebook) -> object:
    return rules.auction_turn, rules.auction_pricing, rules.auction_fills


def claims_of(invariant: Invariant, promises: Promises) -> Iterator[tuple[type, Claim]]:
    for claim in invariant.claims_on(promises):
        yield from ((kind, claim) for kind in (Priced, Filled) if claim.is_about(kind, None))


def searched(
    rules: Rulebook, kind: type, claim: Claim, sizes: Sequence[tuple[int, int]]
) -> tuple[Status, str]:
    for buys, sells in sizes:
        try:
            found = search.counterexample(search.posed(rules, kind, of_size(buys, sells)), claim)
        except NoAnswer:
            return Status.UNKNOWN, (
                f"Induction does not prove {claim.name}. It holds in smaller auctions, but z3 ran "
                f"out of time on those of {buys} buys and {sells} sells."
            )
        if found is not None:
            return _confirmed(rules, kind, claim, *found)
    return Status.PROVED, ""


def _confirmed(
    rules: Rulebook, kind: type, claim: Claim, call: Call, others: tuple[int, ...]
) -> tuple[Status, str]:
    """A counterexample counts only if calling the Python clauses on it breaks the claim."""
    try:
        answer = search.answer_to(rules, kind, call, others)
    except DraftError as error:
        raise DraftError(f"{error}, given:\n{describe(Priced(call, None, ()))}") from None
    except (TypeError, ValueError, AttributeError, AssertionError) as error:
        return Status.REFUTED, f"The auction raises {error!r}:\n{describe(Priced(call, None, ()))}"
    if not isinstance(answer, kind) or claim.is_met_by(answer):
        return Status.UNKNOWN, f"Python denies z3's answer on {claim.name}."
    return Status.REFUTED, f"Counterexample to {claim.name}. {claim.statement}\n{describe(answer)}"


def broken_by_small_books(
    rules: Rulebook, invariants: Sequence[Invariant], promises: Promises
) -> set[str]:
    """The guarantees that fail with three orders, or for want of any answer."""

    def fails(kind: type, claim: Claim) -> bool:
        with suppress(Unsupported):
            return searched(rules, kind, claim, _SMALL)[0] is Status.REFUTED
        return True

    return {
        each.name
        for each in invariants
        if any(fails(kind, claim) for kind, claim in claims_of(each, promises))
    }
