"""liquibook, a C++ price-time book, behind matchproof's line protocol.

matchproof conform --engine "python examples/liquibook_adapter.py" \\
    --features cancel,ioc --compare trades
"""

import json
import sys
from decimal import Decimal

import liquibook

TICKS_A_DOLLAR = 10_000  # liquibook's prices are integers


class Adapter(liquibook.OrderListener):
    def __init__(self):
        super().__init__()
        self.book = liquibook.DepthOrderBook()
        self.book.set_order_listener(self)
        self.orders = {}  # by our id. The book does not keep them alive.
        self.ids = {}  # ours, by liquibook's
        self.events = []

    def apply(self, command):
        self.events = []
        if command["type"] == "order":
            self.add(command)
        elif command["type"] == "cancel":
            self.book.cancel(self.orders[command["id"]])
        elif command["type"] != "start":
            return {"error": f"no {command['type']} command"}
        return {"events": self.events}

    def add(self, command):
        is_ioc = command.get("tif") == "ioc"
        conditions = liquibook.oc_immediate_or_cancel if is_ioc else liquibook.oc_no_conditions
        price = int(Decimal(command["price"]) * TICKS_A_DOLLAR)
        order = liquibook.SimpleOrder(
            command["side"] == "buy", price, command["qty"], 0, conditions
        )
        self.orders[command["id"]] = order
        self.ids[order.order_id_] = command["id"]
        self.book.add(order, conditions)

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

    on_accept = on_reject = on_cancel = on_cancel_reject = ignore


def main():
    adapter = Adapter()
    for line in sys.stdin:
        command = json.loads(line)
        if command["type"] == "start":
            adapter = Adapter()
        print(json.dumps(adapter.apply(command)), flush=True)


if __name__ == "__main__":
    main()
