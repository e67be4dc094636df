"""One side's resting pegs. They float as groups, so a quote does not visit them."""

from typing import Final, final

from matchproof_impl.book.ladder import unfile
from matchproof_impl.book.lanes import Lane
from matchproof_impl.book.moves import Moves
from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.book.peg_group import SPARE, PegGroup
from matchproof_impl.book.reference import Reference
from matchproof_impl.rules.market import Market
from matchproof_impl.rules.pegging import highest_binding_limit, peg_display
from matchproof_impl.rules.prices import ANY, NONE
from matchproof_impl.rules.priority import priority_class
from matchproof_impl.rules.style import Style


@final
class Pegs:
    def __init__(self, sign: int, market: Market, moves: Moves) -> None:
        self.reference = Reference(market, sign, NONE, ANY, NONE)
        self.earlier: Final[list[Reference]] = []  # those that this command has replaced
        self.count = 0
        self.displayed_count = 0
        self.groups: Final[list[PegGroup]] = []  # those in use
        self.front_place = 0
        # Pegs that hold prices of their own until the book has settled: one that shows more than
        # its group, having traded away an offer, or one that posts in a pause under a new band.
        self.apart: Final[dict[LiveOrder, None]] = {}
        self._market: Final = market
        self._moves: Final = moves
        self._group_of: dict[Style, PegGroup] = {}

    def add(self, peg: LiveOrder, may_float: bool) -> None:
        style, reference = peg.style, self.reference
        group = self._group(style)
        if group.count == 0:
            self.groups.append(group)
        self._count(group, 1)
        met = reference.last_price if style.midpoint else highest_binding_limit(style, reference)
        if peg.limit == ANY:
            group.floating.add(peg)
        elif may_float and peg.limit > met:
            group.add_floating(peg)
        else:
            group.add_by_limit(peg)

    def remove(self, peg: LiveOrder, lane: Lane) -> None:
        group = self._group_of[peg.style]
        if self.apart:
            self.apart.pop(peg, None)
        lane.remove(peg)
        if lane.first is None:
            unfile(lane)
        self._count(group, -1)
        if group.count == 0:
            self.groups.remove(group)

    def set_apart_if_unlike_group(self, peg: LiveOrder) -> None:
        ranked, displayed = self.reference.prices(peg.style, peg.limit)
        if ranked != peg.ranked or displayed != peg.displayed:
            self.apart[peg] = None

    def follow(self, reference: Reference) -> None:
        self.earlier.append(self.reference)
        self.reference = reference
        for group in self.groups:
            group.meet_limits(highest_binding_limit(group.style, reference))

    def move_those_apart(self) -> bool:
        """They began at other prices than their lanes, so each has moved or not on its own."""
        changed = False
        for peg in self.apart:
            self._moves.note_out_of_step(peg.lane)
            ranked, displayed = self.reference.prices(peg.style, peg.limit)
            if ranked != peg.ranked or displayed != peg.displayed:
                peg.ranked, peg.displayed, changed = ranked, displayed, True
                self._note_moved(peg)
        return changed

    def refresh(self, peg: LiveOrder) -> None:
        """Bring a peg's prices and times up to date."""
        reference = self.reference
        if not (self.apart and peg in self.apart):
            peg.ranked, peg.displayed = reference.prices(peg.style, peg.limit)
            if self.earlier and not peg.moved and self._has_moved(peg):
                self._note_moved(peg)
        if self._market.rules.new_rank_renews_time:
            peg.time = reference.time(peg)

    def forget_moves(self) -> None:
        if self.apart:
            self.apart.clear()
        if self.earlier:
            self.earlier.clear()

    def regained_prices(self) -> bool:
        """Whether midpoint pegs were without a price earlier in this command."""
        for reference in self.earlier:
            if reference.midpoint == NONE:
                return True
        return False

    def best_rank(self) -> int:
        if self.apart and self._market.paused:
            return max([peg.ranked for peg in self.all_orders()])
        best = NONE
        for group in self.groups:
            best = max(best, group.best(self.reference, False))
        return best

    def best_reach(self) -> int:
        best = NONE
        for group in self.groups:
            best = max(best, group.best(self.reference, True))
        return best

    def best_display(self) -> int:
        reference, best = self.reference, NONE
        if self.apart:
            pegs = self.all_orders() if self._market.paused else list(self.apart)
            best = max([peg.displayed for peg in pegs])
            if self._market.paused:
                return best
        for group in self.groups:
            if not group.style.hidden:
                ranked = group.best(reference, False)
                shown = peg_display(group.style, ranked, reference.sign, reference.display_cap)
                best = max(best, shown)
        return best

    def collect(self, heads: list[LiveOrder], price: int, by_reach: bool, qty: int = ANY) -> None:
        """Add the first order of each lane that ranks at this price or better, or reaches it."""
        start = len(heads)
        for group in self.groups:
            group.collect(heads, price, self.reference, by_reach, qty)
        for index in range(start, len(heads)):
            self.refresh(heads[index])

    def limited_between(self, low: int, high: int) -> list[LiveOrder]:
        """The pegs with these limits that the market has met at some time."""
        found: list[LiveOrder] = []
        for group in self.groups:
            if group.by_limit.best.price >= low:
                for lane in group.by_limit.lanes_between(low, high):
                    found.extend(lane.orders())
        return found

    def all_orders(self) -> list[LiveOrder]:
        found = self.limited_between(NONE, ANY)
        for group in self.groups:
            found.extend(group.floating.orders())
        for peg in found:
            self.refresh(peg)
        return found

    def _note_moved(self, peg: LiveOrder) -> None:
        self._moves.note(peg, self.earlier[0].time(peg) if self.earlier else peg.time)

    def _has_moved(self, peg: LiveOrder) -> bool:
        for reference in self.earlier:
            ranked, displayed = reference.prices(peg.style, peg.limit)
            if ranked != peg.ranked or displayed != peg.displayed:
                return True
        return False

    def _group(self, style: Style) -> PegGroup:
        group = self._group_of.get(style)
        if group is None:
            if len(self._group_of) > 2 * len(self.groups) + SPARE:
                self._group_of = {kept.style: kept for kept in self.groups}
            group = PegGroup(style, priority_class(self._market.rules, style, False))
            self._group_of[style] = group
        return group

    def _count(self, group: PegGroup, change: int) -> None:
        group.count += change
        self.count += change
        if not group.style.hidden:
            self.displayed_count += change
