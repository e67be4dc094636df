"""Which commands the venue must take, and which it must reject."""

from matchproof_invariants.premises.orders import go_together, is_offered
from matchproof_invariants.promises import Promises, Takes
from matchproof_invariants.terms.answers import Lookup, Request, Step
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.words import (
    BUY,
    SELL,
    asks_to_hide,
    asks_to_route,
    has_expired,
    identifier,
    is_due,
    is_past,
    is_whole_tick,
    lasts_the_day,
    moved_on,
    reaches,
)
from matchproof_messages import (
    Order,
    Peg,
    PostOnlyAction,
    RejectReason,
    ReplaceBelowFilled,
    ReplaceIncrease,
    ReplaceQty,
    Route,
    StopOnEntry,
    Stp,
    StpLevel,
    Tif,
)
from matchproof_messages.state import Price
from matchproof_spec.terms.facts import Amendment, Application, Market, Report, Withdrawal

_MOST_DISCRETION = 99_990_000


def is_valid_size(shares: int | None, market: Market) -> bool:
    return shares is None or 1 <= shares <= market.max_qty


def is_valid_limit(limit: Price | None, market: Market) -> bool:
    if limit is None:
        return True
    return is_whole_tick(limit, market) and market.min_price <= limit <= market.max_price


def has_valid_sizes(order: Order, request: Request[Application]) -> bool:
    market, needs_lot = request.market, request.promises.takes.reserve_shows_round_lot
    return (
        is_valid_size(order.qty, market)
        and is_valid_size(order.min_qty, market)
        and is_valid_size(order.show, market)
        and not (needs_lot and order.show is not None and order.show < market.round_lot)
    )


def has_valid_prices(order: Order, limit: Price | None, market: Market) -> bool:
    if limit is None:
        return True
    range_end = moved_on(order.side, limit, order.discretion)
    return is_valid_limit(limit, market) and is_whole_tick(range_end, market)


def has_valid_stop(request: Request[Application]) -> bool:
    order, market = request.case.order, request.market
    is_refused = request.promises.stop_on_entry is StopOnEntry.REJECT and is_due(order, market)
    return is_valid_limit(order.stop, market) and not is_refused


def has_valid_range(order: Order) -> bool:
    return 0 <= order.discretion <= _MOST_DISCRETION


def has_its_identifier(application: Application) -> bool:
    order = application.order
    return order.stp is None or identifier(application.owner, order.stp_level) is not None


def is_valid_order(request: Request[Application]) -> bool:
    order = request.case.order
    return (
        not request.case.id_in_use
        and has_valid_sizes(order, request)
        and has_valid_prices(order, order.price, request.market)
        and has_valid_range(order)
        and has_valid_stop(request)
        and not has_expired(order, request.case.now_ns)
        and has_its_identifier(request.case)
    )


def is_taken_here(promises: Promises, order: Order) -> bool:
    takes = promises.takes
    return (
        is_offered(promises, order)
        and (order.route is None or order.route in takes.routes)
        and order.stp_level in takes.stp_levels
        and (order.stp is not Stp.SMALLEST or takes.has_cancel_smallest)
    )


def suits_its_peg(takes: Takes, order: Order) -> bool:
    is_day = lasts_the_day(order)
    if order.peg in (Peg.MIDPOINT, Peg.MIDPOINT_ALT):
        return (
            order.offset is None
            and order.route in (None, Route.RMPT, Route.RMPL, Route.DIRC)
            and (order.price is not None or not takes.midpoint_needs_limit)
            and (is_day or not order.swap or not takes.midpoint_ioc_needs_market)
        )
    if order.peg is None:
        return order.offset is None and order.route not in (Route.RMPT, Route.RMPL)
    is_sound_mdo = is_day and order.price is not None and (order.qdp or not order.post_only)
    return order.route is None and (order.peg is not Peg.MDO or is_sound_mdo)


def suits_its_lifetime(order: Order) -> bool:
    has_hidden_size = order.min_qty is not None or order.show is not None
    return (
        (order.tif is Tif.GTD) == (order.expire is not None)
        and not (order.stop is not None and order.post_only)
        and not (order.tif is Tif.AUCTION and (has_hidden_size or asks_to_route(order)))
    )


def is_well_formed(promises: Promises, order: Order) -> bool:
    """Its instructions go together."""
    hidden, routes = asks_to_hide(order), asks_to_route(order)
    return (
        go_together(order)
        and suits_its_peg(promises.takes, order)
        and suits_its_lifetime(order)
        and (lasts_the_day(order) or not (order.post_only or order.discretion > 0))
        and (order.min_qty is None or hidden or routes or order.tif is Tif.IOC)
        and (not order.swap or hidden)
        and not (routes and (order.iso or order.swap))
        and (routes or not (order.post_away or order.bypass_book))
        and (not order.short_exempt or (order.side is SELL and not order.short))
        and (order.stp is not None or order.stp_level is StpLevel.MPID)
    )


def is_refused_as_post_only(
    promises: Promises, order: Order, limit: Price | None, market: Market
) -> bool:
    offer = (market.offers if order.side is BUY else market.bids).ranked
    rejects = promises.post_only_action is PostOnlyAction.REJECT and not market.call_phase
    return rejects and order.post_only and order.peg is None and reaches(order.side, limit, offer)


def lacks_its_market(request: Request[Application]) -> bool:
    order, nbbo = request.case.order, request.market.pegged_to
    needs_one = request.promises.takes.midpoint_ioc_needs_market and order.tif is Tif.IOC
    return needs_one and order.peg is not None and not is_past(BUY, nbbo.ask, nbbo.bid)


