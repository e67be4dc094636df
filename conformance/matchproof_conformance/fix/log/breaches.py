"""What one order's own reports can show to be wrong, with no sight of the book."""

from collections.abc import Iterable
from typing import Final, NamedTuple

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.fills import Fill
from matchproof_conformance.fix.header import nanoseconds
from matchproof_conformance.fix.message import Message
from matchproof_conformance.fix.numbers import Garbled
from matchproof_conformance.fix.reading import Reading
from matchproof_conformance.formats.display import shown
from matchproof_messages import Replace, Replaced, Side, Tif, dollars

_GRACE_NS: Final = 10**9  # a venue may look for expired orders only once a second
_DISCRETION: Final = frozenset({388, 389, 9622})  # tags that let an order trade past its price


class Breach(NamedTuple):
    cause: str
    summary: str
    clause: str = ""  # by name
    order: Chain | None = None  # if a departure that names it would say as much
    is_departure: bool = True  # or else a value that cannot be read
    row: int = 0
    line: int = 0


def breach_in(
    reading: Reading, report: Message, replace_sets_total: bool, checks_sums: bool
) -> Breach | None:
    """The order has taken the report in."""
    changes_order = reading.fill or reading.cuts or type(reading.answer) is Replaced
    if changes_order and (breach := _in_terms(reading, replace_sets_total)):
        return breach._replace(order=reading.order)
    expires, time = reading.order.expires, report.text(tags.TRANSACT_TIME)
    if reading.fill and reading.order.terms and expires and _is_after(time, expires + _GRACE_NS):
        summary = f"{_told(reading.fill)} after its ExpireTime (126), by the fill's TransactTime"
        return Breach("a fill of an expired order", summary, "order_expires", reading.order)
    if checks_sums and reading.wrong_sum:
        summary = f"in a report on {shown(reading.order.name)}, {reading.wrong_sum}"
        return Breach(f"a wrong {reading.wrong_sum.partition(' is ')[0]}", summary)
    return None


def may_have_expired(order: Chain, times: Iterable[str]) -> bool:
    """By any of these times of a report, though the venue has yet to say so."""
    expires = order.expires
    return expires is not None and any(_is_after(time, expires - _GRACE_NS) for time in times)


def _is_after(time: str, time_ns: int) -> bool:
    try:
        return (nanoseconds({tags.TRANSACT_TIME: time}, tags.TRANSACT_TIME) or 0) > time_ns
    except Garbled:
        return False


def _in_terms(reading: Reading, replace_sets_total: bool) -> Breach | None:
    order = reading.order
    if reading.fill is not None and (breach := _in_fill(reading.fill, reading.ended_before)):
        return breach
    is_fok = order.terms is not None and order.terms.tif is Tif.FOK
    if is_fok and reading.cuts and order.filled and order.terms and order.terms.stp is None:
        summary = f"{shown(order.name)} is FOK, and was cancelled with {order.filled} shares filled"
        return Breach("a FOK order filled in part", summary, "fill_in_full")
    command, answer = reading.answers and reading.answers.command, reading.answer
    if isinstance(command, Replace) and isinstance(answer, Replaced) and command.qty is not None:
        due = command.qty - reading.filled_before * replace_sets_total
        if answer.qty > max(due, 0) and not order.was_corrected:
            left = f"{answer.qty} shares open, not {max(due, 0)}"
            summary = f"the replace leaves {shown(order.name)} with {left}"
            return Breach("a replace that leaves too many shares", summary, "replace_sets_total")
    return None


def _told(fill: Fill) -> str:
    return f"{shown(fill.order.name)} is filled for {fill.qty} at {dollars(fill.price)}"


def _in_fill(fill: Fill, ended: str | None) -> Breach | None:
    order = fill.order
    if ended:
        summary = f"{_told(fill)} after it was {ended}"
        return Breach(f"a fill of a {ended} order", summary, "cancel_takes_open_shares")
    if fill.qty <= 0:
        return Breach("a fill of no shares", _told(fill), "smaller_size_trades")
    if order.leaves < 0 and not order.was_corrected:
        summary = f"{_told(fill)}, with only {max(order.leaves + fill.qty, 0)} shares open"
        return Breach("an overfill", summary, "smaller_size_trades")
    reach = order.terms.discretion if order.terms else 0
    if (
        order.limit
        and fill.average is None
        and (order.terms or _DISCRETION.isdisjoint(order.fields))
    ):
        beyond = fill.price - order.limit if order.side is Side.BUY else order.limit - fill.price
        if beyond > reach:
            summary = f"{_told(fill)}, through its limit of {dollars(order.limit)}"
            return Breach("a fill through the order's limit", summary, "equal_or_better")
    return None
