"""The venue's application layer: requests become commands."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from typing import Any

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.dialect import Dialect, MassCancelForm, Unsaid
from matchproof_conformance.fix.header import MISSING, WRONG_VALUE, Objection
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.numbers import money, whole
from matchproof_conformance.fix.venue import orders
from matchproof_conformance.fix.venue.market import Market
from matchproof_conformance.fix.venue.orders import Client, Held
from matchproof_conformance.fix.venue.reporter import Reporter
from matchproof_conformance.formats.display import excerpt, printable
from matchproof_messages import (
    Cancel,
    Cancelled,
    CancelReason,
    Command,
    Event,
    InputError,
    MassCancel,
    Order,
    Parked,
    Rejected,
    Replace,
    Replaced,
    Side,
    Start,
    StpLevel,
    User,
)

# Of one client.
_MOST_ORDERS, _MOST_SYMBOLS, _MOST_USERS = 50_000, 2_000, 256
_LONGEST_NAME = 64  # a ClOrdID, a symbol or an MPID

_NAMES = (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.SYMBOL)
_REQUIRED = {
    tags.NEW_ORDER: (tags.CL_ORD_ID, tags.SYMBOL, tags.SIDE, tags.ORDER_QTY, tags.ORD_TYPE),
    tags.CANCEL_REQUEST: (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID),
    tags.REPLACE_REQUEST: (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.ORDER_QTY),
    tags.MASS_CANCEL_REQUEST: (tags.CL_ORD_ID, tags.MASS_CANCEL_REQUEST_TYPE),
}
_SIDES = frozenset("123456789")
_ORDER_ID = re.compile(r"FIX\d+")
_TOO_LATE, _UNKNOWN_ORDER, _OTHER_CAUSE = "0", "1", "2"  # values of CxlRejReason (102)
_DUPLICATE = "6"  # of OrdRejReason (103)
_UNSUPPORTED_TYPE = "3"  # of BusinessRejectReason (380)


class Venue:
    def __init__(self, market: Market, dialect: Dialect) -> None:
        self.market, self.dialect = market, dialect
        self.reporter = Reporter(market, dialect)
        self._read = lru_cache(256)(
            lambda said: dialect.instructions_in(dict(said), is_served=True)
        )
        self._told: set[str] = set()  # the symbols of facts
        self._order_ids = count(1)

    def keep_time(self) -> None:
        self.reporter.report_all(self.market.tick())

    def take(self, client: Client, message: Fields) -> Objection | None:
        """Gives the objection to a request that is too malformed for a report."""
        kind = message[tags.MSG_TYPE]
        if kind not in _REQUIRED or (kind == tags.MASS_CANCEL_REQUEST and client.is_42):
            _refuse_type(client, message, "this venue takes 35=D, F and G, and in FIX 4.4 35=q")
            return None
        form = None if kind == tags.NEW_ORDER else self.dialect.mass_cancel_in(message)
        if objection := _objection_to(
            message, (tags.CL_ORD_ID,) if form and kind == tags.CANCEL_REQUEST else _REQUIRED[kind]
        ):
            return objection
        name = message[tags.CL_ORD_ID]
        if message.get(tags.POSS_RESEND) == "Y" and (
            name in client.live or name in client.finished
        ):
            return None
        self.keep_time()
        if kind == tags.NEW_ORDER:
            self._new(client, message)
        elif form or kind == tags.MASS_CANCEL_REQUEST:
            self._mass_cancel(client, message, form)
        else:
            self._change(client, message)
        return None

    def tell(self, command: Command) -> list[Event]:
        """A command that comes from no client."""
        if isinstance(command, Start | User):
            raise InputError(f"a FIX venue takes no {command.TYPE} on standard input")
        if isinstance(command, Order | Replace) and _ORDER_ID.fullmatch(command.id):
            raise InputError("an id of FIX and digits is a client's, which may only be cancelled")
        if command.symbol not in self._told:
            self._told.add(command.symbol)
            self.market.hold(command.symbol, None, 1)
        if command.time is None:
            self.keep_time()
        self.reporter.report_all(events := self.market.apply(command))
        return events

    def _new(self, client: Client, message: Fields) -> None:
        terms = {tag: message[tag] for tag in self.dialect.instruction_tags & message.keys()}
        terms |= {tag: v for tag, v in client.defaults.items() if terms.get(tag, "0") == "0"}
        name, symbol, side = (message[tag] for tag in (tags.CL_ORD_ID, tags.SYMBOL, tags.SIDE))
        order = Held(f"FIX{next(self._order_ids)}", client, name, symbol, side, terms)
        try:
            command = self._command_for(order, message)
            if command.expire is not None:
                self.reporter.report_all(self.market.tick(starts=True))
            events = self._unless_rejected(command)
        except InputError as error:
            order.ended, code = orders.REJECTED, _DUPLICATE if name in client.live else "0"
            self.reporter.report(
                order, order.ended, {tags.ORD_REJ_REASON: code, tags.TEXT: _text(error)}
            )
            return
        self.reporter.admit(order)
        is_parked = type(events[-1]) is Parked and not client.is_42
        self.reporter.report(order, orders.NEW, {tags.WORKING_INDICATOR: "N"} if is_parked else {})
        self.reporter.report_all(events)

    def _unless_rejected(self, command: Command) -> list[Event]:
        if (events := self.market.apply(command)) and type(last := events[-1]) is Rejected:
            raise InputError(last.reason)
        return events

    def _command_for(self, order: Held, message: Fields) -> Order:
        client = order.client
        order.qty, order.limit = self._amounts(message)
        if order.client_id in client.live:
            raise InputError("duplicate_id")
        is_new_symbol = order.symbol not in client.symbols
        if len(client.live) >= _MOST_ORDERS or len(client.symbols) + is_new_symbol > _MOST_SYMBOLS:
            raise InputError(f"over {_MOST_ORDERS:,} live orders, or {_MOST_SYMBOLS:,} symbols")
        fields, group = self._instructions(order.terms)
        order.user = self._user(client, self._mpid_in(message, client), group)
        fields |= {
            "id": order.id,
            "side": _side(order.side),
            "qty": order.qty,
            "price": order.limit,
        }
        return Order.of(fields | {"symbol": order.symbol, "user": order.user})

    def _mpid_in(self, request: Fields, client: Client) -> str:
        return next(filter(None, map(request.get, self.dialect.mpid_tags)), client.name)

    def _amounts(self, request: Fields) -> tuple[int, int | None]:
        """A market order's Price (44) is not read: systems put 0 there."""
        kind, qty = (
            self.dialect.order_type(request.get(tags.ORD_TYPE, "")),
            whole(request, tags.ORDER_QTY) or 0,
        )
        limit = None if kind == tags.MARKET else money(request, tags.PRICE)
        if kind == tags.LIMIT and limit is None:
            raise InputError("a limit order needs Price (44)")
        if min(qty, limit or 0) < 0:
            raise InputError("a size or a price is below zero")
        return qty, limit

    def _instructions(self, terms: Fields) -> tuple[dict[str, Any], str | None]:
        """With the order's trading group, if it names one."""
        tag, length = self.dialect.group_after or (0, 0)
        if group := terms.get(tag, "")[length:]:
            terms = {**terms, tag: terms[tag][:length]}
        try:
            fields = self._read(tuple(terms.items()))
        except Unsaid as error:
            raise InputError(f"the {self.dialect.name} dialect has no {error}") from None
        return fields | ({"stp_level": StpLevel.GROUP} if group else {}), group or None

    def _user(self, client: Client, mpid: str, group: str | None) -> str:
        """Each session is a member of its own, with no affiliate but itself."""
        name, firm = " ".join(filter(None, (client.name, mpid, group))), client.name
        if name not in client.users and len(client.users) >= _MOST_USERS:
            raise InputError(f"over {_MOST_USERS} MPIDs and trading groups")
        if len(mpid) > _LONGEST_NAME:
            raise InputError(f"an MPID is longer than {_LONGEST_NAME} characters")
        if not self.market.knows(name):
            self.market.declare(User(name, mpid=mpid, member=firm, affiliate=firm, group=group))
        client.users[name] = mpid
        return name

    def _change(self, client: Client, message: Fields) -> None:
        old, new = message[tags.ORIG_CL_ORD_ID], message[tags.CL_ORD_ID]
        if (order := client.live.get(old)) is None:
            id, status = client.finished.get(old, ("NONE", orders.REJECTED))
            code = _TOO_LATE if old in client.finished else _UNKNOWN_ORDER
            client.send(tags.CANCEL_REJECT, _refusal(message, id, status, code, "unknown_order"))
            return
        try:
            events = self._unless_rejected(self._change_for(order, message))
        except InputError as error:
            refusal = _refusal(message, order.id, order.status, _OTHER_CAUSE, _text(error))
            client.send(tags.CANCEL_REJECT, refusal)
            return
        if not events:  # the answer waits for a `route_report`
            return
        first, *events = events
        if isinstance(first, Replaced | Cancelled):
            order.client_id, client.live[new] = new, client.live.pop(old)
        if isinstance(first, Replaced):
            order.qty, order.leaves, order.limit = order.filled + first.qty, first.qty, first.price
            self.reporter.report(order, orders.REPLACED, {tags.ORIG_CL_ORD_ID: old})
        elif isinstance(first, Cancelled):
            self.reporter.cancel(order, first, {tags.ORIG_CL_ORD_ID: old})
        self.reporter.report_all(events)

    def _change_for(self, order: Held, message: Fields) -> Cancel | Replace:
        if order.client.live.get(message[tags.CL_ORD_ID], order) is not order:
            raise InputError("duplicate_id")
        is_buy = message.get(tags.SIDE, order.side) in tags.BUYS
        if message.get(tags.SYMBOL, order.symbol) != order.symbol or is_buy != (
            order.side in tags.BUYS
        ):
            raise InputError("the symbol or the side is not the order's")
        if message[tags.MSG_TYPE] == tags.CANCEL_REQUEST:
            return Cancel(order.id, symbol=order.symbol)
        given = {tag: message[tag] for tag in self.dialect.instruction_tags & message.keys()}
        if not given.items() <= order.terms.items():
            given = {t: v for t, v in given.items() if v != "0" or t not in order.client.defaults}
            if self._lasting(order, {**order.terms, **given}) != self._lasting(order, order.terms):
                raise InputError("a replace may change only the size and the price")
        return Replace(order.id, *self._amounts(message), symbol=order.symbol)

    def _lasting(self, order: Held, terms: Fields) -> object:
        """The instructions. A triggered stop order may be restated as one, or as a plain order."""
        if order.is_triggered:
            of_stop = {each.tag for each in self.dialect.amounts if each.name == "stop"}
            terms = {tag: value for tag, value in terms.items() if tag not in of_stop}
            terms[tags.ORD_TYPE] = self.dialect.order_type(terms[tags.ORD_TYPE])
        return self._instructions(terms)

    def _mass_cancel(self, client: Client, message: Fields, form: MassCancelForm | None) -> None:
        """Each order has a report of its own. Only the standard's request has one besides."""
        symbol, side = message.get(tags.SYMBOL, ""), message.get(tags.SIDE)
        is_taken = form is not None and form.is_reported and bool(symbol or not form.symbol)
        events: list[Event] = []
        if form and is_taken:
            symbol, mpid = "" if form.symbol is False else symbol, self._mpid_in(message, client)
            reach = {
                "side": _side(side) if side else None,
                "all_symbols": not symbol,
                "symbol": symbol,
            }
            for user in [
                name for name, its in client.users.items() if its == mpid or not form.by_mpid
            ]:
                events += self.market.apply(MassCancel.of({"user": user, **reach}))
        if message[tags.MSG_TYPE] == tags.MASS_CANCEL_REQUEST:
            gone = sum(type(e) is Cancelled and e.reason is CancelReason.USER for e in events)
            id = f"FIX{next(self._order_ids)}"
            client.send(
                tags.MASS_CANCEL_REPORT, _mass_report(message, id, gone if is_taken else None)
            )
        elif not is_taken:
            _refuse_type(client, message, "this venue reports each order of a mass cancel")
        self.reporter.report_all(events)


