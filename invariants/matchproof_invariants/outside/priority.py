"""What a venue must do: take a valid order, trade it with the best that is willing, and rest it."""

from collections.abc import Iterator

from matchproof_invariants.outside import guarantees as g
from matchproof_invariants.outside.book import KnownBook
from matchproof_invariants.outside.market_orders import must_post
from matchproof_invariants.outside.observation import Observation, worded
from matchproof_invariants.outside.orders import FAR, Known, Where, may_be_one_firm
from matchproof_messages import (
    Auction,
    Cancel,
    Cancelled,
    CancelReason,
    Event,
    MassCancel,
    Order,
    Peg,
    Posted,
    RejectReason,
    Replace,
    Slide,
    Tif,
    Trade,
)


def is_surely_ahead(book: KnownBook, order: Known, other: Known) -> bool:
    """Of two ranked orders on one side."""
    if order.ranked != other.ranked:
        return (order.ranked or -FAR) > (other.ranked or -FAR)
    if order.ranked is None or order.least_shown() == 0:
        return False
    if other.most_shown() == 0:
        return True
    classes = book.class_of(order), book.class_of(other)
    return order.latest < other.earliest if classes[0] == classes[1] else classes[0] < classes[1]


def is_free(book: KnownBook, order: Known, price: int) -> bool:
    """No away quote, band or price test keeps the order from trading at this price."""
    if order.how.short and book.short_sale_test:
        return False
    # A venue that we do not know may take a swept quote as gone, or may not.
    aways = (side.quoted if book.rules is None else side.away for side in book.sides.values())
    return all(
        sign * order.sign * price <= min(-away, book.bands[sign])
        for sign, away in zip((-1, 1), aways, strict=True)
    )


def is_willing(book: KnownBook, order: Known) -> bool:
    """Whether a resting order trades at its rank with any plain order that reaches it."""
    if order.ranked is None or order.minimum or order.is_drafted:
        return False
    if not is_free(book, order, order.ranked):
        return False
    if order.displayed == order.ranked:
        return True
    is_locked = order.ranked >= -book.sides[-order.sign].displayed.best()
    return book.knows_every_peg() and not is_locked and not (order.pegged and order.how.post_only)


def willing(seen: Observation, sign: int, worst: int) -> Iterator[Known]:
    """Best first, down to a rank. Nothing trades past a displayed order that is not willing."""
    book = seen.book
    if book.sides[sign].pegs and not book.knows_every_peg():
        return
    for order in seen.front_of(book.sides[sign].queue):
        if order.ranked is None or order.ranked < worst:
            return
        if is_willing(book, order):
            yield order
        elif order.displayed is not None:
            return


def takes_what_it_reaches(book: KnownBook, order: Known) -> bool:
    how = order.how
    restricted = how.short and book.short_sale_test
    return not (
        how.post_only or how.peg is Peg.MDO or restricted or book.is_suspended or order.is_drafted
    )


def check_priority(seen: Observation, trade: Trade, parties: list[Known]) -> None:
    book, incoming = seen.book, seen.incoming
    for order in parties:
        if order.passed_over:
            wording = "{:s} It was live, since it has now traded."
            seen.expect(g.FOLLOWS_PRIORITY, False, wording, order.passed_over, order)
            order.passed_over = ""
    if incoming not in parties or len(parties) < 2 or not takes_what_it_reaches(book, incoming):
        return
    resting = parties[parties[0] is incoming]
    price = resting.sign * trade.price
    if seen.rules is None:
        _check_price_priority(seen, incoming, resting, price)
    elif trade.remover == incoming.id and resting in book.sides[resting.sign].queue.key_of:
        first = next(willing(seen, resting.sign, price), resting)
        wording = "{} traded with {} at {:$}, ahead of {}, which has priority."
        in_turn = not is_surely_ahead(book, first, resting)
        seen.expect(g.FOLLOWS_PRIORITY, in_turn, wording, incoming, resting, price, first)
        has_range = resting.how.discretion > 0 or resting.how.peg is Peg.MDO
        if is_willing(book, resting) and not (has_range and price > (resting.ranked or 0)):
            wording = "{} traded with {} at {:$}, and not at its price of {:$}."
            facts = incoming, resting, price, resting.ranked
            seen.expect(g.MARKETABLE_TRADES, price == resting.ranked, wording, *facts)


def _check_price_priority(seen: Observation, incoming: Known, resting: Known, price: int) -> None:
    """Venues share out one price in many ways, but all take a better displayed price first."""
    book, side = seen.book, seen.book.sides[resting.sign]
    if incoming.how.min_qty is not None or incoming.is_unseen:
        return
    wording = "{} traded with {} at {:$}, past {} at {:$}."

    def was_due(order: Known, at: int) -> bool:
        free = order.is_plain() and is_free(book, order, at)
        return free and order.id not in seen.named and not may_be_one_firm(order, incoming)

    passed = None
    for order in seen.front_of(side.displayed):
        if (at := side.displayed.key_of[order]) <= price:
            break
        if was_due(order, at):
            passed = order
            break
    facts = incoming, resting, price, passed, passed and passed.displayed
    seen.expect(g.FOLLOWS_PRIORITY, passed is None, wording, *facts)
    # An order of which the engine said nothing may be gone. If it ever trades, it was not.
    for order in side.presumed.take_above(price):
        if was_due(order, order.limit) and seen.is_judged:
            order.passed_over = worded(wording, incoming, resting, price, order, order.limit)


