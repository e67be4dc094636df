"""Forty books with one bug each, written without sight of the code that must diagnose them.

The labels are model-labelled, from each fault's code alone:

- `choice`: the engine is exactly `price-time` with that choice.
- `loss`: the engine is exactly `price-time` with that instruction or command lost.
- `guarantees`: those of docs/reference/monitor.md, in either column, that the bug can violate
  when the engine is held to `price-time` with its default choices.
"""

from dataclasses import dataclass

from matchproof import Cancelled, CancelReason, RejectReason, Side, Stp, Tif, Trade, dollars

from .book import CENT, MAX_QTY, PlainBook

ALL_OR_NOTHING = "all-or-nothing"
CONSERVED = "shares-conserved"
HIDDEN = "hidden-never-displayed"
IOC = "ioc-never-rests"
LIMITS = "within-limits"
LOCKED = "no-locked-display"
MARKETABLE = "marketable-order-trades"
POST_ONLY = "post-only-removes-by-rule"
QUEUE = "priority-order"
RESERVE = "reserve-shares"
RESTS = "day-order-rests"
SELF_TRADE = "no-self-trade"
TRADE_PRIORITY = "trades-follow-priority"


@dataclass(frozen=True)
class Fault:
    name: str
    engine: type
    choice: str | None
    loss: str | None
    guarantees: frozenset


FAULTS = []


def fault(*guarantees, choice=None, loss=None):
    def record(engine):
        FAULTS.append(Fault(engine.__name__, engine, choice, loss, frozenset(guarantees)))
        return engine

    return record


# Exactly another value of a choice


@fault(CONSERVED, choice="replace_qty=open")
class ReplaceForgetsFills(PlainBook):
    def new_open(self, entry, command):
        return command.qty


@fault(QUEUE, TRADE_PRIORITY, choice="replace_priority=always_lost")
class ReplaceIsCancelAndNew(PlainBook):
    def keeps_priority(self, entry, qty, price):
        return False


@fault(QUEUE, TRADE_PRIORITY, choice="hidden_priority=time")
class HiddenSharesTheQueue(PlainBook):
    def rank(self, entry):
        return super().rank(entry) if entry.shown == 0 else (0, entry.time)


@fault(SELF_TRADE, RESTS, MARKETABLE, choice="stp_needs=incoming_marked")
class StpIgnoresRestingMark(PlainBook):
    def is_self_trade(self, entry, resting):
        return bool(entry.stp) and entry.mpid == resting.mpid


@fault(RESTS, choice="stp_decrement=exception")
class DecrementNeedsBothSides(PlainBook):
    def cuts(self, entry, resting, mine):
        if entry.stp is Stp.DECREMENT and resting.stp is not Stp.DECREMENT and mine < resting.open:
            return mine, resting.open
        return super().cuts(entry, resting, mine)


# Like a choice, but only in some cases


@fault(QUEUE, TRADE_PRIORITY)
class IncreaseComparedWithTotal(PlainBook):
    """A partly filled order may grow by its filled shares and keep its place."""

    def keeps_priority(self, entry, qty, price):
        return price == entry.price and qty <= entry.open + entry.filled


@fault(CONSERVED)
class NewPriceForgetsFills(PlainBook):
    def new_open(self, entry, command):
        if command.price not in (None, entry.price):
            return command.qty
        return super().new_open(entry, command)


@fault(QUEUE, TRADE_PRIORITY)
class HiddenOffersShareTheQueue(PlainBook):
    def rank(self, entry):
        return (0, entry.time) if entry.hidden and not entry.buys else super().rank(entry)


@fault(RESTS)
class PostOnlyRejectedOnlyWhenNew(PlainBook):
    """A new order that would lock is rejected. A replace that would is still cancelled."""

    def order_error(self, entry):
        reason = super().order_error(entry)
        if reason is None and entry.post_only and self.would_lock(entry):
            return RejectReason.WOULD_LOCK
        return reason


@fault(QUEUE, TRADE_PRIORITY)
class NamingThePriceLosesPriority(PlainBook):
    """It asks whether a replace has a price, and not whether the price changed."""

    def on_replace(self, command):
        self.has_price = command.price is not None
        super().on_replace(command)

    def keeps_priority(self, entry, qty, price):
        return not self.has_price and qty <= entry.open


