"""`matchproof audit`"""

import atexit
import gc
import json
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO

import click

from matchproof.cli.errors import end_with
from matchproof.cli.options import COMPARE, RULEBOOK_HELP, config_option, warn_of_dates
from matchproof.cli.progress import read_with_progress
from matchproof_conformance.audit.files import Format, audit_file
from matchproof_conformance.audit.findings import Finding, Kind, Totals
from matchproof_conformance.audit.options import Options
from matchproof_conformance.audit.wording import Groups, finding_json, totals_lines
from matchproof_conformance.core.verdict import Verdict
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.text import open_text
from matchproof_conformance.settings.file import load
from matchproof_conformance.settings.options import taken_from

_MOST_JOBS = 256
_BYTES_IN_MEMORY = 2**20
_COLLECTIONS = 1_000_000, 100, 100  # by default Python walks a growing book again and again


@click.command()
@click.argument("file", help="The record, or - for standard input.")
@click.option(
    "--format",
    type=click.Choice(Format, case_sensitive=False),
    help="Default: told from the first rows.",
)
@click.option(
    "--rulebook", help=f"{RULEBOOK_HELP} Default: a log's own, or the settings', or edga."
)
@click.option(
    "--compare",
    type=COMPARE,
    help="For a log: every event (the default), trades alone, or the guarantees alone.",
)
@click.option(
    "--symbol",
    multiple=True,
    help="Audit only this symbol. Give it again, or with commas, for more.",
)
@click.option(
    "--jobs",
    type=click.IntRange(1, _MOST_JOBS),
    default=1,
    help="Processes that share an ITCH file's stocks.",
    metavar="N",
    show_default=True,
)
@click.option("--cross-check", is_flag=True, help="Also run the spec on every message. Slow.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@config_option
def command(
    file: str,
    format: Format | None,
    rulebook: str | None,
    compare: Compare | None,
    symbol: tuple[str, ...],
    jobs: int,
    cross_check: bool,
    as_json: bool,
    config: Path | None,
) -> None:
    """Find where a log or an order feed departs from the rules."""
    gc.set_threshold(*_COLLECTIONS)
    atexit.register(gc.freeze)  # or else it would walk the books once more to free them
    symbols = frozenset(each.strip().upper() for given in symbol for each in given.split(","))
    options = Options(rulebook, cross_check, compare, load(config), symbols, jobs)
    taken = taken_from(options.settings, rulebook=rulebook, choices=None, compare=compare, fix=None)
    if taken and not as_json:
        print(taken, flush=True)
    draft = None
    if rulebook is not None or options.settings.rulebook:
        warn_of_dates(named := options.selection())
        draft = named.draft.path if named.draft else None
    counts: Counter[Kind] = Counter()

    def run(take: Callable[[Finding], None]) -> Totals:
        with open_text(file) as opened, read_with_progress("audit", opened) as watched:
            findings, totals = audit_file(watched, format, options)
            for finding in findings:
                counts[finding.kind] += 1
                take(finding)
        return totals

    if as_json:
        with _lists() as lists:
            totals = run(lambda finding: lists[finding.kind].add(finding))
            totals.notes[:0] = filter(None, [taken])
            _print_json(totals, totals.verdict(counts, draft, symbols), lists)
    else:
        groups = Groups()
        try:
            totals = run(groups.add)
        finally:  # a bad row must not cost the findings above it
            sys.stdout.writelines(line + "\n" for line in groups.lines())
        print(*totals_lines(totals, counts), sep="\n")
    end_with(totals.verdict(counts, draft, symbols))


class _List:
    """Findings wait on disk, so that memory stays flat and a bad row leaves no half an object."""

    def __init__(self, file: IO[str]) -> None:
        self._file, self._last_row, self._is_sorted = file, 0, True

    def add(self, finding: Finding) -> None:
        self._is_sorted &= finding.row >= self._last_row
        self._last_row = finding.row
        self._file.write(f"{finding.row:016}{json.dumps(finding_json(finding))}\n")

    def items(self) -> Iterator[str]:
        self._file.seek(0)
        lines = self._file if self._is_sorted else sorted(self._file, key=lambda line: line[:16])
        return (line[16:-1] for line in lines)


@contextmanager
def _lists() -> Iterator[dict[Kind, _List]]:
    with ExitStack() as stack:
        yield {
            kind: _List(stack.enter_context(SpooledTemporaryFile(_BYTES_IN_MEMORY, "w+")))
            for kind in Kind
        }


def _print_json(totals: Totals, verdict: Verdict, lists: dict[Kind, _List]) -> None:
    head = {"verdict": str(verdict.status), "why": verdict.why or None, **asdict(totals)}
    sys.stdout.write(json.dumps(head).removesuffix("}"))
    for kind, found in lists.items():
        sys.stdout.write(f', "{kind}": [')
        sys.stdout.writelines(", " * (at > 0) + item for at, item in enumerate(found.items()))
        sys.stdout.write("]")
    print("}")
