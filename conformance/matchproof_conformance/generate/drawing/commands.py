"""One command at a time, of whichever kind is asked for."""

from typing import NamedTuple

from matchproof_conformance.generate.drawing.amounts import draw_quotes, draw_time
from matchproof_conformance.generate.drawing.invalid import made_invalid
from matchproof_conformance.generate.drawing.new_orders import Orders
from matchproof_conformance.generate.drawing.requests import (
    draw_mass_cancel,
    draw_replace,
    draw_report,
    draw_user,
)
from matchproof_conformance.generate.drawing.securities import draw_security
from matchproof_conformance.generate.drawing.view import View
from matchproof_conformance.generate.drawing.writer import Model, Writer
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.features import SECURITY
from matchproof_conformance.generate.plans.plan import Plan
from matchproof_conformance.generate.plans.space import PLAIN
from matchproof_conformance.generate.plans.styles import draw_doubtful_style
from matchproof_messages import (
    Cancel,
    Clock,
    Command,
    Parked,
    Quote,
    Reduced,
    Replaced,
    Repriced,
    Routed,
    RouteReport,
    Trade,
    Triggered,
    changed,
)
from matchproof_messages.declared import COMMANDS, required_of

_MADE_INVALID = ("order",) * 10 + ("replace", "route_report") * 2 + ("cancel",)
# In a halt, orders are only rejected.
_IN_A_HALT = ("halts",) * 3 + ("quote", "quote", "cancel", "bands", "replace", "order")
_ALSO_IN_A_HALT = ("auction", "call_phase", "last_sale", "mass_cancel", "restart", "clock")
_HISTORY = (Trade, Replaced, Reduced, Repriced, Parked, Triggered, Routed)
_BARE = {name for name, kind in COMMANDS.items() if not required_of(kind)}
_MOST_TRIES = 20


class LiveOrder(NamedTuple):
    """An order that rests, is parked, or is away at another venue. An id belongs to its symbol."""

    id: str
    symbol: str = ""


