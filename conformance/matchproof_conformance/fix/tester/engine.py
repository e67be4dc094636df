"""An engine behind a FIX port, as a `Connection` that sends new orders ahead of their answers.

Each request still has its own barrier. Answers that come so are used only if the whole case is
just as our own engine has it. At the first surprise the case is asked again, one request at a time,
as is the rest of the run. So our haste causes no finding, and no surprise is dropped unexplained.
"""

import time
from collections import deque
from collections.abc import Sequence
from itertools import takewhile
from typing import TypeAlias

from matchproof_conformance.engines.connection import (
    CannotCarry,
    CannotJudge,
    EngineFault,
    LateReport,
)
from matchproof_conformance.fix.session import LinkLost
from matchproof_conformance.fix.settings import Barrier
from matchproof_conformance.fix.tester.case import Exchange
from matchproof_conformance.fix.tester.errands import THROTTLE_SECONDS
from matchproof_conformance.fix.tester.lockstep import Lockstep, is_refusal
from matchproof_conformance.fix.tester.requests import FIRST
from matchproof_conformance.fix.tester.traffic import Traffic
from matchproof_messages import Command, Event, InputError, Start

_MOST_AHEAD = 16
Answers: TypeAlias = list[list[Event] | Exception]


# What the engine did, if it kept the session.
_REFUSAL, _GAP, _OTHER = "refused a request", "had to send messages again", "gave another answer"
_Surprise: TypeAlias = str | LinkLost


class FixEngine(Lockstep):
    _answers: deque[list[Event] | Exception] | None = None  # that have yet to be received
    _surprise: _Surprise | None = None
    _minds_haste = False

    def notes(self) -> Sequence[str]:
        if not (self._surprise and self._minds_haste):
            return super().notes()
        return [*super().notes(), f"When {_told(self._surprise)}, so it was asked one at a time."]

    def receive(self) -> list[Event]:
        if not self._answers and self._may_send_ahead():
            case = takewhile(lambda command: type(command) is not Start, self._unanswered)
            self._answers = deque(self._answers_to([*case]))
        if not self._answers:
            return super().receive()
        self._unanswered.popleft()
        if isinstance(answer := self._answers.popleft(), Exception):
            raise answer
        return answer

    def abandon(self) -> None:
        super().abandon()
        self._answers = None

    def _may_send_ahead(self) -> bool:
        """From the start of a case. A collar, a rate or a second firm needs each answer first."""
        settings = self._settings
        if self._surprise or self._traffic is None or len(self._case.commands) > 1:
            return False
        is_careful = settings.rate or settings.second_sender or self.collar
        return (
            settings.send_ahead and self.waiter.barrier is Barrier.TEST_REQUEST and not is_careful
        )

    def _answers_to(self, commands: list[Command]) -> Answers:
        answers, surprise = self._ahead(commands)
        if surprise is None:
            return answers
        self._surprise, start, messages = surprise, self._case.start, self.messages()
        try:
            self.apply(start)
        except InputError as error:
            if not isinstance(surprise, LinkLost):
                raise
            self._last_messages = messages
            unanswered = f", at this request or one of the {self._unread - 1} before it"
            detail = f"{surprise}{unanswered * (self._unread > 1)}; after that, {error}"
            return [*answers[:-1], LinkLost(surprise.fault, detail)]
        answers = self._in_turn(commands)
        if self._case.hint_holds and not any(isinstance(each, EngineFault) for each in answers):
            self._minds_haste = True
            is_explained = surprise is _GAP or self.waiter.barrier is not Barrier.TEST_REQUEST
            if not (is_explained or self._recurs(start, commands)):
                raise CannotJudge(
                    f"no verdict: once when {_told(surprise)}, and that did not happen again. If "
                    "it has a throttle, set rate under [fix], or else send_ahead = false"
                )
        return answers

    def _recurs(self, start: Start, commands: list[Command]) -> bool:
        """For as long as it takes to fill a throttle."""
        deadline = time.monotonic() + THROTTLE_SECONDS
        while time.monotonic() < deadline:
            self.apply(start)
            if self._ahead(commands)[1] is not None:
                return True
        return False

    def _in_turn(self, commands: list[Command]) -> Answers:
        """As far as the first answer that is not our engine's."""
        answers: Answers = []
        try:
            for command in takewhile(lambda _: self._case.hint_holds, commands):
                answers.append(self.apply(command))
        except (EngineFault, CannotCarry) as error:
            answers.append(error)
        return answers

    def _ahead(self, commands: list[Command]) -> tuple[Answers, _Surprise | None]:
        """Each hint stands for its answer until that has been read. No report is left to come."""
        traffic, case, surprise = self._traffic, self._case, None
        assert traffic is not None
        answers: Answers = []
        sent: deque[tuple[int, Exchange, str]] = deque()  # with its place, and its barrier
        try:
            for command in commands:
                is_due = len(sent) == _MOST_AHEAD or not case.is_new_order(command)
                if is_due and (surprise := self._read(traffic, sent, answers)):
                    break
                try:
                    exchange = self._exchange_for(command)
                except CannotCarry as error:
                    surprise = self._read(traffic, sent, answers)
                    answers += [] if surprise else [error]
                    break
                if exchange is not None:
                    traffic.send(exchange.outgoing)
                    sent.append((len(answers), exchange, self.waiter.ask(FIRST)))
                    traffic.links[FIRST].flush()
                answers.append(exchange.hint if exchange else [])
            if surprise := surprise or self._read(traffic, sent, answers):
                self._let_settle(traffic, surprise)
        except LinkLost as error:
            self._last_messages, self._unread = self.messages(), len(sent)
            self._hang_up()
            return answers, error
        return answers, surprise

    def _read(
        self, traffic: Traffic, sent: deque[tuple[int, Exchange, str]], answers: Answers
    ) -> str | None:
        while sent:
            place, exchange, barrier = sent[0]
            traffic.listener = exchange.answer.take
            try:
                if not self.waiter.is_answered_in_turn(barrier, self.timeout):
                    return _GAP
                answers[place] = events = self._outcome(traffic, exchange)
            except LinkLost:
                raise
            except (EngineFault, LateReport):
                return _OTHER
            if not self._case.hint_holds:
                return _REFUSAL if is_refusal(events) else _OTHER
            sent.popleft()
        return None

    def _let_settle(self, traffic: Traffic, surprise: str) -> None:
        traffic.listener, self._owes_reports = lambda reading, report: None, True
        time.sleep(THROTTLE_SECONDS if surprise is _REFUSAL else self._settings.quiet)
        while True:
            try:
                return self.waiter.wait(lambda: True, lambda: True, self.timeout)
            except LinkLost:
                raise
            except EngineFault:
                pass  # a report that cannot be read, which will come again in its turn


def _told(surprise: _Surprise) -> str:
    what = surprise if isinstance(surprise, LinkLost) else f"the engine {surprise}"
    return f"orders were sent ahead of their answers, {what}"
