"""Why a command is rejected. Each function returns the first reason that applies, or None."""

from typing import Final

from matchproof_impl.rules.facts import OrderFacts
from matchproof_impl.rules.market import Market
from matchproof_impl.rules.prices import CENT, signed, tick_at
from matchproof_impl.rules.priority import open_after
from matchproof_impl.rules.style import (
    AUCTION,
    DAY,
    FOK,
    GTD,
    IOC,
    asks_to_adjust,
    is_for_the_day,
    is_hidden,
    is_immediate,
    is_midpoint,
    routes,
)
from matchproof_impl.rules.switches import Switches
from matchproof_impl.rules.waiting import is_due
from matchproof_messages import (
    Order,
    Peg,
    RejectReason,
    Replace,
    Route,
    RouteReport,
    Side,
    Slide,
    StpLevel,
)

MOST_DISCRETION: Final = 9_999 * CENT


def order_fault(order: Order, market: Market) -> RejectReason | None:
    """All but those that depend on the book or the users."""
    if not 0 < order.qty <= market.rules.max_qty:
        return RejectReason.BAD_QTY
    if order.instructions or not (order.tif is DAY or order.tif is IOC):
        return _instruction_fault(order, market)
    if order.price is None:
        return None
    limit = order.price
    # A multiple of the tick is whole below $1.00 too, so most limits pass without a call.
    if limit % market.tick == 0 and market.rules.min_price <= limit <= market.rules.max_price:
        return None
    return None if _is_valid_limit(limit, 0, market) else RejectReason.BAD_PRICE


def timing_fault(order: Order, market: Market, now_ns: int, last_sale: int) -> RejectReason | None:
    """Of an order that would be valid at another time."""
    if order.expire is not None and order.expire <= now_ns:
        return RejectReason.EXPIRED
    if market.halted and order.tif is not AUCTION:
        return RejectReason.HALTED
    if market.call_phase and is_immediate(order.tif):
        return RejectReason.HALTED
    if order.stop is None or not market.rules.due_stop_is_rejected:
        return None
    sign = 1 if order.side is Side.BUY else -1
    return RejectReason.BAD_PRICE if is_due(sign, signed(sign, order.stop, 0), last_sale) else None


def replace_fault(
    order: OrderFacts, replace: Replace, routed: bool, market: Market
) -> RejectReason | None:
    rules, limit = market.rules, replace.price
    qty = open_after(rules, order, replace.qty)
    if not _is_valid_size(replace.qty, rules) or (qty <= 0 and rules.replace_must_leave_shares):
        return RejectReason.BAD_QTY
    if qty > order.open and not rules.replace_may_increase:
        return RejectReason.BAD_QTY
    to_far_end = order.sign * order.style.discretion
    if limit is not None and not _is_valid_limit(limit, to_far_end, market):
        return RejectReason.BAD_PRICE
    if routed:
        return RejectReason.BAD_COMBINATION
    return RejectReason.HALTED if market.halted else None


def report_fault(order: OrderFacts, report: RouteReport) -> RejectReason | None:
    price = report.price
    if not 0 <= report.qty <= order.open:
        return RejectReason.BAD_QTY
    if report.qty and (price is None or price <= 0 or order.sign * price > order.limit):
        return RejectReason.BAD_PRICE
    return None


def _is_valid_size(qty: int | None, rules: Switches) -> bool:
    return qty is None or 0 < qty <= rules.max_qty


def _is_valid_limit(limit: int, to_far_end: int, market: Market) -> bool:
    """`to_far_end` is its discretion, which is negative for a sell."""
    if not market.rules.min_price <= limit <= market.rules.max_price:
        return False
    return _is_whole_tick(limit, market.tick) and _is_whole_tick(limit + to_far_end, market.tick)


def _is_whole_tick(price: int, tick: int) -> bool:
    return price > 0 and price % tick_at(price, tick) == 0


def _instruction_fault(order: Order, market: Market) -> RejectReason | None:
    rules, limit, show, discretion = market.rules, order.price, order.show, order.discretion
    if not (_is_valid_size(order.min_qty, rules) and _is_valid_size(show, rules)):
        return RejectReason.BAD_QTY
    if show is not None and show < market.round_lot and rules.reserve_shows_round_lot:
        return RejectReason.BAD_QTY
    if discretion < 0 or (discretion > MOST_DISCRETION and rules.has_discretion):
        return RejectReason.BAD_PRICE
    to_far_end = discretion if order.side is Side.BUY else -discretion
    if limit is not None and not _is_valid_limit(limit, to_far_end, market):
        return RejectReason.BAD_PRICE
    if order.stop is not None and not _is_valid_limit(order.stop, 0, market):
        return RejectReason.BAD_PRICE
    if _lacks_peg(rules, order) or _lacks_stp(rules, order) or _lacks_other(rules, order):
        return RejectReason.UNSUPPORTED
    if _clashes(order) or _peg_clashes(order) or _routing_clashes(rules, order):
        return RejectReason.BAD_COMBINATION
    return RejectReason.BAD_COMBINATION if _lifetime_clashes(order) else None


