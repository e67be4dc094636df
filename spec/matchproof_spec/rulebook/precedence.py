"""The rules that lie in the order of a list: where two clauses may decide otherwise if swapped.

A test has z3 prove that any other two neighbours may change places. The guide
docs/guides/read-a-filing.md gives the bounds of that proof.
"""

from typing import NamedTuple

from matchproof_messages.parameters import version_named
from matchproof_spec.rulebook.clauses import Basis
from matchproof_spec.rulebook.form import Names, Rulebook, answers_to
from matchproof_spec.rulebook.sources import (
    BATS_AUCTIONS,
    BOE,
    EDGA_2024_042,
    EDGA_2026_010,
    FILINGS,
    MDO_PAGE,
    NYSE_2024_41,
    PITCH,
    Source,
)


class Precedence(NamedTuple):
    statement: str
    questions: str  # the lists in which it holds
    order: str  # `a b < c`: a and b are asked before c. If it is empty, the whole list is in order
    source: Source | None = None
    at: str = ""

    def basis(self, on: str) -> Basis:
        if self.source is None or not self.source.speaks_for(version_named(on), self.at):
            return Basis.ASSUMED
        return Basis.FILED if self.source in FILINGS else Basis.DOCUMENTED

    def steps(self, rules: Rulebook, question: str) -> list[Names]:
        """Its clauses that answer this question here. Each step is asked before the next."""
        held = [each.__name__ for each in answers_to(rules, question)]
        steps = (
            [step.split() for step in self.order.split("<")] if self.order else [[n] for n in held]
        )
        found = (tuple(name for name in step if name in held) for step in steps)
        return [step for step in found if step]

    def is_in_force(self, rules: Rulebook) -> bool:
        """A draft may have taken its clauses out, or asked them in another order."""
        for question in self.questions.split():
            held = [each.__name__ for each in answers_to(rules, question)]
            steps = self.steps(rules, question)
            places = [at for step in steps for at in sorted(map(held.index, step))]
            if len(steps) > 1 and places == sorted(places):
                return True
        return False


