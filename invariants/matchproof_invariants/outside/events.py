"""Each event in seen: is it possible of the order as we know it, and what does it leave?"""

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.displays import check_placing
from matchproof_invariants.outside.market_orders import take_limit
from matchproof_invariants.outside.observation import Observation, ids_in
from matchproof_invariants.outside.orders import FAR, Known, Where
from matchproof_invariants.outside.parking import end_turn, leave, park, sale
from matchproof_invariants.outside.priority import check_cancel, check_remainder
from matchproof_invariants.outside.reserve import (
    perhaps_reload,
    reload,
    reload_at_once,
    resize,
    show_on_posting,
)
from matchproof_invariants.outside.trades import check_trade
from matchproof_messages import (
    Cancelled,
    CancelReason,
    Event,
    Order,
    Parked,
    Posted,
    Reduced,
    Rejected,
    Repriced,
    Routed,
    RoutedFill,
    Tif,
    Trade,
    Triggered,
    UnslideTime,
)


def enter(seen: Observation, order: Known, iso: bool) -> None:
    """A new, replaced or returned order is about to meet the book."""
    book = seen.book
    book.lift(order, Where.ENTERING)
    seen.incoming, seen.iso = order, iso
    seen.open_on_entry, seen.filled_on_entry = order.open, 0
    order.earliest = order.latest = book.now()
    if seen.rules is not None:
        order.ranked = order.displayed = None
        seen.iso = iso and (isinstance(seen.command, Order) or seen.rules.replaced_iso_sweeps_again)


def done_entering(seen: Observation) -> None:
    order, filled = seen.incoming, seen.filled_on_entry
    assert order is not None
    seen.incoming, seen.peg_quotes = None, []
    if seen.rules is None and not isinstance(seen.command, Order):
        return
    needed, how = 0, order.how
    if order.terms.tif is Tif.FOK and (seen.rules is not None or how.stp != "decrement"):
        needed = seen.open_on_entry
    elif seen.rules is not None or (how.stp is None and (order.hidden or order.is_immediate())):
        needed = min(order.minimum, seen.open_on_entry)
    if needed:
        wording = "{} had to fill {} shares or none, and filled {}."
        seen.expect(g.ALL_OR_NOTHING, not 0 < filled < needed, wording, order, needed, filled)


def live(seen: Observation, id: str, doing: str) -> Known | None:
    """The order that an event names. None if we cannot follow it, or it should not be there."""
    book, order = seen.book, seen.book.orders.get(id)
    if order is not None or id in book.doubled:
        return order
    ended = book.ended.get(id)
    if ended == g.IOC_NEVER_RESTS.name:
        seen.expect(g.IOC_NEVER_RESTS, False, "{} {:s} after its own command.", id, doing)
    elif ended == g.EXPIRED.name:
        seen.expect(g.EXPIRED, False, "{} {:s} after it had expired.", id, doing)
    elif ended == g.MASS_CANCEL.name:
        seen.expect(g.MASS_CANCEL, False, "{} {:s} after a mass cancel named it.", id, doing)
    elif ended is not None:
        seen.expect(g.SHARES_CONSERVED, False, "{} {:s} after it {:s}.", id, doing, ended)
    elif not book.has_unseen:
        seen.expect(g.SHARES_CONSERVED, False, "{} {:s}, but was never accepted.", id, doing)
    return None


def come_to_rest(seen: Observation) -> None:
    """The book has settled, at the end of a command or before the next order takes its turn."""
    if not seen.book.is_suspended:
        seen.book.let_pegs_move()
        reload(seen)
        end_turn(seen)


def _take_turn(seen: Observation, order: Known) -> None:
    """A stop that has been released, or an order that an auction left crossed."""
    if seen.rules is not None and seen.book.has_pegs():
        seen.note_peg_quotes()
    enter(seen, order, iso=seen.iso and seen.rules is None)


def _triggered(seen: Observation, event: Triggered) -> None:
    if (order := live(seen, event.id, "was triggered")) is None:
        return
    if seen.rules is not None:
        come_to_rest(seen)
        wording = "{} was triggered, and is no stop that waits for its turn."
        seen.expect(g.STOP_WAITS, order.is_waiting_stop() and not seen.incoming, wording, order)
    if order.is_waiting_stop():
        leave(seen, order, "was triggered", event)
        if seen.incoming is None:
            _take_turn(seen, order)


