"""`matchproof serve`"""

import sys
from typing import Annotated

import typer

from matchproof import Engine, InputError, Spec
from matchproof_conformance.formats.jsonl import decode_command, encode_error, encode_reply
from matchproof_conformance.formats.scenario import DEFAULT_RULEBOOK
from matchproof_conformance.formats.text import MAX_LINE_LENGTH, open_text


def command(
    spec: Annotated[
        bool, typer.Option("--spec", help="Answer from the spec, with the clauses of each event.")
    ] = False,
) -> None:
    """Read one JSON command a line, and answer each with one line of events."""
    venue = Spec(DEFAULT_RULEBOOK) if spec else Engine(DEFAULT_RULEBOOK)
    with open_text("-") as requests:
        for _, line in requests.pieces():
            if len(line) <= MAX_LINE_LENGTH and not line.strip():
                continue
            try:
                reply = encode_reply(venue.apply(decode_command(line)))
            except InputError as error:
                reply = encode_error(error)
            sys.stdout.write(reply + "\n")
            sys.stdout.flush()
