"""The shapes of the large cases."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from matchproof_conformance.generate.deep.flow import Flow
from matchproof_conformance.generate.drawing.amounts import SIDES
from matchproof_messages import (
    Auction,
    Cancel,
    Command,
    MassCancel,
    Order,
    Replace,
    Restart,
    Security,
    Side,
    Tif,
    User,
)
from matchproof_messages.state import Price
from matchproof_spec.terms.prices import BUY, SELL, opposite

_RECENT = 40  # orders, of which a long-lived book keeps cancelling and replacing one
_A_DAY_NS = 86_400 * 10**9


def queue(flow: Flow, count: int) -> None:
    """All at one price. A few are taken from the front, and the closing sweep takes the rest."""
    flow.fit_in_one_sweep(count)
    _line_up(flow, count)


def _line_up(flow: Flow, count: int) -> None:
    side, limit = flow.choose.pick(SIDES), flow.view.prices[len(flow.view.prices) // 2]
    for _ in range(count):
        flow.order(side, limit)
        flow.request(4)
    for _ in range(5):
        flow.order(opposite(side), limit, 3 * flow.sizes[-1])
        flow.order(side, limit)


def heavy_queue(flow: Flow, count: int) -> None:
    """The shares at one price add up to more than 32 bits hold, if orders can be so large."""
    most = flow.plan.parameters.max_qty
    size = min(most, 2**33 // count)
    flow.sizes = (max(size - 1, 1), size)
    _line_up(flow, count)


def levels(flow: Flow, count: int) -> None:
    """Each at its own price, on both sides: from the inside out, the outside in, or anyhow."""
    choose, prices = flow.choose, flow.prices(count)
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


def long_life(flow: Flow, count: int) -> None:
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


def movers(flow: Flow, count: int) -> None:
    """Replaces take one order through hundreds of others, and then it is cancelled."""
    flow.fit_in_one_sweep(count)
    side, size, send = flow.choose.pick(SIDES), flow.sizes[0], flow.writer.send
    prices = flow.prices(count // 2)[:: 1 if side is BUY else -1]  # the best last

    def move(own: Side, shares: int, first: Price, steps: Iterable[Price]) -> None:
        id = flow.order(own, first, shares)
        for limit in steps if flow.has("replace_price") else ():
            send(Replace(id, price=limit))
        if flow.has("cancel"):
            send(Cancel(id))

    for limit in prices:
        flow.order(side, limit, size)
    move(side, size, prices[0], prices[1:])
    move(side, size, prices[-1], prices[-2::-1])
    # It trades with one order at each step, and then with hundreds in one.
    outside, half = flow.view.grid.ahead(side, prices[-1], 1), len(prices) // 2
    move(opposite(side), size * (len(prices) + 1), outside, (*prices[:half:-1], prices[0]))
    # A larger size sends it behind each order that joins its queue.
    id = flow.order(side, prices[0], size)
    for more in range(1, half) if flow.has("replace_size") else ():
        flow.order(side, prices[0], size)
        send(Replace(id, size + more))
    if flow.has("cancel"):
        send(Cancel(id))


def crowds(flow: Flow, count: int) -> None:
    """So many orders that one command takes all at once, in each way that there is."""
    flow.fit_in_one_sweep(count)
    ways = [crowd for feature, crowd in _CROWDS.items() if flow.has(feature)]
    for crowd in ways:
        last = crowd(flow, count)
        if flow.has("restart"):
            flow.writer.send(Restart())
        flow.writer.send(last)
    if not ways:
        _scattered(flow, count)  # for the closing sweep


def _scattered(flow: Flow, count: int, **fields: Any) -> None:
    """Orders on both sides that do not cross."""
    prices = flow.prices(20)
    for _ in range(count):
        side, rung = flow.choose.pick(SIDES), flow.choose.below(len(prices) // 2 or 1)
        flow.order(side, prices[rung if side is BUY else -1 - rung], **fields)


def _cascade(flow: Flow, count: int) -> Command:
    """Each stop trades at the price of the next."""
    side, size = flow.choose.pick(SIDES), flow.sizes[0]
    prices = flow.prices(count // 2)[:: 1 if side is BUY else -1]
    for limit in prices:
        flow.order(opposite(side), limit, size)
    for stop in prices[:-1]:
        flow.order(side, prices[-1], size, stop=stop)
    return Order(flow.writer.new_id(), side, size, prices[0])


def _expiring(flow: Flow, count: int) -> Command:
    end = flow.writer.now_ns + _A_DAY_NS
    for _ in range(count // 10):
        _scattered(flow, 10, tif=Tif.GTD, expire=end - flow.choose.below(50))
    return Order(flow.writer.new_id(), BUY, flow.sizes[0], flow.view.prices[0], time=end)


def _withdrawn(flow: Flow, count: int) -> Command:
    flow.writer.send(User("U"))
    _scattered(flow, count, user="U")
    return MassCancel(user="U")


def _uncrossed(flow: Flow, count: int) -> Command:
    fields = {} if flow.has("call_phase") else {"tif": Tif.AUCTION}
    if not fields:
        flow.writer.send(Security(call_phase=True))
    for _ in range(count):
        flow.order(flow.choose.pick(SIDES), flow.choose.pick(flow.prices(20)), 0, **fields)
    return Auction()


# Each writes its orders, and gives the command that takes them.
_CROWDS: Mapping[str, Callable[[Flow, int], Command]] = {
    "stop": _cascade,
    "gtd": _expiring,
    "mass_cancel": _withdrawn,
    "auction": _uncrossed,
}