def follow(seen: Observation, event: Event) -> None:
    book = seen.book
    if seen.incoming is None and book.requeued:
        for order in filter(book.requeued.__contains__, map(book.orders.get, ids_in(event))):
            assert order is not None
            come_to_rest(seen)
            del book.requeued[order]
            _take_turn(seen, order)
    incoming = seen.incoming
    if seen.rules is not None and incoming is None and not book.is_suspended:  # it is settling
        book.let_pegs_move()
        perhaps_reload(seen)
        if book.has_pegs():
            seen.note_peg_quotes()
    if isinstance(event, Trade):
        _trade(seen, event)
    elif isinstance(event, Triggered):
        _triggered(seen, event)
    elif isinstance(event, Parked):
        if (order := live(seen, event.id, "was parked")) is not None:
            park(seen, order)
    elif isinstance(event, (Posted, Repriced, Reduced, Cancelled, Routed, RoutedFill)):
        about_one_order(seen, event)
    elif seen.rules is not None:
        wording = "{} got a `{:s}` event that nothing asked for."
        seen.expect(g.SHARES_CONSERVED, False, wording, ids_in(event)[0], event.TYPE)
    elif isinstance(event, Rejected) and incoming is not None and event.id == incoming.id:
        book.end(incoming, "was rejected")
    if incoming is not None and (incoming.open <= 0 or incoming.where is not Where.ENTERING):
        done_entering(seen)
        seen.iso = seen.iso and seen.rules is None


def _trade(seen: Observation, trade: Trade) -> None:
    buy, sell = parties(seen, trade, trade.remover in ids_in(trade) or seen.rules is None)
    for order in (buy, sell):
        if order is not None and order.waits:
            leave(seen, order, "traded", trade)
    check_trade(seen, trade, buy, sell)
    for order in filter(None, (buy, sell)):
        fill(seen, order, trade.qty)
        reload_at_once(seen, order)
    sale(seen, trade.price)


def parties(seen: Observation, trade: Trade, is_remover_right: bool) -> tuple[Known | None, ...]:
    """The buyer and the seller, if we can follow them. Each must have had the shares to trade."""
    buy, sell = live(seen, trade.buy, "traded"), live(seen, trade.sell, "traded")
    sound = trade.qty > 0 and trade.price > 0 and is_remover_right
    wording = "{} and {} traded {} shares at {:$}, with {} as the remover."
    facts = trade.buy, trade.sell, trade.qty, trade.price, trade.remover or "nobody"
    seen.expect(g.SHARES_CONSERVED, sound, wording, *facts)
    return _party(seen, buy, 1, trade), _party(seen, sell, -1, trade)


def fill(seen: Observation, order: Known, shares: int) -> None:
    order.filled += shares
    seen.filled_on_entry += shares if order is seen.incoming else 0
    resize(seen, order, order.open - shares, shares)


def _party(seen: Observation, order: Known | None, sign: int, trade: Trade) -> Known | None:
    if order is None:
        return None
    wording = "{} traded on the wrong side."
    if not seen.expect(g.SHARES_CONSERVED, order.sign == sign, wording, order):
        return None
    is_here = order.where is not Where.ROUTED and not (order.cancel_pending and seen.rules)
    wording = "{} traded here while its shares were routed away or cancelled."
    seen.expect(g.SHARES_CONSERVED, is_here, wording, order)
    wording = "{} traded {} shares, with only {} open."
    seen.expect(g.SHARES_CONSERVED, trade.qty <= order.open, wording, order, trade.qty, order.open)
    if order.expiry != FAR:
        seen.expect(g.EXPIRED, order.expiry > seen.now_ns, "{} traded after it had expired.", order)
    if order.counted and order.limit != FAR:
        seen.book.prices_taken.add(abs(order.limit))
    return order


