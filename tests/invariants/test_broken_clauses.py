"""Each proof fails when the spec behind it is broken: in a clause, a helper or a deciding step."""

import pytest

from invariants.spec_edits import BY_NAME, first_refuted, with_edit
from matchproof_conformance.conform.witness import witnesses
from matchproof_conformance.formats.scenario import parse_scenarios, scenario_text
from matchproof_conformance.settings.rulebooks import select
from matchproof_invariants.auction.guarantees import AUCTIONS
from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.prover import Status, prove_some
from matchproof_messages import InputError
from matchproof_spec.driver.decide import meeting, placing, queueing, requests
from matchproof_spec.rulebook.clauses import CLAUSES
from matchproof_spec.rulebook.selection import built_in
from matchproof_spec.rules.cboe import pegs
from matchproof_spec.rules.lifetimes import expiry, stops
from matchproof_spec.terms import prices, questions

PLAIN = "price-time"

GROWS_IN_PLACE = "price-time replace_priority=kept_at_same_price"
HOUSE_RULES = "price-time reserve_reload=at_zero replace_increase=reject"
KEEPS_CUTS = "price-time failed_fok=stp_cancels_stand"
# The invariant, the rulebook, a clause or other function, and an edit to its own source.
BREAKS = [
    # A guarantee that called the spec's helper would miss these.
    ("no-trade-through", "bzx", prices.is_crossed, "crosses(", "locks_or_crosses("),
    (
        "post-only-removes-by-rule",
        "nyse",
        prices.improvement,
        "over - price",
        "over - price + CENT",
    ),
    ("whole-ticks", "nyse", prices.tick_behind, "price - tick_at(price - 1, tick)", "price - 1"),
    # One that was not tied to what the user sent would miss these.
    ("orders-as-sent", PLAIN, requests.amend, "._replace(limit=limit)", ""),
    ("shares-conserved", "bzx", "unfilled_shares_return", "Return(report.filled, 0", "Return(0, 0"),
    ("hidden-never-displayed", PLAIN, "displayed_by_default", "order.hidden is True", "False"),
    # One that trusted a move's label would miss these.
    ("no-self-trade", PLAIN, meeting.prevent, "resting, cancelled=cuts.resting", "resting, 1"),
    ("moves-as-labelled", PLAIN, meeting.trade, "Kind.TRADE", "Kind.PREVENT"),
    # A premise once assumed what this clause must establish.
    ("shares-conserved", "bzx", "valid_replace", "if amendment.is_away", "if False"),
    # Doing nothing, or the worst thing, keeps every prohibition.
    ("day-order-rests", PLAIN, "immediate_or_cancel", "order.terms.tif is Tif.IOC", "True"),
    ("priority-order", PLAIN, "unchanged_replace_keeps_priority", "filled + ", "filled - "),
    ("marketable-order-trades", "edgx", "qdp_suspends_discretion", "qdp and own", "qdp or own"),
    ("priority-order", "bzx", "pegs_keep_their_order", "return False", "return True"),
    ("priority-order", GROWS_IN_PLACE, "same_price_keeps_priority", "total !=", "total <="),
    (
        "priority-order",
        GROWS_IN_PLACE,
        "larger_short_sale_enters_afresh",
        "if order",
        "if not order",
    ),
    ("orders-as-sent", "bzx", "remainder_routes", "not within(", "within("),
    ("shares-conserved", PLAIN, requests.amend, "filled + order.open", "filled - order.open"),
    ("marketable-order-trades", "nyse", questions.has_later_working_time, ") > (", ") == ("),
    ("marketable-order-trades", PLAIN, "equal_or_better", "return deal\n", "return barred(deal)\n"),
    (
        "priority-order",
        PLAIN,
        "price_class_time",
        "order.ranked, other.ranked",
        "other.ranked, order.ranked",
    ),
    ("valid-commands-are-taken", PLAIN, "unique_id", "if application.id_in_use", "if True"),
    # These clauses are in no move.
    ("protected-quote", PLAIN, "round_lot_is_protected", "shares >= round_lot", "shares > 0"),
    ("protected-quote", PLAIN, queueing.quoted_shares, "else shares", "else order.open"),
    ("all-or-nothing", PLAIN, "fill_in_full", "return order.open", "return 1"),
    ("pegs-follow", "edga", "execution_starts_qdp", "depletion.traded and ", ""),
    # A guarantee whose code claimed less than its English, or said nothing, would miss these.
    ("day-order-rests", "bzx", "display_price_sliding", "if order.iso:", "if False:"),
    ("marketable-order-trades", "bzx", "no_trade_through", "may_trade_through(pair)", "False"),
    ("marketable-order-trades", "bzx", "non_displayed_swap", "RESTING_BY_SWAP", "NEITHER"),
    ("marketable-order-trades", "bzx", "least_discretion", "trade_at(worst, deal)", "None"),
    ("marketable-order-trades", "bzx", "half_tick_price", "locking is None or", "True or"),
    (
        "marketable-order-trades",
        "bzx",
        "post_only_fee_test",
        ">= market.remove_fee",
        "> market.remove_fee",
    ),
    ("marketable-order-trades", PLAIN, "minimum_while_resting", "< minimum(", "<= minimum("),
    (
        "marketable-order-trades",
        PLAIN,
        "short_sale_above_bid",
        "not is_permitted(deal.price, displayed, pair.market)",
        "not seller.entering",
    ),
    ("trade-price", PLAIN, "pays_no_more_than_display", "trade_at(offer, deal)", "None"),
    ("only-marketable-orders-meet", PLAIN, "post_only_is_left_to_rest", "and came_up", "and False"),
    ("pegs-follow", "bzx", pegs.offset_of, "order.terms.offset is None", "True"),
    ("pegs-follow", "bzx", "one_tick_inside", "or best is None", "or True"),
    ("pegs-follow", "edga", "qdp_default_offset", "not by_default", "True"),
    ("order-with-no-place-is-cancelled", "bzx", "cancel_back", "cancelled(placement)", "None"),
    ("order-with-no-place-is-cancelled", PLAIN, "rests_at_band", "is Slide.NONE", "is None"),
    ("orders-as-sent", "bzx", "super_aggressive_reroutes", "routed(order)", "None"),
    ("orders-as-sent", "bzx", "unfilled_shares_return", "0, may_route=False", "0, may_route=True"),
    ("orders-as-sent", "bzx", "replaced_iso_sweeps_again", "return True", "return None"),
    (
        "day-order-rests",
        "bzx",
        "locked_display_sets_rank",
        "order.displayed, placement",
        "order.ranked, placement",
    ),
    ("trade-price", "bzx", "least_discretion", "trade_at(worst,", "trade_at(deal.resting_worst,"),
    ("orders-as-sent", "bzx", "bypasses_book", "return True", "return None"),
    ("priority-order", "bzx", "pegs_after_hidden", "MIDPOINT_PEG,", "HIDDEN_PEG,"),
    ("priority-order", PLAIN, "mover_acts_first", "return order.moved", "return contra.moved"),
    ("valid-commands-are-taken", PLAIN, "reserve_combinations", "application.hidden", "True"),
    ("valid-commands-are-taken", PLAIN, "unique_id", "DUPLICATE_ID", "BAD_QTY"),
    ("all-or-nothing", KEEPS_CUTS, "cancels_outlast_failed_fok", "return True", "return None"),
    # Stops, expiry, mass cancel, Price Adjust, the call phase and the house rules.
    ("stop-waits-until-due", PLAIN, stops.is_due, "last_sale, order.stop", "order.stop, last_sale"),
    ("stop-waits-until-due", PLAIN, "stop_is_parked", " or order.parked", ""),
    ("stop-waits-until-due", PLAIN, "stop_falls_due", "is_trading(market) and ", ""),
    ("due-stop-is-released", PLAIN, "stop_falls_due", "not order.awaits_sale", "order.open > 1"),
    (
        "due-stop-is-released",
        PLAIN,
        "nearest_stop_goes_first",
        "other_stop, stop)",
        "stop, other_stop)",
    ),
    ("due-stop-is-released", PLAIN, "last_sale_is_read_after_each_order", "is not", "is"),
    ("stop-waits-until-due", PLAIN, "stop_takes_no_part", "left_out(part)", "None"),
    ("stop-cascades-end", PLAIN, "stop_is_parked", "arrival.is_new or", "True or"),
    ("expired-order-never-trades", PLAIN, expiry.has_expired, "<= now_ns", "< now_ns"),
    (
        "expired-order-never-trades",
        "bzx",
        "expired_shares_do_not_return",
        "report.cancel_pending",
        "True",
    ),
    ("moves-as-labelled", PLAIN, "order_expires", "now_ns):", "now_ns + 1):"),
    (
        "mass-cancel-takes-what-it-names",
        PLAIN,
        "mass_cancel_takes_what_it_names",
        " and on_side",
        "",
    ),
    ("adjusted-order-ranks-at-display", "bzx", "price_adjust", "slid_to(below,", "slid_to(away,"),
    ("orders-wait-for-auction", PLAIN, "book_waits_in_call", "return True", "return None"),
    ("no-locked-display", PLAIN, "crossed_order_enters_afresh", "return True", "return None"),
    ("reserve-shares", HOUSE_RULES, "reloads_only_when_empty", "return 1", "return 2"),
    ("valid-commands-are-taken", HOUSE_RULES, "larger_size_is_rejected", "total >", "total >="),
    # And one for each of the rest.
    (
        "no-locked-display",
        PLAIN,
        "never_display_locked",
        "return cancelled(placement)",
        "return None",
    ),
    ("no-display-locks-away", "nyse", "displayed_working_price", "if order.iso:", "if True:"),
    (
        "crossed-market-collar",
        "nyse",
        "no_crossed_market_allowance",
        "pair.incoming.iso or",
        "True or",
    ),
    ("within-limits", PLAIN, "equal_or_better", "return barred(deal)", "return deal"),
    (
        "no-trade-at-locking-price",
        "nyse",
        "full_tick_behind_display",
        "offer is None or",
        "True or",
    ),
    (
        "reserve-shares",
        PLAIN,
        "reserve_shows_part",
        "min(order.terms.show, order.open)",
        "order.open",
    ),
    ("failed-fok-changes-nothing", PLAIN, meeting.keep_cut, "stands is not True", "False"),
    ("ioc-never-rests", PLAIN, "or_kill", "Tif.FOK", "Tif.IOC"),
    (
        "resting-removes-by-request",
        "nyse",
        "non_display_remove",
        " or not pair.resting.terms.swap",
        "",
    ),
    ("filed-consequences", "nyse", "mpl_alo_blocked_by_hidden", "crosses(", "locks_or_crosses("),
    ("matching-ends", PLAIN, "smaller_size_trades", "min(pair.incoming.open,", "min(1,"),
    ("priority-is-total", PLAIN, "price_class_time", "order.time < other.time", "False"),
    ("displayed-before-hidden", PLAIN, "hidden_after_displayed", "if order.hidden", "if False"),
    ("larger-order-loses-priority", PLAIN, "replace_priority", "total <", "total !="),
    ("trades-follow-priority", PLAIN, "no_trade_through_own_display", "barred(deal)", "None"),
    ("sides-alike", PLAIN, prices.more_aggressive, "price < than", "price < than - CENT"),
    ("short-sale-price-test", PLAIN, "short_sale_above_bid", "barred(deal)", "None"),
    ("within-bands", PLAIN, "no_trade_outside_bands", "barred(deal)", "None"),
    ("no-trade-in-halt", PLAIN, "no_replace_in_halt", "RejectReason.HALTED", "None"),
]