def has_sound_instructions(request: Request[Application]) -> bool:
    promises, order = request.promises, request.case.order
    return is_taken_here(promises, order) and is_well_formed(promises, order)


def is_out_of_hours(order: Order, market: Market) -> bool:
    is_immediate = order.tif in (Tif.IOC, Tif.FOK)
    return (market.halted and order.tif is not Tif.AUCTION) or (market.call_phase and is_immediate)


def is_acceptable(request: Request[Application]) -> bool:
    order, market = request.case.order, request.market
    return (
        is_valid_order(request)
        and has_sound_instructions(request)
        and not is_out_of_hours(order, market)
        and not lacks_its_market(request)
        and not is_refused_as_post_only(request.promises, order, order.price, market)
    )


def order_is_accepted(request: Request[Application]) -> bool:
    return request.refusal is None


def only_such_an_order_is_accepted(request: Request[Application]) -> bool:
    return is_acceptable(request) or request.refusal is not None


def rejection_gives_a_true_reason(request: Request[Application]) -> bool:
    order, market, reason = request.case.order, request.market, request.refusal
    is_priced = has_valid_prices(order, order.price, market) and has_valid_range(order)
    would_lock = is_refused_as_post_only(request.promises, order, order.price, market)
    for each, is_true in (
        (RejectReason.DUPLICATE_ID, request.case.id_in_use),
        (RejectReason.BAD_QTY, not has_valid_sizes(order, request)),
        (RejectReason.BAD_PRICE, not is_priced or not has_valid_stop(request)),
        (RejectReason.BAD_IDENTIFIER, not has_its_identifier(request.case)),
        (RejectReason.EXPIRED, has_expired(order, request.case.now_ns)),
        (RejectReason.HALTED, is_out_of_hours(order, market)),
        (RejectReason.NO_MARKET, lacks_its_market(request)),
        (RejectReason.WOULD_LOCK, would_lock),
        (RejectReason.UNSUPPORTED, not has_sound_instructions(request)),
        (RejectReason.BAD_COMBINATION, not has_sound_instructions(request)),
    ):
        if reason is each:
            return is_true
    return reason is None


def breaks_a_house_rule(request: Request[Amendment]) -> bool:
    promises, order, qty = request.promises, request.case.order, request.case.qty
    if qty is None:
        return False
    left_open = qty if promises.replace_qty is ReplaceQty.OPEN else qty - order.filled
    if left_open <= 0:
        return promises.replace_below_filled is ReplaceBelowFilled.REJECT
    return left_open > order.open and promises.replace_increase is ReplaceIncrease.REJECT


def replace_is_judged_alike(request: Request[Amendment]) -> bool:
    replace, market = request.case, request.market
    terms, limit = replace.order.terms, replace.limit
    is_valid = is_valid_size(replace.qty, market) and has_valid_prices(terms, limit, market)
    would_lock = is_refused_as_post_only(request.promises, terms, limit, market)
    is_barred = market.halted or replace.is_away or (would_lock and limit != replace.order.limit)
    if breaks_a_house_rule(request):
        return request.refusal is RejectReason.BAD_QTY
    return (request.refusal is None) == (is_valid and not is_barred)


def report_is_judged_by_the_order(request: Request[Report]) -> bool:
    order, filled, price = request.case.order, request.case.filled, request.case.price
    is_priced = price is not None and price > 0 and not is_past(order.side, price, order.limit)
    is_valid = filled == 0 or (0 < filled <= order.open and is_priced)
    return is_valid == (request.refusal is None)


def only_unknown_order_is_refused(lookup: Lookup) -> bool:
    return lookup.refusal is (None if lookup.found else RejectReason.UNKNOWN_ORDER)


def cancel_takes_all(step: Step[Withdrawal]) -> bool:
    return step.move.change.after.open == 0


VALID_COMMANDS_ARE_TAKEN = Invariant(
    "valid-commands-are-taken",
    "An order, a replace or a route report is accepted if it is valid, and otherwise rejected. A "
    "cancel of a resting order cancels all of it.",
    (
        Claim(
            "valid-order-is-accepted",
            "An order is accepted if its id, sizes, prices, expiry and identifier are valid, and "
            "its instructions are offered and go together.",
            order_is_accepted,
            is_acceptable,
        ),
        Claim(
            "other-order-is-rejected",
            "Any other order is rejected.",
            only_such_an_order_is_accepted,
        ),
        Claim(
            "true-reason",
            "The reason given for rejecting an order is true of it.",
            rejection_gives_a_true_reason,
        ),
        Claim(
            "replace-is-judged-alike",
            "A replace is accepted just when a new order could have its size and limit, but is "
            "`bad_qty` where `replace_below_filled` or `replace_increase` says to reject it.",
            replace_is_judged_alike,
        ),
        Claim(
            "report-is-judged",
            "A route report is accepted just when it fills no more than was sent, within the "
            "limit.",
            report_is_judged_by_the_order,
        ),
        Claim(
            "known-order",
            "A command that names an order is rejected as `unknown_order` just when there is none.",
            only_unknown_order_is_refused,
        ),
        Claim(
            "cancel-takes-all",
            "A cancel of a resting order leaves nothing open.",
            cancel_takes_all,
        ),
    ),
    "A halt, but for an order for the auction. An IOC or FOK order in a call phase. A replace of "
    "routed shares. An MPL-IOC with no open market. Whatever a choice with the value `reject` "
    "rejects.",
)

INVARIANTS = (VALID_COMMANDS_ARE_TAKEN,)
