"""Where an order stands: as it enters, when it posts, and each time the market moves."""

from matchproof_messages import CancelReason
from matchproof_messages.state import Entry, Price
from matchproof_spec.driver.decide.requests import cancel, off_the_book
from matchproof_spec.driver.moves import Case, Change, Kind, Move, no_change
from matchproof_spec.rulebook.form import Names, Routes, Rulebook, first, in_turn
from matchproof_spec.terms.decisions import NO_PRICE, Placement, Routing
from matchproof_spec.terms.facts import (
    Entering,
    Market,
    Reloading,
    Remainder,
    Repegging,
    Repricing,
    Unpriced,
)
from matchproof_spec.terms.questions import asks_to_route


def on_its_own_terms(rules: Rulebook, order: Entry, market: Market) -> tuple[Placement, Names]:
    if order.terms.peg is None:
        return in_turn(rules.limit_prices, NO_PRICE, order, market)
    return in_turn(rules.peg_prices, NO_PRICE, order, market)


def reach_of(placement: Placement) -> Price | None:
    return placement.ranked if placement.range_end is None else placement.range_end


def routing_of(
    rules: Rulebook, clauses: Routes, order: Entry, market: Market
) -> tuple[Routing | None, Names]:
    """Where these clauses send the order, unless another keeps it here."""
    routing, routes = first(clauses, order, market)
    kept, keeps = first(rules.barring_routes, order, market)
    if routing is None:
        return None, ()
    return (None, keeps) if kept is True else (routing, routes)


def bypasses(rules: Rulebook, order: Entry, market: Market) -> tuple[bool, Names]:
    asks, clauses = first(rules.bypassing, order)
    if asks is True and first(rules.barring_routes, order, market)[0] is not True:
        return True, clauses
    return False, ()


def routes_again(rules: Rulebook, order: Entry) -> bool:
    """Whether a quote lets a resting order that has been away go again."""
    came_back = asks_to_route(order.terms) and not order.may_route
    return came_back and first(rules.routing_again, order)[0] is True


def route(case: Case, order: Entry, routing: Routing, clauses: Names) -> Move:
    return Move(Kind.ROUTE, case, clauses, Change(order, off_the_book(order)), routing=routing)


def enter(rules: Rulebook, case: Entering) -> Move:
    order, now = case.order, case.sequence
    placement, clauses = on_its_own_terms(rules, order, case.market)
    after = order._replace(
        ranked=placement.ranked,
        reach=reach_of(placement),
        arrival=now,
        time=now,
        place=0,
        parked=False,
    )
    return Move(Kind.ENTER, case, clauses, Change(order, after))


def give_limit(rules: Rulebook, case: Unpriced) -> Move:
    """A market order that does not route may become a limit order."""
    order, market = case.order, case.market
    limit, clauses = first(rules.limiting, order, market)
    if limit is None or routing_of(rules, rules.routing, order, market)[0] is not None:
        return no_change(case, order)
    after = order._replace(limit=limit, ranked=limit, reach=limit)
    return Move(Kind.LIMIT, case, clauses, Change(order, after))


def dispose(rules: Rulebook, case: Remainder) -> Move:
    """What is left of an incoming order is routed, cancelled or posted."""
    order, market = case.order, case.market
    routing, routes = routing_of(rules, rules.routing, order, market)
    if routing is not None:
        return route(case, order, routing, routes)
    reason, clauses = first(rules.expiring, order)
    if reason is not None:
        return cancel(case, order, reason, (*routes, *clauses))
    faced, faces = first(rules.posting_against, market)
    market = market if faced is None else faced
    wanted, its_terms = on_its_own_terms(rules, order, market)
    placement, clauses = in_turn(rules.posting, wanted, order, market)
    if placement.cancelled:
        return cancel(case, order, CancelReason.WOULD_LOCK, (*routes, *clauses))
    shown, shows = first(rules.showing, order)
    away, sweeps = first(rules.sweeping, order, market, placement)
    after = order._replace(
        ranked=placement.ranked,
        displayed=placement.displayed,
        reach=reach_of(placement),
        follows=placement.follows,
        adjusts_to=placement.adjusts_to,
        shown=shown,
        entering=False,
        iso=False,
    )
    spoke = (*routes, *faces, *its_terms, *clauses, *shows, *sweeps)
    return Move(Kind.POST, case, spoke, Change(order, after), away=away)


def stays(order: Entry, placement: Placement) -> bool:
    return order.ranked == placement.ranked and order.displayed == placement.displayed


def moved(
    rules: Rulebook, order: Entry, placement: Placement, time: int, place: int
) -> tuple[Change, Names]:
    if stays(order, placement):
        return Change(order, order._replace(reach=reach_of(placement))), ()
    renews, clauses = first(rules.retiming, order, placement)
    after = order._replace(
        ranked=placement.ranked,
        displayed=placement.displayed,
        reach=reach_of(placement),
        follows=placement.follows,
        adjusts_to=placement.adjusts_to,
        time=time if renews is True else order.time,
        place=place if renews is True else order.place,
        moved=True,
        regained_price=order.regained_price or order.ranked is None,
        time_before_moving=order.time_before_moving if order.moved else order.time,
    )
    return Change(order, after), clauses


def reload(rules: Rulebook, case: Reloading) -> Move:
    order = case.order
    shown, clauses = first(rules.reloading, order, case.market)
    if shown is None or shown == order.shown:
        return no_change(case, order, clauses)
    after = order._replace(shown=shown, time=case.sequence, place=0)
    return Move(Kind.RELOAD, case, clauses, Change(order, after))


def reprice(rules: Rulebook, case: Repricing) -> Move:
    order, market = case.order, case.market
    routing, clauses = routing_of(rules, rules.rerouting, order, market)
    if routing is not None:
        return route(case, order, routing, clauses)
    range_end = order.reach if order.terms.discretion > 0 else None
    present = Placement(order.ranked, order.displayed, range_end, order.follows)
    placement, clauses = in_turn(rules.repricing, present, order, market)
    if placement.cancelled:
        return cancel(case, order, CancelReason.WOULD_LOCK, clauses)
    if stays(order, placement):
        return no_change(case, order, clauses)
    change, timed = moved(rules, order, placement, case.sequence, 0)
    return Move(Kind.REPRICE, case, (*clauses, *timed), change)


def repeg(rules: Rulebook, case: Repegging) -> Move:
    order = case.order
    placement, clauses = on_its_own_terms(rules, order, case.market)
    if stays(order, placement) and order.reach == reach_of(placement):
        return no_change(case, order, clauses)
    change, timed = moved(rules, order, placement, case.sequence, case.place)
    return Move(Kind.REPEG, case, (*clauses, *timed), change)