# An instruction or a command that is wholly lost


@fault(RESERVE, QUEUE, TRADE_PRIORITY, loss="ignored:show")
class ShowIgnored(PlainBook):
    def new_entry(self, command):
        entry = super().new_entry(command)
        entry.show = None
        return entry


@fault(ALL_OR_NOTHING, IOC, loss="ignored:tif=fok")
class FokFallsThroughToDay(PlainBook):
    def new_entry(self, command):
        entry = super().new_entry(command)
        entry.tif = Tif.IOC if command.tif is Tif.IOC else Tif.DAY
        return entry


@fault(SELF_TRADE, loss="ignored:stp=smallest")
class SmallestUnmapped(PlainBook):
    def new_entry(self, command):
        entry = super().new_entry(command)
        if entry.stp is Stp.SMALLEST:
            entry.stp = None
        return entry


@fault(POST_ONLY, loss="lost_on_replace:post_only")
class ReplaceDropsPostOnly(PlainBook):
    def reenter(self, entry, qty, price):
        entry.post_only = False
        super().reenter(entry, qty, price)


@fault(CONSERVED, LIMITS, loss="left_out:replace")
class ReplaceIsAStub(PlainBook):
    def on_replace(self, command):
        pass


# An instruction or a command that is lost only sometimes


@fault(IOC)
class PartlyFilledIocRests(PlainBook):
    def may_rest(self, entry):
        if entry.tif is Tif.IOC and entry.filled:
            return entry.price is not None
        return super().may_rest(entry)


@fault(HIDDEN, QUEUE, TRADE_PRIORITY)
class NewPriceDropsHidden(PlainBook):
    """A larger size at the same price stays hidden."""

    def reenter(self, entry, qty, price):
        if price != entry.price:
            entry.hidden = False
        super().reenter(entry, qty, price)


@fault(POST_ONLY)
class PostOnlyTakesHidden(PlainBook):
    """Post Only is checked against the displayed quote, and otherwise matches as usual."""

    def enter(self, entry):
        if entry.post_only and not any(
            not e.hidden and self.reaches(entry, e.price) for e in self.queue(entry.contra)
        ):
            self.match(entry)
        if entry.open:
            super().enter(entry)


@fault(CONSERVED)
class CancelSkipsPartlyFilled(PlainBook):
    def on_cancel(self, command):
        entry = self.orders.get(command.id)
        if entry is None or not entry.filled:
            super().on_cancel(command)


@fault(SELF_TRADE)
class StpOnlyBeforeFirstFill(PlainBook):
    def is_self_trade(self, entry, resting):
        traded = any(isinstance(event, Trade) for event in self.events)
        return not traded and super().is_self_trade(entry, resting)


# Priority and prices


@fault(QUEUE, TRADE_PRIORITY)
class PartialFillGoesToTheBack(PlainBook):
    def fill(self, resting, qty):
        super().fill(resting, qty)
        resting.time = next(self.sequence)


@fault(QUEUE, TRADE_PRIORITY, MARKETABLE, LOCKED, RESTS, POST_ONLY, ALL_OR_NOTHING)
class PricesSortedAsText(PlainBook):
    """So 10.00 comes before 9.99."""

    def prices(self, side):
        return sorted(self.levels[side], key=dollars, reverse=side is Side.BUY)


@fault(QUEUE, TRADE_PRIORITY)
class CancelSwapsInTheLast(PlainBook):
    """A cancel fills its gap with the newest order at that price, as a swap-remove does."""

    def on_cancel(self, command):
        if entry := self.orders.get(command.id):
            peers = [e for e in self.level(entry).entries if e.hidden == entry.hidden]
            max(peers, key=lambda e: e.time).time = entry.time
        super().on_cancel(command)


@fault(MARKETABLE)
class SellTradesAtItsOwnLimit(PlainBook):
    def trade_price(self, entry, resting):
        return resting.price if entry.buys or entry.price is None else entry.price


@fault(LIMITS, MARKETABLE)
class TradePriceCutToCents(PlainBook):
    def trade_price(self, entry, resting):
        return resting.price // CENT * CENT or resting.price


