"""The venue's application layer: requests become commands, and events become reports."""

import re
import time
from functools import lru_cache
from itertools import count
from typing import Any

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.codec import Fields, money, whole
from matchproof_conformance.fix.dialect import Dialect, Unsaid
from matchproof_conformance.fix.header import MISSING, WRONG_VALUE, Objection, timestamp
from matchproof_conformance.fix.venue import orders
from matchproof_conformance.fix.venue.market import Market
from matchproof_conformance.fix.venue.orders import Client, Held
from matchproof_conformance.formats.display import excerpt, printable
from matchproof_messages import (
    Book,
    Cancel,
    Cancelled,
    Clock,
    Command,
    Event,
    InputError,
    Order,
    Quote,
    Reduced,
    Rejected,
    Replace,
    Replaced,
    RoutedFill,
    RouteReport,
    Security,
    Side,
    StpLevel,
    Trade,
    User,
    dollars,
)

# Of one client.
_MOST_ORDERS, _MOST_SYMBOLS, _MOST_USERS = 50_000, 2_000, 256
_LONGEST_NAME = 64  # a ClOrdID, a symbol or an MPID

_NAMES = (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.SYMBOL)
_REQUIRED = {
    tags.NEW_ORDER: (tags.CL_ORD_ID, tags.SYMBOL, tags.SIDE, tags.ORDER_QTY, tags.ORD_TYPE),
    tags.CANCEL_REQUEST: (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID),
    tags.REPLACE_REQUEST: (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.ORDER_QTY),
}
_SIDES = frozenset("123456789")
_MARKET, _LIMIT = "1", "2"
_FACTS = (Quote, Security, Clock, RouteReport, Book, Order, Cancel, Replace)
_ORDER_ID = re.compile(r"FIX\d+")
_TOO_LATE, _UNKNOWN_ORDER, _OTHER_CAUSE = "0", "1", "2"  # values of CxlRejReason (102)
_DUPLICATE = "6"  # of OrdRejReason (103)
_UNSUPPORTED_TYPE = "3"  # of BusinessRejectReason (380)
_SHARES_DECLINED = "5"  # of ExecRestatementReason (378)
_STANDARD_LIQUIDITY = {"A": "1", "R": "2", "X": "3"}  # added, removed, routed


