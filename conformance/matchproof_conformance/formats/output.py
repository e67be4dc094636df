"""Output files, which appear whole or not at all."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from matchproof_conformance.formats.text import FilePath


@contextmanager
def atomic_output(path: FilePath) -> Iterator[TextIO]:
    """Write UTF-8 beside `path`, and move it into place on success. Folders are made as needed."""
    target = Path(path)
    if target.exists() and not target.is_file():
        # A device or a pipe must not be replaced, and a folder gives the right error here.
        with _opened(target, "w") as stream:
            yield stream
        return
    target = Path(os.path.realpath(target))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".matchproof-{os.urandom(6).hex()}.tmp")
    try:
        with _opened(draft, "x") as stream:
            yield stream
        draft.replace(target)
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename = os.fspath(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


def _opened(path: Path, mode: str) -> TextIO:
    return open(path, mode, encoding="utf-8", errors="backslashreplace", newline="\n")  # type: ignore[return-value]


def write_text(path: FilePath, text: str) -> None:
    with atomic_output(path) as stream:
        stream.write(text)


def file_name(text: str) -> str:
    """Any text as a short file name that cannot leave its folder."""
    return re.sub(r"[^A-Za-z0-9@._-]+", "-", text)[:100].strip(".-") or "unnamed"
