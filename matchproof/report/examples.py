"""A draft's examples, each run through the spec."""

from collections.abc import Iterator
from typing import NamedTuple

from matchproof_conformance.formats.scenario import Failure, Scenario, first_failure, read_scenarios
from matchproof_conformance.formats.text import located
from matchproof_messages import InputError, Start
from matchproof_spec.rulebook.selection import Selection
from matchproof_spec.runner import Spec


class Ran(NamedTuple):
    scenario: Scenario
    on: Selection
    failure: Failure | None

    @property
    def title(self) -> str:
        return self.scenario.comment.partition("\n")[0] or f"The example at {self.place}"

    @property
    def place(self) -> str:
        return f"{self.scenario.file}:{self.scenario.line}"

    @property
    def outcome(self) -> str:
        is_checked = any(step.expected for step in self.scenario.steps)
        return "failed" if self.failure else "passed" if is_checked else "not checked"


def examples_of(selection: Selection) -> Iterator[Ran]:
    for path in selection.rules.additions.examples:
        for scenario in read_scenarios(path, selection.start):
            try:
                on = _started_by(scenario.start, selection)
                yield Ran(scenario, on, first_failure(scenario, Spec(on).apply))
            except InputError as error:
                raise located(scenario.file, scenario.line, error) from error.__cause__


def _started_by(start: Start, selection: Selection) -> Selection:
    """The draft, unless the example starts one that it began from, or a built-in rulebook."""
    while selection.draft and not selection.draft.is_named_by(start):
        selection = selection.base
    return selection if selection.draft else Selection(start)
