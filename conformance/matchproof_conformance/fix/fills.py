"""Fills, and the trades that they make in pairs. FIX tells each owner only of its own half."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Final

from matchproof_conformance.fix import tags
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.report import Report
from matchproof_messages import Side, Trade

_REMOVED: Final = {"1": False, "2": True, "A": False, "R": True}
_ROUTED: Final = ("3", "X")
_FINEST_TRADE: Final = 50  # millionths: half of the smallest tick


class Fill:
    average: int | None = None  # AvgPx, where the price had to be worked out from it
    removed: bool | None = None
    match_id: str | None = None
    is_routed: bool = False  # so its other side is at another venue
    is_in_auction: bool = False
    seen: int = 0  # by the same count as `Chain.since`
    entered: int = 0  # the order's, at the time
    step: int = 0  # by the same count as `entered`

    def __init__(self, order: Chain, qty: int, price: int) -> None:
        self.order, self.qty, self.price = order, qty, price


class Match:
    def __init__(self, buy: Fill, sell: Fill, qty: int, price: int) -> None:
        self.buy, self.sell, self.qty, self.price = buy, sell, qty, price

    @property
    def later(self) -> Fill:
        """That of the order which came to the book last."""
        return self.sell if self.sell.entered > self.buy.entered else self.buy

    @property
    def remover(self) -> Chain | None:
        """None if the venue does not say."""
        buy, sell = self.buy, self.sell
        if buy.removed == sell.removed:
            return None
        return buy.order if buy.removed or sell.removed is False else sell.order

    @property
    def is_sure(self) -> bool:
        """The venue names the trade, or told of both halves as one of the two came in."""
        buy, sell = self.buy, self.sell
        is_together = buy.step == sell.step or abs(buy.seen - sell.seen) == 1
        is_on_entry = buy.entered == buy.step or sell.entered == sell.step
        return bool(buy.match_id and sell.match_id) or (is_together and is_on_entry)

    def trade(self) -> Trade:
        """Unless the venue says otherwise, the later order is taken to have removed."""
        remover = (self.remover or self.later.order).name
        return Trade(self.buy.order.name, self.sell.order.name, self.qty, self.price, remover)


def exchanged(one: Match, other: Match) -> tuple[Match, Match] | None:
    """Two like trades with their sellers changed over, if the reports could mean that as well."""
    qty, price = one.qty, one.price
    if (qty, price) != (other.qty, other.price):
        return None
    pair = Match(one.buy, other.sell, qty, price), Match(other.buy, one.sell, qty, price)
    return pair if all(_common_price(each.buy, each.sell) is not None for each in pair) else None


def fill_in(order: Chain, report: Report) -> Fill:
    """`order` is as it stood before the report."""
    qty = (report.filled or 0) - order.filled if report.last_qty is None else report.last_qty
    dialect, message = order.dialect, report.message
    liquidity = message.get(dialect.liquidity_tag or 0) or message.text(tags.LAST_LIQUIDITY_IND)
    fill = Fill(order, qty, report.last_price or 0)
    fill.match_id = message.get(dialect.match_tag or tags.TRD_MATCH_ID)
    fill.removed = _REMOVED.get(liquidity[:1])
    fill.is_routed = liquidity[:1] in _ROUTED
    fill.is_in_auction = liquidity[:1] == dialect.auction_liquidity
    if report.average is not None:
        order.knows_paid = False
        _price_from_average(fill, report.average)
    return fill


def _price_from_average(fill: Fill, average: Decimal) -> None:
    """With no LastPx, AvgPx is either a true average or this fill's price. The other side tells."""
    order = fill.order
    paid = average.scaleb(6) * (order.filled + fill.qty) - order.paid
    fill.price = round(paid / (fill.qty or 1) / _FINEST_TRADE) * _FINEST_TRADE
    if order.filled:
        fill.average = round(average.scaleb(6))
    else:
        fill.price = round(average.scaleb(6))


def _common_price(one: Fill, other: Fill) -> int | None:
    if one.match_id and other.match_id and one.match_id != other.match_id:
        return None
    if one.seen < other.order.since or other.seen < one.order.since:
        return None  # one was filled before the other was sent
    if one.average is None and other.average is None:
        return one.price if one.price == other.price else None
    for price in (one.price, one.average):
        if price is not None and price in (other.price, other.average):
            return price
    # An average that was rounded gives a price that is only near.
    return min(one, other, key=_inexactness).price


def _inexactness(fill: Fill) -> tuple[bool, int]:
    return fill.average is not None, fill.order.filled


class Pairing:
    """The fills of one symbol that wait for their other side."""

    def __init__(self) -> None:
        self._buys: list[Fill] = []
        self._sells: list[Fill] = []
        self.imbalance = 0  # shares bought, less shares sold

    def __len__(self) -> int:
        return len(self._buys) + len(self._sells)

    def oldest_step(self) -> int:
        return min(waiting[0].step for waiting in (self._buys, self._sells) if waiting)

    def add(self, fill: Fill) -> list[Match]:
        """The oldest fill on the other side with the same size and price is its partner.

        Some venues report several trades at one price as one fill, which is split once they add up.
        """
        self.imbalance += _signed(fill)
        others = self._others(fill)
        for other in others:
            if other.qty == fill.qty and (price := _common_price(other, fill)) is not None:
                others.remove(other)
                return [_match(other, fill, fill.qty, price)]
        (self._buys if fill.order.side is Side.BUY else self._sells).append(fill)
        if self.imbalance or fill.qty <= 0:
            return []
        matches = [match for buy in self._buys for match in self._split(buy)]
        self._buys = [buy for buy in self._buys if buy.qty]
        return matches

    def settle(self, step: int) -> Iterator[Match | Fill]:
        """Waits no longer for the fills up to `step`, and yields those that stay alone."""
        for waiting in (self._buys, self._sells):
            while waiting and waiting[0].step <= step:
                fill = waiting.pop(0)
                yield from (matches := self._split(fill))
                if fill.qty or not matches:
                    self.imbalance -= _signed(fill)
                    yield fill

    def _split(self, fill: Fill) -> list[Match]:
        others, matches = self._others(fill), []
        for other in list(others):
            qty = min(fill.qty, other.qty)
            if qty > 0 and (price := _common_price(other, fill)) is not None:
                matches.append(_match(other, fill, qty, price))
                fill.qty, other.qty = fill.qty - qty, other.qty - qty
                if not other.qty:
                    others.remove(other)
        return matches

    def _others(self, fill: Fill) -> list[Fill]:
        return self._sells if fill.order.side is Side.BUY else self._buys


def _signed(fill: Fill) -> int:
    return fill.qty if fill.order.side is Side.BUY else -fill.qty


def _match(one: Fill, other: Fill, qty: int, price: int) -> Match:
    for fill in (one, other):
        if fill.average is not None:
            fill.order.paid += qty * (price - fill.price)
    buy, sell = (one, other) if one.order.side is Side.BUY else (other, one)
    return Match(buy, sell, qty, price)
