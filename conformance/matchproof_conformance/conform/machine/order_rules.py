"""The rules that send an order: one for each way to price it, and two for invalid ones."""

from typing import Any, TypeAlias

from hypothesis import stateful
from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from matchproof_conformance.conform.machine import strategies as field
from matchproof_conformance.conform.machine.case import CaseMachine, LiveOrder
from matchproof_conformance.conform.machine.preconditions import (
    has_protected_range,
    if_named,
    if_planned,
    protected_range,
    reuses_ids,
)
from matchproof_conformance.conform.machine.strategies import Fields
from matchproof_conformance.generate.drawing.amounts import collar
from matchproof_conformance.generate.drawing.invalid import wrong_values
from matchproof_messages import (
    Cancel,
    Order,
    Side,
    changed,
)
from matchproof_messages.state import Price
from matchproof_spec.terms.prices import BUY, far_side_quote, midpoint, opposite

Entered: TypeAlias = Any  # a `LiveOrder`, or none if it did not rest

_LIVE = CaseMachine.live_orders
_ANY_ORDER: dict[str, Any] = {
    "target": _LIVE,
    "qty": field.sizes,
    "instructions": field.instructions,
    "wait": field.optional_waits,
}


class OrderRules(CaseMachine):
    @rule(side=field.sides, price=field.prices, **_ANY_ORDER)
    def order(self, side: Side, price: Price, **rest: Any) -> Entered:
        return self._enter(side, price, **rest)

    @rule(side=field.sides, price=field.prices, **_ANY_ORDER)
    def passive_order(self, side: Side, price: Price, **rest: Any) -> Entered:
        """Halfway from that price to the back of its side. A peg gets a limit out of the way."""
        prices = self.view.prices
        back, front = (prices[0], prices[-1]) if side is BUY else (prices[-1], prices[0])
        is_pegged = "peg" in rest["instructions"]
        return self._enter(side, front if is_pegged else (price + back) // 2, **rest)

    @rule(side=field.sides, ticks=field.ticks_past, more=field.sizes_to_match, **_ANY_ORDER)
    def order_at_best(self, side: Side, ticks: int, more: int | None, **rest: Any) -> Entered:
        """At the best contra order's price, and perhaps about its size."""
        contra = self.view.contra(side)
        if contra and more is not None:
            rest["qty"] = (contra[0].shown or contra[0].qty) + more
        return self._enter(side, contra[0].ranked if contra else None, ticks, **rest)

    @rule(side=field.sides, at=field.landmarks, ticks=field.ticks_past, **_ANY_ORDER)
    def order_at_landmark(self, side: Side, at: str, ticks: int, **rest: Any) -> Entered:
        view = self.view
        away = far_side_quote(side, view.away)
        band = view.listing.upper_band if side is BUY else view.listing.lower_band
        is_crossed = self.plan.at_collar and away is not None
        prices = {
            "midpoint": midpoint(view.nbbo()),
            "bid": view.nbbo().bid,
            "ask": view.nbbo().ask,
            "collar": collar(side, away) if is_crossed and away else away,
            "band": band or away,
        }
        return self._enter(side, prices[at], ticks, **rest)

    @rule(resting=_LIVE, at=field.marks, ticks=field.ticks_past, **_ANY_ORDER)
    def order_against(self, resting: LiveOrder, at: str, ticks: int, **rest: Any) -> Entered:
        side, price = self._price_of(resting, at)
        return self._enter(opposite(side), price, ticks, **rest)

    @rule(resting=_LIVE, **_ANY_ORDER)
    def order_behind(self, resting: LiveOrder, **rest: Any) -> Entered:
        """On the same side and at the same price, so that a queue forms."""
        return self._enter(*self._price_of(resting, "limit"), **rest)

    @precondition(reuses_ids)
    @rule(id=field.past_ids, side=field.sides, price=field.prices, **_ANY_ORDER)
    def order_with_old_id(self, side: Side, price: Price, **rest: Any) -> Entered:
        return self._enter(side, price, **rest)

    @if_named("time")
    @precondition(has_protected_range)
    @rule(target=_LIVE, qty=field.sizes, early_ns=st.integers(0, 1), cancels=st.booleans())
    def order_as_qdp_ends(self, qty: int, early_ns: int, cancels: bool) -> Entered:
        """Inside a range, as its period ends. A cancel at the best price may first prolong it."""
        order = protected_range(self)
        assert order is not None
        ends_ns = self.view.qdp_ends_ns
        shown = [each for each in self.view.side(order.side) if each.displayed]
        reach = self.view.reach(order)
        if cancels and shown and "cancel" in self.plan.space.features:
            halfway_ns = (self.now_ns + ends_ns[order.side]) // 2
            self.send(Cancel(shown[0].id, symbol=self._symbol, time=halfway_ns))
        wait = ends_ns[order.side] - early_ns - self.now_ns
        return self._enter(opposite(order.side), reach, qty=qty, instructions={}, wait=wait)

    @if_planned("invalid")
    @rule(side=field.sides, price=field.prices, instructions=field.doubtful_instructions)
    def order_with_doubtful_instructions(
        self, side: Side, price: Price, instructions: Fields
    ) -> None:
        self.send(self._order(side, price, self.view.sizes[0], instructions, None))

    @if_planned("invalid")
    @rule(side=field.sides, instructions=field.instructions, which=field.choices_among)
    def order_with_wrong_value(self, side: Side, instructions: Fields, which: int) -> None:
        view = self.view
        order = self._order(side, view.prices[0], view.sizes[0], instructions, None)
        wrong = wrong_values(view, order, 1) | {"id": view.live()[:1]}
        changes = [{name: value} for name, values in wrong.items() for value in values]
        self.send(changed(order, **changes[which % len(changes)]))

    def _price_of(self, order: LiveOrder, mark: str) -> tuple[Side, Price | None]:
        self._symbol = order.symbol
        view = self.view
        side, limit = view.orders[order.id].side, view.limits[order.id]
        resting = next((each for each in view.side(side) if each.id == order.id), None)
        if resting is None or mark == "limit":
            return side, limit
        shown = resting.displayed if mark == "displayed" else None
        return side, resting.ranked if mark == "ranked" else shown or view.reach(resting)

    def _enter(
        self,
        side: Side,
        price: Price | None,
        ticks: int = 0,
        *,
        qty: int,
        instructions: Fields,
        wait: int | None,
        id: str | None = None,
    ) -> Entered:
        """An order so many ticks past a price, or with no price past the middle of the plan's."""
        view = self.view
        price = view.grid.reaching(side, price or view.prices[len(view.prices) // 2])
        shares = min(max(qty, 1), self.plan.parameters.max_qty)
        order = self._order(
            side, view.grid.ahead(side, price, ticks), shares, instructions, wait, id
        )
        is_new = order.id not in view.live()
        if self.send(order) and is_new and order.id in self.view.live():
            return LiveOrder(order.id, order.symbol)
        return stateful.multiple()

    def _order(
        self,
        side: Side,
        price: Price,
        qty: int,
        instructions: Fields,
        wait: int | None,
        id: str | None = None,
    ) -> Order:
        fields: Fields = {"price": price, "symbol": self._symbol, "time": self._after(wait)}
        fields |= instructions
        if side is BUY:
            fields |= {"short": False, "short_exempt": False}
            fields |= {"offset": -fields["offset"]} if "offset" in fields else {}
        return Order(id or self._writer.new_id(), side, qty, **fields)
