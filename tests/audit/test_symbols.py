"""`--symbol` in each format but ITCH, which has its own tests."""

from pathlib import Path

import pytest

from audit.reports import audited, rows
from matchproof import Engine, Order, Side, price
from matchproof_conformance.formats.jsonl import encode_row

# In AAA row 4 is wrong. BBB is right.
EVENTS = [(1, 1, "AAA"), (1, 2, "AAA"), (1, 3, "BBB"), (4, 2, "AAA"), (4, 3, "BBB")]


def lobster():
    lines = (
        f"{at},{type},{id},100,100000,1,{name}\n" for at, (type, id, name) in enumerate(EVENTS)
    )
    return "time,type,id,size,price,direction,ticker\n" + "".join(lines)


def pitch():
    return "".join(
        f"{at:08}A{id:012}B000100{name:<6}0000100000Y\n"
        if type == 1
        else f"{at:08}E{id:012}000100\n"
        for at, (type, id, name) in enumerate(EVENTS)
    )


def databento():
    return "ts_event,publisher_id,instrument_id,action,side,price,size,order_id,symbol\n" + "".join(
        f"{at},2,{ord(name[0])},{'A' if type == 1 else 'F'},B,10.00,100,{id},{name}\n"
        for at, (type, id, name) in enumerate(EVENTS)
    )


def log():
    engine, lines = Engine(), []
    for at, (type, _, name) in enumerate(EVENTS, 1):
        order = Order(str(at), Side.BUY if type == 1 else Side.SELL, 100, price("10"), symbol=name)
        lines.append(encode_row(order, engine.apply(order)))
    lines[3] = lines[3].replace('"10.00", "remover"', '"10.50", "remover"')
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("record", "options"),
    [(lobster, []), (pitch, []), (databento, []), (log, []), (log, ["--compare", "guarantees"])],
)
def test_only_the_symbol_is_audited(record, options):
    wrong, right = (audited(record(), "--symbol", name, *options) for name in ("AAA", "bbb"))
    assert (rows(wrong, "departures"), wrong["executions"], wrong["rows"]) == ([4], 1, 5)
    assert (right["verdict"], right["executions"], right["symbols"]) == ("pass", 1, ["BBB"])
    assert audited(record(), "--symbol", "BBB,ZZZ", *options)["verdict"] == "no verdict"


def test_a_fix_log():
    text = (Path(__file__).parents[1] / "fix/inputs/control-queue-jumped.log").read_text()
    symbol = text.partition("55=")[2].replace("\x01", "|").partition("|")[0]
    assert audited(text, "--symbol", symbol)["verdict"] == "fail"
    assert audited(text, "--symbol", "ZZZ")["executions"] == 0
