"""What a case dwells on, and so which commands it sends and how it marks its orders."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.features import REPLACES, Features
from matchproof_conformance.generate.plans.space import Space
from matchproof_messages import Stp, StpLevel, StpNeeds
from matchproof_messages.parameters import Parameters, version_named

# A choice shows only where these are used.
_SHOWN_BY: Mapping[str, tuple[str, ...]] = {
    "post_only_action": ("post_only", "replace"),
    "replace_priority": ("replace",),
    "replace_qty": ("replace",),
    "unchanged_replace": ("replace",),
    "hidden_priority": ("hidden",),
    "hidden_mdo_priority": ("mdo", "qdp", "hidden"),
    "unslide_time": ("multiple",),
    "locked_hidden": ("hidden", "post_only"),
    "stp_needs": ("user",),
    "stp_decrement": ("user", "decrement"),
    "failed_fok": ("user", "fok"),
}
# The percentage of cases that dwell on each.
_OTHERS = {"user": 22, "bands": 12, "halts": 6, "symbol_lot": 5, "symbol_tick": 5}
_SHORT = ("short", "short_exempt")
# For each kind of command but an order, how often a case may use it, against ten orders.
_RATES = {
    "quote": (0, 1, 1, 2, 3, 4, 7),
    "cancel": (0, 0, 1, 2),
    "replace": (0, 0, 1, 2, 4),
    "clock": (0, 0, 0, 1),
    "book": (0, 0, 0, 0, 0, 0, 0, 1),
    "unknown_orders": (0, 0, 0, 0, 1),
    "invalid": (*[0] * 6, 1, 1, 2, 2, 20),
}
# The same, for a case that dwells on it.
_FURTHER_RATES = {
    **dict.fromkeys(_RATES, 2),
    "replace": 3,
    "bands": 2,
    "halts": 1,
    "short_sale_test": 1,
    "symbol_lot": 1,
    "symbol_tick": 1,
}


class Marking(NamedTuple):
    """How a case uses self-trade prevention."""

    users: tuple[str, ...] = ()
    levels: tuple[StpLevel, ...] = ()
    modifiers: tuple[Stp, ...] = ()
    percent: int = 0  # of orders that name a user
    marked: int = 90  # the percentage of those that carry a modifier


def draw_emphasis(
    choose: Choices, space: Space, parameters: Parameters, due: Features
) -> tuple[str, ...]:
    """Names of features, and `replace`."""
    kinds, usual = _kinds_in(space), version_named(space.version)
    names = [name for name, percent in _OTHERS.items() if name in kinds and choose.chance(percent)]
    names += sorted(due if due.isdisjoint(REPLACES) else due | {"replace"})
    if not due.isdisjoint(_SHORT) or (not kinds.isdisjoint(_SHORT) and choose.chance(16)):
        names += ["short", "short_sale_test"]
    if parameters is not usual:
        made = [name for name in _SHOWN_BY if getattr(parameters, name) != getattr(usual, name)]
        for name in choose.several(made, 2) if choose.chance(70) else ():
            names += _SHOWN_BY[name]
    return tuple([name for name in dict.fromkeys(names) if name in kinds or name == "short"])


@lru_cache(maxsize=512)
def _kinds_in(space: Space) -> frozenset[str]:
    features = space.features
    kinds = features | {"replace"} if not features.isdisjoint(REPLACES) else features
    return frozenset(kinds if kinds & {"cancel", "replace"} else kinds - {"unknown_orders"})


def draw_kinds(
    choose: Choices, space: Space, emphasis: tuple[str, ...], has_qdp: bool
) -> tuple[str, ...]:
    kinds, allowed = ["order"] * 10, _kinds_in(space)
    for kind, rates in _RATES.items():
        if kind in allowed:
            rate = choose.pick(rates) + (has_qdp and kind in ("clock", "cancel", "book"))
            kinds += [kind] * (rate // 4 if kind == "quote" and not space.has_away_market else rate)
    for name in emphasis:
        kinds += [name] * _FURTHER_RATES.get(name, 0)
    return tuple(kinds)


def draw_marking(
    choose: Choices, space: Space, parameters: Parameters, emphasis: tuple[str, ...]
) -> Marking:
    if "user" not in emphasis:
        return Marking()
    modifiers, levels = _marks_in(space, "invalid" in space.features and choose.chance(10))
    drawn = choose.several([each for each in modifiers if each in emphasis] or modifiers, 3)
    # It alone heeds the other's modifier.
    if Stp.DECREMENT in modifiers and choose.chance(90 if Stp.DECREMENT in emphasis else 45):
        drawn += (Stp.DECREMENT,) * len(drawn)
    return Marking(
        users=("U", "V", "W")[: 1 + choose.below(3)],
        levels=choose.several([each for each in levels if each in emphasis] or levels, 2),
        modifiers=drawn,
        percent=choose.pick((40, 70, 95)),
        marked=60 if parameters.stp_needs is StpNeeds.INCOMING_MARKED else 90,
    )


@lru_cache(maxsize=1024)
def _marks_in(space: Space, invalid_too: bool) -> tuple[list[Stp], list[StpLevel]]:
    def allows(*names: str) -> bool:
        return names[0] in space.features and (invalid_too or space.is_valid(frozenset(names)))

    levels = [level for level in StpLevel if level is StpLevel.MPID or allows(level, Stp.NEWEST)]
    return [modifier for modifier in Stp if allows(modifier)], levels
