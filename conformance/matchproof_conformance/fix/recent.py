"""A memory of what came lately, which does not grow with the length of a day."""

from typing import Generic, TypeVar

T = TypeVar("T")


class Recent(Generic[T]):
    """It holds at least the latest `kept` keys, and at most twice as many."""

    def __init__(self, kept: int) -> None:
        self._kept = kept
        self._newer: dict[object, T] = {}
        self._older: dict[object, T] = {}

    def earlier(self, key: object, value: T) -> T | None:
        """What the key came with before. If it is new, it is kept with this value."""
        if self._older and (found := self._older.get(key)) is not None:
            return found
        size = len(self._newer)
        found = self._newer.setdefault(key, value)
        if len(self._newer) == size:
            return found
        if size == self._kept:
            self._newer, self._older = {}, self._newer
        return None
