"""`matchproof run`"""

from contextlib import ExitStack
from typing import Annotated

import typer

from matchproof import Engine, InputError, Spec
from matchproof.cli.options import RULEBOOK_HELP, ConfigOption
from matchproof.cli.replay import Output, Replay
from matchproof_conformance.engines.connection import DEFAULT_TIMEOUT, Applies
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.scenario import DEFAULT_RULEBOOK
from matchproof_conformance.formats.steps import steps_in
from matchproof_conformance.formats.text import open_text
from matchproof_conformance.settings.connect import connect
from matchproof_conformance.settings.file import load, pick


def command(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...", help="Scenarios, JSON commands or logs; - for standard input."
        ),
    ],
    spec: Annotated[bool, typer.Option("--spec", help="Run the spec, not an engine.")] = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show the clauses behind each event, and the book.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Write a log.")] = False,
    rulebook: Annotated[
        str | None,
        typer.Option(
            metavar="R",
            help=f"For commands above a file's first start line. {RULEBOOK_HELP} "
            "Such a draft also stands in for the version that it amends.",
            show_default=DEFAULT_RULEBOOK,
        ),
    ] = None,
    engine: Annotated[
        str | None,
        typer.Option(metavar="CMD", help="A program that speaks the line protocol, or fix://..."),
    ] = None,
    compare: Annotated[
        Compare | None,
        typer.Option(
            case_sensitive=False,
            help="Check every event, trades only, or only the guarantees.",
            show_default="as a finding records, or else events",
        ),
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(
            help="Seconds that one reply of --engine may take.", show_default=f"{DEFAULT_TIMEOUT:g}"
        ),
    ] = None,
    config: ConfigOption = None,
) -> None:
    """Run scenarios or JSON commands, and check the events that they expect."""
    if spec and engine is not None:
        raise InputError("give --spec or --engine, not both")
    if explain and as_json:
        raise InputError("give --explain or --json, not both; --spec --json names the clauses")
    if timeout is not None and not timeout > 0:
        raise InputError("--timeout must be above zero")
    settings = load(config)
    outside = None if spec else settings.engine if engine is None else engine
    output = Output.LOG if as_json else Output.EXPLAINED if explain else Output.SCENARIO
    # How the settings compare their engine says nothing about the spec.
    usual = Compare.EVENTS if spec else settings.compare or Compare.EVENTS
    with ExitStack() as stack:
        subject: Applies
        if outside is None:
            selection = settings.one_rulebook(rulebook, DEFAULT_RULEBOOK)
            subject = Spec(selection) if spec or selection.draft else Engine(selection.version)
        else:
            waits = pick(timeout, settings.timeout, DEFAULT_TIMEOUT)
            subject = stack.enter_context(connect(outside, waits, fix=settings.fix))
            default = subject.default_rulebook or DEFAULT_RULEBOOK
            selection = settings.one_rulebook(rulebook, default)
        replay = Replay(subject, selection, output, compare, usual)
        taken = [f"the engine {outside!r}"] if outside is not None and engine is None else []
        taken += [f"compare = {usual}"] if compare is None and usual is not Compare.EVENTS else []
        if taken:
            replay.say(printable(f"From {settings.path}: {', '.join(taken)}"))
        for path in files:
            with open_text(path) as file:
                replay.steps(file.name, steps_in(file, selection.start))
    if not replay.sum_up():
        raise typer.Exit(1)
