"""Feeds of three symbols whose prices wander, with every kind of message and some of them wrong."""

from random import Random
from typing import NamedTuple

from audit.itch import LOCATES, one


class Row(NamedTuple):
    time: int
    verb: str
    symbol: str
    id: int
    qty: int
    cents: int
    sign: int


def messy(seed, count, wrong=0.05):
    draw, time = Random(seed), 0
    books, centres = {name: [] for name in LOCATES}, dict.fromkeys(LOCATES, 1000)
    for id in range(1, count + 1):
        symbol, sign, luck = draw.choice([*books]), draw.choice((1, -1)), draw.random()
        time, book = time + (draw.random() < 0.8), books[symbol]
        centres[symbol] += draw.choice((-1, 0, 0, 0, 1))
        cents, qty = centres[symbol] - sign * draw.randint(1, 9), draw.randint(1, 3) * 100
        row = Row(time, "add", symbol, id, qty, cents, sign)
        reached = [it for it in book if it.sign != sign and (cents - it.cents) * sign >= 0]
        if reached or (book and luck < 0.1):
            side = reached or [it for it in book if it.sign == book[0].sign]
            row = max(side, key=lambda it: it.cents * it.sign)._replace(verb="fill")
        elif book and luck < 0.45:
            old = draw.choice(book)
            row = old._replace(verb="cancel")
            if luck < 0.2 and old.sign == sign:
                row = row._replace(verb="move", cents=cents, qty=qty)
        elif luck > 1 - wrong / 2:
            row = row._replace(verb=draw.choice(("halt", "resume", "resume", "clear", "odd")))
        row = _applied(row._replace(time=time), book, qty)
        if draw.random() >= wrong:
            yield row
        elif row.verb != "add":
            other = draw.choice(book or [row])._replace(time=time, verb=row.verb)
            changes = {"id": draw.randint(1, id)}, {"qty": row.qty + 50}, {"cents": row.cents + 1}
            yield from draw.choice([[], [other], *([row._replace(**it)] for it in changes)])


def _applied(row, book, qty):
    at = next((at for at, it in enumerate(book) if it.id == row.id), None)
    if row.verb in ("fill", "cancel") and qty < row.qty:
        book[at] = row._replace(qty=row.qty - qty)
        return row._replace(qty=qty)
    if at is not None:
        del book[at]
    if row.verb in ("add", "move"):
        book.append(row)
    elif row.verb == "clear":
        book.clear()
    return row


def as_lobster(rows):
    types = {"add": [1], "cancel": [2], "fill": [4], "move": [3, 1], "odd": [9], "clear": [6]}
    yield "time,type,id,size,price,direction,ticker\n"
    for time, verb, symbol, id, qty, cents, sign in rows:
        price = {"halt": -1, "resume": 1}.get(verb, cents * 100)
        for type in types.get(verb, [7]):
            yield f"{time / 1000},{type},{id},{qty},{price},{sign},{symbol}\n"


def as_pitch(rows):
    for time, verb, symbol, id, qty, cents, sign in rows:
        order, side = f"{id:012}", "B" if sign > 0 else "S"
        add = f"A{order}{side}{qty:06}{symbol:<6}{cents * 100:010}{'Y' if id % 9 else 'N'}"
        bodies = {
            "add": [add],
            "cancel": [f"X{order}{qty:06}"],
            "fill": [f"E{order}{qty:06}{id:012}"],
            "move": [f"X{order}000300", add],
            "halt": [f"H{symbol:<8}H"],
            "resume": [f"H{symbol:<8}T"],
            "clear": [f"s{symbol}"],
            "odd": [f"Z{id - 5:012}"],
        }
        yield from (f"{time:08}{body}\n" for body in bodies[verb])


def as_databento(rows):
    actions = {"add": "A", "cancel": "C", "fill": "TFC", "move": "M", "clear": "R", "odd": "Z"}
    yield "ts_event,publisher_id,instrument_id,action,side,price,size,order_id,symbol\n"
    for time, verb, symbol, id, qty, cents, sign in rows:
        for action in actions.get(verb, "T"):
            side = "B" if (sign > 0) != (action == "T") else "A"
            yield f"{time},2,{LOCATES[symbol]},{action},{side},{cents / 100},{qty},{id},{symbol}\n"


def as_itch(rows):
    for time, verb, symbol, id, qty, cents, sign in rows:
        words = {
            "add": f"add {id} {'B' if sign > 0 else 'S'} {qty} {cents / 100}",
            "move": f"replace {id} {id} {qty} {cents / 100}",
            "halt": "state H",
            "resume": "state T",
            "clear": "cross 100",
            "odd": f"unknown {id - 1}",
        }
        does, *rest = words.get(verb, f"{verb} {id} {qty}").split()
        yield one(time, does, symbol, *rest)


def written(form, rows):
    return b"".join(each if isinstance(each, bytes) else each.encode() for each in form(rows))


FORMS = [as_lobster, as_pitch, as_databento, as_itch]
