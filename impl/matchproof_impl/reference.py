"""What one side's pegs follow, and the prices that it gives them."""

from typing import Final, final

from matchproof_impl.orders import LiveOrder
from matchproof_impl.prices import NONE, back_off, round_back
from matchproof_impl.style import Style


@final
class Reference:
    """The market at one re-pricing. Pegs hold no prices of their own, so they move for free."""

    def __init__(self, sign: int, best: int, midpoint: int, display_cap: int) -> None:
        self.sign: Final = sign
        self.best: Final = best  # this side of the NBBO
        self.midpoint: Final = midpoint  # NONE while pegs have no price
        self.display_cap: Final = display_cap  # the most that an MDO may show
        self.last_midpoint = midpoint  # outlives a spell without one
        # NYSE renews an order's time whenever its rank changes.
        self.all_moved_at = -1
        self.midpoint_moved_at = -1

    def rank(self, style: Style, limit: int) -> int:
        price = min(limit, self.midpoint)
        if price == NONE:
            return NONE
        if style.one_tick_inside:
            return min(price, -back_off(-self.best))
        if style.mdo:
            return self._above_zero(min(price, self._mdo_peg(style)))
        return price

    def reach(self, style: Style, limit: int) -> int:
        ranked = self.rank(style, limit)
        return min(limit, self.midpoint) if style.mdo and ranked != NONE else ranked

    def display(self, style: Style, ranked: int) -> int:
        return NONE if style.hidden else self._above_zero(min(ranked, self.display_cap))

    def time(self, peg: LiveOrder) -> int:
        floats = peg.limit > self.last_midpoint
        return max(peg.time, self.midpoint_moved_at if floats else self.all_moved_at)

    def _mdo_peg(self, style: Style) -> int:
        if style.offset is not None:
            return round_back(self.best + self.sign * style.offset)
        return back_off(self.best) if style.qdp else self.best

    def _above_zero(self, price: int) -> int:
        return NONE if self.sign > 0 and price <= 0 else price
