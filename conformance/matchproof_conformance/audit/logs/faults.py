"""A row of a log that is not as the rules require: is it a finding, and what are the books now?"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from matchproof_conformance.audit.findings import Finding, Kind, Totals
from matchproof_conformance.audit.logs.doubts import Doubts, named_in, shares_left
from matchproof_conformance.audit.logs.history import History
from matchproof_conformance.audit.logs.rebuild import overdue, rebuilt
from matchproof_conformance.audit.logs.spelling import by_symbol
from matchproof_conformance.audit.wording import kind_of_difference, summary_of
from matchproof_conformance.core.cause import Cause
from matchproof_conformance.core.cause.changes import Visible
from matchproof_conformance.core.mismatch import Difference, ids_in, trades_in
from matchproof_messages import (
    Accepted,
    Auction,
    Book,
    Command,
    Event,
    Order,
    Rejected,
    Resting,
    Security,
    Trade,
    changed,
)
from matchproof_messages.state import OrderBook, State, live_in
from matchproof_spec.driver.events import resting_orders
from matchproof_spec.driver.venue import EMPTY
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.versions import is_modelled
from matchproof_spec.step import Trace

_NOT_MODELLED = "it involves an order with instructions that this rulebook does not model"
_NO_AUCTIONS = "we do not model this venue's auctions"
_IN_DOUBT = "an earlier row left an order here in doubt"
_PRIORITY = "priority-order"
_TRIES_OF_A_KIND, _TRIES_IN_ALL = 3, 12  # to name a cause


class Excuse(NamedTuple):
    """Why a row that differs is not judged."""

    why: str
    unplaced: Sequence[str] = ()  # orders whose place in the book can no longer be told
    # What no excuse covers, given the book before the row and the orders in doubt: a cause, and
    # a summary.
    unless: Callable[[OrderBook, Doubts], tuple[str, str] | None] | None = None


class Row(NamedTuple):
    """One that is not as the spec requires."""

    line: int
    command: Command
    before: State
    required: Trace
    logged: list[Event]
    difference: Difference


def runnable(rules: Rulebook, command: Command) -> Command:
    """As much of the command as the rulebook models."""
    if rules.parameters.auction_price is None:
        if isinstance(command, Auction):
            return Security(halted=False, symbol=command.symbol, time=command.time)
        if isinstance(command, Security) and command.call_phase:
            return changed(command, call_phase=None)
    return command


class Faults:
    """From one `start`: what is said of each row that differs, and what it leaves behind."""

    def __init__(
        self,
        rules: Rulebook,
        totals: Totals,
        history: History,
        visible: Visible,
        shows_all: bool,
        tries: Counter[str],
    ) -> None:
        """`tries` are those at naming a cause so far, by the kind of finding."""
        self._rules, self._totals, self._history = rules, totals, history
        self._visible, self._shows_all, self._tries = visible, shows_all, tries
        self.doubts: dict[str, Doubts] = defaultdict(Doubts)  # by symbol
        self.in_call: set[str] = set()  # the symbols that are in a call phase that we do not model
        self.was_amended = False

    def follow_doubts(self, command: Command, events: list[Event]) -> None:
        for symbol, its_events in by_symbol(command, events).items():
            if symbol in self.doubts:
                self.doubts[symbol].follow(its_events)

    def doubt_if_unmodelled(self, order: Order, required: list[Event]) -> None:
        if self._is_unmodelled(order, required):
            self.doubts[order.symbol].doubt(order.id, _NOT_MODELLED, order.qty)

    def differ(
        self, row: Row, excuse: Excuse | None
    ) -> tuple[dict[str, OrderBook], Finding | None]:
        """The books as the log leaves them, and what is to be said."""
        command, (_, due, seen) = row.command, row.difference
        begun = command if isinstance(command, Auction) else runnable(self._rules, command)
        logged = by_symbol(command, row.logged)
        rebuilding = {
            each: rebuilt(self._rules, each, row.before, begun, row.required, logged[each])
            for each in by_symbol(command, row.required.events + row.logged)
        }
        symbol = [*by_symbol(command, filter(None, [due or seen]))][-1]  # where it first differs
        books = {each: book for each, (book, _) in rebuilding.items()}
        books[symbol], finding = self._judge(row, excuse, symbol, *rebuilding[symbol])
        return books, finding

    def _judge(
        self, row: Row, excuse: Excuse | None, symbol: str, book: OrderBook, guessed: set[str]
    ) -> tuple[OrderBook, Finding | None]:
        command, logged, required = row.command, row.logged, row.required.events
        doubts, (at, due, seen) = self.doubts[symbol], row.difference
        before, is_in_call = row.before.books.get(symbol, EMPTY), symbol in self.in_call
        may_be_late = self.was_amended and not is_in_call
        late = overdue(self._rules, row.before, symbol) if may_be_late else set()
        if late and self._is_merely_overdue(row, late):
            self._count(row, is_judged=True)
            self.follow_doubts(command, logged)
            return book, None

        # A `book` reply names every order, so there only the one that differs counts.
        at_stake = named_in([due, seen], command)
        if isinstance(command, Auction):  # whose price any order may move
            at_stake |= {order.terms.id for order in live_in(before)}
        so_far = at_stake | (set() if isinstance(command, Book) else named_in(logged[:at]))
        is_unmodelled = isinstance(command, Order) and self._is_unmodelled(command, required)
        why = (excuse and excuse.why) or (_NO_AUCTIONS if is_in_call else None)
        why = why or (_NOT_MODELLED if is_unmodelled else doubts.why(so_far))
        why = why or (_IN_DOUBT if late & at_stake else None)
        finding = self._finding(row, why)._replace(in_doubt=sorted(guessed))
        if (
            excuse
            and excuse.unless
            and not doubts.why(so_far)
            and (broken := excuse.unless(before, doubts))
        ):
            (cause, summary), due = broken, None
            finding = finding._replace(kind=Kind.DEPARTURE, summary=summary, rules=())
            finding = finding._replace(cause=cause, guarantee=_PRIORITY)
        self._count(row, is_judged=finding.kind is Kind.DEPARTURE)
        follows = doubts.first_dispute(at_stake) if finding.kind is Kind.DEPARTURE else None

        self.follow_doubts(command, logged)
        unplaced = set(excuse.unplaced if excuse else ())
        if isinstance(due, Trade) and (follows or why == _IN_DOUBT):
            # An order that is passed over yet again would stay in the way of every later row.
            passed = set(ids_in(due)) - named_in(logged, command)
            unplaced |= {id for id in passed if id in doubts.disputed or doubts.why([id])}
        for order in live_in(book):
            if (id := order.terms.id) in guessed | unplaced:
                doubts.doubt(id, why if excuse and why else _IN_DOUBT, order.open)
        if isinstance(command, Order) and command.id in guessed and Accepted(command.id) in logged:
            cause = _NOT_MODELLED if is_unmodelled else _IN_DOUBT
            doubts.doubt(command.id, cause, shares_left(command, logged))
        if finding.kind is Kind.DEPARTURE:
            differing = named_in(set(required) ^ set(logged)) | at_stake
            for each in by_symbol(command, required + logged):
                self.doubts[each].disputed |= dict.fromkeys(differing, follows or finding.row)
            finding = finding._replace(follows=follows)
            if not follows and not finding.guarantee:
                finding = finding._replace(evidence=self._cause(row, finding.cause, differing))
        return _without(book, unplaced), finding

    def _finding(self, row: Row, why_not_judged: str | None) -> Finding:
        due = row.difference.expected
        finding = Finding(
            Kind.UNJUDGED if why_not_judged else Kind.DEPARTURE,
            self._totals.rows,
            row.line,
            summary_of(row.difference),
            self._rules.parameters.name,
            due.rules if due else (),
            row.command,
            row.required.events,
            row.logged,
            cause=why_not_judged or kind_of_difference(row.difference),
        )
        if why_not_judged and self._shows_all:
            for name, detail, _ in self._history.breaches(self._visible):
                broken = finding._replace(kind=Kind.DEPARTURE, summary=f"{name}: {detail}")
                return broken._replace(rules=(), cause=name, guarantee=name)
        return finding

    def _cause(self, row: Row, kind: str, ids: set[str]) -> Cause | None:
        if self._tries[kind] == _TRIES_OF_A_KIND or self._tries.total() == _TRIES_IN_ALL:
            return None
        self._tries[kind] += 1
        return self._history.cause(row.required.events, ids, self._visible)

    def _is_unmodelled(self, order: Order, required: list[Event]) -> bool:
        is_refused = any(isinstance(event, Rejected) for event in required)
        return is_refused and not is_modelled(self._rules, order)

    def _is_merely_overdue(self, row: Row, late: set[str]) -> bool:
        """What an earlier row failed to do is still not done. That was reported then."""
        if any(isinstance(event, Resting) for event in row.logged):
            book = row.before.books.get(row.command.symbol, EMPTY)
            return row.logged == resting_orders(self._rules, book)
        matched = 0
        for event in row.required.events:
            if row.logged[matched : matched + 1] == [event]:
                matched += 1
            elif late.isdisjoint(ids_in(event)):
                return False
        return matched == len(row.logged)

    def _count(self, row: Row, is_judged: bool) -> None:
        trades = Counter(trades_in(row.logged))
        agreed = (trades & Counter(row.required.events)).total()
        self._totals.executions += trades.total()
        self._totals.agreed += agreed
        self._totals.executions_not_judged += 0 if is_judged else trades.total() - agreed


def _without(book: OrderBook, ids: set[str]) -> OrderBook:
    bids, offers = (
        tuple(order for order in side if order.terms.id not in ids)
        for side in (book.bids, book.offers)
    )
    return book._replace(bids=bids, offers=offers)
