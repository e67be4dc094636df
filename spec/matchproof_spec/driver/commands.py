"""What each command does to its own book, before the book settles."""

from matchproof_messages import (
    Auction,
    Cancel,
    Command,
    Order,
    Quote,
    Rejected,
    Replace,
    RouteReport,
    Security,
)
from matchproof_messages.security import check_has_auctions, check_quote, relisted
from matchproof_messages.state import Away, Entry, OrderBook, Quotes, State, live_in, owner_of
from matchproof_spec.driver.auction import uncross
from matchproof_spec.driver.decide.placing import routes_again
from matchproof_spec.driver.decide.requests import (
    admit,
    amend,
    is_hidden,
    refusal_of,
    take_back,
    withdraw,
)
from matchproof_spec.driver.decide.waiting import arrive
from matchproof_spec.driver.entry import also_citing, take_in
from matchproof_spec.driver.events import cited
from matchproof_spec.driver.moves import Kind, Move
from matchproof_spec.driver.progress import Progress, after_sale, make
from matchproof_spec.driver.summary import listing_of
from matchproof_spec.driver.trading import read_last_sale
from matchproof_spec.rulebook.form import Names, Rulebook, first
from matchproof_spec.terms.decisions import Moment
from matchproof_spec.terms.facts import Amendment, Application, Arrival, Report, Withdrawal


def refuse_if_malformed(rules: Rulebook, book: OrderBook, command: Command) -> None:
    """An `InputError` comes before anything has changed."""
    if isinstance(command, Quote):
        check_quote(command, listing_of(rules, book).tick)
    if isinstance(command, Auction) or (isinstance(command, Security) and command.call_phase):
        check_has_auctions(rules.parameters)
    if isinstance(command, Security):
        relisted(listing_of(rules, book), command, bool(live_in(book)), book.away)


def act(progress: Progress, state: State, command: Command) -> Progress | Rejected:
    if isinstance(command, Order):
        return new_order(progress, state, command)
    if isinstance(command, Quote):
        return new_quote(progress, command)
    if isinstance(command, Cancel):
        return cancel(progress, command)
    if isinstance(command, Replace):
        return replace(progress, command)
    if isinstance(command, RouteReport):
        return route_report(progress, command)
    if isinstance(command, Security):
        return new_listing(progress, command)
    if isinstance(command, Auction):
        return uncross(progress)
    return progress


def new_order(progress: Progress, state: State, order: Order) -> Progress | Rejected:
    rules, book = progress.rules, progress.book
    owner = owner_of(None if order.user is None else state.users.get(order.user))
    in_use = order_here(book, order.id) is not None or routed_order(book, order.id) is not None
    hidden, market, number = is_hidden(rules, order), progress.market(), state.accepted + 1
    application = Application(order, hidden, in_use, owner, market, progress.now_ns, number)
    reason, clauses = first(rules.order_checks, order, application)
    if reason is not None:
        return Rejected(order.id, reason, rules=cited(rules, clauses))
    return carry_on(progress, admit(rules, application))


def new_quote(progress: Progress, quote: Quote) -> Progress:
    rules, book = progress.rules, progress.book
    sent = Quotes(quote.bid, quote.ask)
    taken, _ = first(rules.quote_taken_as, sent)
    away = sent if taken is None else taken
    bids, offers = routable_again(rules, book.bids), routable_again(rules, book.offers)
    return progress.with_book(book._replace(away=away, bids=bids, offers=offers))


def new_listing(progress: Progress, command: Security) -> Progress:
    book = progress.book
    listing = relisted(listing_of(progress.rules, book), command, bool(live_in(book)), book.away)
    book = book._replace(listing=listing)
    if command.last_sale is None:
        return progress.with_book(book)
    return read_last_sale(progress.with_book(after_sale(book, command.last_sale)), Moment.SALE)


def routable_again(rules: Rulebook, orders: tuple[Entry, ...]) -> tuple[Entry, ...]:
    return tuple([o._replace(may_route=True) if routes_again(rules, o) else o for o in orders])


def cancel(progress: Progress, command: Cancel) -> Progress | Rejected:
    away = routed_order(progress.book, command.id)
    order = order_here(progress.book, command.id) if away is None else away.entry
    if rejected := unless_found(progress, command.id, order):
        return rejected
    assert order is not None
    return take_off(progress, order)


def take_off(progress: Progress, order: Entry, cited: Names = ()) -> Progress:
    """Cancel it for its user: now, or if its shares are away, when they return."""
    book = progress.book
    if not order.entering:
        return make(progress, also_citing(withdraw(progress.rules, Withdrawal(order)), cited))
    waiting = (Away(order, True) if each.entry is order else each for each in book.routed)
    return progress.with_book(book._replace(routed=tuple(waiting)))


def replace(progress: Progress, command: Replace) -> Progress | Rejected:
    away = routed_order(progress.book, command.id)
    order = order_here(progress.book, command.id) if away is None else away.entry
    if rejected := unless_found(progress, command.id, order):
        return rejected
    assert order is not None
    amendment = Amendment(order, away is not None, command.qty, command.price, progress.market())
    reason, clauses = refusal_of(progress.rules, amendment)
    if reason is not None:
        return Rejected(command.id, reason, rules=cited(progress.rules, clauses))
    return carry_on(progress, amend(progress.rules, amendment))


def route_report(progress: Progress, command: RouteReport) -> Progress | Rejected:
    away = routed_order(progress.book, command.id)
    if rejected := unless_found(progress, command.id, away):
        return rejected
    assert away is not None
    report = Report(away.entry, away.cancel_pending, command.qty, command.price, progress.now_ns)
    reason, clauses = first(progress.rules.report_checks, report)
    if reason is not None:
        return Rejected(command.id, reason, rules=cited(progress.rules, clauses))
    return carry_on(progress, take_back(progress.rules, report))


def carry_on(progress: Progress, move: Move) -> Progress:
    """Make the move. If it leaves the order off the book with shares open, the order arrives."""
    progress, order = make(progress, move), move.change.after
    if not order.entering or order.open == 0:
        return progress
    now, is_new = progress.book.sequence + 1, move.kind is Kind.ADMIT
    arrived = arrive(progress.rules, Arrival(order, progress.market(), now, is_new))
    if arrived.kind is not Kind.NOTHING:
        progress = make(progress, arrived)
    return progress if arrived.kind is Kind.PARK else take_in(progress, order)


def unless_found(progress: Progress, id: str, found: Entry | Away | None) -> Rejected | None:
    check = progress.rules.lookup_check
    reason = check(found is not None)
    return (
        None
        if reason is None
        else Rejected(id, reason, rules=cited(progress.rules, (check.__name__,)))
    )


def order_here(book: OrderBook, id: str) -> Entry | None:
    for order in book.bids + book.offers + book.parked:
        if order.terms.id == id:
            return order
    return None


def routed_order(book: OrderBook, id: str) -> Away | None:
    for away in book.routed:
        if away.entry.terms.id == id:
            return away
    return None
