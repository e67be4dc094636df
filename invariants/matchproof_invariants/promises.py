"""What each rulebook version promises, wherever the guarantees differ from one to another.

These records are written apart from the clauses, so to drop a clause drops no promise. No promise
has a default, and a version that is not listed here cannot be proved.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from matchproof_messages import (
    AuctionPrice,
    FailedFok,
    HiddenMdoPriority,
    HiddenPriority,
    InputError,
    LockedHidden,
    Peg,
    PostOnlyAction,
    ReplaceBelowFilled,
    ReplaceIncrease,
    ReplacePriority,
    ReplaceQty,
    ReserveReload,
    Route,
    StopOnEntry,
    StopRelease,
    StopTrigger,
    StpDecrement,
    StpLevel,
    StpNeeds,
    UnchangedReplace,
    UnslideTime,
)
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import Parameters, version_named


class Takes(NamedTuple):
    """What matters only to whether an order is accepted."""

    routes: tuple[Route, ...]
    stp_levels: tuple[StpLevel, ...]
    has_cancel_smallest: bool
    midpoint_needs_limit: bool
    midpoint_ioc_needs_market: bool  # and may not carry a swap
    reserve_shows_round_lot: bool


class Assumed(NamedTuple):
    """The guarantees and lemmas, by name, that a premise rests on and can do without.

    Where a draft waives or breaks one, the others are proved without it.
    """

    shows_whole_ticks: bool = True
    hides_whole_ticks: bool = True
    hundredths_of_a_cent: bool = True
    usual_terms: bool = True
    hides_as_asked: bool = True
    shows_as_asked: bool = True
    rests_for_the_day: bool = True
    no_locked_display: bool = True
    protected_quote: bool = True


class Promises(NamedTuple):
    # What it takes.
    has_away_market: bool  # quotes, and so ISOs
    has_routing: bool
    midpoint_routes: bool
    has_discretion: bool
    has_swap: bool
    has_lock_only: bool
    has_fok: bool
    has_minimum: bool
    has_gtd: bool
    has_price_adjust: bool
    has_stp_levels: bool  # beside the MPID
    pegs: tuple[Peg, ...]
    takes: Takes

    # How orders stand.
    slides_always_follow: bool  # as if each had `slide=multiple`
    market_orders_post: bool  # in a straddle state, or short under the price test
    pegs_keep_time: bool  # as they move
    fall_to_display_keeps_time: bool
    pegs_sit_out_locks: bool  # they have no price while the NBBO is locked
    hidden_stops_at_contra: bool  # it is not posted through an order that rests here
    has_two_classes: bool  # orders displayed at their rank, and then all others

    # How they trade.
    replaced_iso_sweeps: bool  # as it enters afresh
    has_collar: bool  # in a crossed market; with none, no incoming order trades through
    has_locking_price: bool  # a hidden or slid order does not trade at a displayed order's price
    pegs_trade_at_locking_price: bool
    trades_half_tick_behind_lock: bool
    pegs_stop_at_band: bool  # if not, one beyond its band keeps its price, and does not trade
    has_mpl_alo: bool  # a Post Only midpoint peg has rules of its own
    mpl_alo_needs_tick: bool
    later_peg_removes: bool  # of two that have just regained their prices
    range_removes: bool  # a resting order's Discretionary Range
    mdo_removes: bool  # even without QDP, and so it may not be Post Only

    auction_around_quote: bool  # its own quote gives the reference price, and a collar
    consequences: tuple[str, ...]  # the filed sentences that must follow from its clauses

    # Its own choices. A `start` may make others.
    post_only_action: PostOnlyAction
    replace_priority: ReplacePriority
    replace_qty: ReplaceQty
    unchanged_replace: UnchangedReplace
    hidden_priority: HiddenPriority
    hidden_mdo_priority: HiddenMdoPriority | None
    unslide_time: UnslideTime | None
    locked_hidden: LockedHidden | None
    stp_needs: StpNeeds
    stp_decrement: StpDecrement
    failed_fok: FailedFok | None
    stop_trigger: StopTrigger | None  # None where there is no stop order
    stop_release: StopRelease | None
    stop_on_entry: StopOnEntry | None
    reserve_reload: ReserveReload
    replace_below_filled: ReplaceBelowFilled
    replace_increase: ReplaceIncrease
    auction_price: AuctionPrice | None  # None where there is no auction, and so no call phase

    assumed: Assumed = Assumed()

    def without(self, names: Iterable[str]) -> "Promises":
        """With none of these guarantees or lemmas assumed."""
        return self._setting(names, False)

    def assuming(self, name: str) -> "Promises":
        return self._setting([name], True)

    def _setting(self, names: Iterable[str], to: bool) -> "Promises":
        fields = {name.replace("-", "_") for name in names}.intersection(Assumed._fields)
        return self._replace(assumed=self.assumed._replace(**dict.fromkeys(fields, to)))


_PRICE_TIME = Promises(
    has_away_market=False,
    has_routing=False,
    midpoint_routes=False,
    has_discretion=False,
    has_swap=False,
    has_lock_only=False,
    has_fok=True,
    has_minimum=True,
    has_gtd=True,
    has_price_adjust=False,
    has_stp_levels=True,
    pegs=(),
    takes=Takes(
        routes=(),
        stp_levels=tuple(StpLevel),
        has_cancel_smallest=True,
        midpoint_needs_limit=False,
        midpoint_ioc_needs_market=False,
        reserve_shows_round_lot=False,
    ),
    slides_always_follow=False,
    market_orders_post=False,
    pegs_keep_time=False,
    fall_to_display_keeps_time=True,
    pegs_sit_out_locks=False,
    hidden_stops_at_contra=False,
    has_two_classes=False,
    replaced_iso_sweeps=False,
    has_collar=False,
    has_locking_price=False,
    pegs_trade_at_locking_price=False,
    trades_half_tick_behind_lock=False,
    pegs_stop_at_band=True,
    has_mpl_alo=False,
    mpl_alo_needs_tick=False,
    later_peg_removes=False,
    range_removes=True,
    mdo_removes=False,
    auction_around_quote=False,
    consequences=(),
    post_only_action=PostOnlyAction.CANCEL,
    replace_priority=ReplacePriority.KEPT_ON_DECREASE,
    replace_qty=ReplaceQty.TOTAL,
    unchanged_replace=UnchangedReplace.KEEPS_PRIORITY,
    hidden_priority=HiddenPriority.AFTER_DISPLAYED,
    hidden_mdo_priority=None,
    unslide_time=None,
    locked_hidden=None,
    stp_needs=StpNeeds.BOTH_MARKED,
    stp_decrement=StpDecrement.PLAIN,
    failed_fok=FailedFok.CHANGES_NOTHING,
    stop_trigger=StopTrigger.AFTER_ORDER,
    stop_release=StopRelease.BY_PRICE,
    stop_on_entry=StopOnEntry.RELEASE,
    reserve_reload=ReserveReload.AFTER_ORDER,
    replace_below_filled=ReplaceBelowFilled.CANCEL,
    replace_increase=ReplaceIncrease.ALLOWED,
    auction_price=AuctionPrice.SURPLUS,
)
_FIVE_LEVELS = (
    StpLevel.MPID,
    StpLevel.MEMBER,
    StpLevel.GROUP,
    StpLevel.SPONSORED,
    StpLevel.AFFILIATE,
)
_CBOE_TAKES = _PRICE_TIME.takes._replace(
    routes=(Route.ROUT, Route.DIRC),
    stp_levels=(*_FIVE_LEVELS, StpLevel.MULTIPLE_ACCESS),
)
_BEFORE_MULTIPLE_ACCESS = _CBOE_TAKES._replace(stp_levels=_FIVE_LEVELS)
_BZX = _PRICE_TIME._replace(
    has_away_market=True,
    has_routing=True,
    has_discretion=True,
    has_lock_only=True,
    has_price_adjust=True,
    has_swap=True,
    pegs=(Peg.MIDPOINT, Peg.MIDPOINT_ALT, Peg.PRIMARY, Peg.MARKET),
    takes=_CBOE_TAKES,
    market_orders_post=True,
    pegs_keep_time=True,
    hidden_stops_at_contra=True,
    replaced_iso_sweeps=True,
    has_collar=True,
    has_locking_price=True,
    trades_half_tick_behind_lock=True,
    consequences=("later_order_trades_ahead",),
    post_only_action=PostOnlyAction.FEE_TEST,
    unchanged_replace=UnchangedReplace.LOSES_PRIORITY,
    unslide_time=UnslideTime.KEPT,
    stp_decrement=StpDecrement.EXCEPTION,
    stop_trigger=StopTrigger.ANY_TRADE,
    stop_on_entry=StopOnEntry.PARK,
    auction_price=AuctionPrice.REFERENCE,
    auction_around_quote=True,
)
_EDGE = _BZX._replace(
    pegs=(*_BZX.pegs, Peg.MDO),
    hidden_mdo_priority=HiddenMdoPriority.WITH_HIDDEN,
    auction_price=None,
    auction_around_quote=False,
)
_INVERTED_EDGA = _EDGE._replace(
    takes=_CBOE_TAKES._replace(routes=tuple(Route)),
    midpoint_routes=True,
    range_removes=False,
    mdo_removes=True,
    consequences=("later_order_trades_ahead", "range_always_adds", "mdo_removes"),
)
_NYSE = _PRICE_TIME._replace(
    has_away_market=True,
    has_swap=True,
    has_fok=False,
    has_minimum=False,
    has_gtd=False,
    has_stp_levels=False,
    pegs=(Peg.MIDPOINT,),
    takes=_PRICE_TIME.takes._replace(
        stp_levels=(StpLevel.MPID,),
        has_cancel_smallest=False,
        midpoint_needs_limit=True,
        midpoint_ioc_needs_market=True,
        reserve_shows_round_lot=True,
    ),
    slides_always_follow=True,
    pegs_sit_out_locks=True,
    has_two_classes=True,
    later_peg_removes=True,
    fall_to_display_keeps_time=False,
    has_locking_price=True,
    pegs_trade_at_locking_price=True,
    pegs_stop_at_band=False,
    has_mpl_alo=True,
    consequences=("later_order_passes_hidden", "resting_order_aggresses"),
    post_only_action=PostOnlyAction.IMPROVEMENT,
    unslide_time=UnslideTime.KEPT,
    locked_hidden=LockedHidden.TICK_BEHIND,
    failed_fok=None,
    stop_trigger=None,
    stop_release=None,
    stop_on_entry=None,
    auction_price=None,
)


def _since_2026(promises: Promises) -> Promises:
    return promises._replace(
        takes=promises.takes._replace(stp_levels=tuple(StpLevel)),
        consequences=(*promises.consequences, "three_kinds_of_identifier"),
    )


PROMISES: Mapping[str, Promises] = {
    "edga@2024-10-31": _INVERTED_EDGA,
    "edga@2024-11-01": _EDGE,
    "edga@2026-01-28": _since_2026(_EDGE),
    "edga@2026-04-08": _since_2026(_EDGE),
    "edgx@2023-07-25": _EDGE._replace(takes=_BEFORE_MULTIPLE_ACCESS),
    "edgx@2023-07-26": _EDGE,
    "edgx@2026-03-19": _EDGE,
    "bzx@2023-07-25": _BZX._replace(takes=_BEFORE_MULTIPLE_ACCESS),
    "bzx@2023-07-26": _BZX,
    "bzx@2026-01-28": _since_2026(_BZX),
    "nyse@2024-07-24": _NYSE,
    "nyse@2024-07-25": _NYSE._replace(mpl_alo_needs_tick=True),
    "price-time": _PRICE_TIME,
}


@cache
def promises_of(chosen: Parameters) -> Promises:
    """Those of the version, with the choices in which `chosen` departs from it."""
    if chosen.built_in not in PROMISES:
        raise InputError(
            f"{chosen.built_in} has no record of what it promises, so it cannot be proved"
        )
    version = version_named(chosen.built_in)
    departures = {
        name: getattr(chosen, name)
        for name in CHOICES
        if name in Promises._fields and getattr(chosen, name) != getattr(version, name)
    }
    return PROMISES[chosen.built_in]._replace(**departures)
