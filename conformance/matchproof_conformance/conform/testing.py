"""Hold a Python engine to a rulebook from its own test suite, under the settings of `conform`."""

import math
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from matchproof_conformance.conform.budget import Budget
from matchproof_conformance.conform.conform import conform
from matchproof_conformance.conform.known.files import read_known
from matchproof_conformance.conform.result import Result
from matchproof_conformance.conform.summary import summary
from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.scripts import Script
from matchproof_conformance.engines.connection import Fault, MakeEngine
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt
from matchproof_conformance.settings.file import Config, load, pick
from matchproof_conformance.settings.options import Given, settings_from, taken_for_search
from matchproof_conformance.settings.search import Settings
from matchproof_messages import InputError

_USUAL_COMMANDS = 20_000


class NoVerdict(AssertionError):
    """Nothing was found, but too little was tested for a pass."""


def assert_conforms(
    make_engine: MakeEngine | str | None = None,
    rulebook: str | None = None,
    *,
    features: str | Iterable[str] | None = None,
    never_together: Iterable[Iterable[str]] | None = None,
    compare: str | None = None,
    commands: int | None = None,
    seed: int | None = None,
    timeout: float | None = None,
    known: str | Path | None = None,
    out: str | Path | None = None,
) -> Result:
    """Raise `AssertionError`, with every finding, if the engine departs from the spec.

    `make_engine(rulebook)` gives an object whose `apply(command)` returns a list of events. Each
    case begins with a `Start`, which must clear all state. The rest are as for `conform`, and
    each outranks the settings file. Returns the counts of what was compared.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    if commands is not None and commands < 1:
        raise InputError("commands must be at least 1")
    file = _file()
    given = (make_engine, rulebook, features, never_together, compare, timeout)
    settings = _settings(file, *given, seed=seed, known=known, out=out, commands=commands)
    budget = Budget(commands) if commands else Budget(file.commands, file.seconds)
    result = conform(settings, budget if budget != Budget() else Budget(_USUAL_COMMANDS))
    lines = "\n".join(summary(result))
    if result.interrupted:
        for finding in result.findings:
            finding.save_in(settings.out or Path())
        raise KeyboardInterrupt
    if result.findings:
        fail_with(settings, result.findings, lines)
    if not result.passed:
        raise NoVerdict(f"No verdict: {result.verdict.why}.\n{lines}")
    print(lines)
    return result


def settings_for(
    engine: MakeEngine | str | None = None,
    rulebook: str | None = None,
    features: str | Iterable[str] | None = None,
    never_together: Iterable[Iterable[str]] | None = None,
    compare: str | None = None,
    timeout: float | None = None,
) -> Settings:
    """For a search of fresh cases alone, which does without all that the known findings need."""
    settings = _settings(_file(), engine, rulebook, features, never_together, compare, timeout)
    baseline = read_known(settings.known).baseline
    if baseline is None or baseline.misfit(settings):
        return settings
    if baseline.heading.plain_orders:
        raise NoVerdict(
            f"No verdict: a finding in {settings.known} needs only plain orders, so no fresh case "
            "can keep clear of it. Use assert_conforms, which runs the baseline."
        )
    if left_out := settings.scope.features.intersection(baseline.heading.features):
        print(f"Not tested, since known findings need it: {', '.join(sorted(left_out))}")
    return baseline.heading.narrowed(settings)


def fail_with(settings: Settings, findings: Sequence[Finding], ending: str = "") -> NoReturn:
    """Save each finding, and raise. An exception of the engine's own is the error's cause."""
    __tracebackhide__ = True
    texts = []
    for finding in findings:
        folder = settings.out or Path()
        try:
            finding.save_in(folder)
            saved = f"Replay: {finding.replay(folder, settings)}"
        except OSError as error:  # a full disk must not hide what was found
            saved = f"It could not be saved in {folder}: {error.strerror}"
        texts.append(f"{finding.text()}\n\n  {saved}")
    crashes = (each for each in findings if each.mismatch.fault in (Fault.CRASH, Fault.REFUSAL))
    cause = next(filter(None, (_raised_by(settings, each) for each in crashes)), None)
    raise AssertionError("\n\n".join(filter(None, [*texts, ending]))) from cause


def _raised_by(settings: Settings, finding: Finding) -> BaseException | None:
    """The engine is asked once more, since a finding holds no live exception."""
    with suppress(InputError), settings.subject() as engine:
        if engine.is_in_process:
            case = Comparison(engine)
            case.run(Script(list(finding.mismatch.commands), list(finding.mismatch.answers)))
            return case.error and case.error.__cause__
    return None


def _file() -> Config:
    """That of the working directory, or else the one that pytest's scenario files are held to."""
    plugin = sys.modules.get("matchproof_conformance.pytest_plugin")
    folders = filter(Path.is_dir, (Path(), *getattr(plugin, "folders", ())))
    files = (load(folder=folder) for folder in folders)
    return next((each for each in files if each.path), Config())


def _settings(
    file: Config,
    engine: MakeEngine | str | None,
    rulebook: str | None,
    features: str | Iterable[str] | None,
    never_together: Iterable[Iterable[str]] | None,
    compare: str | None,
    timeout: float | None,
    *,
    seed: int | None = None,
    known: str | Path | None = None,
    out: str | Path | None = None,
    commands: int | None = None,
) -> Settings:
    if pick(engine, file.engine, None) is None:
        raise InputError("name an engine: a class, or `engine` in matchproof.toml")
    if compare is not None and compare not in list(Compare):
        choices = "'events', 'trades' or 'guarantees'"
        raise InputError(f"compare must be {choices}, not {excerpt(compare)}")
    if timeout is not None and not 0 < timeout < math.inf:
        raise InputError("timeout must be a number above zero")
    if engine is None and file.path and str(file.path.parent.absolute()) not in sys.path:
        sys.path.append(str(file.path.parent.absolute()))  # for py:MODULE:CLASS
    given = Given(
        engine=engine,
        rulebooks=None if rulebook is None else [rulebook],
        features=features,
        never_together=never_together,
        compare=None if compare is None else Compare(compare),
        seed=seed,
        timeout=timeout,
        known=None if known is None else Path(known),
        out=None if out is None else Path(out),
    )
    if taken := taken_for_search(file, given, commands=commands):
        print(taken)
    return settings_from(file, **given)
