"""The serving end of the line protocol. It is apart from `serve` so as to start without Typer."""

import sys

from matchproof import Engine, InputError, Spec
from matchproof_conformance.formats.jsonl import decode_command, encode_error, encode_reply
from matchproof_conformance.formats.text import MAX_LINE_LENGTH, open_text


def answer_requests(spec: bool) -> None:
    venue = Spec() if spec else Engine()
    with open_text("-") as requests:
        for _, line in requests.lines(is_live=True):
            if len(line) <= MAX_LINE_LENGTH and not line.strip():
                continue
            try:
                reply = encode_reply(venue.apply(decode_command(line)))
            except InputError as error:
                reply = encode_error(error)
            sys.stdout.write(reply + "\n")
            sys.stdout.flush()
