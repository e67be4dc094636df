"""The books behind the venue, and the log of all that they are asked."""

from collections.abc import Callable
from typing import TextIO

from matchproof_conformance.engines.connection import Applies
from matchproof_conformance.formats.jsonl import encode_row
from matchproof_messages import Clock, Command, Event, Start, User, changed

_IDLE_KEPT = 256  # empty books


class Book:
    def __init__(self, engine: Applies) -> None:
        self.engine = engine
        self.users: set[str] = set()
        self.holds = 0  # live orders of clients, and one more for good once it is told a fact


class Market:
    """Each symbol has an engine of its own, so that an empty book can be forgotten."""

    def __init__(
        self, make_engine: Callable[[], Applies], start: Start, log: TextIO | None = None
    ) -> None:
        self._make_engine, self._start, self._log = make_engine, start, log
        self._books: dict[str, Book] = {}
        self._idle: dict[str, None] = {}  # oldest first
        self._clock: Clock | None = None
        self._record(start, [])

    def _book(self, symbol: str) -> Book:
        if (book := self._books.get(symbol)) is None:
            book = self._books[symbol] = Book(self._make_engine())
            for command in filter(None, (self._start, self._clock)):
                book.engine.apply(command)
            self.hold(symbol, 0)
        return book

    def hold(self, symbol: str, more: int) -> None:
        """A book is kept for as long as anything holds it."""
        book = self._book(symbol)
        book.holds += more
        self._idle.pop(symbol, None)
        if not book.holds:
            self._idle[symbol] = None
            if len(self._idle) > _IDLE_KEPT:
                oldest = next(iter(self._idle))
                del self._idle[oldest], self._books[oldest]

    def declare(self, user: User, symbol: str) -> None:
        if user.name not in (book := self._book(symbol)).users:
            self.apply(changed(user, symbol=symbol))
            book.users.add(user.name)

    def apply(self, command: Command) -> list[Event]:
        """`InputError` means that nothing changed."""
        events = self._book(command.symbol).engine.apply(command)
        if command.time is not None:
            self._clock = Clock(command.time)
            for symbol in sorted(self._books.keys() - {command.symbol}):
                events = events + self._books[symbol].engine.apply(
                    Clock(command.time, symbol=symbol)
                )
        self._record(command, events)
        return events

    def _record(self, command: Command, events: list[Event]) -> None:
        if self._log is not None:
            self._log.write(encode_row(command, events) + "\n")

    def flush(self) -> None:
        if self._log is not None:
            self._log.flush()
