"""The row at which each of a feed's orders closed. All but the latest wait on disk."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Final, final

from msgspec import msgpack

from matchproof_conformance.audit.feeds.records import Id
from matchproof_messages import InputError

MOST_RECENT: Final = 1000  # so few that they are still in the processor's cache when they are freed
_ROW_BITS: Final = 36


@final
class ClosedIds:
    """A whole and true feed never asks about one, so they are indexed only when one is wanted."""

    def __init__(self) -> None:
        self._ids: list[Any] = []  # the latest
        self._marks: list[int] = []  # the scope and the row of each, as one number
        self._recent: dict[tuple[int, Id], int] = {}
        self._indexed = 0  # how many of the latest are also in `_recent`
        self._database: sqlite3.Connection | None = None
        self._bounds: list[Any] = []  # the lowest and the highest id on disk

    def add(self, scope: int, id: Id, row: int) -> None:
        self._ids.append(id)
        self._marks.append(scope << _ROW_BITS | row)
        if len(self._ids) == MOST_RECENT:
            self._store()

    def _store(self) -> None:
        with self._on_disk() as database:
            batch = msgpack.encode((self._ids, self._marks))
            database.execute("INSERT INTO batches VALUES (?)", [batch])
        self._ids += self._bounds
        self._bounds = [min(self._ids), max(self._ids)]
        self._ids, self._marks, self._recent, self._indexed = [], [], {}, 0

    def row_of(self, scope: int, id: Id) -> int | None:
        self._recent.update(_rows(self._ids[self._indexed :], self._marks[self._indexed :]))
        self._indexed = len(self._ids)
        row = self._recent.get((scope, id))
        if row is None and self._bounds and self._bounds[0] <= id <= self._bounds[1]:
            with self._on_disk() as database:
                for (batch,) in database.execute("SELECT * FROM batches ORDER BY rowid"):
                    rows = _rows(*msgpack.decode(batch))
                    keyed = [(_key(*key), at) for key, at in rows.items()]
                    database.executemany("REPLACE INTO closed VALUES (?, ?)", keyed)
                database.execute("DELETE FROM batches")
                asked = database.execute("SELECT row FROM closed WHERE id = ?", [_key(scope, id)])
                (row,) = asked.fetchone() or [None]
        return row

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
                    "CREATE TABLE closed (id PRIMARY KEY, row) WITHOUT ROWID"
                )
            yield self._database
        except sqlite3.Error as error:
            raise InputError(f"cannot keep the closed orders in TMPDIR: {error}") from None


def _key(scope: int, id: Id) -> str:
    """Ids tend to rise with time in every book, so new keys then lie together on disk."""
    return f"{id} {scope}"


def _rows(ids: list[Id], marks: list[int]) -> dict[tuple[int, Id], int]:
    return {
        (mark >> _ROW_BITS, id): mark % 2**_ROW_BITS for id, mark in zip(ids, marks, strict=True)
    }
