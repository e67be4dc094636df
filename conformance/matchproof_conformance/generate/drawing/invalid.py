"""Turn a valid command into one that is just invalid, often in two ways at once."""

from collections.abc import Sequence
from typing import Any

from matchproof_conformance.generate.drawing.view import View
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.features import catalogue
from matchproof_messages import Command, Order, Replace, RouteReport, Stp, StpLevel, changed, price
from matchproof_messages.checks import MAX_PRICE, MAX_SHARES
from matchproof_messages.declared import Kind
from matchproof_spec.terms.prices import CENT, ONE_DOLLAR, tick_at

_WIDEST_RANGES = (price("99.99"), price("100"))


def made_invalid(choose: Choices, view: View, command: Command, ids: Sequence[str]) -> Command:
    """`ids` are others that it may be given."""
    wrong = _wrong_values(view, command, 1 + choose.below(CENT)) | {"id": ids}
    names = [name for name, values in wrong.items() if values]
    fields = choose.several(names + [name for name in names if name in command.stated()], 2)
    return changed(command, **{name: choose.pick(wrong[name]) for name in fields})


def _wrong_values(view: View, command: Command, fraction: int) -> dict[str, Sequence[Any]]:
    """For each field that may be sent, values that are wrong, and the nearest that are not."""
    fields, grid, features = command.fields(), view.grid, view.plan.space.features
    limit, shares = fields.get("price") or ONE_DOLLAR, fields.get("qty") or 1
    tick, most = tick_at(limit, grid.tick), view.plan.parameters.max_qty
    sizes = (0, -1, min(most + 1, MAX_SHARES), most)
    nudged = [limit + nudge for nudge in (1, tick // 2, 100, CENT, fraction, fraction)]
    edges = (grid.lowest - tick_at(grid.lowest - 1, grid.tick), grid.highest + grid.tick)
    prices = [min(each, MAX_PRICE) for each in (0, -limit, *nudged, *edges)]
    wrong: dict[str, Sequence[Any]] = {"qty": (*sizes, min(shares + 1, most)), "price": prices}
    if isinstance(command, RouteReport):
        wrong["price"] = (None, 0, limit - tick, min(limit + tick, MAX_PRICE))
    elif isinstance(command, Replace):
        needed = {"qty": "replace_size", "price": "replace_price"}
        wrong = {name: values for name, values in wrong.items() if needed[name] in features}
    elif isinstance(command, Order):
        lot = view.listing.round_lot
        now = command.time or view.timeline.now_ns
        by_kind: dict[Kind, Sequence[Any]] = {
            Kind.SHARES: sizes,
            Kind.PRICE: prices,
            Kind.MONEY: (-tick, tick // 2, 0, limit),
            Kind.TIME: (None, now, now, max(now - 1, 0), now + 1),
        }
        optional: dict[str, Sequence[Any]] = {
            "min_qty": sizes,
            "show": (*sizes, lot - 1, lot),
            "discretion": (-tick, -1, tick // 2, 100, CENT, limit, *_WIDEST_RANGES),
            "offset": (-tick // 2, tick, -tick, 100, 0),
            "user": (None, "U", "X"),
            "short": (True,),
            "short_exempt": (True,),
        }
        wrong |= {name: values for name, values in optional.items() if name in features}
        for feature, field in catalogue().drawn.items():
            if feature in features:
                wrong.setdefault(field.name, by_kind.get(field.kind, ()))
        wrong["stp"] = [each for each in Stp if each in features]
        wrong["stp_level"] = [each for each in StpLevel if each in features]
    return {name: values for name, values in wrong.items() if name in fields}
