"""What each command does to its own book, before the book settles."""

from collections.abc import Mapping

from matchproof_messages import (
    Cancel,
    Command,
    Order,
    Quote,
    Rejected,
    Replace,
    RouteReport,
    Security,
    User,
)
from matchproof_messages.security import check_quote, relisted
from matchproof_messages.state import Away, Entry, OrderBook, Quotes, live_in, owner_of
from matchproof_spec.driver.decide.placing import routes_again
from matchproof_spec.driver.decide.requests import admit, amend, is_hidden, take_back, withdraw
from matchproof_spec.driver.entry import take_in
from matchproof_spec.driver.events import cited
from matchproof_spec.driver.moves import Move
from matchproof_spec.driver.progress import Progress, make
from matchproof_spec.driver.summary import listing_of
from matchproof_spec.rulebook.form import Rulebook, first
from matchproof_spec.terms.facts import Amendment, Application, Report, Withdrawal


def act(progress: Progress, users: Mapping[str, User], command: Command) -> Progress | Rejected:
    if isinstance(command, Order):
        return new_order(progress, users, command)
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
    return progress


def new_order(progress: Progress, users: Mapping[str, User], order: Order) -> Progress | Rejected:
    rules, book = progress.rules, progress.book
    owner = owner_of(None if order.user is None else users.get(order.user))
    in_use = resting_order(book, order.id) is not None or routed_order(book, order.id) is not None
    application = Application(order, is_hidden(rules, order), in_use, owner, progress.market())
    reason, clauses = first(rules.order_checks, order, application)
    if reason is not None:
        return Rejected(order.id, reason, rules=cited(rules, clauses))
    return carry_on(progress, admit(rules, application))


def new_quote(progress: Progress, quote: Quote) -> Progress:
    rules, book = progress.rules, progress.book
    check_quote(quote, listing_of(rules, book).tick)
    sent = Quotes(quote.bid, quote.ask)
    taken, _ = first(rules.quote_taken_as, sent)
    away = sent if taken is None else taken
    bids, offers = routable_again(rules, book.bids), routable_again(rules, book.offers)
    return progress.with_book(book._replace(away=away, bids=bids, offers=offers))


def new_listing(progress: Progress, command: Security) -> Progress:
    book = progress.book
    listing = relisted(listing_of(progress.rules, book), command, bool(live_in(book)), book.away)
    return progress.with_book(book._replace(listing=listing))


def routable_again(rules: Rulebook, orders: tuple[Entry, ...]) -> tuple[Entry, ...]:
    return tuple([o._replace(may_route=True) if routes_again(rules, o) else o for o in orders])


def cancel(progress: Progress, command: Cancel) -> Progress | Rejected:
    book = progress.book
    order, away = resting_order(book, command.id), routed_order(book, command.id)
    if rejected := unless_found(progress, command.id, order or away):
        return rejected
    if order is not None:
        return make(progress, withdraw(progress.rules, Withdrawal(order)))
    waiting = (each._replace(cancel_pending=True) if each is away else each for each in book.routed)
    return progress.with_book(book._replace(routed=tuple(waiting)))


def replace(progress: Progress, command: Replace) -> Progress | Rejected:
    away = routed_order(progress.book, command.id)
    order = resting_order(progress.book, command.id) if away is None else away.entry
    if rejected := unless_found(progress, command.id, order):
        return rejected
    assert order is not None
    amendment = Amendment(order, away is not None, command.qty, command.price, progress.market())
    reason, clauses = first(progress.rules.replace_checks, amendment)
    if reason is not None:
        return Rejected(command.id, reason, rules=cited(progress.rules, clauses))
    return carry_on(progress, amend(progress.rules, amendment))


def route_report(progress: Progress, command: RouteReport) -> Progress | Rejected:
    away = routed_order(progress.book, command.id)
    if rejected := unless_found(progress, command.id, away):
        return rejected
    assert away is not None
    report = Report(away.entry, away.cancel_pending, command.qty, command.price)
    reason, clauses = first(progress.rules.report_checks, report)
    if reason is not None:
        return Rejected(command.id, reason, rules=cited(progress.rules, clauses))
    return carry_on(progress, take_back(progress.rules, report))


def carry_on(progress: Progress, move: Move) -> Progress:
    """Make the move. If it leaves the order off the book with shares open, the order enters."""
    progress, order = make(progress, move), move.change.after
    return take_in(progress, order) if order.entering and order.open > 0 else progress


def unless_found(progress: Progress, id: str, found: Entry | Away | None) -> Rejected | None:
    check = progress.rules.lookup_check
    reason = check(found is not None)
    return (
        None
        if reason is None
        else Rejected(id, reason, rules=cited(progress.rules, (check.__name__,)))
    )


def resting_order(book: OrderBook, id: str) -> Entry | None:
    for order in book.bids + book.offers:
        if order.terms.id == id:
            return order
    return None


def routed_order(book: OrderBook, id: str) -> Away | None:
    for away in book.routed:
        if away.entry.terms.id == id:
            return away
    return None
