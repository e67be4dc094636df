"""An engine behind a FIX port, as a `Connection`.

Our own engine runs beside it, only to say how many reports to wait for. It gives no verdict.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from matchproof_conformance.engines.connection import (
    CannotCarry,
    Connection,
    EngineFault,
    Fault,
)
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.codec import Fields
from matchproof_conformance.fix.dialects import PLAIN
from matchproof_conformance.fix.reports import Reading
from matchproof_conformance.fix.settings import fix_settings
from matchproof_conformance.fix.shown import UNSHOWN, is_other_refusal, shown, shown_expectations
from matchproof_conformance.fix.tester.address import address_in
from matchproof_conformance.fix.tester.answer import Answer, says_something
from matchproof_conformance.fix.tester.barrier import Waiter
from matchproof_conformance.fix.tester.books import Books, ordinary_order
from matchproof_conformance.fix.tester.features import clashes, left_out
from matchproof_conformance.fix.tester.logon import Logons
from matchproof_conformance.fix.tester.requests import Outgoing, Requests
from matchproof_conformance.fix.tester.traffic import Traffic
from matchproof_conformance.fix.tester.wire import LinkLost
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.expectations import Expected
from matchproof_impl.engine import Engine
from matchproof_messages import (
    Cancel,
    Clock,
    Command,
    Event,
    InputError,
    Order,
    Rejected,
    RejectReason,
    Replace,
    ReplaceQty,
    Start,
    User,
    changed,
)
from matchproof_messages.parameters import parameters_for

_NEVER_SHOWN = (
    "the book and all that needs a quote, since FIX order entry has no message for either",
    "posted prices and reasons, which FIX reports do not show",
)


class FixEngine(Connection):
    """Logs on at the first `start`, and again only if the session is lost."""

    one_session = True

    def __init__(
        self,
        url: str,
        timeout: float,
        *,
        compare: Compare = Compare.EVENTS,
        table: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(timeout, compare=compare)
        settings, self._address = fix_settings(table), address_in(url)
        self._dialect = dialect = settings.dialect or PLAIN
        self._logons = Logons(self._address, settings, dialect, timeout)
        self._requests = Requests(dialect, settings)
        self.waiter = Waiter(settings, self._requests)
        self._books = Books(settings, self._requests, self.waiter, timeout)
        self.default_rulebook = dialect.rulebook
        self.cannot_take = left_out(dialect, settings)
        self.cannot_combine = clashes(dialect, settings)
        self._note_what_is_shown()
        self._traffic: Traffic | None = None
        self._case: list[Command] = []
        self._last_messages: Sequence[str] | None = None  # of a session that was lost
        self._loss_recurs = self._owes_reports = False

    def _note_what_is_shown(self) -> None:
        says = self._books.says_who_removed
        self.unshown = UNSHOWN if says else {**UNSHOWN, "trade": ("remover",)}
        self.cannot_show = (
            _NEVER_SHOWN if says else (*_NEVER_SHOWN, "who removed, which it does not say")
        )

    def visible(self, events: list[Event]) -> list[Event]:
        return super().visible(shown(events, remover="trade" not in self.unshown))

    def expectations(self, expected: Sequence[Expected]) -> Sequence[Expected]:
        return shown_expectations(expected, self.unshown)

    def messages(self) -> Sequence[str]:
        if self._last_messages is not None:
            return self._last_messages
        return self._traffic.messages() if self._traffic else ()

    def restart(self) -> None:
        """Every `start` empties the books, and a venue may allow few logons."""

    def close(self) -> None:
        try:
            if self._traffic is not None:
                self._books.next_case()
        except (EngineFault, InputError):
            pass  # the next run clears the books in any case
        finally:
            self._hang_up(politely=True)

    def _hang_up(self, *, politely: bool = False) -> None:
        traffic, self._traffic = self._traffic, None
        if traffic is not None:
            traffic.session.close(politely=politely)

    def apply(self, command: Command) -> list[Event]:
        try:
            return self._apply(command)
        except LinkLost as error:
            messages = self.messages()
            self._hang_up()
            try:
                if not self._loss_recurs:
                    self._repeat_case(error)
            finally:
                self._last_messages = messages
            raise

    def _repeat_case(self, loss: LinkLost) -> None:
        """A lost session is a finding only if the same orders lose it again, or it stays down."""
        self._loss_recurs = True
        try:
            for command in self._case:
                self._apply(command)
        except LinkLost:
            self._hang_up()
        except (EngineFault, InputError) as error:
            if self._traffic is not None:
                raise self._out_of_reach(loss) from None
            raise LinkLost(loss.fault, f"{loss}; after that, {error}") from None
        else:
            raise self._out_of_reach(f"{loss}, and the same orders did not cause that again")

    def _out_of_reach(self, cause: object) -> InputError:
        self._hang_up()
        return InputError(f"lost the FIX session with {self._address.place}: {cause}")

    def _apply(self, command: Command) -> list[Event]:
        if isinstance(command, Start):
            self._start(command)
            return []
        if not isinstance(command, Order | Cancel | Replace | User | Clock):
            raise CannotCarry(f"FIX order entry has no message for {command.TYPE}")
        if self._traffic is None:
            raise self._out_of_reach("a case cannot go on in another session")
        outgoing = None if isinstance(command, User | Clock) else self._request_for(command)
        hint = self._hint.apply(command)
        self._case.append(command)
        if isinstance(command, User):
            self._mpids[command.name] = command.mpid
        return [] if outgoing is None else self._exchange(self._traffic, outgoing, hint)

    def _start(self, start: Start) -> None:
        self._limits = parameters_for(start)
        self._last_messages = None
        try:
            if self._traffic is None:
                self._traffic = Traffic(self._logons.log_on())
                self.launches += 1
                self._books.open(self._traffic, self._limits)
                self._note_what_is_shown()
            else:
                self._look_for_late_reports(self._traffic)
                self._books.next_case()
        except EngineFault as error:
            raise self._out_of_reach(error) from None
        except InputError:
            self.close()
            raise
        self._traffic.forget_messages()
        self._case, self._case_began, self._owes_reports = [start], next(self._traffic.clock), False
        self._hint, self._hint_holds = Engine(start.rulebook), True
        self._hint.apply(start)
        self._orders: dict[tuple[str, str], Chain] = {}
        self._mpids: dict[str, str | None] = {}

    def _request_for(self, command: Order | Cancel | Replace) -> Outgoing:
        symbol = self._books.symbol_for(command.symbol)
        known = self._orders.get((symbol, command.id))
        if isinstance(command, Order):
            order = self._requests.chain(command, symbol, self._mpids.get(command.user or ""))
            if known is not None and known.is_live:
                order.client_id = known.client_id  # a duplicate, as the command is
            else:
                self._orders[symbol, command.id] = order
            self._books.note(order)
            return self._requests.new(order)
        if known is None:
            never_sent = changed(ordinary_order(self._limits), id=command.id)
            known = self._requests.chain(never_sent, symbol)
            known.ended = "rejected"
        if isinstance(command, Cancel):
            return self._requests.cancel(known)
        counts_filled = self._limits.replace_qty is ReplaceQty.TOTAL
        return self._requests.replace(known, command, counts_filled=counts_filled)

    def _look_for_late_reports(self, traffic: Traffic) -> None:
        def refuse(reading: Reading | None, report: Fields) -> None:
            if reading is not None and says_something(reading) and not self._owes_reports:
                late.append(reading)

        late: list[Reading] = []
        traffic.listener = refuse
        try:
            while traffic.read(0):
                pass
        except LinkLost as error:
            raise self._out_of_reach(error) from None
        if late:
            raise self.waiter.late_report()

    def _exchange(self, traffic: Traffic, outgoing: Outgoing, hint: list[Event]) -> list[Event]:
        request = outgoing.request
        self._look_for_late_reports(traffic)
        # Many engines never answer for an order that they do not have.
        may_be_silent = not isinstance(request.command, Order) and not request.order.is_live
        answer, due = Answer(request, self._case_began), len(shown(hint, remover=False))

        def seems_whole() -> bool:
            events = answer.so_far()
            is_short = self._hint_holds and len(shown(events, remover=False)) < due
            is_refused = not events or isinstance(events[0], Rejected)
            return not answer.has_lone_fill() and (is_refused or not is_short)

        traffic.listener, self._owes_reports = answer.take, True
        traffic.send(outgoing)
        self.waiter.wait(lambda: request.is_answered or may_be_silent, seems_whole, self.timeout)
        traffic.ledger.forget(request)
        events = answer.events()
        if answer.has_late_report:
            raise self.waiter.late_report()
        if not request.is_answered and not may_be_silent:
            raise EngineFault(Fault.HANG, f"no report came within {self.timeout:g} s")
        self._owes_reports = False
        if complaints := answer.strays + answer.wrong_sums * (self.compare is not Compare.TRADES):
            raise EngineFault(Fault.MISREPORT, complaints[0])
        if not request.is_answered:
            events.insert(0, Rejected(request.order.name, RejectReason.UNKNOWN_ORDER))
        if is_other_refusal(self._dialect, hint, events):
            events = hint
        self._hint_holds &= shown(events, remover=False) == shown(hint, remover=False)
        return events
