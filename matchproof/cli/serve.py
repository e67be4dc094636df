"""`matchproof serve`"""

from typing import Annotated

import typer

from matchproof.cli.protocol import answer_requests


def command(
    spec: Annotated[
        bool, typer.Option("--spec", help="Answer from the spec, with the clauses of each event.")
    ] = False,
) -> None:
    """Read one JSON command a line, and answer each with one line of events."""
    answer_requests(spec)