PRECEDENCE = (
    Precedence(
        "Of several reasons to reject a command, that of the earliest check is given.",
        "order_checks replace_checks",
        "",
    ),
    Precedence(
        "An MDO with QDP is hidden by default, though other orders are displayed by default.",
        "hiding",
        "qdp_is_hidden_by_default < displayed_by_default",
        EDGA_2024_042,
        "11.8(e)(10)",
    ),
    Precedence(
        "An MPL order is hidden even if its user asks to display it.",
        "hiding",
        "mpl_is_hidden < displayed_by_default",
        NYSE_2024_41,
        "7.31(d)(3)",
    ),
    Precedence(
        "A market peg is hidden even if its user asks to display it.",
        "hiding",
        "market_peg_is_hidden < displayed_by_default",
    ),
    Precedence(
        "A hidden order stands at its limit with no display.",
        "limit_prices",
        "stands_at_limit < non_displayed",
        EDGA_2026_010,
        "11.6(e)(2)",
    ),
    Precedence(
        "The alternative midpoint peg takes the less aggressive of its two prices.",
        "peg_prices",
        "midpoint_peg < one_tick_inside",
        EDGA_2024_042,
        "11.8(d)",
    ),
    Precedence(
        "QDP's default offset overrides an MDO's usual price.",
        "peg_prices",
        "mdo_peg < qdp_default_offset",
        EDGA_2024_042,
        "11.8(e)(10)",
    ),
    Precedence(
        "An MPL order waits in a locked market, though that has a midpoint.",
        "peg_prices",
        "mpl_working_price < mpl_waits_for_market",
        NYSE_2024_41,
        "7.31(d)(3)(B)",
    ),
    Precedence(
        "A peg is priced, then held to the band, then lifted above the bid, and only then "
        "displayed.",
        "peg_prices",
        "primary_or_market_peg qdp_default_offset < peg_rests_at_band < "
        "short_peg_rests_above_bid < peg_display",
    ),
    Precedence(
        "The price test is applied to a short sale's price once the band has moved it.",
        "posting repricing",
        "rests_at_band < short_sale_rests_above_bid",
    ),
    Precedence(
        "An order that posts meets the away quote and the book at the price that the price test"
        " leaves it.",
        "posting",
        "short_sale_rests_above_bid < cancel_back displayed_working_price hidden_working_price "
        "post_only_is_cancelled",
    ),
    Precedence(
        "Cancel Back cancels an order that would otherwise slide.",
        "posting",
        "cancel_back < display_price_sliding",
        BOE,
        "page 79",
    ),
    Precedence(
        "A hidden order that refuses to slide is judged before it is ranked at the locking price.",
        "posting",
        "crossing_hidden_order_cancels < hidden_order_locks_book",
    ),
    Precedence(
        "A bid that can be displayed clear of an offer is not cancelled for locking it.",
        "posting",
        "rests_clear_of_display < never_display_locked",
    ),
    Precedence(
        "An ALO order steps back from the price that the away quote leaves it.",
        "posting repricing",
        "displayed_working_price follows_away_quote < alo_steps_back",
    ),
    Precedence(
        "A hidden bid at a locking price stays there, even when the away offer would let it rise.",
        "repricing",
        "hidden_order_slides < locked_hidden_order_waits",
    ),
    Precedence(
        "An order that returns toward its limit stops at the band.",
        "repricing",
        "returns_to_its_price < rests_at_band",
    ),
    Precedence(
        "The price test stops a reload that is otherwise due.",
        "reloading",
        "short_sale_waits_to_reload < reserve_reloads",
    ),
    Precedence(
        "A hidden peg has the class of a peg, and not that of a hidden order.",
        "queueing",
        "hidden_after_displayed < pegs_after_hidden",
    ),
    Precedence(
        "A hidden MDO has the class of a hidden order, and not that of a peg.",
        "queueing",
        "pegs_after_hidden < hidden_mdo_with_hidden",
        MDO_PAGE,
    ),
    Precedence(
        "Shares in reserve go last, whatever class their order would have.",
        "queueing",
        "hidden_after_displayed displayed_at_working_price_first < reserve_goes_last",
        PITCH,
        "page 42",
    ),
    Precedence(
        "A peg keeps its time, though its rank moves.",
        "retiming",
        "pegs_keep_their_order < new_rank_takes_new_time",
    ),
    Precedence(
        "A reserve order counts toward the quote by what it shows, and not by all its shares.",
        "quoting",
        "reserve_sets_no_quote < displayed_shares_set_quote",
    ),
    Precedence(
        "A range stretches to the incoming order's worst price once the price test has set that.",
        "pricing",
        "short_sale_meets_range < least_discretion",
    ),
    Precedence(
        "The price that a range would pay is held to the away offer, then to the offers that "
        "hold back a minimum, and only then tested for a lock.",
        "pricing",
        "least_discretion < no_trade_through_by_resting < minimum_while_resting < half_tick_price",
    ),
    Precedence(
        "A locked order that can trade at the half tick is not barred by the lock.",
        "pricing",
        "half_tick_price < no_trade_at_locking_price",
        EDGA_2026_010,
        "11.10(a)(4)(D)",
    ),
    Precedence(
        "A price that a displayed offer has lowered must still pass no better bid.",
        "pricing",
        "full_tick_behind_display pays_no_more_than_display < minimum_when_acting "
        "no_trade_through_own_display",
    ),
    Precedence(
        "The fee test overrides the rule that the incoming order removes.",
        "removing",
        "incoming_order_removes < post_only_fee_test",
        EDGA_2024_042,
        "11.6(n)(4)",
    ),
    Precedence(
        "An ALO order's need for improvement overrides the rule that the incoming order removes.",
        "removing",
        "incoming_order_removes < alo_needs_improvement",
        NYSE_2024_41,
        "7.31(e)(2)",
    ),
    Precedence(
        "A Post Only order's refusal overrides the rule that the incoming order removes.",
        "removing",
        "incoming_order_removes < post_only_never_removes",
    ),
    Precedence(
        "An order that stood still leaves a later Post Only order alone, whatever it would gain.",
        "removing",
        "post_only_fee_test mpl_alo_needs_improvement mpl_alo_needs_full_tick < "
        "post_only_is_left_to_rest",
    ),
    Precedence(
        "Inside a resting range, the order with that range removes even if the other has a "
        "range too.",
        "removing",
        "range_takes_post_only < range_takes_posted_order",
    ),
    Precedence(
        "A swap answers an order that declines to remove, and not one that must wait its turn.",
        "removing",
        "non_display_remove super_aggressive_swap < later_mpl_removes "
        "displayed_order_is_not_passed",
    ),
    Precedence(
        "A trade with a reserve order stops at its shown shares, though both orders are larger.",
        "sizing",
        "smaller_size_trades < shown_shares_trade_first",
        PITCH,
        "page 42",
    ),
    Precedence(
        "A FOK order must fill whole, even if it has a smaller minimum.",
        "minimum_fill",
        "fill_in_full < minimum_on_entry",
    ),
    Precedence(
        "Two members' groups trade with each other, even if they have one name.",
        "self_trade",
        "group_is_within_firm < same_identifier",
    ),
    Precedence(
        "The exception for `decrement` overrides the incoming order's modifier.",
        "self_trade_cuts",
        "decrement_exception < incoming_modifier_governs",
        BOE,
        "page 84",
    ),
    Precedence(
        "A replace to no open shares cancels, though it is a smaller size.",
        "replacing",
        "replace_below_filled < replace_priority",
        BOE,
        "page 36",
    ),
    Precedence(
        "A replace that changes nothing keeps priority, though it is no smaller size.",
        "replacing",
        "unchanged_replace_keeps_priority < replace_priority",
    ),
    Precedence(
        "A short market order in a straddle state posts at the band, and not a tick above the bid.",
        "limiting",
        "market_order_posts_in_straddle < short_market_order_posts",
    ),
    Precedence(
        "Price Adjust takes the place of sliding, for an order that asks for it.",
        "posting",
        "price_adjust < display_price_sliding",
        BOE,
        "page 79",
    ),
    Precedence(
        "Routed shares that have expired are cancelled, though they come back unfilled.",
        "returning",
        "expired_shares_do_not_return < unfilled_shares_return",
    ),
    Precedence(
        "A stop that is already due goes by `stop_on_entry`, and is not simply parked.",
        "parking",
        "due_stop_is_released due_stop_awaits_a_sale < stop_is_parked",
    ),
    Precedence(
        "In an auction a peg's price is its rank and not its limit, and the price test is "
        "applied last.",
        "auction_parts",
        "takes_part_in_full < peg_takes_part_at_its_rank < short_sale_asks_above_bid",
    ),
    Precedence(
        "The midpoint of a quote is an auction's reference, even where there is a last sale.",
        "auction_bounds",
        "last_sale_is_reference < midpoint_is_reference",
        BATS_AUCTIONS,
        "page 5",
    ),
    Precedence(
        "An auction of market orders alone is priced before any rule for limit prices is asked.",
        "auction_pricing",
        "",
    ),
)
