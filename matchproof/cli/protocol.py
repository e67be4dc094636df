"""The serving end of the line protocol. It is apart from `serve` so as to start without Click."""

import io
import sys
from collections.abc import Callable

from matchproof import Engine, InputError, Spec
from matchproof_conformance.formats.jsonl import decode_command, encode_error, encode_reply
from matchproof_conformance.formats.text import MAX_LINE_LENGTH, open_text


def answer_requests(make_engine: Callable[[], Engine | Spec]) -> None:
    """Replies are flushed whenever no request is waiting, so a lone line is answered at once."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=False, write_through=False)
    apply, write = make_engine().apply, sys.stdout.write
    with open_text("-") as requests:
        for _, lines in requests.blocks(is_live=True):
            for line in lines:
                try:
                    write(encode_reply(apply(decode_command(line))) + "\n")
                except InputError as error:
                    if line.strip() or len(line) > MAX_LINE_LENGTH:
                        write(encode_error(error) + "\n")
            sys.stdout.flush()
