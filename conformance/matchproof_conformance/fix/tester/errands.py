"""Orders that matchproof sends for its own ends, and telling a throttle from a true refusal."""

import time
from collections.abc import Callable

from matchproof_conformance.engines.connection import CannotJudge
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.settings import Barrier, FixSettings
from matchproof_conformance.fix.tester.answer import Answer
from matchproof_conformance.fix.tester.barrier import Waiter
from matchproof_conformance.fix.tester.requests import Outgoing, Requests
from matchproof_conformance.fix.tester.traffic import Traffic
from matchproof_messages import InputError, Order, Rejected, Tif

THROTTLE_SECONDS = 1.05  # by when one that counts each second's messages has forgotten them
_MARGIN = 0.8  # of a throttle's rate, at which to send


class Errands:
    def __init__(
        self, settings: FixSettings, requests: Requests, waiter: Waiter, timeout: float
    ) -> None:
        self._requests, self._waiter, self._timeout = requests, waiter, timeout
        self._rate = settings.rate
        self.orders: list[Chain] = []  # to be cancelled after the case
        self.has_spare = False  # whether the engine is known to take the spare symbol
        self._lasting: set[object] = set()  # kinds of refusal that a pause did not lift
        self._cancels_work = True

    def attach(self, traffic: Traffic) -> None:
        self._traffic = traffic
        for order in self.orders:
            traffic.ledger.file(order.member, order.client_id, order)
            order.waiting.clear()

    def ask(self, outgoing: Outgoing, is_whole: Callable[[Answer], bool] = bool) -> Answer:
        request = outgoing.request
        answer = Answer(request, 0)
        self._traffic.listener = answer.take
        self._traffic.send(outgoing)
        self._waiter.wait(lambda: request.is_answered, lambda: is_whole(answer), self._timeout)
        if not request.is_answered:
            raise InputError(f"the engine did not answer an order within {self._timeout:g} s")
        return answer

    def is_taken(self, outgoing: Outgoing) -> bool:
        return not any(type(each) is Rejected for each in self.ask(outgoing).so_far())

    def _new(self, order: Order, symbol: str) -> Outgoing:
        self.orders.append(chain := self._requests.chain(order, symbol))
        return self._requests.new(chain)

    def enter(self, order: Order, symbol: str, *, must_trade: bool = False) -> Answer:
        def is_whole(answer: Answer) -> bool:
            if must_trade:  # or else be kept from it
                return len(answer.so_far()) > 1 or answer.request.order.ended == "rejected"
            return order.tif is Tif.DAY or not answer.request.order.is_live

        answer = self.ask(self._new(order, symbol), is_whole)
        if answer.request.order.ended == "rejected":
            self.rule_out_throttle(answer.request.order, lambda: self._new(order, symbol))
        return answer

    def takes(self, order: Order, symbol: str) -> bool:
        """It is cancelled again, with every other order."""
        is_taken = self.enter(order, symbol).request.order.ended != "rejected"
        self.cancel_all()
        return is_taken

    def cancel_all(self) -> bool:
        live, self.orders = [order for order in self.orders if order.is_live], []
        cancels = [self._requests.cancel(order) for order in live]
        self._traffic.listener = lambda reading, report: None
        for cancel in cancels:
            self._traffic.send(cancel)

        def are_answered() -> bool:
            return all(cancel.request.is_answered for cancel in cancels)

        if cancels:
            self._waiter.wait(
                lambda: True, lambda: are_answered() or not self._cancels_work, self._timeout
            )
            self._cancels_work = any(cancel.request.is_answered for cancel in cancels)
        for cancel in cancels:
            self._traffic.ledger.forget(cancel.request)
        return not any(order.is_live for order in live)

    def rule_out_throttle(self, order: Chain, again: Callable[[], Outgoing]) -> None:
        """A request for this order has just been refused, which changed nothing.

        It is sent `again` after a pause, unless such a refusal has lasted before and the engine
        still takes a plain order. Raises `CannotJudge` if the refusal may be a throttle's.
        """
        traffic, since = self._traffic, time.monotonic() - 1
        kind, words = traffic.kind_of_refusal(order.symbol), traffic.last_refusal
        if kind in self._lasting and self._takes_plain_order(order.member):
            return
        orders = sum(each > since for each in traffic.accepted)
        time.sleep(THROTTLE_SECONDS)
        if self.is_taken(again()):
            messages = orders * (2 if self._waiter.barrier is Barrier.TEST_REQUEST else 1)
            messages //= len(traffic.links)
            rate = max(int(_MARGIN * min(messages, _MARGIN * (self._rate or 2 * messages))), 1)
            raise CannotJudge(
                f"no verdict: the engine refused a request{words}, and took it a second later, as "
                f"a throttle does. Set rate = {rate} under [fix], or let `matchproof init` do so",
                rate=rate,
            )
        if not self._takes_plain_order(order.member):
            raise CannotJudge(
                f"no verdict: the engine now refuses even a plain order{words}. If that is a "
                "throttle, set a lower rate under [fix]"
            )
        self._lasting.add(kind)

    def _takes_plain_order(self, member: str) -> bool:
        return not self.has_spare or self._waiter.takes_plain_order(member, self._timeout)
