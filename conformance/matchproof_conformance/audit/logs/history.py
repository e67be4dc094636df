"""The latest rows of a log, for the questions that only a row that differs gives rise to."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

from matchproof_conformance.audit.logs.doubts import named_in
from matchproof_conformance.core.cause import Cause, Rows, name_cause
from matchproof_conformance.core.cause.changes import Visible
from matchproof_invariants.outside import Breach, Monitor
from matchproof_messages import (
    Accepted,
    Command,
    Event,
    InputError,
    Quote,
    Replaced,
    Security,
    Trade,
    User,
)
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec

_ROWS_KEPT = 5000
_LONGEST_CASE = 60  # rows
_CASES_THAT_PASSED = 8


class History:
    """It runs from one `start`. The last of `rows` is the one in hand."""

    def __init__(self, selection: Selection, is_whole: bool) -> None:
        """Unless it `is_whole`, orders may be older than its first row."""
        self.rows: deque[tuple[Command, list[Event]]] = deque(maxlen=_ROWS_KEPT)
        self._selection, self._is_whole = selection, is_whole
        self._monitor: Monitor | None = None
        self._monitored: object = None  # the last row that it saw

    def breaches(self, visible: Visible) -> list[Breach]:
        """The guarantees of any venue that the row in hand broke."""
        unseen = []
        for row in reversed(self.rows):
            if row is self._monitored:
                break
            unseen.append(row)
        if self._monitor is None or len(unseen) == _ROWS_KEPT:
            self._monitor = Monitor(midway=not self._is_whole or len(unseen) == _ROWS_KEPT)
            self._monitor.waive(self._selection.rules.additions.waived)
            self._monitor.see(self._selection.start, [])
        self._monitored = self.rows[-1]
        return [self._monitor.see(each, visible(events)) for each, events in reversed(unseen)][-1]

    def cause(self, required: list[Event], ids: set[str], visible: Visible) -> Cause | None:
        """Why the row in hand is not as `required`. `ids` are the orders in dispute."""
        rows = [*self.rows]
        command, _ = rows[-1]
        short = self._case(rows, ids | named_in(required, command))
        whole = [(self._selection.start, []), *rows] if len(rows) < _LONGEST_CASE else None
        for failed in filter(None, (short, whole)):
            if self._is_right([*failed[:-1], (command, required)]):
                passed = [*islice(self._passed(rows[:-1]), _CASES_THAT_PASSED)]
                passed += [whole[:-1]] if whole and self._is_right(whole[:-1]) else []
                return name_cause(self._selection, failed, visible, passed)
        return None

    def _passed(self, rows: Rows) -> Iterator[Rows]:
        """Around the latest trades and replaces, since those tell most of a venue's choices."""
        telling = (
            at
            for at in reversed(range(len(rows)))
            if any(isinstance(event, Trade | Replaced) for event in rows[at][1])
        )
        for at in islice(telling, 2 * _CASES_THAT_PASSED):
            command, events = rows[at]
            case = self._case(rows[: at + 1], named_in(events, command))
            if case and self._is_right(case):
                yield case

    def _case(self, rows: Rows, ids: set[str]) -> Rows | None:
        """The last row, those that brought its orders to it, and the market in which they did."""
        symbol, found = rows[-1][0].symbol, list[tuple[Command, list[Event]]]()
        awaited, needs_quote = set(ids), True  # going back, until each order's entry is met
        for command, events in reversed(rows):
            if command.symbol != symbol and not isinstance(command, User):
                continue
            named = named_in(events, command) if awaited else set()
            is_market = isinstance(command, Security) or (
                isinstance(command, Quote) and needs_quote
            )
            if isinstance(command, User):
                is_market = any(getattr(each, "user", None) == command.name for each, _ in found)
            if not found or is_market or not awaited.isdisjoint(named):
                if len(found) == _LONGEST_CASE:
                    return None
                found.append((command, events))
                needs_quote = bool(awaited) or (needs_quote and not isinstance(command, Quote))
                awaited |= named
                awaited -= {event.id for event in events if isinstance(event, Accepted)}
        return [(self._selection.start, []), *reversed(found)]

    def _is_right(self, case: Rows) -> bool:
        """A case that is cut from a log stands for it only if the rules give the same events."""
        spec = Spec(self._selection)
        try:
            return all(spec.apply(command) == events for command, events in case)
        except InputError:
            return False
