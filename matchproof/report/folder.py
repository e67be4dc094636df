"""The folder of a report. Only a report's own files are ever replaced or removed."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from markupsafe import escape

from matchproof_conformance.formats.output import write_text
from matchproof_messages import InputError

_HEAD = 4096  # bytes, within which a file says that it is ours
_SIGNS = (" · matchproof</title>".encode(), b'"source","place","sentence","mark"')


def prepare(folder: Path) -> None:
    """Before any check is run, since those take time."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except FileExistsError:
        raise InputError(f"{folder}: --out must be a folder, and this is a file") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
    _refuse_foreign(folder, ["index.html", "print.html", "traceability.csv"])


def write(folder: Path, files: Mapping[str, str]) -> None:
    """A page of an earlier report goes, unless someone has kept it under another name."""
    _refuse_foreign(folder, files)
    for name, text in files.items():
        write_text(folder / name, text)
    for path in folder.glob("*.html"):
        own_name = f'<meta name="matchproof-page" content="{escape(path.name)}">'
        if path.name not in files and own_name.encode(errors="replace") in _head(path):
            path.unlink()


def _refuse_foreign(folder: Path, names: Iterable[str]) -> None:
    for path in (folder / name for name in names):
        if path.exists() and not any(sign in _head(path) for sign in _SIGNS):
            raise InputError(f"{folder}: its {path.name} is no report's: give --out another folder")


def _head(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(_HEAD)
