"""Halts in a log. Nothing is required of a halted book, but nothing may be filled in it."""

from collections.abc import Mapping
from typing import Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.log.breaches import Breach
from matchproof_conformance.fix.log.lines import Entry
from matchproof_conformance.fix.log.timeline import Step, Timeline
from matchproof_conformance.fix.reading import Reading
from matchproof_conformance.formats.display import shown

_HALTED: Final = "trading was halted, or was reopening"
# Whether each status halts or resumes. Any other, such as an imbalance, does neither.
_HALTS: Final = {
    tags.SECURITY_TRADING_STATUS: {"1": True, "2": True, "18": True, "21": True}
    | {"3": False, "17": False},
    tags.TRAD_SES_STATUS: {"1": True, "3": True, "4": True, "2": False},
}


class Halts:
    def __init__(self, timeline: Timeline, books: Mapping[str, tuple[str, str | None]]) -> None:
        self._timeline, self._books = timeline, books
        # The row of each, by venue and by symbol, which is None for the whole venue.
        self.in_force: dict[tuple[str, str | None], int] = {}
        self._fills: dict[str, tuple[Step, Breach]] = {}  # each book's first

    def take_status(self, venue: str, entry: Entry) -> None:
        message = entry.message
        is_security = message.text(tags.MSG_TYPE) == tags.SECURITY_STATUS
        tag = tags.SECURITY_TRADING_STATUS if is_security else tags.TRAD_SES_STATUS
        key = venue, message.text(tags.SYMBOL) if is_security else None
        halts = _HALTS[tag].get(message.text(tag))
        if halts:
            self.in_force.setdefault(key, entry.row)
        elif halts is not None and key in self.in_force:
            halted = [book for book in self._books if self._row_for(book)]
            del self.in_force[key]
            for book in halted:
                self._fills.pop(book, None)
                self._timeline.begin_step(book, entry.row, entry.line).why_not_judged = _HALTED

    def take(self, reading: Reading, step: Step, entry: Entry) -> None:
        if (row := self._row_for(step.symbol)) is None:
            return
        if reading.answers is not None:
            self._blame_fills(step.symbol)
        # A fill in an earlier step is a late report, or the auction that reopens the book.
        if step.answer_row > row or reading.fill:
            step.why_not_judged = _HALTED
        if step.answer_row > row and reading.fill:
            summary = f"{shown(reading.order.name)} is filled while trading is halted"
            breach = Breach("a fill in a halt", summary, row=entry.row, line=entry.line)
            self._fills.setdefault(step.symbol, (step, breach))

    def end(self) -> None:
        for book in [*self._fills]:
            self._blame_fills(book)

    def _row_for(self, book: str) -> int | None:
        venue, ticker = self._books[book]
        return self.in_force.get((venue, ticker)) or self.in_force.get((venue, None))

    def _blame_fills(self, book: str) -> None:
        """The halt goes on, so they were not the auction that ends it."""
        if book in self._fills:
            step, breach = self._fills.pop(book)
            step.breaches.append(breach)
