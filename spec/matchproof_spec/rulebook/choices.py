"""What each choice does to a rulebook. It swaps clauses, exactly as an amendment does.

Each function is called only where the choice differs from the rulebook's own. None asks which venue
it has: it takes out those of the named clauses that are in force, and puts others in.
"""

from collections.abc import Callable, Mapping
from typing import Any

from matchproof_messages import (
    AuctionPrice,
    FailedFok,
    HiddenMdoPriority,
    HiddenPriority,
    InputError,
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
from matchproof_spec.rulebook.form import (
    AnyClause,
    Rulebook,
    amended,
    answers_to,
    extended,
    is_in_force,
)
from matchproof_spec.rules.auction import price
from matchproof_spec.rules.cboe import hidden
from matchproof_spec.rules.cboe import priority as cboe_priority
from matchproof_spec.rules.cboe.post_only import post_only_fee_test
from matchproof_spec.rules.choices import post_only, replace
from matchproof_spec.rules.choices.priority import each_move_takes_new_time
from matchproof_spec.rules.choices.reserve import reloads_only_when_empty, reloads_within_the_sweep
from matchproof_spec.rules.choices.self_trade import (
    cancels_outlast_failed_fok,
    incoming_mark_is_enough,
)
from matchproof_spec.rules.common import display, limit_orders, priority, reserve, self_trade
from matchproof_spec.rules.lifetimes import stops
from matchproof_spec.rules.nyse import alo
from matchproof_spec.rules.nyse import priority as nyse_priority
from matchproof_spec.rules.nyse.limit_orders import full_tick_behind_display
from matchproof_spec.rules.regulation import bands


def with_choices(rules: Rulebook, parameters: Parameters) -> Rulebook:
    """The rulebook under these parameters."""
    for name, choose in _CHOOSE.items():
        value = getattr(parameters, name)
        if value != getattr(rules.parameters, name):
            try:
                rules = choose(rules, value)
            except ValueError as error:  # a user's rulebook has replaced the clause
                raise InputError(f"{name}={value} does not fit this rulebook: {error}") from None
    return rules._replace(parameters=parameters)


def swapped(rules: Rulebook, *old: AnyClause, new: AnyClause | tuple[()] = ()) -> Rulebook:
    """Each of the old clauses that is in force gives way to the new one. One must be."""
    in_force = [each for each in old if is_in_force(each, rules)]
    return amended(rules, dict.fromkeys(in_force or old, new))


def without(rules: Rulebook, *old: AnyClause) -> Rulebook:
    return amended(rules, {each: () for each in old if is_in_force(each, rules)})


def inserted(rules: Rulebook, question: str, new: AnyClause, *before: AnyClause) -> Rulebook:
    """The new clause is asked just before the first of those named, or else last."""
    held = answers_to(rules, question)
    place = min((held.index(each) for each in before if each in held), default=len(held))
    lists: dict[str, Any] = {question: (*held[:place], new, *held[place:])}
    return rules._replace(**lists)


def post_only_action(rules: Rulebook, action: PostOnlyAction) -> Rulebook:
    removes = {
        PostOnlyAction.FEE_TEST: post_only_fee_test,
        PostOnlyAction.IMPROVEMENT: post_only.post_only_needs_improvement,
    }.get(action, post_only.post_only_never_removes)
    own = (post_only_fee_test, alo.alo_needs_improvement, post_only.post_only_never_removes)
    rules = swapped(rules, *own, new=removes)
    rules = without(rules, alo.alo_steps_back, post_only.post_only_is_cancelled)
    if action is PostOnlyAction.FEE_TEST:
        return rules
    rests = {
        PostOnlyAction.STEP_BACK: post_only.post_only_steps_back,
        PostOnlyAction.IMPROVEMENT: alo.alo_steps_back,
    }.get(action, post_only.post_only_is_cancelled)
    locking = (hidden.held_hidden_order_cancels, display.rests_clear_of_display)
    rules = inserted(rules, "posting", rests, *locking)
    if action is PostOnlyAction.IMPROVEMENT:
        return inserted(rules, "repricing", rests, bands.rests_at_band)
    if action is PostOnlyAction.REJECT:
        return extended(
            rules,
            order_checks=post_only.post_only_is_rejected,
            replace_checks=post_only.post_only_replace_is_rejected,
        )
    return rules


def replace_priority(rules: Rulebook, kept: ReplacePriority) -> Rulebook:
    if kept is ReplacePriority.KEPT_AT_SAME_PRICE:
        new = (replace.larger_short_sale_enters_afresh, replace.same_price_keeps_priority)
        return amended(rules, {limit_orders.replace_priority: new})
    rules = without(rules, limit_orders.unchanged_replace_keeps_priority)
    return swapped(rules, limit_orders.replace_priority, new=replace.replace_loses_priority)


def replace_qty(rules: Rulebook, _: ReplaceQty) -> Rulebook:
    return swapped(rules, limit_orders.replace_sets_total, new=replace.replace_sets_open_shares)


def unchanged_replace(rules: Rulebook, unchanged: UnchangedReplace) -> Rulebook:
    keeps = limit_orders.unchanged_replace_keeps_priority
    if unchanged is UnchangedReplace.LOSES_PRIORITY:
        return without(rules, keeps)
    any_other = (limit_orders.replace_priority, replace.same_price_keeps_priority)
    return inserted(rules, "replacing", keeps, *any_other)


def hidden_priority(rules: Rulebook, _: HiddenPriority) -> Rulebook:
    return swapped(
        rules,
        priority.hidden_after_displayed,
        cboe_priority.pegs_after_hidden,
        cboe_priority.hidden_mdo_with_hidden,
        nyse_priority.displayed_at_working_price_first,
    )


def hidden_mdo_priority(rules: Rulebook, _: HiddenMdoPriority) -> Rulebook:
    own = cboe_priority.hidden_mdo_with_hidden
    return swapped(rules, own, new=cboe_priority.hidden_mdo_after_hidden)


def unslide_time(rules: Rulebook, _: UnslideTime) -> Rulebook:
    own = (priority.new_rank_takes_new_time, nyse_priority.working_time_renews)
    return swapped(rules, *own, new=each_move_takes_new_time)


def locked_hidden(rules: Rulebook, _: LockedHidden) -> Rulebook:
    return swapped(rules, full_tick_behind_display)


def stp_needs(rules: Rulebook, _: StpNeeds) -> Rulebook:
    return swapped(rules, self_trade.same_identifier, new=incoming_mark_is_enough)


def stp_decrement(rules: Rulebook, decrement: StpDecrement) -> Rulebook:
    exception = self_trade.decrement_exception
    if decrement is StpDecrement.PLAIN:
        return swapped(rules, exception)
    return inserted(rules, "self_trade_cuts", exception, *rules.self_trade_cuts)


def failed_fok(rules: Rulebook, _: FailedFok) -> Rulebook:
    return extended(rules, keeping_cuts=cancels_outlast_failed_fok)


def stop_trigger(rules: Rulebook, trigger: StopTrigger) -> Rulebook:
    reads = {
        StopTrigger.AFTER_ORDER: stops.last_sale_is_read_after_each_order,
        StopTrigger.AFTER_BATCH: stops.last_sale_is_read_after_the_batch,
        StopTrigger.ANY_TRADE: stops.every_sale_counts,
    }
    return swapped(rules, *reads.values(), new=reads[trigger])


def stop_release(rules: Rulebook, _: StopRelease) -> Rulebook:
    return swapped(rules, stops.nearest_stop_goes_first, new=stops.earliest_stop_goes_first)


def stop_on_entry(rules: Rulebook, action: StopOnEntry) -> Rulebook:
    own = (stops.due_stop_is_released, stops.due_stop_awaits_a_sale)
    if action is StopOnEntry.REJECT:
        return extended(swapped(rules, *own), order_checks=stops.due_stop_is_rejected)
    if action is StopOnEntry.RELEASE:
        return swapped(rules, *own, new=stops.due_stop_is_released)
    return swapped(rules, *own, new=stops.due_stop_awaits_a_sale)


def reserve_reload(rules: Rulebook, _: ReserveReload) -> Rulebook:
    rules = swapped(rules, reserve.reloads_below_round_lot, new=reloads_only_when_empty)
    return extended(rules, reloading_at_once=reloads_within_the_sweep)


def replace_below_filled(rules: Rulebook, _: ReplaceBelowFilled) -> Rulebook:
    rules = swapped(rules, limit_orders.replace_below_filled)
    return extended(rules, total_checks=replace.replace_below_filled_is_rejected)


def replace_increase(rules: Rulebook, _: ReplaceIncrease) -> Rulebook:
    return extended(rules, total_checks=replace.larger_size_is_rejected)


def auction_price(rules: Rulebook, rule: AuctionPrice) -> Rulebook:
    sets = {
        AuctionPrice.SURPLUS: price.surplus_sets_price,
        AuctionPrice.LOWEST: price.lowest_price_wins,
        AuctionPrice.REFERENCE: price.price_nearest_reference,
    }
    return swapped(rules, *sets.values(), new=sets[rule])


_CHOOSE: Mapping[str, Callable[[Rulebook, Any], Rulebook]] = {
    choose.__name__: choose
    for choose in (
        post_only_action,
        replace_priority,
        replace_qty,
        unchanged_replace,
        hidden_priority,
        hidden_mdo_priority,
        unslide_time,
        locked_hidden,
        stp_needs,
        stp_decrement,
        failed_fok,
        stop_trigger,
        stop_release,
        stop_on_entry,
        reserve_reload,
        replace_below_filled,
        replace_increase,
        auction_price,
    )
}
