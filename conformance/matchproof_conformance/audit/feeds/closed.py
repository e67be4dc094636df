"""The row at which each of a feed's orders closed. All but the latest wait on disk."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final, final

from msgspec import msgpack

from matchproof_conformance.audit.feeds.records import Id
from matchproof_messages import InputError

MOST_RECENT: Final = 1000  # so few that they are still in the processor's cache when they are freed
_ROW_BITS: Final = 36
# The id leads the key. Ids tend to rise with time in every book, so new keys lie together on disk.
_INDEX: Final = f"""REPLACE INTO closed
    SELECT ?, mark >> {_ROW_BITS}, mark % {2**_ROW_BITS} FROM (SELECT ? AS mark)"""
_FIND: Final = "SELECT row FROM closed WHERE id = ? AND scope = ?"


@final
class ClosedIds:
    """A whole and true feed never asks about one, so they are indexed only when one is wanted."""

    def __init__(self) -> None:
        self._ids: list[Id] = []  # the latest
        self._marks: list[int] = []  # the scope and the row of each, as one number
        self._database: sqlite3.Connection | None = None
        self._has_batches = False

    def add(self, scope: int, id: Id, row: int) -> None:
        self._ids.append(id)
        self._marks.append(scope << _ROW_BITS | row)
        if len(self._ids) == MOST_RECENT:
            with self._on_disk() as database:
                batch = msgpack.encode((self._ids, self._marks))
                database.execute("INSERT INTO batches VALUES (?)", [batch])
            self._ids, self._marks, self._has_batches = [], [], True

    def row_of(self, scope: int, id: Id) -> int | None:
        with self._on_disk() as database:
            if self._has_batches:
                for (batch,) in database.execute("SELECT * FROM batches ORDER BY rowid"):
                    _index(database, *msgpack.decode(batch))
                database.execute("DELETE FROM batches")
            _index(database, self._ids, self._marks)
            self._ids, self._marks, self._has_batches = [], [], False
            found = database.execute(_FIND, (str(id), scope)).fetchone()
        return None if found is None else int(found[0])

    def close(self) -> None:
        if self._database is not None:
            self._database.close()

    @contextmanager
    def _on_disk(self) -> Iterator[sqlite3.Connection]:
        try:
            if self._database is None:
                self._database = sqlite3.connect("")  # a temporary file, which SQLite removes
                self._database.executescript(
                    "PRAGMA journal_mode = OFF; CREATE TABLE batches (batch);"
                    "CREATE TABLE closed (id, scope, row, PRIMARY KEY (id, scope)) WITHOUT ROWID"
                )
            yield self._database
        except sqlite3.Error as error:
            raise InputError(f"cannot keep the closed orders in TMPDIR: {error}") from None


def _index(database: sqlite3.Connection, ids: list[Id], marks: list[int]) -> None:
    """As text, since SQLite's integers have a bit too few."""
    database.executemany(_INDEX, zip(map(str, ids), marks, strict=True))
