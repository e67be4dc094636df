"""Auditing a file, in whichever format it is. Each format of text has a line of `_READERS`."""

import re
from collections.abc import Callable, Iterator, Mapping
from enum import StrEnum
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from matchproof_conformance.audit.feeds.feed_audit import FeedAudit
from matchproof_conformance.audit.feeds.records import Batches, Traits
from matchproof_conformance.audit.findings import Finding, RowError, Totals
from matchproof_conformance.audit.logs.log_audit import LogAudit
from matchproof_conformance.audit.options import Options
from matchproof_conformance.audit.readers import (
    databento,
    databento_text,
    dbn,
    itch,
    lobster,
    pitch,
)
from matchproof_conformance.audit.readers.table import MOST_HEADING_ROWS
from matchproof_conformance.audit.shares import can_be_shared, in_shares
from matchproof_conformance.fix.log.lines import looks_like_fix
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.display import excerpt
from matchproof_conformance.formats.signatures import ITCH, kind_of
from matchproof_conformance.formats.text import DAMAGED, Damaged, Line, TextFile, lines_in, located
from matchproof_messages import InputError

_LONGEST_TITLE = 4096
_MOST_LINES_BEFORE_FIX = 1000


class Format(StrEnum):
    LOG = "log"
    LOBSTER = "lobster"
    PITCH = "pitch"
    DATABENTO = "databento"
    FIX = "fix"
    ITCH = "itch"


class Reader(NamedTuple):
    recognises: Callable[[str], bool]  # asked of each of the first lines that is not blank
    findings: Callable[[Iterator[Line], Totals, Options], Iterator[Finding]]


def _log(lines: Iterator[Line], totals: Totals, options: Options) -> Iterator[Finding]:
    if options.compared is Compare.GUARANTEES:
        from matchproof_conformance.audit.logs.guarantees import breaches  # slow to import

        return breaches(lines, totals, options)
    return LogAudit(totals, options).findings(lines)


def _fix(lines: Iterator[Line], totals: Totals, options: Options) -> Iterator[Finding]:
    from matchproof_conformance.audit.logs.fix_audit import FixAudit  # slow to import

    return FixAudit(totals, options).findings(lines)


def _feed(
    recognises: Callable[[str], bool], traits: Traits, read: Callable[[Iterator[Line]], Batches]
) -> Reader:
    def findings(lines: Iterator[Line], totals: Totals, options: Options) -> Iterator[Finding]:
        yield from FeedAudit(traits, totals, options).findings(_up_to_damage(read, lines))

    return Reader(recognises, findings)


def _up_to_damage(read: Callable[[Iterator[Line]], Batches], lines: Iterator[Line]) -> Batches:
    """A reader takes many lines at once, so bytes that are not text would cost it those above."""
    errors: list[InputError] = []

    def whole() -> Iterator[Line]:
        try:
            yield from lines
        except InputError as error:
            errors.append(error)

    yield from read(whole())
    if errors:
        raise errors[0]


def _is_json(line: str) -> bool:
    return re.match(r'\s*(\{|\[\s*($|[]{["]))', line) is not None


# The first to recognise a line has the file, so the surest marks come first.
_READERS: Mapping[Format, Reader] = {
    Format.FIX: Reader(looks_like_fix, _fix),
    Format.DATABENTO: _feed(
        databento_text.looks_like_a_row, databento.TRAITS, databento_text.databento_batches
    ),
    Format.LOG: Reader(_is_json, _log),
    Format.PITCH: _feed(pitch.looks_like_a_row, pitch.TRAITS, pitch.pitch_batches),
    Format.LOBSTER: _feed(lobster.looks_like_a_row, lobster.TRAITS, lobster.lobster_batches),
}
_NOT_READ = {
    re.compile(r"S?T[ 0-9]{5}|S?[0-9]{8}S[OSQMEC]"): "Nasdaq's text ITCH",
    re.compile(r"Time\|Exchange\|Symbol\|.*"): "a NYSE Daily TAQ file, which names no order",
}


