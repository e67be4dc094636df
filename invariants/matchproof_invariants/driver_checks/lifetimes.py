"""The driver's loops over parked and dated orders miss none, and take them in turn."""

from collections.abc import Callable, Iterator
from itertools import groupby, pairwise

from matchproof_invariants.terms.words import has_expired
from matchproof_messages import MassCancel, Security
from matchproof_messages.state import Entry, OrderBook, State, live_in
from matchproof_spec.driver.decide.waiting import expire, fall_due
from matchproof_spec.driver.moves import Kind, Move
from matchproof_spec.driver.summary import summarize
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.step import Trace
from matchproof_spec.terms.auction import Crossing
from matchproof_spec.terms.decisions import Moment
from matchproof_spec.terms.facts import Application, Dated, Pair, Purge, Report, Waiting, Withdrawal


def key_of(order: Entry) -> tuple[str, str]:
    return order.terms.symbol, order.terms.id


def are_in_turn(moves: list[Move], clauses: tuple[Callable[..., bool | None], ...]) -> bool:
    orders = (move.change.before for move in moves)
    return not any(first(clauses, later, earlier)[0] for earlier, later in pairwise(orders))


def has_due_stop(rules: Rulebook, book: OrderBook) -> bool:
    market = summarize(rules, book) if book.parked else None
    return market is not None and any(
        fall_due(rules, Waiting(order, market)).kind is not Kind.NOTHING for order in book.parked
    )


def misread_sales(before: State, done: Trace) -> Iterator[str]:
    """Each sale sets the last sale, and ends the wait of the stops that await one."""
    sales = {symbol: book.last_sale for symbol, book in before.books.items()}
    awaiting = {key_of(o) for book in before.books.values() for o in book.parked if o.awaits_sale}
    for move, _ in done.made:
        key = key_of(order := move.change.after)
        if move.kind in (Kind.TRADE, Kind.CROSS):
            sales[key[0]], awaiting = move.price, {each for each in awaiting if each[0] != key[0]}
        elif move.kind is Kind.PARK:
            awaiting = awaiting | {key} if order.awaits_sale else awaiting - {key}
    command = done.command
    for symbol, book in done.state.books.items():
        due = {sales.get(symbol)}
        is_told = isinstance(command, Security) and command.symbol == symbol
        if is_told and (told := getattr(command, "last_sale", None)) is not None:
            # Trades may come before the command, after an expiry, or after it.
            traded = any(m.price and key_of(m.change.after)[0] == symbol for m, _ in done.made)
            due = {told, *(due if traded else ())}
            awaiting = {each for each in awaiting if each[0] != symbol}
        if book.last_sale not in due:
            yield "The last sale is not the latest."
        if any(order.awaits_sale != (key_of(order) in awaiting) for order in book.parked):
            yield "A stop's wait for a sale did not end with the first sale."


def misreleased(rules: Rulebook, done: Trace) -> Iterator[str]:
    moves = [made.move for made in done.made]
    released, triggered = (
        [
            key_of(move.change.after)
            for move in moves
            if move.kind is kind and move.change.before.parked
        ]
        for kind in (Kind.RELEASE, Kind.TRIGGER)
    )
    if released != triggered:
        yield "Released stops did not each enter once, in the order of their release."
    for kind, run in groupby(moves, lambda move: move.kind):
        if kind is Kind.RELEASE and not are_in_turn([*run], rules.released_first):
            yield "Stops that fell due together were released out of turn."
    at_sales = first(rules.reading_last_sale, Moment.SALE)[0] is True
    between = first(rules.reading_last_sale, Moment.ORDER_DONE)[0] is True
    for move, book in done.made:
        is_read = at_sales and isinstance(move.case, Pair) and move.change.before.entering
        is_read = is_read or (between and move.kind is Kind.TRIGGER and move.change.before.parked)
        if is_read and has_due_stop(rules, book):
            yield "A stop that was due was left parked when the last sale was read."


def misexpired(rules: Rulebook, done: Trace) -> Iterator[str]:
    now_ns, moves = done.state.time_ns, [made.move for made in done.made]
    for move in moves:
        if isinstance(move.case, Application | Dated | Report) and move.case.now_ns != now_ns:
            yield "A move was decided at a wrong time of day."
        if isinstance(move.case, Pair | Crossing):
            orders = (each.before for each in (move.change, move.contra) if each is not None)
            if any(is_out_of_time(rules, order, now_ns) for order in orders):
                yield "An order met another after its expiry."
    if not are_in_turn([m for m in moves if isinstance(m.case, Dated)], rules.expires_first):
        yield "Orders expired out of turn."
    for book in done.state.books.values():
        if any(is_out_of_time(rules, o, now_ns) for o in (*book.bids, *book.offers, *book.parked)):
            yield "An order has outlived its expiry."


def is_out_of_time(rules: Rulebook, order: Entry, now_ns: int) -> bool:
    is_dated = has_expired(order.terms, now_ns)
    return is_dated and expire(rules, Dated(order, now_ns)).kind is not Kind.NOTHING


def mispurged(rules: Rulebook, done: Trace) -> Iterator[str]:
    if not isinstance(command := done.command, MassCancel):
        return

    def is_named(order: Entry) -> bool:
        is_here = order.terms.symbol == command.symbol
        return rules.mass_cancelling(
            order, Purge(command.user, command.side, command.all_symbols, is_here)
        )

    if not all(is_named(m.case.order) for m, _ in done.made if isinstance(m.case, Withdrawal)):
        yield "A mass cancel took an order that it does not name."
    for book in done.state.books.values():
        waiting = [each.entry for each in book.routed if each.cancel_pending]
        if any(is_named(order) and order not in waiting for order in live_in(book)):
            yield "A mass cancel left an order that it names."
