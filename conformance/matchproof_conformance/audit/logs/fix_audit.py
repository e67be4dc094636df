"""Holding a FIX log to the rules: each step as a row of a log, and each order to its own terms."""

from collections.abc import Iterable, Iterator
from typing import Final

from matchproof_conformance.audit.findings import Finding, Kind, RowError, Totals
from matchproof_conformance.audit.logs.faults import Excuse
from matchproof_conformance.audit.logs.fix_excuses import Excuses
from matchproof_conformance.audit.logs.log_audit import LogAudit
from matchproof_conformance.audit.options import Options
from matchproof_conformance.fix.dialects import PLAIN
from matchproof_conformance.fix.log.happened import Happened
from matchproof_conformance.fix.log.lines import LogError
from matchproof_conformance.fix.log.reader import LogReader
from matchproof_conformance.fix.log.timeline import Effect, Step
from matchproof_conformance.fix.settings import fix_settings
from matchproof_conformance.fix.shown import shown
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.text import Line
from matchproof_messages import (
    Cancel,
    Cancelled,
    CancelReason,
    Clock,
    Command,
    Event,
    InputError,
    Order,
    Rejected,
    RejectReason,
    Replaced,
    ReplaceQty,
    Trade,
    User,
)

_REASONS_SHOWN: Final = 5
_RESTATED: Final = Excuse("the venue changed an order unasked")
_ONE_SIDE: Final = (
    "A fill whose other side is not in the log cannot show priority beyond its own session, or a "
    "missed trade. Each order was held to its limit and its size, to having no fill after its end, "
    "and to sums that add up."
)
_NO_QUOTES: Final = (
    "A FIX log has no quotes of other venues. What one of them would explain is no departure. "
    "Several could also change a queue, so such a departure is a lead, not a proven breach."
)
_COMPARED: Final = {
    Compare.TRADES: "Only trades were compared.",
    Compare.GUARANTEES: "A FIX log is judged under a rulebook, not by the guarantees alone.",
}


