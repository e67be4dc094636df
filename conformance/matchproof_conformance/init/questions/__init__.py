"""The questions: a few commands each, kept in the files beside this one."""

import re
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import combinations
from typing import NamedTuple

from matchproof_conformance.formats.mirror import reflected
from matchproof_conformance.formats.words import command_of, split
from matchproof_messages import Command, Order, Route, Stp, StpLevel
from matchproof_messages.state import Price
from matchproof_spec.terms.prices import ONE_DOLLAR

CENTRE: Price = 10 * ONE_DOLLAR  # of the prices as they are written
# Instructions that an engine may take alone, and yet not together.
_PAIRED = {
    "market": "",
    "ioc": "tif=ioc",
    "fok": "tif=fok",
    "hidden": "hidden",
    "post_only": "post_only",
    "show": "show=100",
    "stp": "user=X stp=MARK",
}


class Question(NamedTuple):
    about: tuple[str, ...]  # a feature, with any that it cannot be asked about without
    choices: tuple[str, ...]  # those that its answer turns on
    checks: str  # in words
    commands: tuple[Command, ...]
    setting: str = ""  # a line of `[choices]` under which this would not be asked

    @property
    def is_pair(self) -> bool:
        return len(self.about) == 2 and _PAIRED.keys() >= {*self.names}

    @property
    def names(self) -> tuple[str, ...]:
        """Of a pair, as `never_together` takes it. One self-trade modifier stands for all."""
        return tuple("stp" if each in list(Stp) else each for each in self.about)

    def on_both_sides(self) -> list["Question"]:
        """A fault on one side of the book must not pass for a rule."""
        if any(isinstance(each, Order) and _is_short(each) for each in self.commands):
            return [self]
        return [self, self._reflected(2 * CENTRE)]

    def around(self, centre: Price) -> "Question":
        """Two reflections move its prices, and leave its sides."""
        return self if centre == CENTRE else self._reflected(2 * CENTRE)._reflected(CENTRE + centre)

    def _reflected(self, pivot: Price) -> "Question":
        return self._replace(commands=tuple(reflected(each, pivot) for each in self.commands))


@cache
def questions(mark: str, *, venue: bool) -> tuple[Question, ...]:
    """`mark` is a self-trade modifier that the engine has, for questions that need any one."""
    blocks = _blocks("book") + _blocks("lifetimes")
    # A plain book must take no notice of a quote.
    blocks += [each for each in _blocks("venue") if venue or each.startswith("# quote")]
    return tuple(_parsed(each, mark) for block in blocks for each in _variants(block))


def pair_questions(mark: str) -> Iterator[Question]:
    """An order with two instructions: it trades in part, or it rests."""
    for first, second in combinations(_PAIRED, 2):
        if (first, second) == ("ioc", "fok"):
            continue
        words = f"{_PAIRED[first]} {_PAIRED[second]}"
        heading = f"# {first},{second}: one order can have both {first} and {second}"
        user = "user X mpid=XXXX\n" * (second == "stp")
        for size, limit in ((100, 10), (300, 10), (300, 9)):
            order = f"buy 2 {size} {'market' if first == 'market' else limit} {words}"
            if "post_only" not in (first, second) or limit == 9:
                yield _parsed(f"{heading}\n{user}sell 1 100 10\n{order}", mark)


def _blocks(name: str) -> list[str]:
    return files(__name__).joinpath(f"{name}.scenario").read_text("utf-8").split("\n\n")[1:]


def _variants(block: str) -> list[str]:
    """A question about an instruction with many values is asked of each."""
    if "LEVEL" in block:
        levels = [each for each in StpLevel if each is not StpLevel.MPID]
        filled = [block.replace("stp_level:", "LEVEL:").replace("LEVEL", each) for each in levels]
        return [re.sub(r"(member=\w) member=\w", r"\1", each) for each in filled]
    if "ROUTE" in block:
        return [block.replace("route:", "ROUTE:").replace("ROUTE", each) for each in Route]
    return [block]


def _parsed(block: str, mark: str) -> Question:
    heading, *lines = block.replace("MARK", mark).strip().split("\n")
    names, _, checks = heading.removeprefix("# ").partition(": ")
    about, *choices = names.split()
    features = tuple(mark if each == "stp" else each for each in about.split(","))
    commands = tuple(command_of(split(line)[0]) for line in lines)
    return Question(features, tuple(choices), checks, commands)


def _is_short(order: Order) -> bool:
    return order.short or order.short_exempt
