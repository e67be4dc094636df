"""Orders in sorted levels, so that the best is found at once in a book of any depth."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator

from matchproof_invariants.outside.orders import FAR, Known


class Levels:
    """Orders by a key, the greatest first, and then in the order in which they were put."""

    def __init__(self) -> None:
        self._keys: list[int] = []
        self._at: dict[int, OrderedDict[Known, None]] = {}
        self.key_of: dict[Known, int] = {}

    def put(self, order: Known, key: int) -> None:
        if key not in self._at:
            self._at[key] = OrderedDict()
            insort(self._keys, key)
        self._at[key][order] = None
        self.key_of[order] = key

    def drop(self, order: Known) -> None:
        key = self.key_of.pop(order, None)
        if key is not None:
            del self._at[key][order]
            if not self._at[key]:
                del self._at[key], self._keys[bisect_left(self._keys, key)]

    def best(self) -> int:
        return self._keys[-1] if self._keys else -FAR

    def at(self, key: int) -> Known | None:
        return next(iter(self._at.get(key, ())), None)

    def take_above(self, key: int) -> list[Known]:
        taken: list[Known] = []
        while self.best() > key:
            taken += (level := [*self._at[self.best()]])
            for order in level:
                self.drop(order)
        return taken

    def __iter__(self) -> Iterator[Known]:
        for key in reversed(self._keys):
            yield from self._at[key]
