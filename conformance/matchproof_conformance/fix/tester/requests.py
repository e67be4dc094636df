"""Commands as FIX requests."""

import secrets
from copy import copy
from functools import lru_cache
from itertools import count

from msgspec import Struct

from matchproof_conformance.engines.connection import CannotCarry
from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain, Request
from matchproof_conformance.fix.dialect import Dialect, MassCancelForm, Unsaid
from matchproof_conformance.fix.header import timestamp
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.settings import FixSettings
from matchproof_messages import Cancel, MassCancel, Order, Replace, Side, Tif, changed, dollars
from matchproof_messages.commands import Stated

FIRST, SECOND = "", "second"  # the sessions, as the ledger knows them
_ANOTHER_FIRM = "OTHR"
_SIDES = {Side.BUY: "1", Side.SELL: "2"}
_IN_EVERY_REPLACE = (tags.SYMBOL, tags.SIDE, tags.ORD_TYPE, *tags.ON_BEHALF)


class Outgoing(Struct):
    request: Request
    kind: str
    body: Fields


class Requests:
    """ClOrdIDs are digits, which every engine takes, and each run has its own first eight."""

    def __init__(self, dialect: Dialect, settings: FixSettings) -> None:
        self.dialect, self._settings = dialect, settings
        self._prefix, self._count = 10**7 + secrets.randbelow(9 * 10**7), count(1)
        self._tags_for = lru_cache(maxsize=1024)(self._instruction_tags)

    def _instruction_tags(self, tif: Tif, instructions: Stated, is_priced: bool) -> Fields:
        plain = {
            "id": "",
            "side": Side.BUY,
            "qty": 1,
            "price": 1 if is_priced else None,
            "tif": tif,
        }
        return self.dialect.tags_for(Order.of(plain | dict(instructions)))

    def _said(self, order: Order) -> Fields:
        try:
            return self._tags_for(order.tif, order.instructions, order.price is not None)
        except Unsaid as error:
            raise CannotCarry(str(error)) from error

    def is_of_another_run(self, client_id: str) -> bool:
        return client_id.isdigit() and len(client_id) > 10 and client_id[:8] != str(self._prefix)

    def _next_id(self) -> str:
        return f"{self._prefix}{next(self._count):03}"

    def chain(self, order: Order, symbol: str, mpid: str | None = None) -> Chain:
        """An order that is yet to be sent, to the engine's `symbol`."""
        if order.side is Side.BUY and (order.short or order.short_exempt):
            raise CannotCarry("in FIX a short sale is a side of its own, so a buy cannot be one")
        if order.stp is not None and not mpid and self.dialect.mpid_tags:
            raise CannotCarry("over FIX an order with no MPID would take the session's own")
        fields = {
            tags.SYMBOL: symbol,
            tags.SIDE: _SIDES[order.side],
            tags.ORD_TYPE: tags.MARKET if order.price is None else tags.LIMIT,
            **self.dialect.defaults,
            **self._settings.tags,
            **self._said(order),
        }
        if mpid and self.dialect.mpid_tags:
            if not mpid.isprintable():
                raise CannotCarry("a FIX field cannot hold this MPID")
            fields[self.dialect.mpid_tags[0]] = mpid
        client_id, dialect = self._next_id(), self.dialect
        chain = Chain(order.id, symbol, order.side, order.price, order.qty, dialect, client_id)
        chain.terms, chain.fields, chain.ticker, chain.size = order, fields, symbol, order.qty
        chain.asked_limit = order.price
        chain.member = self.member_for(order.side)
        return chain

    def member_for(self, side: Side | None) -> str:
        """So every trade is between the two firms."""
        return SECOND if self._settings.second_sender and side is Side.SELL else FIRST

    def as_another_firms(self, order: Chain) -> Chain:
        """The order as the other session would name it, which has no right to it."""
        named = copy(order)
        named.fields = {
            tag: _ANOTHER_FIRM if tag in tags.ON_BEHALF else v for tag, v in order.fields.items()
        }
        named.member, named.waiting, named.ids = FIRST if order.member == SECOND else SECOND, [], []
        return named

    def new(self, order: Chain) -> Outgoing:
        assert order.terms is not None
        body = {tags.CL_ORD_ID: order.client_id, **order.fields}
        body |= _amounts(order.leaves, order.limit)
        return Outgoing(Request(order.terms, order, order.client_id), tags.NEW_ORDER, body)

    def cancel(self, order: Chain) -> Outgoing:
        kept = (tags.SYMBOL, tags.SIDE, *tags.ON_BEHALF)
        body = self._naming(order) | {t: v for t, v in order.fields.items() if t in kept}
        if self.dialect.names_order_id:
            body[tags.ORDER_QTY] = str(max(order.filled + order.leaves + order.unreported, 1))
        body |= {tags.TRANSACT_TIME: timestamp(), **self._settings.cancel_tags}
        request = Request(Cancel(order.name), order, body[tags.CL_ORD_ID])
        return Outgoing(request, tags.CANCEL_REQUEST, body)

    def replace(self, order: Chain, command: Replace, *, counts_filled: bool) -> Outgoing:
        """FIX gives both size and price, so one that does not change is sent as we last asked."""
        present = order.leaves + order.unreported + order.filled * counts_filled
        qty = max(present, 1) if command.qty is None else command.qty
        price = order.asked_limit if command.price is None else command.price
        fields = dict(order.fields)
        if not self.dialect.replace_restates:
            of_type = [each.tag for each in self.dialect.amounts if tags.ORD_TYPE in each.tags]
            fields = {tag: v for tag, v in fields.items() if tag in (*_IN_EVERY_REPLACE, *of_type)}
        if price is not None and order.terms is not None and order.terms.price is None:
            priced = self._said(changed(order.terms, price=price))
            fields[tags.ORD_TYPE] = priced.get(tags.ORD_TYPE, tags.LIMIT)
        body = self._naming(order) | fields | _amounts(qty, price)
        request = Request(Replace(order.name, qty, price), order, body[tags.CL_ORD_ID])
        return Outgoing(request, tags.REPLACE_REQUEST, body)

    def mass_cancel(
        self, command: MassCancel, form: MassCancelForm, symbol: str, member: str, mpid: str | None
    ) -> Outgoing:
        fixed = {**self.dialect.defaults, **self._settings.tags}
        body = {tags.CL_ORD_ID: self._next_id(), **form.tags}
        body |= {tag: value for tag, value in fixed.items() if tag in tags.ON_BEHALF}
        if form.by_mpid and mpid:
            body[self.dialect.mpid_tags[0]] = mpid
        if not command.all_symbols:
            body[tags.SYMBOL] = symbol
        if command.side is not None:
            body[tags.SIDE] = _SIDES[command.side]
        body |= {tags.TRANSACT_TIME: timestamp(), **self._settings.cancel_tags}
        own = Chain(command.user, symbol, Side.BUY, None, 0, self.dialect, body[tags.CL_ORD_ID])
        own.member, own.is_checked = member, False
        return Outgoing(Request(command, own, own.client_id), form.type, body)

    def _naming(self, order: Chain) -> dict[int, str]:
        ids = {tags.CL_ORD_ID: self._next_id(), tags.ORIG_CL_ORD_ID: order.client_id}
        if self.dialect.names_order_id and order.venue_id:
            ids[tags.ORDER_ID] = order.venue_id
        return ids


def note_replaced(order: Chain, asked: Replace, *, counts_filled: bool) -> None:
    """On its acknowledgement. A wrong figure there must not come back in a later request."""
    assert asked.qty is not None
    order.asked_limit = asked.price
    order.unreported = asked.qty - order.filled * counts_filled - order.leaves


def _amounts(qty: int, price: int | None) -> dict[int, str]:
    limit = {} if price is None else {tags.PRICE: dollars(price)}
    return {tags.ORDER_QTY: str(qty), **limit, tags.TRANSACT_TIME: timestamp()}
