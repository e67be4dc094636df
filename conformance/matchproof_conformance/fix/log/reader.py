"""A log's messages as steps: each request in its turn, with what was reported around it."""

from collections import Counter
from collections.abc import Iterable, Iterator

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.codec import Fields, Garbled, money, number, whole
from matchproof_conformance.fix.dialect import Dialect
from matchproof_conformance.fix.dialects import DIALECTS
from matchproof_conformance.fix.ledger import Ledger
from matchproof_conformance.fix.log.breaches import Breach, breach_in
from matchproof_conformance.fix.log.lines import Entry, LogError, entries
from matchproof_conformance.fix.log.rebuilder import Rebuilder, limit_in
from matchproof_conformance.fix.log.sequence import Sequence, out_of_order
from matchproof_conformance.fix.log.timeline import Step, Timeline
from matchproof_conformance.fix.reports import Reading, is_fill
from matchproof_conformance.formats.display import shown
from matchproof_conformance.formats.text import Line
from matchproof_messages import Cancelled, CancelReason, InputError, Order, Rejected, Side, Tif
from matchproof_messages.checks import MAX_SHARES

_WAIT = 5000  # messages for which a request's reports may still come
_SOON = 100  # messages after a request, in which a cancel is taken to come of it
_MOST_AHEAD = 20  # requests, in a log that has them all before its reports
_HALTED = "trading was halted, or was reopening"
_UNREADABLE = "an order has a value that cannot be read"
_SHARES = (tags.ORDER_QTY, tags.CUM_QTY, tags.LAST_QTY, tags.LEAVES_QTY)
_AMOUNTS = {amount.tag for dialect in DIALECTS.values() for amount in dialect.amounts}
_FIGURES = {*_SHARES, *_AMOUNTS, tags.PRICE, tags.LAST_PX, tags.AVG_PX}
# Whether each status halts or resumes. Any other, such as an imbalance, does neither.
_HALTS = {
    tags.SECURITY_TRADING_STATUS: {"1": True, "2": True, "18": True, "21": True}
    | {"3": False, "17": False},
    tags.TRAD_SES_STATUS: {"1": True, "3": True, "4": True, "2": False},
}
_ONE_SECURITY, _ALL_ORDERS = "1", "7"  # values of MassCancelResponse (531)


