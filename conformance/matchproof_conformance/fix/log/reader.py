"""A log's messages as steps: each request in its turn, with what was reported around it."""

from collections.abc import Iterable, Iterator, Set
from typing import Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.dialect import Dialect
from matchproof_conformance.fix.ledger import Ledger
from matchproof_conformance.fix.log.breaches import Breach, breach_in
from matchproof_conformance.fix.log.halts import Halts
from matchproof_conformance.fix.log.lines import Entry, LogError, Unfit
from matchproof_conformance.fix.log.rebuilder import Rebuilder
from matchproof_conformance.fix.log.sequence import Sequence, out_of_order
from matchproof_conformance.fix.log.timeline import Step, Timeline
from matchproof_conformance.fix.message import Fields, Message
from matchproof_conformance.fix.numbers import Garbled
from matchproof_conformance.fix.reading import Reading
from matchproof_conformance.fix.report import FILLS, NEW, REJECTED, Report, kind_of, report_in
from matchproof_conformance.formats.display import shown
from matchproof_conformance.formats.text import Line
from matchproof_messages import Cancelled, CancelReason, InputError, Order, Rejected, Side, Tif
from matchproof_messages.checks import MAX_SHARES

_WAIT = 5000  # messages for which a request's reports may still come
_SOON: Final = 100  # messages after a request, in which a cancel is taken to come of it
_MOST_AHEAD: Final = 20  # requests, in a log that has them all before its reports
_UNREADABLE: Final = "an order has a value that cannot be read"
_SHARES: Final = (tags.ORDER_QTY, tags.CUM_QTY, tags.LAST_QTY, tags.LEAVES_QTY)
_FIGURES: Final = {*_SHARES, tags.PRICE, tags.LAST_PX, tags.AVG_PX}
# Values of MassCancelResponse (531).
_ONE_SECURITY: Final = "1"
_ALL_ORDERS: Final = "7"


class Counts:
    requests: int = 0
    first_requests: int = 0  # before any report
    orders: int = 0
    unanswered: int = 0
    rejected: int = 0
    unreadable: int = 0  # orders
    unreadable_fills: int = 0


