"""What a case dwells on, and so which commands it sends and how it marks its orders."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.features import REPLACES, Features, catalogue
from matchproof_conformance.generate.plans.space import PLAIN, Space, Style
from matchproof_conformance.generate.plans.styles import extensions
from matchproof_messages import Start, Stp, StpLevel, StpNeeds
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import Parameters

# The percentage of cases that dwell on each.
_OTHERS = {
    **{"user": 20, "bands": 11, "halts": 6, "symbol_lot": 5, "symbol_tick": 5},
    **{"stop": 12, "auction": 10, "call_phase": 14, "gtd": 7, "mass_cancel": 8, "restart": 12},
    **dict.fromkeys(("adjust", "adjust_multiple"), 4),
}
# What each is most likely to go wrong with. A case that dwells on it may dwell on these too.
_COMPANIONS: Mapping[str, tuple[str, ...]] = {
    "short": ("show", "show"),
    "stop": ("last_sale", "replace", "halts", "user", "show"),
    "auction": ("last_sale", "bands", "halts", "short", "show", "hidden", "market", "stop"),
    "call_phase": ("auction", "auction", "last_sale", "bands", "market", "show", "hidden", "stop"),
    "gtd": ("stop", "replace", "clock", "halts", "invalid", "ROUT"),
    "mass_cancel": ("stop", "stop", "auction", "replace", "halts", "ROUT"),
    "restart": (*["replace", "show", "stop"] * 2, "gtd", "call_phase", "user", "adjust"),
    **dict.fromkeys(("adjust", "adjust_multiple"), ("quote", "bands", "short", "replace")),
}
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
    **dict.fromkeys(("last_sale", "call_phase", "auction", "mass_cancel", "restart"), 1),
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
    kinds, usual = _kinds_in(space), space.usual
    names = [name for name, percent in _OTHERS.items() if name in kinds and choose.chance(percent)]
    names += sorted(due if due.isdisjoint(REPLACES) else due | {"replace"})
    if not kinds.isdisjoint(_SHORT) and choose.chance(15):
        names.append("short")
    if choose.chance(70) and parameters != usual:
        made = [name for name in CHOICES if getattr(parameters, name) != getattr(usual, name)]
        for name in choose.several(made, 2):
            names += Start.DECLARED[name].shown_by
    for name in [name for name in names if name in _COMPANIONS and name in kinds]:
        names += [each for each in _COMPANIONS[name] if each in kinds and choose.chance(22)]
    if any(name in _SHORT for name in names):
        names += ["short", "short_sale_test"]
    if "mass_cancel" in names:
        names.append("user")
    return tuple([name for name in dict.fromkeys(names) if name in kinds or name == "short"])


@lru_cache(maxsize=512)
def _kinds_in(space: Space) -> Features:
    """Less what would do nothing, for want of anything that it needs."""
    kinds, instructions = space.kinds, catalogue().instructions
    valid = kinds - {name for name in kinds & instructions if not extensions(space, PLAIN, name)}
    needs = catalogue().needs
    return frozenset(n for n in valid if not needs.get(n) or not valid.isdisjoint(needs[n]))


def draw_kinds(
    choose: Choices, space: Space, emphasis: tuple[str, ...], used: Style
) -> tuple[str, ...]:
    """`used` holds the instructions of the case's styles."""
    kinds, allowed, has_qdp = ["order"] * 10, _kinds_in(space), "qdp" in used
    for kind, rates in _RATES.items():
        if kind in allowed:
            rate = choose.pick(rates) + (has_qdp and kind in ("clock", "cancel", "book"))
            kinds += [kind] * (rate // 4 if kind == "quote" and not space.has_away_market else rate)
    called_for = ["auction"] * ("auction" in used or "call_phase" in emphasis)
    if "last_sale" in allowed and (called_for or "stop" in used) and choose.chance(50):
        called_for.append("last_sale")
    for name in dict.fromkeys((*emphasis, *called_for)):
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
    marked = 60 if parameters.stp_needs is StpNeeds.INCOMING_MARKED else 90
    return Marking(
        users=("U", "V", "W")[: 1 + choose.below(3)],
        levels=choose.several([each for each in levels if each in emphasis] or levels, 2),
        modifiers=drawn,
        percent=choose.pick((70, 95) if "mass_cancel" in emphasis else (40, 70, 95)),
        marked=choose.pick((0, 40, marked)) if "mass_cancel" in emphasis else marked,
    )


@lru_cache(maxsize=1024)
def _marks_in(space: Space, invalid_too: bool) -> tuple[list[Stp], list[StpLevel]]:
    def allows(*names: str) -> bool:
        return names[0] in space.features and (invalid_too or space.is_valid(frozenset(names)))

    levels = [level for level in StpLevel if level is StpLevel.MPID or allows(level, Stp.NEWEST)]
    return [modifier for modifier in Stp if allows(modifier)], levels
