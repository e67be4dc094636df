"""What an engine may be sent, beyond `start` and plain day limit orders."""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from functools import cache
from typing import TypeAlias

from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_messages import (
    InputError,
    Peg,
    Route,
    Slide,
    Stp,
    StpLevel,
    SuperAggressive,
    Tif,
)

Features: TypeAlias = frozenset[str]

MARKET_PEG = "market_peg"  # since `market` is an order with no price

# Each value of these instructions is a feature.
VALUES: Mapping[str, type[StrEnum]] = {
    "tif": Tif,
    "peg": Peg,
    "slide": Slide,
    "super_aggressive": SuperAggressive,
    "route": Route,
    "stp": Stp,
    "stp_level": StpLevel,
}
FLAGS = (
    *("hidden", "post_only", "iso", "qdp", "swap", "post_away", "bypass_book"),
    *("short", "short_exempt"),
)
AMOUNTS = ("min_qty", "discretion", "offset", "show")
REPLACES = ("replace_size", "replace_price")
SECURITY = ("symbol_lot", "symbol_tick", "short_sale_test", "bands", "halts")
COMMANDS = ("quote", "cancel", "route_report", "user", "clock", "book", *REPLACES, *SECURITY)
OVERRIDES = ("round_lot", "remove_fee", "add_rebate")
LIMITS = ("min_price", "max_price", "max_qty")
ON_START = (*OVERRIDES, "tick", *LIMITS, "choices")
OTHERS = ("symbols", "time", "reused_ids", "odd_ids", "unknown_orders", "invalid")


def feature_of(value: StrEnum) -> str:
    return MARKET_PEG if value is Peg.MARKET else str(value)


# For each feature that is a value, the field of an order that holds it.
FIELD_OF: Mapping[str, tuple[str, StrEnum]] = {
    feature_of(value): (name, value) for name, values in VALUES.items() for value in values
}
INSTRUCTIONS: Features = frozenset({*FIELD_OF, *FLAGS, *AMOUNTS, "market"})
PLAIN: Features = frozenset({"start", "order", "day", "once", "mpid"})
EVERYTHING: Features = PLAIN.union(INSTRUCTIONS, COMMANDS, ON_START, OTHERS)

# Names that stand for other features.
GROUPS: Mapping[str, tuple[str, ...]] = {
    **{name: tuple(map(feature_of, values)) for name, values in VALUES.items()},
    "replace": REPLACES,
    "security": SECURITY,
    "iceberg": ("show",),
    "reserve": ("show",),
    "lower_band": ("bands",),
    "upper_band": ("bands",),
    "halted": ("halts",),
    "invalid": ("invalid", "unknown_orders"),
    "all": tuple(sorted(EVERYTHING)),
}

_ROUTES = (*Route, *SuperAggressive)
_HIDING = ("hidden", Peg.MIDPOINT, Peg.MIDPOINT_ALT, MARKET_PEG)
# A feature that is valid, or does anything, only beside one of some others.
NEEDS: Mapping[str, tuple[str, ...]] = {
    "swap": _HIDING,
    "min_qty": (*_HIDING, Tif.IOC),
    "offset": (Peg.MDO, Peg.PRIMARY, MARKET_PEG),
    "qdp": (Peg.MDO,),
    "post_away": _ROUTES,
    "bypass_book": _ROUTES,
    "route_report": _ROUTES,
    Route.RMPT: (Peg.MIDPOINT, Peg.MIDPOINT_ALT),
    Route.RMPL: (Peg.MIDPOINT, Peg.MIDPOINT_ALT),
    **dict.fromkeys(Stp, ("user",)),
    **{level: tuple(Stp) for level in StpLevel if level not in PLAIN},
    "short_sale_test": ("short",),
    "unknown_orders": ("cancel", *REPLACES),
}
_ABOUT_OTHER_VENUES = frozenset({*Route, "post_away", "bypass_book", "route_report", "iso"})


def features_named(names: str | Iterable[str] | None) -> Features:
    """`"cancel,ioc"`, or the same as a list. `None` is everything.

    A feature brings what it needs, where only one thing will do.
    """
    if names is None:
        return EVERYTHING
    named = PLAIN.union(*map(meaning_of, words_in(names)))
    return named.union(*[each for name in named for each in needs_of(name) if len(each) == 1])


def needs_of(name: str) -> list[tuple[str, ...]]:
    """The feature needs one from each of these."""
    needs = [NEEDS[name]] if name in NEEDS else []
    return [*needs, ("quote",)] if name in _ABOUT_OTHER_VENUES else needs


def words_in(names: str | Iterable[str]) -> list[str]:
    return names.replace(",", " ").split() if isinstance(names, str) else list(names)


def meaning_of(word: str) -> tuple[str, ...]:
    """The features that one name stands for."""
    if word.lower() not in _spellings():
        known = sorted({*EVERYTHING, *GROUPS})
        raise InputError(f"unknown feature {excerpt(word)}: {suggestion(word, known)}")
    return _spellings()[word.lower()]


@cache
def _spellings() -> dict[str, tuple[str, ...]]:
    spellings: dict[str, tuple[str, ...]] = {name.lower(): (name,) for name in EVERYTHING}
    spellings |= {f"{field}={value}".lower(): (n,) for n, (field, value) in FIELD_OF.items()}
    return spellings | dict(GROUPS)


def stranded(features: Features) -> dict[str, tuple[str, ...]]:
    """The features that no valid command can use, each with those of which it needs one."""
    if "invalid" in features:
        features -= {"unknown_orders"}  # which came with it unasked
    return {
        name: needed
        for name in sorted(features)
        for needed in needs_of(name)
        if features.isdisjoint(needed)
    }
