"""`--known`: findings that the user has kept, and what the engine does with them today."""

from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from matchproof_conformance.core.cause.diagnosis import diagnose
from matchproof_conformance.core.cause.traits import features_of
from matchproof_conformance.core.confirm import by_the_spec
from matchproof_conformance.core.examine import Form
from matchproof_conformance.core.finding import Finding
from matchproof_conformance.core.judge import Judge
from matchproof_conformance.core.marks import compare_marked, marked
from matchproof_conformance.core.reduction import Reduction
from matchproof_conformance.core.scripts import script_of
from matchproof_conformance.engines.connection import Connection
from matchproof_conformance.formats.scenario import Scenario, read_scenarios
from matchproof_conformance.generate.features import ON_START
from matchproof_conformance.generate.usage import features_used
from matchproof_conformance.settings.search import Settings
from matchproof_messages import InputError, Start, changed


class Standing(StrEnum):
    ACCEPTED = "known"
    MENDED = "mended"
    CHANGED = "changed"  # it fails in another way, which is not accepted
    NOT_TRIED = "not tried"


class Known(NamedTuple):
    file: str
    standing: Standing
    detail: str = ""  # the finding's title, or why it was not tried
    form: Form | None = None  # if it is accepted
    finding: Finding | None = None  # if it has changed


def read_known(folder: Path) -> list[Scenario]:
    if not folder.is_dir():
        raise InputError(f"{folder}: --known takes a folder of findings, and this is none")
    files = sorted(each for each in folder.rglob("[!.]*") if each.suffix.lower() == ".scenario")
    return [scenario for file in files for scenario in _as_saved(read_scenarios(file))]


def _as_saved(scenarios: list[Scenario]) -> Iterator[Scenario]:
    """A finding that needs an earlier case holds several, and only the first has a comment."""
    whole: Scenario | None = None
    for scenario in scenarios:
        if whole and not scenario.comment and "At the last command:" in whole.comment:
            whole = whole._replace(steps=whole.steps + scenario.steps)
            continue
        yield from [whole] if whole else []
        whole = scenario
    yield from [whole] if whole else []


def replay(settings: Settings, engine: Connection, scenario: Scenario) -> Known:
    """Under today's choices, so a difference that has since been declared counts as mended."""
    file, selection = scenario.file, settings.selection_for(scenario.start)
    if selection not in settings.selections:
        return Known(file, Standing.NOT_TRIED, f"it is for {selection.version}")
    judge, declared = Judge(settings, selection, engine), settings.declared(selection)
    commands = [changed(c, **declared) if type(c) is Start else c for c in scenario.commands]
    try:
        script = script_of(judge.model(), commands)
    except InputError as error:
        return Known(file, Standing.NOT_TRIED, str(error))
    allowed = settings.generated.features.union(ON_START, ["book"] * settings.looks)
    if lacking := features_used(script.commands, script.answers) - allowed:
        return Known(file, Standing.NOT_TRIED, f"it needs {', '.join(sorted(lacking))}")
    found = judge.run(script, ahead=False)
    found = found and by_the_spec(judge, found)
    symptom = marked("finding", scenario.comment)
    compare = compare_marked(scenario.comment) or ("events" if symptom else settings.compare)
    if found is None and compare != settings.compare and settings.compare != "events":
        return Known(file, Standing.NOT_TRIED, f"it needs --compare {compare}")
    if found is None:
        return Known(file, Standing.MENDED)
    attempt = Reduction(judge, script, found, lambda _: False, None).attempt
    finding = Finding(found, diagnose(judge, found, attempt), selection, settings.compare)
    if symptom and compare == settings.compare and symptom != finding.cause.symptom:
        return Known(file, Standing.CHANGED, finding.title, finding=finding)
    return Known(file, Standing.ACCEPTED, finding.title, Form(finding.cause, features_of(found)))
