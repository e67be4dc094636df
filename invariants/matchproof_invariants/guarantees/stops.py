"""A stop order waits off the book until it is due, and then enters once."""

from matchproof_invariants.promises import Promises
from matchproof_invariants.terms.answers import SaleRead, Step, TakingPart, TwoWaiting
from matchproof_invariants.terms.invariant import Claim, Invariant, with_auctions
from matchproof_invariants.terms.words import (
    BUY,
    is_due,
    is_past,
    is_suspended,
    is_waiting_stop,
    of_each_change,
    of_each_left,
)
from matchproof_messages import StopOnEntry, StopRelease, StopTrigger
from matchproof_messages.state import Entry
from matchproof_spec.driver.moves import Case, Change, Kind
from matchproof_spec.terms.auction import Crossing
from matchproof_spec.terms.facts import Arrival, Entering, Released, Waiting


def without_stops(promises: Promises) -> str | None:
    return "there is no stop order" if promises.stop_trigger is None else None


def is_new_stop(step: Step[Arrival]) -> bool:
    return step.case.is_new and step.case.order.terms.stop is not None


def new_stop_is_parked(step: Step[Arrival]) -> bool:
    order, market, on_entry = step.move.change.after, step.market, step.promises.stop_on_entry
    is_already_due = is_due(order.terms, market)
    if is_already_due and on_entry is StopOnEntry.RELEASE and not is_suspended(market):
        return step.move.kind is Kind.TRIGGER
    awaits_sale = is_already_due and on_entry is StopOnEntry.PARK
    return step.move.kind is Kind.PARK and order.awaits_sale == awaits_sale


def is_replaced_stop(step: Step[Arrival]) -> bool:
    return is_waiting_stop(step.case.order)


def is_parked_again(step: Step[Arrival]) -> bool:
    awaits_sale = step.move.change.after.awaits_sale
    return step.move.kind is Kind.PARK and awaits_sale == step.case.order.awaits_sale


def keeps_waiting(step: Step[Case], change: Change) -> bool:
    """Other claims keep such an order from entering, and out of an auction."""
    before, after = change.before, change.after
    if not is_waiting_stop(before) or isinstance(step.case, (Released, Entering, Crossing)):
        return True
    return after.parked and after.awaits_sale == before.awaits_sale and change.traded == 0


def stops_keep_waiting(step: Step[Case]) -> bool:
    return of_each_change(step, keeps_waiting)


def is_stop_at_auction(part: TakingPart) -> bool:
    return is_waiting_stop(part.order)


def sits_out(part: TakingPart) -> bool:
    return not part.takes_part


def is_off_the_book(order: Entry) -> bool:
    return not order.parked or (order.ranked, order.displayed, order.shown) == (None, None, None)


def parked_orders_have_no_price(step: Step[Case]) -> bool:
    return of_each_left(step, is_off_the_book)


def has_fallen_due(step: Step[Waiting]) -> bool:
    order, market = step.case.order, step.market
    return is_due(order.terms, market) and not order.awaits_sale and not is_suspended(market)


def is_released(step: Step[Waiting]) -> bool:
    return step.move.change.after.entering


STOP_WAITS_UNTIL_DUE = Invariant(
    "stop-waits-until-due",
    "A stop order does not trade, and is in no quote, before the last sale has reached its stop.",
    (
        Claim(
            "new-stop-is-parked",
            "A new stop is parked, unless it is already due and `stop_on_entry` triggers it at "
            "once, and it awaits a later sale just if it is due under `park`.",
            new_stop_is_parked,
            is_new_stop,
        ),
        Claim(
            "replaced-stop-stays-parked",
            "A parked stop that a replace sends to the back is parked again.",
            is_parked_again,
            is_replaced_stop,
        ),
        Claim(
            "stop-keeps-waiting",
            "No move but its trigger fills a parked stop or ends its wait.",
            stops_keep_waiting,
        ),
        Claim(
            "stop-sits-out-auction",
            "A parked stop takes no part in an auction.",
            sits_out,
            is_stop_at_auction,
            with_auctions,
        ),
        Claim(
            "parked-order-has-no-price",
            "A parked order has no rank, no display and no shown shares.",
            parked_orders_have_no_price,
        ),
        Claim(
            "released-only-when-due",
            "A parked order is released only if it is a stop that is due and awaits no sale, and "
            "there is no halt or call phase.",
            has_fallen_due,
            is_released,
        ),
    ),
    given_up=without_stops,
)


