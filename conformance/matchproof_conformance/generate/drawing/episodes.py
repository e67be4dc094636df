"""The shape of a case: an opening, commands of the plan's kinds, and perhaps a closing sweep."""

from matchproof_conformance.generate.drawing.amounts import SIDES, draw_quotes
from matchproof_conformance.generate.drawing.commands import Commands, LiveOrder
from matchproof_conformance.generate.drawing.requests import draw_user
from matchproof_conformance.generate.drawing.securities import draw_security
from matchproof_conformance.generate.drawing.writer import Case, Model, Writer
from matchproof_conformance.generate.draws import Choices
from matchproof_conformance.generate.plans.large import draw_late_time
from matchproof_conformance.generate.plans.plan import Plan
from matchproof_messages import Auction, Cancel, Clock, Order, Quote, Security, Side, Tif, Trade
from matchproof_spec.terms.prices import BUY, opposite

# How often a case that uses one of these begins with it, in percent.
_AT_THE_OPEN = {
    "symbol_lot": 90,
    "symbol_tick": 90,
    "short_sale_test": 75,
    "bands": 50,
    "last_sale": 50,
    "call_phase": 50,
}


def draw_case(choose: Choices, plan: Plan, model: Model) -> Case:
    case = Commands(choose, plan, model)
    opening(case)
    for _ in range(plan.length):
        take_step(case, next_step(case))
    if Auction.TYPE in plan.kinds:
        case.send(Auction.TYPE)
    if plan.drains:
        _drain(case)
    if plan.sweeps:
        closing(choose, case.writer)
    return case.writer.case


def next_step(case: Commands) -> str:
    """A kind of command, or `surge`."""
    surges = case.plan.surges
    return "surge" if surges and case.choose.chance(surges) else case.next_kind()


def take_step(case: Commands, step: str, about: LiveOrder | None = None) -> None:
    if step == "surge":
        _surge(case)
    else:
        case.send(step, about)
    if case.plan.timed and case.choose.chance(30):
        _end_of_period(case, case.choose.pick(SIDES))


def opening(case: Commands) -> None:
    choose, plan, writer = case.choose, case.plan, case.writer
    features = plan.space.features
    if plan.long_waits and "clock" in features and not plan.start.time and choose.chance(50):
        writer.send(Clock(draw_late_time(choose), symbol=plan.symbols[0]))
    for name in plan.marking.users:
        writer.send(draw_user(choose, plan, name))
    is_quoted = "quote" in features and plan.space.has_away_market and not plan.drains
    for view in writer.views.values():
        for kind, percent in _AT_THE_OPEN.items():
            if kind in plan.kinds and choose.chance(percent):
                writer.send(draw_security(choose, view, kind, None))
        if is_quoted and choose.chance(80):
            _quote(case, view.symbol, plan.disorderly)


def _quote(case: Commands, symbol: str, disorderly: int) -> None:
    quotes = draw_quotes(case.choose, case.writer.look(symbol), disorderly)
    case.writer.send(Quote(*quotes, symbol=symbol))


def _surge(case: Commands) -> None:
    """Orders pile up while pegs have no price. Then many pairs come to trade at once."""
    _quote(case, case.view.symbol, disorderly=100)
    for _ in range(4 + case.choose.below(6)):
        case.send(case.next_kind("order"))
    for _ in range(2):
        _quote(case, case.view.symbol, disorderly=0)


def _drain(case: Commands) -> None:
    """Cancel most orders from the back of the book, which leaves long runs of empty prices."""
    symbol = case.view.symbol
    for id in reversed(case.writer.look(symbol).live()):
        if case.choose.chance(95):
            case.writer.send(Cancel(id, symbol=symbol))
    for _ in range(20):
        case.send(case.next_kind("order"))


def _end_of_period(case: Commands, side: Side) -> None:
    """In a QDP period, perhaps cancel at the best price. Then try a range as it ends."""
    choose, writer, symbol = case.choose, case.writer, case.view.symbol
    if case.view.qdp_ends_ns[side] <= writer.now_ns:
        return
    view = writer.look(symbol)
    if not any(view.orders[order.id].qdp for order in view.side(side)):
        return
    shown = [order for order in view.side(side) if order.displayed is not None]
    if shown and "cancel" in case.plan.space.features and choose.chance(60):
        halfway_ns = (writer.now_ns + view.qdp_ends_ns[side]) // 2
        writer.send(Cancel(shown[0].id, symbol=symbol, time=halfway_ns))
        view = writer.look(symbol)
    ranges = [order for order in view.side(side) if view.orders[order.id].qdp]
    if ranges and (reach := view.reach(choose.pick(ranges))) is not None:
        limit = view.grid.reaching(opposite(side), reach)
        size, time = choose.pick(view.sizes), view.qdp_ends_ns[side] - choose.pick((0, 1, 1))
        writer.send(Order(writer.new_id(), opposite(side), size, limit, symbol=symbol, time=time))


def closing(choose: Choices, writer: Writer, most_sweeps: int = 8) -> None:
    """Trade against all that rests, which shows a wrong book even where only trades are seen.

    Away quotes price the pegs but shield the orders behind them, so sweep with and without.
    """
    for symbol, view in writer.views.items():
        if view.listing.call_phase or any(view.orders[id].stop is None for id in view.parked):
            writer.send(Auction(symbol=symbol))
        if view.listing.halted:
            writer.send(Security(halted=False, symbol=symbol))
        sides = choose.pick((SIDES, SIDES[::-1]))
        for side in sides:
            _sweep(writer, symbol, side, most_sweeps)
        for side in sides if view.parked else ():  # a sweep may have left stops resting
            _sweep(writer, symbol, side, most_sweeps)
        has_bands = view.listing.lower_band or view.listing.upper_band
        if has_bands:
            writer.send(Security(lower_band=0, upper_band=0, symbol=symbol))
        if has_quote := any(view.away):
            writer.send(Quote(None, None, symbol=symbol))
        for side in sides if has_bands or has_quote else ():
            _sweep(writer, symbol, side, most_sweeps)


def _sweep(writer: Writer, symbol: str, side: Side, most_sweeps: int) -> None:
    """One order, or several if one may not be large enough."""
    view = writer.look(symbol)
    orders, most = (*view.bids, *view.offers), view.plan.parameters.max_qty
    prices = [view.prices[0], view.prices[-1], *[order.ranked for order in orders if order.ranked]]
    furthest = view.grid.reaching(side, max(prices) if side is BUY else min(prices))
    limit = view.grid.ahead(side, furthest, 2)
    tif = Tif.IOC if Tif.IOC in view.plan.space.features else Tif.DAY
    # Ask for more than should be there, to meet an order that should be gone.
    shares = sum([order.qty for order in orders]) + 10 * view.sizes[-1]
    for _ in range(min(-(-shares // most), most_sweeps)):
        writer.send(Order(writer.new_id(), side, min(shares, most), limit, tif=tif, symbol=symbol))
        if sum([each.qty for each in writer.case.answers[-1] if type(each) is Trade]) < most:
            return
