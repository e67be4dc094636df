"""What the generator knows of one symbol: what it sent, and what the model answered."""

from dataclasses import dataclass, field

from matchproof_conformance.generate.plans.grid import grid_of, ladder
from matchproof_conformance.generate.plans.plan import Plan
from matchproof_messages import (
    Auction,
    Book,
    Cancelled,
    Command,
    Event,
    Order,
    Parked,
    Peg,
    Posted,
    Quote,
    Replace,
    Replaced,
    Resting,
    Routed,
    RouteReport,
    Security,
    Side,
    Trade,
    Triggered,
)
from matchproof_messages.security import first_listing, relisted
from matchproof_messages.state import Price, Quotes
from matchproof_spec.rules.cboe.qdp import QDP_PERIOD_NS
from matchproof_spec.terms.prices import BUY, SELL, advance, capped, midpoint

# Two resting orders trade one display at a time, so one command could make a million trades.
MOST_RELOADS = 50


@dataclass
class Timeline:
    """What the symbols of one case share."""

    now_ns: int
    expiries: list[int] = field(default_factory=list)  # of the orders that were accepted

    def coming(self) -> list[int]:
        return sorted(each for each in self.expiries if each > self.now_ns)


class View:
    """It serves only to aim, so it may be rough: it guesses at the NBBO and at QDP periods."""

    def __init__(self, plan: Plan, symbol: str, timeline: Timeline) -> None:
        self.timeline = timeline
        self.plan, self.symbol, self.book = plan, symbol, Book(symbol=symbol)
        self.bids: list[Resting] = []
        self.offers: list[Resting] = []
        self.is_stale = False  # whether a command has been taken since those were listed
        self.orders: dict[str, Order] = {}  # all that were accepted, by id
        self.limits: dict[str, Price | None] = {}  # as replaces have left them
        self.filled: dict[str, int] = {}
        self.routed: dict[str, int] = {}  # the shares that are away
        self.parked: dict[str, int] = {}  # their open shares
        self.last_sale: Price | None = None
        self.away = Quotes()
        self.qdp_ends_ns = {BUY: 0, SELL: 0}
        self.listing = first_listing(plan.parameters)
        self._measure()

    def _measure(self) -> None:
        plan = self.plan
        self.grid = grid_of(self.listing.tick, plan.parameters.min_price, plan.parameters.max_price)
        self.prices = ladder(self.grid, plan.centres, plan.width)
        self.sizes = plan.sizes(self.listing.round_lot)

    def list_as(self, resting: list[Resting]) -> None:
        self.bids = [order for order in resting if order.side is BUY]
        self.offers = resting[len(self.bids) :]
        self.is_stale = False

    def see_command(self, command: Command) -> None:
        """Take in one for this symbol that was not rejected."""
        if type(command) is Order:
            self.orders[command.id], self.limits[command.id] = command, command.price
            self.filled[command.id] = 0
            if command.expire is not None:
                self.timeline.expiries.append(command.expire)
        elif type(command) is Quote and self.plan.space.has_away_market:
            self.away = Quotes(command.bid, command.ask)
        elif type(command) is RouteReport:
            self.routed.pop(command.id, None)
            self.filled[command.id] += command.qty
        elif type(command) is Security:
            self.listing = relisted(self.listing, command, False, Quotes())
            self.last_sale = command.last_sale or self.last_sale
            self._measure()
        elif type(command) is Auction:
            self.listing = self.listing._replace(halted=False, call_phase=False)
            self.parked = {id: n for id, n in self.parked.items() if self.orders[id].stop}

    def see_events(self, events: list[Event]) -> None:
        self.is_stale, now_ns = True, self.timeline.now_ns
        for event in events:
            if type(event) is Trade:
                self.filled[event.buy] += event.qty
                self.filled[event.sell] += event.qty
                self.last_sale = event.price
                side, id = (BUY, event.buy) if event.remover == event.sell else (SELL, event.sell)
                if not self.orders[id].hidden:
                    self.qdp_ends_ns[side] = now_ns + QDP_PERIOD_NS
            elif type(event) is Cancelled:
                self.parked.pop(event.id, None)
                side = self.orders[event.id].side
                if self.qdp_ends_ns[side] > now_ns and self._led_its_side(event.id, side):
                    self.qdp_ends_ns[side] = now_ns + QDP_PERIOD_NS
            elif type(event) is Replaced:
                self.limits[event.id] = event.price
                if event.id in self.parked:
                    self.parked[event.id] = event.qty
            elif type(event) is Parked:
                self.parked[event.id] = self.orders[event.id].qty
            elif type(event) is Triggered or type(event) is Posted:
                self.parked.pop(event.id, None)
            elif type(event) is Routed:
                self.routed[event.id] = event.qty
                self.parked.pop(event.id, None)

    def reloads_too_often(self, command: Order | Replace) -> bool:
        terms = command if isinstance(command, Order) else self.orders.get(command.id)
        if terms is None or terms.show is None or terms.show < 1:
            return False
        return MOST_RELOADS * terms.show < (command.qty or 0) <= self.plan.parameters.max_qty

    def _led_its_side(self, id: str, side: Side) -> bool:
        return id == next((each.id for each in self.side(side) if each.displayed), None)

    def side(self, side: Side) -> list[Resting]:
        return self.bids if side is BUY else self.offers

    def contra(self, side: Side) -> list[Resting]:
        return self.offers if side is BUY else self.bids

    def live(self) -> list[str]:
        return [*[order.id for order in self.bids + self.offers], *self.routed, *self.parked]

    def open(self, id: str) -> int:
        resting = [order.qty for order in self.bids + self.offers if order.id == id]
        return sum(resting) or self.routed.get(id) or self.parked.get(id, 0)

    def nbbo(self) -> Quotes:
        bid, ask = self.away
        here = self._protected(self.bids)
        if here is not None and (bid is None or here > bid):
            bid = here
        here = self._protected(self.offers)
        return Quotes(bid, here if here is not None and (ask is None or here < ask) else ask)

    def _protected(self, orders: list[Resting]) -> Price | None:
        wanted = self.listing.round_lot
        for order in orders:
            if order.displayed is not None and self.orders[order.id].peg is None:
                wanted -= order.qty
                if wanted <= 0:
                    return order.displayed
        return None

    def reach(self, order: Resting) -> Price | None:
        terms, limit = self.orders[order.id], self.limits[order.id]
        if terms.peg is Peg.MDO and (middle := midpoint(self.nbbo())) is not None:
            return capped(order.side, middle, limit)
        if terms.discretion and limit is not None:
            return advance(order.side, limit, terms.discretion)
        return order.ranked