class LogReader:
    def __init__(
        self, dialect: Dialect | None, *, replace_sets_total: bool, checks_sums: bool
    ) -> None:
        self._replace_sets_total, self._checks_sums = replace_sets_total, checks_sums
        self._ledger, self.timeline, self.sequence = Ledger(), Timeline(), Sequence()
        self.orders = Rebuilder(self._ledger, dialect)
        self._halts, self.counts = Halts(self.timeline, self.orders.books), Counts()
        self.members: set[str] = set()
        self.partly_unseen: set[str] = set()  # books with an order that the rules cannot follow
        self.ends_in: Step | None = None  # the step in hand at the log's last message
        self._first_unreadable: LogError | None = None
        self._mass_cancels: dict[str, Fields] = {}  # each member's latest request
        # By member: another's order that it has asked to change, and the row.
        self._claims: dict[str, tuple[Chain, int]] = {}
        self._first_report = 0  # its line

    def steps(self, lines: Iterable[Line]) -> Iterator[Step]:
        """Each once its reports have had time to come. Damage is raised after those above it."""
        timeline, row, damage = self.timeline, 0, None
        try:
            for entries in self.sequence.in_order(lines):
                for entry in entries:
                    self._take(entry)
                    row = entry.row
                while timeline.has_step_before(row - _WAIT):
                    self._refuse_if_unfit()
                    yield (step := timeline.next_step())
                    timeline.finish(step)
        except Unfit:
            raise
        except InputError as error:
            damage = error
        self._refuse_if_unfit()
        timeline.has_ended, waiting = True, timeline.steps
        self._halts.end()
        is_cut_off = damage is not None or row == self.sequence.rows
        self.ends_in = waiting[-1] if waiting and is_cut_off else None
        while waiting:
            yield (step := timeline.next_step())
            timeline.finish(step)
        if damage is not None:
            raise damage

    def sees_book(self, book: str) -> bool:
        """Whether no order is known to rest there that the rules cannot see."""
        is_partial = book in self.partly_unseen or self.timeline.lacks_orders(book)
        return self.timeline.has_both_sides(book) and not is_partial

    def _take(self, entry: Entry) -> None:
        try:
            self._read(entry)
        except LogError:
            raise
        except InputError as error:
            raise LogError(entry.line, error) from None

    def _read(self, entry: Entry) -> None:
        kind = entry.type
        if kind in tags.REPORTS:
            self._report(entry.reverse, entry)
        elif kind in tags.REQUESTS:
            self._request(entry.direction, entry)
        elif kind == tags.MASS_CANCEL_REQUEST:
            self._mass_cancels[entry.direction] = entry.message.fields()
        elif kind == tags.MASS_CANCEL_REPORT:
            self._mass_cancel(entry.reverse, entry)
        else:
            self._halts.take_status(entry.sender, entry)

    def _request(self, member: str, entry: Entry) -> None:
        row, message, counts = entry.row, entry.message, self.counts
        if entry.type == tags.CANCEL_REQUEST and not message.has(tags.ORIG_CL_ORD_ID):
            dialect = self.orders.dialect_for(fields := message.fields())
            if form := dialect.mass_cancel_in(fields):
                return None if form.is_reported else self._purge(entry, dialect, form.by_mpid)
        counts.requests += 1
        if entry.type == tags.NEW_ORDER:
            counts.orders += 1
            known = self._ledger.order_with(member, message.get(tags.CL_ORD_ID))
            if known and not known.since and known.ticker == message.get(tags.SYMBOL):
                sign = f"the order {shown(known.name)} comes after a report on it"
                raise out_of_order(entry.line, sign)
        try:
            request, unreadable = self.orders.request(member, message, row), None
        except Garbled as error:
            bare = Message.of(_bare(message, self.orders.figures))
            request, unreadable = self.orders.request(member, bare, row), error
        if request is None:
            self._note_claim(member, message, row)
            return
        self.members.add(member)
        counts.unanswered += 1
        self._ledger.enter(request, message.text(tags.MSG_SEQ_NUM).lstrip("0"))
        step = self.timeline.ask(request, entry)
        if unreadable is not None:
            self._give_up(request.order, step, entry, unreadable)

    def _report(self, member: str, entry: Entry) -> None:
        message, counts = entry.message, self.counts
        if not self._first_report:
            self._first_report, counts.first_requests = entry.line, counts.requests
        order = self._ledger.order_in(member, message)
        if self._claims:
            self._settle_claim(member, entry, order)
        if order is None and kind_of(message) == REJECTED:
            return
        try:
            report, unreadable = report_in(message), None
            order = order or self.orders.first_met_in(member, report)
        except Garbled as error:
            report, unreadable = _without_figures(message), error
            order = order or self.orders.first_met_in(member, report)
        reading = self._ledger.read(order, report, entry.row)
        if reading.answers is not None:
            counts.unanswered -= 1
            counts.rejected += type(reading.answer) is Rejected
        # A breach waits for its step, where the book may give a better account of it.
        breach = breach_in(reading, message, self._replace_sets_total, self._checks_sums)
        step = self.timeline.take(reading, entry)
        if unreadable is not None:
            counts.unreadable_fills += kind_of(message) in FILLS
            self._give_up(order, step, entry, unreadable)
            self._stop_following(order, entry, step)
            order.leaves = 0 if message.get(tags.ORD_STATUS) == "2" else order.leaves
        elif breach := breach or (self._cut_by_another(reading) if reading.cuts else None):
            step.breaches.append(breach._replace(row=entry.row, line=entry.line))
        if order.terms is None:
            self.partly_unseen.add(order.symbol)
        if self._halts.in_force:
            self._halts.take(reading, step, entry)

    def _give_up(self, order: Chain, step: Step, entry: Entry, error: Garbled) -> None:
        """One odd value costs its order."""
        if not order.is_unreadable:
            self.counts.unreadable += 1
            self._first_unreadable = self._first_unreadable or LogError(entry.line, error)
            summary = f"on {shown(order.name)}, {error}"
            step.breaches.append(
                Breach(_UNREADABLE, summary, "", None, False, entry.row, entry.line)
            )
        order.is_checked, order.was_corrected, order.is_unreadable = False, True, True
        order.limit, order.leaves = None, MAX_SHARES

    def _refuse_if_unfit(self) -> None:
        counts = self.counts
        if _MOST_AHEAD < counts.first_requests == counts.requests:
            sign = f"all {counts.requests:,} requests precede every report"
            raise out_of_order(self._first_report, sign)
        orders = counts.orders + self.orders.never_entered
        if self._first_unreadable and 2 * counts.unreadable > orders:
            share = f"{counts.unreadable:,} of {orders:,} orders have such a value"
            raise Unfit(self._first_unreadable.line, f"{self._first_unreadable}; {share}")

    def _stop_following(self, order: Chain, entry: Entry, step: Step | None = None) -> None:
        """It leaves the book that the rules see, though it may still trade."""
        if order.terms is not None:
            gone = Cancelled(order.name, order.leaves, CancelReason.USER)
            self.timeline.cut(order, gone, entry.row, entry.line)
            order.terms = None
            if step is not None:
                step.why_not_judged = _UNREADABLE

    def _cancel(self, order: Chain, entry: Entry) -> None:
        gone, order.ended = Cancelled(order.name, order.leaves, CancelReason.USER), "cancelled"
        self.timeline.cut(order, gone, entry.row, entry.line)

    def _mass_cancel(self, member: str, entry: Entry) -> None:
        """There may be no report for each order. If its reach is not plain, they may still live."""
        terms = {**self._mass_cancels.pop(member, {}), **entry.message.fields()}
        reach, side = terms.get(tags.MASS_CANCEL_RESPONSE), terms.get(tags.SIDE)
        if reach == "0":  # refused
            return
        orders = [
            order
            for order in self.orders.live_orders()
            if order.member == member
            if not any(isinstance(each.command, Order) for each in order.waiting)
            if reach != _ONE_SECURITY or terms.get(tags.SYMBOL) in (None, order.ticker)
            if side is None or (side in tags.BUYS) == (order.side is Side.BUY)
        ]
        is_plain = reach == _ALL_ORDERS or (reach == _ONE_SECURITY and tags.SYMBOL in terms)
        count = terms.get(tags.TOTAL_AFFECTED_ORDERS, "")
        is_fewer = count.isascii() and count.isdigit() and int(count[:12]) < len(orders)
        for order in orders:
            (self._cancel if is_plain and not is_fewer else self._stop_following)(order, entry)

    def _purge(self, entry: Entry, dialect: Dialect, by_mpid: bool) -> None:
        """No order is reported, and no message says which sessions are the firm's."""
        request = entry.message
        mpid = next(filter(None, map(request.get, dialect.mpid_tags)), None) if by_mpid else None
        for order in self.orders.live_orders():
            venue, ticker = self.orders.books[order.symbol]
            is_there = venue == request.text(tags.TARGET_COMP_ID)
            # One that names no MPID has its session's, which may be this one.
            is_firms = order.terms and (not mpid or order.terms.user in (mpid, order.member))
            if is_there and is_firms and request.get(tags.SYMBOL) in (None, ticker):
                self._stop_following(order, entry)

    def _note_claim(self, member: str, request: Message, row: int) -> None:
        """A session may act for another only on behalf of the same firm."""
        venue, firm = member.partition(">")[2], request.get(tags.ON_BEHALF_OF_COMP_ID)
        for other in self.members - {member}:
            order = self._ledger.order_with(other, request.get(tags.ORIG_CL_ORD_ID))
            order = order or self._ledger.order_known_as(other, request.get(tags.ORDER_ID))
            if order is None or not order.is_live or other.partition(">")[2] != venue:
                continue
            is_meant = request.get(tags.SYMBOL) in (None, order.ticker)
            if is_meant and (firm is None or firm != order.firm):
                self._claims[member] = order, row

    def _settle_claim(self, member: str, entry: Entry, own: Chain | None) -> None:
        """The next report to the member that asked is its answer."""
        if (claim := self._claims.pop(member, None)) is None:
            return
        order, report = claim[0], entry.message
        is_that_order = own is None and order.venue_id == report.text(tags.ORDER_ID)
        if is_that_order and order.is_live and report.get(tags.EXEC_TYPE) in ("4", "5"):
            breach = _by_another(order, member)._replace(row=entry.row, line=entry.line)
            self.timeline.in_hand(order.symbol, entry.row, entry.line).breaches.append(breach)
            self._stop_following(order, entry)

    def _cut_by_another(self, reading: Reading) -> Breach | None:
        order = reading.order
        if order.terms is None or order.terms.tif is Tif.DAY:
            for member, (claimed, row) in self._claims.items():
                if claimed is order and reading.seen - row <= _SOON:
                    return _by_another(order, member)
        return None


def _by_another(order: Chain, member: str) -> Breach:
    sender = shown(member.partition(">")[0])
    summary = f"{shown(order.name)} is taken off the book at the request of {sender}, not its owner"
    return Breach("a cancel by another client", summary)


def _bare(message: Message, others: Set[int] = frozenset()) -> Fields:
    return {tag: value for tag, value in message.fields().items() if tag not in _FIGURES | others}


def _without_figures(report: Message) -> Report:
    """Of a fill, or a report of no kind, what is left is that the order was taken."""
    if (kind := kind_of(report)) is None or kind in FILLS:
        return Report(Message.of({**_bare(report), tags.ORD_STATUS: NEW}), NEW)
    return Report(Message.of(_bare(report)), kind)
