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
ITCH = "Nasdaq's binary ITCH"
# Of each type of message in version 5.0.
ITCH_LENGTHS = dict(
    zip("SRHYLVWKJhNI", (12, 39, 25, 20, 26, 35, 12, 28, 35, 21, 20, 50), strict=True)
)
ITCH_LENGTHS |= zip("OAFECXDUPQB", (48, 36, 40, 31, 36, 23, 19, 35, 44, 40, 19), strict=True)


def kind_of(head: bytes) -> str | None:
    """What a file that begins so is, if it is known not to be text."""
    named = next((kind for marks, kind in _NOT_TEXT.items() if head.startswith(marks)), None)
    return named or _itch(head)


def _itch(head: bytes) -> str | None:
    """Each message follows its length, or zero. A day opens with an event, shorter before 5.0."""
    if len(head) < 4 or head[0] != 0:
        return None
    if head[1:3] in (b"\x05T", b"\x06S"):
        return f"{ITCH} of a version before 5.0"
    return (
        ITCH
        if chr(head[2]) in ITCH_LENGTHS and head[1] in (0, ITCH_LENGTHS[chr(head[2])])
        else None
    )
