"""A reader's file, text or PDF, as numbered lines."""

import json
import subprocess
import sys
from collections.abc import Sequence
from functools import lru_cache
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from matchproof_conformance.formats.text import (
    NOT_UTF_8,
    STRAY_BYTE,
    FilePath,
    Line,
    TextFile,
    located,
    open_text,
    within_document_limit,
)
from matchproof_messages import InputError

MAX_FILING_LENGTH = 4 * 2**20  # characters: sixty times the longest notice that is modelled
_MOST_BYTES = 64 * 2**20
_MOST_SECONDS = 300


class Document(NamedTuple):
    name: str  # without its folder, which is no business of a report's readers
    lines: Sequence[Line]
    pages: Sequence[int]  # of a PDF: the page of each line
    sha256: str

    def place(self, line: int) -> str:
        return f"page {self.pages[line - 1]}" if self.pages else f"line {line}"


def read_document(path: FilePath) -> Document:
    with open_text(path) as file:
        data = file.stream.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise InputError(f"{path}: a filing may have at most {_MOST_BYTES:,} bytes")
    if b"%PDF-" in data[:1024]:
        paragraphs = _read_pdf(data)
        if isinstance(paragraphs, str):
            raise InputError(f"{file.name}: {paragraphs}")
        lines = [" ".join(text.split()) for text, _ in paragraphs]
        pages = [page for _, page in paragraphs]
    else:
        numbered = TextFile(file.name, BytesIO(data)).lines()
        lines, pages = [line for _, line in within_document_limit(file.name, numbered)], []
        for number, line in enumerate(lines, 1):
            if STRAY_BYTE.search(line):  # its quotation marks and dashes would be misread
                raise located(file.name, number, f"the line {NOT_UTF_8}")
    if sum(map(len, lines)) > MAX_FILING_LENGTH:
        raise InputError(f"{path}: a filing may have at most {MAX_FILING_LENGTH:,} characters")
    name = "standard input" if str(path) == "-" else Path(path).name
    return Document(name, list(enumerate(lines, 1)), pages, sha256(data).hexdigest())


@lru_cache(maxsize=4)
def _read_pdf(data: bytes) -> list[tuple[str, int]] | str:
    """Each paragraph with its page, or why they cannot be given."""
    command = [sys.executable, "-P", "-m", "matchproof.filings.pdf"]
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=_MOST_SECONDS, check=True
        )
    except subprocess.TimeoutExpired:
        return f"this PDF takes more than {_MOST_SECONDS} seconds to read"
    except subprocess.CalledProcessError as error:
        return f"this PDF stopped its reader, with status {error.returncode}"
    answer: list[tuple[str, int]] | str = json.loads(done.stdout)
    return answer
