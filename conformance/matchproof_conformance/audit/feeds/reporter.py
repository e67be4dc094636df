"""Each thing that an audit can say of a feed's row, in words."""

from collections.abc import Callable

from matchproof_conformance.audit.feeds.book import Book, Fill, Shown
from matchproof_conformance.audit.feeds.records import Action, Allocation, Id, Record, Unknown
from matchproof_conformance.audit.feeds.replay import inferred_id
from matchproof_conformance.audit.findings import Finding, Kind
from matchproof_conformance.formats.display import excerpt, printable
from matchproof_conformance.formats.fields import dollars_of
from matchproof_messages import Side, Trade

_LOST = (
    "an order in the way may have left the file's levels and been deleted unseen,"
    " and the file never names it again"
)
_NOT_MODELLED = "we do not model this venue's allocation"
_FILLS = (Action.EXECUTE, Action.EXECUTE_IN_AUCTION)


def described(order: Shown) -> str:
    queue = order.queue
    symbol = queue.book.symbol and " " + printable(queue.book.symbol)
    terms = f"{queue.side.value}{symbol} at {dollars_of(order.price)}, added at row {order.row}"
    return f"order {order.id} ({terms})"


def _trade(row: int, id: Id, side: Side, qty: int, price: int) -> Trade:
    resting, incoming = str(id), inferred_id(row)
    buy, sell = (resting, incoming) if side is Side.BUY else (incoming, resting)
    return Trade(buy, sell, qty, price, incoming)


def _follows(row: int, *orders: Shown) -> int | None:
    """The row of an earlier departure that involves one of these orders. They remember this one."""
    first = min([row, *(order.departed_at for order in orders if order.departed_at)])
    for order in orders:
        order.departed_at = first
    return first if first < row else None


