"""Cases that were written or saved earlier, and whether today's settings let them be sent."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from matchproof_conformance.core.scripts import only_looks
from matchproof_conformance.formats.scenario import Scenario, Step, first_failure
from matchproof_conformance.generate.scope import Scope
from matchproof_conformance.generate.usage import features_needed, features_used, is_within
from matchproof_conformance.scenarios import runs
from matchproof_conformance.settings.search import Settings
from matchproof_impl.engine import Engine
from matchproof_messages import Command, Event, InputError, Start, changed
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec


class DoesNotFit(Exception):
    """Its text says why, to follow a colon."""


def fitted(settings: Settings, commands: Sequence[Command]) -> tuple[Selection, list[Command]]:
    """The case under today's choices, with its rulebook. Raises `DoesNotFit`."""
    first = commands[0]
    assert isinstance(first, Start)
    selection = settings.selection_for(first)
    if selection not in settings.selections:
        raise DoesNotFit(f"it is for {selection.version}")
    declared = settings.declared(selection)
    restated = [
        changed(each, rulebook=selection.start.rulebook, **declared)
        if type(each) is Start
        else each
        for each in commands
        if settings.looks or not only_looks(each)
    ]
    scope = settings.generated._replace(on_start=tuple(declared.items()))
    scope = scope._replace(features=scope.features.union(["book"] * settings.looks))
    try:
        model = Spec(selection) if selection.draft else Engine()
        reason = lacking(scope, selection, restated, [*map(model.apply, restated)])
    except InputError as error:
        reason = str(error)
    if reason:
        raise DoesNotFit(reason)
    return selection, restated


def lacking(
    scope: Scope, selection: Selection, commands: Sequence[Command], answers: Sequence[list[Event]]
) -> str:
    """What keeps these commands from an engine with this scope, if anything does."""
    starts = [place for place, each in enumerate(commands) if type(each) is Start]
    for begin, end in pairwise([*starts, len(commands)]):
        if not is_within(scope, commands[begin:end], answers[begin:end], selection.rulebook_for):
            used = features_needed(scope, commands[begin:end], answers[begin:end])
            if missing := used - scope.features:
                return f"it needs {', '.join(sorted(missing))}"
            if any(each <= used for each in scope.never_together):
                return "it needs features that are never sent together"
            return "it has an order that the rulebook does not model"
    return ""


def shipped_that_fit(settings: Settings, *, as_written: bool = False) -> Iterator[Scenario]:
    """Their commands alone, with ids that any engine takes, and the choices that this one has.

    Other choices may call for other events. `as_written` leaves out the scenarios where they do.
    """
    for selection in settings.selections:
        for scenario in runs(selection.rules.parameters.built_in):
            start = _without_other_choices(scenario.start, settings.scope)
            start = changed(start, rulebook=selection.version)
            try:
                _, commands = fitted(settings, _numbered([start, *scenario.commands[1:]]))
            except DoesNotFit:
                continue
            first = scenario.steps[0]._replace(command=commands[0])
            restated = scenario._replace(steps=(first, *scenario.steps[1:]))
            if not (as_written and first_failure(restated, Spec(selection).apply)):
                rest = (Step(each, line=first.line) for each in commands[1:])
                yield scenario._replace(steps=(first, *rest))


def _without_other_choices(start: Start, scope: Scope) -> Start:
    alone = {
        name: Start(start.rulebook, **{name: value})
        for name, value in start.stated().items()
        if name != "rulebook"
    }
    lacked = [name for name, each in alone.items() if features_used([each], [[]]) - scope.features]
    return changed(start, **dict.fromkeys(lacked))


def _numbered(commands: Sequence[Command]) -> list[Command]:
    ids = dict.fromkeys(getattr(each, "id") for each in commands if "id" in each.FIELDS)  # noqa: B009
    numbers = {id: str(number) for number, id in enumerate(ids, 1)}
    return [
        changed(each, id=numbers[id]) if (id := getattr(each, "id", None)) in numbers else each
        for each in commands
    ]
