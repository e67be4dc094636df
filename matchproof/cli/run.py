"""`matchproof run`"""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

import click

from matchproof import Engine, InputError, Spec, Start
from matchproof.cli.errors import end_with
from matchproof.cli.options import COMPARE, RULEBOOK_HELP, config_option, engine_option
from matchproof.cli.printer import Output, Printer
from matchproof_conformance.audit.options import Options
from matchproof_conformance.core.findings.saved import scenario_files, whole
from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.expectations import Check
from matchproof_conformance.formats.scenario import DEFAULT_RULEBOOK, Step
from matchproof_conformance.formats.steps import Stream, steps_in
from matchproof_conformance.formats.text import open_text
from matchproof_conformance.run.abilities import Abilities
from matchproof_conformance.run.replay import Replay
from matchproof_conformance.run.update import update
from matchproof_conformance.settings.connect import connect
from matchproof_conformance.settings.file import Config, load, pick
from matchproof_conformance.settings.options import taken_from


@click.command()
@click.argument(
    "files",
    nargs=-1,
    required=True,
    metavar="FILE...",
    help="Scenarios, JSON commands or logs; - for standard input.",
)
@click.option("--spec", is_flag=True, help="Run the spec, not an engine.")
@click.option("--explain", is_flag=True, help="Show the clauses behind each event, and the book.")
@click.option("--json", "as_json", is_flag=True, help="Write a log.")
@click.option(
    "--rulebook",
    metavar="R",
    help=f"For commands above a file's first start line. {RULEBOOK_HELP} "
    "Such a draft also stands in for the version that it amends.",
    show_default=DEFAULT_RULEBOOK,
)
@engine_option
@click.option(
    "--compare",
    type=COMPARE,
    help="Check every event, trades only, or only the guarantees.",
    show_default="as a finding records, or else events",
)
@click.option(
    "--features", metavar="A,B", help="What --engine has. A scenario that needs more is skipped."
)
@click.option(
    "--update",
    "updates",
    is_flag=True,
    help="Rewrite each file's start and events, under the settings.",
)
@click.option(
    "--timeout",
    type=float,
    help="Seconds that one reply of --engine may take.",
    show_default=f"{DEFAULT_TIMEOUT:g}",
    metavar="S",
)
@config_option
def command(
    files: tuple[str, ...],
    spec: bool,
    explain: bool,
    as_json: bool,
    rulebook: str | None,
    engine: str | None,
    compare: Compare | None,
    features: str | None,
    updates: bool,
    timeout: float | None,
    config: Path | None,
) -> None:
    """Run scenarios or JSON commands, and check the events that they expect."""
    if spec and engine is not None:
        raise InputError("give --spec or --engine, not both")
    if explain and as_json:
        raise InputError("give --explain or --json, not both; --spec --json names the clauses")
    if timeout is not None and not timeout > 0:
        raise InputError("--timeout must be above zero")
    if updates and (engine is not None or explain or as_json or "-" in files):
        raise InputError("--update takes files, and the spec gives their events: run no engine")
    settings = load(config)
    printer = Printer(Output.LOG if as_json else Output.EXPLAINED if explain else Output.SCENARIO)
    outside = None if spec or updates else settings.own_engine() if engine is None else engine
    options: dict[str, object] = {"rulebook": rulebook, "choices": None}
    # How the settings compare their engine says nothing about the spec.
    options |= {} if spec or updates else {"engine": engine, "compare": compare}
    if outside is not None:
        options |= {"features": features, "never_together": None, "timeout": timeout, "fix": None}
    if taken := taken_from(settings, **options):
        printer.say(taken)
    with ExitStack() as stack:
        default = DEFAULT_RULEBOOK
        if outside is not None:
            waits = pick(timeout, settings.timeout, DEFAULT_TIMEOUT)
            printer.engine = stack.enter_context(connect(outside, waits, fix=settings.fix))
            default = printer.engine.default_rulebook or default
        selections = settings.rulebooks(None if rulebook is None else [rulebook], default)
        is_named = rulebook is not None or bool(settings.rulebook)
        named = selections if is_named else ()
        if updates:
            for given in map(Path, files):
                for own in scenario_files(given) if given.is_dir() else [given]:
                    is_changed = update(own, selections[0], named, settings)
                    printer.say(printable(f"{'Updated' if is_changed else 'Unchanged'}: {own}"))
            return
        first, abilities = selections[0], None
        subject = printer.engine or (Spec(first) if spec or first.draft else Engine(first.version))
        if outside is not None:
            is_bound = rulebook is None and is_named
            abilities = Abilities.of(settings, named, features, is_bound=is_bound)
        else:
            selections = selections[:1]
        usual = Compare.EVENTS if spec else settings.compare or Compare.EVENTS
        replay = Replay(subject, selections, printer, usual, compare, abilities)
        for path in files:
            with open_text(path) as file:
                found = steps_in(file, first.start)
                if isinstance(found, Stream):
                    is_log = found.check is Check.EXACT and rulebook is None and settings.path
                    steps = _as_audit_reads(found.steps, settings) if is_log else found.steps
                    replay.stream(file.name, steps, found.check)
                else:
                    for scenario in whole(found):
                        replay.play(scenario)
        replay.finish()
    verdict = replay.verdict()
    if (totals := replay.totals()) and not verdict.why and (verdict.status or not as_json):
        printer.say(totals)
    end_with(verdict)


def _as_audit_reads(log: Iterator[Step], settings: Config) -> Iterator[Step]:
    """The settings fill in the choices that a log's `start` leaves out."""
    for step in log:
        if isinstance(step.command, Start):
            with suppress(InputError):  # running it will say where
                start = Options(settings=settings).selection_for(step.command).start
                step = step._replace(command=start)
        yield step
