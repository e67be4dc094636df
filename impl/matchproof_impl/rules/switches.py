"""A rulebook's `Parameters`, as fields that compiled code reads directly."""

from typing import Final, final

from matchproof_messages import (
    FailedFok,
    HiddenMdoPriority,
    HiddenPriority,
    LockedHidden,
    PostOnlyAction,
    ReplaceBelowFilled,
    ReplaceIncrease,
    ReplacePriority,
    ReplaceQty,
    ReserveReload,
    StopOnEntry,
    StopRelease,
    StopTrigger,
    StpDecrement,
    StpNeeds,
    UnchangedReplace,
    UnslideTime,
)
from matchproof_messages.parameters import Parameters


@final
class Switches:
    def __init__(self, chosen: Parameters) -> None:
        # What it takes.
        self.min_price: Final = chosen.min_price
        self.max_price: Final = chosen.max_price
        self.max_qty: Final = chosen.max_qty
        self.routes: Final = chosen.routes
        self.pegs: Final = chosen.pegs
        self.stp_modifiers: Final = chosen.stp_modifiers
        self.has_away_market: Final = chosen.has_away_market
        self.has_fok: Final = chosen.has_fok
        self.has_minimum: Final = chosen.has_minimum
        self.has_discretion: Final = chosen.has_discretion
        self.has_lock_only: Final = chosen.has_lock_only
        self.has_price_adjust: Final = chosen.has_price_adjust
        self.has_gtd: Final = chosen.has_gtd
        self.has_stops: Final = chosen.stop_trigger is not None
        self.has_auctions: Final = chosen.auction_price is not None
        self.has_swap: Final = chosen.has_swap
        self.has_mdo: Final = chosen.has_mdo
        self.has_stp_levels: Final = chosen.has_stp_levels
        self.has_multiple_access: Final = chosen.has_multiple_access
        self.has_beneficial_owner: Final = chosen.has_beneficial_owner
        self.routes_midpoint: Final = chosen.routes_midpoint
        self.pegs_need_limit: Final = chosen.pegs_need_limit
        self.midpoint_ioc_needs_market: Final = chosen.midpoint_ioc_needs_market
        self.reserve_shows_round_lot: Final = chosen.reserve_shows_round_lot

        # Post Only.
        action = chosen.post_only_action
        self.cost_of_removing: Final = chosen.remove_fee + chosen.add_rebate
        self.post_only_tests_fees: Final = action is PostOnlyAction.FEE_TEST
        self.post_only_needs_improvement: Final = action is PostOnlyAction.IMPROVEMENT
        self.post_only_steps_back: Final = action is PostOnlyAction.STEP_BACK
        self.post_only_is_rejected: Final = action is PostOnlyAction.REJECT
        self.post_only_is_cancelled: Final = action is PostOnlyAction.CANCEL

        # How orders stand.
        self.reloads_at_zero: Final = chosen.reserve_reload is ReserveReload.AT_ZERO
        self.pegs_sit_out_locks: Final = chosen.pegs_sit_out_locks
        self.pegs_stop_at_band: Final = chosen.pegs_stop_at_band
        self.market_orders_post: Final = chosen.market_orders_post
        self.slides_always_follow: Final = chosen.slides_always_follow
        self.hidden_stops_at_contra: Final = chosen.hidden_stops_at_contra
        self.new_rank_renews_time: Final = chosen.new_rank_renews_time
        self.any_move_renews_time: Final = chosen.unslide_time is UnslideTime.RENEWED
        self.two_priority_classes: Final = chosen.two_priority_classes
        self.one_priority_class: Final = chosen.hidden_priority is HiddenPriority.TIME
        self.mdo_ranks_with_hidden: Final = (
            chosen.hidden_mdo_priority is HiddenMdoPriority.WITH_HIDDEN
        )

        # How they trade.
        self.crossed_market_collar: Final = chosen.crossed_market_collar
        self.resting_falls_to_display: Final = chosen.resting_falls_to_display
        self.resting_stops_at_own_quote: Final = chosen.resting_stops_at_own_quote
        self.locked_hidden_half_tick: Final = chosen.locked_hidden_half_tick
        self.locked_hidden_full_tick: Final = chosen.locked_hidden is LockedHidden.TICK_BEHIND
        self.has_mpl_alo: Final = chosen.has_mpl_alo
        self.mpl_alo_needs_tick: Final = chosen.mpl_alo_needs_tick
        self.discretion_removes: Final = chosen.discretion_removes
        self.mdo_adds_by_default: Final = chosen.mdo_adds_by_default
        self.stp_needs_both_marked: Final = chosen.stp_needs is StpNeeds.BOTH_MARKED
        self.decrement_exception: Final = chosen.stp_decrement is StpDecrement.EXCEPTION
        self.stp_outlives_failed_fok: Final = chosen.failed_fok is FailedFok.STP_CANCELS_STAND
        self.auction_around_quote: Final = chosen.auction_around_quote

        # Stops.
        self.any_trade_triggers: Final = chosen.stop_trigger is StopTrigger.ANY_TRADE
        self.stops_wait_for_batch: Final = chosen.stop_trigger is StopTrigger.AFTER_BATCH
        self.stops_go_by_time: Final = chosen.stop_release is StopRelease.BY_TIME
        self.due_stop_is_released: Final = chosen.stop_on_entry is StopOnEntry.RELEASE
        self.due_stop_is_rejected: Final = chosen.stop_on_entry is StopOnEntry.REJECT
        self.due_stop_is_parked: Final = chosen.stop_on_entry is StopOnEntry.PARK

        # Replaces.
        self.replace_may_increase: Final = chosen.replace_increase is ReplaceIncrease.ALLOWED
        self.replace_must_leave_shares: Final = (
            chosen.replace_below_filled is ReplaceBelowFilled.REJECT
        )
        kept = chosen.replace_priority
        self.replace_sets_open_shares: Final = chosen.replace_qty is ReplaceQty.OPEN
        self.decrease_keeps_priority: Final = kept is not ReplacePriority.ALWAYS_LOST
        self.increase_keeps_priority: Final = kept is ReplacePriority.KEPT_AT_SAME_PRICE
        self.no_change_keeps_priority: Final = (
            kept is not ReplacePriority.ALWAYS_LOST
            and chosen.unchanged_replace is UnchangedReplace.KEEPS_PRIORITY
        )
        self.replaced_iso_sweeps_again: Final = chosen.replaced_iso_sweeps_again
