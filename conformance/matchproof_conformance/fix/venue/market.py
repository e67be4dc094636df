"""The books behind the venue, their clock, and the log of all that they are asked."""

import time
from collections.abc import Callable, Collection
from typing import TextIO

from matchproof_conformance.formats.jsonl import encode_row
from matchproof_impl.snapshot import forget, restore, snapshot_of_part
from matchproof_messages import Clock, Command, Event, Security, User
from matchproof_messages.state import State
from matchproof_spec.driver.venue import EMPTY
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.step import step

_IDLE_KEPT = 256  # empty books, and users with no order
_LAST_SALES_KEPT = 100_000  # of books that have been forgotten


class _ByEngine:
    def __init__(self, rules: Rulebook) -> None:
        self._engine = restore(rules.parameters, State())
        self.apply: Callable[[Command], list[Event]] = self._engine.apply

    def last_sale(self, symbol: str) -> int | None:
        return snapshot_of_part(self._engine, symbol, ()).books[symbol].last_sale

    def forget(self, symbols: Collection[str], users: Collection[str]) -> None:
        forget(self._engine, symbols, users)


class _BySpec:
    def __init__(self, rules: Rulebook) -> None:
        self._rules, self._state = rules, State()

    def apply(self, command: Command) -> list[Event]:
        self._state, events = step(self._rules, self._state, command)
        return events

    def last_sale(self, symbol: str) -> int | None:
        return self._state.books.get(symbol, EMPTY).last_sale

    def forget(self, symbols: Collection[str], users: Collection[str]) -> None:
        self._state = self._state._replace(
            books={name: each for name, each in self._state.books.items() if name not in symbols},
            users={name: each for name, each in self._state.users.items() if name not in users},
        )


class _Kept:
    """Each name is kept while anything holds it, and for a while after."""

    def __init__(self, forget: Callable[[str], None]) -> None:
        self.holds: dict[str, int] = {}
        self._idle: dict[str, None] = {}  # oldest first
        self._forget = forget

    def hold(self, name: str, more: int) -> None:
        self.holds[name] = holds = self.holds.get(name, 0) + more
        self._idle.pop(name, None)
        if not holds:
            self._idle[name] = None
            if len(self._idle) > _IDLE_KEPT:
                oldest = next(iter(self._idle))
                del self._idle[oldest], self.holds[oldest]
                self._forget(oldest)


class Market:
    """Its clock stands until it is told a time, or else follows UTC from the first dated order."""

    def __init__(self, selection: Selection, by_spec: bool, log: TextIO | None = None) -> None:
        self._books = (_BySpec if by_spec or selection.draft else _ByEngine)(selection.rules)
        self._log, self._symbols = log, _Kept(self._forget_book)
        self._users = _Kept(lambda name: self._books.forget((), [name]))
        self._last_sales: dict[str, int] = {}
        self._now, self._is_told_time = 0, False
        self._unlogged: Clock | None = None
        self._record(selection.start, [])

    def hold(self, symbol: str, user: str | None, more: int) -> None:
        """For each live order of a client, and for good once the book is told a fact."""
        self._open(symbol)
        self._symbols.hold(symbol, more)
        if user is not None:
            self._users.hold(user, more)

    def _open(self, symbol: str) -> None:
        if symbol not in self._symbols.holds:
            self._symbols.hold(symbol, 0)
            if last_sale := self._last_sales.pop(symbol, None):
                self._books.apply(Security(last_sale=last_sale, symbol=symbol))

    def _forget_book(self, symbol: str) -> None:
        if last_sale := self._books.last_sale(symbol):
            self._last_sales[symbol] = last_sale
            if len(self._last_sales) > _LAST_SALES_KEPT:
                del self._last_sales[next(iter(self._last_sales))]
        self._books.forget([symbol], ())

    def knows(self, user: str) -> bool:
        return user in self._users.holds

    def declare(self, user: User) -> None:
        self.apply(user)
        self._users.hold(user.name, 0)

    def apply(self, command: Command) -> list[Event]:
        """`InputError` means that nothing changed."""
        self._open(command.symbol)
        events = self._books.apply(command)
        self._is_told_time |= command.time is not None
        self._record(command, events)
        return events

    def tick(self, *, starts: bool = False) -> list[Event]:
        """Bring the clock to the time of day. If nothing comes of that, it is logged later."""
        if self._is_told_time or not (self._now or starts):
            return []
        self._now = max(self._now, time.time_ns())
        if events := self._books.apply(clock := Clock(self._now)):
            self._unlogged = None
            self._record(clock, events)
        else:
            self._unlogged = clock
        return events

    def _record(self, command: Command, events: list[Event]) -> None:
        if self._log is not None:
            if self._unlogged is not None:
                self._log.write(encode_row(self._unlogged, []) + "\n")
            self._log.write(encode_row(command, events) + "\n")
        self._unlogged = None

    def flush(self) -> None:
        if self._log is not None:
            self._log.flush()
