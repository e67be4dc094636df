"""A run in plain text: each event with the clauses that decided it, and the book that it left."""

import textwrap
from collections.abc import Callable, Iterable, Iterator

from matchproof_conformance.explain import auction
from matchproof_conformance.explain.ladder import ladder_lines, ladder_of
from matchproof_conformance.explain.reasons import Reason, Reasons
from matchproof_conformance.explain.sides import for_a_sell, in_full
from matchproof_conformance.formats.citations import cite
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import shown
from matchproof_conformance.formats.words import command_text, event_text
from matchproof_messages import (
    Book,
    Command,
    Event,
    MassCancel,
    Order,
    Rejected,
    RejectReason,
    Replace,
    Resting,
    Side,
    Start,
    dollars,
)
from matchproof_messages.state import OrderBook, State
from matchproof_spec.driver.commands import order_here
from matchproof_spec.driver.events import events_of
from matchproof_spec.driver.moves import Kind, Move
from matchproof_spec.driver.venue import EMPTY
from matchproof_spec.rulebook import versions
from matchproof_spec.rulebook.clauses import CLAUSES, clause_labelled
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.step import Trace, trace
from matchproof_spec.terms.auction import Uncrossing

_WIDTH = 96
_MOST_SILENT = 6  # moves with no event, in one command


class Explainer:
    """Follows a run with the spec, since only the spec knows its reasons."""

    def __init__(
        self,
        compare: Compare = Compare.EVENTS,
        *,
        rulebook_for: Callable[[Start], Rulebook] = versions.rulebook_for,
    ) -> None:
        self._compare, self._rulebook_for = compare, rulebook_for
        self._state = State()
        self._stated: set[str] = set()

    def lines(self, command: Command, events: list[Event]) -> Iterator[str]:
        """A command, its events with their reasons, and its book if that changed.

        The first command must be a `start`.
        """
        if isinstance(command, Start):
            self._rules, self._stated = self._rulebook_for(command), set()
            yield f"{command_text(command)}  # {self._rules.parameters.name}"
        else:
            yield command_text(command)
        rules, before = self._rules, self._state.books.get(command.symbol, EMPTY)
        done = trace(rules, self._state, command)
        self._state, after = done.state, done.state.books.get(command.symbol, EMPTY)
        if self._compare.visible(events) != self._compare.visible(done.events):
            yield from (f"> {event_text(event)}" for event in events)
            yield "The spec differs. It requires:" + ("" if done.events else " no event")
        if isinstance(command, Start):
            return
        yield from self._events(command, done, before, after)
        ladder = ladder_of(rules, after)
        if isinstance(command, Book) or ladder != ladder_of(rules, before):
            yield from _set_off(ladder_lines(ladder))
        for symbol in sorted({event.symbol for event in done.events if event.symbol is not None}):
            ladder = ladder_of(rules, done.state.books[symbol])
            yield from _set_off([f"In the symbol {shown(symbol)}:", *ladder_lines(ladder)])

    def _events(
        self, command: Command, done: Trace, before: OrderBook, after: OrderBook
    ) -> Iterator[str]:
        rules, reasons, silent = self._rules, Reasons(self._rules), 0
        events, of_fills = iter(done.events), list[Reason]()  # only those events name their symbols
        for move, book in done.made:
            heads = [f"> {event_text(next(events))}" for _ in events_of(rules, move)]
            if isinstance(move.case, Uncrossing):
                yield from self._auction(move.case, book)
                of_fills = auction.of_fills(rules, move.case, move.clauses)
            if move.kind is Kind.CROSS:
                yield from [*heads, *self._spelt_out(of_fills)]
                of_fills = []
                continue
            if words := _silent_text(move):
                silent += 1
                heads = [f"  With no event, {words}."] * (silent <= _MOST_SILENT)
            if heads:
                yield from [*heads, *self._spelt_out(reasons.of(move, book))]
        if silent > _MOST_SILENT:
            yield f"  And {silent - _MOST_SILENT:,} more moves with no event."
        if isinstance(command, MassCancel) and not _takes_any(rules, done):
            yield from [
                "  It cancels no order here.",
                *self._spelt_out([Reason(rules.mass_cancelling.__name__, Side.BUY)]),
            ]
        if standoff := reasons.of_standoff(before, after):
            yield from ["  Left within reach of each other:", *self._spelt_out(standoff)]
        for event in done.events:
            if isinstance(event, Rejected):
                yield f"> {event_text(event)}"
                yield from self._spelt_out(_of_rejection(command, event, before))
        listed = [event for event in done.events if isinstance(event, Resting)]
        orders = after.bids + after.offers
        for event, order, ahead in zip(listed, orders, (None, *orders), strict=False):
            yield f"> {event_text(event)}"
            if ahead is not None and (ahead.side, ahead.ranked) == (order.side, order.ranked):
                yield from self._spelt_out(reasons.of_queue(ahead, order))

    def _auction(self, case: Uncrossing, book: OrderBook) -> Iterator[str]:
        yield f"  {auction.verdict(case)}"
        if table := [*auction.table_lines(case)]:
            yield from _set_off(table)
        yield from self._spelt_out(auction.of_price(self._rules, case, book))

    def _spelt_out(self, reasons: Iterable[Reason]) -> Iterator[str]:
        """A clause's words are given the first time that they apply."""
        for name, side, here in reasons:
            yield f"    {cite(self._rules.labels[name], self._rules.parameters.name)}"
            words = in_full(CLAUSES[name]) if side is Side.BUY else for_a_sell(CLAUSES[name])
            for text in (here, "" if words in self._stated else words):
                yield from (" " * 8 + line for line in textwrap.wrap(text, _WIDTH - 8))
            self._stated.add(words)


def _set_off(lines: Iterable[str]) -> list[str]:
    return ["", *(f"    {line}" for line in lines), ""]


def _takes_any(rules: Rulebook, done: Trace) -> bool:
    return any(rules.mass_cancelling.__name__ in move.clauses for move, _ in done.made)


def _silent_text(move: Move) -> str:
    order = move.change.after
    id = shown(order.terms.id)
    if move.kind is Kind.RELOAD:
        return f"{id} reloads to show {order.shown:,}"
    if move.kind is Kind.RELEASE:
        return f"{id} falls due, and waits for its turn"
    if move.kind is Kind.REQUEUE:
        return f"{id} leaves the book, to enter afresh"
    if move.kind is not Kind.REPEG or order.ranked == move.change.before.ranked:
        return ""
    return (
        f"{id} loses its price"
        if order.ranked is None
        else f"{id} moves to {dollars(order.ranked)}"
    )


def _of_rejection(command: Command, event: Rejected, book: OrderBook) -> list[Reason]:
    replaced = order_here(book, event.id) if isinstance(command, Replace) else None
    side = command.side if isinstance(command, Order) else replaced.side if replaced else Side.BUY
    contra, here = book.offers if side is Side.BUY else book.bids, ""
    if event.reason is RejectReason.WOULD_LOCK and contra and contra[0].ranked is not None:
        here = f"It reaches {shown(contra[0].terms.id)} at {dollars(contra[0].ranked)}."
    return [Reason(clause_labelled(label).name, side, here) for label in event.rules]
