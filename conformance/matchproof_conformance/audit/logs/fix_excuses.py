"""What a FIX log lacks, and so why a step that is not as required may be no departure."""

from collections.abc import Sequence
from dataclasses import dataclass

from matchproof_conformance.audit.logs.doubts import named_in
from matchproof_conformance.audit.logs.log_audit import Excuse
from matchproof_conformance.core.mismatch import Difference, first_difference, ids_in
from matchproof_conformance.fix.chains import Chain
from matchproof_conformance.fix.log.happened import Happened
from matchproof_conformance.fix.log.reader import LogReader
from matchproof_conformance.fix.log.timeline import NOBODY, Step
from matchproof_conformance.fix.shown import shown
from matchproof_messages import Cancelled, CancelReason, Event, Posted, Reduced, Side, Tif, Trade

_UNSEEN = "it involves an order that the log does not show, or that the rules do not model"
_CUT_OFF = "the log ends before all its reports"
_NO_QUOTE = "a quote of another venue, which the log lacks, would explain it"
_SELF_TRADE = "self-trade prevention that the rules do not model would explain it"


@dataclass(slots=True)
class Excuses:
    """For one step. Call it with the required events and the logged ones."""

    reader: LogReader
    step: Step
    happened: Happened
    quotes_bind: bool

    def __call__(self, required: list[Event], logged: list[Event]) -> Excuse | None:
        if self.step.why_not_judged:
            return Excuse(self.step.why_not_judged)
        due = shown(required, remover=False)
        seen = shown([each for each in logged if NOBODY not in ids_in(each)], remover=False)
        if self.step is self.reader.ends_in and seen == due[: len(seen)]:
            is_whole = len(seen) == len(due)
            return Excuse(_UNSEEN if is_whole else _CUT_OFF)
        unfollowed = [each for each in self.happened.effects if not each.is_followed]
        outside = [each.event for each in unfollowed if isinstance(each.event, Trade)]
        lone = [e.event for e in unfollowed if NOBODY in ids_in(e.event) and not e.is_routed]
        if not all(_is_half(each, due) for each in lone):
            self.reader.partly_unseen.add(self.step.symbol)
        elif lone and lone == outside and self._has_every_order():
            return None  # only one owner was told
        due_trades = [each for each in due if isinstance(each, Trade)]
        parties = [ids_in(each) for each in outside]
        inside = [e for e in seen if isinstance(e, Trade) and ids_in(e) not in parties]
        difference = first_difference(due_trades, inside)
        if lone or (difference and self._unseen_may_explain(difference)):
            return Excuse(_UNSEEN)
        if outside and not (difference and self._stands(difference, named_in(outside))):
            return Excuse(_UNSEEN)
        if difference and self._may_be_self_trade(difference.expected, logged):
            return Excuse(_SELF_TRADE)
        if self.quotes_bind and self.step.request is not None:
            incoming = self.step.request.order
            if difference is None:
                return _locking(incoming.name, required, logged)
            return _slid(incoming.side, due_trades[difference.position :], difference.actual)
        return None

    def _has_every_order(self) -> bool:
        book, reader = self.step.symbol, self.reader
        return book not in reader.partly_unseen and reader.timeline.has_both_sides(book)

    def _orders(self, event: Event | None) -> list[Chain]:
        found = (self.reader.orders.named(self.step.symbol, id) for id in ids_in(event))
        return [order for order in found if order is not None]

    def _unseen_may_explain(self, difference: Difference) -> bool:
        """An order that is not in the log can part a trade, or stand in the way of a minimum.

        And where one half has no other side, the halves around it may have been paired wrongly.
        """
        if not self.reader.timeline.lacks_orders(self.step.symbol):
            return False
        orders = [*self._orders(difference.expected), *self._orders(difference.actual)]
        return difference.wrong_fields() == ["qty"] or any(
            order.met_unseen or (order.terms and order.terms.min_qty) for order in orders
        )

    def _stands(self, difference: Difference, touched: set[str]) -> bool:
        """Whether it is wrong, whatever the `touched` orders did with those that we cannot see."""
        _, due, seen = difference
        if due is None or self.step.request is None:
            return False
        if touched.isdisjoint(ids_in(due)):
            return True
        # Fills elsewhere leave the incoming order fewer shares, but give it no other turn here.
        is_out_of_turn = seen is not None and {"buy", "sell", "price"} & {
            *difference.wrong_fields()
        }
        has_minimum = any(
            order.terms is None or order.terms.min_qty or order.terms.tif is Tif.FOK
            for order in self._orders(due)
        )
        is_resting_touched = (touched - {self.step.request.order.name}) & {*ids_in(due)}
        return bool(is_out_of_turn) and not (has_minimum or is_resting_touched)

    def _may_be_self_trade(self, due: Event | None, logged: list[Event]) -> bool:
        """In one member's log it may also have been set for the session, with no tag."""
        orders = self._orders(due)
        cuts = named_in(each for each in logged if isinstance(each, Cancelled | Reduced))
        if len(orders) < 2 or cuts.isdisjoint(ids_in(due)):
            return False
        is_one_sided = self.reader.timeline.lacks_orders(self.step.symbol)
        is_marked = any(order.may_decline for order in orders)
        return is_marked or (is_one_sided and orders[0].member == orders[1].member)


def _slid(side: Side, due: Sequence[Trade], seen: Event | None) -> Excuse | None:
    """An away quote can slide a resting order back, or stop the incoming one short of it.

    It never gives the incoming order a better price, nor another partner at the same one.
    """
    if isinstance(seen, Trade):
        sign = 1 if side is Side.BUY else -1
        due = [each for each in due if sign * each.price < sign * seen.price]
    return Excuse(_NO_QUOTE, sorted(named_in(due))) if due else None


def _locking(incoming: str, required: list[Event], logged: list[Event]) -> Excuse | None:
    """Whether an order would lock depends on the away quote, and on where the others have slid."""

    def own(events: list[Event], kind: type[Event]) -> list[Event]:
        return [each for each in events if isinstance(each, kind) and incoming in ids_in(each)]

    reasons = [getattr(each, "reason", None) for each in own(required, Cancelled)]
    if CancelReason.WOULD_LOCK in reasons and own(logged, Posted):
        return Excuse(_NO_QUOTE, [incoming])
    return Excuse(_NO_QUOTE) if own(required, Posted) and own(logged, Cancelled) else None


def _is_half(trade: Event, required: list[Event]) -> bool:
    """Whether it is a required trade, of which only one owner was told."""
    return isinstance(trade, Trade) and any(
        isinstance(each, Trade)
        and (each.qty, each.price) == (trade.qty, trade.price)
        and (trade.buy, trade.sell) in ((each.buy, NOBODY), (NOBODY, each.sell))
        for each in required
    )
