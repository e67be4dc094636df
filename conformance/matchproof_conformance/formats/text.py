"""The one place that turns bytes into lines: compression, encodings, line ends and the limits.

A byte that is not UTF-8 becomes a lone surrogate of its own, so two ids never become one.
"""

import codecs
import gzip
import io
import json
import os
import re
import stat
import sys
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from matchproof_conformance.formats.signatures import kind_of
from matchproof_messages import InputError

MAX_LINE_LENGTH = 16 * 2**20  # characters: room for a `book` reply of 150,000 orders
MAX_DOCUMENT_LENGTH = 32 * 2**20  # characters, in a file that is read whole
TOO_LONG = f"the line is longer than {MAX_LINE_LENGTH:,} characters"
DAMAGED = "the file is damaged or cut short"
STRAY_BYTE = re.compile("[\udc80-\udcff]")  # one that was not UTF-8
NOT_UTF_8 = "holds a byte that is not UTF-8: save the file as UTF-8"

FilePath: TypeAlias = str | os.PathLike[str]
Line: TypeAlias = tuple[int, str]  # its number from 1, and its text

_GZIP = b"\x1f\x8b\x08"
_HAS_ZERO = "this is not text: the line holds a zero byte"
_STRAY_MARKS = "\ufeff\x1a"  # a byte-order mark where files were joined; DOS's end of file
_BLOCK_SIZE = 2**16


class Damaged(Exception):
    """Bytes that cannot be read, or cannot be unpacked."""


def _decoded(name: str, chunks: Iterator[bytes], is_live: bool) -> Iterator[str]:
    head = next(chunks, b"")
    if not is_live and (kind := kind_of(head)):
        raise InputError(f"{name}: this is {kind}; give text, plain or compressed")
    encoding = json.detect_encoding(head)  # UTF-8, UTF-16 or UTF-32, with or without its mark
    if is_live and head.decode(encoding, "replace").lstrip()[:1] not in "{":
        encoding = "utf-8"  # one garbled request must not make the rest unreadable
    letters = codecs.getincrementaldecoder(encoding)("surrogateescape")
    decoder = io.IncrementalNewlineDecoder(letters, translate=True)
    yield from map(decoder.decode, chain([head], chunks))
    yield decoder.decode(b"", final=True)


def _whole_lines(pieces: Iterator[str]) -> Iterator[str]:
    """Runs of lines, without the last line end. A line that is too long is cut past the limit."""
    begun: list[str] = []
    length = 0
    for piece in pieces:
        if length > MAX_LINE_LENGTH:  # the rest of a line that was cut
            _, ended, piece = piece.partition("\n")
            length = 0 if ended else length
        lines, ended, rest = piece.rpartition("\n")
        if ended:
            yield "".join([*begun, lines])
            begun, length = [], 0
        if rest:
            begun.append(rest)
            length += len(rest)
            if length > MAX_LINE_LENGTH:
                yield "".join(begun)
                begun = []
    if begun:
        yield "".join(begun)


def located(file: str, line: int, cause: object) -> InputError:
    return InputError(f"{file}:{line}: {cause}")


class TextFile(NamedTuple):
    """An open file or standard input."""

    name: str
    stream: Any  # binary and buffered

    def size(self) -> int | None:
        """Its length in bytes, unless it is a pipe."""
        try:
            status = os.fstat(self.stream.fileno())
        except OSError:
            return None
        return status.st_size if stat.S_ISREG(status.st_mode) else None

    def chunks(self, *, is_live: bool = False) -> Iterator[bytes]:
        """The bytes as they arrive, without their gzip, zstd, xz or bzip2.

        A live stream may only be gzipped, so that `serve` seldom waits for the import.
        """
        stream = self.stream
        if hasattr(stream, "peek") and stream.peek(1).startswith(_GZIP):
            stream = gzip.open(stream)  # noqa: SIM115 (xopen's reader drops the bytes above a cut)
        elif not is_live:
            from xopen import xopen

            stream = xopen(stream, "rb", threads=0)
        try:
            yield from iter(lambda: stream.read1(_BLOCK_SIZE), b"")
        except MemoryError:
            raise
        except Exception as error:  # each unpacker has errors of its own
            raise Damaged(error) from None

    def blocks(self, *, is_live: bool = False) -> Iterator[tuple[int, list[str]]]:
        """The lines that have arrived so far, with the number of the first. None waits for more.

        A live stream of requests outlasts a bad line: one that is too long is cut past the limit.
        """
        return _blocks(self.name, self.chunks(is_live=is_live), is_live)

    def lines(self) -> Generator[Line, None, None]:
        """Every line, blank ones included, without its line end."""
        return lines_in(self.name, self.chunks())


def lines_in(name: str, chunks: Iterator[bytes]) -> Generator[Line, None, None]:
    """As `TextFile.lines`, for a reader that has looked at the bytes first."""
    for number, lines in _blocks(name, chunks, is_live=False):
        yield from enumerate(lines, number)


def _blocks(name: str, chunks: Iterator[bytes], is_live: bool) -> Iterator[tuple[int, list[str]]]:
    number = 1
    try:
        for text in _whole_lines(_decoded(name, chunks, is_live)):
            lines = text.split("\n")
            if _STRAY_MARKS[0] in text or _STRAY_MARKS[1] in text:
                lines = [_unmarked(line) for line in lines]
            if not is_live and ("\0" in text or len(text) > MAX_LINE_LENGTH):
                for at, line in enumerate(lines):
                    if (is_cut := len(line) > MAX_LINE_LENGTH) or "\0" in line:
                        yield number, lines[:at]
                        raise located(name, number + at, TOO_LONG if is_cut else _HAS_ZERO)
            yield number, lines
            number += len(lines)
    except (Damaged, UnicodeError) as error:
        raise located(name, number, f"{DAMAGED}: {error}") from None


def _unmarked(line: str) -> str:
    return line if len(line) > MAX_LINE_LENGTH else line.lstrip(_STRAY_MARKS)


@contextmanager
def open_text(path: FilePath) -> Iterator[TextFile]:
    """Open a file, or standard input for `-`."""
    name = os.fspath(path)
    if name == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        yield TextFile("<stdin>", sys.stdin.buffer)
        return
    try:
        stream = open(name, "rb")  # noqa: SIM115 (the caller's own errors must pass by)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
    with stream:
        yield TextFile(name, stream)


def within_document_limit(file: str, lines: Iterator[Line]) -> Iterator[Line]:
    """The lines of a file that will be held in memory."""
    length = 0
    for number, line in lines:
        length += len(line) + 1
        if length > MAX_DOCUMENT_LENGTH:
            limit = f"the file is longer than {MAX_DOCUMENT_LENGTH:,} characters"
            raise located(file, number, limit)
        yield number, line


def read_text(path: FilePath) -> str:
    """A whole document, such as a filing, with each line ended by a line feed."""
    text = io.StringIO()
    with open_text(path) as file:
        for _, line in within_document_limit(file.name, file.lines()):
            text.write(line + "\n")
    return text.getvalue()
