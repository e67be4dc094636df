"""liquibook, a C++ price-time book, behind matchproof's line protocol.

matchproof init --engine "python examples/liquibook_adapter.py"
matchproof conform

With --stops it takes stop orders and the last sale too, and conform then has findings.
"""

import json
import sys
from decimal import Decimal

import liquibook

TICKS_A_DOLLAR = 10_000  # liquibook's prices are integers
HAS_STOPS = "--stops" in sys.argv


def ticks(price):
    return int(Decimal(price) * TICKS_A_DOLLAR)


class Adapter(liquibook.OrderListener):
    def __init__(self):
        super().__init__()
        self.book = liquibook.liquibook_book_OrderBook()  # matching alone, with no depth feed
        self.book.set_order_listener(self)
        self.orders = {}  # by our id. The book does not keep them alive.
        self.ids = {}  # ours, by liquibook's
        self.events = []

    def apply(self, command):
        self.events = []
        if HAS_STOPS and command.keys() - {"time"} == {"type", "last_sale"}:
            self.book.set_market_price(ticks(command["last_sale"]))
        elif command["type"] not in ("start", "order", "cancel", "replace"):
            return {"error": f"no {command['type']} command"}
        elif command["type"] == "order":
            if "stop" in command and not HAS_STOPS:
                return {"error": "no stop orders"}
            if "price" not in command:
                return {"error": "no market orders"}
            self.add(command)
        elif command["type"] == "cancel" and command["id"] in self.orders:
            self.book.cancel(self.orders[command["id"]])
        elif command["type"] == "replace" and command["id"] in self.orders:
            self.replace(self.orders[command["id"]], command)
        return {"events": self.events}

    def add(self, command):
        is_ioc = command.get("tif") == "ioc"
        conditions = liquibook.oc_immediate_or_cancel if is_ioc else liquibook.oc_no_conditions
        is_buy, price = command["side"] == "buy", ticks(command["price"])
        stop = ticks(command.get("stop", 0))
        order = liquibook.SimpleOrder(is_buy, price, command["qty"], stop, conditions)
        self.orders[command["id"]] = order
        self.ids[order.order_id_] = command["id"]
        self.book.add(order, conditions)

    def replace(self, order, command):
        change = command.get("qty", order.order_qty()) - order.order_qty()
        self.book.replace(order, change, ticks(command["price"]) if "price" in command else 0)

    def on_accept(self, order):
        order.accept()

    def on_replace(self, order, change, price):
        order.replace(change, price)  # the book finds an order by the price that it holds

    def on_fill(self, incoming, resting, qty, price):
        buy, sell = (incoming, resting) if incoming.is_buy() else (resting, incoming)
        self.events.append(
            {
                "type": "trade",
                "buy": self.ids[buy.order_id_],
                "sell": self.ids[sell.order_id_],
                "qty": qty,
                "price": str(Decimal(price) / TICKS_A_DOLLAR),
                "remover": self.ids[incoming.order_id_],
            }
        )

    def ignore(self, *_):
        pass

    on_reject = on_trigger_stop = on_cancel = on_cancel_reject = on_replace_reject = ignore


def main():
    adapter = Adapter()
    for line in sys.stdin:
        command = json.loads(line)
        if command["type"] == "start":
            adapter = Adapter()
        print(json.dumps(adapter.apply(command)), flush=True)


if __name__ == "__main__":
    main()
