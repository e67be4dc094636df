"""A progress bar on standard error, drawn only when that is a terminal."""

import sys
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Protocol

from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.text import Line, TextFile

_LINES_BETWEEN_UPDATES = 1000


class Update(Protocol):
    def __call__(self, done: float, note: str = "") -> None: ...


def _on_a_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def progress(title: str, total: float | None = None) -> Iterator[Update]:
    """`with progress("conform", 100) as update: update(5, "no finding")`. The bar is erased."""
    if not _on_a_terminal():
        yield lambda done, note="": None
        return

    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[note]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        # Rich sends what is printed to its own console, which is right only on the same screen.
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task(printable(title), total=total, note="")
        yield lambda done, note="": bar.update(task, completed=done, note=printable(note))


def lines_with_progress(title: str, file: TextFile) -> Generator[Line, None, None]:
    """A file's lines, under a bar that goes when they end or are closed."""
    return _counted(title, file) if _on_a_terminal() else file.lines()


def _counted(title: str, file: TextFile) -> Generator[Line, None, None]:
    size = file.size()
    with progress(title, size) as update:
        for line in file.lines():
            if line[0] % _LINES_BETWEEN_UPDATES == 0:
                update(file.stream.tell() if size else 0, f"{line[0]:,} lines")
            yield line
