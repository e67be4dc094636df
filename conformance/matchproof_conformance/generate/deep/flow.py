"""What a large case is written with."""

from typing import Any

from matchproof_conformance.generate.drawing.writer import Model, Writer
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.features import catalogue
from matchproof_conformance.generate.plans.grid import ladder
from matchproof_conformance.generate.plans.plan import Plan
from matchproof_conformance.generate.plans.space import fixed_fields
from matchproof_messages import Cancel, Order, Replace, Side, changed
from matchproof_messages.state import Price

_INSTRUCTIONS = ("hidden", "post_only", "show")  # of those that rest at their limit
_WAITS_NS = (0, 1, 10**6, 10**9)


class Flow:
    """Orders on one symbol, with now and then a cancel or a replace of an earlier one."""

    def __init__(self, choose: Choices, plan: Plan, model: Model) -> None:
        self.choose, self.plan, self.writer = choose, plan, Writer(plan, model)
        self.view, features = self.writer.views[""], plan.space.features
        self.sizes = self.view.sizes
        self.sent: list[Order] = []
        self._is_timed = "time" in features and choose.chance(50)
        names = [name for name in _INSTRUCTIONS if name in features and choose.chance(50)]
        self._styles = [each for name in names if plan.space.is_valid(each := frozenset({name}))]
        requests = ("cancel", "cancel", "replace_size", "replace_price")
        self._requests = [name for name in requests if name in features]

    def fit_in_one_sweep(self, count: int) -> None:
        largest = max(self.plan.parameters.max_qty // count, 1)
        if self.sizes[-1] > largest:
            self.sizes = (1, max(largest // 2, 1), largest)

    def has(self, name: str) -> bool:
        """Whether this feature may be sent, and means something under the rulebook."""
        space = self.plan.space
        is_instruction = name in catalogue().instructions
        return name in space.features and (not is_instruction or space.is_valid(frozenset({name})))

    def prices(self, count: int) -> tuple[Price, ...]:
        """Up to so many either side of the centre, lowest first."""
        return ladder(self.view.grid, self.plan.centres, count)

    def order(self, side: Side, limit: Price, shares: int = 0, **fields: Any) -> str:
        """One of a given size has only the fields given. Gives its id."""
        choose = self.choose
        if self._styles and not (shares or fields) and choose.chance(5):
            style = choose.pick(self._styles)
            lot = self.view.listing.round_lot
            fields = {"show": lot} if "show" in style else fixed_fields(style)
        shares = min(shares or choose.pick(self.sizes), self.plan.parameters.max_qty)
        order = changed(
            Order(self.writer.new_id(), side, shares, limit, time=self._later()), **fields
        )
        if self.writer.send(order):
            self.sent.append(order)
        return order.id

    def _later(self) -> int | None:
        return self.writer.now_ns + self.choose.pick(_WAITS_NS) if self._is_timed else None

    def request(self, percent: int, among: int = 0) -> None:
        """Perhaps cancel or replace an order: any, or one of the last so many."""
        choose = self.choose
        if not (self._requests and self.sent and choose.chance(percent)):
            return
        count = min(among or len(self.sent), len(self.sent))
        order, kind = self.sent[-1 - choose.below(count)], choose.pick(self._requests)
        if kind == "cancel":
            self.writer.send(Cancel(order.id))
        elif kind == "replace_size":
            self.writer.send(Replace(order.id, choose.pick(self.sizes)))
        elif order.price is not None:
            self.writer.send(
                Replace(order.id, price=self.view.grid.ahead(order.side, order.price, -1))
            )
