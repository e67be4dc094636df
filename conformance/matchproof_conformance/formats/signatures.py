"""What a file that is not text is, so that the error can name it."""

_NOT_TEXT = {
    (b"PK\x03\x04",): "a zip archive or a workbook",
    (b"7z\xbc\xaf",): "a 7z archive",
    (b"Rar!\x1a",): "a RAR archive",
    (b"\x04\x22\x4d\x18",): "an LZ4 archive",
    (b"\x50\x2a\x4d\x18",): "a pzstd archive under a name that does not end in .zst",
    (b"\xd0\xcf\x11\xe0",): "an Office document",
    (b"%PDF",): "a PDF",
    (b"PAR1\x15",): "a Parquet file",
    (b"ARROW1\0",): "an Arrow file",
    (b"\x89HDF",): "an HDF5 file",
    (b"\x93NUMPY",): "a NumPy array",
    (b"SQLite format 3\0",): "an SQLite database",
    (b"DBN\x01", b"DBN\x02", b"DBN\x03", b"DBN\x04"): "a Databento DBN file",
    (b"\xa1\xb2\xc3\xd4", b"\xd4\xc3\xb2\xa1"): "a packet capture (pcap)",
    (b"\xa1\xb2\x3c\x4d", b"\x4d\x3c\xb2\xa1"): "a packet capture (pcap)",
    (b"\x0a\x0d\x0d\x0a",): "a packet capture (pcapng)",
}
# The length of each ITCH 5.0 message that may begin a file, or a cut from one.
_ITCH = dict(
    zip("SRHYLAFECXDUP", (12, 39, 25, 20, 26, 36, 40, 31, 36, 23, 19, 35, 44), strict=True)
)


def kind_of(head: bytes) -> str | None:
    """What a file that begins so is, if it is known not to be text."""
    named = next((kind for marks, kind in _NOT_TEXT.items() if head.startswith(marks)), None)
    return named or ("Nasdaq's binary ITCH" if _is_itch(head) else None)


def _is_itch(head: bytes) -> bool:
    """Each message follows its length. A day opens with a system event, shorter before 5.0."""
    if len(head) < 4 or head[0] != 0:
        return False
    return head[1] == _ITCH.get(chr(head[2])) or head[1:3] in (b"\x05T", b"\x06S")
