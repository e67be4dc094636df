"""What follows at once from a sale: a reserve order may reload, and stops may fall due."""

from matchproof_spec.driver.decide.placing import reload
from matchproof_spec.driver.decide.waiting import fall_due
from matchproof_spec.driver.moves import Kind, Move
from matchproof_spec.driver.progress import Progress, by_first, make
from matchproof_spec.rulebook.form import first
from matchproof_spec.terms.decisions import Moment
from matchproof_spec.terms.facts import Reloading, Waiting
from matchproof_spec.terms.prices import SELL


def make_meeting(progress: Progress, move: Move) -> Progress:
    """Make the move that came of two orders' meeting, and those that follow if it is a trade."""
    progress = make(progress, move)
    if move.kind is not Kind.TRADE:
        return progress
    return read_last_sale(reload_at_once(progress, move), Moment.SALE)


def reload_at_once(progress: Progress, trade: Move) -> Progress:
    """Each of its two orders that rests, the bid first."""
    assert trade.contra is not None
    rules, orders = progress.rules, (trade.change.after, trade.contra.after)
    for order in reversed(orders) if orders[0].side is SELL else orders:
        at_once, clauses = first(rules.reloading_at_once, order)
        if at_once is True and order.open > 0 and not order.entering:
            move = reload(rules, Reloading(order, progress.market(), progress.book.sequence + 1))
            if move.kind is not Kind.NOTHING:
                progress = make(progress, move._replace(clauses=(*clauses, *move.clauses)))
    return progress


def read_last_sale(progress: Progress, moment: Moment) -> Progress:
    """If this is a moment to read it, the stops that are due join the back of the queue."""
    rules, parked = progress.rules, progress.book.parked
    if not parked or first(rules.reading_last_sale, moment)[0] is not True:
        return progress
    market, in_turn = progress.market(), by_first(rules.released_first)
    moves = [fall_due(rules, Waiting(order, market)) for order in parked]
    due = [move for move in moves if move.kind is not Kind.NOTHING]
    for move in sorted(due, key=lambda move: in_turn(move.change.before)):
        progress = make(progress, move)
    return progress
