"""A progress bar on standard error, drawn only when that is a terminal."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Protocol

from matchproof_conformance.formats.display import printable
from matchproof_conformance.formats.text import TextFile

if TYPE_CHECKING:
    from rich.progress import Progress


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
    with _bars() as bars:
        task = bars.add_task(printable(title), total=total, note="")
        yield lambda done, note="": bars.update(task, completed=done, note=printable(note))


@contextmanager
def read_with_progress(title: str, file: TextFile) -> Iterator[TextFile]:
    """The file, under a bar that follows the bytes read. A pipe's bar shows only the time."""
    if not _on_a_terminal() or (size := file.size()) is None:
        with progress(title):
            yield file
        return
    with _bars() as bars:
        task = bars.add_task(printable(title), total=size, note="")
        yield file._replace(stream=io.BufferedReader(bars.wrap_file(file.stream, task_id=task)))


def _bars() -> "Progress":
    from rich import progress as bars
    from rich.console import Console

    return bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[note]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        # Rich sends what is printed to its own console, which is right only on the same screen.
        redirect_stdout=sys.stdout.isatty(),
    )
