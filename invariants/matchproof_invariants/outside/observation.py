"""One command in one book, as far as its events have been read."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from string import Formatter
from typing import Any

from matchproof_invariants.outside.book import KnownBook
from matchproof_invariants.outside.guarantees import EXPIRED, GAVE_UP, LOOK_AHEAD, Breach, Guarantee
from matchproof_invariants.outside.orders import Known
from matchproof_messages import Command, Event, Trade, dollars


def ids_in(event: Event) -> tuple[str, ...]:
    return (event.buy, event.sell) if isinstance(event, Trade) else (getattr(event, "id", ""),)


class _Wording(Formatter):
    """`{}` is an order, an id or a number, `{:$}` a price with or without its sign."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "$":
            return "no price" if value is None else dollars(abs(value))
        if format_spec == "s":
            return str(value)
        if not isinstance(value, (Known, str)):
            return f"{value:,}"
        id = value.id if isinstance(value, Known) else value
        return id if id.isascii() and id.isalnum() else json.dumps(id)


def worded(wording: str, *facts: object) -> str:
    return _Wording().format(wording, *facts)


class Observation:
    def __init__(
        self,
        book: KnownBook,
        command: Command,
        events: Sequence[Event],
        counts: Counter[str],
        now_ns: int,
    ) -> None:
        self.book, self.rules, self.command, self.events = book, book.rules, command, events
        self.counts, self.began = counts, book.now()
        self.now_ns = now_ns
        self.is_judged = True
        self.breaches: list[Breach] = []
        self.incoming: Known | None = None  # new, replaced or returned, until it is done
        self.iso = False
        self._named: set[str] | None = None
        self._gave_up = False  # on the check in hand
        self.open_on_entry = self.filled_on_entry = 0
        self.newly_displayed: list[Known] = []
        self.peg_quotes: list[tuple[int, int]] = []  # bounds on each side of NBBOs that pegs saw
        self.best_possible = {sign: side.best_possible() for sign, side in book.sides.items()}

    @property
    def named(self) -> set[str]:
        """An engine that we do not know may tell of these orders in any order."""
        if self._named is None:
            self._named = {id for event in self.events for id in ids_in(event)}
        return self._named

    def front_of(self, orders: Iterable[Known]) -> Iterator[Known]:
        """The first few. If a check asks for more and then finds no fault, it is not judged."""
        for place, order in enumerate(orders):
            if place == LOOK_AHEAD:
                self._gave_up = True
                return
            yield order

    def give_up(self, why: str) -> None:
        """From here on the events are followed, and judged only by what no ordering excuses."""
        self.counts[why] += 1
        self.is_judged = False

    def expect(self, guarantee: Guarantee, holds: bool, wording: str, *facts: object) -> bool:
        if not self.is_judged and guarantee is not EXPIRED:
            return holds
        self.counts[GAVE_UP if self._gave_up and holds else guarantee.name] += 1
        self._gave_up = False
        if not holds:
            ids = tuple(dict.fromkeys(fact.id for fact in facts if isinstance(fact, Known)))
            self.breaches.append(Breach(guarantee.name, worded(wording, *facts), ids))
        return holds

    def may_be_crossed(self) -> bool:
        """The NBBO. A venue that we do not know may count any order that it had at the start."""
        if self.rules is not None:
            quote = self.book.best_quote
            return quote(1, Known.most_shown) + quote(-1, Known.most_shown) > 0
        bid, offer = self.book.sides[1].quoted, self.book.sides[-1].quoted
        return max(bid + offer, self.best_possible[1] + offer, self.best_possible[-1] + bid) > 0

    def note_peg_quotes(self) -> None:
        """Pegs follow the NBBO of the last re-pricing, which may be now."""
        quote = self.book.best_quote
        self.peg_quotes.append((quote(1, Known.most_shown), quote(-1, Known.least_shown)))
        self.peg_quotes.append((quote(1, Known.least_shown), quote(-1, Known.most_shown)))
        if len(self.peg_quotes) > 2:
            bids, offers = zip(*self.peg_quotes, strict=True)
            self.peg_quotes = [(max(bids), min(offers)), (min(bids), max(offers))]

    def furthest_midpoint(self, sign: int) -> int:
        """The most aggressive that it may have been for this side. Far out, if there was none."""
        bid, offer = self.peg_quotes[0 if sign > 0 else 1]
        return sign * ((bid - offer) // 2)
