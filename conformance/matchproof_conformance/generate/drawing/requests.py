"""Replaces, mass cancels, route reports and users."""

from typing import Any

from matchproof_conformance.generate.drawing.amounts import draw_price
from matchproof_conformance.generate.drawing.view import View
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.plans.plan import Plan
from matchproof_messages import MassCancel, Replace, RouteReport, Side, StpLevel, User
from matchproof_spec.terms.prices import back_off, tick_at

# Users share an identifier more often than not, and now and then lack one.
_IDENTIFIERS = ("P",) * 8 + ("Q",) * 3 + (None,)


def _new_sizes(view: View, id: str) -> list[int]:
    """Sizes for a replace: about the order's total, its filled shares and its open ones."""
    filled, left = view.filled.get(id, 0), view.open(id)
    total, most = filled + left, view.plan.parameters.max_qty
    near = (total, total - 1, total + 1, filled, filled + 1, left, *view.sizes)
    return [min(max(each, 1), most) for each in near]


def draw_replace(choose: Choices, view: View, id: str, time: int | None) -> Replace:
    features = view.plan.space.features
    may_resize = "replace_size" in features
    shares = limit = None
    if "replace_price" in features and (not may_resize or choose.chance(50)):
        order = view.orders.get(id)
        limit = draw_price(choose, view, order.side) if order else choose.pick(view.prices)
        limit = view.limits.get(id) or limit if choose.chance(20) else limit
    if may_resize and (limit is None or choose.chance(40)):
        shares = choose.pick(_new_sizes(view, id))
    return Replace(id, shares, limit, symbol=view.symbol, time=time)


def draw_report(choose: Choices, view: View, id: str, time: int | None) -> RouteReport:
    away = view.routed[id]
    shares, price = choose.pick((0, 0, 0, away, away // 2, away - 1, 1)), None
    if shares or choose.chance(10):
        price = view.limits[id] or choose.pick(view.prices)
        tick = tick_at(price, view.grid.tick)
        price = back_off(view.orders[id].side, price, choose.pick((0, 0, tick, tick // 2)))
        price = min(max(price, 1), view.grid.highest)
    return RouteReport(id, shares, price, symbol=view.symbol, time=time)


def draw_mass_cancel(choose: Choices, view: View, time: int | None) -> MassCancel:
    """Now and then for a user who has sent nothing."""
    user = choose.pick((*view.plan.marking.users * 6, "X"))
    is_wide = "symbols" in view.plan.space.features and choose.chance(40)
    side = choose.pick((None, None, *Side))
    return MassCancel(user=user, side=side, all_symbols=is_wide, symbol=view.symbol, time=time)


def _levels_of(plan: Plan) -> list[str]:
    """The identifiers that its users hold. A trading group lies within a member."""
    levels = list(plan.marking.levels)
    if StpLevel.GROUP in levels and StpLevel.MEMBER in plan.space.features:
        levels.append(StpLevel.MEMBER)
    return [*map(str, dict.fromkeys(levels))]


def draw_user(choose: Choices, plan: Plan, name: str) -> User:
    held: dict[str, Any] = {level: choose.pick(_IDENTIFIERS) for level in _levels_of(plan)}
    return User(name, **held)
