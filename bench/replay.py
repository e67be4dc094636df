"""One flow through each engine: a Python call a message, building orders and collecting fills."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from bench.flows import ADD, CANCEL, IOC, QUOTE, REDUCE, Flow
from matchproof import Cancel, Command, Engine, Event, Order, Quote, Replace, Side, Tif, Trade

Fill = tuple[str, str, int, int]  # buy id, sell id, shares, price
_BUY, _IOC = Side.BUY, Tif.IOC
_LIQUIBOOK_UNIT = 100  # its prices have 32 bits, so they count in $0.0001


def matchproof(flow: Flow) -> list[Fill]:
    return through(Engine("edga").apply, flow)


def through(apply: Callable[[Command], list[Event]], flow: Iterable[tuple[Any, ...]]) -> list[Fill]:
    fills = []
    for kind, id, side, qty, price, more, _ in flow:
        if kind == ADD:
            events = apply(Order(id, side, qty, price))
        elif kind == CANCEL:
            events = apply(Cancel(id))
        elif kind == IOC:
            events = apply(Order(id, side, qty, price, tif=_IOC))
        elif kind == REDUCE:
            events = apply(Replace(id, qty))
        elif kind == QUOTE:
            events = apply(Quote(price, more))
        else:
            events = apply(Order(id, side, qty, price, **more))
        for event in events:
            if type(event) is Trade:
                fills.append((event.buy, event.sell, event.qty, event.price))
    return fills


def stamped(flow: Flow) -> list[Fill]:
    """Plain flow as a venue's gateway would send it, with a symbol and a time on every command."""
    apply, fills = Engine("edga").apply, []
    for kind, id, side, qty, price, _, now in flow:
        if kind == ADD:
            events = apply(Order(id, side, qty, price, symbol="A", time=now))
        elif kind == CANCEL:
            events = apply(Cancel(id, symbol="A", time=now))
        elif kind == IOC:
            events = apply(Order(id, side, qty, price, tif=_IOC, symbol="A", time=now))
        else:
            events = apply(Replace(id, qty, symbol="A", time=now))
        for event in events:
            if type(event) is Trade:
                fills.append((event.buy, event.sell, event.qty, event.price))
    return fills


def liquibook(flow: Flow) -> list[Fill]:
    import liquibook as peer

    fills = []
    orders: dict[str, Any] = {}  # the book does not keep them alive
    ids: dict[int, str] = {}

    class Listener(peer.OrderListener):  # type: ignore[misc]
        def on_fill(self, incoming: Any, resting: Any, qty: int, price: int) -> None:
            buy, sell = (incoming, resting) if incoming.is_buy() else (resting, incoming)
            fills.append((ids[buy.order_id_], ids[sell.order_id_], qty, price * _LIQUIBOOK_UNIT))

        # It insists on these too. `slice` is a cheap C function that takes any three arguments.
        on_accept = on_reject = on_cancel = on_cancel_reject = slice
        on_replace = on_replace_reject = slice

    book, listener = peer.DepthOrderBook(), Listener()
    book.set_order_listener(listener)
    new_order, immediate = peer.SimpleOrder, peer.oc_immediate_or_cancel
    for kind, id, side, qty, price, more, _ in flow:
        if kind == CANCEL:
            book.cancel(orders.pop(id))
        elif kind == REDUCE:
            book.replace(orders[id], -more, 0)
        else:
            conditions = immediate if kind == IOC else 0
            order = new_order(side is _BUY, price // _LIQUIBOOK_UNIT, qty, 0, conditions)
            orders[id] = order
            ids[order.order_id_] = id
            book.add(order, conditions)
    return fills


def safe_for_nanobook(flow: Flow) -> Flow:
    """Without reductions, which it lacks, nor the cancel of an order whose queue has traded.

    After such a cancel, version 0.19.2 can loop for ever.
    """
    apply, kept = Engine("edga").apply, []
    queued_at: dict[str, tuple[int, int]] = {}  # its price, and the trades there before it came
    trades: Counter[int] = Counter()
    for message in flow:
        kind, id, _, _, price, _, _ = message
        if kind == REDUCE or (kind == CANCEL and trades[queued_at[id][0]] > queued_at[id][1]):
            continue
        kept.append(message)
        trades.update(price for *_, price in through(apply, [message]))
        queued_at[id] = price, trades[price]
    return kept


def nanobook(flow: Flow) -> list[Fill]:
    import nanobook as peer

    fills = []
    numbers: dict[str, int] = {}
    ids: dict[int, str] = {}
    exchange = peer.Exchange()
    submit, cancel = exchange.submit_limit, exchange.cancel
    for kind, id, side, qty, price, _, _ in flow:
        if kind == CANCEL:
            cancel(numbers.pop(id))
            continue
        result = submit(side, price, qty, "ioc" if kind == IOC else "gtc")
        numbers[id] = number = result.order_id
        ids[number] = id
        for trade in result.trades:
            resting = ids[trade.passive_order_id]
            buy, sell = (id, resting) if side is _BUY else (resting, id)
            fills.append((buy, sell, trade.quantity, trade.price))
    return fills


def obook(flow: Flow) -> list[Fill]:
    """It prevents self-trades, so each side is a user of its own."""
    import obook as peer

    fills = []
    orders: dict[str, tuple[int, int]] = {}  # its number, and its user
    ids: dict[int, str] = {}
    book = peer.Book(len(flow))
    for kind, id, side, qty, price, _, _ in flow:
        if kind == CANCEL:
            book.cancel(*orders.pop(id))
        elif kind == REDUCE:
            book.reduce(orders[id][0], qty, orders[id][1])
        else:
            sells, tif = int(side is not _BUY), peer.IOC if kind == IOC else peer.GTC
            result = book.submit(1 + sells, sells, price, qty, tif=tif)
            orders[id], ids[result.order_id] = (result.order_id, 1 + sells), id
            for event in () if result.status == peer.Status.NEW else book.events():
                if event.kind == peer.EventKind.TRADE:
                    buy, sell = (ids[event.maker_id], id) if sells else (id, ids[event.maker_id])
                    fills.append((buy, sell, event.qty, event.price))
    return fills


def lightmatchingengine(flow: Flow) -> list[Fill]:
    """It has no IOC and no replace, so these cancel the rest, and lower the size in place."""
    from lightmatchingengine.lightmatchingengine import LightMatchingEngine

    fills = []
    orders: dict[str, Any] = {}
    ids: dict[int, str] = {}
    engine = LightMatchingEngine()
    for kind, id, side, qty, price, more, _ in flow:
        if kind == ADD or kind == IOC:  # noqa: SIM109
            order, trades = engine.add_order("", price, qty, 1 if side is _BUY else 2)
            orders[id] = order
            ids[order.order_id] = id
            for trade in trades:
                if trade.order_id != order.order_id:
                    buy, sell = (id, ids[trade.order_id])[:: 1 if side is _BUY else -1]
                    fills.append((buy, sell, trade.trade_qty, trade.trade_price))
            if kind == ADD:
                continue
        order = orders[id]
        if kind == REDUCE and more < order.leaves_qty:
            order.leaves_qty -= more
        elif order.leaves_qty:
            engine.cancel_order(order.order_id, "")
    return fills
