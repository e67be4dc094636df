"""Each step of a venue's FIX log, as a row for the audit of logs."""

from collections.abc import Iterator
from functools import partial

from matchproof_conformance.audit.findings import Finding, Kind, Totals
from matchproof_conformance.audit.logs.log_audit import LogAudit
from matchproof_conformance.audit.logs.strangers import Excuse
from matchproof_conformance.audit.options import Options
from matchproof_conformance.fix.log.happened import Happened
from matchproof_conformance.fix.log.timeline import NOBODY, Effect, Step, Timeline
from matchproof_conformance.fix.shown import shown
from matchproof_messages import (
    Cancel,
    Cancelled,
    CancelReason,
    Clock,
    Command,
    Event,
    Order,
    Rejected,
    RejectReason,
    Replaced,
    Trade,
    User,
)
from matchproof_spec.rulebook.selection import Selection

_UNSEEN = "it involves an order that the log does not show, or that the rules do not model"
_CUT_OFF = "the log ends before all its reports"
_RESTATED = "the venue changed an order unasked"


class BookAudit:
    def __init__(
        self,
        totals: Totals,
        options: Options,
        selection: Selection,
        timeline: Timeline,
        trades_only: bool,
    ) -> None:
        self._totals, self._timeline, self._trades_only = totals, timeline, trades_only
        self._excuse: Excuse = lambda required, logged: None  # for the row in hand
        self._log = LogAudit(totals, options, lambda *events: self._excuse(*events))
        self._log.begin(selection)
        self._users: set[str] = set()
        self.partly_unseen: set[str] = set()  # symbols with an order that the rules cannot follow
        self.ends_in: Step | None = None  # the step in hand at the log's last message
        self.venue_cancels = 0

    def judge(self, step: Step) -> Iterator[Finding]:
        self._totals.rows = step.row
        command = _command_of(step)
        if isinstance(command, Order) and command.user and command.user not in self._users:
            self._users.add(command.user)
            yield from self._log.row(step.line, User(command.user, mpid=command.user), [])
        if command is not None or any(_is_open_trade(each) for each in step.reported):
            yield from self._row(step, command)
        for effect in step.reported:
            if not effect.is_taken and effect.is_followed:
                yield from self._unasked(step, effect)

    def _row(self, step: Step, command: Command | None) -> Iterator[Finding]:
        if command is None:
            command, step.answer = Clock(0, symbol=step.symbol), None
        elif step.changes_terms and isinstance(step.answer, Replaced):
            step.answer = Cancelled(step.answer.id, 0, CancelReason.USER)
        sees_book = self._timeline.paired > 0 and step.symbol not in self.partly_unseen
        happened = Happened(self._timeline, step, command, sees_book, self._trades_only)
        self._excuse = partial(_excuse, happened, step is self.ends_in)
        for finding in self._log.row(step.line, command, happened):
            if finding.kind is Kind.DEPARTURE:
                asked = [step.request.order] if step.request else []
                for order in (*asked, *(o for each in happened.effects for o in each.orders)):
                    order.has_departed = True
            yield finding

    def _unasked(self, step: Step, effect: Effect) -> Iterator[Finding]:
        event, self._excuse = effect.event, lambda required, logged: _RESTATED
        if isinstance(event, Cancelled):
            self.venue_cancels += 1
            cancel = Cancel(event.id, symbol=step.symbol)
            yield from self._log.row(step.line, cancel, lambda required: required)
        else:
            yield from self._log.row(step.line, Clock(0, symbol=step.symbol), [event])


def _excuse(
    happened: Happened, is_last: bool, required: list[Event], logged: list[Event]
) -> str | None:
    """Why a step that is not as required is no departure."""
    due = shown(required, remover=False)
    seen = shown([each for each in logged if not _is_alone(each)], remover=False)
    if is_last and seen == due[: len(seen)]:
        return _CUT_OFF
    unfollowed = [each.event for each in happened.effects if not each.is_followed]
    if any(isinstance(each, Trade) and not _is_half_of(each, due) for each in unfollowed):
        return _UNSEEN
    return None


def _command_of(step: Step) -> Command | None:
    """None if the step leaves the book as it was, as far as the rules can see."""
    request, answer = step.request, step.answer
    if request is None or answer is None or not step.is_followed:
        return None
    if isinstance(answer, Rejected):
        # "Too late" or "unknown" is wrong of an order that no fill was about to finish.
        is_denied = answer.reason is RejectReason.UNKNOWN_ORDER and request.order.leaves > 0
        return Cancel(answer.id, symbol=step.symbol) if is_denied else None
    return Cancel(request.order.name, symbol=step.symbol) if step.changes_terms else request.command


def _is_open_trade(effect: Effect) -> bool:
    return isinstance(effect.event, Trade) and not effect.is_taken


def _is_alone(event: Event) -> bool:
    return isinstance(event, Trade) and NOBODY in (event.buy, event.sell)


def _is_half_of(trade: Event, required: list[Event]) -> bool:
    """Whether it is a required trade, of which only one owner was told."""
    return isinstance(trade, Trade) and any(
        isinstance(each, Trade)
        and (each.qty, each.price) == (trade.qty, trade.price)
        and (trade.buy, trade.sell) in ((each.buy, NOBODY), (NOBODY, each.sell))
        for each in required
    )
