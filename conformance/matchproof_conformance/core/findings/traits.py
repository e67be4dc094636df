"""What a case has beside plain orders. In a shrunk case, each of these is needed."""

import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from matchproof_conformance.core.mismatch import Mismatch, ids_in, trades_in
from matchproof_conformance.core.scripts import only_looks
from matchproof_conformance.generate.features import GROUPS, ON_START, Features
from matchproof_conformance.generate.usage import features_used
from matchproof_messages import Auction, Event, Start
from matchproof_spec.terms.prices import ONE_DOLLAR

Traits: TypeAlias = frozenset[str]

EARLIER_CASE = "what an earlier case left behind"
LARGE_SIZE, HIGH_PRICE, LOW_PRICE = "a large size", "a high price", "a price below $1.00"
LONG_CASE, LATE_TIME = "many orders", "a late time"

_FAMILIES = {
    **{name: each for each in ("stp", "route", "super_aggressive") for name in GROUPS[each]},
    **dict.fromkeys(GROUPS["stp_level"], "stp"),
    "replace_size": "replace",
    "replace_price": "replace",
    "midpoint_alt": "midpoint",
    "clock": "time",
    "adjust_multiple": "adjust",
}
_INCIDENTAL = frozenset({"user", "book", *ON_START})
_COMMANDS = {
    "replace": "a replace",
    "cancel": "a cancel",
    "route_report": "a route report",
    "mass_cancel": "a mass cancel",
    "restart": "a restart",
}
_WORDS = {
    "stop": "a stop order",
    "auction": "an auction",
    "call_phase": "a call phase",
    "gtd": "a good-till-date order",
    "adjust": "Price Adjust",
    "stp": "self-trade prevention",
    "fok": "FOK",
    "ioc": "IOC",
    "iso": "an ISO",
    "mdo": "an MDO",
    "qdp": "QDP",
    "post_only": "Post Only",
    "hidden": "a hidden order",
    "show": "a reserve order",
    "market": "a market order",
    "min_qty": "a minimum quantity",
    "midpoint": "a midpoint peg",
    "primary": "a primary peg",
    "market_peg": "a market peg",
    "swap": "Non-Displayed Swap",
    "super_aggressive": "Super Aggressive",
    "route": "routing",
    "none": "Cancel Back",
    "multiple": "multiple sliding",
    "short": "a short sale",
    "short_sale_test": "the price test",
    "bands": "price bands",
    "halts": "a halt",
    "last_sale": "a last sale",
    "quote": "an away quote",
    "symbols": "a symbol",
    "time": "the clock",
    "odd_ids": "an unusual id",
    "reused_ids": "an id used again",
    "unknown_orders": "an order that is not live",
    "invalid": "an invalid command",
}
_ARTICLE = re.compile("^an? ")
_MOST_NAMED = 4


def features_of(mismatch: Mismatch) -> Features:
    return features_used(mismatch.commands, mismatch.answers) - {"book"}


def traits_of(mismatch: Mismatch) -> Traits:
    families = {_FAMILIES.get(name, name) for name in features_of(mismatch) - _INCIDENTAL}
    return frozenset({*families, *_magnitudes(mismatch)})


def with_their_kin(features: Features) -> Features:
    """A fault that needs one self-trade modifier, or one kind of replace, may show with another."""
    families = {_FAMILIES.get(name, name) for name in features}
    return features.union(name for name, family in _FAMILIES.items() if family in families)


def _magnitudes(mismatch: Mismatch) -> Iterator[str]:
    commands = [each for each in mismatch.commands if not only_looks(each)]
    prices = [price for each in commands if (price := getattr(each, "price", None))]
    if sum(type(each) is Start for each in commands) > 1:
        yield EARLIER_CASE
    if len(commands) > 60:
        yield LONG_CASE
    if any((getattr(each, "qty", None) or 0) > 2_000 for each in commands):
        yield LARGE_SIZE
    if max(prices, default=0) > 20 * ONE_DOLLAR:
        yield HIGH_PRICE
    if min(prices, default=ONE_DOLLAR) < ONE_DOLLAR:
        yield LOW_PRICE
    if any((each.time or 0) >= 10**9 for each in commands):
        yield LATE_TIME


def circumstances(symptom: str, traits: Traits, mismatch: Mismatch) -> str:
    """` after a replace, with a hidden order`, less what the symptom has said."""
    said = symptom.lower()
    last = next(each for each in reversed(mismatch.commands) if not only_looks(each)).TYPE
    traits |= {last} if LONG_CASE in traits and last in _COMMANDS else set()
    named = [name for name in _COMMANDS if name in traits and name.replace("_", " ") not in said]
    steps = [f" {'on' if name == last else 'after'} {_COMMANDS[name]}" for name in named]
    if "filled" not in said and LONG_CASE not in traits and _follows_a_fill(mismatch):
        steps.append(" after a partial fill")
    rest = sorted(traits - _COMMANDS.keys() - ({"time"} if "gtd" in traits else set()), key=_place)
    is_held = any(type(each) is Auction for each in mismatch.commands)
    wording = _WORDS if is_held else _WORDS | {"auction": "an order for the auction"}
    words = [wording.get(name, name) for name in rest]
    words = [each for each in words if _ARTICLE.sub("", each).lower() not in said][:_MOST_NAMED]
    listed = " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
    return ",".join(steps) + (f", with {listed}" if listed else "")


def _follows_a_fill(mismatch: Mismatch) -> bool:
    """Whether an order in the events that differ had traded before."""

    def ids(events: Iterable[Event]) -> set[str]:
        return {id for event in events for id in ids_in(event)}

    earlier = [event for events in mismatch.answers[:-1] for event in trades_in(events)]
    return not ids(earlier).isdisjoint(ids({*mismatch.expected} ^ {*mismatch.actual}))


def _place(trait: str) -> tuple[int, str]:
    return ([*_WORDS].index(trait) if trait in _WORDS else -1), trait
