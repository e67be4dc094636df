"""Where the generator's choices come from: a seed in bulk, or Hypothesis in its state machine."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from random import Random
from typing import TypeVar

from matchproof_messages.compiled import mypyc_attr

T = TypeVar("T")


@mypyc_attr(allow_interpreted_subclasses=True)
class Choices(ABC):
    @abstractmethod
    def below(self, count: int) -> int:
        """A number from 0 up to, not including, `count`."""

    def chance(self, percent: int) -> bool:
        return percent > 0 and self.below(100) >= 100 - percent

    def pick(self, options: Sequence[T]) -> T:
        """List an option twice to make it twice as likely."""
        return options[self.below(len(options))]

    def several(self, options: Sequence[T], most: int) -> tuple[T, ...]:
        """From one to `most` picks, which may repeat. Nothing, if there are no options."""
        return tuple([self.pick(options) for _ in range(1 + self.below(most))]) if options else ()


class Seeded(Choices):
    def __init__(self, seed: object) -> None:
        # Python keeps only `random()` and text seeds the same from one release to the next.
        self._random = Random(str(seed)).random

    def below(self, count: int) -> int:
        return int(self._random() * count)

    # The same as above with one call fewer, since the generator does little else.

    def chance(self, percent: int) -> bool:
        return percent > 0 and self._random() * 100 >= 100 - percent

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self._random() * len(options))]
