"""A first adapter: limit orders and cancels. Its argument is how it meets all else."""

import json
import sys
from decimal import Decimal

HOW = sys.argv[1]


def match(order, book):
    sign, price = (1 if order["side"] == "buy" else -1), Decimal(order["price"])
    contra = [each for each in book if each["side"] != order["side"]]
    for resting in sorted(contra, key=lambda each: sign * Decimal(each["price"])):
        qty = min(order["qty"], resting["qty"])
        if qty > 0 and sign * Decimal(resting["price"]) <= sign * price:
            order["qty"] -= qty
            resting["qty"] -= qty
            ids = {order["side"]: order["id"], resting["side"]: resting["id"]}
            yield {
                "type": "trade",
                **ids,
                "qty": qty,
                "price": resting["price"],
                "remover": order["id"],
            }
    book[:] = [each for each in [*book, order] if each["qty"] > 0]


def answer(command, book):
    if command["type"] == "start":
        book.clear()
        known = HOW != "edga_only" or command["rulebook"] == "edga"
        return {"events": []} if known else {"error": "no such rulebook"}
    if command["type"] == "cancel":
        book[:] = [each for each in book if each["id"] != command["id"]]
        return {"events": []}
    if command["type"] == "order" and "price" in command:
        return {"events": [{"type": "ack"}] * (HOW == "chatter") + list(match(command, book))}
    return {"events": []} if HOW == "nothing" else {"error": "not supported"}


book = []
for line in sys.stdin:
    print(json.dumps(answer(json.loads(line), book)), flush=True)
