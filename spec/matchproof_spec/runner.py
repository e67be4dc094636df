"""The spec behind an engine's interface. This is the one object here that changes."""

from matchproof_messages import Command, Event, InputError, Order, Start
from matchproof_messages.checks import one_of
from matchproof_messages.commands import DRAFTED
from matchproof_messages.state import State
from matchproof_spec.rulebook.selection import Selection, built_in
from matchproof_spec.step import step


class Spec:
    """The rules themselves, one command at a time. Each event names its clauses in `rules`."""

    def __init__(self, rulebook: str | Selection = "edga") -> None:
        self._selection = rulebook if isinstance(rulebook, Selection) else built_in(rulebook)
        self._rules = self._selection.rules
        self._state = State()

    def apply(self, command: Command) -> list[Event]:
        """Carry out a command and return its events. `InputError` means that nothing changed."""
        one_of("command", Command, command)
        if isinstance(command, Start):
            self._rules = self._selection.rulebook_for(command)
        elif DRAFTED and isinstance(command, Order):
            self._check_instructions(command)
        self._state, events = step(self._rules, self._state, command)
        return events

    def _check_instructions(self, order: Order) -> None:
        """What a draft has added to every order in this process is for its own rulebook alone."""
        for name, _ in order.instructions:
            if name in DRAFTED and name not in self._rules.additions.instructions:
                on = self._rules.parameters.name
                raise InputError(f"{name} is a draft's instruction, and {on} does not have it")