def _side(written: str) -> Side:
    return Side.BUY if written in tags.BUYS else Side.SELL


def _refuse_type(client: Client, request: Fields, text: str) -> None:
    refusal = {
        tags.REF_SEQ_NUM: request[tags.MSG_SEQ_NUM],
        tags.REF_MSG_TYPE: request[tags.MSG_TYPE],
        tags.BUSINESS_REJECT_REASON: _UNSUPPORTED_TYPE,
        tags.TEXT: text,
    }
    client.send(tags.BUSINESS_REJECT, refusal)


def _mass_report(request: Fields, id: str, cancelled: int | None) -> Fields:
    reach = request[tags.MASS_CANCEL_REQUEST_TYPE]
    report = {
        tags.CL_ORD_ID: request[tags.CL_ORD_ID],
        tags.ORDER_ID: id,
        tags.MASS_CANCEL_REQUEST_TYPE: reach,
    }
    if cancelled is None:
        return report | {tags.MASS_CANCEL_RESPONSE: "0", tags.MASS_CANCEL_REJECT_REASON: "0"}
    return report | {tags.MASS_CANCEL_RESPONSE: reach, tags.TOTAL_AFFECTED_ORDERS: str(cancelled)}


def _objection_to(request: Fields, required: Sequence[int]) -> Objection | None:
    for tag in required:
        if not request.get(tag):
            return Objection(tag, MISSING, f"tag {tag} is missing")
    for tag in _NAMES:
        if len(name := request.get(tag, "")) > _LONGEST_NAME or not name.isprintable():
            text = f"tag {tag} must be at most {_LONGEST_NAME} printable characters"
            return Objection(tag, WRONG_VALUE, text)
    if (side := request.get(tags.SIDE, "1")) not in _SIDES:
        return Objection(tags.SIDE, WRONG_VALUE, f"Side (54) cannot be {excerpt(side)}")
    return None


def _refusal(request: Fields, id: str, status: str, code: str, text: str) -> Fields:
    return {
        tags.ORDER_ID: id,
        tags.CL_ORD_ID: request[tags.CL_ORD_ID],
        tags.ORIG_CL_ORD_ID: request[tags.ORIG_CL_ORD_ID],
        tags.ORD_STATUS: status,
        tags.CXL_REJ_RESPONSE_TO: "1" if request[tags.MSG_TYPE] == tags.CANCEL_REQUEST else "2",
        tags.CXL_REJ_REASON: code,
        tags.TEXT: text,
    }


def _text(error: InputError) -> str:
    return printable(str(error)[:120])
