"""Commands on which the spec really breaks an invariant that z3 has refuted."""

from collections.abc import Sequence

from matchproof_conformance.core.shrink import shrink
from matchproof_conformance.formats.scenario import Scenario, recorded
from matchproof_conformance.generate.cases import ModelFailed, cases
from matchproof_conformance.generate.scope import Scope
from matchproof_invariants.monitor import broken
from matchproof_invariants.terms.invariant import Invariant
from matchproof_messages import Command, Event, InputError, Start
from matchproof_messages.choices import CHOICES
from matchproof_messages.state import State
from matchproof_spec.rulebook.guard import DraftError
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec
from matchproof_spec.step import trace

_MOST_COMMANDS = 30_000


def witness(selection: Selection, invariant: Invariant) -> Scenario | None:
    """None if generation does not reach one: a counterexample may start from no real book."""
    chosen = ((name, getattr(selection.start, name)) for name in CHOICES)
    scope = Scope(on_start=tuple(each for each in chosen if each[1] is not None)).without("choices")
    drawn, tried = cases(scope, [selection], 0, 0, Spec(selection)), 0

    def until_broken(commands: Sequence[Command]) -> list[tuple[Command, list[Event]]]:
        return _until_broken(selection, invariant, commands)

    while tried < _MOST_COMMANDS:
        try:
            case = next(drawn).commands
        except ModelFailed:  # the broken rules raise, which the counterexample already shows
            return None
        tried += len(case)
        if rows := until_broken(case):
            smallest = shrink(case[: len(rows)], lambda commands: bool(until_broken(commands)))
            comment = f"The last command breaks {invariant.name}. {invariant.statement}"
            return recorded(until_broken(smallest), comment)
    return None


def _until_broken(
    selection: Selection, invariant: Invariant, commands: Sequence[Command]
) -> list[tuple[Command, list[Event]]]:
    """Each command with its events, up to the one that breaks the invariant; or nothing."""
    rules, state, rows = selection.rules, State(), []
    for command in commands:
        try:
            if isinstance(command, Start):
                rules = selection.rulebook_for(command)
            done = trace(rules, state, command)
        except (InputError, DraftError, AssertionError):  # shrinking has made another failure
            return []
        rows.append((command, done.events))
        if any(broken((invariant,), rules, state, done)):
            return rows
        state = done.state
    return []