class LogReader:
    def __init__(
        self, dialect: Dialect | None, *, replace_sets_total: bool, checks_sums: bool
    ) -> None:
        self._replace_sets_total, self._checks_sums = replace_sets_total, checks_sums
        self._ledger, self.timeline, self.sequence = Ledger(), Timeline(), Sequence()
        self.orders = Rebuilder(self._ledger, dialect)
        self.rows = 0
        self.counts: Counter[str] = Counter()
        self.members: set[str] = set()
        self.partly_unseen: set[str] = set()  # books with an order that the rules cannot follow
        self.ends_in: Step | None = None  # the step in hand at the log's last message
        self._first_unreadable: LogError | None = None
        self._mass_cancels: dict[str, Fields] = {}  # each member's latest request
        # By member: another's order that it has asked to change, and the row.
        self._claims: dict[str, tuple[Chain, int]] = {}
        # The row of each halt, by venue and by symbol, which is None for the whole venue.
        self._halts: dict[tuple[str, str | None], int] = {}
        self._halted_fills: dict[str, tuple[Step, Breach]] = {}  # each book's first
        self._first_report = 0  # its line

    def steps(self, lines: Iterable[Line]) -> Iterator[Step]:
        """Each once its reports have had time to come. Raises `LogError`."""
        waiting, last_row = self.timeline.steps, 0
        for entry in self.sequence.in_order(self._counted(lines)):
            try:
                self._read(entry)
            except LogError:
                raise
            except InputError as error:
                raise LogError(entry.line, error) from None
            last_row = entry.row
            while waiting and waiting[0].last_row < entry.row - _WAIT:
                yield from self._next()
        self._refuse_if_unfit()
        self.timeline.has_ended = True
        for book in [*self._halted_fills]:
            self._blame_halted_fills(book)
        self.ends_in = waiting[-1] if waiting and last_row == self.rows else None
        while waiting:
            yield from self._next()

    def _next(self) -> Iterator[Step]:
        self._refuse_if_unfit()
        yield (step := self.timeline.next_step())
        self.timeline.finish(step)

    def _counted(self, lines: Iterable[Line]) -> Iterator[Entry]:
        for entry in entries(lines):
            self.rows = entry.row
            yield entry

    def _read(self, entry: Entry) -> None:
        message = entry.fields
        sender, target = message.get(tags.SENDER_COMP_ID, ""), message.get(tags.TARGET_COMP_ID, "")
        kind = message[tags.MSG_TYPE]
        if kind in tags.REQUESTS:
            self._request(f"{sender}>{target}", entry)
        elif kind in tags.REPORTS:
            self._report(f"{target}>{sender}", entry)
        elif kind == tags.MASS_CANCEL_REQUEST:
            self._mass_cancels[f"{sender}>{target}"] = message
        elif kind == tags.MASS_CANCEL_REPORT:
            self._mass_cancel(f"{target}>{sender}", entry)
        else:
            self._status(sender, entry)

    def _request(self, member: str, entry: Entry) -> None:
        row, line, message = entry
        if message[tags.MSG_TYPE] == tags.NEW_ORDER:
            self.counts["orders"] += 1
            known = self._ledger.order_with(member, message.get(tags.CL_ORD_ID))
            if known and not known.since and known.ticker == message.get(tags.SYMBOL):
                raise out_of_order(
                    line, f"the order {shown(known.name)} comes after a report on it"
                )
        self.counts["later requests" if self._first_report else "first requests"] += 1
        try:
            rebuilt, unreadable = self.orders.request(member, message, row), None
        except Garbled as error:
            rebuilt, unreadable = self.orders.request(member, _bare(message), row), error
        if rebuilt is None:
            self._note_claim(member, message, row)
            return
        request, changes_terms = rebuilt
        self.members.add(member)
        self.counts["unanswered"] += 1
        self._ledger.enter(member, request, message.get(tags.MSG_SEQ_NUM, "").lstrip("0"))
        step = Step(request.order.symbol, row, line, request, changes_terms)
        if unreadable is not None:
            self._give_up(request.order, step, entry, unreadable)
        self.timeline.ask(member, step)

    def _report(self, member: str, entry: Entry) -> None:
        row, line, message = entry
        self._first_report = self._first_report or line
        order = self._ledger.order_in(member, message)
        unreadable = _unreadable(message, sets_limit=order is None)
        was_fill = unreadable is not None and is_fill(message)
        if unreadable is not None:  # of a fill, what is left is that the order was taken
            is_known = _has_kind(message) and not was_fill
            status = {} if is_known else {tags.EXEC_TYPE: "0", tags.ORD_STATUS: "0"}
            message = {**_bare(message), **status}
        self._settle_claim(member, entry, order)
        if order is None:
            if (
                message[tags.MSG_TYPE] != tags.EXECUTION_REPORT
                or message.get(tags.EXEC_TYPE) == "8"
            ):
                return
            order = self.orders.first_met_in(member, message)
        reading = self._ledger.read(member, order, message, row)
        self.counts["unanswered"] -= reading.answers is not None
        self.counts["rejected"] += isinstance(reading.answer, Rejected)
        if reading.answers is not None:
            self._blame_halted_fills(order.symbol)
        # A breach waits for its step, where the book may give a better account of it.
        breach = breach_in(
            reading, replace_sets_total=self._replace_sets_total, checks_sums=self._checks_sums
        )
        step = self.timeline.take(member, reading, row, line)
        if unreadable is not None:
            self.counts["unreadable fills"] += was_fill
            self._give_up(order, step, entry, unreadable)
            self._stop_following(order, entry, step)
            order.leaves = 0 if entry.fields.get(tags.ORD_STATUS) == "2" else order.leaves
        if order.terms is None:
            self.partly_unseen.add(order.symbol)
        if self._halts and step.answer_row > (self._halted_at(order.symbol) or row):
            self._in_halt(reading, step, entry)
        elif self._halts and reading.fill and self._halted_at(order.symbol):
            step.why_not_judged = _HALTED  # a late report, or the auction that reopens the book
        breach = breach or self._cut_by_another(reading)
        if breach is not None and unreadable is None:
            step.breaches.append(breach._replace(row=row, line=line))

    def _give_up(self, order: Chain, step: Step, entry: Entry, error: Garbled) -> None:
        """One odd value costs its order."""
        if not order.is_unreadable:
            self.counts["unreadable"] += 1
            self._first_unreadable = self._first_unreadable or LogError(entry.line, error)
            summary = f"on {shown(order.name)}, {error}"
            step.breaches.append(Breach(_UNREADABLE, summary, "", None, False, *entry[:2]))
        order.is_checked, order.was_corrected, order.is_unreadable = False, True, True
        order.limit, order.leaves = None, MAX_SHARES

    def _refuse_if_unfit(self) -> None:
        ahead = self.counts["first requests"]
        if ahead > _MOST_AHEAD and self._first_report and not self.counts["later requests"]:
            raise out_of_order(self._first_report, f"all {ahead:,} requests precede every report")
        orders = self.counts["orders"] + self.orders.never_entered
        if self._first_unreadable and 2 * self.counts["unreadable"] > orders:
            share = f"{self.counts['unreadable']:,} of {orders:,} orders have such a value"
            raise LogError(self._first_unreadable.line, f"{self._first_unreadable}; {share}")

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
        terms = {**self._mass_cancels.pop(member, {}), **entry.fields}
        reach, side = terms.get(tags.MASS_CANCEL_RESPONSE), terms.get(tags.SIDE)
        if reach == "0":  # refused
            return
        orders = [
            order
            for order in self.orders.live_orders(member)
            if not any(isinstance(each.command, Order) for each in order.waiting)
            if reach != _ONE_SECURITY or terms.get(tags.SYMBOL) in (None, order.ticker)
            if side is None or (side in tags.BUYS) == (order.side is Side.BUY)
        ]
        is_plain = reach == _ALL_ORDERS or (reach == _ONE_SECURITY and tags.SYMBOL in terms)
        count = terms.get(tags.TOTAL_AFFECTED_ORDERS, "")
        is_fewer = count.isascii() and count.isdigit() and int(count[:12]) < len(orders)
        for order in orders:
            (self._cancel if is_plain and not is_fewer else self._stop_following)(order, entry)

    def _note_claim(self, member: str, request: Fields, row: int) -> None:
        """A session may act for another only on behalf of the same firm."""
        venue, firm = member.partition(">")[2], request.get(tags.ON_BEHALF_OF_COMP_ID)
        for other in self.members - {member}:
            order = self._ledger.order_with(other, request.get(tags.ORIG_CL_ORD_ID))
            order = order or self._ledger.order_known_as(other, request.get(tags.ORDER_ID))
            if order is None or not order.is_live or other.partition(">")[2] != venue:
                continue
            is_meant = request.get(tags.SYMBOL, order.ticker) == order.ticker
            if is_meant and (firm is None or firm != order.firm):
                self._claims[member] = order, row

    def _settle_claim(self, member: str, entry: Entry, own: Chain | None) -> None:
        """The next report to the member that asked is its answer."""
        if (claim := self._claims.pop(member, None)) is None:
            return
        order, report = claim[0], entry.fields
        is_that_order = own is None and order.venue_id == report.get(tags.ORDER_ID, "")
        if is_that_order and order.is_live and report.get(tags.EXEC_TYPE) in ("4", "5"):
            breach = _by_another(order, member)._replace(row=entry.row, line=entry.line)
            self.timeline.in_hand(order.symbol, entry.row, entry.line).breaches.append(breach)
            self._stop_following(order, entry)

    def _cut_by_another(self, reading: Reading) -> Breach | None:
        order = reading.order
        if reading.cuts and (order.terms is None or order.terms.tif is Tif.DAY):
            for member, (claimed, row) in self._claims.items():
                if claimed is order and reading.seen - row <= _SOON:
                    return _by_another(order, member)
        return None

    def _status(self, venue: str, entry: Entry) -> None:
        message = entry.fields
        is_security = message[tags.MSG_TYPE] == tags.SECURITY_STATUS
        tag = tags.SECURITY_TRADING_STATUS if is_security else tags.TRAD_SES_STATUS
        key = venue, message.get(tags.SYMBOL, "") if is_security else None
        halts = _HALTS[tag].get(message.get(tag, ""))
        if halts:
            self._halts.setdefault(key, entry.row)
        elif halts is not None and key in self._halts:
            halted = [book for book in self.orders.books if self._halted_at(book)]
            del self._halts[key]
            for book in halted:
                self._halted_fills.pop(book, None)
                self.timeline.begin_step(book, entry.row, entry.line).why_not_judged = _HALTED

    def _halted_at(self, book: str) -> int | None:
        venue, ticker = self.orders.books[book]
        return self._halts.get((venue, ticker)) or self._halts.get((venue, None))

    def _in_halt(self, reading: Reading, step: Step, entry: Entry) -> None:
        step.why_not_judged = _HALTED
        if reading.fill is not None:
            summary = f"{shown(reading.order.name)} is filled while trading is halted"
            breach = Breach("a fill in a halt", summary, row=entry.row, line=entry.line)
            self._halted_fills.setdefault(step.symbol, (step, breach))

    def _blame_halted_fills(self, book: str) -> None:
        """The halt goes on, so they were not the auction that ends it."""
        if book in self._halted_fills:
            step, breach = self._halted_fills.pop(book)
            step.breaches.append(breach)


