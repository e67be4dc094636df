"""Auditing ITCH in one process, or in several that each read the file for a share of its stocks."""

import heapq
import os
import pickle
from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from matchproof_conformance.audit.feeds.feed_audit import FeedAudit
from matchproof_conformance.audit.findings import Finding, RowError, Totals
from matchproof_conformance.audit.options import Options
from matchproof_conformance.audit.readers.itch import TRAITS, follow_itch
from matchproof_conformance.core.workers import Workers, workers
from matchproof_conformance.formats.text import TextFile, open_text

_SECONDS_BETWEEN_LOOKS = 0.5
_CHUNKS_BETWEEN_MARKS = 16


class _Share(NamedTuple):
    number: int = 0
    of: int = 1
    last_row: int | None = None


def itch_findings(
    file: TextFile, chunks: Iterator[bytes], totals: Totals, options: Options
) -> Iterator[Finding]:
    """A pipe can be read only once, and a cross-check counts the commands of all the books."""
    path = os.path.realpath(file.name)
    is_on_disk = file.name != "<stdin>" and os.path.isfile(path)
    if options.jobs == 1 or options.cross_check or not is_on_disk:
        return _findings(chunks, totals, options, _Share())
    return _in_shares(file, path, totals, options)


def _findings(
    chunks: Iterator[bytes], totals: Totals, options: Options, share: _Share
) -> Iterator[Finding]:
    def wants(locate: int, symbol: str) -> bool:
        return locate % share.of == share.number and totals.is_chosen(symbol, options.symbols)

    audit = FeedAudit(TRAITS, totals, options)
    return audit.findings_of(follow_itch(chunks, audit.follower, wants, share.last_row))


def _in_shares(file: TextFile, path: str, totals: Totals, options: Options) -> Iterator[Finding]:
    shares = [_Share(number, options.jobs) for number in range(options.jobs)]
    with TemporaryDirectory() as name:
        folder = Path(name)
        with workers(options.jobs, None) as pool:
            ends = _run(pool, file, shares, path, folder, totals, options)
            errors = [end for end in ends if isinstance(end, RowError)]
            if error := min(errors, key=lambda each: each.line, default=None):
                # One process would stop with that stretch, so those that went further go again.
                further = [
                    share._replace(last_row=error.line)
                    for share, end in zip(shares, ends, strict=True)
                    if not (isinstance(end, RowError) and end.line == error.line)
                ]
                _run(pool, file, further, path, folder, totals, options)
        found = [_stored(folder / f"{share.number}.found") for share in shares]
        merged = heapq.merge(*found, key=lambda finding: finding.row)
        yield from (each for each in merged if error is None or each.line <= error.line)
    if error:
        raise error
    _add_up([end for end in ends if isinstance(end, Totals)], totals)


def _run(
    pool: Workers,
    file: TextFile,
    shares: list[_Share],
    path: str,
    folder: Path,
    totals: Totals,
    options: Options,
) -> list[Totals | RowError]:
    running = [pool.submit(_audit_share, path, folder, totals, options, each) for each in shares]
    while wait(running, _SECONDS_BETWEEN_LOOKS).not_done:
        with suppress(OSError, ValueError):  # a mark is not there yet, or is being written
            # A progress bar follows this file, so it is kept level with the slowest reader.
            marks = [int((folder / f"{share.number}.read").read_text()) for share in shares]
            file.stream.seek(min(marks))
    return [pool.result(each) for each in running]


def _audit_share(
    path: str, folder: Path, totals: Totals, options: Options, share: _Share
) -> Totals | RowError:
    """Its findings wait in the folder, since a day may have millions."""

    def chunks(file: TextFile) -> Iterator[bytes]:
        for count, chunk in enumerate(file.chunks()):
            if count % _CHUNKS_BETWEEN_MARKS == 0:
                (folder / f"{share.number}.read").write_text(str(file.stream.tell()))
            yield chunk

    with open_text(path) as file, (folder / f"{share.number}.found").open("wb") as stored:
        try:
            for finding in _findings(chunks(file), totals, options, share):
                pickle.dump(finding, stored)
        except RowError as error:
            return error
    return totals


def _stored(path: Path) -> Iterator[Finding]:
    with path.open("rb") as stored:
        while stored.peek(1):
            yield pickle.load(stored)


def _add_up(parts: list[Totals], totals: Totals) -> None:
    """Each share has counted every row, and its own books and executions."""
    for field in fields(Totals):
        values = [getattr(part, field.name) for part in parts]
        is_count = isinstance(values[0], int) and field.name != "rows"
        setattr(totals, field.name, sum(values) if is_count else values[0])
    totals.symbols = sorted({symbol for part in parts for symbol in part.symbols or ()}) or None
