"""Holding a FIX log to the rules: the whole book if the log has it, and each order in any case."""

from collections import Counter
from collections.abc import Iterable, Iterator

from matchproof_conformance.audit.findings import Finding, Kind, RowError, Totals
from matchproof_conformance.audit.logs.fix_book import BookAudit
from matchproof_conformance.audit.options import Options
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.dialects import PLAIN
from matchproof_conformance.fix.ledger import Ledger
from matchproof_conformance.fix.log.breaches import Breach, breach_in
from matchproof_conformance.fix.log.lines import Entry, LogError, entries
from matchproof_conformance.fix.log.requests import Rebuilder
from matchproof_conformance.fix.log.resends import Resends
from matchproof_conformance.fix.log.timeline import Step, Timeline
from matchproof_conformance.fix.reports import Reading
from matchproof_conformance.fix.settings import fix_settings
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import shown
from matchproof_conformance.formats.text import Line
from matchproof_messages import InputError, Rejected, ReplaceQty

_WAIT = 5000  # messages for which a request's reports may still come
_REASONS_SHOWN = 5
_ONE_SIDE = (
    "This log has one member's side only, so it cannot show priority or a missed trade. Each order "
    "was held to its limit and its size, to having no fill after its end, and to sums that add up."
)
_COMPARED: dict[Compare | None, str] = {
    Compare.TRADES: "Only trades were compared.",
    Compare.GUARANTEES: "A FIX log is judged under a rulebook, not by the guarantees alone.",
}


