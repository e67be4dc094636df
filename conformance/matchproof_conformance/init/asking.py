"""Questions put to an engine, each once, and its answers held to any rulebook afterwards."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.core.scripts import Script, WatchedSpec
from matchproof_conformance.engines.connection import CannotCarry, Connection, EngineFault, Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_messages import Command, Event, InputError, Order, Rejected, Replace, Start, Trade
from matchproof_spec.rulebook.selection import Selection

Commands: TypeAlias = tuple[Command, ...]

_BESIDE_TRADES = (Fault.GARBLED, Fault.MISREPORT)  # faults that may lie in the other events


class Answers(NamedTuple):
    """What an engine said to each command of a question, until it or the connection failed."""

    events: Sequence[list[Event]]  # none for a command that got an error reply
    errors: Mapping[int, EngineFault]  # the error replies, by place
    failure: Mismatch | None = None  # a crash, a hang or a garbled reply, or a bad `start`
    messages: tuple[str, ...] = ()

    def rejects(self, place: int) -> bool:
        return place < len(self.events) and has_rejection(self.events[place])

    @property
    def trades(self) -> list[Trade]:
        return [each for events in self.events for each in events if type(each) is Trade]


def has_rejection(events: Sequence[Event]) -> bool:
    return any(type(each) is Rejected for each in events)


@lru_cache(maxsize=4096)
def spec_answers(selection: Selection, commands: Commands) -> Sequence[list[Event]]:
    """The right events of each command, as far as the first that the spec cannot take."""
    spec, answers = WatchedSpec(selection.rulebook_for), []
    spec.apply(selection.start)
    with suppress(InputError):
        for command in commands:
            answers.append(spec.apply(command))
    return answers


class Asker:
    """Every question begins with the same `start`.

    Under `trades` the engine's other events are still heard, for as long as they can be read,
    since a rejection says more than silence.
    """

    def __init__(self, engine: Connection, start: Start) -> None:
        self.engine, self.start = engine, start
        self.compare = Compare.EVENTS
        self.heard: dict[Commands, Answers] = {}

    def ask(self, commands: Commands) -> Answers:
        if commands not in self.heard:
            self.heard[commands] = self._asked(commands)
        failure = self.heard[commands].failure
        if failure and failure.fault in _BESIDE_TRADES and self.engine.compare is not self.compare:
            self.engine.compare = self.compare
            self.heard = {
                asked: answers
                for asked, answers in self.heard.items()
                if answers.failure and answers.failure.fault not in _BESIDE_TRADES
            }
            return self.ask(commands)
        return self.heard[commands]

    def was_sent(self, commands: Commands) -> bool:
        """To its end, or to the engine's failure."""
        answers = self.ask(commands)
        return answers.failure is not None or len(answers.events) == len(commands)

    def may_send(self, command: Command) -> bool:
        """Whether it is within the limits that the owner has set."""
        if not isinstance(command, Order | Replace):
            return True
        start, price, qty = self.start, command.price, command.qty or 0
        is_priced_within = price is None or (start.min_price or 0) <= price <= (
            start.max_price or price
        )
        return is_priced_within and qty <= (start.max_qty or qty)

    def _asked(self, commands: Commands) -> Answers:
        comparison = Comparison(self.engine)
        if failure := comparison.check(self.start, []):
            return Answers((), {}, failure)
        events: list[list[Event]] = []
        errors: dict[int, EngineFault] = {}
        for place, command in enumerate(commands):
            if not self.may_send(command):
                break
            try:
                # Nothing is expected yet, since the rulebook's choices are still to be learnt.
                mismatch = comparison.check(command, [])
            except CannotCarry:  # which is our lack, and says nothing of the engine
                break
            if mismatch and mismatch.fault is Fault.REFUSAL:
                errors[place] = EngineFault(Fault.REFUSAL, mismatch.detail)
            elif mismatch and mismatch.fault is not Fault.DIVERGENCE:
                return Answers(events, errors, mismatch, mismatch.messages)
            events.append(comparison.actual[-1])
        return Answers(events, errors, None, tuple(self.engine.messages()))

    def visible(self, events: list[Event]) -> list[Event]:
        """What `conform` will look at."""
        return self.engine.visible(self.compare.visible(events))

    def mismatch(self, selection: Selection, commands: Commands) -> Mismatch | None:
        """The first place at which the engine's answers are not this rulebook's."""
        answers, expected = self.ask(commands), spec_answers(selection, commands)
        if answers.failure and answers.failure.commands == (self.start,):
            return answers.failure._replace(commands=(selection.start,))
        script = Script([selection.start, *commands[: len(expected)]], [[], *expected])
        return Comparison(_Recording(self, answers)).run(script)

    def agrees(self, selection: Selection, commands: Commands) -> bool:
        return self.mismatch(selection, commands) is None


class _Recording(Connection):
    """An engine that gives the answers that were heard."""

    def __init__(self, asker: Asker, answers: Answers) -> None:
        super().__init__()
        self._asker, self._answers = asker, answers
        self.restart()

    def restart(self) -> None:
        self._replies = self._from_start()

    def _from_start(self) -> Iterator[list[Event]]:
        yield []
        for place, events in enumerate(self._answers.events):
            if place in self._answers.errors:
                raise self._answers.errors[place]
            yield events
        if self._answers.failure is None:
            raise CannotCarry("the rest was not sent")
        raise EngineFault(self._answers.failure.fault, self._answers.failure.detail)

    def apply(self, command: Command) -> list[Event]:
        return next(self._replies)

    def visible(self, events: list[Event]) -> list[Event]:
        return self._asker.visible(events)

    def messages(self) -> Sequence[str]:
        return self._answers.messages