def broken(function, old, new):
    return with_edit(
        CLAUSES[function].function if isinstance(function, str) else function, old, new
    )


def proved(name):
    (result,) = prove_some(built_in(PLAIN).rules, [BY_NAME[name]])
    return result


def test_every_guarantee_has_a_break():
    elsewhere = {each.name for each in AUCTIONS.invariants}  # in tests/auction
    assert {each[0] for each in BREAKS} == {each.name for each in INVARIANTS} - elsewhere


@pytest.mark.parametrize(
    ("name", "rulebook", "function", "old", "new"), BREAKS, ids=[each[0] for each in BREAKS]
)
def test_a_break_is_refuted(name, rulebook, function, old, new):
    called = getattr(function, "__name__", function)
    with broken(function, old, new):
        assert first_refuted(select(rulebook).rules, called, [BY_NAME[name]]) is not None


def test_a_refutation_is_confirmed_in_python_and_reached_by_commands():
    with broken("or_kill", "Tif.FOK", "Tif.IOC"):
        result = proved("ioc-never-rests")
        ((_, scenario),) = witnesses(built_in(PLAIN), [BY_NAME["ioc-never-rests"]])
    assert result.status is Status.REFUTED
    assert "Counterexample" in result.detail and "tif=fok" in result.detail
    assert len(parse_scenarios(scenario_text(scenario))[0].steps) == 2