def _by_another(order: Chain, member: str) -> Breach:
    sender = shown(member.partition(">")[0])
    summary = f"{shown(order.name)} is taken off the book at the request of {sender}, not its owner"
    return Breach("a cancel by another client", summary)


def _bare(message: Fields) -> Fields:
    return {tag: value for tag, value in message.items() if tag not in _FIGURES}


def _has_kind(report: Fields) -> bool:
    is_told = report.get(tags.EXEC_TYPE) or report.get(tags.ORD_STATUS)
    return bool(is_told) or report[tags.MSG_TYPE] != tags.EXECUTION_REPORT


def _unreadable(report: Fields, sets_limit: bool) -> Garbled | None:
    """Asked before the order takes the report in, so that it takes in all of it or no figure."""
    try:
        if not _has_kind(report):
            raise Garbled("an execution report has no ExecType (150)")
        for tag in _SHARES:
            if tag in report:
                whole(report, tag)
        fills = is_fill(report)
        if fills and not (report.get(tags.LAST_QTY) or report.get(tags.CUM_QTY)):
            raise Garbled("a fill has neither LastQty (32) nor CumQty (14)")
        if sets_limit:
            limit_in(report)
        elif report.get(tags.EXEC_TYPE) == "5":
            money(report, tags.PRICE)
        is_unpriced = fills and money(report, tags.LAST_PX) is None
        if is_unpriced and number(report, tags.AVG_PX) is None:
            raise Garbled("a fill has neither LastPx (31) nor AvgPx (6)")
    except Garbled as error:
        return error
    return None
