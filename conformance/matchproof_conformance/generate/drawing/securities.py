"""`security` commands: a symbol's bands, phase, short-sale test, last sale, lot and tick."""

from typing import Any

from matchproof_conformance.generate.drawing.amounts import SIDES, draw_last_sale, draw_mark, near
from matchproof_conformance.generate.drawing.view import View
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.plans.starts import ROUND_LOTS, TICKS
from matchproof_messages import Security, Side
from matchproof_messages.state import Price
from matchproof_spec.terms.prices import BUY, SELL, is_quotable


def draw_security(choose: Choices, view: View, kind: str, time: int | None) -> Security:
    """Mostly it says one thing, of the kind given. Sometimes it says more, or nothing new."""
    fields = _fields(choose, view, kind)
    if choose.chance(15):
        other = choose.pick(("bands", "halts", "short_sale_test", "last_sale", "call_phase"))
        is_off_grid = (
            other in ("bands", "last_sale") and kind == "symbol_tick"
        )  # they are drawn in the old tick
        if other != kind and other in view.plan.kinds and not is_off_grid:
            fields |= _fields(choose, view, other)
    return Security(symbol=view.symbol, time=time, **fields)


def _fields(choose: Choices, view: View, kind: str) -> dict[str, Any]:
    listing = view.listing
    if kind == "bands":
        return _bands(choose, view)
    if kind == "halts":
        return {"halted": not listing.halted and choose.chance(90)}
    if kind == "short_sale_test":
        return {"short_sale_test": not listing.short_sale_test or choose.chance(30)}
    if kind == "last_sale":
        return {"last_sale": draw_last_sale(choose, view)}
    if kind == "call_phase":
        return {"call_phase": True}
    may_change = not view.live()
    if kind == "symbol_lot":
        return {"round_lot": choose.pick((*ROUND_LOTS, 100)) if may_change else listing.round_lot}
    tick = choose.pick(TICKS)
    return {"tick": tick if may_change and _may_take_tick(view, tick) else listing.tick}


def _may_take_tick(view: View, tick: Price) -> bool:
    """On an empty book. A sweep may have moved the away quote, by whole ticks of the old size."""
    listing, parameters = view.listing, view.plan.parameters
    bands = [band for band in (listing.lower_band, listing.upper_band) if band is not None]
    return (
        (not any(view.away) or listing.tick % tick == 0)
        and all(is_quotable(band, tick) for band in bands)
        and parameters.max_price - parameters.min_price >= tick
    )


def _bands(choose: Choices, view: View) -> dict[str, Any]:
    """One band moves, often onto or through a resting order. The other makes way if it must."""
    side = choose.pick(SIDES)
    if choose.chance(15):
        return {_name(side): 0}
    orders = view.side(side) if choose.chance(70) else view.contra(side)
    if orders and choose.chance(55) and (mark := draw_mark(choose, view, orders)) is not None:
        band = near(choose, view, SELL if side is BUY else BUY, mark)
    else:
        half = len(view.prices) // 2
        band = choose.pick(view.prices[half:] if side is BUY else view.prices[: half + 1])
    return _bands_with(view, side, band, choose.pick((None, None, 0, 1, 3, 5)))


def _bands_with(view: View, side: Side, band: Price, ticks_apart: int | None) -> dict[str, Any]:
    """The band that holds this side back, and the other if it is given or in the way."""
    other_side = SELL if side is BUY else BUY
    other = getattr(view.listing, _name(other_side))
    is_in_the_way = other is not None and (other > band if side is BUY else other < band)
    if ticks_apart is None:
        return {_name(side): band} | ({_name(other_side): 0} if is_in_the_way else {})
    return {_name(side): band, _name(other_side): view.grid.ahead(other_side, band, ticks_apart)}


def _name(side: Side) -> str:
    return "upper_band" if side is BUY else "lower_band"