def test_a_rulebook_that_takes_an_order_which_its_proofs_leave_out_is_refuted():
    with broken("no_choice_to_add_only", "order.peg is MDO", "order.peg is not MDO"):
        rules = built_in("edga@2024-10-31").rules
        assert first_refuted(rules, "no_choice_to_add_only", [BY_NAME["usual-terms"]]) is not None


def test_a_proof_falls_with_its_lemma():
    with broken(placing.enter, "ranked=placement.ranked", "ranked=None"):
        result = proved("protected-quote")
    assert result.status is Status.UNKNOWN
    assert "sound-prices, which is refuted" in result.detail


def test_a_clause_that_can_raise_is_refuted():
    with broken("fill_in_full", "order.terms.tif is Tif.FOK", "order.terms.min_qty > 0"):
        result = proved("all-or-nothing")
    assert result.status is Status.REFUTED
    assert "raises TypeError" in result.detail


def test_a_rulebook_that_never_trades_is_vacuous():
    with broken("equal_or_better", "return deal\n", "return barred(deal)\n"):
        assert proved("trades-follow-priority").status is Status.VACUOUS


def test_assumptions_that_cannot_hold_are_vacuous():
    with broken("no_replace_in_halt", "if amendment.market.halted", "if True"):
        result = proved("larger-order-loses-priority")
    assert result.status is Status.VACUOUS
    assert result.detail == "The assumptions of amend-buy cannot hold."


def test_a_clause_outside_the_subset_is_an_error_with_its_line():
    error = r":\d+: fill_in_full is outside the subset that can be proved, because of `0.5`"
    with broken("fill_in_full", "order.open", "order.open * 0.5"):  # noqa: SIM117
        with pytest.raises(InputError, match=error):
            proved("all-or-nothing")
