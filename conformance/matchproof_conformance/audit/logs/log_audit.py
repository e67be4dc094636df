"""Holding a log to the rules.

The engine runs the rows for as long as they agree with it. At the first that does not, the spec
takes over, and hands the books back once enough rows have agreed again to pay for that.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache

from matchproof_conformance.audit.cross_check import CrossCheck, disagreement
from matchproof_conformance.audit.findings import Finding, RowError, Totals
from matchproof_conformance.audit.logs.differences import named_in
from matchproof_conformance.audit.logs.rewinding import Rewindable
from matchproof_conformance.audit.logs.strangers import Excuse, Strangers
from matchproof_conformance.audit.logs.trades import by_trades
from matchproof_conformance.audit.logs.weighing import Happened, Scales, Unsure
from matchproof_conformance.audit.options import Options
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.jsonl import decode_row
from matchproof_conformance.formats.quick import quick_row, same_events
from matchproof_conformance.formats.text import Line
from matchproof_messages import Clock, Command, Event, InputError, Start, Trade, changed
from matchproof_messages.state import State
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.rulebook.versions import date_warning

_FEWEST_QUIET_ROWS = 200  # before the engine takes over again
_ORDERS_PER_QUIET_ROW = 2


class LogAudit:
    def __init__(self, totals: Totals, options: Options, excuse: Excuse | None = None) -> None:
        """A row that has an `excuse` is not judged, and the book goes on as it was logged."""
        self._totals, self._options, self._excuse = totals, options, excuse
        self._selection_for = lru_cache(maxsize=256)(options.selection_for)
        self._cross_check: CrossCheck | None = None
        self._engine: Rewindable | None = None
        self._scales: Scales | None = None  # while there is no engine
        self._unsure: Unsure = {}  # the orders that the engine has in one way of several
        self._has_questions = False  # about those, or about strangers
        self._quiet_rows = self._next_try = 0

    def findings(self, lines: Iterable[Line]) -> Iterator[Finding]:
        totals, options = self._totals, self._options
        trades_only = (options.compare or options.settings.compare) is Compare.TRADES
        may_hurry = not (trades_only or options.cross_check)
        if trades_only:
            totals.notes.append("Only trades were compared.")
        for number, line in lines:
            try:
                quick = quick_row(line) if self._engine and may_hurry else None
                if quick and self._engine and type(quick[0]) is not Start:
                    totals.rows += 1
                    events = self._engine.apply(quick[0])
                    if not same_events(events, quick[1]) or (
                        self._has_questions and self._is_in_question(quick[0], events)
                    ):
                        yield from self._compare(number, quick[0], decode_row(line).events, events)
                        continue
                    for event in events:
                        if type(event) is Trade:
                            totals.executions += 1
                            totals.agreed += 1
                    continue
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
                self.begin(options.selection())  # a log with no `start`
            yield from self.row(
                number, command, by_trades(command, logged) if trades_only else logged
            )

    def begin(self, selection: Selection) -> None:
        """Start with empty books and no doubts."""
        self._rules, self._is_draft = selection.rules, selection.draft is not None
        self._strangers, self._has_departed = Strangers(self._excuse), False
        if self._options.cross_check:
            self._cross_check = self._cross_check or CrossCheck(selection)
            self._cross_check.begin(selection)
        if selection.name not in self._totals.rulebooks:
            self._totals.rulebooks.append(selection.name)
        warning = None if self._options.rulebook else date_warning(selection.start.rulebook)
        if warning is not None and warning not in self._totals.notes:
            self._totals.notes.append(warning)
        self._to_engine(State(), {})
        if self._is_draft:
            self._to_spec(State())

    def row(self, line: int, command: Command, happened: Happened) -> Iterator[Finding]:
        """Judge the row that `totals.rows` counts up to. It is not a `start`: see `begin`."""
        try:
            if self._engine is None:
                yield from self._weigh(line, command, happened)
            else:
                yield from self._compare(line, command, happened, self._engine.apply(command))
            if self._cross_check is not None:
                yield from self._cross_check.check(self._totals.rows, line, command)
                self._totals.cross_checked = self._cross_check.commands
        except InputError as error:
            raise RowError(line, error) from None

    def _compare(
        self, line: int, command: Command, happened: Happened, events: list[Event]
    ) -> Iterator[Finding]:
        """The engine has run the row. It knows only one way for each order to stand."""
        logged = happened if isinstance(happened, list) else happened(events)
        if logged == events and not self._is_in_question(command, events):
            self._count(logged, logged)
            return
        assert self._engine is not None
        self._to_spec(self._engine.before_last())
        yield from self._weigh(line, command, happened)
        if not self._has_departed:
            yield disagreement(self._totals.rows, line, command, logged, events)

    def _is_in_question(self, command: Command, events: list[Event]) -> bool:
        if not self._has_questions:
            return False
        ids, symbol = named_in(events, command), command.symbol
        unsure = self._unsure.get(symbol, {})
        return any(id in unsure for id in ids) or bool(self._strangers.cause_in(symbol, ids))

    def _weigh(self, line: int, command: Command, happened: Happened) -> Iterator[Finding]:
        assert self._scales is not None
        logged, required, finding = self._scales.weigh(command, happened)
        self._count(logged, required)
        self._quiet_rows += 1
        if finding is not None:
            self._has_departed, self._quiet_rows, self._next_try = True, 0, _FEWEST_QUIET_ROWS
            yield finding._replace(row=self._totals.rows, line=line)
        elif self._quiet_rows >= self._next_try and not self._is_draft:
            self._next_try = 2 * self._quiet_rows
            pays = self._scales.size() <= _ORDERS_PER_QUIET_ROW * self._quiet_rows
            if pays and (whole := self._scales.as_one()) is not None:
                self._to_engine(*whole)

    def _to_engine(self, state: State, unsure: Unsure) -> None:
        self._engine, self._scales = Rewindable(self._rules.parameters, state), None
        self._unsure = unsure
        self._has_questions = bool(unsure or self._strangers.open)

    def _to_spec(self, state: State) -> None:
        # A draft's clauses might act on an order deep in the book, so it is shown them all.
        self._scales = Scales(self._rules, state, self._unsure, self._strangers, not self._is_draft)
        self._engine = None
        self._quiet_rows, self._next_try = 0, _FEWEST_QUIET_ROWS

    def _count(self, logged: list[Event], required: list[Event]) -> None:
        if trades := [event for event in logged if type(event) is Trade]:
            self._totals.executions += len(trades)
            agreed = (
                trades
                if logged is required
                else [*(Counter[Event](trades) & Counter(required)).elements()]
            )
            self._totals.agreed += len(agreed)
