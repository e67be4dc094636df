"""Proves a claim for books of any size. If it fails, the bounded search decides."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

import z3

from matchproof_invariants.auction import lemmas, questions
from matchproof_invariants.auction.answers import Priced, is_proper_call
from matchproof_invariants.auction.books import OTHERS, PRICE, failure_of, is_sorted, of_any_size
from matchproof_invariants.auction.guarantees import no_price_gives_more
from matchproof_invariants.auction.lemmas import Queue
from matchproof_invariants.solver import new_solver
from matchproof_invariants.symbolic.evaluator import Evaluated, evaluate
from matchproof_invariants.symbolic.lists import for_all, ranging, whole
from matchproof_invariants.symbolic.terms import Number, is_below, plus
from matchproof_invariants.symbolic.values import Truth, all_of, any_of, merge, not_, split
from matchproof_invariants.terms.invariant import Claim
from matchproof_messages import Side
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.auction import rung_at

# z3's own steps, so that a busy machine gives the same answers as an idle one.
_STEPS, _TRIES = 15_000_000, 3

Lemmas = Sequence[Callable[..., bool]]


class Induction:
    """The spec's answer for a book of any size, and the lemmas that z3 has proved of that book."""

    def __init__(
        self,
        asked: Evaluated,
        given: Truth,
        facts: list[Truth],
        queues: Sequence[Queue],
        wanted: Lemmas,
    ) -> None:
        self.asked, self._facts = asked, facts
        lengths = (not_(is_below(whole(each.parts).length, 0)) for each in queues)
        self._given = all_of(given, evaluate(is_proper_call, asked.value.call).value, *lengths)
        self.proved: dict[str, Truth] = {}  # by name, each formula that z3 found cannot hold
        learnt = [self._learnt(wanted, queue) for queue in queues]
        self._lemmas = [all_of(*on_each_side) for on_each_side in zip(*learnt, strict=True)]

    def proves(self, claim: Claim) -> bool:
        if claim.name in self.proved:
            return True
        fails = any_of(self.asked.raises, failure_of(claim, self.asked.value))
        # A lemma that is not needed slows z3 far more than one that is lacking.
        return any(
            self._rules_out(claim.name, all_of(*self._facts, *self._lemmas[:count], fails))
            for count in range(1, len(self._lemmas) + 1)
        )

    def _learnt(self, wanted: Lemmas, queue: Queue) -> Iterator[Truth]:
        """Each lemma that holds of no parts, and of one more whenever it holds of the first n."""
        parts, n = whole(queue.parts), z3.Int("n")
        so_far = [not_(is_below(n, 0)), is_below(n, parts.length), parts.is_named(n)]
        for lemma in wanted:
            at_n = _stated(lemma, queue, n)
            slips = all_of(*so_far, at_n, not_(_stated(lemma, queue, plus(n, 1))))
            fails = any_of(not_(_stated(lemma, queue, 0)), slips)
            if self._rules_out(f"{lemma.__name__}-{queue.side}", fails):
                so_far.append(at_n)
                yield _stated(lemma, queue, parts.length)
            else:
                yield True

    def _rules_out(self, name: str, condition: Truth) -> bool:
        formula = all_of(self._given, condition)
        if isinstance(formula, bool):
            return not formula
        for seed in range(_TRIES):
            solver = new_solver(seed, _STEPS)
            solver.set(mbqi=False, relevancy=2)  # or quantifiers apply to terms that do not matter
            solver.add(formula)
            if solver.check() == z3.unsat:
                self.proved[name] = formula
                return True
            if "incomplete" in solver.reason_unknown():  # it has tried all that it knows
                break
        return False


def of_the_price(rules: Rulebook) -> Induction:
    call, facts = of_any_size()
    asked = evaluate(questions.priced, rules, call, OTHERS)
    price = split(asked.value.price)[1]
    prices = (*OTHERS, PRICE if price is None else price)
    queues = Queue(Side.BUY, call.buys, prices), Queue(Side.SELL, call.sells, prices)
    return Induction(asked, True, facts, queues, lemmas.OF_PRICES)


def of_the_fills(rules: Rulebook, has_most_volume: Callable[[], bool]) -> Induction:
    """At any price; or at any with the most volume, where the auction's is proved to be one."""
    call, facts = of_any_size()
    asked, prices = evaluate(questions.filled, rules, call, PRICE, OTHERS), (*OTHERS, PRICE)
    _, buying, selling = evaluate(rung_at, PRICE, call).value
    volume = merge(is_below(buying, selling), buying, selling)
    queues = (
        Queue(Side.BUY, call.buys, prices, asked.value.bought, volume),
        Queue(Side.SELL, call.sells, prices, asked.value.sold, volume),
    )
    is_best = (
        not has_most_volume() or evaluate(no_price_gives_more, Priced(call, PRICE, OTHERS)).value
    )
    return Induction(asked, all_of(is_sorted(rules, call), is_best), facts, queues, lemmas.OF_FILLS)


def _stated(lemma: Callable[..., bool], queue: Queue, n: Number) -> Truth:
    """Of the first n parts, whatever its further arguments are."""
    with ExitStack() as scope:
        further = [*inspect.signature(lemma).parameters][2:]
        free = [scope.enter_context(ranging()) for _ in further]
        scope.enter_context(ranging())  # so no lemma may take a `min`, which would depend on n
        return for_all(free, evaluate(lemma, queue, n, *free).value)
