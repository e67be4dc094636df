"""Each scenario is a test, run as `matchproof run` runs it. The tests of a file share an engine."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pytest

from matchproof_conformance.conform.known.baseline import read_baseline
from matchproof_conformance.core.findings.saved import marked, whole
from matchproof_conformance.core.fitting import shipped_that_fit
from matchproof_conformance.core.scripts import only_looks
from matchproof_conformance.engines.connection import Connection
from matchproof_conformance.engines.showing import shown_text
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.expectations import Check
from matchproof_conformance.formats.scenario import DEFAULT_RULEBOOK, Scenario, read_scenarios
from matchproof_conformance.formats.words import command_text
from matchproof_conformance.pytest_plugin import SKIPPED
from matchproof_conformance.run.abilities import Abilities
from matchproof_conformance.run.replay import Outcome, Replay
from matchproof_conformance.settings.file import Config, load
from matchproof_conformance.settings.options import settings_from, taken_from
from matchproof_conformance.settings.search import Settings
from matchproof_messages import Book, Command, Event, InputError, Start
from matchproof_spec.rulebook.selection import Selection


class Project(NamedTuple):
    folder: Path  # of its settings. The engine is started there.
    file: Config
    settings: Settings

    def holds(self, folder: Path | None, path: Path) -> bool:
        return folder is not None and path.resolve().is_relative_to(
            (self.folder / folder).resolve()
        )


_PROJECT = pytest.StashKey[Project | None]()


def _project(config: pytest.Config, folders: Sequence[Path]) -> Project | None:
    """None unless there are settings, and they name an engine."""
    if _PROJECT not in config.stash:
        config.stash[_PROJECT] = None
        for folder in filter(Path.is_dir, folders):
            try:
                with contextlib.chdir(folder):
                    if (file := load()).own_engine() is not None:
                        config.stash[_PROJECT] = Project(folder, file, settings_from(file))
            except InputError as error:
                raise pytest.UsageError(f"matchproof: {error}") from None
            if file.path is not None:
                break
    return config.stash[_PROJECT]


def file_of(
    path: Path, parent: pytest.Collector, folders: Sequence[Path]
) -> pytest.Collector | None:
    """What a search or `init` has just saved is collected only if it is asked for by name."""
    if (project := _project(parent.config, folders)) is None:
        return None
    settings, here = project.settings, parent.config.invocation_params.dir
    named = [here / each.partition("::")[0] for each in parent.config.args]
    for folder in (
        () if project.holds(settings.known, path) else (settings.out, settings.likely_faults)
    ):
        if project.holds(folder, path) and not any(project.holds(folder, each) for each in named):
            return None
    return ScenarioFile.from_parent(parent, path=path, project=project)


def shipped_items(session: pytest.Session, folders: Sequence[Path]) -> list[pytest.Item]:
    if (project := _project(session.config, folders)) is None:
        raise pytest.UsageError("--matchproof-shipped needs an `engine` in matchproof.toml")
    name = "matchproof-shipped"
    try:
        return list(Shipped.from_parent(session, name=name, nodeid=name, project=project).collect())
    except InputError as error:
        raise pytest.UsageError(f"matchproof: {error}") from None


class Scenarios(pytest.Collector):
    def __init__(self, *, project: Project, **options: Any) -> None:
        super().__init__(**options)
        self.project = project

    def setup(self) -> None:
        with contextlib.chdir(self.project.folder):
            self.engine = self.project.settings.subject().__enter__()

    def teardown(self) -> None:
        transcript = Transcript(self.engine)
        try:
            if not Replay(self.engine, self.project.settings.selections, transcript).finish():
                pytest.fail(str(transcript), pytrace=False)
        finally:
            self.engine.close()

    def items(self, named: Iterable[tuple[str, Scenario]]) -> Iterator["ScenarioItem"]:
        taken = Counter[str]()
        for name, scenario in named:
            taken[name] += 1
            free = name if taken[name] == 1 else f"{name}-{taken[name]}"
            yield ScenarioItem.from_parent(self, name=free, scenario=scenario)


class ScenarioFile(Scenarios, pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        settings = self.project.settings
        try:
            with contextlib.chdir(self.project.folder):
                default = settings.subject().default_rulebook or DEFAULT_RULEBOOK
                found = read_scenarios(
                    self.path, self.project.file.one_rulebook(None, default).start
                )
        except InputError as error:
            raise self.CollectError(str(error)) from None
        if not found:
            raise self.CollectError(f"{self.path}: the file holds no command")
        for item in self.items((_name(each), each) for each in whole(found)):
            if self.project.holds(settings.known, self.path):
                reason = "a known finding; once it passes, move it to your other tests"
                item.add_marker(
                    pytest.mark.xfail(reason=reason, raises=ScenarioFailed, strict=True)
                )
            yield item


class Shipped(Scenarios):
    def collect(self) -> Iterator[pytest.Item]:
        """The spec gives the expected events, under the engine's own choices."""
        settings, named = self.project.settings, []
        for each in shipped_that_fit(settings, as_written=True):
            version = f"[{Selection(each.start).version}]" * (len(settings.selections) > 1)
            symbols = dict.fromkeys(command.symbol for command in each.commands[1:])
            looks = [each.steps[-1]._replace(command=Book(symbol=symbol)) for symbol in symbols]
            scenario = each._replace(steps=(*each.steps, *looks), check=Check.NONE)
            named.append(
                (f"{each.file.removesuffix('.scenario')}/{_name(each)}{version}", scenario)
            )
        with contextlib.chdir(self.project.folder):
            baseline = read_baseline(settings.known) if settings.known else None
        cases = baseline.cases if baseline and not baseline.misfit(settings) else []
        accepted = {_without_looks(commands) for commands, wrong in cases if wrong}
        for item, (_, scenario) in zip(self.items(named), named, strict=True):
            if _without_looks(scenario.commands) in accepted:
                reason = "it fails in the baseline, which assert_conforms holds it to"
                item.add_marker(pytest.mark.xfail(reason=reason, raises=ScenarioFailed))
            yield item


