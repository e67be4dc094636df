"""`matchproof audit`"""

import gc
import json
import shutil
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict
from tempfile import SpooledTemporaryFile
from typing import Annotated

import typer

from matchproof.cli.progress import lines_with_progress
from matchproof_conformance.audit.files import Format, audit
from matchproof_conformance.audit.findings import Finding, Totals, Verdict
from matchproof_conformance.audit.wording import finding_json, finding_lines, totals_lines
from matchproof_conformance.formats.text import open_text

_BYTES_IN_MEMORY = 2**20
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # by default Python walks a growing book again and again


def command(
    file: Annotated[str, typer.Argument(help="The record, or - for standard input.")],
    format: Annotated[
        Format | None, typer.Option(case_sensitive=False, help="Default: told from the first rows.")
    ] = None,
    rulebook: Annotated[
        str | None, typer.Option(help="Default: the one in a log's start lines, or else edga.")
    ] = None,
    cross_check: Annotated[
        bool, typer.Option("--cross-check", help="Also run the spec on every message. Slow.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Find where a log or an order feed departs from the rules."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    with open_text(file) as opened:
        lines = lines_with_progress("audit", opened)
        try:
            findings, totals = audit(opened.name, lines, format, rulebook, cross_check)
            counts = (_print_json if as_json else _print_text)(findings, totals)
        finally:
            lines.close()
    if counts[Verdict.DEPARTURE] or counts[Verdict.DISAGREEMENT]:
        raise typer.Exit(1)


def _print_text(findings: Iterator[Finding], totals: Totals) -> Counter[Verdict]:
    counts: Counter[Verdict] = Counter()
    for finding in findings:
        counts[finding.verdict] += 1
        for line in finding_lines(finding):
            print(line)
    print(*totals_lines(totals, counts), sep="\n")
    return counts


def _print_json(findings: Iterator[Finding], totals: Totals) -> Counter[Verdict]:
    """Findings wait on disk, so that memory stays flat and a bad row leaves no half an object."""
    counts: Counter[Verdict] = Counter()
    with ExitStack() as stack:
        lists = {
            verdict: stack.enter_context(SpooledTemporaryFile(_BYTES_IN_MEMORY, "w+"))
            for verdict in Verdict
        }
        for finding in findings:
            comma = ", " if counts[finding.verdict] else ""
            lists[finding.verdict].write(comma + json.dumps(finding_json(finding)))
            counts[finding.verdict] += 1
        sys.stdout.write(json.dumps(asdict(totals)).removesuffix("}"))
        for verdict, items in lists.items():
            sys.stdout.write(f', "{verdict}": [')
            items.seek(0)
            shutil.copyfileobj(items, sys.stdout)
            sys.stdout.write("]")
        print("}")
    return counts
