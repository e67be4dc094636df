"""Auditing a feed in several processes, each of which reads it all for a share of its books."""

import gc
import heapq
import os
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import fields
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeAlias

from matchproof_conformance.audit.findings import Finding, Totals, line_of
from matchproof_conformance.audit.options import Options, Share
from matchproof_conformance.core.workers import workers
from matchproof_conformance.formats.text import TextFile, open_text
from matchproof_messages import InputError

Audit: TypeAlias = Callable[[Iterator[bytes], Options], tuple[Iterator[Finding], Totals]]

_SECONDS_BETWEEN_LOOKS = 0.5
_CHUNKS_BETWEEN_MARKS = 16


def can_be_shared(file: TextFile, options: Options) -> bool:
    """A pipe can be read only once, and a cross-check counts the commands of all the books."""
    is_on_disk = file.name != "<stdin>" and os.path.isfile(os.path.realpath(file.name))
    return options.jobs > 1 and not options.cross_check and is_on_disk


def in_shares(audit: Audit, file: TextFile, totals: Totals, options: Options) -> Iterator[Finding]:
    shares = [Share(number, options.jobs) for number in range(options.jobs)]
    with TemporaryDirectory() as name:
        folder = Path(name)
        task = partial(_audit_share, audit, os.path.realpath(file.name), folder, gc.get_threshold())
        with workers(options.jobs, None) as pool:

            def run(shares: list[Share]) -> list[Totals | InputError]:
                running = [pool.submit(task, options._replace(share=each)) for each in shares]
                while wait(running, _SECONDS_BETWEEN_LOOKS).not_done:
                    _keep_level(file, [folder / f"{share.number}.read" for share in shares])
                return [pool.result(each) for each in running]

            ends = run(shares)
            line = min(map(line_of, ends))
            # One process would stop at the first error, so those that went further go again.
            run([it._replace(end=line) for it in shares if line_of(ends[it.number]) > line])
        found = [_stored(folder / f"{share.number}.found") for share in shares]
        merged = heapq.merge(*found, key=lambda finding: finding.row)
        yield from (each for each in merged if each.line <= line)
    if errors := [end for end in ends if isinstance(end, InputError)]:
        raise min(errors, key=line_of)
    _add_up([end for end in ends if isinstance(end, Totals)], totals)


def _keep_level(file: TextFile, marks: list[Path]) -> None:
    """A progress bar follows this file, so it is kept level with the slowest reader."""
    with suppress(OSError, ValueError):  # a mark is not there yet, or is being written
        file.stream.seek(min(int(mark.read_text()) for mark in marks))


def _audit_share(
    audit: Audit, path: str, folder: Path, collections: tuple[int, int, int], options: Options
) -> Totals | InputError:
    """Its findings wait in the folder, since a day may have millions."""
    gc.set_threshold(*collections)
    number = options.share.number

    def chunks(file: TextFile) -> Iterator[bytes]:
        for count, chunk in enumerate(file.chunks()):
            if count % _CHUNKS_BETWEEN_MARKS == 0:
                (folder / f"{number}.read").write_text(str(file.stream.tell()))
            yield chunk

    with open_text(path) as file, (folder / f"{number}.found").open("wb") as stored:
        findings, totals = audit(chunks(file), options)
        try:
            for finding in findings:
                pickle.dump(finding, stored)
        except InputError as error:
            return error
    return totals


def _stored(path: Path) -> Iterator[Finding]:
    with path.open("rb") as stored:
        while stored.peek(1):
            yield pickle.load(stored)


def _add_up(parts: list[Totals], totals: Totals) -> None:
    """Each share has met every row and symbol, but has counted only in its own books."""
    for field in fields(Totals):
        values = [getattr(part, field.name) for part in parts]
        is_count = isinstance(values[0], int) and field.name != "rows"
        setattr(totals, field.name, sum(values) if is_count else values[0])