class Reporter:
    def __init__(
        self, version: str, labels: Callable[[str], list[str]], hides_halts: bool = False
    ) -> None:
        self.found: list[Finding] = []
        self.departed = self.not_judged = 0  # the executions among them
        self._hides_halts = hides_halts
        self._version, self._labels = version, labels

    def _say(self, kind: Kind, record: Record, cause: str, summary: str, *orders: Shown) -> None:
        if record[3] in _FILLS and kind is Kind.DEPARTURE:
            self.departed += 1
        elif record[3] in _FILLS:
            self.not_judged += 1
        follows = _follows(record[0], *orders)
        self.found.append(Finding(kind, *record[:2], summary, cause=cause, follows=follows))

    def _wrong_fill(self, fill: Fill, due: Shown, has: int, asked: str, *words: str) -> None:
        """`due` should have traded, with at most `has` shares, by the clause that is `asked`."""
        (row, line, _, _, _, qty, side, price, _), order, _ = fill
        own = order.queue.side
        cause, summary = words
        self.departed += 1
        self.found.append(
            Finding(
                Kind.DEPARTURE,
                row,
                line,
                summary,
                self._version,
                self._labels(asked) if order.queue.book.allocation is Allocation.TIME else (),
                required=[_trade(row, due.id, own, min(qty, has), due.price)],
                happened=[_trade(row, order.id, side or own, qty, price or order.price)],
                cause=cause,
                follows=_follows(row, order, due),
            )
        )

    def jump(self, fill: Fill, first: Shown) -> None:
        order = fill[1]
        passed = "an earlier order" if first.price == order.price else "a better price"
        summary = f"{described(order)} traded ahead of {described(first)}"
        cause = f"a trade ahead of {passed}"
        self._wrong_fill(fill, first, first.open, "has_priority", cause, summary)

    def overfilled(self, fill: Fill) -> None:
        record, order, had = fill
        summary = f"order {order.id} traded {record[5]} shares, and had {had} open"
        self._wrong_fill(fill, order, had, "sizing", "more shares traded than rest", summary)

    def mispriced(self, fill: Fill) -> None:
        (*_, side, price, _), order, had = fill
        at = f"{side or order.queue.side} at {dollars_of(price or order.price)}"
        summary = f"{described(order)} traded as a {at}"
        cause = "a trade at another price or side than its order's"
        self._wrong_fill(fill, order, had, "stands_at_limit", cause, summary)

    def overcancelled(self, record: Record, order: Shown) -> None:
        summary = f"order {order.id} had {record[5]} shares cancelled, and only {order.open} open"
        self._say(Kind.DEPARTURE, record, "more shares cancelled than rest", summary, order)

    def closed(self, record: Record, closed_at: int, book: Book | None) -> None:
        is_fill = record[3] in _FILLS
        if is_fill and book is not None and book.allocation is Allocation.UNKNOWN:
            self.not_modelled(record)  # it may have had more than it showed
            return
        summary = f"order {record[4]} {'traded' if is_fill else 'was cancelled'}"
        cause = f"a {'trade' if is_fill else 'cancel'} of a closed order"
        self._say(Kind.DEPARTURE, record, cause, f"{summary}, but was closed at row {closed_at}")

    def crossed(self, record: Record, order: Shown, other: Shown) -> None:
        verb = "locks" if order.price == other.price else "crosses"
        summary = f"{described(order)} {verb} {described(other)}, and they did not trade"
        if self._hides_halts:
            summary += ". This schema hides halts, in which a book may cross"
        self._say(Kind.DEPARTURE, record, "a locked or crossed display", summary, order, other)

    def in_a_halt(self, record: Record, book: Book, halted_at: int) -> None:
        what = "a hidden order" if record[3] is Action.HIDDEN else f"order {record[4]}"
        of = book.symbol and f" of {printable(book.symbol)}"
        summary = f"{what} traded in the halt{of} that began at row {halted_at}"
        self._say(Kind.DEPARTURE, record, "a trade in a halt", summary)

    def never_added(self, record: Record) -> None:
        summary = f"order {record[4]} traded, and the file shows no such open order"
        self._say(Kind.NEVER_ADDED, record, "", summary)

    def added_late(self, record: Record, first: Shown) -> None:
        summary = f"order {record[4]} traded ahead of {first.id}, whose id is higher"
        self._say(Kind.ADDED_LATE, record, "", summary)

    def lost(self, record: Record, order: Shown, other: Shown) -> None:
        verb = "traded ahead of" if record[3] in _FILLS else "reaches"
        self._say(Kind.UNJUDGED, record, _LOST, f"order {order.id} {verb} {described(other)}")

    def in_an_auction(self, record: Record) -> None:
        cause = "an auction has its own priority and price"
        self._say(Kind.UNJUDGED, record, cause, f"order {record[4]} traded in an auction")

    def not_modelled(self, record: Record) -> None:
        what = "traded" if record[3] in _FILLS else "reaches the other side"
        self._say(Kind.UNJUDGED, record, _NOT_MODELLED, f"order {record[4]} {what}")

    def older_than_the_file(self, record: Record, first: Shown) -> None:
        cause = "the order is older than the file, and a modify does not tell its place"
        summary = f"order {record[4]} traded ahead of {described(first)}"
        self._say(Kind.UNJUDGED, record, cause, summary)

    def passed_cancelled(self, record: Record, first: Shown) -> None:
        cause = "the order ahead was cancelled in the same event, as by self-trade prevention"
        summary = f"order {record[4]} traded ahead of {described(first)}"
        self._say(Kind.UNJUDGED, record, cause, summary)

    def passed_undisplayed(self, record: Record, first: Shown) -> None:
        summary = f"order {record[4]} traded ahead of {described(first)}"
        self._say(Kind.UNJUDGED, record, "the order ahead is marked as not displayed", summary)

    def ranked_ahead(self, fill: Fill) -> None:
        record, order, _ = fill
        cause = "the order traded a tick ahead of its display, as one that has slid does"
        summary = f"{described(order)} traded at {dollars_of(record[7])}"
        self._say(Kind.UNJUDGED, record, cause, summary)

    def repriced(self, fill: Fill) -> None:
        record, order, _ = fill
        cause = "the order traded away from its display, and the feed does not show how it ranked"
        summary = f"{described(order)} traded at {dollars_of(record[7])}"
        self._say(Kind.UNJUDGED, record, cause, summary)

    def odd_price(self, record: Record) -> None:
        cause = "a price is not above zero, is too high, or is finer than a millionth of a dollar"
        self._say(Kind.UNJUDGED, record, cause, f"order {record[4]} is left out of the book")

    def unknown(self, record: Record) -> None:
        summary = f"unknown message type {type_of(record)}"
        self._say(Kind.UNJUDGED, record, "a message is of a type that we do not know", summary)


def type_of(unknown: Record) -> str:
    assert isinstance(unknown[4], Unknown)
    return excerpt(unknown[4].type)