class FixAudit:
    def __init__(self, totals: Totals, options: Options) -> None:
        compare = options.compare or options.settings.compare
        if options.compare is Compare.GUARANTEES:
            raise InputError("a FIX log is judged under a rulebook, not by --compare guarantees")
        self._trades_only = compare is Compare.TRADES
        if compare in _COMPARED:
            totals.notes.append(_COMPARED[compare])
        selection = options.selection(PLAIN.rulebook)
        self._totals, self._rules = totals, selection.rules
        self._ledger, self._timeline, self._resends = Ledger(), Timeline(), Resends()
        self._orders = Rebuilder(self._ledger, fix_settings(options.settings.fix).dialect)
        self._book = BookAudit(totals, options, selection, self._timeline, self._trades_only)
        self._members: set[str] = set()
        self._counts: Counter[str] = Counter()
        self._rows = 0

    def findings(self, lines: Iterable[Line]) -> Iterator[Finding]:
        steps, last_row = self._timeline.steps, 0
        for entry in self._resends.removed_from(self._counted(lines)):
            try:
                self._read(entry)
            except InputError as error:
                raise RowError(entry.line, error) from None
            last_row = entry.row
            while steps and steps[0].last_row < entry.row - _WAIT:
                yield from self._judge_next()
        self._timeline.is_one_sided |= self._looks_one_sided(0)
        self._book.ends_in = steps[-1] if steps and last_row == self._rows else None
        while steps:
            yield from self._judge_next()
        self._sum_up()

    def _counted(self, lines: Iterable[Line]) -> Iterator[Entry]:
        try:
            for entry in entries(lines):
                self._rows = entry.row
                yield entry
        except LogError as error:
            raise RowError(error.line, error) from None

    def _read(self, entry: Entry) -> None:
        row, line, message = entry
        sender, target = message.get(tags.SENDER_COMP_ID, ""), message.get(tags.TARGET_COMP_ID, "")
        kind = message[tags.MSG_TYPE]
        if kind in tags.REQUESTS:
            member = f"{sender}>{target}"
            if rebuilt := self._orders.request(member, message, row):
                request, changes_terms = rebuilt
                self._members.add(member)
                self._counts["unanswered"] += 1
                self._ledger.enter(member, request, message.get(tags.MSG_SEQ_NUM, "").lstrip("0"))
                step = Step(request.order.symbol, row, line, request, changes_terms)
                self._timeline.ask(member, step)
            return
        member = f"{target}>{sender}"
        order = self._ledger.order_in(member, message)
        if order is None:
            if kind != tags.EXECUTION_REPORT or message.get(tags.EXEC_TYPE) == "8":
                return
            order = self._orders.first_met_in(member, message)
        if order.terms is None:
            self._book.partly_unseen.add(order.symbol)
        reading = self._ledger.read(member, order, message, row)
        self._counts["unanswered"] -= reading.answers is not None
        self._counts["rejected"] += isinstance(reading.answer, Rejected)
        self._counts["fills"] += reading.fill is not None
        found = self._check(reading, row, line)
        self._timeline.take(member, reading, row, line)
        if found:  # it waits for its step, where the book may give a better account of it
            self._timeline.in_hand(order.symbol, row, line).breaches.append(found)

    def _check(self, reading: Reading, row: int, line: int) -> Breach | None:
        """With the order, if a departure that names it would say as much."""
        order, parameters = reading.order, self._rules.parameters
        breach = breach_in(reading, replace_sets_total=parameters.replace_qty is ReplaceQty.TOTAL)
        self._counts["bad fills"] += bool(breach and reading.fill)
        about = order if breach else None
        if breach is None and reading.wrong_sum and not self._trades_only:
            summary = f"in a report on {shown(order.name)}, {reading.wrong_sum}"
            breach = Breach(f"a wrong {reading.wrong_sum.partition(' is ')[0]}", summary)
        if breach is None:
            return None
        return breach._replace(order=about, row=row, line=line)

    def _looks_one_sided(self, alone: int) -> bool:
        """In a venue's own log, nearly every fill has its other side."""
        return alone + self._timeline.unpaired() > 2 * self._timeline.paired

    def _judge_next(self) -> Iterator[Finding]:
        step, alone = self._timeline.next_step()
        if alone and not self._timeline.is_one_sided:
            self._timeline.is_one_sided = self._looks_one_sided(alone)
        if not self._timeline.is_one_sided:
            yield from self._book.judge(step)
        for effect in step.reported:
            effect.is_taken = True
        self._timeline.finish(step)
        labels, version = self._rules.labels, self._rules.parameters.name
        for cause, summary, clause, order, row, line in step.breaches:
            if not (order and order.has_departed):
                rules = [labels[clause]] if clause in labels else []
                yield Finding(Kind.DEPARTURE, row, line, summary, version, rules, cause=cause)

    def _sum_up(self) -> None:
        totals, counts, orders = self._totals, self._counts, self._orders
        totals.rows = self._rows
        if self._timeline.is_one_sided:
            totals.executions = counts["fills"]
            totals.agreed = counts["fills"] - counts["bad fills"]
        if self._timeline.is_one_sided or (len(self._members) == 1 and not counts["fills"]):
            totals.notes.append(_ONE_SIDE)
        elif self._rules.parameters.venue != PLAIN.rulebook:
            totals.notes.append(
                "A FIX log has no quotes of other venues, so it was judged as if there were none. "
                "Where they mattered, a departure is a lead, not a proven breach."
            )
        if not self._members and not orders.never_entered:
            totals.notes.append("The log holds no order, so nothing was judged.")
        reasons = ", ".join(reason for reason, _ in orders.not_modelled.most_common(_REASONS_SHOWN))
        notes = {
            "Resent duplicates dropped": self._resends.dropped,
            "Requests with no answer in the log": counts["unanswered"],
            "Rejections, for which a venue may have reasons of its own": counts["rejected"],
            "Cancels by the venue itself, taken as given": self._book.venue_cancels,
            "Orders whose entry is not in the log, so that their turn is not judged": (
                orders.never_entered
            ),
            f"Orders whose turn is not judged, for having {reasons}": orders.not_modelled.total(),
        }
        totals.notes += [f"{what}: {count:,}." for what, count in notes.items() if count]
