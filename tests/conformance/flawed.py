"""An engine over the line protocol that misbehaves in the way its first argument names.

It knows plain day limit orders and cancels, and imports nothing of matchproof, so it starts fast.
"""

import json
import os
import subprocess
import sys
import time
from decimal import Decimal

FLAW = sys.argv[1]


def match(book, order):
    sign = 1 if order["side"] == "buy" else -1
    contras = [each for each in book if each["side"] != order["side"]]
    for resting in sorted(contras, key=lambda each: sign * Decimal(each["price"])):
        qty = min(order["qty"], resting["qty"])
        if qty and sign * Decimal(resting["price"]) <= sign * Decimal(order["price"]):
            order["qty"] -= qty
            resting["qty"] -= qty
            ids = {order["side"]: order["id"], resting["side"]: resting["id"]}
            yield {"type": "trade", **ids, "qty": qty, "price": resting["price"]} | {
                "remover": order["id"]
            }
    book[:] = [each for each in (*book, order) if each["qty"]]


def misbehave():
    if FLAW == "crash":
        sys.exit("lost \x1b[31m<order>\x00")
    if FLAW == "trace":
        sys.exit("\n".join(["panic: no such order", *["    at a.frame(Far.java:1)"] * 5000]))
    if FLAW == "hang":
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        with open(sys.argv[2], "a") as pids:
            print(os.getpid(), child.pid, file=pids)
        time.sleep(600)
    if FLAW == "garble":
        os.write(1, b"\xff\xfe<oops>\n")
    if FLAW == "refuse":
        print(json.dumps({"error": "no cancels here"}), flush=True)
    while FLAW == "endless":
        sys.stdout.write("x" * 2**16)
    return FLAW in ("garble", "refuse")


def requests():
    """A reply that is not flushed at once waits for the others, and is lost in a crash."""
    rest = b""
    while chunk := os.read(0, 2**16):
        *lines, rest = [chunk, b""] if FLAW == "one_line_a_read" else (rest + chunk).split(b"\n")
        yield from lines
        sys.stdout.flush()


def main():
    book = []
    time.sleep(1.5 * (FLAW == "late"))
    for line in requests():
        time.sleep(0.1 * (FLAW == "slow"))
        command, events = json.loads(line), []
        if FLAW == "chatty":
            print("x" * 2**12, file=sys.stderr)
        if FLAW.startswith("rare") and command.get("qty") == 99 and command["price"][:4] == "250.":
            if FLAW == "rare_crash":
                os._exit(1)
            book.clear()
        if command["type"] == "start" and FLAW != "keeps_book":
            book = []
        elif command["type"] == "order":
            events = [] if FLAW == "late" else list(match(book, command))
        elif command["type"] == "cancel" and misbehave():
            continue
        elif command["type"] == "cancel" and FLAW != "ignores_cancel":
            book = [each for each in book if each["id"] != command["id"]]
        elif command["type"] == "book":
            sys.exit("book is not known")
        reply = {"events": [{"type": "ack", "seq": 1}, *events]}
        print(json.dumps(reply), flush=FLAW != "rare_crash")


main()
