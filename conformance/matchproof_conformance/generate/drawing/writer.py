"""Writes a case down. A model answers each command first, and a needless rejection drops it."""

from typing import NamedTuple, Protocol, cast

from matchproof_conformance.generate.drawing.view import View
from matchproof_conformance.generate.plans.plan import Plan
from matchproof_conformance.generate.usage import has_all_of_one, needed_for
from matchproof_messages import Command, Event, Order, Rejected, Replace, Resting, User, changed
from matchproof_spec.rulebook.versions import is_modelled


class Model(Protocol):
    """Our engine or the spec. While they agree, either gives the same cases."""

    def apply(self, command: Command) -> list[Event]: ...


class Case(NamedTuple):
    version: str
    commands: list[Command]  # the first is its `start`
    answers: list[list[Event]]  # the model's, to each command


class ModelFailed(Exception):
    """The model raised an exception at the last of these commands."""

    def __init__(self, commands: list[Command]) -> None:
        super().__init__(commands)
        self.commands = commands

    def __str__(self) -> str:
        return f"at command {len(self.commands) - 1:,} of a case: {self.commands[-1]!r}"


class Writer:
    def __init__(self, plan: Plan, model: Model) -> None:
        self._plan, self._space, self._apply = plan, plan.space, model.apply
        self.case = Case(plan.space.version, [], [])
        self.views = {symbol: View(plan, symbol) for symbol in plan.symbols}
        self.now_ns = plan.start.time or 0
        self._is_clock_behind = False  # a dropped command has moved the model's clock
        self._orders = 0
        self._is_choosy = bool(plan.space.never_together) or "show" in plan.space.features
        self.case.answers.append(self._ask(plan.start))
        self.case.commands.append(plan.start)

    def new_id(self) -> str:
        self._orders += 1
        return self._plan.id_of(self._orders)

    def look(self, symbol: str) -> View:
        view = self.views[symbol]
        if view.is_stale:
            view.list_as(cast("list[Resting]", self._ask(view.book)))
        return view

    def send(self, command: Command) -> bool:
        """Whether it went into the case."""
        if command.symbol not in self.views and type(command) is not User:
            self.views[command.symbol] = View(self._plan, command.symbol)
        if self._is_choosy and self._is_barred(command):
            return False
        if self._is_clock_behind and command.time is None:
            command = changed(command, time=self.now_ns)
        events = self._ask(command)
        is_rejected = bool(events) and type(events[0]) is Rejected
        is_dropped = is_rejected and not self._may_send(command, cast("Rejected", events[0]))
        if command.time is not None:
            self.now_ns, self._is_clock_behind = command.time, is_dropped
        if is_dropped:
            return False
        self.case.commands.append(command)
        self.case.answers.append(events)
        if not is_rejected:
            self._see(command, events)
        return True

    def _see(self, command: Command, events: list[Event]) -> None:
        if (own := self.views.get(command.symbol)) is not None:
            own.see_command(command)
            if len(self.views) == 1:
                own.see_events(events, self.now_ns)
                return
        # Time that passes can settle any book, and events do not name their symbol.
        for view in self.views.values():
            view.see_events([each for each in events if _may_be_about(view, each)], self.now_ns)

    def _ask(self, command: Command) -> list[Event]:
        try:
            return self._apply(command)
        except Exception as error:
            raise ModelFailed([*self.case.commands, command]) from error

    def _is_barred(self, command: Command) -> bool:
        if type(command) is not Order and type(command) is not Replace:
            return False
        barred = self._space.never_together
        if barred and type(command) is Order and has_all_of_one(command, barred):
            return True
        return self.views[command.symbol].reloads_too_often(command)

    def _may_send(self, command: Command, rejection: Rejected) -> bool:
        space, needed = self._space, needed_for(rejection)
        if needed is not None and needed not in space.features:
            return False
        return not (
            space.only_modelled and type(command) is Order and not is_modelled(space.rules, command)
        )


def _may_be_about(view: View, event: Event) -> bool:
    ids = [getattr(event, name) for name in ("id", "buy", "sell") if name in event.FIELDS]
    return all(id in view.orders for id in ids)
