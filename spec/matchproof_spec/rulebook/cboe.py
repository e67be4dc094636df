"""The clauses in force on each Cboe venue: inverted EDGA in full, and the rest as amendments."""

from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.form import Rulebook, amended, extended
from matchproof_spec.rules.auction import bounds, call_phase, fills, price, taking_part
from matchproof_spec.rules.cboe import (
    crossed_market,
    discretion,
    hidden,
    identifiers,
    locked_book,
    market_orders,
    mdo,
    midpoint,
    pegs,
    post_only,
    price_adjust,
    qdp,
    routing,
    sliding,
    swaps,
)
from matchproof_spec.rules.cboe import priority as peg_priority
from matchproof_spec.rules.common import (
    display,
    limit_orders,
    priority,
    reserve,
    self_trade,
    settling,
    size,
    validation,
)
from matchproof_spec.rules.lifetimes import expiry, mass_cancel, stops
from matchproof_spec.rules.regulation import bands, protection, short_sales, ticks

INVERTED = Rulebook(
    version_named("edga@2024-10-31"),
    hiding=(
        midpoint.midpoint_peg_is_hidden,
        pegs.market_peg_is_hidden,
        qdp.qdp_is_hidden_by_default,
        limit_orders.displayed_by_default,
    ),
    order_checks=(
        validation.unique_id,
        validation.quantity_in_range,
        ticks.whole_ticks,
        validation.price_in_range,
        stops.stop_price_in_range,
        discretion.discretion_in_range,
        call_phase.no_auction_is_modelled,
        identifiers.six_identifiers,
        mdo.no_choice_to_add_only,
        routing.inverted_routing_options,
        mdo.mdo_combinations,
        mdo.mdo_is_unrouted_limit_order,
        pegs.offset_combinations,
        pegs.peg_does_not_route,
        routing.midpoint_peg_may_route,
        routing.fok_does_not_route,
        routing.routing_combinations,
        validation.post_only_can_rest,
        validation.iso_has_fixed_limit,
        post_only.post_only_does_not_route,
        discretion.discretion_combinations,
        swaps.swap_is_hidden_and_unrouted,
        swaps.post_only_does_not_swap,
        size.minimum_needs_hidden_or_ioc,
        reserve.reserve_combinations,
        short_sales.short_marks_a_sell,
        stops.stop_combinations,
        expiry.gtd_has_an_expiry,
        self_trade.marked_order_has_identifier,
        expiry.expiry_is_still_to_come,
        bands.no_order_in_halt,
    ),
    lookup_check=validation.known_order,
    replace_checks=(validation.valid_replace, bands.no_replace_in_halt),
    limit_prices=(
        limit_orders.stands_at_limit,
        limit_orders.non_displayed,
        limit_orders.multiple_follows,
        discretion.discretionary_range,
    ),
    peg_prices=(
        midpoint.midpoint_peg,
        midpoint.one_tick_inside,
        pegs.primary_or_market_peg,
        mdo.mdo_peg,
        qdp.qdp_default_offset,
        bands.peg_rests_at_band,
        short_sales.short_peg_rests_above_bid,
        pegs.peg_display,
    ),
    posting=(
        bands.rests_at_band,
        short_sales.short_sale_rests_above_bid,
        sliding.cancel_back,
        price_adjust.price_adjust,
        sliding.display_price_sliding,
        hidden.hidden_order_crosses_away,
        hidden.held_hidden_order_cancels,
        hidden.crossing_hidden_order_cancels,
        hidden.hidden_order_locks_book,
        pegs.peg_cancels_back,
        display.rests_clear_of_display,
        display.never_display_locked,
        display.refusing_order_does_not_post,
    ),
    repricing=(
        sliding.slid_order_moves_up,
        price_adjust.adjusted_order_moves_up,
        sliding.locked_display_sets_rank,
        sliding.hidden_order_slides,
        sliding.locked_hidden_order_waits,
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
    queueing=(
        priority.hidden_after_displayed,
        peg_priority.pegs_after_hidden,
        peg_priority.hidden_mdo_with_hidden,
        reserve.reserve_goes_last,
    ),
    has_priority=priority.price_class_time,
    retiming=(midpoint.pegs_keep_their_order, priority.new_rank_takes_new_time),
    quoting=(
        mdo.mdo_sets_no_quote,
        pegs.primary_peg_sets_no_quote,
        reserve.reserve_sets_no_quote,
        protection.displayed_shares_set_quote,
    ),
    is_protected=protection.round_lot_is_protected,
    suspending=(bands.book_waits_in_halt,),
    shortening=(qdp.qdp_suspends_discretion, discretion.post_only_shortens_range),
    pricing=(
        protection.no_trade_through,
        crossed_market.crossed_market_collar,
        bands.incoming_stops_at_band,
        short_sales.short_sale_meets_range,
        discretion.least_discretion,
        protection.no_trade_through_by_resting,
        size.minimum_while_resting,
        locked_book.half_tick_price,
        locked_book.no_trade_at_locking_price,
        discretion.discretion_stops_at_display,
        size.minimum_when_acting,
        protection.no_trade_through_own_display,
        bands.no_trade_outside_bands,
        short_sales.short_sale_above_bid,
        limit_orders.equal_or_better,
    ),
    removing=(
        limit_orders.incoming_order_removes,
        post_only.post_only_fee_test,
        settling.post_only_is_left_to_rest,
        pegs.post_only_peg_is_left_to_rest,
        swaps.non_displayed_swap,
        swaps.super_aggressive_swap,
        settling.displayed_order_is_not_passed,
        crossed_market.collar_on_resting_remover,
    ),
    sizing=(limit_orders.smaller_size_trades, reserve.shown_shares_trade_first),
    acts_first=settling.mover_acts_first,
    minimum_fill=(size.fill_in_full, size.minimum_on_entry),
    self_trade=(self_trade.group_is_within_firm, self_trade.same_identifier),
    self_trade_cuts=(self_trade.decrement_exception, self_trade.incoming_modifier_governs),
    qdp_triggers=(qdp.execution_starts_qdp, qdp.cancellation_refreshes_qdp),
    sweeping=(protection.day_iso_clears_away_quote,),
    sweeping_again=(sliding.replaced_iso_sweeps_again,),
    barring_routes=(short_sales.short_sale_does_not_route, bands.no_route_beyond_band),
    bypassing=(routing.bypasses_book,),
    routing=(
        routing.post_to_away,
        routing.bypass_routes,
        routing.midpoint_remainder_routes,
        routing.remainder_routes,
    ),
    rerouting=(routing.super_aggressive_reroutes,),
    routing_again=(routing.quote_renews_routing,),
    report_checks=(routing.valid_report,),
    returning=(
        expiry.expired_shares_do_not_return,
        routing.unfilled_shares_return,
    ),
    limiting=(market_orders.market_order_posts_in_straddle, market_orders.short_market_order_posts),
    expiring=(
        limit_orders.immediate_or_cancel,
        size.or_kill,
        limit_orders.market_order_never_rests,
    ),
    cancelling=limit_orders.cancel_takes_open_shares,
    mass_cancelling=mass_cancel.mass_cancel_takes_what_it_names,
    new_total=limit_orders.replace_sets_total,
    replacing=(
        limit_orders.replace_below_filled,
        limit_orders.replace_priority,
    ),
    parking=(stops.due_stop_awaits_a_sale, stops.stop_is_parked),
    reading_last_sale=(stops.every_sale_counts,),
    falling_due=(stops.stop_falls_due,),
    released_first=(stops.nearest_stop_goes_first,),
    timing_out=(expiry.order_expires,),
    expires_first=(expiry.earliest_expiry_goes_first,),
    consequences=(hidden.later_order_trades_ahead, discretion.range_always_adds, mdo.mdo_removes),
)

# SR-CboeEDGA-2024-042 gave EDGA the text that EDGX already had.
MAKER_TAKER = amended(
    extended(INVERTED, posting_first=discretion.posts_for_range),
    {
        discretion.range_always_adds: (),
        swaps.super_aggressive_swap: (
            swaps.super_aggressive_swap,
            discretion.range_takes_post_only,
            discretion.range_takes_posted_order,
        ),
        discretion.post_only_shortens_range: (
            mdo.resting_order_shortens_mdo,
            mdo.post_only_shortens_mdo,
        ),
        mdo.mdo_removes: (),
        swaps.non_displayed_swap: (
            mdo.mdo_adds_by_default,
            mdo.add_only_mdo_is_left_to_rest,
            swaps.non_displayed_swap,
        ),
        mdo.no_choice_to_add_only: (),
        routing.inverted_routing_options: routing.inverted_routing_removed,
        routing.midpoint_peg_may_route: routing.midpoint_peg_does_not_route,
        routing.midpoint_remainder_routes: (),
    },
)

# BZX is assumed to be EDGX without the MDO, and with auctions.
BZX = amended(
    extended(
        MAKER_TAKER,
        order_checks=call_phase.no_immediate_order_in_call,
        suspending=call_phase.book_waits_in_call,
        barring_routes=call_phase.no_route_in_call,
        posting_against=call_phase.book_may_cross_in_call,
    )._replace(
        auction_parts=(
            taking_part.takes_part_in_full,
            taking_part.stop_takes_no_part,
            taking_part.peg_takes_part_at_its_rank,
            taking_part.short_sale_asks_above_bid,
        ),
        auction_bounds=(
            bounds.last_sale_is_reference,
            bounds.midpoint_is_reference,
            bounds.auction_collar,
            bounds.auction_within_bands,
        ),
        auction_turn=(fills.auction_priority,),
        auction_pricing=(price.market_orders_trade_at_reference, price.price_nearest_reference),
        auction_fills=(fills.fills_in_priority,),
        auction_leftovers=(taking_part.unfilled_parked_order_is_cancelled,),
        auction_reentry=(taking_part.crossed_order_enters_afresh,),
    ),
    {
        call_phase.no_auction_is_modelled: (),
        expiry.gtd_has_an_expiry: (expiry.gtd_has_an_expiry, call_phase.auction_order_combinations),
        stops.stop_is_parked: (
            stops.stop_is_parked,
            call_phase.auction_order_is_parked,
            call_phase.market_order_is_parked_in_call,
        ),
        mdo.mdo_combinations: mdo.no_mdo,
        mdo.mdo_sets_no_quote: (),
        mdo.mdo_is_unrouted_limit_order: (),
        mdo.mdo_peg: (),
        mdo.mdo_adds_by_default: (),
        mdo.add_only_mdo_is_left_to_rest: (),
        mdo.resting_order_shortens_mdo: (),
        mdo.post_only_shortens_mdo: (),
        peg_priority.hidden_mdo_with_hidden: (),
        qdp.qdp_is_hidden_by_default: (),
        qdp.qdp_default_offset: (),
        qdp.qdp_suspends_discretion: (),
        qdp.execution_starts_qdp: (),
        qdp.cancellation_refreshes_qdp: (),
    },
)


def before_multiple_access(rules: Rulebook) -> Rulebook:
    """Before SR-CboeBZX-2023-054, and the same change that EDGX filed that day."""
    return amended(rules, {identifiers.six_identifiers: identifiers.five_identifiers})


def with_beneficial_owner(rules: Rulebook) -> Rulebook:
    """After SR-CboeEDGA-2026-002 or SR-CboeBZX-2026-010, which end the list of identifiers."""
    rules = amended(rules, {identifiers.six_identifiers: ()})
    return extended(rules, consequences=identifiers.three_kinds_of_identifier)


# SR-CboeEDGA-2026-010 says that its new text describes existing behaviour, so the versions on
# either side of it share their clauses.
VERSIONS = {
    "edga@2024-10-31": INVERTED,
    "edga@2024-11-01": MAKER_TAKER,
    "edga@2026-01-28": with_beneficial_owner(MAKER_TAKER),
    "edga@2026-04-08": with_beneficial_owner(MAKER_TAKER),
    "edgx@2023-07-25": before_multiple_access(MAKER_TAKER),
    "edgx@2023-07-26": MAKER_TAKER,
    "edgx@2026-03-19": MAKER_TAKER,
    "bzx@2023-07-25": before_multiple_access(BZX),
    "bzx@2023-07-26": BZX,
    "bzx@2026-01-28": with_beneficial_owner(BZX),
}

NOT_MODELLED = (
    "EDGA's and EDGX's opening process, and BZX's auction rules since 2012",
    "EDGX's retail programs, and its 2026 change to the self-trade identifiers",
    "The midpoint peg that sits out a locked market",
    "Routing strategies other than ROUT, DIRC, ROBB, ROCO, RMPT and RMPL, and routing tables",
    "Directed ISOs",
)
