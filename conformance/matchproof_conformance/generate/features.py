"""What an engine may be sent, beyond `start` and plain day limit orders.

The messages declare the features of their own fields. Only those that no field stands for are
named here.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from matchproof_conformance.formats.display import excerpt, suggestion
from matchproof_messages import InputError, Order, Replace, Route, Security, Start, declared
from matchproof_messages.choices import CHOICES
from matchproof_messages.declared import Field, Kind

Features: TypeAlias = frozenset[str]

REPLACES = tuple(declared.features(Replace))
SECURITY = tuple(declared.features(Security))
ON_START = tuple(declared.features(Start))
CHOOSING: Features = frozenset().union(*[Start.DECLARED[name].features for name in CHOICES])
# What a plain order has: the default of each instruction that is a word.
PLAIN: Features = frozenset({"start", "order"}).union(
    str(field.default)
    for field in declared.instructions().values()
    if field.words and field.default
)

# Each with the features of which it needs one.
_OF_NO_FIELD: Mapping[str, tuple[str, ...]] = {
    **dict.fromkeys(("market", "symbols", "time", "reused_ids", "odd_ids", "invalid"), ()),
    "unknown_orders": ("cancel", *REPLACES),
}
_OTHER_NAMES = {
    "iceberg": ("show",),
    "reserve": ("show",),
    "invalid": ("invalid", "unknown_orders"),
}
# Users have stored these names, so they never come to stand for more. A later value is named alone.
_CLOSED_GROUPS = {
    "tif": ("day", "ioc", "fok"),
    "slide": ("once", "multiple", "lock_only", "none"),
    "security": ("symbol_lot", "symbol_tick", "short_sale_test", "bands", "halts"),
}
# Whatever else they need, these do nothing without another venue's quote.
_ABOUT_OTHER_VENUES = frozenset({*Route, "post_away", "bypass_book", "route_report", "iso"})


class Catalogue(NamedTuple):
    """The features that there are now. A draft may declare another instruction at any time."""

    everything: Features
    instructions: Features  # those that an order carries
    fixed: Mapping[str, tuple[str, Any]]  # of those, each flag and word, as a field and its value
    drawn: Mapping[str, Field]  # and each that has many values
    needs: Mapping[str, tuple[str, ...]]  # it is valid, or does anything, only beside one of these
    groups: Mapping[str, tuple[str, ...]]  # names that stand for other features


def catalogue() -> Catalogue:
    return _catalogue(Order.FIELDS)


@cache
def _catalogue(_order_fields: tuple[str, ...]) -> Catalogue:
    needs, groups = dict(_OF_NO_FIELD), dict(_OTHER_NAMES)
    for command in declared.COMMANDS.values():
        needs |= declared.features(command)
    fixed: dict[str, tuple[str, Any]] = {}
    drawn: dict[str, Field] = {}
    for name, field in declared.instructions().items():
        if field.words and isinstance(field.feature, Mapping):
            groups[name] = tuple(field.features)
            fixed |= {
                each: (name, word) for each, word in zip(field.features, field.words, strict=True)
            }
        elif field.kind is Kind.FLAG:
            fixed |= dict.fromkeys(field.features, (name, True))
        else:
            drawn |= dict.fromkeys(field.features, field)
    everything = PLAIN.union(needs)
    groups |= {**_CLOSED_GROUPS, "replace": REPLACES, "all": tuple(sorted(everything))}
    for name in Security.DECLARED.keys() - {*everything, "symbol"}:
        groups[name] = tuple(Security.DECLARED[name].features)
    return Catalogue(everything, frozenset({*fixed, *drawn, "market"}), fixed, drawn, needs, groups)


# The same, of the built-in instructions alone. Our own engine knows no others.
EVERYTHING, GROUPS = catalogue().everything, catalogue().groups


def features_named(names: str | Iterable[str] | None) -> Features:
    """`"cancel,ioc"`, or the same as a list. `None` is everything.

    A feature brings what it needs, where only one thing will do.
    """
    if names is None:
        return catalogue().everything
    named = PLAIN.union(*map(meaning_of, words_in(names)))
    return named.union(*[each for name in named for each in needs_of(name) if len(each) == 1])


def needs_of(name: str) -> list[tuple[str, ...]]:
    """The feature needs one from each of these."""
    needs = [needed] if (needed := catalogue().needs.get(name)) else []
    return [*needs, ("quote",)] if name in _ABOUT_OTHER_VENUES else needs


def kinds_of(features: Features) -> Features:
    """With `replace`, which stands for a replace of either kind."""
    return features if features.isdisjoint(REPLACES) else features | {"replace"}


def words_in(names: str | Iterable[str]) -> list[str]:
    return names.replace(",", " ").split() if isinstance(names, str) else list(names)


def meaning_of(word: str) -> tuple[str, ...]:
    """The features that one name stands for."""
    known = catalogue()
    meanings = {name: (name,) for name in known.everything} | dict(known.groups)
    spellings = {f"{field}={value}": (name,) for name, (field, value) in known.fixed.items()}
    for spelling, meaning in (spellings | meanings).items():
        if spelling.lower() == word.lower():
            return meaning
    raise InputError(f"unknown feature {excerpt(word)}: {suggestion(word, sorted(meanings))}")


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
