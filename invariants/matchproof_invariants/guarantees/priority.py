"""Who goes first, and that it makes no difference who buys."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import ActsFirst, Mirroring, Ranking, Step, Turns
from matchproof_invariants.terms.invariant import Claim, Invariant
from matchproof_invariants.terms.meeting import is_later
from matchproof_invariants.terms.words import (
    BUY,
    far_quote,
    holds_a_place,
    is_crossed,
    is_fill,
    is_past,
    is_peg,
    is_sweeping,
    of_each_change,
    price_of,
    rests,
)
from matchproof_messages import (
    HiddenMdoPriority,
    HiddenPriority,
    Peg,
    ReplacePriority,
    UnchangedReplace,
    UnslideTime,
)
from matchproof_messages.state import Entry
from matchproof_spec.driver.moves import Case, Change
from matchproof_spec.terms.facts import (
    Amendment,
    Arrival,
    Entering,
    Pair,
    Reloading,
    Repegging,
    Repricing,
)


def is_strict_total_order(orders: Ranking) -> bool:
    a, b = orders.a, orders.b
    are_two = (a.time, a.place) != (b.time, b.place) and a.arrival != b.arrival
    return (
        not orders.a_before_a
        and not (orders.a_before_b and orders.b_before_a)
        and (orders.a_before_c or not (orders.a_before_b and orders.b_before_c))
        and (orders.a_before_b or orders.b_before_a or not are_two)
    )


def keeps_time_or_takes_newest(step: Step[Case], change: Change) -> bool:
    """The driver's `sequence` is later than every order's, so no two orders come to tie."""
    case, before, after = step.case, change.before, change.after
    if isinstance(case, Entering) or (isinstance(case, Arrival) and not after.entering):
        return (after.arrival, after.time) == (case.sequence, case.sequence)
    is_newest = False
    if isinstance(case, (Reloading, Repricing)):
        is_newest = after.time == case.sequence
    if isinstance(case, Repegging):
        is_newest = (after.time, after.place) == (case.sequence, case.place)
    is_kept = (after.time, after.place) == (before.time, before.place)
    return after.arrival == before.arrival and (is_kept or is_newest)


def times_stay_distinct(step: Step[Case]) -> bool:
    return of_each_change(step, keeps_time_or_takes_newest)


PRIORITY_IS_TOTAL = Invariant(
    "priority-is-total",
    "Priority is a strict total order: irreflexive, asymmetric, transitive, and with no ties.",
    (
        Claim(
            "strict-total-order",
            "Of two orders on one side exactly one goes first, and going first is transitive.",
            is_strict_total_order,
        ),
        Claim(
            "times-stay-distinct",
            "A move keeps an order's time, or gives it one later than any other.",
            times_stay_distinct,
        ),
    ),
)


def class_of(promises: Promises, order: Entry) -> int:
    """At one price, the lowest goes first."""
    peg = order.terms.peg
    if promises.hidden_priority is HiddenPriority.TIME:
        return 0
    if promises.has_two_classes:
        return 0 if order.displayed == order.ranked else 1
    if peg in (Peg.MIDPOINT, Peg.MIDPOINT_ALT):
        return 4
    if not order.hidden:
        return 0
    if peg is Peg.MDO:
        return 1 if promises.hidden_mdo_priority is HiddenMdoPriority.WITH_HIDDEN else 3
    return 1 if peg is None else 2


def have_only_pegs_on_offer(orders: Ranking) -> bool:
    offered = (None, *orders.promises.pegs)
    return orders.a.terms.peg in offered and orders.b.terms.peg in offered


def goes_by_price_then_time(orders: Ranking) -> bool:
    a, b = orders.a, orders.b
    if a.ranked != b.ranked:
        is_better = b.ranked is None or is_past(a.side, a.ranked, b.ranked)
        return orders.a_before_b == is_better
    if a.shown == 0 or b.shown == 0:
        return orders.a_before_b == (b.shown == 0 and (a.shown != 0 or a.arrival < b.arrival))
    of_a, of_b = class_of(orders.promises, a), class_of(orders.promises, b)
    return orders.a_before_b == ((of_a, a.time, a.place) < (of_b, b.time, b.place))


def mover_then_later_acts(acts: ActsFirst) -> bool:
    bid, offer = acts.bid, acts.offer
    if bid.moved != offer.moved:
        return acts.bid_acts == bid.moved
    if bid.moved:
        bid, offer = (
            bid._replace(time=bid.time_before_moving),
            offer._replace(time=offer.time_before_moving),
        )
    return acts.bid_acts == is_later(bid, offer)


def goes_to_the_back(promises: Promises, before: Entry, after: Entry) -> bool:
    if after.shown != before.shown:
        return True
    stands_still = (after.ranked, after.displayed) == (before.ranked, before.displayed)
    if stands_still or (promises.pegs_keep_time and is_peg(after)):
        return False
    if promises.unslide_time is UnslideTime.RENEWED:
        return True
    is_excused = promises.fall_to_display_keeps_time and after.ranked == before.displayed
    return after.ranked != before.ranked and not is_excused


def time_is_earned(step: Step[Reloading | Repricing | Repegging]) -> bool:
    before, after = step.case.order, step.move.change.after
    time = step.case.sequence if goes_to_the_back(step.promises, before, after) else before.time
    return not rests(after) or after.time == time


def replace_keeps_place_by_rule(step: Step[Amendment]) -> bool:
    before, after, promises = step.case.order, step.move.change.after, step.promises
    if after.limit != before.limit or promises.replace_priority is ReplacePriority.ALWAYS_LOST:
        return not holds_a_place(after)
    if after.open == before.open:
        return holds_a_place(after) == (
            promises.unchanged_replace is UnchangedReplace.KEEPS_PRIORITY
        )
    if after.open > before.open and promises.replace_priority is ReplacePriority.KEPT_AT_SAME_PRICE:
        return holds_a_place(after) != before.terms.short
    return holds_a_place(after) or not 0 < after.open < before.open


def settles_in_stages(turns: Turns) -> bool:
    reloads, limit_orders, pegs = turns.stages
    in_order = reloads < limit_orders < pegs
    return in_order and turns.waits_for_same_order and not turns.waits_for_another


def time_before_command(order: Entry) -> tuple[int, int]:
    return order.time_before_moving if order.moved else order.time, order.arrival


def earlier_moves_first(turns: Turns) -> bool:
    a, is_earlier = turns.a, time_before_command(turns.a) < time_before_command(turns.resting)
    return (
        turns.a_reloads_before_b == (a.time < turns.b.time)
        and turns.a_reloads_before_resting == (a.side is BUY)
        and turns.a_reprices_before_resting == is_earlier
    )


PRIORITY_ORDER = Invariant(
    "priority-order",
    "Orders go by price, then class, then time, and reserve shares go last. A reload, a new rank "
    "or a new limit goes to the back, and a smaller or an unchanged size does not.",
    (
        Claim(
            "price-class-time",
            "The better price goes first, then the rulebook's better class unless "
            "`hidden_priority=time`, then the earlier time, with reserve shares last by arrival.",
            goes_by_price_then_time,
            have_only_pegs_on_offer,
        ),
        Claim(
            "time-is-earned",
            "A resting order takes a new time just when it reloads or its rank moves, but for the "
            "exceptions.",
            time_is_earned,
        ),
        Claim(
            "replace-keeps-place",
            "A replace keeps its place just when `replace_priority` and `unchanged_replace` say "
            "so.",
            replace_keeps_place_by_rule,
        ),
        Claim(
            "settles-in-stages",
            "Reloads go before limit orders, and those before pegs, and all wait just while one "
            "order goes on trading.",
            settles_in_stages,
        ),
        Claim(
            "earlier-moves-first",
            "Bids reload before offers, each by time, and of a bid and an offer the earlier is "
            "re-priced first.",
            earlier_moves_first,
        ),
        Claim(
            "mover-acts-first",
            "Of two resting orders that could trade, one that has just moved acts first, or else "
            "the later one.",
            mover_then_later_acts,
        ),
    ),
    "On Cboe a peg keeps its time as it moves. So does an order that falls back to its display, "
    "but on NYSE. Under `unslide_time=renewed` a new display goes to the back too. Under "
    "`replace_priority=always_lost`, every replace goes to the back, and under "
    "`unchanged_replace=loses_priority` one that changes nothing. Under `kept_at_same_price` a "
    "larger size keeps its place, but for a short sale.",
)


def are_displayed_and_hidden(orders: Ranking) -> bool:
    a, b = orders.a, orders.b
    is_displayed = not a.hidden and a.displayed == a.ranked and a.shown != 0
    is_hidden = b.hidden and b.displayed is None and b.ranked is not None
    can_be_displayed = a.terms.peg is None or a.terms.peg in (Peg.PRIMARY, Peg.MDO)
    return a.ranked == b.ranked and is_displayed and can_be_displayed and is_hidden


def displayed_goes_first(orders: Ranking) -> bool:
    return orders.a_before_b


def with_time_alone(promises: Promises) -> str | None:
    by_time = promises.hidden_priority is HiddenPriority.TIME
    return "hidden_priority=time gives it up" if by_time else None


DISPLAYED_BEFORE_HIDDEN = Invariant(
    "displayed-before-hidden",
    "Shares displayed at a price go before hidden orders at that price.",
    (
        Claim(
            "displayed-goes-first",
            "An order that shows shares at its rank goes before a hidden order ranked there.",
            displayed_goes_first,
            are_displayed_and_hidden,
        ),
    ),
    given_up=with_time_alone,
)


def keeps_place_only_if_no_larger(step: Step[Amendment]) -> bool:
    after = step.move.change.after
    return not holds_a_place(after) or after.open <= step.case.order.open


def with_growth_in_place(promises: Promises) -> str | None:
    is_kept = promises.replace_priority is ReplacePriority.KEPT_AT_SAME_PRICE
    return "replace_priority=kept_at_same_price gives it up" if is_kept else None


LARGER_ORDER_LOSES_PRIORITY = Invariant(
    "larger-order-loses-priority",
    "A replace that keeps priority never raises the size.",
    (
        Claim(
            "no-growth-in-place",
            "An order that stays on the book through a replace has no more shares open.",
            keeps_place_only_if_no_larger,
        ),
    ),
    given_up=with_growth_in_place,
)


def passes_no_display(step: Step[Pair]) -> bool:
    return not is_past(step.case.incoming.side, price_of(step), step.case.shown_ahead)


def respects_protected_quote(step: Step[Pair]) -> bool:
    incoming, nbbo = step.case.incoming, step.market.nbbo
    is_through = is_past(incoming.side, price_of(step), far_quote(incoming, nbbo))
    return not is_through or is_sweeping(incoming) or is_crossed(nbbo)


def resting_respects_protected_quote(step: Step[Pair]) -> bool:
    """The quote may be the incoming order's own, which is no reason to refuse it."""
    resting, nbbo, price = step.case.resting, step.market.nbbo, price_of(step)
    is_through = is_past(resting.side, price, far_quote(resting, nbbo)) and is_past(
        resting.side, price, step.case.beside.displayed
    )
    return not is_through or is_sweeping(step.case.incoming) or is_crossed(nbbo)


