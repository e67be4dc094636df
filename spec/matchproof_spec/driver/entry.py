"""An incoming order meets the book. Pegs keep their prices until it is done."""

from collections.abc import Iterator

from matchproof_messages.state import Entry
from matchproof_spec.driver.decide.meeting import keep_cut, meet
from matchproof_spec.driver.decide.placing import bypasses, dispose, enter, give_limit
from matchproof_spec.driver.moves import Kind, Move
from matchproof_spec.driver.progress import Progress, make
from matchproof_spec.driver.summary import pair_of
from matchproof_spec.driver.trading import make_meeting
from matchproof_spec.rulebook.form import Names, first
from matchproof_spec.terms.facts import Entering, Prevented, RangeAhead, Remainder, Unpriced
from matchproof_spec.terms.prices import BUY, crosses, within
from matchproof_spec.terms.questions import is_market_order


def take_in(progress: Progress, order: Entry) -> Progress:
    """Match the order, then route, cancel or post what is left."""
    rules, market = progress.rules, progress.market()
    entered = enter(rules, Entering(order, market, progress.book.sequence + 1))
    progress, order = make(progress, entered), entered.change.after

    skips_book, passed = bypasses(rules, order, market)
    if not skips_book:
        needed, needs = first(rules.minimum_fill, order)
        priced = entered.clauses if order.reach != order.limit else ()
        trial, left, passed = match(progress, order, (*priced, *needs))
        if needed is None or left.filled - order.filled >= needed:
            progress, order = trial, left
        else:
            progress, passed = without_trial(progress, trial, order), (*passed, *needs)

    if order.open == 0:
        return progress
    if is_market_order(order):
        move = give_limit(rules, Unpriced(order, progress.market()))
        if move.kind is not Kind.NOTHING:
            progress, order = make(progress, move), move.change.after
            passed = (*passed, *move.clauses)
    return make(progress, also_citing(dispose(rules, Remainder(order, progress.market())), passed))


def match(progress: Progress, order: Entry, cited: Names) -> tuple[Progress, Entry, Names]:
    """Meet resting orders until none will trade. Also gives the clauses that stopped it."""
    while order.open > 0:
        move, passed = first_meeting(progress, order)
        if move is None or posts_first(progress, order, move):
            return progress, order, passed if move is None else (*passed, *move.clauses)
        progress = make_meeting(progress, also_citing(move, (*cited, *passed)))
        order = move.change.after
    return progress, order, ()


def meetings(progress: Progress, order: Entry) -> Iterator[Move]:
    """With each contra order that the two can reach, in priority order."""
    book, market = progress.book, progress.market()
    for position, resting in enumerate(book.offers if order.side is BUY else book.bids):
        if resting.reach is not None and within(order.side, resting.reach, order.reach):
            yield meet(progress.rules, pair_of(book, market, order, position))


def first_meeting(progress: Progress, order: Entry) -> tuple[Move | None, Names]:
    """The first in which something happens, and the clauses that spoke before it."""
    passed: Names = ()
    for move in meetings(progress, order):
        if move.kind is not Kind.NOTHING:
            return move, passed
        passed = tuple(dict.fromkeys((*passed, *move.clauses)))
    return None, passed


def posts_first(progress: Progress, order: Entry, move: Move) -> bool:
    """Whether the order stops matching, so that a range can take it as the book settles."""
    price = move.once_posted_at
    if price is None:
        return False
    posted = dispose(progress.rules, Remainder(order, progress.market()))
    others = (each for each in meetings(progress, order) if each.kind is not Kind.NOTHING)
    ahead = RangeAhead(
        would_post=posted.kind is Kind.POST,
        stays_in_range=not crosses(order.side, price, posted.change.after.reach),
        only_ranges_left=all(each.once_posted_at is not None for each in others),
    )
    return first(progress.rules.posting_first, ahead)[0] is True


def without_trial(progress: Progress, trial: Progress, order: Entry) -> Progress:
    """The trial fell short, so none of it happened, but for any cuts that the clauses keep."""
    for tried, _ in trial.made[len(progress.made) :]:
        if tried.contra is not None and tried.contra.cancelled > 0:
            case = Prevented(tried.contra.before, tried.contra.cancelled, order)
            move = keep_cut(progress.rules, case)
            if move.kind is not Kind.NOTHING:
                progress = make(progress, also_citing(move, tried.clauses))
    return progress


def also_citing(move: Move, clauses: Names) -> Move:
    return move._replace(clauses=(*clauses, *move.clauses))
