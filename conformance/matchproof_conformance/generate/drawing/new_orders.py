"""New orders."""

from collections import deque
from typing import Any

from matchproof_conformance.generate.drawing.amounts import (
    SIDES,
    draw_auction_limit,
    draw_expiry,
    draw_price,
    draw_size,
    draw_stop,
    shows_for,
)
from matchproof_conformance.generate.drawing.view import View
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.plans.space import Style, drawn_fields, fixed_fields
from matchproof_messages import Order, Side, Tif
from matchproof_messages.declared import Field, Kind
from matchproof_messages.state import Price
from matchproof_spec.terms.prices import BUY, SELL, back_off, tick_at

_LEADING_OFFSETS, _TRAILING_OFFSETS = (1, 0, 2, -1, -1, -2), (1, 0, 2)  # in ticks behind
# Any other field is drawn by its kind.
_AIMED = ("min_qty", "show", "discretion", "offset", "stop", "expire")


class Orders:
    """It remembers the last few, so that it can send more like them."""

    def __init__(self, choose: Choices) -> None:
        self._choose = choose
        self._recent: deque[tuple[View, Style, Side, Price, dict[str, Any]]] = deque(maxlen=3)

    def forget(self) -> None:
        self._recent.clear()

    def draw(
        self, view: View, style: Style, id: str, time: int | None, may_repeat: bool = True
    ) -> Order:
        choose, plan = self._choose, view.plan
        recent = None
        if may_repeat and self._recent and choose.chance(plan.repeating):
            recent = choose.pick(self._recent)
        if recent is not None and recent[0] is view:
            _, style, side, limit, fields = recent
        else:
            side = choose.pick(SIDES)
            if ("stop" in style or "peg" in fixed_fields(style)) and choose.chance(55):
                limit = view.prices[-1 if side is BUY else 0]  # out of the way
            elif Tif.AUCTION in style:
                limit = draw_auction_limit(choose, view, side)
            else:
                limit = draw_price(choose, view, side)
            fields = _draw_instructions(choose, view, style, side, limit) if style else {}
            self._recent.append((view, style, side, limit, fields))
        shares = draw_size(choose, view, side)
        if "min_qty" in style:
            is_large = choose.chance(40)  # so that most contra orders fall short, and rest
            fields["min_qty"] = view.sizes[-1] if is_large else draw_size(choose, view, side)
        if "show" in style:
            shares = min(shares * choose.pick((1, 2, 3)), plan.parameters.max_qty)
            fields["show"] = choose.pick(shows_for(view, shares))
        if Tif.GTD in style:
            fields["expire"] = draw_expiry(choose, view, time or view.timeline.now_ns)
        if plan.marking.percent or plan.short:
            fields = fields | _draw_marks(choose, view, side)
        price = None if "market" in style else limit
        if price and (step := plan.space.finer_step(style)) and choose.chance(60):
            price = max(price + step * choose.pick((1, -1, 2, -2, 5, 9, -9)), step)
        if not fields:
            return Order(id, side, shares, price, symbol=view.symbol, time=time)
        own = {"id": id, "side": side, "qty": shares, "price": price}
        return Order.of({**own, "symbol": view.symbol, "time": time, **fields})


def _draw_instructions(
    choose: Choices, view: View, style: Style, side: Side, limit: Price
) -> dict[str, Any]:
    """The fields of the style, but for those that depend on the order's size."""
    fields = dict(fixed_fields(style))
    for field in drawn_fields(style):
        if field.name not in _AIMED:
            fields[field.name] = _draw_by_kind(choose, view, field, side, limit)
    if "stop" in style:
        fields["stop"] = draw_stop(choose, view, side)
    if "discretion" in style:
        fields["discretion"] = abs(view.grid.ahead(side, limit, 1 + choose.below(4)) - limit)
    if "qdp" in style and "hidden" in view.plan.space.features and choose.chance(25):
        fields.setdefault("hidden", False)
    if "offset" in style:
        is_hidden = fields.get("hidden", "qdp" in style) or "market_peg" in style
        may_lead = is_hidden or choose.chance(10)
        ticks = choose.pick(_LEADING_OFFSETS if may_lead else _TRAILING_OFFSETS)
        fields["offset"] = back_off(side, 0, ticks * tick_at(limit, view.grid.tick))
    return fields


def _draw_by_kind(choose: Choices, view: View, field: Field, side: Side, limit: Price) -> Any:
    if field.words:
        return choose.pick(list(field.words))
    if field.kind is Kind.SHARES:
        return draw_size(choose, view, side)
    if field.kind is Kind.PRICE:
        return draw_price(choose, view, choose.pick(SIDES))
    ticks = choose.pick((1, 2, 3, -1, -2) if field.signed else (1, 2, 3))
    return ticks * tick_at(limit, view.grid.tick)


def _draw_marks(choose: Choices, view: View, side: Side) -> dict[str, Any]:
    """Marks go on an order of any style: a short sale's, and those of self-trade prevention."""
    plan, fields = view.plan, dict[str, Any]()
    features, marking = plan.space.features, plan.marking
    if side is SELL and choose.chance(plan.short):
        is_exempt = "short" not in features or ("short_exempt" in features and choose.chance(12))
        fields["short_exempt" if is_exempt else "short"] = True
    if choose.chance(marking.percent):
        fields["user"] = choose.pick(marking.users)
        if marking.modifiers and choose.chance(marking.marked):
            fields["stp"] = choose.pick(marking.modifiers)
            fields["stp_level"] = choose.pick(marking.levels)
    return fields
