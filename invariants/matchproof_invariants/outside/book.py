"""What an observer knows of one symbol: its listing, its away quotes, and where its orders are."""

from collections import defaultdict
from collections.abc import Callable

from matchproof_invariants.outside.levels import Levels
from matchproof_invariants.outside.orders import FAR, MIDPOINT_PEGS, Known, Where
from matchproof_invariants.outside.stops import Stops
from matchproof_messages import HiddenMdoPriority, HiddenPriority, Peg, Security
from matchproof_messages.parameters import Parameters

ONE_DOLLAR = 1_000_000
_CLASSES = 6


class BookSide:
    """Prices are signed for this side, and -FAR is none."""

    def __init__(self, has_unseen: bool) -> None:
        self.quoted = -FAR  # by other venues, as the last `quote` said
        self.away = -FAR  # the same, after any sweep
        self.displayed = Levels()
        self.queue = Levels()  # by rank and class
        self.unsure = Levels()  # by limit: those that would be displayed if they rest
        self.presumed = Levels()  # by limit: the plain ones among those, until one is passed over
        self.pegs: dict[Known, None] = {}
        self.unseen = FAR if has_unseen else -FAR  # no order that we do not follow shows better

    def best_possible(self) -> int:
        """No order here is displayed at a better price."""
        return max(self.displayed.best(), self.unsure.best(), self.unseen)

    def protected(self, round_lot: int, shares: Callable[[Known], int], floor: int = -FAR) -> int:
        """The best price at or above which a round lot is shown here, if better than `floor`."""
        total = 0
        for order in self.displayed:
            price = self.displayed.key_of[order]
            if price <= floor:
                break
            total += 0 if order.pegged else shares(order)
            if total >= round_lot:
                return price
        return floor


