"""The price of a trade and its two parties, held against the book as it stood just before."""

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.book import ONE_DOLLAR
from matchproof_invariants.outside.observation import Observation
from matchproof_invariants.outside.orders import (
    FAR,
    MIDPOINT_PEGS,
    Known,
    Where,
    may_be_one_firm,
    share_identifier,
)
from matchproof_invariants.outside.priority import check_priority
from matchproof_messages import LockedHidden, Peg, PostOnlyAction, StpNeeds, Trade
from matchproof_messages.parameters import Parameters

_AT_THE_MIDPOINT = (*MIDPOINT_PEGS, Peg.MDO)


def check_trade(seen: Observation, trade: Trade, buy: Known | None, sell: Known | None) -> None:
    """A party is None if we cannot follow it."""
    book, parties = seen.book, [order for order in (buy, sell) if order is not None]
    facts = buy or trade.buy, sell or trade.sell, trade.price
    if book.is_suspended:
        wording, phase = (
            "{} and {} traded at {:$} in a {:s}.",
            "halt" if book.halted else "call phase",
        )
        seen.expect(g.NO_TRADE_IN_HALT, False, wording, *facts, phase)
    for sign, band in book.bands.items():
        if band != FAR:
            wording = "{} and {} traded at {:$}, outside the band of {:$}."
            seen.expect(g.WITHIN_BANDS, sign * trade.price <= band, wording, *facts, band)
    _check_away_quotes(seen, trade, facts)
    _check_own_quotes(seen, trade, parties, facts)
    for order in parties:
        if order.limit != FAR and not order.is_unseen:  # which may have discretion
            wording = "{} traded at {:$}, beyond its limit of {:$}."
            furthest = order.limit + max(order.how.discretion, 0)
            within = order.sign * trade.price <= furthest
            seen.expect(g.WITHIN_LIMITS, within, wording, order, trade.price, furthest)
    if sell is not None and sell.how.short and book.short_sale_test:
        _check_short_sale(seen, trade, buy, sell)
    check_priority(seen, trade, parties)
    if buy is not None and sell is not None:
        _check_self_trade(seen, buy, sell)
        if seen.rules is not None:
            _check_by_rulebook(seen, seen.rules, trade, buy, sell)


def _check_away_quotes(seen: Observation, trade: Trade, facts: tuple[object, ...]) -> None:
    sides = seen.book.sides
    sign = max(sides, key=lambda sign: sides[sign].away - sign * trade.price)
    away = sides[sign].away
    if away == -FAR or seen.iso:
        return
    through = away > sign * trade.price
    if not (through and seen.may_be_crossed()):
        wording = "{} and {} traded at {:$}, through the away {:s} of {:$}."
        which = "bid" if sign > 0 else "offer"
        seen.expect(g.NO_TRADE_THROUGH, not through, wording, *facts, which, away)
    elif any(side.unseen + sides[-sign].quoted > 0 for sign, side in sides.items()):
        seen.counts[g.MAYBE_CROSSED] += 1


def _check_own_quotes(
    seen: Observation, trade: Trade, parties: list[Known], facts: tuple[object, ...]
) -> None:
    def shares(order: Known) -> int:
        if seen.rules is not None:
            return 0 if order in parties else order.least_shown()
        apart = order.id in seen.named or any(may_be_one_firm(order, each) for each in parties)
        return 0 if apart or not order.is_plain() or len(parties) < 2 else order.least_shown()

    for sign, side in seen.book.sides.items():
        price = sign * trade.price
        quote = side.protected(seen.book.round_lot, shares, price)
        is_drafted = any(order.is_drafted for order in parties)
        if quote > price and not seen.iso and not is_drafted and not seen.may_be_crossed():
            wording = "{} and {} traded at {:$}, through this venue's own quote of {:$}."
            seen.expect(g.FOLLOWS_PRIORITY, False, wording, *facts, quote)


def best_bid_at_least(seen: Observation) -> int:
    """The national best bid, or less where the events leave it in doubt."""
    if seen.rules is not None:
        return seen.book.best_quote(1, Known.least_shown)
    if seen.may_be_crossed():
        return -FAR
    lot = seen.book.round_lot
    # Not every venue adds odd lots together.
    return seen.book.best_quote(
        1, lambda order: lot * (order.least_shown() >= lot and order.id not in seen.named)
    )


def _check_short_sale(seen: Observation, trade: Trade, buy: Known | None, sell: Known) -> None:
    """Rule 201 lets an order that was displayed above the best bid trade where it stands."""
    bid = best_bid_at_least(seen)
    if seen.rules is None:
        stands = not sell.hidden and (sell is not seen.incoming or sell.terms is not seen.command)
        # A round lot that was displayed, and has traded at its limit, was itself the best bid.
        if buy is not None and buy is not seen.incoming and buy.is_plain():
            shown = trade.qty >= seen.book.round_lot and buy.how.show is None
            at_display = buy.displayed == trade.price or (
                buy in seen.book.sides[1].presumed.key_of and buy.limit == trade.price
            )
            if shown and at_display and not seen.may_be_crossed():
                bid = max(bid, trade.price)
    elif sell.pegged:
        stands = sell.where is Where.RESTING and not sell.hidden
    else:
        stands = sell.displayed is not None and trade.price >= -sell.displayed
    wording = "The short sale {} traded at {:$}, with the best bid at {:$}."
    seen.expect(g.SHORT_SALES, stands or trade.price > bid, wording, sell, trade.price, bid)


