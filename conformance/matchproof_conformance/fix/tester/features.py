"""The features that a FIX engine is never sent, each with the reason."""

from itertools import combinations
from typing import Any

from matchproof_conformance.fix.dialect import Dialect, Unsaid
from matchproof_conformance.fix.dialects import check_instructions
from matchproof_conformance.generate import features as named
from matchproof_conformance.generate.plans.space import example_fields
from matchproof_messages import Order, Side, changed

_NEED_A_QUOTE = (
    *(*named.GROUPS["peg"], *named.GROUPS["route"], *named.GROUPS["super_aggressive"]),
    *("quote", "iso", "qdp", "offset", "post_away", "bypass_book", "route_report"),
)
_LEFT_OUT = {
    "FIX order entry cannot set other venues' quotes": _NEED_A_QUOTE,
    "FIX order entry cannot list the book": ("book",),
    "FIX order entry cannot set the clock": ("clock",),
    "FIX order entry cannot hold an auction, or restart the engine": ("auction", "restart"),
    "FIX order entry cannot configure the engine": (*named.SECURITY, *named.ON_START),
    "each order gets a ClOrdID of its own": ("reused_ids", "odd_ids"),
}


def _instructions() -> dict[str, dict[str, Any]]:
    """Each feature that is an instruction, as fields of an order."""
    known = named.catalogue()
    return {name: example_fields(frozenset({name})) for name in (*known.fixed, *known.drawn)}


def _can_say(dialect: Dialect, fields: dict[str, Any]) -> bool:
    try:
        dialect.tags_for(changed(Order("", Side.SELL, 100, 10_000), **fields))
    except Unsaid:
        return False
    return True


def left_out(dialect: Dialect, version: str | None = None) -> dict[str, str]:
    """`version` is that of FIX, if it is known."""
    check_instructions(dialect)
    no_tag = f"the {dialect.name} dialect has no tag for it"
    reasons = {n: no_tag for n, fields in _instructions().items() if not _can_say(dialect, fields)}
    forms = [each for each in dialect.mass_cancels if each.is_sent]
    if not any(each.is_in(version or "") for each in forms):
        reasons["mass_cancel"] = "FIX 4.2 has no message for it" if forms else no_tag
    if not dialect.mpid_tags and "mass_cancel" in reasons:
        reasons["user"] = no_tag
    if "gtd" in reasons:
        reasons["time"] = "FIX order entry cannot set the clock"
    return reasons | {name: why for why, names in _LEFT_OUT.items() for name in names}


def clashes(dialect: Dialect) -> tuple[frozenset[str], ...]:
    """The pairs of instructions that need the same tag."""
    unsent = left_out(dialect)
    sent = {name: fields for name, fields in _instructions().items() if name not in unsent}
    return tuple(
        frozenset({one, other})
        for one, other in combinations(sent, 2)
        if not _can_say(dialect, sent[one] | sent[other])
    )