class Venue:
    def __init__(self, market: Market, dialect: Dialect) -> None:
        self.market, self.dialect = market, dialect
        self._held: dict[str, Held] = {}
        self._read = lru_cache(256)(
            lambda said: dialect.instructions_in(dict(said), is_served=True)
        )
        self._told: set[str] = set()  # the symbols of facts
        self._order_ids, self._match_ids = count(1), count(1)
        self._exec_ids = count(time.time_ns() // 1000)  # unlike those of an earlier run

    def take(self, client: Client, message: Fields) -> Objection | None:
        """Gives the objection to a request that is too malformed for a report."""
        if (kind := message[tags.MSG_TYPE]) not in _REQUIRED:
            refusal = {
                tags.REF_SEQ_NUM: message[tags.MSG_SEQ_NUM],
                tags.REF_MSG_TYPE: kind,
                tags.BUSINESS_REJECT_REASON: _UNSUPPORTED_TYPE,
                tags.TEXT: "this venue takes 35=D, F and G",
            }
            client.send(tags.BUSINESS_REJECT, refusal)
            return None
        if objection := _objection_to(message):
            return objection
        name = message[tags.CL_ORD_ID]
        if message.get(tags.POSS_RESEND) == "Y" and (
            name in client.live or name in client.finished
        ):
            return None
        if kind == tags.NEW_ORDER:
            self._new(client, message)
        else:
            self._change(client, message)
        return None

    def tell(self, command: Command) -> list[Event]:
        """A command that comes from no client."""
        if not isinstance(command, _FACTS):
            raise InputError(f"a FIX venue takes no {command.TYPE} on standard input")
        if isinstance(command, Order | Replace) and _ORDER_ID.fullmatch(command.id):
            raise InputError("an id of FIX and digits is a client's, which may only be cancelled")
        if command.symbol not in self._told:
            self._told.add(command.symbol)
            self.market.hold(command.symbol, 1)
        self._report_all(events := self.market.apply(command))
        return events

    def _new(self, client: Client, message: Fields) -> None:
        terms = {tag: message[tag] for tag in self.dialect.instruction_tags & message.keys()}
        terms |= {tag: v for tag, v in client.defaults.items() if terms.get(tag, "0") == "0"}
        name, symbol, side = (message[tag] for tag in (tags.CL_ORD_ID, tags.SYMBOL, tags.SIDE))
        order = Held(f"FIX{next(self._order_ids)}", client, name, symbol, side, terms)
        try:
            first, *events = self.market.apply(self._command_for(order, message))
            if isinstance(first, Rejected):
                raise InputError(first.reason)
        except InputError as error:
            order.ended, code = orders.REJECTED, _DUPLICATE if name in client.live else "0"
            self._report(order, order.ended, {tags.ORD_REJ_REASON: code, tags.TEXT: _text(error)})
            return
        order.leaves, self._held[order.id] = order.qty, order
        client.add(order)
        self.market.hold(symbol, 1)
        self._report(order, orders.NEW, {})
        self._report_all(events)

    def _command_for(self, order: Held, message: Fields) -> Order:
        client = order.client
        order.qty, order.limit = _amounts(message)
        if order.client_id in client.live:
            raise InputError("duplicate_id")
        is_new_symbol = order.symbol not in client.symbols
        if len(client.live) >= _MOST_ORDERS or len(client.symbols) + is_new_symbol > _MOST_SYMBOLS:
            raise InputError(f"over {_MOST_ORDERS:,} live orders, or {_MOST_SYMBOLS:,} symbols")
        fields, group = self._instructions(order.terms)
        if self.dialect.mpid_tags or "stp" in fields:
            mpid = next(filter(None, map(message.get, self.dialect.mpid_tags)), client.name)
            fields["user"] = self._user(client, mpid, group, order.symbol)
        side = Side.BUY if order.side in tags.BUYS else Side.SELL
        fields |= {"id": order.id, "side": side, "qty": order.qty, "price": order.limit}
        return Order.of(fields | {"symbol": order.symbol})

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

    def _user(self, client: Client, mpid: str, group: str | None, symbol: str) -> str:
        """Each session is a member of its own, with no affiliate but itself."""
        name, firm = " ".join(filter(None, (client.name, mpid, group))), client.name
        if name not in client.users and len(client.users) >= _MOST_USERS:
            raise InputError(f"over {_MOST_USERS} MPIDs and trading groups")
        if len(mpid) > _LONGEST_NAME:
            raise InputError(f"an MPID is longer than {_LONGEST_NAME} characters")
        self.market.declare(User(name, mpid=mpid, member=firm, affiliate=firm, group=group), symbol)
        client.users.add(name)
        return name

    def _change(self, client: Client, message: Fields) -> None:
        old, new = message[tags.ORIG_CL_ORD_ID], message[tags.CL_ORD_ID]
        if (order := client.live.get(old)) is None:
            id, status = client.finished.get(old, ("NONE", orders.REJECTED))
            code = _TOO_LATE if old in client.finished else _UNKNOWN_ORDER
            client.send(tags.CANCEL_REJECT, _refusal(message, id, status, code, "unknown_order"))
            return
        try:
            first, *events = self.market.apply(self._change_for(order, message))
            if isinstance(first, Rejected):
                raise InputError(first.reason)
        except InputError as error:
            refusal = _refusal(message, order.id, order.status, _OTHER_CAUSE, _text(error))
            client.send(tags.CANCEL_REJECT, refusal)
            return
        if isinstance(first, Replaced | Cancelled):  # else the answer waits for a `route_report`
            order.client_id, client.live[new] = new, client.live.pop(old)
        if isinstance(first, Replaced):
            order.qty, order.leaves, order.limit = order.filled + first.qty, first.qty, first.price
            self._report(order, orders.REPLACED, {tags.ORIG_CL_ORD_ID: old})
        elif isinstance(first, Cancelled):
            self._cancel(order, first, {tags.ORIG_CL_ORD_ID: old})
        self._report_all(events)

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
            if self._instructions({**order.terms, **given}) != self._instructions(order.terms):
                raise InputError("a replace may change only the size and the price")
        return Replace(order.id, *_amounts(message), symbol=order.symbol)

    def _report_all(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Trade):
                match = {self.dialect.match_tag: str(next(self._match_ids))}
                for id in sorted((event.buy, event.sell), key=lambda id: id != event.remover):
                    liquidity = ("R" if id == event.remover else "A") if event.remover else None
                    self._fill(id, event, liquidity, match)
            elif isinstance(event, RoutedFill):
                self._fill(event.id, event, "X", {})
            elif isinstance(event, Cancelled) and event.id in self._held:
                self._cancel(self._held[event.id], event, {})
            elif isinstance(event, Reduced) and event.id in self._held:
                self._reduce(self._held[event.id], event.qty)

    def _fill(
        self, id: str, fill: Trade | RoutedFill, liquidity: str | None, match: dict[int | None, str]
    ) -> None:
        if (order := self._held.get(id)) is None:
            return
        order.leaves, order.filled = order.leaves - fill.qty, order.filled + fill.qty
        order.paid += fill.qty * fill.price
        more = {tags.LAST_QTY: str(fill.qty), tags.LAST_PX: dollars(fill.price)}
        more |= {tag: value for tag, value in match.items() if tag}
        if liquidity and self.dialect.liquidity_tag:
            more[self.dialect.liquidity_tag] = liquidity
        elif liquidity and not order.client.is_42:  # which has no tag for it
            more[tags.LAST_LIQUIDITY_IND] = _STANDARD_LIQUIDITY[liquidity]
        self._report(order, order.status if order.client.is_42 else orders.TRADE, more)

    def _cancel(self, order: Held, event: Cancelled, more: Fields) -> None:
        order.leaves, order.ended = 0, orders.CANCELLED
        self._report(order, order.ended, {**more, tags.TEXT: event.reason})

    def _reduce(self, order: Held, leaves: int) -> None:
        lost, order.leaves = order.leaves - leaves, leaves
        order.qty -= lost
        if kind := self.dialect.self_trade_type:
            self._report(order, kind, {tags.ORD_STATUS: kind, tags.LAST_QTY: str(lost)})
        else:
            self._report(order, orders.RESTATED, {tags.EXEC_RESTATEMENT_REASON: _SHARES_DECLINED})

    def _report(self, order: Held, kind: str, more: Fields) -> None:
        report = order.report(kind, str(next(self._exec_ids)))
        report.update(more)
        report[tags.TRANSACT_TIME] = timestamp()
        order.client.send(tags.EXECUTION_REPORT, report)
        if not order.leaves and order.id in self._held:
            del self._held[order.id]
            order.client.finish(order)
            self.market.hold(order.symbol, -1)


def _objection_to(request: Fields) -> Objection | None:
    for tag in _REQUIRED[request[tags.MSG_TYPE]]:
        if not request.get(tag):
            return Objection(tag, MISSING, f"tag {tag} is missing")
    for tag in _NAMES:
        if len(name := request.get(tag, "")) > _LONGEST_NAME or not name.isprintable():
            text = f"tag {tag} must be at most {_LONGEST_NAME} printable characters"
            return Objection(tag, WRONG_VALUE, text)
    if (side := request.get(tags.SIDE, "1")) not in _SIDES:
        return Objection(tags.SIDE, WRONG_VALUE, f"Side (54) cannot be {excerpt(side)}")
    return None


def _amounts(request: Fields) -> tuple[int, int | None]:
    """A market order's Price (44) is not read: systems put 0 there."""
    kind, qty = request.get(tags.ORD_TYPE), whole(request, tags.ORDER_QTY) or 0
    limit = None if kind == _MARKET else money(request, tags.PRICE)
    if kind == _LIMIT and limit is None:
        raise InputError("a limit order needs Price (44)")
    if min(qty, limit or 0) < 0:
        raise InputError("a size or a price is below zero")
    return qty, limit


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
