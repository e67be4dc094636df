import bz2
import gzip
import io
import lzma
import os
import stat

import pytest

from matchproof_conformance.formats import text
from matchproof_conformance.formats.output import atomic_output, file_name, write_text
from matchproof_conformance.formats.text import TextFile, read_text
from matchproof_messages import InputError

LINES = ["§ 11.6 “café”", "", "\tsecond"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


def lines_of(data):
    return [line for _, line in TextFile("f", io.BytesIO(data)).lines()]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_any_encoding_line_end_and_compression(encoding, end, pack):
    assert lines_of(pack(end.join(LINES).encode(encoding))) == LINES


def test_bytes_that_are_not_utf_8_stay_apart_from_each_other_and_from_letters():
    ids = ["é".encode(), *(bytes([byte]) for byte in range(128, 256))]
    lines = lines_of(b"\n".join(b"id " + each for each in ids))
    assert len(set(lines)) == len(ids) and lines[0] == "id é"


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_compressed_line_past_the_limit_is_refused_before_it_is_unpacked(pack):
    bomb = io.BytesIO(pack(b"x" * 2**20) * 20_000)
    with pytest.raises(InputError, match="f:1: the line is longer"):
        list(TextFile("f", bomb).lines())
    assert bomb.tell() < len(bomb.getvalue()) / 2


def test_files_joined_with_their_marks():
    assert lines_of("a\n".encode("utf-8-sig") + "b\n\x1a".encode("utf-8-sig")) == ["a", "b", ""]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gzip.compress(b"line\n" * 100)[:-12], "damaged or cut short"),
        ("line\n".encode("utf-16")[:-1], "damaged or cut short"),
        (b"PK\x03\x04rest", "zip archive"),
        (b"%PDF-1.7", "a PDF"),
        (b"line\nab\x00c", "f:2: this is not text"),
    ],
    # Gzip data holds the time, and parallel workers must agree on every test's name.
    ids=["cut gzip", "cut utf-16", "zip", "pdf", "nul"],
)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        lines_of(data)


def test_a_line_at_the_limit_is_read_and_a_longer_one_refused(monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_LENGTH", 10)
    assert lines_of(b"x" * 10 + b"\r\ny") == ["x" * 10, "y"]
    with pytest.raises(InputError, match="f:2: the line is longer"):
        lines_of(b"a\n" + b"x" * 11)


def test_a_document_has_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_DOCUMENT_LENGTH", 10)
    (tmp_path / "f").write_bytes(b"1234\r\n1234")
    assert read_text(tmp_path / "f") == "1234\n1234\n"
    (tmp_path / "f").write_text("1234\n" * 3)
    with pytest.raises(InputError, match="f:3: the file is longer"):
        read_text(tmp_path / "f")


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    write_text(tmp_path / "new" / "f", "old")
    with pytest.raises(KeyboardInterrupt), atomic_output(tmp_path / "new" / "f") as stream:
        stream.write("half")
        raise KeyboardInterrupt
    assert {p.name: p.read_text() for p in (tmp_path / "new").iterdir()} == {"f": "old"}


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_text(tmp_path / "pipe", "through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)
    assert stat.S_ISFIFO((tmp_path / "pipe").stat().st_mode)


def test_a_file_name_cannot_leave_its_folder():
    assert [file_name(n) for n in ("../../x", "..", "a/b\n", "edga@1")] == [
        "x",
        "unnamed",
        "a-b",
        "edga@1",
    ]
