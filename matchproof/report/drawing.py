"""Lays a price ladder out in rows. The `ladder` macro turns the rows into a picture."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from matchproof_conformance.explain.ladder import Ladder, Slot, ladder_lines
from matchproof_conformance.formats.display import shown
from matchproof_conformance.formats.words import event_text
from matchproof_messages import Accepted, Event, Side, Trade, dollars
from matchproof_messages.state import Price

_MOST_TOLD = 4
_ID_LENGTH = 8  # more would not fit; the text beside the drawing has the whole id


class Box(NamedTuple):
    kind: str  # displayed, hidden or away
    label: str
    reach: Price | None = None  # the far end of an order's discretion


class Band(NamedTuple):
    """One price: a row for each trade, then its two queues side by side."""

    row: int
    label: str
    trades: Sequence[str]
    bids: Sequence[Box]
    offers: Sequence[Box]

    @property
    def queue_row(self) -> int:
        """Where the price is written. With no queue, the trades give it themselves."""
        return self.row + len(self.trades) if self.bids or self.offers else self.row

    @property
    def end(self) -> int:
        return self.row + max(len(self.trades) + max(len(self.bids), len(self.offers)), 1)


class Drawing(NamedTuple):
    bands: Sequence[Band]
    rows: dict[Price, int]  # where each price is written
    description: str  # for a reader who cannot see it


def prices_in(ladder: Ladder, trades: Sequence[Trade]) -> set[Price]:
    prices = {rung.price for rung in ladder.rungs} | {trade.price for trade in trades}
    ends = {price for slot in _ranked(ladder) for price in (slot.displayed, slot.reach)}
    return prices | {price for price in ends if price is not None}


def drawn(ladder: Ladder, trades: Sequence[Trade], prices: Collection[Price]) -> Drawing:
    """With a band for each of `prices`, which must include `prices_in(ladder, trades)`."""
    bands: list[Band] = []
    rows = {}
    for price in sorted(prices, reverse=True):
        made = [_trade_label(trade) for trade in trades if trade.price == price]
        queues = [list(_queue(ladder, side, price)) for side in (Side.BUY, Side.SELL)]
        bands.append(Band(bands[-1].end if bands else 0, dollars(price), made, *queues))
        rows[price] = bands[-1].queue_row
    for label, slots in (
        ("no price", ladder.unranked),
        ("routed", ladder.routed),
        ("parked", ladder.parked),
    ):
        if slots:
            queues = [
                [Box("hidden", _waiting(slot)) for slot in slots if slot.side is side]
                for side in (Side.BUY, Side.SELL)
            ]
            bands.append(Band(bands[-1].end if bands else 0, label, [], *queues))
    return Drawing(bands, rows, "\n".join([*ladder_lines(ladder), *map(_trade_label, trades)]))


def in_words(events: Sequence[Event]) -> str:
    """What a trader sees of one command: its trades, and then what else became of the orders."""
    trades = [_trade_label(each) for each in events if isinstance(each, Trade)]
    others = [each for each in events if not isinstance(each, Trade | Accepted)]
    rest = [_told(each) for each in others[:_MOST_TOLD]] + ["more"] * (len(others) > _MOST_TOLD)
    return ", and ".join([*(trades or ["nothing trades"]), *rest])


def _told(event: Event) -> str:
    price, reason = getattr(event, "ranked", None), getattr(event, "reason", None)
    words = f"{shown(getattr(event, 'id', 'an order'))} is {event.TYPE}"
    if not event.TYPE.endswith(("ed", "ing")):
        return event_text(event)
    return words + (f" at {dollars(price)}" if price else "") + (f" ({reason})" if reason else "")


def _ranked(ladder: Ladder) -> list[Slot]:
    return [slot for rung in ladder.rungs for slot in rung.bids + rung.offers]


def _queue(ladder: Ladder, side: Side, price: Price) -> Iterator[Box]:
    """A slid order is drawn twice: unseen where it is ranked, and again where it is displayed."""
    own = [slot for slot in _ranked(ladder) if slot.side is side]
    for slot in own:
        if slot.ranked == price:
            yield Box(
                "displayed" if slot.displayed == price else "hidden", _label(slot), slot.reach
            )
    for slot in own:
        if slot.displayed == price != slot.ranked:
            yield Box("displayed", f"{_short(slot.id)}: displayed here")
    for rung in ladder.rungs:
        if rung.price == price and (rung.away_bid if side is Side.BUY else rung.away_ask):
            yield Box("away", "away bid" if side is Side.BUY else "away offer")


def _label(slot: Slot) -> str:
    slid = slot.displayed not in (None, slot.ranked)
    note = slot.peg or ("hidden" if slot.displayed is None else "slid" if slid else "")
    return f"{_short(slot.id)}: {slot.qty:,} {note}".strip()


def _waiting(slot: Slot) -> str:
    """An order with no place in a queue. A parked one has its limit, and then what it waits for."""
    return f"{_short(slot.id)}: {slot.qty:,} {' '.join(slot.words[1:2]) or slot.peg or ''}".strip()


def _trade_label(trade: Trade) -> str:
    buy, sell = _short(trade.buy), _short(trade.sell)
    return f"{buy} buys {trade.qty:,} from {sell} at {dollars(trade.price)}"


def _short(id: str) -> str:
    text = shown(id)
    return text if len(text) <= _ID_LENGTH else text[: _ID_LENGTH - 1] + "\N{HORIZONTAL ELLIPSIS}"
