"""The prices of pegs."""

from typing import Final

from matchproof_impl.rules.market import Market
from matchproof_impl.rules.prices import ANY, NONE, above_zero, back_off, round_back
from matchproof_impl.rules.style import Style
from matchproof_impl.rules.switches import Switches


class PegMarket:
    """What one side's pegs follow. It is fixed from one re-pricing to the next."""

    def __init__(self, market: Market, sign: int, best: int, offer: int, display_cap: int) -> None:
        self.sign: Final = sign
        self.tick: Final = market.tick
        self.band: Final = band_for_pegs(market)
        self.short_sale_test: Final = market.short_sale_test
        self.best: Final = best  # this side of the NBBO, or NONE
        self.offer: Final = offer  # the far side, or ANY
        self.midpoint: Final = midpoint_of(market.rules, best, offer)
        # A tick below the away offer, and below the offers displayed here that are not pegs.
        self.display_cap: Final = display_cap


def band_for_pegs(market: Market) -> int:
    return market.band if market.rules.pegs_stop_at_band else ANY


def midpoint_of(rules: Switches, best: int, offer: int) -> int:
    """NONE while the NBBO gives midpoint pegs no price."""
    if best == NONE or offer == ANY or best > offer:
        return NONE
    return NONE if best == offer and rules.pegs_sit_out_locks else (best + offer) // 2


def peg_rank(style: Style, limit: int, at: PegMarket) -> int:
    price = min(above_zero(at.sign, min(limit, _pegged_price(style, at))), at.band)
    if style.short and at.short_sale_test and price >= at.offer:
        return back_off(at.offer, at.tick)
    return price


def peg_reach(style: Style, limit: int, at: PegMarket) -> int:
    ranked = peg_rank(style, limit, at)
    return min(limit, at.midpoint) if style.mdo and ranked != NONE else ranked


def peg_display(style: Style, ranked: int, sign: int, display_cap: int) -> int:
    return NONE if style.hidden else above_zero(sign, min(ranked, display_cap))


def highest_binding_limit(style: Style, at: PegMarket) -> int:
    """A limit above this has no effect on the peg's prices."""
    if style.mdo:
        return at.midpoint
    return min(at.midpoint, at.band) if style.midpoint else _pegged_price(style, at)


def _pegged_price(style: Style, at: PegMarket) -> int:
    offset = style.offset if at.sign > 0 else -style.offset
    if not (style.midpoint or style.mdo):
        followed = at.best if style.primary else at.offer
        if followed == NONE or followed == ANY or at.best > at.offer:  # noqa: SIM109
            return NONE
        return round_back(min(followed + offset, at.offer), at.tick)
    if at.midpoint == NONE:
        return NONE
    if style.one_tick_inside:
        return min(at.midpoint, -back_off(-at.best, at.tick))
    if not style.mdo:
        return at.midpoint
    if style.has_offset:
        return min(at.midpoint, round_back(at.best + offset, at.tick))
    return back_off(at.best, at.tick) if style.qdp else at.best
