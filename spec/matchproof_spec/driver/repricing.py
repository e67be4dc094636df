"""Every resting order is brought up to date with the market, before any two are matched."""

from heapq import merge

from matchproof_messages.state import Entry
from matchproof_spec.driver.decide.placing import reload, repeg, reprice
from matchproof_spec.driver.moves import Kind, Move
from matchproof_spec.driver.progress import Progress, by, make
from matchproof_spec.rulebook.form import Rulebook
from matchproof_spec.terms.decisions import Stage
from matchproof_spec.terms.facts import Market, Reloading, Repegging, Repricing


def reprice_all(progress: Progress, market: Market) -> tuple[Progress, Market]:
    """In rounds, until one changes nothing."""
    stages = {
        Stage.RELOADS: reload_all,
        Stage.LIMIT_ORDERS: reprice_limit_orders,
        Stage.PEGS: repeg_all,
    }
    turns = sorted(stages, key=progress.rules.repricing_turn)
    while True:
        moves_before = len(progress.made)
        for stage in turns:
            progress, market = stages[stage](progress, market)
        if len(progress.made) == moves_before:
            return progress, market


def made_if_any(progress: Progress, market: Market, move: Move) -> tuple[Progress, Market]:
    if move.kind is Kind.NOTHING:
        return progress, market
    progress = make(progress, move)
    return progress, progress.market()


def reload_all(progress: Progress, market: Market) -> tuple[Progress, Market]:
    rules, book = progress.rules, progress.book
    due = [
        order
        for order in book.bids + book.offers
        if order.shown is not None
        and reload(rules, Reloading(order, market, 0)).kind is not Kind.NOTHING
    ]
    for order in sorted(due, key=by(rules.reloads_first)):
        move = reload(rules, Reloading(order, market, progress.book.sequence + 1))
        progress, market = made_if_any(progress, market, move)
    return progress, market


def reprice_limit_orders(progress: Progress, market: Market) -> tuple[Progress, Market]:
    """One at a time, and each side in priority order."""
    rules, book = progress.rules, progress.book
    bids, offers = movers(rules, market, book.bids), movers(rules, market, book.offers)
    for order in merge(bids, offers, key=by(rules.reprices_first)):
        move = reprice(rules, Repricing(order, market, progress.book.sequence + 1))
        progress, market = made_if_any(progress, market, move)
    return progress, market


def movers(rules: Rulebook, market: Market, orders: tuple[Entry, ...]) -> list[Entry]:
    return [
        order
        for order in orders
        if order.terms.peg is None
        and reprice(rules, Repricing(order, market, 0)).kind is not Kind.NOTHING
    ]


def repeg_all(progress: Progress, market: Market) -> tuple[Progress, Market]:
    """Each peg is decided on the same book, so none sees another's move."""
    book = progress.book._replace(pegged_to=market.nbbo)
    progress, market = progress.with_book(book), market._replace(pegged_to=market.nbbo)
    for orders in (book.bids, book.offers):
        for place, order in enumerate(orders):
            if order.terms.peg is not None:
                move = repeg(progress.rules, Repegging(order, market, book.sequence + 1, place))
                if move.kind is not Kind.NOTHING:
                    progress = make(progress, move, decided_on=book)
    return progress, market if progress.book is book else progress.market()
