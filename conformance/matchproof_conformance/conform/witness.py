"""Commands on which the spec really breaks the invariants that z3 has refuted."""

import math
import time
from collections.abc import Iterator, Sequence
from functools import partial

from matchproof_conformance.core.shrink import shrink
from matchproof_conformance.formats.scenario import Scenario, recorded
from matchproof_conformance.generate.cases import ModelFailed, cases
from matchproof_conformance.generate.features import CHOOSING
from matchproof_conformance.generate.scope import scope_for
from matchproof_invariants.monitor import Violation, Watched, broken
from matchproof_invariants.terms.invariant import Invariant
from matchproof_messages import Command, Event, InputError, Start
from matchproof_messages.choices import CHOICES
from matchproof_messages.state import State
from matchproof_spec.rulebook.guard import DraftError
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec
from matchproof_spec.step import trace

_MOST_COMMANDS = 30_000
_MOST_AFTER_A_FIND = 3_000  # one fault often breaks several guarantees, and one scenario shows it

Rows = list[tuple[Command, list[Event]]]


def witnesses(
    selection: Selection,
    invariants: Sequence[Invariant],
    seconds: float = math.inf,
    commands: int = _MOST_COMMANDS,
) -> Iterator[tuple[Invariant, Scenario]]:
    """For those that generation reaches: a counterexample may start from no real book."""
    chosen = ((name, getattr(selection.start, name)) for name in CHOICES)
    scope = scope_for(outside=False, choices=dict(chosen)).without(*CHOOSING)
    drawn = cases(scope, [selection], 0, 0, Spec(selection))
    sought, commands_left = tuple(invariants), commands
    deadline = time.monotonic() + seconds
    while sought and commands_left > 0 and time.monotonic() < deadline:
        try:
            case = next(drawn).commands
        except ModelFailed:  # the broken rules raise, which the counterexample already shows
            return
        commands_left -= len(case)
        while sought and (found := _first_break(selection, sought, case)):
            invariant = next(each for each in sought if each.name == found[0].name)
            yield invariant, _smallest(selection, invariant, case[: len(found[1])])
            sought = tuple(each for each in sought if each is not invariant)
            commands_left = min(commands_left, _MOST_AFTER_A_FIND)


def _smallest(selection: Selection, invariant: Invariant, case: Sequence[Command]) -> Scenario:
    first_break = partial(_first_break, selection, (invariant,))
    found = first_break(shrink(case, lambda commands: first_break(commands) is not None))
    assert found is not None
    violation, rows = found
    claimed = violation.detail.partition("\n")[0]
    return recorded(rows, f"The last command breaks {invariant.name}. {claimed}")


def _first_break(
    selection: Selection, watched: Watched, commands: Sequence[Command]
) -> tuple[Violation, Rows] | None:
    """With each command and its events, up to the one that breaks it."""
    rules, state, rows = selection.rules, State(), []
    for command in commands:
        try:
            if isinstance(command, Start):
                rules = selection.rulebook_for(command)
            done = trace(rules, state, command)
        except (InputError, DraftError, AssertionError):  # shrinking has made another failure
            return None
        rows.append((command, done.events))
        if violation := next(broken(watched, rules, state, done), None):
            return violation, rows
        state = done.state
    return None