def _not_read(file: str, kind: str) -> InputError:
    return InputError(f"{file}: this is {kind}. audit reads only {', '.join(Format)}")


def _detected(file: str, lines: Iterator[Line]) -> tuple[Format, Iterator[Line]]:
    seen: list[Line] = []
    filled = ((number, line) for number, line in lines if line.strip(' \t,;"'))
    for number, line in islice(filled, MOST_HEADING_ROWS + 1):
        seen.append((number, line))
        for shape, kind in _NOT_READ.items():
            if shape.fullmatch(line.strip()):
                raise _not_read(file, kind)
        for format, reader in _READERS.items():
            if reader.recognises(line[:_LONGEST_TITLE]):
                return format, chain(seen, lines)
        if len(line) > _LONGEST_TITLE:
            break
    else:  # a logger may say much of its own before the first message
        for number, line in islice(filled, _MOST_LINES_BEFORE_FIX - len(seen)):
            if looks_like_fix(line[:_LONGEST_TITLE]):
                return Format.FIX, chain([(number, line)], lines)
    if not seen:
        raise InputError(f"{file}: the file is empty")
    cause = f"cannot tell the format from {excerpt(seen[0][1])}: audit reads {', '.join(Format)}"
    raise located(file, seen[0][0], f"{cause} (--format); `run` reads scenarios")


def audit_file(
    file: TextFile, format: Format | None, options: Options
) -> tuple[Iterator[Finding], Totals]:
    """As `audit`, but the file need not be text."""
    audit_chunks = partial(_audit_bytes, file.name, format)
    findings, totals = audit_chunks(file.chunks(), options)
    if totals.format not in (Format.LOG, Format.FIX) and can_be_shared(file, options):
        findings = in_shares(audit_chunks, file, totals, options)
    return _placed(file.name, findings, totals), totals


def audit(
    file: str, lines: Iterator[Line], format: Format | None = None, options: Options | None = None
) -> tuple[Iterator[Finding], Totals]:
    """The findings as they are met, and totals that are complete once the findings end."""
    findings, totals = _audit_lines(file, format, lines, options or Options())
    return _placed(file, findings, totals), totals


def _audit_bytes(
    file: str, format: Format | None, chunks: Iterator[bytes], options: Options
) -> tuple[Iterator[Finding], Totals]:
    head = b""
    try:
        while len(head) < dbn.PRELUDE and (more := next(chunks, b"")):  # a pipe may give less
            head += more
    except Damaged as error:
        raise located(file, 1, f"{DAMAGED}: {error}") from None
    chunks = chain([head], chunks)
    if dbn.looks_like_dbn(head):
        if format not in (None, Format.DATABENTO):
            raise InputError(f"{file}: this is a Databento DBN file, and not {format}")
        totals = Totals(Format.DATABENTO)
        feed = FeedAudit(databento.TRAITS, totals, options)
        return feed.findings(dbn.dbn_batches(chunks)), totals
    kind = kind_of(head)
    if kind == ITCH or (kind is None and format is Format.ITCH):
        if format not in (None, Format.ITCH):
            raise InputError(f"{file}: this is {ITCH}, and not {format}")
        totals = Totals(Format.ITCH)
        feed = FeedAudit(itch.TRAITS, totals, options)
        return feed.findings_of(itch.follow_itch(chunks, feed.follower, options.share.end)), totals
    if kind:
        raise _not_read(file, kind)
    return _audit_lines(file, format, lines_in(file, chunks), options)


def _audit_lines(
    file: str, format: Format | None, lines: Iterator[Line], options: Options
) -> tuple[Iterator[Finding], Totals]:
    if format is None:
        format, lines = _detected(file, lines)
    if format not in _READERS:
        raise InputError(f"{file}: {format} is not text")
    totals = Totals(format)
    return _READERS[format].findings(lines, totals, options), totals


def _placed(file: str, findings: Iterator[Finding], totals: Totals) -> Iterator[Finding]:
    try:
        yield from findings
    except RowError as error:
        raise located(file, error.line, error) from None
    if totals.rows == 0:
        raise InputError(f"{file}: the file holds no {totals.format} row")
