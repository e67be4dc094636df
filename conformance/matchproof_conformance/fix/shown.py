"""What FIX shows of a command's events. Only this is compared."""

from collections.abc import Mapping, Sequence
from typing import Final

from matchproof_conformance.formats.expectations import Expected
from matchproof_messages import (
    Accepted,
    Cancelled,
    CancelReason,
    Event,
    Reduced,
    Rejected,
    RejectReason,
    Trade,
)

# A cancel's size follows from the fills, and a reason has no code that venues share.
UNSHOWN: Mapping[str, tuple[str, ...] | None] = {
    "cancelled": ("qty", "reason"),
    "rejected": ("reason",),
    **dict.fromkeys(
        ("posted", "repriced", "resting", "routed", "routed_fill", "parked", "triggered")
    ),
}
_CUTS: Final = ("cancelled", "reduced")
_CHANGED: Final = frozenset({*UNSHOWN, *_CUTS, "trade"})


def shown(events: list[Event], *, remover: bool) -> list[Event]:
    """The answer, the trades in order, and then what was cut from each order, by symbol and id.

    Reports to different orders may come in any order. Of several cuts to one, the last stands.
    """
    answers: list[Event] = []
    trades: list[Event] = []
    cuts: dict[tuple[str, str], Event] = {}
    for event in events:
        if event.TYPE not in _CHANGED:
            answers.append(event)
        elif type(event) is Trade:
            trades.append(event if remover else _without_remover(event))
        elif type(event) is Cancelled:
            gone = Cancelled(event.id, 0, CancelReason.USER, symbol=event.symbol, rules=event.rules)
            cuts[event.symbol or "", event.id] = gone
        elif type(event) is Reduced:
            cuts[event.symbol or "", event.id] = event
        elif type(event) is Rejected:
            answers.append(Rejected(event.id, RejectReason.UNSUPPORTED, rules=event.rules))
    return answers + trades + [cuts[order] for order in sorted(cuts)]


def _without_remover(it: Trade) -> Trade:
    return Trade(it.buy, it.sell, it.qty, it.price, "", symbol=it.symbol, rules=it.rules)


def shown_expectations(
    expected: Sequence[Expected], unshown: Mapping[str, tuple[str, ...] | None]
) -> list[Expected]:
    """A scenario's `>` lines, in the form and the order of `shown`."""
    kept = [
        Expected(kind, {name: value for name, value in fields.items() if name not in hidden})
        for kind, fields in expected
        if (hidden := unshown.get(kind, ())) is not None
    ]
    cuts = [each for each in kept if each.type in _CUTS]
    if all("id" in each.fields for each in cuts):
        last = {(each.fields.get("symbol") or "", each.fields["id"]): each for each in cuts}
        cuts = [last[id] for id in sorted(last)]
    return [each for each in kept if each.type not in _CUTS] + cuts


def is_other_refusal(required: Sequence[Event], events: Sequence[Event]) -> bool:
    """Cboe's two texts differ on whether an order that would lock is rejected or cancelled."""
    match required, events:
        case [Accepted(), Cancelled(reason=CancelReason.WOULD_LOCK)], [Rejected()]:
            return True
    return False
