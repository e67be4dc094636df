"""The market at one re-pricing. Pegs hold no prices of their own, so they move for free."""

from typing import Final, final

from matchproof_impl.book.orders import LiveOrder
from matchproof_impl.rules.market import Market
from matchproof_impl.rules.pegging import PegMarket, band_for_pegs, peg_display, peg_rank
from matchproof_impl.rules.style import Style
from matchproof_messages.compiled import mypyc_attr


@final
@mypyc_attr(free_list_len=1)
class Reference(PegMarket):
    """A `PegMarket`, with the times that `working_time.py` keeps for all its pegs at once."""

    def __init__(self, market: Market, sign: int, best: int, offer: int, display_cap: int) -> None:
        super().__init__(market, sign, best, offer, display_cap)
        self.price: Final = min(self.midpoint, self.band)  # of a midpoint peg with no limit
        self.last_price = self.price  # outlives a spell without one
        self.all_moved_at = -1
        self.price_moved_at = -1

    def stands(self, market: Market, best: int, offer: int, display_cap: int) -> bool:
        """Whether a new reference would be the same."""
        return (
            best == self.best
            and offer == self.offer
            and display_cap == self.display_cap
            and band_for_pegs(market) == self.band
            and market.short_sale_test == self.short_sale_test
            and market.tick == self.tick
        )

    def prices(self, style: Style, limit: int) -> tuple[int, int]:
        """Ranked and displayed."""
        ranked = peg_rank(style, limit, self)
        return ranked, peg_display(style, ranked, self.sign, self.display_cap)

    def time(self, peg: LiveOrder) -> int:
        floats = peg.limit > self.last_price
        return max(peg.time, self.price_moved_at if floats else self.all_moved_at)
