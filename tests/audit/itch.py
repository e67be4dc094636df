"""Writing ITCH 5.0 from words: `add AAA 1 B 100 10.00; fill AAA 1 100`."""

import struct
from decimal import Decimal

LOCATES = {"AAA": 1, "BBB": 2, "CCC": 3}


def message(letter, stock, time_ns, layout, *values):
    body = struct.pack(f">cHH6s{layout}", letter, LOCATES[stock], 7, time_ns.to_bytes(6), *values)
    return len(body).to_bytes(2) + body


def one(time_ns, verb, stock, *rest):
    name = stock.encode().ljust(8)
    v = [
        int(Decimal(w) * 10_000) if "." in w else int(w) if w.isdigit() else w.encode()
        for w in rest
    ]
    letter, layout, values = {
        "list": lambda: (b"R", "8s20x", [name]),
        "add": lambda: (b"A", "QcI8sI", [*v[:3], name, v[3]]),
        "quote": lambda: (b"F", "QcI8sI4s", [*v[:3], name, v[3], b"MPID"]),
        "fill": lambda: (b"E", "QI8x", v),
        "fill-at": lambda: (b"C", "QI8xcI", v),
        "cancel": lambda: (b"X", "QI", v),
        "delete": lambda: (b"D", "Q", v),
        "replace": lambda: (b"U", "QQII", v),
        "hidden": lambda: (b"P", "8xcI8sI8x", [b"B", 100, name, 100_000]),
        "cross": lambda: (b"Q", "Q8sI8xc", [v[0], name, 100_000, b"O"]),
        "state": lambda: (b"H", "8sc5x", [name, *v]),
        "market": lambda: (b"h", "8scc", [name, *v]),
        "imbalance": lambda: (b"I", "39x", []),
        "unknown": lambda: (b"z", "Q", v),
    }[verb]()
    return message(letter, stock, time_ns, layout, *values)


def messages(text):
    """One that follows a comma, and not a semicolon, has the time of the one before."""
    return [
        one(34_200 * 10**9 + at, *words.split())
        for at, event in enumerate(text.split(";"))
        for words in event.split(",")
        if words.strip()
    ]


def itch(text):
    return b"".join(messages(text))