def _check_self_trade(seen: Observation, buy: Known, sell: Known) -> None:
    one_mark_is_enough = seen.rules is not None and seen.rules.stp_needs is StpNeeds.INCOMING_MARKED
    for order, other in ((buy, sell), (sell, buy)):
        if order.how.stp is not None:
            alike = other.how.stp is not None and other.how.stp_level is order.how.stp_level
            applies = alike or (one_mark_is_enough and order is seen.incoming)
            apart = not (applies and share_identifier(order, other))
            wording = "{} and {} traded, though they share a self-trade identifier."
            if not seen.expect(g.NO_SELF_TRADE, apart, wording, buy, sell):
                return


def _check_by_rulebook(
    seen: Observation, rules: Parameters, trade: Trade, buy: Known, sell: Known
) -> None:
    remover = buy if trade.remover == buy.id else sell
    for order, other in ((buy, sell), (sell, buy)):
        price = order.sign * trade.price
        if order.how.peg in _AT_THE_MIDPOINT:
            wording = "The peg {} traded at {:$}, beyond the midpoint."
            within = price <= seen.furthest_midpoint(order.sign)
            seen.expect(g.WITHIN_LIMITS, within, wording, order, price)
        if order is not seen.incoming and order.minimum:
            wording = "{} traded {} shares, which is under its minimum of {}."
            met = trade.qty >= min(order.minimum, order.open)
            seen.expect(g.ALL_OR_NOTHING, met, wording, order, trade.qty, order.minimum)
        if order.where is Where.RESTING and order.how.show is not None and order.shows_least > 0:
            wording = "{} traded {} shares at once, and showed only {}."
            shown = trade.qty <= order.shows_most
            seen.expect(g.RESERVE_SHARES, shown, wording, order, trade.qty, order.shows_most)
        if order is seen.incoming:
            _check_locking_price(seen, rules, order, other, price)
        if order is seen.incoming or (order is remover and rules.crossed_market_collar):
            _check_collar(seen, rules, order, price)
    _check_remover(seen, rules, remover, remover.sign * trade.price)
    _check_tick(seen, rules, trade, buy, sell)


def _check_collar(seen: Observation, rules: Parameters, order: Known, price: int) -> None:
    away = seen.book.away_contra(order)
    if away != FAR and price > away and not seen.iso and seen.may_be_crossed():
        allowed = max(50_000, abs(away) // 200) if rules.crossed_market_collar else 0
        wording = "{} took at {:$} in a crossed market, too far through the away quote of {:$}."
        seen.expect(g.COLLAR, price <= away + allowed, wording, order, price, away)


def _check_locking_price(
    seen: Observation, rules: Parameters, incoming: Known, resting: Known, price: int
) -> None:
    if not rules.locked_hidden_half_tick and rules.locked_hidden is not LockedHidden.TICK_BEHIND:
        return
    if rules.locked_hidden is not None and (incoming.pegged or resting.pegged):
        return
    if resting.hidden or (not resting.pegged and resting.displayed != resting.ranked):
        locking = seen.book.sides[incoming.sign].displayed.at(price)
        wording = "{} took {} at {:$}, where {} is displayed ahead of it."
        seen.expect(g.LOCKING_PRICE, locking is None, wording, incoming, resting, price, locking)


def _check_remover(seen: Observation, rules: Parameters, order: Known, price: int) -> None:
    how = order.how
    if seen.incoming not in (None, order):
        asked = how.swap or how.super_aggressive is not None or how.discretion > 0
        seen.expect(g.POST_ONLY, asked, "{} removed while resting, and did not ask to.", order)
    wording = "{} removed at {:$}, which its venue's Post Only rule does not allow."
    seen.expect(g.POST_ONLY, _may_remove(seen, rules, order, price), wording, order, price)


def _may_remove(seen: Observation, rules: Parameters, order: Known, price: int) -> bool:
    how, own = order.how, order.limit
    if how.peg is Peg.MDO:
        return not how.post_only and (how.qdp or not rules.mdo_adds_by_default)
    if not how.post_only:
        return True
    if how.peg in MIDPOINT_PEGS:
        own = min(own, seen.furthest_midpoint(order.sign))
    if order.pegged and rules.has_mpl_alo:
        tick = seen.book.tick_at(min(abs(own), abs(price)))
        return own - price >= (tick if rules.mpl_alo_needs_tick else 1)
    if rules.post_only_action is PostOnlyAction.FEE_TEST:
        return abs(price) < ONE_DOLLAR or own - price >= rules.remove_fee + rules.add_rebate
    return rules.post_only_action is PostOnlyAction.IMPROVEMENT and own > price


def _check_tick(
    seen: Observation, rules: Parameters, trade: Trade, buy: Known, sell: Known
) -> None:
    """Only a midpoint, or half a tick behind a displayed order, is between ticks."""
    book, price = seen.book, trade.price
    tick = book.tick_at(price)
    holds = price % tick == 0
    if not holds and seen.peg_quotes:
        holds = -seen.furthest_midpoint(-1) <= price <= seen.furthest_midpoint(1)
    if not holds and price % tick == tick // 2 and rules.locked_hidden_half_tick:
        holds = any(
            (order.hidden or order.pegged or order.displayed != order.ranked)
            and (
                bool(book.sides[-order.sign].pegs)
                or book.sides[-order.sign].displayed.at(-order.sign * price - tick // 2) is not None
            )
            for order in (buy, sell)
        )
    wording = "{} and {} traded at {:$}, which is neither a tick, a midpoint nor a locked price."
    seen.expect(g.WHOLE_TICKS, holds, wording, buy, sell, price)
