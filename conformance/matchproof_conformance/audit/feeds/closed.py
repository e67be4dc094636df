"""The row at which each of a feed's orders closed. All but the latest wait on disk."""

import pickle
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from matchproof_conformance.audit.feeds.records import Id
from matchproof_messages import InputError

_MOST_RECENT = 5000


class ClosedIds:
    """A whole and true feed never asks about one, so they are indexed only when one is wanted."""

    def __init__(self) -> None:
        self.latest: list[Id] = []  # the scope, id and row of each in turn
        self._recent: dict[tuple[Id, Id], Id] = {}
        self._indexed = 0  # how much of `latest` is also in `_recent`
        self._database: sqlite3.Connection | None = None
        self._has_batches = False

    def compact(self) -> None:
        if len(self.latest) >= 3 * _MOST_RECENT:
            with self._on_disk() as database:
                database.execute("INSERT INTO batches VALUES (?)", [pickle.dumps(self.latest)])
            self.latest.clear()
            self._recent, self._indexed, self._has_batches = {}, 0, True

    def row_of(self, scope: str, id: Id) -> int | None:
        self._recent.update(_rows(self.latest[self._indexed :]))
        self._indexed = len(self.latest)
        row = self._recent.get((scope, id))
        if row is None and self._database is not None:
            with self._on_disk() as database:
                if self._has_batches:
                    self._index(database)
                asked = database.execute(
                    "SELECT row FROM closed WHERE id = ?", [ascii((scope, id))]
                )
                (row,) = asked.fetchone() or [None]
        return None if row is None else int(row)

    def _index(self, database: sqlite3.Connection) -> None:
        for (batch,) in database.execute("SELECT * FROM batches ORDER BY rowid"):
            rows = ((ascii(key), row) for key, row in _rows(pickle.loads(batch)))
            database.executemany("REPLACE INTO closed VALUES (?, ?)", rows)
        database.execute("DELETE FROM batches")
        self._has_batches = False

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


def _rows(flat: list[Id]) -> Iterator[tuple[tuple[Id, Id], Id]]:
    return zip(zip(flat[::3], flat[1::3], strict=True), flat[2::3], strict=True)