class Commands:
    def __init__(self, choose: Choices, plan: Plan, model: Model) -> None:
        self.choose, self.plan, self.writer = choose, plan, Writer(plan, model)
        self.view = self.writer.views[plan.symbols[0]]  # of the last command's symbol
        self._orders, self._allowed = Orders(choose), plan.space.kinds
        self._restarts = "restart" in plan.kinds
        self._in_a_halt = _IN_A_HALT + tuple(k for k in _ALSO_IN_A_HALT if k in plan.kinds)

    def next_kind(self, usual: str | None = None) -> str:
        """Turn to a symbol, and say what to send there.

        That is the usual kind, or else one of the plan's, unless the book calls for another.
        """
        choose, plan, symbols = self.choose, self.plan, self.plan.symbols
        self.view = view = self.writer.look(
            choose.pick(symbols) if len(symbols) > 1 else symbols[0]
        )
        if view.routed and "route_report" in self._allowed and choose.chance(35):
            return "route_report"
        if view.listing.halted and (instead := choose.pick(self._in_a_halt)) in self._allowed:
            return instead
        if self._restarts and self._has_made_history() and choose.chance(30):
            return "restart"
        if plan.marking.users and choose.chance(3):
            return "user"
        if len(view.bids) + len(view.offers) > plan.depth and "cancel" in self._allowed:
            return "cancel"
        kind = usual or choose.pick(plan.kinds)
        if kind == "mass_cancel" and len(view.live()) < 3 and choose.chance(75):
            return "order"
        if kind == "call_phase" and view.listing.call_phase and choose.chance(70):
            return "auction"
        if kind == "auction" and not (view.listing.call_phase or view.parked):
            return "call_phase" if "call_phase" in plan.kinds and choose.chance(70) else kind
        return kind

    def _has_made_history(self) -> bool:
        """Whether the last command left a state that the orders' own terms do not give back."""
        return any(type(each) in _HISTORY for each in self.writer.case.answers[-1])

    def send(self, kind: str, about: LiveOrder | None = None) -> None:
        """A command of this kind, or an order where that may not be sent now.

        A cancel or a replace is `about` the order given, or else about one that is drawn.
        """
        choose, plan, writer = self.choose, self.plan, self.writer
        self.view = view = writer.look(about.symbol if about else self.view.symbol)
        time = None
        if plan.timed and choose.chance(plan.timed):
            time = draw_time(choose, view)
        if writer.send(self._command(kind, view, time, about.id if about else None)):
            return
        for _ in range(_MOST_TRIES):
            style = choose.pick((*plan.styles, PLAIN))
            if writer.send(self._orders.draw(view, style, writer.new_id(), time, may_repeat=False)):
                return

    def _command(self, kind: str, view: View, time: int | None, id: str | None = None) -> Command:
        choose, plan, symbol = self.choose, self.plan, view.symbol
        if kind == "order":
            pass
        elif kind == "quote":
            return Quote(*draw_quotes(choose, view, plan.disorderly), symbol=symbol, time=time)
        elif kind == "cancel" and (live := view.live()):
            best = [order.id for order in (*view.bids[:1], *view.offers[:1])]
            return Cancel(id or choose.pick(live + best * 2), symbol=symbol, time=time)
        elif kind == "replace" and (live := view.live()):
            partly_filled = [each for each in live if view.filled[each]]
            return draw_replace(choose, view, id or choose.pick(live + partly_filled * 2), time)
        elif kind == "route_report" and view.routed:
            report = draw_report(choose, view, choose.pick(list(view.routed)), time)
            if "invalid" in self._allowed and choose.chance(15):
                return made_invalid(choose, view, report, [self._finished_id(view)])
            return report
        elif kind in SECURITY:
            if kind == "symbol_tick":
                self._orders.forget()
            return draw_security(choose, view, kind, time)
        elif kind == "clock":
            return Clock(draw_time(choose, view), symbol=symbol)
        elif kind == "mass_cancel":
            return draw_mass_cancel(choose, view, time)
        elif kind == "user":
            return draw_user(choose, plan, choose.pick(plan.marking.users))
        elif kind == "unknown_orders":
            return self._too_late(view, time)
        elif kind == "invalid":
            return self._invalid(view, time)
        elif kind in _BARE:
            return COMMANDS[kind](symbol=symbol, time=time)
        return self._orders.draw(view, choose.pick(plan.styles), self._id(view), time)

    def _id(self, view: View) -> str:
        if self.plan.reusing and view.orders and self.choose.chance(self.plan.reusing):
            # An id belongs to a symbol, so one that is live in another book is free here.
            orders = self.choose.pick(list(self.writer.views.values())).orders or view.orders
            if (id := self.choose.pick(list(orders))) not in view.live():
                return id
        return self.writer.new_id()

    def _finished_id(self, view: View) -> str:
        """Mostly that of an order that has lately been filled or cancelled. Else one never sent."""
        live = view.live()
        finished = [id for id in list(view.orders)[-8:] if id not in live]
        if finished and self.choose.chance(85):
            return self.choose.pick(finished)
        return self.writer.new_id()

    def _too_late(self, view: View, time: int | None) -> Command:
        kind = self.choose.pick([each for each in ("cancel", "replace") if each in self._allowed])
        if kind == "cancel":
            return Cancel(self._finished_id(view), symbol=view.symbol, time=time)
        return draw_replace(self.choose, view, self._finished_id(view), time)

    def _invalid(self, view: View, time: int | None) -> Command:
        """Instructions that may not go together, a wrong value, or both."""
        choose, plan = self.choose, self.plan
        kind = choose.pick([each for each in _MADE_INVALID if each in self._allowed])
        if kind == "route_report" and not view.routed:
            id = choose.pick([*view.live(), self._finished_id(view)])
            return RouteReport(id, 0, symbol=view.symbol, time=time)
        if kind != "order" and view.live():
            command = self._command(kind, view, time)
            return made_invalid(choose, view, command, [self._finished_id(view)])
        is_doubtful = choose.chance(65)
        style = draw_doubtful_style(choose, plan.space) if is_doubtful else choose.pick(plan.styles)
        order = self._orders.draw(view, style, self.writer.new_id(), time, may_repeat=False)
        self._orders.forget()
        if order.expire is not None and choose.chance(40):
            order = changed(order, expire=max((time or self.writer.now_ns) - choose.below(2), 0))
        if is_doubtful and style and choose.chance(75):
            return order
        if (live := view.live()) and choose.chance(10):
            return changed(order, id=choose.pick(live))
        return made_invalid(choose, view, order, live)
