"""Knowing that all the replies to a request have come, which FIX itself never says.

A test request is answered in turn only by an engine with one thread. A marker is an order on a
spare symbol, which queues behind ours wherever one thread does the matching. A quiet period needs
nothing of the engine, and is slow. The first that has not been seen to fail is the one in use.
"""

import time
from collections.abc import Callable

from matchproof_conformance.engines.connection import EngineFault, Fault, LateReport
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.session import LinkLost
from matchproof_conformance.fix.settings import Barrier, FixSettings
from matchproof_conformance.fix.tester.requests import Requests
from matchproof_conformance.fix.tester.traffic import Traffic
from matchproof_messages import InputError, Order, Tif, changed

_FIRST_PATIENCE = 2.0  # seconds. It halves each time that waiting brings nothing


class Waiter:
    """It outlasts a logon, and keeps what it has learnt of the engine."""

    def __init__(self, settings: FixSettings, requests: Requests) -> None:
        self.barrier = settings.barrier or Barrier.TEST_REQUEST
        self._is_chosen, self._quiet = settings.barrier is not None, settings.quiet
        self._requests = requests
        self._marker: Order | None = None
        self._has_worked = False
        self._patience, self._longest_lag = _FIRST_PATIENCE, 0.0

    def attach(self, traffic: Traffic, sample: Order) -> None:
        """`sample` is an ordinary order, on which the marker is modelled."""
        self._traffic, self._sample = traffic, sample

    def wait(
        self, is_answered: Callable[[], bool], seems_whole: Callable[[], bool], timeout: float
    ) -> None:
        """Pass the barrier. Then, if something is still owed, make sure that it is not late."""
        began = time.monotonic()
        self._pass(timeout)
        while not (is_answered() and seems_whole()):
            patience = max(self._patience, 2 * self._quiet + 2 * self._longest_lag)
            seconds = min(patience, timeout) if is_answered() else timeout
            if not self._report_comes(seconds):
                self._patience /= 2
                return
            if time.monotonic() > began + 10 * timeout:
                raise EngineFault(Fault.HANG, "the engine's reports do not stop")
            self._longest_lag = max(self._longest_lag, time.monotonic() - began)
            if self.barrier is not Barrier.QUIET:
                self._give_up_barrier(self.late_report())
            self._pass(timeout)

    def note(self, *, has_spare: bool) -> str:
        """Which barrier is in use, and what would be faster."""
        used = f"The end of each answer was told by the {self.barrier} barrier"
        if self.barrier is Barrier.TEST_REQUEST:
            return f"{used}, which is the fastest."
        if self._is_chosen:
            return f"{used}, as [fix] says. Without that line, a faster one is tried first."
        if self.barrier is Barrier.MARKER:
            return f"{used}. It would be faster if the engine answered a TestRequest in its turn."
        faster = "" if has_spare else "spare_symbol to a symbol that the engine trades, or "
        wait = f"which waits {self._quiet:g} s each time"
        return f"{used}, {wait}. To go faster, set {faster}a shorter quiet, under [fix]."

    def late_report(self) -> LateReport:
        better = "a longer quiet" if self.barrier is Barrier.QUIET else 'barrier = "quiet"'
        if self.barrier is Barrier.TEST_REQUEST:
            better = 'barrier = "marker"'
        return LateReport(
            f"a report came after the {self.barrier} barrier, so the engine cannot be judged with "
            f"it. This is no finding: set {better} under [fix]"
        )

    def _give_up_barrier(self, error: InputError) -> None:
        if self._is_chosen:
            raise error
        self._has_worked = False
        self.barrier = Barrier.MARKER if self.barrier is Barrier.TEST_REQUEST else Barrier.QUIET

    def _pass(self, timeout: float) -> None:
        while not self._passes(timeout):
            if self._has_worked:
                raise self._not_passed(timeout)
            error = InputError(f"the {self.barrier} barrier does not work on this engine")
            self._give_up_barrier(error)
        self._has_worked = True

    def _not_passed(self, timeout: float) -> LinkLost:
        return LinkLost(
            Fault.HANG, f"the {self.barrier} barrier was not passed within {timeout:g} s"
        )

    def _passes(self, timeout: float) -> bool:
        """First in the session that sent the request, after which the other's reports are due."""
        if self.barrier is Barrier.QUIET:
            return self._quiet_period(timeout)
        way = self._test_request if self.barrier is Barrier.TEST_REQUEST else self._send_marker
        acting = self._traffic.acting
        others = (each for each in self._traffic.links if each != acting)
        return way(acting, timeout) and all(way(each, timeout) for each in others)

    def _until(self, is_done: Callable[[], bool], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not is_done() and self._traffic.read(deadline) and time.monotonic() < deadline:
            pass
        return is_done()

    def _report_comes(self, seconds: float) -> bool:
        before = self._traffic.reports
        return self._until(lambda: self._traffic.reports > before, seconds)

    def _test_request(self, member: str, timeout: float) -> bool:
        deadline = time.monotonic() + timeout
        while (is_answered := self._heartbeat(self.ask(member), deadline)) is False:
            pass
        return bool(is_answered)

    def is_answered_in_turn(self, asked: str, timeout: float) -> bool:
        """For a test request that others have followed, and so cannot be sent again."""
        if (is_answered := self._heartbeat(asked, time.monotonic() + timeout)) is None:
            raise self._not_passed(timeout)
        return is_answered

    def _heartbeat(self, asked: str, deadline: float) -> bool | None:
        """False if it may have been lost in a gap, and None if it has not come in time."""
        while time.monotonic() < deadline:
            message = self._traffic.read(deadline) or {}
            if message.get(tags.TEST_REQ_ID) == asked:
                return True
            if message.get(tags.MSG_TYPE) == tags.SEQUENCE_RESET:
                return False
        return None

    def ask(self, member: str) -> str:
        """Sends a test request, and gives its id."""
        name = f"T{next(self._traffic.clock)}"
        self._traffic.links[member].send(tags.TEST_REQUEST, {tags.TEST_REQ_ID: name})
        return name

    def _send_marker(self, member: str, timeout: float) -> bool:
        if self._marker is not None:
            return not self._marked(self._marker, member, timeout).is_live
        # An IOC is the cheapest. A rejection is the last resort, since a gateway may send it.
        refused = None
        for marker in (changed(self._sample, tif=Tif.IOC), self._sample):
            order = self._marked(marker, member, min(timeout, _FIRST_PATIENCE + self._longest_lag))
            if order.is_live:
                self._traffic.send(self._requests.cancel(order))
            elif order.ended == "rejected":
                refused = refused or marker
            else:
                self._marker = marker
                return True
        self._marker = refused
        return refused is not None

    def takes_plain_order(self, member: str, timeout: float) -> bool:
        """On the spare symbol, so that no case is disturbed."""
        order = self._marked(self._sample, member, timeout, must_end=False)
        return order.ended != "rejected"

    def _marked(self, marker: Order, member: str, seconds: float, must_end: bool = True) -> Chain:
        order = self._requests.chain(marker, self._traffic.spare_symbol)
        order.member = member
        self._traffic.send(self._requests.new(order))
        if (
            marker.tif is Tif.DAY
            and self._until(lambda: not order.waiting, seconds)
            and order.is_live
        ):
            self._traffic.send(self._requests.cancel(order))
        self._until(lambda: not (must_end and order.is_live), seconds)
        return order

    def _quiet_period(self, timeout: float) -> bool:
        deadline = time.monotonic() + timeout + self._quiet
        while time.monotonic() < deadline:
            if not self._report_comes(self._quiet):
                return True
        return False
