"""The form of an invariant: its English, and the predicates that say the same."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

from matchproof_invariants.promises import Promises
from matchproof_messages import Peg


def always(_: Any) -> bool:
    return True


def never_given_up(promises: Promises) -> str | None:
    return None


class Claim(NamedTuple):
    """`holds` is true wherever `when` is. Its annotation names the answers that it is about."""

    name: str
    statement: str  # one sentence
    holds: Callable[[Any], bool]
    when: Callable[[Any], bool] = always  # if this can never be, the claim is vacuous
    on: Callable[[Promises], bool] = always  # the rulebooks of which it is made

    def is_met_by(self, answer: Any) -> bool:
        """As in the proofs, a predicate that raises does not hold."""
        try:
            return not self.when(answer) or self.holds(answer)
        except (TypeError, AttributeError, AssertionError):
            return False

    def is_about(self, answer: type, case: type | None) -> bool:
        kind, cases = _subject_of(self.holds)
        return kind is answer and (not cases or case in cases)


@cache
def _subject_of(holds: Callable[[Any], bool]) -> tuple[type, tuple[type, ...]]:
    """`Step[Repricing | Repegging]` is a `Step` with either of those cases."""
    annotation = next(iter(get_type_hints(holds).values()))
    cases = tuple(each for case in get_args(annotation) for each in get_args(case) or (case,))
    return get_origin(annotation) or annotation, cases


class Invariant(NamedTuple):
    name: str
    statement: str  # in short; its claims say it exactly
    claims: tuple[Claim, ...]
    exceptions: str = ""
    given_up: Callable[[Promises], str | None] = never_given_up  # why it does not apply

    def claims_on(self, promises: Promises) -> tuple[Claim, ...]:
        if self.given_up(promises) is not None:
            return ()
        return tuple(claim for claim in self.claims if claim.on(promises))


class Group(NamedTuple):
    name: str
    statement: str
    invariants: tuple[Invariant, ...]


def with_discretion(promises: Promises) -> bool:
    return promises.has_discretion


def with_routing(promises: Promises) -> bool:
    return promises.has_routing


def with_auctions(promises: Promises) -> bool:
    return promises.auction_price is not None


def with_mdo(promises: Promises) -> bool:
    return Peg.MDO in promises.pegs


def without_away_market(promises: Promises) -> str | None:
    return None if promises.has_away_market else "there is no away market"


def without_auctions(promises: Promises) -> str | None:
    return "no auction is modelled" if promises.auction_price is None else None
