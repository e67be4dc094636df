"""An engine behind a FIX port, which is asked one request at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from matchproof_conformance.engines.connection import (
    CannotCarry,
    CannotJudge,
    Connection,
    EngineFault,
    Fault,
)
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.dialect import Unsaid
from matchproof_conformance.fix.dialects import PLAIN, check_instructions
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.reading import Reading
from matchproof_conformance.fix.session import LinkLost
from matchproof_conformance.fix.settings import fix_settings
from matchproof_conformance.fix.shown import UNSHOWN, is_other_refusal, shown, shown_expectations
from matchproof_conformance.fix.tester.address import address_in
from matchproof_conformance.fix.tester.answer import Answer, says_something
from matchproof_conformance.fix.tester.barrier import Waiter
from matchproof_conformance.fix.tester.books import Books
from matchproof_conformance.fix.tester.case import Case, Exchange
from matchproof_conformance.fix.tester.collar import Collar
from matchproof_conformance.fix.tester.errands import Errands
from matchproof_conformance.fix.tester.features import clashes, left_out
from matchproof_conformance.fix.tester.link import Link
from matchproof_conformance.fix.tester.logon import Logons
from matchproof_conformance.fix.tester.requests import FIRST, SECOND, Requests
from matchproof_conformance.fix.tester.traffic import Traffic
from matchproof_conformance.formats import display
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.expectations import Expected
from matchproof_messages import (
    Cancel,
    Command,
    Event,
    InputError,
    MassCancel,
    Order,
    Rejected,
    Replace,
    Start,
)
from matchproof_messages.parameters import parameters_for

_NEVER_SHOWN = (
    "the book and all that needs a quote, since FIX order entry has no message for either",
    "posted prices and reasons, which FIX reports do not show",
    "expiry, since FIX cannot set the engine's clock",
)
_ONE_SYMBOL = "matchproof has only one symbol to trade: name more in symbols under [fix]"


class Lockstep(Connection):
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
        self._settings = settings
        self._logons = {FIRST: Logons(self._address, settings, dialect, timeout)}
        if (sender := settings.second_sender) == self._address.sender:
            raise InputError("[fix] second_sender must not be the sender in the engine's address")
        if sender is not None:
            address, own = self._address._replace(sender=sender), replace(settings, username=None)
            key = "second_password_env" if settings.second_password_env else "password_env"
            self._logons[SECOND] = Logons(address, own, dialect, timeout, key)
        self._requests = Requests(dialect, settings)
        self.waiter = Waiter(settings, self._requests)
        self._errands = Errands(settings, self._requests, self.waiter, timeout)
        self._collar = Collar(settings.collar, self._requests, self._errands)
        self._books = Books(settings, self._errands, self._collar, self.waiter, timeout)
        self._cuts: set[str] = set()  # why cases were cut short
        self.default_rulebook = dialect.rulebook
        self._note_what_is_known()
        self._traffic: Traffic | None = None
        self._last_messages: Sequence[str] | None = None  # of a session that was lost
        self._loss_recurs = self._owes_reports = False

    # A draft, which may add features, is loaded only after the connection has been made.

    @property
    def cannot_take(self) -> Mapping[str, str]:  # type: ignore[override]
        link = self._traffic and self._traffic.links[FIRST]
        version = link.session.header[tags.BEGIN_STRING] if link else self._settings.version
        one_symbol = {"symbols": _ONE_SYMBOL} if len(self._books.listed) == 1 else {}
        return left_out(self._dialect, version) | one_symbol

    @cached_property
    def cannot_combine(self) -> tuple[frozenset[str], ...]:  # type: ignore[override]
        return clashes(self._dialect)

    def _note_what_is_known(self) -> None:
        self.collar = self._collar.percent
        says = self._books.says_who_removed
        self.unshown = UNSHOWN if says else {**UNSHOWN, "trade": ("remover",)}
        self.cannot_show = (
            _NEVER_SHOWN if says else (*_NEVER_SHOWN, "who removed, which it does not say")
        )

    def notes(self) -> Sequence[str]:
        notes = [self.waiter.note(has_spare=self._errands.has_spare)]
        if self._cuts:
            notes.append(f"Some cases were cut short: {'; '.join(sorted(self._cuts))}.")
        if self.collar is not None and self._settings.collar is None:
            notes.append(
                f"The engine has a price collar of {self.collar:g}%, and the test kept within it."
            )
        if self._traffic and any(link.bad_checksums for link in self._traffic.links.values()):
            notes.append("Messages came with a wrong CheckSum (10), and were asked for again.")
        return notes

    def shown(self, events: list[Event]) -> list[Event]:
        return shown(events, remover="trade" not in self.unshown)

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
                self._books.close()
        except (EngineFault, InputError):
            pass  # the next run clears the books in any case
        finally:
            self._hang_up(politely=True)

    def _hang_up(self, *, politely: bool = False) -> None:
        traffic, self._traffic = self._traffic, None
        if traffic is not None:
            traffic.close(politely=politely)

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
            for command in self._case.commands:
                self._apply(command)
        except LinkLost:
            self._hang_up()
        except (EngineFault, InputError) as error:
            if self._traffic is not None:
                raise self._out_of_reach(loss) from None
            raise LinkLost(loss.fault, f"{loss}; after that, {error}") from None
        else:
            raise self._out_of_reach(
                f"{loss}, and the same orders did not cause that again. "
                "If that is a throttle, set rate under [fix]"
            )

    def _out_of_reach(self, cause: object) -> InputError:
        self._hang_up()
        return InputError(f"lost the FIX session with {self._address.place}: {cause}")

    def _apply(self, command: Command) -> list[Event]:
        if isinstance(command, Start):
            self._start(command)
            return []
        if (traffic := self._traffic) is None:
            raise self._out_of_reach("a case cannot go on in another session")
        self._look_for_late_reports(traffic)
        if (exchange := self._exchange_for(command)) is None:
            return []
        assert isinstance(command, Order | Cancel | Replace | MassCancel)
        case, order = self._case, exchange.request.order
        if len(traffic.links) > 1 and isinstance(command, Cancel | Replace) and order.is_live:
            self._intrude(traffic, command, order)
        traffic.listener, self._owes_reports = exchange.answer.take, True
        traffic.send(exchange.outgoing)
        self.waiter.wait(
            lambda: exchange.is_answered() or traffic.leak is not None,
            lambda: exchange.seems_whole() or traffic.leak is not None,
            self.timeout,
        )
        events = self._outcome(traffic, exchange)
        if exchange.request.is_answered and is_refusal(events) and not is_refusal(exchange.hint):
            with traffic.aside():
                self._errands.rule_out_throttle(order, lambda: case.request_for(command))
                if isinstance(command, Order) and command.symbol in case.traded:
                    self._collar.rule_out(command, order.symbol)
        if exchange.answer.matches:
            case.traded.add(command.symbol)
        return events

    def _exchange_for(self, command: Command) -> Exchange | None:
        try:
            return self._case.exchange_for(command)
        except CannotCarry as error:
            is_unsaid = isinstance(error.__cause__, Unsaid)
            self._cuts.add("the dialect had no tags for an order" if is_unsaid else str(error))
            raise

    def _intrude(self, traffic: Traffic, command: Cancel | Replace, order: Chain) -> None:
        """The other firm sends the request first. It must be refused, or get no answer."""
        outgoing = self._case.change(command, self._requests.as_another_firms(order))
        answer = Answer(outgoing.request, self._case.began)
        traffic.listener, self._owes_reports = answer.take, True
        traffic.send(outgoing)
        self.waiter.wait(lambda: True, lambda: True, self.timeout)
        traffic.ledger.forget(outgoing.request)
        if any(not isinstance(event, Rejected) for event in answer.events()):
            name = display.shown(order.name)
            raise EngineFault(
                Fault.MISREPORT, f"another firm's session could {command.TYPE} {name}"
            )

    def _start(self, start: Start) -> None:
        self._last_messages = None
        try:
            if self._traffic is None:
                check_instructions(self._dialect)
                self._traffic = self._log_on()
                self.launches += 1
                self._books.open(self._traffic, parameters_for(start))
                self._note_what_is_known()
            else:
                self._look_for_late_reports(self._traffic)
                self._books.next_case()
        except EngineFault as error:
            raise self._out_of_reach(error) from None
        except InputError:
            self.close()
            raise
        self._traffic.forget_messages()
        self._owes_reports = False
        self._case = Case(start, self._traffic, self._requests, self._books, self._errands)

    def _log_on(self) -> Traffic:
        links: dict[str, Link] = {}
        try:
            for member, logons in self._logons.items():
                links[member] = logons.log_on()
        except BaseException:
            Traffic(links).close(politely=True)
            raise
        return Traffic(links)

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

    def _outcome(self, traffic: Traffic, exchange: Exchange) -> list[Event]:
        """Once its barrier has been passed."""
        request, answer = exchange.request, exchange.answer
        traffic.ledger.forget(request)
        events = exchange.events()
        if answer.has_late_report:
            raise self.waiter.late_report()
        if self._books.listed and any(map(self._requests.is_of_another_run, answer.unknown_ids)):
            raise CannotJudge(
                "no verdict: an order of an earlier run is still there, such as a stop order, "
                "which no sweep can clear. Cancel all of the session's orders, and run again"
            )
        if traffic.leak is not None:
            raise EngineFault(Fault.MISREPORT, traffic.leak)
        if not exchange.is_answered():
            raise EngineFault(Fault.HANG, f"no report came within {self.timeout:g} s")
        self._owes_reports = False
        wrong = traffic.wrong_headers() + answer.wrong_sums
        if complaints := answer.strays + wrong * (self.compare is not Compare.TRADES):
            raise EngineFault(Fault.MISREPORT, complaints[0])
        if self._dialect.rejects_for_locking and is_other_refusal(exchange.hint, events):
            events = exchange.hint
        self._case.hint_holds &= shown(events, remover=False) == exchange.due
        return events


def is_refusal(events: Sequence[Event]) -> bool:
    return bool(events) and type(events[0]) is Rejected