def _lacks_peg(rules: Switches, order: Order) -> bool:
    if order.offset is not None and Peg.PRIMARY not in rules.pegs:
        return True
    if order.peg is Peg.MDO:
        return not rules.has_mdo or (
            order.qdp and order.post_only and not rules.mdo_adds_by_default
        )
    if order.qdp and not rules.has_mdo:
        return True
    return order.peg is not None and (
        order.peg not in rules.pegs or (order.price is None and rules.pegs_need_limit)
    )


def _lacks_stp(rules: Switches, order: Order) -> bool:
    level = order.stp_level
    return (
        (order.stp is not None and order.stp not in rules.stp_modifiers)
        or (level is not StpLevel.MPID and not rules.has_stp_levels)
        or (level is StpLevel.MULTIPLE_ACCESS and not rules.has_multiple_access)
        or (level is StpLevel.BENEFICIAL_OWNER and not rules.has_beneficial_owner)
    )


def _lacks_other(rules: Switches, order: Order) -> bool:
    return (
        (order.tif is FOK and not rules.has_fok)
        or ((order.tif is GTD or order.expire is not None) and not rules.has_gtd)
        or (order.tif is AUCTION and not rules.has_auctions)
        or (order.stop is not None and not rules.has_stops)
        or (asks_to_adjust(order) and not rules.has_price_adjust)
        or (order.min_qty is not None and not rules.has_minimum)
        or (order.discretion != 0 and not rules.has_discretion)
        or (order.swap and not rules.has_swap)
        or (order.iso and not rules.has_away_market)
        or (order.slide is Slide.LOCK_ONLY and not rules.has_lock_only)
        or ((routes(order) or order.post_away or order.bypass_book) and not rules.routes)
        or (order.route is not None and order.route not in rules.routes)
    )


def _clashes(order: Order) -> bool:
    immediate = is_immediate(order.tif)
    pegged = order.peg is not None
    market = order.price is None
    hidden = is_hidden(order)
    if order.post_only and (immediate or (market and not pegged) or order.swap):
        return True
    if order.discretion and (order.post_only or immediate or pegged or market):
        return True
    if (order.swap and not hidden) or (order.show is not None and (hidden or pegged)):
        return True
    if order.min_qty is not None and not (hidden or order.tif is IOC or routes(order)):
        return True
    if order.iso and (pegged or market):
        return True
    if order.short and order.short_exempt:
        return True
    if (order.short or order.short_exempt) and order.side is Side.BUY:
        return True
    return order.stp is None and order.stp_level is not StpLevel.MPID


def _lifetime_clashes(order: Order) -> bool:
    if (order.tif is GTD) != (order.expire is not None):
        return True
    needs_the_book = order.peg is not None or order.iso or order.post_only
    if order.tif is not AUCTION:
        return order.stop is not None and needs_the_book
    has_terms = order.min_qty is not None or order.show is not None or order.discretion != 0
    return order.stop is not None or needs_the_book or has_terms or routes(order)


def _peg_clashes(order: Order) -> bool:
    offset = order.offset
    if offset is not None:
        is_aggressive = offset > 0 if order.side is Side.BUY else offset < 0
        if order.peg is None or is_midpoint(order) or (is_aggressive and not is_hidden(order)):
            return True
    if order.peg is not Peg.MDO:
        return order.qdp
    if not is_for_the_day(order.tif) or order.price is None or order.swap:
        return True
    return order.post_only and not order.qdp


def _routing_clashes(rules: Switches, order: Order) -> bool:
    if not routes(order):
        mpl_ioc = rules.midpoint_ioc_needs_market and is_midpoint(order) and order.tif is IOC
        return order.post_away or order.bypass_book or (mpl_ioc and order.swap)
    if order.post_only or order.swap or order.iso or order.tif is FOK:
        return True
    midpoint_strategy = order.route is Route.RMPT or order.route is Route.RMPL
    if order.peg is None:
        return midpoint_strategy
    if order.super_aggressive is not None or not is_midpoint(order):
        return True
    return not (rules.routes_midpoint and (midpoint_strategy or order.route is Route.DIRC))
