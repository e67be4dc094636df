"""Writes a case down. A model answers each command first, and a needless rejection drops it."""

from typing import NamedTuple, Protocol, cast

from matchproof_conformance.generate.drawing.view import Timeline, View
from matchproof_conformance.generate.plans.plan import Plan
from matchproof_conformance.generate.usage import has_all_of_one, needed_for, rejection_in
from matchproof_messages import (
    Accepted,
    Command,
    Event,
    Order,
    Rejected,
    Replace,
    Resting,
    User,
    changed,
)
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
        self._timeline = Timeline(plan.start.time or 0)
        self.views = {symbol: View(plan, symbol, self._timeline) for symbol in plan.symbols}
        self._is_clock_behind = False  # a dropped command has moved the model's clock
        self._orders = 0
        self._is_choosy = bool(plan.space.never_together) or "show" in plan.space.features
        self.case.answers.append(self._ask(plan.start))
        self.case.commands.append(plan.start)

    @property
    def now_ns(self) -> int:
        return self._timeline.now_ns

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
            self.views[command.symbol] = View(self._plan, command.symbol, self._timeline)
        if self._is_choosy and self._is_barred(command):
            return False
        if self._is_clock_behind and command.time is None:
            command = changed(command, time=self.now_ns)
        events = self._ask(command)
        rejection = rejection_in(events)
        is_dropped = rejection is not None and not self._may_send(command, rejection)
        if is_dropped and len(events) > 1:  # orders expired first, which the model must forget
            for each in self.case.commands:
                self._ask(each)
            return False
        if command.time is not None:
            self._timeline.now_ns, self._is_clock_behind = command.time, is_dropped
        if is_dropped:
            return False
        self.case.commands.append(command)
        self.case.answers.append(events)
        self._see(command, events, is_taken=rejection is None)
        return True

    def _see(self, command: Command, events: list[Event], is_taken: bool) -> None:
        if is_taken and (own := self.views.get(command.symbol)) is not None:
            if command.time is not None:  # an order may take the id of one that expires first
                events = self._see_expiry(command, events)
            own.see_command(command)
        self._see_events(command, events)

    def _see_expiry(self, command: Command, events: list[Event]) -> list[Event]:
        """Gives the events that are left."""
        place = next((n for n, each in enumerate(events) if type(each) is Accepted), 0)
        if place:
            self._see_events(command, events[:place])
        return events[place:]

    def _see_events(self, command: Command, events: list[Event]) -> None:
        if len(self.views) == 1:
            self.views[self._plan.symbols[0]].see_events(events)
            return
        for symbol, view in self.views.items():
            named = None if symbol == command.symbol else symbol
            view.see_events([each for each in events if each.symbol == named])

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
        space, needed = self._space, needed_for(self._plan.start, command, rejection)
        if needed is not None and needed not in space.features:
            return False
        return not (
            space.only_modelled and type(command) is Order and not is_modelled(space.rules, command)
        )
