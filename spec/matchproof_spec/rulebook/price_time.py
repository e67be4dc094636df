"""The clauses in force on the plain rulebook, before any choice."""

from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.rules.auction import bounds, call_phase, fills, price, taking_part
from matchproof_spec.rules.choices import post_only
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
from matchproof_spec.rules.price_time import plain_book
from matchproof_spec.rules.regulation import bands, protection, short_sales, ticks

PRICE_TIME = Rulebook(
    version_named("price-time"),
    hiding=(limit_orders.displayed_by_default,),
    order_checks=(
        validation.unique_id,
        validation.quantity_in_range,
        ticks.whole_ticks,
        validation.price_in_range,
        stops.stop_price_in_range,
        plain_book.plain_instructions,
        validation.post_only_can_rest,
        size.minimum_needs_hidden_or_ioc,
        reserve.reserve_combinations,
        short_sales.short_marks_a_sell,
        stops.stop_combinations,
        expiry.gtd_has_an_expiry,
        call_phase.auction_order_combinations,
        self_trade.marked_order_has_identifier,
        expiry.expiry_is_still_to_come,
        bands.no_order_in_halt,
        call_phase.no_immediate_order_in_call,
    ),
    lookup_check=validation.known_order,
    replace_checks=(validation.valid_replace, bands.no_replace_in_halt),
    quote_taken_as=(plain_book.no_away_market,),
    limit_prices=(
        limit_orders.stands_at_limit,
        limit_orders.non_displayed,
        limit_orders.multiple_follows,
    ),
    posting=(
        bands.rests_at_band,
        short_sales.short_sale_rests_above_bid,
        post_only.post_only_is_cancelled,
        display.rests_clear_of_display,
        display.never_display_locked,
    ),
    repricing=(
        plain_book.returns_to_its_price,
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
    queueing=(priority.hidden_after_displayed, reserve.reserve_goes_last),
    has_priority=priority.price_class_time,
    retiming=(priority.new_rank_takes_new_time,),
    quoting=(reserve.reserve_sets_no_quote, protection.displayed_shares_set_quote),
    is_protected=protection.round_lot_is_protected,
    suspending=(bands.book_waits_in_halt, call_phase.book_waits_in_call),
    pricing=(
        size.minimum_while_resting,
        plain_book.pays_no_more_than_display,
        size.minimum_when_acting,
        protection.no_trade_through_own_display,
        bands.no_trade_outside_bands,
        short_sales.short_sale_above_bid,
        limit_orders.equal_or_better,
    ),
    removing=(
        limit_orders.incoming_order_removes,
        post_only.post_only_never_removes,
        settling.post_only_is_left_to_rest,
        settling.displayed_order_is_not_passed,
    ),
    sizing=(limit_orders.smaller_size_trades, reserve.shown_shares_trade_first),
    acts_first=settling.mover_acts_first,
    minimum_fill=(size.fill_in_full, size.minimum_on_entry),
    self_trade=(self_trade.group_is_within_firm, self_trade.same_identifier),
    self_trade_cuts=(self_trade.incoming_modifier_governs,),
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
        limit_orders.unchanged_replace_keeps_priority,
        limit_orders.replace_priority,
    ),
    posting_against=(call_phase.book_may_cross_in_call,),
    parking=(
        stops.due_stop_is_released,
        stops.stop_is_parked,
        call_phase.auction_order_is_parked,
        call_phase.market_order_is_parked_in_call,
    ),
    reading_last_sale=(stops.last_sale_is_read_after_each_order,),
    falling_due=(stops.stop_falls_due,),
    released_first=(stops.nearest_stop_goes_first,),
    timing_out=(expiry.order_expires,),
    expires_first=(expiry.earliest_expiry_goes_first,),
    auction_parts=(
        taking_part.takes_part_in_full,
        taking_part.stop_takes_no_part,
        taking_part.short_sale_asks_above_bid,
    ),
    auction_bounds=(bounds.last_sale_is_reference, bounds.auction_within_bands),
    auction_turn=(fills.auction_priority,),
    auction_pricing=(price.market_orders_trade_at_reference, price.surplus_sets_price),
    auction_fills=(fills.fills_in_priority,),
    auction_leftovers=(taking_part.unfilled_parked_order_is_cancelled,),
    auction_reentry=(taking_part.crossed_order_enters_afresh,),
)

VERSIONS = {"price-time": PRICE_TIME}

NOT_MODELLED = ("Pegs, discretion, and all that needs another venue",)
