"""Follows a run, and gives each command's events to the book that they are about."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import takewhile, zip_longest

from matchproof_invariants.outside.book import KnownBook
from matchproof_invariants.outside.cancels import expire
from matchproof_invariants.outside.commands import begin, finish
from matchproof_invariants.outside.events import follow
from matchproof_invariants.outside.guarantees import (
    AFTER_EXPIRY,
    RESTART,
    RULEBOOK_KNOWN,
    Breach,
    waivers,
)
from matchproof_invariants.outside.observation import Observation
from matchproof_invariants.outside.orders import Known
from matchproof_invariants.outside.replies import check_reply
from matchproof_invariants.outside.sorting import inferred_symbols, is_expiry, where_command_starts
from matchproof_messages import (
    Book,
    Cancel,
    Command,
    Event,
    InputError,
    MassCancel,
    Order,
    Quote,
    Replace,
    Restart,
    Resting,
    RouteReport,
    Security,
    Start,
    User,
    changed,
)
from matchproof_messages.parameters import Parameters, version_named
from matchproof_messages.state import Owner, owner_of

_OF_LIVE_ORDERS = Cancel, MassCancel, Replace, RouteReport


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
        self._start, self._midway, self._now_ns = start, midway, start.time or 0
        self._rules = None if midway or self._rulebook is None else self._rulebook(start)
        self._version = self._rules or _version_of(start)
        self._books: dict[str, KnownBook] = {}
        self._owners: dict[str | None, Owner] = {}
        self._dated: list[tuple[int, int, str, Known]] = []  # a heap, by expiry
        self._with_qdp: set[str] = set()
        self._told: set[type[Event]] = set()  # the kinds of event that the engine has sent
        # Each book's last reply, and whether a restart has followed, until anything else happens.
        self._replies: dict[str, tuple[list[Resting], bool]] = {}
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
        elif isinstance(command, Quote) and self._version and not self._version.has_away_market:
            command = Quote(None, None, symbol=command.symbol, time=command.time)
        self._told.update(map(type, events))
        listed = [event for event in events if isinstance(event, Resting)]
        happened = [event for event in events if not isinstance(event, Resting)]
        has_time_moved = (command.time or 0) > self._now_ns
        self._now_ns = max(self._now_ns, command.time or 0)
        breaches = self._in_each_book(command, happened)
        if isinstance(command, Order) and command.expire is not None:
            self._note_expiry(command)
        if has_time_moved or not isinstance(command, (Book, Restart)):
            self._replies.clear()
        elif isinstance(command, Restart):
            breaches += self._restart(command, happened)
        if isinstance(command, Book) and (Resting in self._told or self._rules is not None):
            breaches += self._reply(command, listed)
        return [breach for breach in breaches if breach.guarantee not in self._waived]

    def _in_each_book(self, command: Command, events: list[Event]) -> list[Breach]:
        due: dict[str, list[Known]] = defaultdict(list)
        while self._dated and self._dated[0][0] <= self._now_ns:
            *_, symbol, order = heappop(self._dated)
            if self._books[symbol].orders.get(order.id) is order:
                due[symbol].append(order)
        told = self._by_symbol(command, events)
        is_for_all = isinstance(command, MassCancel) and command.all_symbols
        breaches: list[Breach] = []
        for symbol in dict.fromkeys([*told, *due, *(self._books if is_for_all else ())]):
            is_own = is_for_all or symbol == command.symbol
            cause, its_events = command if is_own else Book(), told.get(symbol, [])
            is_judged = True
            if symbol in due or (its_events and is_expiry(self._book(symbol), its_events[0])):
                its_events, is_judged = self._expire(
                    symbol, due[symbol], cause, its_events, breaches
                )
            if its_events or not isinstance(cause, (Book, Restart)) or command.time is not None:
                breaches += self._run(symbol, cause, its_events, is_judged)
        return breaches

    def _expire(
        self,
        symbol: str,
        due: list[Known],
        command: Command,
        events: list[Event],
        breaches: list[Breach],
    ) -> tuple[list[Event], bool]:
        """Gives the command's own events, and whether they can be told from those before it."""
        book = self._book(symbol)
        cancels = [*takewhile(partial(is_expiry, book), events)]
        seen = self._observation(symbol, Book(), cancels)
        expire(seen, due)
        rest = events[len(cancels) :]
        start = where_command_starts(book, command, rest)
        before = [*cancels, *rest[: start or 0]]
        for event in before:
            follow(seen, event)
        if start is not None:
            finish(seen, self._told)
        elif self._rules is None and isinstance(command, _OF_LIVE_ORDERS):
            self._forget(symbol)
        breaches += seen.breaches
        return rest[start or 0 :], start is not None

    def _note_expiry(self, command: Order) -> None:
        book = self._book(command.symbol)
        if (order := book.orders.get(command.id)) is not None and order.terms is command:
            heappush(self._dated, (order.expiry, book.now(), command.symbol, order))

    def _restart(self, command: Restart, events: list[Event]) -> list[Breach]:
        self._replies = {symbol: (reply, True) for symbol, (reply, _) in self._replies.items()}
        seen, wording = self._observation(command.symbol, command, ()), "A restart gave {} events."
        seen.expect(RESTART, not events, wording, len(events))
        return seen.breaches

    def _reply(self, command: Book, listed: list[Resting]) -> list[Breach]:
        seen = self._observation(command.symbol, command, ())
        before, has_restarted = self._replies.get(command.symbol, (listed, False))
        if has_restarted:
            differing = (one or other for one, other in zip_longest(before, listed) if one != other)
            id = next((row.id for row in differing), "")
            seen.expect(RESTART, before == listed, "A restart changed the book, from {} on.", id)
        self._replies[command.symbol] = listed, False
        check_reply(seen, listed)
        return seen.breaches

    def _observation(self, symbol: str, command: Command, events: Sequence[Event]) -> Observation:
        return Observation(self._book(symbol), command, events, self.counts, self._now_ns)

    def _run(
        self, symbol: str, command: Command, events: list[Event], is_judged: bool
    ) -> list[Breach]:
        seen = self._observation(symbol, command, events)
        if not is_judged:
            seen.give_up(AFTER_EXPIRY)
        for event in begin(seen, self._owners):
            follow(seen, event)
        finish(seen, self._told)
        if not is_judged and isinstance(command, Security) and command.last_sale is not None:
            seen.book.stops.forget_sale()
        return seen.breaches

    def _book(self, symbol: str) -> KnownBook:
        if symbol not in self._books:
            given = self._rules or self._start
            lot, tick = given.round_lot or 100, given.tick
            self._books[symbol] = KnownBook(self._rules, self._version, lot, tick, self._midway)
        return self._books[symbol]

    def _by_symbol(self, command: Command, events: list[Event]) -> dict[str, list[Event]]:
        found: dict[str, list[Event]] = {command.symbol: []}
        if any(event.symbol is not None for event in events):
            for event in events:
                symbol = command.symbol if event.symbol is None else event.symbol
                found.setdefault(symbol, []).append(changed(event, symbol=None))
            return found
        if command.time is None or not events or self._with_qdp <= {command.symbol}:
            return {command.symbol: events}
        with_qdp = {symbol: self._book(symbol) for symbol in sorted(self._with_qdp)}
        inferred = inferred_symbols(
            command, events, {command.symbol: self._book(command.symbol), **with_qdp}
        )
        for symbol in with_qdp.keys() | found if inferred is None else ():
            self._forget(symbol)
        return inferred or found

    def _forget(self, symbol: str) -> None:
        """We cannot tell what became of its orders, so we go on as if we had joined it midway."""
        old = self._book(symbol)
        new = self._books[symbol] = KnownBook(None, old.version, old.round_lot, old.tick, True)
        new.short_sale_test, new.bands = old.short_sale_test, old.bands
        new.halted, new.call_phase = old.halted, old.call_phase
