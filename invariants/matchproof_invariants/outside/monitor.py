"""Follows a run, and gives each command's events to the book that they are about."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from matchproof_invariants.outside.book import KnownBook
from matchproof_invariants.outside.commands import begin, finish
from matchproof_invariants.outside.events import follow
from matchproof_invariants.outside.guarantees import RULEBOOK_KNOWN, Breach, waivers
from matchproof_invariants.outside.observation import Observation, ids_in
from matchproof_invariants.outside.replies import check_reply
from matchproof_messages import (
    Book,
    Cancelled,
    CancelReason,
    Command,
    Event,
    InputError,
    Order,
    Quote,
    Reduced,
    Resting,
    Start,
    Trade,
    User,
)
from matchproof_messages.parameters import Parameters, version_named
from matchproof_messages.state import Owner, owner_of


def _version_of(start: Start) -> Parameters | None:
    try:
        return version_named(start.rulebook)
    except InputError:
        return None


class Monitor:
    """Holds an engine to the guarantees, from what it is sent and what it answers.

    With `rulebook`, which gives the parameters for a `start`, it needs every event and holds the
    engine to that venue's promises. Without, it asks only what any lawful venue does, of whatever
    the engine tells. Orders that it never saw entered are no breach before the first `start`, nor
    with `midway` before the second. `waived` gives a draft's reason for each guarantee that it
    gives up, and nothing is held against those.
    """

    def __init__(
        self,
        rulebook: Callable[[Start], Parameters] | None = None,
        *,
        midway: bool = False,
        waived: Mapping[str, str] | None = None,
    ) -> None:
        self.counts: Counter[str] = Counter()  # how often each guarantee was put to the test
        self._rulebook, self._next_is_midway = rulebook, midway
        self._begin(Start(""), midway=True)
        self.waive(waived or {})

    def waive(self, reasons: Mapping[str, str]) -> None:
        """From now on, in place of any that were waived before."""
        self._waived = reasons
        self.counts.update(waivers(reasons))

    def _begin(self, start: Start, midway: bool) -> None:
        self._start, self._midway = start, midway
        self._rules = None if midway or self._rulebook is None else self._rulebook(start)
        self._version = self._rules or _version_of(start)
        self._books: dict[str, KnownBook] = {}
        self._owners: dict[str | None, Owner] = {}
        self._with_qdp: set[str] = set()
        self._told: set[type[Event]] = set()  # the kinds of event that the engine has sent
        if self._rules is not None:
            self.counts[RULEBOOK_KNOWN] += 1

    def see(self, command: Command, events: Sequence[Event]) -> list[Breach]:
        """All that this command broke. Leave out a command that the engine refused to read."""
        if isinstance(command, Start):
            self._begin(command, self._next_is_midway)
            self._next_is_midway = False
            return []
        if isinstance(command, User):
            self._owners[command.name] = owner_of(command)
        elif isinstance(command, Order) and command.qdp:
            self._with_qdp.add(command.symbol)
        self._told.update(map(type, events))
        listed = [event for event in events if isinstance(event, Resting)]
        happened = [event for event in events if not isinstance(event, Resting)]
        breaches: list[Breach] = []
        for symbol, its_events in self._by_symbol(command, happened).items():
            cause = command if symbol == command.symbol else Book(symbol=symbol, time=command.time)
            breaches += self._run(self._book(symbol), cause, its_events)
        if isinstance(command, Book) and (Resting in self._told or self._rules is not None):
            seen = Observation(self._book(command.symbol), command, (), self.counts)
            check_reply(seen, listed)
            breaches += seen.breaches
        return [breach for breach in breaches if breach.guarantee not in self._waived]

    def _run(self, book: KnownBook, command: Command, events: list[Event]) -> list[Breach]:
        if not events and isinstance(command, Book) and command.time is None:
            return []
        if isinstance(command, Quote) and self._version and not self._version.has_away_market:
            command = Quote(None, None, symbol=command.symbol)
        seen = Observation(book, command, events, self.counts)
        for event in begin(seen, self._owners):
            follow(seen, event)
        finish(seen, self._told)
        return seen.breaches

    def _book(self, symbol: str) -> KnownBook:
        if symbol not in self._books:
            given = self._rules or self._start
            lot = given.round_lot or 100
            self._books[symbol] = KnownBook(self._rules, lot, given.tick, self._midway)
        return self._books[symbol]

    def _by_symbol(self, command: Command, events: list[Event]) -> dict[str, list[Event]]:
        """Events name no symbol. As a QDP period ends, other books may add theirs, in order."""
        symbols = [command.symbol, *sorted(self._with_qdp - {command.symbol})]
        if command.time is None or len(symbols) == 1:
            return {command.symbol: events}
        found: dict[str, list[Event]] = {symbol: [] for symbol in symbols}
        for event in events:
            fitting = [
                symbol
                for symbol in symbols
                if self._fits(event, symbol, command)
                and (symbol == symbols[0] or self._may_follow_period(event, symbol))
            ]
            if len(fitting) > 1:
                for symbol in found:
                    self._forget(symbol)
                return {command.symbol: []}
            symbols = symbols[symbols.index(fitting[0]) :] if fitting else symbols
            found[symbols[0]].append(event)
        return found

    def _fits(self, event: Event, symbol: str, command: Command) -> bool:
        new = command.id if isinstance(command, Order) and symbol == command.symbol else None
        return all(id == new or id in self._book(symbol).orders for id in ids_in(event))

    def _may_follow_period(self, event: Event, symbol: str) -> bool:
        """The first thing to happen is that an order with QDP meets another."""
        if isinstance(event, Trade):
            return any(self._books[symbol].orders[id].how.qdp for id in ids_in(event))
        if isinstance(event, Cancelled):
            return event.reason is CancelReason.SELF_TRADE
        return isinstance(event, Reduced)

    def _forget(self, symbol: str) -> None:
        """Two books hold the same ids, so we go on as if we had joined them midway."""
        old = self._book(symbol)
        new = self._books[symbol] = KnownBook(None, old.round_lot, old.tick, has_unseen=True)
        new.short_sale_test, new.halted, new.bands = old.short_sale_test, old.halted, old.bands
