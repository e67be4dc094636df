"""Cboe's text PITCH: fixed-width lines, each with or without the session layer's leading S."""

import re
from collections.abc import Iterator
from itertools import islice

from matchproof_conformance.audit.feeds.records import Action, Batches, Record, Traits, Unknown
from matchproof_conformance.audit.findings import RowError
from matchproof_conformance.audit.readers.cells import Remembered
from matchproof_conformance.audit.readers.table import BATCH
from matchproof_conformance.formats.display import excerpt
from matchproof_conformance.formats.text import Line
from matchproof_messages import InputError, Side, checks

TRAITS = Traits(
    has_global_ids=True,
    keeps_time_order=True,
    known_types="a PITCH message's type must be one of A, B, E, H, I, J, P, R, X, d, r and s",
)
_MILLISECOND = 10**6
_HEAD = re.compile(r"[Ss]?([0-9]{8})([A-Za-z])")
# The session's own lines: heartbeats, debug text, the login and its answers, and the end.
_SESSION = re.compile(r"[HROSZ]|\+.*|J[A-Z]?|A.{0,10}[ 0-9]{1,10}|L.{6,36}")
_ID = r"([0-9A-Za-z]{12})"
_SHARES = r"([0-9]{6})"


def _order(symbol_width: int) -> str:
    return rf"{_ID}([BSbs]){_SHARES}([ -~]{{{symbol_width}}})([0-9]{{10}})"


# What may follow the fields that we read is bounded, so that two lines run together are refused.
_DISPLAY = r"(?:([A-Za-z])[A-Za-z ]{0,6})?"
_EXECUTION_ID = r"([0-9A-Za-z]{0,12})"
_MESSAGES = {
    "A": (re.compile(_order(6) + _DISPLAY), "an add"),
    "d": (re.compile(_order(8) + _DISPLAY), "a long add"),
    "X": (re.compile(_ID + _SHARES), "a cancel"),
    "E": (re.compile(_ID + _SHARES + _EXECUTION_ID), "an execution"),
    "P": (re.compile(_order(6) + _EXECUTION_ID), "a trade"),
    "r": (re.compile(_order(8) + _EXECUTION_ID), "a long trade"),
    "H": (re.compile(r"([ -~]{8})([A-Za-z])[ -~]{0,3}"), "a trading status"),
}
_USUAL_ADD = re.compile(r"S?([0-9]{8})A" + _order(6) + "Y").fullmatch
_USUAL_CANCEL = re.compile(r"S?([0-9]{8})X" + _ID + _SHARES).fullmatch
_NOT_ABOUT_THE_QUEUE = "BIR"  # a trade break, an auction update, retail interest
_CLEAR, _AUCTION_SUMMARY = "s", "J"
_NOT_TRADING = "AHQS"  # only queuing, halted, only quoting, suspended
_AUCTION, _ROUTED = "C", "R"  # how an execution id begins
_SIDES = {"B": Side.BUY, "b": Side.BUY, "S": Side.SELL, "s": Side.SELL}
_SHARES_OF = Remembered[str, int](lambda text: checks.positive("shares", int(text)))
_PRICE_OF = Remembered[str, int](lambda text: checks.positive("price", int(text) * 100))
_SYMBOL_OF = Remembered[str, str](lambda text: text.strip().upper())


def looks_like_a_row(line: str) -> bool:
    """A table's first cell may begin as a message does: `20210412T0930,...`."""
    is_message = _HEAD.match(line.strip()) is not None and not re.search("[,;|]", line)
    return is_message or line.strip() == "H"


def _record(row: int, number: int, line: str) -> Record:
    if (head := _HEAD.match(line)) is None:
        raise InputError(f"a PITCH message begins with 8 digits and a letter: {excerpt(line)}")
    start, letter, body = (row, number, int(head[1]) * _MILLISECOND), head[2], line[head.end() :]
    if letter in (_CLEAR, _AUCTION_SUMMARY):
        action = Action.CLEAR if letter == _CLEAR else Action.AUCTION
        return *start, action, "", 0, None, 0, _SYMBOL_OF[body[:8]]
    letter = letter if letter in _MESSAGES else letter.upper()
    if letter in _NOT_ABOUT_THE_QUEUE:
        return *start, Action.OTHER, "", 0, None, 0, None
    if letter not in _MESSAGES:
        return *start, Action.UNKNOWN, Unknown.of(head[2], body[:12]), 0, None, 0, None
    shape, name = _MESSAGES[letter]
    if (found := shape.fullmatch(body)) is None:
        raise InputError(f"not the fixed-width fields of {name} ({head[2]}): {excerpt(line)}")
    if letter == "H":
        status = found[2].upper()
        action = Action.HALT if status in _NOT_TRADING else Action.RESUME
        return *start, action, "", 0, None, 0, _SYMBOL_OF[found[1]]
    if letter == "X":
        return *start, Action.REDUCE, found[1], _SHARES_OF[found[2]], None, 0, None
    if letter == "E":
        action = Action.EXECUTE_IN_AUCTION if found[3][:1] == _AUCTION else Action.EXECUTE
        return *start, action, found[1], _SHARES_OF[found[2]], None, 0, None
    id, side, shares, symbol, price, last = found.groups("")
    if letter in "Pr":  # an auction or another venue may trade while this one is halted
        book = None if last[:1] in (_AUCTION, _ROUTED) else _SYMBOL_OF[symbol]
        return *start, Action.HIDDEN, "", _SHARES_OF[shares], None, 0, book
    action = Action.ADD_UNDISPLAYED if last.upper() == "N" else Action.ADD
    return (
        *start,
        action,
        id,
        _SHARES_OF[shares],
        _SIDES[side],
        _PRICE_OF[price],
        _SYMBOL_OF[symbol],
    )


def pitch_batches(lines: Iterator[Line]) -> Batches:
    row, add, reduce = 0, Action.ADD, Action.REDUCE
    while batch := [*islice(lines, BATCH)]:
        records: list[Record] = []
        try:
            for number, line in batch:
                row += 1
                if found := _USUAL_ADD(line):
                    time, id, side, shares, symbol, price = found.groups()
                    ns, qty, limit = int(time) * _MILLISECOND, _SHARES_OF[shares], _PRICE_OF[price]
                    book = _SYMBOL_OF[symbol]
                    records.append((row, number, ns, add, id, qty, _SIDES[side], limit, book))
                elif found := _USUAL_CANCEL(line):
                    time, id, shares = found.groups()
                    ns, qty = int(time) * _MILLISECOND, _SHARES_OF[shares]
                    records.append((row, number, ns, reduce, id, qty, None, 0, None))
                elif (line := line.strip()) and not _SESSION.fullmatch(line):
                    records.append(_record(row, number, line))
                else:
                    row -= 1
        except InputError as error:
            yield records
            raise RowError(number, error) from None
        yield records
