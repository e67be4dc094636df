"""Reads the shipped files. The comment above each `start` is a title, then notes and marks:

    # A later order trades ahead of a hidden order that is locked by another.
    # Example: SR-CboeEDGA-2026-010, the example for 11.6(e)(2)(B)(iii)
    # Holds on: maker-taker except bzx
    # Mirror: no

`Holds on` names the versions, and defaults to the mark in the file's opening comment. A scenario
also runs with buys and sells exchanged, unless it says `Mirror: no`.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from matchproof_conformance.formats.mirror import mirrored
from matchproof_conformance.formats.scenario import Scenario, parse_scenarios, scenario_text
from matchproof_messages import changed
from matchproof_messages.parameters import VERSIONS, Parameters, version_named

_FOLDERS = {
    "regulation": "protection ticks short_sales bands",
    "common": "validation limit_orders priority display settling reserve size self_trade",
    "cboe": (
        "priority crossed_market sliding price_adjust market_orders post_only hidden locked_book "
        "pegs midpoint discretion mdo qdp swaps routing identifiers"
    ),
    "nyse": "order_types priority limit_orders alo mpl mpl_alo",
    "price_time": "plain_book",
    "lifetimes": "stops expiry mass_cancel",
    "auction": "call_phase taking_part bounds price fills",
    "choices": "post_only replace reserve priority self_trade",
}
TOPICS = (
    *(f"{folder}/{name}" for folder, names in _FOLDERS.items() for name in names.split()),
    "corrections",
    "exceptions",
)
_CBOE = ("edga", "edgx", "bzx")
_GROUPS: Mapping[str, Callable[[Parameters], bool]] = {
    "all": lambda version: True,
    "exchanges": lambda version: version.venue != "price-time",
    "cboe": lambda version: version.venue in _CBOE,
    "inverted": lambda version: version.venue in _CBOE and version.add_rebate < 0,
    "maker-taker": lambda version: version.venue in _CBOE and version.add_rebate > 0,
    "multiple-access": lambda version: version.venue in _CBOE and version.has_multiple_access,
}
_MARK = re.compile(r"^(?:# )?(Example|Holds on|Mirror): (.*)$", re.MULTILINE)


class Example(NamedTuple):
    """Where a filing gives a worked example."""

    filing: str  # the SEC file number
    name: str


class Shipped(NamedTuple):
    topic: str  # its file, and the module of the spec that it sits beside
    title: str
    note: str
    example: Example | None
    versions: tuple[str, ...]  # every version on which it holds
    mirrors: bool
    scenario: Scenario

    @property
    def anchor(self) -> str:
        return "-".join(re.findall(r"[a-z0-9]+", self.title.lower()))

    @property
    def text(self) -> str:
        """Its commands and expectations, without the comment above them."""
        first, *rest = self.scenario.steps
        return scenario_text(self.scenario._replace(steps=(first._replace(comment=""), *rest)))

    def on(self, version: str) -> Scenario:
        first, *rest = self.scenario.steps
        start = first._replace(command=changed(first.command, rulebook=version))
        return self.scenario._replace(steps=(start, *rest))


@cache
def shipped() -> tuple[Shipped, ...]:
    return tuple(each for topic in TOPICS for each in _read(topic))


def titled(title: str) -> Shipped:
    return {each.title: each for each in shipped()}[title]


def runs(rulebook: str) -> list[Scenario]:
    """Every scenario that holds on a version, each followed by its mirror image if it has one."""
    version, found = version_named(rulebook).name, []
    for each in shipped():
        if version in each.versions:
            scenario = each.on(version)
            found += [scenario, mirrored(scenario)] if each.mirrors else [scenario]
    return found


def _read(topic: str) -> Iterator[Shipped]:
    file = f"{topic}.scenario"
    text = files("matchproof_conformance.scenarios").joinpath(file).read_text("utf-8")
    defaults = dict(_MARK.findall(text.partition("\n\n")[0]))
    for scenario in parse_scenarios(text, file):
        title, _, rest = scenario.comment.partition("\n")
        marks = defaults | dict(_MARK.findall(rest))
        yield Shipped(
            topic,
            title.removesuffix("."),
            note=" ".join(_MARK.sub("", rest).split()),
            example=Example(*marks["Example"].split(", ", 1)) if "Example" in marks else None,
            versions=_versions(marks["Holds on"]),
            mirrors=marks.get("Mirror") != "no",
            scenario=scenario,
        )


def _versions(mark: str) -> tuple[str, ...]:
    wanted, _, unwanted = mark.partition(" except ")
    names = _named(wanted) - _named(unwanted)
    return tuple(version.name for version in VERSIONS if version.name in names)


def _named(words: str) -> set[str]:
    """Each word is a group, a venue (all its versions) or one version."""
    names: set[str] = set()
    for word in words.split():
        in_group = _GROUPS.get(word, lambda version: False)
        found = {v.name for v in VERSIONS if word in (v.name, v.venue) or in_group(v)}
        if not found:
            raise ValueError(f"no rulebook version is called {word!r}")
        names |= found
    return names
