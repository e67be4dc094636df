"""The search that is aimed at z3's model: commands that should build it, and edits of those."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from matchproof_conformance.diff.divergence import Both, BothBooks, Divergence, attempts
from matchproof_conformance.diff.edits import ORDINARY, edited
from matchproof_conformance.generate.draws import Seeded
from matchproof_invariants.equivalence import lifetimes
from matchproof_invariants.equivalence.proof import Gap
from matchproof_invariants.equivalence.questions import Quoted, Sought
from matchproof_invariants.equivalence.wishes import Scene
from matchproof_invariants.equivalence.witness import Witness, witness_of
from matchproof_messages import (
    Auction,
    Cancel,
    Clock,
    Command,
    InputError,
    MassCancel,
    Order,
    Quote,
    Replace,
    RouteReport,
    Security,
    Side,
    Tif,
    User,
    changed,
)
from matchproof_messages.parameters import Parameters
from matchproof_messages.security import first_listing
from matchproof_messages.state import Entry, Listing, Owner, Quotes
from matchproof_spec.terms import auction, facts
from matchproof_spec.terms.prices import opposite, rounded_back
from matchproof_spec.terms.questions import asks_to_route

_PLAIN = Order("a", Side.BUY, 100, ORDINARY)
_LONGEST = 12  # commands, in a case that is edited again


class Aimed(NamedTuple):
    found: list[Divergence]
    tried: int  # commands
    witness: Witness | None  # the plainest


def aim_at(both: Both, gaps: Sequence[Gap], rounds: int, commands: int) -> Aimed:
    """Each round asks z3 for another case in each gap, and tries about so many commands on it."""
    tried, plainest = 0, None
    for seed, gap in product(range(rounds), gaps):
        if (witness := witness_of(both[0], gap, seed)) is None:
            continue
        plainest, most = plainest or witness, tried + commands
        for case, found in _tries(both, witness.scene, Seeded(seed)):
            tried += len(case)
            if found:
                return Aimed(found, tried, plainest)
            if tried >= most:
                break
    return Aimed([], tried, plainest)


def _tries(
    both: Both, scene: Scene, choose: Seeded
) -> Iterator[tuple[list[Command], list[Divergence]]]:
    """The scene's own commands, and then edits without end."""
    try:
        starts = list(_cases(scene, both[0].parameters))
    except InputError:  # z3 chose what no command can say
        return
    for case in starts:
        yield case, [each for each in attempts(both, case) if each]
    hiding: list[list[Command]] = []  # they leave books that differ, but look alike
    while True:
        case = choose.pick(hiding if hiding and choose.chance(70) else starts)
        case, books = edited(choose, case, scene.market.tick), BothBooks(both)
        yield case, [each for each in map(books.offer, case) if each]
        if books.states[0] != books.states[1] and len(case) < _LONGEST:
            hiding.append(case)


def _cases(scene: Scene, parameters: Parameters) -> Iterator[list[Command]]:
    """The bands, the price test and the last sale come before the book, and then after it."""
    market, usual = scene.market, first_listing(parameters)._asdict()
    stated = {n: getattr(market, n) for n in Listing._fields if getattr(market, n) != usual[n]}
    stated |= {"last_sale": market.last_sale} if market.last_sale else {}
    first = _security({n: stated.pop(n) for n in list(stated) if n in Parameters._fields})
    halt = _security({"halted": stated.pop("halted")} if market.halted else {})
    resting, entering = _orders(scene)
    last = [*halt, *entering, *_requests(scene.case)]
    yield [*first, *_security(stated), *resting, *last] or [_PLAIN]
    if stated:
        yield [*first, *resting, *_security(stated), *last]


