"""Why the spec made a move, or let two orders be: the clauses that decided, the chief first."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from matchproof_conformance.explain.experiment import DECIDERS, GENERAL, causes, deciding, without
from matchproof_conformance.explain.lifetimes import circumstances
from matchproof_conformance.explain.sides import speaks_of_incoming
from matchproof_conformance.formats.display import shown
from matchproof_messages import Side, dollars
from matchproof_messages.state import Entry, OrderBook
from matchproof_spec.driver.decide.meeting import meet
from matchproof_spec.driver.decide.queueing import goes_before
from matchproof_spec.driver.entry import match
from matchproof_spec.driver.events import consequences_shown
from matchproof_spec.driver.moves import Kind, Move
from matchproof_spec.driver.progress import Progress
from matchproof_spec.driver.summary import pair_of, summarize
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.form import Names, Rulebook, answers_to
from matchproof_spec.terms.facts import Pair, Remainder
from matchproof_spec.terms.prices import BUY, crosses, locks_or_crosses, within

_MOST_PAIRS = 3  # that did not trade, under one event
_LESSER = ("retiming", "showing", "sweeping", "sizing")  # than the questions of price and role


class Reason(NamedTuple):
    clause: str
    side: Side  # of the order that its statement speaks of
    here: str = ""  # what it came to in this case


class Reasons:
    """For one command. A pair that did not trade is explained once."""

    def __init__(self, rules: Rulebook) -> None:
        self._rules = rules
        self._told: set[frozenset[str]] = set()

    def of(self, move: Move, book: OrderBook) -> list[Reason]:
        """`book` is the one on which the move was decided."""
        rules, case, order = self._rules, move.case, move.change.before
        if move.kind is Kind.ADMIT:
            by_default = order.hidden and order.terms.hidden is not True
            return [Reason(name, order.side) for name in move.clauses if by_default]
        if type(case) not in DECIDERS:
            return _reasons([*dict.fromkeys(move.clauses)], case, order, circumstances(move, book))
        names, fewest = deciding(rules, case)
        blamed = causes(fewest, case, book, names)
        lesser = [name for question in _LESSER for name in _spoken(rules, move, question)]
        names = tuple(sorted(names, key=lambda name: name in lesser))
        own = _reasons(names, case, order, f"Because of {listed(blamed)}." if blamed else "")
        spoke = DECIDERS[type(case)](rules, case).clauses
        general = _reasons([name for name in GENERAL if name in spoke], case, order)
        if isinstance(case, Pair):
            return _merged(own + self._of_meeting(move, case, book, general))
        if isinstance(case, Remainder):
            own = [*self._of_remainder(move, book), *own]
        elif order.filled and rules.new_total.__name__ in move.clauses:
            own.append(Reason(rules.new_total.__name__, order.side))
        at_limit = move.kind is Kind.POST and move.change.after.ranked == order.limit
        return _merged(own + general * at_limit)

    def _of_meeting(
        self, move: Move, pair: Pair, book: OrderBook, general: list[Reason]
    ) -> list[Reason]:
        rules, incoming = self._rules, pair.incoming
        contra = book.offers if incoming.side is BUY else book.bids
        place = contra.index(pair.resting)
        passed = self._not_traded(book, incoming, contra[:place]) if incoming.entering else []
        if move.kind is not Kind.TRADE:
            return passed
        names: list[str] = []
        if incoming.terms.post_only and not move.resting_removes:
            names += [name for name in _spoken(rules, move, "removing") if name not in GENERAL]
        if incoming.entering and crosses(incoming.side, move.price, incoming.limit):
            names += [name for name in _spoken(rules, move, "limit_prices") if name not in GENERAL]
        names += _spoken(rules, move, "acts_first")
        behind = [other for other in contra[place + 1 : place + 2] if _reaches(incoming, other)]
        overruled = _spoken(rules, move, "removing") if move.resting_removes else ()
        if min(incoming.open, pair.resting.open) != move.change.traded:
            overruled += _spoken(rules, move, "sizing")
        general = [each for each in general if each.clause not in overruled]
        queue = [reason for other in behind for reason in self.of_queue(pair.resting, other)]
        by_class = [each for each in queue if each.clause != rules.has_priority.__name__]
        return [
            *_reasons(names, pair, incoming),
            *passed,
            *by_class,
            *_reasons(consequences_shown(rules, move), pair, incoming),
            *general[:1],
            *(each for each in queue if each not in by_class),
            *general[1:],
        ]

    def _of_remainder(self, move: Move, book: OrderBook) -> list[Reason]:
        rules, order = self._rules, move.change.before
        if bypassed := _spoken(rules, move, "bypassing"):
            return [Reason(name, order.side) for name in bypassed]
        short = []
        if needs := _spoken(rules, move, "minimum_fill"):
            found = match(Progress(rules, 0, book), order, ())[1].filled - order.filled
            here = f"{shown(order.terms.id)} could fill only {found:,} shares."
            short = [Reason(name, order.side, here) for name in needs if found]
        contra = book.offers if order.side is BUY else book.bids
        limited = [Reason(name, order.side) for name in _spoken(rules, move, "limiting")]
        return limited + short + self._not_traded(book, order, contra)

    def of_queue(self, ahead: Entry, behind: Entry) -> list[Reason]:
        """Why one order goes before the next."""
        rules = self._rules
        names = [
            each.__name__
            for each in rules.queueing
            if goes_before(without(rules, {each.__name__}), behind, ahead)
        ]
        here = f"{shown(ahead.terms.id)} goes before {shown(behind.terms.id)}."
        return [Reason((*names, rules.has_priority.__name__)[0], ahead.side, here)]

    def of_standoff(self, before: OrderBook, after: OrderBook) -> list[Reason]:
        """Resting orders that have come within reach of each other, and do not trade."""
        old = {(bid.terms.id, offer.terms.id) for bid, offer in _in_reach(before)}
        found: list[Reason] = []
        for bid, offer in _in_reach(after):
            pair = frozenset((bid.terms.id, offer.terms.id))
            if (bid.terms.id, offer.terms.id) not in old and pair not in self._told:
                for order, other in ((bid, offer), (offer, bid)):
                    found += self._not_traded(after, order, [other])
                    self._told.discard(pair)
        return _merged(found)

    def _not_traded(self, book: OrderBook, order: Entry, others: Sequence[Entry]) -> list[Reason]:
        rules, market, found = self._rules, summarize(self._rules, book), []
        contra = book.offers if order.side is BUY else book.bids
        reached = (other for other in others if _reaches(order, other))
        for other in islice(reached, _MOST_PAIRS):
            ids = frozenset((order.terms.id, other.terms.id))
            pair = pair_of(book, market, order, contra.index(other))
            move = meet(rules, pair)
            if ids in self._told or not (
                move.kind is Kind.NOTHING or move.once_posted_at is not None
            ):
                continue
            self._told.add(ids)
            names, fewest = deciding(rules, pair)
            blamed = causes(fewest, pair, book, names)
            at = "" if other.ranked is None else f" at {dollars(other.ranked)}"
            here = f"{shown(order.terms.id)} did not take {shown(other.terms.id)}{at}"
            found += _reasons(names, pair, order, here + _because(blamed))
        return found


def _reaches(order: Entry, other: Entry) -> bool:
    return other.reach is not None and within(order.side, other.reach, order.reach)


def _because(blamed: Sequence[str]) -> str:
    return f", because of {listed(blamed)}." if blamed else "."


def _in_reach(book: OrderBook) -> Iterator[tuple[Entry, Entry]]:
    pairs = product(book.bids[:_MOST_PAIRS], book.offers[:_MOST_PAIRS])
    return ((bid, offer) for bid, offer in pairs if locks_or_crosses(BUY, bid.reach, offer.reach))


def _spoken(rules: Rulebook, move: Move, question: str) -> Names:
    names = (each.__name__ for each in answers_to(rules, question))
    return tuple(name for name in names if name in move.clauses)


def _reasons(names: Sequence[str], case: object, order: Entry, here: str = "") -> list[Reason]:
    """What happened here is said under the first."""

    def side(name: str) -> Side:
        if isinstance(case, Pair) and not speaks_of_incoming(CLAUSES[name]):
            return case.resting.side
        return order.side

    return [Reason(name, side(name), "" if place else here) for place, name in enumerate(names)]


def _merged(reasons: Sequence[Reason]) -> list[Reason]:
    """Each clause once."""
    said: dict[tuple[str, Side], list[str]] = {}
    for clause, side, here in reasons:
        said.setdefault((clause, side), []).extend([here] * bool(here))
    return [Reason(clause, side, " ".join(heres)) for (clause, side), heres in said.items()]


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