def _without_looks(commands: Iterable[Command]) -> tuple[Command, ...]:
    return tuple(each for each in commands if not only_looks(each))


def _name(scenario: Scenario) -> str:
    """From the first line of its comment, which states the rule."""
    lines = (line for line in scenario.comment.split("\n") if line and not line.startswith("!"))
    words = re.findall(r"\w+", next(lines, "").lower().replace("'", ""))
    return "-".join(words)[:100] or f"line-{scenario.line}"


class ScenarioFailed(AssertionError):
    """Its text is the run, with the difference."""


class ScenarioItem(pytest.Item):
    def __init__(self, *, scenario: Scenario, **options: Any) -> None:
        super().__init__(**options)
        self._scenario = scenario

    def runtest(self) -> None:
        assert isinstance(self.parent, Scenarios)
        (folder, file, settings), engine = self.parent.project, self.parent.engine
        print(taken_from(file, **dict.fromkeys(["engine", "rulebook", "choices", "compare"])))
        named = settings.selections if file.rulebook else ()
        transcript, abilities = (
            Transcript(engine),
            Abilities.of(file, named, is_bound=bool(file.rulebook)),
        )
        replay = Replay(engine, settings.selections, transcript, settings.compare, None, abilities)
        with contextlib.chdir(folder):
            outcome = replay.play(self._scenario)
        if marked("finding", self._scenario.comment) and not replay.finish():
            outcome = Outcome.FAILED
        if outcome is Outcome.FAILED:
            raise ScenarioFailed(str(transcript)) from replay.error
        if outcome is Outcome.SKIPPED:
            self.user_properties.append(SKIPPED)
            pytest.skip(replay.why_skipped)
        if why := replay.verdict(of_all=False).why:
            raise InputError(f"no verdict: {why}")

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, ScenarioFailed | InputError):
            return "\n".join(map(printable, str(excinfo.value).split("\n")))
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self._scenario.line - 1, self.name


class Transcript:
    """A run in the form of a scenario, as far as its first failure."""

    def __init__(self, engine: Connection) -> None:
        self._engine, self._is_over = engine, False
        self._said: list[str | tuple[Command, list[Event]]] = []

    def __str__(self) -> str:
        return "\n".join(each if isinstance(each, str) else self._row(*each) for each in self._said)

    def _row(self, command: Command, events: list[Event]) -> str:
        answers = (f"> {shown_text(event, self._engine)}" for event in events)
        return "\n".join([command_text(command), *answers])

    def begin(self, start: Start, selection: Selection, compare: Compare) -> None:
        pass

    def show(self, command: Command, events: list[Event]) -> None:
        if not self._is_over:
            self._said.append((command, [*events]))

    def say(self, line: str) -> None:
        self._is_over |= line.startswith("FAILED")
        self._said += ["", line] if line.startswith("FAILED") else [line]
