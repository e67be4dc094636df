"""`matchproof diff A B`"""

from pathlib import Path

import click

from matchproof.cli.errors import end_with
from matchproof.cli.options import PATH, RULEBOOK_HELP, warn_of_dates


@click.command()
@click.argument("a", help=RULEBOOK_HELP)
@click.argument("b", help="Another, such as edga or nyse.")
@click.option("--out", type=PATH, metavar="DIR", help="Write each difference here, as a test of B.")
def command(a: str, b: str, out: Path | None) -> None:
    """Prove two rulebooks alike, or show the smallest scenarios on which they differ (exit 1)."""
    from matchproof.cli.progress import progress
    from matchproof_conformance.diff import compare
    from matchproof_conformance.diff.result import RANDOM_COMMANDS
    from matchproof_conformance.diff.text import diff_lines, scenario_files, stale_files
    from matchproof_conformance.formats.display import printable
    from matchproof_conformance.formats.output import write_text
    from matchproof_conformance.settings.rulebooks import select

    # A bad name or folder is reported before the search, not after it.
    sides = select(a), select(b)
    warn_of_dates(*sides)
    if out is not None:
        out.mkdir(parents=True, exist_ok=True)
    with progress("diff", RANDOM_COMMANDS) as update:
        diff = compare(*sides, update)
    lines = list(diff_lines(diff))
    if out is not None:
        for name, text in scenario_files(diff).items():
            write_text(out / name, text)
            lines.append(f"Wrote {out / name}")
        lines += [f"{path} is from an earlier run, and is stale" for path in stale_files(diff, out)]
    print("\n".join(map(printable, lines)))
    end_with(diff.verdict)
