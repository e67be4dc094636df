"""Cases with thousands of orders. The book is too large to list after each, so they aim at none."""

from collections.abc import Callable
from typing import Any, TypeAlias

from matchproof_conformance.generate.drawing.amounts import SIDES
from matchproof_conformance.generate.drawing.episodes import closing
from matchproof_conformance.generate.drawing.writer import Case, Model, Writer
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.plans.grid import ladder
from matchproof_conformance.generate.plans.large import ODD_IDS
from matchproof_conformance.generate.plans.plan import Plan, draw_plan
from matchproof_conformance.generate.plans.space import Space, fixed_fields
from matchproof_messages import Cancel, Order, Replace, Side, changed, price
from matchproof_messages.state import Price
from matchproof_spec.terms.prices import BUY, SELL, opposite

_INSTRUCTIONS = ("hidden", "post_only", "show")  # of those that rest at their limit
_WAITS_NS = (0, 1, 10**6, 10**9)
_RECENT = 40  # orders, of which a long-lived book keeps cancelling and replacing one


class _Flow:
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

    def order(self, side: Side, limit: Price, shares: int = 0) -> None:
        """One of a given size is plain."""
        choose, fields = self.choose, dict[str, Any]()
        if self._styles and not shares and choose.chance(5):
            style = choose.pick(self._styles)
            lot = self.view.listing.round_lot
            fields = {"show": lot} if "show" in style else fixed_fields(style)
        shares = min(shares or choose.pick(self.sizes), self.plan.parameters.max_qty)
        order = changed(
            Order(self.writer.new_id(), side, shares, limit, time=self._later()), **fields
        )
        if self.writer.send(order):
            self.sent.append(order)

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


def _queue(flow: _Flow, count: int) -> None:
    """All at one price. A few are taken from the front, and the closing sweep takes the rest."""
    flow.fit_in_one_sweep(count)
    _line_up(flow, count)


def _line_up(flow: _Flow, count: int) -> None:
    side, limit = flow.choose.pick(SIDES), flow.view.prices[len(flow.view.prices) // 2]
    for _ in range(count):
        flow.order(side, limit)
        flow.request(4)
    for _ in range(5):
        flow.order(opposite(side), limit, 3 * flow.sizes[-1])
        flow.order(side, limit)


def _heavy_queue(flow: _Flow, count: int) -> None:
    """The shares at one price add up to more than 32 bits hold, if orders can be so large."""
    most = flow.plan.parameters.max_qty
    size = min(most, 2**33 // count)
    flow.sizes = (max(size - 1, 1), size)
    _line_up(flow, count)


def _levels(flow: _Flow, count: int) -> None:
    """Each at its own price, on both sides: from the inside out, the outside in, or anyhow."""
    choose, prices = flow.choose, ladder(flow.view.grid, flow.plan.centres, count)
    flow.fit_in_one_sweep(count)
    half = len(prices) // 2
    rungs: list[int] = list(range(half))
    if (way := choose.below(3)) == 1:
        rungs.reverse()
    elif way == 2:
        rungs.sort(key=lambda _: choose.below(2**30))
    for rung in rungs:
        for side in SIDES:
            flow.order(side, prices[half - 1 - rung if side is BUY else half + rung])
        flow.request(4)


def _long_life(flow: _Flow, count: int) -> None:
    """A shallow book, where nearly every order rests a while and the first outlive the others."""
    choose, prices = flow.choose, flow.view.prices
    own = {BUY: prices[: len(prices) // 2 or 1], SELL: prices[len(prices) // 2 :][::-1]}
    for number in range(count):
        side = choose.pick(SIDES)
        if number % (count // 10) == 0 or number == count - 1:
            for each in SIDES:
                flow.order(each, flow.view.grid.ahead(each, own[each][0], -1))
        flow.order(side, choose.pick(own[side]))
        flow.request(4, among=_RECENT)
        if number % _RECENT == 0:
            resting = flow.writer.look("").side(side)
            within = [order.qty for order in resting if order.ranked in own[side]]
            flow.order(opposite(side), own[side][0], max(sum(within), 1))


_Shape: TypeAlias = Callable[[_Flow, int], None]
# Each size is a little past a power of two or of ten. The cheap ones come first.
_SERIES: tuple[tuple[_Shape, int], ...] = (
    (_queue, 1_200),
    (_levels, 1_100),
    (_long_life, 2_500),
    (_heavy_queue, 4_800),
    (_levels, 4_400),
    (_queue, 11_000),
    (_long_life, 67_000),
)


# The most that each sends, in commands for a hundred of its size.
_COMMANDS_PERCENT: dict[_Shape, int] = {
    _queue: 105,
    _heavy_queue: 205,
    _levels: 205,
    _long_life: 108,
}


def deep_size(number: int) -> int:
    """The most commands in that case of the series, with its `start`."""
    shape, count = _SERIES[number % len(_SERIES)]
    return count * _COMMANDS_PERCENT[shape] // 100 + 100


def draw_deep_case(choose: Choices, space: Space, number: int, model: Model) -> Case:
    shape, count = _SERIES[number % len(_SERIES)]
    plan = draw_plan(choose, space)._replace(
        start=space.start,
        parameters=space.parameters,
        centres=(price(choose.pick(("100", "655.36", "2500"))),),
        width=3,
        large_sizes=(),
        symbols=("",),
        id_of=choose.pick((str, *ODD_IDS[:2])) if "odd_ids" in space.features else str,
    )
    flow = _Flow(choose, plan, model)
    shape(flow, count)
    closing(choose, flow.writer, most_sweeps=len(flow.sent))
    version, commands, answers = flow.writer.case
    return Case(version, commands[: deep_size(number)], answers[: deep_size(number)])
