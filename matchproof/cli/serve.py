"""`matchproof serve`"""

import sys
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import click

from matchproof import Engine, InputError, Spec
from matchproof.cli.options import FILE, RULEBOOK_HELP, config_option, warn_of_dates
from matchproof.cli.protocol import answer_requests

_LOOPBACK = "127.0.0.1"


@click.command()
@click.option("--spec", is_flag=True, help="Answer from the spec, with the clauses of each event.")
@click.option(
    "--fix",
    type=click.IntRange(0, 65535),
    metavar="PORT",
    help="Be a FIX venue, whose CompID is MATCHPROOF.",
)
@click.option("--host", metavar="ADDRESS", help="Where --fix listens.", show_default=_LOOPBACK)
@click.option(
    "--rulebook",
    metavar="R",
    help=f"{RULEBOOK_HELP} Without --fix, only a draft.",
    show_default="the dialect's",
)
@click.option(
    "--dialect", metavar="D", help="For --fix: cboe, nyse or FILE.toml.", show_default="plain"
)
@click.option("--log", type=FILE, metavar="FILE", help="For --fix: add to this log, for audit.")
@config_option
def command(
    spec: bool,
    fix: int | None,
    host: str | None,
    rulebook: str | None,
    dialect: str | None,
    log: Path | None,
    config: Path | None,
) -> None:
    """Read one JSON command a line, and answer each with one line of events. Or be a FIX venue."""
    if fix is None:
        from matchproof_conformance.settings.rulebooks import select

        own = None if rulebook is None else select(rulebook)
        if (host, dialect, log, config) != (None,) * 4 or (own and not own.draft):
            raise InputError(
                "every option but --spec and a draft's --rulebook needs --fix. "
                "A `start` names the rulebook"
            )
        answer_requests(partial(Spec, own) if own else Spec if spec else Engine)
        return
    from matchproof_conformance.fix.dialects import PLAIN, check_instructions
    from matchproof_conformance.fix.settings import fix_settings
    from matchproof_conformance.fix.venue.acceptor import COMP_ID
    from matchproof_conformance.fix.venue.market import Market
    from matchproof_conformance.fix.venue.serve import serve
    from matchproof_conformance.fix.venue.venue import Venue
    from matchproof_conformance.settings.file import load
    from matchproof_conformance.settings.options import taken_from

    say, file = partial(print, file=sys.stderr, flush=True), load(config)
    if taken := taken_from(file, rulebook=rulebook, choices=None, fix=dialect):
        say(taken)
    spoken = fix_settings(file.fix if dialect is None else {"dialect": dialect}).dialect or PLAIN
    warn_of_dates(selection := file.one_rulebook(rulebook, spoken.rulebook))
    check_instructions(spoken)
    address = host or _LOOPBACK  # an empty one would mean every address

    def announce(port: int) -> None:
        rules = f"{selection.name}, in the {spoken.name} dialect"
        say(f"Listening on {address}:{port} as {COMP_ID}: {rules}.")

    with nullcontext() if log is None else log.open("a", encoding="utf-8", newline="\n") as stream:
        serve(Venue(Market(selection, spec, stream), spoken), address, fix, announce)
