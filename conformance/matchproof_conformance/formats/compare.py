"""How much of an engine's answers is compared."""

from collections import Counter
from collections.abc import Callable, Sequence
from enum import StrEnum
from itertools import groupby

from matchproof_messages import Cancelled, CancelReason, Event, Trade
from matchproof_messages.checks import MAX_SHARES


class Compare(StrEnum):
    EVENTS = "events"  # every event, and the book
    TRADES = "trades"
    GUARANTEES = "guarantees"  # no answer is expected, and the outside monitor judges

    def visible(self, events: list[Event]) -> list[Event]:
        """The part of one command's events that counts, in a form that two right answers share."""
        if self is not Compare.TRADES:
            return _rearranged(events, is_withdrawal, _by_order)
        trades: list[Event] = [each for each in events if type(each) is Trade]
        return _rearranged(trades, is_auction_trade, paired_by_id)


def is_withdrawal(event: Event) -> bool:
    """Only a mass cancel gives several of these in a row, and they may come in any order."""
    return type(event) is Cancelled and event.reason is CancelReason.USER


def is_auction_trade(event: Event) -> bool:
    return type(event) is Trade and event.remover is None


def _rearranged(
    events: list[Event],
    is_free: Callable[[Event], bool],
    arrange: Callable[[list[Event]], list[Event]],
) -> list[Event]:
    if len(events) < 2 or not any(map(is_free, events)):
        return events
    runs = [arrange([*run]) if free else [*run] for free, run in groupby(events, is_free)]
    return [event for run in runs for event in run]


def _by_order(cancels: list[Event]) -> list[Event]:
    return sorted(cancels, key=lambda each: (each.symbol or "", each.fields()["id"]))


def paired_by_id(auction: Sequence[Event]) -> list[Event]:
    """The same fills, with each side's orders paired off by id.

    What an auction's trades tell is how much each order got, and at what price. Who met whom is
    left to the engine.
    """
    trades = [each for each in auction if type(each) is Trade]
    first = trades[0]
    if any((t.price, t.symbol) != (first.price, first.symbol) or t.qty < 1 for t in trades):
        return [*auction]  # wrong in any order, and best shown as it came
    bought, sold = Counter[str](), Counter[str]()
    for trade in trades:
        bought[trade.buy] += trade.qty
        sold[trade.sell] += trade.qty
    if max(bought.values()) > MAX_SHARES:
        return [*auction]
    paired: list[Event] = []
    sellers = sorted(sold, reverse=True)
    for buy in sorted(bought):
        while bought[buy]:
            shares = min(bought[buy], sold[sell := sellers[-1]])
            paired.append(
                Trade(buy, sell, shares, first.price, None, symbol=first.symbol, rules=first.rules)
            )
            bought[buy] -= shares
            sold[sell] -= shares
            if not sold[sell]:
                sellers.pop()
    return paired
