"""A small, correct price-time book, written from the docs alone, for `faults.py` to break."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count

from matchproof import (
    Accepted,
    Book,
    Cancel,
    Cancelled,
    CancelReason,
    Order,
    Posted,
    Reduced,
    Rejected,
    RejectReason,
    Replace,
    Replaced,
    Resting,
    Side,
    Start,
    Stp,
    Tif,
    Trade,
    User,
)

FEATURES = "cancel,replace,ioc,fok,market,hidden,post_only,show,stp,unknown_orders"

DOLLAR = 1_000_000
CENT = 10_000
SUB_DOLLAR_TICK = 100
MAX_PRICE = 999_999 * DOLLAR + 99 * CENT
MAX_QTY = 100_000_000
ROUND_LOT = 100


@dataclass(eq=False)
class Entry:
    id: str
    side: Side
    price: int | None
    open: int
    tif: Tif
    hidden: bool
    post_only: bool
    show: int | None
    stp: Stp | None
    mpid: str | None
    filled: int = 0
    shown: int | None = None  # Only a resting reserve order has this.
    arrival: int = 0
    time: int = 0

    @property
    def buys(self):
        return self.side is Side.BUY

    @property
    def contra(self):
        return Side.SELL if self.buys else Side.BUY


@dataclass
class Level:
    entries: list = field(default_factory=list)
    total: int = 0


@dataclass
class Market:
    orders: dict = field(default_factory=dict)
    levels: dict = field(default_factory=lambda: {Side.BUY: {}, Side.SELL: {}})


class PlainBook:
    def __init__(self, rulebook="price-time"):
        if rulebook != "price-time":
            raise ValueError(f"this book does not follow {rulebook}")
        self.reset()

    def reset(self):
        self.markets = defaultdict(Market)
        self.mpids = {}
        self.sequence = count(1)

    def apply(self, command):
        self.events = []
        market = self.markets[command.symbol]
        self.orders, self.levels = market.orders, market.levels
        match command:
            case Start():
                self.reset()
            case User():
                self.mpids[command.name] = command.mpid
            case Order():
                self.on_order(command)
            case Cancel():
                self.on_cancel(command)
            case Replace():
                self.on_replace(command)
            case Book():
                self.on_book()
        self.reload_all()
        return self.events

    def emit(self, event):
        self.events.append(event)

    # Commands

    def on_order(self, command):
        entry = self.new_entry(command)
        if reason := self.order_error(entry):
            self.emit(Rejected(entry.id, reason))
        else:
            self.emit(Accepted(entry.id))
            self.enter(entry)

    def on_cancel(self, command):
        if entry := self.orders.get(command.id):
            self.cancel(entry, CancelReason.USER)
        else:
            self.emit(Rejected(command.id, RejectReason.UNKNOWN_ORDER))

    def on_replace(self, command):
        entry = self.orders.get(command.id)
        if reason := self.replace_error(entry, command):
            self.emit(Rejected(command.id, reason))
            return
        qty = entry.open if command.qty is None else self.new_open(entry, command)
        price = entry.price if command.price is None else command.price
        if qty <= 0:
            self.cancel(entry, CancelReason.USER)
            return
        self.emit(Replaced(entry.id, qty, price))
        if self.keeps_priority(entry, qty, price):
            self.resize(entry, qty)
        else:
            self.reenter(entry, qty, price)

    def on_book(self):
        for side in (Side.BUY, Side.SELL):
            for e in self.queue(side):
                self.emit(Resting(e.id, side, e.open, e.price, self.display(e), e.shown))

    # Validation

    def new_entry(self, c):
        mpid = self.mpids.get(c.user)
        return Entry(
            c.id, c.side, c.price, c.qty, c.tif, bool(c.hidden), c.post_only, c.show, c.stp, mpid
        )

    def valid_qty(self, qty):
        return qty is None or 1 <= qty <= MAX_QTY

    def valid_price(self, price):
        if price is None:
            return True
        tick = CENT if price >= DOLLAR else SUB_DOLLAR_TICK
        return 0 < price <= MAX_PRICE and price % tick == 0

    def order_error(self, entry):
        if entry.id in self.orders:
            return RejectReason.DUPLICATE_ID
        if not (self.valid_qty(entry.open) and self.valid_qty(entry.show)):
            return RejectReason.BAD_QTY
        if not self.valid_price(entry.price):
            return RejectReason.BAD_PRICE
        if entry.post_only and (entry.tif is not Tif.DAY or entry.price is None):
            return RejectReason.BAD_COMBINATION
        if entry.hidden and entry.show is not None:
            return RejectReason.BAD_COMBINATION
        if entry.stp and entry.mpid is None:
            return RejectReason.BAD_IDENTIFIER
        return None

    def replace_error(self, entry, command):
        if entry is None:
            return RejectReason.UNKNOWN_ORDER
        if not self.valid_qty(command.qty):
            return RejectReason.BAD_QTY
        if not self.valid_price(command.price):
            return RejectReason.BAD_PRICE
        return None

    # Priority

    def prices(self, side):
        return sorted(self.levels[side], reverse=side is Side.BUY)

    def rank(self, entry):
        if entry.shown == 0:
            return 2, entry.arrival
        return int(entry.hidden), entry.time

    def queue(self, side):
        for price in self.prices(side):
            yield from sorted(self.levels[side][price].entries, key=self.rank)

    def best(self, side):
        return next(self.queue(side), None)

    # Matching

    def enter(self, entry):
        entry.arrival = entry.time = next(self.sequence)
        if entry.post_only:
            if self.would_lock(entry):
                self.cancel(entry, CancelReason.WOULD_LOCK)
                return
        elif entry.tif is not Tif.FOK or self.can_fill(entry):
            self.match(entry)
        if not entry.open:
            return
        if self.may_rest(entry):
            self.post(entry)
        else:
            self.cancel(entry, CancelReason.UNFILLED)

    def reaches(self, entry, price):
        if entry.price is None:
            return True
        return price <= entry.price if entry.buys else price >= entry.price

    def would_lock(self, entry):
        best = self.best(entry.contra)
        return best is not None and self.reaches(entry, best.price)

    def may_rest(self, entry):
        return entry.tif is Tif.DAY and entry.price is not None

    def match(self, entry):
        while entry.open and (resting := self.next_match(entry)):
            if self.is_self_trade(entry, resting):
                self.prevent(entry, resting)
            else:
                self.trade(entry, resting)

    def next_match(self, entry):
        best = self.best(entry.contra)
        return best if best and self.reaches(entry, best.price) else None

    def trade_price(self, entry, resting):
        return resting.price

    def trade(self, entry, resting):
        qty = min(entry.open, resting.shown or resting.open)
        buy, sell = (entry, resting) if entry.buys else (resting, entry)
        self.emit(Trade(buy.id, sell.id, qty, self.trade_price(entry, resting), entry.id))
        entry.open -= qty
        entry.filled += qty
        self.fill(resting, qty)

    def fill(self, resting, qty):
        resting.filled += qty
        if resting.shown:
            resting.shown -= qty
        self.resize(resting, resting.open - qty)
        if resting.open <= 0:
            self.remove(resting)

    # Fill or kill

    def can_fill(self, entry):
        levels = self.levels[entry.contra]
        reached = [levels[p] for p in self.prices(entry.contra) if self.reaches(entry, p)]
        if entry.stp:
            return self.can_fill_past_own(entry, reached)
        return self.enough(sum(self.depth(level) for level in reached), entry.open)

    def depth(self, level):
        return level.total

    def enough(self, available, needed):
        return available >= needed

    def can_fill_past_own(self, entry, levels):
        needed = entry.open
        for level in levels:
            reserve = 0
            for resting in sorted(level.entries, key=self.rank):
                if not self.is_self_trade(entry, resting):
                    first = resting.shown or resting.open
                    needed -= first
                    reserve += resting.open - first
                    if needed <= 0:
                        return True
                elif self.cuts(entry, resting, needed)[0]:
                    return False
            needed -= reserve
            if needed <= 0:
                return True
        return False

    # Self-trade prevention

    def is_self_trade(self, entry, resting):
        return bool(entry.stp and resting.stp) and entry.mpid == resting.mpid

    def cuts(self, entry, resting, mine):
        """The shares that the incoming order, with `mine` open, and the resting one each lose."""
        theirs = resting.open
        return {
            Stp.NEWEST: (mine, 0),
            Stp.OLDEST: (0, theirs),
            Stp.BOTH: (mine, theirs),
            Stp.SMALLEST: (mine if mine <= theirs else 0, theirs if theirs <= mine else 0),
            Stp.DECREMENT: (min(mine, theirs), min(mine, theirs)),
        }[entry.stp]

    def prevent(self, entry, resting):
        mine, theirs = self.cuts(entry, resting, entry.open)
        self.cut(resting, theirs)
        self.cut(entry, mine)

    def cut(self, entry, qty):
        if qty == entry.open:
            self.cancel(entry, CancelReason.SELF_TRADE)
        elif qty:
            self.resize(entry, entry.open - qty)
            self.emit(Reduced(entry.id, entry.open))

    # Replace

    def new_open(self, entry, command):
        return command.qty - entry.filled

    def keeps_priority(self, entry, qty, price):
        return price == entry.price and qty <= entry.open

    def reenter(self, entry, qty, price):
        self.remove(entry)
        entry.open, entry.price, entry.shown = qty, price, None
        self.enter(entry)

    # Bookkeeping

    def rests(self, entry):
        return self.orders.get(entry.id) is entry

    def level(self, entry):
        return self.levels[entry.side][entry.price]

    def display(self, entry):
        return None if entry.hidden else entry.price

    def post(self, entry):
        if entry.show is not None:
            entry.shown = min(entry.show, entry.open)
        level = self.levels[entry.side].setdefault(entry.price, Level())
        level.entries.append(entry)
        level.total += entry.open
        self.orders[entry.id] = entry
        self.emit(Posted(entry.id, entry.open, entry.price, self.display(entry)))

    def resize(self, entry, qty):
        if self.rests(entry):
            self.level(entry).total += qty - entry.open
        entry.open = qty
        if entry.shown:
            entry.shown = min(entry.shown, qty)

    def remove(self, entry):
        level = self.level(entry)
        level.entries.remove(entry)
        level.total -= entry.open
        del self.orders[entry.id]
        if not level.entries:
            del self.levels[entry.side][entry.price]

    def cancel(self, entry, reason):
        self.emit(Cancelled(entry.id, entry.open, reason))
        if self.rests(entry):
            self.remove(entry)
        entry.open = 0

    # Reserve orders

    def due(self, entry):
        return entry.shown is not None and entry.shown < min(ROUND_LOT, entry.show, entry.open)

    def reload_all(self):
        for entry in sorted(filter(self.due, self.orders.values()), key=lambda e: e.time):
            self.reload(entry)

    def reload(self, entry):
        entry.shown = min(entry.show, entry.open)
        entry.time = next(self.sequence)
