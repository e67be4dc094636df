"""What a dialect is: a table from an order's instructions to tags, which is read both ways."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import msgspec

from matchproof_conformance.fix.codec import Fields, money, whole
from matchproof_messages import InputError, Order, Side, dollars
from matchproof_messages.declared import Kind, names_of

_PLAIN = Order("", Side.BUY, 1).fields()
NO_INSTRUCTIONS = ("id", "side", "qty", "price", "user", "symbol", "time")
_IN_DOLLARS = names_of(Order, Kind.MONEY, Kind.PRICE)
_EXEC_INST = 18
# Not held, work, held, OK to cross, do not increase or reduce, and what to do in an outage or halt.
_IDLE_EXEC_INSTS = frozenset("125BEFHJKQno")


class Unsaid(InputError):
    """The table has no row for an instruction, or for a tag's value."""


class Row(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """An order with all these instructions has all these tags."""

    instructions: Mapping[str, Any] = msgspec.field(default_factory=dict, name="order")
    tags: Fields
    confirmed: bool = True  # by the dialect's source
    is_sent: bool = msgspec.field(default=True, name="sent")  # or only read
    is_audited: bool = msgspec.field(default=True, name="audited")  # or a log tells too little


class Amount(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """An instruction whose value is the tag's."""

    name: str
    tag: int
    is_sent: bool = msgspec.field(default=True, name="sent")  # or only read


class LogonDefault(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """One character of a logon's tag is the value of another on that session's orders."""

    tag: int
    in_tag: int
    character: int  # from 1


@dataclass(frozen=True)
class Dialect:
    name: str
    rulebook: str = "price-time"  # the one to test, if the user names none
    rows: tuple[Row, ...] = ()  # one with several instructions comes before those with fewer
    amounts: tuple[Amount, ...] = ()
    unmodelled: frozenset[int] = frozenset()  # tags that change how it trades, and have no row
    declining: frozenset[int] = frozenset()  # that at most cancel an order in place of a trade

    # Sessions.
    comp_ids: frozenset[str] = frozenset()  # the venue's own, which give a log's dialect away
    marks: frozenset[int] = frozenset()  # as do these tags on an order
    header: Fields = field(default_factory=dict)
    resets_sequence: bool = False  # a logon may ask to start again from 1
    closes_resend_range: bool = False
    password_tag: int | None = None  # None: as the version of FIX has it
    most_strikes: int | None = None  # logons, or session rejects, that lock a session out
    logon_default: LogonDefault | None = None

    # Requests.
    defaults: Fields = field(default_factory=dict)  # on each order, unless a row sets the tag
    replace_restates: bool = True  # a replace repeats the order's instructions
    names_order_id: bool = False  # a cancel or replace gives OrderID (37), and a cancel 38
    mpid_tags: tuple[int, ...] = ()  # the first is the one to send
    group_after: tuple[int, int] | None = None  # in this tag, so many characters; then a group

    # Reports.
    liquidity_tag: int | None = None  # begins with A or R; the standard tag 851 is read too
    match_tag: int | None = None  # the same on both sides of a trade, as 880 is
    self_trade_type: str | None = None  # an ExecType whose LastQty (32) was prevented, not filled
    rejects_for_locking: bool = False  # an order that would lock may be rejected, or cancelled

    def tags_for(self, order: Order) -> dict[int, str]:
        """The tags for the order's instructions, without the defaults."""
        given: dict[str, Any] = (
            _PLAIN | (stated := order.stated()) | {"hidden": order.hidden or None}
        )
        left = {n for n in stated if given[n] != _PLAIN.get(n)}.difference(NO_INSTRUCTIONS)
        written: dict[int, str] = {}
        for row in self.rows:
            applies = not left.isdisjoint(row.instructions) and row.is_sent
            if (
                applies
                and row.instructions.items() <= given.items()
                and not written.keys() & row.tags
            ):
                written |= row.tags
                left -= row.instructions.keys()
        for amount in self.amounts:
            name, tag = amount.name, amount.tag
            # A zero would mean "none".
            if amount.is_sent and name in left and tag not in written and given[name]:
                written[tag] = dollars(given[name]) if name in _IN_DOLLARS else str(given[name])
                left.remove(name)
        if left:
            name = min(left)
            what = name if given[name] is True else f"{name}={given[name]}"
            beside = " beside the order's other instructions" * self.knows(name, given[name])
            raise Unsaid(f"the {self.name} dialect has no tag for {what}{beside}")
        return written

    def knows(self, name: str, value: object) -> bool:
        in_rows = any(row.instructions.get(name) == value for row in self.rows)
        return in_rows or (bool(value) and any(name == amount.name for amount in self.amounts))

    def instructions_in(self, message: Fields, *, is_served: bool = False) -> dict[str, Any]:
        """The fields of `Order` that a message's tags stand for, in a log or to our own venue."""
        left = {tag: value for tag, value in message.items() if tag in self.instruction_tags}
        if _EXEC_INST in left:  # a list, of which some values have nothing to do with matching
            telling = [each for each in left[_EXEC_INST].split() if each not in _IDLE_EXEC_INSTS]
            left[_EXEC_INST] = " ".join(telling)
        found: dict[str, Any] = {}
        for row in self._rows_to_read:
            if row.tags.items() <= left.items() and (row.is_audited or is_served):
                found |= row.instructions
                left = {tag: value for tag, value in left.items() if tag not in row.tags}
        for each in self.amounts:
            if left.pop(each.tag, None):
                read = money if each.name in _IN_DOLLARS else whole
                found |= {each.name: amount} if (amount := read(message, each.tag)) else {}
        for tag, value in left.items():
            # A zero is how many systems write "not used".
            if value.strip("0.") and (is_served or tag not in self.declining):
                raise Unsaid(f"{tag}={value}")
        return found

    def defaults_in(self, logon: Fields) -> Fields:
        if (place := self.logon_default) is None:
            return {}
        value = logon.get(place.in_tag, "")[place.character - 1 : place.character]
        return {place.tag: value} if value else {}

    @cached_property
    def instruction_tags(self) -> frozenset[int]:
        in_rows = [tag for row in self.rows for tag in row.tags]
        return self.unmodelled.union(
            self.declining, in_rows, (amount.tag for amount in self.amounts)
        )

    @cached_property
    def _rows_to_read(self) -> list[Row]:
        return sorted(self.rows, key=lambda row: -len(row.tags))
