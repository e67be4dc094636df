"""Holding a log to the rules.

The engine gives each row's events. Where the log differs, the spec is asked about the orders
involved, and the book is rebuilt as the log has it. So there is one reading of the book throughout.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

from matchproof_conformance.audit.cross_check import CrossCheck, disagreement
from matchproof_conformance.audit.findings import Finding, Kind, RowError, Totals
from matchproof_conformance.audit.logs.books import EngineBooks, SpecBooks
from matchproof_conformance.audit.logs.doubts import Doubts, named_in, shares_left
from matchproof_conformance.audit.logs.history import History
from matchproof_conformance.audit.logs.rebuild import overdue, rebuilt
from matchproof_conformance.audit.logs.spelling import as_required, by_symbol
from matchproof_conformance.audit.logs.trades import filled_in
from matchproof_conformance.audit.options import Options
from matchproof_conformance.audit.wording import kind_of_difference, summary_of
from matchproof_conformance.core.cause import Cause
from matchproof_conformance.core.cause.changes import Visible
from matchproof_conformance.core.mismatch import Difference, first_difference, ids_in, trades_in
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.jsonl import decode_row
from matchproof_conformance.formats.text import Line
from matchproof_messages import (
    Accepted,
    Auction,
    Book,
    Clock,
    Command,
    Event,
    InputError,
    Order,
    Rejected,
    Resting,
    Security,
    Start,
    Trade,
    changed,
)
from matchproof_messages.state import OrderBook, State, live_in
from matchproof_spec.driver.events import resting_orders
from matchproof_spec.driver.venue import EMPTY
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.rulebook.versions import date_warning, is_modelled
from matchproof_spec.step import Trace, time_of, trace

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


# A row's events. A record that shows only part of them fills in the rest from those required.
Happened: TypeAlias = list[Event] | Callable[[list[Event]], list[Event]]
Excuses: TypeAlias = Callable[[list[Event], list[Event]], Excuse | None]  # required, and logged


class _Row(NamedTuple):
    """One that is not as the spec requires."""

    line: int
    command: Command
    before: State
    required: Trace
    logged: list[Event]
    difference: Difference


class LogAudit:
    def __init__(self, totals: Totals, options: Options, visible: Visible | None = None) -> None:
        """`visible` is for a record that can show less than `--compare` asks for."""
        self._totals, self._options = totals, options
        self._visible, self._shows_all = visible or options.compared.visible, visible is None
        self._hides_refusals = self._shows_all and options.compared is Compare.TRADES
        self._selection_for = lru_cache(maxsize=256)(options.selection_for)
        self._cross_check: CrossCheck | None = None
        self._tries: Counter[str] = Counter()

    def findings(self, lines: Iterable[Line]) -> Iterator[Finding]:
        totals, options = self._totals, self._options
        if options.compared is Compare.TRADES:
            totals.notes.append("Only trades were compared.")
        for number, line in lines:
            try:
                if not line.strip():
                    continue
                totals.rows += 1
                command, logged = decode_row(line)
                if isinstance(command, Start):
                    self.begin(self._selection_for(changed(command, time=None)))
                    command = Clock(command.time or 0, symbol=command.symbol)
            except InputError as error:
                raise RowError(number, error) from None
            if totals.rows == 1 and not totals.rulebooks:
                self.begin(options.selection(), is_whole=False)  # a log with no `start`
            if self._hides_refusals:
                yield from self.row(number, command, partial(filled_in, command, logged))
            else:
                yield from self.row(number, command, logged)

    def begin(self, selection: Selection, is_whole: bool = True) -> None:
        """Start with empty books and no doubts."""
        self._rules, self._history = selection.rules, History(selection, is_whole)
        self._books = (EngineBooks if selection.draft is None else SpecBooks)(self._rules)
        self._doubts: dict[str, Doubts] = defaultdict(Doubts)  # by symbol
        self._was_amended = False
        self._in_call: set[str] = set()  # the symbols that are in a call phase that we do not model
        if self._options.cross_check:
            self._cross_check = self._cross_check or CrossCheck(selection)
            self._cross_check.begin(selection)
        if selection.name not in self._totals.rulebooks:
            self._totals.rulebooks.append(selection.name)
        if selection.draft is not None:
            self._totals.draft = selection.draft.path
        warning = None if self._options.rulebook else date_warning(selection.start.rulebook)
        if warning is not None and warning not in self._totals.notes:
            self._totals.notes.append(warning)

    def row(
        self, line: int, command: Command, happened: Happened, excuses: Excuses | None = None
    ) -> list[Finding]:
        """Judge the row that `totals.rows` counts up to. It is not a `start`: see `begin`."""
        totals, symbols = self._totals, self._options.symbols
        counts = totals.executions, totals.agreed, totals.executions_not_judged
        try:
            if (self._in_call or type(command) in (Auction, Security)) and self._is_of_auction(
                command
            ):
                found = self._take_as_logged(line, command, happened)
            else:
                found = self._compare(line, command, self._books.apply(command), happened, excuses)
            if self._cross_check is not None:
                command = self._runnable(command)
                found += self._cross_check.check(totals.rows, line, command)
                totals.cross_checked = self._cross_check.commands
        except InputError as error:
            raise RowError(line, error) from None
        if symbols and not totals.is_chosen(command.symbol, symbols):
            # It had to run, since it moves the clock and may end another symbol's QDP period.
            totals.executions, totals.agreed, totals.executions_not_judged = counts
            return []
        return found

    def _agree(self, command: Command, events: list[Event]) -> None:
        self._history.rows.append((command, events))
        if self._doubts:
            self._follow_doubts(command, events)
        for event in events:
            if type(event) is Trade:
                self._totals.executions += 1
                self._totals.agreed += 1

    def _follow_doubts(self, command: Command, events: list[Event]) -> None:
        for symbol, its_events in by_symbol(command, events).items():
            if symbol in self._doubts:
                self._doubts[symbol].follow(its_events)

    def _is_of_auction(self, command: Command) -> bool:
        """Of one that the rulebook does not model, or of the call phase before it."""
        return command.symbol in self._in_call or self._runnable(command) is not command

    def _runnable(self, command: Command) -> Command:
        """As much of the command as the rulebook models."""
        if self._rules.parameters.auction_price is None:
            if isinstance(command, Auction):
                return Security(halted=False, symbol=command.symbol, time=command.time)
            if isinstance(command, Security) and command.call_phase:
                return changed(command, call_phase=None)
        return command

    def _take_as_logged(self, line: int, command: Command, happened: Happened) -> list[Finding]:
        """The engine does not run it, since it would match a book that may be crossed."""
        self._books.skip()
        self._in_call.add(command.symbol)
        logged = happened if isinstance(happened, list) else happened([])
        named = named_in(logged, command)
        before = self._books.before_last([*by_symbol(command, logged)], named)
        if isinstance(command, Auction) and logged:
            required = Trace(before._replace(time_ns=time_of(before, command)), [])
        else:
            required = trace(self._rules, before, self._runnable(command))
        found = self._put_right(line, command, before, required, happened, named)
        if isinstance(command, Auction):
            self._in_call.remove(command.symbol)
        return found

    def _compare(
        self,
        line: int,
        command: Command,
        events: list[Event],
        happened: Happened,
        excuses: Excuses | None = None,
    ) -> list[Finding]:
        """The books have run the command, and gave `events`."""
        logged = happened if isinstance(happened, list) else happened(events)
        if logged == events:
            self._agree(command, events)
            if (
                self._hides_refusals
                and type(command) is Order
                and self._is_unmodelled(command, events)
            ):
                self._doubts[command.symbol].doubt(command.id, _NOT_MODELLED, command.qty)
            return []
        if as_required(logged, events) == events:
            self._agree(command, events)
            return []
        named, symbols = named_in([*events, *logged], command), by_symbol(command, events + logged)
        part = None if isinstance(command, Auction) else named
        required = trace(self._rules, before := self._books.before_last([*symbols], part), command)
        if required.events != events:  # an order that was left out may have mattered
            before = self._books.before_last([*symbols], None)
            required = trace(self._rules, before, command)
        was_amended = self._was_amended
        found = self._put_right(line, command, before, required, happened, named, excuses)
        if found or was_amended:
            return found
        return [disagreement(self._totals.rows, line, command, required.events, events)]

    def _put_right(
        self,
        line: int,
        command: Command,
        before: State,
        required: Trace,
        happened: Happened,
        named: set[str],
        excuses: Excuses | None = None,
    ) -> list[Finding]:
        """Hold the row to the spec, and have the books stand as the row leaves them."""
        logged = happened if isinstance(happened, list) else happened(required.events)
        logged, finding = as_required(logged, required.events), None
        books: dict[str, OrderBook] = {}
        if (difference := first_difference(required.events, logged)) is None:
            self._agree(command, logged)
        else:
            self._history.rows.append((command, logged))
            row = _Row(line, command, before, required, logged, difference)
            books, finding = self._differ(row, excuses and excuses(required.events, logged))
        after = required.state._replace(books={**before.books, **required.state.books, **books})
        self._books.amend(before, after, named)
        self._was_amended = True
        return [finding] if finding else []

    def _differ(
        self, row: _Row, excuse: Excuse | None
    ) -> tuple[dict[str, OrderBook], Finding | None]:
        """The books as the log leaves them, and what is to be said."""
        command, (_, due, seen) = row.command, row.difference
        begun = command if isinstance(command, Auction) else self._runnable(command)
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
        self, row: _Row, excuse: Excuse | None, symbol: str, book: OrderBook, guessed: set[str]
    ) -> tuple[OrderBook, Finding | None]:
        command, logged, required = row.command, row.logged, row.required.events
        doubts, (at, due, seen) = self._doubts[symbol], row.difference
        before, is_in_call = row.before.books.get(symbol, EMPTY), symbol in self._in_call
        may_be_late = self._was_amended and not is_in_call
        late = overdue(self._rules, row.before, symbol) if may_be_late else set()
        if late and self._is_merely_overdue(row, late):
            self._count(row, is_judged=True)
            self._follow_doubts(command, logged)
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

        self._follow_doubts(command, logged)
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
                self._doubts[each].disputed |= dict.fromkeys(differing, follows or finding.row)
            finding = finding._replace(follows=follows)
            if not follows and not finding.guarantee:
                finding = finding._replace(evidence=self._cause(row, finding.cause, differing))
        return _without(book, unplaced), finding

    def _finding(self, row: _Row, why_not_judged: str | None) -> Finding:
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

    def _cause(self, row: _Row, kind: str, ids: set[str]) -> Cause | None:
        if self._tries[kind] == _TRIES_OF_A_KIND or self._tries.total() == _TRIES_IN_ALL:
            return None
        self._tries[kind] += 1
        return self._history.cause(row.required.events, ids, self._visible)

    def _is_unmodelled(self, order: Order, required: list[Event]) -> bool:
        is_refused = any(isinstance(event, Rejected) for event in required)
        return is_refused and not is_modelled(self._rules, order)

    def _is_merely_overdue(self, row: _Row, late: set[str]) -> bool:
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

    def _count(self, row: _Row, is_judged: bool) -> None:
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