def presume_resting(seen: Observation, order: Known) -> None:
    """If a new plain order rests at all with nothing in its way, it is displayed at its limit."""
    book, how = seen.book, order.how
    is_new = order.terms is seen.command and order.is_plain()
    in_the_way = max(book.sides[-order.sign].best_possible(), book.sides[-order.sign].quoted)
    clear = order.limit < -in_the_way and is_free(book, order, order.limit)
    if is_new and clear and not (how.post_only or order.routes or book.is_suspended):
        book.sides[order.sign].presumed.put(order, order.limit)


def doubt_presumed(book: KnownBook) -> None:
    """A new quote or band may have moved the orders that it reaches."""
    for sign, side in book.sides.items():
        side.presumed.take_above(min(-book.sides[-sign].quoted - 1, book.bands[sign]))


def check_remainder(seen: Observation, order: Known, event: Event) -> None:
    """The incoming order has met the book, and this event disposes of what is left."""
    book, how = seen.book, order.how
    if seen.rules is None or order.pegged or order.cancel_pending:
        return
    if isinstance(event, Cancelled) and event.reason in (
        CancelReason.SELF_TRADE,
        CancelReason.EXPIRED,
    ):
        return
    needed = order.open if order.terms.tif is Tif.FOK else min(order.minimum, order.open)
    needed = 0 if seen.filled_on_entry else needed
    if takes_what_it_reaches(book, order) and not how.bypass_book and not (needed and how.stp):
        found, first = 0, None
        for other in willing(seen, -order.sign, -order.limit):
            found, first = found + other.open, first or other
            if found >= needed:
                break
        wording = "{} did not trade with {}, which rests within its limit."
        seen.expect(g.MARKETABLE_TRADES, first is None or found < needed, wording, order, first)
    contra = book.sides[-order.sign]
    best = next(iter(contra.queue), None)
    in_the_way = max(contra.away, -FAR if best is None else best.ranked or -FAR)
    clear = order.limit < -in_the_way and order.limit <= book.bands[order.sign]
    leaves = order.is_immediate() or how.post_away or how.bypass_book or order.is_drafted
    if clear and book.knows_every_peg() and not leaves and not (how.short and book.short_sale_test):
        price = abs(order.limit)
        due = Posted(order.id, order.open, price, None if order.hidden else price)
        wording = "Nothing was in the way of {}, and it did not rest at its limit of {:$}."
        seen.expect(g.DAY_ORDER_RESTS, event == due, wording, order, price)


def check_cancel(seen: Observation, order: Known, reason: CancelReason) -> None:
    """An order is cancelled only for a reason that it gave."""
    if seen.rules is None or order.is_drafted:
        return
    book, how, command = seen.book, order.how, seen.command
    if reason is CancelReason.USER:
        is_its_own = isinstance(command, (Cancel, Replace)) and command.id == order.id
        asked = order.cancel_pending or is_its_own or isinstance(command, MassCancel)
    elif reason is CancelReason.EXPIRED:
        asked = order.expiry <= seen.now_ns
    elif order.waits:
        asked = isinstance(command, Auction) and order in book.for_auction
    elif reason is CancelReason.UNFILLED:
        asked = order.is_immediate() or (order.is_market() and not must_post(book, order))
    elif reason is CancelReason.SELF_TRADE:
        asked = any(each is not None for each in order.owner)
    else:
        refuses = how.slide in (Slide.NONE, Slide.LOCK_ONLY) or how.post_only or how.peg is Peg.MDO
        offers = book.sides[-1]
        no_price_left = max(offers.away, offers.displayed.best()) >= -100 or bool(offers.pegs)
        asked = refuses or (order.sign > 0 and no_price_left and order.where is Where.ENTERING)
    wording = "{} was cancelled as {:s}, for which it gave no cause."
    seen.expect(g.DAY_ORDER_RESTS, asked, wording, order, reason)


def check_rejection(seen: Observation, order: Order, reason: RejectReason) -> None:
    book, rules, price = seen.book, seen.rules, order.price
    if rules is None or price is None or book.halted or order.id in book.orders:
        return
    plain = Order(order.id, order.side, order.qty, price, symbol=order.symbol, time=order.time)
    in_range = 1 <= order.qty <= rules.max_qty and rules.min_price <= price <= rules.max_price
    valid = order == plain and in_range and price % book.tick_at(price) == 0
    wording = "{} is a valid limit order, and was rejected as {:s}."
    seen.expect(g.DAY_ORDER_RESTS, not valid, wording, order.id, reason)