@fault(MARKETABLE, LOCKED, ALL_OR_NOTHING)
class SweepStopsShortOfTheLimit(PlainBook):
    """A buy that moves on to another level tests it with < and not <=."""

    def next_match(self, entry):
        resting = super().next_match(entry)
        moved_on = any(isinstance(e, Trade) and e.price != entry.price for e in self.events)
        if resting and entry.buys and moved_on and resting.price == entry.price:
            return None
        return resting


@fault(MARKETABLE, LOCKED)
class ReplaceNeverMatches(PlainBook):
    def match(self, entry):
        if not self.replacing:
            super().match(entry)

    def apply(self, command):
        self.replacing = False
        return super().apply(command)

    def reenter(self, entry, qty, price):
        self.replacing = True
        super().reenter(entry, qty, price)


# Totals, levels and limits


@fault(ALL_OR_NOTHING)
class CancelLeavesLevelTotal(PlainBook):
    def cancel(self, entry, reason):
        if reason is CancelReason.USER:
            self.level(entry).total += entry.open
        super().cancel(entry, reason)


@fault(MARKETABLE)
class FokNeedsASpareShare(PlainBook):
    def enough(self, available, needed):
        return available > needed


@fault(MARKETABLE)
class FokMissesReserve(PlainBook):
    def depth(self, level):
        return sum(e.shown or e.open for e in level.entries)


@fault(CONSERVED, RESTS, MARKETABLE, TRADE_PRIORITY)
class LevelDroppedWithHiddenLeft(PlainBook):
    """Cancelling the last displayed order at a price frees the level, and all that is in it."""

    def on_cancel(self, command):
        entry = self.orders.get(command.id)
        level = self.level(entry) if entry and not entry.hidden else None
        super().on_cancel(command)
        if level and all(e.hidden for e in level.entries):
            for lost in list(level.entries):
                self.remove(lost)


@fault(RESTS)
class LargestSizeRefused(PlainBook):
    def valid_qty(self, qty):
        return qty is None or 1 <= qty < MAX_QTY


# Reserve orders


@fault(QUEUE, TRADE_PRIORITY)
class ReloadKeepsItsTime(PlainBook):
    def reload(self, entry):
        entry.shown = min(entry.show, entry.open)


@fault(CONSERVED, RESERVE, ALL_OR_NOTHING)
class LastReloadShowsAFullPeak(PlainBook):
    def reload(self, entry):
        super().reload(entry)
        entry.shown = entry.show


# Self-trade prevention


@fault(MARKETABLE, LOCKED, ALL_OR_NOTHING)
class CancelOldestEndsTheMatch(PlainBook):
    def match(self, entry):
        while entry.open and (resting := self.next_match(entry)):
            if not self.is_self_trade(entry, resting):
                self.trade(entry, resting)
                continue
            self.prevent(entry, resting)
            if entry.stp is Stp.OLDEST:
                break


@fault()
class SmallestTieSparesTheResting(PlainBook):
    def cuts(self, entry, resting, mine):
        if entry.stp is Stp.SMALLEST and mine == resting.open:
            return mine, 0
        return super().cuts(entry, resting, mine)


# Reports


@fault(CONSERVED)
class UnfilledReportsTheWholeSize(PlainBook):
    def cancel(self, entry, reason):
        super().cancel(entry, reason)
        if reason is CancelReason.UNFILLED:
            self.events[-1] = Cancelled(entry.id, self.events[-1].qty + entry.filled, reason)


@fault(POST_ONLY)
class BuyerAlwaysRemoves(PlainBook):
    def emit(self, event):
        if isinstance(event, Trade):
            event = Trade(event.buy, event.sell, event.qty, event.price, event.buy)
        super().emit(event)


# Crashes, which leave a command unanswered


@fault(CONSERVED)
class MarketOrderRunsOffTheBook(PlainBook):
    """An empty side is checked for on entry, but not again after a fill."""

    def next_match(self, entry):
        if entry.price is None and entry.filled:
            best = self.prices(entry.contra)[0]
            return min(self.levels[entry.contra][best].entries, key=self.rank)
        return super().next_match(entry)


@fault(CONSERVED)
class ReplaceOfUnknownOrderRaises(PlainBook):
    def replace_error(self, entry, command):
        return super().replace_error(self.orders[command.id], command)
