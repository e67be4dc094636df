"""Running `audit` on a feed, and reading its JSON."""

import json
import os
from collections import Counter
from pathlib import Path

import pytest

from formats.invoke import matchproof


def audited(data, *options):
    result = matchproof("audit", "-", "--json", *options, stdin=data)
    assert result.out, result.err
    report = json.loads(result.out)
    assert report["verdict"] == ("pass", "fail", "no verdict")[result.status]
    assert (result.status == 1) == bool(report["departures"] or report["disagreements"])
    return report


def rows(report, name):
    return [each["row"] for each in report[name]]


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def real(name):
    if "MATCHPROOF_DATA" not in os.environ:
        pytest.skip("MATCHPROOF_DATA does not name a folder of market data")
    return (Path(os.environ["MATCHPROOF_DATA"]) / name).read_bytes()


def within(levels, lines):
    """The rows of a LOBSTER file that one of so many levels would have."""
    orders, depth = {}, {1: Counter(), -1: Counter()}
    for line in lines:
        type, id, size, price, side = map(int, line.split(",")[1:6])
        if sum(other * side > price * side for other in depth[side]) < levels or type > 3:
            yield line
        if type == 1 or (type < 5 and id in orders):
            change = size if type == 1 else -size
            orders[id] = orders.get(id, 0) + change
            depth[side][price] += change
            if depth[side][price] <= 0:
                del depth[side][price]
