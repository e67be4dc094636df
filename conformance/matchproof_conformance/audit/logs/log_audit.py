"""Holding a log to the rules.

The engine gives each row's events. Where the log differs, the spec is asked about the orders
involved, and the book is rebuilt as the log has it. So there is one reading of the book throughout.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import TypeAlias

from matchproof_conformance.audit.cross_check import CrossCheck, disagreement
from matchproof_conformance.audit.findings import Finding, RowError, Totals
from matchproof_conformance.audit.logs.books import EngineBooks, SpecBooks
from matchproof_conformance.audit.logs.doubts import named_in
from matchproof_conformance.audit.logs.faults import Excuse, Faults, Row, runnable
from matchproof_conformance.audit.logs.history import History
from matchproof_conformance.audit.logs.spelling import as_required, by_symbol
from matchproof_conformance.audit.logs.trades import filled_in
from matchproof_conformance.audit.options import Options
from matchproof_conformance.core.cause.changes import Visible
from matchproof_conformance.core.mismatch import first_difference
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.jsonl import decode_row
from matchproof_conformance.formats.text import Line
from matchproof_messages import (
    Auction,
    Clock,
    Command,
    Event,
    InputError,
    Order,
    Security,
    Start,
    Trade,
    changed,
)
from matchproof_messages.state import OrderBook, State, live_in
from matchproof_spec.driver.venue import EMPTY
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.rulebook.versions import date_warning
from matchproof_spec.step import Trace, time_of, trace

_OF_AUCTIONS = Auction, Security
_LARGEST_AUCTION = 1000  # in orders, that the spec is asked about. It takes their square.
# A row's events. A record that shows only part of them fills in the rest from those required.
Happened: TypeAlias = list[Event] | Callable[[list[Event]], list[Event]]
Excuses: TypeAlias = Callable[[list[Event], list[Event]], Excuse | None]  # required, and logged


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
                if not line or line.isspace():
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
            happened = partial(filled_in, command, logged) if self._hides_refusals else logged
            if found := self.row(number, command, happened):
                yield from found

    def begin(self, selection: Selection, is_whole: bool = True) -> None:
        """Start with empty books and no doubts."""
        self._rules, self._history = selection.rules, History(selection, is_whole)
        self._books = (EngineBooks if selection.draft is None else SpecBooks)(self._rules)
        self._faults = Faults(
            self._rules, self._totals, self._history, self._visible, self._shows_all, self._tries
        )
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
        counts = (
            (totals.executions, totals.agreed, totals.executions_not_judged) if symbols else None
        )
        try:
            may_be_of_auction = self._faults.in_call or type(command) in _OF_AUCTIONS
            if may_be_of_auction and self._is_of_auction(command):
                found = self._take_as_logged(line, command, happened)
            else:
                found = self._compare(line, command, self._books.apply(command), happened, excuses)
            if self._cross_check is not None:
                command = runnable(self._rules, command)
                found += self._cross_check.check(totals.rows, line, command)
                totals.cross_checked = self._cross_check.commands
        except InputError as error:
            raise RowError(line, error) from None
        if counts and not totals.is_chosen(command.symbol, symbols):
            # It had to run, since it moves the clock and may end another symbol's QDP period.
            totals.executions, totals.agreed, totals.executions_not_judged = counts
            return []
        return found

    def _agree(self, command: Command, events: list[Event]) -> None:
        self._history.rows.append((command, events))
        if self._faults.doubts:
            self._faults.follow_doubts(command, events)
        for event in events:
            if type(event) is Trade:
                self._totals.executions += 1
                self._totals.agreed += 1

    def _is_of_auction(self, command: Command) -> bool:
        """Of one that the rulebook does not model, or of the call phase before it."""
        is_in_call = command.symbol in self._faults.in_call
        return is_in_call or runnable(self._rules, command) is not command

    def _take_as_logged(self, line: int, command: Command, happened: Happened) -> list[Finding]:
        """The engine does not run it, since it would match a book that may be crossed."""
        self._books.skip()
        self._faults.in_call.add(command.symbol)
        logged = happened if isinstance(happened, list) else happened([])
        named = named_in(logged, command)
        before = self._books.before_last([*by_symbol(command, logged)], named)
        if isinstance(command, Auction) and logged:
            required = Trace(before._replace(time_ns=time_of(before, command)), [])
        else:
            required = trace(self._rules, before, runnable(self._rules, command))
        found = self._put_right(line, command, before, required, happened, named)
        if isinstance(command, Auction):
            self._faults.in_call.remove(command.symbol)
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
            if self._hides_refusals and type(command) is Order:
                self._faults.doubt_if_unmodelled(command, events)
            return []
        if as_required(logged, events) == events:
            self._agree(command, events)
            return []
        named, symbols = named_in([*events, *logged], command), by_symbol(command, events + logged)
        part = None if isinstance(command, Auction) else named
        before = self._books.before_last([*symbols], part)
        if (
            part is None
            and len(live_in(before.books.get(command.symbol, EMPTY))) > _LARGEST_AUCTION
        ):
            required = Trace(self._books.after_last([*symbols]), events)
        else:
            required = trace(self._rules, before, command)
        if required.events != events:  # an order that was left out may have mattered
            before = self._books.before_last([*symbols], None)
            required = trace(self._rules, before, command)
        was_amended = self._faults.was_amended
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
            row = Row(line, command, before, required, logged, difference)
            books, finding = self._faults.differ(row, excuses and excuses(required.events, logged))
        after = required.state._replace(books={**before.books, **required.state.books, **books})
        self._books.amend(before, after, named)
        self._faults.was_amended = True
        return [finding] if finding else []