class KnownBook:
    def __init__(
        self,
        rules: Parameters | None,
        version: Parameters | None,
        round_lot: int,
        tick: int | None,
        has_unseen: bool,
    ) -> None:
        self.rules = rules  # None if the rulebook is not known
        self.version = version  # that `start` names, whether or not the engine is held to it
        self.round_lot, self.tick = round_lot, tick  # the tick is None if nobody declared it
        self.short_sale_test = self.halted = self.call_phase = False
        self.bands = {1: FAR, -1: FAR}  # the furthest that each side may go
        self.has_unseen = has_unseen  # orders that were entered out of our sight
        self.sides = {1: BookSide(has_unseen), -1: BookSide(has_unseen)}
        self.orders: dict[str, Known] = {}
        self.by_user: dict[str | None, dict[Known, None]] = defaultdict(dict)
        self.stops = Stops(is_sale_known=not has_unseen)
        self.for_auction: dict[Known, None] = {}  # the other orders that wait off the book
        self.requeued: dict[Known, None] = {}  # that an auction left crossed, to enter afresh
        self.reserves: dict[Known, None] = {}  # that may be due to reload
        self.ended: dict[
            str, str
        ] = {}  # how each finished order ended, or the guarantee that ended it
        self.doubled: set[str] = set()  # ids that two live orders may share
        self.prices_taken: set[int] = set()  # the limits of orders that were surely accepted
        self.placed_pegs: set[Known] = set()  # whose prices are known, until they may move
        self.clock = 0

    def relist(self, command: Security) -> None:
        self.round_lot = command.round_lot or self.round_lot
        self.tick = command.tick or self.tick
        if command.short_sale_test is not None:
            self.short_sale_test = command.short_sale_test
        if command.halted is not None:
            self.halted = command.halted
        self.call_phase |= bool(command.call_phase)
        for sign, band in ((1, command.upper_band), (-1, command.lower_band)):
            if band is not None:
                self.bands[sign] = sign * band if band else FAR

    @property
    def is_suspended(self) -> bool:
        """Nothing trades, moves, reloads or triggers."""
        return self.halted or self.call_phase

    def admit(self, order: Known) -> None:
        self.orders[order.id] = order
        self.by_user[order.how.user][order] = None

    def tick_at(self, price: int) -> int:
        """With no tick declared it is half a cent, the finest that Rule 612 allows."""
        return (self.tick or 5_000) if abs(price) >= ONE_DOLLAR else min(self.tick or 100, 100)

    def away_contra(self, order: Known) -> int:
        """The away offer that faces a bid, on the bid's side."""
        return -self.sides[-order.sign].away

    def best_quote(self, sign: int, shares: Callable[[Known], int]) -> int:
        side = self.sides[sign]
        return side.protected(self.round_lot, shares, side.away)

    def waits_beyond_band(self, order: Known) -> bool:
        """Whether a band stops the order from trading, and leaves its price alone."""
        return order.pegged and self.rules is not None and not self.rules.pegs_stop_at_band

    def has_pegs(self) -> bool:
        return bool(self.sides[1].pegs or self.sides[-1].pegs)

    def knows_every_peg(self) -> bool:
        return len(self.placed_pegs) == len(self.sides[1].pegs) + len(self.sides[-1].pegs)

    def now(self) -> int:
        self.clock += 1
        return self.clock

    def rest(self, order: Known, ranked: int | None, displayed: int | None) -> None:
        self.lift(order, Where.RESTING)
        order.ranked, order.displayed, side = ranked, displayed, self.sides[order.sign]
        if order.pegged:
            side.pegs[order] = None
            if self.rules is None:
                return
            self.placed_pegs.add(order)
        if displayed is not None:
            side.displayed.put(order, displayed)
            contra = self.sides[-order.sign]
            if not self.call_phase:
                contra.unseen = min(contra.unseen, -displayed - 1)
        if ranked is not None:
            side.queue.put(order, ranked * _CLASSES - self.class_of(order))

    def lose_sight_of(self, order: Known) -> None:
        self.lift(order, Where.UNSURE)
        side = self.sides[order.sign]
        is_off_the_book = order.waits and not order.may_be_due
        if order.hidden or order.pegged or order.limit == FAR or is_off_the_book:
            return
        side.unsure.put(order, order.limit)

    def lift(self, order: Known, where: Where) -> None:
        side = self.sides[order.sign]
        if order.where is Where.RESTING:
            side.displayed.drop(order)
            side.queue.drop(order)
            side.pegs.pop(order, None)
            self.placed_pegs.discard(order)
        elif order.where is Where.UNSURE:
            side.unsure.drop(order)
            side.presumed.drop(order)
        order.where = where

    def unpark(self, order: Known) -> None:
        order.waits = False
        self.stops.drop(order)
        self.for_auction.pop(order, None)

    def end(self, order: Known, how: str) -> None:
        self.lift(order, Where.ENTERING)
        order.open = 0
        self.orders.pop(order.id, None)
        self.by_user[order.how.user].pop(order, None)
        self.requeued.pop(order, None)
        self.unpark(order)
        self.ended[order.id] = how

    def let_pegs_move(self) -> None:
        for peg in self.placed_pegs:
            self.sides[peg.sign].displayed.drop(peg)
            self.sides[peg.sign].queue.drop(peg)
        self.placed_pegs.clear()

    def may_hide_anything(self) -> None:
        for side in self.sides.values():
            side.unseen = FAR

    def class_of(self, order: Known) -> int:
        """Its class at its price, by the rulebook. The lowest goes first."""
        rules, peg = self.rules, order.how.peg
        if rules is None or rules.hidden_priority is HiddenPriority.TIME:
            return 0
        if rules.two_priority_classes:
            return 0 if order.displayed == order.ranked else 1
        if not order.hidden:
            return 0
        if peg is Peg.MDO:
            return 1 if rules.hidden_mdo_priority is HiddenMdoPriority.WITH_HIDDEN else 3
        return 1 if peg is None else 4 if peg in MIDPOINT_PEGS else 2