TRADES_FOLLOW_PRIORITY = Invariant(
    "trades-follow-priority",
    "An incoming order never passes shares displayed ahead of the order that it trades with, at a "
    "better price than it gets. Nor does either trade through this venue's own protected quote.",
    (
        Claim(
            "passes-no-display",
            "No trade is at a worse price for the incoming order than shares displayed ahead of "
            "the resting one.",
            passes_no_display,
            is_fill,
        ),
        Claim(
            "incoming-inside-nbbo",
            "The incoming order trades inside the NBBO, unless it is an ISO or that is crossed.",
            respects_protected_quote,
            is_fill,
        ),
        Claim(
            "resting-inside-nbbo",
            "So does the resting order, unless the quote is the incoming order's own.",
            resting_respects_protected_quote,
            is_fill,
        ),
    ),
    "The second half has the exceptions of `no-trade-through`.",
)


def answers_alike(mirroring: Mirroring) -> bool:
    """Proved of every clause, and watched on every move."""
    alike: bool = mirroring.answer == mirroring.reflection
    return alike


def same_order_acts(acts: ActsFirst) -> bool:
    return acts.bid.arrival == acts.offer.arrival or acts.bid_acts != acts.offer_acts


SIDES_ALIKE = Invariant(
    "sides-alike",
    "Buys and sells are treated alike: mirroring a clause's input mirrors its decision.",
    (
        Claim(
            "clauses-mirror",
            "Each clause gives the mirror image of its answer to the mirror image of its facts.",
            answers_alike,
        ),
        Claim(
            "same-order-acts",
            "Of a resting bid and offer exactly one acts first, whichever is asked about.",
            same_order_acts,
        ),
    ),
    "Short sales. Any market whose prices, with their ranges, offsets and collar, are not all "
    "above $1.00 or all between zero and $1.00. A crossed market above $10.00, where Cboe's collar "
    "is a percentage. Where a bid and an offer are both due to reload, the bid goes first, as "
    "does a stop to buy under `stop_release=by_price`. An auction's range, price and fills.",
)

INVARIANTS = (
    PRIORITY_IS_TOTAL,
    PRIORITY_ORDER,
    DISPLAYED_BEFORE_HIDDEN,
    LARGER_ORDER_LOSES_PRIORITY,
    TRADES_FOLLOW_PRIORITY,
    SIDES_ALIKE,
)
