"""The `start` of a case: its choices, tick, limits, round lot and fees."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.features import CHOOSING, ON_START, Features
from matchproof_conformance.generate.plans.large import draw_late_time
from matchproof_conformance.generate.plans.space import Space
from matchproof_messages import InputError, Start, changed, price
from matchproof_messages.checks import MAX_SHARES
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import Parameters, chosen, version_named
from matchproof_messages.state import Price
from matchproof_spec.terms.prices import CENT, is_quotable


def prices(amounts: str) -> tuple[Price, ...]:
    return tuple(map(price, amounts.split()))


ROUND_LOTS = (1, 10, 40, 200)
TICKS = prices("0.005 0.005 0.005 0.005 0.005 0.05 0.05 0.01 0.001 0.0001 0.25 1")
# With these, the Post Only test falls on, just under and just over a half tick and a tick.
_REMOVE_FEES = prices("0 0.0023 0.003 0.005 0.0073 0.008 0.01 0.02 -0.0016")
_ADD_REBATES = prices("0 0.002 0.0021 0.0027 0.005 0.01 -0.003")
# How often each is set, in percent, and to what.
_AMOUNTS: Mapping[str, tuple[int, tuple[int, ...]]] = {
    "round_lot": (10, ROUND_LOTS),
    "tick": (10, TICKS),
    "min_price": (3, prices("0.01 0.50 1 4.995 5")),
    "max_price": (3, prices("10 10.015 250 199999.99")),
    "max_qty": (4, (100, 250, 25_000, 2**33, MAX_SHARES)),
}


class Opening(NamedTuple):
    start: Start
    parameters: Parameters


def draw_start(choose: Choices, space: Space, due: Features, *, late: bool = False) -> Opening:
    """With `late`, the clock starts at a large time."""
    features, fields = space.features, dict[str, Any]()
    if not features.isdisjoint(ON_START):
        for name, (percent, values) in _AMOUNTS.items():
            if name in due or (name in features and choose.chance(percent)):
                fields[name] = choose.pick(values)
        fields |= _draw_fees(choose, space, due)
        names = [choose.pick(each) for name, each in _varied(space).items() if name in due]
        every = [name for each in _varied(space).values() for name in each]
        if every and choose.chance(35 if space.has_away_market else 65):
            names += choose.several(every, 8)
        fields |= {name: choose.pick(list(CHOICES[name])) for name in names}
    opening = _opening(space, tuple(fields.items()))
    if "time" in features and late:
        return opening._replace(start=changed(opening.start, time=draw_late_time(choose)))
    return opening


@lru_cache(maxsize=64)
def choices_on(version: str) -> tuple[str, ...]:
    return tuple(name for name in CHOICES if getattr(version_named(version), name) is not None)


@lru_cache(maxsize=512)
def _varied(space: Space) -> Mapping[str, list[str]]:
    """By feature, the choices that are about something that may be sent, or else its first."""
    kinds, varied = space.kinds, dict[str, list[str]]()
    for feature in sorted(CHOOSING & kinds):
        fields = [Start.DECLARED[name] for name in choices_on(space.version)]
        own = [field for field in fields if field.feature == feature]
        shown = [field for field in own if field.shown_by[0] in kinds]
        varied[feature] = [field.name for field in shown or own[:1]]
    return varied


def _draw_fees(choose: Choices, space: Space, due: Features) -> dict[str, Price]:
    # Under inverted fees a Post Only order always removes, so only an override lets it rest.
    percent = 60 if space.parameters.remove_fee < 0 else 15
    fees = {
        name: choose.pick(values)
        for name, values in (("remove_fee", _REMOVE_FEES), ("add_rebate", _ADD_REBATES))
        if name in due or (name in space.features and choose.chance(percent))
    }
    if "remove_fee" in fees and "add_rebate" in space.features and choose.chance(40):
        just_pays = choose.pick((0, CENT // 2, CENT, CENT))
        fees["add_rebate"] = just_pays - fees["remove_fee"]
    return fees


@lru_cache(maxsize=4096)
def _opening(space: Space, fields: tuple[tuple[str, Any], ...]) -> Opening:
    """The last fields give way, if they cannot go with the others."""
    start = changed(space.start, **dict(fields))
    try:
        parameters = chosen(space.parameters, start)
    except InputError:
        return _opening(space, fields[:-1])
    lowest = parameters.min_price
    is_roomy = parameters.max_price - lowest >= parameters.tick or is_quotable(
        lowest, parameters.tick
    )
    return Opening(start, parameters) if is_roomy or not fields else _opening(space, fields[:-1])