def _orders(scene: Scene) -> tuple[list[Command], list[Command]]:
    """The commands that build the book, and those that then meet it."""
    case, market = scene.case, scene.market
    is_away = isinstance(case, facts.Report) or getattr(case, "is_away", False)
    orders = sorted(zip(scene.orders, scene.earlier, strict=True), key=lambda each: each[0].arrival)
    resting: list[Command] = []
    entering: list[Command] = []
    away = Quotes()
    for id, (order, earlier) in zip("abc", orders, strict=False):
        sent = _sent(id, order)
        if asks_to_route(order.terms) and not order.may_route and not is_away:
            sent.append(RouteReport(id, 0))
        if order.terms.stop is not None and not order.parked and not getattr(case, "is_new", False):
            sent.append(Security(last_sale=order.terms.stop))
        if order.entering and not is_away:
            resting[:0] = _filling(id, order, scene.orders[-1], market.tick)
            entering += sent
        else:
            resting += [Quote(*earlier)] * (earlier != away)
            resting, away = [*resting, *sent, *_filling(id, order, order, market.tick)], earlier
    now = Quotes(market.bids.away, market.offers.away)
    resting += [Quote(*now)] * (now != away)
    for side, (shown, hidden) in ((Side.BUY, scene.bids), (Side.SELL, scene.offers)):
        resting += [Order(f"shown-{side}", side, market.round_lot, shown)] * bool(shown)
        resting += [Order(f"hidden-{side}", side, 100, hidden, hidden=True)] * bool(hidden)
    return resting, entering


def _security(fields: dict[str, Any]) -> list[Command]:
    return [Security(**fields)] if fields else []


def _owned(id: str, terms: Order, owner: Owner) -> list[Command]:
    order = changed(terms, id=id, symbol="")
    if not any(owner):
        return [order]
    user = order.user or id.upper()
    return [User(user, **owner._asdict()), changed(order, user=user)]


def _sent(id: str, order: Entry) -> list[Command]:
    commands, total = _owned(id, order.terms, order.owner), order.open + order.filled
    if (order.terms.qty, order.terms.price) != (total, order.limit):
        commands.append(Replace(id, qty=total, price=order.limit))
    return commands


def _filling(id: str, order: Entry, priced_as: Entry, tick: int) -> list[Command]:
    """An order to trade the shares that this one has had filled."""
    if not order.filled:
        return []
    price = rounded_back(order.side, priced_as.ranked or ORDINARY, tick)
    tif = Tif.DAY if order.entering else Tif.IOC
    return [Order(f"fill-{id}", opposite(order.side), order.filled, price, tif=tif)]


def _requests(case: object) -> list[Command]:
    """What makes the driver ask about the case, once its orders are there."""
    match case:
        case facts.Application(order, _, id_in_use, owner, _, now_ns):
            return [*[_PLAIN] * id_in_use, Clock(time=now_ns), *_owned("a", order, owner)]
        case facts.Withdrawal() | Sought():
            return [Cancel("a")]
        case facts.Amendment(_, _, qty, limit):
            return [Replace("a", qty=qty, price=limit)]
        case facts.Report(_, cancel_pending, filled, price, now_ns):
            return [*[Cancel("a")] * cancel_pending, RouteReport("a", filled, price, time=now_ns)]
        case facts.Dated(_, now_ns):
            return [Clock(time=now_ns)]
        case lifetimes.Expiring():
            return [Clock(time=max(order.terms.expire or 0 for order in case))]
        case lifetimes.Due():
            stops = sorted(order.terms.stop or ORDINARY for order in case)
            return [Security(last_sale=stops[-1]), Security(last_sale=stops[0])]
        case lifetimes.Purged(_, (user, side, all_symbols, is_here)):
            symbol = "" if is_here else "X"
            return [MassCancel(user=user, side=side, all_symbols=all_symbols, symbol=symbol)]
        case lifetimes.Joining(order) | auction.Unfilled(order) | auction.LeftCrossed(order):
            contra = Order("z", opposite(order.side), order.open, order.limit or ORDINARY)
            return [Security(call_phase=True), contra, Auction()]
        case lifetimes.Called():
            return [Security(call_phase=True), _PLAIN, Order("z", Side.SELL, 100, None), Auction()]
        case Quoted(shares):
            return [changed(_PLAIN, qty=shares)]
        case Quotes(bid, ask):
            return [Quote(bid, ask)]
    return []
