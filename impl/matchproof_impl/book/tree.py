"""Numbers by key, with a summary of every run of keys, so that a question need not visit each."""

from collections.abc import Callable, Iterable
from typing import Final, final

_BITS: Final = 5  # a node has up to 32 children


@final
class Tree:
    """Keys are not negative. `combine` is `sum` or `max` for `below`, `min` for `first_within`."""

    def __init__(self, combine: Callable[[Iterable[int]], int]) -> None:
        self._combine: Final = combine
        # From the leaves up to the root, each node's children and their numbers.
        self._rows: Final[list[dict[int, dict[int, int]]]] = [{}]

    def set(self, key: int, number: int | None) -> None:
        """None takes the key out."""
        while key >> (_BITS * len(self._rows)):
            whole = self.whole()
            self._rows.append({} if whole is None else {0: {0: whole}})
        for row in self._rows:
            children = row.setdefault(key >> _BITS, {})
            if number is None:
                children.pop(key, None)
            elif children.get(key) == number:
                return
            else:
                children[key] = number
            key >>= _BITS
            number = self._combine(children.values()) if children else None
            if number is None:
                del row[key]

    def whole(self) -> int | None:
        root = self._rows[-1].get(0)
        return None if root is None else self._combine(root.values())

    def below(self, end: int) -> int:
        """The numbers of the keys before `end`, combined with 0."""
        numbers = [0]
        for row in self._rows:
            for key, number in row.get(end >> _BITS, {}).items():
                if key < end:
                    numbers.append(number)
            end >>= _BITS
        return (self.whole() or 0) if end else self._combine(numbers)

    def first_within(self, start: int, most: int) -> int | None:
        """The least key from `start` whose number is no more than `most`."""
        height = 0
        while 0 <= height < len(self._rows):
            children = self._rows[height].get(start >> _BITS, {})
            keys = [key for key, number in children.items() if key >= start and number <= most]
            if not keys:
                start, height = (start >> _BITS) + 1, height + 1
            elif height:
                start, height = min(keys) << _BITS, height - 1
            else:
                return min(keys)
        return None
