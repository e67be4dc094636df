"""What a dialect is: a table from an order's instructions to tags, which is read both ways."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import msgspec

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.header import nanoseconds, time_text
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.numbers import money, whole
from matchproof_messages import InputError, Order, dollars
from matchproof_messages.declared import Kind, kind_of

NO_INSTRUCTIONS = ("id", "side", "qty", "price", "user", "symbol", "time")
# How each kind of amount is read from its tag, and written there.
AMOUNTS: Mapping[Kind | None, tuple[Callable[[Fields, int], int | None], Callable[[int], str]]] = {
    Kind.SHARES: (whole, str),
    Kind.PRICE: (money, dollars),
    Kind.MONEY: (money, dollars),
    Kind.TIME: (nanoseconds, lambda ns: time_text(ns // 10**6)),
}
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
    """An instruction whose value is the tag's. It may stand only beside a row's worth of others."""

    name: str
    tag: int
    instructions: Mapping[str, Any] = msgspec.field(default_factory=dict, name="order")
    tags: Fields = {}
    priced: bool | None = None  # it is for an order with a limit, or for one without
    is_sent: bool = msgspec.field(default=True, name="sent")  # or only read


class MassCancelForm(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """A request with these tags, and no OrigClOrdID. Side (54) may narrow it."""

    type: Literal["q", "F"]
    tags: Fields
    symbol: bool | None = None  # it needs Symbol (55), or ignores it; by default that may narrow it
    by_mpid: bool = False  # or else it takes all of the session's orders
    is_reported: bool = msgspec.field(default=True, name="reported")  # order by order
    confirmed: bool = True
    is_sent: bool = msgspec.field(default=True, name="sent")

    def is_in(self, version: str) -> bool:
        return self.type != tags.MASS_CANCEL_REQUEST or version != tags.VERSIONS[0]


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
    mass_cancels: tuple[MassCancelForm, ...] = ()  # the first that will do is sent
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
    auction_liquidity: str | None = None  # the value of that tag on a fill in an auction
    match_tag: int | None = None  # the same on both sides of a trade, as 880 is
    self_trade_type: str | None = None  # an ExecType whose LastQty (32) was prevented, not filled
    rejects_for_locking: bool = False  # an order that would lock may be rejected, or cancelled

    def tags_for(self, order: Order) -> dict[int, str]:
        """The tags for the order's instructions, without the defaults."""
        given: dict[str, Any] = order.stated() | {"hidden": order.hidden or None}
        left = {name for name in given if given[name] is not None}.difference(NO_INSTRUCTIONS)
        written: dict[int, str] = {}

        def takes(each: Row | Amount) -> bool:
            is_free = each.is_sent and written.keys().isdisjoint(each.tags)
            return is_free and all(getattr(order, n) == v for n, v in each.instructions.items())

        for row in self.rows:
            if not left.isdisjoint(row.instructions) and takes(row):
                written |= row.tags
                left -= row.instructions.keys()
        for amount in self.amounts:
            name, tag = amount.name, amount.tag
            fits = amount.priced in (None, order.price is not None) and tag not in written
            if name in left and fits and given[name] and takes(amount):  # a zero would mean "none"
                written |= {**amount.tags, tag: AMOUNTS[kind_of(name)][1](given[name])}
                left -= {name, *amount.instructions}
        if left:
            name = min(left)
            is_plain = given[name] is True or (given[name] and kind_of(name) in AMOUNTS)
            what = name if is_plain else f"{name}={given[name]}"
            beside = " beside the order's other instructions" * self.knows(name, given[name])
            raise Unsaid(f"the {self.name} dialect has no tag for {what}{beside}")
        return written

    def knows(self, name: str, value: object) -> bool:
        in_rows = any(each.instructions.get(name) == value for each in self.rows_and_amounts)
        return in_rows or (bool(value) and any(name == amount.name for amount in self.amounts))

    def instructions_in(self, message: Fields, *, is_served: bool = False) -> dict[str, Any]:
        """The fields of `Order` that a message's tags stand for, in a log or to our own venue."""
        left = {tag: value for tag, value in message.items() if tag in self.instruction_tags}
        if _EXEC_INST in left:  # a list, of which some values have nothing to do with matching
            telling = [each for each in left[_EXEC_INST].split() if each not in _IDLE_EXEC_INSTS]
            left[_EXEC_INST] = " ".join(telling)
        found: dict[str, Any] = {}
        for each in self.amounts:
            if each.tags and each.tags.items() <= left.items() and (value := _read(each, left)):
                found |= {**each.instructions, each.name: value}
                left = {t: v for t, v in left.items() if t != each.tag and t not in each.tags}
        for row in self._rows_to_read:
            if row.tags.items() <= left.items() and (row.is_audited or is_served):
                found |= row.instructions
                left = {tag: value for tag, value in left.items() if tag not in row.tags}
        for each in self.amounts:
            if not each.tags and (value := _read(each, left)):
                found[each.name] = value
            if not each.tags or each.tag not in self.unmodelled:
                left.pop(each.tag, None)
        for tag, text in left.items():
            # A zero is how many systems write "not used".
            if text.strip("0.") and (is_served or tag not in self.declining):
                raise Unsaid(f"{tag}={text}")
        return found

    def order_type(self, written: str) -> str:
        """A stop order's OrdType (40) as that of a market or a limit order. Any other is itself."""
        return self._order_types.get(written, written)

    def mass_cancel_in(self, request: Fields) -> MassCancelForm | None:
        for form in () if tags.ORIG_CL_ORD_ID in request else self.mass_cancels:
            if form.type == request[tags.MSG_TYPE] and form.tags.items() <= request.items():
                return form
        return None

    def defaults_in(self, logon: Fields) -> Fields:
        if (place := self.logon_default) is None:
            return {}
        value = logon.get(place.in_tag, "")[place.character - 1 : place.character]
        return {place.tag: value} if value else {}

    @property
    def rows_and_amounts(self) -> tuple[Row | Amount, ...]:
        return (*self.rows, *self.amounts)

    @cached_property
    def instruction_tags(self) -> frozenset[int]:
        in_rows = [tag for each in self.rows_and_amounts for tag in each.tags]
        return self.unmodelled.union(
            self.declining, in_rows, (amount.tag for amount in self.amounts)
        )

    @cached_property
    def _order_types(self) -> dict[str, str]:
        return {
            each.tags[tags.ORD_TYPE]: tags.LIMIT if each.priced else tags.MARKET
            for each in self.amounts
            if each.priced is not None and tags.ORD_TYPE in each.tags
        }

    @cached_property
    def _rows_to_read(self) -> list[Row]:
        return sorted(self.rows, key=lambda row: -len(row.tags))


def _read(amount: Amount, message: Fields) -> int | None:
    return AMOUNTS[kind_of(amount.name)][0](message, amount.tag) if amount.tag in message else None