def is_read_by_choice(read: SaleRead) -> bool:
    trigger = read.promises.stop_trigger
    return (
        read.when_queue_is_empty
        and read.between_orders == (trigger is not StopTrigger.AFTER_BATCH)
        and read.at_each_sale == (trigger is StopTrigger.ANY_TRADE)
    )


def are_two_stops(two: TwoWaiting) -> bool:
    return two.a.terms.stop is not None and two.b.terms.stop is not None


def is_released_in_turn(two: TwoWaiting) -> bool:
    a, b = two.a, two.b
    by_price = two.promises.stop_release is StopRelease.BY_PRICE
    if by_price and a.side is not b.side:
        return two.a_is_released_first == (a.side is BUY)
    if by_price and a.terms.stop != b.terms.stop:
        return two.a_is_released_first == is_past(a.side, b.terms.stop, a.terms.stop)
    return two.a_is_released_first == (a.time < b.time)


def goes_to_the_book(step: Step[Released]) -> bool:
    order = step.move.change.after
    return order.entering and not order.parked


DUE_STOP_IS_RELEASED = Invariant(
    "due-stop-is-released",
    "A stop order that is due is released, at the moment and in the order that the choices name.",
    (
        Claim(
            "due-stop-is-released",
            "When the last sale is read, each stop that is due and awaits no sale is released.",
            is_released,
            has_fallen_due,
        ),
        Claim(
            "last-sale-is-read",
            "The last sale is read whenever no released order is waiting, between released orders "
            "but under `after_batch`, and at each sale just under `any_trade`.",
            is_read_by_choice,
        ),
        Claim(
            "released-in-turn",
            "Stops that fall due together go by time, or under `by_price` first by side, buys "
            "before sells, and then by the stop that a moving price would reach first.",
            is_released_in_turn,
            are_two_stops,
        ),
        Claim(
            "released-stop-enters",
            "At its turn a released stop goes to meet the book.",
            goes_to_the_book,
        ),
    ),
    "Nothing is released in a halt or a call phase. Under `stop_on_entry=park`, a stop that was "
    "due on arrival waits for a later sale.",
    without_stops,
)


def is_not_parked_again(step: Step[Case], change: Change) -> bool:
    is_new = isinstance(step.case, Arrival) and step.case.is_new
    return is_new or is_waiting_stop(change.before) or not is_waiting_stop(change.after)


def only_new_stops_are_parked(step: Step[Case]) -> bool:
    return of_each_change(step, is_not_parked_again)


def release_uses_up_a_stop(step: Step[Waiting]) -> bool:
    """The parked orders are those that are not entering."""
    before, after = step.case.order, step.move.change.after
    return after in (before, before._replace(entering=True))


STOP_CASCADES_END = Invariant(
    "stop-cascades-end",
    "Each stop order is triggered at most once, so a cascade of stops ends.",
    (
        Claim(
            "only-new-stops-are-parked",
            "No move makes a waiting stop of an order, but the arrival of a new one.",
            only_new_stops_are_parked,
        ),
        Claim(
            "release-uses-up-a-stop",
            "A release takes its stop out of the parked orders, and changes nothing else.",
            release_uses_up_a_stop,
            is_released,
        ),
    ),
    given_up=without_stops,
)

INVARIANTS = (STOP_WAITS_UNTIL_DUE, DUE_STOP_IS_RELEASED, STOP_CASCADES_END)