class FixAudit:
    def __init__(self, totals: Totals, options: Options) -> None:
        if options.compare is Compare.GUARANTEES:
            raise InputError("a FIX log is judged under a rulebook, not by --compare guarantees")
        self._compare = compare = options.compared
        if compare in _COMPARED:
            totals.notes.append(_COMPARED[compare])
        selection = options.selection(PLAIN.rulebook)
        self._totals, self._rules = totals, selection.rules
        self._has_away_market = self._rules.parameters.venue != PLAIN.rulebook
        self._is_named = options.rulebook is not None or bool(options.settings.rulebook)
        self._reader = LogReader(
            fix_settings(options.settings.fix).dialect,
            replace_sets_total=self._rules.parameters.replace_qty is ReplaceQty.TOTAL,
            checks_sums=compare is not Compare.TRADES,
        )
        self._log = LogAudit(totals, options._replace(symbols=frozenset()), self._visible)
        self._symbols = options.symbols
        self._log.begin(selection)
        self._users: set[str] = set()
        self._venue_cancels = 0
        self._quotes_bind = self._has_one_side = False  # in any step

    def _visible(self, events: list[Event]) -> list[Event]:
        return self._compare.visible(shown(events, remover=False))

    def findings(self, lines: Iterable[Line]) -> Iterator[Finding]:
        try:
            for step in self._reader.steps(lines):
                if not self._symbols or self._is_chosen(step.symbol):
                    found = self._judge(step)
                    if found:
                        yield from found
        except LogError as error:
            raise RowError(error.line, error) from None
        self._sum_up()

    def _is_chosen(self, book: str) -> bool:
        _, ticker = self._reader.orders.books[book]
        return self._totals.is_chosen(ticker or book, self._symbols)

    def _judge(self, step: Step) -> list[Finding]:
        self._totals.rows, command, found = step.row, _command_of(step), []
        if type(command) is Order and command.user and command.user not in self._users:
            self._users.add(command.user)
            found += self._log.row(step.line, User(command.user, mpid=command.user), [])
        if command is not None or any(_is_open_trade(each) for each in step.reported):
            found += self._row(step, command)
        for effect in step.reported:
            self._has_one_side |= isinstance(effect.event, Trade) and effect.match is None
            if not effect.is_taken and effect.is_followed:
                found += self._unasked(step, effect)
        if step.breaches:
            found += self._breaches(step)
        return found

    def _row(self, step: Step, command: Command | None) -> list[Finding]:
        request, reader = step.request, self._reader
        if command is None:
            command, step.answer = Clock(0, symbol=step.symbol), None
        elif request and request.changes_terms and isinstance(step.answer, Replaced):
            step.answer = Cancelled(step.answer.id, 0, CancelReason.USER)
        # With no rulebook named, a venue's own dialect shows that other venues' quotes bind it.
        quotes_bind = self._has_away_market or (
            not self._is_named and request is not None and request.order.dialect is not PLAIN
        )
        self._quotes_bind |= quotes_bind
        # A quote can slide one order behind another, and a draft can rank them as it likes.
        may_rank_otherwise = self._quotes_bind or self._totals.draft is not None
        happened = Happened(reader, step, command, self._compare)
        excuses = Excuses(reader, step, happened, quotes_bind, may_rank_otherwise)
        found = self._log.row(step.line, command, happened, excuses)
        if found and any(each.kind is Kind.DEPARTURE for each in found):
            asked = [request.order] if request else []
            for order in (*asked, *(o for each in happened.effects for o in each.orders)):
                order.has_departed = True
        return found

    def _unasked(self, step: Step, effect: Effect) -> Iterator[Finding]:
        if isinstance(event := effect.event, Cancelled):
            self._venue_cancels += 1
            cancel = Cancel(event.id, symbol=step.symbol)
            yield from self._log.row(step.line, cancel, lambda required: required)
        else:
            clock = Clock(0, symbol=step.symbol)
            yield from self._log.row(step.line, clock, [event], lambda *_: _RESTATED)

    def _breaches(self, step: Step) -> Iterator[Finding]:
        labels, version = self._rules.labels, self._rules.parameters.name
        for cause, summary, clause, order, is_departure, row, line in step.breaches:
            if not (order and order.has_departed):
                kind = Kind.DEPARTURE if is_departure else Kind.UNJUDGED
                rules = [labels[clause]] if clause in labels else []
                yield Finding(kind, row, line, summary, version, rules, cause=cause)

    def _sum_up(self) -> None:
        totals, reader = self._totals, self._reader
        counts, orders = reader.counts, reader.orders
        totals.rows = reader.sequence.rows
        totals.executions += counts.unreadable_fills
        totals.executions_not_judged += counts.unreadable_fills
        totals.notes += [_ONE_SIDE] * self._has_one_side + [_NO_QUOTES] * self._quotes_bind
        reasons = ", ".join(reason for reason, _ in orders.not_modelled.most_common(_REASONS_SHOWN))
        notes = {
            "Resent duplicates dropped": reader.sequence.dropped,
            "Requests with no answer in the log": counts.unanswered,
            "Rejections, for which a venue may have reasons of its own": counts.rejected,
            "Cancels by the venue itself, taken as given": self._venue_cancels,
            "Orders whose entry is not in the log, so that their turn is not judged": (
                orders.never_entered
            ),
            f"Orders whose turn is not judged, for having {reasons}": orders.not_modelled.total(),
        }
        totals.notes += [f"{what}: {count:,}." for what, count in notes.items() if count]


def _command_of(step: Step) -> Command | None:
    """None if the step leaves the book as it was, as far as the rules can see."""
    request, answer = step.request, step.answer
    if request is None or answer is None or not step.is_followed:
        return None
    if isinstance(answer, Rejected):
        # "Too late" or "unknown" is wrong of an order that no fill was about to finish.
        is_denied = answer.reason is RejectReason.UNKNOWN_ORDER and request.order.leaves > 0
        return Cancel(answer.id, symbol=step.symbol) if is_denied and request.names_order else None
    return (
        Cancel(request.order.name, symbol=step.symbol) if request.changes_terms else request.command
    )


def _is_open_trade(effect: Effect) -> bool:
    return isinstance(effect.event, Trade) and not effect.is_taken