def about_one_order(
    seen: Observation, event: Posted | Repriced | Reduced | Cancelled | Routed | RoutedFill
) -> None:
    book = seen.book
    if seen.rules is None and isinstance(event, Cancelled) and event.id not in book.orders:
        return  # some engines confirm any cancel
    order = live(seen, event.id, f"got a `{event.TYPE}` event")
    if order is None or (order.is_unseen and isinstance(event, (Posted, Repriced))):
        if isinstance(event, (Posted, Repriced)):
            book.may_hide_anything()
        return
    if order.waits and isinstance(event, (Posted, Repriced, Routed)):
        leave(seen, order, f"was {event.TYPE}", event)
    if not isinstance(event, Repriced):
        _check_shares(seen, order, event)
    if order is seen.incoming and not isinstance(event, (Reduced, RoutedFill)):
        check_remainder(seen, order, event)
    if isinstance(event, (Posted, Repriced)):
        _place(seen, order, event)
    elif isinstance(event, Cancelled):
        check_cancel(seen, order, event.reason)
        if order.is_immediate():
            seen.expect(g.IOC_NEVER_RESTS, True, "")
        has_expired = event.reason is CancelReason.EXPIRED and order.expiry <= seen.now_ns
        book.end(order, g.EXPIRED.name if has_expired else "was cancelled")
    elif isinstance(event, Reduced):
        check_cancel(seen, order, CancelReason.SELF_TRADE)
        order.decremented += order.open - event.qty
        resize(seen, order, event.qty)
    elif isinstance(event, RoutedFill):
        wording = "{} was filled elsewhere at {:$}, beyond its limit."
        within = order.sign * event.price <= order.limit + order.how.discretion
        seen.expect(g.WITHIN_LIMITS, within, wording, order, event.price)
        order.filled += event.qty
        resize(seen, order, order.open - event.qty, event.qty)
    elif event.qty < order.open and seen.rules is None:
        order.counted = False
        book.lose_sight_of(order)
    else:
        if seen.rules is not None:
            wording = "{} was routed, and did not ask to be."
            seen.expect(g.DAY_ORDER_RESTS, order.routes, wording, order)
        order.learn_limit(event.price)
        book.lift(order, Where.ROUTED)


def _check_shares(
    seen: Observation, order: Known, event: Posted | Reduced | Cancelled | Routed | RoutedFill
) -> None:
    whole = isinstance(event, (Posted, Cancelled)) or (seen.rules and isinstance(event, Routed))
    holds = event.qty == order.open if whole and order.counted else 0 <= event.qty <= order.open
    if seen.rules is not None and isinstance(event, Reduced):
        holds = 0 < event.qty < order.open
    wording = "{} had {} shares open, and its `{:s}` event says {}."
    seen.expect(g.SHARES_CONSERVED, holds, wording, order, order.open, event.TYPE, event.qty)


def _place(seen: Observation, order: Known, event: Posted | Repriced) -> None:
    book, rules = seen.book, seen.rules
    ranked, displayed = order.signed(event.ranked), order.signed(event.displayed)
    if rules is not None:
        wording = "{} got a `{:s}` event, from where it could not."
        expected = Where.ENTERING if isinstance(event, Posted) else Where.RESTING
        holds = order.where is expected and not order.cancel_pending
        seen.expect(g.SHARES_CONSERVED, holds, wording, order, event.TYPE)
    if order.is_market():
        take_limit(seen, order, ranked)
    check_placing(seen, order, ranked, displayed)
    if isinstance(event, Posted):
        if order.where is Where.RESTING:  # it has entered afresh, and we did not see when
            order.earliest = order.latest = book.now()
        order.open = event.qty
        show_on_posting(seen, order)
        if rules is not None and order.pegged and rules.new_rank_renews_time:
            order.latest = FAR
    elif rules is not None:
        renews = ranked != order.ranked and (
            rules.new_rank_renews_time or ranked != order.displayed
        )
        if renews or rules.unslide_time is UnslideTime.RENEWED:
            order.earliest = order.latest = book.now()
    book.rest(order, ranked, displayed)
    if rules is not None and seen.iso and displayed is not None:
        _sweep(seen, order, displayed)


def _sweep(seen: Observation, order: Known, displayed: int) -> None:
    """A Day ISO that is displayed at or through the away offer moves it a tick further off."""
    book, price = seen.book, abs(displayed)
    if displayed >= book.away_contra(order):
        beyond = price + book.tick_at(price) if order.sign > 0 else price - book.tick_at(price - 1)
        book.sides[-order.sign].away = -order.sign * beyond if beyond > 0 else -FAR
