"""Events become reports, each to its order's owner."""

import time
from itertools import count

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.dialect import Dialect
from matchproof_conformance.fix.header import timestamp
from matchproof_conformance.fix.message import Fields
from matchproof_conformance.fix.venue import orders
from matchproof_conformance.fix.venue.market import Market
from matchproof_conformance.fix.venue.orders import Held
from matchproof_messages import (
    Cancelled,
    CancelReason,
    Event,
    Reduced,
    RoutedFill,
    Trade,
    Triggered,
    dollars,
)

_VENUES_OPTION, _SHARES_DECLINED = "4", "5"  # values of ExecRestatementReason (378)
_STANDARD_LIQUIDITY = {"A": "1", "R": "2", "X": "3"}  # added, removed, routed


class Reporter:
    def __init__(self, market: Market, dialect: Dialect) -> None:
        self.market, self.dialect = market, dialect
        self._held: dict[str, Held] = {}
        self._match_ids = count(1)
        self._exec_ids = count(time.time_ns() // 1000)  # unlike those of an earlier run

    def admit(self, order: Held) -> None:
        order.leaves, self._held[order.id] = order.qty, order
        order.client.add(order)
        self.market.hold(order.symbol, order.user, 1)

    def report_all(self, events: list[Event]) -> None:
        for event in events:
            if type(event) is Trade:
                match = {self.dialect.match_tag: str(next(self._match_ids))}
                for id in (
                    (event.sell, event.buy)
                    if event.remover == event.sell
                    else (event.buy, event.sell)
                ):
                    liquidity = "R" if id == event.remover else "A"
                    self._fill(
                        id,
                        event,
                        liquidity if event.remover else self.dialect.auction_liquidity,
                        match,
                    )
            elif type(event) is RoutedFill:
                self._fill(event.id, event, "X", {})
            elif type(event) is Cancelled and event.id in self._held:
                self.cancel(self._held[event.id], event, {})
            elif type(event) is Reduced and event.id in self._held:
                self._reduce(self._held[event.id], event.qty)
            elif type(event) is Triggered and event.id in self._held:
                self._trigger(self._held[event.id])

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
        elif liquidity in _STANDARD_LIQUIDITY and not order.client.is_42:  # which has no tag for it
            more[tags.LAST_LIQUIDITY_IND] = _STANDARD_LIQUIDITY[liquidity]
        self.report(order, order.status if order.client.is_42 else orders.TRADE, more)

    def cancel(self, order: Held, event: Cancelled, more: Fields) -> None:
        has_expired = event.reason is CancelReason.EXPIRED
        is_told_so = has_expired and self.dialect.self_trade_type != orders.EXPIRED
        order.leaves, order.ended = 0, orders.EXPIRED if is_told_so else orders.CANCELLED
        self.report(order, order.ended, {**more, tags.TEXT: event.reason})

    def _reduce(self, order: Held, leaves: int) -> None:
        lost, order.leaves = order.leaves - leaves, leaves
        order.qty -= lost
        if kind := self.dialect.self_trade_type:
            self.report(order, kind, {tags.ORD_STATUS: kind, tags.LAST_QTY: str(lost)})
        else:
            self.report(order, orders.RESTATED, {tags.EXEC_RESTATEMENT_REASON: _SHARES_DECLINED})

    def _trigger(self, order: Held) -> None:
        """Neither version has an ExecType for it."""
        order.is_triggered = True
        more = {tags.EXEC_RESTATEMENT_REASON: _VENUES_OPTION, tags.TEXT: Triggered.TYPE}
        working = {} if order.client.is_42 else {tags.WORKING_INDICATOR: "Y"}
        self.report(order, orders.RESTATED, more | working)

    def report(self, order: Held, kind: str, more: Fields) -> None:
        report = order.report(kind, str(next(self._exec_ids)))
        report.update(more)
        report[tags.TRANSACT_TIME] = timestamp()
        order.client.send(tags.EXECUTION_REPORT, report)
        if not order.leaves and order.id in self._held:
            del self._held[order.id]
            order.client.finish(order)
            self.market.hold(order.symbol, order.user, -1)
