"""A book comes to rest: it settles, and each released order enters in turn, until none is left."""

from matchproof_spec.driver.decide.waiting import trigger
from matchproof_spec.driver.entry import take_in
from matchproof_spec.driver.progress import Progress, make
from matchproof_spec.driver.settling import settle
from matchproof_spec.driver.trading import read_last_sale
from matchproof_spec.terms.decisions import Moment
from matchproof_spec.terms.facts import Released


def come_to_rest(progress: Progress) -> Progress:
    while True:
        progress = settle(progress)
        moment = Moment.ORDER_DONE if progress.book.released else Moment.QUEUE_EMPTY
        progress = read_last_sale(progress, moment)
        if not progress.book.released:
            return progress
        progress = enter_next(progress)


def enter_next(progress: Progress) -> Progress:
    """It is a stop that fell due, or an order that an auction took off a crossed book."""
    order, *others = progress.book.released
    progress = progress.with_book(progress.book._replace(released=tuple(others)))
    if order.parked:
        move = trigger(progress.rules, Released(order))
        progress, order = make(progress, move), move.change.after
    return take_in(progress, order)
