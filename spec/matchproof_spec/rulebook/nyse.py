"""The clauses in force on NYSE, before and after SR-NYSE-2024-41."""

from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.form import Rulebook, amended
from matchproof_spec.rules.common import display, reserve, self_trade, settling, validation
from matchproof_spec.rules.common import limit_orders as ordinary
from matchproof_spec.rules.common.priority import price_class_time
from matchproof_spec.rules.lifetimes import mass_cancel, stops
from matchproof_spec.rules.nyse import alo, limit_orders, mpl, mpl_alo, order_types, priority
from matchproof_spec.rules.regulation import bands, protection, short_sales, ticks

ANY_IMPROVEMENT = Rulebook(
    version_named("nyse@2024-07-24"),
    hiding=(mpl.mpl_is_hidden, ordinary.displayed_by_default),
    order_checks=(
        validation.unique_id,
        validation.quantity_in_range,
        order_types.reserve_shows_round_lot,
        ticks.whole_ticks,
        validation.price_in_range,
        stops.stop_price_in_range,
        order_types.no_fok_or_smallest,
        order_types.no_stop_or_gtd,
        mpl.mpl_is_unrouted_limit_order,
        order_types.modelled_instructions,
        mpl.mpl_ioc_combinations,
        mpl_alo.mpl_alo_has_no_remove_modifier,
        validation.post_only_can_rest,
        validation.iso_has_fixed_limit,
        alo.remove_modifier_is_hidden,
        reserve.reserve_combinations,
        short_sales.short_marks_a_sell,
        self_trade.marked_order_has_identifier,
        bands.no_order_in_halt,
        mpl.mpl_ioc_needs_market,
    ),
    lookup_check=validation.known_order,
    replace_checks=(validation.valid_replace, bands.no_replace_in_halt),
    limit_prices=(
        ordinary.stands_at_limit,
        ordinary.non_displayed,
        limit_orders.every_order_follows,
    ),
    peg_prices=(
        mpl.mpl_working_price,
        mpl.mpl_waits_for_market,
    ),
    posting=(
        bands.rests_at_band,
        short_sales.short_sale_rests_above_bid,
        limit_orders.hidden_working_price,
        limit_orders.displayed_working_price,
        alo.alo_steps_back,
        limit_orders.cancel_instead_of_repricing,
        display.rests_clear_of_display,
        display.never_display_locked,
        display.refusing_order_does_not_post,
    ),
    repricing=(
        limit_orders.hidden_working_price,
        limit_orders.follows_away_quote,
        alo.alo_steps_back,
        limit_orders.cancel_instead_of_repricing,
        bands.rests_at_band,
        short_sales.short_sale_rests_above_bid,
    ),
    showing=(reserve.reserve_shows_part,),
    reloading=(short_sales.short_sale_waits_to_reload, reserve.reserve_reloads),
    reload_below=reserve.reloads_below_round_lot,
    shown_after_fill=reserve.fill_takes_shown_shares,
    shown_after_resize=reserve.smaller_size_takes_reserve,
    repricing_turn=settling.limit_orders_move_before_pegs,
    reloads_first=reserve.oldest_reloads_first,
    reprices_first=settling.earlier_order_reprices_first,
    repricing_waits=settling.acting_order_finishes_first,
    queueing=(priority.displayed_at_working_price_first, reserve.reserve_goes_last),
    has_priority=price_class_time,
    retiming=(priority.working_time_renews,),
    quoting=(reserve.reserve_sets_no_quote, protection.displayed_shares_set_quote),
    is_protected=protection.round_lot_is_protected,
    suspending=(bands.book_waits_in_halt,),
    pricing=(
        protection.no_trade_through,
        limit_orders.no_crossed_market_allowance,
        protection.no_trade_through_by_resting,
        mpl_alo.mpl_alo_locked_by_display,
        limit_orders.full_tick_behind_display,
        protection.no_trade_through_own_display,
        protection.no_trade_through_own_quote_by_resting,
        mpl.mpl_waits_for_band,
        bands.no_trade_outside_bands,
        short_sales.short_sale_above_bid,
        mpl.trades_at_working_price,
    ),
    removing=(
        ordinary.incoming_order_removes,
        alo.alo_needs_improvement,
        mpl_alo.mpl_alo_needs_improvement,
        settling.post_only_is_left_to_rest,
        alo.non_display_remove,
        mpl.later_mpl_removes,
        settling.displayed_order_is_not_passed,
    ),
    sizing=(ordinary.smaller_size_trades, reserve.shown_shares_trade_first),
    acts_first=settling.mover_acts_first,
    self_trade=(self_trade.same_identifier,),
    self_trade_cuts=(self_trade.incoming_modifier_governs,),
    sweeping=(protection.day_iso_clears_away_quote,),
    expiring=(ordinary.immediate_or_cancel, ordinary.market_order_never_rests),
    cancelling=ordinary.cancel_takes_open_shares,
    mass_cancelling=mass_cancel.mass_cancel_takes_what_it_names,
    new_total=ordinary.replace_sets_total,
    replacing=(
        ordinary.replace_below_filled,
        ordinary.unchanged_replace_keeps_priority,
        ordinary.replace_priority,
    ),
    consequences=(mpl_alo.later_order_passes_hidden, priority.resting_order_aggresses),
)

FULL_TICK = amended(
    ANY_IMPROVEMENT,
    {
        mpl_alo.mpl_alo_needs_improvement: mpl_alo.mpl_alo_needs_full_tick,
        mpl_alo.mpl_alo_locked_by_display: (
            mpl_alo.mpl_alo_blocked_by_displayed,
            mpl_alo.mpl_alo_blocked_by_hidden,
        ),
    },
)

VERSIONS = {"nyse@2024-07-24": ANY_IMPROVEMENT, "nyse@2024-07-25": FULL_TICK}

NOT_MODELLED = (
    "Auctions",
    "Parity among floor participants, and Setter Priority",
    "Minimum trade size, routing, and self-trade prevention at any level but the MPID",
)
