"""`matchproof diff A B`"""

from pathlib import Path
from typing import Annotated

import typer

from matchproof.cli.options import RULEBOOK_HELP, warn_of_dates


def command(
    a: Annotated[str, typer.Argument(metavar="A", help=RULEBOOK_HELP)],
    b: Annotated[str, typer.Argument(metavar="B", help="Another, such as edga or nyse.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write each difference here, as a scenario file."),
    ] = None,
) -> None:
    """Show the smallest scenarios on which two rulebooks differ. Exit 1 if there are any."""
    from matchproof.cli.progress import progress
    from matchproof_conformance.diff import compare
    from matchproof_conformance.diff.generation import COMMANDS
    from matchproof_conformance.diff.text import comparison_lines, scenario_files
    from matchproof_conformance.formats.display import printable
    from matchproof_conformance.formats.output import write_text
    from matchproof_conformance.settings.rulebooks import select

    # A bad name or folder is reported before the search, not after it.
    sides = select(a), select(b)
    warn_of_dates(*sides)
    if out is not None:
        out.mkdir(parents=True, exist_ok=True)
    with progress("diff", COMMANDS) as update:
        comparison = compare(*sides, update)
    lines = list(comparison_lines(comparison))
    if out is not None:
        for name, text in scenario_files(comparison).items():
            write_text(out / name, text)
            lines.append(f"Wrote {printable(str(out / name))}")
    print("\n".join(map(printable, lines)))
    raise typer.Exit(1 if comparison.differences else 0)
